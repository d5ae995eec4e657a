//! Primitive assembly: from a cluster's vertices to the triangles that are worth filling.
//!
//! A triangle that lies outside one plane is dropped, and one that crosses a plane is
//! [clipped](super::clip). Then the sign of its area on the screen tells which side it shows.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::clip::clip_triangle;
use super::cull::Survivor;
use super::custom::Custom;
use super::scanline::{doubled_area, first_sample};
use super::stats::Tally;
use super::triangle::{SampleRect, ScreenTriangle, Source};
use super::vertex::Vertices;
use super::view::{Context, Placement};
use super::{Fate, depth, small};
use crate::scene::Alpha;
use crate::scene::cluster::{CLUSTER_SIZE, Cluster};
use crate::simd::{LANES, Simd, dispatch, prefetch, set_bits};

/// One thread's share of a wave.
#[derive(Default)]
pub(crate) struct Assembler {
    pub triangles: Vec<ScreenTriangle>,
    pub tally: Tally,
    vertices: Box<Vertices>,
    /// The corners of a clipped triangle.
    polygon: Box<Vertices>,
}

/// What the triangles of one cluster have in common.
#[derive(Clone, Copy)]
struct Origin<'a> {
    context: Context<'a>,
    cluster: &'a Cluster,
    placement: &'a Placement,
    survivor: Survivor,
}

impl Assembler {
    pub fn run(&mut self, context: Context, clusters: &[Survivor]) {
        self.triangles.clear();
        self.tally = Tally::default();

        let ahead = |index: usize| {
            clusters.get(index).map(|next| context.cluster(next.instance, next.cluster as usize).0)
        };
        for (index, &survivor) in clusters.iter().enumerate() {
            ahead(index + 4).inspect(|cluster| prefetch(*cluster));
            ahead(index + 2).inspect(|cluster| prefetch(&*cluster.blocks));
            let (cluster, placement) = context.cluster(survivor.instance, survivor.cluster as usize);
            let origin = Origin { context, cluster, placement, survivor };
            if let Some(program) =
                context.program_of(survivor.instance).filter(|program| program.powers().moves_vertices)
            {
                self.add_shaded(origin, program);
                continue;
            }
            let vertices = &mut *self.vertices;
            dispatch!(context.lanes, simd => vertices.transform(simd, cluster, &placement.model_to_clip, context.view));
            if vertices.is_compact {
                dispatch!(context.lanes, simd => self.add_in_lanes(simd, origin));
            } else {
                (0..cluster.len())
                    .for_each(|primitive| self.add(origin, primitive, cluster.vertices(primitive)));
            }
        }
    }

    /// A vertex shader also reads normals and texture coordinates, which belong to corners and not
    /// to vertices. So each triangle gets three vertices of its own.
    fn add_shaded(&mut self, origin: Origin, program: &dyn Custom) {
        const AT_ONCE: usize = CLUSTER_SIZE / 3;
        let Origin { context, survivor, cluster, .. } = origin;
        let placed = program.place(context, &survivor.sources(cluster));
        for (batch, triangles) in placed.chunks(AT_ONCE).enumerate() {
            let (projected, corners) = (&mut *self.vertices, triangles.as_flattened());
            corners.iter().enumerate().for_each(|(vertex, corner)| projected.set_clip(vertex, corner.clip));
            dispatch!(context.lanes, simd => projected.project(simd, corners.len().div_ceil(LANES), context.view));
            for index in 0..triangles.len() {
                self.add(origin, batch * AT_ONCE + index, [0, 1, 2].map(|corner| 3 * index + corner));
            }
        }
    }

    /// The way of every triangle that may be large.
    #[inline]
    fn add(&mut self, origin: Origin, primitive: usize, corners: [usize; 3]) {
        let [a, b, c] = corners.map(|vertex| self.vertices.outcode(vertex));
        let fate = if a | b | c == 0 {
            origin.submit(origin.triangle(&self.vertices, corners, primitive), &mut self.triangles)
        } else if a & b & c != 0 {
            Fate::ClippedAway
        } else {
            self.add_clipped(origin, primitive, corners, a | b | c)
        };
        origin.count(primitive, fate, &mut self.tally);
    }

