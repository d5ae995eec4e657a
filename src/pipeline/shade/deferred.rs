//! Deferred shading: first describe the surface at each sample, and then add the lights one by one.
//!
//! Forward shading applies every light to every fragment. Once the surfaces are stored in a G-buffer,
//! each light can instead visit only the samples within its range. Many small lights then cost about
//! as much as a few large ones (Saito and Takahashi, "Comprehensible rendering of 3-D shapes", 1990,
//! introduced the G-buffer).
//!
//! The price is the memory of the buffer, and that it holds just one surface for each sample.
//! Transparent surfaces are therefore still shaded forward.

use std::ops::Range;

use glam::{Vec3, Vec3A, Vec4};

use super::blinn_phong::{ShadingPoints, albedo};
use super::lights::{Lights, ViewLight};
use super::{ShadingInputs, debug_views};
use crate::pipeline::base::{Fragment, Show};
use crate::pipeline::interpolate::VertexAttributes;
use crate::scene::LightKind;
use crate::simd::{LANES, Rows, Simd, Vectors, dispatch};

/// The G-buffer of one band.
#[derive(Default)]
pub(super) struct GBuffer {
    blocks: Vec<GBufferBlock>,
    columns: Range<usize>,
    rows: Range<usize>,
    blocks_per_row: usize,
}

/// Sixteen samples in a row. Each render target holds four floats for each of them.
#[derive(Clone, Default)]
#[repr(align(64))]
struct GBufferBlock {
    /// The position in view space, and the shininess.
    position: Rows,
    /// The normal, and the share of the main light that is not in shadow.
    normal: Rows,
    diffuse: Rows,
    specular: Rows,
    /// The sum of the lights so far, and the coverage.
    light: Rows,
    /// The smallest and the largest z among the samples, if any of them is covered.
    z_range: Option<[f32; 2]>,
}

impl GBuffer {
    pub fn reset(&mut self, columns: Range<usize>, rows: Range<usize>) {
        self.blocks_per_row = columns.len().div_ceil(LANES);
        self.blocks.clear();
        self.blocks.resize(self.blocks_per_row * rows.len(), GBufferBlock::default());
        self.columns = columns;
        self.rows = rows;
    }

    /// The block and the lane that hold a slot of the band's colour buffer.
    fn locate(&self, slot: usize) -> (usize, usize) {
        let row = slot / self.columns.len();
        let column = slot % self.columns.len();
        (row * self.blocks_per_row + column / LANES, column % LANES)
    }

    /// The geometry pass stores what the lights need to know about each fragment.
    pub fn geometry_pass(&mut self, inputs: ShadingInputs, fragments: &[Fragment]) {
        for run in fragments.chunk_by(|a, b| a.primitive == b.primitive) {
            let vertices = VertexAttributes::fetch(inputs.context, run[0].primitive);
            let material = vertices.material;
            for fragment in run {
                let base =
                    vertices.base_color(fragment, inputs.triangles, inputs.context.settings).with_w(0.0);
                let position = vertices.position(fragment);
                let normal = vertices.normal(fragment);
                let unshadowed = inputs.shadow.map_or(1.0, |shadow| shadow.visibility(position, normal));
                let [diffuse, specular, emissive] = if material.is_unlit {
                    [Vec4::ZERO, Vec4::ZERO, base]
                } else {
                    [albedo(base).extend(0.0), material.specular.extend(0.0), material.emissive.extend(0.0)]
                };
                for slot in fragment.slots(self.columns.len()) {
                    let (block, lane) = self.locate(slot);
                    let block = &mut self.blocks[block];
                    block.position[lane] = position.extend(material.shininess).into();
                    block.normal[lane] = normal.extend(unshadowed).into();
                    block.diffuse[lane] = diffuse.into();
                    block.specular[lane] = specular.into();
                    block.light[lane] = emissive.with_w(1.0).into();
                    let [min, max] = block.z_range.unwrap_or([position.z; 2]);
                    block.z_range = Some([min.min(position.z), max.max(position.z)]);
                }
            }
        }
    }

