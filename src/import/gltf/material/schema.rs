//! The parts of glTF's JSON that describe materials. The names are those of the specification.

use serde::Deserialize;

use crate::import::gltf::schema::objects;

objects! {
    Material {
        pbr_metallic_roughness: MetallicRoughness,
        emissive_factor: [f32; 3],
        emissive_texture: Option<TextureInfo>,
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    MetallicRoughness {
        base_color_factor: Option<[f32; 4]>,
        base_color_texture: Option<TextureInfo>,
        roughness_factor: Option<f32>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<serde_json::Value>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive: EmissiveStrength,
    }
    SpecularGlossiness {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureInfo>,
        glossiness_factor: Option<f32>,
    }
    EmissiveStrength {
        emissive_strength: Option<f32>,
    }
    TextureInfo {
        index: usize,
        tex_coord: usize,
        extensions: TextureExtensions,
    }
    TextureExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<usize>,
    }
    Sampler {
        wrap_s: u32,
        wrap_t: u32,
    }
}
