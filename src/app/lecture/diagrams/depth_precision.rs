//! A plot of stored depth against distance, computed with the pipeline's own projection matrices.

use glam::{DVec3, Vec2, Vec3};

use super::{Diagram, Drawing};
use crate::pipeline::base::SampleGrid;
use crate::pipeline::setup::{DrawList, View};
use crate::{Camera, DepthFormat, Projection, Scene, Settings};

pub(crate) const PLOT: Diagram =
    Diagram { size: Vec2::new(10.0, 7.6), points: &[], snap: 0.1, text_width: 32, draw };

const FORMAT: DepthFormat = DepthFormat::Fixed16;

fn draw(drawing: &mut Drawing) {
    let near = drawing.options.camera.near.unwrap_or(1.0);
    let far = drawing.options.camera.far.unwrap_or(100.0);
    let perspective = view_with(Projection::default(), near, far);
    let orthographic = view_with(Projection::Orthographic { height: 1.0 }, near, far);

    let origin = plot_position(0.0, 0.0);
    drawing.polygon(&[plot_position(0.0, 1.0), origin, plot_position(1.0, 0.0), origin], drawing.colors.dim);
    draw_curve(drawing, &orthographic, near, far, drawing.colors.primary);
    draw_curve(drawing, &perspective, near, far, drawing.colors.highlight);
    drawing.label(Vec2::new(0.2, 0.6), "1");
    drawing.label(Vec2::new(0.2, 6.8), "0");
    drawing.label(Vec2::new(3.6, 1.6), "perspective");
    drawing.label(Vec2::new(6.9, 4.6), "orthographic");
    drawing.label(Vec2::new(5.0, 7.4), "distance");
    drawing.label(Vec2::new(2.4, 0.1), "stored depth");
    drawing.label(Vec2::new(9.4, 7.4), far.to_string());

    // The table lists rising distances, each with the distance between two depth values there.
    let mut rows = vec![table_row(&perspective, near)];
    let mut previous = near;
    for distance in [2.0 * near, far / 10.0, far / 2.0, far] {
        if distance > previous && distance <= far {
            rows.push(table_row(&perspective, distance));
        }
        previous = previous.max(distance);
    }
    drawing.heading(format!("near {near}, far {far}, 16 bits"));
    drawing.table("distance   stored   one step", &rows, 5);
}

fn draw_curve(drawing: &mut Drawing, view: &View, near: f64, far: f64, color: Vec3) {
    const SEGMENTS: u32 = 24;
    // The points are spaced logarithmically, because the curve bends most near the eye.
    let point = |index: u32| {
        let distance = near * libm::pow(far / near, f64::from(index) / f64::from(SEGMENTS));
        plot_position((distance / far) as f32, depth_at(view, distance))
    };
    for index in 0..SEGMENTS {
        drawing.line(point(index), point(index + 1), color);
    }
}

fn table_row(view: &View, distance: f64) -> String {
    let stored = FORMAT.store(depth_at(view, distance));
    let resolution = view.distance(stored) - view.distance(stored - FORMAT.step(stored));
    format!("{distance:>8} {stored:8.4} {resolution:>10.5}")
}

/// The view of a camera at the origin that looks along -z.
fn view_with(projection: Projection, near: f64, far: f64) -> View {
    let camera = Camera {
        near: Some(near),
        far: Some(far),
        projection,
        ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z)
    };
    let settings = Settings { depth_format: FORMAT, ..Settings::default() };
    View::new(
        DrawList::without_gizmos(&Scene::default()),
        &camera,
        &settings,
        SampleGrid::new(1, 1, 1),
        1.0,
        Default::default(),
    )
}

fn depth_at(view: &View, distance: f64) -> f32 {
    view.projection.project_point3(DVec3::NEG_Z * distance).z as f32
}

/// Where a point of the plot lies in the diagram. Both values run from 0 to 1.
fn plot_position(fraction_of_far: f32, depth: f32) -> Vec2 {
    Vec2::new(0.6 + 9.2 * fraction_of_far, 6.8 - 6.2 * depth)
}
