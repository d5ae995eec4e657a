//! Where a user's own code enters the pipeline: a GLSL `program`, or a Rust closure.

use glam::{Vec2, Vec3, Vec4};

use super::interpolate::{Corners, Fragment, mix};
use super::scanline::SUBPIXELS;
use super::triangle::{ScreenTriangle, Source};
use super::view::Context;

/// A corner in clip space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub clip: Vec4,
    /// In samples.
    pub point_size: Option<f32>,
}

/// What a program does beyond colouring fragments. Each rules out some short cut.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Powers {
    pub moves_vertices: bool,
    /// The bounds of the meshes say nothing of where, or how deep, they are drawn.
    pub is_unbounded: bool,
    /// It can discard a fragment or change its depth.
    pub has_test: bool,
    pub writes_depth: bool,
    /// It leaves colours to the built-in shading.
    pub has_no_colors: bool,
    /// Its colours are not linear light, but what a canvas stores.
    pub is_encoded: bool,
}

/// For the inspector: a fragment's inputs and outputs by name, and any undefined behaviour.
pub(crate) type Description = (Vec<(String, Vec<f64>)>, Option<String>);

/// Stages that replace the built-in ones.
pub(crate) trait Custom: Sync {
    fn powers(&self) -> Powers {
        Powers::default()
    }

    /// The corners of each primitive.
    fn place(&self, context: Context, sources: &[Source]) -> Vec<[Placed; 3]> {
        transformed(context, sources)
    }

    /// The depth of each fragment, or `None` if it is discarded.
    fn test(
        &self,
        _context: Context,
        _triangles: &[ScreenTriangle],
        fragments: &[Fragment],
    ) -> Vec<Option<f32>> {
        fragments.iter().map(|fragment| Some(fragment.depth)).collect()
    }

    /// Adds the colours of `fragments` to `colors`.
    fn shade(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    );

    fn describe(&self, _context: Context, _triangles: &[ScreenTriangle], _fragment: Fragment) -> Description {
        Description::default()
    }
}

/// The corners of each primitive, through the camera alone.
pub(crate) fn transformed(context: Context, sources: &[Source]) -> Vec<[Placed; 3]> {
    let corners = |source: &Source| {
        let (cluster, placement) = context.cluster(source.instance, source.cluster());
        cluster
            .triangle(source.primitive())
            .map(|position| Placed { clip: placement.model_to_clip * position.extend(1.0), point_size: None })
    };
    sources.iter().map(corners).collect()
}

/// A visible point, for the closure of [`Renderer::render_by`](crate::Renderer::render_by).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// In the world.
    pub position: Vec3,
    /// In the world, of unit length, on the side that the eye sees. Zero if a line or point has none.
    pub normal: Vec3,
    /// The texture coordinates.
    pub uv: Vec2,
    /// The material's colour times the vertices' and the texture's, in linear light, with alpha.
    pub color: Vec4,
    /// In pixels from the top left.
    pub pixel: Vec2,
}

impl<F: Fn(&Surface) -> Vec3 + Sync> Custom for F {
    fn shade(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        let to_world = context.view.world_to_view.inverse();
        for run in fragments.chunk_by(|a, b| a.source == b.source) {
            let corners = Corners::fetch(context, run[0].source);
            colors.extend(run.iter().map(|fragment| {
                let in_view = |values| mix::<glam::Vec3A>(values, fragment.weights).as_dvec3();
                let surface = Surface {
                    position: to_world.transform_point3(in_view(corners.positions)).as_vec3(),
                    normal: to_world
                        .transform_vector3(in_view(corners.normals.unwrap_or_default()))
                        .normalize_or_zero()
                        .as_vec3(),
                    uv: corners.footprint(fragment, &[], context.settings).uv,
                    color: corners.base_color(fragment, triangles, context.settings),
                    pixel: fragment.at.as_vec2() / (SUBPIXELS as usize * context.view.grid.scale) as f32,
                };
                self(&surface).extend(surface.color.w)
            }));
        }
    }
}
