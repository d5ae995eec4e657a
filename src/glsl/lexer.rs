//! The lexer, which splits source text into tokens and drops white space and comments.
//!
//! Keywords are ordinary identifiers at this point, because the preprocessor treats them as such.

use std::rc::Rc;

use super::diagnostic::{CompileResult, Span, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Identifier,
    Number,
    Punctuator,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub text: Rc<str>,
    pub span: Span,
    /// Whether this is the first token on its line. A `#` begins a directive only there.
    pub starts_line: bool,
    /// Whether white space comes before it. This tells `#define F(x)` from `#define F (x)`.
    pub follows_space: bool,
    /// Whether the token is hidden from macro expansion, for example because it names a macro and came
    /// out of that same macro.
    pub is_hidden: bool,
    pub is_from_macro: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// A token with different text at the same position.
    pub fn replaced(&self, kind: TokenKind, text: &str) -> Self {
        Self { kind, text: text.into(), ..self.clone() }
    }
}

/// The operators of more than one character. The longest come first, so the first match is the longest
/// match ("maximal munch").
const LONG_PUNCTUATORS: [&str; 21] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=",
];

/// The characters of `text` with their positions. A backslash at the end of a line joins that line to
/// the next.
fn characters(text: &str, file: u16) -> Vec<(char, Span)> {
    let mut joined = Vec::with_capacity(text.len());
    let mut span = Span { file, line: 1, column: 1 };
    for character in text.chars() {
        let is_continuation = character == '\n'
            && matches!(joined.last(), Some(&('\\', Span { line, .. })) if line == span.line);
        if is_continuation {
            joined.pop();
        } else {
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

/// Splits `text` into tokens. Its line endings must already be normalised to `\n`.
pub(super) fn tokenize(text: &str, file: u16) -> CompileResult<Vec<Token>> {
    let source = characters(text, file);
    let mut tokens = Vec::new();
    let at = |index: usize| source.get(index).map_or('\0', |character| character.0);
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut start = 0;
    let mut starts_line = true;
    let mut follows_space = false;
    while let Some(&(first, span)) = source.get(start) {
        // Finds the first index after `start` at which `stops` holds.
        let until = |stops: &dyn Fn(usize) -> bool| {
            (start + 1..source.len()).find(|&index| stops(index)).unwrap_or(source.len())
        };
        // White space and comments have no kind.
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
                    Some(TokenKind::Number),
                    until(&|index| !(is_word(at(index)) || at(index) == '.' || is_sign(index))),
                )
            }
            _ if is_word(first) => (Some(TokenKind::Identifier), until(&|index| !is_word(at(index)))),
            _ => {
                let long = LONG_PUNCTUATORS
                    .iter()
                    .find(|symbol| symbol.chars().zip(start..).all(|(c, index)| c == at(index)));
                (Some(TokenKind::Punctuator), start + long.map_or(1, |symbol| symbol.len()))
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
                is_hidden: false,
                is_from_macro: false,
            });
        }
        start = end;
        starts_line = first == '\n' || starts_line && kind.is_none();
        follows_space = kind.is_none();
    }
    Ok(tokens)
}

/// The value of a decimal, octal or hexadecimal integer literal whose suffix has been removed.
pub(super) fn integer(digits: &str) -> Option<u64> {
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', _, ..] => u64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}
