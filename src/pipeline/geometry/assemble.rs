//! Primitive assembly: from a cluster's vertices to the triangles that are worth rasterizing.
//!
//! The outcodes of a triangle's vertices sort it into one of three cases. If they are all zero, the
//! triangle is inside the guard band and needs no clipping. If they share a bit, it lies wholly outside
//! one plane and is dropped. Otherwise it may cross a plane, and it is [clipped](super::clip).
//!
//! Back-face culling comes next. A triangle's front is the side from which its vertices run
//! counter-clockwise, so the sign of its area on the screen tells which side it shows.

use glam::{Vec3, Vec3Swizzles};

use super::Vertices;
use super::clip::{clip_to_section, clip_triangle};
use crate::pipeline::base::grid::first_sample;
use crate::pipeline::base::{Fate, FateCounts, SampleRect, ScreenTriangle, edge_function};
use crate::pipeline::cull::VisibleCluster;
use crate::pipeline::setup::{Context, CulledSide, InstanceView, UserProgram};
use crate::scene::Alpha;
use crate::scene::cluster::{CLUSTER_SIZE, Cluster};
use crate::simd::{LANES, dispatch, prefetch};

/// Turns one thread's chunk of a wave into triangles.
#[derive(Default)]
pub(crate) struct TriangleAssembler {
    pub triangles: Vec<ScreenTriangle>,
    pub fates: FateCounts,
    pub(super) vertices: Box<Vertices>,
    /// The vertices of a triangle that has been clipped.
    polygon: Box<Vertices>,
}

/// What the triangles of one cluster have in common.
#[derive(Clone, Copy)]
pub(super) struct ClusterContext<'a> {
    pub context: Context<'a>,
    pub cluster: &'a Cluster,
    pub instance: &'a InstanceView,
    pub id: VisibleCluster,
}

impl TriangleAssembler {
    /// Replaces `self.triangles` by the triangles of `clusters`.
    pub fn assemble(&mut self, context: Context, clusters: &[VisibleCluster]) {
        self.triangles.clear();
        self.fates = FateCounts::default();
        for (index, &id) in clusters.iter().enumerate() {
            // A cluster is fetched from memory in two steps, because it points to its positions.
            if let Some(later) = clusters.get(index + 4) {
                prefetch(later.get(context));
            }
            if let Some(later) = clusters.get(index + 2) {
                prefetch(&*later.get(context).blocks);
            }
            let cluster = id.get(context);
            let instance = context.instance_view(id.instance);
            let shared = ClusterContext { context, cluster, instance, id };
            if let Some(program) = context.vertex_program_of(id.instance) {
                self.add_with_vertex_shader(shared, program);
                continue;
            }

            let vertices = &mut *self.vertices;
            dispatch!(context.simd_level, simd => vertices.transform(simd, cluster, &instance.model_to_clip, context.view));
            let is_sectioned = instance.section.is_some()
                && cluster.positions().any(|position| instance.section_distance(position) < 0.0);
            if vertices.is_compact && !is_sectioned {
                // At terminal size nearly every cluster takes this shortcut. It makes the same
                // decisions as `add_triangle`, which is the one to read.
                dispatch!(context.simd_level, simd => self.add_compact_cluster(simd, shared));
            } else {
                for triangle in 0..cluster.len() {
                    self.add_triangle(shared, triangle, cluster.vertices(triangle));
                }
            }
        }
    }

    /// Accepts, rejects or clips the cluster's triangle number `index`, whose vertices are `corners`.
    #[inline]
    fn add_triangle(&mut self, shared: ClusterContext, index: usize, corners: [usize; 3]) {
        let [a, b, c] = corners.map(|vertex| self.vertices.outcode(vertex));
        let fate = if a | b | c == 0 && shared.section_distances(index).is_none() {
            let triangle = shared.triangle(&self.vertices, corners, index);
            shared.push_unless_culled(triangle, &mut self.triangles)
        } else if a & b & c != 0 {
            Fate::ClippedAway
        } else {
            self.add_clipped(shared, index, corners, a | b | c)
        };
        self.fates.add(fate, 1u32);
        shared.report(index, fate);
    }

    /// Clips a triangle against `planes`, and adds the polygon that is left as a fan of triangles.
    #[cold]
    fn add_clipped(&mut self, shared: ClusterContext, index: usize, corners: [usize; 3], planes: u8) -> Fate {
        let view = shared.context.view;
        let clip = corners.map(|vertex| self.vertices.clip(vertex).as_dvec4());
        let mut polygon = clip_triangle(clip, &view.guard_band, planes);
        if let Some(distances) = shared.section_distances(index) {
            polygon = clip_to_section(&polygon, distances.as_dvec3());
        }
        let polygon = polygon.corners();
        if !polygon.iter().all(|corner| corner.clip.is_finite() && corner.clip.w > 0.0) {
            return Fate::ClippedAway;
        }
        // The same code projects clipped and unclipped vertices, so both snap to the same place.
        let projected = &mut *self.polygon;
        for (vertex, corner) in polygon.iter().enumerate() {
            projected.set_clip(vertex, corner.clip.as_vec4());
        }
        dispatch!(shared.context.simd_level, simd => projected.project(simd, 1, view));

        let mut fate = Fate::ClippedAway;
        for last in 2..polygon.len() {
            let corners = [0, last - 1, last];
            let mut piece = shared.triangle(projected, corners, index);
            piece.clipped_from = Some(corners.map(|vertex| polygon[vertex].barycentric.yz().as_vec2()));
            match shared.push_unless_culled(piece, &mut self.triangles) {
                Fate::Drawn => fate = Fate::Clipped,
                Fate::BackFacing if fate != Fate::Clipped => fate = Fate::BackFacing,
                _ => {}
            }
        }
        fate
    }

