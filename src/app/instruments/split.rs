//! The split screen, which shows two sets of options side by side, with the cost of each.
//!
//! The left half is pinned to the settings that it started with. The keys change the right half.

use ratatui::layout::Rect;
use ratatui::text::{Line, Text};
use ratatui::widgets::Block;

use crate::app::viewport::{MAIN, RenderContext, SECONDARY};
use crate::app::widgets::{Theme, split_off_caption};
use crate::options::{Options, SETTINGS};
use crate::printable::with_commas;
use crate::terminal::Canvas;

pub(crate) struct SplitScreen {
    pinned: Options,
}

impl SplitScreen {
    /// Pins the left half to `options` with `flags` applied. It is `None` if the flags are invalid.
    pub(super) fn new(options: &Options, flags: &str) -> Option<Self> {
        let mut pinned = options.clone();
        pinned.apply(flags).ok()?;
        Some(Self { pinned })
    }

    /// The options of the left half. The pipeline's settings, the near and far planes and the
    /// shaders are pinned. The rest, such as the light and the time, follows the right half.
    pub fn left_options(&self, right: &Options) -> Options {
        let mut left = right.clone();
        left.settings = crate::Settings { light: right.settings.light, ..self.pinned.settings.clone() };
        left.camera.near = self.pinned.camera.near;
        left.camera.far = self.pinned.camera.far;
        left.shaders = self.pinned.shaders.clone();
        left.buffer = self.pinned.buffer;
        left.draw_buffer = self.pinned.draw_buffer;
        left
    }

    pub(super) fn draw(&self, context: &mut RenderContext, canvas: &mut Canvas, area: Rect, theme: Theme) {
        canvas.draw_text(area, Block::new().style(theme.text));
        let (pictures, captions) = split_off_caption(area, 2);
        let left = self.left_options(context.options);
        let sides = [&left, context.options];
        for (side, viewport) in [SECONDARY, MAIN].into_iter().enumerate() {
            let options = sides[side];
            let picture = halves(pictures)[side];
            context.camera.near = options.camera.near;
            context.camera.far = options.camera.far;
            context.render(viewport, options, picture, None);
            context.present(viewport, canvas, picture);

            let mut title = differences(options, sides[1 - side]).join(", ");
            if title.is_empty() {
                title = ["This side is pinned", "Change a setting to compare"][side].to_owned();
            }
            let lines =
                vec![Line::styled(title, theme.accent), Line::styled(cost(context, viewport), theme.faint)];
            canvas.draw_text(halves(captions)[side], Text::from(lines).style(theme.text).centered());
        }
    }
}

/// The left and right halves of `area`, with a gap between them.
pub(crate) fn halves(area: Rect) -> [Rect; 2] {
    let width = area.width.saturating_sub(1) / 2;
    [Rect { width, ..area }, Rect { x: area.right() - width, width, ..area }]
}

/// The name and the value of each setting in which `options` differs from `other`.
fn differences(options: &Options, other: &Options) -> Vec<String> {
    let mut differences = Vec::new();
    for setting in SETTINGS.iter().filter(|setting| (setting.show)(options) != (setting.show)(other)) {
        let value = setting.value_text(options);
        differences.push(match setting.label {
            "" => format!("--{} {value}", setting.flag),
            label => format!("{label}: {value}"),
        });
    }
    differences
}

/// The work and the time that a viewport's last frame took.
fn cost(context: &RenderContext, viewport: usize) -> String {
    let stats = &context.viewports[viewport].stats;
    let work = if context.loaded.model.scene.lights.is_empty() {
        format!("{} samples, {} shaded", with_commas(stats.samples), with_commas(stats.shader_runs))
    } else {
        format!("{} light runs", with_commas(stats.light_runs))
    };
    let time = context.time_override.unwrap_or(stats.total_time());
    format!("{work}, {:.1} ms", time.as_secs_f64() * 1e3)
}
