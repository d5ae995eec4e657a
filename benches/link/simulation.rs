//! Runs the viewer in real time, with a simulated link between it and a minimal terminal.

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use crate::link::{Link, Packet, Queue};
use crate::recording::{Frame, Recording};
use crate::viewer::{Program, Viewer};

/// The viewer ends each frame by ending a synchronized update.
const END_OF_FRAME: &[u8] = b"\x1b[?2026l";

/// The queries that the terminal answers, each with its reply: primary device attributes, device
/// status, and the position of the cursor.
const REPLIES: [(&[u8], &[u8]); 3] =
    [(b"\x1b[c", b"\x1b[?62;22c"), (b"\x1b[5n", b"\x1b[0n"), (POSITION_QUERY, b"\x1b[1;1R")];
/// tmux does not pass on synchronized updates, but this query follows each frame that goes through it.
const POSITION_QUERY: &[u8] = b"\x1b[6n";

/// Everything that lies between the viewer and its user.
#[derive(Clone, Copy)]
pub struct Connection {
    pub link: Link,
    pub answers_queries: bool,
    /// If set, one reply is lost in each period of this length.
    pub loss_interval: Option<Duration>,
    /// Whether the viewer runs in tmux, on its own side of the link.
    pub has_tmux: bool,
}

impl Connection {
    pub const fn over(link: Link) -> Self {
        Self { link, answers_queries: true, loss_interval: None, has_tmux: false }
    }
}

/// A run has a warm-up, which the figures leave out, and then a measured period.
#[derive(Clone, Copy)]
pub struct Timing {
    pub warm_up: Duration,
    pub measured: Duration,
}

/// Runs the viewer once, and returns what arrived at the terminal.
pub fn record(program: &Program, connection: Connection, timing: Timing) -> Result<Recording> {
    let mut recording = Recording::new(timing);
    let mut to_terminal = Queue::new(connection.link);
    let mut to_viewer = Queue::new(connection.link);
    let start = Instant::now();
    let mut viewer = Viewer::start(program, connection.has_tmux)?;
    let mut next_loss = connection.loss_interval;

    let mut run_until = |viewer: &mut Viewer, end: Duration| -> Result<()> {
        while start.elapsed() < end {
            // 1. Queue what the viewer writes, but wait for it no longer than until the next arrival.
            let arrivals = [to_terminal.next_arrival(), to_viewer.next_arrival()];
            let next_event = arrivals.into_iter().flatten().fold(end, Duration::min);
            let wait = next_event.saturating_sub(start.elapsed());
            if to_terminal.is_full() {
                std::thread::sleep(wait);
            } else {
                match viewer.output.recv_timeout(wait) {
                    Ok(bytes) => to_terminal.send(bytes, start.elapsed()),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        while let Some(packet) = to_terminal.receive(Duration::MAX) {
                            recording.bytes.extend(packet.bytes);
                        }
                        let last_bytes = &recording.bytes[recording.bytes.len().saturating_sub(300)..];
                        bail!("the viewer ended early, with {:?}", String::from_utf8_lossy(last_bytes));
                    }
                }
            }
            // 2. The terminal reads what has arrived, and answers the queries in it.
            while let Some(packet) = to_terminal.receive(start.elapsed()) {
                let mut replies = read_packet(&packet, connection.has_tmux, &mut recording);
                if !replies.is_empty() && next_loss.is_some_and(|time| packet.arrives >= time) {
                    replies.remove(0);
                    next_loss = connection.loss_interval.map(|interval| packet.arrives + interval);
                }
                if connection.answers_queries && !replies.is_empty() {
                    to_viewer.send(replies.concat(), packet.arrives);
                }
            }
            // 3. The viewer gets the replies that have made their way back.
            while let Some(packet) = to_viewer.receive(start.elapsed()) {
                viewer.input.write_all(&packet.bytes)?;
            }
        }
        Ok(())
    };

    run_until(&mut viewer, timing.warm_up)?;
    let cpu_before = viewer.cpu_time();
    run_until(&mut viewer, timing.warm_up + timing.measured)?;
    if let (Some(before), Some(after)) = (cpu_before, viewer.cpu_time()) {
        recording.cpu_time = Some(after - before);
    }
    Ok(recording)
}

/// Adds a packet to the recording, and returns the replies to the queries that end in it.
fn read_packet(packet: &Packet, has_tmux: bool, recording: &mut Recording) -> Vec<&'static [u8]> {
    let end_of_frame = if has_tmux { POSITION_QUERY } else { END_OF_FRAME };
    if packet.arrives >= recording.timing.warm_up {
        recording.measured_bytes += packet.bytes.len();
    }
    let mut replies = Vec::new();
    // Going byte by byte also finds a sequence that is split between two packets.
    for &byte in &packet.bytes {
        recording.bytes.push(byte);
        if recording.bytes.ends_with(end_of_frame) {
            let end = recording.bytes.len();
            recording.frames.push(Frame { sent: packet.sent, arrived: packet.arrives, end });
        }
        for (query, reply) in REPLIES {
            if recording.bytes.ends_with(query) {
                replies.push(reply);
            }
        }
    }
    replies
}
