//! Deciding when the next frame is due, drawing it, and sending it to the terminal.
//!
//! Two things limit the frame rate: `--fps`, and the session's pacer, which holds a frame back
//! until the link has room for it.

use std::time::{Duration, Instant};

use crate::app::ui;
use crate::app::viewer::{OutputStats, Viewer};
use crate::cells::Glyphs;
use crate::terminal::{Canvas, FrameBudget, Screen, Session};

/// The pause between a marker and the next frame. Without it the two would share a packet, and the
/// frame would delay the reply.
const PAUSE_AFTER_MARKER: Duration = Duration::from_millis(3);

/// How often the link is looked after while no frame is due.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// tmux drops images while it redraws the screen, so they are sent again this long after it had cause to.
const REDRAW_TIME: Duration = Duration::from_millis(600);

pub(super) struct Presenter {
    /// What the terminal should show.
    canvas: Canvas,
    /// What the terminal does show.
    screen: Screen,
    /// Whether the viewer's state has changed since the canvas was drawn.
    needs_redraw: bool,
    /// The earliest time at which the frame rate allows the next frame.
    next_frame: Instant,
    /// When the last frame was drawn, if the picture was moving at that time.
    last_moving_frame: Option<Instant>,
    frame_count: u32,
    /// How long it usually takes to draw and encode a frame.
    preparation: Duration,
    /// When to send the images again, in case tmux has dropped them.
    repeat_images_at: Option<Instant>,
    /// The value of [`Viewer::downscale`] while the picture moves.
    downscale_in_motion: u16,
}

impl Presenter {
    pub fn new() -> Self {
        Self {
            canvas: Canvas::default(),
            screen: Screen::default(),
            needs_redraw: true,
            next_frame: Instant::now(),
            last_moving_frame: None,
            frame_count: 0,
            preparation: Duration::ZERO,
            repeat_images_at: Some(Instant::now() + REDRAW_TIME),
            downscale_in_motion: 2,
        }
    }

    pub fn frame_count(&self) -> u32 {
        self.frame_count
    }

    pub fn request_redraw(&mut self) {
        self.needs_redraw = true;
    }

    /// Stops assuming anything about what the terminal shows.
    pub fn forget_screen(&mut self) {
        self.screen.invalidate();
        self.needs_redraw = true;
        self.last_moving_frame = None;
        self.repeat_images();
    }

    /// Sends the images again shortly, if they go through tmux.
    pub fn repeat_images(&mut self) {
        self.repeat_images_at = Some(Instant::now() + REDRAW_TIME);
    }

    pub fn on_colors_reset(&mut self) {
        self.screen.reset_attributes();
    }

    /// Whether another frame is needed. That includes correcting a frame that was sent inexactly.
    pub fn has_work(&self, viewer: &Viewer) -> bool {
        self.needs_redraw || viewer.is_moving() || !self.screen.is_exact()
    }

    /// Draws and sends a frame if one is due. Returns when to call this again, or `None` if there
    /// is nothing to do until a message arrives.
    pub fn draw_if_due(&mut self, viewer: &mut Viewer, session: &mut Session) -> Option<Instant> {
        let now = Instant::now();
        if session.is_writing() {
            return None;
        }
        if session.poll(now) {
            self.next_frame = self.next_frame.max(now + PAUSE_AFTER_MARKER);
        }
        // Only the terminal holds an image, so tmux has to be watched for a client that lacks it.
        let has_images_in_tmux = session.capabilities.in_tmux() && viewer.style().glyphs == Glyphs::Kitty;
        if has_images_in_tmux && self.repeat_images_at.take_if(|time| now >= *time).is_some() {
            self.screen.repeats_images = true;
            self.needs_redraw = true;
        }
        let next_poll = now + POLL_INTERVAL;
        if !self.has_work(viewer) {
            return (has_images_in_tmux || session.flow.is_busy(now)).then_some(next_poll);
        }
        let Some(link_ready) = session.flow.next_frame_time(now, self.preparation) else {
            return Some(next_poll);
        };
        if now >= link_ready.max(self.next_frame) {
            self.present(viewer, session, now);
        }
        Some(link_ready.max(self.next_frame).min(next_poll))
    }

