//! What is said about a shader, and where.

use std::fmt;

use crate::printable::printable;

/// The text of a shader, and the name by which messages call it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShaderSource {
    /// Usually a file's name.
    pub name: String,
    /// The code.
    pub text: String,
}

impl ShaderSource {
    /// A source called `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// A place in one of a program's sources. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: u16,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
}

pub(crate) type Checked<T> = Result<T, Fault>;

/// Returns a [`Fault`] at a span.
macro_rules! fail {
    ($span:expr, $($message:tt)*) => {
        return Err($crate::glsl::diagnostic::Fault { span: $span, message: format!($($message)*) })
    };
}

/// Returns a [`Fault`] unless a condition holds.
macro_rules! require {
    ($condition:expr, $span:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => $crate::glsl::diagnostic::fail!($span, $($message)*),
        }
    };
}
pub(crate) use {fail, require};

/// A mistake in a shader. It prints with its source line, and is safe to print.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShaderError {
    /// The name of the source.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// The line itself.
    pub source_line: String,
}

impl ShaderError {
    pub(crate) fn new(fault: Fault, sources: &[ShaderSource]) -> Self {
        let (source, Span { line, column, .. }) = (sources.get(usize::from(fault.span.file)), fault.span);
        let text = source.and_then(|source| source.text.lines().nth((line as usize).saturating_sub(1)));
        Self {
            file: source.map_or(String::new(), |source| source.name.clone()),
            line: line.max(1) as usize,
            column: column.max(1) as usize,
            message: fault.message,
            source_line: text.unwrap_or_default().replace('\t', " "),
        }
    }

    /// The source line around the column, and a mark under it.
    pub(crate) fn excerpt(&self) -> String {
        let indent = self.source_line.len() - self.source_line.trim_start_matches(' ').len();
        let skipped = self.column.saturating_sub(56).max(indent.min(self.column - 1));
        let part = |length: usize| {
            printable(&self.source_line.chars().skip(skipped).take(length).collect::<String>())
        };
        let lead = part(self.column - 1 - skipped).chars().count();
        format!("{:>4} | {}\n     | {}^", self.line, part(68), " ".repeat(lead))
    }
}

impl fmt::Display for ShaderError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (file, message) = (printable(&self.file), printable(&self.message));
        write!(out, "{file}:{}:{}: {message}\n{}", self.line, self.column, self.excerpt())
    }
}

impl std::error::Error for ShaderError {}
