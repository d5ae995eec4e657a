//! Wavefront OBJ.
//!
//! The text is cut into chunks that are read in parallel:
//! 1. `census` counts each chunk's lines and vertices, so that every chunk knows its numbering;
//! 2. `chunk` reads the statements, and `vertices` has tobj read the vertex data;
//! 3. `materials` looks up the materials, and `assemble` joins the chunks into geometry.
//!
//! Indices are resolved here and not by tobj, because a face may use any vertex of the file and
//! tobj would have to see the whole of it on one thread.

mod assemble;
mod census;
mod chunk;
mod materials;
mod vertices;

use rayon::prelude::*;

use super::LoadError;
use super::loader::Loader;
use crate::scene::Scene;

/// Small enough to share out a small file and to stay in the cache.
const CHUNK_BYTES: usize = 1 << 18;

pub(super) fn read(loader: &mut Loader, text: Vec<u8>) -> Result<Scene, LoadError> {
    read_in_chunks(loader, text, CHUNK_BYTES)
}

pub(super) fn read_in_chunks(
    loader: &mut Loader,
    text: Vec<u8>,
    chunk_bytes: usize,
) -> Result<Scene, LoadError> {
    let census = census::take(&text, chunk_bytes);
    loader.allow_primitives(census.total.vertices.into_iter().max().unwrap_or(0) as u64)?;
    let progress = loader.progress;
    let read_chunk = |&(text, before): &(&[u8], census::Counts)| {
        progress.add(text.len());
        if progress.is_cancelled() { Default::default() } else { chunk::read(text, before, &census) }
    };
    let mut chunks: Vec<chunk::Chunk> = census.chunks.par_iter().map(read_chunk).collect();
    loader.go_on()?;
    let transform = census.recentering.transform();
    drop(text);

    for chunk in &mut chunks {
        loader.faults.merge(std::mem::take(&mut chunk.faults));
    }
    let mut scene = Scene::default();
    let styles = materials::resolve(loader, &chunks, &mut scene.materials);
    for geometry in assemble::geometries(chunks, &styles) {
        loader.place(&mut scene, geometry, transform)?;
    }
    Ok(scene)
}
