//! The property groups that give a 3MF triangle its colour.
//!
//! A triangle names one group, and an index into it for each corner. What an entry holds depends on the
//! kind of group: a base material, a colour, texture coordinates, a mixture of base materials, or
//! layers of those.

use std::collections::HashMap;

use glam::{Vec2, Vec4};

use super::package::normalize;
use super::xml::{self, Element};
use crate::color::Srgb;
use crate::printable::excerpt;
use crate::scene::{Material, Wrap};

#[derive(Default)]
pub(super) struct Properties {
    groups: HashMap<u32, Group>,
    pub images: HashMap<u32, Image>,
    /// The ID of the group whose entries are being read.
    current: Option<u32>,
}

pub(super) struct Image {
    /// The normalised name of the part that holds the image.
    pub part: String,
    pub wrap: [Wrap; 2],
}

struct Group {
    kind: Kind,
    /// Each entry is resolved as it is read. That is possible because a group must be defined after the
    /// groups that it refers to.
    entries: Vec<Appearance>,
}

/// The kind of a group, with what its entries have in common.
enum Kind {
    BaseMaterials,
    Colors,
    TextureCoordinates {
        image: Option<u32>,
    },
    /// Mixtures of the entries with these `indices` in a group of base materials.
    Mixtures {
        group: Option<u32>,
        indices: Vec<f64>,
    },
    /// Layers from these `groups`. Each layer after the first is multiplied with those below, or else
    /// laid over them.
    Layers {
        groups: Vec<f64>,
        multiplies: Vec<bool>,
    },
}

/// The look of one corner of a triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Appearance {
    /// A linear colour, which is multiplied by the texture if there is one.
    pub color: Vec4,
    pub texture: Option<TextureUse>,
    pub uv: Vec2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TextureUse {
    /// The ID of an [`Image`].
    pub image: u32,
    /// The sRGB colour that shows where the image is transparent. Without one, the image is opaque.
    pub background: Option<[u8; 4]>,
}

/// The most constituents of a mixture, or layers of a surface, that are combined.
const MAX_CONSTITUENTS: usize = 64;

impl Appearance {
    pub fn plain(color: Vec4) -> Self {
        Self { color, texture: None, uv: Vec2::ZERO }
    }

    /// Puts `layer` on top of this one. A surface can show only one texture, so the top one is kept.
    fn under(self, layer: Self, multiplies: bool) -> Self {
        match layer.texture {
            Some(_) if multiplies => Self { color: self.color, ..layer },
            Some(texture) => {
                let background = self
                    .texture
                    .map_or(Some(Srgb::tables().encode_rgba(self.color)), |below| below.background);
                Self { texture: Some(TextureUse { background, ..texture }), ..layer }
            }
            None if multiplies => Self { color: self.color * layer.color.with_w(1.0), ..self },
            None if layer.color.w == 1.0 => layer,
            None => Self { color: self.color.lerp(layer.color.with_w(1.0), layer.color.w), ..self },
        }
    }
}

/// Parses `#RRGGBB` or `#RRGGBBAA` into sRGB bytes and opacity.
pub(super) fn parse_color(text: &str) -> Option<[u8; 4]> {
    let digits = text.trim().trim_start_matches('#');
    let value = u32::from_str_radix(digits, 16).ok()?;
    match digits.len() {
        6 => Some((value << 8 | 0xff).to_be_bytes()),
        8 => Some(value.to_be_bytes()),
        _ => None,
    }
}

impl Properties {
    /// Adds an element if it is a group, an entry of one, or an image. Other elements are ignored.
    pub fn add(&mut self, element: &Element) -> Result<(), String> {
        let list = |name: &str| element.numbers(name).into_iter().take(MAX_CONSTITUENTS).collect();
        let kind = match element.name() {
            "basematerials" => Kind::BaseMaterials,
            "colorgroup" => Kind::Colors,
            "texture2dgroup" => Kind::TextureCoordinates { image: element.index("texid") },
            "compositematerials" => {
                Kind::Mixtures { group: element.index("matid"), indices: list("matindices") }
            }
            "multiproperties" => {
                let methods = element.text("blendmethods").unwrap_or_default();
                let multiplies = methods.split_whitespace().map(|method| method == "multiply").collect();
                Kind::Layers { groups: list("pids"), multiplies }
            }
            "texture2d" => return self.add_image(element),
            "base" | "color" | "tex2coord" | "composite" | "multi" => return self.add_entry(element),
            _ => return Ok(()),
        };
        self.current = element.index("id");
        let id = self.current.ok_or("a property group has no valid `id`")?;
        self.groups.insert(id, Group { kind, entries: Vec::new() });
        Ok(())
    }

