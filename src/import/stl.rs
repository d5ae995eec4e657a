//! Reads STL files, in ASCII or binary form.
//!
//! STL is a plain list of triangles with no shared vertices, so equal corners are welded as they
//! are read. The facet normals are ignored. At best they repeat what the winding order says, and
//! they are often zero or wrong.

mod attributes;

use glam::{DAffine3, DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::loader::{Diagnostics, Loader};
use super::recenter::Recentering;
use super::text::{self, Lines, Tokens};
use super::{LoadError, LoadErrorKind, limits, number, primitive_colors};
use crate::memory::large_vec;
use crate::printable::with_commas;
use crate::scene::weld::Welder;
use crate::scene::{Geometry, Material, Scene, Topology, Up};

/// The size of a binary file's header: 80 bytes of arbitrary text, then the number of triangles.
const HEADER_BYTES: usize = 84;
/// The size of a binary triangle: a normal and three corners of 12 bytes each, then two attribute
/// bytes, which may hold a colour.
const RECORD_BYTES: usize = 50;
/// The number of triangles that are read and welded together. It is small enough for the hash table
/// to fit in the cache.
const CHUNK_TRIANGLES: usize = 1 << 14;

fn claimed_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// Whether a file has exactly the size of a binary STL with the triangle count in its header.
pub(super) fn has_exact_size(bytes: &[u8]) -> bool {
    let size = |count: usize| HEADER_BYTES as u64 + count as u64 * RECORD_BYTES as u64;
    claimed_count(bytes).map(size) == Some(bytes.len() as u64)
}

/// Whether a file is a binary STL even though its size is wrong. A binary header may start with
/// "solid", just like an ASCII file, so the data after the header decides.
pub(super) fn is_binary(bytes: &[u8], is_named_stl: bool) -> bool {
    let Some(body) = bytes.get(HEADER_BYTES..) else { return false };
    let start = &bytes[..bytes.len().min(1024)];
    let is_text = !text::is_binary(&text::decode(start.to_vec()));
    !is_text && (is_named_stl || body.as_chunks().0.first().is_some_and(is_plausible))
}

/// The normal (0) or a corner (1 to 3).
#[inline]
fn vector(record: &[u8; RECORD_BYTES], index: usize) -> Vec3 {
    let floats = record[12 * index..][..12].as_chunks().0;
    Vec3::new(f32::from_le_bytes(floats[0]), f32::from_le_bytes(floats[1]), f32::from_le_bytes(floats[2]))
}

/// Whether a record looks like a real triangle: its normal has length 0 or 1, and it has an area.
fn is_plausible(record: &[u8; RECORD_BYTES]) -> bool {
    let [normal, a, b, c] = [0, 1, 2, 3].map(|index| vector(record, index));
    (normal == Vec3::ZERO || (normal.length() - 1.0).abs() < 0.01)
        && (b - a).cross(c - a).length().is_normal()
}

pub(super) fn read_binary(loader: &mut Loader, bytes: Vec<u8>) -> Result<Scene, LoadError> {
    let claimed = claimed_count(&bytes).unwrap_or(0);
    let (records, rest) = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>();
    let mismatch = format!(
        "the header's triangle count is {}, but the file has data for {}",
        with_commas(claimed as u64),
        with_commas(records.len() as u64)
    );
    if claimed > records.len()
        && (!rest.is_empty() || records.is_empty() || claimed as u64 > limits::PRIMITIVES)
    {
        return Err(loader.error(LoadErrorKind::Malformed, mismatch + "; the file may be truncated"));
    }
    // If there is more data than the count says, it is either more triangles or just padding.
    let has_more_triangles = claimed == 0 || records.get(claimed).is_none_or(is_plausible);
    let records = if has_more_triangles { records } else { &records[..claimed] };
    if records.len() != claimed {
        loader.warn(None, &mismatch);
    }
    loader.check_primitive_count(records.len() as u64)?;

    let samples = records
        .iter()
        .step_by(records.len() / 256 + 1)
        .flat_map(|record| [1, 2, 3].map(|k| vector(record, k).as_dvec3()));
    let recentering = Recentering::for_samples(&samples.collect::<Vec<_>>());
    let progress = loader.progress;
    let read_chunk = |(chunk, records): (usize, &[[u8; RECORD_BYTES]])| {
        let mut welded = WeldedTriangles::with_capacity(records.len());
        let mut attributes = Vec::with_capacity(records.len());
        let mut diagnostics = Diagnostics::default();
        let records = if progress.is_cancelled() { &[] } else { records };
        for (number, record) in (chunk * CHUNK_TRIANGLES + 1..).zip(records) {
            let corners = [vector(record, 1), vector(record, 2), vector(record, 3)];
            if !corners.iter().all(|corner| corner.is_finite()) {
                diagnostics.add("triangles", None, || {
                    format!("triangle {number} has a coordinate that is not a finite number")
                });
                continue;
            }
            attributes.push(u16::from_le_bytes([record[48], record[49]]));
            if recentering == Recentering::NONE {
                welded.add(corners);
            } else {
                welded.add(corners.map(|corner| recentering.apply(corner.as_dvec3())));
            }
        }
        progress.add(size_of_val(records));
        Chunk { geometry: welded.into_geometry(), attributes, diagnostics }
    };
    let chunks: Vec<Chunk> = records.par_chunks(CHUNK_TRIANGLES).enumerate().map(read_chunk).collect();
    loader.check_cancelled()?;

    let attributes = chunks.iter().flat_map(|chunk| chunk.attributes.iter().copied());
    let colors = attributes::colors(&bytes[..80], attributes);

    // Concatenate the chunks. Vertices that two chunks share are welded when the mesh is built.
    let vertices = chunks.iter().map(|chunk| chunk.geometry.positions.len()).sum();
    let mut whole = Geometry::new(Topology::Triangles, large_vec(vertices), large_vec(3 * records.len()));
    drop(bytes);
    for chunk in chunks {
        let first = whole.positions.len() as u32;
        whole.indices.extend(chunk.geometry.indices.iter().map(|index| first + index));
        whole.positions.extend(chunk.geometry.positions);
        loader.diagnostics.merge(chunk.diagnostics);
    }
    into_scene(loader, whole, &colors, recentering.transform())
}

/// The result of reading one run of binary triangles.
struct Chunk {
    geometry: Geometry,
    /// The attribute bytes of each triangle in `geometry`.
    attributes: Vec<u16>,
    diagnostics: Diagnostics,
}

pub(super) fn read_text(loader: &mut Loader, text: Vec<u8>) -> Result<Scene, LoadError> {
    /// The typical size of one facet in an ASCII file.
    const FACET_BYTES: usize = 250;
    let mut samples = Vec::new();
    for (index, facet) in Facets::new(&text).take(1024).enumerate() {
        if let Ok(corners) = facet
            && (index < 16 || index % 8 == 0)
        {
            samples.extend(corners);
        }
    }
    let recentering = Recentering::for_samples(&samples);
    let mut welded = WeldedTriangles::with_capacity(text.len() / FACET_BYTES);
    for (number, facet) in (1..).zip(Facets::new(&text)) {
        match facet {
            Ok(corners) => {
                // A facet with more than three vertices becomes a triangle fan.
                for last in 2..corners.len() {
                    welded.add([0, last - 1, last].map(|k| recentering.apply(corners[k])));
                }
            }
            Err((line, cause)) => loader.diagnostics.add("facets", Some(line), || cause),
        }
        loader.report_every(number, 1 << 14, FACET_BYTES)?;
    }
    drop(text);
    into_scene(loader, welded.into_geometry(), &[], recentering.transform())
}

/// Iterates over the facets of an ASCII file. Each item is a facet's vertices, or the line and
/// cause of an error. Only `vertex` and the keywords that separate facets are used, so any layout
/// and any number of solids is accepted.
struct Facets<'a> {
    lines: Lines<'a>,
    tokens: Tokens<'a>,
}

