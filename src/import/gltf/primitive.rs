//! Decodes one primitive of a glTF mesh. In glTF, a *primitive* is a whole batch of triangles,
//! lines or points that share a material.

use std::ops::Range;

use glam::{DAffine3, DVec3, DVec4, Vec2, Vec3};

use super::buffers::Buffers;
use super::material::UvSets;
use super::schema::{Attributes, Primitive};
use crate::import::recenter::Recentering;
use crate::scene::animation::{Deformer, Influence, MorphTarget};
use crate::scene::{Geometry, Topology};

// The values of a primitive's `mode`.
const POINTS: u32 = 0;
const LINES: u32 = 1;
const LINE_LOOP: u32 = 2;
const LINE_STRIP: u32 = 3;
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub(super) struct DecodedPrimitive {
    pub geometry: Geometry,
    /// Transforms the geometry's coordinates into the node's.
    pub placement: DAffine3,
    /// Present if the primitive has joints or morph targets.
    pub deformer: Option<Deformer>,
}

pub(super) fn read(buffers: &Buffers, primitive: &Primitive) -> Result<DecodedPrimitive, String> {
    let positions = *primitive.attributes.get("POSITION").ok_or("a primitive has no `POSITION` attribute")?;
    let count = buffers.count(positions)?;
    let (mut indices, range) = match primitive.indices {
        Some(accessor) => {
            // Primitives often share one large vertex list, so read only the range that this one
            // uses.
            let indices = buffers.all(accessor, |[index]| index as u32)?;
            let valid = || indices.iter().map(|&index| index as usize).filter(|&index| index < count);
            let range = valid().min().unwrap_or(0)..valid().max().map_or(0, |last| last + 1);
            (indices, range)
        }
        None => (Vec::new(), 0..count),
    };
    let vertices = Vertices { buffers, attributes: &primitive.attributes, range: range.clone() };
    let file_positions = buffers.read(positions, range.clone(), DVec3::from)?;
    match primitive.indices {
        Some(_) => {
            for index in &mut indices {
                *index = index.wrapping_sub(range.start as u32);
            }
        }
        None => indices.extend(0..file_positions.len() as u32),
    }
    let (topology, indices) = to_list(primitive.mode.unwrap_or(TRIANGLES), indices)?;

    let influences = vertices.influences()?;
    let normals = vertices.vectors("NORMAL")?;
    let target = |attributes| {
        let target = Vertices { attributes, range: range.clone(), buffers };
        Ok(MorphTarget { positions: target.vectors("POSITION")?, normals: target.vectors("NORMAL")? })
    };
    let targets = primitive.targets.iter().map(target).collect::<Result<Vec<_>, String>>()?;
    let deforms = !influences.is_empty() || !targets.is_empty();
    // Joint matrices refer to the file's own coordinates, so a mesh that deforms is not recentred.
    let recentering =
        if deforms { Recentering::NONE } else { Recentering::for_all(file_positions.iter().copied()) };
    let positions: Vec<Vec3> =
        file_positions.into_iter().map(|position| recentering.apply(position)).collect();
    let deformer = deforms.then(|| Deformer {
        positions: positions.clone(),
        normals: normals.clone(),
        influences,
        targets,
    });

    let material = primitive.material.and_then(|index| buffers.document.materials.get(index));
    let uv_sets = material.map(UvSets::of).unwrap_or_default();
    let uvs =
        |set: usize| vertices.get(&format!("TEXCOORD_{set}"), |[u, v]| Vec2::new(u as f32, 1.0 - v as f32));
    let geometry = Geometry::new(topology, positions, indices)
        .with_normals(normals)
        .with_uvs(uvs(uv_sets.first)?)
        .with_second_uvs(uv_sets.second.map_or(Ok(Vec::new()), uvs)?)
        .with_colors(vertices.get("COLOR_0", |color| DVec4::from(color).as_vec4())?);
    Ok(DecodedPrimitive { geometry, placement: recentering.transform(), deformer })
}

/// Converts the indices of strips, loops and fans into plain lists of lines or triangles.
fn to_list(mode: u32, indices: Vec<u32>) -> Result<(Topology, Vec<u32>), String> {
    let pairs = || indices.windows(2).flatten().copied();
    let closing = indices.last().into_iter().chain(indices.first()).copied();
    // Every other triangle in a strip is reversed, so that they all have the same winding.
    let in_strip = |(step, &[a, b, c]): (usize, &[u32; 3])| if step % 2 == 0 { [a, b, c] } else { [a, c, b] };
    Ok(match mode {
        POINTS => (Topology::Points, indices),
        LINES => (Topology::Lines, indices),
        LINE_LOOP => (Topology::Lines, pairs().chain(closing).collect()),
        LINE_STRIP => (Topology::Lines, pairs().collect()),
        TRIANGLES => (Topology::Triangles, indices),
        TRIANGLE_STRIP => {
            (Topology::Triangles, indices.array_windows().enumerate().flat_map(in_strip).collect())
        }
        TRIANGLE_FAN => (
            Topology::Triangles,
            indices.windows(2).skip(1).flat_map(|edge| [indices[0], edge[0], edge[1]]).collect(),
        ),
        _ => return Err(format!("{mode} is not a valid primitive `mode`")),
    })
}

/// Reads vertex attributes over the range of vertices that a primitive uses.
struct Vertices<'a> {
    buffers: &'a Buffers<'a>,
    attributes: &'a Attributes,
    range: Range<usize>,
}

impl Vertices<'_> {
    /// Reads the attribute called `name`. The result is empty if there is no such attribute.
    fn get<T, const N: usize>(&self, name: &str, convert: impl Fn([f64; N]) -> T) -> Result<Vec<T>, String> {
        self.attributes
            .get(name)
            .map_or(Ok(Vec::new()), |&accessor| self.buffers.read(accessor, self.range.clone(), convert))
    }

    fn vectors(&self, name: &str) -> Result<Vec<Vec3>, String> {
        self.get(name, |vector| DVec3::from(vector).as_vec3())
    }

    /// Reads `JOINTS_n` and `WEIGHTS_n` for each `n`. Each such set gives every vertex four joints.
    fn influences(&self) -> Result<Vec<Vec<Influence>>, String> {
        let set = |set: usize| {
            let joints =
                self.get(&format!("JOINTS_{set}"), |joints: [f64; 4]| joints.map(|joint| joint as u16))?;
            let weights =
                self.get(&format!("WEIGHTS_{set}"), |weights: [f64; 4]| weights.map(|weight| weight as f32))?;
            Ok(joints
                .into_iter()
                .zip(weights)
                .map(|(joints, weights)| Influence { joints, weights })
                .collect())
        };
        (0..).take_while(|set| self.attributes.contains_key(&format!("JOINTS_{set}"))).map(set).collect()
    }
}
