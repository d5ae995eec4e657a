//! `rastty render`: one frame or a recording, to a file or to standard output.

mod sink;
mod timeline;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use ratatui::layout::Size;

use super::{Invocation, Usage, compile, load};
use crate::app::effect::Effect;
use crate::app::{LoadedModel, Source, settings_for};
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::choice::Choice;
use crate::export::{self, Format};
use crate::options::Options;
use crate::pipeline::view::Grid;
use crate::pipeline::{Frame, Renderer, Settings, Shot};
use crate::printable::printable;
use crate::terminal::{Capabilities, Environment, Session};
use sink::{Sink, save};
use timeline::{Progress, Timeline};

const USUAL_CELLS: Size = Size::new(80, 24);
const USUAL_PIXELS: Size = Size::new(800, 600);
const USUAL_GIF: Size = Size::new(480, 360);

pub(super) fn run(invocation: &Invocation, environment: Environment) -> Result<()> {
    let options = &invocation.options;
    let format = options.output.as_deref().map_or(Ok(Format::Ansi), format_of)?;
    let sources = if invocation.sources.is_empty() { &[Source::WELCOME][..] } else { &invocation.sources };
    if sources.len() > 1 && (options.output.is_some() || options.depth_output.is_some()) {
        bail!(Usage("one file holds one picture, so name one model".to_owned()));
    }
    if matches!(format, Format::Gif | Format::Cast)
        && options.output.as_deref().is_some_and(|path| sink::numbered(path, 0).is_some())
    {
        bail!(Usage(format!("a .{} file holds all the frames, so its name takes no number", format.name())));
    }
    let (capabilities, usual_cells) = destination(options, environment);
    let colors = if format == Format::Text { Some(Colors::None) } else { options.colors };
    let style = capabilities.style(options.glyphs, colors);
    if matches!(format, Format::Text | Format::Cast | Format::Svg) && style.glyphs.is_image() {
        bail!(Usage(format!(
            "--glyphs {} is an image, which a .{} file cannot hold",
            style.glyphs.name(),
            format.name()
        )));
    }
    let is_pixels = matches!(format, Format::Png | Format::Gif);
    let (frame, cells) = match format {
        Format::Png => (frame_for(options, USUAL_PIXELS)?, usual_cells),
        Format::Gif => (frame_for(options, USUAL_GIF)?, usual_cells),
        _ => cell_frame(options, style, usual_cells)?,
    };
    let settings = settings_for(options, (!is_pixels).then_some(style));
    let mut effect = compile(options)?;
    for source in sources {
        let (path, in_tmux) = (options.output.as_deref(), capabilities.environment.in_tmux());
        let sink = Sink { path, format, cells, style, in_tmux, gif: None, cast: None };
        film(load(source, invocation)?, &mut effect, options, &settings, frame.clone(), sink)?;
    }
    Ok(())
}

/// Draws every frame of a recording, or the last of a still.
fn film(
    mut subject: LoadedModel,
    effect: &mut Effect,
    options: &Options,
    settings: &Settings,
    mut shown: Frame,
    mut sink: Sink,
) -> Result<()> {
    let timeline = Timeline::new(options, &subject, effect, sink.is_recording());
    let (mut renderer, mut options, mut progress) = (Renderer::new(), options.clone(), Progress::start());
    let (camera, magnification) =
        (subject.camera(&options, shown.aspect()), options.magnify.unwrap_or(1).into());
    let mut frame = shown.reduced(magnification);
    for index in 0..timeline.frames {
        options.time = timeline.time(index);
        if sink.is_recording() || index + 1 == timeline.frames {
            subject.pose(&options);
            let turn = timeline.spin * options.time.unwrap_or(0.0);
            let camera = if turn == 0.0 { camera } else { camera.turned(-turn.to_radians()) };
            let shot = Shot::new(&subject.model.scene, &camera, settings);
            effect.draw(
                &mut renderer,
                (shot, subject.is_screen(&options)),
                &options,
                &mut frame,
                Renderer::settle,
            );
            effect.error.take().map_or(Ok(()), Err)?;
            shown.enlarge(&frame, magnification);
            sink.add(&shown, index, timeline.fps)?;
        } else if effect.has_feedback() {
            effect.advance(&mut renderer, &options, &frame)?;
        }
        progress.show(index + 1, timeline.frames);
    }
    if let Some(path) = &options.depth_output {
        save(path, &export::pfm(&renderer.distances(), frame.width()))?;
    }
    sink.finish(f64::from(timeline.frames) / timeline.fps)
}

