//! Questions about the last frame: what is seen at a place on the screen (picking), and where a point of
//! the world is seen.
//!
//! No ray is cast. The visibility buffer and the line layer already hold the primitive at each sample, so
//! the answer agrees with the picture, whatever was clipped, culled or discarded.

use glam::{DVec3, IVec2, Vec2, Vec3};

use super::Renderer;
use crate::pipeline::base::{EMPTY_DEPTH, Fragment, NO_TRIANGLE};
use crate::pipeline::depth::DepthPlane;
use crate::pipeline::interpolate::interpolate;
use crate::pipeline::setup::View;
use crate::scene::{Scene, Topology};

/// What [`SceneViewState::pick`](crate::SceneViewState::pick) has found: a point on a triangle or a line,
/// or one of a mesh's points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The index of the instance in [`Scene::instances`].
    pub instance: usize,
    /// The index of the triangle, line or point in the [`Geometry`](crate::Geometry) that the instance's
    /// mesh was built from.
    #[doc(alias = "triangle")]
    pub primitive: usize,
    /// The index in that geometry of the primitive's vertex that is nearest to [`Self::position`].
    pub vertex: usize,
    /// The position in world space. It lies on the mesh as the scene holds it, even if a vertex shader
    /// has drawn it somewhere else.
    pub position: DVec3,
    /// The unit normal in world space, on the side that the eye sees. It is zero for a line or a point
    /// that has no normal.
    pub normal: DVec3,
}

/// Where a point of the world is in the last frame.
pub(crate) struct FramePoint {
    /// Its position, as fractions of the picture's width and height from the top left.
    pub fraction: Vec2,
    /// Its distance along the view axis.
    pub distance: f64,
    pub is_hidden: bool,
}

impl Renderer {
    /// Divides the last frame into a grid of `cells`, and returns what is seen in one of them.
    ///
    /// Points and lines are too thin to aim at, so they are found anywhere in the cell and go before
    /// surfaces. Among equals, the one nearest to the cell's centre is chosen.
    /// The search reaches `margin` pixels beyond the cell.
    pub(crate) fn pick(&self, scene: &Scene, cell: IVec2, cells: IVec2, margin: i32) -> Option<Hit> {
        let view = self.pipeline.setup.view.as_ref()?;
        let samples_per_cell = view.grid.size().as_ivec2() / cells;
        let margin = margin * view.grid.scale as i32;
        let from = (cell * samples_per_cell - margin).max(IVec2::ZERO);
        let to = ((cell + 1) * samples_per_cell + margin).min(view.grid.size().as_ivec2());
        let mut fragments = Vec::new();
        for row in from.y..to.y {
            for column in from.x..to.x {
                fragments.extend(self.front_fragment(view, IVec2::new(column, row)));
            }
        }
        let best = fragments.iter().min_by_key(|fragment| {
            let instance = scene.instances.get(fragment.primitive.instance as usize);
            let corners = instance.map_or(usize::MAX, |instance| instance.mesh.topology().corners());
            // Doubling the coordinates keeps them whole numbers.
            let from_center = (2 * fragment.sample() + 1).distance_squared(from + to);
            (corners, from_center)
        })?;
        describe(scene, view, best)
    }

    /// The scene's nearest fragment at a sample. Gizmos are no part of the scene, and are passed over.
    fn front_fragment(&self, view: &View, sample: IVec2) -> Option<Fragment> {
        /// The faint edge of a smooth line does not count as the line.
        const MIN_COVERAGE: f32 = 0.5;
        let visibility = &self.pipeline.visibility;
        let is_in_scene = |instance: u32| (instance as usize) < self.scene_instances;
        let index = view.grid.index(sample);

        let mut nearest_id = visibility.triangle_ids[index];
        let mut nearest_depth = visibility.depths[index];
        // Transparent triangles are not in the visibility buffer, so each is tested at this sample.
        for &id in &visibility.transparent_bins.band(sample.y as usize / view.grid.band_rows()).triangles {
            let triangle = &visibility.triangles[id as usize];
            if !is_in_scene(triangle.primitive.instance) || !triangle.rect.contains(sample, sample + 1) {
                continue;
            }
            let mut is_covered = false;
            triangle.for_each_span(sample.y..sample.y + 1, |_, span| is_covered |= span.contains(&sample.x));
            let depth = view.format.store(DepthPlane::new(triangle).at(sample));
            if is_covered && depth <= nearest_depth {
                nearest_id = id;
                nearest_depth = depth;
            }
        }
        let triangle = (nearest_id != NO_TRIANGLE).then(|| &visibility.triangles[nearest_id as usize]);

        if let Some(line) = self.pipeline.lines.samples.get(index)
            && line.coverage >= MIN_COVERAGE
            && is_in_scene(line.fragment(sample).primitive.instance)
            && !triangle.is_some_and(|triangle| line.is_behind(nearest_depth, triangle, view))
        {
            return Some(line.fragment(sample));
        }
        let triangle = triangle.filter(|triangle| is_in_scene(triangle.primitive.instance))?;
        Some(triangle.fragment(nearest_id, sample, nearest_depth))
    }

