//! The cull view, which `--observe` switches on. The main camera is frozen, and a second camera looks
//! at the scene from outside. Each triangle is coloured by its fate, which is what the pipeline did
//! with it for the frozen camera.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec3};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span, Text};

use crate::app::viewport::{MAIN, RenderContext, RenderRequest, SECONDARY, ViewportGeometry};
use crate::app::widgets::{Theme, split_off_caption, swatch};
use crate::color::hex;
use crate::options::Options;
use crate::orbit::Orbit;
use crate::pipeline::setup::View;
use crate::pipeline::setup::observer::{CulledNode, Observations, Observer};
use crate::pipeline::{Cull, Draw, Fate, Settings, Show, Stats};
use crate::printable::with_commas;
use crate::scene::line_list::LineList;
use crate::scene::{Aabb, Alpha, Bounds, Camera, Instance, Material, Projection, Scene};
use crate::terminal::Canvas;

/// Fates that share one entry in the legend.
struct FateGroup {
    name: &'static str,
    fates: &'static [Fate],
    color: u32,
}

/// The further a triangle gets through the pipeline, the brighter its colour is.
const GROUPS: [FateGroup; 5] = [
    FateGroup { name: "drawn", fates: &[Fate::Drawn, Fate::TooSmall], color: 0x7dffa0 },
    FateGroup { name: "clipped", fates: &[Fate::Clipped], color: 0xffd230 },
    FateGroup { name: "occluded", fates: &[Fate::Occluded], color: 0xf0508c },
    FateGroup { name: "back-facing", fates: &[Fate::BackFacing], color: 0x4878ff },
    FateGroup { name: "outside", fates: &[Fate::OutsideFrustum, Fate::ClippedAway], color: 0x6a6e78 },
];

/// In a picture with fewer rows than this, the culled boxes would hide the scene.
const MIN_ROWS_FOR_BOXES: u16 = 30;

fn group_of(fate: Fate) -> usize {
    GROUPS.iter().position(|group| group.fates.contains(&fate)).unwrap_or(0)
}

pub(crate) struct CullView {
    /// The second camera.
    pub orbit: Orbit,
    /// A copy of the scene in the colours of the fates, with the frustum of the frozen camera.
    scene: Scene,
    /// The counts for the frozen camera.
    stats: Stats,
    inputs: Inputs,
}

/// Everything that the coloured scene depends on. It is rebuilt only when these change.
#[derive(PartialEq)]
struct Inputs {
    frozen_camera: Camera,
    options: Options,
    area: Rect,
    /// The group that is shown alone, while the others fade.
    highlighted: Option<usize>,
}

/// Draws the cull view, and returns it for use as `previous` in the next frame.
pub(super) fn draw(
    previous: Option<CullView>,
    context: &mut RenderContext,
    selection: usize,
    canvas: &mut Canvas,
    area: Rect,
    theme: Theme,
) -> Option<CullView> {
    let (picture, caption) = split_off_caption(area, 2);
    let mut options = context.options.clone();
    options.settings.draw = Draw::Fill;
    // Enter goes through the groups one by one, and then back to showing them all.
    let highlighted = (selection % (GROUPS.len() + 1)).checked_sub(1);
    context.camera = with_close_planes(context.camera, context.loaded.hull());
    let inputs = Inputs { frozen_camera: context.camera, options, area: picture, highlighted };
    let cull_view = match previous {
        Some(previous) if previous.inputs == inputs => previous,
        Some(previous) => CullView::new(context, inputs, Some(previous.orbit), theme)?,
        None => CullView::new(context, inputs, None, theme)?,
    };
    cull_view.render(context);
    context.present(SECONDARY, canvas, picture);
    canvas.draw_text(caption, cull_view.legend(theme));
    Some(cull_view)
}

impl CullView {
    /// Renders the model for the frozen camera, and builds the coloured scene from what happened.
    fn new(context: &mut RenderContext, inputs: Inputs, orbit: Option<Orbit>, theme: Theme) -> Option<Self> {
        let record = context.observe(&inputs.options, inputs.area, Observer::default());
        let corners = frustum_corners(record.view.as_ref()?);
        let model = &context.loaded.model.scene;
        let viewport = &context.viewports[MAIN];
        let frozen = &inputs.frozen_camera;

        let mut scene = colored_by_fate(model, &record, &inputs);
        frustum_lines(frozen, corners, theme).add_to(&mut scene, DAffine3::from_translation(frozen.eye));
        let orbit = orbit
            .unwrap_or_else(|| Orbit::new(starting_camera(model, &inputs, corners, viewport.frame.aspect())));
        Some(Self { orbit, scene, stats: viewport.stats.clone(), inputs })
    }

