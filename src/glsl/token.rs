//! Cuts source text into tokens.

use std::rc::Rc;

use super::diagnostic::{Checked, Span, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    /// It names a macro but arose within that macro, so it is never expanded.
    pub is_spent: bool,
    pub is_from_macro: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// Another token in this one's place.
    pub fn replaced(&self, kind: Kind, text: &str) -> Self {
        Self { kind, text: text.into(), ..self.clone() }
    }
}

const LONG_SYMBOLS: [&str; 21] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=",
];

/// The characters of `text` with their places. A backslash at the end of a line joins it to the next.
fn characters(text: &str, file: u16) -> Vec<(char, Span)> {
    let (mut joined, mut span) = (Vec::with_capacity(text.len()), Span { file, line: 1, column: 1 });
    for character in text.chars() {
        if character != '\n'
            || joined.pop_if(|(last, at): &mut (char, Span)| *last == '\\' && at.line == span.line).is_none()
        {
            joined.push((character, span));
        }
        span = if character == '\n' {
            Span { line: span.line + 1, column: 1, file }
        } else {
            Span { column: span.column + 1, ..span }
        };
    }
    joined
}

/// `text` has only `\n` at the ends of its lines.
pub(super) fn tokens(text: &str, file: u16) -> Checked<Vec<Token>> {
    let (source, mut tokens) = (characters(text, file), Vec::new());
    let at = |index: usize| source.get(index).map_or('\0', |character| character.0);
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let (mut start, mut starts_line, mut follows_space) = (0, true, false);
    while let Some(&(first, span)) = source.get(start) {
        let until = |stops: &dyn Fn(usize) -> bool| {
            (start + 1..source.len()).find(|&index| stops(index)).unwrap_or(source.len())
        };
        let (kind, end) = match (first, at(start + 1)) {
            ('/', '/') => (None, until(&|index| at(index) == '\n')),
            ('/', '*') => match until(&|index| index > start + 2 && (at(index - 1), at(index)) == ('*', '/'))
            {
                end if end == source.len() => fail!(span, "this comment is never closed with `*/`"),
                end => (None, end + 1),
            },
            (' ' | '\t'..='\r' | '\u{a0}' | '\u{feff}', _) => (None, start + 1),
            ('0'..='9', _) | ('.', '0'..='9') => {
                let is_hex = matches!(at(start + 1), 'x' | 'X');
                let is_sign =
                    |index: usize| matches!((at(index - 1), at(index)), ('e' | 'E', '+' | '-')) && !is_hex;
                (
                    Some(Kind::Number),
                    until(&|index| !(is_word(at(index)) || at(index) == '.' || is_sign(index))),
                )
            }
            _ if is_word(first) => (Some(Kind::Word), until(&|index| !is_word(at(index)))),
            _ => {
                let long = LONG_SYMBOLS
                    .iter()
                    .find(|symbol| symbol.chars().zip(start..).all(|(c, index)| c == at(index)));
                (Some(Kind::Symbol), start + long.map_or(1, |symbol| symbol.len()))
            }
        };
        if let Some(kind) = kind {
            let text = source[start..end].iter().map(|character| character.0).collect::<String>().into();
            tokens.push(Token {
                kind,
                text,
                span,
                starts_line,
                follows_space,
                is_spent: false,
                is_from_macro: false,
            });
        }
        (start, starts_line, follows_space) =
            (end, first == '\n' || starts_line && kind.is_none(), kind.is_none());
    }
    Ok(tokens)
}

/// The value of an integer literal, without its suffix.
pub(super) fn integer(digits: &str) -> Option<u64> {
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', _, ..] => u64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}
