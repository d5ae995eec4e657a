//! glTF's tree of nodes, and the instances that it makes.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, Vec3};

use super::buffers::Buffers;
use super::schema::{self, Document};
use super::{animation, item, material, primitive};
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, limits};
use crate::scene::animation::{Animation, Attachment, Deformer, Node, Pose};
use crate::scene::{Instance, Material, Mesh, Scene};

/// A primitive that is ready to be placed.
struct Shape {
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
    primitives: u64,
    /// By their indices in the file. Each is made when it is first used.
    meshes: HashMap<usize, Rc<[Shape]>>,
    materials: HashMap<(Option<usize>, bool), usize>,
}

pub(super) fn scene(loader: &mut Loader, buffers: &Buffers) -> Result<Scene, LoadError> {
    let document = buffers.document;
    let (nodes, order, shown) = tree(loader, document)?;
    let (meshes, materials) = Default::default();
    let mut builder = Builder {
        loader,
        buffers,
        scene: Scene::default(),
        attachments: Vec::new(),
        primitives: 0,
        meshes,
        materials,
    };
    for &index in &order[..shown] {
        builder.add_node(index)?;
    }
    let Builder { mut scene, attachments, .. } = builder;
    let animation = Animation { nodes, order, attachments, clips: animation::clips(loader, buffers) };
    animation.apply(&mut scene.instances, None);
    if scene.instances.iter().any(|instance| !instance.transform.is_finite()) {
        return Err(loader.error(LoadErrorKind::Malformed, "the transform of a node is not finite"));
    }
    scene.animation = (!animation.clips.is_empty()).then(|| Arc::new(animation));
    Ok(scene)
}

/// The nodes, an order with parents first, and how many at its start belong to the default scene.
fn tree(loader: &mut Loader, document: &Document) -> Result<(Vec<Node>, Vec<usize>, usize), LoadError> {
    let mut nodes: Vec<Node> = document.nodes.iter().map(|node| rest_node(document, node)).collect();
    let mut is_child = vec![false; nodes.len()];
    for &child in document.nodes.iter().flat_map(|node| &node.children).filter(|&&child| child < nodes.len())
    {
        is_child[child] = true;
    }
    let roots: Vec<usize> = (0..nodes.len()).filter(|&index| !is_child[index]).collect();
    let listed =
        document.scenes.get(document.scene).or(document.scenes.first()).map_or(&roots, |scene| &scene.nodes);

    let (mut order, mut is_placed) = (Vec::new(), vec![false; nodes.len()]);
    let mut walk = |starts: &[usize], is_shown: bool| {
        let mut waiting: Vec<(usize, Option<usize>, usize)> =
            starts.iter().rev().map(|&index| (index, None, 1)).collect();
        while let Some((index, parent, depth)) = waiting.pop() {
            if depth > limits::NODE_DEPTH {
                let cause = format!("its nodes nest deeper than the limit of {}", limits::NODE_DEPTH);
                return Err(loader.error(LoadErrorKind::TooLarge, cause));
            }
            match is_placed.get(index) {
                Some(false) => {
                    (is_placed[index], nodes[index].parent) = (true, parent);
                    order.push(index);
                    waiting.extend(
                        document.nodes[index]
                            .children
                            .iter()
                            .rev()
                            .map(|&child| (child, Some(index), depth + 1)),
                    );
                }
                _ if !is_shown => {}
                Some(true) => loader
                    .faults
                    .add("nodes", None, || format!("node {index} has two parents, or is its own ancestor")),
                None => loader.faults.add("nodes", None, || format!("there is no node {index}")),
            }
        }
        Ok(order.len())
    };
    let shown = walk(listed, true)?;
    // A skin's joints may lie outside the scene.
    walk(&roots, false)?;
    Ok((nodes, order, shown))
}

fn rest_node(document: &Document, node: &schema::Node) -> Node {
    let mesh_weights = || {
        Some(document.meshes.get(node.mesh?)?.weights.iter().take(limits::MORPH_TARGETS).copied().collect())
    };
    Node {
        parent: None,
        matrix: node.matrix.map(|numbers| DAffine3::from_mat4(DMat4::from_cols_array(&numbers))),
        rest: Pose {
            translation: node.translation.map_or(DVec3::ZERO, DVec3::from),
            rotation: node.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
            scale: node.scale.map_or(DVec3::ONE, DVec3::from),
            weights: node.weights.clone().or_else(mesh_weights).unwrap_or_default(),
        },
    }
}

