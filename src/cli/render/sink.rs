//! Where `render` puts its frames.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ratatui::layout::Size;

use crate::cells::CellStyle;
use crate::cli::print;
use crate::export::{self, Cast, Format, Gif};
use crate::pipeline::Frame;
use crate::printable::printable;
use crate::terminal::graphics;

/// What a frame is turned into, and for which file. Without one it goes to standard output.
pub(super) struct Sink<'a> {
    pub path: Option<&'a Path>,
    pub format: Format,
    pub cells: Size,
    pub style: CellStyle,
    pub in_tmux: bool,
    pub gif: Option<Gif>,
    pub cast: Option<Cast>,
}

impl Sink<'_> {
    /// Whether every frame is kept, and not only the last.
    pub fn is_recording(&self) -> bool {
        matches!(self.format, Format::Gif | Format::Cast)
            || self.path.and_then(|path| numbered(path, 0)).is_some()
    }

    pub fn add(&mut self, frame: &Frame, index: u32, fps: f64) -> Result<()> {
        let canvas = || export::canvas(frame, self.cells, self.style);
        let bytes = match self.format {
            Format::Gif => {
                let gif = self.gif.take().map_or_else(|| Gif::new(frame), Ok)?;
                return self.gif.insert(gif).add(frame, f64::from(index + 1) / fps);
            }
            Format::Cast => {
                self.cast.get_or_insert_with(|| Cast::new(self.cells)).add(&canvas(), f64::from(index) / fps);
                return Ok(());
            }
            Format::Png => graphics::png(frame),
            Format::Svg => export::svg(&canvas().buffer).into_bytes(),
            Format::Ansi | Format::Text => export::text(frame, self.cells, self.style, self.in_tmux),
        };
        match self.path {
            Some(path) => save(numbered(path, index + 1).as_deref().unwrap_or(path), &bytes),
            None => print(&bytes),
        }
    }

    /// Writes a recording that lasts `seconds`.
    pub fn finish(self, seconds: f64) -> Result<()> {
        let bytes = self.gif.map(Gif::finish).transpose()?.or(self.cast.map(|cast| cast.finish(seconds)));
        self.path.zip(bytes).map_or(Ok(()), |(path, bytes)| save(path, &bytes))
    }
}

/// `path` with a number in place of `%d` or `%04d`, if its name has one of those.
pub(super) fn numbered(path: &Path, number: u32) -> Option<PathBuf> {
    let (before, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    let width = if digits.is_empty() { 0 } else { digits.strip_prefix('0')?.parse::<u8>().ok()?.into() };
    Some(path.with_file_name(format!("{before}{number:0width$}{after}")))
}

pub(super) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let saved = export::save(path, bytes).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
        kind => io::Error::from(kind),
    });
    saved.with_context(|| format!("{}: cannot write it", printable(&path.to_string_lossy())))
}
