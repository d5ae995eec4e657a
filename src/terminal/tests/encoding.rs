//! Tests the encoder by replaying its bytes in an independent terminal emulator.

use base64::prelude::{BASE64_STANDARD, Engine};
use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;

use crate::cells::palette::rgb_of;
use crate::terminal::screen::MAX_TOLERANCE;
use crate::terminal::{Canvas, FrameBudget, Screen, Seams, encode_lines, graphics};
use crate::testing::*;
use crate::*;

const SIZE: Size = Size::new(60, 20);
const ROOMY: FrameBudget = FrameBudget { max_bytes: usize::MAX, is_moving: true, is_lossless: false };

fn knot_frame(degrees: f64, style: CellStyle, size: Size) -> Frame {
    let scene = builtin("knot");
    let mut frame = Frame::default();
    style.fit(&mut frame, size);
    let camera = Camera::framing(&scene, frame.aspect()).turned(degrees.to_radians());
    Renderer::new().render(&scene, &camera, &Settings::default(), &mut frame);
    frame
}

fn knot(degrees: f64, style: CellStyle) -> Canvas {
    let mut canvas = Canvas::default();
    canvas.reset(SIZE);
    canvas.draw_picture(canvas.area(), &knot_frame(degrees, style, SIZE), style);
    canvas
}

/// Describes a cell by a glyph and two colours. Every half block is rewritten as `▀`, so that cells which
/// look the same compare equal.
fn look(glyph: &str, foreground: Color, background: Color) -> (String, [Color; 2]) {
    let (glyph, colors) = match glyph {
        _ if foreground == Color::Reset && !matches!(glyph, " " | "") => (glyph, [foreground, background]),
        "▄" => ("▀", [background, foreground]),
        "█" => ("▀", [foreground; 2]),
        " " | "" => ("▀", [background; 2]),
        _ => (glyph, [foreground, background]),
    };
    (glyph.to_owned(), colors)
}

/// The greatest difference in a channel between the emulator's screen and `wanted`.
fn worst_error(terminal: &vt100::Parser, wanted: &Buffer) -> u8 {
    let color = |color| match color {
        vt100::Color::Default => Color::Reset,
        vt100::Color::Idx(index) => Color::Indexed(index),
        vt100::Color::Rgb(r, g, b) => Color::Rgb(r, g, b),
    };
    let to_rgb = |color: Color| match color {
        Color::Indexed(index) => {
            let [r, g, b] = rgb_of(index);
            Color::Rgb(r, g, b)
        }
        other => other,
    };
    let difference = |a: Color, b: Color| match [a, b].map(to_rgb) {
        _ if a == b => 0,
        [Color::Rgb(r, g, b), Color::Rgb(s, h, c)] => {
            r.abs_diff(s).max(g.abs_diff(h)).max(b.abs_diff(c)).max(1)
        }
        _ => 255,
    };
    let error = |at: ratatui::layout::Position| {
        let shown = terminal.screen().cell(at.y, at.x).unwrap();
        let wanted = &wanted[at];
        if shown.is_wide_continuation() {
            return 0;
        }
        let (glyph, colors) = look(shown.contents(), color(shown.fgcolor()), color(shown.bgcolor()));
        let (wanted_glyph, wanted_colors) = look(wanted.symbol(), wanted.fg, wanted.bg);
        if glyph != wanted_glyph {
            return 255;
        }
        difference(colors[0], wanted_colors[0]).max(difference(colors[1], wanted_colors[1]))
    };
    wanted.area.positions().map(error).max().unwrap()
}

fn terminal() -> vt100::Parser {
    vt100::Parser::new(SIZE.height.try_into().unwrap(), SIZE.width.try_into().unwrap(), 0)
}

