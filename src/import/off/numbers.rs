//! Reads the text of an OFF file as rows of numbers.

use super::keyword::Keyword;
use crate::import::error::ParseError;
use crate::import::number;
use crate::import::text::{Lines, Tokens};
use crate::printable::{excerpt, with_commas};

/// The numbers of one vertex or face.
#[derive(Default)]
pub(super) struct Row {
    /// The coordinates of a vertex, or the indices of a face.
    pub required: Vec<f64>,
    /// The numbers that follow on the same line, such as a normal or a colour.
    pub extra: Vec<f64>,
    /// Whether any of the extra numbers is written with a fraction or an exponent.
    pub has_fractions: bool,
}

/// The reason why a number could not be read.
pub(super) enum ReadError<'a> {
    End,
    Unexpected(&'a [u8]),
}

/// Reads the numbers of a file, skipping comments and empty lines.
#[derive(Clone)]
pub(super) struct Numbers<'a> {
    lines: Lines<'a>,
    /// What is left of the current line.
    tokens: Tokens<'a>,
}

impl<'a> Numbers<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { lines: Lines::new(text), tokens: Tokens::new(b"") }
    }

    /// The number of the line that is being read.
    pub fn line(&self) -> usize {
        self.lines.number
    }

    pub fn skip_line(&mut self) {
        self.tokens = Tokens::new(b"");
    }

    /// The size of the text after the current line.
    pub fn unread_bytes(&self) -> usize {
        self.lines.rest.len()
    }

    pub fn token(&mut self) -> Option<&'a [u8]> {
        loop {
            match self.tokens.next() {
                Some(b"\\") => {}
                Some(token) => return Some(token),
                None => self.tokens = Tokens::new(self.lines.next()?),
            }
        }
    }

    /// Reads the keyword, if there is one. ModelNet joins it to the first count, as in `OFF8 6 0`.
    pub fn keyword(&mut self) -> Keyword {
        let mut ahead = self.clone();
        let Some((keyword, joined)) = ahead.token().and_then(Keyword::parse) else {
            return Keyword::default();
        };
        // Step back over the joined digits, which are just before the rest of the line.
        let line = self.lines.clone().nth(ahead.lines.number - 1).unwrap_or_default();
        ahead.tokens = Tokens::new(&line[line.len() - ahead.tokens.rest.len() - joined.len()..]);
        *self = ahead;
        keyword
    }

    pub fn count(&mut self) -> Result<usize, ReadError<'a>> {
        let token = self.token().ok_or(ReadError::End)?;
        // A table that was saved with NumPy has counts such as `3.0`.
        let count = number::float(token).filter(|count| *count >= 0.0 && count.fract() == 0.0);
        count.map(|count| count as usize).ok_or(ReadError::Unexpected(token))
    }

    /// Reads `count` numbers, which may span several lines, and then the rest of the last line.
    pub fn read_row(&mut self, count: usize, row: &mut Row) -> Result<(), ReadError<'a>> {
        row.required.clear();
        for _ in 0..count {
            let token = self.token().ok_or(ReadError::End)?;
            row.required.push(number::float(token).ok_or(ReadError::Unexpected(token))?);
        }
        row.extra.clear();
        row.has_fractions = false;
        for token in std::mem::replace(&mut self.tokens, Tokens::new(b"")) {
            let Some(value) = number::float(token) else { break };
            row.extra.push(value);
            row.has_fractions |= number::integer(token).is_none();
        }
        Ok(())
    }

    /// Describes an error in row `number` of the `count` rows of one kind.
    pub fn explain(&self, error: ReadError, kind: &str, number: usize, count: usize) -> ParseError {
        let location = format!("{kind} {} of {}", with_commas(number as u64), with_commas(count as u64));
        let cause = match error {
            ReadError::End => format!("the file ends before {location} is complete; it may be truncated"),
            ReadError::Unexpected(token) => {
                format!("`{}` in {location} is not a valid number", excerpt(token))
            }
        };
        ParseError::at(self.lines.number, cause)
    }
}
