//! The stepper: one frame, stopped at a stage or at any sample of the fill.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span, Text};

use super::split_off_bottom;
use crate::app::Viewer;
use crate::app::panel::Theme;
use crate::choice::Choice;
use crate::options::{Moment, Phase, Stride};
use crate::pipeline::observer::{Notes, Observer, Stop};
use crate::pipeline::scanline::SUBPIXELS;
use crate::pipeline::triangle::ScreenTriangle;
use crate::pipeline::{Antialias, Draw, Frame, Show};
use crate::printable::grouped;
use crate::terminal::Canvas;

/// The whole fill of the frame, for finding places in it.
#[derive(Default)]
pub(in crate::app) struct Tape {
    /// The triangles that cover a sample, in the order of drawing: the turn of each, and how many
    /// fragments there are up to its end.
    entries: Vec<(ScreenTriangle, u32, u64)>,
    turns: Vec<u32>,
}

fn spans(triangle: &ScreenTriangle) -> Vec<(i32, Range<i32>)> {
    let mut spans = Vec::new();
    triangle.for_each_span(0..i32::MAX, |row, columns| spans.push((row, columns)));
    spans
}

/// Where a fragment lies: its triangle on the tape, its sample, and the fragments of its scanline
/// and of its triangle.
struct Place {
    entry: usize,
    sample: IVec2,
    scanline: Range<u64>,
    triangle: Range<u64>,
}

impl Tape {
    fn new(notes: &Notes) -> Self {
        let mut tape = Self { entries: Vec::new(), turns: vec![u32::MAX; notes.triangles.len()] };
        for (turn, &index) in (0..).zip(&notes.order) {
            let (triangle, mut end) = (notes.triangles[index as usize], tape.len());
            triangle.for_each_span(0..i32::MAX, |_, columns| end += columns.len() as u64);
            tape.turns[index as usize] = turn;
            tape.entries.extend((end > tape.len()).then_some((triangle, turn, end)));
        }
        tape
    }

    pub fn triangles(&self) -> usize {
        self.entries.len()
    }

    pub fn len(&self) -> u64 {
        self.entries.last().map_or(0, |entry| entry.2)
    }

    fn find(&self, fragment: u64) -> Option<Place> {
        let entry = self.entries.partition_point(|entry| entry.2 <= fragment);
        let (triangle, _, end) = self.entries.get(entry)?;
        let first = entry.checked_sub(1).map_or(0, |before| self.entries[before].2);
        let mut start = first;
        spans(triangle).into_iter().find_map(|(row, columns)| {
            let scanline = start..start + columns.len() as u64;
            start = scanline.end;
            let sample = IVec2::new(columns.start + (fragment.wrapping_sub(scanline.start)) as i32, row);
            scanline.contains(&fragment).then_some(Place { entry, sample, scanline, triangle: first..*end })
        })
    }

    /// The moment one stride after or before `moment`. Beyond the fill, every stride is a stage.
    pub fn step(&self, moment: Moment, stride: Stride, is_forward: bool) -> Moment {
        let filled = moment.filled.min(self.len());
        let next = if is_forward { Some(filled) } else { filled.checked_sub(1) };
        let place = next
            .filter(|_| moment.phase == Phase::Fill)
            .and_then(|fragment| Some((fragment, self.find(fragment)?)));
        let unit = match (stride, place) {
            (Stride::Pixel, Some((fragment, _))) => fragment..fragment + 1,
            (Stride::Scanline, Some((_, place))) => place.scanline,
            (Stride::Triangle, Some((_, place))) => place.triangle,
            _ => {
                let index = (moment.phase as usize).saturating_add_signed(if is_forward { 1 } else { -1 });
                let starts_empty = is_forward && stride != Stride::Stage;
                return Phase::ALL.get(index).map_or(moment, |&(phase, _)| Moment {
                    phase,
                    filled: if starts_empty && phase == Phase::Fill { 0 } else { u64::MAX },
                });
            }
        };
        Moment { phase: Phase::Fill, filled: if is_forward { unit.end } else { unit.start } }
    }
}

