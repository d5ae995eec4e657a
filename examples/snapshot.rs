//! Shows how to write snapshot tests of a rendered picture and of a ratatui screen.
//!
//! Run the tests with `cargo test --example snapshot`.

use rastty::{Camera, Frame, Model, Renderer, Settings};

fn cube(width: usize, height: usize) -> Frame {
    let scene = Model::builtin("cube").expect("it is built in").scene;
    let mut frame = Frame::new(width, height);
    let camera = Camera::framing(&scene, frame.aspect());
    Renderer::new().render(&scene, &camera, &Settings::default(), &mut frame);
    frame
}

fn main() {
    print!("{}", cube(32, 24).to_text());
}

#[test]
fn brightness() {
    insta::assert_snapshot!(cube(24, 16).to_text());
}

#[test]
fn color() {
    insta::assert_snapshot!(cube(12, 10).to_color_text());
}

#[test]
fn widget() {
    use rastty::{Colors, Glyphs, SceneView};
    use ratatui::{Terminal, backend::TestBackend};

    let scene = Model::builtin("knot").unwrap().scene;
    let view = SceneView::new(&scene).glyphs(Glyphs::Ascii).colors(Colors::None);
    let mut terminal = Terminal::new(TestBackend::new(44, 16)).unwrap();
    terminal.draw(|frame| frame.render_widget(view, frame.area())).unwrap();
    insta::assert_snapshot!(terminal.backend());
}
