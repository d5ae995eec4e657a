//! The text of the inspector: the fragments at one sample, and the corners of the selected fragment's
//! triangle in each coordinate space.

use glam::IVec2;
use ratatui::text::Line;

use super::magnifier::Magnifier;
use crate::app::widgets::Theme;
use crate::color::Rgb;
use crate::pipeline::Frame;
use crate::pipeline::setup::View;
use crate::pipeline::setup::observer::{FragmentRecord, Observations, VertexRecord};

/// A corner takes a heading and five coordinate spaces.
const ROWS_PER_CORNER: usize = 6;

/// Writes as much of the report as fits in `rows`.
///
/// `selection` counts the presses of Enter. It goes through the three corners if only one fits, then
/// through the fragments of a sample, and then through the samples.
pub(super) fn lines(
    frame: &Frame,
    pixel: IVec2,
    record: &Observations,
    selection: usize,
    rows: usize,
    theme: Theme,
) -> Vec<Line<'static>> {
    let Some(view) = &record.view else { return Vec::new() };
    let mut fragments: Vec<&FragmentRecord> = record.fragments.iter().collect();
    fragments.sort_by_key(|fragment| (fragment.sample.y, fragment.sample.x));

    let all_corners_fit = rows >= 30;
    let corners = if all_corners_fit { vec![0, 1, 2] } else { vec![selection % 3] };
    let fragments_skipped = if all_corners_fit { selection } else { selection / 3 };
    let first_visible = fragments.iter().position(|fragment| fragment.is_shown).unwrap_or(0);
    let selected = fragments.get((first_visible + fragments_skipped) % fragments.len().max(1)).copied();

    let magnifier = Magnifier {
        frame,
        pixel,
        fragments: &fragments,
        selected_sample: selected.map(|fragment| fragment.sample),
        scale: view.grid.scale as i32,
        radius_y: if rows >= 18 { 2 } else { 1 },
    };
    let mut lines = magnifier.lines(theme);
    let Some(selected) = selected else {
        lines.push(Line::from("No fragment reached this pixel."));
        return lines;
    };

    // The table of the fragments at the selected sample scrolls to keep the selected one in view.
    let heading =
        format!("{:<8}│{:>7}│{:<11}│{:<6}│{}", "triangle", "depth", "barycentric", "colour", "test");
    lines.push(Line::styled(heading, theme.faint));
    fragments.retain(|fragment| fragment.sample == selected.sample);
    let table_rows = rows.saturating_sub(lines.len() + corners.len() * ROWS_PER_CORNER).max(2);
    let selected_row = fragments.iter().position(|&fragment| std::ptr::eq(fragment, selected)).unwrap_or(0);
    let first_row = selected_row.saturating_sub(table_rows - 1);
    for (row, fragment) in fragments.iter().enumerate().skip(first_row).take(table_rows) {
        let style = if row == selected_row { theme.accent } else { theme.text };
        lines.push(Line::styled(fragment_row(fragment, record, view), style));
    }

    // What the user's fragment shader saw and did.
    if let Some(hazard) = &selected.report.hazard {
        lines.push(Line::styled(hazard.clone(), theme.warning));
    }
    for (name, values) in &selected.report.values {
        let numbers: String = values.iter().take(4).map(|&value| fixed_width(value)).collect();
        lines.push(Line::from(format!("{name:<13.13}{numbers}")));
    }

    for corner in corners {
        let heading = format!("corner {} of {}", ["A", "B", "C"][corner], primitive_name(selected, record));
        lines.push(Line::styled(heading, theme.faint));
        lines.extend(corner_rows(selected, corner, view).map(Line::from));
    }
    lines
}

pub(super) fn hex_digits([r, g, b]: Rgb) -> String {
    format!("{r:02x}{g:02x}{b:02x}")
}

/// A fragment's triangle, distance, barycentric coordinates, colour and depth test result.
fn fragment_row(recorded: &FragmentRecord, record: &Observations, view: &View) -> String {
    let name = primitive_name(recorded, record);
    let distance = fixed_width(view.distance(recorded.fragment.depth) * view.unit);
    let [a, b, c] = recorded.fragment.barycentric.to_array().map(three_characters);
    let result = if !recorded.has_passed {
        "failed"
    } else if recorded.is_shown {
        "shown"
    } else {
        "passed"
    };
    format!("{name:<8}│{distance}│{a} {b} {c}│{}│{result}", hex_digits(recorded.color))
}

/// Writes a number from 0 to 1 as `.25` or `1.0`.
fn three_characters(value: f32) -> String {
    let text = format!("{:.2}", value.clamp(0.0, 1.0) + 0.0);
    text.strip_prefix('0').unwrap_or("1.0").to_owned()
}

/// Triangles are numbered from 1, in the order in which they leave primitive assembly.
fn primitive_name(recorded: &FragmentRecord, record: &Observations) -> String {
    let index = recorded.fragment.triangle as usize;
    if index < record.triangles.len() { format!("#{}", index + 1) } else { "line".to_owned() }
}

/// One corner's position in model, view, clip, normalised device and screen coordinates.
fn corner_rows(recorded: &FragmentRecord, corner: usize, view: &View) -> [String; 5] {
    let VertexRecord { model: in_model, view: in_view, clip: in_clip } = recorded.vertices[corner];
    let in_ndc = in_clip.truncate() / in_clip.w;
    let on_screen = view.to_screen(in_view.as_dvec3()) / view.grid.scale as f32;
    // The perspective divide means nothing for a point behind the eye.
    let after_divide = |space: &str, coordinates: &[f32]| {
        if in_clip.w > 0.0 {
            coordinate_row(space, coordinates)
        } else {
            format!(" {space:<7} behind the eye")
        }
    };
    [
        coordinate_row("model", &in_model.to_array()),
        coordinate_row("view", &in_view.to_array()),
        coordinate_row("clip", &in_clip.to_array()),
        after_divide("NDC", &in_ndc.to_array()),
        after_divide("screen", &on_screen.to_array()),
    ]
}

fn coordinate_row(space: &str, coordinates: &[f32]) -> String {
    let mut row = format!(" {space:<7}");
    for &value in coordinates {
        row.push(' ');
        row += &fixed_width(value.into());
    }
    row
}

/// Formats a number in seven columns, with as many decimals as its size allows.
fn fixed_width(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-3..99.9 => format!("{value:7.3}"),
        99.9..9999.0 => format!("{value:7.1}"),
        ..1e-6 => format!("{:7.3}", 0.0),
        _ => format!("{value:7.0e}"),
    }
}
