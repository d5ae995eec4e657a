//! Lines and points on their way to the screen: a file's own, and the edges or corners of its
//! polygons in the draw modes that show those.

use glam::{DVec2, DVec3, DVec4, Vec2, Vec3, Vec4Swizzles};

use super::cull::Survivor;
use super::line_clip::{cohen_sutherland, liang_barsky};

use super::stats::Tally;
use super::triangle::Source;
use super::vertex::Vertices;
use super::view::Context;
use super::{Draw, Fate, LineClipper};
use crate::scene::Topology;
use crate::scene::cluster::CLUSTER_SIZE;
use crate::simd::dispatch;

#[derive(Clone, Copy, Debug)]
pub(crate) struct StrokeEnd {
    /// In samples.
    pub screen: Vec2,
    pub depth: f32,
    /// The weights of the source's corners over w, which is linear along the screen.
    pub shares: Vec3,
}

/// A clipped line, or a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    pub from: StrokeEnd,
    pub to: Option<StrokeEnd>,
    /// The side of a point in samples, if a vertex shader sets it.
    pub size: Option<f32>,
    pub source: Source,
}

/// One thread's share of a wave.
#[derive(Default)]
pub(crate) struct StrokeAssembler {
    pub strokes: Vec<Stroke>,
    pub tally: Tally,
    vertices: Box<Vertices>,
}

impl StrokeAssembler {
    pub fn run(&mut self, context: Context, clusters: &[Survivor]) {
        self.strokes.clear();
        self.tally = Tally::default();
        for &survivor in clusters {
            self.add_cluster(context, survivor);
        }
    }

    fn add_cluster(&mut self, context: Context, survivor: Survivor) {
        let mesh = &context.scene.instances[survivor.instance as usize].mesh;
        let cluster = &mesh.clusters[survivor.cluster as usize];
        let placement = &context.placements[survivor.instance as usize];
        let vertices = &mut *self.vertices;
        dispatch!(context.lanes, simd => vertices.transform(simd, cluster, &placement.model_to_clip, context.view));

        let program = context.program_of(survivor.instance).filter(|program| program.powers().moves_vertices);
        let placed = program.map(|program| program.place(context, &survivor.sources(cluster)));

        let as_points = context.settings.draw == Draw::Points
            && (survivor.instance as usize) < context.first_prop
            || mesh.topology() == Topology::Points;
        let segments: &[[usize; 2]] = match (as_points, mesh.topology()) {
            (true, topology) => &[[0, 0], [1, 1], [2, 2]][..topology.corners()],
            (false, Topology::Triangles) => &[[0, 1], [1, 2], [2, 0]],
            (false, _) => &[[0, 1]],
        };
        // Neighbours share edges and corners, and once is enough to draw them.
        let mut drawn = [0u128; CLUSTER_SIZE];
        for primitive in 0..cluster.len() {
            let corners = cluster.vertices(primitive);
            let placed = placed.as_ref().map(|placed| placed[primitive]);
            let clip = placed.map_or_else(
                || corners.map(|vertex| vertices.clip(vertex)),
                |placed| placed.map(|corner| corner.clip),
            );
            let clip = clip.map(|corner| corner.as_dvec4());
            if mesh.topology() == Topology::Triangles {
                let fate =
                    triangle_fate(context, clip, |counter_clockwise| placement.culls(counter_clockwise));
                self.tally.add(fate, 1u32);
                if matches!(fate, Fate::BackFacing | Fate::ClippedAway) {
                    continue;
                }
            }
            let source = Source::new(survivor.instance, survivor.cluster, primitive);
            for &[a, b] in segments {
                let is_diagonal = a != b && cluster.faces[primitive].diagonals >> a & 1 != 0;
                let (low, high) = (corners[a].min(corners[b]), corners[a].max(corners[b]));
                if !is_diagonal && drawn[low] >> high & 1 == 0 {
                    drawn[low] |= 1 << high;
                    let size = placed.and_then(|placed| placed[a].point_size);
                    self.strokes.extend(
                        stroke(context, clip, [a, b], source).map(|stroke| Stroke { size, ..stroke }),
                    );
                }
            }
        }
    }
}

fn triangle_fate(context: Context, clip: [DVec4; 3], culls: impl Fn(bool) -> bool) -> Fate {
    // This determinant has the sign of the area on the screen, even for corners behind the eye.
    let [a, b, c] = clip.map(|corner| corner.xyw());
    let outcodes = clip.map(|corner| context.view.frustum.outcode(corner));
    if outcodes[0] & outcodes[1] & outcodes[2] != 0 {
        Fate::ClippedAway
    } else if culls(a.dot(b.cross(c)) > 0.0) {
        Fate::BackFacing
    } else if outcodes == [0; 3] {
        Fate::Drawn
    } else {
        Fate::Clipped
    }
}

/// The visible part of the line between two corners of a primitive; a point if they are one.
fn stroke(context: Context, clip: [DVec4; 3], [a, b]: [usize; 2], source: Source) -> Option<Stroke> {
    let (from, to, view) = (clip[a], clip[b], context.view);
    let [enter, leave] = match context.settings.line_clipper {
        LineClipper::LiangBarsky => liang_barsky(from, to, &view.frustum, |_| {}),
        LineClipper::CohenSutherland => cohen_sutherland(from, to, &view.frustum, |_| {}),
    }?;
    let size = view.grid.size();
    let end = |t: f64| {
        let clip = from + (to - from) * t;
        let ndc = clip.xyz() / clip.w;
        let screen = (ndc.truncate() * DVec2::new(0.5, -0.5) + 0.5).as_vec2() * size;
        (clip.w > 0.0 && ndc.is_finite()).then(|| StrokeEnd {
            screen: screen.clamp(Vec2::ZERO, size.map(f32::next_down)),
            depth: ndc.z as f32,
            shares: (DVec3::AXES[a].lerp(DVec3::AXES[b], t)
                / if context.settings.affine { 1.0 } else { clip.w })
            .as_vec3(),
        })
    };
    Some(Stroke { from: end(enter)?, to: if a == b { None } else { Some(end(leave)?) }, size: None, source })
}
