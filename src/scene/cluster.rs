//! Clusters, also called meshlets: groups of up to 128 neighbouring primitives, each with its own
//! copy of the vertices that it uses.
//!
//! Clusters are the leaves of the [BVH](super::bvh). Each has a bounding box and a normal cone, so
//! it can be culled as a whole before any of its vertices is transformed (Haar and Aaltonen,
//! "GPU-driven rendering pipelines", 2015). A cluster is also small enough to be transformed within
//! the CPU's first-level cache, and each of its vertex indices fits in a byte.

use glam::{Vec2, Vec3, Vec3A, Vec4};

use super::bvh::{BuildPrimitive, LeafBounds, NormalCone};
use super::normals::normalize_or_zero;
use super::{Aabb, Attribute, Geometry, Topology};
use crate::simd::{Block3, LANES, prefetch};

/// The largest number of primitives in a cluster, and also the largest number of vertices.
pub(crate) const CLUSTER_SIZE: usize = 128;

/// The data that is stored once per primitive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub material: u16,
    /// Bit `k` is set if the edge from corner `k` to the next was added by triangulation.
    /// Wireframes leave such edges out.
    pub diagonals: u8,
    /// Whether the vertex normals disagree with the winding order, by pointing out of the back of
    /// the face.
    pub has_flipped_normals: bool,
}

/// A unit vector stored as three 16-bit signed fractions, which takes half the memory of three
/// floats.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PackedNormal([i16; 3]);

impl PackedNormal {
    const ONE: f32 = i16::MAX as f32;

    #[inline]
    pub fn new(unit: Vec3) -> Self {
        // Adding a half with the same sign makes the truncating cast round to nearest.
        Self((unit * Self::ONE).to_array().map(|c| (c + 0.5f32.copysign(c)) as i16))
    }

    #[inline]
    pub fn get(self) -> Vec3A {
        Vec3A::new(self.0[0].into(), self.0[1].into(), self.0[2].into()) * Self::ONE.recip()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    /// The vertex positions, sixteen to a SIMD block. The last block is padded by repeating the
    /// last position.
    pub blocks: Box<[Block3]>,
    /// `corners[k][p]` is the vertex at corner `k` of primitive `p`. Lines and points repeat
    /// their last corner, so that every stage can treat a primitive as three corners.
    pub corners: [[u8; CLUSTER_SIZE]; 3],
    pub faces: Box<[Face]>,
    /// Each vertex's index in the [`Geometry`] that the mesh was built from.
    pub vertex_ids: Box<[u32]>,
    /// One colour per vertex. Empty if the mesh has no vertex colours.
    pub colors: Box<[Vec4]>,
    /// One normal per corner of each primitive. Empty if the mesh has no normals.
    pub normals: Box<[[PackedNormal; 3]]>,
    /// Texture coordinates for each corner of each primitive. Empty if the mesh has none.
    pub uvs: Box<[[Vec2; 3]]>,
    /// The second texture coordinates of each vertex. Empty if the mesh has none.
    pub second_uvs: Box<[Vec2]>,
    has_triangles: bool,
}

impl Cluster {
    /// Copies `primitives` out of the geometry, or returns `None` if they have too many vertices
    /// for one cluster. [`Self::gather_normals`] adds their normals later.
    pub fn gather(geometry: &Geometry, primitives: &[u32]) -> Option<Self> {
        let corners_of = |&primitive: &u32| geometry.corners(primitive);
        for &primitive in primitives {
            prefetch(&geometry.primitive(primitive as usize)[0]);
        }
        let mut vertices = LocalVertices::new();
        let mut corners = [[0; CLUSTER_SIZE]; 3];
        for (local, primitive) in primitives.iter().enumerate() {
            for (k, (_, vertex)) in corners_of(primitive).into_iter().enumerate() {
                corners[k][local] = vertices.index(vertex)?;
            }
        }
        let vertex_ids = &vertices.vertex_ids[..vertices.len];

        let uv = |(corner, vertex): (usize, u32)| {
            let uv = geometry.uvs.at(corner, vertex);
            uv.filter(|uv| uv.is_finite()).unwrap_or_default()
        };
        let second_uv = |&vertex: &u32| {
            let uv = geometry.second_uvs.get(vertex as usize).copied();
            uv.filter(|uv| uv.is_finite()).unwrap_or_default()
        };
        let color = |&vertex: &u32| geometry.colors.get(vertex as usize).copied().unwrap_or(Vec4::ONE);
        let face = |&primitive: &u32| Face {
            material: geometry.materials.get(primitive as usize).copied().unwrap_or(0),
            diagonals: geometry.diagonals.get(primitive as usize).copied().unwrap_or(0),
            has_flipped_normals: false,
        };
        let mut cluster = Self {
            blocks: vec![Block3::default(); vertex_ids.len().div_ceil(LANES)].into(),
            corners,
            faces: primitives.iter().map(face).collect(),
            vertex_ids: vertex_ids.into(),
            colors: collect_if(!geometry.colors.is_empty(), vertex_ids.iter().map(color)),
            normals: Box::default(),
            uvs: collect_if(
                !geometry.uvs.values.is_empty(),
                primitives.iter().map(|p| corners_of(p).map(uv)),
            ),
            second_uvs: collect_if(!geometry.second_uvs.is_empty(), vertex_ids.iter().map(second_uv)),
            has_triangles: geometry.topology == Topology::Triangles,
        };
        cluster.set_positions(&geometry.positions);
        Some(cluster)
    }