    /// Cuts a triangle and submits what is left as a fan of triangles.
    #[cold]
    fn add_clipped(&mut self, origin: Origin, primitive: usize, corners: [usize; 3], planes: u8) -> Fate {
        let Context { view, lanes, .. } = origin.context;
        let clip = corners.map(|vertex| self.vertices.clip(vertex).as_dvec4());
        let polygon = clip_triangle(clip, &view.guard_band, planes);
        let polygon = polygon.corners();
        if !polygon.iter().all(|corner| corner.clip.is_finite() && corner.clip.w > 0.0) {
            return Fate::ClippedAway;
        }
        // The same code projects cut and uncut corners, so both snap to the same place.
        let projected = &mut *self.polygon;
        for (vertex, corner) in polygon.iter().enumerate() {
            projected.set_clip(vertex, corner.clip.as_vec4());
        }
        dispatch!(lanes, simd => projected.project(simd, 1, view));

        let mut fate = Fate::ClippedAway;
        for last in 2..polygon.len() {
            let corners = [0, last - 1, last];
            let piece: [Vec2; 3] = corners.map(|vertex| polygon[vertex].weights.yz().as_vec2());
            let triangle =
                ScreenTriangle { piece: Some(piece), ..origin.triangle(projected, corners, primitive) };
            match origin.submit(triangle, &mut self.triangles) {
                Fate::Drawn => fate = Fate::Clipped,
                Fate::BackFacing if fate != Fate::Clipped => fate = Fate::BackFacing,
                _ => {}
            }
        }
        fate
    }

    /// The same decisions for a cluster that is small on the screen, sixteen triangles at a time.
    #[inline(always)]
    fn add_in_lanes<S: Simd>(&mut self, simd: S, origin: Origin) {
        let (cluster, vertices) = (origin.cluster, &*self.vertices);
        let may_cover = vertices.may_cover(simd, cluster);
        self.tally.add(Fate::TooSmall, cluster.len() as u32 - may_cover.count_ones());
        let is_as_it_comes = vertices.is_on_screen && origin.keeps_unchanged();

        let mut candidates = [0; CLUSTER_SIZE];
        let halves = set_bits(may_cover as u64).chain(set_bits((may_cover >> 64) as u64).map(|bit| bit + 64));
        halves.enumerate().for_each(|(place, primitive)| candidates[place % CLUSTER_SIZE] = primitive as u8);
        let mut corners = [[[0; LANES]; 2]; 3];
        for primitives in candidates[..may_cover.count_ones() as usize].chunks(LANES) {
            for (lane, &primitive) in (0..LANES).zip(primitives) {
                for (corner, vertex) in corners.iter_mut().zip(cluster.vertices(primitive.into())) {
                    [corner[0][lane], corner[1][lane]] = vertices.screen(vertex).to_array();
                }
            }
            let verdicts = small::judge(simd, &corners);

            let present = (1 << primitives.len()) - 1;
            let culled_if = |counter_clockwise: bool, mask: u64| {
                if origin.placement.culls(counter_clockwise) { mask } else { 0 }
            };
            let culled = present
                & (culled_if(true, verdicts.counter_clockwise) | culled_if(false, verdicts.clockwise));
            let kept =
                present & (verdicts.clockwise | verdicts.counter_clockwise) & !culled & !verdicts.missing;
            self.tally.add(Fate::BackFacing, culled.count_ones());
            if origin.context.observer.is_some() {
                set_bits(culled).for_each(|lane| {
                    origin.count(primitives[lane].into(), Fate::BackFacing, &mut Tally::default())
                });
            }
            self.tally.add(Fate::TooSmall, (present & !culled & !kept).count_ones());
            for lane in set_bits(kept).map(|lane| lane % LANES) {
                let primitive = primitives[lane].into();
                let triangle = origin.triangle(vertices, cluster.vertices(primitive), primitive);
                if is_as_it_comes {
                    let side = |side: usize| verdicts.boxes[side][lane] as u16;
                    let rect = SampleRect { left: side(0), top: side(1), right: side(2), bottom: side(3) };
                    self.triangles.push(ScreenTriangle {
                        rect,
                        covered: verdicts.covered[lane] as u16,
                        ..triangle
                    });
                } else {
                    // The bits count from the corner of the whole box, which the grid's edge may cut.
                    let covered = if vertices.is_on_screen { verdicts.covered[lane] as u16 } else { 0 };
                    let fate = origin.keep(ScreenTriangle { covered, ..triangle }, &mut self.triangles);
                    origin.count(primitive, fate, &mut self.tally);
                }
            }
            self.tally.add(Fate::Drawn, if is_as_it_comes { kept.count_ones() } else { 0 });
        }
    }
}

