//! The parts of glTF's JSON that describe materials. The names are those of the specification.

use serde::Deserialize;

use crate::import::gltf::schema::objects;

objects! {
    Material {
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureInfo>,
        occlusion_texture: Option<TextureInfo>,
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
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<serde_json::Value>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive: EmissiveStrength,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
        #[serde(rename = "KHR_materials_ior")]
        ior: IndexOfRefraction,
        #[serde(rename = "KHR_materials_specular")]
        specular: Specular,
    }
    SpecularGlossiness {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureInfo>,
        specular_factor: Option<[f32; 3]>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureInfo>,
    }
    Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureInfo>,
    }
    IndexOfRefraction {
        ior: Option<f32>,
    }
    Specular {
        specular_factor: Option<f32>,
        specular_color_factor: Option<[f32; 3]>,
    }
    EmissiveStrength {
        emissive_strength: Option<f32>,
    }
    TextureInfo {
        index: usize,
        tex_coord: usize,
        /// Only a normal texture has this.
        scale: Option<f32>,
        /// Only an occlusion texture has this.
        strength: Option<f32>,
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
        mag_filter: Option<u32>,
        min_filter: Option<u32>,
        wrap_s: u32,
        wrap_t: u32,
    }
}

impl Material {
    pub fn base_color_texture(&self) -> Option<&TextureInfo> {
        match &self.extensions.specular_glossiness {
            Some(glossy) => glossy.diffuse_texture.as_ref(),
            None => self.pbr_metallic_roughness.base_color_texture.as_ref(),
        }
    }

    /// The specular-glossiness texture or the metallic-roughness texture, whichever applies.
    pub fn reflection_texture(&self) -> Option<&TextureInfo> {
        match &self.extensions.specular_glossiness {
            Some(glossy) => glossy.specular_glossiness_texture.as_ref(),
            None => self.pbr_metallic_roughness.metallic_roughness_texture.as_ref(),
        }
    }

    /// The textures that the material is drawn with, the most important first.
    pub fn textures(&self) -> impl Iterator<Item = &TextureInfo> {
        let all = [
            self.base_color_texture(),
            self.emissive_texture.as_ref(),
            self.reflection_texture(),
            self.normal_texture.as_ref(),
            self.occlusion_texture.as_ref(),
            self.extensions.transmission.transmission_texture.as_ref(),
        ];
        let used = if self.extensions.unlit.is_some() { 1 } else { all.len() };
        all.into_iter().take(used).flatten()
    }
}

impl TextureInfo {
    /// The set of texture coordinates that the texture uses: the `n` in `TEXCOORD_n`.
    pub fn uv_set(&self) -> usize {
        self.extensions.transform.tex_coord.unwrap_or(self.tex_coord)
    }
}
