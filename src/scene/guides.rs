//! Coloured lines that explain a scene: grids, boxes, a frustum.

use glam::{DAffine3, Vec3, Vec4};

use super::{Geometry, Material, Mesh, Scene, Topology};

#[derive(Default)]
pub(crate) struct Guides {
    ends: Vec<Vec3>,
    colors: Vec<Vec4>,
}

impl Guides {
    pub fn line(&mut self, from: Vec3, to: Vec3, color: Vec3) {
        self.ends.extend([from, to]);
        self.colors.extend([color.extend(1.0); 2]);
    }

    /// The twelve edges between corners whose indices differ in one bit.
    pub fn cuboid(&mut self, corners: [Vec3; 8], color: Vec3) {
        for (corner, bit) in (0..8)
            .flat_map(|corner| [1, 2, 4].map(|bit| (corner, bit)))
            .filter(|(corner, bit)| corner & bit == 0)
        {
            self.line(corners[corner], corners[corner | bit], color);
        }
    }

    pub fn add_to(self, scene: &mut Scene, transform: DAffine3) {
        let indices = (0..self.ends.len() as u32).collect();
        let lines = Geometry::new(Topology::Lines, self.ends, indices).with_colors(self.colors);
        scene.add(Mesh::new(lines), transform, Material { is_unlit: true, ..Material::colored(Vec3::ONE) });
    }
}