impl<'a> Facets<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { lines: Lines::new(text), tokens: Tokens::new(b"") }
    }

    fn token(&mut self) -> Option<&'a [u8]> {
        loop {
            match self.tokens.next() {
                Some(b"\\") => {}
                Some(token) => return Some(token),
                None => self.tokens = Tokens::new(self.lines.next()?),
            }
        }
    }
}

impl Iterator for Facets<'_> {
    type Item = Result<Vec<DVec3>, (usize, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut corners = Vec::with_capacity(3);
        let mut error = None;
        let mut buffer = [0; 16];
        while let Some(token) = self.token() {
            let has_begun = !corners.is_empty() || error.is_some();
            match text::keyword(token, &mut buffer) {
                b"vertex" => {
                    let line = self.lines.number;
                    match number::position(&mut std::iter::from_fn(|| self.token())) {
                        Ok(position) => corners.push(position),
                        Err(cause) => error = error.or(Some((line, cause))),
                    }
                }
                b"endloop" | b"endfacet" | b"facet" | b"outer" | b"endsolid" if has_begun => break,
                // Skip the solid's name, which could contain keywords. The exception is a file that
                // is all on one line, where the facets follow the name.
                b"solid" | b"endsolid"
                    if !self.tokens.clone().any(|token| token.eq_ignore_ascii_case(b"loop")) =>
                {
                    self.tokens = Tokens::new(b"")
                }
                _ => {}
            }
        }
        match (error, corners.len()) {
            (Some(error), _) => Some(Err(error)),
            (None, 0) => None,
            (None, count @ (1 | 2)) => {
                Some(Err((self.lines.number, format!("a facet needs 3 vertices, but this one has {count}"))))
            }
            _ => Some(Ok(corners)),
        }
    }
}

/// Builds an indexed triangle list by welding equal corners.
struct WeldedTriangles {
    welder: Welder,
    indices: Vec<u32>,
}

impl WeldedTriangles {
    fn with_capacity(triangles: usize) -> Self {
        // A closed surface has about half as many vertices as triangles, and a patch of one has
        // somewhat more.
        Self { welder: Welder::with_capacity(triangles * 2 / 3), indices: Vec::with_capacity(3 * triangles) }
    }

    #[inline]
    fn add(&mut self, corners: [Vec3; 3]) {
        for corner in corners {
            self.indices.push(self.welder.index(corner));
        }
    }

    fn into_geometry(self) -> Geometry {
        Geometry::new(Topology::Triangles, self.welder.into_positions(), self.indices)
    }
}

/// `colors` has a colour for each triangle, or is empty.
fn into_scene(
    loader: &mut Loader,
    mut geometry: Geometry,
    colors: &[Vec4],
    transform: DAffine3,
) -> Result<Scene, LoadError> {
    let materials = if colors.is_empty() {
        vec![Material::default()]
    } else {
        primitive_colors::apply(&mut geometry, colors)
    };
    let mut scene = Scene { materials, up: Up::Z, ..Scene::default() };
    loader.add_instance(&mut scene, geometry, transform)?;
    Ok(scene)
}
