//! The viewer's state, and the screen that shows it.

use std::time::Duration;

use ratatui::layout::{Position, Rect, Size};
use ratatui::widgets::Block;

use super::panel::Theme;
use super::{Subject, help, menu, stats_panel, status};
use crate::cells::{CellStyle, Colors};
use crate::options::{Lens, Options};
use crate::orbit::Orbit;
use crate::pipeline::{Background, Frame, Renderer, Settings, Stats};
use crate::terminal::{Canvas, Capabilities, Link};

/// A panel that takes the keys while it is open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Overlay {
    Help { scroll: u16 },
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
    pub(super) subject: Subject,
    pub(super) orbit: Orbit,
    pub(super) is_spinning: bool,
    pub(super) overlay: Option<Overlay>,
    /// Replaces the name in the status line until the next key.
    pub(super) notice: Option<String>,
    /// Where the mouse was last seen with a button down.
    pub(super) drag: Option<Position>,
    pub(super) size: Size,
    pub(super) stats: Stats,
    pub(super) has_quit: bool,
    /// The lens and the aspect that the camera was fitted to.
    framed_for: (Lens, f64),
    renderer: Renderer,
    frame: Frame,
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
            stats: Stats::default(),
            has_quit: false,
            framed_for: Default::default(),
            renderer: Renderer::new(),
            frame: Frame::default(),
        };
        viewer.resize(size);
        viewer.turn_for(viewer.options.time.unwrap_or(0.0));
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
        if self.framed_for != (self.options.lens.clone(), aspect) {
            self.framed_for = (self.options.lens.clone(), aspect);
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
        options
    }

    /// Whether the picture changes without any further input.
    pub fn is_moving(&self) -> bool {
        self.is_spinning || self.orbit.is_moving()
    }

    pub fn advance(&mut self, elapsed: Duration) {
        if self.drag.is_none() {
            self.turn_for(elapsed.as_secs_f64());
        }
        self.orbit.advance(elapsed);
    }

    fn turn_for(&mut self, seconds: f64) {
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
        let theme = Theme::new(style.colors);
        if self.picture_area() != area {
            canvas.text(area, Block::new().style(theme.text));
        }
        self.draw_picture(canvas, self.picture_area(), style);
        status::draw(self, canvas, Rect { y: area.bottom(), height: 1, ..area }, theme);
        if self.options.stats {
            stats_panel::draw(self, canvas, area, theme);
        }
        match self.overlay {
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
        style.fit(&mut self.frame, area.as_size());
        if style.glyphs.is_image() && self.coarseness > 1 {
            let [width, height] =
                [self.frame.width(), self.frame.height()].map(|side| side.div_ceil(self.coarseness.into()));
            self.frame.reshape(
                width,
                height,
                style.aspect(area.as_size()) * height as f64 / width.max(1) as f64,
            );
        }
        let settings = settings_for(&self.options.settings, style);
        self.stats =
            self.renderer.render(&self.subject.model.scene, &self.orbit.camera(), &settings, &mut self.frame);
        canvas.picture(area, &self.frame, style);
    }
}

/// A palette has too few dark colours for a gradient, which would show as stripes.
pub(crate) fn settings_for(settings: &Settings, style: CellStyle) -> Settings {
    let mut settings = settings.clone();
    if style.colors != Colors::True
        && !style.glyphs.is_image()
        && matches!(settings.background, Background::Gradient(..))
    {
        settings.background = Background::Flat([if style.colors == Colors::Ansi256 { 18 } else { 0 }; 3]);
    }
    settings
}
