//! What the widget's tolerance saves, counted in the bytes that ratatui's crossterm backend writes.

use std::cell::Cell;
use std::io::{self, Write};

use ratatui::backend::CrosstermBackend;
use ratatui::style::Color;
use ratatui::widgets::Widget;
use ratatui::{Terminal, TerminalOptions, Viewport};

use super::*;

struct ByteCounter<'a>(&'a Cell<usize>);

impl Write for ByteCounter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.set(self.0.get() + bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The mean size of a frame of 80 × 24 cells, while a model turns by 0.02 radians in each.
fn bytes_per_frame(model: &str, colors: Colors, tolerance: u8, frames: usize) -> usize {
    // The environment variable NO_COLOR would make crossterm leave the colours out.
    rastty::crossterm::style::force_color_output(true);
    let scene = Model::builtin(model).unwrap().scene;
    let bytes = Cell::new(0);
    let options = TerminalOptions { viewport: Viewport::Fixed(Rect::new(0, 0, 80, 24)) };
    let mut terminal = Terminal::with_options(CrosstermBackend::new(ByteCounter(&bytes)), options).unwrap();
    let mut state = SceneViewState::default();
    for index in 0..=frames {
        let view = SceneView::new(&scene).colors(colors).tolerance(tolerance);
        terminal.draw(|frame| frame.render_stateful_widget(view, frame.area(), &mut state)).unwrap();
        state.orbit.spin(0.02);
        // The first frame fills the screen, and is not counted.
        if index == 0 {
            bytes.set(0);
        }
    }
    bytes.get() / frames
}

#[test]
fn a_tolerance_saves_bytes() {
    let [exact, fine, coarse] =
        [0, 16, 48].map(|tolerance| bytes_per_frame("knot", Colors::True, tolerance, 12));
    assert!(fine < exact / 2 && coarse < fine / 2, "{exact} {fine} {coarse}");
}

#[test]
#[ignore = "prints the table in docs/library.md"]
fn table_of_bytes() {
    for model in ["knot", "planet"] {
        for colors in [Colors::True, Colors::Ansi256] {
            let sizes = [0, 8, 16, 48].map(|tolerance| bytes_per_frame(model, colors, tolerance, 50));
            println!("{model}, {colors:?}: {sizes:?}");
        }
    }
}

fn difference(a: Color, b: Color) -> u8 {
    match (a, b) {
        (Color::Rgb(r, g, b), Color::Rgb(r2, g2, b2)) => {
            r.abs_diff(r2).max(g.abs_diff(g2)).max(b.abs_diff(b2))
        }
        _ if a == b => 0,
        _ => u8::MAX,
    }
}

#[test]
fn errors_stay_within_the_tolerance_and_vanish_at_rest() {
    let scene = scene_of(Geometry::cone(), DAffine3::from_rotation_z(1.0));
    for (glyphs, is_transparent) in [(Glyphs::Half, false), (Glyphs::Half, true), (Glyphs::Quadrant, false)] {
        let view = SceneView::new(&scene).glyphs(glyphs).transparent(is_transparent);
        let mut exact_state = SceneViewState::default();
        let mut state = SceneViewState::default();
        for _ in 0..20 {
            exact_state.orbit.spin(0.02);
            state.orbit.spin(0.02);
            let exact = draw(view.clone(), &mut exact_state);
            let shown = draw(view.clone().tolerance(16), &mut state);
            assert_eq!(state.needs_redraw(), shown != exact);
            assert!(!exact_state.needs_redraw());
            for (a, b) in exact.content.iter().zip(&shown.content) {
                assert!(difference(a.fg, b.fg) <= 16 && difference(a.bg, b.bg) <= 16);
                assert!(a.symbol() == b.symbol() || difference(a.fg, b.bg) <= 16);
            }
        }
        assert!(state.needs_redraw());
        for _ in 0..3 {
            draw(view.clone().tolerance(16), &mut state);
        }
        assert!(!state.needs_redraw());
        assert_eq!(draw(view.clone().tolerance(16), &mut state), draw(view, &mut exact_state));
    }
}

#[test]
fn a_widget_without_state_is_exact() {
    let scene = scene_of(Geometry::cube(), DAffine3::IDENTITY);
    let [exact, tolerant] = [0, 48].map(|tolerance| {
        let mut buffer = Buffer::empty(AREA);
        Widget::render(SceneView::new(&scene).tolerance(tolerance), AREA, &mut buffer);
        buffer
    });
    assert_eq!(exact, tolerant);
}
