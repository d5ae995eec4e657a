//! What is looked at: a loaded model, posed for a moment in time.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use glam::{DVec3, Vec4};

use super::Source;
use super::demos::wandering_lights;
use crate::import::ModelInfo;
use crate::import::{Model, Progress};
use crate::options::Options;
use crate::scene::{Bounds, Camera, Material, Texture};

pub(crate) struct LoadedModel {
    pub source: Source,
    pub model: Model,
    /// Points around the scene in all the poses of its clip.
    outline: Vec<DVec3>,
    /// The clip that the outline is for, and the time that the scene is posed at.
    clip: usize,
    seconds: Option<f64>,
    facts: OnceCell<ModelInfo>,
}

impl LoadedModel {
    pub fn load(source: &Source, options: &Options, progress: &Progress) -> Result<Self> {
        let mut model = source.load(progress)?;
        if let Some(path) = &options.texture {
            retexture(&mut model, Texture::open(path)?);
        }
        let mut subject = Self::new(source.clone(), model);
        if let Some(name) = options.clip.as_ref().filter(|_| subject.clip_index(options).is_none()) {
            let names: Vec<&str> = subject.model.scene.clips().iter().map(|clip| clip.name()).collect();
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            bail!(
                "{}: there is no clip `{}`; it has {known}",
                source.argument(),
                crate::printable::printable(name)
            );
        }
        subject.pose(options);
        Ok(subject)
    }

    pub fn new(source: Source, model: Model) -> Self {
        let mut subject =
            Self { source, model, outline: Vec::new(), clip: 0, seconds: None, facts: OnceCell::new() };
        subject.trace_outline();
        subject
    }

    /// The files whose change calls for a reload.
    pub fn files(&self, options: &Options) -> Vec<PathBuf> {
        self.model.files.iter().chain(&options.texture).cloned().collect()
    }

    pub fn facts(&self) -> &ModelInfo {
        self.facts.get_or_init(|| ModelInfo::of(&self.model))
    }

    pub fn camera(&self, options: &Options, aspect: f64) -> Camera {
        options.lens.camera(&self.model.scene, &self.outline, aspect)
    }

    /// Whether it is the quad that a shader paints the screen with.
    pub fn is_screen(&self, options: &Options) -> bool {
        self.source == Source::QUAD && options.shaders.are_given() && options.lens.eye.is_none()
    }

    /// The clip that `--clip` names, or counts from 1.
    pub fn clip_index(&self, options: &Options) -> Option<usize> {
        let clips = self.model.scene.clips();
        let wanted = options.clip.as_deref().unwrap_or("1");
        let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < clips.len());
        clips
            .iter()
            .position(|clip| options.clip.is_some() && clip.name().eq_ignore_ascii_case(wanted))
            .or_else(numbered)
    }

    /// Whether the picture depends on the time.
    pub fn is_timed(&self, options: &Options) -> bool {
        !self.model.scene.clips().is_empty() || options.lights.is_some_and(|count| count > 0)
    }

    /// Moves the scene and its lights to the options' time. Without a time or a clip it is at rest.
    pub fn pose(&mut self, options: &Options) {
        let clip = self.clip_index(options).unwrap_or(0);
        let seconds = options.time.or(options.clip.as_ref().map(|_| 0.0));
        if clip != self.clip {
            self.clip = clip;
            self.trace_outline();
        }
        if seconds != self.seconds && !self.model.scene.clips().is_empty() {
            self.model.scene.animate(seconds.map_or(usize::MAX, |_| clip), seconds.unwrap_or(0.0));
            (self.seconds, self.facts) = (seconds, OnceCell::new());
        }
        let scene = &mut self.model.scene;
        let up = options.lens.up.unwrap_or(scene.up);
        scene.lights =
            wandering_lights(options.lights.unwrap_or(0), scene.extent(), up, seconds.unwrap_or(0.0));
    }

    /// Leaves the scene at rest.
    fn trace_outline(&mut self) {
        const POSES: u32 = 8;
        let scene = &mut self.model.scene;
        self.outline.clear();
        if let Some(duration) = scene.clips().get(self.clip).map(|clip| clip.duration()) {
            for pose in 0..=POSES {
                scene.animate(self.clip, duration * f64::from(pose) / f64::from(POSES));
                self.outline.extend(scene.outline().into_iter().filter(|point| point.is_finite()));
            }
            scene.animate(usize::MAX, 0.0);
        }
        self.outline.extend(scene.outline());
        (scene.extent, self.seconds) = (Some(Bounds::around(self.outline.iter().copied())), None);
    }
}

/// Makes `texture` the base colour of everything.
fn retexture(model: &mut Model, texture: Texture) {
    let texture = Some(Arc::new(texture));
    for material in &mut model.scene.materials {
        let (specular, shininess) = (material.specular, material.shininess);
        *material = Material {
            color: Vec4::ONE,
            texture: texture.clone(),
            specular,
            shininess,
            ..Material::default()
        };
    }
    let mut has_uvs = false;
    for instance in &mut model.scene.instances {
        has_uvs |= instance.mesh.clusters.iter().any(|cluster| !cluster.uvs.is_empty());
        if instance.mesh.clusters.iter().any(|cluster| !cluster.colors.is_empty()) {
            Arc::make_mut(&mut instance.mesh)
                .clusters
                .iter_mut()
                .for_each(|cluster| cluster.colors = Box::default());
        }
    }
    if !has_uvs {
        model
            .warnings
            .push("--texture: the model has no texture coordinates, so it gets one colour".to_owned());
    }
}
