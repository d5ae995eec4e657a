//! Reads the vertex data of one chunk, using the `tobj` crate.
//!
//! tobj stops at the first line that it cannot parse, and does not say which line that was. So each
//! statement is checked here first, and is rewritten unless it is already in the simplest form.

use std::io::Write;

use glam::{Vec2, Vec3, Vec4};

use crate::import::mtl::to_f32;
use crate::import::number::{self, float, is_plain_decimal};
use crate::import::recenter::Recentering;
use crate::import::text::Tokens;

/// Vertex data, in the order of its statements in the file.
#[derive(Clone, Default)]
pub(super) struct VertexData {
    /// The position of a vertex that could not be read is NaN.
    pub positions: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// The colours as the file gives them, with NaN for vertices that have none. This list may be
    /// shorter than `positions`.
    pub colors: Vec<Vec4>,
}

/// `v`, `vt` and `vn` statements, rewritten into the form that tobj accepts.
#[derive(Default)]
pub(super) struct NormalisedVertices {
    text: Vec<u8>,
    pub counts: [usize; 3],
    colors: Vec<Vec4>,
}

impl NormalisedVertices {
    /// Adds a `v` statement. An invalid one is added as NaN, so that later vertices keep their
    /// indices.
    pub fn add_position(&mut self, mut tokens: Tokens, recentering: &Recentering) -> Result<(), String> {
        self.counts[0] += 1;
        if *recentering != Recentering::NONE || !self.copy_plain(b"v", 3, &mut tokens) {
            let position = number::position(&mut tokens).map(|position| recentering.apply(position));
            self.write("v", &position.as_ref().unwrap_or(&Vec3::NAN).to_array());
            position?;
        }
        // A single extra number is a weight for rational curves, and is ignored. Three or four are
        // a colour.
        let mut extras = tokens.map_while(float).map(|value| value as f32);
        if let (Some(r), Some(g), Some(b)) = (extras.next(), extras.next(), extras.next()) {
            self.colors.resize(self.counts[0] - 1, Vec4::NAN);
            self.colors.push(Vec4::new(r, g, b, extras.next().unwrap_or(f32::NAN)));
        }
        Ok(())
    }

    /// Adds a `vt` (kind 1) or `vn` (kind 2) statement. Missing values are taken as zero.
    pub fn add_attribute(&mut self, kind: usize, mut tokens: Tokens) -> Result<(), String> {
        self.counts[kind] += 1;
        let (keyword, count) = if kind == 1 { ("vt", 2) } else { ("vn", 3) };
        if self.copy_plain(keyword.as_bytes(), count, &mut tokens) {
            return Ok(());
        }
        let values = [(); 3].map(|()| tokens.next().map_or(Some(0.0), float));
        self.write(keyword, &values.map(|value| value.unwrap_or(f64::NAN) as f32)[..count]);
        if values[..count].contains(&None) {
            return Err(format!("this `{keyword}` statement has a value that is not a number"));
        }
        Ok(())
    }

    /// The fast path. If the next `count` tokens are all simple decimals, copies them unchanged and
    /// returns true.
    #[inline]
    fn copy_plain(&mut self, keyword: &[u8], count: usize, tokens: &mut Tokens) -> bool {
        let start = self.text.len();
        let mut ahead = tokens.clone();
        self.text.extend_from_slice(keyword);
        for _ in 0..count {
            let Some(token) = ahead.next().filter(|token| is_plain_decimal(token)) else {
                self.text.truncate(start);
                return false;
            };
            self.text.push(b' ');
            self.text.extend_from_slice(token);
        }
        self.text.push(b'\n');
        *tokens = ahead;
        true
    }

    fn write(&mut self, keyword: &str, values: &[f32]) {
        self.text.extend_from_slice(keyword.as_bytes());
        for value in values {
            // Writing to memory cannot fail.
            let _ = write!(self.text, " {value:e}");
        }
        self.text.push(b'\n');
    }

    pub fn parse(mut self) -> Result<VertexData, tobj::LoadError> {
        let longest = self.counts.into_iter().max().unwrap_or(0);
        if longest == 0 {
            return Ok(VertexData::default());
        }
        // tobj returns only the vertices that faces use, in order of first use. So add one face
        // that uses all of them in order. The extra vertex keeps that face valid in a chunk without
        // positions.
        self.text.extend_from_slice(b"v 0 0 0\nf");
        for index in 1..=longest {
            let [v, vt, vn] = self.counts.map(|count| index.min(count));
            let _ = match (vt, vn) {
                (0, 0) => write!(self.text, " {v}"),
                _ => write!(self.text, " {}/{}/{}", v.max(1), vt.max(1), vn.max(1)),
            };
        }
        let options = tobj::LoadOptions { ignore_points: false, ignore_lines: false, ..Default::default() };
        let (models, _) = tobj::load_obj_buf(&mut &self.text[..], &options, |_| Ok(Default::default()))?;
        let mesh = models.into_iter().next().map(|model| model.mesh).unwrap_or_default();
        let vectors = |values: &[_]| -> Vec<Vec3> {
            values.as_chunks::<3>().0.iter().map(|v| v.map(to_f32).into()).collect()
        };
        Ok(VertexData {
            positions: vectors(&mesh.positions[..3 * self.counts[0]]),
            uvs: mesh.texcoords.as_chunks::<2>().0.iter().map(|uv| uv.map(to_f32).into()).collect(),
            normals: vectors(&mesh.normals),
            colors: self.colors,
        })
    }
}