    /// Copies in the normals. `primitives` must be those that the cluster was gathered from, in the
    /// same order.
    pub fn gather_normals(
        &mut self,
        geometry: &Geometry,
        normals: &Attribute<PackedNormal>,
        primitives: &[BuildPrimitive],
    ) {
        if normals.indices.is_empty() {
            // The normals are per vertex. About six corners share a vertex, so fetch each normal
            // only once.
            let mut local = [PackedNormal::default(); CLUSTER_SIZE];
            for (normal, &source) in local.iter_mut().zip(&self.vertex_ids) {
                *normal = normals.values.get(source as usize).copied().unwrap_or_default();
            }
            let of_corners = |[a, b, c]: [usize; 3]| [local[a], local[b], local[c]];
            self.normals = (0..self.len()).map(|primitive| of_corners(self.vertices(primitive))).collect();
            return;
        }
        let normal = |(corner, vertex): (usize, u32)| normals.at(corner, vertex).unwrap_or_default();
        let of_corners = |item: &BuildPrimitive| {
            let [a, b, c] = geometry.corners(item.index);
            [normal(a), normal(b), normal(c)]
        };
        self.normals = primitives.iter().map(of_corners).collect();
    }

    /// Marks the faces whose vertex normals disagree with their winding order.
    pub fn mark_flipped_normals(&mut self) {
        for (primitive, normals) in self.normals.iter().enumerate() {
            let sum = Vec3::from(normals[0].get() + normals[1].get() + normals[2].get());
            self.faces[primitive].has_flipped_normals = sum.dot(self.face_normal(primitive)) < 0.0;
        }
    }

    /// Copies this cluster's vertices out of the positions of the whole geometry.
    pub fn set_positions(&mut self, positions: &[Vec3]) {
        for &source in &self.vertex_ids {
            prefetch(&positions[source as usize]);
        }
        for vertex in 0..self.blocks.len() * LANES {
            let source = self.vertex_ids[vertex.min(self.vertex_ids.len() - 1)];
            self.blocks[vertex / LANES].set(vertex % LANES, positions[source as usize]);
        }
    }

    /// Copies this cluster's normals out of the vertex normals of the whole geometry. A zero normal
    /// is replaced by the face normal.
    pub fn set_normals(&mut self, normals: &[Vec3]) {
        for primitive in 0..self.normals.len() {
            self.normals[primitive] = self.vertices(primitive).map(|vertex| {
                let normal = normals[self.vertex_ids[vertex] as usize];
                PackedNormal::new(if normal == Vec3::ZERO { self.face_normal(primitive) } else { normal })
            });
        }
        self.mark_flipped_normals();
    }

    #[inline(always)]
    fn face_normal(&self, primitive: usize) -> Vec3 {
        let [a, b, c] = self.triangle(primitive);
        normalize_or_zero((b - a).cross(c - a))
    }

    /// The number of primitives.
    pub fn len(&self) -> usize {
        self.faces.len()
    }

    #[inline]
    pub fn position(&self, vertex: usize) -> Vec3 {
        self.blocks[vertex / LANES].get(vertex % LANES)
    }

    pub fn positions(&self) -> impl Iterator<Item = Vec3> {
        (0..self.vertex_ids.len()).map(|vertex| self.position(vertex))
    }

    /// The three vertices of a primitive.
    #[inline]
    pub fn vertices(&self, primitive: usize) -> [usize; 3] {
        // The values are already in range. Taking the remainder proves that to the compiler, which
        // can then omit bounds checks here and in the callers.
        let vertex = |k: usize| usize::from(self.corners[k][primitive % CLUSTER_SIZE]) % CLUSTER_SIZE;
        [vertex(0), vertex(1), vertex(2)]
    }

    #[inline]
    pub fn triangle(&self, primitive: usize) -> [Vec3; 3] {
        let [a, b, c] = self.vertices(primitive);
        [self.position(a), self.position(b), self.position(c)]
    }

    /// The cluster's bounding box and normal cone, for the BVH.
    pub fn leaf(&self) -> LeafBounds {
        let mut normals = [Vec3::ZERO; CLUSTER_SIZE];
        let faces = if self.has_triangles { self.len() } else { 0 };
        for (primitive, normal) in normals[..faces].iter_mut().enumerate() {
            *normal = self.face_normal(primitive);
        }
        LeafBounds { bounds: Aabb::around(self.positions()), cone: NormalCone::around(&normals[..faces]) }
    }
}

fn collect_if<T>(wanted: bool, values: impl Iterator<Item = T>) -> Box<[T]> {
    if wanted { values.collect() } else { Box::default() }
}

/// Numbers the vertices of one cluster from 0. It is a hash table with linear probing, kept on the
/// stack.
struct LocalVertices {
    slots: [u8; Self::SLOTS],
    vertex_ids: [u32; CLUSTER_SIZE],
    len: usize,
}

impl LocalVertices {
    const SLOTS: usize = 1024;
    const EMPTY: u8 = u8::MAX;

    fn new() -> Self {
        Self { slots: [Self::EMPTY; Self::SLOTS], vertex_ids: [0; CLUSTER_SIZE], len: 0 }
    }

    /// The local index of the geometry's vertex `source`, or `None` if the cluster is full.
    #[inline]
    fn index(&mut self, source: u32) -> Option<u8> {
        // Fibonacci hashing: multiply by 2³² divided by the golden ratio, and keep the top ten bits.
        let mut slot = (source.wrapping_mul(0x9e37_79b1) >> 22) as usize;
        while self.slots[slot] != Self::EMPTY {
            if self.vertex_ids[usize::from(self.slots[slot])] == source {
                return Some(self.slots[slot]);
            }
            slot = (slot + 1) % Self::SLOTS;
        }
        *self.vertex_ids.get_mut(self.len)? = source;
        self.slots[slot] = self.len as u8;
        self.len += 1;
        Some(self.slots[slot])
    }
}
