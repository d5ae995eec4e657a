//! The settings for how the picture appears in a terminal.

use crate::cells::{Colors, Glyphs};
use crate::options::Group::Terminal;
use crate::options::{Kind, Setting, ThemeName, values};

pub(super) const THEME: Setting = enumerated!("theme", ThemeName, theme)
    .help(Terminal, "Choose a dark or a light colour theme.")
    .values(&[
        ("dark", "Light text on a dark background"),
        ("light", "Dark text on a light background, which suits a projector in a bright room"),
    ])
    .menu("Theme")
    .key('*');

pub(super) const MAGNIFY: Setting =
    optional_number!("magnify", "N", magnify, |text| values::within(text, 1..=32))
        .help(
            Terminal,
            "Enlarge each pixel N times, so that single pixels are easy to see. The picture keeps its size \
             and is rendered at a lower resolution.",
        )
        .menu("Big pixels")
        .when_unset("off")
        .key('M')
        .step(|options, by| {
            let factor = values::next_of(&[1, 2, 4], options.magnify.unwrap_or(1), by);
            options.magnify = (factor > 1).then_some(factor);
        });

pub(super) const GLYPHS: Setting = detected_enum!("glyphs", Glyphs, glyphs)
    .help(
        Terminal,
        "Choose the characters or the image protocol used to show pixels. The default depends on the \
         terminal, and `rastty doctor` shows which ones work in yours.",
    )
    .values(&[
        ("half", "Half blocks: 1x2 pixels in a cell, each with its own colour"),
        ("ascii", "Plain characters, chosen by brightness and by the shape of edges"),
        ("quadrant", "Blocks with 2x2 pixels in a cell, in two colours"),
        ("sextant", "Blocks with 2x3 pixels in a cell, in two colours; needs a Unicode 13 font"),
        ("octant", "Blocks with 2x4 pixels in a cell, in two colours; needs a Unicode 16 font"),
        ("braille", "Braille patterns with 2x4 dots in a cell"),
        ("kitty", "A real image, sent with kitty's graphics protocol"),
        ("sixel", "A real image, sent as DEC sixels"),
        ("iterm", "A real image, sent with iTerm2's protocol"),
    ])
    .menu("Glyphs")
    .key('g')
    .status_if(|options| options.glyphs != Some(Glyphs::Half))
    .status_without_flag();

pub(super) const COLORS: Setting = detected_enum!("colors", Colors, colors)
    .help(Terminal, "Choose how many colours to use. The default is as many as the terminal supports.")
    .values(&[
        ("true", "24-bit colour"),
        ("256", "The 256-colour xterm palette, with dithering"),
        ("16", "The 16 ANSI colours, with dithering"),
        ("none", "Only the terminal's own foreground and background"),
    ])
    .menu("Colours")
    .key('G')
    .status_if(|options| options.colors != Some(Colors::True));

pub(super) const LOSSLESS: Setting = status_switch!("lossless", lossless = true)
    .help(
        Terminal,
        "Send every frame at full quality, even over a slow connection. Normally the viewer gives up some \
         accuracy in a moving picture when the connection cannot keep up.",
    )
    .menu("Lossless");

pub(super) const STATS: Setting = switch!("stats", stats = true)
    .help(Terminal, "Show a panel of triangle counts, stage times and connection statistics.")
    .menu("Statistics")
    .key('i');
