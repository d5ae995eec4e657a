//! The header of a PLY file.

use crate::import::error::Malformed;
use crate::import::number::integer;
use crate::import::text::{self, Lines, Words};
use crate::printable::{excerpt, grouped};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// The type of a number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn named(word: Option<&[u8]>) -> Result<Self, String> {
        let word = word.unwrap_or_default();
        Ok(match text::keyword(word, &mut [0; 16]) {
            b"char" | b"int8" => Self::Signed(1),
            b"short" | b"int16" => Self::Signed(2),
            b"int" | b"int32" => Self::Signed(4),
            b"int64" => Self::Signed(8),
            b"uchar" | b"uint8" => Self::Unsigned(1),
            b"ushort" | b"uint16" => Self::Unsigned(2),
            b"uint" | b"uint32" => Self::Unsigned(4),
            b"uint64" => Self::Unsigned(8),
            b"float" | b"float32" => Self::Float(4),
            b"double" | b"float64" => Self::Float(8),
            _ => return Err(format!("`{}` is not a type of number", excerpt(word))),
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The value of a full colour channel.
    pub fn full_scale(self) -> f32 {
        match self {
            Self::Float(_) => 1.0,
            Self::Unsigned(2) => 65535.0,
            _ => 255.0,
        }
    }
}

pub(super) struct Property {
    name: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
    line: usize,
}

impl Element {
    /// The columns of the first group of names that the element has all of.
    pub fn columns<const N: usize>(&self, groups: &[[&str; N]]) -> Option<[usize; N]> {
        let column = |name: &&str| self.properties.iter().position(|property| property.name == *name);
        groups
            .iter()
            .find_map(|names| names.iter().map(column).collect::<Option<Vec<usize>>>()?.try_into().ok())
    }
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The image that a comment names, and its line.
    pub texture: Option<(String, usize)>,
}

impl Header {
    /// Also returns what follows the header.
    pub fn parse(bytes: &[u8]) -> Result<(Self, Lines<'_>), Malformed> {
        let mut header = Self { encoding: Encoding::Text, elements: Vec::new(), texture: None };
        let mut lines = Lines::new(bytes);
        loop {
            let rest = lines.rest;
            let line =
                lines.next().ok_or_else(|| Malformed::at(lines.number, "the header has no `end_header`"))?;
            if header
                .add(Words::new(line), lines.number)
                .map_err(|cause| Malformed::at(lines.number, cause))?
            {
                // Binary data may begin with a byte that looks like more of the line's end.
                let has_line_feeds = bytes[..bytes.len() - rest.len()].contains(&b'\n');
                lines.rest = match &rest[line.len()..] {
                    [b'\r', b'\n', data @ ..] if has_line_feeds => data,
                    [_, data @ ..] | data => data,
                };
                header.check(lines.rest.len())?;
                return Ok((header, lines));
            }
        }
    }

    /// Takes one line, and says whether it was the last.
    fn add(&mut self, mut words: Words, line: usize) -> Result<bool, String> {
        let lower = |word: Option<&[u8]>| text::name(word.unwrap_or_default()).to_lowercase();
        match lower(words.next()).as_str() {
            "end_header" => return Ok(true),
            "format" => {
                self.encoding = match lower(words.next()).as_str() {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    other => return Err(format!("`{}` is not a PLY format", excerpt(other.as_bytes()))),
                };
            }
            "element" => {
                let (name, count) = (lower(words.next()), words.next().and_then(integer));
                let count = count
                    .and_then(|count| count.try_into().ok())
                    .ok_or("an element needs a name and a count")?;
                self.elements.push(Element { name, count, properties: Vec::new(), line });
            }
            "property" => {
                let is_list = lower(words.clone().next()) == "list";
                let length = is_list.then(|| Scalar::named(words.nth(1))).transpose()?;
                let property =
                    Property { scalar: Scalar::named(words.next())?, name: lower(words.next()), length };
                self.elements
                    .last_mut()
                    .ok_or("a property comes before any element")?
                    .properties
                    .push(property);
            }
            "comment" if lower(words.next()) == "texturefile" => {
                self.texture.get_or_insert_with(|| (text::name(words.rest).into_owned(), line));
            }
            _ => {}
        }
        Ok(false)
    }

    pub fn rows(&self) -> usize {
        self.elements.iter().fold(0, |sum, element| sum.saturating_add(element.count))
    }

    /// Refuses counts that `size` bytes cannot hold, before anything is allocated for them.
    fn check(&self, size: usize) -> Result<(), Malformed> {
        // A number in text takes a digit and a blank, but the file may end without its last blank.
        let mut left = size + usize::from(self.encoding == Encoding::Text);
        for element in &self.elements {
            let least = |property: &Property| match self.encoding {
                Encoding::Text => 2,
                _ => property.length.unwrap_or(property.scalar).size(),
            };
            let needed = element.properties.iter().map(least).sum::<usize>().saturating_mul(element.count);
            let (count, name) = (grouped(element.count as u64), &element.name);
            let too_many = || format!("the header counts {count} `{name}` rows, more than the file holds");
            left = left.checked_sub(needed).ok_or_else(|| Malformed::at(element.line, too_many()))?;
            if name == "face"
                && element.count > 0
                && element.properties.iter().all(|property| property.length.is_none())
            {
                return Err(Malformed::at(element.line, "the faces have no list of vertices"));
            }
            if name == "vertex" && element.columns(&[["x", "y", "z"]]).is_none() {
                return Err(Malformed::at(element.line, "the vertices have no x, y and z"));
            }
        }
        Ok(())
    }
}
