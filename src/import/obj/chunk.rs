//! The statements in one chunk of an OBJ file.

use super::census::{Census, Counts, vertex_kind};
use super::vertices::{NormalForm, VertexData};
use crate::import::loader::Faults;
use crate::import::number::integer;
use crate::import::text::{self, Lines, Words};
use crate::printable::{excerpt, grouped};
use crate::scene::{FLAT, MISSING, Topology};

/// A polygon, a polyline or some points.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub topology: Topology,
    pub corners: u32,
}

/// A statement that holds for the elements after it.
pub(super) enum Change {
    Material { name: String, line: usize },
    Smoothing(u32),
}

#[derive(Default)]
pub(super) struct Chunk {
    pub vertices: VertexData,
    pub elements: Vec<Element>,
    /// For each corner, its position, texture coordinates and normal, counted from 0. A kind of
    /// which the file has none stays empty.
    pub corners: [Vec<u32>; 3],
    /// Each with the number of elements before it.
    pub changes: Vec<(usize, Change)>,
    /// What follows each `mtllib`, and its line.
    pub libraries: Vec<(String, usize)>,
    /// There were elements, even if all were faulty.
    pub names_elements: bool,
    pub faults: Faults,
}

pub(super) fn read(text: &[u8], before: Counts, census: &Census) -> Chunk {
    let (mut chunk, mut vertices) = (Chunk::default(), NormalForm::default());
    let mut lines = Lines { rest: text, number: before.lines };
    loop {
        let line = lines.number + 1;
        let Some(statement) = lines.next_statement() else { break };
        let (mut words, mut buffer) = (Words::new(&statement), [0; 16]);
        let Some(first) = words.next() else { continue };
        let mut add_element = |topology: Topology| {
            let so_far = [0, 1, 2].map(|kind| before.vertices[kind] + vertices.counts[kind]);
            chunk.add_element(topology, words.clone(), so_far, census.total.vertices, line);
            ("", Ok(()))
        };
        let (kind, outcome) = match (vertex_kind(first), text::keyword(first, &mut buffer)) {
            (Some(0), _) => ("vertices", vertices.add_position(words, &census.recentering)),
            (Some(kind), _) => ("attributes", vertices.add_attribute(kind, words)),
            (_, b"f" | b"fo") => add_element(Topology::Triangles),
            (_, b"l") => add_element(Topology::Lines),
            (_, b"p") => add_element(Topology::Points),
            (_, keyword) => ("statements", chunk.add_other(keyword, words, line, &statement)),
        };
        if let Err(cause) = outcome {
            chunk.faults.add(kind, Some(line), || cause);
        }
    }
    match vertices.parse() {
        Ok(data) => chunk.vertices = data,
        Err(error) => chunk.faults.add("chunks", Some(before.lines + 1), || error.to_string()),
    }
    chunk
}

impl Chunk {
    /// `so_far` and `total` count the `v`, `vt` and `vn` before this statement and in the file.
    #[inline]
    fn add_element(
        &mut self,
        topology: Topology,
        words: Words,
        so_far: [usize; 3],
        total: [usize; 3],
        line: usize,
    ) {
        // Indices count from 1, or back from the latest.
        let resolve = |kind: usize, index: i64| {
            let from_zero = if index < 0 { so_far[kind] as i64 + index } else { index - 1 };
            (0..total[kind] as i64).contains(&from_zero).then_some(from_zero as u32)
        };
        let start = self.corners[0].len();
        self.names_elements = true;
        for word in words {
            let mut indices = word.split(|&byte| byte == b'/').map(integer);
            let index = indices.next().flatten();
            let Some(position) = index.and_then(|index| resolve(0, index)) else {
                self.corners.iter_mut().for_each(|corners| corners.truncate(start));
                return self.faults.add("faces", Some(line), || match index {
                    Some(index) => {
                        format!("there is no vertex {index}: the file has {}", grouped(total[0] as u64))
                    }
                    None => format!("`{}` is not the number of a vertex", excerpt(word)),
                });
            };
            self.corners[0].push(position);
            for (kind, keyword) in [(1, "vt"), (2, "vn")] {
                // Exporters write 0 for none.
                let index = indices.next().flatten().filter(|&index| index != 0);
                if total[kind] > 0 {
                    let resolved = index.and_then(|index| resolve(kind, index));
                    if let (Some(index), None) = (index, resolved) {
                        self.faults
                            .add("corners", Some(line), || format!("there is no `{keyword}` number {index}"));
                    }
                    self.corners[kind].push(resolved.unwrap_or(MISSING));
                }
            }
        }
        // Some exporters write loose edges and points as faces.
        let corners = (self.corners[0].len() - start) as u32;
        let topology = match (topology, corners) {
            (_, 0) => return,
            (_, 1) => Topology::Points,
            (Topology::Triangles, 2) => Topology::Lines,
            _ => topology,
        };
        self.elements.push(Element { topology, corners });
    }

    fn add_other(
        &mut self,
        keyword: &[u8],
        mut words: Words,
        line: usize,
        statement: &[u8],
    ) -> Result<(), String> {
        let (at, name) = (self.elements.len(), || text::name(words.rest).into_owned());
        match keyword {
            b"usemtl" => self.changes.push((at, Change::Material { name: name(), line })),
            b"mtllib" => self.libraries.push((name(), line)),
            b"s" => {
                let group = match words.next() {
                    Some(word) if word.eq_ignore_ascii_case(b"on") => 1,
                    word => word.and_then(integer).map_or(FLAT, |group| group as u32),
                };
                self.changes.push((at, Change::Smoothing(group)));
            }
            b"curv" | b"curv2" | b"surf" => {
                return Err("free-form curves and surfaces are not drawn".to_owned());
            }
            // Groups, objects and the statements of other programs do not change the picture.
            [b'a'..=b'z', ..] if keyword.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_') => {
            }
            _ => return Err(format!("`{}` is not an OBJ statement", excerpt(statement.trim_ascii()))),
        }
        Ok(())
    }
}
