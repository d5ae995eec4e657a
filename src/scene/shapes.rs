//! Simple shapes, for scenes that are made in code.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::{Geometry, Topology};

/// The number of segments around a round shape.
const SEGMENTS: u32 = 48;

/// Ready-made shapes. The solid ones fill the box from −1 to 1, and are given their size and place by
/// the transform of their instance.
///
/// ```
/// use rastty::glam::{DAffine3, DVec3, Vec3};
/// use rastty::{Geometry, Material, Scene};
///
/// let mut scene = Scene::default();
/// let path = [Vec3::ZERO, Vec3::X, Vec3::ONE];
/// scene.add(Geometry::line_strip(path), DAffine3::IDENTITY, Material::unlit(Vec3::ONE));
/// scene.add(Geometry::sphere(), DAffine3::from_scale(DVec3::splat(0.1)), Material::default());
/// ```
impl Geometry {
    /// A point at each position. [`Settings::point_size`](crate::Settings::point_size) sets their size.
    pub fn points(positions: impl IntoIterator<Item = Vec3>) -> Self {
        in_order(Topology::Points, positions.into_iter().collect())
    }

    /// A line between each pair of positions.
    pub fn lines(segments: impl IntoIterator<Item = [Vec3; 2]>) -> Self {
        in_order(Topology::Lines, segments.into_iter().flatten().collect())
    }

    /// A line from each position to the next. A position that is NaN leaves a gap.
    #[doc(alias = "polyline")]
    pub fn line_strip(positions: impl IntoIterator<Item = Vec3>) -> Self {
        let positions: Vec<Vec3> = positions.into_iter().collect();
        let indices = (1..positions.len() as u32).flat_map(|end| [end - 1, end]).collect();
        Self::new(Topology::Lines, positions, indices)
    }

    /// A parametric surface, made of a grid of `columns` × `rows` quads with two triangles each.
    ///
    /// `position` receives (u, v), each from 0 to 1, and these are also the texture coordinates. The
    /// vertices are numbered row by row, so the one in column `i` and row `j` has the index
    /// `j * (columns + 1) + i`. A position that is NaN leaves a hole.
    ///
    /// ```
    /// use rastty::{Geometry, Mesh, glam::Vec3};
    ///
    /// let saddle = Geometry::surface(20, 20, |uv| Vec3::new(uv.x, (uv.x - 0.5) * (uv.y - 0.5), uv.y));
    /// assert_eq!(Mesh::new(saddle).len(), 800);
    /// ```
    #[doc(alias = "grid", alias = "plane", alias = "heightmap")]
    pub fn surface(columns: u32, rows: u32, position: impl Fn(Vec2) -> Vec3) -> Self {
        surface(columns.max(1), rows.max(1), position)
    }

    /// The cube from −1 to 1.
    pub fn cube() -> Self {
        cube()
    }

    /// The sphere of radius 1 around the origin.
    pub fn sphere() -> Self {
        sphere(SEGMENTS)
    }

    /// A closed cylinder of radius 1, from y = −1 to y = 1.
    pub fn cylinder() -> Self {
        revolve(&[Vec2::NEG_Y, Vec2::new(1.0, -1.0), Vec2::ONE, Vec2::Y])
    }

    /// A closed cone with a base of radius 1 at y = −1, and its tip at y = 1.
    pub fn cone() -> Self {
        revolve(&[Vec2::NEG_Y, Vec2::new(1.0, -1.0), Vec2::Y])
    }
}

/// Primitives that use each position once, in order.
fn in_order(topology: Topology, positions: Vec<Vec3>) -> Geometry {
    let indices = (0..positions.len() as u32).collect();
    Geometry::new(topology, positions, indices)
}

/// A surface of revolution about the y axis. Each point of `profile` is a radius and a height.
fn revolve(profile: &[Vec2]) -> Geometry {
    let rows = profile.len() as u32 - 1;
    surface(SEGMENTS, rows, |uv| {
        let point = profile[(uv.y * rows as f32).round() as usize];
        // The last column must be exactly the first, or the surface would not be closed.
        let (sin, cos) = libm::sincosf(TAU * (uv.x % 1.0));
        Vec3::new(point.x * sin, point.y, point.x * cos)
    })
}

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
#[cfg(feature = "cli")]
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

#[cfg(feature = "cli")]
pub(crate) fn triangle(corners: [[f32; 3]; 3]) -> Geometry {
    Geometry::new(Topology::Triangles, corners.map(Vec3::from).to_vec(), vec![0, 1, 2])
}
