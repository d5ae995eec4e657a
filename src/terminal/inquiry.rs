//! Questions a terminal on behalf of a command that prints a picture and ends.
//!
//! Replies and typed keys arrive in one stream, and what has been read cannot be put back for the shell.
//! So nothing is asked if the user has typed ahead, and reading stops at the last byte of the last reply.

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use crossterm::terminal;

use super::input::InputParser;
use super::probe::{self, Progress};
use super::{Capabilities, Message, system};

/// How long to wait for each round of replies.
const TIMEOUT: Duration = Duration::from_secs(1);

/// Adds the terminal's replies to `capabilities`. The second round of queries is left out if `is_enough`
/// accepts what the first has found.
pub(crate) fn inquire(capabilities: &mut Capabilities, is_enough: impl Fn(&Capabilities) -> bool) {
    // The system stops a background job that uses raw mode.
    if !system::is_in_foreground() || terminal::enable_raw_mode().is_err() {
        return;
    }
    // A terminal that cannot be asked is treated like one that does not answer.
    let _ = converse(capabilities, is_enough);
    if capabilities.is_being_probed() {
        capabilities.progress = Progress::Unknown;
    }
    let _ = terminal::disable_raw_mode();
}

fn converse(capabilities: &mut Capabilities, is_enough: impl Fn(&Capabilities) -> bool) -> io::Result<()> {
    let mut device = File::options().read(true).write(true).open("/dev/tty")?;
    if system::has_input(&device) {
        return Ok(());
    }
    device.write_all(&probe::first_round(capabilities))?;
    let mut parser = InputParser::default();
    let mut deadline = Instant::now() + TIMEOUT;
    while capabilities.is_being_probed() && Instant::now() < deadline {
        if !system::has_input(&device) {
            std::thread::sleep(Duration::from_millis(1));
            continue;
        }
        let mut byte = [0];
        device.read_exact(&mut byte)?;
        for message in parser.feed(&byte) {
            let Message::Reply(reply) = message else { continue };
            if let Some(queries) = probe::on_reply(capabilities, &reply) {
                if is_enough(capabilities) {
                    return Ok(());
                }
                device.write_all(&queries)?;
                deadline = Instant::now() + TIMEOUT;
            }
        }
    }
    Ok(())
}
