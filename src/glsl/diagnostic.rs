//! Source positions and error messages.

use std::fmt;

use crate::printable::printable;

/// The source code of a shader, together with the name that error messages use for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShaderSource {
    /// The name that error messages show, which is usually the name of a file.
    pub name: String,
    /// The GLSL source code.
    pub text: String,
}

impl ShaderSource {
    /// Creates a source from its name and its code.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// A position in one of a program's source files. Lines and columns are counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: u16,
    pub line: u32,
    pub column: u32,
}

/// An error inside the compiler. It becomes a [`ShaderError`] when the source line is attached.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
}

pub(crate) type CompileResult<T> = Result<T, Diagnostic>;

/// Returns an error from the enclosing function. It takes a position and the arguments of `format!`.
macro_rules! fail {
    ($span:expr, $($message:tt)*) => {
        return Err($crate::glsl::diagnostic::Diagnostic { span: $span, message: format!($($message)*) })
    };
}

/// Like `fail!`, but only if the condition is false.
macro_rules! require {
    ($condition:expr, $span:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => $crate::glsl::diagnostic::fail!($span, $($message)*),
        }
    };
}
pub(crate) use {fail, require};

/// An error in a shader.
///
/// It is displayed as `file:line:column: message`, followed by the source line with a caret under the
/// column. Control characters are escaped, so it is safe to print to a terminal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShaderError {
    /// The name of the [`ShaderSource`] that contains the error.
    pub file: String,
    /// The line number, counted from 1.
    pub line: usize,
    /// The column number, counted from 1.
    pub column: usize,
    /// A description of what is wrong.
    pub message: String,
    /// The text of the line that contains the error.
    pub source_line: String,
}

impl ShaderError {
    pub(crate) fn new(fault: Diagnostic, sources: &[ShaderSource]) -> Self {
        let source = sources.get(usize::from(fault.span.file));
        let Span { line, column, .. } = fault.span;
        let text = source.and_then(|source| source.text.lines().nth((line as usize).saturating_sub(1)));
        Self {
            file: source.map_or(String::new(), |source| source.name.clone()),
            line: line.max(1) as usize,
            column: column.max(1) as usize,
            message: fault.message,
            source_line: text.unwrap_or_default().replace('\t', " "),
        }
    }

    /// The part of the source line around the error, with a caret under the column on a second line.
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
        let file = printable(&self.file);
        let message = printable(&self.message);
        write!(out, "{file}:{}:{}: {message}\n{}", self.line, self.column, self.excerpt())
    }
}

impl std::error::Error for ShaderError {}
