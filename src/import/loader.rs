//! The state that the readers of all formats share while one file is being loaded: its name, its
//! warnings, and the textures that have been decoded so far.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::assets::{Assets, NOT_FOUND};
#[cfg(feature = "formats")]
use super::error::ParseError;
use super::error::{io_cause, location};
use super::progress::{Phase, Progress};
use super::{LoadError, LoadErrorKind, Model, images, limits};
use crate::memory::ask_for_huge_pages;
use crate::printable::{printable, with_commas};
use crate::scene::material::DataTextureCache;
use crate::scene::{Camera, Geometry, Instance, Mesh, Scene, Texture, Topology};

/// The problems of one kind: a description of the first, and a count of all of them.
#[derive(Clone, Debug)]
struct Diagnostic {
    kind: &'static str,
    line: Option<usize>,
    cause: String,
    count: u64,
}

/// The problems found in a file, grouped by kind so that a million bad faces give only one warning.
#[derive(Clone, Debug, Default)]
pub(super) struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Records a problem. `kind` is a plural noun such as "faces". `cause` is called only for the
    /// first problem of each kind.
    pub fn add(&mut self, kind: &'static str, line: Option<usize>, cause: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|problem| problem.kind == kind) {
            Some(problem) => problem.count += 1,
            None => self.0.push(Diagnostic { kind, line, cause: cause(), count: 1 }),
        }
    }

    /// Adds the problems from a later part of the same file.
    pub fn merge(&mut self, later: Self) {
        for problem in later.0 {
            match self.0.iter_mut().find(|known| known.kind == problem.kind) {
                Some(known) => known.count += problem.count,
                None => self.0.push(problem),
            }
        }
    }

    /// One message for each kind of problem.
    pub fn warnings(&self, file: &str) -> impl Iterator<Item = String> {
        self.0.iter().map(move |problem| {
            let others = match problem.count {
                1 => String::new(),
                count => {
                    format!("; this is the first of {} {} with problems", with_commas(count), problem.kind)
                }
            };
            format!("{}: {}{others}", location(file, problem.line), printable(&problem.cause))
        })
    }
}

/// An image to decode: the one in `bytes` or, if that is `None`, the one in the file at `path`.
pub(super) struct ImageSource<'a> {
    pub path: PathBuf,
    pub bytes: Option<Cow<'a, [u8]>>,
}

/// The state of one load.
pub(super) struct Loader<'a> {
    pub progress: &'a Progress,
    pub name: String,
    pub assets: Assets,
    /// Problems in the geometry. If nothing is left to draw, the first of them becomes the error.
    pub diagnostics: Diagnostics,
    pub warnings: Vec<String>,
    pub data_textures: DataTextureCache,
    pub cameras: Vec<(String, Camera)>,
    files: Vec<PathBuf>,
    /// The textures, by the file that they came from. `None` marks a file that could not be
    /// decoded.
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
    /// The results of [`Self::decode_textures`] that no material has asked for yet.
    decoded_ahead: HashMap<PathBuf, Result<Texture, String>>,
}

impl<'a> Loader<'a> {
    pub fn new(name: &str, assets: Assets, progress: &'a Progress) -> Self {
        Self {
            progress,
            files: Vec::new(),
            name: name.to_owned(),
            assets,
            diagnostics: Diagnostics::default(),
            warnings: Vec::new(),
            data_textures: DataTextureCache::default(),
            cameras: Vec::new(),
            textures: HashMap::new(),
            decoded_ahead: HashMap::new(),
        }
    }

    pub fn error(&self, kind: LoadErrorKind, cause: impl Into<String>) -> LoadError {
        LoadError { kind, file: self.name.clone(), line: None, cause: cause.into() }
    }

    #[cfg(feature = "formats")]
    pub fn malformed(&self, error: ParseError) -> LoadError {
        self.error(LoadErrorKind::Malformed, error.cause).at(error.line)
    }

    /// Fails if the load has been cancelled.
    pub fn check_cancelled(&self) -> Result<(), LoadError> {
        if self.progress.is_cancelled() {
            Err(self.error(LoadErrorKind::Cancelled, "loading was cancelled"))
        } else {
            Ok(())
        }
    }

    /// Call this for each item in a loop. Once in every `interval` items, it reports progress and
    /// checks for cancellation. `bytes` is the approximate size of one item.
    #[inline]
    #[cfg(feature = "formats")]
    pub fn report_every(&self, number: usize, interval: usize, bytes: usize) -> Result<(), LoadError> {
        if !number.is_multiple_of(interval) {
            return Ok(());
        }
        self.progress.add(interval * bytes);
        self.check_cancelled()
    }

