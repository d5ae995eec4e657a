//! The viewer's state, and the screen that shows it.

use std::time::Duration;

use ratatui::layout::{Position, Size};

use super::LoadedModel;
use super::class::Class;
use super::effect::Effect;
use super::instruments::{Instruments, split};
use super::playlist::Playlist;
use super::viewport::Viewport;
use crate::cells::CellStyle;
use crate::options::{Lens, Options, Phase, Stride};
use crate::orbit::Orbit;
use crate::terminal::{Capabilities, Link};

/// A panel that takes the keys while it is open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Overlay {
    Help { scroll: u16 },
    Info { scroll: u16 },
    Menu { row: usize },
    Knobs { row: usize },
}

/// What the link to the terminal is like, for the statistics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Delivery {
    pub link: Link,
    pub tolerance: u8,
    pub fps: Option<f64>,
}

pub(crate) struct Viewer {
    pub options: Options,
    pub capabilities: Capabilities,
    pub delivery: Delivery,
    /// True pixels are drawn this many times too large, when there is no time or room for more.
    pub coarseness: u16,
    pub subject: LoadedModel,
    pub(super) orbit: Orbit,
    pub(super) is_spinning: bool,
    pub(super) overlay: Option<Overlay>,
    /// Replaces the name in the status line until the next key.
    pub(super) notice: Option<String>,
    /// Where the mouse was last seen with a button down.
    pub(super) drag: Option<Position>,
    pub(super) size: Size,
    pub playlist: Playlist,
    /// Why the wanted model is not the one that is shown.
    pub error: Option<String>,
    /// The first warning is shown until a key is pressed.
    pub(super) shows_warning: bool,
    pub(super) has_quit: bool,
    pub(super) wants_screenshot: bool,
    /// The lens and the aspect that the camera was fitted to.
    pub(super) framed_for: Option<(Lens, f64)>,
    /// The main picture, and the one that an instrument puts beside it.
    pub(super) viewports: [Viewport; 2],
    pub(super) instruments: Instruments,
    pub class: Option<Class>,
    /// Command lines to print at the end.
    pub recipes: Vec<String>,
}

impl Viewer {
    /// Degrees a second, where `--spin` does not say.
    pub const SPIN: f64 = 24.0;

    pub fn new(subject: LoadedModel, options: Options, capabilities: Capabilities, size: Size) -> Self {
        let mut viewer = Self {
            orbit: Orbit::new(subject.camera(&options, 1.0)),
            is_spinning: false,
            options,
            capabilities,
            delivery: Delivery::default(),
            coarseness: 1,
            subject,
            overlay: None,
            notice: None,
            drag: None,
            size,
            playlist: Playlist::default(),
            error: None,
            shows_warning: true,
            has_quit: false,
            wants_screenshot: false,
            framed_for: Default::default(),
            viewports: Default::default(),
            instruments: Instruments::default(),
            class: None,
            recipes: Vec::new(),
        };
        viewer.resize(size);
        viewer.adopt(viewer.options.clone());
        viewer
    }

    /// Starts afresh with `options`.
    pub(super) fn adopt(&mut self, options: Options) {
        self.is_spinning = options.spin.is_some_and(|speed| speed != 0.0);
        (self.options, self.instruments) = (options, Instruments::default());
        self.viewports = Default::default();
        self.follow_options();
        self.start_framing();
    }

    /// Starts and ends the instruments that the options ask for.
    pub(super) fn follow_options(&mut self) {
        self.viewports[0].effect.follow(&self.options);
        let pinned = self.instruments.pinned.take();
        self.instruments.pinned = self.options.versus.as_ref().and_then(|flags| {
            let mut left = self.options.clone();
            pinned.or_else(|| left.apply(flags).ok().map(|()| left))
        });
        self.instruments.spectator.take_if(|_| self.options.observe.is_none());
    }

    pub(super) fn effect(&self) -> &Effect {
        &self.viewports[0].effect
    }

    pub(super) fn reload_shaders(&mut self) {
        for viewport in &mut self.viewports {
            viewport.effect.reload(&self.options);
            viewport.last_shot = None;
        }
        (self.notice, self.shows_warning) =
            (self.effect().error.is_none().then(|| "Reloaded the shaders".to_owned()), true);
    }

    /// Whether the picture depends on the time.
    pub(super) fn is_timed(&self) -> bool {
        self.subject.is_timed(&self.options) || self.effect().is_timed()
    }

    /// The camera that keys and the mouse move.
    pub(super) fn steered(&mut self) -> &mut Orbit {
        self.instruments.spectator.as_mut().map_or(&mut self.orbit, |spectator| &mut spectator.orbit)
    }

    pub fn resize(&mut self, terminal: Size) {
        let wanted = self.options.size.unwrap_or(terminal);
        self.size = Size::new(wanted.width.min(terminal.width), wanted.height.min(terminal.height));
        self.reframe();
    }

