//! Reads PLY files, in ASCII or binary form.
//!
//! A PLY file is a series of tables. The header declares each table as an *element*, such as
//! `vertex` or `face`, and each of its columns as a *property*. `header` parses those declarations,
//! `rows` reads the numbers, and this file collects them into a [`PolygonMesh`].

mod header;
mod rows;

use glam::{Vec2, Vec3, Vec4};

use super::loader::Loader;
use super::polygon_mesh::{self, PolygonMesh};
use super::{LoadError, colors, limits};
use crate::printable::with_commas;
use crate::scene::Scene;
use header::{Element, Header};
use rows::{Row, Rows};

/// The texture index of a face that has no texture.
const NO_TEXTURE: u16 = u16::MAX;

/// Checks the counts in the header, given only the `start` of a file of `length` bytes. A header that
/// cannot be parsed passes, because it may just be longer than `start`.
pub(super) fn check_start(loader: &Loader, start: &[u8], length: u64) -> Result<(), LoadError> {
    let Ok((header, body)) = Header::parse(start) else { return Ok(()) };
    let unread = length.saturating_sub(start.len() as u64);
    check_counts(loader, &header, body.rest.len().saturating_add(unread.try_into().unwrap_or(usize::MAX)))
}

/// Checks that the declared rows fit in a body of `size` bytes, and are within the limits.
fn check_counts(loader: &Loader, header: &Header, size: usize) -> Result<(), LoadError> {
    header.check(size).map_err(|error| loader.malformed(error))?;
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        loader.check_primitive_count(element.count as u64).map_err(|error| error.at(Some(element.line)))?;
    }
    Ok(())
}

pub(super) fn read(loader: &mut Loader, bytes: Vec<u8>) -> Result<Scene, LoadError> {
    let (header, body) = Header::parse(&bytes).map_err(|error| loader.malformed(error))?;
    check_counts(loader, &header, body.rest.len())?;
    let vertex_count =
        header.elements.iter().find(|element| element.name == "vertex").map_or(0, |element| element.count);
    let mut tables = Tables { vertex_count, ..Tables::default() };
    let mut rows = Rows::new(header.encoding, body);
    let mut row = Row::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let columns = Columns::of(element);
        let row_bytes = bytes.len() / header.rows().max(1);
        // The most common binary layouts have a fast path. The general loop below reads whatever
        // rows it leaves.
        let fast_rows = match element.name.as_str() {
            "vertex" => rows.read_positions(element, &mut tables.mesh.positions),
            "face" => {
                let triangles = rows.read_triangles(element, vertex_count, &mut tables.mesh.corners);
                tables.mesh.face_sizes.resize(tables.mesh.face_sizes.len() + triangles, 3);
                tables.mesh.has_faces |= triangles > 0;
                triangles
            }
            _ => 0,
        };
        loader.progress.add(fast_rows * row_bytes);
        for number in fast_rows + 1..=element.count {
            rows.read(element, number, &mut row).map_err(|error| loader.malformed(error))?;
            if let Err((kind, cause)) = tables.add(element, &columns, &row) {
                loader
                    .diagnostics
                    .add(kind, rows.line(), || format!("in {} {number}, {cause}", element.name));
            }
            loader.report_every(number, 1 << 16, row_bytes)?;
        }
    }
    drop(bytes);
    tables.into_scene(loader, &header.textures)
}

/// The column numbers of the properties that rastty uses. All other properties are skipped.
struct Columns {
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    uv: Option<[usize; 2]>,
    color: Option<[usize; 3]>,
    /// The factor that scales a colour channel to the range 0 to 1.
    color_scale: f32,
    /// The base colour of a Gaussian splat, as the coefficients of the constant spherical harmonic.
    harmonic: Option<[usize; 3]>,
    /// The two vertices of an edge.
    endpoints: Option<[usize; 2]>,
    indices: Option<usize>,
    corner_uvs: Option<usize>,
    /// Which of the header's textures a face has, counted from 0.
    texture: Option<usize>,
}

impl Columns {
    fn of(element: &Element) -> Self {
        let color = element.columns(&[
            ["red", "green", "blue"],
            ["r", "g", "b"],
            ["diffuse_red", "diffuse_green", "diffuse_blue"],
        ]);
        let first_list = element.properties.iter().position(|property| property.length.is_some());
        Self {
            position: element.columns(&[["x", "y", "z"]]),
            normal: element.columns(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]),
            uv: element.columns(&[
                ["s", "t"],
                ["u", "v"],
                ["texture_u", "texture_v"],
                ["texture_s", "texture_t"],
            ]),
            color,
            color_scale: color.map_or(1.0, |[red, ..]| element.properties[red].scalar.full_scale().recip()),
            harmonic: element.columns(&[["f_dc_0", "f_dc_1", "f_dc_2"]]),
            endpoints: element.columns(&[["vertex1", "vertex2"]]),
            indices: element
                .columns(&[["vertex_indices"], ["vertex_index"]])
                .map(|[list]| list)
                .or(first_list),
            corner_uvs: element.columns(&[["texcoord"]]).map(|[list]| list),
            texture: element.columns(&[["texnumber"]]).map(|[column]| column),
        }
    }

    #[inline(always)]
    fn color(&self, row: &Row) -> Option<Vec4> {
        /// The constant spherical harmonic, 1 / (2 √π).
        const HARMONIC: f32 = 0.282_094_8;
        let plain = self.color.map(|columns| row.vector(columns).as_vec3() * self.color_scale);
        let splat =
            || self.harmonic.map(|columns| (row.vector(columns).as_vec3() * HARMONIC + 0.5).min(Vec3::ONE));
        plain.or_else(splat).map(|color| color.extend(1.0))
    }
}

