//! Tests that keys, mouse reports and replies are parsed correctly, wherever the input is split.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;

use crate::terminal::Message;
use crate::terminal::input::InputParser;
use crate::terminal::probe::Reply;
use crate::testing::cases;

fn key(code: KeyCode, modifiers: KeyModifiers) -> Message {
    Message::Event(Event::Key(KeyEvent::new(code, modifiers)))
}

/// Pieces of input, each with the message that it should give, if any.
fn known() -> Vec<(&'static [u8], Option<Message>)> {
    let plain = |code| Some(key(code, KeyModifiers::NONE));
    let reply = |reply| Some(Message::Reply(reply));
    let mouse = |kind, column, row, modifiers| {
        Some(Message::Event(Event::Mouse(MouseEvent { kind, column, row, modifiers })))
    };
    vec![
        (b"q", plain(KeyCode::Char('q'))),
        ("é".as_bytes(), plain(KeyCode::Char('é'))),
        (b"\x7f", plain(KeyCode::Backspace)),
        (b"\x1b[A", plain(KeyCode::Up)),
        (b"\x1bOD", plain(KeyCode::Left)),
        (b"\x1b[6~", plain(KeyCode::PageDown)),
        (b"\x1b[1;2C", Some(key(KeyCode::Right, KeyModifiers::SHIFT))),
        (b"\x03", Some(key(KeyCode::Char('c'), KeyModifiers::CONTROL))),
        (b"\x1b[<48;300;7M", mouse(MouseEventKind::Drag(MouseButton::Left), 299, 6, KeyModifiers::CONTROL)),
        (b"\x1b[<2;1;1m", mouse(MouseEventKind::Up(MouseButton::Right), 0, 0, KeyModifiers::NONE)),
        (b"\x1b[M`\xc8q", mouse(MouseEventKind::ScrollUp, 167, 80, KeyModifiers::NONE)),
        (b"\x1b[?63;1;4c", reply(Reply::Attributes { has_sixel: true })),
        (b"\x1b[0n", reply(Reply::Status)),
        (b"\x1b[6;18;9t", reply(Reply::CellSize((9, 18).into()))),
        (b"\x1b[?2026;2$y", reply(Reply::SynchronizedUpdates(true))),
        (b"\x1bP>|quiet 1.0\x1b\\", reply(Reply::Name("quiet 1.0".into()))),
        (b"\x1bP1$r0;48:2::1:2:3m\x1b\\", reply(Reply::KeepsRgb(true))),
        (b"\x1bP1$r0;48;5;16m\x1b\\", reply(Reply::KeepsRgb(false))),
        (b"\x1bP1+r524742=38\x1b\\", reply(Reply::DeclaresRgb)),
        (b"\x1b_Gi=31;OK\x1b\\", reply(Reply::KittyGraphics)),
        (b"\x1bP0+r5463\x1b\\", None),
        (b"\x1b_Gi=31;EINVAL:quit\x1b\\", None),
        (b"\x1b]11;rgb:0000/0000/0000\x07", None),
        (b"\x1b[>41;379;0c", reply(Reply::Model([41, 379, 0]))),
        ("\u{10fff1}".as_bytes(), reply(Reply::ForwardedPosition)),
        (b"\x10", Some(key(KeyCode::Char('p'), KeyModifiers::CONTROL))),
        (b"\x1b[200~Rq\r\x1b[A\x1b[M\x1bP1\x1b[201~", Some(Message::Paste)),
        (b"\x1b[12;40R", None),
    ]
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn no_reply_leaks_as_a_key_and_no_key_is_lost(parts in prop::collection::vec(prop::sample::select(known()), 1..12), packet in 1usize..9) {
        let bytes: Vec<u8> = parts.iter().flat_map(|part| part.0).copied().collect();
        let mut parser = InputParser::default();
        let messages: Vec<Message> = bytes.chunks(packet).flat_map(|packet| parser.feed(packet)).collect();
        prop_assert_eq!(messages, parts.into_iter().filter_map(|part| part.1).collect::<Vec<_>>());
        prop_assert!(!parser.is_waiting());
    }

    #[test]
    fn after_any_noise_a_pause_brings_the_keys_back(noise in prop::collection::vec(prop_oneof![Just(0x1b), Just(b'['), any::<u8>()], 0..40)) {
        let mut parser = InputParser::default();
        parser.feed(&noise);
        if parser.is_waiting() {
            parser.time_out();
        }
        prop_assert_eq!(parser.feed(b"q"), [key(KeyCode::Char('q'), KeyModifiers::NONE)]);
    }
}

#[test]
fn escape_directly_before_a_key_or_a_reply_gives_both() {
    let escape = key(KeyCode::Esc, KeyModifiers::NONE);
    for character in (' '..='~').chain(['é']) {
        let mut parser = InputParser::default();
        let mut messages = parser.feed(format!("\x1b{character}").as_bytes());
        // Some characters could still begin a sequence, until a reply follows them.
        messages.extend(parser.feed(b"\x1b[0n"));
        let typed = key(KeyCode::Char(character), KeyModifiers::NONE);
        assert_eq!(messages, [escape.clone(), typed, Message::Reply(Reply::Status)], "{character}");
    }
    assert_eq!(InputParser::default().feed(b"\x1b\x1b[0n"), [escape, Message::Reply(Reply::Status)]);
}

#[test]
fn ctrl_c_ends_a_paste_that_has_lost_its_end() {
    let mut parser = InputParser::default();
    assert_eq!(parser.feed(b"\x1b[200~a\x03q"), [Message::Paste]);
    assert_eq!(parser.feed(b"\x03"), [key(KeyCode::Char('c'), KeyModifiers::CONTROL)]);
}

#[test]
fn a_lone_escape_is_the_key_once_nothing_follows() {
    let mut parser = InputParser::default();
    assert_eq!((parser.feed(b"\x1b"), parser.is_waiting()), (vec![], true));
    assert_eq!(parser.time_out(), [key(KeyCode::Esc, KeyModifiers::NONE)]);
}
