//! The split screen: two settings side by side, with what each costs.

use ratatui::layout::Rect;
use ratatui::text::{Line, Text};
use ratatui::widgets::Block;

use super::split_off_bottom;
use crate::app::Viewer;
use crate::app::panel::Theme;
use crate::options::{Options, SETTINGS};
use crate::pipeline::Stats;
use crate::printable::grouped;
use crate::terminal::Canvas;

impl Viewer {
    /// The options of the left half. Only the pipeline's own settings and the shaders stay as they were pinned.
    pub(in crate::app) fn left_options(&self) -> Option<Options> {
        let (pinned, mut left) = (self.instruments.pinned.as_ref()?, self.options.clone());
        left.settings = crate::Settings { light: left.settings.light, ..pinned.settings.clone() };
        (left.lens.near, left.lens.far) = (pinned.lens.near, pinned.lens.far);
        (left.shaders, left.buffer, left.draw_buffer) =
            (pinned.shaders.clone(), pinned.buffer, pinned.draw_buffer);
        Some(left)
    }
}

/// The two halves of `area`, with a gap between them.
pub(in crate::app) fn halves(area: Rect) -> [Rect; 2] {
    let width = area.width.saturating_sub(1) / 2;
    [Rect { width, ..area }, Rect { x: area.right() - width, width, ..area }]
}

pub(in crate::app) fn draw(
    viewer: &mut Viewer,
    left: &Options,
    canvas: &mut Canvas,
    area: Rect,
    theme: Theme,
) {
    canvas.text(area, Block::new().style(theme.text));
    let (sides, (pictures, captions)) = ([left, &viewer.options.clone()], split_off_bottom(area, 2));
    for side in 0..2 {
        let mut camera = viewer.orbit.camera();
        (camera.near, camera.far) = (sides[side].lens.near, sides[side].lens.far);
        viewer.shoot(1 - side, sides[side], &camera, halves(pictures)[side], None);
        viewer.show(1 - side, canvas, halves(pictures)[side]);

        let differing =
            SETTINGS.iter().filter(|setting| (setting.show)(sides[0]) != (setting.show)(sides[1]));
        let names: Vec<String> = differing
            .map(|setting| match setting.label {
                "" => format!("--{} {}", setting.flag, setting.value_text(sides[side])),
                label => format!("{label}: {}", setting.value_text(sides[side])),
            })
            .collect();
        let title =
            if names.is_empty() { ["pinned", "change a setting"][side].to_owned() } else { names.join(", ") };
        let cost = cost(&viewer.viewports[1 - side].stats, !viewer.subject.model.scene.lights.is_empty());
        let caption = Text::from(vec![Line::styled(title, theme.accent), Line::styled(cost, theme.faint)]);
        canvas.text(halves(captions)[side], caption.style(theme.text).centered());
    }
}

fn cost(stats: &Stats, has_lights: bool) -> String {
    let work = match has_lights {
        true => format!("{} light runs", grouped(stats.light_runs)),
        false => format!("{} samples, {} shaded", grouped(stats.samples), grouped(stats.shader_runs)),
    };
    format!("{work}, {:.1} ms", stats.total_time().as_secs_f64() * 1e3)
}
