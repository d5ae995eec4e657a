//! Changes the vertices of a finished mesh.
//!
//! The clusters keep their primitives, and the BVH keeps its shape. Only its boxes are computed again,
//! which is called refitting and is much quicker than building a new tree.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::Mesh;
use crate::scene::cluster::Cluster;
use crate::scene::{Geometry, Topology, normals, weld};

/// Fewer clusters than this are not worth another thread's while.
const SMALLEST_CHUNK: usize = 16;

impl Mesh {
    /// Returns the position of each vertex, in the order of the [`Geometry`] that the mesh was built from.
    /// It is NaN for a vertex that no primitive uses.
    pub fn positions(&self) -> Vec<Vec3> {
        let mut positions = vec![Vec3::NAN; self.vertex_count];
        for cluster in &self.clusters {
            for (&id, position) in cluster.vertex_ids.iter().zip(cluster.positions()) {
                positions[id as usize] = position;
            }
        }
        positions
    }

    /// Moves the vertices, which is quicker than building a new mesh. The normals of triangles are
    /// computed again from the new shape.
    ///
    /// `positions` has the order of the [`Geometry`] that the mesh was built from. A vertex stays where it
    /// is if its entry is missing or not finite. The mesh keeps the same primitives, so build a new one to
    /// add or remove any.
    #[doc(alias = "deform", alias = "update")]
    pub fn set_positions(&mut self, positions: &[Vec3]) {
        let mut moved = self.positions();
        for (old, &new) in moved.iter_mut().zip(positions) {
            if new.is_finite() {
                *old = new;
            }
        }
        self.refit(|cluster| cluster.set_positions(&moved));
        if self.topology == Topology::Triangles {
            self.compute_normals(moved);
        }
    }

    /// Gives the vertices new linear RGBA colours, as [`Geometry::with_colors`] does. A vertex whose entry
    /// is missing becomes white, and one whose colour is NaN or infinite keeps the colour that it had.
    pub fn set_colors(&mut self, colors: &[Vec4]) {
        let color = |&id: &u32| colors.get(id as usize).copied().unwrap_or(Vec4::ONE);
        for cluster in &mut self.clusters {
            if cluster.colors.is_empty() {
                cluster.colors = vec![Vec4::ONE; cluster.vertex_ids.len()].into();
            }
            for (old, new) in cluster.colors.iter_mut().zip(cluster.vertex_ids.iter().map(color)) {
                if new.is_finite() {
                    *old = new;
                }
            }
        }
    }

    /// Moves the vertices, and sets their normals. Both lists are indexed like the original geometry, and
    /// a zero normal means that the face normal is used.
    pub(crate) fn deform(&mut self, positions: &[Vec3], normals: &[Vec3]) {
        self.refit(|cluster| {
            cluster.set_positions(positions);
            cluster.set_normals(normals);
        });
    }

    /// Calls `move_vertices` with each cluster, and updates everything that depends on the positions.
    fn refit(&mut self, move_vertices: impl Fn(&mut Cluster) + Sync) {
        if self.is_empty() {
            return;
        }
        let moved_leaf = |cluster: &mut Cluster| {
            move_vertices(cluster);
            cluster.leaf()
        };
        let leaves: Vec<_> =
            self.clusters.par_iter_mut().with_min_len(SMALLEST_CHUNK).map(moved_leaf).collect();
        self.bvh.refit(&leaves);
        if self.enclosure.is_closed {
            let triangles =
                self.clusters.iter().flat_map(|c| (0..c.len()).map(|t| c.triangle(t).map(|p| p.as_dvec3())));
            self.enclosure.volume = triangles.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        }
        // The deformed surface may pass through itself, which would expose back faces.
        self.enclosure.faces_outward = false;
    }

    /// Gives the triangles the normals that a new mesh with these positions would get.
    fn compute_normals(&mut self, positions: Vec<Vec3>) {
        let mut indices = Vec::with_capacity(3 * self.len());
        for cluster in &self.clusters {
            for triangle in 0..cluster.len() {
                indices.extend(cluster.vertices(triangle).map(|vertex| cluster.vertex_ids[vertex]));
            }
        }
        let points = weld::point_indices(&positions);
        let geometry = Geometry::new(Topology::Triangles, positions, indices);
        let normals = normals::fill_in(&geometry, &points);

        let mut corner = 0;
        for cluster in &mut self.clusters {
            for normal in cluster.normals.as_flattened_mut() {
                *normal = normals.at(corner, geometry.indices[corner]).unwrap_or_default();
                corner += 1;
            }
            // Computed normals always agree with the winding order.
            for face in &mut cluster.faces {
                face.has_flipped_normals = false;
            }
        }
    }
}
