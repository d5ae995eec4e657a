//! Tests the pacer on a simulated link, in simulated time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use crate::terminal::pacer::{MEGABIT, Pacer};
use crate::testing::cases;

/// A frame's time of sending and of arrival, in seconds.
type Delivery = (f64, f64);

/// A frame or a query that is waiting in the link's queue.
struct Packet {
    sent: f64,
    bytes_left: f64,
    has_query: bool,
    is_marker: bool,
}

/// What happens to the reply to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Delivered,
    Lost,
    Doubled,
    /// The reply, or the second part of it, is held up for this many seconds, and those behind it wait too.
    Late(f64),
}

/// Sends frames that fill the budget for 20 seconds. Given a time in seconds, `rate` returns the link's
/// rate in bytes a second. `fate` is given the time at which a query arrives, and whether it is a marker.
fn simulate(
    round_trip: f64,
    rate: impl Fn(f64) -> f64,
    mut fate: impl FnMut(f64, bool) -> Fate,
) -> (Vec<Delivery>, Pacer) {
    let start = Instant::now();
    let mut pacer = Pacer::new(start, 0.5 * MEGABIT);
    let mut queue = VecDeque::new();
    let mut replies = VecDeque::new();
    let mut deliveries = Vec::new();
    let mut next_tick = 0.0;
    // A session begins with a marker and with the queries about the terminal.
    assert!(pacer.poll_marker(start));
    pacer.send_query(start);
    for is_marker in [true, false] {
        queue.push_back(Packet { sent: 0.0, bytes_left: 0.0, has_query: true, is_marker });
    }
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
            let reply = (time + round_trip, packet.is_marker);
            match if packet.has_query { fate(time, packet.is_marker) } else { Fate::Lost } {
                Fate::Delivered => replies.push_back(reply),
                Fate::Lost => {}
                Fate::Doubled => replies.extend([reply; 2]),
                Fate::Late(delay) => replies.push_back((reply.0 + delay, reply.1)),
            }
            queue.pop_front();
        }
        while let Some((_, is_marker)) = replies.pop_front_if(|reply| reply.0 <= time) {
            if is_marker { pacer.on_marker_reply(now) } else { pacer.on_acknowledgement(now) }
        }
        if pacer.poll_marker(now) {
            queue.push_back(Packet { sent: time, bytes_left: 0.0, has_query: true, is_marker: true });
        } else if pacer.next_send_time(now).is_some_and(|slot| now >= slot) && time >= next_tick {
            let bytes = pacer.budget(30.0).min(30_000);
            let has_query = pacer.send_frame(now, bytes);
            queue.push_back(Packet { sent: time, bytes_left: bytes as f64, has_query, is_marker: false });
            next_tick = time + 0.033;
        }
    }
    (deliveries, pacer)
}

fn faultless(_time: f64, _is_marker: bool) -> Fate {
    Fate::Delivered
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
        [(125e3, 0.08, 25.0, 0.1), (31e3, 0.2, 5.0, 0.4), (12e6, 0.3, 28.0, 0.17)]
    {
        let (deliveries, pacer) = simulate(round_trip, |_| rate, faultless);
        let (fps, lag) = figures(&deliveries, 3.0);
        assert!(fps >= least_fps && lag <= most_lag, "{rate}: {fps} fps, {lag} s");
        assert!(
            rate > 1e6 || (pacer.estimate().rate().unwrap() / rate - 1.0).abs() < 0.1,
            "{:?}",
            pacer.estimate().rate()
        );
        assert!((pacer.estimate().round_trip().unwrap().as_secs_f64() - round_trip).abs() < 0.005);
    }
}

#[test]
fn it_follows_a_link_that_slows_down_or_speeds_up() {
    let (slowing, _) = simulate(0.08, |time| if time < 8.0 { 1e6 } else { 125e3 }, faultless);
    assert!(matches!(figures(&slowing, 12.0), (15.0.., ..0.2)), "{:?}", figures(&slowing, 12.0));
    let (speeding, _) = simulate(0.08, |time| if time < 8.0 { 31e3 } else { 1e6 }, faultless);
    assert!(figures(&speeding, 12.0).0 > 27.0);
}

