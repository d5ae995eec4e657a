//! The viewer's loop: wait for input or for the link, then draw the newest state.

use std::io;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossterm::event::{Event, KeyCode, KeyModifiers};

use super::effect::files;
use super::loading::{Job, Watch};
use super::playlist::{Playlist, Status};
use super::viewer::Delivery;
use super::{LoadedModel, Source, Viewer};
use crate::export;
use crate::options::Options;
use crate::terminal::{Canvas, Demand, Environment, Message, Screen, Session};

/// A terminal on this machine answers within this time, and a distant one is not waited for.
const PROBE_TIME: Duration = Duration::from_millis(25);

/// A load that takes longer gets a progress bar.
const SHORT_LOAD: Duration = Duration::from_millis(200);

/// Why the viewer ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Quit,
    Signal(i32),
    Panic,
}

/// What the viewer is to show.
pub(crate) enum StartMode {
    Models(Vec<Source>),
    /// A lesson, or their menu.
    Lecture(Option<usize>),
}

/// What is left to say once the terminal is given back.
pub(crate) struct Parting {
    pub ending: Ending,
    pub warnings: Vec<String>,
    /// Command lines that bring back what was seen.
    pub commands: Vec<String>,
}

pub(crate) fn run(agenda: StartMode, options: Options, environment: Environment) -> Result<Parting> {
    let (sources, class) = match agenda {
        StartMode::Models(sources) => (sources, None),
        StartMode::Lecture(lesson) => (vec![Source::Builtin("triangle")], Some(lesson)),
    };
    // A quick load, or a quick error, needs no screen of its own.
    let job = Job::start(sources[0].clone(), options.clone());
    let mut watch = Watch::default();
    watch.add(sources[0].path());
    let first = match job.wait(SHORT_LOAD) {
        Some(Err(error)) if sources.len() == 1 => return Err(error),
        outcome => outcome,
    };
    // A mistake in a shader can be mended while the viewer waits, but a wrong name cannot.
    options
        .shaders
        .vertex
        .iter()
        .chain(&options.shaders.fragment)
        .try_for_each(|path| files::read(path).map(drop))?;
    let mut session = Session::open(environment, true).context("cannot use the terminal")?;
    session.await_replies(PROBE_TIME);
    let size = session.capabilities.measure_window();
    let mut screen = Screen::default();
    screen.in_tmux = session.capabilities.environment.in_tmux();
    let nothing = LoadedModel::new(sources[0].clone(), Default::default());
    let mut viewer = Viewer::new(nothing, options, session.capabilities.clone(), size);
    viewer.playlist = Playlist { sources, index: 0, status: Status::Loading(None) };

    let now = Instant::now();
    let (canvas, job) = (Canvas::default(), first.is_none().then_some(job));
    let mut driver = Driver {
        session,
        screen,
        viewer,
        canvas,
        job,
        watch,
        shader_watch: Watch::default(),
        next_look: now,
        is_stale: true,
        next_tick: now,
        last_motion: None,
        frames: 0,
        coarseness: 2,
    };
    first.map(|outcome| driver.take(outcome)).transpose()?;
    if let Some(lesson) = class {
        (driver.job, driver.viewer.playlist) = (None, Playlist::default());
        driver.viewer.start_class(lesson);
    }
    let (ending, viewer) = (driver.run()?, driver.viewer);
    let bookmark = viewer.class.iter().map(|class| class.bookmark());
    Ok(Parting {
        ending,
        commands: viewer.recipes.iter().cloned().chain(bookmark).collect(),
        warnings: viewer.subject.model.warnings,
    })
}

struct Driver {
    session: Session,
    screen: Screen,
    viewer: Viewer,
    canvas: Canvas,
    job: Option<Job>,
    watch: Watch,
    shader_watch: Watch,
    /// When to look at the files again.
    next_look: Instant,
    /// The canvas does not show the viewer's state.
    is_stale: bool,
    /// The earliest time of the next frame, by the frame rate.
    next_tick: Instant,
    /// When the last frame was drawn, if the picture was moving then.
    last_motion: Option<Instant>,
    frames: u32,
    /// The coarseness of true pixels in motion.
    coarseness: u16,
}

