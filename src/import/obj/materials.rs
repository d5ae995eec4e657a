//! Which material and smoothing group each element of an OBJ file has.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::Vec3;

use super::chunk::{Change, Chunk};
use crate::import::loader::Loader;
use crate::import::text::bare_name;
use crate::import::{limits, mtl};
use crate::scene::{BY_ANGLE, Material};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Style {
    pub material: u16,
    pub smoothing: u32,
}

impl Style {
    /// What holds until the file says otherwise.
    pub const INITIAL: Self = Self { material: 0, smoothing: BY_ANGLE };
}

/// Fills `materials`. Returns, for each chunk, its styles and the elements at which they start.
pub(super) fn resolve(
    loader: &mut Loader,
    chunks: &[Chunk],
    materials: &mut Vec<Material>,
) -> Vec<Vec<(usize, Style)>> {
    let is_painted = chunks.iter().any(|chunk| !chunk.vertices.colors.is_empty());
    materials.push(if is_painted { Material::colored(Vec3::ONE) } else { Material::default() });
    let library = Library::read(loader, chunks);

    let mut numbers: HashMap<&str, u16> = HashMap::from([("", 0)]);
    let mut style = Style::INITIAL;
    let mut all_styles = Vec::new();
    for chunk in chunks {
        let mut styles = vec![(0, style)];
        for (element, change) in &chunk.changes {
            match change {
                Change::Smoothing(group) => style.smoothing = *group,
                Change::Material { name, line } => {
                    style.material =
                        *numbers.entry(name).or_insert_with(|| library.add(loader, name, *line, materials));
                }
            }
            styles.push((*element, style));
        }
        all_styles.push(styles);
    }
    all_styles
}

/// The materials of all the libraries that a file names, wherever it names them.
#[derive(Default)]
struct Library {
    entries: Vec<mtl::Entry>,
    by_name: HashMap<String, usize>,
    by_loose_name: HashMap<String, usize>,
    /// A missing library has had its warning, and its materials need none of their own.
    is_incomplete: bool,
}

fn loose(name: &str) -> String {
    bare_name(name).to_lowercase()
}

impl Library {
    fn read(loader: &mut Loader, chunks: &[Chunk]) -> Self {
        let (mut library, mut statements, mut paths) = (Self::default(), HashSet::new(), HashSet::new());
        let all = chunks.iter().flat_map(|chunk| &chunk.libraries);
        for (names, line) in all.filter(|(names, _)| statements.insert(names)).take(limits::LIBRARIES) {
            for (name, path) in find_libraries(loader, names) {
                let entries = match path {
                    Some(path) if paths.insert(path.clone()) => mtl::read(loader, &path),
                    Some(_) => continue,
                    None => Err("not found".to_owned()),
                };
                match entries {
                    Ok(entries) => library.entries.extend(entries),
                    Err(cause) => {
                        loader.warn(Some(*line), &format!("material library `{name}`: {cause}"));
                        library.is_incomplete = true;
                    }
                }
            }
        }
        for (index, entry) in library.entries.iter().enumerate() {
            library.by_name.entry(entry.name().to_owned()).or_insert(index);
            library.by_loose_name.entry(loose(entry.name())).or_insert(index);
        }
        library
    }

    /// Adds the material called `name` to `materials` and returns its number.
    fn add(&self, loader: &mut Loader, name: &str, line: usize, materials: &mut Vec<Material>) -> u16 {
        match self.by_name.get(name).or_else(|| self.by_loose_name.get(&loose(name))) {
            Some(_) if materials.len() > limits::MATERIALS => {
                loader.warn(
                    None,
                    &format!("materials beyond the limit of {} are drawn plain", limits::MATERIALS),
                );
            }
            Some(&index) => {
                materials.push(self.entries[index].material(loader));
                return (materials.len() - 1) as u16;
            }
            // These are what exporters call the lack of a material.
            None if self.is_incomplete
                || ["", "(null)", "none", "default"].contains(&loose(name).as_str()) => {}
            None => loader.warn(Some(line), &format!("material `{name}` is not defined")),
        }
        0
    }
}

/// The names in one `mtllib` and their files. Spaces may part names or be part of one.
fn find_libraries<'a>(loader: &Loader, names: &'a str) -> Vec<(&'a str, Option<PathBuf>)> {
    let find = |name: &'a str| (name, loader.assets.find(name, None));
    let whole = find(names);
    if whole.1.is_some() {
        return vec![whole];
    }
    let names = if names.starts_with(['"', '\'']) { names } else { bare_name(names) };
    let (mut parts, mut rest) = (Vec::new(), names);
    while !rest.is_empty() && !rest.starts_with('#') && parts.len() < limits::LIBRARIES {
        let ends_name =
            |&at: &usize| rest[..at].trim_end_matches(['"', '\'']).to_ascii_lowercase().ends_with(".mtl");
        let mut blanks = rest.match_indices([' ', '\t']).map(|(at, _)| at).take(64);
        let (name, tail) = rest.split_at(blanks.find(ends_name).unwrap_or(rest.len()));
        parts.push(find(name));
        rest = tail.trim_start();
    }
    // A model that was renamed along with its library still names the old one.
    if let [(_, path @ None)] = &mut parts[..]
        && let Some(twin) = Path::new(&loader.name).with_extension("mtl").file_name()
    {
        *path = loader.assets.find(&twin.to_string_lossy(), None);
    }
    parts
}