    pub fn warn(&mut self, line: Option<usize>, cause: &str) {
        self.warn_in(&self.name.clone(), line, cause);
    }

    /// Adds a warning about `file`, unless it is a duplicate or there are already too many.
    fn warn_in(&mut self, file: &str, line: Option<usize>, cause: &str) {
        const MAX_WARNINGS: usize = 100;
        let warning = format!("{}: {}", location(file, line), printable(cause));
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn io_error(&self, error: &std::io::Error) -> LoadError {
        self.error(LoadErrorKind::Io(error.kind()), io_cause(error))
    }

    /// Reads a file that the user named, which may also be a pipe.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let file = File::open(path).map_err(|error| self.io_error(&error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        self.read_all(file, size)
    }

    /// Reads everything from `reader`, in steps so that progress can be shown. `expected_size` is 0
    /// if it is unknown.
    pub fn read_all(&self, mut reader: impl Read, expected_size: u64) -> Result<Vec<u8>, LoadError> {
        let too_large = || {
            let cause = format!("the file is larger than the limit of {} GiB", limits::FILE_BYTES >> 30);
            self.error(LoadErrorKind::TooLarge, cause)
        };
        let mut bytes = Vec::new();
        if expected_size > limits::FILE_BYTES {
            return Err(too_large());
        }
        bytes.try_reserve_exact(expected_size as usize).map_err(|error| self.io_error(&error.into()))?;
        ask_for_huge_pages(&mut bytes);
        self.progress.begin(Phase::Reading, expected_size as usize);
        loop {
            let read = reader.by_ref().take(1 << 24).read_to_end(&mut bytes);
            match read.map_err(|error| self.io_error(&error))? {
                0 => return Ok(bytes),
                _ if bytes.len() as u64 > limits::FILE_BYTES => return Err(too_large()),
                count => self.progress.add(count),
            }
            self.check_cancelled()?;
        }
    }

    /// Fails if `count` exceeds the limit on primitives.
    pub fn check_primitive_count(&self, count: u64) -> Result<(), LoadError> {
        if count <= limits::PRIMITIVES {
            return Ok(());
        }
        let count = with_commas(count);
        let limit = with_commas(limits::PRIMITIVES);
        let cause =
            format!("the model has at least {count} primitives or vertices, and the limit is {limit}");
        Err(self.error(LoadErrorKind::TooLarge, cause))
    }

