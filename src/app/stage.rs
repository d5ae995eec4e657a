//! How the screen is shared out, and what is drawn where.

use ratatui::layout::Rect;
use ratatui::widgets::Block;

use super::instruments::{self, inspector, spectator, split, split_off_bottom, stepper};
use super::panel::Theme;
use super::viewer::Overlay;
use super::viewport::Layout;
use super::{Viewer, class, help, knobs, menu, notes, stats_panel, status};
use crate::options::Options;
use crate::pipeline::observer::{Notes, Observer};
use crate::scene::Camera;
use crate::terminal::Canvas;

impl Viewer {
    /// All but the status line, which the smallest terminals go without.
    fn main_area(&self) -> Rect {
        Rect::new(0, 0, self.size.width, self.size.height - u16::from(self.size.height >= 3))
    }

    /// What a lesson's title and text leave.
    fn stage_area(&self) -> Rect {
        self.class.as_ref().map_or(self.main_area(), |class| class.stage_area(self.main_area()))
    }

    /// The picture makes way for panels at its sides, where they would cover the model and there
    /// is room to do so.
    pub(super) fn picture_area(&self) -> Rect {
        const NARROWEST: u16 = 30;
        let area = self.stage_area();
        let left = if matches!(self.overlay, Some(Overlay::Menu { .. })) { menu::WIDTH } else { 0 };
        let right = if self.options.inspect.is_some() {
            inspector::WIDTH
        } else {
            u16::from(self.options.stats) * stats_panel::WIDTH
        };
        let would_cover =
            area.width < 2 * (left.max(right) + area.height) || self.instruments.pinned.is_some();
        match area.width.checked_sub(left + right) {
            Some(width @ NARROWEST..) if would_cover => Rect { x: left, width, ..area },
            _ => area,
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas) {
        canvas.reset(self.size);
        let (area, stage, theme) =
            (self.main_area(), self.stage_area(), Theme::new(self.style().colors, self.options.palette));
        self.viewports.iter_mut().for_each(|viewport| viewport.is_refining = false);
        if self.picture_area() != area {
            canvas.text(area, Block::new().style(theme.text));
        }
        if !class::draw(self, canvas, [area, stage], theme) {
            self.draw_stage(canvas, stage, theme);
        }
        status::draw(self, canvas, Rect { y: area.bottom(), height: 1, ..area }, theme);
        notes::draw_messages(self, canvas, stage, theme);
        match self.overlay {
            Some(Overlay::Info { scroll }) => {
                self.overlay =
                    Some(Overlay::Info { scroll: notes::draw_facts(self, canvas, area, scroll, theme) })
            }
            Some(Overlay::Help { scroll }) => {
                self.overlay = Some(Overlay::Help { scroll: help::draw(canvas, area, scroll, theme) })
            }
            Some(Overlay::Menu { row }) => menu::draw(&self.effective_options(), canvas, area, row, theme),
            Some(Overlay::Knobs { row }) => knobs::draw(self, canvas, stage, row, theme),
            None => {}
        }
        if !self.capabilities.unicode().value {
            canvas.keep_to_ascii();
        }
    }

    fn draw_stage(&mut self, canvas: &mut Canvas, stage: Rect, theme: Theme) {
        self.subject.pose(&self.options);
        let area = self.picture_area();
        if let Some(pixel) = self.options.inspect {
            return inspector::draw(self, pixel, canvas, [area, stage], theme);
        } else if let Some(moment) = self.options.step {
            stepper::draw(self, moment, canvas, area, theme);
        } else if self.options.observe.is_some() {
            spectator::draw(self, canvas, area, theme);
        } else if let Some(left) = self.left_options() {
            split::draw(self, &left, canvas, area, theme);
        } else {
            let legend = instruments::legend(self, theme);
            let (picture, caption) = split_off_bottom(area, legend.is_some().into());
            self.shoot(0, &self.options.clone(), &self.orbit.camera(), picture, None);
            self.show(0, canvas, picture);
            canvas.text(caption, legend);
        }
        if self.options.stats {
            stats_panel::draw(self, canvas, stage, theme);
        }
    }

    pub(super) fn layout(&self, area: Rect) -> Layout {
        let style = self.style();
        (
            area,
            style,
            self.options.magnify.unwrap_or(1) * if style.glyphs.is_image() { self.coarseness } else { 1 },
        )
    }

    /// Draws the subject into a viewport, and returns what `observer` saw.
    pub(super) fn shoot(
        &mut self,
        viewport: usize,
        options: &Options,
        camera: &Camera,
        area: Rect,
        observer: Option<Observer>,
    ) -> Notes {
        let layout = self.layout(area);
        self.viewports[viewport].shoot(
            (&self.subject.model.scene, self.subject.is_screen(options)),
            camera,
            options,
            layout,
            observer.as_ref(),
        );
        observer.map(Observer::into_notes).unwrap_or_default()
    }

    pub(super) fn show(&mut self, viewport: usize, canvas: &mut Canvas, area: Rect) {
        let style = self.style();
        self.viewports[viewport].show(canvas, area, style);
    }
}
