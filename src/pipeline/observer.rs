//! A window into the pipeline, for the lessons and the viewer's instruments.
//!
//! The stages tell an observer what they decide, and it can hold the fill back at any sample.
//! There is no second pipeline for teaching. Without an observer, the cost is one test for each
//! box, batch of triangles and band; the fill's inner loop is compiled without it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use glam::{IVec2, Vec3, Vec4};

use super::Fate;
use super::depth::{NO_TRIANGLE, Watcher};
use super::interpolate::Fragment;

use super::shade::{Inputs, Shader};
use super::stroke_layer::Mark;
use super::triangle::{SampleRect, ScreenTriangle, Source};
use super::view::View;
use super::visibility::Visibility;
use crate::color::{Rgb, Srgb, to_bytes};

#[derive(Default)]
pub(crate) struct Observer {
    /// Only the fragments before this one are drawn.
    pub stop: Option<Stop>,
    /// The fragments at these samples are noted.
    pub samples: SampleRect,
    notes: Mutex<Notes>,
}

/// A place in the order of drawing.
pub(crate) struct Stop {
    /// For each of the frame's triangles, when its turn comes.
    pub turns: Vec<u32>,
    pub turn: u32,
    pub sample: IVec2,
}

/// What was seen of one frame.
#[derive(Default)]
pub(crate) struct Notes {
    pub view: Option<View>,
    /// Instance, BVH node and fate of each box that was culled.
    pub boxes: Vec<(u32, u32, Fate)>,
    /// The triangles that were not culled with a box, but for those that fell between samples.
    pub fates: Vec<(Source, Fate)>,
    pub triangles: Vec<ScreenTriangle>,
    /// Indices into `triangles`, in the order of drawing.
    pub order: Vec<u32>,
    /// In the order of drawing, for each sample.
    pub sightings: Vec<Sighting>,
}

/// A fragment at a watched sample.
#[derive(Clone, Debug)]
pub(crate) struct Sighting {
    pub sample: IVec2,
    pub fragment: Fragment,
    pub has_passed: bool,
    /// It passed, and nothing nearer came after it.
    pub is_shown: bool,
    pub color: Rgb,
    /// Its primitive's corners in model, view and clip space.
    pub corners: [(Vec3, Vec3, Vec4); 3],
    /// The inputs and outputs of the user's fragment shader, and the undefined behaviour that it met.
    pub values: Vec<(String, Vec<f64>)>,
    pub hazard: Option<String>,
}

impl Observer {
    pub fn new(stop: Option<Stop>, samples: SampleRect) -> Self {
        Self { stop, samples, notes: Mutex::default() }
    }

    pub fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_notes(self) -> Notes {
        std::mem::take(&mut self.notes())
    }

    fn sight(&self, sample: IVec2, fragment: Fragment, has_passed: bool) {
        let sighting = Sighting {
            sample,
            fragment,
            has_passed,
            is_shown: false,
            color: [0; 3],
            corners: Default::default(),
            values: Vec::new(),
            hazard: None,
        };
        self.notes().sightings.push(sighting);
    }

    /// Completes the notes once the frame is drawn. Fragments that lost were never shaded, so the
    /// shader is run for them now.
    pub(super) fn finish(&self, inputs: Inputs, surfaces: &Visibility, marks: &[Mark]) {
        let (context, (from, to)) = (inputs.context, self.samples.corners());
        let index = |sample: IVec2| sample.y as usize * context.view.grid.width + sample.x as usize;
        for sample in (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| IVec2::new(x, y))) {
            let mark = marks.get(index(sample)).filter(|mark| mark.coverage > 0.0);
            mark.into_iter().for_each(|mark| self.sight(sample, mark.fragment(sample), true));
        }
        let notes = &mut *self.notes();
        notes.view = Some(context.view.clone());
        notes.triangles = surfaces.triangles.to_vec();
        notes.order.extend(&surfaces.blended);
        let (mut shader, mut colors) = (Shader::default(), Vec::new());
        for sighting in &mut notes.sightings {
            let Fragment { source, triangle, .. } = sighting.fragment;
            shader.shade(inputs, &[sighting.fragment], &mut colors);
            let [r, g, b, _] = if context.is_encoded() {
                to_bytes(colors[0])
            } else {
                Srgb::tables().encode_rgba(colors[0])
            };
            sighting.color = [r, g, b];
            let is_laid_over = triangle == NO_TRIANGLE || surfaces.blended.contains(&triangle);
            sighting.is_shown =
                sighting.has_passed && (is_laid_over || surfaces.nearest[index(sighting.sample)] == triangle);
            let (cluster, placement) = context.cluster(source.instance, source.cluster());
            sighting.corners = cluster.triangle(source.primitive()).map(|model| {
                (
                    model,
                    placement.model_to_view.transform_point3(model),
                    placement.model_to_clip * model.extend(1.0),
                )
            });
            if let Some(program) = context.program_of(source.instance) {
                let placed = program.place(context, &[source])[0];
                sighting.corners.iter_mut().zip(placed).for_each(|(corner, placed)| corner.2 = placed.clip);
                (sighting.values, sighting.hazard) =
                    program.describe(context, inputs.triangles, sighting.fragment);
            }
        }
    }
}

impl Watcher for Observer {
    fn admits(&self, triangle: u32, sample: IVec2) -> bool {
        self.stop.as_ref().is_none_or(|stop| {
            let turn = stop.turns.get(triangle as usize).copied().unwrap_or(u32::MAX);
            (turn, sample.y, sample.x) < (stop.turn, stop.sample.y, stop.sample.x)
        })
    }

    fn see(&self, triangle: &ScreenTriangle, index: u32, sample: IVec2, depth: f32, has_passed: bool) {
        if self.samples.holds(sample, sample + 1) {
            self.sight(
                sample,
                Fragment::of(triangle, index, Fragment::center(sample.x, sample.y), depth),
                has_passed,
            );
        }
    }
}
