//! Frames as files.

use std::io::{self, Write};
use std::path::Path;

use ratatui::layout::{Rect, Size};

use crate::cells::CellStyle;
use crate::choice::choice;
use crate::pipeline::Frame;
use crate::terminal::{Canvas, graphics, lines_of};

choice! {
    /// A kind of output file, by its extension.
    pub(crate) enum Format {
        Png = "png",
        /// Text with colours, as a terminal shows it.
        #[default]
        Ansi = "ans",
        /// Text without.
        Text = "txt",
    }
}

/// A frame as text that fills `size` cells.
pub(crate) fn text(frame: &Frame, size: Size, style: CellStyle, in_tmux: bool) -> Vec<u8> {
    if style.glyphs.is_image() {
        return graphics::inline(frame, size, style, in_tmux);
    }
    let mut canvas = Canvas::default();
    canvas.reset(size);
    canvas.picture(Rect::new(0, 0, size.width, size.height), frame, style);
    lines_of(&canvas)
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
    let mut file = tempfile::Builder::new()
        .prefix(".rastty-")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