    /// Returns `None` if the point is behind the eye or outside the picture.
    pub(crate) fn project(&self, point: DVec3) -> Option<FramePoint> {
        let view = self.pipeline.setup.view.as_ref()?;
        let in_view = view.world_to_view.transform_point3(point);
        let on_screen = view.to_screen(in_view);
        let fraction = on_screen / view.grid.size();
        let is_in_front = -in_view.z > 0.0 || -in_view.z >= view.near;
        if !(is_in_front && fraction.cmpge(Vec2::ZERO).all() && fraction.cmplt(Vec2::ONE).all()) {
            return None;
        }
        let depth = view.projection.project_point3(in_view).z as f32;
        let is_hidden = self.is_hidden(view, on_screen, depth);
        Some(FramePoint { fraction, distance: -in_view.z * view.unit, is_hidden })
    }

    /// Whether opaque surfaces are nearer than `depth` at all four samples around `position`.
    ///
    /// A surface must not hide a point that lies on it. On a slope, one of the four samples is farther
    /// away than the point. In a hollow all four are a little nearer, which the bias allows for.
    fn is_hidden(&self, view: &View, position: Vec2, depth: f32) -> bool {
        const BIAS_IN_SAMPLES: f32 = 1.5;
        let bias = BIAS_IN_SAMPLES * view.depth_per_sample(depth) + view.format.step(depth);
        let top_left = (position - 0.5).floor().as_ivec2();
        let last = view.grid.size().as_ivec2() - 1;
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].into_iter().all(|offset| {
            let sample = (top_left + offset).clamp(IVec2::ZERO, last);
            let surface = self.pipeline.visibility.depths[view.grid.index(sample)];
            surface != EMPTY_DEPTH && surface < depth - bias
        })
    }
}

/// Looks a fragment up in the scene. Returns `None` if the scene has lost that primitive since the frame.
fn describe(scene: &Scene, view: &View, fragment: &Fragment) -> Option<Hit> {
    let id = fragment.primitive;
    let instance = scene.instances.get(id.instance as usize)?;
    let mesh = &instance.mesh;
    let cluster = mesh.clusters.get(id.cluster()).filter(|cluster| id.index() < cluster.len())?;

    let corners =
        cluster.triangle(id.index()).map(|corner| instance.transform.transform_point3(corner.into()));
    let [a, b, c] = corners;
    let weights = fragment.barycentric.as_dvec3();
    let position = a + (b - a) * weights.y + (c - a) * weights.z;
    let distance_to = |corner: usize| corners[corner].distance_squared(position);
    let nearest_corner = (0..3).min_by(|&i, &j| distance_to(i).total_cmp(&distance_to(j)))?;

    let view_to_world = view.world_to_view.inverse();
    let to_eye =
        if view.is_perspective { view_to_world.translation - position } else { view_to_world.matrix3.z_axis };
    let facing = |normal: DVec3, side: DVec3| if normal.dot(side) < 0.0 { -normal } else { normal };
    let face_normal = facing((b - a).cross(c - a), to_eye).normalize_or_zero();
    let visible_side = if mesh.topology() == Topology::Triangles { face_normal } else { to_eye };
    let mut normal = face_normal;
    // A transform that flattens the mesh has no normal matrix.
    if let Some(packed) = cluster.normals.get(id.index())
        && instance.transform.matrix3.determinant().is_normal()
    {
        let in_model = Vec3::from(interpolate(packed.map(|normal| normal.get()), fragment.barycentric));
        let in_world = instance.transform.matrix3.inverse().transpose() * in_model.as_dvec3();
        normal = facing(in_world, visible_side).normalize_or(face_normal);
    }

    Some(Hit {
        instance: id.instance as usize,
        primitive: mesh.primitive_id(id.cluster(), id.index()),
        vertex: cluster.vertex_ids[cluster.vertices(id.index())[nearest_corner]] as usize,
        position,
        normal,
    })
}
