//! The order in which the rasterizer produces the fragments of one frame.
//!
//! The fragments are numbered from 0, triangle by triangle and scanline by scanline. The stepper's
//! position in the fill is such a number, and this file finds the triangle and the sample for it.

use std::ops::Range;

use glam::IVec2;

use crate::choice::Choice;
use crate::options::{StepPosition, StepSize, StepStage};
use crate::pipeline::base::ScreenTriangle;
use crate::pipeline::setup::observer::{Breakpoint, Observations};

#[derive(Default)]
pub(crate) struct FillOrder {
    /// The triangles that cover at least one sample, in the order in which they are drawn.
    triangles: Vec<FilledTriangle>,
    /// For each of the frame's triangles, its position in the order of drawing.
    draw_positions: Vec<u32>,
}

struct FilledTriangle {
    triangle: ScreenTriangle,
    draw_position: u32,
    /// The numbers of its fragments.
    fragments: Range<u64>,
}

/// Where one fragment lies.
pub(super) struct FragmentLocation {
    /// Which triangle it belongs to, counting only those that cover a sample.
    pub triangle_index: usize,
    pub triangle: ScreenTriangle,
    pub sample: IVec2,
    /// The numbers of all the fragments in its scanline.
    scanline: Range<u64>,
}

/// Each row that a triangle covers, with the columns that it covers in that row.
pub(super) fn spans(triangle: &ScreenTriangle) -> Vec<(i32, Range<i32>)> {
    let mut spans = Vec::new();
    triangle.for_each_span(0..i32::MAX, |row, columns| spans.push((row, columns)));
    spans
}

impl FillOrder {
    pub(super) fn new(record: &Observations) -> Self {
        let mut order =
            Self { triangles: Vec::new(), draw_positions: vec![u32::MAX; record.triangles.len()] };
        for (draw_position, &index) in (0..).zip(&record.order) {
            order.draw_positions[index as usize] = draw_position;
            let triangle = record.triangles[index as usize];
            let start = order.fragment_count();
            let mut end = start;
            triangle.for_each_span(0..i32::MAX, |_, columns| end += columns.len() as u64);
            if end > start {
                order.triangles.push(FilledTriangle { triangle, draw_position, fragments: start..end });
            }
        }
        order
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    pub(super) fn fragment_count(&self) -> u64 {
        self.triangles.last().map_or(0, |last| last.fragments.end)
    }

    /// Finds the fragment with this number.
    pub(super) fn locate(&self, fragment: u64) -> Option<FragmentLocation> {
        let triangle_index = self.triangles.partition_point(|filled| filled.fragments.end <= fragment);
        let filled = self.triangles.get(triangle_index)?;
        let mut start = filled.fragments.start;
        for (row, columns) in spans(&filled.triangle) {
            let scanline = start..start + columns.len() as u64;
            if scanline.contains(&fragment) {
                let sample = IVec2::new(columns.start + (fragment - start) as i32, row);
                return Some(FragmentLocation {
                    triangle_index,
                    triangle: filled.triangle,
                    sample,
                    scanline,
                });
            }
            start = scanline.end;
        }
        None
    }

    /// Tells the pipeline to stop just before this fragment. It is `None` past the last fragment.
    pub(super) fn stop_before(&self, fragment: u64) -> Option<Breakpoint> {
        let location = self.locate(fragment)?;
        let draw_position = self.triangles[location.triangle_index].draw_position;
        Some(Breakpoint { ranks: self.draw_positions.clone(), rank: draw_position, sample: location.sample })
    }

    /// The position one step after or before `position`. Outside the fill, every step is a whole stage.
    pub fn step(&self, position: StepPosition, step_size: StepSize, is_forward: bool) -> StepPosition {
        if let Some(fragments) = self.fragments_in_step(position, step_size, is_forward) {
            let filled = if is_forward { fragments.end } else { fragments.start };
            return StepPosition { stage: StepStage::Fill, filled };
        }
        let index = position.stage as usize;
        let next_index = if is_forward { index + 1 } else { index.saturating_sub(1) };
        let Some(&(stage, _)) = StepStage::ALL.get(next_index) else { return position };
        // Small steps enter the fill at its start. Otherwise the fill is shown complete.
        let starts_empty = stage == StepStage::Fill && is_forward && step_size != StepSize::Stage;
        StepPosition { stage, filled: if starts_empty { 0 } else { u64::MAX } }
    }

    /// The fragments that the next step draws or takes back. It is `None` if the step leaves the stage.
    fn fragments_in_step(
        &self,
        position: StepPosition,
        step_size: StepSize,
        is_forward: bool,
    ) -> Option<Range<u64>> {
        if position.stage != StepStage::Fill {
            return None;
        }
        let filled = position.filled.min(self.fragment_count());
        let fragment = if is_forward { filled } else { filled.checked_sub(1)? };
        let location = self.locate(fragment)?;
        match step_size {
            StepSize::Pixel => Some(fragment..fragment + 1),
            StepSize::Scanline => Some(location.scanline),
            StepSize::Triangle => Some(self.triangles[location.triangle_index].fragments.clone()),
            StepSize::Stage => None,
        }
    }

    /// The speed of playback.
    pub fn steps_per_second(&self, step_size: StepSize) -> f64 {
        match step_size {
            StepSize::Stage => 0.7,
            // Aim to fill all the triangles in about 12 seconds.
            StepSize::Triangle => (self.triangle_count() as f64 / 12.0).clamp(2.0, 500.0),
            StepSize::Scanline => 10.0,
            StepSize::Pixel => 30.0,
        }
    }

    /// Whether playback should stop here: after the last fragment, or at the last stage.
    pub fn is_finished(&self, position: StepPosition) -> bool {
        let is_filled = position.stage == StepStage::Fill && position.filled == self.fragment_count();
        is_filled || position.stage == StepStage::Resolve
    }

    /// Moves `position` from the last stage to the first, or from the end of the fill to its start.
    pub fn rewind_if_finished(&self, position: &mut StepPosition, step_size: StepSize) {
        let is_filled = position.stage == StepStage::Fill && position.filled >= self.fragment_count();
        if position.stage == StepStage::Resolve {
            position.stage = StepStage::Vertices;
        } else if is_filled && step_size != StepSize::Stage {
            position.filled = 0;
        }
    }
}
