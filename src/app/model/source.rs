//! Where a model comes from: a file, standard input or a built-in scene.

use std::io;
use std::path::{Path, PathBuf};

use super::demos::DEMOS;
use crate::import::{LoadError, Model, Progress, has_model_extension};
use crate::printable::printable;

/// A MODEL argument of the command line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    Stdin,
    Builtin(&'static str),
}

impl Source {
    /// The scene that is shown when no model is named.
    pub const WELCOME: Self = Self::Builtin("knot");
    /// The scene that a shader draws when no model is named.
    pub const QUAD: Self = Self::Builtin("quad");

    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        Model::builtin_names().chain(DEMOS.iter().map(|demo| demo.name))
    }

    /// All the built-in scenes, starting with the one that welcomes the user.
    pub fn tour() -> Vec<Self> {
        Self::builtin_names().map(Self::Builtin).collect()
    }

    /// One line that says what a built-in scene shows.
    pub fn builtin_summary(name: &str) -> &'static str {
        match name {
            "knot" => "A trefoil knot with a colour at each vertex",
            "rocket" => "A rocket with several materials",
            "planet" => "A textured planet",
            "cube" => "A cube, whose twelve edges suit the line algorithms",
            _ => DEMOS.iter().find(|demo| demo.name == name).map_or("", |demo| demo.summary),
        }
    }

    /// Whether this is a built-in scene that places its own camera, but is meant to be seen whole.
    pub fn must_fit(&self) -> bool {
        DEMOS.iter().any(|demo| *self == Self::Builtin(demo.name) && demo.must_fit)
    }

    /// Interprets an argument. If a file has the name of a built-in scene, the file is used.
    pub fn new(argument: &Path) -> Self {
        if argument == Path::new("-") {
            return Self::Stdin;
        }
        match Self::builtin_names().find(|name| argument == Path::new(name)) {
            Some(name) if !argument.is_file() => Self::Builtin(name),
            _ => Self::File(argument.to_owned()),
        }
    }

    /// Expands a folder into the models in it and in its subfolders, sorted by name. Any other
    /// source is returned as it is.
    pub fn expanded(&self) -> io::Result<Vec<Self>> {
        let root = match self {
            Self::File(path) if path.is_dir() => path,
            other => return Ok(vec![other.clone()]),
        };
        let mut models = Vec::new();
        let mut folders = vec![root.clone()];
        while let Some(folder) = folders.pop() {
            let entries = match folder.read_dir() {
                Ok(entries) => entries,
                Err(error) if folder == *root => return Err(error),
                // A subfolder that cannot be read is skipped.
                Err(_) => continue,
            };
            for entry in entries.flatten() {
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                if is_hidden {
                    continue;
                }
                let path = entry.path();
                // Links to folders are not followed, since they can lead in a circle.
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(path);
                } else if has_model_extension(&path) && path.is_file() {
                    models.push(path);
                }
            }
        }
        if models.is_empty() {
            return Err(io::Error::other(
                "the folder has no .obj, .stl, .ply, .off, .3mf, .gltf or .glb file",
            ));
        }
        models.sort_by_cached_key(|path| natural_sort_key(&path.to_string_lossy()));
        Ok(models.into_iter().map(Self::File).collect())
    }

    pub fn path(&self) -> Option<PathBuf> {
        match self {
            Self::File(path) => Some(path.clone()),
            _ => None,
        }
    }

    /// The source as it would be typed on the command line.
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

    /// The flags that it starts with in the viewer. The quad switches anti-aliasing off for the sake of a
    /// full-screen shader, and without one it has edges to smooth like any other scene.
    pub fn viewer_flags(&self, has_shaders: bool) -> &'static str {
        if *self == Self::QUAD && !has_shaders { "" } else { self.flags() }
    }

    pub fn load(&self, progress: &Progress) -> Result<Model, LoadError> {
        match self {
            Self::File(path) => load_file(path, progress),
            Self::Stdin => Model::from_stdin(progress),
            Self::Builtin(name) => {
                if let Some(demo) = DEMOS.iter().find(|demo| demo.name == *name) {
                    Ok(Model { scene: (demo.build)(), ..Model::default() })
                } else if let Some(model) = Model::builtin(name) {
                    Ok(model)
                } else {
                    Model::open(name)
                }
            }
        }
    }
}

fn load_file(path: &Path, progress: &Progress) -> Result<Model, LoadError> {
    let mut result = Model::open_with_progress(path, progress);
    // A missing file without an extension is probably the misspelt name of a built-in scene.
    if let Err(error) = &mut result
        && path.extension().is_none()
        && !path.exists()
    {
        let names: Vec<&str> = Source::builtin_names().collect();
        error.cause += &format!("; the built-in scenes are {}", names.join(", "));
    }
    result
}

/// A sort key that ignores case and compares numbers by value, so that `part2` comes before `Part10`.
fn natural_sort_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let name = name.to_lowercase();
    let mut key = Vec::new();
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        // A shorter number is a smaller one, and all numbers come before text.
        let rank = if run[0].is_ascii_digit() { run.len() } else { usize::MAX };
        key.push((rank, run.to_vec()));
    }
    key
}
