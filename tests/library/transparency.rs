//! The widget over other widgets.

use ratatui::buffer::Cell;
use ratatui::style::Color;

use super::*;

/// Draws a red square from (4, 5) to (10.5, 15) over cells that are all like `below`.
fn square_over(below: &Cell, glyphs: Glyphs, colors: Colors) -> Buffer {
    let mut scene = Scene::default();
    let square = Geometry::surface(1, 1, |uv| Vec3::new(4.0 + 6.5 * uv.x, 5.0 + 10.0 * uv.y, 0.0));
    scene.add(square, DAffine3::IDENTITY, Material::unlit(Vec3::X));
    let mut buffer = Buffer::filled(Rect::new(0, 0, 30, 14), below.clone());
    let view = SceneView::new(&scene).glyphs(glyphs).colors(colors).transparent(true);
    view.render(AREA, &mut buffer, &mut from_above());
    buffer
}

fn text_on(background: Color) -> Cell {
    Cell::new("t").set_bg(background).clone()
}

#[test]
fn only_the_cells_of_the_scene_change() {
    let (left, top) = cell_of(4.0, 15.0);
    let covered = Rect::new(left, top, 7, 6);
    for below in [text_on(Color::Reset), text_on(Color::Rgb(0, 0, 255))] {
        for &(glyphs, _) in Glyphs::ALL {
            for &(colors, _) in Colors::ALL {
                let buffer = square_over(&below, glyphs, colors);
                assert_ne!(buffer[cell_of(7.0, 10.0)], below);
                assert!(buffer.area.positions().all(|at| covered.contains(at) || buffer[at] == below));
            }
        }
    }
}

#[test]
fn an_edge_blends_with_a_known_colour() {
    let buffer = square_over(&text_on(Color::Rgb(0, 0, 255)), Glyphs::Half, Colors::True);
    let top = &buffer[cell_of(7.0, 15.0)];
    assert_eq!((top.symbol(), top.fg, top.bg), ("▀", Color::Rgb(0, 0, 255), Color::Rgb(255, 0, 0)));
    // Half the light of 255 is 188.
    let Color::Rgb(r, g, b) = buffer[cell_of(10.0, 10.0)].fg else { panic!("the colour is not RGB") };
    assert!(r.abs_diff(188) <= 1 && g <= 2 && b.abs_diff(188) <= 1, "{r} {g} {b}");
}

#[test]
fn an_edge_is_cut_out_of_a_colour_of_the_theme() {
    let buffer = square_over(&text_on(Color::Reset), Glyphs::Half, Colors::True);
    for (y, glyph) in [(15.0, "▄"), (5.0, "▀")] {
        let cell = &buffer[cell_of(7.0, y)];
        assert_eq!((cell.symbol(), cell.fg, cell.bg), (glyph, Color::Rgb(255, 0, 0), Color::Reset));
    }
}

#[test]
fn a_wide_character_does_not_hide_the_edge() {
    let buffer = square_over(&Cell::new("模"), Glyphs::Half, Colors::True);
    assert_eq!(buffer[cell_of(3.0, 10.0)].symbol(), " ");
    assert_eq!(buffer[cell_of(2.0, 10.0)].symbol(), "模");
}

#[test]
fn a_braille_outline_keeps_the_background_underneath() {
    let green = Color::Rgb(0, 50, 30);
    let scene = scene_of(Geometry::cube(), DAffine3::IDENTITY);
    let mut settings = Settings::default();
    settings.draw = rastty::Draw::Outline;
    let mut buffer = Buffer::filled(AREA, text_on(green));
    let view = SceneView::new(&scene).settings(settings).glyphs(Glyphs::Braille).transparent(true);
    view.render(AREA, &mut buffer, &mut SceneViewState::default());
    assert!(buffer.content.iter().any(|cell| cell.symbol() != "t"));
    assert!(buffer.content.iter().all(|cell| cell.bg == green));
}
