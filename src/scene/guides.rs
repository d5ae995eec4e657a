//! Coloured lines that are drawn to explain a scene, such as grids, bounding boxes and a view
//! frustum.

use glam::{DAffine3, Vec3, Vec4};

use super::{Geometry, Material, Mesh, Scene, Topology};

/// Collects line segments, which are then added to a scene as one unlit mesh.
#[derive(Default)]
pub(crate) struct Guides {
    endpoints: Vec<Vec3>,
    colors: Vec<Vec4>,
}

impl Guides {
    pub fn line(&mut self, from: Vec3, to: Vec3, color: Vec3) {
        self.endpoints.extend([from, to]);
        self.colors.extend([color.extend(1.0); 2]);
    }

    /// Adds the twelve edges of a box. Two corners share an edge if their indices differ in exactly
    /// one bit.
    pub fn cuboid(&mut self, corners: [Vec3; 8], color: Vec3) {
        for corner in 0..8 {
            for bit in [1, 2, 4] {
                if corner & bit == 0 {
                    self.line(corners[corner], corners[corner | bit], color);
                }
            }
        }
    }

    pub fn add_to(self, scene: &mut Scene, transform: DAffine3) {
        let indices = (0..self.endpoints.len() as u32).collect();
        let lines = Geometry::new(Topology::Lines, self.endpoints, indices).with_colors(self.colors);
        scene.add(Mesh::new(lines), transform, Material { is_unlit: true, ..Material::colored(Vec3::ONE) });
    }
}
