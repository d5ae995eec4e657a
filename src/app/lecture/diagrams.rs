//! Interactive diagrams: flat drawings with points that can be dragged, and a column of text beside them.
//!
//! A [`Diagram`] is a constant with a function that draws on a [`Drawing`]. A [`DiagramState`] holds
//! what the lecturer has changed. The diagrams call the pipeline's own code wherever they can, so
//! the numbers that they show are the real ones.

mod drawing;
mod state;

pub(super) mod antialiasing;
pub(super) mod bresenham;
pub(super) mod bvh;
pub(super) mod clipping;
pub(super) mod depth_precision;
pub(super) mod divergence;
pub(super) mod scanline;
pub(super) mod tearing;

use glam::Vec2;

use drawing::Drawing;
pub(crate) use state::DiagramState;

/// The definition of a diagram.
pub(crate) struct Diagram {
    /// The diagram's coordinates run to the right and down, from 0 to this size.
    size: Vec2,
    /// Where the draggable points start.
    points: &'static [[f32; 2]],
    /// The points move in multiples of this distance.
    snap: f32,
    /// The width of the text beside the drawing, in columns.
    text_width: u16,
    draw: fn(&mut Drawing),
}