#[test]
fn lossless_frames_are_exact_in_every_style() {
    for &(glyphs, _) in Glyphs::ALL.iter().filter(|(glyphs, _)| !glyphs.is_image()) {
        for &(colors, _) in Colors::ALL {
            let mut screen = Screen::default();
            let mut terminal = terminal();
            for degrees in [0.0, 3.0, 40.0] {
                let canvas = knot(degrees, CellStyle { glyphs, colors, ..CellStyle::default() });
                terminal.process(
                    &screen.update(&canvas, FrameBudget { max_bytes: 100, is_lossless: true, ..ROOMY }),
                );
                assert_eq!(worst_error(&terminal, &canvas.buffer), 0, "{glyphs:?} {colors:?}");
            }
        }
    }
}

#[test]
fn errors_stay_within_the_tolerance_and_go_when_motion_stops() {
    for budget in [usize::MAX, 2500, 300] {
        let mut screen = Screen::default();
        let mut terminal = terminal();
        let mut canvas = Canvas::default();
        for degrees in 0..12 {
            canvas = knot(degrees.into(), CellStyle::default());
            let bytes = screen.update(&canvas, FrameBudget { max_bytes: budget, ..ROOMY });
            terminal.process(&bytes);
            assert!(worst_error(&terminal, &canvas.buffer) <= screen.tolerance);
            assert!(bytes.starts_with(b"\x1b[?2026h") && bytes.ends_with(b"\x1b[?2026l"));
            assert!(bytes.len() <= budget.saturating_add(64) || screen.tolerance == MAX_TOLERANCE);
            assert!(budget < usize::MAX || screen.tolerance == 4);
        }
        let still = FrameBudget { max_bytes: budget, is_moving: false, ..ROOMY };
        for _ in 0..100 {
            terminal.process(&screen.update(&canvas, still));
        }
        assert_eq!((worst_error(&terminal, &canvas.buffer), screen.is_exact()), (0, true));
        assert_eq!(screen.update(&canvas, still), b"");
    }
}

/// The cells of the emulator after a few frames of the knot, on a link that is far too slow for them.
fn starved_cells(seams: Seams) -> Vec<vt100::Cell> {
    let mut screen = Screen::default();
    screen.seams = seams;
    let mut terminal = terminal();
    for degrees in [0.0, 4.0, 8.0, 12.0] {
        let canvas = knot(degrees, CellStyle::default());
        terminal.process(&screen.update(&canvas, FrameBudget { max_bytes: 300, ..ROOMY }));
    }
    Rect::from(SIZE).positions().map(|at| terminal.screen().cell(at.y, at.x).unwrap().clone()).collect()
}

fn channels(color: vt100::Color) -> Rgb {
    match color {
        vt100::Color::Rgb(r, g, b) => [r, g, b],
        vt100::Color::Idx(index) => rgb_of(index),
        vt100::Color::Default => panic!("a picture has no default colours"),
    }
}

#[test]
fn the_background_keeps_its_hue_when_bytes_are_short() {
    // The background's blue exceeds its red by 9 to 22, and the first column shows nothing else.
    for cell in starved_cells(Seams::NONE).iter().step_by(SIZE.width.into()) {
        let [red, _, blue] = channels(if cell.contents() == " " { cell.bgcolor() } else { cell.fgcolor() });
        assert!(blue >= red + 7, "{cell:?}");
    }
}

#[test]
fn sharp_edges_never_get_a_glyph_with_a_seam() {
    for (cell_height, clean_glyph) in [(17, "▀"), (19, "▄")] {
        let mut edges = starved_cells(Seams::of_font(cell_height));
        edges.retain(|cell| {
            cell.contents() != " " && channels(cell.fgcolor())[0].abs_diff(channels(cell.bgcolor())[0]) > 20
        });
        assert!(edges.len() > 20 && edges.iter().all(|cell| cell.contents() == clean_glyph));
    }
}

