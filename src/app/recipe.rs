//! The command line that reproduces the present view.

use glam::DVec3;

use super::Viewer;
use crate::import::rounded;
use crate::options::Options;
use crate::scene::{Camera, Projection};

impl Viewer {
    pub(super) fn recipe(&self) -> String {
        let (mut options, camera) = (self.options.clone(), self.orbit.camera());
        let [eye, target] = tidy(&camera);
        (options.lens.eye, options.lens.target, options.lens.up) =
            (Some(eye), Some(target), Some(camera.up).filter(|&up| up != crate::Up::Y));
        if let Projection::Orthographic { height } = camera.projection {
            options.lens.height = rounded(height, height).parse().ok();
        }
        if let Some(spectator) = &self.instruments.spectator {
            options.observe =
                Some(tidy(&spectator.orbit.camera()).iter().flat_map(DVec3::to_array).collect());
        }
        options.time = options.time.map(|seconds| (seconds * 1e3).round() / 1e3);
        options.versus = self.left_options().map(|left| left.differences_from(&self.options));
        (options.spin, options.play, options.page, options.frames) = (None, false, None, None);

        let mut base = Options::default();
        // A test checks the flags of every built-in scene.
        let _ = base.apply(self.subject.source.flags());
        let mut words = vec!["rastty".to_owned(), quoted(&self.subject.source.argument())];
        words.extend(options.paths().into_iter().map(|(flag, path)| format!("--{flag} {}", quoted(&path))));
        words.extend(options.flags_beyond(&base).into_iter().map(|(flag, value)| match value.as_str() {
            "" if flag != "versus" => format!("--{flag}"),
            value => format!("--{flag} {}", quoted(value)),
        }));
        words.join(" ")
    }
}

/// The eye and the target, with no more digits than can be seen.
fn tidy(camera: &Camera) -> [DVec3; 2] {
    let distance = camera.eye.distance(camera.target);
    [camera.eye, camera.target]
        .map(|point| point.map(|value| rounded(value, distance).parse().unwrap_or(value)))
}

/// As one word for a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,/:+=".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
