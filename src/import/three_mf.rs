//! Reads 3MF files, the 3D Manufacturing Format.
//!
//! A 3MF file is a ZIP archive, and the files in it are called *parts*. A model part is an XML document
//! that defines *objects*. An object is a mesh, or a list of *components* that place other objects.
//! The *build* of the root part lists the objects to print. With the production extension, an object
//! can be in another model part, which is how Bambu Studio and OrcaSlicer save their projects.
//!
//! | File | Contents |
//! |---|---|
//! | `package.rs` | Unpacking parts within the limits, and finding the root part |
//! | `xml.rs` | Stepping through the elements of a part |
//! | `model.rs` | The objects and the build of one model part |
//! | `properties.rs`, `textures.rs` | Base materials, colour groups and textures |
//! | `slicer.rs`, `paint.rs` | Filament colours and modifiers, as slicers save them |
//! | `components.rs` | Following components, and counting what they expand to |
//! | `mesh.rs` | Turning an object into a geometry and its materials |

mod components;
mod mesh;
mod model;
mod package;
mod paint;
mod properties;
mod slicer;
mod textures;
mod xml;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::DAffine3;

use super::loader::Loader;
use super::{LoadError, LoadErrorKind, Model};
use crate::scene::{Instance, Scene, Up};
use components::Assembly;
use model::ModelPart;
use package::Package;
use slicer::Project;
use textures::Textures;

pub(super) fn read(mut loader: Loader, bytes: &[u8]) -> Result<Model, LoadError> {
    let mut package = Package::open(&loader, bytes)?;
    let root = package.root(&loader)?;
    let parts = read_parts(&mut loader, &mut package, &root)?;
    let project = Project::read(&mut loader, &mut package)?;
    let placements = Assembly::new(&parts, &root, &project).place(&mut loader)?;
    if placements.is_empty() && package.has_gcode() {
        let cause =
            "this is a sliced file, which has G-code but no model; save the project from the slicer instead";
        return Err(loader.error(LoadErrorKind::Empty, cause));
    }

    let mut scene = Scene { up: Up::Z, ..Scene::default() };
    let mut textures = Textures::new(package);
    // An object is built once for each filament that it is printed in, and then shared.
    let mut built: HashMap<_, Vec<Instance>> = HashMap::new();
    for placement in &placements {
        let instances = match built.entry((&placement.part.name, placement.id, placement.filament)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(mesh::build(&mut loader, &mut scene, &mut textures, &project, placement)?)
            }
        };
        for instance in instances {
            let transform: DAffine3 = placement.transform * instance.transform;
            scene.instances.push(Instance { transform, ..instance.clone() });
        }
    }
    let unit = parts.get(&root).map(|part| part.unit.symbol);
    Ok(Model { unit, ..loader.finish(scene)? })
}

/// Reads the root part and every model part that it refers to. Returns them by name.
fn read_parts(
    loader: &mut Loader,
    package: &mut Package,
    root: &str,
) -> Result<HashMap<String, ModelPart>, LoadError> {
    let mut parts = HashMap::new();
    let mut pending = vec![root.to_owned()];
    while let Some(name) = pending.pop() {
        if parts.contains_key(&name) {
            continue;
        }
        // A missing part is reported later, when an object in it is needed.
        let Some(document) = package.document(loader, &name)? else { continue };
        let part = ModelPart::parse(loader, &name, &document)?;
        pending.extend(part.references().map(|reference| reference.part.clone()));
        parts.insert(name, part);
    }
    Ok(parts)
}
