//! Measures how close the frames on the terminal are to the exact picture.
//!
//! The measure is the peak signal-to-noise ratio, PSNR = 10 · log₁₀(255² / mean squared error), over
//! the red, green and blue bytes of all pixels. Higher is better, and an exact frame scores infinity.

use anyhow::{Result, bail};
use rastty::Rgb;

use crate::recording::Recording;
use crate::viewer::{COLUMNS, PICTURE_ROWS, Program, ROWS};

/// Replays the recording in a terminal emulator, and scores seven evenly spaced frames.
pub fn median_psnr(program: &Program, recording: &Recording) -> Result<f64> {
    const SAMPLES: usize = 7;
    let frames = recording.measured_frames();
    let mut terminal = emulator()?;
    let mut replayed = 0;
    let mut scores = Vec::new();
    // The model starts to turn with the first frame, or later if it takes long to load.
    let mut spin_start = recording.frames[0].sent.as_secs_f64();
    for sample in 0..SAMPLES {
        let frame = &frames[sample * frames.len() / SAMPLES];
        terminal.process(&recording.bytes[replayed..frame.end]);
        replayed = frame.end;
        let sent = frame.sent.as_secs_f64();
        let best = best_match(program, &pixels(terminal.screen())?, sent - spin_start)?;
        spin_start = sent - best.seconds;
        scores.push(best.psnr);
    }
    scores.sort_by(f64::total_cmp);
    Ok(scores[SAMPLES / 2])
}

/// The score of a frame against the exact picture after `seconds` of spinning.
struct Match {
    seconds: f64,
    psnr: f64,
}

/// A frame does not say at which angle it was drawn, so this searches for the angle that fits best.
/// It climbs from `guess` towards a better score, and halves its step when neither direction is better.
fn best_match(program: &Program, shown: &[Rgb], guess: f64) -> Result<Match> {
    const FIRST_STEP: f64 = 0.064;
    const FINEST_STEP: f64 = 0.0002;
    let compare = |seconds: f64| -> Result<Match> {
        let mut terminal = emulator()?;
        terminal.process(program.render(seconds)?.replace('\n', "\r\n").as_bytes());
        Ok(Match { seconds, psnr: psnr(shown, &pixels(terminal.screen())?) })
    };
    let mut best = compare(guess)?;
    let mut step = FIRST_STEP;
    while step >= FINEST_STEP {
        let earlier = compare(best.seconds - step)?;
        let later = compare(best.seconds + step)?;
        let neighbor = if earlier.psnr > later.psnr { earlier } else { later };
        if neighbor.psnr > best.psnr {
            best = neighbor;
        } else {
            step /= 2.0;
        }
    }
    Ok(best)
}

fn psnr(shown: &[Rgb], exact: &[Rgb]) -> f64 {
    let mut squared_error = 0.0;
    for (&a, &b) in shown.as_flattened().iter().zip(exact.as_flattened()) {
        let difference = f64::from(a.abs_diff(b));
        squared_error += difference * difference;
    }
    let mean_squared_error = squared_error / shown.as_flattened().len() as f64;
    10.0 * libm::log10(255.0 * 255.0 / mean_squared_error)
}

fn emulator() -> Result<vt100::Parser> {
    Ok(vt100::Parser::new(ROWS.try_into()?, COLUMNS.try_into()?, 0))
}

/// The upper and the lower pixel of each cell of the picture.
fn pixels(screen: &vt100::Screen) -> Result<Vec<Rgb>> {
    let mut pixels = Vec::new();
    for row in 0..PICTURE_ROWS {
        for column in 0..COLUMNS {
            let cell = screen.cell(row, column).expect("the emulator is as large as the picture");
            let halves = match cell.contents() {
                "▀" => [cell.fgcolor(), cell.bgcolor()],
                "▄" => [cell.bgcolor(), cell.fgcolor()],
                "█" => [cell.fgcolor(); 2],
                _ => [cell.bgcolor(); 2],
            };
            for color in halves {
                pixels.push(rgb(color)?);
            }
        }
    }
    Ok(pixels)
}

/// Looks up indexed colours in xterm's palette, which has a 6 × 6 × 6 cube and then 24 greys.
fn rgb(color: vt100::Color) -> Result<Rgb> {
    let cube_level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    Ok(match color {
        vt100::Color::Rgb(r, g, b) => [r, g, b],
        vt100::Color::Idx(index @ 16..232) => [36, 6, 1].map(|stride| cube_level((index - 16) / stride % 6)),
        vt100::Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        _ => bail!("a cell of the picture has the colour {color:?}, whose value depends on the theme"),
    })
}
