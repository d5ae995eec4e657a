//! The fragment shader.
//!
//! A derivative is the difference to a neighbouring lane. So a shader that takes derivatives runs
//! on quads of 2 × 2 samples, and where a primitive covers only part of one, the other lanes are
//! helpers: they run on values from beyond its edge, and their colours are thrown away.

use glam::{IVec2, Vec2, Vec3A, Vec4};

use super::binding::Slot;
use super::feeds::from_bits;
use super::{Binding, vertices};

use crate::glsl::Hazard;
use crate::glsl::run::{Kernel, Machine, WIDTH};
use crate::pipeline::Antialias;
use crate::pipeline::custom::{Custom, Description, Placed, Powers};
use crate::pipeline::interpolate::Fragment;
use crate::pipeline::scanline::{SUBPIXELS, doubled_area};
use crate::pipeline::stroke_layer::point_size;
use crate::pipeline::triangle::{ScreenTriangle, Source};
use crate::pipeline::view::Context;

/// The colour of a sample that met undefined behaviour.
const HAZARD: Vec4 = Vec4::new(1.0, 0.0, 1.0, 1.0);

/// The fragment stage of one frame.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub context: Context<'a>,
    pub binding: &'a Binding<'a>,
    pub triangles: &'a [ScreenTriangle],
}

/// One invocation.
#[derive(Clone, Copy)]
struct Lane<'a> {
    fragment: &'a Fragment,
    /// An index into the batch's primitives.
    primitive: usize,
}

/// The invocations of one run: their fragments, and the primitive of each.
type Lanes<'a> = (&'a [Fragment], &'a [usize]);

/// Invocations in quads, with their helpers.
#[derive(Default)]
struct Quads {
    fragments: Vec<Fragment>,
    primitives: Vec<usize>,
}

/// What one invocation has computed.
#[derive(Clone, Copy)]
struct Outputs<'a> {
    registers: &'a [&'a [u32; WIDTH]],
    lane: usize,
}

impl Outputs<'_> {
    #[inline]
    fn get(self, output: usize) -> u32 {
        self.registers[output][self.lane % WIDTH]
    }
}

/// What the vertex shader made of the primitives of some fragments.
struct Primitives {
    sources: Vec<Source>,
    /// By primitive, corner and scalar.
    varyings: Vec<u32>,
    /// Only if there are lines or points.
    corners: Vec<[Placed; 3]>,
}

impl Custom for Binding<'_> {
    fn powers(&self) -> Powers {
        self.powers
    }

    fn place(&self, context: Context, sources: &[Source]) -> Vec<[Placed; 3]> {
        vertices::place(context, self, sources)
    }

    fn test(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
    ) -> Vec<Option<f32>> {
        Stage { context, binding: self, triangles }.test(fragments)
    }

    fn shade(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        Stage { context, binding: self, triangles }.shade(fragments, colors);
    }

    fn describe(&self, context: Context, triangles: &[ScreenTriangle], fragment: Fragment) -> Description {
        let stage = Stage { context, binding: self, triangles };
        if self.powers.has_no_colors { Description::default() } else { stage.describe(fragment) }
    }
}