impl Driver {
    fn run(&mut self) -> Result<Ending> {
        loop {
            let next_errand = self.tend_files()?;
            let mut wait_until = self.draw_if_due().into_iter().chain(next_errand).min();
            if self.job.is_none()
                && self.viewer.options.frames.is_some_and(|frames| self.frames >= frames || !self.has_work())
            {
                return Ok(Ending::Quit);
            }
            // Take all the input there is, so that the next frame shows the newest state.
            while let Some(message) = self.session.next(wait_until) {
                if let Some(ending) = self.handle(message)? {
                    return Ok(ending);
                }
                wait_until = Some(Instant::now());
            }
        }
    }

    /// Starts, follows and ends loads. Returns when to do so again.
    fn tend_files(&mut self) -> Result<Option<Instant>> {
        let now = Instant::now();
        self.shader_watch.add(self.viewer.effect().files.iter().cloned());
        if now >= self.next_look && self.shader_watch.has_changed() {
            self.viewer.reload_shaders();
            self.is_stale = true;
        }
        let playlist = &mut self.viewer.playlist;
        if playlist.status == Status::Requested {
            self.watch = Watch::default();
            self.watch.add(playlist.current().and_then(Source::path));
        } else if now >= self.next_look {
            self.next_look = now + Watch::INTERVAL;
            if self.watch.has_changed() {
                playlist.status = Status::Requested;
            }
        }
        match (&playlist.status, playlist.current()) {
            (Status::Requested, Some(source)) => {
                self.job = Some(Job::start(source.clone(), self.viewer.options.clone()));
                playlist.status = Status::Loading(None);
            }
            (Status::Shown, _) => self.job = None,
            _ => {}
        }
        let Some(job) = &self.job else {
            return Ok((!self.watch.is_empty() || !self.shader_watch.is_empty()).then_some(self.next_look));
        };
        match job.wait(Duration::ZERO) {
            Some(outcome) => self.take(outcome)?,
            None if job.started.elapsed() < SHORT_LOAD => {}
            None => {
                let (phase, share) = job.progress.state();
                let status = Status::Loading(Some((phase, (share * 50.0).floor() / 50.0)));
                self.is_stale |= std::mem::replace(&mut playlist.status, status) != playlist.status;
            }
        }
        Ok(Some(now + Duration::from_millis(10)))
    }

    fn take(&mut self, outcome: Result<LoadedModel>) -> Result<()> {
        let viewer = &mut self.viewer;
        let has_nothing_else =
            viewer.playlist.sources.len() == 1 && viewer.subject.model.scene.instances.is_empty();
        viewer.receive(if has_nothing_else { Ok(outcome?) } else { outcome });
        self.watch.add(viewer.subject.files(&viewer.options));
        (self.job, self.is_stale) = (None, true);
        Ok(())
    }

    fn handle(&mut self, message: Message) -> io::Result<Option<Ending>> {
        const SIGHUP: i32 = 1;
        match message {
            Message::Event(Event::Key(key))
                if (key.code, key.modifiers) == (KeyCode::Char('l'), KeyModifiers::CONTROL) =>
            {
                self.start_over()
            }
            Message::Event(event) => {
                self.viewer.handle(&event);
                if std::mem::take(&mut self.viewer.wants_screenshot) {
                    let shown = usize::from(self.viewer.options.observe.is_some());
                    let saved = export::screenshot(&self.viewer.viewports[shown].frame);
                    self.viewer.notice = Some(saved.map_or_else(
                        |error| format!("Not saved: {}", error.kind()),
                        |name| format!("Saved {name}"),
                    ));
                }
                self.is_stale = true;
            }
            Message::Reply(_) => self.adopt_capabilities(),
            Message::Resized => self.start_over(),
            Message::Suspend { whole_job } => {
                self.session.suspend(whole_job)?;
                self.start_over();
            }
            Message::Resumed => {
                self.session.reclaim()?;
                self.start_over();
            }
            Message::Written => {}
            Message::Terminate(signal) => return Ok(Some(Ending::Signal(signal))),
            Message::Hangup => return Ok(Some(Ending::Signal(SIGHUP))),
            Message::Panicked => return Ok(Some(Ending::Panic)),
        }
        Ok(self.viewer.has_quit().then_some(Ending::Quit))
    }

