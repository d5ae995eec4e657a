//! Tests of the library, through its public interface alone.

mod camera;
mod meshes;
mod picking;
mod threads;
mod tolerance;
mod transparency;

use rastty::glam::{DAffine3, DVec3, Vec3};
use rastty::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::StatefulWidget;

/// Where the widget is drawn. It is square on the screen, and is not at the corner of the buffer.
const AREA: Rect = Rect::new(3, 2, 20, 10);

fn draw(view: SceneView, state: &mut SceneViewState) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, 30, 14));
    view.render(AREA, &mut buffer, state);
    buffer
}

/// Looks down from z = 50 at the square from (0, 0) to (20, 20). A cell is 1 wide and 2 high.
fn from_above() -> SceneViewState {
    let mut camera = Camera::looking_at(DVec3::new(10.0, 10.0, 50.0), DVec3::new(10.0, 10.0, 0.0));
    camera.projection = Projection::Orthographic { height: 20.0 };
    let mut state = SceneViewState::default();
    state.orbit = OrbitController::new(camera);
    state
}

/// The cell in which [`from_above`] shows a point.
fn cell_of(x: f64, y: f64) -> (u16, u16) {
    (AREA.x + x as u16, AREA.y + ((20.0 - y) / 2.0) as u16)
}

/// A square that faces +z, from (`from`, `from`) to (`to`, `to`).
fn square(from: f32, to: f32, z: f32) -> Geometry {
    Geometry::surface(1, 1, |uv| (from + uv * (to - from)).extend(z))
}

fn scene_of(geometry: Geometry, transform: DAffine3) -> Scene {
    let mut scene = Scene::default();
    scene.add(geometry, transform, Material::colored(Vec3::ONE));
    scene
}

fn render(scene: &Scene, camera: &Camera, settings: &Settings) -> Frame {
    let mut frame = Frame::new(24, 24);
    Renderer::new().render(scene, camera, settings, &mut frame);
    frame
}