    fn add_image(&mut self, element: &Element) -> Result<(), String> {
        let wrap = |name: &str| match element.text(name).as_deref() {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "none") => Wrap::Clamp,
            _ => Wrap::Repeat,
        };
        let (id, path) =
            element.index("id").zip(element.text("path")).ok_or("a texture needs an `id` and a `path`")?;
        self.images
            .insert(id, Image { part: normalize(&path), wrap: [wrap("tilestyleu"), wrap("tilestylev")] });
        Ok(())
    }

    /// Adds an entry even if it is invalid, so that the later ones keep their indices.
    fn add_entry(&mut self, element: &Element) -> Result<(), String> {
        let Some(id) = self.current else { return Ok(()) };
        let entry = self.parse_entry(&self.groups[&id].kind, element);
        if let Some(group) = self.groups.get_mut(&id) {
            group
                .entries
                .push(entry.clone().unwrap_or_else(|_| Appearance::plain(Material::default().color)));
        }
        entry.map(|_| ())
    }

    fn parse_entry(&self, kind: &Kind, element: &Element) -> Result<Appearance, String> {
        match kind {
            Kind::BaseMaterials | Kind::Colors => {
                let is_material = matches!(kind, Kind::BaseMaterials);
                let text =
                    element.text(if is_material { "displaycolor" } else { "color" }).unwrap_or_default();
                let mut rgba = parse_color(&text).ok_or_else(|| {
                    format!("`{}` is not a colour such as `#FF8000`", excerpt(text.as_bytes()))
                })?;
                // Some programs write an opacity of zero for a material that is meant to be opaque.
                if is_material && rgba[3] == 0 {
                    rgba[3] = 255;
                }
                Ok(Appearance::plain(Srgb::tables().decode_rgba(rgba)))
            }
            Kind::TextureCoordinates { image } => {
                let image = image.ok_or("a texture group has no valid `texid`")?;
                let uv =
                    ["u", "v"].map(|axis| element.text(axis).map_or(0.0, |value| xml::float(&value) as f32));
                Ok(Appearance {
                    color: Vec4::ONE,
                    texture: Some(TextureUse { image, background: None }),
                    uv: uv.into(),
                })
            }
            Kind::Mixtures { group, indices } => {
                let group = group.ok_or("a group of composite materials has no valid `matid`")?;
                let mut sum = Vec4::ZERO;
                let mut total = 0.0;
                let shares = element.numbers("values");
                // If no constituent has a share, they are mixed equally.
                let is_equal = !shares.iter().any(|&share| share > 0.0);
                for (number, &index) in indices.iter().enumerate() {
                    let share = if is_equal {
                        1.0
                    } else {
                        shares.get(number).map_or(0.0, |&share| share.clamp(0.0, 1.0) as f32)
                    };
                    sum += self.entry(group, index as u32)?.color * share;
                    total += share;
                }
                if total > 0.0 {
                    Ok(Appearance::plain(sum / total))
                } else {
                    Err("a composite material is made of nothing".to_owned())
                }
            }
            Kind::Layers { groups, multiplies } => {
                let indices = element.numbers("pindices");
                let layer = |number: usize| {
                    let group = groups.get(number).ok_or("a `multiproperties` group has no `pids`")?;
                    self.entry(*group as u32, indices.get(number).map_or(0, |&index| index as u32))
                };
                let mut surface = layer(0)?;
                for number in 1..groups.len() {
                    surface = surface.under(layer(number)?, multiplies.get(number - 1) == Some(&true));
                }
                Ok(surface)
            }
        }
    }

    fn entry(&self, group: u32, index: u32) -> Result<Appearance, String> {
        let entries =
            &self.groups.get(&group).ok_or_else(|| format!("there is no property group {group}"))?.entries;
        entries.get(index as usize).copied().ok_or_else(|| {
            format!("property group {group} has no entry {index} (it has {}, numbered from 0)", entries.len())
        })
    }

    /// The look of a corner that has this entry of this group.
    pub fn appearance(&self, group: u32, index: u32) -> Result<Appearance, String> {
        let mut appearance = self.entry(group, index)?;
        // The opacity of a colour matters only when it is a layer over something else.
        if !matches!(self.groups[&group].kind, Kind::BaseMaterials | Kind::Mixtures { .. }) {
            appearance.color.w = 1.0;
        }
        Ok(appearance)
    }
}
