//! Tests the conclusions that are drawn from environment variables and from a terminal's replies.

use ratatui::layout::Size;

use crate::terminal::probe::{self, Reply};
use crate::terminal::tmux::Client;
use crate::terminal::{Capabilities, Environment, Seams};
use crate::{Colors, Glyphs};

fn terminal(variables: &str, replies: &[Reply]) -> Capabilities {
    let pairs = variables.split(' ').flat_map(|pair| pair.split_once('='));
    let mut capabilities =
        Capabilities::new(Environment(pairs.map(|(name, value)| (name.into(), value.into())).collect()));
    for reply in replies {
        probe::on_reply(&mut capabilities, reply);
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
        ("TERM=xterm", vec![Reply::Model([0, 136, 0])], Colors::True, Glyphs::Half),
        ("TERM=xterm-256color", vec![Reply::Model([65, 7006, 1])], Colors::True, Glyphs::Half),
        ("TERM=xterm-256color", vec![Reply::Model([1, 10, 0])], Colors::True, Glyphs::Half),
        ("TERM=vt220", vec![Reply::Model([1, 10, 0])], Colors::None, Glyphs::Ascii),
        ("TERM=xterm-256color", vec![Reply::Model([1, 95, 0])], Colors::Ansi256, Glyphs::Half),
        ("TERM=screen", vec![Reply::Model([83, 40900, 0])], Colors::Ansi256, Glyphs::Half),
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

const ATTRIBUTES: Reply = Reply::Attributes { has_sixel: false };

#[test]
fn strings_go_only_to_terminals_that_are_known_to_take_them() {
    let has_string = |bytes: &[u8]| bytes.windows(2).any(|pair| pair == b"\x1bP" || pair == b"\x1b_");
    let second_round = |reply: Reply| probe::on_reply(&mut terminal("TERM=xterm", &[reply]), &ATTRIBUTES);
    let first_round = probe::first_round(&mut terminal("TERM=xterm", &[]));
    assert!(!has_string(&first_round) && !first_round.contains(&b'$'));
    for model in [[0, 136, 0], [1, 95, 0], [83, 40900, 0], [1, 10, 0], [7, 7, 7]] {
        assert_eq!(second_round(Reply::Model(model)), None, "{model:?}");
    }
    assert!(!has_string(&second_round(Reply::Name("tmux 3.4".into())).unwrap()));
    assert!(has_string(&second_round(Reply::Name("XTerm(379)".into())).unwrap()));
}

#[test]
fn an_image_protocol_that_the_terminal_lacks_gives_way_to_half_blocks() {
    let shown = |capabilities: &Capabilities, glyphs| capabilities.style(Some(glyphs), None).glyphs;
    let plain = terminal("TERM=xterm", &[ATTRIBUTES]);
    for glyphs in [Glyphs::Kitty, Glyphs::Sixel, Glyphs::Iterm] {
        assert_eq!(shown(&plain, glyphs), Glyphs::Half);
        assert!(plain.fallback_remark(Some(glyphs)).is_some());
        assert_eq!(shown(&terminal("TERM=xterm", &[]), glyphs), glyphs);
        assert_eq!(shown(&terminal("TERM=xterm RASTTY_FORCE_GLYPHS=1", &[ATTRIBUTES]), glyphs), glyphs);
        assert_eq!(shown(&terminal("TERM=screen STY=1", &[]), glyphs), Glyphs::Half);
    }
    for (name, glyphs) in
        [("kitty(0.26.5)", Glyphs::Half), ("kitty(0.28.0)", Glyphs::Kitty), ("ghostty 1.1", Glyphs::Kitty)]
    {
        let mut in_tmux = terminal("TERM=tmux-256color", &[ATTRIBUTES]);
        in_tmux.tmux_client = Some(Client { name: name.into(), ..Client::default() });
        assert_eq!(shown(&in_tmux, Glyphs::Kitty), glyphs, "{name}");
    }
}

#[test]
fn a_multiplexer_hides_the_link_only_if_it_is_on_this_side_of_it() {
    let tmux = [Reply::Name("tmux 3.3a".into())];
    assert!(terminal("TERM=screen SSH_TTY=1", &tmux).hidden_link(true).is_some());
    assert!(terminal("TERM=screen SSH_TTY=1", &tmux).hidden_link(false).is_none());
    assert!(terminal("TERM=screen STY=1 SSH_TTY=1", &[]).hidden_link(false).is_some());
    assert!(terminal("TERM=screen STY=1", &[]).hidden_link(true).is_none());
    assert!(terminal("TERM=xterm ZELLIJ=0 SSH_TTY=1", &[]).hidden_link(true).is_some());
    assert!(terminal("TERM=xterm SSH_TTY=1", &[]).hidden_link(true).is_none());
}

#[test]
fn the_glyph_without_a_seam_follows_the_height_of_the_cell() {
    // These were measured in screenshots of xterm with DejaVu Sans Mono at 9, 10, 11, 14 and 16 points.
    for (width, height, glyph) in [(8, 15, '▄'), (8, 17, '▀'), (9, 19, '▄'), (12, 24, '▄'), (13, 27, '▀')]
    {
        assert_eq!(
            terminal("TERM=xterm", &[Reply::CellSize(Size::new(width, height))]).seams().clean_glyph,
            glyph
        );
    }
    assert_eq!(terminal("TERM=xterm-kitty", &[]).seams(), Seams::NONE);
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
