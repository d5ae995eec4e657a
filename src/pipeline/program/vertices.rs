//! The vertex shader.
//!
//! It is compiled twice. The code for `gl_Position` runs for every corner. The code for the
//! varyings runs later, and only for the primitives that turn out to be visible.

use glam::{Mat4, Vec4};

use super::Binding;
use super::binding::{Slot, from_gl};
use super::feeds::to_bits;
use crate::glsl::run::{Kernel, Machine, WIDTH};
use crate::pipeline::custom::{Placed, transformed};
use crate::pipeline::triangle::Source;
use crate::pipeline::view::Context;

/// The primitives whose corners fill one run.
const PRIMITIVES: usize = WIDTH / 3;

/// The outputs of `kernel` for each of the three corners of each primitive, one after the other.
pub(super) fn run(
    context: Context,
    binding: &Binding,
    (slot, kernel): (Slot, &Kernel),
    sources: &[Source],
) -> Vec<u32> {
    let mut outputs = Vec::with_capacity(sources.len() * 3 * kernel.outputs.len());
    let draws = sources.chunk_by(|&a, &b| binding.draw_of(context, a) == binding.draw_of(context, b));
    for sources in draws.flat_map(|draw| draw.chunks(PRIMITIVES)) {
        let load = |machine: &mut Machine| {
            for &(input, register) in &kernel.inputs {
                let ((attribute, component, ty), lanes) =
                    (binding.attributes[input], &mut machine.registers[register].0);
                for (&source, lanes) in sources.iter().zip(lanes.as_chunks_mut::<3>().0) {
                    let cluster = context.cluster(source.instance, source.cluster()).0;
                    let number = |corner: usize| {
                        attribute.map_or(f64::from(component == 3), |attribute| {
                            attribute.component(cluster, source, corner, component)
                        })
                    };
                    *lanes = [0, 1, 2].map(|corner| to_bits(number(corner), ty));
                }
                // Spare lanes repeat a real corner, so they never keep a loop going.
                let first = lanes[0];
                lanes[sources.len() * 3..].fill(first);
            }
        };
        let read = |machine: &Machine| {
            for lane in 0..sources.len() * 3 {
                outputs.extend(kernel.outputs.iter().map(|&register| machine.registers[register].0[lane]));
            }
        };
        binding.run(context, (slot, kernel), sources[0], load, read);
    }
    outputs
}

/// The corners of each primitive in clip space, by the user's vertex shader if there is one.
pub(crate) fn place(context: Context, binding: &Binding, sources: &[Source]) -> Vec<[Placed; 3]> {
    if !binding.powers.moves_vertices {
        return transformed(context, sources);
    }
    let (kernel, to_clip): (_, Mat4) = (&binding.linked.position, from_gl(context.view).as_mat4());
    let corner = |outputs: &[u32]| {
        let [x, y, z, w] = [0, 1, 2, 3].map(|component| f32::from_bits(outputs[component]));
        let size =
            outputs.get(4).map(|&bits| f32::from_bits(bits)).filter(|_| binding.linked.writes_point_size);
        Placed {
            clip: Vec4::new(x, y, z * to_clip.z_axis.z + w * to_clip.w_axis.z, w),
            point_size: size
                .map(|size| if size > 1.0 { size.min(256.0) } else { 1.0 } * context.view.grid.scale as f32),
        }
    };
    let (outputs, stride) = (run(context, binding, (Slot::Position, kernel), sources), kernel.outputs.len());
    outputs
        .chunks(3 * stride)
        .map(|primitive| [0, 1, 2].map(|k| corner(&primitive[k * stride..][..stride])))
        .collect()
}
