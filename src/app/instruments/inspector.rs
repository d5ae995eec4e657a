//! The magnifier and the pixel inspector.

use glam::{IVec2, UVec2, Vec3};
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::swatch;
use crate::app::Viewer;
use crate::app::panel::{Anchor, Panel, Theme};
use crate::cells::palette;
use crate::color::Rgb;
use crate::pipeline::Frame;
use crate::pipeline::observer::{Notes, Observer, Sighting};
use crate::pipeline::triangle::SampleRect;
use crate::pipeline::view::View;
use crate::terminal::Canvas;

pub(in crate::app) const WIDTH: u16 = 46;

/// Where the picture was last drawn, for turning a click into a pixel.
#[derive(Default)]
pub(in crate::app) struct Inspector {
    area: Rect,
    size: UVec2,
}

impl Inspector {
    pub fn pixel_at(&self, cell: Position) -> Option<UVec2> {
        let offset = || UVec2::new((cell.x - self.area.x).into(), (cell.y - self.area.y).into());
        let cells = UVec2::new(self.area.width.into(), self.area.height.into());
        self.area.contains(cell).then(|| (offset() * 2 + 1) * self.size / (cells * 2))
    }

    /// `pixel`, or the middle of the picture if it lies outside.
    pub fn within(&self, pixel: UVec2) -> UVec2 {
        if pixel.cmplt(self.size).all() { pixel } else { self.size / 2 }
    }

    pub fn moved(&self, pixel: UVec2, by: IVec2) -> UVec2 {
        self.within(pixel).saturating_add_signed(by).min(self.size.saturating_sub(UVec2::ONE))
    }
}

pub(in crate::app) fn draw(
    viewer: &mut Viewer,
    pixel: UVec2,
    canvas: &mut Canvas,
    [picture, within]: [Rect; 2],
    theme: Theme,
) {
    let (options, camera) = (viewer.options.clone(), viewer.orbit.camera());
    let layout = viewer.layout(picture);
    viewer.viewports[0].fit(layout);
    let frame = &viewer.viewports[0].frame;
    if frame.pixels.is_empty() {
        return;
    }
    viewer.instruments.inspector =
        Inspector { area: picture, size: UVec2::new(frame.width() as u32, frame.height() as u32) };
    let (pixel, scale) =
        (viewer.instruments.inspector.within(pixel).as_ivec2(), options.settings.antialias.scale() as i32);
    let everywhere = SampleRect { left: 0, top: 0, right: u16::MAX, bottom: u16::MAX };
    let samples = SampleRect::between(pixel * scale, (pixel + 1) * scale, everywhere);
    let notes = viewer.shoot(0, &options, &camera, picture, Some(Observer::new(None, samples)));

    let frame = &mut viewer.viewports[0].frame;
    let rows = usize::from(within.height.saturating_sub(2));
    let lines = report(frame, pixel, &notes, viewer.instruments.choice, rows, theme);
    let title =
        format!("Pixel {},{} is #{}", pixel.x, pixel.y, hex(frame.pixel(pixel.x as usize, pixel.y as usize)));
    crosshair(frame, pixel, theme);
    viewer.show(0, canvas, picture);
    Panel { title: &title, hint: "arrows or click pick, Enter goes on", lines, anchor: Anchor::TopRight }
        .draw(canvas, within, 0, theme);
}

fn hex([r, g, b]: Rgb) -> String {
    format!("{r:02x}{g:02x}{b:02x}")
}

fn crosshair(frame: &mut Frame, pixel: IVec2, theme: Theme) {
    let (center, reach) = (pixel.as_vec2() + 0.5, (frame.height() as f32 / 24.0).max(2.0));
    for arm in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|arm| arm.as_vec2()) {
        frame.draw_line(
            center + arm * reach,
            center + arm * reach * 2.0,
            if theme.is_light { Vec3::ZERO } else { Vec3::ONE },
        );
    }
}

