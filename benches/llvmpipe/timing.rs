//! Times two pieces of work against each other, and prints one row of results.

use std::time::Instant;

const ROUNDS: usize = 7;

/// How long `work` takes. Dropping its result is not counted.
pub fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The median time of `runs` calls of `work`. Each call is told how far the series has got, from 0 to 1.
pub fn median(runs: usize, mut work: impl FnMut(f64)) -> f64 {
    let mut times = Vec::new();
    for run in 0..runs {
        times.push(milliseconds(|| work(run as f64 / runs as f64)));
    }
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

/// The times of both sides in one round, in milliseconds.
struct Round {
    ours: f64,
    /// This is `None` if the other side cannot run on this system.
    theirs: Option<f64>,
}

impl Round {
    fn ratio(&self) -> f64 {
        self.theirs.unwrap_or(1.0) / self.ours
    }
}

/// Times the two sides alternately, so that both meet the same load on a shared machine. Prints the
/// round with the median ratio, and the range of the ratios.
pub fn compare(
    work: &str,
    mut ours: impl FnMut() -> f64,
    other: &str,
    mut theirs: impl FnMut() -> Option<f64>,
) {
    let mut rounds: Vec<Round> = (0..ROUNDS).map(|_| Round { ours: ours(), theirs: theirs() }).collect();
    rounds.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let middle = &rounds[ROUNDS / 2];
    print!("{work:<40}{:>9.2} ms", middle.ours);
    if let Some(theirs) = middle.theirs {
        let lowest = rounds[0].ratio();
        let highest = rounds[ROUNDS - 1].ratio();
        print!("{other:>14}{theirs:>9.2} ms{:>8.2}x  ({lowest:.2} to {highest:.2})", middle.ratio());
    }
    println!();
}
