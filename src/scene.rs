//! The scene: meshes placed in the world, their materials and lights, and the camera.
//!
//! A file or a program describes a shape as a [`Geometry`]. [`Mesh::new`] prepares it for drawing,
//! and an [`Instance`] places the mesh in a [`Scene`]. The files are listed here in a good order
//! for reading.
//!
//! | File | Contents |
//! |---|---|
//! | `geometry.rs` | Vertices and indices, as a file lists them |
//! | `mesh.rs` | The steps that turn a geometry into a mesh |
//! | `mesh/edit.rs` | Moving and recolouring the vertices of a finished mesh |
//! | `cluster.rs` | Clusters (meshlets): the small groups of triangles that a mesh is made of |
//! | `bvh.rs`, `bounds.rs` | The bounding volume hierarchy, normal cones and bounding boxes |
//! | `weld.rs` | Finding the vertices that share a position |
//! | `normals.rs` | Vertex normals for models that have none |
//! | `solid.rs` | The test for a closed surface, and the volume inside it |
//! | `material.rs`, `texture.rs`, `light.rs` | Materials, textures with mipmaps, and lights |
//! | `camera.rs` | The camera, and how it is placed to frame a scene |
//! | `animation.rs`, `animation/` | Keyframes, the node hierarchy, morph targets and skinning |
//! | `shapes.rs`, `line_list.rs` | Simple shapes and helper lines that are made in code |

pub(crate) mod animation;
mod bounds;
pub(crate) mod bvh;
mod camera;
pub(crate) mod cluster;
mod geometry;
mod light;
pub(crate) mod line_list;
pub(crate) mod material;
mod mesh;
mod normals;
pub(crate) mod shapes;
mod solid;
mod texture;
pub(crate) mod weld;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

pub use animation::Clip;
pub(crate) use bounds::Aabb;
pub use bounds::Bounds;
pub use camera::{Camera, Projection, Up};
pub(crate) use geometry::{Attribute, BY_ANGLE, FLAT, MISSING};
pub use geometry::{Geometry, Topology};
pub use light::{Light, LightKind};
pub use material::{Alpha, Material, MetallicRoughness};
pub use mesh::Mesh;
pub(crate) use texture::Level as TextureLevel;
pub use texture::{Texels, Texture, Wrap};

/// A mesh at a place in the world. Many instances can share one mesh.
///
/// ```
/// use rastty::glam::{DAffine3, DVec3};
///
/// let mut scene = rastty::Model::builtin("cube").unwrap().scene;
/// let mut copy = scene.instances[0].clone();
/// copy.transform = DAffine3::from_translation(DVec3::X * 3.0);
/// scene.instances.push(copy);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The mesh to draw.
    pub mesh: Arc<Mesh>,
    /// The model matrix, which transforms the mesh's coordinates into world coordinates. It has
    /// double precision so that a model a million units from the origin keeps its detail.
    ///
    /// If it contains a NaN or an infinity, this instance is not drawn and has no bounds.
    pub transform: DAffine3,
    /// The index in [`Scene::materials`] at which the mesh's materials start. A primitive with
    /// material number `n` is drawn with `materials[first_material + n]`.
    pub first_material: usize,
}

impl Instance {
    /// Returns the mesh for editing, for example with [`Mesh::set_positions`]. If the mesh is shared,
    /// this instance first gets a copy of its own.
    pub fn mesh_mut(&mut self) -> &mut Mesh {
        Arc::make_mut(&mut self.mesh)
    }

    /// Whether it has any primitives, and a place in the world for them.
    pub(crate) fn is_drawable(&self) -> bool {
        !self.mesh.is_empty() && self.transform.is_finite()
    }
}

