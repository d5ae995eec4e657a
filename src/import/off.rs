//! Reads OFF files, the Object File Format of the Geomview program.
//!
//! ```text
//! OFF
//! 3 1 0              # the numbers of vertices, faces and edges
//! 0 0 0              # the vertices
//! 1 0 0
//! 0 1 0
//! 3 0 1 2  255 0 0   # a face: its number of corners, their vertices, and perhaps a colour
//! ```
//!
//! `keyword` explains the first word, `numbers` reads the rows, and `color` lists the forms that a
//! colour can take.

mod color;
mod keyword;
mod numbers;

use glam::{DVec3, Vec2};

use super::error::ParseError;
use super::loader::Loader;
use super::polygon_mesh::{self, PolygonMesh};
use super::{LoadError, LoadErrorKind, number};
use crate::printable::with_commas;
use crate::scene::Scene;
use color::Colors;
use keyword::Keyword;
use numbers::{Numbers, Row};

/// Whether a file begins like an OFF file. The keyword is optional, so one that is named `.off` may
/// begin with a number.
pub(super) fn is_off(text: &[u8], is_named_off: bool) -> bool {
    let Some(first) = Numbers::new(text).token() else { return false };
    Keyword::parse(first).is_some() || is_named_off && number::integer(first).is_some()
}

pub(super) fn read(loader: &mut Loader, text: Vec<u8>) -> Result<Scene, LoadError> {
    let mut numbers = Numbers::new(&text);
    let keyword = numbers.keyword();
    if numbers.clone().token().is_some_and(|token| token.eq_ignore_ascii_case(b"binary")) {
        let cause = "this is a binary OFF file, but rastty reads OFF only as text; to convert it, \
            save it again as text from the program that wrote it";
        return Err(loader.error(LoadErrorKind::Unsupported, cause).at(Some(numbers.line())));
    }
    let header = Header::parse(keyword, &mut numbers).map_err(|error| loader.malformed(error))?;
    loader.check_primitive_count(header.vertices.max(header.faces) as u64)?;

    let row_bytes = text.len() / (header.vertices + header.faces).max(1);
    let mut tables = Tables::default();
    let mut row = Row::default();
    for number in 1..=header.vertices {
        let outcome = numbers.read_row(header.coordinates(), &mut row);
        outcome
            .map_err(|error| loader.malformed(numbers.explain(error, "vertex", number, header.vertices)))?;
        if let Err(cause) = tables.add_vertex(&header, &row) {
            loader.diagnostics.add("vertices", Some(numbers.line()), || cause);
        }
        loader.report_every(number, 1 << 16, row_bytes)?;
    }
    for number in 1..=header.faces {
        let outcome = numbers.count().and_then(|corners| numbers.read_row(corners, &mut row));
        outcome.map_err(|error| loader.malformed(numbers.explain(error, "face", number, header.faces)))?;
        if let Err(cause) = tables.add_face(&row) {
            loader.diagnostics.add("faces", Some(numbers.line()), || cause);
        }
        loader.report_every(number, 1 << 16, row_bytes)?;
    }
    drop(text);
    tables.into_mesh().into_scene(loader)
}

struct Header {
    keyword: Keyword,
    /// The number of dimensions of the space, which is 3 unless the keyword is `nOFF`.
    dimensions: usize,
    vertices: usize,
    faces: usize,
}

impl Header {
    /// Reads what follows the keyword, and checks that the file is long enough for the counts.
    fn parse(keyword: Keyword, numbers: &mut Numbers) -> Result<Self, ParseError> {
        let count = |numbers: &mut Numbers| {
            let cause = "the header needs the numbers of vertices, faces and edges, as in `8 6 0`";
            numbers.count().map_err(|_| ParseError::at(numbers.line(), cause))
        };
        let dimensions = if keyword.has_dimensions { count(numbers)? } else { 3 };
        let vertices = count(numbers)?;
        let line = numbers.line();
        let header = Self { keyword, dimensions, vertices, faces: count(numbers)? };
        // The number of edges is never used, and some files leave it out. It is skipped with the rest of
        // the line, unless each count has a line of its own.
        if numbers.line() != line {
            numbers.token();
        }
        numbers.skip_line();

        if !(2..=3).contains(&dimensions) {
            return Err(ParseError::at(
                line,
                format!("the model has {dimensions} dimensions, but rastty draws only 2 or 3"),
            ));
        }
        // A number takes at least one digit and one separator.
        let needed = header.vertices.saturating_mul(header.coordinates()).saturating_add(header.faces);
        if needed > numbers.unread_bytes().div_ceil(2) {
            let vertices = with_commas(header.vertices as u64);
            let faces = with_commas(header.faces as u64);
            let cause = format!(
                "the header's counts are {vertices} for vertices and {faces} for faces, but the file is too short to hold them"
            );
            return Err(ParseError::at(line, cause));
        }
        Ok(header)
    }

