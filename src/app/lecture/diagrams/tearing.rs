//! A diagram of tearing, which happens when a frame is shown before all of it has arrived.

use glam::Vec2;

use super::{Diagram, Drawing};
use crate::{Background, Camera, Frame, Model, Renderer, Scene, Settings};

/// The same animation twice. The left shows rows as they arrive, and the right only whole frames.
pub(crate) const TEARING: Diagram =
    Diagram { size: Vec2::new(8.0, 3.6), points: &[], snap: 0.1, text_width: 0, draw };

/// Each frame of the animation takes this many steps to arrive.
const STEPS_PER_FRAME: usize = 4;

fn draw(drawing: &mut Drawing) {
    let step = drawing.current_step(3 * STEPS_PER_FRAME + 2);
    let scene = Model::builtin("rocket").unwrap_or_default().scene;
    let old = render_half(&scene, step / STEPS_PER_FRAME, &drawing.frame);
    let new = render_half(&scene, step / STEPS_PER_FRAME + 1, &drawing.frame);

    let (width, height) = (drawing.frame.width(), drawing.frame.height());
    let half_width = width / 2;
    let arrived_rows = height * (step % STEPS_PER_FRAME) / STEPS_PER_FRAME;
    for (y, row) in drawing.frame.pixels.chunks_mut(width.max(1)).enumerate() {
        let left = if y < arrived_rows { &new } else { &old };
        row[..half_width].copy_from_slice(left.row(y));
        row[half_width..2 * half_width].copy_from_slice(old.row(y));
    }
    let tear_y = TEARING.size.y * arrived_rows as f32 / height.max(1) as f32;
    drawing.line(Vec2::new(0.0, tear_y), Vec2::new(3.8, tear_y), drawing.colors.highlight);
    drawing.label(Vec2::new(2.0, 3.5), "sent row by row");
    drawing.label(Vec2::new(6.0, 3.5), "flushed whole");
}

/// Renders frame `number` of the animation, at the size of one half of `whole`.
fn render_half(scene: &Scene, number: usize, whole: &Frame) -> Frame {
    let pixel_aspect = whole.aspect() * whole.height() as f64 / whole.width() as f64;
    let mut frame = Frame::default();
    frame.reshape(whole.width() / 2, whole.height(), pixel_aspect);
    let camera = Camera::framing(scene, frame.aspect()).turned(number as f64 * 2.3);
    let settings = Settings { background: Background::Flat(whole.background), ..Settings::default() };
    Renderer::new().render(scene, &camera, &settings, &mut frame);
    frame
}
