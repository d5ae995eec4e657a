//! Frames as text, for snapshot tests. Both forms are fixed: stored snapshots depend on them.

use crate::color::luma;
use crate::pipeline::Frame;

impl Frame {
    /// A line for each row and a digit for each pixel: its brightness from 0 to 9, or `.` where
    /// there is only background.
    ///
    /// ```
    /// assert_eq!(rastty::Frame::new(3, 2).to_text(), "...\n...\n");
    /// ```
    pub fn to_text(&self) -> String {
        self.spelled("", |color| {
            color.map_or(".".to_owned(), |color| (u16::from(luma(color)) * 10 / 256).to_string())
        })
    }

    /// The same in colour: three hexadecimal digits for each pixel, as in CSS, or `...`.
    pub fn to_color_text(&self) -> String {
        let digit = |channel: u8| format!("{:x}", (u16::from(channel) + 8) / 17);
        self.spelled(" ", |color| color.map_or("...".to_owned(), |color| color.map(digit).concat()))
    }

    fn spelled(&self, gap: &str, word: impl Fn(Option<[u8; 3]>) -> String) -> String {
        let pixel = |x: usize, y: usize| word((self.coverage(x, y) > 0).then(|| self.pixel(x, y)));
        let row = |y: usize| (0..self.width()).map(|x| pixel(x, y)).collect::<Vec<_>>().join(gap) + "\n";
        (0..self.height()).map(row).collect()
    }
}
