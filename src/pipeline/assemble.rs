//! Primitive assembly: from a cluster's vertices to the triangles that are worth filling.
//!
//! A triangle that lies outside one plane is dropped, and one that crosses a plane is
//! [clipped](super::clip). Then the sign of its area on the screen tells which side it shows.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::Fate;
use super::clip::clip_triangle;
use super::cull::Survivor;
use super::scanline::{doubled_area, first_sample};
use super::stats::Tally;
use super::triangle::{ScreenTriangle, Source};
use super::vertex::Vertices;
use super::view::{Context, Placement};
use crate::lanes::{dispatch, set_bits};

/// One thread's share of a wave.
#[derive(Default)]
pub(crate) struct Assembler {
    pub triangles: Vec<ScreenTriangle>,
    pub tally: Tally,
    vertices: Box<Vertices>,
    /// The corners of a clipped triangle.
    polygon: Box<Vertices>,
}

impl Assembler {
    pub fn run(&mut self, context: Context, clusters: &[Survivor]) {
        self.triangles.clear();
        self.tally = Tally::default();
        for &survivor in clusters {
            self.add_cluster(context, survivor);
        }
    }

    fn add_cluster(&mut self, context: Context, survivor: Survivor) {
        let mesh = &context.scene.instances[survivor.instance as usize].mesh;
        let cluster = &mesh.clusters[survivor.cluster as usize];
        let placement = &context.placements[survivor.instance as usize];
        let vertices = &mut *self.vertices;
        let may_cover = dispatch!(context.lanes, simd => {
            vertices.transform(simd, cluster, &placement.model_to_clip, context.view);
            vertices.may_cover(simd, cluster)
        });
        self.tally.add(Fate::TooSmall, cluster.len() as u32 - may_cover.count_ones());

        let size = context.view.grid.size().as_ivec2();
        for primitive in set_bits(may_cover) {
            let source = Source::new(survivor.instance, survivor.cluster, primitive);
            let corners = cluster.vertices(primitive);
            let [a, b, c] = corners.map(|vertex| self.vertices.outcode(vertex));
            let fate = if a | b | c == 0 {
                let target = Target { placement, size, source };
                target.submit(&self.vertices, corners, None, &mut self.triangles)
            } else if a & b & c != 0 {
                Fate::ClippedAway
            } else {
                self.add_clipped(context, Target { placement, size, source }, corners, a | b | c)
            };
            self.tally.add(fate, 1u32);
        }
    }

    /// Cuts a triangle and submits what is left as a fan of triangles.
    #[cold]
    fn add_clipped(&mut self, context: Context, target: Target, corners: [usize; 3], planes: u8) -> Fate {
        let clip = corners.map(|vertex| self.vertices.clip(vertex).as_dvec4());
        let polygon = clip_triangle(clip, &context.view.guard_band, planes);
        let polygon = polygon.corners();
        if !polygon.iter().all(|corner| corner.clip.is_finite() && corner.clip.w > 0.0) {
            return Fate::ClippedAway;
        }
        // The same code projects cut and uncut corners, so both snap to the same place.
        let projected = &mut *self.polygon;
        for (vertex, corner) in polygon.iter().enumerate() {
            projected.set_clip(vertex, corner.clip.as_vec4());
        }
        dispatch!(context.lanes, simd => projected.project(simd, 1, context.view));

        let mut fate = Fate::ClippedAway;
        for last in 2..polygon.len() {
            let corners = [0, last - 1, last];
            let piece = corners.map(|vertex| polygon[vertex].weights.yz().as_vec2());
            match target.submit(projected, corners, Some(piece), &mut self.triangles) {
                Fate::Drawn => fate = Fate::Clipped,
                Fate::BackFacing if fate != Fate::Clipped => fate = Fate::BackFacing,
                _ => {}
            }
        }
        fate
    }
}

/// What the pieces of one triangle have in common.
#[derive(Clone, Copy)]
struct Target<'a> {
    placement: &'a Placement,
    size: IVec2,
    source: Source,
}

impl Target<'_> {
    /// Adds a triangle to `triangles` if it shows a wanted side and its box holds a sample.
    #[inline(always)]
    fn submit(
        &self,
        vertices: &Vertices,
        indices: [usize; 3],
        piece: Option<[Vec2; 3]>,
        triangles: &mut Vec<ScreenTriangle>,
    ) -> Fate {
        let corners @ [a, b, c] = indices.map(|vertex| vertices.screen(vertex));
        let area = doubled_area(a, b, c);
        if area == 0 {
            return Fate::TooSmall;
        }
        if self.placement.culls(area < 0) {
            return Fate::BackFacing;
        }
        let (columns, rows) = ScreenTriangle::sample_box(corners, self.size);
        if columns.is_empty() || rows.is_empty() {
            let cell = a.map(first_sample);
            let on_screen = cell.cmpge(IVec2::ZERO).all() && cell.cmple(self.size).all();
            return if on_screen { Fate::TooSmall } else { Fate::ClippedAway };
        }
        triangles.push(ScreenTriangle {
            corners,
            depths: Vec3::from(indices.map(|vertex| vertices.depth(vertex))),
            inverse_ws: Vec3::from(indices.map(|vertex| vertices.inverse_w(vertex))),
            piece,
            source: self.source,
        });
        Fate::Drawn
    }
}
