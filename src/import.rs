//! From the bytes of a file to a scene, with warnings for what had to be left out.

mod assets;
mod builtin;
mod error;
mod images;
mod limits;
mod loader;
mod mtl;
mod number;
mod obj;
mod polygon;
mod recenter;
mod text;

use std::path::Path;

use assets::Assets;
pub(crate) use error::io_cause;
pub use error::{LoadError, LoadErrorKind};
use loader::Loader;

use crate::scene::{Scene, Texture};

/// A scene as it was read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// What there is to draw.
    pub scene: Scene,
    /// What was wrong with the file but did not prevent a picture. Safe to print.
    pub warnings: Vec<String>,
    /// How many distinct images were loaded.
    pub textures: usize,
}

impl Model {
    /// Reads a model file, and the materials and textures that it names.
    ///
    /// # Errors
    /// If the file cannot be read, or holds nothing that can be drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let loader = Loader::new(&path.to_string_lossy(), Assets::beside(path));
        let bytes = loader.read(path)?;
        read(loader, bytes)
    }

    /// Reads a model from memory. `name` appears in messages. No other file is read.
    ///
    /// # Errors
    /// If the bytes hold nothing that can be drawn.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, LoadError> {
        read(Loader::new(name, Assets::Embedded(&[])), bytes.into())
    }

    /// Reads a model from standard input. Files that it names are looked for in the current folder.
    pub(crate) fn from_stdin() -> Result<Self, LoadError> {
        let loader = Loader::new("<stdin>", Assets::beside(Path::new("")));
        let bytes = loader.read_all(std::io::stdin().lock(), 0)?;
        read(loader, bytes)
    }
}

fn read(mut loader: Loader, bytes: Vec<u8>) -> Result<Model, LoadError> {
    let scene = obj::read(&mut loader, text::decode(bytes))?;
    loader.finish(scene)
}

impl Texture {
    /// Reads a PNG, JPEG, TGA or BMP image.
    ///
    /// # Errors
    /// If the file cannot be read or decoded, or is too large.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let loader = Loader::new(&path.to_string_lossy(), Assets::Embedded(&[]));
        let decoded = images::decode(&loader.read(path)?, path);
        decoded.map_err(|cause| loader.error(LoadErrorKind::Malformed, cause))
    }
}
