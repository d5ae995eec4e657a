//! Decodes one primitive of a glTF mesh. In glTF, a *primitive* is a whole batch of triangles,
//! lines or points that share a material.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DVec3, DVec4, Vec2, Vec3};

use super::buffers::Buffers;
#[cfg(feature = "draco")]
use super::draco::decode as decode_draco;
use super::extensions::DRACO;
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
    /// Describes a part of the primitive that had to be left out.
    pub warning: Option<String>,
}

/// The contents of a primitive that was compressed as a whole.
pub(super) struct UnpackedPrimitive {
    /// The number of vertices.
    pub count: usize,
    /// Three indices for each triangle. A point cloud has none.
    pub indices: Vec<u32>,
    pub attributes: HashMap<String, UnpackedAttribute>,
}

pub(super) struct UnpackedAttribute {
    /// How many of the values belong to each vertex.
    pub components: usize,
    pub values: Vec<f32>,
}

pub(super) fn read(buffers: &Buffers, primitive: &Primitive) -> Result<DecodedPrimitive, String> {
    let positions = *primitive.attributes.get("POSITION").ok_or("a primitive has no `POSITION` attribute")?;
    let mut unpacked = unpack(buffers, primitive, positions)?;
    let Connectivity { mode, indices, range } = match &mut unpacked {
        Some(unpacked) => Connectivity::of_unpacked(unpacked),
        None => Connectivity::read(buffers, primitive, positions)?,
    };
    let vertices = Vertices {
        buffers,
        attributes: &primitive.attributes,
        unpacked: unpacked.as_ref(),
        range: range.clone(),
    };
    let file_positions = vertices.get("POSITION", DVec3::from)?;
    let indices = indices.unwrap_or_else(|| (0..file_positions.len() as u32).collect());
    let (topology, indices) = to_list(mode, indices)?;

    let influences = vertices.influences()?;
    let normals = vertices.vectors("NORMAL")?;
    let target = |attributes| {
        let target = Vertices { buffers, attributes, unpacked: None, range: range.clone() };
        Ok(MorphTarget { positions: target.vectors("POSITION")?, normals: target.vectors("NORMAL")? })
    };
    let mut warning = None;
    let targets = match primitive.targets.iter().map(target).collect::<Result<Vec<_>, String>>() {
        Ok(targets) => targets,
        // Draco can change the number of vertices, and not every exporter adjusts the targets to it.
        Err(cause) if unpacked.is_some() => {
            warning = Some(format!("the morph targets are left out, because {cause}"));
            Vec::new()
        }
        Err(cause) => return Err(cause),
    };
    let deforms = !influences.is_empty() || !targets.is_empty();
    // This is how a primitive looks when an unknown extension holds its data.
    let has_positions = buffers.has_data(positions) || vertices.unpacked("POSITION").is_some();
    if !has_positions && !deforms {
        return Err(format!("accessor {positions} has no data for the positions"));
    }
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
    Ok(DecodedPrimitive { geometry, placement: recentering.transform(), deformer, warning })
}

/// Decompresses a primitive. Returns `None` if it is not compressed, or has an uncompressed copy.
fn unpack(
    buffers: &Buffers,
    primitive: &Primitive,
    positions: usize,
) -> Result<Option<UnpackedPrimitive>, String> {
    let Some(draco) = &primitive.extensions.draco else { return Ok(None) };
    let is_required = buffers.document.extensions_required.iter().any(|name| name == DRACO);
    if !is_required && buffers.has_data(positions) {
        return Ok(None);
    }
    decode_draco(buffers, primitive, draco).map(Some)
}

#[cfg(not(feature = "draco"))]
fn decode_draco(_: &Buffers, _: &Primitive, _: &super::schema::Draco) -> Result<UnpackedPrimitive, String> {
    Err(crate::import::missing_feature("Draco meshes", "draco"))
}

/// Which vertices a primitive uses, and how they are joined.
struct Connectivity {
    mode: u32,
    /// The indices, counted from the start of `range`. If there are none, the vertices are used in
    /// order.
    indices: Option<Vec<u32>>,
    range: Range<usize>,
}

impl Connectivity {
    fn read(buffers: &Buffers, primitive: &Primitive, positions: usize) -> Result<Self, String> {
        let mode = primitive.mode.unwrap_or(TRIANGLES);
        let count = buffers.count(positions)?;
        let Some(accessor) = primitive.indices else {
            return Ok(Self { mode, indices: None, range: 0..count });
        };
        // Primitives often share one large vertex list, so find the range that this one uses.
        let mut indices = buffers.all(accessor, |[index]| index as u32)?;
        let valid = || indices.iter().map(|&index| index as usize).filter(|&index| index < count);
        let range = valid().min().unwrap_or(0)..valid().max().map_or(0, |last| last + 1);
        for index in &mut indices {
            *index = index.wrapping_sub(range.start as u32);
        }
        Ok(Self { mode, indices: Some(indices), range })
    }

    /// Draco gives a list of triangles even if the primitive's `mode` says that it is a strip.
    fn of_unpacked(unpacked: &mut UnpackedPrimitive) -> Self {
        let range = 0..unpacked.count;
        if unpacked.indices.is_empty() {
            Self { mode: POINTS, indices: None, range }
        } else {
            Self { mode: TRIANGLES, indices: Some(std::mem::take(&mut unpacked.indices)), range }
        }
    }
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
    /// The attributes in here take the place of their accessors.
    unpacked: Option<&'a UnpackedPrimitive>,
    range: Range<usize>,
}

impl Vertices<'_> {
    fn unpacked(&self, name: &str) -> Option<&UnpackedAttribute> {
        self.unpacked?.attributes.get(name)
    }

    /// Reads the attribute called `name`. The result is empty if there is no such attribute.
    fn get<T, const N: usize>(&self, name: &str, convert: impl Fn([f64; N]) -> T) -> Result<Vec<T>, String> {
        if let Some(UnpackedAttribute { components, values }) = self.unpacked(name) {
            if *components < N.min(3) {
                return Err(format!("the compressed attribute `{name}` has too few components"));
            }
            // As in an accessor, missing components are 1.
            let element =
                |values: &[f32]| std::array::from_fn(|k| values.get(k).map_or(1.0, |&value| value.into()));
            return Ok(values.chunks_exact(*components).map(element).map(convert).collect());
        }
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
