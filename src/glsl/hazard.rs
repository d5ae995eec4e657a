//! Undefined behaviour that a shader can be watched for.

use super::Span;
use crate::choice::{Choice, choice};

choice! {
    /// Undefined behaviour, on which GPUs differ.
    pub(crate) enum Hazard {
        #[default]
        Power = "pow of a negative number",
        Root = "sqrt of a negative number",
        InverseRoot = "inversesqrt of zero or less",
        Logarithm = "log of zero or less",
        Arc = "asin or acos beyond 1",
        Direction = "normalize of a zero vector",
        Edges = "smoothstep with reversed edges",
        NotANumber = "the output is NaN",
    }
}

impl Hazard {
    pub(super) fn of_function(name: &str) -> Option<Self> {
        Some(match name {
            "pow" => Self::Power,
            "sqrt" => Self::Root,
            "inversesqrt" => Self::InverseRoot,
            "log" | "log2" => Self::Logarithm,
            "asin" | "acos" => Self::Arc,
            "normalize" => Self::Direction,
            "smoothstep" => Self::Edges,
            _ => return None,
        })
    }

    /// This and its line as one number, which is never 0.
    pub fn code(self, span: Span) -> u32 {
        span.line << 8 | u32::from(span.file & 15) << 4 | (self as u32 + 1)
    }

    pub fn from_code(code: u32) -> Option<(Self, Span)> {
        Some((
            Self::ALL.get((code as usize & 15).checked_sub(1)?)?.0,
            Span { file: (code >> 4 & 15) as u16, line: code >> 8, column: 1 },
        ))
    }
}
