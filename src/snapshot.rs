//! Converts frames to text for snapshot tests. Neither format may ever change, because users' stored
//! snapshots depend on them.

use crate::color::luma;
use crate::pipeline::Frame;

impl Frame {
    /// Returns the picture as text, with one line for each row and one character for each pixel.
    ///
    /// The character is the pixel's brightness, from `0` to `9`, or `.` if the pixel shows only the
    /// background. This format will not change, so it is safe to store in snapshot tests.
    ///
    /// ```
    /// assert_eq!(rastty::Frame::new(3, 2).to_text(), "...\n...\n");
    /// ```
    pub fn to_text(&self) -> String {
        self.format_pixels("", |color| match color {
            Some(color) => (u16::from(luma(color)) * 10 / 256).to_string(),
            None => ".".to_owned(),
        })
    }

    /// Returns the picture as text that keeps its colours, with one line for each row.
    ///
    /// Each pixel is three hexadecimal digits as in CSS, such as `f80` for orange, or `...` if it shows
    /// only the background. Pixels are separated by spaces. This format will not change either.
    ///
    /// ```
    /// assert_eq!(rastty::Frame::new(2, 1).to_color_text(), "... ...\n");
    /// ```
    pub fn to_color_text(&self) -> String {
        // The digit d stands for the byte 17 × d, and adding 8 rounds to the nearest digit.
        let digit = |channel: u8| format!("{:x}", (u16::from(channel) + 8) / 17);
        self.format_pixels(" ", |color| match color {
            Some(color) => color.map(digit).concat(),
            None => "...".to_owned(),
        })
    }

    /// Writes each pixel with `format`, which is given `None` for a pixel that shows only background.
    fn format_pixels(&self, separator: &str, format: impl Fn(Option<[u8; 3]>) -> String) -> String {
        let mut text = String::new();
        for y in 0..self.height() {
            for x in 0..self.width() {
                if x > 0 {
                    text += separator;
                }
                let is_covered = self.coverage(x, y) > 0;
                text += &format(is_covered.then(|| self.pixel(x, y)));
            }
            text.push('\n');
        }
        text
    }
}
