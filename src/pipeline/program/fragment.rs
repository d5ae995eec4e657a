//! Running the fragment shader.
//!
//! It is compiled into a kernel for each colour output, and into one more if it can discard a fragment
//! or write its depth. That last kernel runs during the depth test, and the others only for the
//! fragments that win it.

use glam::Vec4;

use super::Binding;
use super::binding::KernelKind;
use super::inputs::from_bits;
use super::quads::Quads;
use super::varyings::{Invocations, ShadedPrimitives};
use crate::Choice;
use crate::glsl::Hazard;
use crate::glsl::run::{Interpreter, Kernel, WIDTH};
use crate::pipeline::base::{Fragment, PrimitiveId, ScreenTriangle};
use crate::pipeline::setup::{Context, FragmentReport};

/// The colour of a sample at which the shader met undefined behaviour.
const HAZARD_COLOR: Vec4 = Vec4::new(1.0, 0.0, 1.0, 1.0);

/// The outputs of a colour kernel, after its four channels.
const COLOR_DISCARDED: usize = 4;
const COLOR_HAZARD: usize = 5;
/// The outputs of the depth kernel.
const DEPTH_DISCARDED: usize = 0;
const DEPTH_VALUE: usize = 1;

/// The fragment stage of one frame.
#[derive(Clone, Copy)]
pub(super) struct FragmentStage<'a> {
    pub context: Context<'a>,
    pub binding: &'a Binding<'a>,
    pub triangles: &'a [ScreenTriangle],
}

/// What one invocation of the shader has computed.
#[derive(Clone, Copy)]
struct Outputs<'a> {
    registers: &'a [&'a [u32; WIDTH]],
    lane: usize,
}

impl Outputs<'_> {
    #[inline]
    fn bits(self, output: usize) -> u32 {
        self.registers[output][self.lane % WIDTH]
    }

    #[inline]
    fn color(self) -> Vec4 {
        let channel = |index: usize| f32::from_bits(self.bits(index));
        Vec4::new(channel(0), channel(1), channel(2), channel(3))
    }
}

