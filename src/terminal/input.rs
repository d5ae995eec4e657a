//! Parses what the terminal sends: key presses, mouse reports, and replies to queries.
//!
//! They all arrive in one stream of bytes. For example, `q` is the Q key, `CSI A` is the up arrow,
//! `CSI < 0;12;5 M` is a left click in column 12 of row 5, and `CSI ? 62 c` is a reply.
//!
//! crossterm's own reader turns replies that it does not know into key presses, or stalls on them. So the
//! bytes go through `vte`, a complete parser of escape sequences, and only crossterm's event types are used.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use vte::{Params, Perform};

use super::probe::{self, KITTY_REPLY, Reply};
use super::{Message, tmux};

const ESC: u8 = 0x1b;
const CTRL_C: u8 = 3;
/// With bracketed paste, the terminal sends `CSI 200 ~` before pasted text, and this after it.
const PASTE_END: &[u8] = b"\x1b[201~";

/// Turns bytes into messages. A sequence may be split across any number of calls to [`Self::feed`].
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
        // If the end of a paste has been lost, Ctrl-C still works.
        if self.is_in_paste() && bytes == [CTRL_C] {
            self.reset();
        }
        for &byte in bytes {
            if self.is_in_paste() {
                self.skip_pasted(byte);
                continue;
            }
            if let Some(report) = &mut self.decoder.x10_mouse_report {
                // These three bytes need not be valid UTF-8, so they bypass the parser. Each is a number
                // plus 32.
                report.push(u16::from(byte.saturating_sub(32)));
                if let [code, column, row] = report[..] {
                    self.decoder.x10_mouse_report = None;
                    self.decoder.mouse(code, column, row, code & 3 == 3);
                }
                continue;
            }
            // A control character cancels the current sequence, so that Ctrl-C works even after a broken one.
            // The exception is an escape inside a string, which begins the terminator `ESC \`.
            let begins_terminator =
                byte == ESC && matches!(self.unfinished[..], [ESC, b'P' | b'_' | b']', _, ..]);
            let interrupts = byte < b' ' && !begins_terminator || !may_continue(&self.unfinished, byte);
            if interrupts || self.unfinished.len() > LONGEST_SEQUENCE {
                self.reset();
            }
            self.unfinished.push(byte);
            self.parser.advance(&mut self.decoder, &[byte]);
            // kitty replies with an APC string, which `vte` skips without reporting it.
            if self.unfinished.ends_with(KITTY_REPLY) {
                self.decoder.messages.push(Message::Reply(Reply::KittyGraphics));
            }
            if std::mem::take(&mut self.decoder.is_complete) {
                self.unfinished.clear();
            }
        }
        std::mem::take(&mut self.decoder.messages)
    }

    pub fn is_in_paste(&self) -> bool {
        self.decoder.is_in_paste
    }

    /// Drops a byte of pasted text, which must not act as a key, and looks for the end of the text.
    fn skip_pasted(&mut self, byte: u8) {
        self.unfinished.push(byte);
        if self.unfinished.ends_with(PASTE_END) {
            self.reset();
        } else if self.unfinished.len() > PASTE_END.len() {
            self.unfinished.remove(0);
        }
    }

    /// Whether the input so far ends in the middle of a sequence. The Escape key looks like that too,
    /// because it sends the same byte that begins a sequence.
    pub fn is_waiting(&self) -> bool {
        !self.unfinished.is_empty()
            || self.is_in_paste()
            || self.decoder.prefix.is_some()
            || self.decoder.x10_mouse_report.is_some()
    }

    /// Call this when no further input has come for a while. A lone escape byte then counts as the Escape
    /// key.
    pub fn time_out(&mut self) -> Vec<Message> {
        self.reset();
        std::mem::take(&mut self.decoder.messages)
    }

    /// Drops the unfinished sequence, and keeps the messages that were complete before it. If the sequence
    /// had hardly begun, its bytes were keys.
    fn reset(&mut self) {
        if let [ESC] | [ESC, _] = self.unfinished[..]
            && !self.is_in_paste()
        {
            self.decoder.key(KeyCode::Esc, KeyModifiers::NONE);
            if let [_, second] = self.unfinished[..] {
                self.decoder.key(KeyCode::Char(second.into()), KeyModifiers::NONE);
            }
        }
        self.unfinished.clear();
        self.parser = vte::Parser::new();
        self.decoder = Decoder { messages: std::mem::take(&mut self.decoder.messages), ..Decoder::default() };
    }
}

/// Whether `byte` can follow `unfinished` in something that a terminal sends. If not, the user has
/// usually pressed Escape and then another key.
fn may_continue(unfinished: &[u8], byte: u8) -> bool {
    match unfinished {
        [ESC] => matches!(byte, b'[' | b'O' | b'P' | b'_' | b']'),
        [ESC, b'P'] => matches!(byte, b'0' | b'1' | b'>'),
        [ESC, b'_'] => byte == b'G',
        [ESC, b']'] => byte.is_ascii_digit(),
        // This is the start of a UTF-8 character.
        [0xc0..=0xff, ..] => matches!(byte, 0x80..0xc0),
        _ => true,
    }
}

