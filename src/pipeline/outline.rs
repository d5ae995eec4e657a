//! Stage 10, outlines: a line drawing of the model, for [`Draw::Outline`](super::base::Draw::Outline).
//!
//! A wireframe draws every edge of a mesh, which fills the picture as soon as the triangles are smaller
//! than a few pixels. An illustrator draws only the lines that tell the shape: where a surface ends or
//! turns away, and where it bends sharply. Those are the places where the depth, or its slope, jumps
//! (Saito and Takahashi, "Comprehensible rendering of 3-D shapes", 1990).
//!
//! Looking for them in the depth buffer rather than in the mesh has two benefits. Hidden lines are
//! gone already, and detail that is too fine for the picture never appears, however dense the mesh is.
//!
//! | File | Job |
//! |---|---|
//! | [`edges`] | Marks where two neighbouring samples lie on different sides of a line |
//! | [`trace`] | Links those marks into curves |
//! | [`thin`] | Drops the curves that are too short, or too close to a more important one |
//! | [`simplify`] | Replaces each curve by a few straight segments |
//! | [`ink`] | Draws the segments with Bresenham's or Wu's algorithm |

mod edges;
mod ink;
mod simplify;
mod thin;
mod trace;

use super::base::{Frame, Stage, Stats, Stopwatch};
use super::setup::Context;
use super::visibility::VisibilityBuffer;
use edges::EdgeMap;
use ink::Ink;
use thin::Thinner;

/// The stage's memory, which is kept from frame to frame.
#[derive(Default)]
pub(crate) struct Outliner {
    edges: EdgeMap,
    thinner: Thinner,
    ink: Ink,
}

impl Outliner {
    /// Draws the outlines over `frame`, which so far holds the background and any lines of the scene's own.
    pub fn draw(
        &mut self,
        context: Context,
        visibility: &VisibilityBuffer,
        frame: &mut Frame,
        stats: &mut Stats,
    ) {
        let mut stopwatch = Stopwatch::start();
        self.edges.detect(context.view, visibility);
        let curves = trace::trace_curves(&mut self.edges);
        let curves = self.thinner.thin(curves, context.view.grid);

        self.ink.clear(frame);
        for curve in &curves {
            let corners = simplify::simplify(&curve.points);
            stats.strokes += corners.len() as u64 - 1;
            self.ink.draw_polyline(&corners, context);
        }
        ink::fill_cut_face(context, visibility, frame);
        self.ink.apply(context, frame);
        stats.add_time(Stage::Lines, stopwatch.lap());
    }
}
