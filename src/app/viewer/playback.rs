//! Everything that moves with time: the spin, animation clips, the stepper and diagrams.

use std::time::Duration;

use glam::DVec2;

use super::Viewer;
use crate::orbit::ORBIT_STEP;

/// How far one key press moves the time of an animation, in seconds.
const SCRUB_SECONDS: f64 = 0.05;

const DIAGRAM_STEPS_PER_SECOND: f64 = 1.25;

impl Viewer {
    /// Whether the picture depends on the time.
    pub fn is_timed(&self) -> bool {
        self.loaded.is_timed(&self.options) || self.shaders().is_timed()
    }

    /// Whether the picture will change even if there is no further input.
    pub fn is_moving(&self) -> bool {
        if self.lecture.as_ref().is_some_and(|lecture| lecture.is_at_menu) {
            return false;
        }
        let is_spinning = self.is_spinning && self.options.step.is_none();
        let is_cull_view_moving =
            self.instruments.cull_view.as_ref().is_some_and(|view| view.orbit.is_moving());
        let is_playing = self.options.play && self.can_play();
        let is_refining = self.viewports.iter().any(|viewport| viewport.is_refining);
        is_spinning || self.orbit.is_moving() || is_cull_view_moving || is_playing || is_refining
    }

    /// Moves everything forward by the time that has passed since the last frame.
    pub fn advance(&mut self, elapsed: Duration) {
        let seconds = elapsed.as_secs_f64();
        if self.options.play {
            self.play_for(seconds);
        }
        if self.drag_position.is_none() && self.options.step.is_none() {
            self.spin_for(seconds);
        }
        self.orbit.advance(elapsed);
        if let Some(cull_view) = &mut self.instruments.cull_view {
            cull_view.orbit.advance(elapsed);
        }
    }

    /// Whether the play key has anything to run.
    pub(super) fn can_play(&self) -> bool {
        self.steps_per_second().is_some() || self.is_timed()
    }

    /// Moves whatever is being shown one step forward (1) or back (-1), and pauses it.
    pub fn scrub(&mut self, direction: i8) {
        if self.options.settings.section.is_some() && !self.options.has_instrument() {
            self.move_section(direction);
            return;
        }
        self.options.play = false;
        if self.instruments.cull_view.is_some() {
            // The arrows move the cull view's camera, so these keys turn the frozen one.
            self.orbit.turn(DVec2::X * f64::from(direction) * ORBIT_STEP);
        } else if self.steps_per_second().is_some() {
            self.take_step(direction > 0);
        } else if self.is_timed() {
            self.add_time(f64::from(direction) * SCRUB_SECONDS);
        } else {
            let hint =
                "There is nothing to step through. Press ; for the stepper, or \\ for a section plane.";
            self.hint = Some(hint.to_owned());
        }
    }

    /// Plays the model's next animation clip from its start.
    pub fn next_clip(&mut self) {
        let Some(index) = self.loaded.clip_index(&self.options) else {
            self.notice = Some("This model has no animation".to_owned());
            return;
        };
        let next = (index + 1) % self.loaded.model.scene.clips().len();
        // `--clip` counts from 1.
        self.options.clip = Some((next + 1).to_string());
        self.options.time = Some(0.0);
        self.options.play = true;
        self.loaded.frame_whole_clip();
        self.loaded.pose(&self.options);
        self.fitted_to = None;
        self.fit_camera();
        self.orbit.recenter();
    }

    /// Goes back to the start of a diagram or of the stepper, if it has reached its end.
    pub(super) fn rewind_if_finished(&mut self) {
        if let Some(diagram) = self.diagram_mut()
            && diagram.is_finished()
        {
            diagram.rewind();
        } else if let Some(position) = &mut self.options.step {
            self.instruments.fill_order.rewind_if_finished(position, self.options.step_size);
        }
    }

    fn play_for(&mut self, seconds: f64) {
        if let Some(rate) = self.steps_per_second() {
            self.instruments.steps_due += seconds.min(1.0) * rate;
            while self.instruments.steps_due >= 1.0 {
                self.instruments.steps_due -= 1.0;
                if self.options.play {
                    self.take_step(true);
                }
            }
        } else if self.is_timed() {
            self.add_time(seconds);
        }
    }

    fn add_time(&mut self, seconds: f64) {
        self.make_room_for_animation();
        self.options.time = Some(self.options.time.unwrap_or(0.0) + seconds);
    }

    /// How fast a diagram or the stepper plays. It is `None` if neither is shown.
    fn steps_per_second(&self) -> Option<f64> {
        if self.lecture.as_ref().is_some_and(|lecture| lecture.diagram.is_some()) {
            Some(DIAGRAM_STEPS_PER_SECOND)
        } else if self.options.step.is_some() {
            Some(self.instruments.fill_order.steps_per_second(self.options.step_size))
        } else {
            None
        }
    }

    /// Takes one step in a diagram or in the stepper. Playback stops when it reaches the end.
    fn take_step(&mut self, is_forward: bool) {
        let is_finished = if let Some(diagram) = self.diagram_mut() {
            diagram.step(is_forward);
            diagram.is_finished()
        } else if let Some(position) = &mut self.options.step {
            let fill_order = &self.instruments.fill_order;
            *position = fill_order.step(*position, self.options.step_size, is_forward);
            fill_order.is_finished(*position)
        } else {
            false
        };
        if is_finished {
            self.options.play = false;
        }
    }
}
