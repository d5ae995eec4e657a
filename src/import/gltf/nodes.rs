//! Builds the scene from glTF's nodes, with an instance for each primitive of each node's mesh.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use super::buffers::Buffers;
use super::schema::{self, Document};
use super::{animation, cameras, hierarchy, item, material, primitive, textures};
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, limits};
use crate::scene::animation::{Animation, Attachment, Deformer, Joint, Pose};
use crate::scene::{Instance, Mesh, Scene};

/// A glTF primitive that has been built into a mesh, and can be shared by many instances.
struct BuiltPrimitive {
    mesh: Arc<Mesh>,
    placement: DAffine3,
    material: usize,
    deformer: Option<Arc<Deformer>>,
}

struct Builder<'a, 'b> {
    loader: &'a mut Loader<'b>,
    buffers: &'a Buffers<'a>,
    scene: Scene,
    attachments: Vec<Attachment>,
    primitive_count: u64,
    /// The meshes and materials, by their index in the file. Each is converted when it is first
    /// used.
    meshes: HashMap<usize, Rc<[BuiltPrimitive]>>,
    materials: HashMap<(Option<usize>, bool), usize>,
}

/// Builds the file's scene, in its rest pose. `materials` is the JSON of the file's materials.
pub(super) fn scene(
    loader: &mut Loader,
    buffers: &Buffers,
    materials: &[serde_json::Value],
) -> Result<Scene, LoadError> {
    let document = buffers.document;
    let hierarchy = hierarchy::read(loader, document)?;
    let visible = hierarchy.visible(document);
    let has_mesh = |&index: &usize| document.nodes[index].mesh.is_some();
    if !visible.iter().any(has_mesh) && hierarchy.in_scene().iter().any(has_mesh) {
        let cause = "there is nothing to draw, because the file marks all of its meshes as hidden";
        return Err(loader.error(LoadErrorKind::Empty, cause));
    }
    let used = used_materials(document, &visible);
    textures::decode_ahead(loader, buffers, used.into_iter().filter_map(|index| materials.get(index)));

    let mut builder = Builder {
        loader,
        buffers,
        scene: Scene::default(),
        attachments: Vec::new(),
        primitive_count: 0,
        meshes: HashMap::new(),
        materials: HashMap::new(),
    };
    for index in visible {
        builder.add_node(index)?;
    }
    let Builder { mut scene, attachments, .. } = builder;
    let clips = animation::clips(loader, buffers);
    buffers.check_unpacked_size(loader)?;
    let animation =
        Animation { nodes: hierarchy.nodes.clone(), order: hierarchy.order.clone(), attachments, clips };
    animation.apply(&mut scene.instances, None);
    if scene.instances.iter().any(|instance| !instance.transform.is_finite()) {
        return Err(
            loader.error(LoadErrorKind::Malformed, "a node's transform contains a number that is not finite")
        );
    }
    if !document.cameras.is_empty() {
        loader.cameras = cameras::read(document, &hierarchy, scene.bounds());
    }
    scene.animation = (!animation.clips.is_empty()).then(|| Arc::new(animation));
    Ok(scene)
}

/// The indices of the materials in the meshes of these nodes.
fn used_materials(document: &Document, nodes: &[usize]) -> BTreeSet<usize> {
    let meshes: BTreeSet<usize> = nodes.iter().filter_map(|&index| document.nodes[index].mesh).collect();
    let meshes = meshes.into_iter().filter_map(|index| document.meshes.get(index));
    meshes.flat_map(|mesh| &mesh.primitives).filter_map(|primitive| primitive.material).collect()
}

impl Builder<'_, '_> {
    fn add_node(&mut self, index: usize) -> Result<(), LoadError> {
        let node = &self.buffers.document.nodes[index];
        let Some(mesh) = node.mesh else { return Ok(()) };
        let built = self.built_primitives(mesh)?;
        let joints_and_copies = self.joints(node).and_then(|joints| Ok((joints, self.copies(node)?)));
        let (joints, copies) = match joints_and_copies {
            Ok(both) => both,
            Err(cause) => {
                self.loader.diagnostics.add("nodes", None, || format!("in node {index}, {cause}"));
                return Ok(());
            }
        };
        for &copy in &copies {
            for primitive in built.iter() {
                self.add_instance(index, copy, primitive, &joints)?;
            }
        }
        Ok(())
    }