#[test]
fn the_space_beside_a_block_is_drawn_again_when_the_block_goes() {
    let dark = [10, 20, 30, 255];
    let mut frame = Frame::new(3, 2);
    let mut canvas = Canvas::default();
    let mut screen = Screen::default();
    screen.seams = Seams::of_font(17);
    let mut update = Vec::new();
    for corner in [[200, 200, 200, 255], dark] {
        frame.pixels = vec![corner, dark, dark, dark, dark, dark];
        canvas.reset(Size::new(3, 1));
        canvas.draw_picture(canvas.area(), &frame, CellStyle::default());
        update = screen.update(&canvas, FrameBudget { is_lossless: true, ..ROOMY });
    }
    assert_eq!(update, b"\x1b[?2026h\x1b[1;1H  \x1b[?2026l");
}

#[test]
fn in_tmux_a_kitty_image_is_tied_to_placeholders_that_leave_room_for_text() {
    let mut screen = Screen::default();
    screen.in_tmux = true;
    let mut canvas = knot(0.0, CellStyle { glyphs: Glyphs::Kitty, ..CellStyle::default() });
    canvas.draw_text(Rect::new(1, 2, 2, 1), Line::from("hi"));
    let text = String::from_utf8(screen.update(&canvas, ROOMY)).unwrap();
    let (cells, image) = text.split_once("\x1bPtmux;\x1b\x1b_Ga=T,f=100,c=60,r=20,i=").unwrap();
    let (id, _) = image.split_once(",p=1,U=1,").unwrap();
    let mut terminal = terminal();
    terminal.process(cells.as_bytes());
    let cell = |column| terminal.screen().cell(2, column).unwrap();
    // The protocol writes 0 as U+0305, 2 as U+030E and 3 as U+0310.
    assert!(cell(0).contents().starts_with("\u{10eeee}\u{30e}\u{305}"));
    assert!(cell(3).contents().starts_with("\u{10eeee}\u{30e}\u{310}"));
    assert_eq!([1, 2, 4].map(|column| cell(column).contents()), ["h", "i", "\u{10eeee}"]);
    assert_eq!(cell(4).fgcolor(), vt100::Color::Idx(id.parse::<u32>().unwrap() as u8));
    assert_eq!(screen.update(&canvas, ROOMY), b"");
}

#[test]
fn the_invisible_tolerance_saves_a_third_of_the_bytes() {
    let total = |is_lossless: bool| -> usize {
        let mut screen = Screen::default();
        (0..8)
            .map(|step| {
                screen
                    .update(
                        &knot(f64::from(step) / 2.0, CellStyle::default()),
                        FrameBudget { is_lossless, ..ROOMY },
                    )
                    .len()
            })
            .sum()
    };
    assert!(3 * total(false) < 2 * total(true), "{} of {}", total(false), total(true));
}

#[test]
fn colours_that_are_set_are_not_sent_again() {
    let red = [25, 0, 0, 255];
    let blue = [0, 0, 25, 255];
    let mut frame = Frame::new(4, 2);
    frame.pixels = vec![red, blue, blue, [1, 2, 3, 255], blue, red, blue, blue];
    let mut canvas = Canvas::default();
    canvas.reset(Size::new(4, 1));
    canvas.draw_picture(canvas.area(), &frame, CellStyle::default());
    assert_eq!(
        String::from_utf8(encode_lines(&canvas)).unwrap(),
        "\x1b[38;2;25;0;0;48;2;0;0;25m▀▄ \x1b[38;2;1;2;3m▀\x1b[0m\n"
    );
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn text_is_exact_however_rough_the_picture(labels in prop::collection::vec((0u16..60, 0u16..20, "[a-c 模型é]{1,9}"), 12)) {
        let mut screen = Screen::default();
        let mut terminal = terminal();
        let style = CellStyle::default();
        let mut frame = Frame::new(60, 40);
        frame.pixels.fill([255, 0, 0, 255]);
        for (x, y, label) in labels {
            let mut canvas = Canvas::default();
            canvas.reset(SIZE);
            canvas.draw_picture(canvas.area(), &frame, style);
            let line = Line::from(label).fg(Color::Indexed(250)).bg(Color::Indexed(233)).bold();
            canvas.draw_text(Rect::new(x, y, line.width() as u16, 1), line);
            terminal.process(&screen.update(&canvas, FrameBudget { max_bytes: 1, ..ROOMY }));
            // Red is sent as index 196, which counts as a difference of 1.
            prop_assert!(worst_error(&terminal, &canvas.buffer) <= 1);
        }
    }
}

