//! Chooses an ASCII character for a cell.
//!
//! Inside an object, the character stands for the brightness: `.` has little ink and `@` has a lot. On
//! the object's outline, it stands for the shape. The coverage of the cell's pixels is compared with a
//! set of templates, and the one with the least squared error wins, such as `/` on a rising edge.

use glam::Vec3;

use super::blocks::{ALL_PIXELS, CellPixels, rgb};
use super::{Cell, Colors, palette};
use crate::color::{Rgb, luma};

/// Characters in order of how much ink they have.
const RAMP: &[u8] = b".:-=+*#%@";

/// The templates for outlines. The digits give the coverage of the cell's 2 × 4 pixels, row by row, from
/// 0 (empty) to 9 (covered). For example, `_` fits a cell in which only the bottom row is covered.
const OUTLINES: [(char, &[u8; 8]); 20] = [
    (' ', b"00000000"),
    ('.', b"00000209"),
    ('.', b"00002090"),
    ('_', b"00000099"),
    ('_', b"00006699"),
    ('-', b"00009900"),
    ('-', b"00990000"),
    ('`', b"90200000"),
    ('\'', b"09020000"),
    ('"', b"99000000"),
    ('"', b"99660000"),
    ('|', b"90909090"),
    ('|', b"09090909"),
    ('|', b"55555555"),
    ('/', b"09277290"),
    ('/', b"02076999"),
    ('/', b"99967020"),
    ('\\', b"90722709"),
    ('\\', b"20709699"),
    ('\\', b"99690702"),
];

pub(super) fn cell(patch: &CellPixels, background: Rgb, colors: Colors) -> Cell {
    let mean = patch.mean(ALL_PIXELS);
    let coverage = f32::from(mean[3]) / 255.0;
    // The mean is a mix of the object and the background. Undoing the mix gives the object's own colour.
    let [mixed, behind] = [rgb(mean), background].map(|color| Vec3::from(color.map(f32::from)));
    let object_color = behind + (mixed - behind) / coverage.max(0.25);
    let is_on_light = luma(background) > 127;

    let glyph = if coverage < 0.7 {
        outline(patch)
    } else {
        let brightness = f32::from(luma(object_color.to_array().map(|channel| channel as u8))) / 255.0;
        let ink = if is_on_light { 1.0 - brightness } else { brightness };
        // Lit surfaces are rarely black or white, so the middle of the range is stretched over the whole
        // ramp.
        let level = ((ink - 0.16) * 1.38 * RAMP.len() as f32) as usize;
        char::from(RAMP[level.min(RAMP.len() - 1)])
    };
    // The glyph already shows the brightness, so its colour is moved away from the background's for contrast.
    let gain = if is_on_light { 0.6 } else { (255.0 / object_color.max_element().max(1.0)).sqrt() };
    Cell {
        glyph,
        foreground: palette::nearest((object_color * gain).to_array().map(|channel| channel as u8), colors),
        background: palette::nearest(background, colors),
    }
}

/// The character whose template best matches the coverage of the cell's pixels.
fn outline(patch: &CellPixels) -> char {
    let squared_error = |template: &[u8; 8]| {
        let mut sum = 0;
        for (digit, pixel) in template.iter().zip(patch.pixels) {
            let expected = i32::from(digit - b'0') * 255 / 9;
            sum += (expected - i32::from(pixel[3])).pow(2);
        }
        sum
    };
    let closest = OUTLINES.iter().min_by_key(|(_, template)| squared_error(template));
    let best = closest.map_or(' ', |&(glyph, _)| glyph);
    // A single covered pixel is closest to the empty template, but it must not disappear.
    if best == ' ' && patch.pixels.iter().any(|pixel| pixel[3] > 127) { '.' } else { best }
}
