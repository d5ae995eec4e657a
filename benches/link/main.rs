//! Measures the viewer behind a simulated network link: `cargo bench --bench link -- [MODEL]`.
//!
//! This prints the "Over SSH" figures of `docs/performance.md`. Without a model, the built-in knot is
//! shown. Set `RASTTY_BINARY` to the path of another build of rastty to measure that one instead.

mod link;
mod quality;
mod recording;
mod simulation;
mod viewer;

use std::time::Duration;

use anyhow::{Context, Result};

use link::Link;
use simulation::{Connection, Timing};
use viewer::Program;

const SPINNING: &[&str] = &["--aa", "ssaa4", "--spin", "30", "--fps", "30"];
const SPINNING_WITHOUT_ANTIALIASING: &[&str] = &["--aa", "none", "--spin", "30", "--fps", "30"];
const STILL: &[&str] = &["--aa", "ssaa4", "--spin", "0"];

/// The viewer gets three seconds to measure the link before the benchmark starts to count.
const STEADY_STATE: Timing = Timing { warm_up: Duration::from_secs(3), measured: Duration::from_secs(5) };

const FAST: Connection = Connection::over(Link::new(10_000.0, 0));
const SLOW: Connection = Connection::over(Link::new(1.0, 80));

/// The rows of the table.
const CONNECTIONS: &[(&str, Connection)] = &[
    ("Fast", FAST),
    ("1 Mbit/s, 80 ms round trip", SLOW),
    (
        "1 Mbit/s, 80 ms, losing a reply every 2 seconds",
        Connection { loss_interval: Some(Duration::from_secs(2)), ..SLOW },
    ),
    ("1 Mbit/s, 80 ms, in tmux", Connection { has_tmux: true, ..SLOW }),
    ("0.25 Mbit/s, 200 ms round trip", Connection::over(Link::new(0.25, 200))),
    ("Fast, to a terminal that answers nothing", Connection { answers_queries: false, ..FAST }),
];

const BUILT_IN_SCENE: &str = "knot";

fn main() -> Result<()> {
    // Cargo adds `--bench` to the arguments.
    let argument = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let model = argument.as_deref().unwrap_or(BUILT_IN_SCENE);
    let binary = std::env::var_os("RASTTY_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_rastty").into());
    let program = Program::new(binary, model);

    print_table(&program.with_flags(SPINNING))?;
    println!();
    print_cpu_use(&program)?;
    print_start_up(&Program { model: BUILT_IN_SCENE.to_owned(), ..program.with_flags(SPINNING) })?;
    if model != BUILT_IN_SCENE {
        print_start_up(&program.with_flags(SPINNING))?;
    }
    Ok(())
}

fn print_table(program: &Program) -> Result<()> {
    println!("| Link | Frames a second | kB a frame | Lag, ms | PSNR, dB |");
    println!("|---|--:|--:|--:|--:|");
    for &(name, connection) in CONNECTIONS {
        if connection.has_tmux && !viewer::is_tmux_installed() {
            println!("| {name} | tmux is not installed | | | |");
            continue;
        }
        let recording = simulation::record(program, connection, STEADY_STATE)?;
        let lag = recording.lag().with_context(|| format!("no frame arrived on the link \"{name}\""))?;
        println!(
            "| {name} | {:.1} | {:.1} | {:.0} | {:.1} |",
            recording.frames_per_second(),
            recording.bytes_per_second() / recording.frames_per_second() / 1e3,
            lag.as_secs_f64() * 1e3,
            quality::median_psnr(program, &recording)?,
        );
    }
    Ok(())
}

fn print_cpu_use(program: &Program) -> Result<()> {
    let still = simulation::record(&program.with_flags(STILL), FAST, STEADY_STATE)?;
    println!("A still picture sends {:.0} bytes a second.", still.bytes_per_second());
    let moving = simulation::record(&program.with_flags(SPINNING_WITHOUT_ANTIALIASING), FAST, STEADY_STATE)?;
    if let (Some(still_share), Some(moving_share)) = (still.cpu_share(), moving.cpu_share()) {
        let milliseconds = moving_share * 1e3 / moving.frames_per_second();
        println!("A still picture takes {:.1}% of a core.", still_share * 100.0);
        println!("With --aa none on the fast link, a frame takes {milliseconds:.1} ms of CPU time.");
    } else {
        println!("CPU time is not measured, because this system has no /proc.");
    }
    Ok(())
}

fn print_start_up(program: &Program) -> Result<()> {
    const RUNS: usize = 3;
    let timing = Timing { warm_up: Duration::ZERO, measured: Duration::from_secs(1) };
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let recording = simulation::record(program, FAST, timing)?;
        times.push(recording.frames.first().context("no frame arrived in the first second")?.arrived);
    }
    times.sort();
    let milliseconds = times[RUNS / 2].as_secs_f64() * 1e3;
    println!("The first frame of {} arrives {milliseconds:.0} ms after the start.", program.model);
    Ok(())
}
