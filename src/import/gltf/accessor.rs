//! Reads glTF accessors, which describe typed arrays in the buffers.
//!
//! Component `k` of element `i` is at the byte offset `i · stride + k · component size`. A sparse
//! accessor also has a list of elements that replace some of those values.

use std::ops::Range;

use super::buffers::Buffers;
use super::item;
use super::schema::DataLocation;

// The values of `componentType`, which are OpenGL's constants.
const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
pub(super) const FLOAT: u32 = 5126;

/// A strided array of elements whose bounds have been checked.
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    component_type: u32,
    is_normalized: bool,
    component_size: usize,
}

impl<'a> Elements<'a> {
    /// Checks that `count` elements, with `components` numbers each, lie within the buffer view.
    fn new(
        buffers: &'a Buffers,
        part: &DataLocation,
        is_normalized: bool,
        components: usize,
        count: usize,
    ) -> Result<Self, String> {
        let component_size = match part.component_type {
            BYTE | UNSIGNED_BYTE => 1,
            SHORT | UNSIGNED_SHORT => 2,
            UNSIGNED_INT | FLOAT => 4,
            other => return Err(format!("{other} is not a valid `componentType`")),
        };
        let (bytes, stride) = buffers.view(part.buffer_view)?;
        let stride = stride.max(component_size * components);
        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(component_size * components));
        let bytes = bytes.get(part.byte_offset..).and_then(|rest| rest.get(..needed));
        let bytes = bytes.ok_or("its data runs past the end of its buffer view")?;
        Ok(Self { bytes, stride, component_type: part.component_type, is_normalized, component_size })
    }

    /// Decodes one component. A normalised integer is mapped to 0 to 1, or to −1 to 1 if it is
    /// signed.
    #[inline]
    fn get(&self, element: usize, component: usize) -> f64 {
        let bytes =
            &self.bytes[element * self.stride + component * self.component_size..][..self.component_size];
        let (value, max_value): (f64, f64) = match (self.component_type, bytes) {
            (FLOAT, &[a, b, c, d]) => return f32::from_le_bytes([a, b, c, d]).into(),
            (_, &[a, b, c, d]) => (u32::from_le_bytes([a, b, c, d]).into(), u32::MAX.into()),
            (SHORT, &[a, b]) => (i16::from_le_bytes([a, b]).into(), i16::MAX.into()),
            (_, &[a, b]) => (u16::from_le_bytes([a, b]).into(), u16::MAX.into()),
            (BYTE, _) => ((bytes[0] as i8).into(), i8::MAX.into()),
            _ => (bytes[0].into(), u8::MAX.into()),
        };
        if self.is_normalized { (value / max_value).max(-1.0) } else { value }
    }
}

impl Buffers<'_> {
    pub fn count(&self, accessor: usize) -> Result<usize, String> {
        Ok(item(&self.document.accessors, accessor, "accessor")?.count)
    }

    /// Whether an accessor has data of its own. One that has none is filled with zeros, unless an
    /// extension supplies its data.
    pub fn has_data(&self, accessor: usize) -> bool {
        self.document
            .accessors
            .get(accessor)
            .is_some_and(|json| json.buffer_view.is_some() || json.sparse.is_some())
    }

    /// Reads all the elements of an accessor.
    pub fn all<T, const N: usize>(
        &self,
        accessor: usize,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>, String> {
        self.read(accessor, 0..self.count(accessor)?, convert)
    }

    /// Reads a range of an accessor's elements, and passes `N` components of each to `convert`.
    /// Missing components are 1, which gives an RGB colour an opaque alpha.
    pub fn read<T, const N: usize>(
        &self,
        accessor: usize,
        range: Range<usize>,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>, String> {
        let json = item(&self.document.accessors, accessor, "accessor")?;
        let read = || {
            let components = match json.r#type.as_str() {
                "SCALAR" => 1,
                "VEC2" => 2,
                "VEC3" => 3,
                "VEC4" => 4,
                "MAT4" => 16,
                other => return Err(format!("its type `{other}` is not supported")),
            };
            if range.end > json.count || components < N.min(3) {
                return Err("it has too few elements or components for its use".to_owned());
            }
            let byte_offset = json.byte_offset;
            let component_type = json.component_type;
            let elements = |part: DataLocation, count: usize| {
                Elements::new(self, &part, json.normalized, components, count)
            };
            let dense = json.buffer_view.map(|buffer_view| {
                elements(DataLocation { buffer_view, byte_offset, component_type }, json.count)
            });
            let dense = dense.transpose()?;
            self.charge(range.len().saturating_mul(N))?;
            let element = |from: &Elements, index: usize| {
                convert(std::array::from_fn(|k| if k < components { from.get(index, k) } else { 1.0 }))
            };
            // An accessor without a buffer view is filled with zeros.
            let value = |index: usize| {
                dense.as_ref().map_or_else(|| convert([0.0; N]), |dense| element(dense, index))
            };
            let mut values: Vec<T> = range.clone().map(value).collect();

            if let Some(sparse) = &json.sparse {
                let indices = Elements::new(self, &sparse.indices, false, 1, sparse.count)?;
                let replacements = elements(DataLocation { component_type, ..sparse.values }, sparse.count)?;
                self.charge(sparse.count)?;
                for entry in 0..sparse.count {
                    let offset = (indices.get(entry, 0) as usize).wrapping_sub(range.start);
                    if let Some(value) = values.get_mut(offset) {
                        *value = element(&replacements, entry);
                    }
                }
            }
            Ok(values)
        };
        read().map_err(|cause| format!("accessor {accessor} cannot be read: {cause}"))
    }
}
