//! Tools for checking a part: the section plane, the ruler, and orbiting about a chosen point.

use ratatui::layout::Position;

use super::Viewer;
use crate::app::instruments::ruler::Ruler;
use crate::import::rounded;
use crate::options::next_round;

const NO_SECTION: &str = "There is no section plane yet. Press \\ to cut the model open.";

impl Viewer {
    /// Moves the section plane along its axis, by about a fortieth of the model and to a round number.
    pub(super) fn move_section(&mut self, direction: i8) {
        let bounds = self.loaded.model.scene.loose_bounds();
        let Some(section) = &mut self.options.settings.section else { return };
        let length = bounds.size()[section.axis];
        let step = next_round(length / 40.0, 0);
        let steps = section.position_in(bounds) / step;
        // From between two round numbers, the first step goes only as far as the next of them.
        let steps = if direction > 0 { (steps + 1e-6).floor() + 1.0 } else { (steps - 1e-6).ceil() - 1.0 };
        let position = (steps * step).clamp(bounds.min[section.axis], bounds.max[section.axis]);
        section.position = rounded(position, length).parse().ok();
        self.describe_section();
    }

    pub fn flip_section(&mut self) {
        match &mut self.options.settings.section {
            Some(section) => section.removes_negative_side = !section.removes_negative_side,
            None => self.hint = Some(NO_SECTION.to_owned()),
        }
        self.describe_section();
    }

    /// Says where the section plane is, and which keys move it.
    pub(super) fn describe_section(&mut self) {
        let Some(section) = self.options.settings.section else { return };
        let bounds = self.loaded.model.scene.loose_bounds();
        let axis = ["x", "y", "z"][section.axis];
        let position = rounded(section.position_in(bounds), bounds.size().max_element());
        self.notice = Some(format!("Section at {axis} = {position}"));
        self.hint =
            Some("Press , and . to move the plane, ^ to flip it, and \\ for the next axis.".to_owned());
    }

    pub fn toggle_ruler(&mut self) {
        if self.instruments.ruler.take().is_none() {
            self.options.close_instruments();
            self.sync_with_options();
            // A moving target could not be clicked.
            self.is_spinning = false;
            self.instruments.ruler = Some(Ruler::default());
        }
    }

    /// Adds the point in this cell to the ruler.
    pub fn measure_at(&mut self, cell: Position) {
        match (self.pick(cell, true), &mut self.instruments.ruler) {
            (Some(point), Some(ruler)) => ruler.add(point),
            _ => self.notice = Some("There is no part of the model there".to_owned()),
        }
    }

    /// Makes the point in this cell the one that the camera orbits and zooms towards.
    pub fn focus_at(&mut self, cell: Position) {
        let Some(point) = self.pick(cell, false) else { return };
        if let Some(ruler) = &mut self.instruments.ruler {
            ruler.undo();
        }
        self.orbit.focus_on(point);
        let size = self.loaded.model.scene.loose_bounds().size().max_element();
        let coordinates = point.to_array().map(|value| rounded(value, 100.0 * size)).join(", ");
        self.notice = Some(format!("Orbiting about {coordinates}. Press r to reset"));
    }
}
