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
        self.bands.iter_mut().for_each(Bin::clear);
        let band_shift = grid.band_rows().ilog2();
        for (index, SampleRect { left, top, right, bottom }) in triangles {
            for bin in
                &mut self.bands[usize::from(top >> band_shift)..=usize::from((bottom - 1) >> band_shift)]
            {
                bin.triangles.push(index);
                bin.columns = span_of(&bin.columns, &(left.into()..right.into()));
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
    /// The others, in the order of drawing and by band.
    pub opaque: Vec<u32>,
    pub bins: Bins,
}

impl Share {
    /// `triangles` are the frame's from index `first` on.
    pub fn sort(&mut self, triangles: &[ScreenTriangle], first: u32, context: Context) {
        self.blended.clear();
        self.opaque.clear();
        for (index, triangle) in (0..).zip(triangles) {
            match triangle.alpha {
                Alpha::Blend | Alpha::Add => self.blended.push(first + index),
                _ => self.opaque.push(index),
            }
        }
        if context.settings.painter {
            sort_back_to_front(&mut self.opaque, triangles, context.view);
        }
        let rects = self.opaque.iter_mut().map(|index| {
            let rect = triangles[*index as usize].rect;
            *index += first;
            (*index, rect)
        });
        self.bins.sort(rects, context.view.grid);
    }
}

/// The smallest range that holds both.
#[inline]
pub(crate) fn span_of(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}
