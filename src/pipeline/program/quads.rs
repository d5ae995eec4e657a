//! Quads and helper invocations, which make `dFdx`, `dFdy` and mipmapping possible.
//!
//! A derivative is the difference between the values in two neighbouring lanes. A shader that takes
//! derivatives therefore runs on quads of 2 × 2 samples, as on a GPU. Where a primitive covers only
//! part of a quad, the other lanes are helper invocations: they run on attributes from beyond the
//! primitive's edge, and their colours are thrown away.

use glam::IVec2;

use super::fragment::FragmentStage;
use super::varyings::Invocations;
use crate::glsl::run::WIDTH;
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{Antialias, Fragment};

/// The invocations of one run, four to a quad: bottom left, bottom right, top left and top right.
#[derive(Default)]
pub(super) struct Quads {
    fragments: Vec<Fragment>,
    primitives: Vec<usize>,
}

impl Quads {
    /// Arranges as many of `invocations` in quads as fit in one run, and returns them together with
    /// their helpers. The lane that each has been given is appended to `lanes`.
    pub fn arrange(
        &mut self,
        stage: FragmentStage,
        invocations: Invocations,
        lanes: &mut Vec<usize>,
    ) -> Invocations<'_> {
        self.fragments.clear();
        self.primitives.clear();
        for (fragment, &primitive) in invocations.fragments.iter().zip(invocations.primitives) {
            let Some(lane) = self.insert(stage, fragment, primitive) else { break };
            lanes.push(lane);
        }
        Invocations { fragments: &self.fragments, primitives: &self.primitives }
    }

    /// Puts a fragment into its quad and returns its lane, or `None` if there is no room for that quad.
    #[inline(always)]
    fn insert(&mut self, stage: FragmentStage, fragment: &Fragment, primitive: usize) -> Option<usize> {
        let grid = stage.context.view.grid;
        let is_multisampled = stage.context.settings.antialias == Antialias::Msaa4;
        let step = if is_multisampled { SUBPIXELS * grid.scale as i32 } else { SUBPIXELS };
        // Quads are counted from the bottom left, as in OpenGL.
        let right = (fragment.position.x / step) & 1;
        let up = ((grid.height as i32 * SUBPIXELS - fragment.position.y) / step) & 1;
        let origin = fragment.position - IVec2::new(right, -up) * step;

        // A fragment of a line or a point always gets a quad of its own.
        let triangle = stage.triangles.get(fragment.triangle as usize);
        let is_its_quad =
            |quad: &[Fragment]| quad[0].position == origin && quad[0].triangle == fragment.triangle;
        let existing = triangle.and_then(|_| self.fragments.chunks(4).rposition(is_its_quad));
        let quad = existing.unwrap_or(self.fragments.len() / 4);
        if existing.is_none() {
            if self.fragments.len() == WIDTH {
                return None;
            }
            self.primitives.extend([primitive; 4]);
            self.fragments.extend([[0, 0], [1, 0], [0, -1], [1, -1]].map(|offset| {
                let position = origin + IVec2::from(offset) * step;
                let barycentric =
                    triangle.map_or(fragment.barycentric, |triangle| triangle.barycentric(position));
                Fragment { position, barycentric, ..*fragment }
            }));
        }
        let lane = 4 * quad + (right + 2 * up) as usize;
        self.fragments[lane] = *fragment;
        Some(lane)
    }
}
