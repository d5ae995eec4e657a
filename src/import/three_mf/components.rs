//! Follows the build items and their components down to the objects that have meshes.
//!
//! Objects that each place the next one twice make a tiny file expand exponentially. So a first pass
//! only counts, visiting each object once, and the second pass runs if the totals are within the limits.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3};

use super::model::{ModelPart, Object, Reference};
use super::slicer::{ObjectSettings, Project, Role};
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, limits};
use crate::printable::{excerpt, with_commas};

/// How deeply components may be nested.
const MAX_DEPTH: usize = 256;

/// An object that has a mesh, at its place in the build.
pub(super) struct Placement<'a> {
    pub part: &'a ModelPart,
    pub id: u32,
    pub object: &'a Object,
    pub settings: Option<&'a ObjectSettings>,
    /// The filament that prints the object, counted from 1, or 0 for the default.
    pub filament: u32,
    pub transform: DAffine3,
}

/// What one object expands to.
#[derive(Clone, Copy, Default)]
struct Totals {
    instances: u64,
    primitives: u64,
    depth: usize,
}

pub(super) struct Assembly<'a> {
    parts: &'a HashMap<String, ModelPart>,
    root: &'a ModelPart,
    project: &'a Project,
    /// The totals of the objects, by part and ID. `None` marks one that is still being counted.
    totals: HashMap<(&'a str, u32), Option<Totals>>,
    placements: Vec<Placement<'a>>,
}

impl<'a> Assembly<'a> {
    /// `root` must be the name of one of the `parts`.
    pub fn new(parts: &'a HashMap<String, ModelPart>, root: &str, project: &'a Project) -> Self {
        Self { parts, root: &parts[root], project, totals: HashMap::new(), placements: Vec::new() }
    }

    /// Places every mesh in the build. Positions are in the root part's unit.
    pub fn place(mut self, loader: &mut Loader) -> Result<Vec<Placement<'a>>, LoadError> {
        let mut items = self.root.build.clone();
        if items.is_empty() {
            items = self.unused_objects();
            if !items.is_empty() {
                loader.warn(None, "the file's build is empty, so all its objects are shown");
            }
        }
        let totals = self.count(loader, &items, 0)?;
        loader.check_primitive_count(totals.primitives)?;
        if totals.instances > limits::INSTANCES as u64 {
            let count = with_commas(totals.instances);
            let limit = with_commas(limits::INSTANCES as u64);
            let cause =
                format!("the model has at least {count} instances of objects, and the limit is {limit}");
            return Err(loader.error(LoadErrorKind::TooLarge, cause));
        }
        for item in &items {
            self.visit(self.root, item, DAffine3::IDENTITY, 0);
        }
        let before = self.placements.len();
        self.placements.retain(|placement| placement.transform.is_finite());
        if self.placements.len() < before {
            loader.diagnostics.add("components", None, || "the transforms of an object overflow".to_owned());
        }
        Ok(self.placements)
    }

    /// A build item for each object in the root part that is not a component of another.
    fn unused_objects(&self) -> Vec<Reference> {
        let part = &self.root.name;
        let local = self.root.references().filter(|reference| reference.part == *part);
        let used: HashSet<u32> = local.map(|reference| reference.id).collect();
        let unused = self.root.objects.keys().filter(|id| !used.contains(id));
        unused.map(|&id| Reference { part: part.clone(), id, transform: DAffine3::IDENTITY }).collect()
    }

    fn find(&self, reference: &Reference) -> Result<(&'a ModelPart, &'a Object), String> {
        let name = || excerpt(reference.part.as_bytes());
        let part =
            self.parts.get(&reference.part).ok_or_else(|| format!("`{}` is not in the archive", name()))?;
        let object = part.objects.get(&reference.id);
        Ok((part, object.ok_or_else(|| format!("there is no object {} in `{}`", reference.id, name()))?))
    }

    /// Adds up what `references` expand to. `depth` is the number of objects that enclose them.
    fn count(
        &mut self,
        loader: &mut Loader,
        references: &[Reference],
        depth: usize,
    ) -> Result<Totals, LoadError> {
        let too_deep = |loader: &Loader| {
            loader.error(
                LoadErrorKind::TooLarge,
                format!("components are nested more than {MAX_DEPTH} levels deep"),
            )
        };
        if depth > MAX_DEPTH {
            return Err(too_deep(loader));
        }
        let mut sum = Totals::default();
        for reference in references {
            // Even a missing object takes time to visit.
            sum.instances = sum.instances.saturating_add(1);
            let (part, object) = match self.find(reference) {
                Ok(found) => found,
                Err(cause) => {
                    loader.diagnostics.add("components", None, || cause);
                    continue;
                }
            };
            let key = (part.name.as_str(), reference.id);
            let inside = match self.totals.get(&key) {
                Some(Some(known)) => *known,
                Some(None) => {
                    let cause = format!("object {} contains itself through its components", reference.id);
                    return Err(loader.error(LoadErrorKind::Malformed, cause));
                }
                None => {
                    self.totals.insert(key, None);
                    let inside = self.count(loader, &object.components, depth + 1)?;
                    self.totals.insert(key, Some(inside));
                    inside
                }
            };
            let own_primitives = (object.triangles.len() + object.beams.len()) as u64;
            sum.primitives = sum.primitives.saturating_add(inside.primitives).saturating_add(own_primitives);
            sum.instances = sum.instances.saturating_add(inside.instances);
            sum.depth = sum.depth.max(inside.depth + 1);
        }
        if sum.depth > MAX_DEPTH { Err(too_deep(loader)) } else { Ok(sum) }
    }

    /// Places an object and its components. `reference` is in the part `from`, and `outer` and `filament`
    /// come from the objects that enclose it.
    fn visit(&mut self, from: &ModelPart, reference: &Reference, outer: DAffine3, filament: u32) {
        let Ok((part, object)) = self.find(reference) else { return };
        let conversion = DAffine3::from_scale(DVec3::splat(part.unit.millimeters / from.unit.millimeters));
        let transform = outer * reference.transform * conversion;
        let settings = self.project.objects.get(&reference.id).filter(|_| part.name == self.root.name);
        let own_or = |own: Option<u32>, inherited: u32| own.filter(|&own| own != 0).unwrap_or(inherited);
        let filament = own_or(settings.map(|settings| settings.filament), filament);

        let has_mesh = !object.triangles.is_empty() || !object.beams.is_empty();
        if has_mesh && !object.is_modifier {
            self.placements.push(Placement { part, id: reference.id, object, settings, filament, transform });
        }
        for (position, component) in object.components.iter().enumerate() {
            let volume = settings.and_then(|settings| settings.volume_of_component(position, component.id));
            if volume.is_none_or(|volume| volume.role == Role::Printed) {
                self.visit(
                    part,
                    component,
                    transform,
                    own_or(volume.map(|volume| volume.filament), filament),
                );
            }
        }
    }
}
