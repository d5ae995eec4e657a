//! Running the vertex shader.
//!
//! It is compiled twice. The code for `gl_Position` runs for every vertex. The code for the varyings
//! runs later, and only for the primitives that have turned out to be visible.

use glam::Vec4;

use super::Binding;
use super::binding::{AttributeComponent, KernelKind};
use super::inputs::to_bits;
use crate::glsl::run::{Interpreter, Kernel, WIDTH};
use crate::pipeline::base::PrimitiveId;
use crate::pipeline::setup::{ClipVertex, Context, transform_vertices};

/// The vertices of this many primitives fill the lanes of one run.
const PRIMITIVES_PER_RUN: usize = WIDTH / 3;
const LARGEST_POINT: f32 = 256.0;

/// The vertices of each primitive in clip space, by the user's vertex shader if there is one.
pub(super) fn clip_positions(
    context: Context,
    binding: &Binding,
    primitives: &[PrimitiveId],
) -> Vec<[ClipVertex; 3]> {
    if !binding.flags.moves_vertices {
        return transform_vertices(context, primitives);
    }
    let kernel = &binding.linked.position;
    let from_gl = context.view.gl_clip_to_clip().as_mat4();
    // The kernel's outputs are the four components of `gl_Position`, and then `gl_PointSize`.
    let to_vertex = |outputs: &[u32]| {
        let [x, y, z, w] = [0, 1, 2, 3].map(|component| f32::from_bits(outputs[component]));
        let point_size = outputs.get(4).filter(|_| binding.linked.writes_point_size).map(|&bits| {
            let size = f32::from_bits(bits);
            let pixels = if size > 1.0 { size.min(LARGEST_POINT) } else { 1.0 };
            pixels * context.view.grid.scale as f32
        });
        ClipVertex { clip: Vec4::new(x, y, z * from_gl.z_axis.z + w * from_gl.w_axis.z, w), point_size }
    };
    let outputs = run(context, binding, (KernelKind::Position, kernel), primitives);
    let stride = kernel.outputs.len();
    let to_primitive =
        |outputs: &[u32]| [0, 1, 2].map(|vertex| to_vertex(&outputs[vertex * stride..][..stride]));
    outputs.chunks(3 * stride).map(to_primitive).collect()
}

/// The varyings of the three vertices of each primitive, one after the other.
pub(super) fn varyings(context: Context, binding: &Binding, primitives: &[PrimitiveId]) -> Vec<u32> {
    run(context, binding, (KernelKind::Varyings, &binding.linked.interpolants), primitives)
}

/// The outputs of `kernel` for the three vertices of each primitive, one after the other.
fn run(
    context: Context,
    binding: &Binding,
    (kind, kernel): (KernelKind, &Kernel),
    primitives: &[PrimitiveId],
) -> Vec<u32> {
    let mut outputs = Vec::with_capacity(primitives.len() * 3 * kernel.outputs.len());
    let draw_calls =
        primitives.chunk_by(|&a, &b| binding.draw_call(context, a) == binding.draw_call(context, b));
    for batch in draw_calls.flat_map(|draw_call| draw_call.chunks(PRIMITIVES_PER_RUN)) {
        let load = |interpreter: &mut Interpreter| {
            for &(input, register) in &kernel.inputs {
                load_attribute(
                    context,
                    binding.attributes[input],
                    batch,
                    &mut interpreter.registers[register].0,
                );
            }
        };
        let read = |interpreter: &Interpreter| {
            for lane in 0..batch.len() * 3 {
                outputs
                    .extend(kernel.outputs.iter().map(|&register| interpreter.registers[register].0[lane]));
            }
        };
        binding.run(context, (kind, kernel), binding.draw_call(context, batch[0]), load, read);
    }
    outputs
}

/// Fills a register with one component of an attribute, in a lane for each vertex.
fn load_attribute(
    context: Context,
    input: AttributeComponent,
    primitives: &[PrimitiveId],
    lanes: &mut [u32; WIDTH],
) {
    let AttributeComponent { attribute, component, ty } = input;
    let scalar = ty.scalar();
    for (&primitive, lanes) in primitives.iter().zip(lanes.as_chunks_mut::<3>().0) {
        let cluster = context.cluster(primitive);
        for (corner, lane) in lanes.iter_mut().enumerate() {
            let value = match attribute {
                Some(attribute) => attribute.component(cluster, primitive, corner, component),
                // As in WebGL, an attribute without data is (0, 0, 0, 1).
                None => f64::from(component == 3),
            };
            *lane = to_bits(value, scalar);
        }
    }
    // Spare lanes repeat a real vertex, so that they never keep a loop going.
    let first = lanes[0];
    lanes[primitives.len() * 3..].fill(first);
}
