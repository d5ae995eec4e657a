//! Builds a mesh in the form that the pipeline draws: clusters of primitives under a BVH.
//!
//! [`Mesh::build`] runs two jobs side by side. One welds the vertices (`weld.rs`), and uses the
//! result to compute normals (`normals.rs`) and to test whether the surface is closed (`solid.rs`).
//! The other builds the BVH (`bvh.rs`), whose leaves are the clusters (`cluster.rs`).

mod edit;

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::bvh::{BuildPrimitive, Bvh};
use super::cluster::{CLUSTER_SIZE, Cluster, PackedNormal};
use super::solid::{Enclosure, enclosure};
use super::{Attribute, Geometry, Topology, normals, weld};
use crate::memory::large_vec;

/// A set of triangles, lines or points that has been prepared for drawing.
///
/// ```
/// use rastty::{Geometry, Mesh};
///
/// let mut mesh = Mesh::new(Geometry::cube());
/// assert_eq!(mesh.len(), 12);
///
/// // Squash the cube, without building it again.
/// let mut positions = mesh.positions();
/// for position in &mut positions {
///     position.y *= 0.5;
/// }
/// mesh.set_positions(&positions);
/// ```
#[derive(Clone, Debug)]
pub struct Mesh {
    topology: Topology,
    pub(crate) clusters: Vec<Cluster>,
    pub(crate) bvh: Bvh,
    pub(crate) enclosure: Enclosure,
    /// The number of materials that the primitives refer to.
    pub(crate) materials: usize,
    /// The number of positions in the geometry that the mesh was built from.
    vertex_count: usize,
    /// Each primitive's index in that geometry, cluster after cluster.
    primitive_ids: Box<[u32]>,
}

/// Lets [`Scene::add`](super::Scene::add) take a geometry.
impl From<Geometry> for Arc<Mesh> {
    fn from(geometry: Geometry) -> Self {
        Self::new(Mesh::new(geometry))
    }
}

impl Mesh {
    /// Builds a mesh, and computes normals for triangles that have none. A primitive is left out if
    /// it has an index that is out of range or a position that is not finite.
    pub fn new(mut geometry: Geometry) -> Self {
        if geometry.topology == Topology::Points && geometry.indices.is_empty() {
            geometry.indices = (0..geometry.positions.len() as u32).collect();
        }
        let valid_ids = valid_primitives(&geometry);
        geometry.remove_invalid();
        let mut mesh = Self::build(geometry, &|_| {});
        // The caller counts the primitives that were left out, too.
        for id in &mut mesh.primitive_ids {
            *id = valid_ids[*id as usize];
        }
        mesh
    }

    /// Builds a mesh from geometry that has no invalid primitives. To show progress, `report` is
    /// called with the number of primitives in each finished cluster.
    pub(crate) fn build(geometry: Geometry, report: &(dyn Fn(usize) + Sync)) -> Self {
        // The two jobs are independent. The first can use only two threads, so the second keeps the
        // others busy.
        let ((normals, enclosure), Partition { bvh, mut clusters, items }) =
            rayon::join(|| normals_and_enclosure(&geometry), || build_clusters(&geometry, report));
        if !normals.values.is_empty() {
            // Normals that were generated from the crease angle always agree with the winding
            // order.
            let may_be_flipped = !geometry.normals.values.is_empty() || !geometry.smoothing.is_empty();
            // The items are sorted by cluster, so each cluster's items are the next run of them.
            let mut rest = &items[..];
            let members: Vec<&[BuildPrimitive]> =
                clusters.iter().flat_map(|cluster| rest.split_off(..cluster.len())).collect();
            clusters.par_iter_mut().zip(members).for_each(|(cluster, members)| {
                cluster.gather_normals(&geometry, &normals, members);
                if may_be_flipped {
                    cluster.mark_flipped_normals();
                }
            });
        }
        let materials = usize::from(geometry.materials.iter().copied().max().unwrap_or(0)) + 1;
        let vertex_count = geometry.positions.len();
        let topology = geometry.topology;
        // Freeing the geometry first keeps the list below from raising the peak of memory use.
        drop((geometry, normals));
        let primitive_ids = items.iter().map(|item| item.index).collect();
        Self { topology, clusters, bvh, enclosure, materials, vertex_count, primitive_ids }
    }