fn inline(glyphs: Glyphs) -> (Frame, String) {
    let style = CellStyle { glyphs, ..CellStyle::default() };
    let size = Size::new(16, 7);
    let frame = knot_frame(0.0, style, size);
    let text = String::from_utf8(graphics::inline(&frame, size, style, false)).unwrap();
    (frame, text)
}

fn decode_png(base64: &str) -> Vec<u8> {
    image::load_from_memory(&BASE64_STANDARD.decode(base64).unwrap()).unwrap().into_rgb8().into_raw()
}

#[test]
fn kitty_and_iterm_images_hold_the_exact_pixels() {
    let (frame, text) = inline(Glyphs::Kitty);
    let chunks: Vec<(&str, &str)> =
        text.trim_end().split_terminator("\x1b\\").map(|chunk| chunk.split_once(';').unwrap()).collect();
    assert_eq!(chunks[0].0, "\x1b_Ga=T,f=100,c=16,r=7,q=2,m=1");
    assert!(chunks.last().unwrap().0.ends_with("m=0") && chunks.iter().all(|chunk| chunk.1.len() <= 4096));
    assert_eq!(decode_png(&chunks.iter().map(|chunk| chunk.1).collect::<String>()), frame.to_rgb());

    let (frame, text) = inline(Glyphs::Iterm);
    let (head, data) = text.strip_suffix("\x07\n").unwrap().split_once(':').unwrap();
    assert!(head.starts_with("\x1b]1337;File=inline=1;") && head.contains("width=16;height=7"));
    assert_eq!(decode_png(data), frame.to_rgb());
}

#[test]
fn sixels_decode_to_the_picture() {
    let (frame, text) = inline(Glyphs::Sixel);
    let mut rest = text.strip_prefix("\x1bP0;1;0q\"1;1;160;140").unwrap().strip_suffix("\x1b\\\n").unwrap();
    let mut palette = [[0; 3]; 256];
    let mut pixels = vec![[999; 3]; 160 * 140];
    let mut color = 0;
    let (mut x, mut top) = (0, 0);
    let mut repeat = 1;
    while let Some(command) = rest.bytes().next() {
        let end = 1 + rest[1..].bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b';')).count();
        let numbers: Vec<usize> = rest[1..end].split(';').flat_map(str::parse).collect();
        match (command, &numbers[..]) {
            (b'#', &[index, 2, r, g, b]) => palette[index] = [r, g, b].map(|percent| percent * 255 / 100),
            (b'#', &[index]) => color = index,
            (b'!', &[count]) => repeat = count,
            (b'$', _) => x = 0,
            (b'-', _) => (x, top) = (0, top + 6),
            _ => {
                for row in (0..6).filter(|row| (command - b'?') >> row & 1 != 0) {
                    pixels[(top + row) * 160 + x..][..repeat].fill(palette[color]);
                }
                x += repeat;
                repeat = 1;
            }
        }
        rest = &rest[end..];
    }
    let errors =
        pixels.as_flattened().iter().zip(frame.to_rgb()).map(|(shown, exact)| shown.abs_diff(exact.into()));
    assert!(errors.clone().max().unwrap() < 60 && errors.sum::<usize>() < 3 * 3 * pixels.len());
}

#[test]
fn a_still_image_is_sent_once_and_taken_away_when_it_goes() {
    let mut screen = Screen::default();
    let canvas = knot(0.0, CellStyle { glyphs: Glyphs::Kitty, ..CellStyle::default() });
    assert!(String::from_utf8(screen.update(&canvas, ROOMY)).unwrap().contains("\x1b_Ga=T"));
    assert_eq!(screen.update(&canvas, ROOMY), b"");
    assert!(
        String::from_utf8(screen.update(&knot(0.0, CellStyle::default()), ROOMY))
            .unwrap()
            .contains("\x1b_Ga=d")
    );
}
