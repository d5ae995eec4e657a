//! The stepper, which stops a frame after any stage of the pipeline or at any fragment of the fill.
//!
//! It renders the whole frame once to learn the order of the fragments, and then renders it again
//! only as far as the chosen position.

mod fill_order;

use glam::{IVec2, Vec3};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span, Text};

use crate::app::viewport::{MAIN, RenderContext};
use crate::app::widgets::{Theme, counted, split_off_caption};
use crate::choice::Choice;
use crate::options::{Options, StepPosition, StepSize, StepStage};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{ScreenTriangle, edge_function};
use crate::pipeline::setup::observer::{Breakpoint, Observer};
use crate::pipeline::{Antialias, Draw, Frame, Show};
use crate::printable::with_commas;
use crate::terminal::Canvas;
pub(crate) use fill_order::FillOrder;
use fill_order::spans;

/// Draws the frame as it is at `position`, and returns the order of its fragments.
pub(super) fn draw(
    context: &mut RenderContext,
    position: StepPosition,
    canvas: &mut Canvas,
    area: Rect,
    theme: Theme,
) -> FillOrder {
    let (picture, caption) = split_off_caption(area, 2);
    // The stages before the resolve are shown with one sample for each pixel.
    let mut options = context.options.clone();
    options.settings.antialias = Antialias::None;
    options.settings.draw = Draw::Fill;
    let record = context.observe(&options, picture, Observer::default());
    let order = FillOrder::new(&record);

    let description = match position.stage {
        StepStage::Vertices => render_vertices(context, options, picture, &record.triangles, theme),
        StepStage::Assembly => render_assembly(context, &options, picture, &record.triangles, theme),
        StepStage::Fill => render_fill(context, options, picture, &order, position.filled),
        StepStage::Shade => {
            // The frame that has just been rendered is the right picture for this stage.
            let shaded = context.viewports[MAIN].stats.shader_runs;
            format!("Shading gives a colour to the {} that won the depth test", counted(shaded, "fragment"))
        }
        StepStage::Resolve => render_resolve(context, picture),
    };
    context.present(MAIN, canvas, picture);

    let stages = stage_line(position.stage, context.options.step_size, theme);
    let lines = vec![stages, Line::from(format!(" {description}"))];
    canvas.draw_text(caption, Text::from(lines).style(theme.text));
    order
}

// Each `render_` function below renders one stage into the main viewport and returns its description.

fn render_vertices(
    context: &mut RenderContext,
    mut options: Options,
    area: Rect,
    visible: &[ScreenTriangle],
    theme: Theme,
) -> String {
    let triangles = context.viewports[MAIN].stats.triangles_in();
    let description = format!("The corners of {} are moved onto the screen", counted(triangles, "triangle"));
    if are_tiny(visible) {
        let frame = &mut context.viewports[MAIN].frame;
        fade(frame);
        for triangle in spread_out(visible, frame, 3) {
            frame.blend_pixel(triangle.corners[0] / SUBPIXELS, theme.line_color(), 1.0);
        }
        return format!("{description} (a few are shown)");
    }
    options.settings.draw = Draw::Points;
    // A few single pixels would be hard to see.
    if triangles < 50 && options.settings.point_size.is_none() {
        options.settings.point_size = Some(2);
    }
    context.render(MAIN, &options, area, None);
    description
}

fn render_assembly(
    context: &mut RenderContext,
    options: &Options,
    area: Rect,
    triangles: &[ScreenTriangle],
    theme: Theme,
) -> String {
    let description = format!("Culling and clipping leave {}", counted(triangles.len() as u64, "triangle"));
    if are_tiny(triangles) {
        let frame = &mut context.viewports[MAIN].frame;
        fade(frame);
        for triangle in spread_out(triangles, frame, 5) {
            draw_outline(frame, triangle, theme.line_color());
        }
        return format!("{description} (a few are shown; + zooms in)");
    }
    // Stopping before the first fragment leaves only the background.
    let stop = Breakpoint { ranks: Vec::new(), rank: 0, sample: IVec2::ZERO };
    context.observe(options, area, Observer::new(Some(stop), Default::default()));
    for triangle in triangles {
        draw_outline(&mut context.viewports[MAIN].frame, triangle, theme.line_color());
    }
    description
}

/// Fades the finished picture, so that it can serve as a backdrop on which a few marks make sense.
fn fade(frame: &mut Frame) {
    let background = frame.background;
    for pixel in frame.pixels.iter_mut().filter(|pixel| pixel[3] > 0) {
        for (channel, behind) in pixel.iter_mut().zip(background) {
            *channel = ((u16::from(*channel) + 2 * u16::from(behind)) / 3) as u8;
        }
        pixel[3] /= 4;
    }
}

