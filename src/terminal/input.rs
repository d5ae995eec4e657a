//! Parses what the terminal sends: keys, the mouse, and replies to queries.
//!
//! crossterm's reader turns replies that it does not know into key presses, or stalls on them.
//! So the bytes go through a real VT parser, and only crossterm's event types are used.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use vte::{Params, Perform};

use super::Message;
use super::probe::{self, KITTY_REPLY, Reply};

#[derive(Default)]
pub(super) struct InputParser {
    parser: vte::Parser,
    decoder: Decoder,
    /// The bytes of the sequence that is not yet complete.
    unfinished: Vec<u8>,
}

impl InputParser {
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Message> {
        const LONGEST_SEQUENCE: usize = 4096;
        for &byte in bytes {
            if let Some(report) = &mut self.decoder.old_mouse_report {
                // These bytes need not be UTF-8, so they go round the parser.
                report.push(u16::from(byte.saturating_sub(32)));
                if let [code, column, row] = report[..] {
                    self.decoder.old_mouse_report = None;
                    self.decoder.mouse(code, column, row, code & 3 == 3);
                }
                continue;
            }
            // A control code ends any sequence, so Ctrl-C works even in a broken one.
            // An escape within a sequence is the start of its terminator.
            let interrupts = byte < b' ' && !(byte == 0x1b && matches!(self.unfinished[..], [0x1b, _, ..]));
            if interrupts || self.unfinished.len() > LONGEST_SEQUENCE {
                self.abandon();
            }
            self.unfinished.push(byte);
            self.parser.advance(&mut self.decoder, &[byte]);
            // vte skips the strings that kitty replies in.
            if self.unfinished.ends_with(KITTY_REPLY) {
                self.decoder.messages.push(Message::Reply(Reply::KittyGraphics));
            }
            if std::mem::take(&mut self.decoder.is_complete) {
                self.unfinished.clear();
            }
        }
        std::mem::take(&mut self.decoder.messages)
    }

    /// Whether the bytes so far end within a sequence, or with the Escape key.
    pub fn is_waiting(&self) -> bool {
        !self.unfinished.is_empty()
            || self.decoder.prefix.is_some()
            || self.decoder.old_mouse_report.is_some()
    }

    /// Nothing more came, so a lone escape was the key.
    pub fn time_out(&mut self) -> Vec<Message> {
        self.abandon();
        std::mem::take(&mut self.decoder.messages)
    }

    fn abandon(&mut self) {
        if self.unfinished == [0x1b] {
            self.decoder.key(KeyCode::Esc, KeyModifiers::NONE);
        }
        self.unfinished.clear();
        self.parser = vte::Parser::new();
        self.decoder = Decoder { messages: std::mem::take(&mut self.decoder.messages), ..Decoder::default() };
    }
}

#[derive(Default)]
struct Decoder {
    messages: Vec<Message>,
    is_complete: bool,
    /// The next character ends a key's sequence: `ESC O A`, or the Linux console's `ESC [ [ A`.
    prefix: Option<char>,
    /// The bytes so far of a report in the form that terminals without SGR mouse mode use.
    old_mouse_report: Option<Vec<u16>>,
    /// Intermediates, validity, final character and text of a device control string.
    string: Option<(Vec<u8>, bool, char, Vec<u8>)>,
}

impl Decoder {
    fn key(&mut self, code: KeyCode, modifiers: KeyModifiers) {
        self.messages.push(Message::Event(Event::Key(KeyEvent::new(code, modifiers))));
    }

    fn mouse(&mut self, code: u16, column: u16, row: u16, is_release: bool) {
        let button = [MouseButton::Left, MouseButton::Middle, MouseButton::Right, MouseButton::Left]
            [usize::from(code & 3)];
        let kind = match code & !0b1_1100 {
            64 => MouseEventKind::ScrollUp,
            65 => MouseEventKind::ScrollDown,
            32..=34 => MouseEventKind::Drag(button),
            0..=3 if is_release => MouseEventKind::Up(button),
            0..=2 => MouseEventKind::Down(button),
            _ => return,
        };
        let (column, row) = (column.saturating_sub(1), row.saturating_sub(1));
        self.messages.push(Message::Event(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: modifiers(code >> 2),
        })));
    }
}