impl Stage<'_> {
    /// The colours at one location, as the shader wrote them. `None` is a discarded fragment.
    pub fn colors(self, location: usize, fragments: &[Fragment], mut emit: impl FnMut(Option<Vec4>)) {
        let Some(Some(kernel)) = self.binding.linked.colors.get(location) else {
            return fragments.iter().for_each(|_| emit(Some(Vec4::ZERO)));
        };
        self.run((Slot::Color, kernel), fragments, |output| {
            let color = || {
                let channel = |index: usize| f32::from_bits(output.get(index));
                Vec4::new(channel(0), channel(1), channel(2), channel(3))
            };
            emit((output.get(4) == 0).then(|| if output.get(5) == 0 { color() } else { HAZARD }));
        });
    }

    /// Adds the colours of `fragments` to `colors`, as a canvas would store them.
    fn shade(self, fragments: &[Fragment], colors: &mut Vec<Vec4>) {
        self.colors(self.binding.shader.output, fragments, |color| {
            let color = color.unwrap_or_default();
            colors.push(Vec4::select(color.cmpgt(Vec4::ZERO), color, Vec4::ZERO).min(Vec4::ONE));
        });
    }

    /// The depth of each fragment, or `None` if it is discarded.
    fn test(self, fragments: &[Fragment]) -> Vec<Option<f32>> {
        let Some(kernel) = &self.binding.linked.test else {
            return fragments.iter().map(|fragment| Some(fragment.depth)).collect();
        };
        let (format, mut depths) = (self.context.view.format, Vec::with_capacity(fragments.len()));
        self.run((Slot::Test, kernel), fragments, |output| {
            let depth = match self.binding.linked.writes_depth {
                true => format.store(saturated(f32::from_bits(output.get(1))) + format.range()[0]),
                false => fragments[depths.len()].depth,
            };
            depths.push((output.get(0) == 0).then_some(depth));
        });
        depths
    }

    fn describe(self, fragment: Fragment) -> Description {
        let linked = self.binding.linked;
        let (primitives, mut hazard) = (self.primitives(vec![fragment.source], true, true), None);
        let mut values = Vec::new();
        for port in linked.varyings.iter().filter(|port| port.is_used) {
            let scalar = |input: usize| {
                let mut bits = [0];
                self.load(input, &primitives, (&[fragment], &[0]), &mut bits);
                from_bits(bits[0], &port.ty)
            };
            values
                .push((port.name.clone(), (port.offset..port.offset + port.ty.size()).map(scalar).collect()));
        }
        for (location, kernel) in linked.colors.iter().enumerate() {
            let Some(kernel) = kernel else { continue };
            self.run((Slot::Color, kernel), &[fragment], |output| {
                let name =
                    if output.get(4) == 0 { format!("output {location}") } else { "discarded".to_owned() };
                values
                    .push((name, (0..4).map(|channel| f32::from_bits(output.get(channel)).into()).collect()));
                hazard = hazard.or(Hazard::from_code(output.get(5)));
            });
        }
        (values, hazard.map(|(hazard, span)| format!("line {}: {}", span.line, crate::Choice::name(hazard))))
    }

    /// Calls `emit` for each fragment in turn.
    fn run(self, (slot, kernel): (Slot, &Kernel), fragments: &[Fragment], mut emit: impl FnMut(Outputs)) {
        let Self { context, binding, .. } = self;
        let (mut sources, mut owners) = (Vec::new(), Vec::with_capacity(fragments.len()));
        for run in fragments.chunk_by(|a, b| a.source == b.source) {
            let recent = sources.iter().rev().take(8).position(|&source| source == run[0].source);
            sources.extend(recent.is_none().then_some(run[0].source));
            owners.resize(owners.len() + run.len(), sources.len() - 1 - recent.unwrap_or(0));
        }
        let reads_varyings =
            kernel.inputs.iter().any(|&(input, _)| !binding.linked.varying_at(input).name.starts_with("gl_"));
        let has_strokes = fragments.iter().any(|fragment| fragment.triangle as usize >= self.triangles.len());
        let primitives = self.primitives(sources, reads_varyings, has_strokes);

        let (mut waiting, mut owners) = (fragments, &owners[..]);
        let (mut quads, mut seats) = (Quads::default(), Vec::with_capacity(WIDTH));
        while let Some(&Fragment { source: first, .. }) = waiting.first() {
            let draw = binding.draw_of(context, first);
            let is_alike = |fragment: &&Fragment| {
                fragment.source == first || binding.draw_of(context, fragment.source) == draw
            };
            let alike = waiting.iter().take(WIDTH).take_while(is_alike).count();
            seats.clear();
            let lanes = if kernel.has_derivatives {
                quads.fragments.clear();
                quads.primitives.clear();
                let lanes = waiting[..alike]
                    .iter()
                    .zip(owners)
                    .map(|(fragment, &primitive)| Lane { fragment, primitive });
                seats.extend(lanes.map_while(|lane| self.seat(lane, &mut quads)));
                (&quads.fragments[..], &quads.primitives[..])
            } else {
                seats.extend(0..alike);
                (&waiting[..alike], &owners[..alike])
            };
            let load = |machine: &mut Machine| {
                for &(input, register) in &kernel.inputs {
                    let register = &mut machine.registers[register].0;
                    self.load(input, &primitives, lanes, register);
                    // Spare lanes repeat a real one, so they never keep a loop going.
                    let first = register[0];
                    register[lanes.0.len()..].fill(first);
                }
            };
            let read = |machine: &Machine| {
                let registers: Vec<_> =
                    kernel.outputs.iter().map(|&register| &machine.registers[register].0).collect();
                seats.iter().for_each(|&lane| emit(Outputs { registers: &registers, lane }));
            };
            binding.run(context, (slot, kernel), first, load, read);
            (waiting, owners) = (&waiting[seats.len()..], &owners[seats.len()..]);
        }
    }

    fn primitives(self, sources: Vec<Source>, with_varyings: bool, with_corners: bool) -> Primitives {
        let (Self { context, binding, .. }, wanted) =
            (self, |is_wanted: bool| if is_wanted { &sources[..] } else { &[] });
        Primitives {
            varyings: vertices::run(
                context,
                binding,
                (Slot::Interpolants, &binding.linked.interpolants),
                wanted(with_varyings),
            ),
            corners: vertices::place(context, binding, wanted(with_corners)),
            sources,
        }
    }

    /// Finds a fragment its lane among `quads`, unless they are full.
    #[inline(always)]
    fn seat(self, lane: Lane, Quads { fragments, primitives }: &mut Quads) -> Option<usize> {
        let (Fragment { at, source, triangle, .. }, grid) = (*lane.fragment, self.context.view.grid);
        let step = SUBPIXELS
            * if self.context.settings.antialias == Antialias::Msaa4 { grid.scale as i32 } else { 1 };
        // Quads are counted from the bottom left, as in OpenGL.
        let (right, up) = ((at.x / step) & 1, ((grid.height as i32 * SUBPIXELS - at.y) / step) & 1);
        let origin = at - IVec2::new(right, -up) * step;
        let is_its_quad =
            |quad: &[Fragment]| (quad[0].at, quad[0].triangle, quad[0].source) == (origin, triangle, source);
        let known =
            fragments.chunks(4).rposition(is_its_quad).filter(|_| (triangle as usize) < self.triangles.len());
        if known.is_none() {
            if fragments.len() == WIDTH {
                return None;
            }
            primitives.extend([lane.primitive; 4]);
            fragments.extend([[0, 0], [1, 0], [0, -1], [1, -1]].map(|offset| {
                let at = origin + IVec2::from(offset) * step;
                let weights = self
                    .triangles
                    .get(triangle as usize)
                    .map_or(lane.fragment.weights, |triangle| triangle.weights(at));
                Fragment { at, weights, ..*lane.fragment }
            }));
        }
        let index = known.map_or(fragments.len() - 4, |quad| quad * 4) + (right + 2 * up) as usize;
        fragments[index] = *lane.fragment;
        Some(index)
    }

    /// Computes one scalar input for each lane.
    fn load(self, input: usize, primitives: &Primitives, lanes: Lanes, register: &mut [u32]) {
        let (view, port) = (self.context.view, self.binding.linked.varying_at(input));
        let (component, stride) = (input - port.offset, self.binding.linked.interpolants.outputs.len());
        let varying =
            |lane: &Lane, corner: usize| primitives.varyings[(lane.primitive * 3 + corner) * stride + input];
        let screen = |lane: &Lane| lane.fragment.at.as_vec2() / SUBPIXELS as f32;
        let triangle = |lane: &Lane| self.triangles.get(lane.fragment.triangle as usize);
        match (port.name.as_str(), component) {
            ("gl_FragCoord", 0) => fill(register, lanes, |lane| screen(lane).x.to_bits()),
            ("gl_FragCoord", 1) => {
                fill(register, lanes, |lane| (view.grid.height as f32 - screen(lane).y).to_bits())
            }
            ("gl_FragCoord", 2) => {
                fill(register, lanes, |lane| (lane.fragment.depth - view.format.range()[0]).to_bits())
            }
            ("gl_FragCoord", _) => fill(register, lanes, |lane| {
                let of_stroke = || {
                    mix(primitives.corners[lane.primitive].map(|corner| corner.clip.w), lane.fragment.weights)
                        .recip()
                };
                triangle(lane)
                    .map_or_else(of_stroke, |triangle| inverse_w(triangle, lane.fragment.at))
                    .to_bits()
            }),
            ("gl_FrontFacing", _) => fill(register, lanes, |lane| {
                let placement =
                    &self.context.placements[primitives.sources[lane.primitive].instance as usize];
                let is_front = |&ScreenTriangle { corners: [a, b, c], .. }: &ScreenTriangle| {
                    placement.is_front(doubled_area(a, b, c) < 0)
                };
                u32::from(triangle(lane).is_none_or(is_front)).wrapping_neg()
            }),
            ("gl_PointCoord", _) => {
                let usual = point_size(self.context) as f32;
                fill(register, lanes, |lane| {
                    let corners = primitives.corners.get(lane.primitive).filter(|_| triangle(lane).is_none());
                    corners.map_or(0, |corners| {
                        let point = corners[lane.fragment.weights.max_position()];
                        let ndc = Vec2::new(point.clip.x, -point.clip.y) / point.clip.w;
                        let offset = screen(lane) - (ndc * 0.5 + 0.5) * view.grid.size();
                        (offset[component] / point.point_size.unwrap_or(usual) + 0.5).to_bits()
                    })
                });
            }
            // The last corner provides what is not interpolated.
            _ if port.is_flat => fill(register, lanes, |lane| varying(lane, 2)),
            _ => fill(register, lanes, |lane| {
                mix([0, 1, 2].map(|corner| f32::from_bits(varying(lane, corner))), lane.fragment.weights)
                    .to_bits()
            }),
        }
    }
}

#[inline(always)]
fn fill(register: &mut [u32], (fragments, primitives): Lanes, value: impl Fn(&Lane) -> u32) {
    for ((bits, fragment), &primitive) in register.iter_mut().zip(fragments).zip(primitives) {
        *bits = value(&Lane { fragment, primitive });
    }
}

/// Written with differences, so that a value that all corners share comes out exactly.
#[inline]
fn mix([a, b, c]: [f32; 3], weights: Vec3A) -> f32 {
    a + (b - a) * weights.y + (c - a) * weights.z
}

/// 1/w, which is linear across the screen.
fn inverse_w(triangle: &ScreenTriangle, at: IVec2) -> f32 {
    let [a, b, c] = triangle.corners;
    let areas = Vec3A::new(0.0, doubled_area(c, a, at) as f32, doubled_area(a, b, at) as f32);
    mix(triangle.inverse_ws.to_array(), areas / doubled_area(a, b, c) as f32)
}

/// Within 0 to 1, even if it was NaN.
fn saturated(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
