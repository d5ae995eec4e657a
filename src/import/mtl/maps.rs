//! The statements of an MTL file that name textures, such as `map_Kd -s 2 2 wood.png`.

use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};

use crate::import::loader::Loader;
use crate::import::number::float;
use crate::import::text::{self, Tokens};
use crate::scene::material::{DataTexture, Map, Mapping, Maps, NormalMap, OpacityMap};
use crate::scene::{Alpha, Material, Texture, Wrap};

const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;
const ALPHA: usize = 3;

/// The texture statements of one material.
#[derive(Default)]
pub(super) struct MapStatements {
    pub diffuse: Option<MapStatement>,
    opacity: Option<MapStatement>,
    emissive: Option<MapStatement>,
    normal: Option<MapStatement>,
    bump: Option<MapStatement>,
}

pub(super) struct MapStatement {
    file: String,
    line: usize,
    mapping: Mapping,
    bump_multiplier: f32,
    /// The channel that holds a single number such as the opacity, if the statement names one.
    channel: Option<usize>,
}

impl MapStatements {
    /// Records a statement if it names a texture that can be used. `keyword` is in lower case.
    pub fn add(&mut self, keyword: &[u8], arguments: Tokens, line: usize) {
        let slot = match keyword {
            b"map_kd" => &mut self.diffuse,
            b"map_d" => &mut self.opacity,
            b"map_ke" => &mut self.emissive,
            b"norm" | b"map_kn" | b"map_norm" => &mut self.normal,
            b"bump" | b"map_bump" => &mut self.bump,
            _ => return,
        };
        if let Some(statement) = MapStatement::parse(arguments, line) {
            *slot = Some(statement);
        }
    }

    /// The names of the files that [`Self::load_diffuse`] and [`Self::apply`] load.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        let normal = self.normal.as_ref().or(self.bump.as_ref());
        let statements = [self.diffuse.as_ref(), self.opacity.as_ref(), self.emissive.as_ref(), normal];
        statements.into_iter().flatten().map(|statement| statement.file.as_str())
    }

    pub fn load_diffuse(&self, loader: &mut Loader, library: &Path) -> Option<Map<Texture>> {
        self.diffuse.as_ref()?.load_colors(loader, library)
    }

    /// Gives `material` the other maps. Its diffuse texture must already be loaded.
    pub fn apply(&self, loader: &mut Loader, library: &Path, material: &mut Material) {
        let maps = Maps {
            emissive: self.emissive.as_ref().and_then(|statement| statement.load_colors(loader, library)),
            normal: self.load_normal(loader, library),
            opacity: self.load_opacity(loader, library, material),
            ..Maps::default()
        };
        // As with `Kd`, a black `Ke` or none means that the texture gives the colour.
        if maps.emissive.is_some() && material.emissive == Vec3::ZERO {
            material.emissive = Vec3::ONE;
        }
        if self.opacity.is_some() && material.alpha == Alpha::Opaque {
            let is_translucent = maps.opacity.as_ref().is_some_and(is_translucent);
            material.alpha = if is_translucent { Alpha::Blend } else { Alpha::Test };
        }
        material.maps = maps.shared();
    }

    /// `bump` is meant for height maps, but Blender and others also write normal maps there.
    fn load_normal(&self, loader: &mut Loader, library: &Path) -> Option<NormalMap> {
        let statement = self.normal.as_ref().or(self.bump.as_ref())?;
        let map = statement.load_data(loader, library)?;
        let is_normal_map = self.normal.is_some() || looks_like_normal_map(&map.image);
        is_normal_map.then_some(NormalMap { map, scale: statement.bump_multiplier })
    }

    fn load_opacity(&self, loader: &mut Loader, library: &Path, material: &Material) -> Option<OpacityMap> {
        let statement = self.opacity.as_ref()?;
        let Map { image, mapping } = statement.load_colors(loader, library)?;
        // Cut-outs such as leaves usually repeat the colour texture here, whose alpha is applied anyway.
        let repeats_diffuse = material.texture.as_ref().is_some_and(|diffuse| Arc::ptr_eq(diffuse, &image));
        if repeats_diffuse && statement.channel.is_none_or(|channel| channel == ALPHA) {
            return None;
        }
        let image = loader.data_textures.get(image);
        let has_alpha = || image.levels[0].texels.iter().any(|texel| texel[ALPHA] < u8::MAX);
        let channel = statement.channel.unwrap_or_else(|| if has_alpha() { ALPHA } else { GREEN });
        Some(OpacityMap { map: Map { image, mapping }, channel })
    }
}

