//! ASCII pictures: brightness inside a shape, and strokes that follow its outline.

use glam::Vec3;

use super::blocks::{Patch, rgb};
use super::{Cell, Colors, palette};
use crate::color::{Rgb, luma};

/// From little ink to much.
const RAMP: &[u8] = b".:-=+*#%@";

/// Characters, and the coverage from 0 to 9 of the 2 × 4 pixels that each stands for.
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

pub(super) fn cell(patch: &Patch, background: Rgb, colors: Colors) -> Cell {
    let mean = patch.mean(usize::MAX);
    let coverage = f32::from(mean[3]) / 255.0;
    // The colour that the covered part has, without the background that is mixed into the mean.
    let [mixed, behind] = [rgb(mean), background].map(|color| Vec3::from(color.map(f32::from)));
    let own = behind + (mixed - behind) / coverage.max(0.25);
    let is_on_light = luma(background) > 127;

    let glyph = if coverage < 0.7 {
        outline(patch)
    } else {
        let brightness = f32::from(luma(own.to_array().map(|channel| channel as u8))) / 255.0;
        let ink = if is_on_light { 1.0 - brightness } else { brightness };
        char::from(RAMP[(((ink - 0.16) * 1.38 * RAMP.len() as f32) as usize).min(RAMP.len() - 1)])
    };
    // The glyph already shows how dark the cell is, so its colour need not be as dark again.
    let lift = if is_on_light { 0.6 } else { (255.0 / own.max_element().max(1.0)).sqrt() };
    Cell {
        glyph,
        foreground: palette::nearest((own * lift).to_array().map(|channel| channel as u8), colors),
        background: palette::nearest(background, colors),
    }
}

fn outline(patch: &Patch) -> char {
    let error = |shape: &[u8; 8]| -> i32 {
        let pairs = shape.iter().zip(patch.pixels);
        pairs.map(|(digit, pixel)| (i32::from(digit - b'0') * 255 / 9 - i32::from(pixel[3])).pow(2)).sum()
    };
    let best = OUTLINES.iter().min_by_key(|(_, shape)| error(shape)).map_or(' ', |outline| outline.0);
    // A lone point matches no stroke, but must not vanish.
    if best == ' ' && patch.pixels.iter().any(|pixel| pixel[3] > 127) { '.' } else { best }
}
