//! What is looked at: a model, and where it came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec4};

use crate::import::{LoadError, Model};
use crate::options::Options;
use crate::printable::printable;
use crate::scene::{Camera, Material, Texture};

/// A MODEL on the command line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    Stdin,
    Builtin(&'static str),
}

impl Source {
    /// What is shown when no model is named.
    pub const WELCOME: Self = Self::Builtin("knot");

    /// A file of that name comes before a built-in scene.
    pub fn new(argument: &Path) -> Self {
        match Model::builtin_names().find(|name| argument == Path::new(name)) {
            _ if argument == Path::new("-") => Self::Stdin,
            Some(name) if !argument.is_file() => Self::Builtin(name),
            _ => Self::File(argument.to_owned()),
        }
    }

    /// A short name that is safe to print.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => printable(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy()),
            Self::Stdin => "stdin".to_owned(),
            Self::Builtin(name) => (*name).to_owned(),
        }
    }

    pub fn load(&self) -> Result<Model, LoadError> {
        match self {
            Self::File(path) => Model::open(path).map_err(|mut error| {
                if path.extension().is_none() && !path.exists() {
                    let names: Vec<&str> = Model::builtin_names().collect();
                    error.cause += &format!("; the built-in scenes are {}", names.join(", "));
                }
                error
            }),
            Self::Stdin => Model::from_stdin(&Default::default()),
            Self::Builtin(name) => Model::builtin(name).map_or_else(|| Model::open(name), Ok),
        }
    }
}

/// A loaded model, ready to be framed.
pub(crate) struct Subject {
    pub name: String,
    pub model: Model,
    outline: Vec<DVec3>,
}

impl Subject {
    pub fn load(source: &Source, options: &Options) -> Result<Self, LoadError> {
        let mut model = source.load()?;
        if let Some(path) = &options.texture {
            retexture(&mut model, Texture::open(path)?);
        }
        Ok(Self::new(source.name(), model))
    }

    pub fn new(name: String, model: Model) -> Self {
        Self { name, outline: model.scene.outline(), model }
    }

    pub fn camera(&self, options: &Options, aspect: f64) -> Camera {
        options.lens.camera(&self.model.scene, &self.outline, aspect)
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
