//! Everything that a frame draws: the scene, followed by the [gizmos](super::gizmos).
//!
//! The two are kept apart so that the caller's scene need not be copied, but the stages see one list
//! of instances and one list of materials.

use std::sync::LazyLock;

use crate::scene::{Instance, Material, Scene};

#[derive(Clone, Copy)]
pub(crate) struct DrawList<'a> {
    pub scene: &'a Scene,
    /// Their indices into the materials continue after the scene's.
    pub gizmos: &'a Scene,
}

impl<'a> DrawList<'a> {
    pub fn without_gizmos(scene: &'a Scene) -> Self {
        static EMPTY: LazyLock<Scene> = LazyLock::new(Scene::default);
        Self { scene, gizmos: &EMPTY }
    }

    pub fn instances(self) -> impl Iterator<Item = &'a Instance> {
        self.scene.instances.iter().chain(&self.gizmos.instances)
    }

    #[inline]
    pub fn instance(self, index: u32) -> &'a Instance {
        match self.scene.instances.get(index as usize) {
            Some(instance) => instance,
            None => &self.gizmos.instances[index as usize - self.scene.instances.len()],
        }
    }

    #[inline]
    pub fn is_gizmo(self, instance: u32) -> bool {
        instance as usize >= self.scene.instances.len()
    }

    pub fn material_count(self) -> usize {
        self.scene.materials.len() + self.gizmos.materials.len()
    }

    /// A material that does not exist is drawn as the default one.
    #[inline]
    pub fn material(self, index: usize) -> &'a Material {
        static DEFAULT: LazyLock<Material> = LazyLock::new(Material::default);
        match self.scene.materials.get(index) {
            Some(material) => material,
            None => self.gizmos.materials.get(index - self.scene.materials.len()).unwrap_or_else(|| &DEFAULT),
        }
    }

    /// The materials that an instance's mesh refers to.
    pub fn materials_of(self, instance: &Instance) -> impl Iterator<Item = &'a Material> + use<'a> {
        let all = self.scene.materials.iter().chain(&self.gizmos.materials);
        all.skip(instance.first_material).take(instance.mesh.materials)
    }
}
