//! A triangle on the screen, as the fill and the shader need it.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};

use super::scanline::{doubled_area, first_sample};
use crate::scene::cluster::CLUSTER_SIZE;

/// Names one primitive of the scene. The order of sources breaks ties in depth, so that the
/// picture does not depend on the order of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    pub instance: u32,
    cluster_and_primitive: u32,
}

impl Source {
    #[inline]
    pub fn new(instance: u32, cluster: u32, primitive: usize) -> Self {
        let cluster_and_primitive = cluster * CLUSTER_SIZE as u32 + primitive as u32;
        Self { instance, cluster_and_primitive }
    }

    #[inline]
    pub fn cluster(self) -> usize {
        self.cluster_and_primitive as usize / CLUSTER_SIZE
    }

    /// The primitive's index within its cluster.
    #[inline]
    pub fn primitive(self) -> usize {
        self.cluster_and_primitive as usize % CLUSTER_SIZE
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ScreenTriangle {
    /// In fixed point.
    pub corners: [IVec2; 3],
    /// z/w at each corner.
    pub depths: Vec3,
    /// 1/w at each corner.
    pub inverse_ws: Vec3,
    /// For a piece of a clipped triangle: the last two weights of each corner in the whole one.
    pub piece: Option<[Vec2; 3]>,
    pub source: Source,
}

impl ScreenTriangle {
    /// The columns and the rows of the samples in the triangle's box, within a grid's size.
    #[inline]
    pub fn sample_box(corners: [IVec2; 3], size: IVec2) -> (Range<i32>, Range<i32>) {
        let [a, b, c] = corners;
        let [from, to] = [a.min(b).min(c), a.max(b).max(c)].map(|p| p.map(first_sample));
        (from.x.max(0)..to.x.min(size.x), from.y.max(0)..to.y.min(size.y))
    }

    /// How much each corner of the source triangle counts at a point of the screen.
    ///
    /// On the screen, a corner's share is the area that the point spans with the opposite edge.
    /// But perspective shrinks far things, so half-way across the screen is less than half-way
    /// along the surface. What does vary linearly across the screen is any attribute over w.
    /// Dividing each area by its corner's w, and normalising, gives the shares on the surface.
    #[inline]
    pub fn weights(&self, point: IVec2) -> Vec3 {
        let [a, b, c] = self.corners;
        let areas = [doubled_area(b, c, point), doubled_area(c, a, point), doubled_area(a, b, point)];
        let shares = Vec3::from(areas.map(|area| area as f32)) * self.inverse_ws;
        let weights = shares * shares.element_sum().recip();
        match self.piece {
            None => weights,
            Some([a, b, c]) => {
                let rest = a * weights.x + b * weights.y + c * weights.z;
                Vec3::new(1.0 - rest.x - rest.y, rest.x, rest.y)
            }
        }
    }
}