/// The data that has been read so far.
#[derive(Default)]
struct Tables {
    vertex_count: usize,
    /// Its colours stay in sRGB until the whole file has been read, and their range is known.
    mesh: PolygonMesh,
}

impl Tables {
    /// Adds one row. An error gives the kind of problem and its cause.
    #[inline]
    fn add(&mut self, element: &Element, columns: &Columns, row: &Row) -> Result<(), (&'static str, String)> {
        match (element.name.as_str(), columns) {
            ("vertex", &Columns { position: Some(position), .. }) => {
                self.mesh.positions.push(row.vector(position));
                self.mesh.normals.extend(columns.normal.map(|normal| row.vector(normal).as_vec3()));
                self.mesh
                    .uvs
                    .extend(columns.uv.map(|uv| Vec2::from(uv.map(|column| row.scalar(column) as f32))));
                self.mesh.colors.extend(columns.color(row));
                if !row.vector(position).is_finite() {
                    return Err(("vertices", "a coordinate is not a finite number".to_owned()));
                }
            }
            ("face", &Columns { indices: Some(indices), .. }) => {
                self.add_face(row.list(indices))?;
                self.mesh.face_colors.extend(columns.color(row));
                if let Some(column) = columns.texture {
                    // MeshLab gives the number -1 to a face that has no texture.
                    self.mesh
                        .face_textures
                        .push(u16::try_from(row.scalar(column) as i64).unwrap_or(NO_TEXTURE));
                }
                if let Some(uvs) = columns.corner_uvs {
                    let (pairs, _) = row.list(uvs).as_chunks();
                    self.mesh.corner_uvs.extend(pairs.iter().map(|&[u, v]| Vec2::new(u as f32, v as f32)));
                    self.mesh.corner_uvs.resize(self.mesh.corners.len(), Vec2::ZERO);
                }
            }
            ("tristrips", &Columns { indices: Some(indices), .. }) => {
                // A negative index starts a new strip. Every other triangle in a strip is reversed,
                // so that they all have the same winding.
                for strip in row.list(indices).split(|&index| index < 0.0) {
                    for (step, &[a, b, c]) in strip.array_windows().enumerate() {
                        self.add_face(&if step % 2 == 0 { [a, b, c] } else { [b, a, c] })?;
                    }
                }
            }
            ("edge", &Columns { endpoints: Some(endpoints), .. }) => {
                let endpoints = endpoints.map(|column| row.scalar(column));
                self.check_indices("edges", &endpoints)?;
                self.mesh.edges.extend(endpoints.map(|end| end as u32));
                self.mesh.edge_colors.extend(columns.color(row));
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn add_face(&mut self, indices: &[f64]) -> Result<(), (&'static str, String)> {
        self.check_indices("faces", indices)?;
        if indices.len() < 3 {
            return Err((
                "faces",
                format!("at least 3 vertices are needed, but the list has {}", indices.len()),
            ));
        }
        self.mesh.corners.extend(indices.iter().map(|&index| index as u32));
        self.mesh.face_sizes.push(indices.len() as u32);
        Ok(())
    }

    #[inline]
    fn check_indices(&mut self, kind: &'static str, indices: &[f64]) -> Result<(), (&'static str, String)> {
        self.mesh.has_faces = true;
        polygon_mesh::check_indices(indices, self.vertex_count).map_err(|cause| (kind, cause))
    }

    fn into_scene(mut self, loader: &mut Loader, textures: &[(String, usize)]) -> Result<Scene, LoadError> {
        let mesh = &mut self.mesh;
        for list in [&mut mesh.colors, &mut mesh.face_colors, &mut mesh.edge_colors] {
            *list = colors::decode_srgb(std::mem::take(list));
        }
        // If there is only one texture, any number but -1 can only mean that one.
        if textures.len() == 1 {
            for number in mesh.face_textures.iter_mut().filter(|number| **number != NO_TEXTURE) {
                *number = 0;
            }
        }
        // Faces that have no `texnumber` use the first texture, so the others are not needed.
        let needed = if mesh.face_textures.is_empty() { 1 } else { limits::MATERIALS };
        loader.decode_named_textures(textures.iter().take(needed).map(|(name, _)| (name.as_str(), None)));
        for (name, line) in textures.iter().take(needed) {
            mesh.textures.push(loader.named_texture(name, None, Some(*line)));
        }
        if textures.len() > limits::MATERIALS {
            let limit = with_commas(limits::MATERIALS as u64);
            loader.warn(
                None,
                &format!("the header names more than {limit} textures, and the rest are left out"),
            );
        }
        self.mesh.into_scene(loader)
    }
}
