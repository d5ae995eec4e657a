//! Lecture mode: the menu of lessons, and the way through their steps.
//!
//! A step is a command line for the ordinary viewer with a few sentences under it, or a diagram.

mod screen;
pub(super) mod sketch;

use crossterm::event::{KeyCode, KeyEvent, MouseEvent, MouseEventKind};
use glam::Vec2;
use ratatui::layout::Position;

pub(super) use screen::draw;
use sketch::Figure;

use super::lessons::{LESSONS, Step};
use super::{LoadedModel, Source, Viewer};
use crate::options::Options;

pub(crate) struct Class {
    pub(super) lesson: usize,
    pub(super) step: usize,
    pub(super) is_at_menu: bool,
    pub(super) figure: Option<Figure>,
    /// What the command line asked for. Every step starts from it.
    base: Options,
}

impl Class {
    pub(super) fn current(&self) -> &'static Step {
        &LESSONS[self.lesson].steps[self.step]
    }

    /// The command that comes back to this step.
    pub fn bookmark(&self) -> String {
        format!("rastty lesson {} --page {}", LESSONS[self.lesson].name, self.step + 1)
    }
}

impl Viewer {
    /// Starts at a lesson, or at the menu.
    pub fn start_class(&mut self, lesson: Option<usize>) {
        let last = LESSONS[lesson.unwrap_or(0)].steps.len() - 1;
        let step = self.options.page.map_or(0, |page| usize::from(page - 1).min(last));
        self.class = Some(Class {
            lesson: lesson.unwrap_or(0),
            step,
            is_at_menu: lesson.is_none(),
            figure: None,
            base: self.options.clone(),
        });
        self.enter_step();
    }

    /// Sets everything as the step has it. Only what suits the room stays.
    fn enter_step(&mut self) {
        let Some(class) = &mut self.class else { return };
        let (step, Options { palette, glyphs, colors, .. }) = (class.current(), &self.options);
        let (name, flags) = step.shows.split_once(' ').unwrap_or((step.shows, ""));
        let source = Source::Builtin(name);
        let mut options =
            Options { palette: *palette, glyphs: *glyphs, colors: *colors, ..class.base.clone() };
        let applied =
            options.apply(source.flags()).and_then(|()| options.apply(flags)).map_err(anyhow::Error::msg);
        class.figure = step.diagram.map(|diagram| Figure::new(diagram, options.play));
        let subject = applied.and_then(|()| LoadedModel::load(&source, &options, &Default::default()));
        self.error = subject.as_ref().err().map(|error| format!("{error:#}"));
        self.subject = subject.unwrap_or_else(|_| LoadedModel::new(source, Default::default()));
        (self.overlay, self.notice) = (None, None);
        self.adopt(options);
    }

    fn turn_page(&mut self, is_forward: bool) {
        let Some(class) = &mut self.class else { return };
        let steps = |lesson: usize| LESSONS[lesson].steps.len();
        match is_forward {
            true if class.step + 1 < steps(class.lesson) => class.step += 1,
            true if class.lesson + 1 < LESSONS.len() => (class.lesson, class.step) = (class.lesson + 1, 0),
            false if class.step > 0 => class.step -= 1,
            false if class.lesson > 0 => {
                (class.lesson, class.step) = (class.lesson - 1, steps(class.lesson - 1) - 1)
            }
            _ => class.is_at_menu = true,
        }
        self.enter_step();
    }

    /// Takes a key that means something else in a class, and says whether it did.
    pub(super) fn press_in_class(&mut self, key: KeyEvent) -> bool {
        let Some(class) = &mut self.class else { return false };
        let is_free = self.overlay.is_none();
        let arrow = match key.code {
            KeyCode::Left | KeyCode::Char('h') => Vec2::NEG_X,
            KeyCode::Right | KeyCode::Char('l') => Vec2::X,
            KeyCode::Up | KeyCode::Char('k') => Vec2::NEG_Y,
            KeyCode::Down | KeyCode::Char('j') => Vec2::Y,
            _ => Vec2::ZERO,
        };
        match (key.code, class.is_at_menu && is_free, &mut class.figure) {
            (KeyCode::Enter | KeyCode::PageDown | KeyCode::Right | KeyCode::Char(' ' | 'n'), true, _) => {
                class.is_at_menu = false;
                self.enter_step();
            }
            (_, true, _) if arrow.y != 0.0 || key.code == KeyCode::PageUp => {
                (class.lesson, class.step) =
                    ((class.lesson + if arrow.y > 0.0 { 1 } else { LESSONS.len() - 1 }) % LESSONS.len(), 0);
            }
            (KeyCode::Char('q' | '?' | '*'), true, _) => return false,
            (_, true, _) => {}
            (KeyCode::PageDown | KeyCode::Char('n'), ..) => self.turn_page(true),
            (KeyCode::PageUp | KeyCode::Char('N'), ..) => self.turn_page(false),
            (KeyCode::Char('r') | KeyCode::Home, ..) => self.enter_step(),
            (KeyCode::Esc, ..) if is_free => class.is_at_menu = true,
            (KeyCode::Enter, _, Some(figure)) if is_free => figure.hold_next(),
            (_, _, Some(figure)) if is_free && arrow != Vec2::ZERO => figure.nudge(arrow),
            _ => return false,
        }
        true
    }

    /// The same for the mouse.
    pub(super) fn point_in_class(&mut self, mouse: MouseEvent) -> bool {
        let Some(figure) = self.class.as_mut().and_then(|class| class.figure.as_mut()) else { return false };
        if let MouseEventKind::Down(_) | MouseEventKind::Drag(_) = mouse.kind {
            figure
                .drag(Position::new(mouse.column, mouse.row), matches!(mouse.kind, MouseEventKind::Down(_)));
        }
        true
    }
}
