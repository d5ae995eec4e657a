//! Reading shaders from files.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::examples;
use crate::glsl::ShaderSource;
use crate::printable::printable;

/// Where a shader's text is.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Place {
    File(PathBuf),
    Example(String),
}

impl Place {
    /// What this shader means by `name`.
    pub fn beside(&self, name: &str) -> Self {
        match self {
            Self::File(path) => Self::File(path.with_file_name("").join(name)),
            Self::Example(_) => Self::Example(name.to_owned()),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(a), Self::File(b)) => {
                a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
            }
            _ => self == other,
        }
    }
}

/// Remembers what it was asked for, even in vain, so that it can be watched.
#[derive(Default)]
pub(super) struct Files {
    pub read: Vec<PathBuf>,
}

impl Files {
    pub fn shader(&mut self, place: &Place) -> Result<ShaderSource> {
        match place {
            Place::Example(name) => {
                Ok(ShaderSource::new(name, examples::text(name).context("there is no such example")?))
            }
            Place::File(path) => {
                self.read.push(path.clone());
                read(path)
            }
        }
    }
}

/// A shader in UTF-8, or in UTF-16 with its mark. Other bytes can only be in comments.
pub(crate) fn read(path: &Path) -> Result<ShaderSource> {
    /// More than the compiler takes, which then says so.
    const MOST: u64 = 16 << 20;
    let (name, mut bytes) = (path.to_string_lossy(), Vec::new());
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST).read_to_end(&mut bytes));
    read.with_context(|| format!("{}: cannot read it", printable(&name)))?;
    Ok(ShaderSource::new(name, encoding_rs::UTF_8.decode(&bytes).0))
}