fn format_of(path: &Path) -> Result<Format, Usage> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Format::from_name(&extension).ok_or_else(|| {
        let known: Vec<String> = Format::ALL.iter().map(|(_, name)| format!(".{name}")).collect();
        Usage(format!(
            "{}: the output's name must end in one of {}",
            printable(&path.to_string_lossy()),
            known.join(" ")
        ))
    })
}

/// What the output will be shown on, and how many cells it has. A file is the same wherever it is made.
fn destination(options: &Options, environment: Environment) -> (Capabilities, Size) {
    if options.output.is_some() || !io::stdout().is_terminal() {
        let mut capabilities =
            Capabilities::new(if options.output.is_some() { Environment::default() } else { environment });
        capabilities.is_redirected = true;
        return (capabilities, USUAL_CELLS);
    }
    let mut capabilities = Capabilities::new(environment.clone());
    let size = capabilities.measure_window();
    // Asking takes a round trip and any keys typed meanwhile, so it is done only when it matters.
    let is_unsure =
        options.colors.is_none() && matches!(capabilities.colors().value, Colors::Ansi256 | Colors::Ansi16);
    if (is_unsure || environment.has("TMUX"))
        && Session::is_in_foreground()
        && let Ok(mut session) = Session::open(environment, false)
    {
        session.await_replies(Duration::from_secs(1));
        capabilities = session.capabilities.clone();
    }
    // The prompt needs a row.
    (capabilities, Size::new(size.width, size.height.saturating_sub(1).max(1)))
}

/// A frame of square pixels, or of those that `--size` cells have.
pub(super) fn frame_for(options: &Options, usual: Size) -> Result<Frame> {
    let style = CellStyle { glyphs: options.glyphs.unwrap_or_default(), ..CellStyle::default() };
    match (options.pixels, options.size) {
        (None, Some(size)) => Ok(cell_frame(options, style, size)?.0),
        (pixels, _) => {
            let pixels = pixels.unwrap_or(usual);
            check_size(pixels.width.into(), pixels.height.into(), options)?;
            Ok(Frame::new(pixels.width.into(), pixels.height.into()))
        }
    }
}

/// A frame that fills whole cells, and how many.
fn cell_frame(options: &Options, style: CellStyle, usual: Size) -> Result<(Frame, Size)> {
    let (across, down) = style.pixels_per_cell();
    let holding = |pixels: Size| {
        // A character cell counts as two square pixels, whatever its glyphs.
        let (across, down) = if style.glyphs.is_image() {
            (across, down)
        } else {
            CellStyle { glyphs: Glyphs::Half, ..style }.pixels_per_cell()
        };
        Size::new(pixels.width.div_ceil(across as u16), pixels.height.div_ceil(down as u16))
    };
    let cells = options.size.or(options.pixels.map(holding)).unwrap_or(usual);
    check_size(usize::from(cells.width) * across, usize::from(cells.height) * down, options)?;
    let mut frame = Frame::default();
    style.fit(&mut frame, cells);
    Ok((frame, cells))
}

fn check_size(width: usize, height: usize, options: &Options) -> Result<(), Usage> {
    let scale = options.settings.antialias.scale();
    if width.max(height) <= Frame::MAX_SIDE && Grid::new(width, height, scale).scale == scale {
        return Ok(());
    }
    let aa = options.settings.antialias.name();
    Err(Usage(format!(
        "{width}x{height} pixels with --aa {aa} are too many samples; choose a smaller size or --aa"
    )))
}
