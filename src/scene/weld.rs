//! Vertex welding: finds the vertices that have exactly the same position.
//!
//! Files repeat a position along texture seams, and STL repeats it for every triangle. Smooth
//! normals and the test for a closed surface need to know that those copies are one point.
//!
//! The positions go into a hash table with linear probing (Knuth, "The Art of Computer
//! Programming", volume 3, section 6.4). A search tries the slots (hash + i) mod size, for i = 0,
//! 1, 2 and so on, until it finds the position or an empty slot.

use std::iter::repeat_n;

use glam::Vec3;

use crate::memory::{collect_large, large_vec};
use crate::simd::prefetch;

/// Numbers distinct positions in the order that they first appear.
pub(crate) struct Welder {
    /// The hash table, which holds indices into `positions`. It takes a quarter of the memory of a
    /// `HashMap<[u32; 3], u32>`, which matters because it sets the peak memory use for large scans.
    /// The unused bits above the index hold a *tag* of further hash bits, so a search can reject
    /// most other positions without fetching them.
    slots: Vec<u32>,
    positions: Vec<Vec3>,
}

const EMPTY: u32 = u32::MAX;

impl Welder {
    pub fn with_capacity(distinct: usize) -> Self {
        Self {
            slots: collect_large(repeat_n(EMPTY, (2 * distinct).next_power_of_two().max(16))),
            positions: large_vec(distinct),
        }
    }

    /// Returns the index of `position`, and adds it if no equal position has been seen.
    #[inline]
    pub fn index(&mut self, position: Vec3) -> u32 {
        let (slot, tag) = self.find(position);
        if self.slots[slot] != EMPTY {
            return self.slots[slot] ^ tag;
        }
        let index = self.positions.len() as u32;
        self.slots[slot] = tag | index;
        self.positions.push(position);
        // Linear probing slows down as the table fills, so keep it at most two thirds full.
        if 3 * self.positions.len() > 2 * self.slots.len() {
            self.grow();
        }
        index
    }

    #[cfg(feature = "formats")]
    pub fn into_positions(self) -> Vec<Vec3> {
        self.positions
    }

    /// The slot at which the search for a position starts, and the position's tag.
    #[inline(always)]
    fn first_slot(&self, position: Vec3) -> (usize, u32) {
        let [x, y, z] = bits(position).map(u64::from);
        let hash = hash64(hash64(x << 32 | y) ^ z) as usize;
        let mask = self.slots.len() - 1;
        (hash & mask, (hash & !mask) as u32)
    }

    /// Returns the slot that holds a position, or the empty slot where it belongs, and the
    /// position's tag.
    #[inline(always)]
    fn find(&self, position: Vec3) -> (usize, u32) {
        let key = bits(position);
        let mask = self.slots.len() - 1;
        let (mut slot, tag) = self.first_slot(position);
        // If the entry has a different tag, the XOR leaves high bits set and the index is out of
        // range.
        let is_match =
            |entry: u32| self.positions.get((entry ^ tag) as usize).is_some_and(|&at| bits(at) == key);
        while self.slots[slot] != EMPTY && !is_match(self.slots[slot]) {
            slot = (slot + 1) & mask;
        }
        (slot, tag)
    }

    fn grow(&mut self) {
        self.slots = vec![EMPTY; 2 * self.slots.len()];
        for index in 0..self.positions.len() {
            let (slot, tag) = self.find(self.positions[index]);
            self.slots[slot] = tag | index as u32;
        }
    }
}

/// A position's bit pattern. Adding zero turns −0 into +0, so that the two compare equal.
#[inline]
fn bits(position: Vec3) -> [u32; 3] {
    (position + 0.0).to_array().map(f32::to_bits)
}

/// A fast hash function. It multiplies by a large odd number and XORs the two halves of the 128-bit
/// product.
#[inline]
pub(crate) fn hash64(value: u64) -> u64 {
    let product = u128::from(value ^ 0x5851_f42d_4c95_7f2d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Gives each position a number. Two positions get the same number exactly when they are equal.
pub(super) fn point_indices(positions: &[Vec3]) -> Vec<u32> {
    let mut welder = Welder::with_capacity(positions.len());
    let mut points = Vec::with_capacity(positions.len());
    for (index, &position) in positions.iter().enumerate() {
        // The table is too large for the cache, so start fetching a slot well before it is needed.
        if let Some(&upcoming) = positions.get(index + 16) {
            prefetch(&welder.slots[welder.first_slot(upcoming).0]);
        }
        points.push(welder.index(position));
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_positions_share_a_number_as_the_table_grows() {
        let mut welder = Welder::with_capacity(0);
        for sign in [1.0, -1.0] {
            for i in 0..1000 {
                assert_eq!(welder.index(Vec3::new(i as f32, 0.0 * sign, 1.0)), i);
            }
        }
    }
}
