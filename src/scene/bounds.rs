//! Axis-aligned bounding boxes, in double precision for the world and in single precision for
//! meshes.

use glam::{BVec3, DVec3, Vec3};

/// An axis-aligned bounding box in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest x, y and z.
    pub min: DVec3,
    /// The corner with the largest x, y and z.
    pub max: DVec3,
}

impl Bounds {
    /// The smallest box that contains `points`. If there are none, it is a single point at the
    /// origin.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let (min, max) = points.fold((first, first), |(min, max), p| (min.min(p), max.max(p)));
        Self { min, max }
    }

    /// The centre of the box.
    pub fn center(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The box's extent along each axis.
    pub fn size(&self) -> DVec3 {
        self.max - self.min
    }
}

/// An axis-aligned bounding box in a mesh's own coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aabb {
    pub min: Vec3,
    pub max: Vec3,
}

impl Aabb {
    /// A box that contains nothing. Its union with any other box is that other box.
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        let boxes = points.into_iter().map(|p| Self { min: p, max: p });
        boxes.fold(Self::EMPTY, Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn center(&self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    pub fn half_size(&self) -> Vec3 {
        self.max * 0.5 - self.min * 0.5
    }

    /// The eight corners. Bits 0, 1 and 2 of a corner's index are set if it has the larger x, y and
    /// z.
    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            let greater = BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0);
            Vec3::select(greater, self.max, self.min)
        })
    }
}
