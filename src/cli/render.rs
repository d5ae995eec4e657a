//! `rastty render` draws one frame or a recording, and writes it to a file or to standard output.

mod sink;
mod timeline;

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use ratatui::layout::Size;

use super::{Invocation, UsageError, compile, load, report};
use crate::app::shaders::UserShaders;
use crate::app::{LoadedModel, Source, settings_for};
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::choice::Choice;
use crate::export::{self, Format};
use crate::options::Options;
use crate::pipeline::base::SampleGrid;
use crate::pipeline::{Frame, FrameInput, Renderer, Settings};
use crate::printable::printable;
use crate::terminal::tmux::{self, Passthrough};
use crate::terminal::{Capabilities, Environment};
pub(super) use sink::for_terminal;
use sink::{Sink, save};
use timeline::{Progress, Timeline};

const DEFAULT_CELLS: Size = Size::new(80, 24);
const DEFAULT_PNG_PIXELS: Size = Size::new(800, 600);
const DEFAULT_GIF_PIXELS: Size = Size::new(480, 360);

pub(super) fn run(invocation: &Invocation, environment: Environment) -> Result<()> {
    let options = &invocation.options;
    let path = options.output.as_deref();
    let format = path.map_or(Ok(Format::Ansi), format_of)?;
    let sources = if invocation.sources.is_empty() { &[Source::WELCOME][..] } else { &invocation.sources };
    if sources.len() > 1 && (path.is_some() || options.depth_output.is_some()) {
        bail!(UsageError(format!(
            "an output file can hold only one model, but {} were given; render them one at a time",
            sources.len()
        )));
    }
    if matches!(format, Format::Gif | Format::Cast) && path.is_some_and(sink::has_frame_number) {
        bail!(UsageError(format!(
            "a .{} file holds all the frames, so its name cannot have a frame number such as %d; \
             remove the number, or use .png to get one file for each frame",
            format.name()
        )));
    }
    let (capabilities, default_cells) = destination(options, environment);
    let colors = if format == Format::Text { Some(Colors::None) } else { options.colors };
    let style = capabilities.style(options.glyphs, colors);
    if matches!(format, Format::Text | Format::Cast | Format::Svg) && style.glyphs.is_image() {
        bail!(UsageError(format!(
            "--glyphs {} produces an image, but a .{} file can hold only characters; \
             choose other glyphs, or write a .png or .ans file",
            style.glyphs.name(),
            format.name()
        )));
    }
    let is_bitmap = matches!(format, Format::Png | Format::Gif);
    let (frame, cells) = match format {
        Format::Png => (frame_for(options, DEFAULT_PNG_PIXELS)?, default_cells),
        Format::Gif => (frame_for(options, DEFAULT_GIF_PIXELS)?, default_cells),
        _ => cell_frame(options, style, default_cells)?,
    };
    let settings = settings_for(options, (!is_bitmap).then_some(style));
    let mut shaders = compile(options)?;
    if let Some(remark) = capabilities.fallback_remark(options.glyphs) {
        report("warning", &remark);
    }
    let needs_passthrough = style.glyphs.is_image() && !capabilities.is_redirected;
    let _passthrough = if needs_passthrough { Passthrough::allow(&capabilities.environment) } else { None };
    for source in sources {
        let sink = Sink { path, format, cells, style, capabilities: &capabilities, gif: None, cast: None };
        render_frames(load(source, invocation)?, &mut shaders, options, &settings, frame.clone(), sink)?;
    }
    Ok(())
}

/// Draws every frame of a recording, or only the last frame of a still picture. `output` is a frame of
/// the size that is written.
fn render_frames(
    mut loaded: LoadedModel,
    shaders: &mut UserShaders,
    options: &Options,
    settings: &Settings,
    mut output: Frame,
    mut sink: Sink,
) -> Result<()> {
    let timeline = Timeline::new(options, &loaded, shaders, sink.is_recording());
    let mut options = options.clone();
    let mut renderer = Renderer::new();
    let mut progress = Progress::start();
    // A recording leaves room for the whole animation, and a still picture frames the pose that it shows.
    if sink.is_recording() {
        loaded.frame_whole_clip();
    } else {
        options.time = timeline.time(timeline.frames - 1);
        loaded.pose(&options);
    }
    let camera = loaded.camera(&options, output.aspect());
    let magnification = options.magnify.unwrap_or(1).into();
    let mut frame = output.reduced(magnification);
    for index in 0..timeline.frames {
        options.time = timeline.time(index);
        if sink.is_recording() || index + 1 == timeline.frames {
            loaded.pose(&options);
            // The model appears to spin because the camera circles it in the opposite direction.
            let degrees = timeline.spin * options.time.unwrap_or(0.0);
            let camera = if degrees == 0.0 { camera } else { camera.turned(-degrees.to_radians()) };
            let input = FrameInput::new(&loaded.model.scene, &camera, settings);
            shaders.draw(&mut renderer, input, loaded.is_screen_quad(&options), &options, &mut frame);
            if let Some(error) = shaders.error.take() {
                return Err(error);
            }
            output.enlarge(&frame, magnification);
            sink.add(&output, index, timeline.fps)?;
        } else if shaders.has_feedback() {
            // This frame is not kept, but the next one reads the buffers that it leaves.
            shaders.run_buffers(&mut renderer, &options, &frame)?;
        }
        progress.show(index + 1, timeline.frames);
    }
    if let Some(path) = &options.depth_output {
        save(path, &export::pfm(&renderer.distances(), frame.width()))?;
    }
    sink.finish(f64::from(timeline.frames) / timeline.fps)
}

