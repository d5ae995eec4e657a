//! Reads the data rows of a PLY file, in ASCII or in binary of either byte order.

use glam::DVec3;

use super::header::{Element, Encoding, Scalar};
use crate::import::error::ParseError;
use crate::import::number::float;
use crate::import::text::{Lines, Tokens};
use crate::memory::ask_for_huge_pages;
use crate::printable::{excerpt, with_commas};

/// The numbers in one row, and the index at which each property's numbers end.
#[derive(Default)]
pub(super) struct Row {
    values: Vec<f64>,
    ends: Vec<usize>,
}

impl Row {
    #[inline]
    pub fn list(&self, column: usize) -> &[f64] {
        let start = if column == 0 { 0 } else { self.ends[column - 1] };
        &self.values[start..self.ends[column]]
    }

    #[inline]
    pub fn scalar(&self, column: usize) -> f64 {
        self.list(column).first().copied().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    pub fn vector(&self, [x, y, z]: [usize; 3]) -> DVec3 {
        DVec3::new(self.scalar(x), self.scalar(y), self.scalar(z))
    }
}

pub(super) struct Rows<'a> {
    encoding: Encoding,
    /// The unread data. A binary file uses only the `rest` field of this.
    lines: Lines<'a>,
    tokens: Tokens<'a>,
}

/// The reason why a number could not be read.
enum ReadError<'a> {
    End,
    NotANumber(&'a [u8]),
}

impl<'a> Rows<'a> {
    pub fn new(encoding: Encoding, lines: Lines<'a>) -> Self {
        Self { encoding, lines, tokens: Tokens::new(b"") }
    }

    /// The line number of the most recent row, or `None` in a binary file.
    pub fn line(&self) -> Option<usize> {
        (self.encoding == Encoding::Text).then_some(self.lines.number)
    }

    /// Reads row `number` of `element` into `row`.
    #[inline]
    pub fn read(&mut self, element: &Element, number: usize, row: &mut Row) -> Result<(), ParseError> {
        self.fill(element, row).map_err(|error| {
            let location = format!(
                "{} {} of {}",
                element.name,
                with_commas(number as u64),
                with_commas(element.count as u64)
            );
            let cause = match error {
                ReadError::End => format!("the file ends in the middle of {location}; it may be truncated"),
                ReadError::NotANumber(token) => format!("`{}` in {location} is not a number", excerpt(token)),
            };
            ParseError { line: self.line(), cause }
        })
    }

    /// A fast path for the vertex layout of many scans: three little-endian floats and nothing
    /// else. Reads rows up to the first that is not finite, and returns how many it read.
    pub fn read_positions(&mut self, element: &Element, positions: &mut Vec<DVec3>) -> usize {
        let has_layout = element.columns(&[["x", "y", "z"]]) == Some([0, 1, 2])
            && element.properties.len() == 3
            && element.properties.iter().all(|axis| axis.length.is_none() && axis.scalar == Scalar::Float(4));
        if !has_layout || self.encoding != Encoding::LittleEndian {
            return 0;
        }
        let rows = self.lines.rest.as_chunks::<12>().0;
        let before = positions.len();
        positions.reserve(rows.len().min(element.count));
        ask_for_huge_pages(positions);
        let position = |row: &[u8; 12]| {
            let axis = |axis: usize| f64::from(f32::from_le_bytes(row.as_chunks().0[axis]));
            DVec3::new(axis(0), axis(1), axis(2))
        };
        positions.extend(rows.iter().take(element.count).map(position).take_while(|at| at.is_finite()));
        let count = positions.len() - before;
        self.lines.rest = &self.lines.rest[12 * count..];
        count
    }

    /// A fast path for the face layout of many scans: a count byte of 3, then three little-endian
    /// 32-bit indices. Reads rows up to the first that is not a valid triangle, and returns how
    /// many it read.
    pub fn read_triangles(&mut self, element: &Element, vertices: usize, corners: &mut Vec<u32>) -> usize {
        let is_four_bytes = |scalar: Scalar| matches!(scalar, Scalar::Signed(4) | Scalar::Unsigned(4));
        let [list] = &element.properties[..] else { return 0 };
        let has_layout = list.length == Some(Scalar::Unsigned(1)) && is_four_bytes(list.scalar);
        if !has_layout || self.encoding != Encoding::LittleEndian {
            return 0;
        }
        let rows = self.lines.rest.as_chunks::<13>().0;
        let before = corners.len();
        corners.reserve(3 * rows.len().min(element.count));
        ask_for_huge_pages(corners);
        for [count, indices @ ..] in rows.iter().take(element.count) {
            let index = |corner: usize| u32::from_le_bytes(indices.as_chunks().0[corner]);
            let triangle = [index(0), index(1), index(2)];
            if *count != 3 || triangle.iter().any(|&index| index as usize >= vertices.min(i32::MAX as usize))
            {
                break;
            }
            corners.extend_from_slice(&triangle);
        }
        let count = (corners.len() - before) / 3;
        self.lines.rest = &self.lines.rest[13 * count..];
        count
    }

    #[inline]
    fn fill(&mut self, element: &Element, row: &mut Row) -> Result<(), ReadError<'a>> {
        row.values.clear();
        row.ends.clear();
        // Each row starts on a new line. Any values left on the previous line were not declared in
        // the header, and are skipped.
        self.tokens = Tokens::new(b"");
        for property in &element.properties {
            let count = match property.length {
                Some(length) => self.number(length)? as u32,
                None => 1,
            };
            for _ in 0..count {
                row.values.push(self.number(property.scalar)?);
            }
            row.ends.push(row.values.len());
        }
        Ok(())
    }

    #[inline(always)]
    fn number(&mut self, scalar: Scalar) -> Result<f64, ReadError<'a>> {
        if self.encoding == Encoding::Text {
            return self.ascii_number();
        }
        let bits = match scalar.size() {
            1 => self.bits::<1>(),
            2 => self.bits::<2>(),
            4 => self.bits::<4>(),
            _ => self.bits::<8>(),
        };
        let bits = bits.ok_or(ReadError::End)?;
        let unused = 64 - 8 * scalar.size();
        Ok(match scalar {
            Scalar::Unsigned(..=4) => f64::from(bits as u32),
            Scalar::Unsigned(_) => bits as f64,
            // Shifting up and back down extends the sign.
            Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }

    /// Reads an unsigned integer of `N` bytes in the file's byte order.
    #[inline(always)]
    fn bits<const N: usize>(&mut self) -> Option<u64> {
        let (bytes, rest) = self.lines.rest.split_first_chunk::<N>()?;
        self.lines.rest = rest;
        let mut padded = [0; 8];
        padded[..N].copy_from_slice(bytes);
        Some(match self.encoding {
            Encoding::BigEndian => u64::from_be_bytes(padded) >> (64 - 8 * N),
            _ => u64::from_le_bytes(padded),
        })
    }

    /// Reads the next number in an ASCII file, skipping comments and line breaks.
    fn ascii_number(&mut self) -> Result<f64, ReadError<'a>> {
        loop {
            match self.tokens.next() {
                Some(b"\\") => {}
                Some(b"comment") | None => {
                    self.tokens = Tokens::new(self.lines.next().ok_or(ReadError::End)?)
                }
                Some(token) => return float(token).ok_or(ReadError::NotANumber(token)),
            }
        }
    }
}