/// As much as fits in `rows`. Enter steps through corners where not all three fit, then through
/// the fragments of a sample, then through the samples.
fn report(
    frame: &Frame,
    pixel: IVec2,
    notes: &Notes,
    choice: usize,
    rows: usize,
    theme: Theme,
) -> Vec<Line<'static>> {
    let Some(view) = &notes.view else { return Vec::new() };
    let mut sightings: Vec<&Sighting> = notes.sightings.iter().collect();
    sightings.sort_by_key(|sighting| (sighting.sample.y, sighting.sample.x));
    let turns = if rows >= 30 { 1 } else { 3 };
    let first = sightings.iter().position(|sighting| sighting.is_shown).unwrap_or(0);
    let chosen = sightings.get((first + choice / turns) % sightings.len().max(1)).copied();

    let mut lines = magnifier(
        frame,
        pixel,
        &sightings,
        chosen,
        view.grid.scale as i32,
        if rows >= 18 { 2 } else { 1 },
        theme,
    );
    let Some(chosen) = chosen else {
        lines.push(Line::from("No fragment reached this pixel."));
        return lines;
    };
    lines.push(Line::styled(
        format!("{:<7}{:>7} {:<15}{:<7}{}", "tri", "depth", "weights", "colour", "test"),
        theme.faint,
    ));
    let here: Vec<&Sighting> =
        sightings.iter().copied().filter(|sighting| sighting.sample == chosen.sample).collect();
    let room = rows.saturating_sub(lines.len() + 18 / turns).max(2);
    let skipped = here
        .iter()
        .position(|sighting| std::ptr::eq(*sighting, chosen))
        .unwrap_or(0)
        .saturating_sub(room - 1);
    for sighting in here.iter().skip(skipped).take(room) {
        let outcome = [("failed", "failed"), ("passed", "shown")][usize::from(sighting.has_passed)];
        let weights = sighting
            .fragment
            .weights
            .to_array()
            .map(|weight| format!("{:.2}", weight.clamp(0.0, 1.0)))
            .join(" ");
        let depth = number(view.distance(sighting.fragment.depth) * view.unit);
        let row = format!(
            "{:<7}{depth} {weights} {} {}",
            name(sighting, notes),
            hex(sighting.color),
            if sighting.is_shown { outcome.1 } else { outcome.0 }
        );
        lines
            .push(Line::styled(row, if std::ptr::eq(*sighting, chosen) { theme.accent } else { theme.text }));
    }
    lines.extend(chosen.hazard.iter().map(|hazard| Line::styled(hazard.clone(), theme.warning)));
    lines.extend(chosen.values.iter().map(|(name, values)| {
        Line::from(format!(
            "{name:<13.13}{}",
            values.iter().take(4).map(|&value| number(value)).collect::<String>()
        ))
    }));
    for corner in (0..3).filter(|corner| turns == 1 || *corner == choice % 3) {
        lines.push(Line::styled(
            format!("corner {} of {}", ["A", "B", "C"][corner], name(chosen, notes)),
            theme.faint,
        ));
        lines.extend(spaces(chosen, corner, view).into_iter().map(Line::from));
    }
    lines
}

/// Triangles are numbered in the order that they come out of assembly.
fn name(sighting: &Sighting, notes: &Notes) -> String {
    let index = sighting.fragment.triangle;
    if (index as usize) < notes.triangles.len() { format!("#{}", index + 1) } else { "line".to_owned() }
}

/// Seven columns wide.
fn number(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-3..99.9 => format!("{value:7.3}"),
        99.9..9999.0 => format!("{value:7.1}"),
        ..1e-6 => format!("{:7.3}", 0.0),
        _ => format!("{value:7.0e}"),
    }
}

/// One corner on its way to the screen.
fn spaces(sighting: &Sighting, corner: usize, view: &View) -> [String; 5] {
    let (model, in_view, clip) = sighting.corners[corner];
    let row = |space: &str, values: &[f32]| {
        format!(
            " {space:<7}{}",
            values.iter().map(|&value| format!(" {}", number(value.into()))).collect::<String>()
        )
    };
    let screen = view.to_screen(in_view.as_dvec3()) / view.grid.scale as f32;
    let on_screen = |row: String| if clip.w > 0.0 { row } else { format!("{} behind the eye", &row[..8]) };
    let [model, in_view, ndc] = [model, in_view, clip.truncate() / clip.w].map(|point| point.to_array());
    [
        row("model", &model),
        row("view", &in_view),
        row("clip", &clip.to_array()),
        on_screen(row("NDC", &ndc)),
        on_screen(row("screen", &screen.to_array())),
    ]
}

/// The pixels around `pixel`, and beside them its samples.
fn magnifier(
    frame: &Frame,
    pixel: IVec2,
    sightings: &[&Sighting],
    chosen: Option<&Sighting>,
    scale: i32,
    reach: i32,
    theme: Theme,
) -> Vec<Line<'static>> {
    let patch = |color: Rgb, is_marked: bool| {
        let [r, g, b] = color;
        let contrast =
            palette::nearest([if crate::color::luma(color) > 128 { 0 } else { 255 }; 3], theme.colors);
        match is_marked {
            true => Span::styled("[]", theme.text.bg(palette::nearest(color, theme.colors)).fg(contrast)),
            false if theme.colors == crate::Colors::None => {
                Span::raw(["  ", "::", "++", "##"][usize::from(crate::color::luma(color) / 64)])
            }
            false => swatch(u32::from_be_bytes([0, r, g, b]), theme).patch_style(
                theme
                    .text
                    .bg(palette::nearest(color, theme.colors))
                    .fg(palette::nearest(color, theme.colors)),
            ),
        }
    };
    let size = IVec2::new(frame.width() as i32, frame.height() as i32);
    let line = |row: i32| {
        let neighbours = (-4..=4).map(|across| {
            let offset = IVec2::new(across, row - reach);
            let at = (pixel + offset).clamp(IVec2::ZERO, size - 1);
            patch(frame.pixel(at.x as usize, at.y as usize), offset == IVec2::ZERO)
        });
        let samples = (0..scale).filter(|_| row < scale).map(|column| {
            let sample = pixel * scale + IVec2::new(column, row);
            let shown = sightings.iter().rfind(|sighting| sighting.sample == sample && sighting.is_shown);
            patch(
                shown.map_or(frame.background, |sighting| sighting.color),
                chosen.is_some_and(|chosen| chosen.sample == sample),
            )
        });
        let label = if row == 0 {
            format!("  {:>2} sample{} ", scale * scale, if scale == 1 { ": " } else { "s:" })
        } else {
            " ".repeat(14)
        };
        Line::from_iter(neighbours.chain([Span::styled(label, theme.faint)]).chain(samples))
    };
    (0..(2 * reach + 1).max(scale)).map(line).collect()
}
