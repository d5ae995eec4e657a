//! Completes an [observer's](super::setup::observer) records once a frame has been drawn.
//!
//! The pixel inspector shows the colour of every fragment at a sample. Those that lost the depth test
//! were never shaded, so the shader is run for them here.

use glam::IVec2;

use super::base::NO_TRIANGLE;
use super::setup::Observer;
use super::setup::observer::{FragmentRecord, VertexRecord};
use super::shade::{ForwardShader, ShadingInputs};
use crate::color::{Srgb, to_bytes};

pub(super) fn complete_observations(observer: &Observer, inputs: ShadingInputs) {
    record_lines(observer, inputs);
    let observations = &mut *observer.observations();
    observations.view = Some(inputs.context.view.clone());
    observations.triangles = inputs.triangles.to_vec();
    observations.order.extend(&inputs.visibility.transparent);
    let mut shader = ForwardShader::default();
    for record in &mut observations.fragments {
        complete_record(record, &mut shader, inputs);
    }
}

/// Records the lines and points at the watched samples.
fn record_lines(observer: &Observer, inputs: ShadingInputs) {
    let (min, max) = observer.samples.corners();
    for row in min.y..max.y {
        for column in min.x..max.x {
            let sample = IVec2::new(column, row);
            if let Some(line) = inputs.line_samples.get(inputs.context.view.grid.index(sample))
                && line.coverage > 0.0
            {
                observer.record_fragment(line.fragment(sample), true);
            }
        }
    }
}

fn complete_record(record: &mut FragmentRecord, shader: &mut ForwardShader, inputs: ShadingInputs) {
    let ShadingInputs { context, visibility, .. } = inputs;
    let fragment = record.fragment;
    let primitive = fragment.primitive;

    let mut colors = Vec::new();
    shader.shade(inputs, &[fragment], &mut colors);
    let [r, g, b, _] =
        if context.is_encoded() { to_bytes(colors[0]) } else { Srgb::tables().encode_rgba(colors[0]) };
    record.color = [r, g, b];

    // Lines and transparent triangles are laid over the visibility buffer, and are not stored in it.
    let is_laid_over =
        fragment.triangle == NO_TRIANGLE || visibility.transparent.contains(&fragment.triangle);
    let is_nearest = visibility.triangle_ids[context.view.grid.index(record.sample)] == fragment.triangle;
    record.is_shown = record.has_passed && (is_laid_over || is_nearest);

    let instance = context.instance_view(primitive.instance);
    record.vertices = context.cluster(primitive).triangle(primitive.index()).map(|model| VertexRecord {
        model,
        view: instance.model_to_view.transform_point3(model),
        clip: instance.model_to_clip * model.extend(1.0),
    });
    if let Some(program) = context.program_of(primitive.instance) {
        let shaded = program.shade_vertices(context, &[primitive])[0];
        for (vertex, shaded) in record.vertices.iter_mut().zip(shaded) {
            vertex.clip = shaded.clip;
        }
        record.report = program.report(context, inputs.triangles, fragment);
    }
}
