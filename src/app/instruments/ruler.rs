//! The ruler, which measures the distance between two points that the user has clicked.

use glam::{DVec2, DVec3, Vec2};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::viewport::{MAIN, RenderContext};
use crate::app::widgets::Theme;
use crate::color::hex;
use crate::import::rounded;
use crate::scene::Camera;
use crate::terminal::Canvas;

#[derive(Default)]
pub(crate) struct Ruler {
    /// Up to two points, in the file's coordinates.
    points: Vec<DVec3>,
    /// The points as they were before the last click.
    previous: Vec<DVec3>,
}

impl Ruler {
    /// A third point starts a new measurement.
    pub fn add(&mut self, point: DVec3) {
        self.previous.clone_from(&self.points);
        if self.points.len() == 2 {
            self.points.clear();
        }
        self.points.push(point);
    }

    /// Takes back the last click, which has turned out to be the first half of a double click.
    pub fn undo(&mut self) {
        self.points.clone_from(&self.previous);
    }

    /// Draws the line between the two points into the frame that has just been rendered.
    pub(super) fn draw_line(&self, context: &mut RenderContext, theme: Theme) {
        let frame = &mut context.viewports[MAIN].frame;
        let size = Vec2::new(frame.width() as f32, frame.height() as f32);
        if let [Some(a), Some(b)] = self.on_screen(&context.camera, frame.aspect())[..] {
            frame.draw_line(a * size, b * size, hex(if theme.is_light { 0x0038d0 } else { 0x00a0ff }));
        }
    }

    /// Labels the points, and writes the result along the top of the picture.
    pub(super) fn draw_labels(&self, context: &RenderContext, canvas: &mut Canvas, area: Rect, theme: Theme) {
        let places = self.on_screen(&context.camera, context.viewports[MAIN].frame.aspect());
        for (name, place) in ["A", "B"].into_iter().zip(places) {
            if let Some(place) = place.filter(|place| place.min_element() >= 0.0 && place.max_element() < 1.0)
            {
                let x = area.x + (place.x * f32::from(area.width)) as u16;
                let y = area.y + (place.y * f32::from(area.height)) as u16;
                canvas.draw_text(Rect::new(x, y, 1, 1), Span::styled(name, theme.accent.reversed()));
            }
        }
        canvas.draw_text(
            Rect { height: area.height.min(1), ..area },
            self.caption(context, theme).style(theme.text),
        );
    }

    fn caption(&self, context: &RenderContext, theme: Theme) -> Line<'static> {
        let size = context.loaded.model.scene.loose_bounds().size().max_element();
        // Four digits of the model's size are as many as a picked point can be trusted for.
        let number = |value: f64| rounded(value, 10.0 * size);
        let (result, detail) = match self.points[..] {
            [a, b] => {
                let [x, y, z] = (b - a).abs().to_array().map(number);
                (format!("Distance {}", number(a.distance(b))), format!("along x {x}, y {y}, z {z}"))
            }
            [a] => (
                "Click the second point".to_owned(),
                format!("A is at {}", a.to_array().map(number).join(", ")),
            ),
            _ => ("Click the first point".to_owned(), "a click near a corner snaps to it".to_owned()),
        };
        Line::from(vec![
            Span::styled(format!(" {result}"), theme.accent),
            Span::raw(format!("   {detail}")),
            Span::styled("   Esc ends", theme.faint),
        ])
    }

    /// Where the points lie in the picture, from 0 to 1 across and down. One behind the eye has no place.
    fn on_screen(&self, camera: &Camera, aspect: f64) -> Vec<Option<Vec2>> {
        let project = |&point: &DVec3| {
            let in_view = camera.basis().transpose() * (point - camera.eye);
            let half_size = DVec2::new(aspect, -1.0) * camera.projection.half_height(-in_view.z);
            (in_view.z < 0.0).then(|| (in_view.truncate() / half_size / 2.0 + 0.5).as_vec2())
        };
        self.points.iter().map(project).collect()
    }
}
