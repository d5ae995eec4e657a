//! Reads glTF's cameras. A camera sits at the origin of its node, and looks along the node's −z
//! axis with the y axis up.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::hierarchy::Hierarchy;
use super::schema::{self, Document};
use crate::printable::printable;
use crate::scene::{Bounds, Camera, Projection, Up};

/// The name and the camera of each node in the scene that has one, in the rest pose. Cameras with
/// invalid numbers are left out.
pub(super) fn read(document: &Document, hierarchy: &Hierarchy, bounds: Bounds) -> Vec<(String, Camera)> {
    let mut world_matrices = vec![DAffine3::IDENTITY; hierarchy.nodes.len()];
    let mut cameras = Vec::new();
    let mut uses_of_name: HashMap<String, usize> = HashMap::new();
    for &index in hierarchy.in_scene() {
        let node = &hierarchy.nodes[index];
        let local = node.matrix.unwrap_or_else(|| node.rest.transform());
        world_matrices[index] = node.parent.map_or(local, |parent| world_matrices[parent] * local);

        let node = &document.nodes[index];
        let Some(json) = node.camera.and_then(|camera| document.cameras.get(camera)) else { continue };
        let Some(camera) = convert(json, world_matrices[index], bounds) else { continue };
        let mut name = match [&json.name, &node.name].into_iter().find(|name| !name.is_empty()) {
            Some(name) => printable(name),
            None => format!("camera {}", cameras.len() + 1),
        };
        let uses = uses_of_name.entry(name.clone()).or_default();
        *uses += 1;
        if *uses > 1 {
            name = format!("{name} {uses}");
        }
        cameras.push((name, camera));
    }
    cameras
}

fn convert(json: &schema::Camera, world: DAffine3, bounds: Bounds) -> Option<Camera> {
    let lens = json.perspective.as_ref().or(json.orthographic.as_ref())?;
    let projection = match (lens.yfov.map(f64::to_degrees), lens.ymag) {
        (Some(fov), _) if fov > 0.0 && fov < 180.0 => Projection::Perspective { fov },
        (_, Some(ymag)) if ymag != 0.0 => Projection::Orthographic { height: 2.0 * ymag.abs() },
        _ => return None,
    };
    let eye = world.translation;
    let forward = -world.matrix3.z_axis.try_normalize()?;
    // glTF has no target. This one is as far away as the middle of the model, which makes it a good
    // point to orbit around, and it stays clear of the eye even if the camera is inside the model.
    let min_distance = 0.05 * bounds.min.distance(bounds.max);
    let distance = (bounds.center() - eye).dot(forward).max(min_distance);
    let target = eye + forward * if distance > 0.0 { distance } else { 1.0 };

    let mut camera = Camera { projection, ..Camera::looking_at(eye, target) };
    camera.up = nearest_up(camera, world.matrix3.y_axis.normalize_or_zero());
    camera.near = lens.znear.filter(|&near| near > 0.0);
    camera.far = lens.zfar.filter(|&far| far > camera.near.unwrap_or(0.0));
    target.is_finite().then_some(camera)
}

/// A [`Camera`] cannot roll, so it is levelled about glTF's own up axis, y. The exception is a camera that
/// is level about z, which shows that the scene was made with z pointing up.
fn nearest_up(camera: Camera, wanted: DVec3) -> Up {
    let agreement = |up: Up| Camera { up, ..camera }.basis().y_axis.dot(wanted);
    let is_level_about_z = agreement(Up::Z) > 0.999;
    if is_level_about_z && agreement(Up::Z) > agreement(Up::Y) + 0.05 { Up::Z } else { Up::Y }
}
