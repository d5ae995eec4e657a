//! The two keys that compare algorithms: `x` for lines and `s` for supersampling.
//!
//! Each of them first arranges for its effect to be visible. It then renders the picture with every
//! choice, and keeps a close-up of the place where they differ most.

use super::Viewer;
use crate::cells::Colors;
use crate::color::Rgb;
use crate::pipeline::{Antialias, Draw, Frame, Lines};
use crate::scene::Topology;
use crate::{Choice, Settings};

/// The width of a close-up, in pixels of the picture.
pub(crate) const DETAIL_WIDTH: usize = 8;

pub(crate) struct Comparison {
    pub variants: Vec<Variant>,
}

/// A detail of the picture as one choice of algorithm draws it.
pub(crate) struct Variant {
    pub label: &'static str,
    pub is_current: bool,
    /// The pixels, in rows of [`DETAIL_WIDTH`].
    pub pixels: Vec<Rgb>,
}

impl Viewer {
    /// Makes sure that there are lines on the screen in which the line algorithm can be seen.
    pub(super) fn show_line_algorithm(&mut self) {
        let scene = &self.loaded.model.scene;
        let has_own_lines = scene.count(Topology::Lines) > 0;
        let has_surfaces = scene.count(Topology::Triangles) > 0 && !self.loaded.is_screen_quad(&self.options);
        let draw = self.options.settings.draw;
        let shows_edges = draw.shows_mesh() && draw != Draw::Points && !self.is_too_dense();
        if has_surfaces && !shows_edges {
            self.options.settings.draw = Draw::Outline;
        } else if !has_surfaces && !has_own_lines {
            self.hint = Some(
                "There are no lines to draw here. Press Ctrl-P and type cube for a model that has some."
                    .to_owned(),
            );
            return;
        } else {
            if draw == Draw::Points {
                self.options.settings.draw = Draw::Fill;
            }
            self.suspend_antialiasing();
        }
        self.notice = Some(match self.options.settings.lines {
            Lines::Bresenham => "Lines: Bresenham, whole pixels".to_owned(),
            _ => "Lines: Wu, shaded pixels".to_owned(),
        });
        let choices = [("Bresenham", Lines::Bresenham), ("Wu", Lines::Wu)];
        self.compare(&choices, 8, |settings| &mut settings.lines);
    }

    /// Anti-aliasing would smooth Bresenham's steps too, so it is off until the surfaces are back.
    fn suspend_antialiasing(&mut self) {
        let antialias = std::mem::replace(&mut self.options.settings.antialias, Antialias::None);
        if antialias != Antialias::None {
            self.suspended_antialias = Some(antialias);
            self.hint =
                Some("Anti-aliasing is off for now, because it would hide the difference.".to_owned());
        }
    }

    pub(super) fn resume_antialiasing(&mut self) {
        if let Some(antialias) = self.suspended_antialias.take()
            && self.options.settings.antialias == Antialias::None
        {
            self.options.settings.antialias = antialias;
        }
    }

    /// Goes from 1 sample per pixel to 4, then to 16, and then back to 1.
    pub fn cycle_supersampling(&mut self) {
        self.suspended_antialias = None;
        let settings = &mut self.options.settings;
        // Outlines are drawn on whole pixels, so supersampling can be seen only on the surfaces.
        if settings.draw == Draw::Outline {
            settings.draw = Draw::Fill;
        }
        settings.antialias = match settings.antialias {
            Antialias::None => Antialias::Ssaa4,
            Antialias::Ssaa4 => Antialias::Ssaa16,
            _ => Antialias::None,
        };
        let samples = settings.antialias.scale().pow(2);
        let noun = if samples == 1 { "sample" } else { "samples" };
        self.notice = Some(format!("Anti-aliasing: {}, {samples} {noun} a pixel", settings.antialias.name()));
        let choices = [
            ("SSAA off", Antialias::None),
            ("4 samples", Antialias::Ssaa4),
            ("16 samples", Antialias::Ssaa16),
        ];
        self.compare(&choices, 5, |settings| &mut settings.antialias);
    }

    /// Renders the picture with each value of one setting, and keeps a close-up `height` pixels high.
    fn compare<T: Copy + PartialEq>(
        &mut self,
        choices: &[(&'static str, T)],
        height: usize,
        field: fn(&mut Settings) -> &mut T,
    ) {
        // A lesson and the split screen make their own comparisons, and a close-up needs shades of colour.
        let has_shades = matches!(self.style().colors, Colors::True | Colors::Ansi256)
            && self.capabilities.unicode().value;
        if self.lecture.is_some()
            || self.options.has_instrument()
            || !has_shades
            || !self.is_quick_to_render()
        {
            return;
        }
        let mut options = self.options.clone();
        let current = *field(&mut options.settings);
        let mut frames = Vec::new();
        for &(_, value) in choices {
            *field(&mut options.settings) = value;
            frames.push(self.render_offscreen(&options, None).clone());
        }
        let is_filled = options.settings.draw == Draw::Fill;
        let place = most_different_place(&frames[0], &frames[frames.len() - 1], height, is_filled);
        let Some((left, top)) = place else {
            self.hint =
                Some("There is no edge in view for it to smooth. Press r to reset the view.".to_owned());
            return;
        };
        let variants = choices.iter().zip(&frames).map(|(&(label, value), frame)| Variant {
            label,
            is_current: value == current,
            pixels: window(left, top, height).map(|(x, y)| frame.pixel(x, y)).collect(),
        });
        self.comparison = Some(Comparison { variants: variants.collect() });
    }
}

/// The positions in a close-up, row by row.
fn window(left: usize, top: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
    (top..top + height).flat_map(move |y| (left..left + DETAIL_WIDTH).map(move |x| (x, y)))
}

/// The top left corner of the close-up that shows best how two frames differ, if they differ at all.
fn most_different_place(a: &Frame, b: &Frame, height: usize, is_filled: bool) -> Option<(usize, usize)> {
    // The edge of a surface is clearest with background on one side, and a line with it on both.
    let useful_background = DETAIL_WIDTH * height / if is_filled { 2 } else { 1 };
    let mut best = None;
    let mut best_score = 0;
    for top in 0..(a.height() + 1).saturating_sub(height) {
        for left in 0..(a.width() + 1).saturating_sub(DETAIL_WIDTH) {
            let mut difference = 0;
            let mut uncovered = 0;
            for (x, y) in window(left, top, height) {
                let channels = a.pixel(x, y).into_iter().zip(b.pixel(x, y));
                let nearness_to_center =
                    (x - left + 1).min(left + DETAIL_WIDTH - x) * (y - top + 1).min(top + height - y);
                difference +=
                    nearness_to_center * channels.map(|(a, b)| usize::from(a.abs_diff(b))).sum::<usize>();
                uncovered += usize::from(a.coverage(x, y) == 0);
            }
            // One clear edge against the background teaches more than a tangle does.
            let score = difference * (1 + uncovered.min(useful_background).pow(2));
            if score > best_score {
                best = Some((left, top));
                best_score = score;
            }
        }
    }
    best
}
