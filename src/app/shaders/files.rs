//! Reading the source text of shaders, from files or from the built-in examples.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::examples;
use crate::glsl::ShaderSource;
use crate::printable::printable;

/// Reading stops after this many bytes. That is more than the compiler accepts, so the compiler
/// reports that the file is too long.
const MAX_BYTES: u64 = 16 << 20;

/// Where the text of a shader is.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum ShaderLocation {
    File(PathBuf),
    Example(String),
}

impl ShaderLocation {
    /// The location of a file that this shader refers to as `name`.
    pub fn relative(&self, name: &str) -> Self {
        match self {
            Self::File(path) => Self::File(path.with_file_name("").join(name)),
            Self::Example(_) => Self::Example(name.to_owned()),
        }
    }

    /// Whether both are the same shader, even if their paths are written differently.
    pub fn is_same(&self, other: &Self) -> bool {
        if let (Self::File(path), Self::File(other_path)) = (self, other)
            && let (Ok(path), Ok(other_path)) = (path.canonicalize(), other_path.canonicalize())
        {
            return path == other_path;
        }
        self == other
    }
}

/// Reads shaders, and remembers their paths so that they can be watched for changes.
#[derive(Default)]
pub(super) struct ShaderReader {
    /// This includes the files that could not be read, since they may appear later.
    pub paths: Vec<PathBuf>,
}

impl ShaderReader {
    pub fn read(&mut self, location: &ShaderLocation) -> Result<ShaderSource> {
        match location {
            ShaderLocation::Example(name) => {
                let text = examples::text(name).context("there is no example shader of that name")?;
                Ok(ShaderSource::new(name, text))
            }
            ShaderLocation::File(path) => {
                self.paths.push(path.clone());
                read(path)
            }
        }
    }
}

/// Reads a shader in UTF-8, or in UTF-16 with a byte order mark. Invalid bytes are replaced, which
/// does no harm because a valid shader can have them only in its comments.
pub(crate) fn read(path: &Path) -> Result<ShaderSource> {
    let name = path.to_string_lossy();
    let mut bytes = Vec::new();
    let result = File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    result.with_context(|| format!("{}: cannot read the file", printable(&name)))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Ok(ShaderSource::new(name, text))
}
