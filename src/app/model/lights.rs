//! The moving point lights that `--lights` adds to a scene.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::pipeline::setup::gizmos::cluster_color;
use crate::scene::weld::hash64;
use crate::scene::{Bounds, Light, Up};

/// `count` coloured lights that circle within `bounds`, at their places after `seconds`.
///
/// The more lights there are, the shorter is their range, so that neighbours overlap only a little.
pub(super) fn moving_lights(count: u32, bounds: Bounds, up: Up, seconds: f64) -> Vec<Light> {
    let to_world = up.frame();
    let half_size = (to_world.transpose() * bounds.size()).abs() / 2.0;
    // The lights hover all over a flat scene, such as a floor. They circle around any other scene.
    let is_flat = half_size.y < half_size.max_element() / 4.0;
    let spread = if is_flat { 2.4 } else { 5.0 };
    let brightness = if is_flat { 1.2 } else { 0.9 };
    let range = half_size.max_element() * spread / f64::from(count).sqrt().max(2.0);

    let mut lights = Vec::new();
    for index in 0..count {
        // A number from 0 to 1 that depends only on the light and on `salt`.
        let random = |salt: u64| (hash64(hash64(u64::from(index) << 8 | salt)) % 1024) as f64 / 1023.0;
        let angle = TAU * random(0) + seconds * (random(1) - 0.5) * 0.9;
        let radius = if is_flat { 1.15 * random(2).sqrt() } else { 0.7 + 0.5 * random(2) };
        let height = if is_flat { random(3) * 1.2 - 0.7 } else { random(3) * 2.4 - 1.2 };
        let offset = DVec3::new(radius * libm::cos(angle), height, radius * libm::sin(angle)) * half_size;
        let color = cluster_color(0, index as usize) * brightness;
        lights.push(Light::point(bounds.center() + to_world * offset, range, color));
    }
    lights
}
