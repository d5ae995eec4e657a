//! Encodes frames in the output formats, and writes files without ever leaving one half written.

mod recording;
mod svg;

use std::io::{self, Write};
use std::path::Path;

use ratatui::layout::{Rect, Size};

use crate::cells::CellStyle;
use crate::choice::choice;
use crate::pipeline::Frame;
use crate::terminal::{Canvas, encode_lines, graphics};
pub(crate) use recording::{Cast, Gif};
pub(crate) use svg::svg;

choice! {
    /// An output format, named by its file extension.
    pub(crate) enum Format {
        Png = "png",
        /// Text with ANSI escape sequences for its colours.
        #[default]
        Ansi = "ans",
        /// Plain text without colours.
        Text = "txt",
        Gif = "gif",
        /// A terminal recording for asciinema.
        Cast = "cast",
        Svg = "svg",
    }
}

/// Returns the bytes that make a terminal show the frame in `size` cells.
pub(crate) fn text(frame: &Frame, size: Size, style: CellStyle, in_tmux: bool) -> Vec<u8> {
    if style.glyphs.is_image() {
        return graphics::inline(frame, size, style, in_tmux);
    }
    encode_lines(&canvas(frame, size, style))
}

/// Converts the frame to a grid of `size` cells.
pub(crate) fn canvas(frame: &Frame, size: Size, style: CellStyle) -> Canvas {
    let mut canvas = Canvas::default();
    canvas.reset(size);
    canvas.draw_picture(Rect::new(0, 0, size.width, size.height), frame, style);
    canvas
}

/// Saves an enlarged copy of the frame in the current folder, and returns the file's name. The name is
/// `rastty-N.png` with the first number that is free.
pub(crate) fn screenshot(frame: &Frame) -> io::Result<String> {
    if frame.pixels.is_empty() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let mut file = temporary(Path::new("."), &graphics::png(&enlarged(frame)))?;
    let mut number = 1;
    loop {
        let name = format!("rastty-{number}.png");
        match file.persist_noclobber(&name) {
            Ok(_) => return Ok(name),
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => file = failure.file,
            Err(failure) => return Err(failure.error),
        }
        number += 1;
    }
}

/// Scales a frame up to about the size that it has on a screen, with square pixels. Each new pixel
/// copies the nearest old one.
fn enlarged(frame: &Frame) -> Frame {
    const TARGET_HEIGHT: usize = 720;
    let height = frame.height() * (TARGET_HEIGHT / frame.height()).max(1);
    let width = ((height as f64 * frame.aspect()).round() as usize).max(1);
    let mut large = Frame::new(width, height);
    // `Frame::new` may have limited the size.
    let width = large.width();
    for (index, pixel) in large.pixels.iter_mut().enumerate() {
        let (x, y) = (index % width, index / width);
        *pixel = frame.row(y * frame.height() / height)[x * frame.width() / width];
    }
    large
}

/// Writes `bytes` to a new hidden file in `folder`, which is deleted unless the caller persists it.
fn temporary(folder: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    // `File::create_new` gives the file normal permissions. By default only its owner could read it.
    let mut file = tempfile::Builder::new()
        .prefix(".rastty-")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    Ok(file)
}

/// Encodes an image of floats as a portable float map (PFM). The format is a short header followed by
/// little-endian floats, with the bottom row first.
pub(crate) fn pfm(values: &[f32], width: usize) -> Vec<u8> {
    let mut bytes = format!("Pf\n{width} {}\n-1.0\n", values.len() / width).into_bytes();
    for row in values.chunks(width).rev() {
        bytes.extend(row.iter().flat_map(|value| value.to_le_bytes()));
    }
    bytes
}

/// Writes a file completely or not at all. The bytes go to a temporary file in the same folder, which
/// is then renamed.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Follow a symbolic link, so that its target is replaced and not the link itself.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced by renaming, so write to it directly.
        return std::fs::write(path, bytes);
    }
    let folder = path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    let file = temporary(folder, bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}
