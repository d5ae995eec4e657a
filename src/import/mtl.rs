//! Reads MTL files, the material libraries of OBJ models.
//!
//! The `tobj` crate does the parsing, but it rejects many spellings that real files use. So
//! [`normalise`] first rewrites each statement into the form that tobj accepts.

mod maps;

use std::fmt::Write;
use std::path::Path;

use glam::Vec3;

use super::loader::{Diagnostics, Loader, file_name};
use super::number::float;
use super::text::{self, Lines, Tokens};
use crate::color::to_linear;
use crate::printable::excerpt;
use crate::scene::{Alpha, Material};
use maps::MapStatements;

/// A material as a library describes it. Its textures are loaded only if it is used.
pub(super) struct Entry {
    parsed: tobj::Material,
    maps: MapStatements,
    library: std::path::PathBuf,
}

/// Reads the materials in the library at `path`.
pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Vec<Entry>, String> {
    let text = text::decode(loader.read_asset(path)?.into_owned());
    let mut diagnostics = Diagnostics::default();
    let (normalised, maps) = normalise(&text, &mut diagnostics);
    loader.warnings.extend(diagnostics.warnings(&file_name(path)));
    let (materials, _) = tobj::load_mtl_buf(&mut normalised.as_bytes()).map_err(|error| error.to_string())?;
    let entry = |(parsed, maps)| Entry { parsed, maps, library: path.to_owned() };
    Ok(materials.into_iter().zip(maps).map(entry).collect())
}

/// Returns the library rewritten for tobj, and the texture statements of each material, whose options
/// tobj cannot parse.
fn normalise(text: &[u8], diagnostics: &mut Diagnostics) -> (String, Vec<MapStatements>) {
    let mut out = String::new();
    let mut maps = Vec::new();
    let mut lines = Lines::new(text);
    while let Some(statement) = lines.next_statement() {
        let mut tokens = Tokens::new(&statement);
        let mut buffer = [0; 16];
        let keyword = text::keyword(tokens.next().unwrap_or_default(), &mut buffer);
        // Options such as `-halo` and `xyz` can appear among the numbers. They have little effect,
        // and are skipped.
        let values: Vec<f64> = tokens.clone().filter_map(float).filter(|value| value.abs() < 1e9).collect();
        let canonical = match keyword {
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
                maps.push(MapStatements::default());
                // tobj rejects an empty name, so prefix every name with a quote. `Entry::name`
                // removes it.
                writeln!(out, "newmtl '{}", text::name(tokens.rest))
            }
            (_, _, None) => Ok(()),
            (b"kd" | b"ks" | b"ke", [r, g, b, ..], _) => writeln!(out, "{canonical} {r} {g} {b}"),
            (b"kd" | b"ks" | b"ke", [grey], _) => writeln!(out, "{canonical} {grey} {grey} {grey}"),
            (b"ns" | b"d" | b"tr", [value, ..], _) => writeln!(out, "{canonical} {value}"),
            (b"illum", [model, ..], _) => writeln!(out, "illum {}", *model as u8),
            (_, _, Some(statements)) if canonical.is_empty() => {
                statements.add(keyword, tokens, lines.number);
                Ok(())
            }
            _ => {
                let cause = || {
                    format!(
                        "the statement `{}` is ignored because it does not have the expected numbers",
                        excerpt(statement.trim_ascii())
                    )
                };
                diagnostics.add("statements", Some(lines.number), cause);
                Ok(())
            }
        };
    }
    (out, maps)
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.parsed.name[1..]
    }

    /// The name of each texture that [`Self::material`] loads, with the library that names it.
    pub fn texture_names(&self) -> impl Iterator<Item = (&str, Option<&Path>)> {
        self.maps.files().map(|name| (name, Some(self.library.as_path())))
    }

    /// Converts the entry to a [`Material`] and loads its textures.
    pub fn material(&self, loader: &mut Loader) -> Material {
        let parsed = &self.parsed;
        // MTL does not specify a colour space. People choose its colours on a screen, so assume
        // sRGB.
        let linear = |rgb: [_; 3]| Vec3::from(rgb.map(|channel| to_linear(to_f32(channel).clamp(0.0, 1.0))));
        let mut material = Material::default();
        if let Some(map) = self.maps.load_diffuse(loader, &self.library) {
            material.texture = Some(map.image);
            material.uv_transform = map.mapping.uv_transform;
            material.wrap = map.mapping.wrap;
        }
        // Exporters write a black `Kd`, or none, to mean that the texture gives the colour.
        let has_texture = self.maps.diffuse.is_some();
        let color = match parsed.diffuse.map(linear).filter(|&color| !has_texture || color != Vec3::ZERO) {
            Some(color) => color,
            None if material.texture.is_some() => Vec3::ONE,
            None => material.color.truncate(),
        };
        material.color = color.extend(self.opacity());
        material.alpha = if material.color.w < 1.0 { Alpha::Blend } else { Alpha::Opaque };
        material.emissive = parsed.emissive.map_or(Vec3::ZERO, linear);
        material.shininess =
            parsed.shininess.map_or(material.shininess, |value| to_f32(value).clamp(1.0, 1000.0));
        material.specular = match (parsed.illumination_model, parsed.specular) {
            (Some(0 | 1), _) => Vec3::ZERO,
            // A low exponent spreads the highlight over the whole surface. Dim it, or it would wash
            // out the colour.
            (_, Some(specular)) => linear(specular) * (material.shininess / 48.0).min(1.0),
            (_, None) => material.specular,
        };
        self.maps.apply(loader, &self.library, &mut material);
        material
    }

    /// `d` gives the opacity and `Tr` the transparency, but exporters confuse the two. Nobody
    /// intends to export an invisible material, so one that would be invisible is made opaque.
    fn opacity(&self) -> f32 {
        let transparency = self.parsed.unknown_param.get("Tr").and_then(|value| value.parse::<f32>().ok());
        let opacity = self.parsed.dissolve.map(to_f32).or(transparency.map(|value| 1.0 - value));
        opacity.filter(|&opacity| opacity > 0.0).map_or(1.0, |opacity| opacity.min(1.0))
    }
}

/// Converts a number from tobj, whose numbers are `f64` if any crate in the build enables that
/// feature.
pub(super) fn to_f32(value: impl Into<f64>) -> f32 {
    value.into() as f32
}
