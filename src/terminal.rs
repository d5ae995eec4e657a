//! The terminal: finding out what it can do, reading its input, and sending it as little as will
//! show the picture, no faster than the link carries it.

mod canvas;
mod capabilities;
mod encoder;
pub(crate) mod graphics;
#[cfg(unix)]
mod input;
mod pacer;
mod pen;
mod probe;
mod screen;
mod session;
#[cfg(unix)]
mod unix;
#[cfg(not(unix))]
mod windows;

#[cfg(test)]
mod tests;

pub(crate) use canvas::Canvas;
pub(crate) use capabilities::{Capabilities, Environment};
pub(crate) use encoder::lines_of;
pub(crate) use pacer::{Link, Pacer};
pub(crate) use screen::{Demand, Screen};
pub(crate) use session::{Message, Session};
