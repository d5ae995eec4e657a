//! What the readers of all formats share while one file is loaded.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DAffine3;

use super::assets::Assets;
use super::error::{Malformed, io_cause, place};
use super::progress::{Phase, Progress};
use super::{LoadError, LoadErrorKind, Model, images, limits};
use crate::memory::ask_for_huge_pages;
use crate::printable::{grouped, printable};
use crate::scene::{Geometry, Instance, Mesh, Scene, Texture, Topology};

/// Faults of one kind: the first in full, and how many there were.
#[derive(Clone, Debug)]
struct Fault {
    kind: &'static str,
    line: Option<usize>,
    cause: String,
    count: u64,
}

/// What was skipped in a file. A million bad faces make one warning.
#[derive(Clone, Debug, Default)]
pub(super) struct Faults(Vec<Fault>);

impl Faults {
    /// Notes a fault. `kind` says, in the plural, what is skipped.
    pub fn add(&mut self, kind: &'static str, line: Option<usize>, cause: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|fault| fault.kind == kind) {
            Some(fault) => fault.count += 1,
            None => self.0.push(Fault { kind, line, cause: cause(), count: 1 }),
        }
    }

    pub fn merge(&mut self, later: Self) {
        for fault in later.0 {
            match self.0.iter_mut().find(|known| known.kind == fault.kind) {
                Some(known) => known.count += fault.count,
                None => self.0.push(fault),
            }
        }
    }

    pub fn warnings(&self, file: &str) -> impl Iterator<Item = String> {
        self.0.iter().map(move |fault| {
            let others = match fault.count {
                1 => String::new(),
                count => format!(" ({} such {})", grouped(count), fault.kind),
            };
            format!("{}: {}{others}", place(file, fault.line), printable(&fault.cause))
        })
    }
}

pub(super) struct Loader<'a> {
    pub progress: &'a Progress,
    pub name: String,
    pub assets: Assets,
    /// Faults in the geometry. The first is the error if nothing is left to draw.
    pub faults: Faults,
    pub warnings: Vec<String>,
    files: Vec<PathBuf>,
    /// By the file that they came from; `None` for one that could not be decoded.
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
}

impl<'a> Loader<'a> {
    pub fn new(name: &str, assets: Assets, progress: &'a Progress) -> Self {
        Self {
            progress,
            files: Vec::new(),
            name: name.to_owned(),
            assets,
            faults: Faults::default(),
            warnings: Vec::new(),
            textures: HashMap::new(),
        }
    }

    pub fn error(&self, kind: LoadErrorKind, cause: impl Into<String>) -> LoadError {
        LoadError { kind, file: self.name.clone(), line: None, cause: cause.into() }
    }

    pub fn malformed(&self, fault: Malformed) -> LoadError {
        self.error(LoadErrorKind::Malformed, fault.cause).at(fault.line)
    }

    /// Fails if the load has been called off.
    pub fn go_on(&self) -> Result<(), LoadError> {
        if self.progress.is_cancelled() {
            Err(self.error(LoadErrorKind::Cancelled, "cancelled"))
        } else {
            Ok(())
        }
    }

    /// In a loop over items of about `bytes` each: reports progress at every `interval`th.
    #[inline]
    pub fn report_every(&self, number: usize, interval: usize, bytes: usize) -> Result<(), LoadError> {
        if !number.is_multiple_of(interval) {
            return Ok(());
        }
        self.progress.add(interval * bytes);
        self.go_on()
    }

    pub fn warn(&mut self, line: Option<usize>, cause: &str) {
        self.warn_in(&self.name.clone(), line, cause);
    }

    /// Warns of a fault in a file that the model names.
    fn warn_in(&mut self, file: &str, line: Option<usize>, cause: &str) {
        const MOST_WARNINGS: usize = 100;
        let warning = format!("{}: {}", place(file, line), printable(cause));
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn io_error(&self, error: &std::io::Error) -> LoadError {
        self.error(LoadErrorKind::Io(error.kind()), io_cause(error))
    }

    /// Reads a file that the user named. It may be a pipe.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let file = File::open(path).map_err(|error| self.io_error(&error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        self.read_all(file, size)
    }

    pub fn read_all(&self, mut reader: impl Read, expected_size: u64) -> Result<Vec<u8>, LoadError> {
        let too_large = || {
            let cause = format!("larger than the limit of {} GiB", limits::FILE_BYTES >> 30);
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
            match reader
                .by_ref()
                .take(1 << 24)
                .read_to_end(&mut bytes)
                .map_err(|error| self.io_error(&error))?
            {
                0 => return Ok(bytes),
                _ if bytes.len() as u64 > limits::FILE_BYTES => return Err(too_large()),
                count => self.progress.add(count),
            }
            self.go_on()?;
        }
    }

