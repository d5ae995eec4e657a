//! The errors that loading a file can produce.

use crate::printable::printable;

/// The kind of a [`LoadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The operating system could not open or read the file.
    Io(std::io::ErrorKind),
    /// The file breaks the rules of its format.
    Malformed,
    /// The file contains no triangles, lines or points.
    Empty,
    /// The file exceeds one of the size limits.
    TooLarge,
    /// The file is in a format that rastty cannot read, or requires a feature that it does not
    /// support.
    Unsupported,
    /// The load was cancelled.
    Cancelled,
}

/// The reason why a file could not be loaded. It is displayed as `file:line: cause`, with control
/// characters escaped so that it is safe to print.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", location(file, *line), printable(cause))]
#[non_exhaustive]
pub struct LoadError {
    /// The kind of error.
    pub kind: LoadErrorKind,
    /// The name of the file.
    pub file: String,
    /// The number of the line with the error, counted from 1, if it is known.
    pub line: Option<usize>,
    /// A description of what was wrong.
    pub cause: String,
}

impl LoadError {
    pub(super) fn at(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }
}

/// An error that stops a file from being read. It comes from code that does not know the file's
/// name, and the loader turns it into a [`LoadError`].
#[derive(Debug)]
#[cfg(feature = "formats")]
pub(super) struct ParseError {
    pub line: Option<usize>,
    pub cause: String,
}

#[cfg(feature = "formats")]
impl ParseError {
    pub fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

/// Formats a location as `file:line`, which editors can jump to.
pub(super) fn location(file: &str, line: Option<usize>) -> String {
    let file = printable(file);
    line.map_or_else(|| file.clone(), |line| format!("{file}:{line}"))
}

/// The operating system's description of an error, without the error number.
pub(crate) fn io_cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
