//! Collects the colours of an OFF file, each of which has one of these forms:
//!
//! | Form | Example |
//! |---|---|
//! | Nothing, for the default colour | |
//! | An index into a colour map | `7` |
//! | Three or four integers from 0 to 255 | `255 51 0` |
//! | Three or four fractions from 0 to 1 | `1.0 0.2 0.0 1.0` |
//!
//! The fourth number is the opacity. It is ignored, as it is in PLY files.

use glam::{Vec3, Vec4};

use crate::color::{hex, to_linear};
use crate::scene::Material;

/// The file does not contain its colour map, so these colours only tell the indices apart.
const COLOR_MAP: [u32; 12] = [
    0xe8ddcc, 0xd9534a, 0x4a86d9, 0x5cb85c, 0xf0c040, 0x9b6bd0, 0x45c4c0, 0xee8a35, 0xe583b8, 0xa6c94a,
    0x9a6b4a, 0x7f8c99,
];

#[derive(Clone, Copy)]
enum Color {
    Default,
    Index(u32),
    Fractions(Vec3),
    /// Integers run from 0 to 255, unless the file has none above 1. In that case `1 0 0` is red.
    Integers(Vec3),
}

#[derive(Default)]
pub(super) struct Colors {
    /// The colours up to the last one that is not the default. Most files have none.
    colors: Vec<Color>,
    count: usize,
    has_bytes: bool,
}

impl Colors {
    /// Adds the colour that `values` describe. `has_fractions` says how they were written.
    pub fn push(&mut self, values: &[f64], has_fractions: bool) {
        self.count += 1;
        let color = match *values {
            [index] if !has_fractions && index >= 0.0 => Color::Index(index as u32),
            [red, green, blue, ..] => {
                let rgb = Vec3::new(red as f32, green as f32, blue as f32);
                let is_bytes = rgb.max_element() >= 2.0;
                self.has_bytes |= is_bytes;
                if has_fractions && !is_bytes { Color::Fractions(rgb) } else { Color::Integers(rgb) }
            }
            _ => return,
        };
        self.colors.resize(self.count - 1, Color::Default);
        self.colors.push(color);
    }

    /// The colours in linear light, or an empty list if all of them are the default.
    pub fn into_linear(mut self) -> Vec<Vec4> {
        if !self.colors.is_empty() {
            self.colors.resize(self.count, Color::Default);
        }
        let default = Material::default().color.truncate();
        let full_scale = if self.has_bytes { 255.0 } else { 1.0 };
        let decode = |rgb: Vec3| rgb.map(|value| if value > 0.0 { to_linear(value.min(1.0)) } else { 0.0 });
        let linear = |color: &Color| match *color {
            Color::Default => default,
            Color::Index(index) => hex(COLOR_MAP[index as usize % COLOR_MAP.len()]),
            Color::Fractions(rgb) => decode(rgb),
            Color::Integers(rgb) => decode(rgb / full_scale),
        };
        self.colors.iter().map(|color| linear(color).extend(1.0)).collect()
    }
}
