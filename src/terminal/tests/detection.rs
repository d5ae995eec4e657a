//! Tests the conclusions that are drawn from environment variables and from a terminal's replies.

use ratatui::layout::Size;

use crate::terminal::probe::Reply;
use crate::terminal::{Capabilities, Environment};
use crate::{Colors, Glyphs};

fn terminal(variables: &str, replies: &[Reply]) -> Capabilities {
    let pairs = variables.split(' ').flat_map(|pair| pair.split_once('='));
    let mut capabilities =
        Capabilities::new(Environment(pairs.map(|(name, value)| (name.into(), value.into())).collect()));
    for reply in replies {
        capabilities.record_reply(reply);
    }
    capabilities
}

#[test]
fn colours_and_glyphs_follow_the_evidence() {
    let named = |name: &str| Reply::Name(name.into());
    let cases = [
        ("TERM=xterm-256color COLORTERM=truecolor", vec![], Colors::True, Glyphs::Half),
        ("TERM=xterm-256color", vec![], Colors::Ansi256, Glyphs::Half),
        ("TERM=xterm-256color", vec![Reply::KeepsRgb(true)], Colors::True, Glyphs::Half),
        ("TERM=xterm-256color", vec![Reply::KeepsRgb(false)], Colors::Ansi256, Glyphs::Half),
        ("TERM=xterm", vec![Reply::DeclaresRgb], Colors::True, Glyphs::Half),
        ("TERM=xterm-256color", vec![named("WezTerm 2024")], Colors::True, Glyphs::Half),
        ("TERM=screen-256color STY=1.pts COLORTERM=truecolor", vec![], Colors::Ansi256, Glyphs::Half),
        ("TERM=linux", vec![], Colors::Ansi16, Glyphs::Half),
        ("TERM=vt100", vec![], Colors::None, Glyphs::Ascii),
        ("TERM=dumb COLORTERM=truecolor", vec![], Colors::None, Glyphs::Ascii),
        ("TERM=xterm COLORTERM=truecolor NO_COLOR=1", vec![], Colors::None, Glyphs::Ascii),
        ("TERM=xterm COLORTERM=truecolor NO_COLOR=", vec![], Colors::True, Glyphs::Half),
        ("TERM=xterm LC_ALL=C LANG=en_US.UTF-8", vec![], Colors::Ansi16, Glyphs::Ascii),
        ("TERM=xterm LANG=de_DE.utf8", vec![], Colors::Ansi16, Glyphs::Half),
    ];
    for (variables, replies, colors, glyphs) in cases {
        let style = terminal(variables, &replies).style(None, None);
        assert_eq!((style.colors, style.glyphs), (colors, glyphs), "{variables} {replies:?}");
    }
}

#[test]
fn flags_override_what_was_detected() {
    let style = terminal("TERM=dumb NO_COLOR=1", &[]).style(Some(Glyphs::Braille), Some(Colors::True));
    assert_eq!((style.colors, style.glyphs), (Colors::True, Glyphs::Braille));
}

#[test]
fn a_reported_cell_size_shapes_the_picture_unless_it_is_absurd() {
    let aspect =
        |cell: Size| terminal("", &[Reply::CellSize(cell)]).style(None, None).aspect(Size::new(80, 20));
    assert_eq!(aspect(Size::new(9, 24)), 1.5);
    assert_eq!(aspect(Size::new(0, 0)), 2.0);
}
