//! Sends a picture as real pixels, by one of three graphics protocols.
//!
//! - The kitty protocol sends a PNG file in base64, split over several `ESC _ G … ESC \` sequences.
//! - The iTerm2 protocol sends a PNG file in base64, in one `ESC ] 1337;File= … BEL` sequence.
//! - Sixel is an image format of its own, which the `sixel` module writes.

mod sixel;

use std::sync::atomic::{AtomicUsize, Ordering};

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use ratatui::layout::{Position, Size};

use super::canvas::Image;
use super::encoder::write_position;
use super::placeholders::ImageId;
use super::sgr::Attributes;
use super::tmux;
use crate::cells::{CellStyle, Glyphs};
use crate::pipeline::Frame;

/// kitty identifies each image by a number. Ours are numbered upwards from this arbitrary one.
const KITTY_IDS: usize = 7270;

/// Draws an image in its area of the screen. `index` is its position in the canvas's list of images.
pub(super) fn place(image: &Image, index: usize, in_tmux: bool, out: &mut Vec<u8>) {
    let Image { area, style, frame, .. } = image;
    let (left, top) = (usize::from(area.x), usize::from(area.y));
    if style.glyphs == Glyphs::Sixel {
        // xterm cuts a sixel image off at 1000 pixels, so a larger picture is sent as several tiles.
        let (across, down) = style.pixels_per_cell();
        let (columns, rows) = (usize::from(area.width), usize::from(area.height));
        let picture = sixel::Picture::new(frame, columns * across, rows * down);
        let (tile_columns, tile_rows) = ((990 / across).max(1), (990 / down).max(1));
        for row in (0..rows).step_by(tile_rows) {
            for column in (0..columns).step_by(tile_columns) {
                write_position((left + column, top + row), out);
                let (right, bottom) = ((column + tile_columns).min(columns), (row + tile_rows).min(rows));
                picture.write(column * across..right * across, row * down..bottom * down, out);
            }
        }
        return;
    }
    if in_tmux && style.glyphs == Glyphs::Kitty {
        return kitty_for_placeholders(frame, area.as_size(), ImageId::new(index), out);
    }
    write_position((left, top), out);
    // Using the same image (`i`) and placement (`p`) replaces the previous frame. `C=1` keeps the cursor
    // still.
    let options = format!(",i={},p=1,C=1", KITTY_IDS + index);
    match style.glyphs {
        Glyphs::Kitty => kitty(&png_with_holes(image), area.as_size(), &options, in_tmux, out),
        _ => iterm(frame, area.as_size(), in_tmux, out),
    }
}

/// Encodes an image that covers `size` cells and can be printed wherever the cursor is.
pub(crate) fn inline(frame: &Frame, size: Size, style: CellStyle, in_tmux: bool) -> Vec<u8> {
    let mut out = Vec::new();
    let (width, height) = (frame.width(), frame.height());
    match style.glyphs {
        Glyphs::Sixel => sixel::Picture::new(frame, width, height).write(0..width, 0..height, &mut out),
        Glyphs::Kitty => kitty(&png(frame), size, "", in_tmux, &mut out),
        _ => iterm(frame, size, in_tmux, &mut out),
    }
    out.push(b'\n');
    out
}

/// Encodes an image as [`inline`] does, but in a way that stays inside its pane of tmux.
pub(crate) fn inline_in_pane(frame: &Frame, size: Size, style: CellStyle) -> Vec<u8> {
    /// Each image that is printed stays on the screen, so each needs a number of its own.
    static PRINTED: AtomicUsize = AtomicUsize::new(0);
    if style.glyphs != Glyphs::Kitty {
        return inline(frame, size, style, true);
    }
    let id = ImageId::new(PRINTED.fetch_add(1, Ordering::Relaxed));
    let mut out = Vec::new();
    let mut attributes = Attributes::default();
    kitty_for_placeholders(frame, size, id, &mut out);
    for y in 0..size.height {
        for cell in (0..size.width).map_while(|x| id.cell(Position { x, y }, x > 0)) {
            attributes.write(&cell, &mut out);
        }
        attributes.set(Attributes::default(), &mut out);
        out.push(b'\n');
    }
    out
}

