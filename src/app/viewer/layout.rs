//! How the screen is divided. Each of these areas lies within the one before it:
//!
//! - The *main area* is everything except the status line.
//! - The *content area* leaves out the title and the text of a lesson, or the row of keys.
//! - The *picture area* leaves out the panels at the sides.

use ratatui::layout::{Rect, Size};

use super::{Overlay, Viewer};
use crate::app::instruments::inspector;

pub(crate) const MENU_WIDTH: u16 = 42;
pub(crate) const STATS_WIDTH: u16 = 32;

/// The picture never becomes narrower than this to make room for a panel.
const MIN_PICTURE_WIDTH: u16 = 30;

impl Viewer {
    /// Fills a terminal of this size, or as much of it as `--size` asks for.
    pub fn resize(&mut self, terminal: Size) {
        let wanted = self.options.size.unwrap_or(terminal);
        self.size = Size::new(wanted.width.min(terminal.width), wanted.height.min(terminal.height));
        self.fit_camera();
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn main_area(&self) -> Rect {
        // A terminal of one or two rows has no room for a status line.
        let status_rows = u16::from(self.size.height >= 3);
        Rect::new(0, 0, self.size.width, self.size.height - status_rows)
    }

    pub fn content_area(&self) -> Rect {
        let area = self.main_area();
        match &self.lecture {
            Some(lecture) => lecture.content_area(area),
            None => Rect { height: area.height - u16::from(self.shows_key_bar()), ..area },
        }
    }

    /// Whether a row of keys stands above the status line. It does on the tour of the built-in scenes,
    /// which is where a newcomer starts.
    pub fn shows_key_bar(&self) -> bool {
        self.playlist.is_tour() && self.size.height >= 12
    }

    /// The picture shrinks only if a panel would otherwise cover the model.
    pub fn picture_area(&self) -> Rect {
        let area = self.content_area();
        let left = if matches!(self.overlay, Some(Overlay::Menu { .. })) { MENU_WIDTH } else { 0 };
        let right = if self.options.inspect.is_some() {
            inspector::WIDTH
        } else if self.options.stats {
            STATS_WIDTH
        } else {
            0
        };
        // The model fills about a square in the middle, which has twice as many columns as rows.
        // A split screen uses the whole width.
        let would_cover =
            area.width < 2 * (left.max(right) + area.height) || self.instruments.split.is_some();
        let width = area.width.saturating_sub(left + right);
        if would_cover && width >= MIN_PICTURE_WIDTH { Rect { x: left, width, ..area } } else { area }
    }
}
