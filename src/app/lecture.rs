//! Lecture mode: a menu of lessons, each of which is a series of steps.
//!
//! A step shows a few sentences under either the ordinary viewer or an interactive diagram.
//! [`lessons`] holds the text of the steps, [`diagrams`] draws the diagrams, and [`screen`] lays them
//! out. This file keeps track of the current step.

mod diagrams;
mod lessons;
mod screen;

use crate::options::Options;
pub(crate) use diagrams::DiagramState;
pub(crate) use lessons::LESSONS;
use lessons::{Lesson, Step};

pub(crate) struct Lecture {
    lesson_index: usize,
    step_index: usize,
    pub is_at_menu: bool,
    /// Whether the lessons were opened from the viewer, to which Esc in the menu returns.
    pub can_go_back: bool,
    /// The diagram of the current step, if it has one.
    pub diagram: Option<DiagramState>,
    /// The options from the command line. Every step adds its own flags to them.
    pub base_options: Options,
}

impl Lecture {
    /// Starts at the step of `lesson` that `--page` names. Without a lesson, it starts at the menu.
    pub fn new(lesson: Option<usize>, base_options: Options) -> Self {
        let lesson_index = lesson.unwrap_or(0);
        let last_step = LESSONS[lesson_index].steps.len() - 1;
        let step_index = base_options.page.map_or(0, |page| usize::from(page - 1).min(last_step));
        Self {
            lesson_index,
            step_index,
            is_at_menu: lesson.is_none(),
            can_go_back: false,
            diagram: None,
            base_options,
        }
    }

    fn current_lesson(&self) -> &'static Lesson {
        &LESSONS[self.lesson_index]
    }

    pub fn current_step(&self) -> &'static Step {
        &self.current_lesson().steps[self.step_index]
    }

    /// Whether a 3D scene is on the screen, and not the menu or a diagram.
    pub fn shows_scene(&self) -> bool {
        !self.is_at_menu && self.diagram.is_none()
    }

    /// The command that returns to this step.
    pub fn resume_command(&self) -> String {
        format!("rastty lesson {} --page {}", self.current_lesson().name, self.step_index + 1)
    }

    /// Moves down (1) or up (-1) in the menu. The last lesson is followed by the first.
    pub fn select_lesson(&mut self, offset: isize) {
        self.lesson_index = (self.lesson_index as isize + offset).rem_euclid(LESSONS.len() as isize) as usize;
        self.step_index = 0;
    }

    /// Goes to the next step, to the next lesson, or after the last lesson to the menu.
    pub fn next_step(&mut self) {
        if self.step_index + 1 < self.current_lesson().steps.len() {
            self.step_index += 1;
        } else if self.lesson_index + 1 < LESSONS.len() {
            self.lesson_index += 1;
            self.step_index = 0;
        } else {
            self.is_at_menu = true;
        }
    }

    /// Goes to the previous step, to the end of the previous lesson, or else to the menu.
    pub fn previous_step(&mut self) {
        if self.step_index > 0 {
            self.step_index -= 1;
        } else if self.lesson_index > 0 {
            self.lesson_index -= 1;
            self.step_index = self.current_lesson().steps.len() - 1;
        } else {
            self.is_at_menu = true;
        }
    }

    /// The keys to list in the status line, each with what it does.
    pub fn key_hints(&self) -> Vec<(&'static str, &'static str)> {
        if self.is_at_menu {
            let mut hints = vec![("↑↓", "choose"), ("Enter", "start"), ("*", "light theme"), ("q", "quit")];
            hints.extend(self.can_go_back.then_some(("Esc", "back to the model")));
            return hints;
        }
        let step_keys = self.current_step().keys.split("; ").filter_map(|entry| entry.split_once(": "));
        step_keys.chain([("r", "reset"), ("PgDn", "next"), ("Esc", "menu"), ("?", "help")]).collect()
    }
}
