//! Limits that real files stay well within. They keep a wrong or hostile file from taking all
//! memory or time.

/// For one file, and for what a compressed one unpacks to.
pub(super) const FILE_BYTES: u64 = 8 << 30;
/// Triangles, lines and points in one model, with instances counted.
pub(super) const PRIMITIVES: u64 = 500_000_000;
/// The width and the height of a texture.
pub(super) const TEXTURE_SIDE: u32 = 16384;
/// Materials in one mesh.
pub(super) const MATERIALS: usize = u16::MAX as usize;
/// Corners of a concave polygon that is cut properly. A larger one is cut as a fan.
pub(super) const CONCAVE_CORNERS: usize = 20_000;
/// Material libraries that one OBJ file names.
pub(super) const LIBRARIES: usize = 4096;
