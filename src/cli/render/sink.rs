//! Encodes the frames that `render` draws, and writes them to a file or to standard output.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ratatui::layout::Size;

use crate::cells::CellStyle;
use crate::cli::print;
use crate::export::{self, Cast, Format, Gif};
use crate::pipeline::Frame;
use crate::printable::printable;
use crate::terminal::{Capabilities, encode_lines_with, graphics};

/// The destination of rendered frames.
pub(super) struct Sink<'a> {
    /// The output file, or `None` for standard output.
    pub path: Option<&'a Path>,
    pub format: Format,
    pub cells: Size,
    pub style: CellStyle,
    /// What is known of the terminal that will show the output.
    pub capabilities: &'a Capabilities,
    /// The recording so far, if the format is GIF. The first frame starts it.
    pub gif: Option<Gif>,
    /// The recording so far, if the format is asciinema's. The first frame starts it.
    pub cast: Option<Cast>,
}

impl Sink<'_> {
    /// Returns whether every frame is kept, rather than only the last one.
    pub fn is_recording(&self) -> bool {
        matches!(self.format, Format::Gif | Format::Cast) || self.path.is_some_and(has_frame_number)
    }

    /// Adds frame number `index`, counting from 0. A still format is written at once.
    pub fn add(&mut self, frame: &Frame, index: u32, fps: f64) -> Result<()> {
        let canvas = || export::canvas(frame, self.cells, self.style);
        let bytes = match self.format {
            Format::Gif => {
                let gif = match &mut self.gif {
                    Some(gif) => gif,
                    None => self.gif.insert(Gif::new(frame)?),
                };
                return gif.add(frame, f64::from(index + 1) / fps);
            }
            Format::Cast => {
                let cast = self.cast.get_or_insert_with(|| Cast::new(self.cells));
                cast.add(&canvas(), f64::from(index) / fps);
                return Ok(());
            }
            Format::Png => graphics::png(frame),
            Format::Svg => export::svg(&canvas().buffer).into_bytes(),
            Format::Ansi if !self.capabilities.is_redirected => {
                for_terminal(frame, self.cells, self.style, self.capabilities)
            }
            Format::Ansi | Format::Text => {
                export::text(frame, self.cells, self.style, self.capabilities.environment.in_tmux())
            }
        };
        match self.path {
            Some(path) => save(numbered(path, index + 1).as_deref().unwrap_or(path), &bytes),
            None => print(&bytes),
        }
    }

    /// Writes the GIF or asciinema recording, if there is one. `seconds` is its length.
    pub fn finish(self, seconds: f64) -> Result<()> {
        let Some(path) = self.path else { return Ok(()) };
        if let Some(gif) = self.gif {
            save(path, &gif.finish()?)?;
        }
        if let Some(cast) = self.cast {
            save(path, &cast.finish(seconds))?;
        }
        Ok(())
    }
}

/// Encodes a frame for the terminal that the program runs in.
pub(in crate::cli) fn for_terminal(
    frame: &Frame,
    cells: Size,
    style: CellStyle,
    capabilities: &Capabilities,
) -> Vec<u8> {
    if !style.glyphs.is_image() {
        encode_lines_with(&export::canvas(frame, cells, style), capabilities.seams())
    } else if capabilities.in_tmux() {
        graphics::inline_in_pane(frame, cells, style)
    } else {
        graphics::inline(frame, cells, style, false)
    }
}

/// Returns whether the file name has a placeholder for the frame number, such as `%d` or `%04d`.
pub(super) fn has_frame_number(path: &Path) -> bool {
    numbered(path, 0).is_some()
}

/// Puts `number` into the file name's placeholder, so that `f%04d.png` becomes `f0007.png`. Returns
/// `None` if the name has no placeholder.
fn numbered(path: &Path, number: u32) -> Option<PathBuf> {
    let (before, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    let width = if digits.is_empty() { 0 } else { digits.strip_prefix('0')?.parse::<u8>().ok()?.into() };
    Some(path.with_file_name(format!("{before}{number:0width$}{after}")))
}

/// Writes a file, and names it in the error if that fails.
pub(super) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    // The original error may name a temporary file, which would only confuse the user.
    let saved = export::save(path, bytes).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
        kind => io::Error::from(kind),
    });
    saved.with_context(|| format!("{}: cannot write the file", printable(&path.to_string_lossy())))
}
