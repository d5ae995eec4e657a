//! The viewer's state, and the screen that shows it.

use std::time::Duration;

use ratatui::layout::{Position, Rect, Size};
use ratatui::widgets::Block;

use super::panel::Theme;
use super::playlist::Playlist;
use super::viewport::Viewport;
use super::{Subject, help, menu, notes, settings_for, stats_panel, status};
use crate::cells::CellStyle;
use crate::options::{Lens, Options};
use crate::orbit::Orbit;
use crate::pipeline::Shot;
use crate::terminal::{Canvas, Capabilities, Link};

/// A panel that takes the keys while it is open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Overlay {
    Help { scroll: u16 },
    Facts { scroll: u16 },
    Menu { row: usize },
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
    pub subject: Subject,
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
    /// The lens and the aspect that the camera was fitted to.
    pub(super) framed_for: Option<(Lens, f64)>,
    pub(super) viewport: Viewport,
    /// What the last frame was of.
    pub(super) last_shot: Option<(crate::Camera, Options)>,
}

impl Viewer {
    /// Degrees a second, where `--spin` does not say.
    pub const SPIN: f64 = 24.0;

    pub fn new(subject: Subject, options: Options, capabilities: Capabilities, size: Size) -> Self {
        let mut viewer = Self {
            orbit: Orbit::new(subject.camera(&options, 1.0)),
            is_spinning: options.spin.is_some_and(|speed| speed != 0.0),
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
            framed_for: Default::default(),
            viewport: Viewport::default(),
            last_shot: None,
        };
        viewer.resize(size);
        viewer.start_framing();
        viewer
    }

    pub fn resize(&mut self, terminal: Size) {
        let wanted = self.options.size.unwrap_or(terminal);
        self.size = Size::new(wanted.width.min(terminal.width), wanted.height.min(terminal.height));
        self.reframe();
    }

    /// Fits the camera to the options and to the shape of the picture.
    pub(super) fn reframe(&mut self) {
        let aspect = self.style().aspect(self.picture_area().as_size());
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
        self.is_spinning
            || self.orbit.is_moving()
            || self.is_playing()
            || !self.viewport.renderer.is_settled(&self.options.settings)
    }

    pub(super) fn is_playing(&self) -> bool {
        self.options.play && self.subject.is_timed(&self.options)
    }

    pub fn advance(&mut self, elapsed: Duration) {
        if self.drag.is_none() {
            self.turn_for(elapsed.as_secs_f64());
        }
        if self.is_playing() {
            *self.options.time.get_or_insert(0.0) += elapsed.as_secs_f64();
        }
        self.orbit.advance(elapsed);
    }

    pub(super) fn turn_for(&mut self, seconds: f64) {
        if self.is_spinning {
            let speed = self.options.spin.filter(|&speed| speed != 0.0).unwrap_or(Self::SPIN);
            self.orbit.spin(-(speed * seconds).to_radians());
        }
    }

    /// All but the status line, which the smallest terminals go without.
    pub(super) fn main_area(&self) -> Rect {
        Rect::new(0, 0, self.size.width, self.size.height - u16::from(self.size.height >= 3))
    }

    /// The picture makes way for panels at its sides, where they would cover the model and there
    /// is room to do so.
    pub(super) fn picture_area(&self) -> Rect {
        const NARROWEST: u16 = 30;
        let area = self.main_area();
        let left = if matches!(self.overlay, Some(Overlay::Menu { .. })) { menu::WIDTH } else { 0 };
        let right = if self.options.stats { stats_panel::WIDTH } else { 0 };
        let would_cover = area.width < 2 * (left.max(right) + area.height);
        match area.width.checked_sub(left + right) {
            Some(width @ NARROWEST..) if would_cover => Rect { x: left, width, ..area },
            _ => area,
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas) {
        canvas.reset(self.size);
        let (style, area) = (self.style(), self.main_area());
        let theme = Theme::new(style.colors, self.options.palette);
        if self.picture_area() != area {
            canvas.text(area, Block::new().style(theme.text));
        }
        self.draw_picture(canvas, self.picture_area(), style);
        status::draw(self, canvas, Rect { y: area.bottom(), height: 1, ..area }, theme);
        if self.options.stats {
            stats_panel::draw(self, canvas, area, theme);
        }
        notes::draw_messages(self, canvas, area, theme);
        match self.overlay {
            Some(Overlay::Facts { scroll }) => {
                self.overlay =
                    Some(Overlay::Facts { scroll: notes::draw_facts(self, canvas, area, scroll, theme) })
            }
            Some(Overlay::Help { scroll }) => {
                self.overlay = Some(Overlay::Help { scroll: help::draw(canvas, area, scroll, theme) })
            }
            Some(Overlay::Menu { row }) => menu::draw(&self.effective_options(), canvas, area, row, theme),
            None => {}
        }
        if !self.capabilities.unicode().value {
            canvas.keep_to_ascii();
        }
    }

    fn draw_picture(&mut self, canvas: &mut Canvas, area: Rect, style: CellStyle) {
        self.subject.pose(&self.options);
        let (camera, settings) = (self.orbit.camera(), settings_for(&self.options, Some(style)));
        let shot = Some((camera, self.options.clone()));
        let has_changed = std::mem::replace(&mut self.last_shot, shot) != self.last_shot;
        let magnification =
            self.options.magnify.unwrap_or(1) * if style.glyphs.is_image() { self.coarseness } else { 1 };
        self.viewport.fit(area, style, magnification);
        self.viewport.render(Shot {
            scene: &self.subject.model.scene,
            camera: &camera,
            settings: &settings,
            has_changed,
        });
        self.viewport.show(canvas, area, style, magnification);
    }
}