#[test]
fn a_stall_queues_only_a_few_frames() {
    let (deliveries, _) =
        simulate(0.08, |time| if (5.0..12.0).contains(&time) { 0.0 } else { 125e3 }, faultless);
    assert!(deliveries.iter().filter(|(sent, _)| (5.0..12.0).contains(sent)).count() <= 4);
    assert!(matches!(figures(&deliveries, 15.0), (15.0.., ..0.2)), "{:?}", figures(&deliveries, 15.0));
}

#[test]
fn it_recovers_from_lost_replies() {
    let (deliveries, _) = simulate(
        0.08,
        |_| 125e3,
        |time, _| if (5.0..5.6).contains(&time) { Fate::Lost } else { Fate::Delivered },
    );
    assert!(matches!(figures(&deliveries, 12.0), (15.0.., ..0.2)), "{:?}", figures(&deliveries, 12.0));
}

#[test]
fn a_mute_terminal_gets_frames_at_a_cautious_rate() {
    let (deliveries, pacer) = simulate(0.08, |_| 125e3, |_, _| Fate::Lost);
    assert!(matches!(figures(&deliveries, 3.0), (10.0.., ..0.1)));
    assert_eq!(pacer.estimate().rate(), None);
}

#[test]
fn a_terminal_that_ignores_markers_is_measured_all_the_same() {
    let (deliveries, _) =
        simulate(0.08, |_| 125e3, |_, is_marker| if is_marker { Fate::Lost } else { Fate::Delivered });
    assert!(matches!(figures(&deliveries, 3.0), (25.0.., ..0.1)), "{:?}", figures(&deliveries, 3.0));
}

#[test]
fn it_still_follows_the_link_while_replies_keep_getting_lost() {
    let mut count = 0;
    let one_in_forty = |_, _| {
        count += 1;
        if count % 40 == 0 { Fate::Lost } else { Fate::Delivered }
    };
    let (deliveries, _) = simulate(0.08, |time| if time < 6.0 { 500e3 } else { 125e3 }, one_in_forty);
    assert!(matches!(figures(&deliveries, 12.0), (20.0.., ..0.2)), "{:?}", figures(&deliveries, 12.0));
}

/// A fault strikes the first query that arrives after a time in seconds. Some wait for a marker.
fn fault() -> impl Strategy<Value = (f64, bool, Fate)> {
    let fate = prop_oneof![Just(Fate::Lost), Just(Fate::Doubled), (0.05..1.5).prop_map(Fate::Late)];
    (prop_oneof![1 => Just(0.0), 9 => 0.0..8.0], prop::bool::weighted(0.3), fate)
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn a_few_seconds_after_faulty_replies_it_is_as_if_there_had_been_none(
        rate in 30e3..600e3,
        round_trip in 0.002..0.3,
        mut faults in prop::collection::vec(fault(), 1..10),
    ) {
        let (deliveries, _) = simulate(round_trip, |_| rate, |time, is_marker| {
            let due = faults.iter().position(|&(after, wants_marker, _)| time >= after && (is_marker || !wants_marker));
            match due {
                Some(index) if time < 9.0 => faults.swap_remove(index).2,
                _ => Fate::Delivered,
            }
        });
        let (fps, lag) = figures(&deliveries, 14.0);
        let (best_fps, best_lag) = figures(&simulate(round_trip, |_| rate, faultless).0, 14.0);
        prop_assert!(fps >= 0.9 * best_fps && lag <= best_lag + 0.1, "{fps} fps and {lag} s, against {best_fps} and {best_lag}");
        // Even during the faults, the queue stays short, unless the link is slower than the cautious rate.
        let (_, worst_lag) = figures(&deliveries, 0.0);
        prop_assert!(worst_lag < 2.0 || rate < 0.5 * MEGABIT, "{worst_lag} s");
    }
}
