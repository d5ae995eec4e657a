//! Gives each triangle, line or point a colour of its own.
//!
//! A [`Geometry`] has colours only in its materials and at its vertices. So each distinct colour
//! becomes a material or, if there are too many, each primitive gets vertices of its own.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use super::limits;
use crate::scene::{Alpha, Attribute, Geometry, Material};

/// Colours each primitive, in place of any vertex colours. `colors` are in linear light. Returns the
/// materials that the geometry then refers to.
pub(super) fn apply(geometry: &mut Geometry, colors: &[Vec4]) -> Vec<Material> {
    if let Some((palette, numbers)) = make_palette(colors) {
        geometry.colors = Vec::new();
        geometry.materials = numbers;
        return palette.into_iter().map(material).collect();
    }
    let corners = geometry.topology.corners();
    let corner_colors = colors.iter().flat_map(|&color| std::iter::repeat_n(color, corners));
    apply_to_corners(geometry, corner_colors.collect());
    vec![Material::colored(Vec3::ONE)]
}

/// Gives each corner a vertex of its own, with a colour from `colors`. Shading stays smooth, because
/// vertices at the same position are welded again before normals are computed.
pub(super) fn apply_to_corners(geometry: &mut Geometry, colors: Vec<Vec4>) {
    let shared = std::mem::take(&mut geometry.indices);
    let position = |&vertex: &u32| geometry.positions.get(vertex as usize).copied().unwrap_or(Vec3::NAN);
    geometry.positions = shared.iter().map(position).collect();
    geometry.indices = (0..shared.len() as u32).collect();
    geometry.colors = colors;
    keep_indices(&mut geometry.normals, &shared);
    keep_indices(&mut geometry.uvs, &shared);
}

/// Lets an attribute that was indexed like the positions go on using their old indices.
fn keep_indices<T>(attribute: &mut Attribute<T>, indices: &[u32]) {
    if !attribute.values.is_empty() && attribute.indices.is_empty() {
        attribute.indices = indices.to_vec();
    }
}

/// A plain material with this linear colour and opacity.
pub(super) fn material(color: Vec4) -> Material {
    let alpha = if color.w < 1.0 { Alpha::Blend } else { Alpha::Opaque };
    Material { color, alpha, ..Material::default() }
}

/// Returns the distinct colours, and the index among them of each of `colors`. Returns `None` if there
/// are more than a mesh can have materials.
fn make_palette(colors: &[Vec4]) -> Option<(Vec<Vec4>, Vec<u16>)> {
    let mut palette = Vec::new();
    let mut known = HashMap::new();
    let mut numbers = Vec::with_capacity(colors.len());
    // Neighbours usually have the same colour, so each run of them is looked up only once.
    for run in colors.chunk_by(|a, b| a == b) {
        let number = *known.entry(run[0].to_array().map(f32::to_bits)).or_insert(palette.len());
        if number == limits::MATERIALS {
            return None;
        }
        if number == palette.len() {
            palette.push(run[0]);
        }
        numbers.resize(numbers.len() + run.len(), number as u16);
    }
    Some((palette, numbers))
}
