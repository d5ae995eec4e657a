//! The model that the viewer shows.
//!
//! A [`Source`] names a file or a built-in scene, a [`LoadJob`] loads it in the background, and the
//! result is a [`LoadedModel`], which can be posed for any point in time.

pub(crate) mod demos;
mod lights;
mod loading;
mod playlist;
mod source;

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use glam::{DVec3, Vec4};

use crate::import::{Model, ModelInfo, Progress};
use crate::options::Options;
use crate::printable::printable;
use crate::scene::{Bounds, Camera, Material, Projection, Texture};
use lights::moving_lights;
pub(crate) use loading::LoadJob;
pub(crate) use playlist::{LoadProgress, LoadState, Playlist};
pub(crate) use source::Source;

/// Animating a scene with a clip that does not exist puts it in its rest pose.
const REST_POSE: usize = usize::MAX;

pub(crate) struct LoadedModel {
    pub source: Source,
    pub model: Model,
    /// Points that enclose the scene. The camera is fitted to them.
    bounding_points: Vec<DVec3>,
    /// Whether they enclose it throughout its animation clip, rather than in its current pose.
    frames_whole_clip: bool,
    /// The animation clip that `bounding_points` were computed for.
    clip: usize,
    /// The time that the scene is posed at, or `None` for the rest pose.
    pose_time: Option<f64>,
    /// Measuring a large model takes a while, so it is done only on demand.
    info: OnceCell<ModelInfo>,
}

impl LoadedModel {
    /// Loads a model, and applies `--texture`, `--clip` and `--time` to it.
    pub fn load(source: &Source, options: &Options, progress: &Progress) -> Result<Self> {
        let mut model = source.load(progress)?;
        if let Some(path) = &options.texture {
            replace_textures(&mut model, Texture::open(path)?);
        }
        let mut loaded = Self::new(source.clone(), model);
        if let Some(name) = &options.clip
            && loaded.clip_index(options).is_none()
        {
            let names: Vec<&str> = loaded.model.scene.clips().iter().map(|clip| clip.name()).collect();
            let available = if names.is_empty() {
                "the model has no animation".to_owned()
            } else {
                format!("the model's clips are {}", names.join(", "))
            };
            bail!("{}: there is no clip `{}`; {available}", source.argument(), printable(name));
        }
        if let Some(name) = &options.camera.from_file
            && loaded.camera_index(options).is_none()
        {
            let names: Vec<&str> = loaded.model.cameras.iter().map(|(name, _)| name.as_str()).collect();
            let available = if names.is_empty() {
                "the file has no cameras".to_owned()
            } else {
                format!("the file's cameras are {}", names.join(", "))
            };
            bail!("{}: there is no camera `{}`; {available}", source.argument(), printable(name));
        }
        loaded.pose(options);
        Ok(loaded)
    }

    pub fn new(source: Source, model: Model) -> Self {
        let mut loaded = Self {
            source,
            model,
            bounding_points: Vec::new(),
            frames_whole_clip: false,
            clip: 0,
            pose_time: None,
            info: OnceCell::new(),
        };
        loaded.compute_bounding_points();
        loaded
    }

    /// A placeholder for a model that is still loading, or that failed to load.
    pub fn empty(source: Source) -> Self {
        Self::new(source, Model::default())
    }

    pub fn is_empty(&self) -> bool {
        self.model.scene.instances.is_empty()
    }

    /// The files that the model was made from. It is reloaded when one of them changes.
    pub fn files(&self, options: &Options) -> Vec<PathBuf> {
        self.model.files.iter().chain(&options.texture).cloned().collect()
    }

    /// The counts and measurements of the model in its current pose.
    pub fn info(&self) -> &ModelInfo {
        self.info.get_or_init(|| ModelInfo::of(&self.model))
    }

    /// Points that enclose the model.
    pub fn hull(&self) -> &[DVec3] {
        &self.bounding_points
    }

    /// The camera that the options ask for. By default it shows the whole model.
    pub fn camera(&self, options: &Options, aspect: f64) -> Camera {
        match self.camera_index(options) {
            Some(index) => options.camera.applied_to(self.model.cameras[index].1),
            None => options.camera.camera(&self.model.scene, &self.bounding_points, aspect),
        }
    }

    /// The index of the file's own camera that `--camera` selects.
    pub fn camera_index(&self, options: &Options) -> Option<usize> {
        let names = self.model.cameras.iter().map(|(name, _)| name.as_str());
        find_by_name_or_number(names.collect(), options.camera.from_file.as_ref()?)
    }

    /// Widens the field of view of `camera`, if that is needed to show all of the model.
    pub fn widened_to_fit(&self, mut camera: Camera, aspect: f64) -> Camera {
        const MARGIN: f64 = 1.04;
        let to_view = camera.basis().transpose();
        if let Projection::Perspective { fov } = &mut camera.projection {
            for point in &self.bounding_points {
                let in_view = to_view * (*point - camera.eye);
                let slope = (in_view.x.abs() / aspect).max(in_view.y.abs()) * MARGIN / -in_view.z;
                *fov = fov.max((2.0 * libm::atan(slope).to_degrees()).ceil());
            }
        }
        camera
    }

