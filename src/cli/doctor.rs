//! `rastty doctor`: what this terminal can do and why we think so, and a card to check it by.

use std::io::{self, IsTerminal};
use std::time::Duration;

use anyhow::{Context, Result};
use glam::Vec3;
use ratatui::layout::{Rect, Size};
use ratatui::text::Line;

use super::print;
use crate::app::{LoadedModel, Source, settings_for};
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::choice::Choice;
use crate::options::Options;
use crate::pipeline::{Frame, Renderer};
use crate::terminal::{Canvas, Capabilities, Environment, Session, graphics, lines_of};

pub(super) fn run(environment: Environment) -> Result<()> {
    let mut capabilities = Capabilities::new(environment.clone());
    let mut link = "not asked: the output is not a terminal that answers".to_owned();
    let mut width = 80;
    if io::stdout().is_terminal() && !environment.is_dumb() {
        let mut session = Session::open(environment, false).context("cannot use the terminal")?;
        session.await_replies(Duration::from_secs(2));
        link = match session.pacer.link().round_trip {
            Some(time) => {
                format!("replies in {:.1} ms, so frames are paced to the link", time.as_secs_f64() * 1e3)
            }
            None => "no reply, so frames go at a fixed, cautious rate".to_owned(),
        };
        capabilities = session.capabilities.clone();
        width = capabilities.measure_window().width.min(width);
    }
    print(findings(&capabilities, &link))?;
    print(test_card(&capabilities, width)?)
}

fn findings(capabilities: &Capabilities, link: &str) -> String {
    let environment = &capabilities.environment;
    let yes_no = |answer: bool| if answer { "yes" } else { "no" };
    let contexts = [
        (environment.is_remote(), ", over SSH"),
        (environment.in_tmux(), ", in tmux"),
        (environment.in_screen(), ", in screen"),
    ];
    let context: String = contexts.iter().filter(|context| context.0).map(|context| context.1).collect();
    let name = capabilities.name.as_deref().unwrap_or("unnamed");
    let (colors, unicode, cell) = (capabilities.colors(), capabilities.unicode(), capabilities.cell_size());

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
        Some(known) => row("whole frames", yes_no(known), "the terminal's answer about mode 2026"),
        None => row("whole frames", "?", "no answer about mode 2026; frames may tear"),
    };
    for &(glyphs, name) in Glyphs::ALL.iter().filter(|(glyphs, _)| glyphs.is_image()) {
        let finding = capabilities.shows(glyphs);
        text += &row(&format!("{name} pixels"), yes_no(finding.value), &finding.reason);
    }
    let style = capabilities.style(None, None);
    text + &format!(
        "{:<14}--glyphs {} --colors {}\n\n",
        "so by default",
        style.glyphs.name(),
        style.colors.name()
    )
}

fn test_card(capabilities: &Capabilities, width: u16) -> Result<Vec<u8>> {
    const TILE: Size = Size::new(12, 5);
    let usual = capabilities.style(None, None);
    let (mut canvas, mut out) = (Canvas::default(), Vec::new());

    if usual.colors != Colors::None && capabilities.unicode().value {
        let ramps = [Colors::True, Colors::Ansi256, Colors::Ansi16];
        canvas.reset(Size::new(width, ramps.len() as u16));
        for (row, colors) in (0..).zip(ramps) {
            let area = Rect::new(5, row, width.saturating_sub(6), 1);
            canvas.text(Rect::new(0, row, 5, 1), Line::from(colors.name()));
            canvas.picture(
                area,
                &ramp(area.width.into()),
                CellStyle { glyphs: Glyphs::Half, colors, ..usual },
            );
        }
        out.extend(b"If the first ramp is smooth, --colors true works:\n");
        out.extend(lines_of(&canvas));
    }

    let (options, mut renderer, mut frame) = (Options::default(), Renderer::new(), Frame::default());
    let subject = LoadedModel::load(&Source::WELCOME, &options, &Default::default())?;
    let mut draw = |style: CellStyle, frame: &mut Frame| {
        style.fit(frame, TILE);
        renderer.render(
            &subject.model.scene,
            &subject.camera(&options, frame.aspect()),
            &settings_for(&options, Some(style)),
            frame,
        );
    };
    let shown = Glyphs::ALL.iter().filter(|(glyphs, _)| capabilities.shows(*glyphs).value);
    let (images, characters): (Vec<_>, Vec<_>) = shown.partition(|(glyphs, _)| glyphs.is_image());
    out.extend(b"Each tile is a knot. If one has boxes or gaps, the font lacks those --glyphs:\n");
    for tiles in characters.chunks(usize::from(width / (TILE.width + 1)).max(1)) {
        canvas.reset(Size::new(width, TILE.height + 1));
        for (column, &&(glyphs, name)) in (0..).zip(tiles) {
            let (left, style) = (column * (TILE.width + 1), CellStyle { glyphs, ..usual });
            draw(style, &mut frame);
            canvas.text(Rect::new(left, 0, TILE.width, 1), Line::from(name));
            canvas.picture(Rect::new(left, 1, TILE.width, TILE.height), &frame, style);
        }
        out.extend(lines_of(&canvas));
    }
    for &(glyphs, name) in images {
        let style = CellStyle { glyphs, ..usual };
        draw(style, &mut frame);
        out.extend(format!("{name}\n").bytes());
        out.extend(graphics::inline(&frame, TILE, style, capabilities.environment.in_tmux()));
    }
    Ok(out)
}

/// One row of cells that runs through the hues.
fn ramp(width: usize) -> Frame {
    let mut frame = Frame::new(width, 2);
    for (index, pixel) in frame.pixels.iter_mut().enumerate() {
        let phases = Vec3::new(0.0, -1.0, 1.0) / 3.0 + (index % width) as f32 / width as f32;
        let [r, g, b] =
            phases.to_array().map(|phase| (135.0 + 110.0 * libm::cosf(phase * std::f32::consts::TAU)) as u8);
        *pixel = [r, g, b, u8::MAX];
    }
    frame
}
