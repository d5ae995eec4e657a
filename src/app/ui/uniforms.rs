//! The panel that lists the uniforms of the user's shaders, with one row for each component.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::shaders::UserShaders;
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::terminal::Canvas;

pub(super) fn draw(shaders: &UserShaders, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let mut lines = Vec::new();
    for uniform in shaders.user_uniforms() {
        for (component, value) in uniform.values.iter().enumerate() {
            let type_name = if component == 0 { &uniform.type_name } else { "" };
            let style = if lines.len() == selected { theme.text.reversed() } else { theme.text };
            lines.push(Line::from(vec![
                Span::styled(format!("{type_name:<6}"), theme.faint),
                Span::styled(format!("{:<12} {value:>6}", uniform.component_name(component)), style),
            ]));
        }
    }
    if shaders.image_shader().is_none() {
        lines.push(Line::from("No shader is loaded. Name one with --frag."));
    } else if lines.is_empty() {
        lines.push(Line::from("This shader has no uniforms to adjust."));
    }
    // Keep the selected row and the two rows after it inside the border.
    let scroll = (selected.min(9999) as u16 + 5).saturating_sub(area.height);
    let hint = "↑↓ choose  ←→ change";
    Panel { title: "Uniforms", hint, lines, anchor: Anchor::TopLeft }.draw(canvas, area, scroll, theme);
}