    /// Whether the model is the quad with which a shader covers the whole screen.
    pub fn is_screen_quad(&self, options: &Options) -> bool {
        self.source == Source::QUAD && options.shaders.are_given() && options.camera.eye.is_none()
    }

    /// The index of the animation clip that `--clip` selects, by name or by a number that counts
    /// from 1. Without the flag it is the first clip.
    pub fn clip_index(&self, options: &Options) -> Option<usize> {
        let clips = self.model.scene.clips();
        let Some(wanted) = &options.clip else {
            return if clips.is_empty() { None } else { Some(0) };
        };
        find_by_name_or_number(clips.iter().map(|clip| clip.name()).collect(), wanted)
    }

    /// Whether the picture depends on the time.
    pub fn is_timed(&self, options: &Options) -> bool {
        !self.model.scene.clips().is_empty() || options.lights.is_some_and(|count| count > 0)
    }

    /// Moves the scene and its lights to the time in the options. If the options give neither a
    /// time nor a clip, the scene takes its rest pose.
    pub fn pose(&mut self, options: &Options) {
        let clip = self.clip_index(options).unwrap_or(0);
        if clip != self.clip {
            self.clip = clip;
            self.model.scene.animate(REST_POSE, 0.0);
            self.pose_time = None;
            self.compute_bounding_points();
        }
        let seconds = options.time.unwrap_or(0.0);
        let is_animated = options.time.is_some() || options.clip.is_some();
        let pose_time = is_animated.then_some(seconds);
        if pose_time != self.pose_time && !self.model.scene.clips().is_empty() {
            self.model.scene.animate(if is_animated { clip } else { REST_POSE }, seconds);
            self.pose_time = pose_time;
            self.info = OnceCell::new();
            if !self.frames_whole_clip {
                self.compute_bounding_points();
            }
        }
        let scene = &mut self.model.scene;
        let up = options.camera.up.unwrap_or(scene.up);
        scene.lights = moving_lights(options.lights.unwrap_or(0), scene.loose_bounds(), up, seconds);
    }

    /// Makes the camera leave room for the whole animation, from now on. Returns whether that is a change.
    pub fn frame_whole_clip(&mut self) -> bool {
        if self.frames_whole_clip || self.model.scene.clips().is_empty() {
            return false;
        }
        self.frames_whole_clip = true;
        self.compute_bounding_points();
        true
    }

    /// For a whole clip, this samples it at even intervals, and leaves the scene in its rest pose.
    fn compute_bounding_points(&mut self) {
        const INTERVALS: u32 = 8;
        let scene = &mut self.model.scene;
        self.bounding_points.clear();
        if self.frames_whole_clip
            && let Some(duration) = scene.clips().get(self.clip).map(|clip| clip.duration())
        {
            for sample in 0..=INTERVALS {
                scene.animate(self.clip, duration * f64::from(sample) / f64::from(INTERVALS));
                self.bounding_points
                    .extend(scene.hull_points().into_iter().filter(|point| point.is_finite()));
            }
            scene.animate(REST_POSE, 0.0);
            self.pose_time = None;
        }
        self.bounding_points.extend(scene.hull_points());
        scene.loose_bounds = Some(Bounds::around(self.bounding_points.iter().copied()));
    }
}

/// Finds `wanted` among `names`, ignoring case. It may also be a number that counts from 1.
fn find_by_name_or_number(names: Vec<&str>, wanted: &str) -> Option<usize> {
    if let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(wanted)) {
        return Some(index);
    }
    let number: usize = wanted.parse().ok()?;
    (1..=names.len()).contains(&number).then(|| number - 1)
}

/// Makes `texture` the base colour of the whole model, in place of its own textures and colours.
fn replace_textures(model: &mut Model, texture: Texture) {
    let texture = Arc::new(texture);
    for material in &mut model.scene.materials {
        *material = Material {
            color: Vec4::ONE,
            texture: Some(Arc::clone(&texture)),
            specular: material.specular,
            shininess: material.shininess,
            is_single_sided: material.is_single_sided,
            ..Material::default()
        };
    }
    let mut has_uvs = false;
    for instance in &mut model.scene.instances {
        has_uvs |= instance.mesh.clusters.iter().any(|cluster| !cluster.uvs.is_empty());
        // `make_mut` copies a mesh that is shared, so call it only if there are colours to remove.
        if instance.mesh.clusters.iter().any(|cluster| !cluster.colors.is_empty()) {
            for cluster in &mut Arc::make_mut(&mut instance.mesh).clusters {
                cluster.colors = Box::default();
            }
        }
    }
    if !has_uvs {
        let warning = "--texture: the model has no texture coordinates, so it is drawn in a single colour";
        model.warnings.push(warning.to_owned());
    }
}