impl Origin<'_> {
    #[inline(always)]
    fn count(&self, primitive: usize, fate: Fate, tally: &mut Tally) {
        tally.add(fate, 1u32);
        if let Some(observer) = self.context.observer {
            observer
                .notes()
                .fates
                .push((Source::new(self.survivor.instance, self.survivor.cluster, primitive), fate));
        }
    }

    #[inline(always)]
    fn triangle(&self, vertices: &Vertices, [a, b, c]: [usize; 3], primitive: usize) -> ScreenTriangle {
        let corners = [vertices.screen(a), vertices.screen(b), vertices.screen(c)];
        ScreenTriangle {
            corners,
            depths: Vec3::new(vertices.depth(a), vertices.depth(b), vertices.depth(c)),
            inverse_ws: Vec3::new(vertices.inverse_w(a), vertices.inverse_w(b), vertices.inverse_w(c)),
            rect: SampleRect::around(corners, self.context.view.scissor),
            covered: 0,
            alpha: Alpha::Opaque,
            piece: None,
            source: Source::new(self.survivor.instance, self.survivor.cluster, primitive),
        }
    }

    /// Keeps a triangle if it shows a side that is wanted.
    #[inline(always)]
    fn submit(&self, triangle: ScreenTriangle, triangles: &mut Vec<ScreenTriangle>) -> Fate {
        let [a, b, c] = triangle.corners;
        match doubled_area(a, b, c) {
            0 => Fate::TooSmall,
            area if self.placement.culls(area < 0) => Fate::BackFacing,
            _ => self.keep(triangle, triangles),
        }
    }

    /// Whether [`Self::keep`] has nothing to change in a triangle, and nobody to tell.
    #[inline(always)]
    fn keeps_unchanged(&self) -> bool {
        let Context { settings, observer, .. } = self.context;
        !self.placement.has_alpha && !settings.affine && settings.polygon_offset <= 0.0 && observer.is_none()
    }

    /// Keeps a triangle if its box holds a sample.
    #[inline(always)]
    fn keep(&self, mut triangle: ScreenTriangle, triangles: &mut Vec<ScreenTriangle>) -> Fate {
        if triangle.rect.is_empty() {
            let cell = triangle.corners[0].map(first_sample);
            return if self.context.view.scissor.holds(cell, cell) {
                Fate::TooSmall
            } else {
                Fate::ClippedAway
            };
        }
        let Context { settings, scene, view, first_prop, .. } = self.context;
        if self.placement.has_alpha {
            triangle.alpha = self.context.alpha_of(triangle.source);
        }
        if settings.affine {
            triangle.inverse_ws = Vec3::ONE;
        }
        if settings.polygon_offset > 0.0 && (self.survivor.instance as usize) < first_prop {
            let later_materials =
                scene.materials.len().saturating_sub(self.context.material_index(triangle.source) + 1);
            depth::push_back(&mut triangle, settings.polygon_offset * later_materials as f32, view.format);
        }
        triangles.push(triangle);
        Fate::Drawn
    }
}
