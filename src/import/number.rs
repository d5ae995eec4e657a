//! Parses numbers in all the forms that exporters write.

use glam::DVec3;

use crate::printable::excerpt;

/// Parses a floating-point number. In addition to Rust's own syntax, it accepts a decimal comma
/// (`1,5`), a trailing separator (`1.5,`), a Fortran exponent (`1D3`), and the Windows spellings of
/// NaN and infinity (`1.#IND`, `1.#INF`), which both give NaN.
#[inline]
pub(super) fn float(token: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(token).ok()?;
    text.parse().ok().or_else(|| unusual_float(text))
}

#[cold]
fn unusual_float(text: &str) -> Option<f64> {
    let text = text.trim_end_matches([',', ';']).to_ascii_lowercase().replace(',', ".").replace('−', "-");
    let magnitude = text.trim_start_matches(['-', '+']);
    if magnitude.starts_with("1.#") || magnitude.starts_with("nan") {
        return Some(f64::NAN);
    }
    text.replace('d', "e").parse().ok()
}

/// Whether a token is a simple decimal such as `-12.5`. Every parser reads those in the same way,
/// and they cannot overflow an `f32`.
#[inline]
pub(super) fn is_plain_decimal(token: &[u8]) -> bool {
    let digits = token.strip_prefix(b"-").unwrap_or(token);
    let count = digits.iter().filter(|byte| byte.is_ascii_digit()).count();
    (1..30).contains(&count) && (count == digits.len() || count + 1 == digits.len() && digits.contains(&b'.'))
}

/// Parses an integer of up to 18 digits, which cannot overflow an `i64`.
#[inline]
pub(super) fn integer(token: &[u8]) -> Option<i64> {
    let (sign, digits) = match token {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if !(1..=18).contains(&digits.len()) {
        return None;
    }
    let mut value = 0;
    for byte in digits {
        if !byte.is_ascii_digit() {
            return None;
        }
        value = value * 10 + i64::from(byte - b'0');
    }
    Some(sign * value)
}

/// Reads the three finite coordinates of a vertex, or says what is wrong with them.
pub(super) fn position<'a>(tokens: &mut impl Iterator<Item = &'a [u8]>) -> Result<DVec3, String> {
    let mut position = DVec3::ZERO;
    for axis in 0..3 {
        let token =
            tokens.next().ok_or_else(|| format!("a vertex needs 3 coordinates, but this one has {axis}"))?;
        let value = float(token).filter(|value| value.is_finite());
        position[axis] =
            value.ok_or_else(|| format!("the coordinate `{}` is not a finite number", excerpt(token)))?;
    }
    Ok(position)
}
