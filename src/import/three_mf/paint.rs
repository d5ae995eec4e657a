//! Decodes the multi-colour painting that PrusaSlicer, Bambu Studio and OrcaSlicer store on a triangle.
//!
//! A brush stroke can cover part of a triangle, so the slicer splits the triangle recursively. It
//! writes the resulting tree in hexadecimal digits, which are read from the last to the first. The
//! low two bits of a node's digit say how many sides are split at their midpoints:
//!
//! | Sides | Meaning |
//! |---|---|
//! | 0 | A leaf. The high two bits are its filament. If they are 3, the next digit is added to that. |
//! | 1 | Two children follow, each with half of the area. |
//! | 2 | Three children follow. The first has half of the area, and the others a quarter each. |
//! | 3 | Four children follow, each with a quarter of the area. |
//!
//! Drawing the pieces would change the triangle count and open cracks in the surface, so the whole
//! triangle takes one colour.

use std::collections::BTreeMap;

/// The filament that covers most of a triangle, where 0 means unpainted. Returns `None` if `code` is
/// not valid.
pub(super) fn main_filament(code: &str) -> Option<u32> {
    let mut digits = code.trim().chars().rev().map(|digit| digit.to_digit(16));
    let mut areas = BTreeMap::new();
    // The areas of the nodes that are still to be read. The next node is the last in the list.
    let mut pending = vec![1.0_f32];
    while let Some(area) = pending.pop() {
        let digit = digits.next()??;
        match digit & 3 {
            0 => {
                let mut filament = digit >> 2;
                // A digit of 15 means that there is yet another to add.
                let mut continues = filament == 3;
                while continues {
                    let more = digits.next()??;
                    filament = filament.checked_add(more)?;
                    continues = more == 15;
                }
                *areas.entry(filament).or_insert(0.0) += area;
            }
            1 => pending.extend([area / 2.0; 2]),
            2 => pending.extend([area / 4.0, area / 4.0, area / 2.0]),
            _ => pending.extend([area / 4.0; 4]),
        }
    }
    areas.into_iter().max_by(|a, b| f32::total_cmp(&a.1, &b.1)).map(|(filament, _)| filament)
}