    /// Reads a file that [`Assets::find`] found.
    pub fn read_asset(&mut self, path: &Path) -> Result<Cow<'static, [u8]>, String> {
        self.note_file(path);
        self.assets.read(path)
    }

    /// Adds a file to those that the model depends on.
    fn note_file(&mut self, path: &Path) {
        if matches!(self.assets, Assets::Folder(_)) {
            self.files.push(path.to_owned());
        }
    }

    /// Decodes the texture in `bytes` or, if that is `None`, in the file at `path`. The result is
    /// cached under `path`. A texture that cannot be decoded gives an error the first time and
    /// `Ok(None)` after that, so that it is reported only once.
    pub fn texture(&mut self, path: &Path, bytes: Option<&[u8]>) -> Result<Option<Arc<Texture>>, String> {
        if let Some(known) = self.textures.get(path) {
            return Ok(known.clone());
        }
        let decoded = match self.decoded_ahead.remove(path) {
            Some(decoded) => decoded,
            None => {
                if bytes.is_none() {
                    self.note_file(path);
                }
                self.decode_image(path, bytes)
            }
        };
        let decoded = decoded.map(Arc::new);
        self.textures.insert(path.to_owned(), decoded.clone().ok());
        decoded.map(Some)
    }

    /// Decodes several images in parallel. [`Self::texture`] then returns the results, with any
    /// errors, when it is asked for the same paths.
    pub fn decode_textures(&mut self, mut sources: Vec<ImageSource>) {
        let mut seen = HashSet::new();
        sources.retain(|source| !self.has_decoded(&source.path) && seen.insert(source.path.clone()));
        if sources.is_empty() {
            return;
        }
        for source in sources.iter().filter(|source| source.bytes.is_none()) {
            self.note_file(&source.path);
        }
        self.progress.begin(Phase::Decoding, sources.len());
        let decode = |source: ImageSource| {
            let decoded = self.decode_image(&source.path, source.bytes.as_deref());
            self.progress.add(1);
            (source.path, decoded)
        };
        // Each image is a task of its own, because their sizes differ greatly.
        let decoded: Vec<_> = sources.into_par_iter().with_max_len(1).map(decode).collect();
        self.decoded_ahead.extend(decoded);
    }

    /// Whether [`Self::texture`] can answer for `path` without decoding anything.
    pub fn has_decoded(&self, path: &Path) -> bool {
        self.textures.contains_key(path) || self.decoded_ahead.contains_key(path)
    }

    fn decode_image(&self, path: &Path, bytes: Option<&[u8]>) -> Result<Texture, String> {
        self.check_cancelled().map_err(|error| error.cause)?;
        match bytes {
            Some(bytes) => images::decode(bytes, path),
            None => images::decode(&self.assets.read(path)?, path),
        }
    }

    /// Decodes the textures with these names in parallel, ready for [`Self::named_texture`]. Each
    /// name comes with the file that contains it, if that is not the model itself.
    pub fn decode_named_textures<'n>(&mut self, names: impl Iterator<Item = (&'n str, Option<&'n Path>)>) {
        let paths = names.filter_map(|(name, named_in)| self.find_texture(name, named_in));
        self.decode_textures(paths.map(|path| ImageSource { path, bytes: None }).collect());
    }

    fn find_texture(&self, name: &str, named_in: Option<&Path>) -> Option<PathBuf> {
        let find = |name: &str| self.assets.find(name, named_in);
        find(name).or_else(|| find(super::text::bare_name(name)))
    }

    /// Finds and loads the texture called `name`, or warns if that fails. The name is on `line` of
    /// the file `named_in`, or of the model itself if that is `None`.
    pub fn named_texture(
        &mut self,
        name: &str,
        named_in: Option<&Path>,
        line: Option<usize>,
    ) -> Option<Arc<Texture>> {
        let path = self.find_texture(name, named_in).ok_or_else(|| NOT_FOUND.to_owned());
        path.and_then(|path| self.texture(&path, None)).unwrap_or_else(|cause| {
            let file = named_in.map_or(self.name.clone(), file_name);
            self.warn_in(&file, line, &format!("cannot load the texture `{name}`: {cause}"));
            None
        })
    }

    /// Builds a mesh from `geometry`. Returns `None` if it has no valid primitives.
    pub fn build_mesh(&mut self, mut geometry: Geometry) -> Result<Option<Arc<Mesh>>, LoadError> {
        self.check_primitive_count(geometry.len() as u64)?;
        let dropped = geometry.remove_invalid();
        if dropped > 0 {
            let kind = match geometry.topology {
                Topology::Triangles => "triangle",
                Topology::Lines => "line",
                Topology::Points => "point",
            };
            let count = with_commas(dropped as u64);
            let plural = if dropped == 1 { "" } else { "s" };
            self.warn(None, &format!("skipped {count} {kind}{plural} with a missing or invalid vertex"));
        }
        self.check_cancelled()?;
        let progress = self.progress;
        progress.begin(Phase::Building, geometry.len());
        Ok((geometry.len() > 0).then(|| Arc::new(Mesh::build(geometry, &|done| progress.add(done)))))
    }

    /// Builds a mesh from `geometry` and adds it to `scene`. Its material numbers are indices into
    /// the scene's materials.
    pub fn add_instance(
        &mut self,
        scene: &mut Scene,
        geometry: Geometry,
        transform: DAffine3,
    ) -> Result<(), LoadError> {
        if let Some(mesh) = self.build_mesh(geometry)? {
            scene.instances.push(Instance { mesh, transform, first_material: 0 });
        }
        Ok(())
    }

    /// Completes the load. Fails if the scene has nothing to draw.
    pub fn finish(self, scene: Scene) -> Result<Model, LoadError> {
        if scene.instances.is_empty() {
            let first = self.diagnostics.0.iter().min_by_key(|problem| problem.line.unwrap_or(usize::MAX));
            return Err(match first {
                Some(problem) => {
                    let cause = format!("{}, so nothing is left to draw", problem.cause);
                    self.error(LoadErrorKind::Malformed, cause).at(problem.line)
                }
                None => self.error(
                    LoadErrorKind::Empty,
                    "there is nothing to draw, because the file has no faces, lines or points",
                ),
            });
        }
        Ok(Model {
            scene,
            warnings: self.diagnostics.warnings(&self.name).chain(self.warnings.iter().cloned()).collect(),
            textures: self.textures.values().flatten().count(),
            files: self.files,
            unit: None,
            cameras: self.cameras,
        })
    }
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
