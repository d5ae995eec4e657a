//! The first pass over an OBJ file. It splits the text into chunks, and counts the lines and
//! vertices that come before each chunk.

use glam::DVec3;
use rayon::prelude::*;

use crate::import::number;
use crate::import::recenter::Recentering;
use crate::import::text::{Lines, Tokens, strip_continuation};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub lines: usize,
    /// The numbers of `v`, `vt` and `vn` statements.
    pub vertices: [usize; 3],
}

pub(super) struct Prescan<'a> {
    /// The text of each chunk, and the counts for all the text before it.
    pub chunks: Vec<(&'a [u8], Counts)>,
    pub total: Counts,
    pub recentering: Recentering,
}

/// Returns 0 for `v`, 1 for `vt` and 2 for `vn`. Arrays of three in the OBJ reader all use this
/// order.
#[inline]
pub(super) fn vertex_kind(keyword: &[u8]) -> Option<usize> {
    match keyword {
        [b'v' | b'V'] => Some(0),
        [b'v' | b'V', b't' | b'T'] => Some(1),
        [b'v' | b'V', b'n' | b'N'] => Some(2),
        _ => None,
    }
}

pub(super) fn scan(text: &[u8], chunk_bytes: usize) -> Prescan<'_> {
    let texts = split_into_chunks(text, chunk_bytes);
    let counted: Vec<(Counts, Vec<DVec3>)> = texts.par_iter().map(|text| count(text)).collect();
    let mut total = Counts::default();
    let mut chunks = Vec::new();
    let mut samples = Vec::new();
    for (text, (counts, chunk_samples)) in texts.into_iter().zip(counted) {
        chunks.push((text, total));
        total.lines += counts.lines;
        total.vertices = [0, 1, 2].map(|kind| total.vertices[kind] + counts.vertices[kind]);
        samples.extend(chunk_samples);
    }
    Prescan { chunks, total, recentering: Recentering::for_samples(&samples) }
}

/// Splits the text into chunks of about `chunk_bytes`, without splitting any statement.
fn split_into_chunks(mut text: &[u8], chunk_bytes: usize) -> Vec<&[u8]> {
    let mut chunks = Vec::new();
    while !text.is_empty() {
        let mut lines = Lines::new(&text[chunk_bytes.min(text.len())..]);
        // Skip the first line. Only its end is visible, which is not enough to tell whether it is
        // continued.
        lines.next();
        lines.find(|line| strip_continuation(line).is_none());
        let (chunk, rest) = text.split_at(text.len() - lines.rest.len());
        chunks.push(chunk);
        text = rest;
    }
    chunks
}

/// Counts a chunk's lines and vertices. Also returns a sample of its positions, for recentring.
fn count(text: &[u8]) -> (Counts, Vec<DVec3>) {
    let mut vertices = [0; 3];
    let mut samples = Vec::new();
    let mut lines = Lines::new(text);
    while let Some(statement) = lines.next_statement() {
        let mut tokens = Tokens::new(&statement);
        if let Some(kind) = tokens.next().and_then(vertex_kind) {
            if kind == 0 && (vertices[0] < 16 || vertices[0] % 128 == 0) {
                samples.extend(number::position(&mut tokens).ok());
            }
            vertices[kind] += 1;
        }
    }
    (Counts { lines: lines.number, vertices }, samples)
}
