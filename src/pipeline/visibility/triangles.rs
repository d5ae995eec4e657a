//! Where a frame's triangles wait between the geometry stage and the depth test.

use std::ops::Deref;

use crate::pipeline::base::ScreenTriangle;
use crate::pipeline::depth::sort_back_to_front;
use crate::pipeline::raster::bins::Bins;
use crate::pipeline::setup::Context;
use crate::scene::Alpha;

/// The triangles of a frame. Unlike a `Vec`, it keeps its slots initialised when it is cleared, so
/// that in the next frame several threads can fill them at once.
#[derive(Default)]
pub(crate) struct TriangleList {
    slots: Vec<ScreenTriangle>,
    len: usize,
}

impl TriangleList {
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds `count` slots, which the caller must fill.
    pub(super) fn grow(&mut self, count: usize) -> &mut [ScreenTriangle] {
        self.len += count;
        self.slots.resize(self.len.max(self.slots.len()), ScreenTriangle::default());
        &mut self.slots[self.len - count..self.len]
    }
}

impl Deref for TriangleList {
    type Target = [ScreenTriangle];

    fn deref(&self) -> &[ScreenTriangle] {
        &self.slots[..self.len]
    }
}

/// One thread's chunk of a wave's triangles, as indices into the frame's triangles.
#[derive(Default)]
pub(super) struct BinnedChunk {
    /// The transparent triangles, which wait until the end of the frame.
    pub transparent: Vec<u32>,
    /// The other triangles, by band.
    pub opaque: Bins,
    /// The opaque triangles in the order of drawing. It is filled only for the painter's algorithm
    /// and for an observer.
    pub order: Vec<u32>,
}

impl BinnedChunk {
    /// Sorts `triangles`, the first of which has the index `first` among the frame's triangles.
    pub fn sort(&mut self, triangles: &[ScreenTriangle], first: u32, context: Context) {
        self.transparent.clear();
        self.order.clear();
        // One pass sets the transparent triangles aside and yields the others.
        let opaque = (first..).zip(triangles).filter(|&(index, triangle)| {
            let is_transparent = matches!(triangle.alpha, Alpha::Blend | Alpha::Add);
            if is_transparent {
                self.transparent.push(index);
            }
            !is_transparent
        });
        if !context.settings.painter && context.observer.is_none() {
            self.opaque.sort(opaque.map(|(index, triangle)| (index, triangle.rect)), context.view.grid);
            return;
        }

        self.order.extend(opaque.map(|(index, _)| index - first));
        if context.settings.painter {
            sort_back_to_front(&mut self.order, triangles, context.view);
        }
        let rects = self.order.iter().map(|&local| (first + local, triangles[local as usize].rect));
        self.opaque.sort(rects, context.view.grid);
        for index in &mut self.order {
            *index += first;
        }
    }
}
