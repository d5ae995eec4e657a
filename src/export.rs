//! Frames as files.

mod recording;
mod svg;

use std::io::{self, Write};
use std::path::Path;

use ratatui::layout::{Rect, Size};

use crate::cells::CellStyle;
use crate::choice::choice;
use crate::pipeline::Frame;
use crate::terminal::{Canvas, graphics, lines_of};
pub(crate) use recording::{Cast, Gif};
pub(crate) use svg::svg;

choice! {
    /// A kind of output file, by its extension.
    pub(crate) enum Format {
        Png = "png",
        /// Text with colours, as a terminal shows it.
        #[default]
        Ansi = "ans",
        /// Text without.
        Text = "txt",
        Gif = "gif",
        Cast = "cast",
        Svg = "svg",
    }
}

/// A frame as text that fills `size` cells.
pub(crate) fn text(frame: &Frame, size: Size, style: CellStyle, in_tmux: bool) -> Vec<u8> {
    if style.glyphs.is_image() {
        return graphics::inline(frame, size, style, in_tmux);
    }
    lines_of(&canvas(frame, size, style))
}

/// The frame as cells.
pub(crate) fn canvas(frame: &Frame, size: Size, style: CellStyle) -> Canvas {
    let mut canvas = Canvas::default();
    canvas.reset(size);
    canvas.picture(Rect::new(0, 0, size.width, size.height), frame, style);
    canvas
}

/// Saves a frame in the current folder, as large as it is on a screen, under a name that no file has.
pub(crate) fn screenshot(frame: &Frame) -> io::Result<String> {
    if frame.pixels.is_empty() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let height = frame.height() * (720 / frame.height()).max(1);
    let mut large = Frame::new(((height as f64 * frame.aspect()).round() as usize).max(1), height);
    let width = large.width();
    for (index, pixel) in large.pixels.iter_mut().enumerate() {
        *pixel = frame.row(index / width * frame.height() / height)[index % width * frame.width() / width];
    }
    let (mut file, mut number) = (temporary(Path::new("."), &graphics::png(&large))?, 1);
    loop {
        let name = format!("rastty-{number}.png");
        match file.persist_noclobber(&name) {
            Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                (file, number) = (taken.file, number + 1)
            }
            outcome => return outcome.map(|_| name).map_err(|failure| failure.error),
        }
    }
}

fn temporary(folder: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let mut file = tempfile::Builder::new()
        .prefix(".rastty-")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes).map(|()| file)
}

/// A portable float map: a short header, then little-endian floats with the bottom row first.
pub(crate) fn pfm(values: &[f32], width: usize) -> Vec<u8> {
    let mut bytes = format!("Pf\n{width} {}\n-1.0\n", values.len() / width).into_bytes();
    bytes.extend(values.chunks(width).rev().flatten().flat_map(|value| value.to_le_bytes()));
    bytes
}

/// Writes a file whole or not at all: into a temporary file beside it, which is then renamed.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link is followed, and a device or a pipe cannot be replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    let folder = path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    // A file that is made this way gets the usual permissions, and not a temporary file's.
    let file = temporary(folder, bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