/// Whether most texels are unit vectors that point out of the surface. A height map is grey instead.
fn looks_like_normal_map(image: &DataTexture) -> bool {
    let is_normal = |texel: &&[u8; 4]| {
        let vector = Vec3::from([RED, GREEN, BLUE].map(|channel| f32::from(texel[channel]))) / 127.5 - 1.0;
        let is_grey = vector.max_element() - vector.min_element() < 0.2;
        !is_grey && vector.z > 0.3 && (0.8..1.2).contains(&vector.length())
    };
    // A few thousand texels are enough to tell.
    let texels = &image.levels[0].texels;
    let chosen = texels.iter().step_by(texels.len() / 4001 + 1);
    chosen.clone().filter(is_normal).count() * 2 > chosen.count()
}

/// Whether much of a map is partly transparent, as for smoke or frosted glass. A cut-out is only partly
/// transparent along its edges, and is better drawn with the alpha test, which needs no sorting.
fn is_translucent(opacity: &OpacityMap) -> bool {
    let values = || opacity.map.image.levels[0].texels.iter().map(|texel| texel[opacity.channel]);
    let partial = values().filter(|value| (16..240).contains(value)).count();
    let solid = values().filter(|&value| value >= 240).count();
    partial > solid
}

impl MapStatement {
    /// Parses the options and the file name that follow the keyword. Only `-s` (scale), `-o` (offset),
    /// `-clamp`, `-bm` (bump multiplier) and `-imfchan` (channel) have an effect.
    fn parse(mut tokens: Tokens, line: usize) -> Option<Self> {
        let mut scale = Vec2::ONE;
        let mut offset = Vec2::ZERO;
        let mut wrap = Wrap::Repeat;
        let mut bump_multiplier = 1.0;
        let mut channel = None;
        loop {
            let mut ahead = tokens.clone();
            let mut buffer = [0; 16];
            let option = text::keyword(ahead.next().unwrap_or_default(), &mut buffer);
            let max_numbers = match option {
                b"-s" | b"-o" | b"-t" => 3,
                b"-mm" => 2,
                b"-bm" | b"-boost" | b"-texres" => 1,
                b"-clamp" | b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace" => 0,
                _ => break,
            };
            let numbers: Vec<f64> = ahead.clone().take(max_numbers).map_while(float).collect();
            // Skip the option's numbers or, if it has none, its single argument.
            let argument = ahead.nth(numbers.len().max(1) - 1).unwrap_or_default();
            let pair = |default: f64| Vec2::from([0, 1].map(|k| *numbers.get(k).unwrap_or(&default) as f32));
            match (option, argument) {
                (b"-s", _) => scale = pair(1.0),
                (b"-o", _) => offset = pair(0.0),
                (b"-bm", _) if pair(1.0).x.abs() < 1e3 => bump_multiplier = pair(1.0).x,
                (b"-clamp", _) if argument.eq_ignore_ascii_case(b"on") => wrap = Wrap::Clamp,
                (b"-imfchan", b"r") => channel = Some(RED),
                (b"-imfchan", b"g") => channel = Some(GREEN),
                (b"-imfchan", b"b") => channel = Some(BLUE),
                (b"-imfchan", b"m") => channel = Some(ALPHA),
                _ => {}
            }
            tokens = ahead;
        }
        let name = text::name(tokens.rest);
        // Some exporters put the bump multiplier after the name.
        let (file, trailing) = name.trim().split_once(" -bm ").unwrap_or((name.trim(), ""));
        if let Some(multiplier) = float(trailing.trim().as_bytes()).filter(|value| value.abs() < 1e3) {
            bump_multiplier = multiplier as f32;
        }
        if file.is_empty() || file.starts_with("# ") {
            return None;
        }
        let uv_transform = Affine2::from_translation(offset) * Affine2::from_scale(scale);
        let mapping = Mapping { uv_transform, wrap: [wrap; 2], ..Mapping::default() };
        Some(Self { file: file.to_owned(), line, mapping, bump_multiplier, channel })
    }

    fn load_colors(&self, loader: &mut Loader, library: &Path) -> Option<Map<Texture>> {
        let image = loader.named_texture(&self.file, Some(library), Some(self.line))?;
        Some(Map { image, mapping: self.mapping })
    }

    fn load_data(&self, loader: &mut Loader, library: &Path) -> Option<Map<DataTexture>> {
        let Map { image, mapping } = self.load_colors(loader, library)?;
        Some(Map { image: loader.data_textures.get(image), mapping })
    }
}