/// Sends an image through tmux. `U=1` makes it appear only where there are placeholders.
fn kitty_for_placeholders(frame: &Frame, size: Size, id: ImageId, out: &mut Vec<u8>) {
    kitty(&png(frame), size, &format!(",i={},p=1,U=1", id.number()), true, out);
}

/// Removes images from the screen. Only kitty can delete one image; otherwise the whole screen is cleared.
pub(super) fn erase(images: &[Image], in_tmux: bool, out: &mut Vec<u8>) {
    for (index, image) in images.iter().enumerate() {
        let id = if in_tmux { ImageId::new(index).number() } else { KITTY_IDS + index };
        match image.style.glyphs {
            Glyphs::Kitty => send(&format!("\x1b_Ga=d,d=I,i={id},q=2\x1b\\"), in_tmux, out),
            _ => out.extend_from_slice(b"\x1b[2J"),
        }
    }
}

fn kitty(png: &[u8], size: Size, options: &str, in_tmux: bool, out: &mut Vec<u8>) {
    /// The protocol takes at most 4096 characters of base64 at a time.
    const CHUNK: usize = 4096 / 4 * 3;
    // `a=T` transmits and shows the image, `f=100` says that it is a PNG, and `c` and `r` give its size in
    // cells. Only the first chunk carries these keys. `q=2` turns replies off, and `m=1` announces
    // another chunk.
    let mut keys = format!("a=T,f=100,c={},r={}{options},", size.width, size.height);
    for (index, chunk) in png.chunks(CHUNK).enumerate() {
        let more = u8::from((index + 1) * CHUNK < png.len());
        send(&format!("\x1b_G{keys}q=2,m={more};{}\x1b\\", BASE64_STANDARD.encode(chunk)), in_tmux, out);
        keys.clear();
    }
}

fn iterm(frame: &Frame, Size { width, height }: Size, in_tmux: bool, out: &mut Vec<u8>) {
    let png = png(frame);
    let arguments =
        format!("inline=1;size={};width={width};height={height};preserveAspectRatio=0", png.len());
    send(&format!("\x1b]1337;File={arguments}:{}\x07", BASE64_STANDARD.encode(png)), in_tmux, out);
}

/// Appends an escape sequence to `out`, addressed to the outer terminal if the program runs in tmux.
fn send(sequence: &str, in_tmux: bool, out: &mut Vec<u8>) {
    if in_tmux {
        out.extend_from_slice(tmux::wrap(sequence).as_bytes());
    } else {
        out.extend_from_slice(sequence.as_bytes());
    }
}

/// Encodes a frame as a PNG file. The result is empty if the frame has no pixels.
pub(crate) fn png(frame: &Frame) -> Vec<u8> {
    encode_png(&frame.to_rgb(), frame, ExtendedColorType::Rgb8)
}

/// kitty draws an image on top of the text, so the image has to be transparent wherever there is a panel.
fn png_with_holes(Image { area, frame, holes, .. }: &Image) -> Vec<u8> {
    let mut pixels: Vec<[u8; 4]> = frame.pixels.iter().map(|&[r, g, b, _]| [r, g, b, u8::MAX]).collect();
    let x = |column: u16| usize::from(column - area.x) * frame.width() / usize::from(area.width);
    let y = |row: u16| usize::from(row - area.y) * frame.height() / usize::from(area.height);
    for hole in holes {
        for row in y(hole.top())..y(hole.bottom()) {
            pixels[row * frame.width()..][x(hole.left())..x(hole.right())].fill([0; 4]);
        }
    }
    encode_png(pixels.as_flattened(), frame, ExtendedColorType::Rgba8)
}

fn encode_png(bytes: &[u8], frame: &Frame, layout: ExtendedColorType) -> Vec<u8> {
    let mut png = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Level(2), FilterType::Paeth);
    let written = encoder.write_image(bytes, frame.width() as u32, frame.height() as u32, layout);
    if written.is_ok() { png } else { Vec::new() }
}
