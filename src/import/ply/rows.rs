//! The rows of a PLY file, in any of its encodings.

use glam::DVec3;

use super::header::{Element, Encoding, Scalar};
use crate::import::error::Malformed;
use crate::import::number::float;
use crate::import::text::{Lines, Words};
use crate::memory::ask_for_huge_pages;
use crate::printable::{excerpt, grouped};

/// The numbers of one row, and where each property's numbers end.
#[derive(Default)]
pub(super) struct Row {
    values: Vec<f64>,
    ends: Vec<usize>,
}

impl Row {
    #[inline]
    pub fn list(&self, column: usize) -> &[f64] {
        &self.values[column.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[column]]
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
    /// For binary data, only its `rest` is used.
    lines: Lines<'a>,
    words: Words<'a>,
}

/// Why there is no next number.
enum Stop<'a> {
    End,
    NotANumber(&'a [u8]),
}

impl<'a> Rows<'a> {
    pub fn new(encoding: Encoding, lines: Lines<'a>) -> Self {
        Self { encoding, lines, words: Words::new(b"") }
    }

    /// The line of the last row, in a text file.
    pub fn line(&self) -> Option<usize> {
        (self.encoding == Encoding::Text).then_some(self.lines.number)
    }

    /// Reads row `number` of `element` into `row`.
    #[inline]
    pub fn read(&mut self, element: &Element, number: usize, row: &mut Row) -> Result<(), Malformed> {
        self.fill(element, row).map_err(|stop| {
            let place =
                format!("{} {} of {}", element.name, grouped(number as u64), grouped(element.count as u64));
            let cause = match stop {
                Stop::End => format!("the file ends in {place}"),
                Stop::NotANumber(word) => format!("`{}` in {place} is not a number", excerpt(word)),
            };
            Malformed { line: self.line(), cause }
        })
    }

    /// The vertices of many scans are three floats and nothing else. This adds as many such rows as
    /// come next and are finite, and returns how many that is.
    pub fn read_positions(&mut self, element: &Element, positions: &mut Vec<DVec3>) -> usize {
        let fits = element.columns(&[["x", "y", "z"]]) == Some([0, 1, 2])
            && element.properties.len() == 3
            && element.properties.iter().all(|axis| axis.length.is_none() && axis.scalar == Scalar::Float(4));
        if !fits || self.encoding != Encoding::LittleEndian {
            return 0;
        }
        let (rows, before) = (self.lines.rest.as_chunks::<12>().0, positions.len());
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

    /// The faces of a scan are a byte that says 3 and three 32-bit indices, by the million. This adds
    /// the corners of as many such rows as come next, and returns how many rows that is.
    pub fn read_triangles(&mut self, element: &Element, vertices: usize, corners: &mut Vec<u32>) -> usize {
        let is_four_bytes = |scalar: Scalar| matches!(scalar, Scalar::Signed(4) | Scalar::Unsigned(4));
        let fits = matches!(&element.properties[..], [list] if list.length == Some(Scalar::Unsigned(1)) && is_four_bytes(list.scalar));
        if !fits || self.encoding != Encoding::LittleEndian {
            return 0;
        }
        let (rows, before) = (self.lines.rest.as_chunks::<13>().0, corners.len());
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
    fn fill(&mut self, element: &Element, row: &mut Row) -> Result<(), Stop<'a>> {
        row.values.clear();
        row.ends.clear();
        // A row starts a line. What the last left over belongs to properties that nobody declared.
        self.words = Words::new(b"");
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
    fn number(&mut self, scalar: Scalar) -> Result<f64, Stop<'a>> {
        if self.encoding == Encoding::Text {
            return self.word();
        }
        let bits = match scalar.size() {
            1 => self.bits::<1>(),
            2 => self.bits::<2>(),
            4 => self.bits::<4>(),
            _ => self.bits::<8>(),
        };
        let (bits, unused) = (bits.ok_or(Stop::End)?, 64 - 8 * scalar.size());
        Ok(match scalar {
            Scalar::Unsigned(..=4) => f64::from(bits as u32),
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }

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

    fn word(&mut self) -> Result<f64, Stop<'a>> {
        loop {
            match self.words.next() {
                Some(b"\\") => {}
                Some(b"comment") | None => self.words = Words::new(self.lines.next().ok_or(Stop::End)?),
                Some(word) => return float(word).ok_or(Stop::NotANumber(word)),
            }
        }
    }
}