fn format_of(path: &Path) -> Result<Format, UsageError> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Format::from_name(&extension).ok_or_else(|| {
        let known: Vec<String> = Format::ALL.iter().map(|(_, name)| format!(".{name}")).collect();
        UsageError(format!(
            "{}: unknown output format; the file name must end in one of {}",
            printable(&path.to_string_lossy()),
            known.join(", ")
        ))
    })
}

/// Returns the capabilities of whatever will show the output, and its default size in cells.
fn destination(options: &Options, environment: Environment) -> (Capabilities, Size) {
    if options.output.is_some() || !io::stdout().is_terminal() {
        // A file ignores the environment, so that it is the same wherever it is made.
        let environment = if options.output.is_some() { Environment::default() } else { environment };
        let mut capabilities = Capabilities::new(environment);
        capabilities.is_redirected = true;
        return (capabilities, DEFAULT_CELLS);
    }
    let mut capabilities = Capabilities::new(environment);
    let size = capabilities.measure_window();
    capabilities.tmux_client = tmux::client(&capabilities.environment);
    #[cfg(unix)]
    if !is_settled(options, &capabilities) {
        crate::terminal::inquire(&mut capabilities, |capabilities| is_settled(options, capabilities));
    }
    // Leave one row for the shell's prompt.
    (capabilities, Size::new(size.width, size.height.saturating_sub(1).max(1)))
}

/// Whether the picture would be the same whatever the terminal replied. Asking takes a round trip, and any
/// key that is typed during it is lost.
#[cfg(unix)]
fn is_settled(options: &Options, capabilities: &Capabilities) -> bool {
    if capabilities.environment.is_dumb() {
        return true;
    }
    match options.glyphs {
        Some(glyphs) if glyphs.is_image() => capabilities.supports(glyphs).value,
        _ => {
            let may_have_more_colors =
                matches!(capabilities.colors().value, Colors::Ansi256 | Colors::Ansi16);
            let is_known = capabilities.tmux_client.is_some() || capabilities.environment.has("STY");
            options.colors.is_some() || !may_have_more_colors || is_known
        }
    }
}

/// Creates the frame for output that is measured in pixels. Its size comes from `--pixels`, or else
/// from the pixels that `--size` cells hold, or else from `default_pixels`.
pub(super) fn frame_for(options: &Options, default_pixels: Size) -> Result<Frame> {
    if options.pixels.is_none()
        && let Some(cells) = options.size
    {
        let style = CellStyle { glyphs: options.glyphs.unwrap_or_default(), ..CellStyle::default() };
        let (frame, _) = cell_frame(options, style, cells)?;
        return Ok(frame);
    }
    let pixels = options.pixels.unwrap_or(default_pixels);
    check_size(pixels.width.into(), pixels.height.into(), options)?;
    Ok(Frame::new(pixels.width.into(), pixels.height.into()))
}

/// Creates the frame for output that is measured in cells, and returns its size in cells too. That
/// size comes from `--size`, or else from `--pixels`, or else from `default_cells`.
fn cell_frame(options: &Options, style: CellStyle, default_cells: Size) -> Result<(Frame, Size)> {
    let cells = match (options.size, options.pixels) {
        (Some(cells), _) => cells,
        (None, Some(pixels)) => cells_covering(pixels, style),
        (None, None) => default_cells,
    };
    let (across, down) = style.pixels_per_cell();
    check_size(usize::from(cells.width) * across, usize::from(cells.height) * down, options)?;
    let mut frame = Frame::default();
    style.fit(&mut frame, cells);
    Ok((frame, cells))
}

/// Returns how many cells it takes to cover this many square pixels.
fn cells_covering(pixels: Size, style: CellStyle) -> Size {
    // A cell that holds a character counts as two square pixels, whichever glyphs are used.
    let glyphs = if style.glyphs.is_image() { style.glyphs } else { Glyphs::Half };
    let (across, down) = CellStyle { glyphs, ..style }.pixels_per_cell();
    Size::new(pixels.width.div_ceil(across as u16), pixels.height.div_ceil(down as u16))
}

/// Refuses a size for which the pipeline would have to use fewer samples than `--aa` asks for.
fn check_size(width: usize, height: usize, options: &Options) -> Result<(), UsageError> {
    let scale = options.settings.antialias.scale();
    if width.max(height) <= Frame::MAX_SIDE && SampleGrid::new(width, height, scale).scale == scale {
        return Ok(());
    }
    let aa = options.settings.antialias.name();
    let alternative = if scale > 1 { ", or an --aa with fewer samples" } else { "" };
    Err(UsageError(format!(
        "a picture of {width}x{height} pixels is too large to render with --aa {aa}; \
         choose a smaller size{alternative}"
    )))
}
