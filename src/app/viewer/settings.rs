//! Changing the options while the viewer runs.

use glam::DVec2;

use super::Viewer;
use crate::app::viewport::MAIN;
use crate::options::{Hint, Options, SETTINGS, Setting};
use crate::pipeline::{Draw, Frame, Shade, Show};
use crate::printable::printable;

const NEEDS_SURFACES: &str = "Outlines do not show this. Press w until the draw mode is fill.";

impl Viewer {
    /// Brings the shaders and the instruments into line with the options.
    pub fn sync_with_options(&mut self) {
        self.viewports[MAIN].shaders.sync_with(&self.options);
        self.instruments.sync_with(&self.options);
    }

    /// The options, including the values that were left for the terminal and the model to decide.
    pub fn effective_options(&self) -> Options {
        let style = self.style();
        let camera = self.orbit.camera();
        let mut options = self.options.clone();
        options.glyphs = Some(style.glyphs);
        options.colors = Some(style.colors);
        options.camera.up = Some(camera.up);
        options.towards_eye = camera.eye - self.loaded.model.scene.loose_bounds().center();
        options.scene_distance = options.towards_eye.length();
        options.can_play = self.can_play();
        options
    }

    /// Moves a setting to its next value (1) or its previous value (-1).
    pub fn change_setting(&mut self, setting: &Setting, direction: i32) {
        let Some(step) = setting.step else { return };
        let before = self.effective_options();
        let mut after = before.clone();
        step(&mut after, direction);
        // Skip the image protocols that the terminal lacks, since it would print their data as text.
        while after.glyphs != before.glyphs
            && after.glyphs.is_some_and(|glyphs| !self.capabilities.supports(glyphs).value)
        {
            step(&mut after, direction);
        }
        self.adopt(setting, &before, after);
    }

    /// Applies a flag with its value, as it was typed into the command palette.
    pub fn apply_flags(&mut self, flags: &str) {
        let before = self.effective_options();
        let mut after = before.clone();
        if let Err(cause) = after.apply(flags) {
            self.hint = Some(printable(&cause));
            return;
        }
        let changed: Vec<&Setting> =
            SETTINGS.iter().filter(|setting| (setting.show)(&before) != (setting.show)(&after)).collect();
        if let Some(fixed) = changed.iter().find(|setting| setting.is_fixed_at_start()) {
            self.hint = Some(format!("--{} can be given only on the command line.", fixed.flag));
        } else if let Some(glyphs) = after.glyphs
            && after.glyphs != before.glyphs
            && !self.capabilities.supports(glyphs).value
        {
            self.hint = Some("This terminal cannot show those glyphs. `rastty doctor` says why.".to_owned());
        } else if let Some(setting) = changed.first() {
            self.adopt(setting, &before, after);
        } else {
            self.notice = Some("That is set already".to_owned());
        }
    }

    /// Switches from the options `before` to `after`, which differ in `setting`, and says what has happened.
    fn adopt(&mut self, setting: &Setting, before: &Options, mut after: Options) {
        if let Err(cause) = after.check() {
            self.hint = Some(format!("That is not possible: {cause}."));
            return;
        }
        let name = if setting.label.is_empty() { setting.flag } else { setting.label };
        self.notice = Some(printable(&format!("{name}: {}", setting.value_text(&after))));
        let is_checked = matches!(setting.hint, Hint::IfUnchanged(_)) && self.is_quick_to_render();
        let picture_before = is_checked.then(|| self.render_offscreen(before, None).clone());

        // A value that the user did not change stays automatic, if it was automatic before.
        if after.glyphs == before.glyphs {
            after.glyphs = self.options.glyphs;
        }
        if after.colors == before.colors {
            after.colors = self.options.colors;
        }
        if after.camera.up == before.camera.up {
            after.camera.up = self.options.camera.up;
        }
        self.options = after;
        self.follow_up(before);

        match setting.hint {
            Hint::If(condition, text) if condition(&self.options) => self.hint = Some(text.to_owned()),
            Hint::IfUnchanged(text) => {
                let options = self.options.clone();
                if picture_before
                    .is_some_and(|picture| looks_the_same(&picture, self.render_offscreen(&options, None)))
                {
                    let is_outline =
                        options.settings.draw == Draw::Outline && before.settings.draw == Draw::Outline;
                    self.hint = Some(if is_outline { NEEDS_SURFACES } else { text }.to_owned());
                }
            }
            _ => {}
        }
    }

