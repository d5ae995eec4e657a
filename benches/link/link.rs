//! One direction of a simulated network link: a queue that drains at a fixed rate, then a fixed delay.
//!
//! All times are measured from the start of the run.

use std::collections::VecDeque;
use std::time::Duration;

/// An SSH server accepts about this many bytes before it makes the program wait.
const CAPACITY: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Link {
    bytes_per_second: f64,
    one_way_delay: Duration,
}

impl Link {
    pub const fn new(megabits_per_second: f64, round_trip_milliseconds: u64) -> Self {
        Self {
            bytes_per_second: megabits_per_second * 1e6 / 8.0,
            one_way_delay: Duration::from_micros(round_trip_milliseconds * 1000 / 2),
        }
    }
}

pub struct Packet {
    pub bytes: Vec<u8>,
    pub sent: Duration,
    pub arrives: Duration,
}

/// The packets that are on their way in one direction.
pub struct Queue {
    link: Link,
    packets: VecDeque<Packet>,
    /// When the link will have transmitted everything that is queued.
    busy_until: Duration,
}

impl Queue {
    pub fn new(link: Link) -> Self {
        Self { link, packets: VecDeque::new(), busy_until: Duration::ZERO }
    }

    pub fn is_full(&self) -> bool {
        self.packets.iter().map(|packet| packet.bytes.len()).sum::<usize>() >= CAPACITY
    }

    pub fn send(&mut self, bytes: Vec<u8>, now: Duration) {
        let transmission = Duration::from_secs_f64(bytes.len() as f64 / self.link.bytes_per_second);
        self.busy_until = self.busy_until.max(now) + transmission;
        let arrives = self.busy_until + self.link.one_way_delay;
        self.packets.push_back(Packet { bytes, sent: now, arrives });
    }

    pub fn next_arrival(&self) -> Option<Duration> {
        self.packets.front().map(|packet| packet.arrives)
    }

    /// Takes the oldest packet, if it has arrived by `now`.
    pub fn receive(&mut self, now: Duration) -> Option<Packet> {
        self.packets.pop_front_if(|packet| packet.arrives <= now)
    }
}
