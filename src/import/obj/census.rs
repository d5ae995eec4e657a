//! The first pass over an OBJ file: where to cut it, and what comes before each cut.

use glam::DVec3;
use rayon::prelude::*;

use crate::import::number;
use crate::import::recenter::Recentering;
use crate::import::text::{Lines, Words, continued};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub lines: usize,
    /// Of `v`, `vt` and `vn`.
    pub vertices: [usize; 3],
}

pub(super) struct Census<'a> {
    /// The text of each chunk, and the counts before it.
    pub chunks: Vec<(&'a [u8], Counts)>,
    pub total: Counts,
    pub recentering: Recentering,
}

/// 0 for `v`, 1 for `vt`, 2 for `vn`.
#[inline]
pub(super) fn vertex_kind(keyword: &[u8]) -> Option<usize> {
    match keyword {
        [b'v' | b'V'] => Some(0),
        [b'v' | b'V', b't' | b'T'] => Some(1),
        [b'v' | b'V', b'n' | b'N'] => Some(2),
        _ => None,
    }
}

pub(super) fn take(text: &[u8], chunk_bytes: usize) -> Census<'_> {
    let texts = cut(text, chunk_bytes);
    let counted: Vec<(Counts, Vec<DVec3>)> = texts.par_iter().map(|text| count(text)).collect();
    let (mut total, mut chunks, mut samples) = (Counts::default(), Vec::new(), Vec::new());
    for (text, (counts, chunk_samples)) in texts.into_iter().zip(counted) {
        chunks.push((text, total));
        total.lines += counts.lines;
        total.vertices = [0, 1, 2].map(|kind| total.vertices[kind] + counts.vertices[kind]);
        samples.extend(chunk_samples);
    }
    Census { chunks, total, recentering: Recentering::for_samples(&samples) }
}

/// Cuts only between statements.
fn cut(mut text: &[u8], chunk_bytes: usize) -> Vec<&[u8]> {
    let mut chunks = Vec::new();
    while !text.is_empty() {
        let mut lines = Lines::new(&text[chunk_bytes.min(text.len())..]);
        // The first line is only the end of one, which cannot tell whether it is continued.
        lines.next();
        lines.find(|line| continued(line).is_none());
        let (chunk, rest) = text.split_at(text.len() - lines.rest.len());
        chunks.push(chunk);
        text = rest;
    }
    chunks
}

/// Also returns some of the positions.
fn count(text: &[u8]) -> (Counts, Vec<DVec3>) {
    let (mut vertices, mut samples, mut lines) = ([0; 3], Vec::new(), Lines::new(text));
    while let Some(statement) = lines.next_statement() {
        let mut words = Words::new(&statement);
        if let Some(kind) = words.next().and_then(vertex_kind) {
            if kind == 0 && (vertices[0] < 16 || vertices[0] % 128 == 0) {
                samples.extend(number::position(&mut words).ok());
            }
            vertices[kind] += 1;
        }
    }
    (Counts { lines: lines.number, vertices }, samples)
}