/// Keys and the mouse both give Shift, Alt and Control as the three low bits.
fn modifiers(bits: u16) -> KeyModifiers {
    let all = [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL].into_iter().enumerate();
    all.filter(|(bit, _)| bits >> bit & 1 != 0).map(|(_, modifier)| modifier).collect()
}

fn special_key(action: char, number: u16) -> Option<KeyCode> {
    Some(match (action, number) {
        ('A', _) => KeyCode::Up,
        ('B', _) => KeyCode::Down,
        ('C', _) => KeyCode::Right,
        ('D', _) => KeyCode::Left,
        ('H', _) | ('~', 1 | 7) => KeyCode::Home,
        ('F', _) | ('~', 4 | 8) => KeyCode::End,
        ('Z', _) => KeyCode::BackTab,
        ('P', _) | ('~', 11) => KeyCode::F(1),
        ('~', 5) => KeyCode::PageUp,
        ('~', 6) => KeyCode::PageDown,
        _ => return None,
    })
}

impl Perform for Decoder {
    fn print(&mut self, character: char) {
        self.is_complete = true;
        let code = match (self.prefix.take(), character) {
            (None, '\x7f') => Some(KeyCode::Backspace),
            (None, _) => Some(KeyCode::Char(character)),
            (Some('O'), _) => special_key(character, 0),
            (Some(_), _) => None,
        };
        code.into_iter().for_each(|code| self.key(code, KeyModifiers::NONE));
    }

    fn execute(&mut self, byte: u8) {
        self.is_complete = true;
        match byte {
            b'\r' | b'\n' => self.key(KeyCode::Enter, KeyModifiers::NONE),
            b'\t' => self.key(KeyCode::Tab, KeyModifiers::NONE),
            8 | 0x7f => self.key(KeyCode::Backspace, KeyModifiers::NONE),
            // The bell ends some replies.
            7 => {}
            1..=26 => self.key(KeyCode::Char(char::from(b'a' + byte - 1)), KeyModifiers::CONTROL),
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, _: &[u8], _: bool, byte: u8) {
        self.prefix = (byte == b'O').then_some('O');
        self.is_complete = self.prefix.is_none();
    }

    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], _: bool, action: char) {
        self.is_complete = true;
        let numbers: Vec<u16> = params.iter().filter_map(|param| param.first().copied()).collect();
        let number = |index: usize| numbers.get(index).copied().unwrap_or(0);
        if let Some(reply) = probe::control_reply(intermediates, &numbers, action) {
            return self.messages.push(Message::Reply(reply));
        }
        match (intermediates, action, special_key(action, number(0))) {
            (b"<", 'M' | 'm', _) => self.mouse(number(0), number(1), number(2), action == 'm'),
            (b"", 'M', _) => self.old_mouse_report = Some(Vec::new()),
            (b"", '[', _) => self.prefix = Some('['),
            (b"", _, Some(code)) => self.key(code, modifiers(number(1).saturating_sub(1))),
            _ => {}
        }
    }

    fn hook(&mut self, params: &Params, intermediates: &[u8], _: bool, action: char) {
        self.string = Some((intermediates.to_vec(), params.iter().next() == Some(&[1]), action, Vec::new()));
    }

    fn put(&mut self, byte: u8) {
        self.string.iter_mut().for_each(|string| string.3.push(byte));
    }

    fn unhook(&mut self) {
        if let Some((intermediates, is_valid, action, text)) = self.string.take() {
            let reply =
                probe::string_reply(&intermediates, is_valid, action, &String::from_utf8_lossy(&text));
            self.messages.extend(reply.map(Message::Reply));
        }
    }
}
