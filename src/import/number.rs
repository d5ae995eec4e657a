//! Numbers as exporters write them.

use glam::DVec3;

use crate::printable::excerpt;

/// Reads a number. Besides what Rust reads, that is a decimal comma, a comma that separates it
/// from the next, Fortran's `1D3`, and the Windows spellings of NaN and infinity.
#[inline]
pub(super) fn float(word: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(word).ok()?;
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

/// Whether a word is a decimal such as `-12.5`, which every parser reads alike and `f32` can hold.
#[inline]
pub(super) fn is_plain(word: &[u8]) -> bool {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    let count = digits.iter().filter(|byte| byte.is_ascii_digit()).count();
    (1..30).contains(&count) && (count == digits.len() || count + 1 == digits.len() && digits.contains(&b'.'))
}

/// Reads a whole number.
#[inline]
pub(super) fn integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let append = |value: i64, byte: &u8| byte.is_ascii_digit().then(|| value * 10 + i64::from(byte - b'0'));
    (1..=18).contains(&digits.len()).then(|| digits.iter().try_fold(0, append))?.map(|value| sign * value)
}

/// Reads the three finite coordinates of a vertex, or says what is wrong with them.
pub(super) fn position<'a>(words: &mut impl Iterator<Item = &'a [u8]>) -> Result<DVec3, String> {
    let mut position = DVec3::ZERO;
    for axis in 0..3 {
        let word =
            words.next().ok_or_else(|| format!("a vertex needs 3 coordinates, and this has {axis}"))?;
        let value = float(word).filter(|value| value.is_finite());
        position[axis] =
            value.ok_or_else(|| format!("the coordinate `{}` is not a finite number", excerpt(word)))?;
    }
    Ok(position)
}
