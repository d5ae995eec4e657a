//! Deferred shading: first describe the surface at each sample, then add the lights one by one.
//!
//! Forward shading asks every light about every fragment. With the surfaces written down in a
//! G-buffer, each light can instead visit just the samples within its reach, so many small lights
//! cost about as much as a few large ones. The price is the buffer, and that it holds one surface
//! for each sample: see-through ones are still shaded forward.

use std::ops::Range;

use glam::{Vec3, Vec3A, Vec4};

use super::interpolate::{Corners, Fragment, mix};
use super::lighting::{Surface, albedo};
use super::shade::Inputs;
use super::triangle::SampleRect;
use super::{Show, show};
use crate::simd::{LANES, Rows, Vectors, dispatch};

/// Sixteen samples in a row, with four floats for each in every target.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Targets {
    /// In view space, with the shininess.
    position: Rows,
    /// With the share of the main light that is not in shadow.
    normal: Rows,
    diffuse: Rows,
    specular: Rows,
    /// What the lights have added up to, with the coverage.
    light: Rows,
    /// The least and the greatest z, if any sample is in use.
    extent: Option<[f32; 2]>,
}

/// The G-buffer of one band.
#[derive(Default)]
pub(crate) struct GBuffer {
    blocks: Vec<Targets>,
    columns: Range<usize>,
    rows: Range<usize>,
    /// Blocks in a row.
    stride: usize,
}

impl GBuffer {
    pub fn reset(&mut self, columns: Range<usize>, rows: Range<usize>) {
        self.stride = columns.len().div_ceil(LANES);
        self.blocks.clear();
        self.blocks.resize(self.stride * rows.len(), Targets::default());
        (self.columns, self.rows) = (columns, rows);
    }

    /// The geometry pass.
    pub fn write(&mut self, inputs: Inputs, fragments: &[Fragment]) {
        for run in fragments.chunk_by(|a, b| a.source == b.source) {
            let corners = Corners::fetch(inputs.context, run[0].source);
            let material = corners.material;
            for fragment in run {
                let base =
                    corners.base_color(fragment, inputs.triangles, inputs.context.settings).with_w(0.0);
                let position = mix(corners.positions, fragment.weights);
                let normal = mix(corners.normals.unwrap_or_default(), fragment.weights);
                let sunlit = inputs.shadow.map_or(1.0, |shadow| shadow.visibility(position, normal));
                let [diffuse, specular, glow] = match material.is_unlit {
                    true => [Vec4::ZERO, Vec4::ZERO, base],
                    false => [
                        albedo(base).extend(0.0),
                        material.specular.extend(0.0),
                        material.emissive.extend(0.0),
                    ],
                };
                for slot in fragment.slots(self.columns.len()) {
                    let (row, column) = (slot / self.columns.len(), slot % self.columns.len());
                    let (block, lane) =
                        (&mut self.blocks[row * self.stride + column / LANES], column % LANES);
                    block.position[lane] = position.extend(material.shininess).into();
                    block.normal[lane] = normal.extend(sunlit).into();
                    (block.diffuse[lane], block.specular[lane]) = (diffuse.into(), specular.into());
                    block.light[lane] = glow.with_w(1.0).into();
                    let [least, most] = block.extent.unwrap_or([position.z; 2]);
                    block.extent = Some([least.min(position.z), most.max(position.z)]);
                }
            }
        }
    }

    /// A pass for each light, over the samples in its entry of `reaches`. Returns how many that makes.
    pub fn light(&mut self, inputs: Inputs, reaches: &[SampleRect]) -> u64 {
        let (rig, mut lit) = (inputs.rig, 0);
        dispatch!(inputs.context.lanes, simd => for (index, (lamp, reach)) in rig.lamps.iter().zip(reaches).enumerate() {
            let offset = |column: u16| usize::from(column).clamp(self.columns.start, self.columns.end) - self.columns.start;
            let blocks = offset(reach.left) / LANES..offset(reach.right).div_ceil(LANES);
            let range = if lamp.kind == crate::LightKind::Directional { f32::INFINITY } else { lamp.range };
            for row in usize::from(reach.top).max(self.rows.start)..usize::from(reach.bottom).min(self.rows.end) {
                for block in &mut self.blocks[(row - self.rows.start) * self.stride..][blocks.clone()] {
                    if block.extent.is_none_or(|[least, most]| lamp.position.z + range < least || lamp.position.z - range > most) {
                        continue;
                    }
                    let surface = Surface::new(simd, &block.position, &block.normal, rig);
                    let (diffuse, specular) = (Vectors::from_rows(simd, &block.diffuse).0, Vectors::from_rows(simd, &block.specular).0);
                    let (mut light, coverage) = Vectors::from_rows(simd, &block.light);
                    let (scattered, mirrored) = surface.shine(simd, lamp);
                    let mut added = (diffuse * scattered + specular * mirrored).tinted(Vectors::splat(simd, lamp.color));
                    // The main light reaches every sample, so its pass brings the ambient light too.
                    if index == 0 {
                        added = added * Vectors::from_rows(simd, &block.normal).1 + diffuse.tinted(surface.ambient(simd, rig));
                    }
                    light = light + added;
                    block.light = light.to_rows(coverage);
                    lit += LANES as u64;
                }
            }
        });
        lit
    }

    /// The lit colour of a fragment that was written, or what one target holds for it.
    pub fn read(&self, inputs: Inputs, fragment: &Fragment) -> Vec4 {
        let slot = fragment.slots(self.columns.len()).next().unwrap_or(0);
        let (row, column) = (slot / self.columns.len(), slot % self.columns.len());
        let (block, lane) = (&self.blocks[row * self.stride + column / LANES], column % LANES);
        let vector = |target: &Rows| Vec3::from_slice(&target[lane]);
        let view = inputs.context.view;
        let color = match inputs.context.settings.show {
            Show::Position => {
                let center = view.world_to_view.transform_point3(view.scene_center).as_vec3();
                show::signed((vector(&block.position) - center) / (view.scene_radius / view.unit) as f32)
            }
            Show::Normal => show::normal(Vec3A::from(vector(&block.normal))),
            Show::Diffuse => vector(&block.diffuse),
            Show::Specular => vector(&block.specular),
            _ => vector(&block.light),
        };
        color.extend(1.0)
    }
}
