//! What is drawn: meshes placed in the world, their materials, and the camera that looks at them.

pub(crate) mod animation;
mod bounds;
pub(crate) mod bvh;
mod camera;
pub(crate) mod cluster;
mod geometry;
pub(crate) mod guides;
mod light;
mod material;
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
pub use material::{Alpha, Material};
pub use mesh::Mesh;
pub(crate) use texture::Level as TextureLevel;
pub use texture::{Texels, Texture, Wrap};

/// A mesh at a place in the world. Many instances can share one mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The shape.
    pub mesh: Arc<Mesh>,
    /// From the mesh's coordinates to the world's. It has double precision so that a survey a
    /// million units from the origin keeps its detail.
    pub transform: DAffine3,
    /// The index in [`Scene::materials`] of the mesh's material 0.
    pub first_material: usize,
}

/// Everything that a [`Renderer`](crate::Renderer) draws.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The meshes and where they stand.
    pub instances: Vec<Instance>,
    /// The materials that the instances refer to. One that is missing is drawn as the default.
    pub materials: Vec<Material>,
    /// The axis that points up.
    pub up: Up,
    /// With any of these, the camera's own lights are dimmed to a glimmer.
    pub lights: Vec<Light>,
    /// A box that holds the scene however it moves, so that the ground and the lights stay put.
    pub(crate) extent: Option<Bounds>,
    pub(crate) animation: Option<Arc<animation::Animation>>,
}

impl Scene {
    /// Adds a mesh that has one material.
    pub fn add(&mut self, mesh: impl Into<Arc<Mesh>>, transform: DAffine3, material: Material) {
        self.instances.push(Instance { mesh: mesh.into(), transform, first_material: self.materials.len() });
        self.materials.push(material);
    }

    /// The scene's animations.
    pub fn clips(&self) -> &[Clip] {
        self.animation.as_ref().map_or(&[], |animation| &animation.clips)
    }

    /// Poses the scene as clip number `clip` has it after `seconds`, or at rest if there is no such clip.
    pub fn animate(&mut self, clip: usize, seconds: f64) {
        if let Some(animation) = &self.animation {
            animation.apply(&mut self.instances, animation.clips.get(clip).map(|clip| (clip, seconds)));
        }
    }

    /// How many triangles, lines or points the instances have together.
    pub fn count(&self, topology: Topology) -> u64 {
        let meshes = self.instances.iter().map(|instance| &instance.mesh);
        let matching = meshes.filter(|mesh| mesh.topology() == topology);
        matching.map(|mesh| mesh.len() as u64).sum()
    }

    /// The box around every vertex in use.
    pub fn bounds(&self) -> Bounds {
        let points = self.instances.iter().flat_map(|instance| {
            let positions = instance.mesh.clusters.iter().flat_map(|c| c.positions());
            positions.map(|p| instance.transform.transform_point3(p.as_dvec3()))
        });
        Bounds::around(points)
    }

    /// A box that holds the scene, quickly found.
    pub(crate) fn extent(&self) -> Bounds {
        let corners =
            self.instances.iter().filter(|instance| !instance.mesh.is_empty()).flat_map(|instance| {
                instance
                    .mesh
                    .bvh
                    .bounds()
                    .corners()
                    .map(|corner| instance.transform.transform_point3(corner.as_dvec3()))
            });
        self.extent.unwrap_or_else(|| Bounds::around(corners))
    }

    /// A few thousand points whose hull holds the scene closely, for framing it.
    pub(crate) fn outline(&self) -> Vec<DVec3> {
        const POINTS: usize = 8192;
        let each = (POINTS / self.instances.len().max(1)).max(8);
        let points = self.instances.iter().flat_map(|instance| {
            let outline = instance.mesh.outline(each).into_iter();
            outline.map(|p| instance.transform.transform_point3(p.as_dvec3()))
        });
        points.collect()
    }
}
