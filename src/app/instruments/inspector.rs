//! The pixel inspector, which shows how one pixel got its colour.
//!
//! This file picks the pixel and renders the frame. [`report`] writes the text of the panel, and
//! [`magnifier`] draws the enlarged pixels at its top.

mod magnifier;
mod report;

use glam::{IVec2, UVec2};
use ratatui::layout::{Position, Rect};

use crate::app::viewport::{MAIN, RenderContext};
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::pipeline::Frame;
use crate::pipeline::base::SampleRect;
use crate::pipeline::setup::observer::Observer;
use crate::terminal::Canvas;

/// The width of the inspector's panel.
pub(crate) const WIDTH: u16 = 46;

/// Where the picture was last drawn. This is needed to find the pixel under the mouse.
#[derive(Default)]
pub(crate) struct Inspector {
    area: Rect,
    /// The size of the picture in pixels.
    size: UVec2,
}

impl Inspector {
    /// The pixel at the centre of a cell, if the cell is in the picture.
    pub fn pixel_at(&self, cell: Position) -> Option<UVec2> {
        if !self.area.contains(cell) {
            return None;
        }
        let offset = UVec2::new((cell.x - self.area.x).into(), (cell.y - self.area.y).into());
        let cells = UVec2::new(self.area.width.into(), self.area.height.into());
        Some((offset * 2 + 1) * self.size / (cells * 2))
    }

    /// Moves `pixel` by `offset`, but no further than the edge of the picture.
    pub fn moved(&self, pixel: UVec2, offset: IVec2) -> UVec2 {
        let last_pixel = self.size.saturating_sub(UVec2::ONE);
        self.inside_or_center(pixel).saturating_add_signed(offset).min(last_pixel)
    }

    fn inside_or_center(&self, pixel: UVec2) -> UVec2 {
        if pixel.cmplt(self.size).all() { pixel } else { self.size / 2 }
    }

    pub(super) fn draw(
        &mut self,
        context: &mut RenderContext,
        selection: usize,
        canvas: &mut Canvas,
        area: Rect,
        panel_area: Rect,
        theme: Theme,
    ) {
        let options = context.options;
        let Some(wanted_pixel) = options.inspect else { return };
        // The size of the frame must be known before a pixel in it can be chosen.
        let geometry = context.geometry(area);
        context.viewports[MAIN].resize(geometry);
        let frame = &context.viewports[MAIN].frame;
        if frame.pixels.is_empty() {
            return;
        }
        self.area = area;
        self.size = UVec2::new(frame.width() as u32, frame.height() as u32);

        let pixel = self.inside_or_center(wanted_pixel).as_ivec2();
        let scale = options.settings.sample_scale() as i32;
        let everywhere = SampleRect { left: 0, top: 0, right: u16::MAX, bottom: u16::MAX };
        let samples = SampleRect::between(pixel * scale, (pixel + 1) * scale, everywhere);
        let record = context.observe(options, area, Observer::new(None, samples));

        // The report reads the frame, so it is written before the crosshair is drawn.
        let frame = &mut context.viewports[MAIN].frame;
        let rows = usize::from(panel_area.height.saturating_sub(2));
        let lines = report::lines(frame, pixel, &record, selection, rows, theme);
        let color = frame.pixel(pixel.x as usize, pixel.y as usize);
        let title = format!("Pixel {},{} is #{}", pixel.x, pixel.y, report::hex_digits(color));
        draw_crosshair(frame, pixel, theme);
        context.present(MAIN, canvas, area);
        let hint = "Arrows move, Enter shows more";
        Panel { title: &title, hint, lines, anchor: Anchor::TopRight }.draw(canvas, panel_area, 0, theme);
    }
}

/// Draws four short lines that point at `pixel` without covering it.
fn draw_crosshair(frame: &mut Frame, pixel: IVec2, theme: Theme) {
    let center = pixel.as_vec2() + 0.5;
    let length = (frame.height() as f32 / 24.0).max(2.0);
    for direction in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
        let arm = direction.as_vec2() * length;
        frame.draw_line(center + arm, center + arm * 2.0, theme.line_color());
    }
}
