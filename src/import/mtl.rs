//! MTL, the materials of an OBJ file.
//!
//! tobj reads a library after one pass here has put each statement into the form that tobj takes.

use std::fmt::Write;
use std::path::Path;

use glam::{Affine2, Vec2, Vec3};

use super::loader::{Faults, Loader, file_name};
use super::number::float;
use super::text::{self, Lines, Words};
use crate::color::to_linear;
use crate::printable::excerpt;
use crate::scene::{Alpha, Material, Wrap};

/// A material as a library describes it. Its texture is loaded only if it is used.
pub(super) struct Entry {
    described: tobj::Material,
    map: MapOptions,
    library: std::path::PathBuf,
}

/// What stood before the file name in `map_Kd`.
#[derive(Clone, Copy, Default)]
struct MapOptions {
    transform: Affine2,
    wrap: Wrap,
    line: usize,
}

/// The materials in the library at `path`.
pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Vec<Entry>, String> {
    let text = text::decode(loader.read_asset(path)?.into_owned());
    let mut faults = Faults::default();
    let (normal_form, maps) = normalise(&text, &mut faults);
    loader.warnings.extend(faults.warnings(&file_name(path)));
    let (materials, _) =
        tobj::load_mtl_buf(&mut normal_form.as_bytes()).map_err(|error| error.to_string())?;
    let entry = |(described, map)| Entry { described, map, library: path.to_owned() };
    Ok(materials.into_iter().zip(maps).map(entry).collect())
}

fn normalise(text: &[u8], faults: &mut Faults) -> (String, Vec<MapOptions>) {
    let (mut out, mut maps, mut lines) = (String::new(), Vec::new(), Lines::new(text));
    while let Some(statement) = lines.next_statement() {
        let (mut words, mut buffer) = (Words::new(&statement), [0; 16]);
        let keyword = text::keyword(words.next().unwrap_or_default(), &mut buffer);
        // Options such as `-halo` and `xyz` stand among the numbers, and change little.
        let values: Vec<f64> = words.clone().filter_map(float).filter(|value| value.abs() < 1e9).collect();
        let spelled = match keyword {
            b"kd" => "Kd",
            b"ks" => "Ks",
            b"ke" => "Ke",
            b"ns" => "Ns",
            b"d" => "d",
            b"tr" => "Tr",
            _ => "",
        };
        // Writing to a string cannot fail.
        let _ = match (keyword, &values[..], maps.last_mut()) {
            (b"newmtl", ..) => {
                maps.push(MapOptions::default());
                // The quote keeps an empty name from being refused.
                writeln!(out, "newmtl '{}", text::name(words.rest))
            }
            (_, _, None) => Ok(()),
            (b"kd" | b"ks" | b"ke", [r, g, b, ..], _) => writeln!(out, "{spelled} {r} {g} {b}"),
            (b"kd" | b"ks" | b"ke", [grey], _) => writeln!(out, "{spelled} {grey} {grey} {grey}"),
            (b"ns" | b"d" | b"tr", [value, ..], _) => writeln!(out, "{spelled} {value}"),
            (b"illum", [model, ..], _) => writeln!(out, "illum {}", *model as u8),
            (b"map_d", ..) => writeln!(out, "map_d alpha"),
            (b"map_kd", _, Some(map)) => {
                *map = map_options(&mut words, lines.number);
                match text::name(words.rest).trim() {
                    name if name.is_empty() || name.starts_with("# ") => Ok(()),
                    name => writeln!(out, "map_Kd {name}"),
                }
            }
            _ if !spelled.is_empty() => {
                let cause = || format!("cannot read `{}`", excerpt(statement.trim_ascii()));
                faults.add("statements", Some(lines.number), cause);
                Ok(())
            }
            _ => Ok(()),
        };
    }
    (out, maps)
}

/// Takes the options off the front of `words`.
fn map_options(words: &mut Words, line: usize) -> MapOptions {
    let (mut scale, mut offset, mut wrap) = (Vec2::ONE, Vec2::ZERO, Wrap::Repeat);
    loop {
        let (mut ahead, mut buffer) = (words.clone(), [0; 16]);
        let option = text::keyword(ahead.next().unwrap_or_default(), &mut buffer);
        let most_numbers = match option {
            b"-s" | b"-o" | b"-t" => 3,
            b"-mm" => 2,
            b"-bm" | b"-boost" | b"-texres" => 1,
            b"-clamp" | b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace" => 0,
            _ => break,
        };
        let numbers: Vec<f64> = ahead.clone().take(most_numbers).map_while(float).collect();
        let argument = ahead.nth(numbers.len().max(1) - 1).unwrap_or_default();
        let pair = |default: f64| Vec2::from([0, 1].map(|k| *numbers.get(k).unwrap_or(&default) as f32));
        match option {
            b"-s" => scale = pair(1.0),
            b"-o" => offset = pair(0.0),
            b"-clamp" if argument.eq_ignore_ascii_case(b"on") => wrap = Wrap::Clamp,
            _ => {}
        }
        *words = ahead;
    }
    let transform = Affine2::from_translation(offset) * Affine2::from_scale(scale);
    MapOptions { transform, wrap, line }
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.described.name[1..]
    }

    pub fn material(&self, loader: &mut Loader) -> Material {
        let described = &self.described;
        // MTL names no colour space, but people pick its colours on a screen.
        let linear = |rgb: [_; 3]| Vec3::from(rgb.map(|channel| to_linear(narrow(channel).clamp(0.0, 1.0))));
        let mut material =
            Material { uv_transform: self.map.transform, wrap: [self.map.wrap; 2], ..Material::default() };
        if let Some(name) = &described.diffuse_texture {
            material.texture = loader.named_texture(name, Some(&self.library), Some(self.map.line));
        }
        // Exporters write a black `Kd`, or none, to mean that the texture gives the colour.
        let is_mapped = described.diffuse_texture.is_some();
        let color = match described.diffuse.map(linear).filter(|&color| !is_mapped || color != Vec3::ZERO) {
            Some(color) => color,
            None if material.texture.is_some() => Vec3::ONE,
            None => material.color.truncate(),
        };
        material.color = color.extend(self.opacity());
        material.alpha = match described.dissolve_texture {
            _ if material.color.w < 1.0 => Alpha::Blend,
            // Leaves and fences name their colour texture again, for its alpha.
            Some(_) => Alpha::Test,
            None => Alpha::Opaque,
        };
        material.emissive = described.emissive.map_or(Vec3::ZERO, linear);
        material.shininess =
            described.shininess.map_or(material.shininess, |value| narrow(value).clamp(1.0, 1000.0));
        material.specular = match (described.illumination_model, described.specular) {
            (Some(0 | 1), _) => Vec3::ZERO,
            // A highlight as wide as the whole surface must be faint, or it bleaches the colour.
            (_, Some(specular)) => linear(specular) * (material.shininess / 48.0).min(1.0),
            (_, None) => material.specular,
        };
        material
    }

    /// `d` is opacity and `Tr` its opposite, but exporters mix them up. Nobody means to export an
    /// invisible material, so a value that would hide it is taken the other way.
    fn opacity(&self) -> f32 {
        let transparency = self.described.unknown_param.get("Tr").and_then(|value| value.parse::<f32>().ok());
        let opacity = self.described.dissolve.map(narrow).or(transparency.map(|value| 1.0 - value));
        opacity.filter(|&opacity| opacity > 0.0).map_or(1.0, |opacity| opacity.min(1.0))
    }
}

/// tobj's numbers are `f64` if any crate in the build asks for that.
pub(super) fn narrow(value: impl Into<f64>) -> f32 {
    value.into() as f32
}
