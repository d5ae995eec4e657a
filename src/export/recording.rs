//! Encodes a sequence of frames as an animated GIF or as an asciinema recording.

use anyhow::Result;
use ratatui::layout::Size;
use serde_json::json;

use crate::pipeline::Frame;
use crate::terminal::{Canvas, FrameBudget, Screen};

/// An animated GIF that loops forever.
pub(crate) struct Gif {
    encoder: gif::Encoder<Vec<u8>>,
    /// The length of the frames so far, in hundredths of a second, which is GIF's unit of time.
    elapsed: u64,
}

impl Gif {
    pub fn new(frame: &Frame) -> Result<Self> {
        let mut encoder = gif::Encoder::new(Vec::new(), frame.width() as u16, frame.height() as u16, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self { encoder, elapsed: 0 })
    }

    /// Adds a frame that is shown until the time `until`, in seconds from the start.
    pub fn add(&mut self, frame: &Frame, until: f64) -> Result<()> {
        let mut image =
            gif::Frame::from_rgb_speed(frame.width() as u16, frame.height() as u16, &frame.to_rgb(), 5);
        // Measuring from the start keeps the rounding errors of the delays from adding up.
        let delay = ((until * 100.0).round() as u64).saturating_sub(self.elapsed);
        // Browsers treat a delay of less than two hundredths as a tenth of a second.
        image.delay = delay.clamp(2, 60_000) as u16;
        self.elapsed += u64::from(image.delay);
        Ok(self.encoder.write_frame(&image)?)
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        Ok(self.encoder.into_inner()?)
    }
}

/// A recording in version 2 of asciinema's format. Its first line of JSON describes the terminal, and
/// each further line holds a time and the bytes that were written at that time.
pub(crate) struct Cast {
    screen: Screen,
    size: Size,
    text: String,
}

impl Cast {
    pub fn new(size: Size) -> Self {
        let header = json!({ "version": 2, "width": size.width, "height": size.height });
        let mut cast = Self { screen: Screen::default(), size, text: format!("{header}\n") };
        // Hide the cursor.
        cast.write(0.0, "\x1b[?25l");
        cast
    }

    /// Adds a frame that appears `seconds` after the start. Only the cells that changed are stored.
    pub fn add(&mut self, canvas: &Canvas, seconds: f64) {
        let bytes = self
            .screen
            .update(canvas, FrameBudget { max_bytes: usize::MAX, is_moving: true, is_lossless: true });
        self.write(seconds, &String::from_utf8_lossy(&bytes));
    }

    pub fn finish(mut self, seconds: f64) -> Vec<u8> {
        // Reset the colours, move the cursor to the last row, and show it again.
        self.write(seconds, &format!("\x1b[0m\x1b[{};1H\x1b[?25h", self.size.height));
        self.text.into_bytes()
    }

    fn write(&mut self, seconds: f64, data: &str) {
        self.text += &format!("{}\n", json!([(seconds * 1e6).round() / 1e6, "o", data]));
    }
}
