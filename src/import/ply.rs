//! Reads PLY files, in ASCII or binary form.
//!
//! A PLY file is a series of tables. The header declares each table as an *element*, such as
//! `vertex` or `face`, and each of its columns as a *property*. `header` parses those declarations,
//! `rows` reads the numbers, and this file turns them into geometry.

mod header;
mod rows;

use std::collections::HashMap;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::loader::Loader;
use super::polygon::Triangulator;
use super::recenter::Recentering;
use super::{LoadError, colors, limits};
use crate::memory::collect_large;
use crate::printable::with_commas;
use crate::scene::{Attribute, Geometry, MISSING, Material, Scene, Topology};
use header::{Element, Header};
use rows::{Row, Rows};

pub(super) fn read(loader: &mut Loader, bytes: Vec<u8>) -> Result<Scene, LoadError> {
    let (header, body) = Header::parse(&bytes).map_err(|error| loader.malformed(error))?;
    let vertex_count =
        header.elements.iter().find(|element| element.name == "vertex").map_or(0, |element| element.count);
    let mut tables = Tables { vertex_count, ..Tables::default() };
    let mut rows = Rows::new(header.encoding, body);
    let mut row = Row::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        loader.check_primitive_count(element.count as u64)?;
        let columns = Columns::of(element);
        let row_bytes = bytes.len() / header.rows().max(1);
        // The most common binary layouts have a fast path. The general loop below reads whatever
        // rows it leaves.
        let fast_rows = match element.name.as_str() {
            "vertex" => rows.read_positions(element, &mut tables.positions),
            "face" => {
                let triangles = rows.read_triangles(element, vertex_count, &mut tables.corners);
                tables.face_sizes.resize(tables.face_sizes.len() + triangles, 3);
                tables.has_faces |= triangles > 0;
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
    tables.into_scene(loader, header.texture)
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
    positions: Vec<DVec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    /// The vertex indices of all the faces, one face after another.
    corners: Vec<u32>,
    /// The number of corners of each face.
    face_sizes: Vec<u32>,
    corner_uvs: Vec<Vec2>,
    face_colors: Vec<Vec4>,
    edges: Vec<u32>,
    /// Whether the file has any faces or edges, even invalid ones. If not, it is a point cloud.
    has_faces: bool,
}

impl Tables {
    /// Adds one row. An error gives the kind of problem and its cause.
    #[inline]
    fn add(&mut self, element: &Element, columns: &Columns, row: &Row) -> Result<(), (&'static str, String)> {
        match (element.name.as_str(), columns) {
            ("vertex", &Columns { position: Some(position), .. }) => {
                self.positions.push(row.vector(position));
                self.normals.extend(columns.normal.map(|normal| row.vector(normal).as_vec3()));
                self.uvs.extend(columns.uv.map(|uv| Vec2::from(uv.map(|column| row.scalar(column) as f32))));
                self.colors.extend(columns.color(row));
                if !row.vector(position).is_finite() {
                    return Err(("vertices", "a coordinate is not a finite number".to_owned()));
                }
            }
            ("face", &Columns { indices: Some(indices), .. }) => {
                self.add_face(row.list(indices))?;
                self.face_colors.extend(columns.color(row));
                if let Some(uvs) = columns.corner_uvs {
                    let (pairs, _) = row.list(uvs).as_chunks();
                    self.corner_uvs.extend(pairs.iter().map(|&[u, v]| Vec2::new(u as f32, v as f32)));
                    self.corner_uvs.resize(self.corners.len(), Vec2::ZERO);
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
                self.edges.extend(endpoints.map(|end| end as u32));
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
        self.corners.extend(indices.iter().map(|&index| index as u32));
        self.face_sizes.push(indices.len() as u32);
        Ok(())
    }

    #[inline]
    fn check_indices(&mut self, kind: &'static str, indices: &[f64]) -> Result<(), (&'static str, String)> {
        self.has_faces = true;
        match indices.iter().find(|index| !(0.0..self.vertex_count as f64).contains(index)) {
            Some(index) => Err((
                kind,
                format!(
                    "there is no vertex {index} (the file has {}, numbered from 0)",
                    with_commas(self.vertex_count as u64)
                ),
            )),
            None => Ok(()),
        }
    }

    fn into_scene(
        mut self,
        loader: &mut Loader,
        texture: Option<(String, usize)>,
    ) -> Result<Scene, LoadError> {
        let recentering = Recentering::for_all(self.positions.iter().copied());
        let positions =
            collect_large(std::mem::take(&mut self.positions).iter().map(|&at| recentering.apply(at)));
        let mut vertices = Geometry::new(Topology::Points, positions, Vec::new())
            .with_normals(std::mem::take(&mut self.normals))
            .with_uvs(std::mem::take(&mut self.uvs))
            .with_colors(colors::decode_srgb(std::mem::take(&mut self.colors)));
        let texture = texture.and_then(|(name, line)| loader.named_texture(&name, None, Some(line)));
        let has_colors = !vertices.colors.is_empty() || texture.is_some();
        let plain = if has_colors {
            Material { texture, ..Material::colored(Vec3::ONE) }
        } else {
            Material::default()
        };
        let mut scene = Scene { materials: vec![plain], ..Scene::default() };

        if !self.edges.is_empty() {
            let lines = Geometry {
                topology: Topology::Lines,
                indices: std::mem::take(&mut self.edges),
                ..vertices.clone()
            };
            loader.add_instance(&mut scene, lines, recentering.transform())?;
        }
        if self.has_faces {
            let face_materials =
                if has_colors { Vec::new() } else { self.face_materials(&mut scene.materials) };
            self.triangulate(&mut vertices, &face_materials);
        } else {
            vertices.indices = (0..vertices.positions.len() as u32).collect();
        }
        loader.add_instance(&mut scene, vertices, recentering.transform())?;
        Ok(scene)
    }

    /// Adds a material for each distinct face colour, and returns each face's material. Colours
    /// beyond the limit on materials get the default material.
    fn face_materials(&mut self, materials: &mut Vec<Material>) -> Vec<u16> {
        let mut numbers = HashMap::new();
        let number = |color: Vec4| {
            *numbers.entry(color.to_array().map(f32::to_bits)).or_insert_with(|| {
                if materials.len() > limits::MATERIALS {
                    return 0;
                }
                materials.push(Material::colored(color.truncate()));
                (materials.len() - 1) as u16
            })
        };
        colors::decode_srgb(std::mem::take(&mut self.face_colors)).into_iter().map(number).collect()
    }

    fn triangulate(self, geometry: &mut Geometry, face_materials: &[u16]) {
        geometry.topology = Topology::Triangles;
        if self.corners.len() == 3 * self.face_sizes.len() && self.corner_uvs.is_empty() {
            // Every face is already a triangle, as is usual in scans.
            geometry.indices = self.corners;
            geometry.materials = face_materials.to_vec();
            return;
        }
        let mut triangulator = Triangulator::default();
        let mut first = 0;
        let mut uv_indices = Vec::new();
        for (face, &size) in self.face_sizes.iter().enumerate() {
            let polygon = &self.corners[first..first + size as usize];
            for triangle in triangulator.triangulate(polygon, &geometry.positions) {
                geometry.indices.extend(triangle.corners.map(|corner| polygon[corner]));
                geometry.diagonals.push(triangle.diagonals);
                geometry.materials.extend(face_materials.get(face));
                if !self.corner_uvs.is_empty() {
                    uv_indices.extend(
                        triangle.corners.map(|corner| u32::try_from(first + corner).unwrap_or(MISSING)),
                    );
                }
            }
            first += size as usize;
        }
        if !uv_indices.is_empty() {
            geometry.uvs = Attribute { values: self.corner_uvs, indices: uv_indices };
        }
    }
}
