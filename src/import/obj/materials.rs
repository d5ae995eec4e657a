//! Works out the material and the smoothing group of each element in an OBJ file.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::Vec3;

use super::chunk::{Chunk, StateChange};
use crate::import::assets::NOT_FOUND;
use crate::import::loader::Loader;
use crate::import::text::bare_name;
use crate::import::{limits, mtl};
use crate::scene::{BY_ANGLE, Material};

/// The current material and smoothing group, as set by `usemtl` and `s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    pub material: u16,
    pub smoothing: u32,
}

impl State {
    /// The state at the start of the file.
    pub const INITIAL: Self = Self { material: 0, smoothing: BY_ANGLE };
}

/// Loads the materials that are used into `materials`. Returns a list of states for each chunk,
/// each with the index of the first element that it applies to.
pub(super) fn resolve(
    loader: &mut Loader,
    chunks: &[Chunk],
    materials: &mut Vec<Material>,
) -> Vec<Vec<(usize, State)>> {
    let has_colors = chunks.iter().any(|chunk| !chunk.vertices.colors.is_empty());
    materials.push(if has_colors { Material::colored(Vec3::ONE) } else { Material::default() });
    let library = Library::read(loader, chunks);
    library.decode_textures(loader, chunks);

    let mut indices: HashMap<&str, u16> = HashMap::from([("", 0)]);
    let mut state = State::INITIAL;
    let mut all_states = Vec::new();
    for chunk in chunks {
        let mut states = vec![(0, state)];
        for (element, change) in &chunk.changes {
            match change {
                StateChange::Smoothing(group) => state.smoothing = *group,
                StateChange::Material { name, line } => {
                    state.material =
                        *indices.entry(name).or_insert_with(|| library.add(loader, name, *line, materials));
                }
            }
            states.push((*element, state));
        }
        all_states.push(states);
    }
    all_states
}

/// The materials from all of a file's libraries. A material may be used before the `mtllib` that
/// defines it.
#[derive(Default)]
struct Library {
    entries: Vec<mtl::Entry>,
    by_name: HashMap<String, usize>,
    by_normalised_name: HashMap<String, usize>,
    /// Whether a library failed to load. That has already given a warning, so undefined materials
    /// do not give more.
    is_incomplete: bool,
}

/// A name without quotes, comment or capitals. It is used when there is no exact match.
fn normalised_name(name: &str) -> String {
    bare_name(name).to_lowercase()
}

impl Library {
    fn read(loader: &mut Loader, chunks: &[Chunk]) -> Self {
        let mut library = Self::default();
        let mut statements = HashSet::new();
        let mut paths = HashSet::new();
        let all = chunks.iter().flat_map(|chunk| &chunk.libraries);
        for (names, line) in all.filter(|(names, _)| statements.insert(names)).take(limits::LIBRARIES) {
            for (name, path) in find_libraries(loader, names) {
                let entries = match path {
                    Some(path) if paths.insert(path.clone()) => mtl::read(loader, &path),
                    Some(_) => continue,
                    None => Err(NOT_FOUND.to_owned()),
                };
                match entries {
                    Ok(entries) => library.entries.extend(entries),
                    Err(cause) => {
                        loader.warn(
                            Some(*line),
                            &format!("cannot load the material library `{name}`: {cause}"),
                        );
                        library.is_incomplete = true;
                    }
                }
            }
        }
        for (index, entry) in library.entries.iter().enumerate() {
            library.by_name.entry(entry.name().to_owned()).or_insert(index);
            library.by_normalised_name.entry(normalised_name(entry.name())).or_insert(index);
        }
        library
    }

    fn index_of(&self, name: &str) -> Option<&usize> {
        self.by_name.get(name).or_else(|| self.by_normalised_name.get(&normalised_name(name)))
    }

    /// Decodes the textures of all the materials that are used, in parallel.
    fn decode_textures(&self, loader: &mut Loader, chunks: &[Chunk]) {
        let mut used = BTreeSet::new();
        for (_, change) in chunks.iter().flat_map(|chunk| &chunk.changes) {
            if let StateChange::Material { name, .. } = change {
                used.extend(self.index_of(name));
            }
        }
        loader.decode_named_textures(
            used.into_iter().flat_map(|index: usize| self.entries[index].texture_names()),
        );
    }

    /// Adds the material called `name` to `materials` and returns its index. Returns 0, the default
    /// material, if that is not possible.
    fn add(&self, loader: &mut Loader, name: &str, line: usize, materials: &mut Vec<Material>) -> u16 {
        match self.index_of(name) {
            Some(_) if materials.len() > limits::MATERIALS => {
                let limit = limits::MATERIALS;
                let cause = format!("the model uses over {limit} materials, so the rest get the default one");
                loader.warn(None, &cause);
            }
            Some(&index) => {
                materials.push(self.entries[index].material(loader));
                return (materials.len() - 1) as u16;
            }
            // Exporters use these names to mean that there is no material.
            None if self.is_incomplete
                || ["", "(null)", "none", "default"].contains(&normalised_name(name).as_str()) => {}
            None => loader.warn(
                Some(line),
                &format!(
                    "the material `{name}` is not defined in any library, so the default material is used"
                ),
            ),
        }
        0
    }
}

/// Returns each name in an `mtllib` statement, with its file if that was found. A space may
/// separate two names or be part of one. So the whole text is tried first, and is then split after
/// each `.mtl`.
fn find_libraries<'a>(loader: &Loader, names: &'a str) -> Vec<(&'a str, Option<PathBuf>)> {
    let find = |name: &'a str| (name, loader.assets.find(name, None));
    let whole = find(names);
    if whole.1.is_some() {
        return vec![whole];
    }
    let names = if names.starts_with(['"', '\'']) { names } else { bare_name(names) };
    let mut parts = Vec::new();
    let mut rest = names;
    while !rest.is_empty() && !rest.starts_with('#') && parts.len() < limits::LIBRARIES {
        let ends_name =
            |&at: &usize| rest[..at].trim_end_matches(['"', '\'']).to_ascii_lowercase().ends_with(".mtl");
        let mut spaces = rest.match_indices([' ', '\t']).map(|(at, _)| at).take(64);
        let (name, tail) = rest.split_at(spaces.find(ends_name).unwrap_or(rest.len()));
        parts.push(find(name));
        rest = tail.trim_start();
    }
    // If a model and its library were renamed together, the model still has the old name in it. So
    // try the model's own name with the extension `.mtl`.
    if let [(_, path @ None)] = &mut parts[..]
        && let Some(own_name) = Path::new(&loader.name).with_extension("mtl").file_name()
    {
        *path = loader.assets.find(&own_name.to_string_lossy(), None);
    }
    parts
}
