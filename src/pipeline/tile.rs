//! A tile: 4 × 4 samples, a lane for each, in rows from the top.

use glam::IVec2;

use crate::simd::{Floats, LANES, *};

pub(crate) const SIDE: usize = 4;

/// The column and the row of each sample of the tile at `corner`.
#[inline(always)]
pub(crate) fn positions<S: Simd>(simd: S, corner: IVec2) -> (Floats<S>, Floats<S>) {
    const COLUMNS: [f32; LANES] = [0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.];
    const ROWS: [f32; LANES] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];
    (Floats::load_array(simd, COLUMNS) + corner.x as f32, Floats::load_array(simd, ROWS) + corner.y as f32)
}

/// The tile at the start of `values`, whose rows are `width` apart.
#[inline(always)]
pub(crate) fn read<T: Copy>(values: &[T], width: usize) -> [T; LANES] {
    let mut tile = [values[0]; LANES];
    for (row, to) in tile.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        to.copy_from_slice(&values[row * width..row * width + SIDE]);
    }
    tile
}

/// The reverse of [`read`].
#[inline(always)]
pub(crate) fn write<T: Copy>(tile: [T; LANES], values: &mut [T], width: usize) {
    for (row, from) in tile.as_chunks::<SIDE>().0.iter().enumerate() {
        values[row * width..row * width + SIDE].copy_from_slice(from);
    }
}
