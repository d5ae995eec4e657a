//! A list of vertices with the polygons and edges that join them, which is what both PLY and OFF files
//! hold. This file turns it into a scene.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::loader::Loader;
use super::polygon::Triangulator;
use super::recenter::Recentering;
use super::{LoadError, primitive_colors};
use crate::memory::collect_large;
use crate::printable::with_commas;
use crate::scene::{Attribute, Geometry, MISSING, Material, Scene, Texture, Topology};

/// Each list of attributes is empty if the file does not have that attribute. Colours are in linear
/// light.
#[derive(Default)]
pub(super) struct PolygonMesh {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Vec4>,
    /// The vertex indices of all the faces, one face after another.
    pub corners: Vec<u32>,
    /// The number of corners of each face.
    pub face_sizes: Vec<u32>,
    pub corner_uvs: Vec<Vec2>,
    pub face_colors: Vec<Vec4>,
    /// An index into `textures` for each face. If this is empty, all faces have the first texture.
    pub face_textures: Vec<u16>,
    /// `None` stands for a texture that could not be loaded.
    pub textures: Vec<Option<Arc<Texture>>>,
    /// Two vertex indices for each edge.
    pub edges: Vec<u32>,
    pub edge_colors: Vec<Vec4>,
    /// The vertices that are drawn as points beside the faces and edges.
    pub points: Vec<u32>,
    pub point_colors: Vec<Vec4>,
    /// Whether the file has any faces or edges, even invalid ones. If not, it is a point cloud.
    pub has_faces: bool,
}

/// Checks that each of `indices` is the number of a vertex.
#[inline]
pub(super) fn check_indices(indices: &[f64], vertex_count: usize) -> Result<(), String> {
    match indices.iter().find(|index| !(0.0..vertex_count as f64).contains(index)) {
        Some(index) => {
            let count = with_commas(vertex_count as u64);
            Err(format!("there is no vertex {index} (the file has {count}, numbered from 0)"))
        }
        None => Ok(()),
    }
}

impl PolygonMesh {
    pub fn into_scene(mut self, loader: &mut Loader) -> Result<Scene, LoadError> {
        let triangles = self.corners.len() - 2 * self.face_sizes.len();
        loader.check_primitive_count(triangles as u64)?;
        let has_texture = self.textures.iter().any(Option::is_some);
        if has_texture || !prefers_face_colors(&self.colors, &self.face_colors) {
            self.face_colors = Vec::new();
        }
        if !has_texture {
            self.face_textures = Vec::new();
        }
        let materials = self.materials();

        let recentering = Recentering::for_all(self.positions.iter().copied());
        let transform = recentering.transform();
        let positions =
            collect_large(std::mem::take(&mut self.positions).iter().map(|&at| recentering.apply(at)));
        let mut vertices = Geometry::new(Topology::Points, positions, Vec::new())
            .with_normals(std::mem::take(&mut self.normals))
            .with_uvs(std::mem::take(&mut self.uvs))
            .with_colors(std::mem::take(&mut self.colors));

        let mut scene = Scene { materials, ..Scene::default() };
        for (topology, indices, colors) in [
            (Topology::Lines, &self.edges, &self.edge_colors),
            (Topology::Points, &self.points, &self.point_colors),
        ] {
            if !indices.is_empty() {
                let geometry = Geometry { topology, indices: indices.clone(), ..vertices.clone() };
                add(loader, &mut scene, geometry, colors, transform)?;
            }
        }
        let mut triangle_colors = Vec::new();
        if self.has_faces {
            triangle_colors = self.for_each_triangle(&self.face_colors);
            vertices.materials = self.for_each_triangle(&self.face_textures);
            // The last material is the one without a texture.
            let untextured = self.textures.len() as u16;
            for material in &mut vertices.materials {
                *material = untextured.min(*material);
            }
            self.triangulate(&mut vertices);
        } else {
            vertices.indices = (0..vertices.positions.len() as u32).collect();
        }
        add(loader, &mut scene, vertices, &triangle_colors, transform)?;
        Ok(scene)
    }

    /// A material for each texture, followed by one without a texture if any face may need it.
    fn materials(&self) -> Vec<Material> {
        let material = |texture: Option<Arc<Texture>>| {
            if texture.is_none() && self.colors.is_empty() {
                return Material::default();
            }
            Material { texture, ..Material::colored(Vec3::ONE) }
        };
        let mut materials: Vec<Material> = self.textures.iter().cloned().map(material).collect();
        if materials.is_empty() || !self.face_textures.is_empty() {
            materials.push(material(None));
        }
        materials
    }

    /// Repeats each face's value for each of the triangles that the face is split into. Returns an
    /// empty list if some faces have no value.
    fn for_each_triangle<T: Copy>(&self, values: &[T]) -> Vec<T> {
        if values.len() != self.face_sizes.len() {
            return Vec::new();
        }
        let faces = values.iter().zip(&self.face_sizes);
        faces.flat_map(|(&value, &size)| std::iter::repeat_n(value, size as usize - 2)).collect()
    }

    fn triangulate(self, geometry: &mut Geometry) {
        geometry.topology = Topology::Triangles;
        if self.corners.len() == 3 * self.face_sizes.len() && self.corner_uvs.is_empty() {
            // Every face is already a triangle, as is usual in scans.
            geometry.indices = self.corners;
            return;
        }
        let mut triangulator = Triangulator::default();
        let mut first = 0;
        let mut uv_indices = Vec::new();
        for &size in &self.face_sizes {
            let polygon = &self.corners[first..first + size as usize];
            for triangle in triangulator.triangulate(polygon, &geometry.positions) {
                geometry.indices.extend(triangle.corners.map(|corner| polygon[corner]));
                geometry.diagonals.push(triangle.diagonals);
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

/// Whether the face colours should be shown rather than the vertex colours. Programs that write both
/// usually fill the unused kind with one colour, which is white or grey. If both kinds vary, the
/// vertex colours have the finer detail.
fn prefers_face_colors(vertex_colors: &[Vec4], face_colors: &[Vec4]) -> bool {
    let is_uniform = |colors: &[Vec4]| colors.iter().all(|color| *color == colors[0]);
    let is_gray = |color: &Vec4| color.x == color.y && color.y == color.z;
    match (vertex_colors.first(), face_colors.first()) {
        (_, None) => false,
        (None, _) => true,
        _ if !is_uniform(vertex_colors) => false,
        (Some(vertex), Some(face)) => !is_uniform(face_colors) || is_gray(vertex) && !is_gray(face),
    }
}

/// Adds `geometry` to the scene. `colors` has a colour for each primitive, or is empty if the geometry
/// uses the scene's first materials.
fn add(
    loader: &mut Loader,
    scene: &mut Scene,
    mut geometry: Geometry,
    colors: &[Vec4],
    transform: DAffine3,
) -> Result<(), LoadError> {
    let mut first_material = 0;
    if !colors.is_empty() {
        first_material = scene.materials.len();
        scene.materials.extend(primitive_colors::apply(&mut geometry, colors));
    }
    let index = scene.instances.len();
    loader.add_instance(scene, geometry, transform)?;
    if let Some(instance) = scene.instances.get_mut(index) {
        instance.first_material = first_material;
    }
    Ok(())
}
