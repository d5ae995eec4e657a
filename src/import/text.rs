//! Text as programs and people save it: encodings, line ends, blanks and comments.
//!
//! Keywords and numbers are ASCII in every code page, so text stays bytes and only names are
//! decoded.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// `bytes` in an encoding that extends ASCII, without a byte-order mark.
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

fn utf32(bytes: &[u8]) -> Option<fn([u8; 4]) -> u32> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => Some(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => Some(u32::from_be_bytes),
        _ => None,
    }
}

/// Without a mark, UTF-16 shows by the zero in one half of each ASCII character.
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

/// Whether decoded bytes hold codes that no text has, but for padding at its end.
pub(super) fn is_binary(text: &[u8]) -> bool {
    let end = text.iter().rposition(|&byte| byte > b' ').unwrap_or(0);
    text[..end].contains(&0) || end == 0 && text.contains(&0)
}

/// A name from a file. What is not UTF-8 is read as Windows-1252, which loses no byte, so that
/// other code pages can be tried when a file of that name is looked for.
pub(super) fn name(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim().into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes.trim_ascii()).0,
    }
}

/// A name without its quotes or a comment after it. Names may hold `#`, so try them whole first.
pub(super) fn bare_name(name: &str) -> &str {
    let comment = name.match_indices('#').find(|&(at, _)| name[..at].ends_with([' ', '\t']));
    comment.map_or(name, |(at, _)| &name[..at]).trim().trim_matches('"')
}

/// Lines that end in LF, CRLF or CR.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    pub rest: &'a [u8],
    /// Of the line that was returned last, from 1.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The next line, joined with those that a backslash at its end continues it with.
    #[inline(always)]
    pub fn next_statement(&mut self) -> Option<Cow<'a, [u8]>> {
        let mut statement = Cow::Borrowed(self.next()?);
        let mut last = 0;
        while let Some(head) = continued(&statement[last..]) {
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
        // CR CR LF comes from a CRLF file that was converted once more.
        self.rest = match rest {
            [b'\r', b'\n', rest @ ..] | [b'\r', b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => rest,
        };
        self.number += 1;
        Some(line)
    }
}

/// The line without its backslash, if it goes on in the next. A comment that ends in a Windows
/// folder does not.
#[inline]
pub(super) fn continued(line: &[u8]) -> Option<&[u8]> {
    line.trim_ascii_end().strip_suffix(b"\\").filter(|head| !head.contains(&b'#'))
}

/// The words of a line, up to its comment.
#[derive(Clone)]
pub(super) struct Words<'a> {
    pub rest: &'a [u8],
}

impl<'a> Words<'a> {
    pub fn new(line: &'a [u8]) -> Self {
        Self { rest: line }
    }
}

/// Padding, DOS's end of file, and the bytes of a no-break space or of a byte-order mark, count as blanks.
#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0 | 0x1a | 0xc2 | 0xa0 | 0xef | 0xbb | 0xbf)
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.rest[self.rest.iter().position(|&byte| !is_blank(byte))?..];
        let mut end = 0;
        while let Some(&byte) = text.get(end) {
            if (b'$'..=b'~').contains(&byte) {
                end += 1;
                continue;
            }
            // Windows writes NaN as `1.#IND`, which is no comment.
            let is_comment = || {
                !matches!(text[..end], [.., b'1', b'.' | b','])
                    || !text.get(end + 1).is_some_and(u8::is_ascii_uppercase)
            };
            if is_blank(byte) || byte == b'#' && is_comment() {
                break;
            }
            end += 1;
        }
        let (word, rest) = text.split_at(end);
        self.rest = rest;
        (end > 0).then_some(word)
    }
}

/// A keyword in lower case, for matching. Anything too long to be one is empty.
#[inline]
pub(super) fn keyword<'a>(word: &[u8], buffer: &'a mut [u8; 16]) -> &'a [u8] {
    let lower = buffer.get_mut(..word.len()).unwrap_or_default();
    lower.iter_mut().zip(word).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
    lower
}
