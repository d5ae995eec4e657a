//! The colours of lines and points, adjusted so that something one pixel wide can be seen.

use glam::{Vec3, Vec4};

use crate::color::luminance;
use crate::pipeline::base::{Draw, Fragment, Shade, Show};
use crate::pipeline::setup::Context;
use crate::scene::Topology;

/// The colour of a line or a point whose fragment was given the colour `shaded`.
pub(super) fn line_color(context: Context, fragment: &Fragment, shaded: Vec4) -> Vec4 {
    let Context { settings, view, .. } = context;
    let mesh = context.mesh(fragment.primitive.instance);
    let color = shaded.truncate();
    if settings.draw == Draw::Overlay && mesh.topology() == Topology::Triangles {
        // Edges have to stand out from their own surface.
        let contrasting = if luminance(color) > 0.03 { color * 0.06 } else { color + 0.15 };
        return contrasting.extend(1.0);
    }
    let is_exact = settings.shade == Shade::Unlit
        || settings.show != Show::Color
        || context.material(fragment.primitive).is_unlit
        || context.fragment_program().is_some();
    if is_exact {
        return color.extend(1.0);
    }

    // Depth cueing: thin lines hide very little, so only dimming with distance tells near from far.
    let mut dimming = 0.0;
    if settings.draw != Draw::HiddenLine {
        let [nearest, farthest] = view.scene_distances;
        let remoteness =
            (view.distance(fragment.depth) - nearest) / (farthest - nearest).max(farthest * 1e-3);
        dimming = 0.85 * smoothstep(remoteness as f32 * 1.6 - 0.3);
    }
    if settings.background.is_light() {
        return (color * 0.2).lerp(Vec3::splat(0.5), dimming).extend(1.0);
    }
    // A line on the dark side of a model would vanish, so lit lines keep some brightness.
    let is_lit = mesh.clusters.first().is_some_and(|cluster| !cluster.normals.is_empty());
    let floor = if is_lit { 0.12 } else { 0.0 };
    ((color * (1.0 - floor) + floor) * (1.0 - dimming)).extend(1.0)
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
