//! The panel that lists a shader's uniforms and adjusts them.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::Viewer;
use super::panel::{Anchor, Panel, Theme};
use super::viewer::Overlay;
use crate::glsl::types::Scalar;
use crate::terminal::Canvas;

impl Viewer {
    /// Goes `down` a row, each of which is one number, and changes that by `steps`.
    pub(super) fn turn_knob(&mut self, row: usize, down: isize, steps: f64) {
        let knobs = self.effect().knobs();
        let rows: Vec<_> =
            knobs.iter().flat_map(|knob| (0..knob.values.len()).map(move |index| (knob, index))).collect();
        let row = (row as isize + down).rem_euclid(rows.len().max(1) as isize) as usize;
        self.overlay = Some(Overlay::Knobs { row });
        let Some(&(knob, index)) = rows.get(row).filter(|_| steps != 0.0) else { return };
        // Several keys may come between two frames, and the shader knows only of the last frame.
        let given = self
            .options
            .uniforms
            .iter()
            .find(|(name, numbers)| *name == knob.name && numbers.len() == knob.values.len());
        let mut values = given.map_or(&knob.values, |(_, numbers)| numbers).clone();
        let value = values[index];
        values[index] = match knob.scalar {
            Scalar::Bool => f64::from(value == 0.0),
            Scalar::Int => value + steps,
            Scalar::Uint => (value + steps).max(0.0),
            // Steps grow with the number.
            Scalar::Float => {
                let step =
                    libm::pow(10.0, libm::log10((value + steps * 1e-9).abs().max(1.0) * 5.0).floor()) / 20.0;
                ((value + steps * step) * 1e6).round() / 1e6 + 0.0
            }
        };
        self.options.set_uniform(&knob.name, values);
    }
}

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let mut lines = Vec::new();
    for knob in viewer.effect().knobs() {
        for (index, value) in knob.values.iter().enumerate() {
            let part = match knob.values.len() {
                1 => String::new(),
                _ if knob.ty.starts_with("mat") => format!(" {index}"),
                _ => format!(".{}", &"xyzw"[index..=index]),
            };
            let style = if lines.len() == selected { theme.text.reversed() } else { theme.text };
            lines.push(Line::from(vec![
                Span::styled(format!("{:<6}", if index == 0 { &knob.ty } else { "" }), theme.faint),
                Span::styled(format!("{:<12} {value:>6}", knob.name.clone() + &part), style),
            ]));
        }
    }
    if lines.is_empty() {
        lines.push(Line::from(if viewer.effect().shader().is_some() {
            "The shader has none of its own."
        } else {
            "There is no shader; see --frag."
        }));
    }
    let scroll = (selected.min(9999) as u16 + 5).saturating_sub(area.height);
    Panel { title: "Uniforms", hint: "↑↓ choose  ←→ change", lines, anchor: Anchor::TopLeft }
        .draw(canvas, area, scroll, theme);
}
