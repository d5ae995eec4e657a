//! Moving pictures: GIF, and asciinema's cast.

use anyhow::Result;
use ratatui::layout::Size;
use serde_json::json;

use crate::pipeline::Frame;
use crate::terminal::{Canvas, Demand, Screen};

/// A GIF that loops.
pub(crate) struct Gif {
    encoder: gif::Encoder<Vec<u8>>,
    /// In hundredths of a second, the format's unit.
    written: u64,
}

impl Gif {
    pub fn new(frame: &Frame) -> Result<Self> {
        let mut encoder = gif::Encoder::new(Vec::new(), frame.width() as u16, frame.height() as u16, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self { encoder, written: 0 })
    }

    /// Adds a frame that is shown until the time `until`, in seconds from the start.
    pub fn add(&mut self, frame: &Frame, until: f64) -> Result<()> {
        let mut image =
            gif::Frame::from_rgb_speed(frame.width() as u16, frame.height() as u16, &frame.to_rgb(), 5);
        // Browsers take a delay below two hundredths for a tenth of a second.
        image.delay = ((until * 100.0).round() as u64).saturating_sub(self.written).clamp(2, 60_000) as u16;
        self.written += u64::from(image.delay);
        Ok(self.encoder.write_frame(&image)?)
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        Ok(self.encoder.into_inner()?)
    }
}

/// Version 2 of the cast format: a line of JSON for the terminal, and one for each write to it.
pub(crate) struct Cast {
    screen: Screen,
    size: Size,
    text: String,
}

impl Cast {
    pub fn new(size: Size) -> Self {
        let header = json!({ "version": 2, "width": size.width, "height": size.height });
        let mut cast = Self { screen: Screen::default(), size, text: format!("{header}\n") };
        cast.write(0.0, "\x1b[?25l");
        cast
    }

    pub fn add(&mut self, canvas: &Canvas, seconds: f64) {
        let bytes =
            self.screen.update(canvas, Demand { bytes: usize::MAX, is_moving: true, is_lossless: true });
        self.write(seconds, &String::from_utf8_lossy(&bytes));
    }

    pub fn finish(mut self, seconds: f64) -> Vec<u8> {
        self.write(seconds, &format!("\x1b[0m\x1b[{};1H\x1b[?25h", self.size.height));
        self.text.into_bytes()
    }

    fn write(&mut self, seconds: f64, data: &str) {
        self.text += &format!("{}\n", json!([(seconds * 1e6).round() / 1e6, "o", data]));
    }
}
