//! Tests the pacer on a simulated link, in simulated time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::terminal::Pacer;

/// A frame's time of sending and of arrival, in seconds.
type Delivery = (f64, f64);

/// A frame or a query that is waiting in the link's queue.
struct Packet {
    sent: f64,
    bytes_left: f64,
    is_marker: bool,
}

impl Packet {
    fn query(sent: f64) -> Self {
        Self { sent, bytes_left: 0.0, is_marker: false }
    }
}

/// Sends frames that fill the budget for 20 seconds. Given a time in seconds, `rate` returns the link's
/// rate in bytes a second, and `answers` returns whether the terminal answers a query that arrives then.
fn simulate(
    round_trip: f64,
    rate: impl Fn(f64) -> f64,
    answers: impl Fn(f64) -> bool,
) -> (Vec<Delivery>, Pacer) {
    let start = Instant::now();
    let mut pacer = Pacer::new(start, false);
    let mut queue = VecDeque::from([Packet::query(0.0)]);
    let mut replies = VecDeque::new();
    let mut deliveries = Vec::new();
    let mut next_tick = 0.0;
    pacer.send_ping(start);
    for millisecond in 0..20_000 {
        let time = millisecond as f64 / 1e3;
        let now = start + Duration::from_millis(millisecond);
        let mut room = rate(time) / 1e3;
        while let Some(packet) = queue.front_mut() {
            let is_frame = packet.bytes_left > 0.0;
            if packet.bytes_left > room {
                packet.bytes_left -= room;
                break;
            }
            room -= packet.bytes_left;
            if is_frame {
                deliveries.push((packet.sent, time + round_trip / 2.0));
            }
            if answers(time) {
                replies.push_back((time + round_trip, packet.is_marker));
            }
            queue.pop_front();
        }
        while let Some((_, is_marker)) = replies.pop_front_if(|reply| reply.0 <= time) {
            if is_marker { pacer.on_marker_reply() } else { pacer.on_reply(now) }
        }
        match pacer.next_send_time(now) {
            None => {
                if pacer.marker(now).is_some() {
                    queue.push_back(Packet { is_marker: true, ..Packet::query(time) });
                }
            }
            Some(slot) if now >= slot && pacer.wants_ping(now) => {
                pacer.send_ping(now);
                queue.push_back(Packet::query(time));
            }
            Some(slot) if now >= slot && time >= next_tick => {
                let mut frame = vec![0; pacer.budget(30.0).min(30_000)];
                pacer.send_frame(now, &mut frame);
                queue.push_back(Packet { sent: time, bytes_left: frame.len() as f64, is_marker: false });
                next_tick = time + 0.033;
            }
            Some(_) => {}
        }
    }
    (deliveries, pacer)
}

/// Returns the frame rate and the worst lag of the frames that were sent after `from` seconds.
fn figures(deliveries: &[Delivery], from: f64) -> (f64, f64) {
    let lags: Vec<f64> =
        deliveries.iter().filter(|(sent, _)| *sent >= from).map(|(sent, arrived)| arrived - sent).collect();
    (lags.len() as f64 / (20.0 - from), lags.into_iter().fold(0.0, f64::max))
}

#[test]
fn it_finds_the_rate_and_keeps_the_queue_short() {
    for (rate, round_trip, least_fps, most_lag) in
        [(125e3, 0.08, 15.0, 0.2), (31e3, 0.2, 5.0, 0.4), (12e6, 0.3, 28.0, 0.17)]
    {
        let (deliveries, pacer) = simulate(round_trip, |_| rate, |_| true);
        let (fps, lag) = figures(&deliveries, 3.0);
        assert!(fps >= least_fps && lag <= most_lag, "{rate}: {fps} fps, {lag} s");
        assert!(rate > 1e6 || (pacer.link().rate.unwrap() / rate - 1.0).abs() < 0.1, "{:?}", pacer.link());
        assert!((pacer.link().round_trip.unwrap().as_secs_f64() - round_trip).abs() < 0.005);
    }
}

#[test]
fn it_follows_a_link_that_slows_down_or_speeds_up() {
    let (slowing, _) = simulate(0.08, |time| if time < 8.0 { 1e6 } else { 125e3 }, |_| true);
    assert!(matches!(figures(&slowing, 12.0), (15.0.., ..0.2)), "{:?}", figures(&slowing, 12.0));
    let (speeding, _) = simulate(0.08, |time| if time < 8.0 { 31e3 } else { 1e6 }, |_| true);
    assert!(figures(&speeding, 12.0).0 > 27.0);
}

#[test]
fn a_stall_queues_only_a_few_frames() {
    let (deliveries, _) =
        simulate(0.08, |time| if (5.0..12.0).contains(&time) { 0.0 } else { 125e3 }, |_| true);
    assert!(deliveries.iter().filter(|(sent, _)| (5.0..12.0).contains(sent)).count() <= 4);
    assert!(matches!(figures(&deliveries, 15.0), (15.0.., ..0.2)), "{:?}", figures(&deliveries, 15.0));
}

#[test]
fn it_recovers_from_lost_replies() {
    let (deliveries, _) = simulate(0.08, |_| 125e3, |time| !(5.0..5.6).contains(&time));
    assert!(matches!(figures(&deliveries, 12.0), (15.0.., ..0.2)), "{:?}", figures(&deliveries, 12.0));
}

#[test]
fn a_mute_terminal_gets_frames_at_a_cautious_rate() {
    let (deliveries, pacer) = simulate(0.08, |_| 125e3, |_| false);
    assert!(matches!(figures(&deliveries, 3.0), (10.0.., ..0.1)));
    assert_eq!(pacer.link().rate, None);
}
