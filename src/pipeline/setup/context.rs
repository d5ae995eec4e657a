//! The result of the setup, which every later stage reads.

use super::{DrawList, InstanceView, Observer, UserProgram, View};
use crate::pipeline::base::{Draw, PrimitiveId, Settings, Show};
use crate::scene::cluster::Cluster;
use crate::scene::{Alpha, Material, Mesh};
use crate::simd::Level;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub draw_list: DrawList<'a>,
    pub settings: &'a Settings,
    pub view: &'a View,
    /// One for each instance of the draw list.
    pub instance_views: &'a [InstanceView],
    pub observer: Option<&'a Observer>,
    pub program: Option<&'a dyn UserProgram>,
    pub simd_level: Level,
}

impl<'a> Context<'a> {
    /// Whether samples hold the numbers that a GLSL shader wrote, rather than linear light. As on a
    /// WebGL canvas, such numbers are blended and averaged as they are.
    pub fn is_encoded(&self) -> bool {
        self.settings.show == Show::Color && self.program.is_some_and(|program| program.flags().is_encoded)
    }

    /// The user's program, if it draws this instance. It draws everything but the gizmos.
    #[inline]
    pub fn program_of(&self, instance: u32) -> Option<&'a dyn UserProgram> {
        self.program.filter(|_| !self.draw_list.is_gizmo(instance))
    }

    /// The user's program, if it transforms the vertices of this instance.
    #[inline]
    pub fn vertex_program_of(&self, instance: u32) -> Option<&'a dyn UserProgram> {
        self.program_of(instance).filter(|program| program.flags().moves_vertices)
    }

    /// The user's program, if it computes colours in place of the built-in lighting.
    pub fn fragment_program(&self) -> Option<&'a dyn UserProgram> {
        self.program.filter(|program| program.flags().computes_colors)
    }

    #[inline]
    pub fn mesh(&self, instance: u32) -> &'a Mesh {
        &self.draw_list.instance(instance).mesh
    }

    #[inline]
    pub fn instance_view(&self, instance: u32) -> &'a InstanceView {
        &self.instance_views[instance as usize]
    }

    /// The cluster that holds a primitive.
    #[inline]
    pub fn cluster(&self, primitive: PrimitiveId) -> &'a Cluster {
        &self.mesh(primitive.instance).clusters[primitive.cluster()]
    }

    #[inline]
    pub fn material_index(&self, primitive: PrimitiveId) -> usize {
        let instance = self.draw_list.instance(primitive.instance);
        let face = instance.mesh.clusters[primitive.cluster()].faces[primitive.index()];
        instance.first_material + usize::from(face.material)
    }

    #[inline]
    pub fn material(&self, primitive: PrimitiveId) -> &'a Material {
        self.draw_list.material(self.material_index(primitive))
    }

    /// The alpha mode of a primitive. The settings can override it, except for gizmos.
    #[inline]
    pub fn alpha_mode(&self, primitive: PrimitiveId) -> Alpha {
        let mode = match self.settings.alpha {
            Some(mode) if !self.draw_list.is_gizmo(primitive.instance) => mode,
            _ => self.material(primitive).alpha,
        };
        // Outlines are found in the depth buffer, so transparent surfaces have to be drawn into it.
        let is_transparent = matches!(mode, Alpha::Blend | Alpha::Add);
        if is_transparent && self.settings.draw == Draw::Outline { Alpha::Opaque } else { mode }
    }
}
