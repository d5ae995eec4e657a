//! Everything that talks to the terminal: it finds out what the terminal can do, reads its input, and
//! shows pictures on it with as few bytes as possible.
//!
//! A frame passes through these modules in order:
//!
//! | Module | What it does |
//! |---|---|
//! | `canvas` | Holds the whole screen as the program wants it to look |
//! | `screen` | Chooses how accurate the frame can be within its budget of bytes |
//! | `encoder` | Finds the cells that have changed (`cell` compares them), and moves the cursor to them |
//! | `lossy` | Approximates a cell, by weighing its error against its size in bytes |
//! | `sgr` | Writes the colours and the glyph of one cell, and `seams` says which glyphs to avoid |
//! | `graphics` | Sends real pixels instead of cells, if the user asks for that; in tmux with `placeholders` |
//! | `flow` | Chooses how the link is measured: directly, through `tmux`, or not at all |
//! | `pacer` | Keeps an `estimate` of the link, and decides when the next frame may be sent |
//! | `session` | Owns the terminal, sets its `modes`, writes to it, and restores it at the end |
//!
//! In the other direction, `unix` and `windows` read from the terminal, and `input` parses the bytes.
//! `probe` holds the queries that are sent at the start, and `capabilities` draws conclusions from
//! their replies and from the `environment`. `inquiry` sends those queries without a session.
//!
//! A terminal is controlled by escape sequences, which are mixed into the text. The comments use the
//! names from the ECMA-48 standard:
//!
//! | Name | Bytes | Example |
//! |---|---|---|
//! | CSI, control sequence introducer | `ESC [`, numbers, a final character | `CSI 3;7 H` moves to row 3, column 7 |
//! | SGR, select graphic rendition | a CSI sequence that ends in `m` | `CSI 38;2;255;0;0 m` selects red text |
//! | DCS, device control string | `ESC P`, data, `ESC \` | a sixel image |
//! | OSC, operating system command | `ESC ]`, data, `BEL` or `ESC \` | an iTerm2 image |
//! | APC, application program command | `ESC _`, data, `ESC \` | a kitty image |

mod canvas;
mod capabilities;
mod cell;
mod encoder;
mod environment;
mod estimate;
mod flow;
pub(crate) mod graphics;
#[cfg(unix)]
mod input;
#[cfg(unix)]
mod inquiry;
mod lossy;
mod modes;
mod pacer;
mod placeholders;
mod probe;
mod screen;
mod seams;
mod session;
mod sgr;
pub(crate) mod tmux;
#[cfg(unix)]
mod unix;
#[cfg(not(unix))]
mod windows;

#[cfg(test)]
mod tests;

pub(crate) use canvas::Canvas;
pub(crate) use capabilities::Capabilities;
pub(crate) use encoder::{encode_lines, encode_lines_with};
pub(crate) use environment::Environment;
pub(crate) use flow::{FlowControl, Link};
#[cfg(unix)]
pub(crate) use inquiry::inquire;
pub(crate) use pacer::MEGABIT;
pub(crate) use screen::{FrameBudget, Screen};
pub(crate) use seams::Seams;
pub(crate) use session::{Message, Session};
#[cfg(unix)]
use unix as system;
#[cfg(not(unix))]
use windows as system;