/// Whether most triangles are so small that drawing all their corners or edges would give a solid.
fn are_tiny(triangles: &[ScreenTriangle]) -> bool {
    const TINY_PIXELS: i64 = 4;
    let is_tiny = |triangle: &&ScreenTriangle| {
        let [a, b, c] = triangle.corners;
        edge_function(a, b, c).abs() / 2 < TINY_PIXELS * i64::from(SUBPIXELS).pow(2)
    };
    2 * triangles.iter().filter(is_tiny).count() > triangles.len()
}

/// Picks triangles whose first corners lie at least `spacing` pixels apart, across or down.
fn spread_out<'a>(triangles: &'a [ScreenTriangle], frame: &Frame, spacing: i32) -> Vec<&'a ScreenTriangle> {
    let size = IVec2::new(frame.width() as i32, frame.height() as i32);
    let mut is_taken = vec![false; frame.pixels.len()];
    let mut picked = Vec::new();
    for triangle in triangles {
        let pixel = (triangle.corners[0] / SUBPIXELS).clamp(IVec2::ZERO, size - 1);
        if is_taken[(pixel.y * size.x + pixel.x) as usize] {
            continue;
        }
        picked.push(triangle);
        let min = (pixel - spacing + 1).max(IVec2::ZERO);
        let max = (pixel + spacing).min(size);
        for y in min.y..max.y {
            is_taken[(y * size.x + min.x) as usize..(y * size.x + max.x) as usize].fill(true);
        }
    }
    picked
}

/// Renders the first `filled` fragments.
fn render_fill(
    context: &mut RenderContext,
    mut options: Options,
    area: Rect,
    order: &FillOrder,
    filled: u64,
) -> String {
    // As a whole stage, the fill is shown by its result, which is the depth buffer.
    let is_whole_stage = options.step_size == StepSize::Stage;
    if is_whole_stage && options.settings.show == Show::Color {
        options.settings.show = Show::Depth;
    }
    context.observe(&options, area, Observer::new(order.stop_before(filled), Default::default()));
    if filled == 0 {
        return "The z-buffer is empty".to_owned();
    }

    let total = order.fragment_count();
    let done = filled.min(total);
    match done.checked_sub(1).and_then(|fragment| order.locate(fragment)) {
        Some(last) if !is_whole_stage => {
            if done < total {
                outline_unfilled_part(&mut context.viewports[MAIN].frame, &last.triangle, last.sample);
            }
            format!(
                "Triangle {} of {}, row {}, column {}: {} of {} fragments",
                last.triangle_index + 1,
                order.triangle_count(),
                last.sample.y,
                last.sample.x,
                with_commas(done),
                with_commas(total)
            )
        }
        _ => {
            format!("The depth test compares {}; nearer ones are shown brighter", counted(total, "fragment"))
        }
    }
}

fn render_resolve(context: &mut RenderContext, area: Rect) -> String {
    context.render(MAIN, context.options, area, None);
    let viewport = &context.viewports[MAIN];
    let pixels = viewport.frame.pixels.len() as u64;
    format!("{} become {}", counted(viewport.stats.samples, "sample"), counted(pixels, "pixel"))
}

/// The names of the stages with the current one marked, followed by the keys.
fn stage_line(current: StepStage, step_size: StepSize, theme: Theme) -> Line<'static> {
    let mut line = Line::default();
    for &(stage, name) in StepStage::ALL {
        let style = if stage == current { theme.accent.reversed() } else { theme.faint };
        line.push_span(if stage == StepStage::Vertices { " " } else { "›" });
        line.push_span(Span::styled(format!(" {name} "), style));
    }
    line.push_span(Span::styled(format!("  , . by {} (: changes)", step_size.name()), theme.faint));
    line
}

fn draw_outline(frame: &mut Frame, triangle: &ScreenTriangle, color: Vec3) {
    let [a, b, c] = triangle.corners.map(|corner| corner.as_vec2() / SUBPIXELS as f32);
    frame.draw_line(a, b, color);
    frame.draw_line(b, c, color);
    frame.draw_line(c, a, color);
}

/// Outlines the triangle that is being filled, and then restores its pixels up to the sample `last`.
fn outline_unfilled_part(frame: &mut Frame, triangle: &ScreenTriangle, last: IVec2) {
    let original = frame.clone();
    draw_outline(frame, triangle, Vec3::splat(0.2));
    for (row, columns) in spans(triangle) {
        for column in columns {
            if (row, column) <= (last.y, last.x) {
                let index = row as usize * original.width() + column as usize;
                frame.pixels[index] = original.pixels[index];
            }
        }
    }
}
