//! The settings for the size of the picture and the files that it is written to.

use crate::options::Group::Output;
use crate::options::{Kind, Setting, values};

pub(super) const SIZE: Setting =
    optional!("size", Kind::Value("COLSxROWS"), size, |text| values::size(text, 2000), values::show_size)
        .help(Output, "Set the size of the output in terminal cells, such as `80x24`.");

pub(super) const PIXELS: Setting =
    optional!("pixels", Kind::Value("WxH"), pixels, |text| values::size(text, 16384), values::show_size)
        .help(Output, "Set the size of the output in square pixels, such as `1280x720`.");

pub(super) const OUTPUT: Setting = Setting::path("output", |options| &mut options.output).short('o').help(
    Output,
    "Write the picture or the recording to this file. The extension chooses the format: .png or .svg for \
     an image, .ans for coloured text, .txt for plain text, and .gif or .cast (asciinema) for a recording. \
     A name such as `frame-%04d.png` writes one numbered file for each frame.",
);

pub(super) const DEPTH_OUT: Setting = Setting::path("depth-out", |options| &mut options.depth_output).help(
    Output,
    "Also write each pixel's depth to a PFM (portable float map) file. Depth is the distance from the \
     camera along the view direction, and is infinite where nothing was drawn.",
);
