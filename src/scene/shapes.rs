//! Simple shapes, for scenes that are made in code.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::{Geometry, Topology};

/// Tessellates a parametric surface into `across` × `along` quads. `position` receives (u, v), each
/// from 0 to 1, and the front faces point along ∂p/∂u × ∂p/∂v.
pub(crate) fn surface(across: u32, along: u32, position: impl Fn(Vec2) -> Vec3) -> Geometry {
    let uv = |index: u32| {
        Vec2::new((index % (across + 1)) as f32 / across as f32, (index / (across + 1)) as f32 / along as f32)
    };
    let uvs: Vec<Vec2> = (0..(across + 1) * (along + 1)).map(uv).collect();
    let quad = |index: u32| {
        let stride = across + 1;
        let first = index / across * stride + index % across;
        [first, first + 1, first + stride + 1, first, first + stride + 1, first + stride]
    };
    let positions = uvs.iter().map(|&uv| position(uv)).collect();
    let mut geometry =
        Geometry::new(Topology::Triangles, positions, (0..across * along).flat_map(quad).collect());
    // A quad's diagonal is the last edge of its first triangle and the first edge of its second.
    geometry.diagonals = [0b100, 0b001].repeat((across * along) as usize);
    geometry.with_uvs(uvs)
}

/// The parallelogram with one vertex at `corner` and the sides `u` and `v`.
pub(crate) fn quad(corner: Vec3, u: Vec3, v: Vec3) -> Geometry {
    surface(1, 1, |uv| corner + u * uv.x + v * uv.y)
}

/// The unit sphere, with exact normals.
pub(crate) fn sphere(segments: u32) -> Geometry {
    let geometry = surface(segments, segments / 2, |uv| {
        // Rounding must not open the seam or the poles, so u = 1 and v = 1 are treated specially.
        let (sin, cos) = libm::sincosf(TAU * (uv.x % 1.0));
        let (radius, depth) = libm::sincosf(PI * uv.y);
        let radius = if uv.y == 1.0 { 0.0 } else { radius };
        Vec3::new(radius * sin, -depth, radius * cos)
    });
    let normals = geometry.positions.clone();
    geometry.with_normals(normals)
}

/// The cube from −1 to 1.
pub(crate) fn cube() -> Geometry {
    let corners = super::Aabb { min: Vec3::NEG_ONE, max: Vec3::ONE }.corners();
    let sides = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let indices = sides.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect();
    Geometry {
        diagonals: [0b100, 0b001].repeat(6),
        ..Geometry::new(Topology::Triangles, corners.to_vec(), indices)
    }
}

pub(crate) fn triangle(corners: [[f32; 3]; 3]) -> Geometry {
    Geometry::new(Topology::Triangles, corners.map(Vec3::from).to_vec(), vec![0, 1, 2])
}
