//! The environment: a photographer's studio that surrounds the model and travels with the camera.
//!
//! A metal has no diffuse colour, so with lamps alone it would be black except for its highlights. It
//! needs surroundings to reflect (Blinn and Newell, "Texture and reflection in computer generated
//! images", 1976). Ours are a dim floor, brighter walls, and a few round softboxes.
//!
//! A rough surface reflects a blurred picture of its surroundings, and a diffuse one averages a whole
//! hemisphere. Renderers that use a photograph as the environment store blurred copies of it. This
//! studio is a formula instead, and is blurred by softening its edges.

use glam::{Vec2, Vec3};

use crate::pipeline::shade::lights::direction_in_view;
use crate::simd::{self, Floats, Vectors, *};

/// The radiance just below the horizon, and just above it.
const FLOOR: Vec3 = Vec3::new(0.105, 0.1, 0.095);
const WALLS: Vec3 = Vec3::new(0.48, 0.5, 0.54);
/// The walls get darker by this much towards the ceiling, and the floor gets brighter by as much under
/// the model. Without such gradients, polished metal would look like flat paint.
const GRADIENT: f32 = 0.22;

/// For each softbox: the degrees to the right of the main light, the degrees above the camera, and
/// its radiance. They are a top light, a fill light and a rim light.
const SOFTBOXES: [(f32, f32, Vec3); 3] = [
    (0.0, 60.0, Vec3::new(1.3, 1.3, 1.3)),
    (85.0, 0.0, Vec3::new(0.9, 0.95, 1.05)),
    (180.0, 22.0, Vec3::new(1.5, 1.7, 2.0)),
];

/// The size of a softbox, as 1 − cos(its angular radius). The radius is about 26°.
const SOFTBOX_SIZE: f32 = 0.1;

#[derive(Clone, Copy, Default)]
struct Softbox {
    direction: Vec3,
    radiance: Vec3,
}

/// The studio of one frame, in view space.
#[derive(Default)]
pub(crate) struct Environment {
    floor: Vec3,
    walls: Vec3,
    gradient: Vec3,
    softboxes: [Softbox; 3],
}

impl Environment {
    /// The softboxes turn with the main light, which is `azimuth` degrees to the right of the camera.
    pub fn new(azimuth: f32, strength: f32) -> Self {
        let softboxes = SOFTBOXES.map(|(right, up, radiance)| Softbox {
            direction: direction_in_view(Vec2::new(azimuth + right, up)).as_vec3(),
            radiance: radiance * strength,
        });
        Self {
            floor: FLOOR * strength,
            walls: WALLS * strength,
            gradient: Vec3::splat(GRADIENT * strength),
            softboxes,
        }
    }

    /// The mean radiance around a unit vector. A `blur` of 0 gives a sharp picture, and 1 averages
    /// about a hemisphere.
    #[inline(always)]
    pub(super) fn radiance<S: Simd>(&self, simd: S, direction: Vectors<S>, blur: Floats<S>) -> Vectors<S> {
        // Even a mirror shows soft edges, because a sharp edge would be jagged in so few pixels.
        let blur = simd::clamp(blur, 0.08, 1.0);
        let above_horizon = simd::smoothstep(direction.y * simd::reciprocal(blur * 2.0) + 0.5);
        let mut radiance =
            Vectors::splat(simd, self.floor) + Vectors::splat(simd, self.walls - self.floor) * above_horizon;
        // The mean height of the directions in a hemisphere is less than the height of its axis.
        let mean_height = direction.y * simd::one_minus(blur * 0.5);
        radiance = radiance - Vectors::splat(simd, self.gradient) * mean_height;

        // A softbox fades out between an inner and an outer size. Solid angle is proportional to
        // size, so dividing by the mean of the two keeps the total light the same at every blur.
        let spread = blur * (blur * 0.6 + 0.4);
        let outer = spread + SOFTBOX_SIZE;
        let inner = at_least(-spread + SOFTBOX_SIZE, Floats::splat(simd, 0.0));
        let brightness = simd::reciprocal(outer + inner) * (2.0 * SOFTBOX_SIZE);
        let sharpness = simd::reciprocal(outer - inner);
        for softbox in &self.softboxes {
            let from_center = simd::one_minus(direction.dot(Vectors::splat(simd, softbox.direction)));
            let coverage = simd::smoothstep((outer - from_center) * sharpness);
            radiance = radiance + Vectors::splat(simd, softbox.radiance) * (coverage * brightness);
        }
        radiance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean red over all directions, which are spread evenly along a Fibonacci spiral.
    fn mean_radiance(blur: f32) -> f32 {
        const COUNT: usize = 4000;
        let environment = Environment::new(-45.0, 1.0);
        let mut sum = 0.0;
        for index in 0..COUNT {
            let y = 1.0 - (2 * index + 1) as f32 / COUNT as f32;
            let (sin, cos) = libm::sincosf(index as f32 * 2.399_963);
            let radius = (1.0 - y * y).sqrt();
            let direction = Vec3::new(radius * cos, y, radius * sin);
            sum += dispatch!(Level::new(), simd => {
                environment.radiance(simd, Vectors::splat(simd, direction), Floats::splat(simd, blur)).x[0]
            });
        }
        sum / COUNT as f32
    }

    #[test]
    fn blurring_neither_adds_nor_loses_light() {
        // A disc of size s covers s / 2 of the sphere.
        let softboxes: f32 = SOFTBOXES.iter().map(|(.., radiance)| radiance.x * SOFTBOX_SIZE / 2.0).sum();
        let expected = (FLOOR.x + WALLS.x) / 2.0 + softboxes;
        for blur in [0.0, 0.2, 0.5, 1.0] {
            assert!((mean_radiance(blur) / expected - 1.0).abs() < 0.01, "{blur}");
        }
    }
}
