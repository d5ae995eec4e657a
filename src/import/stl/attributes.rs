//! Finds colours in the two attribute bytes that follow each triangle of a binary STL file.
//!
//! The format gives those bytes no meaning, and two conventions put a 15-bit colour in them:
//!
//! | Convention | Bits 0 to 4 | Bits 5 to 9 | Bits 10 to 14 | Bit 15 is set if the triangle has |
//! |---|---|---|---|---|
//! | VisCAM and SolidView | Blue | Green | Red | A colour of its own |
//! | Materialise Magics | Red | Green | Blue | The colour that follows `COLOR=` in the header |
//!
//! Many other programs leave junk there, which must not be taken for colours.

use glam::Vec4;
use memchr::memmem;

use crate::color::{Rgb, Srgb};
use crate::scene::Material;

const FLAG: u16 = 1 << 15;
/// The colour that MeshLab writes in every Magics header.
const MESHLAB_GRAY: Rgb = [0x7f; 3];

/// The linear colour of each triangle, or an empty list if the file has no colours.
pub(super) fn colors(header: &[u8], attributes: impl Iterator<Item = u16> + Clone) -> Vec<Vec4> {
    let srgb = Srgb::tables();
    let linear = |rgb: Rgb| srgb.decode(rgb).extend(1.0);
    let is_unused = attributes.clone().all(is_filler) || attributes.clone().all(|bits| bits == FLAG);
    match object_color(header) {
        // These two are placeholders, which the author did not choose.
        Some([0, 0, 0] | MESHLAB_GRAY) if is_unused => Vec::new(),
        Some(object) => {
            // MeshLab sets the flag on every coloured triangle, against the convention.
            let is_meshlab = object == MESHLAB_GRAY && attributes.clone().all(|bits| bits & FLAG != 0);
            let has_own_color = |bits: u16| !is_unused && (bits & FLAG == 0 || is_meshlab);
            attributes.map(|bits| linear(if has_own_color(bits) { channels(bits) } else { object })).collect()
        }
        // Junk such as a counter or leftover memory has values that are neither flagged nor zero.
        None if is_unused || attributes.clone().any(|bits| bits & FLAG == 0 && bits != 0) => Vec::new(),
        None => {
            let default = Material::default().color;
            let color = |bits: u16| {
                let [blue, green, red] = channels(bits);
                if bits & FLAG == 0 { default } else { linear([red, green, blue]) }
            };
            attributes.map(color).collect()
        }
    }
}

/// The colour of the whole object in a Magics header.
fn object_color(header: &[u8]) -> Option<Rgb> {
    const KEY: &[u8] = b"COLOR=";
    let start = memmem::find(header, KEY)? + KEY.len();
    header[start..].first_chunk().copied()
}

/// Whether a value is one that programs write when they have nothing to say: zero, two spaces, all
/// ones, or a pattern with which debug builds on Windows fill memory.
fn is_filler(bits: u16) -> bool {
    matches!(bits, 0 | 0x2020 | 0xffff | 0xcccc | 0xcdcd | 0xdddd | 0xfeee | 0xbaad | 0xf00d)
}

/// The three 5-bit channels from the lowest bits to the highest, each scaled to a byte.
fn channels(bits: u16) -> [u8; 3] {
    [0, 5, 10].map(|shift| (((bits >> shift & 31) * 255 + 15) / 31) as u8)
}