    /// Does whatever else has to follow from a change of the options.
    fn follow_up(&mut self, before: &Options) {
        self.sync_with_options();
        let after = self.options.clone();
        if after.play && !before.play {
            self.rewind_if_finished();
        }
        if after.spin != before.spin {
            self.is_spinning = after.spin.is_some_and(|speed| speed != 0.0);
        }
        let position =
            |options: &Options| (options.camera.from_file.clone(), options.camera.eye, options.camera.target);
        if position(&after) != position(before) {
            self.reset_camera();
        }
        self.fit_camera();
        if after.settings.draw != before.settings.draw && after.settings.draw == Draw::Fill {
            self.resume_antialiasing();
        }
        if after.settings.lines != before.settings.lines {
            self.show_line_algorithm();
        }
        let shows_debug_view = after.settings.show != Show::default();
        if shows_debug_view
            && before.settings.show == Show::default()
            && self.lecture.is_none()
            && self.overlay.is_none()
        {
            self.hint = Some("This is a debug view. Press Esc to see the model again.".to_owned());
        }
        if after.settings.section != before.settings.section {
            self.describe_section();
        }
    }

    /// Moves the main light to the right (x) and up (y).
    pub fn move_light(&mut self, degrees: DVec2) {
        self.options.move_light(degrees);
        let light = self.options.settings.light;
        self.notice = Some(format!("Light: {:.0}° right, {:.0}° up", light.x, light.y));
        if self.options.settings.draw == Draw::Outline {
            self.hint = Some(NEEDS_SURFACES.to_owned());
        } else if self.options.settings.shade == Shade::Unlit {
            self.hint = Some("The model is unlit. Press m to choose a shading mode.".to_owned());
        }
    }

    /// Raises or lowers one component of a uniform. `row` counts the components of all the
    /// uniforms, as the uniforms panel lists them.
    pub fn change_uniform(&mut self, row: usize, steps: f64) {
        let mut component = row;
        for uniform in self.shaders().user_uniforms() {
            if component >= uniform.values.len() {
                component -= uniform.values.len();
                continue;
            }
            // Several keys may arrive between two frames. The shader still has the value of the
            // last frame then, so a value in the options is the more recent one.
            let mut values = uniform.values.clone();
            for (name, given) in &self.options.uniforms {
                if *name == uniform.name && given.len() == values.len() {
                    values.clone_from(given);
                    break;
                }
            }
            values[component] = uniform.adjusted(values[component], steps);
            self.options.set_uniform(&uniform.name, values);
            return;
        }
    }
}

/// Whether the difference between two frames is too slight for anyone to notice.
fn looks_the_same(a: &Frame, b: &Frame) -> bool {
    const NOTICEABLE_STEP: u8 = 10;
    const NOTICEABLE_CHANNELS: usize = 12;
    let channels = a.to_rgb().into_iter().zip(b.to_rgb());
    channels.filter(|(a, b)| a.abs_diff(*b) >= NOTICEABLE_STEP).count() < NOTICEABLE_CHANNELS
}

/// The settings that the menu lists, group by group.
pub(crate) fn menu_settings() -> Vec<&'static Setting> {
    let mut settings: Vec<&Setting> = SETTINGS.iter().filter(|setting| !setting.label.is_empty()).collect();
    settings.sort_by_key(|setting| setting.group as usize);
    settings
}
