//! The help overlay.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::keys::{BINDINGS, GESTURES};
use super::panel::{Anchor, Panel, Theme};
use crate::options::SETTINGS;
use crate::terminal::Canvas;

/// Returns how far the help is scrolled.
pub(super) fn draw(canvas: &mut Canvas, area: Rect, scroll: u16, theme: Theme) -> u16 {
    const TWO_COLUMNS: u16 = 60;
    let row = |keys: String, help: String| vec![Span::styled(keys, theme.accent), Span::raw(help)];
    let bindings = BINDINGS.iter().map(|binding| (binding.keys, binding.help));
    let moves = bindings.chain([("", "")]).chain(GESTURES.iter().copied());
    let mut left: Vec<Vec<Span>> =
        moves.map(|(keys, help)| row(format!("{keys:>11}  "), format!("{help:<21}"))).collect();
    let right = SETTINGS
        .iter()
        .filter_map(|setting| Some(row(format!("{}  ", setting.key?), setting.label.to_owned())));

    for (index, spans) in right.enumerate() {
        match left.get_mut(index).filter(|_| area.width >= TWO_COLUMNS) {
            Some(line) => line.extend(spans),
            None => left.push(
                [vec![Span::raw(" ".repeat(if area.width >= TWO_COLUMNS { 34 } else { 10 }))], spans]
                    .concat(),
            ),
        }
    }
    let lines = left.into_iter().map(Line::from).collect();
    Panel { title: "Keys", hint: "? closes", lines, anchor: Anchor::Center }.draw(canvas, area, scroll, theme)
}
