//! `rastty doctor` reports what the terminal supports and how each finding was made. It then prints a
//! test card, so that the user can see what cannot be detected, such as the characters in the font.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use glam::Vec3;
use ratatui::layout::{Rect, Size};
use ratatui::text::Line;

use super::print;
use super::render::for_terminal;
use crate::app::{LoadedModel, Source, settings_for};
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::choice::Choice;
use crate::options::Options;
use crate::pipeline::{Frame, Renderer};
use crate::terminal::tmux::Passthrough;
use crate::terminal::{Canvas, Capabilities, Environment, Link, Session, encode_lines, encode_lines_with};

pub(super) fn run(environment: Environment) -> Result<()> {
    let mut capabilities = Capabilities::new(environment.clone());
    let mut link = "not measured, because the output is not an interactive terminal".to_owned();
    let mut width = 80;
    if io::stdout().is_terminal() && !environment.is_dumb() {
        let mut session = Session::open(environment, false).context("cannot use the terminal")?;
        // A query that tmux has dropped is repeated, so the session is polled while it waits.
        let deadline = Instant::now() + Duration::from_millis(2200);
        loop {
            session.await_replies(Duration::from_millis(100));
            session.poll(Instant::now());
            let link = session.flow.link();
            let is_settled =
                link.round_trip.is_some() || link.caution.is_some() || !session.flow.is_busy(Instant::now());
            if is_settled && !session.capabilities.is_being_probed() || Instant::now() >= deadline {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        link = describe_link(session.flow.link());
        capabilities = session.capabilities.clone();
        width = capabilities.measure_window().width.min(width);
    }
    print(findings(&capabilities, &link))?;
    let has_images = capabilities.supports(Glyphs::Kitty).value;
    let _passthrough = if has_images { Passthrough::allow(&capabilities.environment) } else { None };
    print(test_card(&capabilities, width)?)
}

fn describe_link(link: Link) -> String {
    match (link.caution, link.round_trip) {
        (Some(caution), _) => format!("not measured. {caution}"),
        (None, Some(time)) => {
            format!(
                "replies take {:.1} ms; the frame rate adapts to the connection",
                time.as_secs_f64() * 1e3
            )
        }
        (None, None) => "not measured, and taken to be fast because SSH is not in use".to_owned(),
    }
}

fn findings(capabilities: &Capabilities, link: &str) -> String {
    let environment = &capabilities.environment;
    let mut context = String::new();
    let mut name = capabilities.name().unwrap_or("unnamed");
    if capabilities.is_remote() {
        context += ", over SSH";
    }
    if let Some(client) = &capabilities.tmux_client {
        context += &format!(", in {name}");
        name = &client.name;
    } else if let Some(multiplexer) = capabilities.multiplexer().filter(|program| !name.contains(program)) {
        context += &format!(", in {multiplexer}");
    }
    let colors = capabilities.colors();
    let unicode = capabilities.unicode();
    let cell = capabilities.cell_size();

    let yes_no = |answer: bool| if answer { "yes" } else { "no" };
    let row = |label: &str, value: &str, reason: &str| format!("{label:<14}{value:<8}{reason}\n");
    let mut text = format!(
        "{:<14}{name} (TERM={}){context}\n{:<14}{link}\n",
        "terminal",
        environment.get("TERM"),
        "link"
    );
    text += &row("colours", colors.value.name(), &colors.reason);
    text += &row("UTF-8", yes_no(unicode.value), &unicode.reason);
    text += &row("cell size", &format!("{}x{}", cell.value.width, cell.value.height), &cell.reason);
    text += &match capabilities.synchronized_updates {
        Some(known) => row("sync updates", yes_no(known), "the terminal answered a query for mode 2026"),
        None => row("sync updates", "?", "the terminal has not said, so frames may tear"),
    };
    for &(glyphs, name) in Glyphs::ALL.iter().filter(|(glyphs, _)| glyphs.is_image()) {
        let finding = capabilities.supports(glyphs);
        text += &row(&format!("{name} pixels"), yes_no(finding.value), &finding.reason);
    }
    let style = capabilities.style(None, None);
    text + &format!("{:<14}--glyphs {} --colors {}\n\n", "defaults", style.glyphs.name(), style.colors.name())
}

fn test_card(capabilities: &Capabilities, width: u16) -> Result<Vec<u8>> {
    let default_style = capabilities.style(None, None);
    let mut out = Vec::new();
    if default_style.colors != Colors::None && capabilities.unicode().value {
        out.extend(b"If the first colour ramp is smooth, this terminal supports --colors true:\n");
        out.extend(color_ramps(default_style, width));
    }
    out.extend(b"Each tile should show a knot. Boxes or gaps mean the font lacks those --glyphs:\n");
    out.extend(glyph_tiles(capabilities, default_style, width)?);
    Ok(out)
}

/// Draws the same ramp of hues in 24-bit colour, in 256 colours and in 16 colours.
fn color_ramps(default_style: CellStyle, width: u16) -> Vec<u8> {
    let depths = [Colors::True, Colors::Ansi256, Colors::Ansi16];
    let mut canvas = Canvas::default();
    canvas.reset(Size::new(width, depths.len() as u16));
    for (row, colors) in (0..).zip(depths) {
        let area = Rect::new(5, row, width.saturating_sub(6), 1);
        let style = CellStyle { glyphs: Glyphs::Half, colors, ..default_style };
        canvas.draw_text(Rect::new(0, row, 5, 1), Line::from(colors.name()));
        canvas.draw_picture(area, &hue_ramp(area.width.into()), style);
    }
    encode_lines(&canvas)
}

/// Draws a small model with each value of `--glyphs` that the terminal may support.
fn glyph_tiles(capabilities: &Capabilities, default_style: CellStyle, width: u16) -> Result<Vec<u8>> {
    const TILE: Size = Size::new(12, 5);
    let options = Options::default();
    let loaded = LoadedModel::load(&Source::WELCOME, &options, &Default::default())?;
    let mut renderer = Renderer::new();
    let mut draw = |style: CellStyle, frame: &mut Frame| {
        style.fit(frame, TILE);
        let camera = loaded.camera(&options, frame.aspect());
        renderer.render(&loaded.model.scene, &camera, &settings_for(&options, Some(style)), frame);
    };
    let supported = Glyphs::ALL.iter().filter(|(glyphs, _)| capabilities.supports(*glyphs).value);
    let (images, characters): (Vec<_>, Vec<_>) = supported.partition(|(glyphs, _)| glyphs.is_image());

    let mut frame = Frame::default();
    let mut canvas = Canvas::default();
    let mut out = Vec::new();
    let tiles_per_row = usize::from(width / (TILE.width + 1)).max(1);
    for tiles in characters.chunks(tiles_per_row) {
        canvas.reset(Size::new(width, TILE.height + 1));
        for (column, &&(glyphs, name)) in (0..).zip(tiles) {
            let left = column * (TILE.width + 1);
            let style = CellStyle { glyphs, ..default_style };
            draw(style, &mut frame);
            canvas.draw_text(Rect::new(left, 0, TILE.width, 1), Line::from(name));
            canvas.draw_picture(Rect::new(left, 1, TILE.width, TILE.height), &frame, style);
        }
        out.extend(encode_lines_with(&canvas, capabilities.seams()));
    }
    for &(glyphs, name) in images {
        let style = CellStyle { glyphs, ..default_style };
        draw(style, &mut frame);
        out.extend(format!("{name}\n").bytes());
        out.extend(for_terminal(&frame, TILE, style, capabilities));
    }
    Ok(out)
}

/// Returns the pixels for one row of cells that runs through all the hues.
fn hue_ramp(width: usize) -> Frame {
    let mut frame = Frame::new(width, 2);
    for (index, pixel) in frame.pixels.iter_mut().enumerate() {
        // Red, green and blue follow cosine waves that are a third of a turn apart.
        let phases = Vec3::new(0.0, -1.0, 1.0) / 3.0 + (index % width) as f32 / width as f32;
        let [r, g, b] =
            phases.to_array().map(|phase| (135.0 + 110.0 * libm::cosf(phase * std::f32::consts::TAU)) as u8);
        *pixel = [r, g, b, u8::MAX];
    }
    frame
}
