//! The observer's view: the camera is frozen, and a second one looks at what the pipeline does for it.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span, Text};

use super::{split_off_bottom, swatch};
use crate::app::Viewer;
use crate::app::panel::Theme;
use crate::color::hex;
use crate::options::Options;
use crate::orbit::Orbit;
use crate::pipeline::observer::{Notes, Observer};
use crate::pipeline::view::View;
use crate::pipeline::{Cull, Draw, Fate, Settings, Show, Stats};
use crate::printable::grouped;
use crate::scene::guides::Guides;
use crate::scene::{Aabb, Bounds, Camera, Material, Scene};
use crate::terminal::Canvas;

/// The fates that share a name and a colour. The further a triangle gets, the brighter it is.
const GROUPS: [(&str, &[Fate], u32); 5] = [
    ("drawn", &[Fate::Drawn, Fate::TooSmall], 0x7dffa0),
    ("clipped", &[Fate::Clipped], 0xffd230),
    ("occluded", &[Fate::Occluded], 0xf0508c),
    ("back-facing", &[Fate::BackFacing], 0x4878ff),
    ("outside", &[Fate::OutsideFrustum, Fate::ClippedAway], 0x6a6e78),
];

fn group_of(fate: Fate) -> usize {
    GROUPS.iter().position(|group| group.1.contains(&fate)).unwrap_or(0)
}

pub(in crate::app) struct Spectator {
    pub orbit: Orbit,
    /// The scene in the colours of the fates, what it was made for, and the counts.
    painted: (Scene, Stats),
    painted_for: (Camera, Options, Rect, usize),
}

pub(in crate::app) fn draw(viewer: &mut Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let (picture, caption) = split_off_bottom(area, 2);
    let (frozen, mut options) = (viewer.orbit.camera(), viewer.options.clone());
    options.settings.draw = Draw::Fill;
    let choice = viewer.instruments.choice % (GROUPS.len() + 1);
    let subject = (frozen, options.clone(), picture, choice);
    let spectator = match viewer.instruments.spectator.take() {
        Some(spectator) if spectator.painted_for == subject => spectator,
        known => {
            let notes = viewer.shoot(0, &options, &frozen, picture, Some(Observer::default()));
            let (Some(view), viewport) = (&notes.view, &viewer.viewports[0]) else { return };
            let (scene, corners) = (&viewer.subject.model.scene, frustum_corners(view));
            let mut painted =
                paint(scene, &notes, choice.checked_sub(1), &options.settings, picture.height >= 30);
            frustum(&frozen, corners, theme).add_to(&mut painted, DAffine3::from_translation(frozen.eye));
            let orbit = known.map_or_else(
                || Orbit::new(vantage(scene, &frozen, corners, viewport.frame.aspect(), &options)),
                |known| known.orbit,
            );
            Spectator { orbit, painted: (painted, viewport.stats.clone()), painted_for: subject }
        }
    };
    let Settings { antialias, background, light, .. } = options.settings;
    options.settings = Settings { cull: Cull::None, antialias, background, light, ..Settings::default() };
    (options.shaders, options.buffer) = Default::default();
    let style = viewer.style();
    viewer.viewports[1].shoot(
        (&spectator.painted.0, false),
        &spectator.orbit.camera(),
        &options,
        (picture, style, 1),
        None,
    );
    viewer.viewports[1].show(canvas, picture, style);

    let entries = GROUPS.iter().enumerate().map(|(index, (name, fates, color))| {
        let count = grouped(fates.iter().map(|&fate| spectator.painted.1.triangles(fate)).sum());
        let style = if choice == index + 1 { theme.accent.reversed() } else { theme.text };
        [Span::raw(" "), swatch(*color, theme), Span::styled(format!(" {name} {count} "), style)]
    });
    let mut lines = vec![Line::default(); 2];
    entries.enumerate().for_each(|(index, spans)| lines[index / 3].extend(spans));
    lines[1].push_span(Span::styled("  Enter: one kind alone", theme.faint));
    canvas.text(caption, Text::from(lines).style(theme.text));
    viewer.instruments.spectator = Some(spectator);
}

