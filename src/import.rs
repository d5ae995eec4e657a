//! From the bytes of a file to a scene, with warnings for what had to be left out.

mod assets;
mod builtin;
mod colors;
mod error;
mod format;
#[cfg(feature = "formats")]
mod gltf;
mod images;
#[cfg(feature = "cli")]
mod info;
mod limits;
mod loader;
mod mtl;
mod number;
mod obj;
#[cfg(feature = "formats")]
mod ply;
mod polygon;
mod progress;
mod recenter;
#[cfg(feature = "formats")]
mod stl;
mod text;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use assets::Assets;
pub(crate) use error::io_cause;
pub use error::{LoadError, LoadErrorKind};
pub(crate) use format::has_model_extension;
#[cfg(feature = "cli")]
pub(crate) use info::{ModelInfo, rounded};
use loader::Loader;
pub(crate) use progress::Progress;

use crate::scene::{Scene, Texture};

/// A scene as it was read from an OBJ, STL, PLY or glTF file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// What there is to draw.
    pub scene: Scene,
    /// What was wrong with the file but did not prevent a picture. Safe to print.
    pub warnings: Vec<String>,
    /// How many distinct images were loaded.
    pub textures: usize,
    /// The other files that were read: materials, textures and buffers.
    pub files: Vec<PathBuf>,
}

impl Model {
    /// Reads a model file, and the materials and textures that it names. The format is told by the
    /// content, and the file may be compressed with gzip.
    ///
    /// # Errors
    /// If the file cannot be read, or holds nothing that can be drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::open_watched(path.as_ref(), &Progress::default())
    }

    pub(crate) fn open_watched(path: &Path, progress: &Progress) -> Result<Self, LoadError> {
        let loader = Loader::new(&path.to_string_lossy(), Assets::beside(path), progress);
        let bytes = loader.read(path)?;
        format::read(loader, bytes)
    }

    /// Reads a model from memory. `name` appears in messages. No other file is read.
    ///
    /// # Errors
    /// If the bytes hold nothing that can be drawn.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, LoadError> {
        format::read(Loader::new(name, Assets::Embedded(&[]), &Progress::default()), bytes.into())
    }

    /// Reads a model from standard input. Files that it names are looked for in the current folder.
    pub(crate) fn from_stdin(progress: &Progress) -> Result<Self, LoadError> {
        let loader = Loader::new("<stdin>", Assets::beside(Path::new("")), progress);
        let bytes = loader.read_all(std::io::stdin().lock(), 0)?;
        format::read(loader, bytes)
    }
}

impl Texture {
    /// Reads a PNG, JPEG, TGA, BMP or Radiance HDR image.
    ///
    /// # Errors
    /// If the file cannot be read or decoded, or is too large.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let (path, progress) = (path.as_ref(), Progress::default());
        let loader = Loader::new(&path.to_string_lossy(), Assets::Embedded(&[]), &progress);
        let decoded = images::decode(&loader.read(path)?, path);
        decoded.map_err(|cause| loader.error(LoadErrorKind::Malformed, cause))
    }
}