impl FragmentStage<'_> {
    /// Calls `emit` with the colour that the shader writes to one location for each fragment, or with
    /// `None` for a fragment that it discards.
    pub fn colors(self, location: usize, fragments: &[Fragment], mut emit: impl FnMut(Option<Vec4>)) {
        let Some(Some(kernel)) = self.binding.linked.colors.get(location) else {
            for _ in fragments {
                emit(Some(Vec4::ZERO));
            }
            return;
        };
        self.run((KernelKind::Color, kernel), fragments, |outputs| {
            if outputs.bits(COLOR_DISCARDED) != 0 {
                emit(None);
            } else if outputs.bits(COLOR_HAZARD) != 0 {
                emit(Some(HAZARD_COLOR));
            } else {
                emit(Some(outputs.color()));
            }
        });
    }

    /// Appends the colours of `fragments` to `colors`, limited to the range 0 to 1 as on a canvas.
    pub fn canvas_colors(self, fragments: &[Fragment], colors: &mut Vec<Vec4>) {
        self.colors(self.binding.shader.output, fragments, |color| {
            let color = color.unwrap_or_default();
            // The comparison also turns NaN into 0.
            colors.push(Vec4::select(color.cmpgt(Vec4::ZERO), color, Vec4::ZERO).min(Vec4::ONE));
        });
    }

    /// The depth of each fragment, or `None` for one that is discarded.
    pub fn depths(self, fragments: &[Fragment]) -> Vec<Option<f32>> {
        let Some(kernel) = &self.binding.linked.test else {
            return fragments.iter().map(|fragment| Some(fragment.depth)).collect();
        };
        let format = self.context.view.format;
        let mut depths = Vec::with_capacity(fragments.len());
        self.run((KernelKind::Depth, kernel), fragments, |outputs| {
            let depth = if self.binding.linked.writes_depth {
                format.store(saturate(f32::from_bits(outputs.bits(DEPTH_VALUE))) + format.range()[0])
            } else {
                fragments[depths.len()].depth
            };
            let is_kept = outputs.bits(DEPTH_DISCARDED) == 0;
            depths.push(is_kept.then_some(depth));
        });
        depths
    }

    /// Runs the shader for one fragment, and lists its inputs and outputs for the pixel inspector.
    pub fn report(self, fragment: Fragment) -> FragmentReport {
        let linked = self.binding.linked;
        let primitives = ShadedPrimitives::new(self, vec![fragment.primitive], true, true);
        let invocations = Invocations { fragments: &[fragment], primitives: &[0] };
        let mut values = Vec::new();
        for port in linked.varyings.iter().filter(|port| port.is_used) {
            let scalar = |input: usize| {
                let mut bits = [0];
                self.load_input(input, &primitives, invocations, &mut bits);
                from_bits(bits[0], &port.ty)
            };
            values
                .push((port.name.clone(), (port.offset..port.offset + port.ty.size()).map(scalar).collect()));
        }

        let mut hazard = None;
        for (location, kernel) in linked.colors.iter().enumerate() {
            let Some(kernel) = kernel else { continue };
            self.run((KernelKind::Color, kernel), &[fragment], |outputs| {
                let is_discarded = outputs.bits(COLOR_DISCARDED) != 0;
                let name = if is_discarded { "discarded".to_owned() } else { format!("output {location}") };
                values.push((name, outputs.color().as_dvec4().to_array().to_vec()));
                hazard = hazard.or(Hazard::from_code(outputs.bits(COLOR_HAZARD)));
            });
        }
        let hazard = hazard.map(|(hazard, span)| format!("line {}: {}", span.line, hazard.name()));
        FragmentReport { values, hazard }
    }

    /// Runs `kernel` for all the fragments, up to 64 at a time, and calls `emit` for each in turn.
    fn run(
        self,
        (kind, kernel): (KernelKind, &Kernel),
        fragments: &[Fragment],
        mut emit: impl FnMut(Outputs),
    ) {
        let Self { context, binding, .. } = self;
        let (ids, primitive_indices) = distinct_primitives(fragments);
        let reads_varyings =
            kernel.inputs.iter().any(|&(input, _)| !binding.linked.varying_at(input).name.starts_with("gl_"));
        let has_lines = fragments.iter().any(|fragment| fragment.triangle as usize >= self.triangles.len());
        let primitives = ShadedPrimitives::new(self, ids, reads_varyings, has_lines);

        let mut remaining = Invocations { fragments, primitives: &primitive_indices };
        let mut quads = Quads::default();
        // The lane of each fragment in the current run.
        let mut lanes = Vec::with_capacity(WIDTH);
        while let Some(first) = remaining.fragments.first() {
            // A run takes as many fragments as have the same uniforms and fit in the lanes.
            let draw_call = binding.draw_call(context, first.primitive);
            let shares_uniforms = |fragment: &&Fragment| {
                fragment.primitive == first.primitive
                    || binding.draw_call(context, fragment.primitive) == draw_call
            };
            let count = remaining.fragments.iter().take(WIDTH).take_while(shares_uniforms).count();
            let mut invocations = remaining.split_at(count).0;
            lanes.clear();
            if kernel.has_derivatives {
                invocations = quads.arrange(self, invocations, &mut lanes);
            } else {
                lanes.extend(0..count);
            }

            let load = |interpreter: &mut Interpreter| {
                for &(input, register) in &kernel.inputs {
                    let register = &mut interpreter.registers[register].0;
                    self.load_input(input, &primitives, invocations, register);
                    // Spare lanes repeat a real one, so that they never keep a loop going.
                    let first = register[0];
                    register[invocations.fragments.len()..].fill(first);
                }
            };
            let read = |interpreter: &Interpreter| {
                let registers: Vec<_> =
                    kernel.outputs.iter().map(|&register| &interpreter.registers[register].0).collect();
                for &lane in &lanes {
                    emit(Outputs { registers: &registers, lane });
                }
            };
            binding.run(context, (kind, kernel), draw_call, load, read);
            remaining = remaining.split_at(lanes.len()).1;
        }
    }
}

/// The primitives of `fragments`, and for each fragment the index of its own among them. A primitive
/// may be listed twice, because only the last few entries are searched.
fn distinct_primitives(fragments: &[Fragment]) -> (Vec<PrimitiveId>, Vec<usize>) {
    const SEARCHED: usize = 8;
    let mut ids: Vec<PrimitiveId> = Vec::new();
    let mut indices = Vec::with_capacity(fragments.len());
    for run in fragments.chunk_by(|a, b| a.primitive == b.primitive) {
        let id = run[0].primitive;
        let recent = ids.len().saturating_sub(SEARCHED)..ids.len();
        let index = recent.rev().find(|&index| ids[index] == id).unwrap_or(ids.len());
        if index == ids.len() {
            ids.push(id);
        }
        indices.resize(indices.len() + run.len(), index);
    }
    (ids, indices)
}

/// Limits a value to the range 0 to 1. NaN becomes 0.
fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
