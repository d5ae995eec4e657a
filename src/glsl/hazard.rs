//! The kinds of undefined behaviour that `--hazards` detects while a shader runs.

use super::Span;
use crate::choice::{Choice, choice};

choice! {
    /// An operation whose result the specification leaves undefined, so that GPUs disagree about it.
    pub(crate) enum Hazard {
        #[default]
        NegativePow = "pow of a negative number",
        Sqrt = "sqrt of a negative number",
        InverseSqrt = "inversesqrt of zero or a negative number",
        Logarithm = "log of zero or a negative number",
        InverseTrig = "asin or acos of a number outside -1 to 1",
        ZeroVector = "normalize of a zero vector",
        ReversedEdges = "smoothstep with edge0 >= edge1",
        NotANumber = "the output is NaN (not a number)",
    }
}

impl Hazard {
    /// The hazard that a call of this built-in function can run into.
    pub(super) fn of_function(name: &str) -> Option<Self> {
        Some(match name {
            "pow" => Self::NegativePow,
            "sqrt" => Self::Sqrt,
            "inversesqrt" => Self::InverseSqrt,
            "log" | "log2" => Self::Logarithm,
            "asin" | "acos" => Self::InverseTrig,
            "normalize" => Self::ZeroVector,
            "smoothstep" => Self::ReversedEdges,
            _ => return None,
        })
    }

    /// Packs the hazard, its file and its line into one number that fits in a lane of a register. The
    /// number is never 0, because 0 means that there was no hazard.
    pub fn code(self, span: Span) -> u32 {
        span.line << 8 | u32::from(span.file & 15) << 4 | (self as u32 + 1)
    }

    /// The inverse of [`Self::code`].
    pub fn from_code(code: u32) -> Option<(Self, Span)> {
        let index = (code as usize & 15).checked_sub(1)?;
        let span = Span { file: (code >> 4 & 15) as u16, line: code >> 8, column: 1 };
        Some((Self::ALL.get(index)?.0, span))
    }
}