    /// How many numbers make up a position.
    fn coordinates(&self) -> usize {
        self.dimensions + usize::from(self.keyword.is_homogeneous)
    }
}

/// The data that has been read so far.
#[derive(Default)]
struct Tables {
    mesh: PolygonMesh,
    vertex_colors: Colors,
    face_colors: Colors,
    edge_colors: Colors,
    point_colors: Colors,
}

impl Tables {
    fn add_vertex(&mut self, header: &Header, row: &Row) -> Result<(), String> {
        let mut position = DVec3::ZERO;
        for axis in 0..header.dimensions {
            position[axis] = row.required[axis];
        }
        if header.keyword.is_homogeneous {
            position /= row.required[header.dimensions];
        }
        self.mesh.positions.push(position);

        // The order is normal, colour, texture coordinates. The colour varies in length, so it is what
        // remains once the others have been taken from both ends.
        let mut extra = &row.extra[..];
        if header.keyword.has_uvs {
            let (rest, [u, v]) = extra.split_last_chunk().unwrap_or((extra, &[0.0; 2]));
            self.mesh.uvs.push(Vec2::new(*u as f32, *v as f32));
            extra = rest;
        }
        if header.keyword.has_normals {
            let normal;
            (normal, extra) = split_normal(extra);
            self.mesh.normals.push(normal.as_vec3());
        }
        if header.keyword.has_colors {
            // `has_fractions` may refer to the normal or the texture coordinates.
            self.vertex_colors.push(extra, extra.iter().any(|value| value.fract() != 0.0));
        }
        if position.is_finite() { Ok(()) } else { Err("a coordinate is not a finite number".to_owned()) }
    }

    /// Adds a polygon. A face with two corners is an edge, and a face with one is a point.
    fn add_face(&mut self, row: &Row) -> Result<(), String> {
        let mesh = &mut self.mesh;
        mesh.has_faces = true;
        polygon_mesh::check_indices(&row.required, mesh.positions.len())?;
        let (indices, colors) = match row.required.len() {
            0 => return Err("a face has no vertices".to_owned()),
            1 => (&mut mesh.points, &mut self.point_colors),
            2 => (&mut mesh.edges, &mut self.edge_colors),
            corners => {
                mesh.face_sizes.push(corners as u32);
                (&mut mesh.corners, &mut self.face_colors)
            }
        };
        indices.extend(row.required.iter().map(|&index| index as u32));
        colors.push(&row.extra, row.has_fractions);
        Ok(())
    }

    fn into_mesh(self) -> PolygonMesh {
        PolygonMesh {
            colors: self.vertex_colors.into_linear(),
            face_colors: self.face_colors.into_linear(),
            edge_colors: self.edge_colors.into_linear(),
            point_colors: self.point_colors.into_linear(),
            ..self.mesh
        }
    }
}

/// Separates a normal from the colour beside it. The normal should come first, but MeshLab writes it
/// last, so the one that has unit length is taken.
fn split_normal(values: &[f64]) -> (DVec3, &[f64]) {
    let is_unit = |vector: &[f64; 3]| (DVec3::from(*vector).length() - 1.0).abs() < 0.01;
    match (values.split_first_chunk(), values.split_last_chunk()) {
        (Some((first, _)), Some((rest, last))) if !is_unit(first) && is_unit(last) && is_bytes(rest) => {
            ((*last).into(), rest)
        }
        (Some((first, rest)), _) => ((*first).into(), rest),
        _ => (DVec3::ZERO, values),
    }
}

/// Whether these numbers are a colour as MeshLab writes it: four integers, of which the last is the
/// opacity from 0 to 255.
fn is_bytes(values: &[f64]) -> bool {
    matches!(values, [_, _, _, alpha] if *alpha > 1.0) && values.iter().all(|value| value.fract() == 0.0)
}
