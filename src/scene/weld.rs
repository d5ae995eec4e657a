//! Finds vertices that lie at the same position.
//!
//! Files repeat a position at texture seams, and STL at every corner. Smooth normals and the test
//! for a closed surface need to know that those are one point.

use std::iter::repeat_n;

use glam::Vec3;

use crate::memory::{collect_large, large_vec};
use crate::simd::prefetch;

/// Numbers distinct positions in the order that they first appear.
pub(crate) struct Welder {
    /// An open-addressed hash table of indices into `positions`. It takes a quarter of the memory
    /// of a `HashMap<[u32; 3], u32>`, which decides the peak for large scans. The bits above the
    /// index hold more of the hash, so that a search seldom has to fetch a position that differs.
    slots: Vec<u32>,
    positions: Vec<Vec3>,
}

const VACANT: u32 = u32::MAX;

impl Welder {
    pub fn with_capacity(distinct: usize) -> Self {
        Self {
            slots: collect_large(repeat_n(VACANT, (2 * distinct).next_power_of_two().max(16))),
            positions: large_vec(distinct),
        }
    }

    /// The number of `position`, which is new if no equal position came before.
    #[inline]
    pub fn index(&mut self, position: Vec3) -> u32 {
        let (slot, tag) = self.find(position);
        if self.slots[slot] != VACANT {
            return self.slots[slot] ^ tag;
        }
        let index = self.positions.len() as u32;
        self.slots[slot] = tag | index;
        self.positions.push(position);
        if 3 * self.positions.len() > 2 * self.slots.len() {
            self.grow();
        }
        index
    }

    pub fn into_positions(self) -> Vec<Vec3> {
        self.positions
    }

    /// Where the search for a position starts, and the bits that its slot has above the index.
    #[inline(always)]
    fn home(&self, position: Vec3) -> (usize, u32) {
        let [x, y, z] = bits(position).map(u64::from);
        let (hash, mask) = (scramble(scramble(x << 32 | y) ^ z) as usize, self.slots.len() - 1);
        (hash & mask, (hash & !mask) as u32)
    }

    /// The slot that holds a position, or the vacant one for it, and its tag.
    #[inline(always)]
    fn find(&self, position: Vec3) -> (usize, u32) {
        let (key, mask, (mut slot, tag)) = (bits(position), self.slots.len() - 1, self.home(position));
        // Under another tag, the index is out of range.
        let is_match =
            |entry: u32| self.positions.get((entry ^ tag) as usize).is_some_and(|&at| bits(at) == key);
        while self.slots[slot] != VACANT && !is_match(self.slots[slot]) {
            slot = (slot + 1) & mask;
        }
        (slot, tag)
    }

    fn grow(&mut self) {
        self.slots = vec![VACANT; 2 * self.slots.len()];
        for index in 0..self.positions.len() {
            let (slot, tag) = self.find(self.positions[index]);
            self.slots[slot] = tag | index as u32;
        }
    }
}

/// Adding zero turns -0 into +0, which is the same point.
#[inline]
fn bits(position: Vec3) -> [u32; 3] {
    (position + 0.0).to_array().map(f32::to_bits)
}

/// Spreads the bits of `value`: the two halves of its product with a large odd number.
#[inline]
pub(crate) fn scramble(value: u64) -> u64 {
    let product = u128::from(value ^ 0x5851_f42d_4c95_7f2d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// For each position, a number that it shares with exactly the equal positions.
pub(super) fn points_of(positions: &[Vec3]) -> Vec<u32> {
    let mut welder = Welder::with_capacity(positions.len());
    let point = |(index, &position): (usize, &Vec3)| {
        positions.get(index + 16).inspect(|&&later| prefetch(&welder.slots[welder.home(later).0]));
        welder.index(position)
    };
    positions.iter().enumerate().map(point).collect()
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
