//! Vertices and indices as a file or a program lists them, before they become a [`Mesh`].
//!
//! [`Mesh`]: super::Mesh

use glam::{Vec2, Vec3, Vec4};

/// The index of a corner that lacks an attribute.
pub(crate) const MISSING: u32 = u32::MAX;
/// The smoothing group of a face that shares its normals with no other.
pub(crate) const FLAT: u32 = 0;
/// The smoothing group of a face that the file says nothing about: the crease angle decides.
pub(crate) const BY_ANGLE: u32 = u32::MAX;

/// What kind of primitive a mesh is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Topology {
    /// Three corners each, counter-clockwise when seen from the front.
    #[default]
    Triangles,
    /// Two corners each.
    Lines,
    /// One corner each.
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

/// Values for the corners of primitives.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attribute<T> {
    pub values: Vec<T>,
    /// One for each corner, or none where the values go by the position's index.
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

/// The description of a mesh.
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
    /// The position of each corner.
    pub(crate) indices: Vec<u32>,
    pub(crate) normals: Attribute<Vec3>,
    pub(crate) uvs: Attribute<Vec2>,
    /// Linear RGBA for each position, or none.
    pub(crate) colors: Vec<Vec4>,
    /// For each primitive, or none where all have material 0.
    pub(crate) materials: Vec<u16>,
    /// For each triangle, or none: bit `k` says that the edge from corner `k` to the next lies
    /// inside the polygon that the triangle was cut from.
    pub(crate) diagonals: Vec<u8>,
    /// For each triangle, or none where all are [`BY_ANGLE`].
    pub(crate) smoothing: Vec<u32>,
}

impl Geometry {
    /// Primitives whose corners are `indices` into `positions`.
    pub fn new(topology: Topology, positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { topology, positions, indices, ..Self::default() }
    }

    /// Gives each position a normal. Without them, normals come from the triangles.
    pub fn with_normals(mut self, normals: Vec<Vec3>) -> Self {
        self.normals = Attribute::per_vertex(normals);
        self
    }

    /// Gives each position texture coordinates, with v pointing up.
    pub fn with_uvs(mut self, uvs: Vec<Vec2>) -> Self {
        self.uvs = Attribute::per_vertex(uvs);
        self
    }

    /// Gives each position a linear RGBA colour, which multiplies the material's.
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

    /// The number of each corner of a primitive, and its position's index. Lines and points repeat
    /// their last corner.
    #[inline(always)]
    pub(crate) fn corners(&self, primitive: u32) -> [(usize, u32); 3] {
        let count = self.topology.corners();
        let corner = |k: usize| {
            let number = primitive as usize * count + k.min(count - 1);
            (number, self.indices[number])
        };
        [corner(0), corner(1), corner(2)]
    }

    /// The corners of a triangle. Only for indices that [`Self::drop_unusable`] has checked.
    #[inline]
    pub(crate) fn triangle(&self, index: usize) -> [Vec3; 3] {
        let corners = &self.indices[3 * index..][..3];
        [
            self.positions[corners[0] as usize],
            self.positions[corners[1] as usize],
            self.positions[corners[2] as usize],
        ]
    }

    /// Removes primitives with a corner that is missing or not finite, and says how many.
    pub(crate) fn drop_unusable(&mut self) -> usize {
        let (corners, before) = (self.topology.corners(), self.len());
        self.indices.truncate(before * corners);
        let count = u32::try_from(self.positions.len()).unwrap_or(u32::MAX);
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

fn retain_groups<T>(values: &mut Vec<T>, group_size: usize, keep: &[bool]) {
    let mut index = 0;
    values.retain(|_| {
        index += 1;
        keep.get((index - 1) / group_size) == Some(&true)
    });
}
