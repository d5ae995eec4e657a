//! Reads Wavefront OBJ files.
//!
//! The text is split into chunks that are read in parallel:
//!
//! 1. `prescan` counts the lines and vertices in each chunk, so that every chunk knows the numbers
//!    of its first line and its first vertex.
//! 2. `chunk` parses the statements, and `vertices` passes the vertex data to the `tobj` crate.
//! 3. `materials` looks up the materials, and `assemble` joins the chunks into geometry.
//!
//! Indices are resolved here rather than by tobj. A face may use any vertex in the file, so tobj
//! would have to read the whole file on one thread.

mod assemble;
mod chunk;
mod materials;
mod prescan;
mod vertices;

use rayon::prelude::*;

use super::LoadError;
use super::loader::Loader;
use crate::scene::Scene;

/// The size of a chunk. It is small enough to fit in the cache, and to spread even a small file
/// over several threads.
const CHUNK_BYTES: usize = 1 << 18;

pub(super) fn read(loader: &mut Loader, text: Vec<u8>) -> Result<Scene, LoadError> {
    read_in_chunks(loader, text, CHUNK_BYTES)
}

pub(super) fn read_in_chunks(
    loader: &mut Loader,
    text: Vec<u8>,
    chunk_bytes: usize,
) -> Result<Scene, LoadError> {
    let prescan = prescan::scan(&text, chunk_bytes);
    loader.check_primitive_count(prescan.total.vertices.into_iter().max().unwrap_or(0) as u64)?;
    let progress = loader.progress;
    let read_chunk = |&(text, before): &(&[u8], prescan::Counts)| {
        progress.add(text.len());
        if progress.is_cancelled() { Default::default() } else { chunk::read(text, before, &prescan) }
    };
    let mut chunks: Vec<chunk::Chunk> = prescan.chunks.par_iter().map(read_chunk).collect();
    loader.check_cancelled()?;
    let transform = prescan.recentering.transform();
    drop(text);

    for chunk in &mut chunks {
        loader.diagnostics.merge(std::mem::take(&mut chunk.diagnostics));
    }
    let mut scene = Scene::default();
    let states = materials::resolve(loader, &chunks, &mut scene.materials);
    for geometry in assemble::geometries(chunks, &states) {
        loader.add_instance(&mut scene, geometry, transform)?;
    }
    Ok(scene)
}
