//! Changing the options while the viewer runs.

use glam::DVec2;

use super::Viewer;
use crate::app::viewport::MAIN;
use crate::options::{Options, SETTINGS, Setting};
use crate::{Antialias, Choice};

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
        options.scene_distance = camera.eye.distance(self.loaded.model.scene.loose_bounds().center());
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
        self.notice = Some(format!("{}: {}", setting.label, setting.value_text(&after)));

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
        // The change is dropped if it conflicts with another option.
        if after.check().is_ok() {
            self.options = after;
        }
        self.sync_with_options();
        if self.options.play && !before.play {
            self.rewind_if_finished();
        }
    }

    /// Goes from 1 sample per pixel to 4, then to 16, and then back to 1.
    pub fn cycle_supersampling(&mut self) {
        let antialias = &mut self.options.settings.antialias;
        *antialias = match antialias {
            Antialias::None => Antialias::Ssaa4,
            Antialias::Ssaa4 => Antialias::Ssaa16,
            _ => Antialias::None,
        };
        self.notice = Some(format!("Anti-aliasing: {}", antialias.name()));
    }

    /// Moves the main light to the right (x) and up (y).
    pub fn move_light(&mut self, degrees: DVec2) {
        self.options.move_light(degrees);
        let light = self.options.settings.light;
        self.notice = Some(format!("Light: {:.0}° right, {:.0}° up", light.x, light.y));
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

/// The settings that the menu lists, in order.
pub(crate) fn menu_settings() -> Vec<&'static Setting> {
    SETTINGS.iter().filter(|setting| !setting.label.is_empty()).collect()
}