    /// The index that one of a cluster's primitives had in the geometry.
    pub(crate) fn primitive_id(&self, cluster: usize, index: usize) -> usize {
        let in_earlier_clusters: usize = self.clusters[..cluster].iter().map(Cluster::len).sum();
        self.primitive_ids[in_earlier_clusters + index] as usize
    }

    /// The kind of primitive.
    pub fn topology(&self) -> Topology {
        self.topology
    }

    /// The number of primitives.
    pub fn len(&self) -> usize {
        self.bvh.nodes.first().map_or(0, |root| root.primitives as usize)
    }

    /// Whether there are no primitives.
    pub fn is_empty(&self) -> bool {
        self.clusters.is_empty()
    }

    /// The total area of the triangles after `transform`. Each has the area |(b − a) × (c − a)| /
    /// 2.
    #[cfg(feature = "cli")]
    pub(crate) fn area(&self, transform: glam::DMat3) -> f64 {
        let triangles = self.clusters.iter().flat_map(|c| (0..c.len()).map(|t| c.triangle(t)));
        let doubled_areas = triangles.map(|triangle| {
            let [a, b, c] = triangle.map(|p| p.as_dvec3());
            (transform * (b - a)).cross(transform * (c - a)).length()
        });
        doubled_areas.fold(0.0, |sum, area| sum + area) / 2.0
    }

    /// At most `limit` points whose convex hull contains the mesh. They are its vertices if there
    /// are few enough, or else the corners of the boxes at one level of the BVH.
    pub(crate) fn hull_points(&self, limit: usize) -> Vec<Vec3> {
        if self.clusters.iter().map(|cluster| cluster.vertex_ids.len()).sum::<usize>() <= limit {
            return self.clusters.iter().flat_map(Cluster::positions).collect();
        }
        let boxes = self.bvh.level((limit / 8).max(1).ilog2() as usize);
        boxes.iter().flat_map(|node| node.bounds.corners()).collect()
    }
}

/// The indices of the primitives that [`Geometry::remove_invalid`] keeps.
fn valid_primitives(geometry: &Geometry) -> Vec<u32> {
    let is_valid = |&vertex: &u32| geometry.positions.get(vertex as usize).is_some_and(|p| p.is_finite());
    (0..geometry.len() as u32).filter(|&id| geometry.primitive(id as usize).iter().all(is_valid)).collect()
}

struct Partition {
    bvh: Bvh,
    clusters: Vec<Cluster>,
    /// All the primitives, sorted by cluster.
    items: Vec<BuildPrimitive>,
}

/// Divides the primitives into clusters by building the BVH.
fn build_clusters(geometry: &Geometry, report: &(dyn Fn(usize) + Sync)) -> Partition {
    let item = |index: usize| {
        let corners = geometry.primitive(index).iter();
        let weight = 1.0 / corners.len() as f32;
        let center = corners.map(|&vertex| geometry.positions[vertex as usize] * weight).sum();
        BuildPrimitive { center, index: index as u32 }
    };
    let mut items = large_vec(geometry.len());
    (0..geometry.len()).into_par_iter().map(item).collect_into_vec(&mut items);
    let (bvh, clusters) = Bvh::build(&mut items, &|items: &mut [BuildPrimitive]| {
        let mut primitives = [0; CLUSTER_SIZE];
        // A group with too many primitives or vertices is rejected, and so gets split again.
        let primitives = primitives.get_mut(..items.len())?;
        for (primitive, item) in primitives.iter_mut().zip(&*items) {
            *primitive = item.index;
        }
        primitives.sort_unstable();
        let cluster = Cluster::gather(geometry, primitives)?;
        // Record the sorted order for `gather_normals`. The centroids are not needed again.
        for (item, primitive) in items.iter_mut().zip(primitives) {
            item.index = *primitive;
        }
        report(cluster.len());
        let leaf = cluster.leaf();
        Some((cluster, leaf))
    });
    Partition { bvh, clusters, items }
}

/// Computes the normals, and tests whether the surface is closed.
fn normals_and_enclosure(geometry: &Geometry) -> (Attribute<PackedNormal>, Enclosure) {
    if geometry.topology != Topology::Triangles {
        return (normals::fill_in(geometry, &[]), Enclosure::default());
    }
    let points = weld::point_indices(&geometry.positions);
    rayon::join(|| normals::fill_in(geometry, &points), || enclosure(geometry, &points))
}