    /// Adds one copy of a primitive to the scene, and attaches it to a node.
    fn add_instance(
        &mut self,
        node: usize,
        copy: DAffine3,
        primitive: &BuiltPrimitive,
        joints: &Arc<[Joint]>,
    ) -> Result<(), LoadError> {
        self.primitive_count += primitive.mesh.len() as u64;
        self.loader.check_primitive_count(self.primitive_count)?;
        // A deformed instance needs its own copy of the mesh, so its size counts against the budget.
        let cost = if primitive.deformer.is_some() { 12 * primitive.mesh.len() + 200 } else { 0 };
        if self.attachments.len() == limits::INSTANCES || self.buffers.charge(cost).is_err() {
            let cause = format!(
                "the scene has too many instances (the limit is {}, or fewer if they are skinned or morphed)",
                limits::INSTANCES
            );
            return Err(self.loader.error(LoadErrorKind::TooLarge, cause));
        }
        self.scene.instances.push(Instance {
            mesh: Arc::clone(&primitive.mesh),
            transform: DAffine3::IDENTITY,
            first_material: primitive.material,
        });
        self.attachments.push(Attachment {
            node,
            placement: copy * primitive.placement,
            deformer: primitive.deformer.clone(),
            joints: Arc::clone(joints),
        });
        Ok(())
    }

    /// The joints of a node's skin, if it has one.
    fn joints(&self, node: &schema::Node) -> Result<Arc<[Joint]>, String> {
        match node.skin {
            Some(skin) => Ok(animation::joints(self.buffers, skin)?.into()),
            None => Ok(Arc::default()),
        }
    }

    /// The transform of each copy of a node's mesh, relative to the node. There is a single
    /// identity transform unless the node uses `EXT_mesh_gpu_instancing`.
    fn copies(&self, node: &schema::Node) -> Result<Vec<DAffine3>, String> {
        let attributes = &node.extensions.instancing.attributes;
        let vectors = |name: &str| {
            attributes.get(name).map_or(Ok(Vec::new()), |&accessor| self.buffers.all(accessor, DVec3::from))
        };
        let translations = vectors("TRANSLATION")?;
        let scales = vectors("SCALE")?;
        let rotations = attributes
            .get("ROTATION")
            .map_or(Ok(Vec::new()), |&accessor| self.buffers.all(accessor, DQuat::from_array))?;
        let copy = |index: usize| Pose {
            translation: translations.get(index).copied().unwrap_or_default(),
            rotation: rotations.get(index).copied().unwrap_or_default(),
            scale: scales.get(index).copied().unwrap_or(DVec3::ONE),
            weights: Vec::new(),
        };
        let count = translations.len().max(scales.len()).max(rotations.len()).clamp(1, limits::INSTANCES + 1);
        Ok((0..count).map(|index| copy(index).transform()).collect())
    }

    /// Builds the primitives of a mesh, or returns them from the cache.
    fn built_primitives(&mut self, mesh: usize) -> Result<Rc<[BuiltPrimitive]>, LoadError> {
        if let Some(built) = self.meshes.get(&mesh) {
            return Ok(Rc::clone(built));
        }
        let mut built = Vec::new();
        let primitives = match item(&self.buffers.document.meshes, mesh, "mesh") {
            Ok(json) => &json.primitives[..],
            Err(cause) => {
                self.loader.diagnostics.add("nodes", None, || cause);
                &[]
            }
        };
        for json in primitives {
            match primitive::read(self.buffers, json) {
                Ok(decoded) => {
                    if let Some(cause) = decoded.warning {
                        self.loader.warn(None, &format!("in mesh {mesh}, {cause}"));
                    }
                    let material = self.material(json.material, !decoded.geometry.colors.is_empty());
                    if let Some(mesh) = self.loader.build_mesh(decoded.geometry)? {
                        let deformer = decoded.deformer.map(Arc::new);
                        built.push(BuiltPrimitive { mesh, placement: decoded.placement, material, deformer });
                    }
                }
                Err(cause) => {
                    self.buffers.check_unpacked_size(self.loader)?;
                    self.loader.diagnostics.add("primitives", None, || format!("in mesh {mesh}, {cause}"))
                }
            }
        }
        Ok(Rc::clone(self.meshes.entry(mesh).or_insert(built.into())))
    }

    /// Returns the scene's index for the file's material `index`. `None` gives a default material,
    /// which is white if it will be multiplied by vertex colours.
    fn material(&mut self, index: Option<usize>, has_vertex_colors: bool) -> usize {
        *self.materials.entry((index, index.is_none() && has_vertex_colors)).or_insert_with(|| {
            let json = match index.map(|index| item(&self.buffers.document.materials, index, "material")) {
                Some(Ok(json)) => Some(json),
                Some(Err(cause)) => {
                    self.loader.warn(None, &format!("{cause}, so the default material is used"));
                    None
                }
                None => None,
            };
            let material = match json {
                Some(json) => material::convert(self.loader, self.buffers, json),
                None => material::default(has_vertex_colors),
            };
            self.scene.materials.push(material);
            self.scene.materials.len() - 1
        })
    }
}
