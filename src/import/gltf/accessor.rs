//! Accessors: typed, strided and possibly sparse arrays in glTF's buffers.

use std::ops::Range;

use super::buffers::Buffers;
use super::item;
use super::schema::SparsePart;

/// Elements in some bytes.
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    component_type: u32,
    is_normalized: bool,
    size: usize,
}

impl<'a> Elements<'a> {
    /// Checks that `count` elements of `width` components lie within the view.
    fn new(
        buffers: &'a Buffers,
        part: &SparsePart,
        is_normalized: bool,
        width: usize,
        count: usize,
    ) -> Result<Self, String> {
        let size = match part.component_type {
            5120 | 5121 => 1,
            5122 | 5123 => 2,
            5125 | 5126 => 4,
            other => return Err(format!("{other} is not a component type")),
        };
        let (bytes, stride) = buffers.view(part.buffer_view)?;
        let stride = stride.max(size * width);
        let needed =
            count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size * width));
        let bytes = bytes.get(part.byte_offset..).and_then(|rest| rest.get(..needed));
        let bytes = bytes.ok_or("it claims more than its buffer view holds")?;
        Ok(Self { bytes, stride, component_type: part.component_type, is_normalized, size })
    }

    #[inline]
    fn get(&self, element: usize, component: usize) -> f64 {
        let bytes = &self.bytes[element * self.stride + component * self.size..][..self.size];
        let (value, full): (f64, f64) = match (self.component_type, bytes) {
            (5126, &[a, b, c, d]) => return f32::from_le_bytes([a, b, c, d]).into(),
            (_, &[a, b, c, d]) => (u32::from_le_bytes([a, b, c, d]).into(), u32::MAX.into()),
            (5122, &[a, b]) => (i16::from_le_bytes([a, b]).into(), i16::MAX.into()),
            (_, &[a, b]) => (u16::from_le_bytes([a, b]).into(), u16::MAX.into()),
            (5120, _) => ((bytes[0] as i8).into(), i8::MAX.into()),
            _ => (bytes[0].into(), u8::MAX.into()),
        };
        if self.is_normalized { (value / full).max(-1.0) } else { value }
    }
}

impl Buffers<'_> {
    pub fn count(&self, accessor: usize) -> Result<usize, String> {
        Ok(item(&self.document.accessors, accessor, "accessor")?.count)
    }

    /// A whole accessor.
    pub fn all<T, const N: usize>(
        &self,
        accessor: usize,
        make: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>, String> {
        self.read(accessor, 0..self.count(accessor)?, make)
    }

    /// Some elements of an accessor, as `N` numbers each. Those that it lacks are 1, like a
    /// colour's alpha.
    pub fn read<T, const N: usize>(
        &self,
        accessor: usize,
        range: Range<usize>,
        make: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>, String> {
        let described = item(&self.document.accessors, accessor, "accessor")?;
        let read = || {
            let width = match described.r#type.as_str() {
                "SCALAR" => 1,
                "VEC2" => 2,
                "VEC3" => 3,
                "VEC4" => 4,
                "MAT4" => 16,
                other => return Err(format!("it has the type `{other}`")),
            };
            if range.end > described.count || width < N.min(3) {
                return Err("it has too few values".to_owned());
            }
            let (byte_offset, component_type) = (described.byte_offset, described.component_type);
            let elements = |part: SparsePart, count: usize| {
                Elements::new(self, &part, described.normalized, width, count)
            };
            let dense = described.buffer_view.map(|buffer_view| {
                elements(SparsePart { buffer_view, byte_offset, component_type }, described.count)
            });
            let dense = dense.transpose()?;
            self.spend(range.len().saturating_mul(N))?;
            let element = |from: &Elements, index: usize| {
                make(std::array::from_fn(|k| if k < width { from.get(index, k) } else { 1.0 }))
            };
            let value =
                |index: usize| dense.as_ref().map_or_else(|| make([0.0; N]), |dense| element(dense, index));
            let mut values: Vec<T> = range.clone().map(value).collect();

            if let Some(sparse) = &described.sparse {
                let indices = Elements::new(self, &sparse.indices, false, 1, sparse.count)?;
                let replacements = elements(SparsePart { component_type, ..sparse.values }, sparse.count)?;
                self.spend(sparse.count)?;
                for entry in 0..sparse.count {
                    let offset = (indices.get(entry, 0) as usize).wrapping_sub(range.start);
                    if let Some(value) = values.get_mut(offset) {
                        *value = element(&replacements, entry);
                    }
                }
            }
            Ok(values)
        };
        read().map_err(|cause| format!("accessor {accessor}: {cause}"))
    }
}