    /// Renders the coloured scene for the second camera, with plain settings and no user shaders.
    fn render(&self, context: &mut RenderContext) {
        let mut options = self.inputs.options.clone();
        let Settings { antialias, background, light, .. } = options.settings;
        options.settings = Settings { cull: Cull::None, antialias, background, light, ..Settings::default() };
        options.shaders = Default::default();
        options.buffer = None;
        let camera = self.orbit.camera();
        let request = RenderRequest {
            scene: &self.scene,
            is_screen_quad: false,
            camera: &camera,
            options: &options,
            observer: None,
        };
        let geometry = ViewportGeometry { area: self.inputs.area, style: context.style, magnification: 1 };
        context.viewports[SECONDARY].render(request, geometry);
    }

    /// The colour, the name and the number of triangles of each group, on two lines.
    fn legend(&self, theme: Theme) -> Text<'static> {
        let mut lines = vec![Line::default(); 2];
        for (index, group) in GROUPS.iter().enumerate() {
            let count = group.fates.iter().map(|&fate| self.stats.triangles(fate)).sum();
            let style =
                if self.inputs.highlighted == Some(index) { theme.accent.reversed() } else { theme.text };
            let label = Span::styled(format!(" {} {} ", group.name, with_commas(count)), style);
            lines[index / 3].extend([Span::raw(" "), swatch(group.color, theme), label]);
        }
        lines[1].push_span(Span::styled("  Enter shows one kind", theme.faint));
        Text::from(lines).style(theme.text)
    }
}

/// Moves the near and far planes close to the model, unless the user has set them. A short frustum
/// leaves more of the picture for the model.
fn with_close_planes(camera: Camera, hull: &[DVec3]) -> Camera {
    let forward = -camera.basis().z_axis;
    let distances = hull.iter().map(|&point| (point - camera.eye).dot(forward));
    let nearest = distances.clone().fold(f64::MAX, f64::min);
    let farthest = distances.fold(f64::MIN, f64::max);
    if camera.near.is_some() || camera.far.is_some() || !(0.0..=farthest).contains(&nearest) {
        return camera;
    }
    Camera { near: Some(nearest * 0.97), far: Some(farthest * 1.02), ..camera }
}

/// A copy of `model` in which each triangle has the colour of its fate, and culled boxes are outlined.
fn colored_by_fate(model: &Scene, record: &Observations, inputs: &Inputs) -> Scene {
    let mut scene = copy_with_group_materials(model, inputs.highlighted);
    let mut outlines: Vec<LineList> = model.instances.iter().map(|_| LineList::default()).collect();

    // When a BVH node is culled, all the triangles below it share its fate.
    for &CulledNode { instance: instance_index, node: node_index, fate } in &record.culled_nodes {
        // The pipeline also records instances of its own, such as the ground.
        let Some(instance) = scene.instances.get_mut(instance_index as usize) else { continue };
        let mesh = Arc::make_mut(&mut instance.mesh);
        let node = &mesh.bvh.nodes[node_index as usize];
        let group = group_of(fate);
        for cluster in &mut mesh.clusters[node.first_leaf as usize..][..node.leaves as usize] {
            for face in &mut cluster.faces {
                face.material = group as u16;
            }
        }
        let is_outlined = match inputs.highlighted {
            Some(highlighted) => highlighted == group,
            None => inputs.area.height >= MIN_ROWS_FOR_BOXES && fate != Fate::BackFacing,
        };
        if is_outlined && fate != Fate::TooSmall {
            outlines[instance_index as usize]
                .box_edges(node.bounds.corners(), hex(GROUPS[group].color) * 0.6);
        }
    }
    // The other triangles were tested one by one.
    for &(triangle, fate) in &record.fates {
        let Some(instance) = scene.instances.get_mut(triangle.instance as usize) else { continue };
        let cluster = &mut Arc::make_mut(&mut instance.mesh).clusters[triangle.cluster()];
        cluster.faces[triangle.index()].material = group_of(fate) as u16;
    }

    let settings = &inputs.options.settings;
    for (mut outline, instance) in outlines.into_iter().zip(&model.instances) {
        if settings.show == Show::Bvh {
            for node in instance.mesh.bvh.level(settings.bvh_level.into()) {
                outline.box_edges(node.bounds.corners(), Vec3::splat(0.4));
            }
        }
        outline.add_to(&mut scene, instance.transform);
    }
    scene
}

