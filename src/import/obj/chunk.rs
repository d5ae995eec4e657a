//! Parses the statements in one chunk of an OBJ file.

use super::prescan::{Counts, Prescan, vertex_kind};
use super::vertices::{NormalisedVertices, VertexData};
use crate::import::loader::Diagnostics;
use crate::import::number::integer;
use crate::import::text::{self, Lines, Tokens};
use crate::printable::{excerpt, with_commas};
use crate::scene::{FLAT, MISSING, Topology};

/// What OBJ calls an element: a polygon (`f`), a polyline (`l`) or a list of points (`p`).
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub topology: Topology,
    pub corners: u32,
}

/// A `usemtl` or `s` statement, which applies to all the elements after it.
pub(super) enum StateChange {
    Material { name: String, line: usize },
    Smoothing(u32),
}

#[derive(Default)]
pub(super) struct Chunk {
    pub vertices: VertexData,
    pub elements: Vec<Element>,
    /// The position, texture coordinate and normal indices of each corner, counted from 0. A list
    /// stays empty if the file has no data of that kind.
    pub corners: [Vec<u32>; 3],
    /// Each state change, with the number of elements that come before it in this chunk.
    pub changes: Vec<(usize, StateChange)>,
    /// The text after each `mtllib` keyword, and its line number.
    pub libraries: Vec<(String, usize)>,
    /// Whether the chunk has any element statements, even invalid ones.
    pub has_elements: bool,
    pub diagnostics: Diagnostics,
}

/// Parses a chunk. `before` counts the lines and vertices in all the earlier chunks.
pub(super) fn read(text: &[u8], before: Counts, prescan: &Prescan) -> Chunk {
    let mut chunk = Chunk::default();
    let mut vertices = NormalisedVertices::default();
    let mut lines = Lines { rest: text, number: before.lines };
    loop {
        let line = lines.number + 1;
        let Some(statement) = lines.next_statement() else { break };
        let mut tokens = Tokens::new(&statement);
        let mut buffer = [0; 16];
        let Some(first) = tokens.next() else { continue };
        let mut add_element = |topology: Topology| {
            let so_far = [0, 1, 2].map(|kind| before.vertices[kind] + vertices.counts[kind]);
            chunk.add_element(topology, tokens.clone(), so_far, prescan.total.vertices, line);
            // `add_element` records its own problems.
            ("", Ok(()))
        };
        let (kind, outcome) = match (vertex_kind(first), text::keyword(first, &mut buffer)) {
            (Some(0), _) => ("vertices", vertices.add_position(tokens, &prescan.recentering)),
            (Some(kind), _) => ("normals or texture coordinates", vertices.add_attribute(kind, tokens)),
            (_, b"f" | b"fo") => add_element(Topology::Triangles),
            (_, b"l") => add_element(Topology::Lines),
            (_, b"p") => add_element(Topology::Points),
            (_, keyword) => ("statements", chunk.add_other(keyword, tokens, line, &statement)),
        };
        if let Err(cause) = outcome {
            chunk.diagnostics.add(kind, Some(line), || cause);
        }
    }
    match vertices.parse() {
        Ok(data) => chunk.vertices = data,
        Err(error) => {
            let cause = || format!("the vertex data from this line on cannot be read: {error}");
            chunk.diagnostics.add("blocks of vertices", Some(before.lines + 1), cause);
        }
    }
    chunk
}

impl Chunk {
    /// Adds an element whose corners have the form `v`, `v/vt`, `v//vn` or `v/vt/vn`. `so_far`
    /// counts the `v`, `vt` and `vn` statements before this one, and `total` counts those in the
    /// whole file.
    #[inline]
    fn add_element(
        &mut self,
        topology: Topology,
        tokens: Tokens,
        so_far: [usize; 3],
        total: [usize; 3],
        line: usize,
    ) {
        // A positive index counts from 1. A negative index counts backwards, with -1 as the most
        // recent.
        let resolve = |kind: usize, index: i64| {
            let from_zero = if index < 0 { so_far[kind] as i64 + index } else { index - 1 };
            (0..total[kind] as i64).contains(&from_zero).then_some(from_zero as u32)
        };
        let start = self.corners[0].len();
        self.has_elements = true;
        for token in tokens {
            let mut indices = token.split(|&byte| byte == b'/').map(integer);
            let index = indices.next().flatten();
            let Some(position) = index.and_then(|index| resolve(0, index)) else {
                for corners in &mut self.corners {
                    corners.truncate(start);
                }
                return self.diagnostics.add("faces", Some(line), || match index {
                    Some(index) => {
                        format!(
                            "there is no vertex {index} (the file has {}, numbered from 1)",
                            with_commas(total[0] as u64)
                        )
                    }
                    None => format!("`{}` is not a vertex index", excerpt(token)),
                });
            };
            self.corners[0].push(position);
            for (kind, keyword) in [(1, "vt"), (2, "vn")] {
                // Some exporters write the index 0 to mean that there is no value.
                let index = indices.next().flatten().filter(|&index| index != 0);
                if total[kind] > 0 {
                    let resolved = index.and_then(|index| resolve(kind, index));
                    if let (Some(index), None) = (index, resolved) {
                        let cause = || format!("there is no `{keyword}` statement number {index}");
                        self.diagnostics.add("corners", Some(line), cause);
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

    /// Handles a statement that is neither vertex data nor an element.
    fn add_other(
        &mut self,
        keyword: &[u8],
        mut tokens: Tokens,
        line: usize,
        statement: &[u8],
    ) -> Result<(), String> {
        let at = self.elements.len();
        let name = || text::name(tokens.rest).into_owned();
        match keyword {
            b"usemtl" => self.changes.push((at, StateChange::Material { name: name(), line })),
            b"mtllib" => self.libraries.push((name(), line)),
            b"s" => {
                let group = match tokens.next() {
                    Some(token) if token.eq_ignore_ascii_case(b"on") => 1,
                    token => token.and_then(integer).map_or(FLAT, |group| group as u32),
                };
                self.changes.push((at, StateChange::Smoothing(group)));
            }
            b"curv" | b"curv2" | b"surf" => {
                return Err(
                    "free-form curves and surfaces are not supported (export them as polygons)".to_owned()
                );
            }
            // Anything else that looks like a keyword is ignored. That covers groups, object names
            // and other programs' extensions, none of which affects the picture.
            [b'a'..=b'z', ..] if keyword.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_') => {
            }
            _ => return Err(format!("`{}` is not an OBJ statement", excerpt(statement.trim_ascii()))),
        }
        Ok(())
    }
}
