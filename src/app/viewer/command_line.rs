//! Writing the command line that reproduces the current view.

use glam::DVec3;

use super::Viewer;
use crate::import::rounded;
use crate::options::Options;
use crate::scene::{Camera, Projection};

impl Viewer {
    /// A command that starts the viewer with this model, camera and settings.
    pub fn command_line(&self) -> String {
        let options = self.options_for_current_view();
        let mut defaults = Options::default();
        // This cannot fail, because a test checks the flags of every built-in scene.
        let _ = defaults.apply(self.loaded.source.viewer_flags(options.shaders.are_given()));

        let mut words = vec!["rastty".to_owned(), shell_quoted(&self.loaded.source.argument())];
        for (flag, path) in options.paths() {
            words.push(format!("--{flag} {}", shell_quoted(&path)));
        }
        for (flag, value) in options.flags_differing_from(&defaults) {
            // `--versus` needs its value even when that is empty.
            if value.is_empty() && flag != "versus" {
                words.push(format!("--{flag}"));
            } else {
                words.push(format!("--{flag} {}", shell_quoted(&value)));
            }
        }
        words.join(" ")
    }

    /// The options, with the cameras where the user has moved them and with all motion stopped.
    fn options_for_current_view(&self) -> Options {
        let mut options = self.options.clone();
        let camera = self.orbit.camera();
        let [eye, target] = rounded_eye_and_target(&camera);
        options.camera.eye = Some(eye);
        options.camera.target = Some(target);
        options.camera.up = Some(camera.up).filter(|&up| up != crate::Up::Y);
        match camera.projection {
            Projection::Orthographic { height } => {
                options.camera.height = rounded(height, height).parse().ok()
            }
            Projection::Perspective { fov } if fov != Camera::FOV => options.camera.fov = Some(fov),
            Projection::Perspective { .. } => {}
        }
        if let Some(cull_view) = &self.instruments.cull_view {
            let observer = cull_view.orbit.camera();
            let mut numbers: Vec<f64> =
                rounded_eye_and_target(&observer).iter().flat_map(DVec3::to_array).collect();
            if let Projection::Perspective { fov } = observer.projection
                && fov != Camera::FOV
            {
                numbers.push(fov);
            }
            options.observe = Some(numbers);
        }
        let left_options = self.instruments.split.as_ref().map(|split| split.left_options(&self.options));
        options.versus = left_options.map(|left| left.differences_from(&self.options));
        options.time = options.time.map(|seconds| (seconds * 1e3).round() / 1e3);
        options.spin = None;
        options.play = false;
        options.page = None;
        options.frames = None;
        options
    }
}

/// Drops the digits that are too small to make a visible difference.
fn rounded_eye_and_target(camera: &Camera) -> [DVec3; 2] {
    let distance = camera.eye.distance(camera.target);
    let round = |value: f64| rounded(value, distance).parse().unwrap_or(value);
    [camera.eye.map(round), camera.target.map(round)]
}

/// Quotes `word`, if necessary, so that a POSIX shell reads it as one word.
fn shell_quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,/:+=".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