    /// Refuses more primitives than the limit.
    pub fn allow_primitives(&self, count: u64) -> Result<(), LoadError> {
        if count <= limits::PRIMITIVES {
            return Ok(());
        }
        let (count, limit) = (grouped(count), grouped(limits::PRIMITIVES));
        let cause = format!("{count} primitives are more than the limit of {limit}");
        Err(self.error(LoadErrorKind::TooLarge, cause))
    }

    /// Reads a file that [`Assets::find`] found.
    pub fn read_asset(&mut self, path: &Path) -> Result<Cow<'static, [u8]>, String> {
        if matches!(self.assets, Assets::Folder(_)) {
            self.files.push(path.to_owned());
        }
        self.assets.read(path)
    }

    /// The texture in the file at `path` or, if they are given, in `bytes`. Each is decoded once,
    /// and says once why it cannot be.
    pub fn texture(&mut self, path: &Path, bytes: Option<&[u8]>) -> Result<Option<Arc<Texture>>, String> {
        if let Some(known) = self.textures.get(path) {
            return Ok(known.clone());
        }
        let bytes = bytes.map_or_else(|| self.read_asset(path), |bytes| Ok(bytes.into()));
        let decoded = bytes.and_then(|bytes| images::decode(&bytes, path)).map(Arc::new);
        self.textures.insert(path.to_owned(), decoded.clone().ok());
        decoded.map(Some)
    }

    /// The texture that a line of the model, or of the file `named_in`, names. Warns if there is none.
    pub fn named_texture(
        &mut self,
        name: &str,
        named_in: Option<&Path>,
        line: Option<usize>,
    ) -> Option<Arc<Texture>> {
        let find = |name: &str| self.assets.find(name, named_in);
        let path =
            find(name).or_else(|| find(super::text::bare_name(name))).ok_or_else(|| "not found".to_owned());
        path.and_then(|path| self.texture(&path, None)).unwrap_or_else(|cause| {
            let file = named_in.map_or(self.name.clone(), file_name);
            self.warn_in(&file, line, &format!("texture `{name}`: {cause}"));
            None
        })
    }

    /// Builds a mesh from `geometry`, unless nothing of it can be drawn.
    pub fn mesh(&mut self, mut geometry: Geometry) -> Result<Option<Arc<Mesh>>, LoadError> {
        self.allow_primitives(geometry.len() as u64)?;
        let dropped = geometry.drop_unusable();
        if dropped > 0 {
            let kind = match geometry.topology {
                Topology::Triangles => "triangles",
                Topology::Lines => "lines",
                Topology::Points => "points",
            };
            let count = grouped(dropped as u64);
            self.warn(None, &format!("{kind} left out for a missing or invalid vertex: {count}"));
        }
        self.go_on()?;
        let progress = self.progress;
        progress.begin(Phase::Building, geometry.len());
        Ok((geometry.len() > 0).then(|| Arc::new(Mesh::build(geometry, &|done| progress.add(done)))))
    }

    /// Adds `geometry` to `scene`, with the scene's materials as they are numbered.
    pub fn place(
        &mut self,
        scene: &mut Scene,
        geometry: Geometry,
        transform: DAffine3,
    ) -> Result<(), LoadError> {
        let mesh = self.mesh(geometry)?;
        scene.instances.extend(mesh.map(|mesh| Instance { mesh, transform, first_material: 0 }));
        Ok(())
    }

    pub fn finish(self, scene: Scene) -> Result<Model, LoadError> {
        if scene.instances.is_empty() {
            let first = self.faults.0.iter().min_by_key(|fault| fault.line.unwrap_or(usize::MAX));
            return Err(match first {
                Some(fault) => LoadError {
                    line: fault.line,
                    ..self
                        .error(LoadErrorKind::Malformed, format!("{}; nothing is left to draw", fault.cause))
                },
                None => self.error(LoadErrorKind::Empty, "nothing to draw: it has no faces, lines or points"),
            });
        }
        Ok(Model {
            scene,
            warnings: self.faults.warnings(&self.name).chain(self.warnings.iter().cloned()).collect(),
            textures: self.textures.values().flatten().count(),
            files: self.files,
        })
    }
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
