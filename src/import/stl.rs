//! STL: a bare list of triangles, as text or binary.
//!
//! Its normals are ignored. They repeat what the corners say at best, and are often zero or wrong.

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::loader::{Faults, Loader};
use super::recenter::Recentering;
use super::text::{self, Lines, Words};
use super::{LoadError, LoadErrorKind, limits, number};
use crate::memory::large_vec;
use crate::printable::grouped;
use crate::scene::weld::Welder;
use crate::scene::{Geometry, Material, Scene, Topology, Up};

/// Eighty bytes of any text, and the count.
const HEADER: usize = 84;
/// A normal, three corners and two spare bytes.
const RECORD: usize = 50;
/// Records are read, and their corners joined, in chunks whose tables fit in the cache.
const CHUNK: usize = 1 << 14;

fn claimed_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// The header may say anything, "solid" too, so the rest decides.
pub(super) fn is_binary(bytes: &[u8], is_named_stl: bool) -> bool {
    let Some(count) = claimed_count(bytes) else { return false };
    let body = &bytes[HEADER..];
    if count as u64 * RECORD as u64 == body.len() as u64 {
        return true;
    }
    let start = &bytes[..bytes.len().min(1024)];
    let is_text = !text::is_binary(&text::decode(start.to_vec()));
    !is_text && (is_named_stl || body.as_chunks().0.first().is_some_and(is_plausible))
}

/// The normal (0) or a corner (1 to 3).
#[inline]
fn vector(record: &[u8; RECORD], index: usize) -> Vec3 {
    let floats = record[12 * index..][..12].as_chunks().0;
    Vec3::new(f32::from_le_bytes(floats[0]), f32::from_le_bytes(floats[1]), f32::from_le_bytes(floats[2]))
}

fn is_plausible(record: &[u8; RECORD]) -> bool {
    let [normal, a, b, c] = [0, 1, 2, 3].map(|index| vector(record, index));
    (normal == Vec3::ZERO || (normal.length() - 1.0).abs() < 0.01)
        && (b - a).cross(c - a).length().is_normal()
}

pub(super) fn read_binary(loader: &mut Loader, bytes: Vec<u8>) -> Result<Scene, LoadError> {
    let claimed = claimed_count(&bytes).unwrap_or(0);
    let (records, rest) = bytes[HEADER..].as_chunks::<RECORD>();
    let mismatch = format!(
        "the header counts {} triangles and the file holds {}",
        grouped(claimed as u64),
        grouped(records.len() as u64)
    );
    if claimed > records.len()
        && (!rest.is_empty() || records.is_empty() || claimed as u64 > limits::PRIMITIVES)
    {
        return Err(loader.error(LoadErrorKind::Malformed, mismatch + "; it may be cut short"));
    }
    // Past a count that is too small come either more triangles, or padding.
    let goes_on = claimed == 0 || records.get(claimed).is_none_or(is_plausible);
    let records = if goes_on { records } else { &records[..claimed] };
    if records.len() != claimed {
        loader.warn(None, &mismatch);
    }
    loader.allow_primitives(records.len() as u64)?;

    let samples = records
        .iter()
        .step_by(records.len() / 256 + 1)
        .flat_map(|record| [1, 2, 3].map(|k| vector(record, k).as_dvec3()));
    let recentering = Recentering::for_samples(&samples.collect::<Vec<_>>());
    let progress = loader.progress;
    let read_chunk = |(chunk, records): (usize, &[[u8; RECORD]])| {
        let (mut soup, mut faults) = (Soup::with_capacity(records.len()), Faults::default());
        for (number, record) in
            (chunk * CHUNK + 1..).zip(records).take(if progress.is_cancelled() { 0 } else { CHUNK })
        {
            let corners = [vector(record, 1), vector(record, 2), vector(record, 3)];
            if !corners.iter().all(|corner| corner.is_finite()) {
                faults.add("triangles", None, || format!("a corner of triangle {number} is not finite"));
            } else if recentering == Recentering::NONE {
                soup.add(corners);
            } else {
                soup.add(corners.map(|corner| recentering.apply(corner.as_dvec3())));
            }
        }
        progress.add(size_of_val(records));
        (soup.into_geometry(), faults)
    };
    let chunks: Vec<(Geometry, Faults)> = records.par_chunks(CHUNK).enumerate().map(read_chunk).collect();
    loader.go_on()?;
    let vertices = chunks.iter().map(|(chunk, _)| chunk.positions.len()).sum();
    let mut whole = Geometry::new(Topology::Triangles, large_vec(vertices), large_vec(3 * records.len()));
    drop(bytes);
    for (chunk, faults) in chunks {
        let first = whole.positions.len() as u32;
        whole.indices.extend(chunk.indices.iter().map(|index| first + index));
        whole.positions.extend(chunk.positions);
        loader.faults.merge(faults);
    }
    into_scene(loader, whole, recentering.transform())
}

