//! A tile is a square of 4 × 4 samples, which fills the sixteen lanes of a SIMD vector in rows from
//! the top. Only the files whose names end in `simd.rs` use tiles, so you can skip this one with them.

use glam::IVec2;

use crate::pipeline::base::grid::TILE_SIDE;
use crate::simd::{Floats, LANES, *};

/// The column and the row of each sample of the tile whose top left sample is `corner`.
#[inline(always)]
pub(crate) fn positions<S: Simd>(simd: S, corner: IVec2) -> (Floats<S>, Floats<S>) {
    const COLUMNS: [f32; LANES] = [0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.];
    const ROWS: [f32; LANES] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];
    (Floats::load_array(simd, COLUMNS) + corner.x as f32, Floats::load_array(simd, ROWS) + corner.y as f32)
}

/// Reads the tile at the start of `values`, a buffer whose rows are `width` long.
#[inline(always)]
pub(crate) fn read<T: Copy>(values: &[T], width: usize) -> [T; LANES] {
    let mut tile = [values[0]; LANES];
    for (row, to) in tile.as_chunks_mut::<TILE_SIDE>().0.iter_mut().enumerate() {
        to.copy_from_slice(&values[row * width..row * width + TILE_SIDE]);
    }
    tile
}

/// The reverse of [`read`].
#[inline(always)]
pub(crate) fn write<T: Copy>(tile: [T; LANES], values: &mut [T], width: usize) {
    for (row, from) in tile.as_chunks::<TILE_SIDE>().0.iter().enumerate() {
        values[row * width..row * width + TILE_SIDE].copy_from_slice(from);
    }
}