    /// Fits the camera to the options and to the shape of the picture.
    pub(super) fn reframe(&mut self) {
        let area = if self.instruments.pinned.is_some() {
            split::halves(self.picture_area())[0]
        } else {
            self.picture_area()
        };
        let aspect = self.style().aspect(area.as_size());
        if self.framed_for != Some((self.options.lens.clone(), aspect)) {
            self.framed_for = Some((self.options.lens.clone(), aspect));
            self.orbit.set_home(self.subject.camera(&self.options, aspect));
        }
    }

    pub fn style(&self) -> CellStyle {
        self.capabilities.style(self.options.glyphs, self.options.colors)
    }

    /// The options, with what the terminal and the model decide filled in.
    pub(super) fn effective_options(&self) -> Options {
        let (mut options, style) = (self.options.clone(), self.style());
        (options.glyphs, options.colors) = (Some(style.glyphs), Some(style.colors));
        options.lens.up = Some(self.orbit.camera().up);
        options.reach = self.orbit.camera().eye.distance(self.subject.model.scene.extent().center());
        options
    }

    /// Whether the picture changes without any further input.
    pub fn is_moving(&self) -> bool {
        if self.class.as_ref().is_some_and(|class| class.is_at_menu) {
            return false;
        }
        let is_flying =
            self.instruments.spectator.as_ref().is_some_and(|spectator| spectator.orbit.is_moving());
        let is_playing = self.options.play && (self.steps_a_second().is_some() || self.is_timed());
        let is_refining = self.viewports.iter().any(|viewport| viewport.is_refining);
        self.is_spinning && self.options.step.is_none()
            || self.orbit.is_moving()
            || is_flying
            || is_playing
            || is_refining
    }

    /// How fast a diagram or the stepper plays, if one is shown.
    fn steps_a_second(&self) -> Option<f64> {
        let by_stride = |_| match self.options.stride {
            Stride::Stage => 0.7,
            // However many triangles there are, they should not take all day.
            Stride::Triangle => (self.instruments.tape.triangles() as f64 / 12.0).clamp(2.0, 500.0),
            Stride::Scanline => 10.0,
            Stride::Pixel => 30.0,
        };
        self.class
            .as_ref()
            .and_then(|class| class.figure.as_ref())
            .map(|_| 1.25)
            .or(self.options.step.map(by_stride))
    }

    /// Goes one step on or back in a diagram or the stepper. False if neither is shown.
    pub(super) fn take_step(&mut self, is_forward: bool) -> bool {
        if let Some(figure) = self.class.as_mut().and_then(|class| class.figure.as_mut()) {
            figure.step(if is_forward { 1 } else { -1 });
            self.options.play &= figure.count < figure.steps;
        } else if let Some(moment) = &mut self.options.step {
            *moment = self.instruments.tape.step(*moment, self.options.stride, is_forward);
            // Play ends with what is being stepped through.
            let is_filled = moment.phase == Phase::Fill && moment.filled == self.instruments.tape.len();
            self.options.play &= !is_filled && moment.phase != Phase::Resolve;
        } else {
            return false;
        }
        true
    }

    /// Playing something that has ended starts it again.
    pub(super) fn rewind_if_over(&mut self) {
        if let Some(figure) = self
            .class
            .as_mut()
            .and_then(|class| class.figure.as_mut())
            .filter(|figure| figure.count >= figure.steps)
        {
            figure.count = 0;
        } else if let Some(moment) = &mut self.options.step {
            match (moment.phase, self.options.stride) {
                (Phase::Resolve, _) => moment.phase = Phase::Vertices,
                (Phase::Fill, stride)
                    if stride != Stride::Stage && moment.filled >= self.instruments.tape.len() =>
                {
                    moment.filled = 0
                }
                _ => {}
            }
        }
    }

    pub fn advance(&mut self, elapsed: Duration) {
        let seconds = elapsed.as_secs_f64();
        match self.steps_a_second() {
            Some(rate) if self.options.play => {
                self.instruments.play_debt += seconds.min(1.0) * rate;
                while self.instruments.play_debt >= 1.0 {
                    self.instruments.play_debt -= 1.0;
                    let _ = self.options.play && self.take_step(true);
                }
            }
            None if self.options.play && self.is_timed() => *self.options.time.get_or_insert(0.0) += seconds,
            _ => {}
        }
        if self.drag.is_none() && self.options.step.is_none() {
            self.turn_for(seconds);
        }
        self.orbit.advance(elapsed);
        self.instruments.spectator.iter_mut().for_each(|spectator| spectator.orbit.advance(elapsed));
    }

    pub(super) fn turn_for(&mut self, seconds: f64) {
        if self.is_spinning {
            let speed = self.options.spin.filter(|&speed| speed != 0.0).unwrap_or(Self::SPIN);
            self.steered().spin(-(speed * seconds).to_radians());
        }
    }
}