pub(super) fn read_text(loader: &mut Loader, text: Vec<u8>) -> Result<Scene, LoadError> {
    let mut samples = Vec::new();
    for (count, corners) in Facets::new(&text).take(1024).enumerate() {
        samples.extend(corners.into_iter().flatten().filter(|_| count < 16 || count % 8 == 0));
    }
    let (recentering, mut soup) = (Recentering::for_samples(&samples), Soup::with_capacity(text.len() / 250));
    for (number, facet) in (1..).zip(Facets::new(&text)) {
        match facet {
            Ok(corners) => (2..corners.len())
                .for_each(|last| soup.add([0, last - 1, last].map(|k| recentering.apply(corners[k])))),
            Err((line, cause)) => loader.faults.add("facets", Some(line), || cause),
        }
        loader.report_every(number, 1 << 14, 250)?;
    }
    drop(text);
    into_scene(loader, soup.into_geometry(), recentering.transform())
}

/// The corners of each facet, or its line and its fault. Only the word `vertex` and the words that
/// part facets matter, so any layout and any number of solids will do.
struct Facets<'a> {
    lines: Lines<'a>,
    words: Words<'a>,
}

impl<'a> Facets<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { lines: Lines::new(text), words: Words::new(b"") }
    }

    fn word(&mut self) -> Option<&'a [u8]> {
        loop {
            match self.words.next() {
                Some(b"\\") => {}
                Some(word) => return Some(word),
                None => self.words = Words::new(self.lines.next()?),
            }
        }
    }
}

impl Iterator for Facets<'_> {
    type Item = Result<Vec<DVec3>, (usize, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut corners, mut fault, mut buffer) = (Vec::with_capacity(3), None, [0; 16]);
        while let Some(word) = self.word() {
            let has_begun = !corners.is_empty() || fault.is_some();
            match text::keyword(word, &mut buffer) {
                b"vertex" => {
                    let line = self.lines.number;
                    match number::position(&mut std::iter::from_fn(|| self.word())) {
                        Ok(position) => corners.push(position),
                        Err(cause) => fault = fault.or(Some((line, cause))),
                    }
                }
                b"endloop" | b"endfacet" | b"facet" | b"outer" | b"endsolid" if has_begun => break,
                // A name may hold keywords, but a file on one line goes on after its name.
                b"solid" | b"endsolid"
                    if !self.words.clone().any(|word| word.eq_ignore_ascii_case(b"loop")) =>
                {
                    self.words = Words::new(b"")
                }
                _ => {}
            }
        }
        match (fault, corners.len()) {
            (Some(fault), _) => Some(Err(fault)),
            (None, 0) => None,
            (None, count @ (1 | 2)) => {
                Some(Err((self.lines.number, format!("a facet needs 3 vertices, and this has {count}"))))
            }
            _ => Some(Ok(corners)),
        }
    }
}

/// Triangles whose corners are joined where they are equal.
struct Soup {
    welder: Welder,
    indices: Vec<u32>,
}

impl Soup {
    fn with_capacity(triangles: usize) -> Self {
        // A closed surface has half as many vertices as triangles, and a piece of one some more.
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

fn into_scene(loader: &mut Loader, geometry: Geometry, transform: DAffine3) -> Result<Scene, LoadError> {
    let mut scene = Scene { materials: vec![Material::default()], up: Up::Z, ..Scene::default() };
    loader.place(&mut scene, geometry, transform)?;
    Ok(scene)
}
