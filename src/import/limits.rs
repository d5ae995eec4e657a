//! Limits that real files stay well within. They keep a wrong or hostile file from taking all
//! memory or time.

/// For one file, and for what a compressed one unpacks to.
pub(super) const FILE_BYTES: u64 = 8 << 30;
/// Triangles, lines and points in one model, with instances counted.
pub(super) const PRIMITIVES: u64 = 200_000_000;
/// The width and the height of a texture.
pub(super) const TEXTURE_SIDE: u32 = 16384;
/// Materials in one mesh.
pub(super) const MATERIALS: usize = u16::MAX as usize;
/// Corners of a concave polygon that is cut properly. A larger one is cut as a fan.
pub(super) const CONCAVE_CORNERS: usize = 20_000;
/// Material libraries that one OBJ file names.
pub(super) const LIBRARIES: usize = 4096;
/// How many times its own size a gzip file may unpack to. Models reach about 20.
pub(super) const GZIP_RATIO: u64 = 200;
/// What any gzip file may unpack to.
pub(super) const GZIP_ALWAYS: u64 = 64 << 20;
/// Levels in glTF's tree of nodes.
pub(super) const NODE_DEPTH: usize = 10_000;
/// Meshes placed in one scene.
pub(super) const INSTANCES: usize = 2_000_000;
/// Morph targets of one mesh that can have a default weight.
pub(super) const MORPH_TARGETS: usize = 1024;

/// The numbers that may be decoded from glTF buffers of this many bytes.
pub(super) fn gltf_numbers(bytes: usize) -> usize {
    bytes.saturating_mul(64).saturating_add(32 << 20)
}
