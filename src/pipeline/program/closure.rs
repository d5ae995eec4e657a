//! A Rust closure as the fragment stage.

use glam::{Vec2, Vec3, Vec4};

use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{Fragment, ScreenTriangle};
use crate::pipeline::interpolate::VertexAttributes;
use crate::pipeline::setup::{Context, ProgramFlags, UserProgram};

/// A visible point of the scene, as the closure of [`Renderer::render_by`](crate::Renderer::render_by)
/// or [`SceneView::shader_fn`](crate::SceneView::shader_fn) receives it.
///
/// ```
/// use rastty::{Camera, Frame, Model, Renderer, Settings, Surface};
///
/// let scene = Model::builtin("cube").unwrap().scene;
/// let camera = Camera::framing(&scene, 1.0);
/// let normal_as_color = |surface: &Surface| surface.normal * 0.5 + 0.5;
/// let mut frame = Frame::new(16, 16);
/// Renderer::new().render_by(normal_as_color, &scene, &camera, &Settings::default(), &mut frame);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// Its position in world space.
    pub position: Vec3,
    /// Its unit normal in world space, on the side that the eye sees. It is zero for a line or a point
    /// that has no normal.
    pub normal: Vec3,
    /// Its texture coordinates.
    pub uv: Vec2,
    /// The material's colour multiplied by the vertex colour and the texture, in linear light. The
    /// fourth component is the alpha.
    pub color: Vec4,
    /// Its position in the picture, in pixels from the top left.
    pub pixel: Vec2,
    /// The index in [`Scene::instances`](crate::Scene::instances) of the instance that it belongs to.
    pub instance: usize,
}

impl<F: Fn(&Surface) -> Vec3 + Sync> UserProgram for F {
    fn flags(&self) -> ProgramFlags {
        ProgramFlags { computes_colors: true, ..ProgramFlags::default() }
    }

    fn shade_fragments(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        let to_world = context.view.world_to_view.inverse();
        let subpixels_per_pixel = (SUBPIXELS as usize * context.view.grid.scale) as f32;
        for run in fragments.chunk_by(|a, b| a.primitive == b.primitive) {
            let vertices = VertexAttributes::fetch(context, run[0].primitive);
            for fragment in run {
                let position = to_world.transform_point3(vertices.position(fragment).as_dvec3());
                let normal = to_world.transform_vector3(vertices.normal(fragment).as_dvec3());
                let surface = Surface {
                    position: position.as_vec3(),
                    normal: normal.normalize_or_zero().as_vec3(),
                    uv: vertices.footprint(fragment, &[], context.settings).uv,
                    color: vertices.base_color(fragment, triangles, context.settings),
                    pixel: fragment.position.as_vec2() / subpixels_per_pixel,
                    instance: fragment.primitive.instance as usize,
                };
                colors.push(self(&surface).extend(surface.color.w));
            }
        }
    }
}
