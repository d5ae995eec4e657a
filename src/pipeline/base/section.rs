//! The section plane, which cuts a model open.

use glam::{DVec3, DVec4};

use crate::scene::Bounds;

/// A plane at right angles to one of the scene's axes. Everything on one side of it is removed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    /// 0, 1 or 2 for the x, y or z axis.
    pub axis: usize,
    /// Where the plane crosses that axis. `None` means the middle of the scene.
    pub position: Option<f64>,
    /// Whether the side with the smaller coordinates is removed, rather than the one with the larger.
    pub removes_negative_side: bool,
}

impl Section {
    pub fn position_in(&self, bounds: Bounds) -> f64 {
        self.position.unwrap_or(bounds.center()[self.axis])
    }

    /// The plane as a vector whose dot product with (x, y, z, 1) is positive on the side that is kept.
    pub fn plane(&self, bounds: Bounds) -> DVec4 {
        let sign = if self.removes_negative_side { 1.0 } else { -1.0 };
        // People cut at round numbers, and that is where parts have their faces. A face that lay exactly
        // in the plane would z-fight with the cut face, so the plane goes a hair's breadth deeper.
        let margin = bounds.size().max_element() * 1e-5;
        (DVec3::AXES[self.axis] * sign).extend(-sign * self.position_in(bounds) - margin)
    }
}
