//! Fitting the camera to the model, and choosing which camera the user moves.

use super::Viewer;
use crate::app::instruments::split;
use crate::options::{CameraOptions, Options};
use crate::orbit::Orbit;

impl Viewer {
    /// The camera that the keys and the mouse move. While the cull view is on, the main camera is
    /// frozen and they move the cull view's own.
    pub fn active_orbit(&mut self) -> &mut Orbit {
        match &mut self.instruments.cull_view {
            Some(cull_view) => &mut cull_view.orbit,
            None => &mut self.orbit,
        }
    }

    /// Fits the camera again if its options or the shape of the picture have changed.
    pub fn fit_camera(&mut self) {
        let mut area = self.picture_area();
        if self.instruments.split.is_some() {
            area = split::halves(area)[0];
        }
        let aspect = self.style().aspect(area.as_size());
        let wanted = Some((self.options.camera.clone(), aspect));
        if self.fitted_to != wanted {
            self.fitted_to = wanted;
            let mut camera = self.loaded.camera(&self.options, aspect);
            if self.loaded.source.must_fit() && self.has_scenes_own_camera() {
                camera = self.loaded.widened_to_fit(camera, aspect);
            }
            self.orbit.set_home(camera);
        }
    }

    /// Whether neither the user nor a lesson has changed the view that a built-in scene asks for.
    fn has_scenes_own_camera(&self) -> bool {
        let mut defaults = Options::default();
        let view = |options: &Options| (options.camera.eye, options.camera.target, options.camera.fov);
        defaults.apply(self.loaded.source.flags()).is_ok() && view(&defaults) == view(&self.options)
    }

    /// Points the camera at the model, and forgets how the user had moved it.
    pub(super) fn reset_camera(&mut self) {
        self.orbit = Orbit::new(self.loaded.camera(&self.options, 1.0));
        self.fitted_to = None;
        self.fit_camera();
        self.spin_for(self.options.time.unwrap_or(0.0));
    }

    /// Looks through the next of the file's own cameras. After the last, the whole model is shown again.
    pub fn next_camera(&mut self) {
        let cameras = &self.loaded.model.cameras;
        if cameras.is_empty() {
            self.hint =
                Some("This model has no cameras of its own. Only glTF files can have them.".to_owned());
            return;
        }
        let next = self.loaded.camera_index(&self.options).map_or(0, |index| index + 1);
        self.notice = Some(match cameras.get(next) {
            Some((name, _)) => format!("Camera {} of {}: {name}", next + 1, cameras.len()),
            None => "Camera: the whole model".to_owned(),
        });
        // `--camera` counts from 1.
        let from_file = (next < cameras.len()).then(|| (next + 1).to_string());
        self.options.camera = CameraOptions { from_file, up: self.options.camera.up, ..Default::default() };
        self.is_spinning = false;
        self.reset_camera();
    }

    /// Once an animation starts to move, the camera steps back far enough to keep all of it in view.
    pub(super) fn make_room_for_animation(&mut self) {
        if self.loaded.frame_whole_clip() {
            self.fitted_to = None;
            self.fit_camera();
            self.orbit.recenter();
        }
    }

    /// Turns the camera as far as the spin takes it in `seconds`.
    pub(super) fn spin_for(&mut self, seconds: f64) {
        if self.is_spinning {
            let speed = self.options.spin.filter(|&speed| speed != 0.0).unwrap_or(Self::DEFAULT_SPIN);
            self.active_orbit().spin(-(speed * seconds).to_radians());
        }
    }
}
