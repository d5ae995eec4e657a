//! Parses the header of a PLY file, which declares its encoding, its elements and their properties.

use crate::import::error::ParseError;
use crate::import::number::integer;
use crate::import::text::{self, Lines, Tokens};
use crate::printable::{excerpt, with_commas};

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
    fn named(token: Option<&[u8]>) -> Result<Self, String> {
        let token = token.unwrap_or_default();
        Ok(match text::keyword(token, &mut [0; 16]) {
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
            _ => {
                return Err(format!(
                    "`{}` is not a PLY data type, such as `float`, `int` or `uchar`",
                    excerpt(token)
                ));
            }
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The value that means full intensity in a colour channel of this type.
    pub fn full_scale(self) -> f32 {
        match self {
            Self::Float(_) => 1.0,
            Self::Unsigned(2) => 65535.0,
            _ => 255.0,
        }
    }
}

/// One column of an element. It holds either a single number or a list.
pub(super) struct Property {
    name: String,
    pub scalar: Scalar,
    /// If the property is a list, the type of the count that precedes its items.
    pub length: Option<Scalar>,
}

/// One table in the file, such as `vertex` or `face`.
pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
    pub line: usize,
}

impl Element {
    /// Finds properties that go by several names. Returns the column numbers for the first group
    /// whose names are all present.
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
    /// The image named by each `comment TextureFile` line, and that line's number.
    pub textures: Vec<(String, usize)>,
}

impl Header {
    /// Parses the header, and also returns the data that follows it.
    pub fn parse(bytes: &[u8]) -> Result<(Self, Lines<'_>), ParseError> {
        let mut header = Self { encoding: Encoding::Text, elements: Vec::new(), textures: Vec::new() };
        let mut lines = Lines::new(bytes);
        loop {
            let rest = lines.rest;
            let line = lines.next().ok_or_else(|| {
                ParseError::at(lines.number, "the file ends before the header's `end_header` line")
            })?;
            let is_last = header.add_line(Tokens::new(line), lines.number);
            if is_last.map_err(|cause| ParseError::at(lines.number, cause))? {
                // Binary data may start with a byte that equals LF. So after a CR, an LF counts as
                // part of the line ending only if the earlier lines have one too.
                let has_line_feeds = bytes[..bytes.len() - rest.len()].contains(&b'\n');
                lines.rest = match &rest[line.len()..] {
                    [b'\r', b'\n', data @ ..] if has_line_feeds => data,
                    [_, data @ ..] | data => data,
                };
                return Ok((header, lines));
            }
        }
    }

    /// Parses one line of the header. Returns true if it was the last.
    fn add_line(&mut self, mut tokens: Tokens, line: usize) -> Result<bool, String> {
        let lower = |token: Option<&[u8]>| text::name(token.unwrap_or_default()).to_lowercase();
        match lower(tokens.next()).as_str() {
            "end_header" => return Ok(true),
            "format" => {
                self.encoding = match lower(tokens.next()).as_str() {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    other => {
                        let known = "`ascii`, `binary_little_endian` or `binary_big_endian`";
                        return Err(format!(
                            "the format is `{}`, but it must be {known}",
                            excerpt(other.as_bytes())
                        ));
                    }
                };
            }
            "element" => {
                let name = lower(tokens.next());
                let count = tokens.next().and_then(integer).and_then(|count| count.try_into().ok());
                let count =
                    count.ok_or("an `element` line needs a name and a count, as in `element vertex 8`")?;
                self.elements.push(Element { name, count, properties: Vec::new(), line });
            }
            "property" => {
                let is_list = lower(tokens.clone().next()) == "list";
                let length = if is_list { Some(Scalar::named(tokens.nth(1))?) } else { None };
                let property =
                    Property { scalar: Scalar::named(tokens.next())?, name: lower(tokens.next()), length };
                let element =
                    self.elements.last_mut().ok_or("this `property` line comes before any `element` line")?;
                element.properties.push(property);
            }
            "comment" if lower(tokens.next()) == "texturefile" => {
                self.textures.push((text::name(tokens.rest).into_owned(), line));
            }
            _ => {}
        }
        Ok(false)
    }

    pub fn rows(&self) -> usize {
        self.elements.iter().fold(0, |sum, element| sum.saturating_add(element.count))
    }

    /// Checks that `size` bytes of data can hold the declared rows, before any memory is allocated
    /// for them, and that the essential properties are present.
    pub fn check(&self, size: usize) -> Result<(), ParseError> {
        // In ASCII, a number takes at least one digit and one separator. The last separator may be
        // missing.
        let mut remaining = size + usize::from(self.encoding == Encoding::Text);
        for element in &self.elements {
            let min_bytes = |property: &Property| match self.encoding {
                Encoding::Text => 2,
                _ => property.length.unwrap_or(property.scalar).size(),
            };
            let needed =
                element.properties.iter().map(min_bytes).sum::<usize>().saturating_mul(element.count);
            let count = with_commas(element.count as u64);
            let name = &element.name;
            let too_many = || {
                format!("the header declares {count} `{name}` rows, but the file is too short to hold them")
            };
            remaining =
                remaining.checked_sub(needed).ok_or_else(|| ParseError::at(element.line, too_many()))?;
            if name == "face"
                && element.count > 0
                && element.properties.iter().all(|property| property.length.is_none())
            {
                return Err(ParseError::at(
                    element.line,
                    "the `face` element has no list property for its vertex indices",
                ));
            }
            if name == "vertex" && element.columns(&[["x", "y", "z"]]).is_none() {
                return Err(ParseError::at(
                    element.line,
                    "the `vertex` element needs the properties `x`, `y` and `z`",
                ));
            }
        }
        Ok(())
    }
}