pub(in crate::app) fn draw(
    viewer: &mut Viewer,
    moment: Moment,
    canvas: &mut Canvas,
    area: Rect,
    theme: Theme,
) {
    let ((picture, caption), camera) = (split_off_bottom(area, 2), viewer.orbit.camera());
    let mut options = viewer.options.clone();
    // Up to the resolve, each pixel is one sample.
    (options.settings.antialias, options.settings.draw) = (Antialias::None, Draw::Fill);
    let notes = viewer.shoot(0, &options, &camera, picture, Some(Observer::default()));
    let (tape, stats) = (Tape::new(&notes), viewer.viewports[0].stats.clone());
    let last = moment.filled.min(tape.len()).checked_sub(1).and_then(|fragment| tape.find(fragment));
    let nothing = || {
        Some(Observer::new(
            Some(Stop { turns: Vec::new(), turn: 0, sample: IVec2::ZERO }),
            Default::default(),
        ))
    };
    let ink = if theme.is_light { Vec3::ZERO } else { Vec3::ONE };

    let detail = match moment.phase {
        Phase::Vertices => {
            (options.settings.draw, options.settings.point_size) =
                (Draw::Points, options.settings.point_size.or((stats.triangles_in() < 50).then_some(2)));
            viewer.shoot(0, &options, &camera, picture, None);
            format!("The corners of {} are moved onto the screen", count(stats.triangles_in(), "triangle"))
        }
        Phase::Assembly => {
            viewer.shoot(0, &options, &camera, picture, nothing());
            notes
                .triangles
                .iter()
                .for_each(|triangle| outline(&mut viewer.viewports[0].frame, triangle, ink));
            format!("Culling and clipping leave {}", count(notes.triangles.len() as u64, "triangle"))
        }
        Phase::Fill => {
            let stop = tape.find(moment.filled).map(|next| Stop {
                turns: tape.turns.clone(),
                turn: tape.entries[next.entry].1,
                sample: next.sample,
            });
            if viewer.options.stride == Stride::Stage && options.settings.show == Show::Color {
                options.settings.show = Show::Depth;
            }
            viewer.shoot(0, &options, &camera, picture, Some(Observer::new(stop, Default::default())));
            match last.filter(|_| viewer.options.stride != Stride::Stage) {
                Some(Place { entry, sample, .. }) => {
                    if moment.filled < tape.len() {
                        outline_the_rest(&mut viewer.viewports[0].frame, &tape.entries[entry].0, sample);
                    }
                    let (done, all) = (grouped(moment.filled.min(tape.len())), grouped(tape.len()));
                    format!(
                        "Triangle {} of {}, row {}, column {}: {done} of {all} fragments",
                        entry + 1,
                        tape.entries.len(),
                        sample.y,
                        sample.x
                    )
                }
                None if moment.filled == 0 => "The z-buffer is empty".to_owned(),
                None => {
                    format!("{} are depth-tested; the brighter, the nearer", count(tape.len(), "fragment"))
                }
            }
        }
        Phase::Shade => format!("The {} that won get a colour", count(stats.shader_runs, "fragment")),
        Phase::Resolve => {
            viewer.shoot(0, &viewer.options.clone(), &camera, picture, None);
            let viewport = &viewer.viewports[0];
            format!(
                "{} become {}",
                count(viewport.stats.samples, "sample"),
                count(viewport.frame.pixels.len() as u64, "pixel")
            )
        }
    };
    viewer.show(0, canvas, picture);
    viewer.instruments.tape = tape;

    let phases = Phase::ALL.iter().flat_map(|&(phase, name)| {
        [
            Span::raw(if phase == Phase::Vertices { " " } else { "›" }),
            Span::styled(
                format!(" {name} "),
                if phase == moment.phase { theme.accent.reversed() } else { theme.faint },
            ),
        ]
    });
    let keys = Span::styled(format!("  , . by {} (: changes)", viewer.options.stride.name()), theme.faint);
    canvas.text(
        caption,
        Text::from(vec![Line::from_iter(phases.chain([keys])), Line::from(format!(" {detail}"))])
            .style(theme.text),
    );
}

fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

fn outline(frame: &mut Frame, triangle: &ScreenTriangle, color: Vec3) {
    let corners: [Vec2; 3] = triangle.corners.map(|corner| corner.as_vec2() / SUBPIXELS as f32);
    (0..3).for_each(|k| frame.draw_line(corners[k], corners[(k + 1) % 3], color));
}

/// Marks out the triangle that is being filled, without covering what is done of it.
fn outline_the_rest(frame: &mut Frame, triangle: &ScreenTriangle, last: IVec2) {
    let filled = frame.clone();
    outline(frame, triangle, Vec3::splat(0.2));
    for (row, columns) in spans(triangle) {
        for index in columns
            .filter(|&column| (row, column) <= (last.y, last.x))
            .map(|column| row as usize * filled.width() + column as usize)
        {
            frame.pixels[index] = filled.pixels[index];
        }
    }
}
