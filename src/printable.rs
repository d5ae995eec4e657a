//! Formats text and numbers for messages. Text that comes from a file is escaped, so that a terminal
//! cannot take it for commands.

/// Escapes control characters, and the Unicode marks that break a line or change its direction.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Returns the start of some bytes from a file, shortened and escaped so that a message can quote it.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const LONGEST: usize = 60;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST)]);
    printable(&start) + if bytes.len() > LONGEST { "..." } else { "" }
}

/// Writes a number with commas between the thousands, such as `69,451`.
pub(crate) fn with_commas(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", with_commas(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_become_text() {
        assert_eq!(printable("a\x1b[2J\u{9b}é\n"), "a\\u{1b}[2J\\u{9b}é\\n");
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([7, 1_002_030].map(with_commas), ["7", "1,002,030"]);
    }
}