/// Everything that a [`Renderer`](crate::Renderer) draws.
///
/// Load one with [`Model`](crate::Model), or build it from shapes:
///
/// ```
/// use rastty::glam::{DAffine3, DVec3, Vec3};
/// use rastty::{Geometry, Material, Scene};
///
/// let mut scene = Scene::default();
/// let above = DAffine3::from_translation(DVec3::Y * 2.0);
/// scene.add(Geometry::cube(), DAffine3::IDENTITY, Material::default());
/// scene.add(Geometry::sphere(), above, Material::colored(Vec3::new(0.8, 0.1, 0.1)));
/// assert_eq!(scene.bounds().max.y, 3.0);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The meshes, each with its place in the world.
    pub instances: Vec<Instance>,
    /// The materials that the instances refer to. If an index is out of range, the default material
    /// is used.
    pub materials: Vec<Material>,
    /// The axis that points up.
    pub up: Up,
    /// The scene's own lights. If there are any, the lights that follow the camera are dimmed.
    pub lights: Vec<Light>,
    /// A box that contains the scene throughout its animation. It keeps the ground and the lights
    /// from moving when the model does.
    pub(crate) loose_bounds: Option<Bounds>,
    pub(crate) animation: Option<Arc<animation::Animation>>,
}

impl Scene {
    /// Adds a mesh that has one material, as the last of [`Self::instances`].
    ///
    /// `mesh` can be a [`Geometry`], a [`Mesh`], or an `Arc<Mesh>` that several instances share.
    pub fn add(&mut self, mesh: impl Into<Arc<Mesh>>, transform: DAffine3, material: Material) {
        self.instances.push(Instance { mesh: mesh.into(), transform, first_material: self.materials.len() });
        self.materials.push(material);
    }

    /// The scene's animations.
    pub fn clips(&self) -> &[Clip] {
        self.animation.as_ref().map_or(&[], |animation| &animation.clips)
    }

    /// Poses the scene as it is `seconds` into the clip with the index `clip`. If there is no such
    /// clip, the scene returns to its rest pose.
    pub fn animate(&mut self, clip: usize, seconds: f64) {
        if let Some(animation) = &self.animation {
            animation.apply(&mut self.instances, animation.clips.get(clip).map(|clip| (clip, seconds)));
        }
    }

    /// Counts the triangles, lines or points in all the instances.
    pub fn count(&self, topology: Topology) -> u64 {
        let meshes = self.instances.iter().map(|instance| &instance.mesh);
        let matching = meshes.filter(|mesh| mesh.topology() == topology);
        matching.map(|mesh| mesh.len() as u64).sum()
    }

    fn drawable_instances(&self) -> impl Iterator<Item = &Instance> {
        self.instances.iter().filter(|instance| instance.is_drawable())
    }

    /// The smallest axis-aligned box that contains every vertex used by a primitive.
    pub fn bounds(&self) -> Bounds {
        let points = self.drawable_instances().flat_map(|instance| {
            let positions = instance.mesh.clusters.iter().flat_map(|c| c.positions());
            positions.map(|p| instance.transform.transform_point3(p.as_dvec3()))
        });
        Bounds::around(points)
    }

    /// A box that contains the scene. It may be larger than [`Self::bounds`], but is much quicker
    /// to compute because it looks only at each mesh's bounding box.
    pub(crate) fn loose_bounds(&self) -> Bounds {
        if let Some(extent) = self.loose_bounds {
            return extent;
        }
        let corners = self.drawable_instances().flat_map(|instance| {
            let corners = instance.mesh.bvh.bounds().corners();
            corners.map(|corner| instance.transform.transform_point3(corner.as_dvec3()))
        });
        Bounds::around(corners)
    }

    /// A few thousand points whose convex hull fits closely around the scene. The camera uses them
    /// to frame it.
    pub(crate) fn hull_points(&self) -> Vec<DVec3> {
        const POINTS: usize = 8192;
        let points_per_instance = (POINTS / self.instances.len().max(1)).max(8);
        let points = self.drawable_instances().flat_map(|instance| {
            let outline = instance.mesh.hull_points(points_per_instance).into_iter();
            outline.map(|p| instance.transform.transform_point3(p.as_dvec3()))
        });
        points.collect()
    }
}