    /// Over a slow link, the answers to the first questions come after the first frames.
    fn adopt_capabilities(&mut self) {
        if self.viewer.capabilities != self.session.capabilities {
            self.viewer.capabilities = self.session.capabilities.clone();
            self.viewer.reframe();
            self.is_stale = true;
        }
    }

    /// Assumes nothing of the terminal's size and contents.
    fn start_over(&mut self) {
        let size = self.session.capabilities.measure_window();
        self.adopt_capabilities();
        self.viewer.resize(size);
        self.screen.forget();
        (self.is_stale, self.last_motion) = (true, None);
    }

    fn has_work(&self) -> bool {
        self.is_stale || self.viewer.is_moving() || !self.screen.is_exact()
    }

    /// Returns when to look again, or `None` if only a message can bring work.
    fn draw_if_due(&mut self) -> Option<Instant> {
        /// A frame that followed a bare query at once would share its packet, and delay its reply.
        const AFTER_PING: Duration = Duration::from_millis(3);
        let now = Instant::now();
        if self.session.is_writing() || !self.has_work() {
            return None;
        }
        let Some(slot) = self.session.pacer.next_slot(now) else {
            self.session.pacer.marker(now).into_iter().for_each(|marker| self.session.write(marker.to_vec()));
            return Some(now + Duration::from_millis(250));
        };
        if now >= slot && self.viewer.is_moving() && self.session.pacer.wants_ping(now) {
            self.session.ping();
            self.next_tick = self.next_tick.max(now + AFTER_PING);
        }
        if now >= slot.max(self.next_tick) {
            self.draw(now);
        }
        Some(slot.max(self.next_tick))
    }

    fn draw(&mut self, now: Instant) {
        let interval = Duration::from_secs_f64(1.0 / self.viewer.options.fps());
        self.next_tick = (self.next_tick + interval).max(now + interval.mul_f64(0.8));
        if self.is_stale || self.viewer.is_moving() {
            self.redraw(now, interval);
        }
        let is_moving = self.viewer.is_moving();
        let budget = self.session.pacer.budget(self.viewer.options.fps());
        let demand = Demand { bytes: budget, is_moving, is_lossless: self.viewer.options.lossless };
        let mut bytes = self.screen.update(&self.canvas, demand);
        self.session.farewell = self.screen.farewell();
        if is_moving && self.viewer.style().glyphs.is_image() {
            let strain =
                (bytes.len() as f64 / budget as f64).max(now.elapsed().div_duration_f64(interval * 2));
            self.coarseness = next_coarseness(self.coarseness, strain);
        }
        if !bytes.is_empty() {
            self.session.pacer.send_frame(Instant::now(), &mut bytes);
            self.session.write(bytes);
        }
        self.frames = self.frames.saturating_add(1);
        // Lets a test see that a panic leaves the terminal in order.
        debug_assert!(std::env::var("RASTTY_PANIC_AT_FRAME") != Ok(self.frames.to_string()));
    }

    fn redraw(&mut self, now: Instant, interval: Duration) {
        let elapsed = self.last_motion.map(|last| now - last);
        if self.frames > 0 {
            self.viewer.advance(elapsed.unwrap_or(interval));
        }
        let is_moving = self.viewer.is_moving();
        let smoothed =
            |seconds: f64| self.viewer.delivery.fps.map_or(seconds, |fps| 0.8 / fps + 0.2 * seconds);
        self.viewer.delivery = Delivery {
            link: self.session.pacer.link(),
            tolerance: if is_moving { self.screen.tolerance } else { 0 },
            fps: elapsed.filter(|_| is_moving).map(|elapsed| 1.0 / smoothed(elapsed.as_secs_f64())),
        };
        self.viewer.coarseness = if is_moving && !self.viewer.options.lossless { self.coarseness } else { 1 };
        self.viewer.draw(&mut self.canvas);
        (self.is_stale, self.last_motion) = (false, is_moving.then_some(now));
    }
}

/// How many times too large to draw true pixels, after a frame that took `strain` times the bytes
/// or the time that it should. Both go with the number of pixels.
fn next_coarseness(coarseness: u16, strain: f64) -> u16 {
    let fitting = f64::from(coarseness) * strain.sqrt();
    let is_off = strain > 1.0 || fitting < 0.8 * f64::from(coarseness - 1);
    if is_off { (fitting.ceil() as u16).clamp(1, 10) } else { coarseness }
}