/// A copy of `scene` in which each triangle has the colour of its fate, with the boxes that were
/// culled. If there is an `only` group, the others fade.
fn paint(scene: &Scene, notes: &Notes, only: Option<usize>, settings: &Settings, has_room: bool) -> Scene {
    let material = |(index, group): (usize, &(&str, &[Fate], u32))| match only {
        Some(only) if only != index => Material {
            color: hex(0x8890a0).extend(0.07),
            alpha: crate::Alpha::Blend,
            is_unlit: true,
            ..Material::default()
        },
        _ => Material {
            specular: Vec3::ZERO,
            emissive: hex(group.2) * 0.25,
            ..Material::colored(hex(group.2) * 0.8)
        },
    };
    let mut painted = Scene {
        materials: GROUPS.iter().enumerate().map(material).collect(),
        up: scene.up,
        ..Scene::default()
    };
    for instance in &scene.instances {
        let mut mesh = (*instance.mesh).clone();
        for cluster in &mut mesh.clusters {
            cluster.colors = Box::default();
            cluster.faces.iter_mut().for_each(|face| face.material = 0);
        }
        mesh.materials = GROUPS.len();
        painted.instances.push(crate::Instance { mesh: Arc::new(mesh), first_material: 0, ..*instance });
    }
    let mut boxes: Vec<Guides> = scene.instances.iter().map(|_| Guides::default()).collect();
    for &(instance, node, fate) in notes.boxes.iter().filter(|note| (note.0 as usize) < scene.instances.len())
    {
        let (mesh, group) = (Arc::make_mut(&mut painted.instances[instance as usize].mesh), group_of(fate));
        let node = &mesh.bvh.nodes[node as usize];
        let clusters = &mut mesh.clusters[node.first_leaf as usize..][..node.leaves as usize];
        clusters
            .iter_mut()
            .flat_map(|cluster| &mut cluster.faces)
            .for_each(|face| face.material = group as u16);
        if fate != Fate::TooSmall && only.map_or(has_room && fate != Fate::BackFacing, |only| only == group) {
            boxes[instance as usize].cuboid(node.bounds.corners(), hex(GROUPS[group].2) * 0.6);
        }
    }
    for &(source, fate) in
        notes.fates.iter().filter(|note| (note.0.instance as usize) < scene.instances.len())
    {
        let mesh = Arc::make_mut(&mut painted.instances[source.instance as usize].mesh);
        mesh.clusters[source.cluster()].faces[source.primitive()].material = group_of(fate) as u16;
    }
    for (mut guides, instance) in boxes.into_iter().zip(&scene.instances) {
        if settings.show == Show::Bvh {
            instance
                .mesh
                .bvh
                .level(settings.bvh_level.into())
                .iter()
                .for_each(|node| guides.cuboid(node.bounds.corners(), Vec3::splat(0.4)));
        }
        guides.add_to(&mut painted, instance.transform);
    }
    painted
}

fn frustum_corners(view: &View) -> [DVec3; 8] {
    let [near, far] = view.format.range();
    let ndc = Aabb { min: Vec3::new(-1.0, -1.0, near), max: Vec3::new(1.0, 1.0, far) };
    ndc.corners().map(|corner| view.steady_world_to_clip.inverse().project_point3(corner.as_dvec3()))
}

/// Relative to the eye.
fn frustum(camera: &Camera, corners: [DVec3; 8], theme: Theme) -> Guides {
    let (mut guides, corners) = (Guides::default(), corners.map(|corner| (corner - camera.eye).as_vec3()));
    let ink = Vec3::splat(if theme.is_light { 0.15 } else { 0.3 });
    guides.cuboid(corners, ink);
    corners[..4].iter().for_each(|&corner| guides.line(Vec3::ZERO, corner, ink));
    guides
}

/// Where the observer starts: as `--observe` says, or above and beside the frozen camera.
fn vantage(scene: &Scene, frozen: &Camera, corners: [DVec3; 8], aspect: f64, options: &Options) -> Camera {
    if let Some(&[x, y, z, a, b, c]) = options.observe.as_deref() {
        return Camera { up: frozen.up, ..Camera::looking_at(DVec3::new(x, y, z), DVec3::new(a, b, c)) };
    }
    // A far plane that is very far would make the scene a speck.
    let extent = scene.extent();
    let reach = 2.0 * (extent.center().distance(frozen.eye) + extent.size().length());
    let mut points = scene.outline();
    points.extend(corners.into_iter().chain([frozen.eye]).filter(|point| point.distance(frozen.eye) < reach));
    let center = Bounds::around(points.iter().copied()).center();
    let (mut camera, (yaw, _)) = (
        Camera { up: frozen.up, ..Camera::looking_at(center, center) },
        frozen.up.angles(frozen.eye - frozen.target),
    );
    camera.back_away(&points, aspect, yaw + 1.45, 0.9);
    camera.eye = center.lerp(camera.eye, 0.72);
    camera
}
