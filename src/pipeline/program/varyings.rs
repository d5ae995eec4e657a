//! The inputs of the fragment shader: the varyings, which are interpolated from the vertex shader's
//! outputs, and built-in variables such as `gl_FragCoord`.

use glam::{IVec2, Vec2, Vec3A};

use super::fragment::FragmentStage;
use super::vertex;
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{Fragment, PrimitiveId, ScreenTriangle, edge_function};
use crate::pipeline::lines::point_size;
use crate::pipeline::setup::ClipVertex;

/// What the vertex shader has made of the primitives of some fragments.
pub(super) struct ShadedPrimitives {
    ids: Vec<PrimitiveId>,
    /// The bits of each scalar, for each vertex of each primitive. It is empty if none is read.
    varyings: Vec<u32>,
    /// The vertices of each primitive. It is empty unless there are lines or points.
    vertices: Vec<[ClipVertex; 3]>,
}

impl ShadedPrimitives {
    pub fn new(
        stage: FragmentStage,
        ids: Vec<PrimitiveId>,
        with_varyings: bool,
        with_vertices: bool,
    ) -> Self {
        let FragmentStage { context, binding, .. } = stage;
        Self {
            varyings: if with_varyings { vertex::varyings(context, binding, &ids) } else { Vec::new() },
            vertices: if with_vertices { vertex::clip_positions(context, binding, &ids) } else { Vec::new() },
            ids,
        }
    }
}

/// Some invocations of the fragment shader: their fragments, and for each the index of its primitive
/// among the [`ShadedPrimitives`].
#[derive(Clone, Copy)]
pub(super) struct Invocations<'a> {
    pub fragments: &'a [Fragment],
    pub primitives: &'a [usize],
}

impl Invocations<'_> {
    pub fn split_at(self, count: usize) -> (Self, Self) {
        (
            Self { fragments: &self.fragments[..count], primitives: &self.primitives[..count] },
            Self { fragments: &self.fragments[count..], primitives: &self.primitives[count..] },
        )
    }

    /// Writes the bits that `value` gives for each invocation into its lane of `register`.
    #[inline(always)]
    fn fill(self, register: &mut [u32], value: impl Fn(&Fragment, usize) -> u32) {
        for ((bits, fragment), &primitive) in register.iter_mut().zip(self.fragments).zip(self.primitives) {
            *bits = value(fragment, primitive);
        }
    }
}

impl FragmentStage<'_> {
    /// Computes the scalar input number `input` for each invocation.
    pub fn load_input(
        self,
        input: usize,
        primitives: &ShadedPrimitives,
        invocations: Invocations,
        register: &mut [u32],
    ) {
        let view = self.context.view;
        let port = self.binding.linked.varying_at(input);
        let component = input - port.offset;
        let stride = self.binding.linked.interpolants.outputs.len();
        let varying =
            |primitive: usize, vertex: usize| primitives.varyings[(primitive * 3 + vertex) * stride + input];
        match (port.name.as_str(), component) {
            ("gl_FragCoord", 0) => invocations.fill(register, |fragment, _| in_samples(fragment).x.to_bits()),
            // In OpenGL, y points up and the depth runs from 0 to 1.
            ("gl_FragCoord", 1) => {
                invocations.fill(register, |fragment, _| {
                    (view.grid.height as f32 - in_samples(fragment).y).to_bits()
                });
            }
            ("gl_FragCoord", 2) => {
                invocations.fill(register, |fragment, _| (fragment.depth - view.format.range()[0]).to_bits());
            }
            ("gl_FragCoord", _) => invocations.fill(register, |fragment, primitive| {
                let inverse_w = match self.triangle_of(fragment) {
                    Some(triangle) => inverse_w(triangle, fragment.position),
                    None => {
                        let ws = primitives.vertices[primitive].map(|vertex| vertex.clip.w);
                        interpolate_varying(ws, fragment.barycentric).recip()
                    }
                };
                inverse_w.to_bits()
            }),
            ("gl_FrontFacing", _) => invocations.fill(register, |fragment, primitive| {
                let instance = self.context.instance_view(primitives.ids[primitive].instance);
                let is_front = self.triangle_of(fragment).is_none_or(|triangle| {
                    let [a, b, c] = triangle.corners;
                    instance.is_front(edge_function(a, b, c) < 0)
                });
                if is_front { u32::MAX } else { 0 }
            }),
            ("gl_PointCoord", _) => {
                let default_size = point_size(self.context) as f32;
                invocations.fill(register, |fragment, primitive| {
                    if self.triangle_of(fragment).is_some() {
                        return 0;
                    }
                    let point = primitives.vertices[primitive][fragment.barycentric.max_position()];
                    let ndc = Vec2::new(point.clip.x, -point.clip.y) / point.clip.w;
                    let offset = in_samples(fragment) - (ndc * 0.5 + 0.5) * view.grid.size();
                    (offset[component] / point.point_size.unwrap_or(default_size) + 0.5).to_bits()
                });
            }
            // A `flat` varying comes from the provoking vertex, which is the last one.
            _ if port.is_flat => invocations.fill(register, |_, primitive| varying(primitive, 2)),
            _ => invocations.fill(register, |fragment, primitive| {
                let values = [0, 1, 2].map(|vertex| f32::from_bits(varying(primitive, vertex)));
                interpolate_varying(values, fragment.barycentric).to_bits()
            }),
        }
    }

    /// Returns `None` for a fragment of a line or a point.
    #[inline]
    fn triangle_of(&self, fragment: &Fragment) -> Option<&ScreenTriangle> {
        self.triangles.get(fragment.triangle as usize)
    }
}

/// A fragment's position on the screen, in samples.
#[inline]
fn in_samples(fragment: &Fragment) -> Vec2 {
    fragment.position.as_vec2() / SUBPIXELS as f32
}

/// Barycentric interpolation, written with differences so that a value which all three vertices share
/// comes out exactly.
#[inline]
fn interpolate_varying([a, b, c]: [f32; 3], barycentric: Vec3A) -> f32 {
    a + (b - a) * barycentric.y + (c - a) * barycentric.z
}

/// 1/w at a point. It varies linearly across the screen, so it needs no correction for perspective.
fn inverse_w(triangle: &ScreenTriangle, position: IVec2) -> f32 {
    let [a, b, c] = triangle.corners;
    let areas = Vec3A::new(0.0, edge_function(c, a, position) as f32, edge_function(a, b, position) as f32);
    interpolate_varying(triangle.inverse_ws.to_array(), areas / edge_function(a, b, c) as f32)
}
