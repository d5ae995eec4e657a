//! Binning: sorting triangles into the bands of rows that they reach.
//!
//! Each band then goes to one thread, so no two ever write the same sample.

use std::ops::{Deref, Range};

use super::blend::sort_back_to_front;
use super::triangle::{SampleRect, ScreenTriangle};
use super::view::{Context, Grid};
use crate::scene::Alpha;

/// The triangles of a frame. Its memory outlasts the frame, so threads can write into it at once.
#[derive(Default)]
pub(crate) struct Triangles {
    slots: Vec<ScreenTriangle>,
    len: usize,
}

impl Triangles {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Room for `count` more, which the caller fills.
    pub fn grow(&mut self, count: usize) -> &mut [ScreenTriangle] {
        self.len += count;
        self.slots.resize(self.len.max(self.slots.len()), ScreenTriangle::default());
        &mut self.slots[self.len - count..self.len]
    }
}

impl Deref for Triangles {
    type Target = [ScreenTriangle];

    fn deref(&self) -> &[ScreenTriangle] {
        &self.slots[..self.len]
    }
}

/// Triangles by band, as indices into the frame's.
#[derive(Default)]
pub(crate) struct Bins {
    bands: Vec<Bin>,
}

#[derive(Clone, Default)]
pub(crate) struct Bin {
    pub triangles: Vec<u32>,
    /// None of them lies outside these.
    pub columns: Range<usize>,
}

impl Bin {
    pub fn clear(&mut self) {
        self.triangles.clear();
        self.columns = 0..0;
    }

    pub fn append(&mut self, other: &Self) {
        self.triangles.extend(&other.triangles);
        self.columns = span_of(&self.columns, &other.columns);
    }
}

impl Bins {
    /// Replaces the contents, keeping the order of `triangles` within each band.
    #[inline]
    pub fn sort(&mut self, triangles: impl Iterator<Item = (u32, SampleRect)>, grid: Grid) {
        self.bands.resize_with(grid.bands(), Bin::default);
        for bin in &mut self.bands {
            bin.triangles.clear();
            // Turned inside out, it is empty, and any triangle sets both its ends.
            bin.columns = grid.width..0;
        }
        let band_shift = grid.band_rows().ilog2();
        for (index, SampleRect { left, top, right, bottom }) in triangles {
            for band in usize::from(top) >> band_shift..(usize::from(bottom - 1) >> band_shift) + 1 {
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

/// One thread's share of a wave's triangles, sorted.
#[derive(Default)]
pub(crate) struct Share {
    /// The see-through ones, which wait for the end of the frame.
    pub blended: Vec<u32>,
    /// The others.
    pub bins: Bins,
    /// The same in the order of drawing, for the painter's algorithm and an observer.
    pub order: Vec<u32>,
}

impl Share {
    /// `triangles` are the frame's from index `first` on.
    pub fn sort(&mut self, triangles: &[ScreenTriangle], first: u32, context: Context) {
        let is_blended = |triangle: &ScreenTriangle| matches!(triangle.alpha, Alpha::Blend | Alpha::Add);
        self.blended.clear();
        self.order.clear();
        let opaque = (first..).zip(triangles).filter(|&(index, triangle)| {
            self.blended.extend(is_blended(triangle).then_some(index));
            !is_blended(triangle)
        });
        if !context.settings.painter && context.observer.is_none() {
            return self.bins.sort(opaque.map(|(index, triangle)| (index, triangle.rect)), context.view.grid);
        }
        self.order.extend(opaque.map(|(index, _)| index - first));
        if context.settings.painter {
            sort_back_to_front(&mut self.order, triangles, context.view);
        }
        self.order.iter_mut().for_each(|index| *index += first);
        let rects = self.order.iter().map(|&index| (index, triangles[(index - first) as usize].rect));
        self.bins.sort(rects, context.view.grid);
    }
}

/// The smallest range that holds both.
#[inline]
pub(crate) fn span_of(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, true) => 0..0,
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}
