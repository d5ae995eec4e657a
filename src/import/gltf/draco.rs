//! Decompresses a primitive, for `KHR_draco_mesh_compression`.
//!
//! A Draco stream holds the triangles and the vertex attributes of one primitive. The primitive's
//! accessors then have no data of their own, and only say how to interpret the decoded numbers.

use std::collections::HashMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointAttribute};

use super::accessor::FLOAT;
use super::buffers::Buffers;
use super::primitive::{UnpackedAttribute, UnpackedPrimitive};
use super::schema::{Accessor, Draco, Primitive};
use crate::import::{limits, panics};

const TRIANGLE_BYTES: usize = size_of::<[u32; 3]>();

pub(super) fn decode(
    buffers: &Buffers,
    primitive: &Primitive,
    json: &Draco,
) -> Result<UnpackedPrimitive, String> {
    let (stream, _) = buffers.view(json.buffer_view)?;
    let unpack = || {
        let mesh = decode_stream(buffers, stream)?;
        let count = mesh.num_points();
        buffers.reserve_unpacked(mesh.num_faces() * TRIANGLE_BYTES)?;
        let indices = mesh.faces().iter().flatten().map(|corner| corner.0).collect();
        let mut attributes = HashMap::new();
        for (name, &id) in &json.attributes {
            let attribute = u32::try_from(id).ok().and_then(|id| mesh.attribute_by_unique_id(id));
            let Some(attribute) = attribute else { continue };
            let accessor =
                primitive.attributes.get(name).and_then(|&index| buffers.document.accessors.get(index));
            let components = usize::from(attribute.num_components());
            buffers.reserve_unpacked(count.saturating_mul(components * size_of::<f32>()))?;
            let mut values = attribute.read_f32s(count, components);
            if let Some(max_value) = accessor.and_then(|accessor| normalization(accessor, attribute)) {
                for value in &mut values {
                    *value = (*value / max_value).max(-1.0);
                }
            }
            attributes.insert(name.clone(), UnpackedAttribute { components, values });
        }
        Ok(UnpackedPrimitive { count, indices, attributes })
    };
    panics::catch(unpack).map_err(|cause| format!("the Draco data cannot be decoded: {cause}"))
}

/// Runs the decoder, which checks each count in the stream against the limits before it allocates.
fn decode_stream(buffers: &Buffers, stream: &[u8]) -> Result<Mesh, String> {
    let allowed = buffers.unpacked_bytes_left();
    let limits = DecodeLimits::default()
        .with_max_points(limits::PRIMITIVES)
        .with_max_faces(limits::PRIMITIVES.min((allowed / TRIANGLE_BYTES) as u64))
        .with_max_decoded_bytes(allowed as u64);
    let mut mesh = Mesh::new();
    match MeshDecoder::new().decode(&mut DecoderBuffer::new(stream).with_limits(limits), &mut mesh) {
        Ok(()) => Ok(mesh),
        Err(error) if error.kind() == ErrorKind::LimitExceeded => Err(buffers.exceed_unpacked_limit()),
        Err(error) => Err(error.message().to_owned()),
    }
}

/// The integer that stands for 1, if the attribute consists of normalised integers.
fn normalization(accessor: &Accessor, attribute: &PointAttribute) -> Option<f32> {
    let is_normalized = accessor.normalized || (accessor.component_type == FLOAT && attribute.normalized());
    match attribute.data_type() {
        _ if !is_normalized => None,
        DataType::Int8 => Some(i8::MAX.into()),
        DataType::Uint8 => Some(u8::MAX.into()),
        DataType::Int16 => Some(i16::MAX.into()),
        DataType::Uint16 => Some(u16::MAX.into()),
        _ => None,
    }
}
