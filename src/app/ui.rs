//! Drawing the viewer's state on a canvas.
//!
//! [`draw`] lays the parts over each other from back to front. Each panel has a file in `ui/`.

mod comparison;
mod help;
mod info;
mod menu;
mod messages;
mod palette;
mod stats;
mod status;
mod uniforms;

use ratatui::layout::Rect;
use ratatui::widgets::Block;

use super::instruments;
use super::viewer::{Overlay, Viewer};
use super::widgets::{Anchor, Theme};
use crate::terminal::Canvas;

/// Draws one whole screen.
pub(crate) fn draw(viewer: &mut Viewer, canvas: &mut Canvas) {
    let main_area = viewer.main_area();
    let status_area = Rect { y: main_area.bottom(), height: 1, ..main_area };
    let theme = Theme::new(viewer.style().colors, viewer.options.theme);

    canvas.reset(viewer.size());
    if viewer.picture_area() != main_area {
        canvas.draw_text(main_area, Block::new().style(theme.text));
    }
    draw_content(viewer, canvas, theme);
    status::draw(viewer, canvas, status_area, theme);
    if viewer.shows_key_bar() {
        status::draw_key_bar(canvas, Rect { y: status_area.y - 1, ..status_area }, theme);
    }
    if let Some(close_up) = viewer.comparison.as_ref().filter(|_| viewer.overlay.is_none()) {
        let anchor = if viewer.options.stats { Anchor::TopLeft } else { Anchor::TopRight };
        comparison::draw(close_up, canvas, viewer.content_area(), anchor, theme);
    }
    messages::draw(viewer, canvas, viewer.content_area(), theme);
    draw_overlay(viewer, canvas, theme);
    if !viewer.capabilities.unicode().value {
        canvas.replace_non_ascii();
    }
}

/// Draws the lesson, if there is one, and the picture with its statistics.
fn draw_content(viewer: &mut Viewer, canvas: &mut Canvas, theme: Theme) {
    // A viewport that is not rendered in this frame has nothing to refine.
    for viewport in &mut viewer.viewports {
        viewport.is_refining = false;
    }
    let main_area = viewer.main_area();
    let content_area = viewer.content_area();
    let picture_area = viewer.picture_area();
    let style = viewer.style();
    if let Some(lecture) = &mut viewer.lecture {
        lecture.draw(canvas, main_area, style, &viewer.options, theme);
        if !lecture.shows_scene() {
            return;
        }
    }
    let (mut context, instruments) = viewer.prepare_to_render();
    instruments::draw(instruments, &mut context, canvas, picture_area, content_area, theme);
    // The inspector's panel takes the place of the statistics.
    if viewer.options.stats && viewer.options.inspect.is_none() {
        stats::draw(viewer, canvas, content_area, theme);
    }
}

fn draw_overlay(viewer: &mut Viewer, canvas: &mut Canvas, theme: Theme) {
    // In a lesson, a panel may cover the text too.
    let area = if viewer.lecture.is_some() { viewer.main_area() } else { viewer.content_area() };
    // Only drawing reveals how far a panel can scroll, so the limited value is stored here.
    match viewer.overlay {
        Some(Overlay::Info { scroll }) => {
            let scroll = info::draw(viewer, canvas, area, scroll, theme);
            viewer.overlay = Some(Overlay::Info { scroll });
        }
        Some(Overlay::Help { page }) => {
            let page = help::draw(canvas, area, page, viewer.lecture.is_some(), theme);
            viewer.overlay = Some(Overlay::Help { page });
        }
        Some(Overlay::Palette { row }) => palette::draw(viewer, canvas, area, row, theme),
        Some(Overlay::Menu { row }) => menu::draw(&viewer.effective_options(), canvas, area, row, theme),
        Some(Overlay::Uniforms { row }) => {
            uniforms::draw(viewer.shaders(), canvas, viewer.content_area(), row, theme)
        }
        None => {}
    }
}
