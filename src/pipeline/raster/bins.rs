//! Binning: sorting triangles into the bands of rows that they reach.
//!
//! Each band then goes to one thread, so no two threads ever write the same sample. Molnar and others
//! call this arrangement "sort-middle" ("A sorting classification of parallel rendering", 1994).

use std::ops::Range;

use crate::pipeline::base::{SampleGrid, SampleRect};

/// The triangles that reach one band.
#[derive(Clone, Default)]
pub(crate) struct Bin {
    /// Indices into the frame's triangles.
    pub triangles: Vec<u32>,
    /// All the triangles lie within these columns.
    pub columns: Range<usize>,
}

impl Bin {
    pub fn clear(&mut self) {
        self.triangles.clear();
        self.columns = 0..0;
    }

    pub fn append(&mut self, other: &Self) {
        self.triangles.extend(&other.triangles);
        self.columns = union(&self.columns, &other.columns);
    }
}

/// A bin for each band of the grid.
#[derive(Default)]
pub(crate) struct Bins {
    bands: Vec<Bin>,
}

impl Bins {
    /// Replaces the contents by these triangles, each given as its index and its bounding box. Their
    /// order is kept within each band.
    #[inline]
    pub fn sort(&mut self, triangles: impl Iterator<Item = (u32, SampleRect)>, grid: SampleGrid) {
        self.bands.resize_with(grid.bands(), Bin::default);
        for bin in &mut self.bands {
            bin.triangles.clear();
            // A reversed range is empty, and the first triangle will set both of its ends.
            bin.columns = grid.width..0;
        }
        // The height of a band is a power of two, so a shift divides by it.
        let band_shift = grid.band_rows().ilog2();
        for (index, SampleRect { left, top, right, bottom }) in triangles {
            let first_band = usize::from(top) >> band_shift;
            let last_band = usize::from(bottom - 1) >> band_shift;
            for band in first_band..last_band + 1 {
                let bin = &mut self.bands[band];
                bin.triangles.push(index);
                bin.columns = bin.columns.start.min(left.into())..bin.columns.end.max(right.into());
            }
        }
    }

    pub fn band(&self, index: usize) -> &Bin {
        &self.bands[index]
    }
}

/// The smallest range that contains both.
#[inline]
pub(crate) fn union(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, true) => 0..0,
        (true, false) => b.clone(),
        (false, true) => a.clone(),
        (false, false) => a.start.min(b.start)..a.end.max(b.end),
    }
}
