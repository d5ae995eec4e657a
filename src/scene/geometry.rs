//! Vertices and indices as a file or a program lists them, before they are built into a [`Mesh`].
//!
//! A *vertex* is an entry in the list of positions. A *corner* is one use of a vertex by a
//! primitive, so a cube of twelve triangles has 8 vertices and 36 corners.
//!
//! [`Mesh`]: super::Mesh

use glam::{Vec2, Vec3, Vec4};

/// The attribute index of a corner that has no value for that attribute.
pub(crate) const MISSING: u32 = u32::MAX;
/// The smoothing group of a flat-shaded face, which shares its normals with no other face.
pub(crate) const FLAT: u32 = 0;
/// The smoothing group of a face for which the file gives none. The crease angle decides which of
/// its edges are smooth.
pub(crate) const BY_ANGLE: u32 = u32::MAX;

/// What kind of primitive a mesh is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Topology {
    /// Triangles, with three indices each, in counter-clockwise order when seen from the front.
    #[default]
    Triangles,
    /// Line segments, with two indices each.
    Lines,
    /// Points, with one index each.
    Points,
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// A vertex attribute, such as normals or texture coordinates. As in an OBJ file, it may have
/// indices of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attribute<T> {
    pub values: Vec<T>,
    /// An index into `values` for each corner. If this is empty, the position's index is used.
    pub indices: Vec<u32>,
}

impl<T: Copy> Attribute<T> {
    pub fn per_vertex(values: Vec<T>) -> Self {
        let indices = Vec::new();
        Self { values, indices }
    }

    /// The value at `corner`, whose position has the index `vertex`.
    #[inline]
    pub fn at(&self, corner: usize, vertex: u32) -> Option<T> {
        let index = self.indices.get(corner).copied().unwrap_or(vertex);
        self.values.get(index as usize).copied()
    }
}

/// The vertices and indices from which a [`Mesh`](crate::Mesh) is built.
///
/// ```
/// use rastty::glam::Vec3;
/// use rastty::{Geometry, Mesh, Topology};
///
/// let corners = vec![Vec3::ZERO, Vec3::X, Vec3::Y];
/// let mesh = Mesh::new(Geometry::new(Topology::Triangles, corners, vec![0, 1, 2]));
/// assert_eq!(mesh.len(), 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub(crate) topology: Topology,
    pub(crate) positions: Vec<Vec3>,
    /// An index into `positions` for each corner.
    pub(crate) indices: Vec<u32>,
    pub(crate) normals: Attribute<Vec3>,
    pub(crate) uvs: Attribute<Vec2>,
    /// A second pair of texture coordinates for each position, for maps that are laid out differently
    /// from the base colour texture. Empty if there are none.
    pub(crate) second_uvs: Vec<Vec2>,
    /// A linear RGBA colour for each position. Empty if there are no vertex colours.
    pub(crate) colors: Vec<Vec4>,
    /// The material of each primitive. Empty if all of them have material 0.
    pub(crate) materials: Vec<u16>,
    /// A bit mask for each triangle, in which bit `k` is set if the edge from corner `k` to the
    /// next is a diagonal of the polygon that the triangle was cut from. May be empty.
    pub(crate) diagonals: Vec<u8>,
    /// The smoothing group of each triangle. Empty if all of them are [`BY_ANGLE`].
    pub(crate) smoothing: Vec<u32>,
}

impl Geometry {
    /// Creates a geometry from vertex positions and an index list. Each primitive takes three, two
    /// or one of the `indices`, depending on `topology`.
    ///
    /// Points need no indices: if the list is empty, every position is a point.
    pub fn new(topology: Topology, positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { topology, positions, indices, ..Self::default() }
    }

    /// Gives each position a normal. Without this, normals are computed from the triangles.
    pub fn with_normals(mut self, normals: Vec<Vec3>) -> Self {
        self.normals = Attribute::per_vertex(normals);
        self
    }

    /// Gives each position texture coordinates, with v pointing up.
    pub fn with_uvs(mut self, uvs: Vec<Vec2>) -> Self {
        self.uvs = Attribute::per_vertex(uvs);
        self
    }

    #[cfg(feature = "formats")]
    pub(crate) fn with_second_uvs(mut self, uvs: Vec<Vec2>) -> Self {
        self.second_uvs = uvs;
        self
    }

    /// Gives each position a linear RGBA colour, which is multiplied by the material's colour.
    /// A white material, such as `Material::unlit(Vec3::ONE)`, leaves the colours untinted.
    pub fn with_colors(mut self, colors: Vec<Vec4>) -> Self {
        self.colors = colors;
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    /// The position indices of one primitive.
    #[inline]
    pub(crate) fn primitive(&self, index: usize) -> &[u32] {
        let corners = self.topology.corners();
        &self.indices[index * corners..][..corners]
    }

    /// Returns (corner index, vertex index) for each corner of a primitive. Lines and points repeat
    /// their last corner, so that there are always three.
    #[inline(always)]
    pub(crate) fn corners(&self, primitive: u32) -> [(usize, u32); 3] {
        let count = self.topology.corners();
        let corner = |k: usize| {
            let number = primitive as usize * count + k.min(count - 1);
            (number, self.indices[number])
        };
        [corner(0), corner(1), corner(2)]
    }

    /// The positions of a triangle's corners. [`Self::remove_invalid`] must have checked the
    /// indices first.
    #[inline]
    pub(crate) fn triangle(&self, index: usize) -> [Vec3; 3] {
        let corners = &self.indices[3 * index..][..3];
        [
            self.positions[corners[0] as usize],
            self.positions[corners[1] as usize],
            self.positions[corners[2] as usize],
        ]
    }

    /// Removes the primitives that have an index out of range or a position that is not finite.
    /// Returns how many were removed.
    pub(crate) fn remove_invalid(&mut self) -> usize {
        let corners = self.topology.corners();
        let before = self.len();
        self.indices.truncate(before * corners);
        let count = u32::try_from(self.positions.len()).unwrap_or(u32::MAX);
        // Nearly every file is valid, so check that first. Without an early exit inside a chunk,
        // the compiler can vectorise the comparison.
        let is_in_range = |indices: &[u32]| indices.iter().fold(true, |all, &index| all & (index < count));
        if self.indices.chunks(4096).all(is_in_range) && self.positions.iter().all(|p| p.is_finite()) {
            return 0;
        }
        let usable = |&index: &u32| self.positions.get(index as usize).is_some_and(|p| p.is_finite());
        let primitives = self.indices.chunks(corners);
        let keep: Vec<bool> = primitives.map(|p| p.iter().all(usable)).collect();
        retain_groups(&mut self.indices, corners, &keep);
        retain_groups(&mut self.normals.indices, corners, &keep);
        retain_groups(&mut self.uvs.indices, corners, &keep);
        retain_groups(&mut self.materials, 1, &keep);
        retain_groups(&mut self.diagonals, 1, &keep);
        retain_groups(&mut self.smoothing, 1, &keep);
        before - self.len()
    }
}

/// Treats `values` as groups of `group_size`, and keeps group `i` if `keep[i]` is true.
fn retain_groups<T>(values: &mut Vec<T>, group_size: usize, keep: &[bool]) {
    let mut index = 0;
    values.retain(|_| {
        index += 1;
        keep.get((index - 1) / group_size) == Some(&true)
    });
}
