//! A mesh as the pipeline wants it: clusters under a BVH.

use glam::{DMat3, Vec3};
use rayon::prelude::*;

use super::bvh::{Bvh, Item};
use super::cluster::{CLUSTER_SIZE, Cluster, PackedNormal};
use super::solid::{Enclosure, enclosure};
use super::{Attribute, Geometry, Topology, normals, weld};
use crate::memory::large_vec;

/// Triangles, lines or points, ready to draw.
#[derive(Clone, Debug)]
pub struct Mesh {
    topology: Topology,
    pub(crate) clusters: Vec<Cluster>,
    pub(crate) bvh: Bvh,
    pub(crate) enclosure: Enclosure,
    /// How many materials it refers to.
    pub(crate) materials: usize,
}

impl Mesh {
    /// Builds the mesh, with normals where the geometry lacks them. Primitives with an index out
    /// of range, or a position that is not finite, are left out.
    pub fn new(mut geometry: Geometry) -> Self {
        geometry.drop_unusable();
        Self::build(geometry, &|_| {})
    }

    /// For geometry of which nothing is unusable. Tells `report` of the primitives as they are dealt with.
    pub(crate) fn build(geometry: Geometry, report: &(dyn Fn(usize) + Sync)) -> Self {
        // The two do not depend on each other, and only the second can use more than two threads.
        let ((normals, enclosure), (bvh, mut clusters, items)) =
            rayon::join(|| analyse(&geometry), || partition(&geometry, report));
        if !normals.values.is_empty() {
            // Normals that were made by the crease angle follow the winding.
            let may_be_turned = !geometry.normals.values.is_empty() || !geometry.smoothing.is_empty();
            let mut rest = &items[..];
            let members: Vec<&[Item]> =
                clusters.iter().flat_map(|cluster| rest.split_off(..cluster.len())).collect();
            clusters.par_iter_mut().zip(members).for_each(|(cluster, members)| {
                cluster.gather_normals(&geometry, &normals, members);
                if may_be_turned {
                    cluster.find_turned_faces();
                }
            });
        }
        let materials = usize::from(geometry.materials.iter().copied().max().unwrap_or(0)) + 1;
        Self { topology: geometry.topology, clusters, bvh, enclosure, materials }
    }

    /// Moves the vertices, by their indices in the geometry. A zero normal stands for the face's.
    /// The tree keeps its shape and only its boxes follow, which is much quicker than building it.
    pub(crate) fn deform(&mut self, positions: &[Vec3], normals: &[Vec3]) {
        let deform = |cluster: &mut Cluster| {
            cluster.set_positions(positions);
            cluster.set_normals(normals);
            cluster.leaf()
        };
        self.bvh.refit(&self.clusters.par_iter_mut().with_min_len(16).map(deform).collect::<Vec<_>>());
        if self.enclosure.closed {
            let triangles =
                self.clusters.iter().flat_map(|c| (0..c.len()).map(|t| c.triangle(t).map(|p| p.as_dvec3())));
            self.enclosure.volume = triangles.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        }
        // It may now pass through itself.
        self.enclosure.outward = false;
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

    /// The area of the triangles after `transform`.
    pub(crate) fn area(&self, transform: DMat3) -> f64 {
        let triangles = self.clusters.iter().flat_map(|c| (0..c.len()).map(|t| c.triangle(t)));
        let doubled = triangles.map(|triangle| {
            let [a, b, c] = triangle.map(|p| p.as_dvec3());
            (transform * (b - a)).cross(transform * (c - a)).length()
        });
        doubled.fold(0.0, |sum, area| sum + area) / 2.0
    }

    /// At most `most` points whose hull holds the mesh: its vertices, or the corners of boxes.
    pub(crate) fn outline(&self, most: usize) -> Vec<Vec3> {
        if self.clusters.iter().map(|cluster| cluster.sources.len()).sum::<usize>() <= most {
            return self.clusters.iter().flat_map(Cluster::positions).collect();
        }
        let boxes = self.bvh.level((most / 8).max(1).ilog2() as usize);
        boxes.iter().flat_map(|node| node.bounds.corners()).collect()
    }
}

/// Sorts the primitives into clusters. Also returns them in their new order.
fn partition(geometry: &Geometry, report: &(dyn Fn(usize) + Sync)) -> (Bvh, Vec<Cluster>, Vec<Item>) {
    let item = |index: usize| {
        let corners = geometry.primitive(index).iter();
        let share = 1.0 / corners.len() as f32;
        let center = corners.map(|&vertex| geometry.positions[vertex as usize] * share).sum();
        Item { center, index: index as u32 }
    };
    let mut items = large_vec(geometry.len());
    (0..geometry.len()).into_par_iter().map(item).collect_into_vec(&mut items);
    let (bvh, clusters) = Bvh::build(&mut items, &|items: &mut [Item]| {
        let mut primitives = [0; CLUSTER_SIZE];
        let primitives = primitives.get_mut(..items.len())?;
        primitives.iter_mut().zip(&*items).for_each(|(primitive, item)| *primitive = item.index);
        primitives.sort_unstable();
        let cluster = Cluster::gather(geometry, primitives)?;
        // Their centres are of no more use.
        items.iter_mut().zip(primitives).for_each(|(item, primitive)| item.index = *primitive);
        report(cluster.len());
        let leaf = cluster.leaf();
        Some((cluster, leaf))
    });
    (bvh, clusters, items)
}

/// The normals, and what the geometry encloses.
fn analyse(geometry: &Geometry) -> (Attribute<PackedNormal>, Enclosure) {
    if geometry.topology != Topology::Triangles {
        return (normals::complete(geometry, &[]), Enclosure::default());
    }
    let points = weld::points_of(&geometry.positions);
    rayon::join(|| normals::complete(geometry, &points), || enclosure(geometry, &points))
}
