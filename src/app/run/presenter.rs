//! Deciding when the next frame is due, drawing it, and sending it to the terminal.
//!
//! Two things limit the frame rate: `--fps`, and the session's pacer, which holds a frame back
//! until the link has room for it.

use std::time::{Duration, Instant};

use crate::app::ui;
use crate::app::viewer::{OutputStats, Viewer};
use crate::terminal::{Canvas, FrameBudget, Screen, Session};

/// The pause between a ping and the next frame. Without it the two would share a packet, and the
/// frame would delay the reply.
const PAUSE_AFTER_PING: Duration = Duration::from_millis(3);

/// How long to wait before asking again, when the pacer cannot tell when the link will have room.
const RETRY_INTERVAL: Duration = Duration::from_millis(250);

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
    /// The value of [`Viewer::downscale`] while the picture moves.
    downscale_in_motion: u16,
}

impl Presenter {
    pub fn new(session: &Session) -> Self {
        let mut screen = Screen::default();
        screen.in_tmux = session.capabilities.environment.in_tmux();
        Self {
            canvas: Canvas::default(),
            screen,
            needs_redraw: true,
            next_frame: Instant::now(),
            last_moving_frame: None,
            frame_count: 0,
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
    }

    /// Whether another frame is needed. That includes correcting a frame that was sent inexactly.
    pub fn has_work(&self, viewer: &Viewer) -> bool {
        self.needs_redraw || viewer.is_moving() || !self.screen.is_exact()
    }

    /// Draws and sends a frame if one is due. Returns when to call this again, or `None` if there
    /// is nothing to do until a message arrives.
    pub fn draw_if_due(&mut self, viewer: &mut Viewer, session: &mut Session) -> Option<Instant> {
        let now = Instant::now();
        if session.is_writing() || !self.has_work(viewer) {
            return None;
        }
        let Some(link_ready) = session.pacer.next_send_time(now) else {
            if let Some(marker) = session.pacer.marker(now) {
                session.write(marker.to_vec());
            }
            return Some(now + RETRY_INTERVAL);
        };
        if now >= link_ready && viewer.is_moving() && session.pacer.wants_ping(now) {
            session.ping();
            self.next_frame = self.next_frame.max(now + PAUSE_AFTER_PING);
        }
        if now >= link_ready.max(self.next_frame) {
            self.present(viewer, session, now);
        }
        Some(link_ready.max(self.next_frame))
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
        let max_bytes = session.pacer.budget(viewer.options.fps());
        let budget = FrameBudget { max_bytes, is_moving, is_lossless: viewer.options.lossless };
        let mut bytes = self.screen.update(&self.canvas, budget);
        session.cleanup_bytes = self.screen.cleanup_bytes();
        if is_moving && viewer.style().glyphs.is_image() {
            let byte_ratio = bytes.len() as f64 / max_bytes as f64;
            let time_ratio = now.elapsed().div_duration_f64(interval * 2);
            self.downscale_in_motion = next_downscale(self.downscale_in_motion, byte_ratio.max(time_ratio));
        }
        if !bytes.is_empty() {
            session.pacer.send_frame(Instant::now(), &mut bytes);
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
        let mut output = OutputStats { link: session.pacer.link(), tolerance: 0, fps: None };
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