/// A copy of `model` that has one material for each group. Every triangle starts in the first group.
fn copy_with_group_materials(model: &Scene, highlighted: Option<usize>) -> Scene {
    let mut scene = Scene { up: model.up, ..Scene::default() };
    for (index, group) in GROUPS.iter().enumerate() {
        let color = hex(group.color);
        let is_faded = highlighted.is_some_and(|highlighted| highlighted != index);
        scene.materials.push(if is_faded {
            Material {
                color: hex(0x8890a0).extend(0.07),
                alpha: Alpha::Blend,
                is_unlit: true,
                ..Material::default()
            }
        } else {
            Material { specular: Vec3::ZERO, emissive: color * 0.25, ..Material::colored(color * 0.8) }
        });
    }
    for instance in &model.instances {
        let mut mesh = (*instance.mesh).clone();
        for cluster in &mut mesh.clusters {
            cluster.colors = Box::default();
            for face in &mut cluster.faces {
                face.material = 0;
            }
        }
        mesh.materials = GROUPS.len();
        scene.instances.push(Instance { mesh: Arc::new(mesh), first_material: 0, ..*instance });
    }
    scene
}

/// The corners of the view frustum in world space, found by unprojecting those of the NDC box.
fn frustum_corners(view: &View) -> [DVec3; 8] {
    let [near, far] = view.format.range();
    let ndc = Aabb { min: Vec3::new(-1.0, -1.0, near), max: Vec3::new(1.0, 1.0, far) };
    let clip_to_world = view.unjittered_world_to_clip.inverse();
    ndc.corners().map(|corner| clip_to_world.project_point3(corner.as_dvec3()))
}

/// The edges of the frustum and the lines from the eye to its near corners, relative to the eye.
fn frustum_lines(camera: &Camera, corners: [DVec3; 8], theme: Theme) -> LineList {
    let corners = corners.map(|corner| (corner - camera.eye).as_vec3());
    let color = Vec3::splat(if theme.is_light { 0.15 } else { 0.3 });
    let mut lines = LineList::default();
    lines.box_edges(corners, color);
    for &corner in &corners[..4] {
        lines.line(Vec3::ZERO, corner, color);
    }
    lines
}

/// Where the second camera starts: where `--observe` says, or else beside the frozen one.
fn starting_camera(model: &Scene, inputs: &Inputs, corners: [DVec3; 8], aspect: f64) -> Camera {
    let frozen = &inputs.frozen_camera;
    if let Some(numbers) = &inputs.options.observe
        && numbers.len() >= 6
    {
        let eye = DVec3::from_slice(&numbers[..3]);
        let target = DVec3::from_slice(&numbers[3..6]);
        let projection = Projection::Perspective { fov: numbers.get(6).copied().unwrap_or(Camera::FOV) };
        return Camera { up: frozen.up, projection, ..Camera::looking_at(eye, target) };
    }
    // Frame the model and the frustum. Distant corners are left out, since fitting them in would
    // shrink the model to a speck.
    let extent = model.loose_bounds();
    let max_distance = 2.0 * (extent.center().distance(frozen.eye) + extent.size().length());
    let mut points = model.hull_points();
    for point in corners.into_iter().chain([frozen.eye]) {
        if point.distance(frozen.eye) < max_distance {
            points.push(point);
        }
    }
    // From the side, the frustum is long and low like the screen, and a long lens keeps its nearer
    // corners from looming. That leaves the most room for the model.
    let (frozen_yaw, frozen_pitch) = frozen.up.angles(frozen.eye - frozen.target);
    let direction = frozen.up.direction(frozen_yaw + 1.45, 0.15 - 0.12 * frozen_pitch);
    let projection = Projection::Perspective { fov: 15.0 };
    let basis = Camera { up: frozen.up, ..Camera::looking_at(direction, DVec3::ZERO) }.basis();
    let seen = Bounds::around(points.iter().map(|&point| basis.transpose() * point));
    let slopes = DVec2::new(aspect, 1.0) * projection.half_height(1.0) / 1.03;
    let mut distance: f64 = 0.0;
    for point in points {
        let offset = basis.transpose() * point - seen.center();
        distance = distance.max(offset.z + (offset.truncate().abs() / slopes).max_element());
    }
    let target = basis * seen.center();
    Camera { up: frozen.up, projection, ..Camera::looking_at(target + direction * distance, target) }
}