/// Receives the pieces that `vte` recognises, and turns them into messages.
#[derive(Default)]
struct Decoder {
    messages: Vec<Message>,
    /// Whether the last byte completed a character or a sequence.
    is_complete: bool,
    /// This is set when the next character belongs to a key's sequence although `vte` considers the
    /// sequence finished. That happens in `ESC O A`, and in the Linux console's `ESC [ [ A`.
    prefix: Option<char>,
    /// The numbers read so far of a mouse report in the old X10 format, which is `CSI M` and three bytes.
    /// Terminals use it if they lack the newer SGR format.
    x10_mouse_report: Option<Vec<u16>>,
    string: Option<DeviceControlString>,
    is_in_paste: bool,
}

/// A device control string (DCS) that is being read, such as `ESC P 1 $ r text ESC \`.
struct DeviceControlString {
    /// In the example, this is `$`.
    intermediates: Vec<u8>,
    /// Whether the parameter is 1, by which the terminal says that it understood the query.
    is_valid: bool,
    /// In the example, this is `r`.
    action: char,
    text: Vec<u8>,
}

impl Decoder {
    fn key(&mut self, code: KeyCode, modifiers: KeyModifiers) {
        self.messages.push(Message::Event(Event::Key(KeyEvent::new(code, modifiers))));
    }

    /// In `code`, bits 0 and 1 are the button and bits 2 to 4 are the modifier keys. 32 is added for a drag,
    /// and 64 for the wheel. `column` and `row` count from 1.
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

/// Keys and mouse reports both encode Shift, Alt and Control as three bits, in that order.
fn modifiers(bits: u16) -> KeyModifiers {
    let mut modifiers = KeyModifiers::NONE;
    modifiers.set(KeyModifiers::SHIFT, bits & 1 != 0);
    modifiers.set(KeyModifiers::ALT, bits & 2 != 0);
    modifiers.set(KeyModifiers::CONTROL, bits & 4 != 0);
    modifiers
}

/// Finds a key by the final character and the first number of its sequence. `CSI 5 ~` is Page Up, for
/// example.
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
        ('~', 3) => KeyCode::Delete,
        ('~', 5) => KeyCode::PageUp,
        ('~', 6) => KeyCode::PageDown,
        _ => return None,
    })
}

impl Perform for Decoder {
    fn print(&mut self, character: char) {
        self.is_complete = true;
        if let Some(reply) = tmux::forwarded_reply(character) {
            self.messages.push(Message::Reply(reply));
            return;
        }
        let code = match (self.prefix.take(), character) {
            (None, '\x7f') => Some(KeyCode::Backspace),
            (None, _) => Some(KeyCode::Char(character)),
            (Some('O'), _) => special_key(character, 0),
            (Some(_), _) => None,
        };
        if let Some(code) = code {
            self.key(code, KeyModifiers::NONE);
        }
    }

    fn execute(&mut self, byte: u8) {
        self.is_complete = true;
        match byte {
            b'\r' | b'\n' => self.key(KeyCode::Enter, KeyModifiers::NONE),
            b'\t' => self.key(KeyCode::Tab, KeyModifiers::NONE),
            8 | 0x7f => self.key(KeyCode::Backspace, KeyModifiers::NONE),
            // The bell character terminates some replies, so it is not taken for Ctrl-G.
            7 => {}
            1..=26 => self.key(KeyCode::Char(char::from(b'a' + byte - 1)), KeyModifiers::CONTROL),
            0x1c => self.key(KeyCode::Char('\\'), KeyModifiers::CONTROL),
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
        if let Some(reply) = probe::csi_reply(intermediates, &numbers, action) {
            self.messages.push(Message::Reply(reply));
            return;
        }
        match (intermediates, action, special_key(action, number(0))) {
            (b"<", 'M' | 'm', _) => self.mouse(number(0), number(1), number(2), action == 'm'),
            (b"", 'M', _) => self.x10_mouse_report = Some(Vec::new()),
            (b"", '~', _) if number(0) == 200 => {
                self.is_in_paste = true;
                self.messages.push(Message::Paste);
            }
            (b"", '[', _) => self.prefix = Some('['),
            (b"", _, Some(code)) => self.key(code, modifiers(number(1).saturating_sub(1))),
            _ => {}
        }
    }

    // `vte` calls `hook` at the start of a device control string, `put` for each byte, and `unhook` at
    // the end.
    fn hook(&mut self, params: &Params, intermediates: &[u8], _: bool, action: char) {
        self.string = Some(DeviceControlString {
            intermediates: intermediates.to_vec(),
            is_valid: params.iter().next() == Some(&[1]),
            action,
            text: Vec::new(),
        });
    }

    fn put(&mut self, byte: u8) {
        if let Some(string) = &mut self.string {
            string.text.push(byte);
        }
    }

    fn unhook(&mut self) {
        let Some(string) = self.string.take() else { return };
        let text = String::from_utf8_lossy(&string.text);
        if let Some(reply) = probe::dcs_reply(&string.intermediates, string.is_valid, string.action, &text) {
            self.messages.push(Message::Reply(reply));
        }
    }
}
