//! The depth of a triangle at each of its samples.
//!
//! The depth is z/w. Unlike the distance from the eye, it varies linearly across the screen, so it
//! needs no correction for perspective. It is the equation of a plane:
//!
//! ```text
//! depth(column, row) = depth(0, 0) + gradient.x · column + gradient.y · row
//! ```

use glam::{DVec2, IVec2};

use crate::pipeline::base::grid::{HALF, SUBPIXELS};
use crate::pipeline::base::{ScreenTriangle, edge_function};
use crate::pipeline::setup::Context;

pub(crate) struct DepthPlane {
    /// The depth at the sample in column 0 and row 0.
    pub at_origin: f64,
    /// The change in depth from one column to the next, and from one row to the next.
    pub gradient: DVec2,
    /// The range of the depths at the triangle's vertices.
    pub nearest: f32,
    pub farthest: f32,
}

impl DepthPlane {
    #[inline(always)]
    pub fn new(triangle: &ScreenTriangle) -> Self {
        let [a, b, c] = triangle.corners;
        let depths = triangle.depths.as_dvec3();
        // The gradient g solves g · ab = depth(b) − depth(a) and g · ac = depth(c) − depth(a).
        let ab = (b - a).as_dvec2();
        let ac = (c - a).as_dvec2();
        let per_subpixel = (ab.perp() * (depths.z - depths.x) - ac.perp() * (depths.y - depths.x))
            / edge_function(a, b, c) as f64;
        Self {
            at_origin: depths.x + per_subpixel.dot((IVec2::splat(HALF) - a).as_dvec2()),
            gradient: per_subpixel * f64::from(SUBPIXELS),
            nearest: triangle.depths.min_element(),
            farthest: triangle.depths.max_element(),
        }
    }

    /// The depth at a sample. It is clamped to the depths of the vertices, because occlusion culling
    /// relies on rounding never to take a triangle outside its bounding box.
    #[inline]
    pub fn at(&self, sample: IVec2) -> f32 {
        let at_row_start = self.at_origin + self.gradient.y * f64::from(sample.y);
        let depth = (at_row_start + self.gradient.x * f64::from(sample.x)) as f32;
        let depth = if depth > self.nearest { depth } else { self.nearest };
        if depth < self.farthest { depth } else { self.farthest }
    }

    /// The most that the depth changes from a sample to any of its eight neighbours.
    pub fn slope(&self) -> f32 {
        self.gradient.abs().element_sum() as f32
    }
}

/// Polygon offset, the cure for z-fighting between surfaces that share a plane. Each triangle is
/// pushed back by one step for every material that comes after its own, so the last material wins.
///
/// One step is a little more than the depths of two such triangles can differ by. They differ by
/// rounding, and because snapping their vertices to fixed point tilts them.
pub(crate) fn apply_polygon_offset(triangles: &mut [ScreenTriangle], context: Context) {
    for triangle in triangles {
        if context.draw_list.is_gizmo(triangle.primitive.instance) {
            continue;
        }
        let material = context.material_index(triangle.primitive);
        let later_materials = context.draw_list.material_count().saturating_sub(material + 1);
        let steps = context.settings.polygon_offset * later_materials as f32;
        let rounding = 4.0 * context.view.format.step(triangle.depths.abs().max_element());
        triangle.depths += steps * (rounding + DepthPlane::new(triangle).slope() / 64.0);
    }
}
