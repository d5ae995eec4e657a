//! Converts glTF's materials, with the extensions that change their parameters.

mod maps;
pub(super) mod schema;
#[cfg(test)]
mod tests;

use glam::{Vec3, Vec4};

use super::buffers::Buffers;
use crate::import::loader::Loader;
use crate::scene::material::{Maps, NormalMap, OcclusionMap};
use crate::scene::{Alpha, Material, MetallicRoughness};
use maps::MapLoader;
pub(super) use maps::UvSets;

pub(super) fn convert(loader: &mut Loader, buffers: &Buffers, json: &schema::Material) -> Material {
    let base_color = match &json.extensions.specular_glossiness {
        Some(glossy) => glossy.diffuse_factor,
        None => json.pbr_metallic_roughness.base_color_factor,
    };
    let parameters = parameters(json);
    let strength = json.extensions.emissive.emissive_strength.unwrap_or(1.0);
    let mut material = Material {
        color: base_color.map_or(Vec4::ONE, Vec4::from),
        emissive: (Vec3::from(json.emissive_factor) * strength).clamp(Vec3::ZERO, Vec3::splat(1e6)),
        alpha: parameters.coverage_mode,
        alpha_cutoff: json.alpha_cutoff.unwrap_or(0.5),
        is_double_sided: json.double_sided,
        is_single_sided: !json.double_sided,
        is_unlit: json.extensions.unlit.is_some(),
        metallic_roughness: Some(parameters),
        ..nearest_blinn_phong(parameters.roughness)
    };

    let mut maps = MapLoader { loader, buffers, uv_sets: UvSets::of(json) };
    if let Some(map) = maps.colors(json.base_color_texture()) {
        material.texture = Some(map.image);
        material.uv_transform = map.mapping.uv_transform;
        material.wrap = map.mapping.wrap;
        material.filter = map.mapping.filter;
    }
    if !material.is_unlit {
        add_maps(&mut maps, json, &mut material);
        if material.metallic_roughness.is_some_and(|parameters| parameters.transmission > 0.0) {
            material.alpha = Alpha::Blend;
        }
    }
    material
}

/// The material of a primitive that names none. It is white if vertex colours will multiply it.
pub(super) fn default(has_vertex_colors: bool) -> Material {
    let material = if has_vertex_colors { Material::colored(Vec3::ONE) } else { Material::default() };
    Material { is_single_sided: true, ..material }
}

/// A factor that runs from 0 to 1, and is 1 if the file leaves it out.
fn factor(value: Option<f32>) -> f32 {
    value.unwrap_or(1.0).clamp(0.0, 1.0)
}

fn parameters(json: &schema::Material) -> MetallicRoughness {
    let extensions = &json.extensions;
    let coverage_mode = match json.alpha_mode.as_str() {
        "MASK" => Alpha::Test,
        "BLEND" => Alpha::Blend,
        _ => Alpha::Opaque,
    };
    // A specular-glossiness material is a dielectric whose f₀ can be any colour.
    if let Some(glossy) = &extensions.specular_glossiness {
        return MetallicRoughness {
            dielectric_f0: glossy.specular_factor.map_or(Vec3::ONE, Vec3::from).clamp(Vec3::ZERO, Vec3::ONE),
            coverage_mode,
            ..MetallicRoughness::new(0.0, 1.0 - factor(glossy.glossiness_factor))
        };
    }
    let core = &json.pbr_metallic_roughness;
    let metallic = factor(core.metallic_factor);
    // No light passes through a metal.
    let is_all_metal = metallic == 1.0 && core.metallic_roughness_texture.is_none();
    let transmission = extensions.transmission.transmission_factor.clamp(0.0, 1.0);

    // Fresnel's equations give f₀ from the index of refraction. The usual 1.5 gives 0.04.
    let ior = extensions.ior.ior.unwrap_or(1.5).clamp(0.0, 1e6);
    let amplitude = (ior - 1.0) / (ior + 1.0);
    let tint = extensions.specular.specular_color_factor.map_or(Vec3::ONE, Vec3::from);
    let specular = factor(extensions.specular.specular_factor);
    MetallicRoughness {
        metallic,
        roughness: factor(core.roughness_factor),
        dielectric_f0: (tint * amplitude * amplitude).clamp(Vec3::ZERO, Vec3::ONE) * specular,
        dielectric_f90: specular,
        transmission: if is_all_metal { 0.0 } else { transmission },
        coverage_mode,
    }
}

/// A Blinn-Phong material with a similar highlight, for callers that turn physically based shading off.
///
/// A microfacet surface with α = roughness² has a highlight about as wide as that of the Phong
/// exponent 2 / α² − 2 (Walter, Marschner, Li and Torrance, "Microfacet models for refraction
/// through rough surfaces", 2007). This uses 2 / α² + 8 and limits the roughness, so that
/// highlights are neither tiny nor spread over the whole surface.
fn nearest_blinn_phong(roughness: f32) -> Material {
    let roughness = roughness.clamp(0.25, 0.7);
    Material {
        shininess: 2.0 / (roughness * roughness * roughness * roughness) + 8.0,
        specular: Vec3::splat(0.5 - 0.6 * roughness),
        ..Material::default()
    }
}

fn add_maps(loader: &mut MapLoader, json: &schema::Material, material: &mut Material) {
    let mut maps = Maps::default();
    if let Some(glossy) = &json.extensions.specular_glossiness {
        maps.specular_glossiness = loader.colors(glossy.specular_glossiness_texture.as_ref());
    } else {
        maps.metallic_roughness =
            loader.data(json.pbr_metallic_roughness.metallic_roughness_texture.as_ref());
        maps.transmission = loader.data(json.extensions.transmission.transmission_texture.as_ref());
    }
    if let Some(info) = &json.normal_texture {
        let scale = info.scale.unwrap_or(1.0).clamp(-1e3, 1e3);
        maps.normal = loader.data(Some(info)).map(|map| NormalMap { map, scale });
    }
    if let Some(info) = &json.occlusion_texture {
        maps.occlusion =
            loader.data(Some(info)).map(|map| OcclusionMap { map, strength: factor(info.strength) });
    }
    maps.emissive = loader.colors(json.emissive_texture.as_ref());

    // The factor that goes with a map is usually 1. If the map could not be loaded, that factor alone
    // would make the whole surface glow white, or turn it into metal.
    if json.emissive_texture.is_some() && maps.emissive.is_none() {
        material.emissive = Vec3::ZERO;
    }
    let lacks_reflection_map = json.reflection_texture().is_some()
        && maps.metallic_roughness.is_none()
        && maps.specular_glossiness.is_none();
    if lacks_reflection_map && let Some(parameters) = &mut material.metallic_roughness {
        let MetallicRoughness { transmission, coverage_mode, .. } = *parameters;
        *parameters = MetallicRoughness { transmission, coverage_mode, ..MetallicRoughness::default() };
    }
    material.maps = maps.shared();
}
