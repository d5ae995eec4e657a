//! Where a model comes from.

use std::io;
use std::path::{Path, PathBuf};

use super::demos::DEMOS;
use crate::import::{LoadError, Model, Progress, has_model_extension};
use crate::printable::printable;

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
    /// What a shader draws when no model is named.
    pub const QUAD: Self = Self::Builtin("quad");

    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        Model::builtin_names().chain(DEMOS.iter().map(|demo| demo.name))
    }

    /// A file of that name comes before a built-in scene.
    pub fn new(argument: &Path) -> Self {
        match Self::builtin_names().find(|name| argument == Path::new(name)) {
            _ if argument == Path::new("-") => Self::Stdin,
            Some(name) if !argument.is_file() => Self::Builtin(name),
            _ => Self::File(argument.to_owned()),
        }
    }

    /// The models in a folder and the folders within it, by name; anything else as it is.
    pub fn expanded(&self) -> io::Result<Vec<Self>> {
        let (mut models, mut folders) = match self {
            Self::File(path) if path.is_dir() => (Vec::new(), vec![path.clone()]),
            other => return Ok(vec![other.clone()]),
        };
        while let Some(folder) = folders.pop() {
            // A folder that cannot be read matters only if it is the one that was named.
            let entries = match folder.read_dir() {
                Err(error) if *self == Self::File(folder) => return Err(error),
                entries => entries.into_iter().flatten().flatten(),
            };
            for entry in entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
                // Links to folders are not followed, since they can lead in a circle.
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(entry.path());
                } else if has_model_extension(&entry.path()) && entry.path().is_file() {
                    models.push(entry.path());
                }
            }
        }
        if models.is_empty() {
            return Err(io::Error::other("the folder has no .obj, .stl, .ply, .gltf or .glb file"));
        }
        models.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
        Ok(models.into_iter().map(Self::File).collect())
    }

    pub fn path(&self) -> Option<PathBuf> {
        if let Self::File(path) = self { Some(path.clone()) } else { None }
    }

    /// As it would be typed.
    pub fn argument(&self) -> String {
        match self {
            Self::File(path) => printable(&path.to_string_lossy()),
            Self::Stdin => "-".to_owned(),
            Self::Builtin(name) => (*name).to_owned(),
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

    /// The flags that a built-in scene starts with.
    pub fn flags(&self) -> &'static str {
        DEMOS.iter().find(|demo| *self == Self::Builtin(demo.name)).map_or("", |demo| demo.flags)
    }

    pub fn load(&self, progress: &Progress) -> Result<Model, LoadError> {
        match self {
            Self::File(path) => Model::open_watched(path, progress).map_err(|mut error| {
                if path.extension().is_none() && !path.exists() {
                    error.cause += &format!(
                        "; the built-in scenes are {}",
                        Self::builtin_names().collect::<Vec<_>>().join(", ")
                    );
                }
                error
            }),
            Self::Stdin => Model::from_stdin(progress),
            Self::Builtin(name) => match DEMOS.iter().find(|demo| demo.name == *name) {
                Some(demo) => Ok(Model { scene: (demo.build)(), ..Model::default() }),
                None => Model::builtin(name).map_or_else(|| Model::open(name), Ok),
            },
        }
    }
}

/// A key by which `part2` comes before `Part10`.
fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let name = name.to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec())).collect()
}
