//! Loads model files: turns their bytes into a scene, with warnings about anything left out.
//!
//! A load reads the file, detects its format, parses it into a [`Geometry`](crate::Geometry) and
//! materials, and builds the meshes. `stl.rs` is the simplest reader to start with.
//! `docs/formats.md` describes what users can expect.
//!
//! | File | Contents |
//! |---|---|
//! | `format.rs`, `unsupported.rs` | Detecting the format, and choosing a reader or explaining why there is none |
//! | `loader.rs` | The state that all readers share during a load |
//! | `obj.rs`, `obj/`, `mtl.rs` | Wavefront OBJ and its material libraries |
//! | `stl.rs`, `stl/` | STL |
//! | `off.rs`, `off/` | OFF |
//! | `three_mf.rs`, `three_mf/` | 3MF |
//! | `ply.rs`, `ply/` | PLY |
//! | `gltf.rs`, `gltf/` | glTF and GLB |
//! | `text.rs`, `number.rs` | Encodings, lines, tokens and numbers in text formats |
//! | `polygon.rs`, `polygon_mesh.rs`, `primitive_colors.rs` | Triangulating polygons, and giving faces their own colours |
//! | `recenter.rs` | Keeping the precision of models that are far from the origin |
//! | `assets.rs`, `images.rs`, `images/`, `colors.rs` | Finding other files, and decoding textures and vertex colours |
//! | `panics.rs` | Turning a decoder's panic into an error |
//! | `error.rs`, `limits.rs`, `progress.rs` | Errors, size limits, and progress reports |
//! | `builtin.rs`, `info.rs` | The built-in models, and the measurements that `rastty info` prints |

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
mod off;
mod panics;
#[cfg(feature = "formats")]
mod ply;
mod polygon;
#[cfg(feature = "formats")]
mod polygon_mesh;
#[cfg(feature = "formats")]
mod primitive_colors;
mod progress;
mod recenter;
#[cfg(feature = "formats")]
mod stl;
mod text;
#[cfg(feature = "3mf")]
mod three_mf;
mod unsupported;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use assets::Assets;
#[cfg(feature = "cli")]
pub(crate) use error::io_cause;
pub use error::{LoadError, LoadErrorKind};
#[cfg(feature = "cli")]
pub(crate) use format::has_model_extension;
#[cfg(feature = "cli")]
pub(crate) use info::{ModelInfo, rounded};
use loader::Loader;
#[cfg(feature = "cli")]
pub(crate) use panics::set_panic_hook;
pub(crate) use progress::Progress;

use crate::scene::{Camera, Scene, Texture};

/// A scene that was loaded from a model file, with details of the load.
///
/// ```
/// use rastty::{Model, Topology};
///
/// let model = Model::from_bytes("triangle.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
/// assert_eq!(model.scene.count(Topology::Triangles), 1);
/// assert!(model.warnings.is_empty());
/// # Ok::<(), rastty::LoadError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// The meshes, materials and animations in the file.
    pub scene: Scene,
    /// Messages about problems that did not stop the file from loading. Control characters are
    /// escaped, so they are safe to print.
    pub warnings: Vec<String>,
    /// How many distinct images were loaded.
    pub textures: usize,
    /// The other files that were read: materials, textures and buffers.
    pub files: Vec<PathBuf>,
    /// The unit of length, such as "mm", if the file states one.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) unit: Option<&'static str>,
    /// The file's own cameras with their names, which are safe to print. They are placed as in the
    /// rest pose.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program uses a file's cameras"))]
    pub(crate) cameras: Vec<(String, Camera)>,
}

impl Model {
    /// Loads a model file, along with the materials and textures that it refers to. The format is
    /// detected from the file's contents, and the file may be compressed with gzip.
    ///
    /// # Errors
    /// Fails if the file cannot be read, is malformed, exceeds a size limit, or contains nothing to
    /// draw.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::open_with_progress(path.as_ref(), &Progress::default())
    }

    /// Like [`Self::open`], but another thread can follow or cancel the load through `progress`.
    pub(crate) fn open_with_progress(path: &Path, progress: &Progress) -> Result<Self, LoadError> {
        let loader = Loader::new(&path.to_string_lossy(), Assets::beside(path), progress);
        #[cfg(feature = "formats")]
        format::check_start(&loader, path)?;
        let bytes = loader.read(path)?;
        format::read(loader, bytes)
    }

    /// Loads a model from memory. `name` is the file name to use in messages. No other files are
    /// read, so external materials and textures are reported as missing.
    ///
    /// # Errors
    /// Fails if the data is malformed, exceeds a size limit, or contains nothing to draw.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, LoadError> {
        format::read(Loader::new(name, Assets::Embedded(&[]), &Progress::default()), bytes.into())
    }

    /// Reads a model from standard input. Files that it names are looked for in the current folder.
    #[cfg(feature = "cli")]
    pub(crate) fn from_stdin(progress: &Progress) -> Result<Self, LoadError> {
        let loader = Loader::new("<stdin>", Assets::beside(Path::new("")), progress);
        let bytes = loader.read_all(std::io::stdin().lock(), 0)?;
        format::read(loader, bytes)
    }
}

impl Texture {
    /// Reads a PNG, JPEG, TGA, BMP or Radiance HDR image. WebP, KTX2 and TIFF images can be read
    /// too, with the features `webp`, `ktx2` and `tiff`.
    ///
    /// # Errors
    /// Fails if the file cannot be read or decoded, or if the image is too large.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let progress = Progress::default();
        let loader = Loader::new(&path.to_string_lossy(), Assets::Embedded(&[]), &progress);
        let decoded = images::decode(&loader.read(path)?, path);
        decoded.map_err(|cause| loader.error(LoadErrorKind::Malformed, cause))
    }
}

/// Explains that `what` cannot be read, because its decoder is behind a cargo feature that is off.
fn missing_feature(what: &str, feature: &str) -> String {
    format!("rastty was built without its `{feature}` feature, so it cannot read {what}")
}
