//! The vertex data of one chunk, which tobj reads.
//!
//! tobj gives up at the first line that it dislikes, and does not say which. So each statement is
//! checked here, and rewritten if it is not in the plainest form.

use std::io::Write;

use glam::{Vec2, Vec3, Vec4};

use crate::import::mtl::narrow;
use crate::import::number::{self, float, is_plain};
use crate::import::recenter::Recentering;
use crate::import::text::Words;

/// Vertex data, by the order of its statements.
#[derive(Clone, Default)]
pub(super) struct VertexData {
    /// NaN for a vertex that could not be read.
    pub positions: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// As the file has them, NaN where it has none. May be shorter than `positions`.
    pub colors: Vec<Vec4>,
}

/// `v`, `vt` and `vn` statements in the form that tobj takes.
#[derive(Default)]
pub(super) struct NormalForm {
    text: Vec<u8>,
    pub counts: [usize; 3],
    colors: Vec<Vec4>,
}

impl NormalForm {
    /// Adds a `v` statement. A faulty one still takes its number.
    pub fn add_position(&mut self, mut words: Words, recentering: &Recentering) -> Result<(), String> {
        self.counts[0] += 1;
        if *recentering != Recentering::NONE || !self.copy_plain(b"v", 3, &mut words) {
            let position = number::position(&mut words).map(|position| recentering.apply(position));
            self.write("v", &position.as_ref().unwrap_or(&Vec3::NAN).to_array());
            position?;
        }
        // One more number is a weight for curves. Three or four are a colour.
        let mut extras = words.map_while(float).map(|value| value as f32);
        if let (Some(r), Some(g), Some(b)) = (extras.next(), extras.next(), extras.next()) {
            self.colors.resize(self.counts[0] - 1, Vec4::NAN);
            self.colors.push(Vec4::new(r, g, b, extras.next().unwrap_or(f32::NAN)));
        }
        Ok(())
    }

    /// Adds a `vt` (kind 1) or `vn` (kind 2) statement. A value that is missing is zero.
    pub fn add_attribute(&mut self, kind: usize, mut words: Words) -> Result<(), String> {
        self.counts[kind] += 1;
        let (keyword, count) = if kind == 1 { ("vt", 2) } else { ("vn", 3) };
        if self.copy_plain(keyword.as_bytes(), count, &mut words) {
            return Ok(());
        }
        let values = [(); 3].map(|()| words.next().map_or(Some(0.0), float));
        self.write(keyword, &values.map(|value| value.unwrap_or(f64::NAN) as f32)[..count]);
        match values[..count].contains(&None) {
            true => Err(format!("`{keyword}` needs numbers")),
            false => Ok(()),
        }
    }

    /// Copies `count` numbers as they are, if all of them are plain.
    #[inline]
    fn copy_plain(&mut self, keyword: &[u8], count: usize, words: &mut Words) -> bool {
        let (start, mut ahead) = (self.text.len(), words.clone());
        self.text.extend_from_slice(keyword);
        for _ in 0..count {
            let Some(word) = ahead.next().filter(|word| is_plain(word)) else {
                self.text.truncate(start);
                return false;
            };
            self.text.push(b' ');
            self.text.extend_from_slice(word);
        }
        self.text.push(b'\n');
        *words = ahead;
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
        // tobj returns only what faces use, in the order of use. So one face uses everything.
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
            values.as_chunks::<3>().0.iter().map(|v| v.map(narrow).into()).collect()
        };
        Ok(VertexData {
            positions: vectors(&mesh.positions[..3 * self.counts[0]]),
            uvs: mesh.texcoords.as_chunks::<2>().0.iter().map(|uv| uv.map(narrow).into()).collect(),
            normals: vectors(&mesh.normals),
            colors: self.colors,
        })
    }
}