    /// Makes a pass for each light, over the samples that it can reach. Returns how often a light was
    /// applied to a sample.
    pub fn light_passes(&mut self, inputs: ShadingInputs) -> u64 {
        dispatch!(inputs.context.simd_level, simd => {
            let mut light_runs = 0;
            for index in 0..inputs.lights.all.len() {
                light_runs += self.light_pass(simd, inputs, index);
            }
            light_runs
        })
    }

    #[inline(always)]
    fn light_pass<S: Simd>(&mut self, simd: S, inputs: ShadingInputs, index: usize) -> u64 {
        let light = &inputs.lights.all[index];
        let bounds = inputs.light_bounds[index];
        let offset = |column: u16| {
            usize::from(column).clamp(self.columns.start, self.columns.end) - self.columns.start
        };
        let blocks = offset(bounds.left) / LANES..offset(bounds.right).div_ceil(LANES);
        let rows =
            usize::from(bounds.top).max(self.rows.start)..usize::from(bounds.bottom).min(self.rows.end);
        let mut light_runs = 0;
        for row in rows {
            let row_start = (row - self.rows.start) * self.blocks_per_row;
            for block in &mut self.blocks[row_start..][blocks.clone()] {
                if block.is_in_range_of(light) {
                    block.add_light(simd, inputs.lights, light, index == 0);
                    light_runs += LANES as u64;
                }
            }
        }
        light_runs
    }

    /// The lit colour of a fragment or, in the debug views of the G-buffer, what one target holds for it.
    pub fn read(&self, inputs: ShadingInputs, fragment: &Fragment) -> Vec4 {
        let (block, lane) = self.locate(fragment.slots(self.columns.len()).next().unwrap_or(0));
        let block = &self.blocks[block];
        let vector = |target: &Rows| Vec3::from_slice(&target[lane]);
        let view = inputs.context.view;
        let color = match inputs.context.settings.show {
            Show::Position => {
                let center = view.world_to_view.transform_point3(view.scene_center).as_vec3();
                let radius = (view.scene_radius / view.unit) as f32;
                debug_views::signed_color((vector(&block.position) - center) / radius)
            }
            Show::Normal => debug_views::normal_color(Vec3A::from(vector(&block.normal))),
            Show::Diffuse => vector(&block.diffuse),
            Show::Specular => vector(&block.specular),
            _ => vector(&block.light),
        };
        color.extend(1.0)
    }
}

impl GBufferBlock {
    /// Whether any sample is covered, and lies neither wholly in front of the light's range nor
    /// wholly behind it.
    #[inline(always)]
    fn is_in_range_of(&self, light: &ViewLight) -> bool {
        let Some([min, max]) = self.z_range else { return false };
        let is_out_of_range = light.position.z + light.range < min || light.position.z - light.range > max;
        light.kind == LightKind::Directional || !is_out_of_range
    }

    #[inline(always)]
    fn add_light<S: Simd>(&mut self, simd: S, lights: &Lights, light: &ViewLight, is_main_light: bool) {
        let points = ShadingPoints::load(simd, &self.position, &self.normal, lights);
        let (diffuse_color, _) = Vectors::from_rows(simd, &self.diffuse);
        let (specular_color, _) = Vectors::from_rows(simd, &self.specular);
        let (sum, coverage) = Vectors::from_rows(simd, &self.light);
        let (diffuse, specular) = points.reflect(simd, light);
        let mut added = (diffuse_color * diffuse + specular_color * specular)
            .mul_components(Vectors::splat(simd, light.color));
        if is_main_light {
            // This pass visits every sample, so it also brings the ambient light.
            let (_, unshadowed) = Vectors::from_rows(simd, &self.normal);
            added = added * unshadowed + diffuse_color.mul_components(points.ambient(simd, lights));
        }
        self.light = (sum + added).to_rows(coverage);
    }
}
