//! The parameters of a material at one point, after its maps have been applied.

use glam::{Vec3, Vec3A, Vec4};

use super::attributes::Neighborhood;
use super::texture::{self, Mipmaps};
use super::{VertexAttributes, interpolate};
use crate::pipeline::base::Settings;
use crate::scene::MetallicRoughness;
use crate::scene::material::{Map, Maps};

/// What a surface is like at one point.
#[derive(Clone, Copy)]
pub(crate) struct MaterialSample {
    pub base_color: Vec4,
    /// The normal in view space. It is not of unit length.
    pub normal: Vec3A,
    pub emissive: Vec3A,
    /// The share of the environment's light that reaches the point.
    pub occlusion: f32,
    /// These are unused if the material is a Blinn-Phong one.
    pub parameters: MetallicRoughness,
}

impl VertexAttributes<'_> {
    /// Evaluates the material at the centre of a neighbourhood.
    #[inline(always)]
    pub fn sample_material(&self, at: &Neighborhood, settings: &Settings) -> MaterialSample {
        let mut sample = self.sample_finish(at, settings);
        sample.base_color = self.base_color_in(at, settings);
        if let Some(maps) = &self.material.maps {
            self.apply_detail_maps(maps, at, settings, &mut sample);
        }
        sample
    }

    /// Evaluates only how shiny and how occluded the surface is, and leaves out the other textures.
    #[inline(always)]
    pub fn sample_finish(&self, at: &Neighborhood, settings: &Settings) -> MaterialSample {
        let mut sample = MaterialSample {
            base_color: self.material.color,
            normal: interpolate(self.normals.unwrap_or_default(), at.center),
            emissive: self.material.emissive.into(),
            occlusion: 1.0,
            parameters: self.material.metallic_roughness.unwrap_or_default(),
        };
        if let Some(maps) = &self.material.maps {
            self.apply_finish_maps(maps, at, settings, &mut sample);
        }
        sample
    }

    fn apply_finish_maps(
        &self,
        maps: &Maps,
        at: &Neighborhood,
        settings: &Settings,
        sample: &mut MaterialSample,
    ) {
        let parameters = &mut sample.parameters;
        let mut packed = None;
        if let Some(map) = &maps.metallic_roughness {
            let texel = self.read(map, at, settings);
            parameters.roughness *= texel.y;
            parameters.metallic *= texel.z;
            packed = Some((map, texel));
        }
        if let Some(occlusion) = &maps.occlusion {
            // Occlusion is often packed into the same image as roughness, which saves a read.
            let texel = match packed {
                Some((map, texel)) if map.is_same_as(&occlusion.map) => texel,
                _ => self.read(&occlusion.map, at, settings),
            };
            sample.occlusion = 1.0 + occlusion.strength * (texel.x - 1.0);
        }
        if let Some(map) = &maps.specular_glossiness {
            let texel = self.read(map, at, settings);
            parameters.dielectric_f0 *= texel.truncate();
            parameters.roughness = 1.0 - (1.0 - parameters.roughness) * texel.w;
        }
    }

    fn apply_detail_maps(
        &self,
        maps: &Maps,
        at: &Neighborhood,
        settings: &Settings,
        sample: &mut MaterialSample,
    ) {
        if let Some(map) = &maps.transmission {
            sample.parameters.transmission *= self.read(map, at, settings).x;
        }
        if let Some(map) = &maps.emissive {
            sample.emissive *= Vec3A::from_vec4(self.read(map, at, settings));
        }
        if let Some(normal) = &maps.normal
            && let Some(tangents) = &self.tangents
        {
            let unpacked = self.read(&normal.map, at, settings).truncate() * 2.0 - 1.0;
            let in_tangent_space = unpacked * Vec3::new(normal.scale, normal.scale, 1.0);
            sample.normal = tangents.to_view(in_tangent_space, sample.normal.into()).into();
        }
    }

    /// The filtered value of a map.
    #[inline(always)]
    pub(super) fn read(&self, map: &Map<impl Mipmaps>, at: &Neighborhood, settings: &Settings) -> Vec4 {
        let mapping = &map.mapping;
        let footprint = at.footprint(self.uvs_of(mapping), mapping.uv_transform);
        texture::sample_one_level(&*map.image, mapping.wrap, mapping.filter, settings, footprint)
    }
}
