//! Chooses the scene to show, and finds the parent of each of glTF's nodes.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::schema::{self, Document};
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, limits};
use crate::scene::animation::{Node, Pose};

pub(super) struct Hierarchy {
    pub nodes: Vec<Node>,
    /// The indices of the nodes, ordered so that each parent comes before its children.
    pub order: Vec<usize>,
    /// The first `shown` entries of `order` are the nodes in the scene.
    shown: usize,
}

impl Hierarchy {
    pub fn in_scene(&self) -> &[usize] {
        &self.order[..self.shown]
    }

    /// The nodes in the scene that `KHR_node_visibility` does not hide. A hidden node hides all its
    /// descendants too.
    pub fn visible(&self, document: &Document) -> Vec<usize> {
        let mut is_hidden = vec![false; self.nodes.len()];
        for &index in self.in_scene() {
            let has_hidden_parent = self.nodes[index].parent.is_some_and(|parent| is_hidden[parent]);
            is_hidden[index] =
                has_hidden_parent || document.nodes[index].extensions.visibility.visible == Some(false);
        }
        self.in_scene().iter().copied().filter(|&index| !is_hidden[index]).collect()
    }
}

/// Gives each mesh a node of its own, if the file is only a library of meshes that no node uses.
pub(super) fn place_loose_meshes(document: &mut Document) {
    if document.nodes.iter().all(|node| node.mesh.is_none()) {
        for mesh in 0..document.meshes.len() {
            document.nodes.push(schema::Node { mesh: Some(mesh), ..schema::Node::default() });
        }
    }
}

/// The root nodes of the scene to show. That is the default scene or, if it has no meshes, the
/// first scene that has some. Returns `None` if no scene has any.
fn scene_with_meshes<'a>(loader: &mut Loader, document: &'a Document) -> Option<&'a [usize]> {
    // A node that led to no mesh in one scene need not be searched again in the next.
    let mut is_searched = vec![false; document.nodes.len()];
    let mut has_meshes = |scene: &schema::Scene| {
        let mut stack = scene.nodes.clone();
        while let Some(index) = stack.pop() {
            let Some(node) = document.nodes.get(index).filter(|_| !is_searched[index]) else { continue };
            if node.mesh.is_some() {
                return true;
            }
            is_searched[index] = true;
            stack.extend(&node.children);
        }
        false
    };
    let default_scene = document.scenes.get(document.scene).or(document.scenes.first())?;
    if has_meshes(default_scene) {
        return Some(&default_scene.nodes);
    }
    let other = document.scenes.iter().position(has_meshes);
    let instead = other.map_or("the meshes outside it are".to_owned(), |index| format!("scene {index} is"));
    loader.warn(None, &format!("the default scene has no meshes, so {instead} shown instead"));
    other.map(|index| &document.scenes[index].nodes[..])
}

/// A node that the depth-first search has yet to visit.
struct PendingNode {
    index: usize,
    parent: Option<usize>,
    depth: usize,
}

/// Finds each node's parent by a depth-first search. The search uses its own stack, because a deep
/// hierarchy would overflow the call stack.
pub(super) fn read(loader: &mut Loader, document: &Document) -> Result<Hierarchy, LoadError> {
    let mut nodes: Vec<Node> = document.nodes.iter().map(|node| rest_node(document, node)).collect();
    let mut is_child = vec![false; nodes.len()];
    for &child in document.nodes.iter().flat_map(|node| &node.children) {
        if child < nodes.len() {
            is_child[child] = true;
        }
    }
    let roots: Vec<usize> = (0..nodes.len()).filter(|&index| !is_child[index]).collect();
    let scene_roots = scene_with_meshes(loader, document).unwrap_or(&roots);

    let mut order = Vec::new();
    let mut is_visited = vec![false; nodes.len()];
    let mut walk = |starts: &[usize], is_shown: bool| {
        let mut stack: Vec<PendingNode> =
            starts.iter().rev().map(|&index| PendingNode { index, parent: None, depth: 1 }).collect();
        while let Some(PendingNode { index, parent, depth }) = stack.pop() {
            if depth > limits::NODE_DEPTH {
                let cause =
                    format!("the node hierarchy is deeper than the limit of {} levels", limits::NODE_DEPTH);
                return Err(loader.error(LoadErrorKind::TooLarge, cause));
            }
            match is_visited.get(index) {
                Some(false) => {
                    is_visited[index] = true;
                    nodes[index].parent = parent;
                    order.push(index);
                    for &child in document.nodes[index].children.iter().rev() {
                        stack.push(PendingNode { index: child, parent: Some(index), depth: depth + 1 });
                    }
                }
                _ if !is_shown => {}
                Some(true) => loader
                    .diagnostics
                    .add("nodes", None, || format!("node {index} has two parents, or is its own ancestor")),
                None => loader.diagnostics.add("nodes", None, || format!("there is no node {index}")),
            }
        }
        Ok(order.len())
    };
    let shown = walk(scene_roots, true)?;
    // Visit the remaining nodes too, because a skin's joints may lie outside the scene.
    walk(&roots, false)?;
    Ok(Hierarchy { nodes, order, shown })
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
