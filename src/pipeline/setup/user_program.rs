//! The interface through which a user's own code, a GLSL shader or a Rust closure, replaces the
//! built-in vertex and fragment stages. The implementations are in `program/`.

use glam::Vec4;

use super::Context;
use crate::pipeline::base::{Fragment, PrimitiveId, ScreenTriangle};

/// A vertex in clip space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClipVertex {
    pub clip: Vec4,
    /// The size of a point in samples, if a vertex shader sets it.
    pub point_size: Option<f32>,
}

/// What a program does. Most of these flags rule out one of the pipeline's optimisations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProgramFlags {
    /// It has a vertex shader.
    pub moves_vertices: bool,
    /// The mesh's positions are already in OpenGL's clip space, so the camera has no effect.
    pub is_in_clip_space: bool,
    /// It may draw a mesh outside its bounding box, or at another depth, so boxes cannot be culled.
    pub ignores_bounds: bool,
    /// It may discard a fragment or change its depth, so it must run before the depth is written.
    pub needs_late_depth_test: bool,
    pub writes_depth: bool,
    /// It computes colours. Otherwise the built-in lighting does.
    pub computes_colors: bool,
    /// Its colours are the numbers that a WebGL canvas would store, rather than linear light.
    pub is_encoded: bool,
}

/// What the pixel inspector shows of one run of a fragment shader.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the viewer's inspector reads it"))]
pub(crate) struct FragmentReport {
    /// The inputs and outputs, by name.
    pub values: Vec<(String, Vec<f64>)>,
    /// The undefined behaviour that the shader met, if any.
    pub hazard: Option<String>,
}

/// Stages that replace the built-in ones.
pub(crate) trait UserProgram: Sync {
    fn flags(&self) -> ProgramFlags;

    /// The vertex stage: returns the three vertices of each primitive in clip space.
    fn shade_vertices(&self, context: Context, primitives: &[PrimitiveId]) -> Vec<[ClipVertex; 3]> {
        transform_vertices(context, primitives)
    }

    /// Returns the depth of each fragment, or `None` for one that the program discards.
    fn fragment_depths(
        &self,
        _context: Context,
        _triangles: &[ScreenTriangle],
        fragments: &[Fragment],
    ) -> Vec<Option<f32>> {
        fragments.iter().map(|fragment| Some(fragment.depth)).collect()
    }

    /// The fragment stage: appends the colour of each fragment to `colors`.
    fn shade_fragments(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    );

    fn report(
        &self,
        _context: Context,
        _triangles: &[ScreenTriangle],
        _fragment: Fragment,
    ) -> FragmentReport {
        FragmentReport::default()
    }
}

/// The vertex stage of a program that has none of its own. It applies only the camera's matrices.
pub(crate) fn transform_vertices(context: Context, primitives: &[PrimitiveId]) -> Vec<[ClipVertex; 3]> {
    let transform = |&primitive: &PrimitiveId| {
        let model_to_clip = context.instance_view(primitive.instance).model_to_clip;
        let positions = context.cluster(primitive).triangle(primitive.index());
        positions.map(|position| ClipVertex { clip: model_to_clip * position.extend(1.0), point_size: None })
    };
    primitives.iter().map(transform).collect()
}
