//! Coloured lines that are drawn to explain a scene, such as grids, bounding boxes and a view
//! frustum.

use glam::{DAffine3, Vec3, Vec4};

use super::{Geometry, Material, Mesh, Scene, Topology};

/// Collects line segments, which are then added to a scene as one unlit mesh.
#[derive(Default)]
pub(crate) struct LineList {
    endpoints: Vec<Vec3>,
    colors: Vec<Vec4>,
}

impl LineList {
    pub fn line(&mut self, from: Vec3, to: Vec3, color: Vec3) {
        self.endpoints.extend([from, to]);
        self.colors.extend([color.extend(1.0); 2]);
    }

    /// Adds the twelve edges of a box. Two corners share an edge if their indices differ in exactly
    /// one bit.
    pub fn box_edges(&mut self, corners: [Vec3; 8], color: Vec3) {
        for corner in 0..8 {
            for bit in [1, 2, 4] {
                if corner & bit == 0 {
                    self.line(corners[corner], corners[corner | bit], color);
                }
            }
        }
    }

    pub fn into_mesh(self) -> Mesh {
        let indices = (0..self.endpoints.len() as u32).collect();
        Mesh::new(Geometry::new(Topology::Lines, self.endpoints, indices).with_colors(self.colors))
    }

    /// The material that shows the lines in their own colours.
    pub fn material() -> Material {
        Material::unlit(Vec3::ONE)
    }

    pub fn add_to(self, scene: &mut Scene, transform: DAffine3) {
        scene.add(self.into_mesh(), transform, Self::material());
    }
}