    /// Brings the canvas up to date, and sends the terminal what has changed.
    fn present(&mut self, viewer: &mut Viewer, session: &mut Session, now: Instant) {
        let interval = Duration::from_secs_f64(1.0 / viewer.options.fps());
        // After a late frame, the next may follow a little early in order to catch up.
        self.next_frame = (self.next_frame + interval).max(now + interval.mul_f64(0.8));
        if self.needs_redraw || viewer.is_moving() {
            self.redraw(viewer, session, now, interval);
        }

        let is_moving = viewer.is_moving();
        let max_bytes = session.flow.budget(viewer.options.fps());
        let budget = FrameBudget { max_bytes, is_moving, is_lossless: viewer.options.lossless };
        self.screen.in_tmux = session.capabilities.in_tmux();
        self.screen.seams = session.capabilities.seams();
        let mut bytes = self.screen.update(&self.canvas, budget);
        session.cleanup_bytes = self.screen.cleanup_bytes();
        if is_moving && viewer.style().glyphs.is_image() {
            let byte_ratio = bytes.len() as f64 / max_bytes as f64;
            let time_ratio = now.elapsed().div_duration_f64(interval * 2);
            self.downscale_in_motion = next_downscale(self.downscale_in_motion, byte_ratio.max(time_ratio));
        }
        // A moving average, in which one slow frame counts for little.
        self.preparation = (self.preparation * 7 + now.elapsed().min(interval)) / 8;
        if !bytes.is_empty() {
            session.flow.send_frame(Instant::now(), &mut bytes);
            session.write(bytes);
        }
        self.frame_count = self.frame_count.saturating_add(1);
        // A test uses this to check that the terminal is restored after a panic.
        debug_assert!(std::env::var("RASTTY_PANIC_AT_FRAME") != Ok(self.frame_count.to_string()));
    }

    /// Advances the viewer to `now` and draws it on the canvas.
    fn redraw(&mut self, viewer: &mut Viewer, session: &Session, now: Instant, interval: Duration) {
        let elapsed = self.last_moving_frame.map(|last| now - last);
        if self.frame_count > 0 {
            viewer.advance(elapsed.unwrap_or(interval));
        }
        let is_moving = viewer.is_moving();
        let mut output = OutputStats { link: session.flow.link(), tolerance: 0, fps: None };
        if is_moving {
            output.tolerance = self.screen.tolerance;
            output.fps = elapsed.map(|elapsed| smoothed_fps(viewer.output_stats.fps, elapsed));
        }
        viewer.output_stats = output;
        viewer.downscale = if is_moving && !viewer.options.lossless { self.downscale_in_motion } else { 1 };
        ui::draw(viewer, &mut self.canvas);
        self.needs_redraw = false;
        self.last_moving_frame = is_moving.then_some(now);
    }
}

/// The frame rate, from an exponential moving average of the frame times.
fn smoothed_fps(previous_fps: Option<f64>, frame_time: Duration) -> f64 {
    let seconds = frame_time.as_secs_f64();
    let average_seconds = match previous_fps {
        Some(fps) => 0.8 / fps + 0.2 * seconds,
        None => seconds,
    };
    1.0 / average_seconds
}

/// The downscale factor for the next frame, after a frame that cost `cost_ratio` times its budget.
///
/// Bytes and time are both proportional to the number of pixels, so the factor has to change by the
/// square root of the ratio.
fn next_downscale(downscale: u16, cost_ratio: f64) -> u16 {
    let ideal = f64::from(downscale) * cost_ratio.sqrt();
    // The resolution rises only if there is room to spare, so that it does not flip back and forth.
    let has_room = ideal < 0.8 * f64::from(downscale - 1);
    if cost_ratio > 1.0 || has_room { (ideal.ceil() as u16).clamp(1, 10) } else { downscale }
}
