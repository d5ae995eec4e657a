//! Steps through the elements of an XML part, without building a tree.
//!
//! Elements and attributes are matched by their local names, so `<m:color>` and `<color>` are the
//! same. Each program chooses its own prefixes, and some forget to declare them.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::import::{number, text};
use crate::printable::excerpt;

/// The text of one part.
pub(super) struct Document {
    /// The part's name in the archive.
    pub name: String,
    pub text: String,
}

impl Document {
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        // Only names can be in a legacy code page, and they are not used.
        let text = String::from_utf8(text::decode(bytes))
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Self { name: name.to_owned(), text }
    }

    pub fn elements(&self) -> Elements<'_> {
        Elements { document: self, reader: Reader::from_str(&self.text), depth: 0 }
    }

    /// Puts the part's name and a line number before `cause`. `offset` is a position in the text.
    pub fn locate(&self, offset: usize, cause: &str) -> String {
        let mut lines = text::Lines::new(self.text.as_bytes());
        while lines.next().is_some() && self.text.len() - lines.rest.len() <= offset {}
        format!("{}:{}: {cause}", excerpt(self.name.as_bytes()), lines.number.max(1))
    }
}

/// Iterates over the elements in the order of their start tags. An error describes where the XML is
/// not well formed.
pub(super) struct Elements<'a> {
    document: &'a Document,
    reader: Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Element<'a>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let offset = self.reader.buffer_position() as usize;
            let depth = self.depth;
            let tag = match self.reader.read_event() {
                Ok(Event::Empty(tag)) => tag,
                Ok(Event::Start(tag)) => {
                    self.depth += 1;
                    tag
                }
                Ok(Event::End(_)) => {
                    self.depth = depth.saturating_sub(1);
                    continue;
                }
                Ok(Event::Eof) if depth == 0 => return None,
                Ok(Event::Eof) => {
                    return Some(Err(self
                        .document
                        .locate(offset, "the XML ends before its last element is closed")));
                }
                Ok(_) => continue,
                Err(error) => {
                    let cause: String = error.to_string().chars().take(200).collect();
                    return Some(Err(self
                        .document
                        .locate(offset, &format!("the XML is not valid: {cause}"))));
                }
            };
            let rest = self.document.text.get(self.reader.buffer_position() as usize..).unwrap_or_default();
            return Some(Ok(Element { tag, rest, depth, offset }));
        }
    }
}

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// The text after the start tag.
    rest: &'a str,
    /// How many elements enclose this one.
    pub depth: usize,
    /// The position of the start tag in the document.
    pub offset: usize,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// The text between the start tag and the next tag.
    pub fn content(&self) -> &str {
        self.rest.split('<').next().unwrap_or_default().trim()
    }

    /// The name of each attribute, and its value as it is written.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.tag.attributes();
        // Looking for repeated attributes would take quadratic time.
        attributes.with_checks(false);
        attributes
            .map_while(Result::ok)
            .map(|attribute| (attribute.key.local_name().into_inner(), attribute.value))
    }

    /// The value of an attribute, with escapes such as `&amp;` decoded.
    pub fn text(&self, name: &str) -> Option<String> {
        let (_, value) = self.attributes().find(|(key, _)| *key == name)?;
        Some(quick_xml::escape::unescape(&value).map_or_else(|_| value.to_string(), Cow::into_owned))
    }

    /// The value of an attribute that holds an ID or an index.
    pub fn index(&self, name: &str) -> Option<u32> {
        index(&self.text(name)?)
    }

    /// The values in an attribute that holds a list. One that is not a number becomes NaN.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.text(name).unwrap_or_default().split_whitespace().map(float).collect()
    }
}

#[inline]
pub(super) fn index(value: &str) -> Option<u32> {
    number::integer(value.trim_ascii().as_bytes())?.try_into().ok()
}

/// Parses a number, or returns NaN.
#[inline]
pub(super) fn float(value: &str) -> f64 {
    value.parse().ok().or_else(|| number::float(value.trim().as_bytes())).unwrap_or(f64::NAN)
}