impl Builder<'_, '_> {
    fn add_node(&mut self, index: usize) -> Result<(), LoadError> {
        let node = &self.buffers.document.nodes[index];
        let Some(mesh) = node.mesh else { return Ok(()) };
        let shapes = self.shapes(mesh)?;
        let joints = node.skin.map_or(Ok(Vec::new()), |skin| animation::joints(self.buffers, skin));
        let (joints, copies): (Arc<[_]>, _) =
            match joints.and_then(|joints| Ok((joints.into(), self.copies(node)?))) {
                Ok(both) => both,
                Err(cause) => {
                    self.loader.faults.add("nodes", None, || format!("node {index}: {cause}"));
                    return Ok(());
                }
            };
        for (copy, shape) in copies.iter().flat_map(|copy| shapes.iter().map(move |shape| (copy, shape))) {
            self.primitives += shape.mesh.len() as u64;
            self.loader.allow_primitives(self.primitives)?;
            // Each deformed instance needs a mesh of its own.
            let own_numbers = if shape.deformer.is_some() { 12 * shape.mesh.len() + 200 } else { 0 };
            if self.attachments.len() == limits::INSTANCES || self.buffers.spend(own_numbers).is_err() {
                return Err(self
                    .loader
                    .error(LoadErrorKind::TooLarge, "it has more instances than the limit"));
            }
            self.scene.instances.push(Instance {
                mesh: Arc::clone(&shape.mesh),
                transform: DAffine3::IDENTITY,
                first_material: shape.material,
            });
            let (placement, deformer) = (*copy * shape.placement, shape.deformer.clone());
            self.attachments.push(Attachment {
                node: index,
                placement,
                deformer,
                joints: Arc::clone(&joints),
            });
        }
        Ok(())
    }

    /// Where a node's mesh stands within it: once, unless `EXT_mesh_gpu_instancing` says more.
    fn copies(&self, node: &schema::Node) -> Result<Vec<DAffine3>, String> {
        let attributes = &node.extensions.instancing.attributes;
        let vectors = |name: &str| {
            attributes.get(name).map_or(Ok(Vec::new()), |&accessor| self.buffers.all(accessor, DVec3::from))
        };
        let (translations, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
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

    fn shapes(&mut self, mesh: usize) -> Result<Rc<[Shape]>, LoadError> {
        if let Some(shapes) = self.meshes.get(&mesh) {
            return Ok(Rc::clone(shapes));
        }
        let mut shapes = Vec::new();
        let described = item(&self.buffers.document.meshes, mesh, "mesh");
        let described = described.map_err(|cause| self.loader.faults.add("nodes", None, || cause));
        for described in described.iter().flat_map(|mesh| &mesh.primitives) {
            match primitive::read(self.buffers, described) {
                Ok(part) => {
                    let material = self.material(described.material, !part.geometry.colors.is_empty());
                    let (placement, deformer) = (part.placement, part.deformer.map(Arc::new));
                    shapes.extend(self.loader.mesh(part.geometry)?.map(|mesh| Shape {
                        mesh,
                        placement,
                        material,
                        deformer,
                    }));
                }
                Err(cause) => self.loader.faults.add("primitives", None, || format!("mesh {mesh}: {cause}")),
            }
        }
        Ok(Rc::clone(self.meshes.entry(mesh).or_insert(shapes.into())))
    }

    /// The index in the scene of a material of the file, or of a plain one.
    fn material(&mut self, index: Option<usize>, has_vertex_colors: bool) -> usize {
        *self.materials.entry((index, index.is_none() && has_vertex_colors)).or_insert_with(|| {
            let described = index.map(|index| item(&self.buffers.document.materials, index, "material"));
            self.scene.materials.push(
                match described.and_then(|found| found.map_err(|cause| self.loader.warn(None, &cause)).ok()) {
                    Some(described) => material::convert(self.loader, self.buffers, described),
                    None if has_vertex_colors => Material::colored(Vec3::ONE),
                    None => Material::default(),
                },
            );
            self.scene.materials.len() - 1
        })
    }
}
