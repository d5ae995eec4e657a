//! Why a file could not be read.

use crate::printable::printable;

/// The kind of a [`LoadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The system would not hand over the file.
    Io(std::io::ErrorKind),
    /// The file breaks the rules of its format.
    Malformed,
    /// The file holds nothing to draw.
    Empty,
    /// The file is beyond a limit.
    TooLarge,
    /// The file is of another format, or needs a feature that is lacking.
    Unsupported,
    /// The load was called off.
    Cancelled,
}

/// A file could not be read. Its message names the file, the line and the cause, and is safe to
/// print.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", place(file, *line), printable(cause))]
#[non_exhaustive]
pub struct LoadError {
    /// What kind of fault it was.
    pub kind: LoadErrorKind,
    /// The name of the file.
    pub file: String,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<usize>,
    /// What was wrong.
    pub cause: String,
}

impl LoadError {
    pub(super) fn at(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }
}

/// A fault that ends the reading of a file, from code that does not know the file's name.
#[derive(Debug)]
pub(super) struct Malformed {
    pub line: Option<usize>,
    pub cause: String,
}

impl Malformed {
    pub fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

/// `file:line`, as editors understand it.
pub(super) fn place(file: &str, line: Option<usize>) -> String {
    let file = printable(file);
    line.map_or_else(|| file.clone(), |line| format!("{file}:{line}"))
}

/// The system's words for an error, without its number.
pub(crate) fn io_cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
