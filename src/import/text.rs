//! Splits text files into lines and tokens, whatever their encoding and line endings.
//!
//! Keywords and numbers are ASCII in every code page, so the text is handled as bytes and only
//! names are decoded.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Converts UTF-16 and UTF-32 to UTF-8, and removes any byte order mark. Text in other encodings is
/// unchanged.
pub(super) fn decode(mut bytes: Vec<u8>) -> Vec<u8> {
    if let Some(read_unit) = utf32(&bytes) {
        let units = bytes.as_chunks().0.iter().map(|&unit| char::from_u32(read_unit(unit)));
        bytes = units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into();
    } else if let Some(encoding) = utf16(&bytes) {
        bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into();
    }
    while bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    bytes
}

/// If the text is UTF-32, returns the function that reads one code unit in its byte order.
fn utf32(bytes: &[u8]) -> Option<fn([u8; 4]) -> u32> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => Some(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => Some(u32::from_be_bytes),
        _ => None,
    }
}

/// Detects UTF-16. If there is no byte order mark, it is recognised by the zero byte in each ASCII
/// character.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let ascii_at = |side: usize| pairs.iter().filter(|pair| pair[side] != 0 && pair[1 - side] == 0).count();
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if 2 * ascii_at(0) > pairs.len() => Some(UTF_16LE),
        _ if 2 * ascii_at(1) > pairs.len() => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether the data contains zero bytes, which text does not. Padding after the end of the text is
/// allowed.
pub(super) fn is_binary(text: &[u8]) -> bool {
    let end = text.iter().rposition(|&byte| byte > b' ').unwrap_or(0);
    text[..end].contains(&0) || end == 0 && text.contains(&0)
}

/// Decodes a name from a file. A name that is not UTF-8 is read as Windows-1252. That conversion
/// can be reversed, so other code pages can still be tried when looking for a file of that name.
pub(super) fn name(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim().into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes.trim_ascii()).0,
    }
}

/// Removes the quotes around a name and any comment after it. A name may itself contain `#`, so
/// callers should try the whole name first.
pub(super) fn bare_name(name: &str) -> &str {
    let comment = name.match_indices('#').find(|&(at, _)| name[..at].ends_with([' ', '\t']));
    comment.map_or(name, |(at, _)| &name[..at]).trim().trim_matches('"')
}

/// Iterates over lines that end in LF, CRLF or CR.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    pub rest: &'a [u8],
    /// The number of the line that was returned last, counted from 1.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, number: 0 }
    }

    /// Returns the next statement. A line that ends in a backslash is joined with the following
    /// line.
    #[inline(always)]
    pub fn next_statement(&mut self) -> Option<Cow<'a, [u8]>> {
        let mut statement = Cow::Borrowed(self.next()?);
        let mut last = 0;
        while let Some(head) = strip_continuation(&statement[last..]) {
            last += head.len();
            let joined = statement.to_mut();
            joined.truncate(last);
            joined.push(b' ');
            joined.extend(self.next().unwrap_or_default());
        }
        Some(statement)
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(end);
        // CR CR LF appears when a file that already has CRLF endings is converted again.
        self.rest = match rest {
            [b'\r', b'\n', rest @ ..] | [b'\r', b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => rest,
        };
        self.number += 1;
        Some(line)
    }
}

/// If a line continues on the next one, returns it without its final backslash. A comment such as
/// `# from C:\models\` does not continue.
#[inline]
pub(super) fn strip_continuation(line: &[u8]) -> Option<&[u8]> {
    line.trim_ascii_end().strip_suffix(b"\\").filter(|head| !head.contains(&b'#'))
}

/// Iterates over the whitespace-separated tokens of a line, and stops at a `#` comment.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub rest: &'a [u8],
}

impl<'a> Tokens<'a> {
    pub fn new(line: &'a [u8]) -> Self {
        Self { rest: line }
    }
}

/// Whether a byte separates tokens. Besides whitespace, that includes zero padding, the DOS
/// end-of-file marker, and the bytes of a UTF-8 no-break space or byte order mark.
#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0 | 0x1a | 0xc2 | 0xa0 | 0xef | 0xbb | 0xbf)
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.rest[self.rest.iter().position(|&byte| !is_separator(byte))?..];
        let mut end = 0;
        while let Some(&byte) = text.get(end) {
            // The common case: a printable character that is neither a space nor `#`.
            if (b'$'..=b'~').contains(&byte) {
                end += 1;
                continue;
            }
            // Windows writes NaN as `1.#IND`, where the `#` does not start a comment.
            let is_comment = || {
                !matches!(text[..end], [.., b'1', b'.' | b','])
                    || !text.get(end + 1).is_some_and(u8::is_ascii_uppercase)
            };
            if is_separator(byte) || byte == b'#' && is_comment() {
                break;
            }
            end += 1;
        }
        let (token, rest) = text.split_at(end);
        self.rest = rest;
        (end > 0).then_some(token)
    }
}

/// Copies a token into `buffer` in lower case, for matching against keywords. Returns an empty
/// slice if the token is too long to be a keyword.
#[inline]
pub(super) fn keyword<'a>(token: &[u8], buffer: &'a mut [u8; 16]) -> &'a [u8] {
    let lower = buffer.get_mut(..token.len()).unwrap_or_default();
    for (lower, byte) in lower.iter_mut().zip(token) {
        *lower = byte.to_ascii_lowercase();
    }
    lower
}
