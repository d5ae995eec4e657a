//! Size limits, which stop a damaged or malicious file from using up all memory or time. Real
//! models stay well within them. `docs/formats.md` says what happens when each is exceeded.

/// The size of one file, both before and after decompression.
pub(super) const FILE_BYTES: u64 = 8 << 30;
/// The number of triangles, lines and points in one model, counting every instance.
pub(super) const PRIMITIVES: u64 = 200_000_000;
/// The width and the height of a texture.
pub(super) const TEXTURE_SIDE: u32 = 16384;
/// The size of an image's pixels as its file stores them, once they are decompressed.
pub(super) const IMAGE_BYTES: u64 = 2 << 30;
/// The number of materials in one mesh.
pub(super) const MATERIALS: usize = u16::MAX as usize;
/// The number of corners up to which a concave polygon is triangulated correctly. A larger polygon
/// becomes a triangle fan.
pub(super) const CONCAVE_CORNERS: usize = 20_000;
/// The number of material libraries that are read for one OBJ file.
pub(super) const LIBRARIES: usize = 4096;
/// How many times its own size a gzip file may expand to. Real models reach a ratio of about 20.
#[cfg(feature = "formats")]
pub(super) const GZIP_RATIO: u64 = 200;
/// The size that any gzip file may expand to, whatever the ratio.
#[cfg(feature = "formats")]
pub(super) const GZIP_MIN_BYTES: u64 = 64 << 20;
/// The depth of a glTF node hierarchy.
#[cfg(feature = "formats")]
pub(super) const NODE_DEPTH: usize = 10_000;
/// The number of mesh instances in a glTF scene.
#[cfg(feature = "formats")]
pub(super) const INSTANCES: usize = 2_000_000;
/// The number of morph targets whose default weights are read from a glTF mesh.
#[cfg(feature = "formats")]
pub(super) const MORPH_TARGETS: usize = 1024;

/// How many numbers may be decoded from glTF buffers with a total size of `bytes`.
#[cfg(feature = "formats")]
pub(super) fn gltf_numbers(bytes: usize) -> usize {
    bytes.saturating_mul(64).saturating_add(32 << 20)
}

/// How many more numbers may be decoded for each byte that compressed glTF data unpacks to.
#[cfg(feature = "formats")]
pub(super) const NUMBERS_PER_UNPACKED_BYTE: usize = 2;

/// How many bytes the Draco and meshopt data may unpack to, in glTF buffers with a total size of
/// `bytes`.
#[cfg(feature = "formats")]
pub(super) fn gltf_unpacked_bytes(bytes: usize) -> usize {
    let limit = (bytes as u64 * 500 + (64 << 20)).min(FILE_BYTES);
    limit.min(isize::MAX as u64) as usize
}
