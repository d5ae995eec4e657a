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

use fearless_simd::mask32x16;
use glam::{Vec3, Vec3A, Vec4};

use super::blinn_phong::{ShadingPoints, albedo};
use super::lights::{Lights, ViewLight};
use super::physical::{self, MAIN_LIGHT_SHARE, PhysicalPoints, Terms};
use super::{ShadingInputs, debug_views};
use crate::pipeline::base::{Fragment, Show};
use crate::pipeline::interpolate::{Neighborhood, VertexAttributes};
use crate::scene::LightKind;
use crate::simd::{LANES, Rows, Vectors, *};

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
    /// The position in view space, and the shininess or the roughness.
    position: Rows,
    /// The normal, and the share of the main light that is not in shadow.
    normal: Rows,
    /// The diffuse colour, and the occlusion of a physically based material.
    diffuse: Rows,
    /// The specular colour. For a physically based material, it is f₀ and f₉₀.
    specular: Rows,
    /// The sum of the lights so far, and the coverage.
    light: Rows,
    /// The smallest and the largest z among the samples, if any of them is covered.
    z_range: Option<[f32; 2]>,
    /// For each lighting model, a bit for each sample that uses it.
    blinn_phong_samples: u64,
    physical_samples: u64,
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
        let settings = inputs.context.settings;
        for run in fragments.chunk_by(|a, b| a.primitive == b.primitive) {
            let vertices = VertexAttributes::fetch(inputs.context, run[0].primitive);
            let material = vertices.material;
            let is_physical = material.is_physically_based();
            for fragment in run {
                let neighborhood = Neighborhood::of(fragment, inputs.triangles, settings, material);
                let sample = vertices.sample_material(&neighborhood, settings);
                let position = vertices.position(fragment);
                let unshadowed = inputs
                    .shadow
                    .map_or(1.0, |shadow| shadow.visibility(position, vertices.normal(fragment)));
                let emissive = sample.emissive.extend(0.0);
                let [diffuse, specular, emissive] = if material.is_unlit {
                    [Vec4::ZERO, Vec4::ZERO, sample.base_color]
                } else if is_physical {
                    let colors = physical::reflectance(sample.base_color, &sample.parameters);
                    [colors.diffuse.extend(sample.occlusion), colors.f0.extend(colors.f90), emissive]
                } else {
                    [albedo(sample.base_color).extend(0.0), material.specular.extend(0.0), emissive]
                };
                let finish = if is_physical { sample.parameters.roughness } else { material.shininess };
                for slot in fragment.slots(self.columns.len()) {
                    let (block, lane) = self.locate(slot);
                    let block = &mut self.blocks[block];
                    block.position[lane] = position.extend(finish).into();
                    block.normal[lane] = sample.normal.extend(unshadowed).into();
                    block.diffuse[lane] = diffuse.into();
                    block.specular[lane] = specular.into();
                    block.light[lane] = emissive.with_w(1.0).into();
                    if is_physical {
                        block.physical_samples |= 1 << lane;
                    } else {
                        block.blinn_phong_samples |= 1 << lane;
                    }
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
            for block in &mut self.blocks {
                block.tone_map(simd);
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
                    if block.blinn_phong_samples != 0 {
                        block.add_blinn_phong_light(simd, inputs.lights, index);
                    }
                    if block.physical_samples != 0 {
                        block.add_physical_light(simd, inputs.lights, index);
                    }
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
    fn add_blinn_phong_light<S: Simd>(&mut self, simd: S, lights: &Lights, index: usize) {
        let light = &lights.all[index];
        let points = ShadingPoints::load(simd, &self.position, &self.normal, lights);
        let (diffuse_color, _) = Vectors::from_rows(simd, &self.diffuse);
        let (specular_color, _) = Vectors::from_rows(simd, &self.specular);
        let (diffuse, specular) = points.reflect(simd, light);
        let mut added = (diffuse_color * diffuse + specular_color * specular)
            .mul_components(Vectors::splat(simd, light.color));
        if index == 0 {
            // The main light's pass visits every sample, so it also brings the ambient light.
            let (_, unshadowed) = Vectors::from_rows(simd, &self.normal);
            added = added * unshadowed + diffuse_color.mul_components(points.ambient(simd, lights));
        }
        self.accumulate(simd, self.blinn_phong_samples, added);
    }

    #[inline(always)]
    fn add_physical_light<S: Simd>(&mut self, simd: S, lights: &Lights, index: usize) {
        // The environment takes the place of the studio's fill light and rim light.
        if (1..Lights::STUDIO_COUNT).contains(&index) {
            return;
        }
        let light = &lights.all[index];
        let (position, roughness) = Vectors::from_rows(simd, &self.position);
        let (normal, unshadowed) = Vectors::from_rows(simd, &self.normal);
        let (diffuse_color, occlusion) = Vectors::from_rows(simd, &self.diffuse);
        let (f0, f90) = Vectors::from_rows(simd, &self.specular);
        let points = PhysicalPoints::new(simd, position, normal, roughness, lights);

        let black = Vectors::splat(simd, Vec3::ZERO);
        let mut terms = Terms { diffuse: black, specular: black, grazing: black };
        let mut color = Vectors::splat(simd, light.color);
        if index == 0 {
            terms = points.reflect_environment(simd, lights, occlusion);
            color = color * (unshadowed * MAIN_LIGHT_SHARE);
        }
        let added = terms.plus(points.reflect(simd, light), color).times(diffuse_color, f0, f90);
        self.accumulate(simd, self.physical_samples, added);
    }

    /// Adds light to the samples whose bits are set.
    #[inline(always)]
    fn accumulate<S: Simd>(&mut self, simd: S, samples: u64, added: Vectors<S>) {
        let (sum, coverage) = Vectors::from_rows(simd, &self.light);
        self.light = sum.replace_where(mask32x16::from_bitmask(simd, samples), sum + added).to_rows(coverage);
    }

    /// Tone-maps the samples that have a physically based material, once all their light is added up.
    #[inline(always)]
    fn tone_map<S: Simd>(&mut self, simd: S) {
        if self.physical_samples != 0 {
            let (sum, coverage) = Vectors::from_rows(simd, &self.light);
            let is_physical = mask32x16::from_bitmask(simd, self.physical_samples);
            self.light = sum.replace_where(is_physical, physical::tone_map(sum)).to_rows(coverage);
        }
    }
}
