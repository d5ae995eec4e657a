//! Primitive assembly for lines and points: from a cluster to clipped segments on the screen.

use glam::{DVec2, DVec3, DVec4, Vec2, Vec3, Vec4Swizzles};

use super::clip::{cohen_sutherland, liang_barsky};
use crate::pipeline::base::{Draw, Fate, FateCounts, LineClipper, PrimitiveId};
use crate::pipeline::cull::VisibleCluster;
use crate::pipeline::geometry::Vertices;
use crate::pipeline::setup::{ClipVertex, Context};
use crate::scene::Topology;
use crate::scene::cluster::CLUSTER_SIZE;
use crate::simd::dispatch;

/// One end of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Endpoint {
    /// Its position in samples.
    pub screen: Vec2,
    pub depth: f32,
    /// Its barycentric coordinates in the primitive, divided by w. These vary linearly on the screen.
    pub barycentric_over_w: Vec3,
}

/// A line that has been clipped and projected, or a point if it has only one end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub from: Endpoint,
    pub to: Option<Endpoint>,
    /// The side of a point in samples, if a vertex shader sets it.
    pub point_size: Option<f32>,
    pub primitive: PrimitiveId,
}

/// Turns one thread's chunk of a wave into segments.
#[derive(Default)]
pub(super) struct LineAssembler {
    pub segments: Vec<Segment>,
    pub fates: FateCounts,
    vertices: Box<Vertices>,
}

impl LineAssembler {
    /// Replaces `self.segments` by the segments of `clusters`.
    pub fn assemble(&mut self, context: Context, clusters: &[VisibleCluster]) {
        self.segments.clear();
        self.fates = FateCounts::default();
        for &id in clusters {
            self.add_cluster(context, id);
        }
    }

    fn add_cluster(&mut self, context: Context, id: VisibleCluster) {
        let topology = context.mesh(id.instance).topology();
        let cluster = id.get(context);
        let instance = context.instance_view(id.instance);
        let vertices = &mut *self.vertices;
        dispatch!(context.simd_level, simd => vertices.transform(simd, cluster, &instance.model_to_clip, context.view));
        let shaded = context
            .vertex_program_of(id.instance)
            .map(|program| program.shade_vertices(context, &id.primitives(context)));

        // Each entry names two corners of a primitive. A point runs from a corner to itself.
        let shows_vertices =
            context.settings.draw == Draw::Points && !context.draw_list.is_gizmo(id.instance);
        let edges: &[[usize; 2]] = match topology {
            _ if shows_vertices => &[[0, 0], [1, 1], [2, 2]][..topology.corners()],
            Topology::Points => &[[0, 0]],
            Topology::Lines => &[[0, 1]],
            Topology::Triangles => &[[0, 1], [1, 2], [2, 0]],
        };
        // Neighbouring triangles share edges, which need to be drawn only once. Bit `j` of entry `i`
        // is set when the edge between vertices `i` and `j` has been drawn.
        let mut drawn = [0u128; CLUSTER_SIZE];
        for index in 0..cluster.len() {
            let indices = cluster.vertices(index);
            let corners = match &shaded {
                Some(shaded) => shaded[index],
                None => indices.map(|vertex| ClipVertex { clip: vertices.clip(vertex), point_size: None }),
            };
            let clip = corners.map(|corner| corner.clip.as_dvec4());
            if topology == Topology::Triangles {
                let fate = triangle_fate(context, id.primitive(index), clip);
                self.fates.add(fate, 1u32);
                if matches!(fate, Fate::BackFacing | Fate::ClippedAway) {
                    continue;
                }
            }
            for &[a, b] in edges {
                // A diagonal was added to triangulate a polygon, and is no edge of the model.
                let is_diagonal = a != b && cluster.faces[index].diagonals >> a & 1 != 0;
                let low = indices[a].min(indices[b]);
                let high = indices[a].max(indices[b]);
                if is_diagonal || drawn[low] >> high & 1 != 0 {
                    continue;
                }
                drawn[low] |= 1 << high;
                let distances = [a, b].map(|corner| match instance.section {
                    Some(_) => f64::from(instance.section_distance(cluster.position(indices[corner]))),
                    None => 0.0,
                });
                if let Some(segment) = clip_and_project(context, clip, [a, b], distances, id.primitive(index))
                {
                    self.segments.push(Segment { point_size: corners[a].point_size, ..segment });
                }
            }
        }
    }
}

/// Applies frustum and back-face culling to a triangle whose edges are to be drawn.
fn triangle_fate(context: Context, primitive: PrimitiveId, clip: [DVec4; 3]) -> Fate {
    let instance = context.instance_view(primitive.instance);
    // This determinant has the sign of the area on the screen, even if a vertex lies behind the eye.
    let [a, b, c] = clip.map(|corner| corner.xyw());
    let is_counter_clockwise = a.dot(b.cross(c)) > 0.0;
    let outcodes = clip.map(|corner| context.view.frustum.outcode(corner));
    if outcodes[0] & outcodes[1] & outcodes[2] != 0 {
        Fate::ClippedAway
    } else if instance.culls(is_counter_clockwise)
        || instance.culls_for(context.material(primitive), is_counter_clockwise)
    {
        Fate::BackFacing
    } else if outcodes == [0; 3] {
        Fate::Drawn
    } else {
        Fate::Clipped
    }
}

/// The visible part of the line between corners `a` and `b` of a primitive. It is a point if the two
/// are the same. `section_distances` tell how far they lie on the kept side of the section plane.
fn clip_and_project(
    context: Context,
    clip: [DVec4; 3],
    [a, b]: [usize; 2],
    section_distances: [f64; 2],
    primitive: PrimitiveId,
) -> Option<Segment> {
    let view = context.view;
    let [mut enter, mut leave] = match context.settings.line_clipper {
        LineClipper::LiangBarsky => liang_barsky(clip[a], clip[b], &view.frustum, |_| {}),
        LineClipper::CohenSutherland => cohen_sutherland(clip[a], clip[b], &view.frustum, |_| {}),
    }?;
    match section_distances {
        [from, to] if from < 0.0 && to < 0.0 => return None,
        [from, to] if from < 0.0 => enter = enter.max(from / (from - to)),
        [from, to] if to < 0.0 => leave = leave.min(from / (from - to)),
        _ => {}
    }
    if enter > leave {
        return None;
    }
    let size = view.grid.size();
    let endpoint = |t: f64| {
        let point = clip[a] + (clip[b] - clip[a]) * t;
        let ndc = point.xyz() / point.w;
        if !(point.w > 0.0 && ndc.is_finite()) {
            return None;
        }
        let screen = (ndc.truncate() * DVec2::new(0.5, -0.5) + 0.5).as_vec2() * size;
        let w = if context.settings.affine { 1.0 } else { point.w };
        Some(Endpoint {
            screen: screen.clamp(Vec2::ZERO, size.map(f32::next_down)),
            depth: ndc.z as f32,
            barycentric_over_w: (DVec3::AXES[a].lerp(DVec3::AXES[b], t) / w).as_vec3(),
        })
    };
    let from = endpoint(enter)?;
    let to = if a == b { None } else { Some(endpoint(leave)?) };
    Some(Segment { from, to, point_size: None, primitive })
}
