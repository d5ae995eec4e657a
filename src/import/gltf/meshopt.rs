//! Decompresses a buffer view, for `EXT_meshopt_compression` and `KHR_meshopt_compression`.
//!
//! The `mode` selects one of three lossless codecs. A `filter` may then turn a compact form of the
//! numbers, such as a normal stored as a point on an octahedron, into the form that accessors read.
//! The KHR extension adds a newer vertex codec and the colour filter. Both are accepted under
//! either name.
//!
//! The decoder comes from `draco-gltf`, which compiles in a fraction of the time that a port of the
//! whole meshoptimizer library takes.

use draco_gltf::meshopt::decode_buffer_view;
use draco_gltf::{GltfError, MeshoptFilter, MeshoptMode};

use super::schema::Meshopt;
use crate::import::panics;

/// Decodes `source` into `count` elements of `byte_stride` bytes. The caller checks that size
/// against the limit.
pub(super) fn decode(json: &Meshopt, source: &[u8]) -> Result<Vec<u8>, String> {
    let mode = MeshoptMode::from_name(&json.mode).map_err(|_| "its `mode` is unknown")?;
    let filter = json.filter.as_deref().unwrap_or("NONE");
    let filter = MeshoptFilter::from_name(filter).map_err(|_| "its `filter` is unknown")?;
    let mut bytes = vec![0; json.count * json.byte_stride];
    panics::catch(|| {
        decode_buffer_view(&mut bytes, source, mode, filter, json.count, json.byte_stride).map_err(cause)
    })?;
    Ok(bytes)
}

fn cause(error: GltfError) -> String {
    match error {
        GltfError::InvalidGltf(cause) => cause.replace("EXT_meshopt_compression: ", ""),
        other => other.to_string(),
    }
}
