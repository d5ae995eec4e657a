//! The models that are built into the program. `models/generate.rs` makes their files.

use super::assets::Assets;
use super::loader::Loader;
use super::{Model, Progress, obj};

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../models/", $name)))),*]
    };
}

const FILES: &[(&str, &[u8])] = embed!(
    "knot.obj",
    "knot.mtl",
    "rocket.obj",
    "rocket.mtl",
    "planet.obj",
    "planet.mtl",
    "planet.png",
    "cube.obj"
);

impl Model {
    /// The names of the built-in models.
    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        FILES.iter().filter_map(|(file, _)| file.strip_suffix(".obj"))
    }

    /// Loads the built-in model with this name, or returns `None` if there is none.
    /// [`Self::builtin_names`] lists the names.
    pub fn builtin(name: &str) -> Option<Self> {
        let (_, bytes) = FILES.iter().find(|(file, _)| file.strip_suffix(".obj") == Some(name))?;
        let progress = Progress::default();
        let mut loader = Loader::new(name, Assets::Embedded(FILES), &progress);
        obj::read(&mut loader, bytes.to_vec()).and_then(|scene| loader.finish(scene)).ok()
    }
}