    /// A vertex shader also reads normals and texture coordinates, and those can differ between the
    /// triangles that meet at a vertex. Each triangle therefore gets three vertices of its own.
    fn add_with_vertex_shader(&mut self, shared: ClusterContext, program: &dyn UserProgram) {
        const BATCH: usize = CLUSTER_SIZE / 3;
        let context = shared.context;
        let shaded = program.shade_vertices(context, &shared.id.primitives(context));
        for (batch, triangles) in shaded.chunks(BATCH).enumerate() {
            let projected = &mut *self.vertices;
            for (index, vertex) in triangles.as_flattened().iter().enumerate() {
                projected.set_clip(index, vertex.clip);
            }
            let blocks = (3 * triangles.len()).div_ceil(LANES);
            dispatch!(context.simd_level, simd => projected.project(simd, blocks, context.view));
            for index in 0..triangles.len() {
                self.add_triangle(shared, batch * BATCH + index, [3 * index, 3 * index + 1, 3 * index + 2]);
            }
        }
    }
}

impl ClusterContext<'_> {
    /// Gathers three projected vertices into the cluster's triangle number `index`.
    #[inline(always)]
    pub fn triangle(&self, vertices: &Vertices, [a, b, c]: [usize; 3], index: usize) -> ScreenTriangle {
        let corners = [vertices.screen(a), vertices.screen(b), vertices.screen(c)];
        ScreenTriangle {
            corners,
            depths: Vec3::new(vertices.depth(a), vertices.depth(b), vertices.depth(c)),
            inverse_ws: Vec3::new(vertices.inverse_w(a), vertices.inverse_w(b), vertices.inverse_w(c)),
            rect: SampleRect::around(corners, self.context.view.scissor),
            coverage_mask: 0,
            alpha: Alpha::Opaque,
            clipped_from: None,
            primitive: self.id.primitive(index),
        }
    }

    /// The distances of a triangle's vertices from the section plane, if it removes any of them.
    #[inline]
    fn section_distances(&self, index: usize) -> Option<Vec3> {
        let distance = |position: Vec3| self.instance.section_distance(position);
        let distances = match self.instance.section {
            Some(_) => Vec3::from(self.cluster.triangle(index).map(distance)),
            None => return None,
        };
        (distances.min_element() < 0.0).then_some(distances)
    }

    /// Back-face culling. A negative area means counter-clockwise, because y points down.
    #[inline(always)]
    fn push_unless_culled(&self, triangle: ScreenTriangle, triangles: &mut Vec<ScreenTriangle>) -> Fate {
        let [a, b, c] = triangle.corners;
        let doubled_area = edge_function(a, b, c);
        if doubled_area == 0 {
            Fate::TooSmall
        } else if self.instance.culls(doubled_area < 0) {
            Fate::BackFacing
        } else {
            self.push(triangle, triangles)
        }
    }

    /// Keeps a triangle if its bounding box holds a sample, and applies its material and the settings to it.
    #[inline(always)]
    pub fn push(&self, mut triangle: ScreenTriangle, triangles: &mut Vec<ScreenTriangle>) -> Fate {
        if triangle.rect.is_empty() {
            let sample = triangle.corners[0].map(first_sample);
            let is_on_screen = self.context.view.scissor.contains(sample, sample);
            return if is_on_screen { Fate::TooSmall } else { Fate::ClippedAway };
        }
        if self.instance.culls_by_material {
            let [a, b, c] = triangle.corners;
            if self.instance.culls_for(self.context.material(triangle.primitive), edge_function(a, b, c) < 0)
            {
                return Fate::BackFacing;
            }
        }
        if self.instance.has_alpha {
            triangle.alpha = self.context.alpha_mode(triangle.primitive);
        }
        if self.context.settings.affine {
            // With w = 1 at every vertex, the interpolation makes no correction for perspective.
            triangle.inverse_ws = Vec3::ONE;
        }
        triangles.push(triangle);
        Fate::Drawn
    }

    /// Whether [`Self::push`] would leave a triangle as it is, and no observer needs to be told.
    #[inline(always)]
    pub fn needs_no_fixup(&self) -> bool {
        let looks_at_materials =
            self.instance.culls_by_material && self.instance.culled_side != CulledSide::Back;
        !looks_at_materials
            && !self.instance.has_alpha
            && !self.context.settings.affine
            && self.context.observer.is_none()
    }

    /// Tells the observer, if there is one, what became of the cluster's triangle number `index`.
    #[inline(always)]
    pub fn report(&self, index: usize, fate: Fate) {
        if let Some(observer) = self.context.observer {
            observer.observations().fates.push((self.id.primitive(index), fate));
        }
    }
}
