//! Renders a model to a PNG file, without using a terminal.
//!
//! Run it with `cargo run --example headless -- models/rocket.obj rocket.png`.

use rastty::{Camera, Frame, Model, Renderer, Settings};

fn main() -> anyhow::Result<()> {
    let [_, model, picture] = &std::env::args().collect::<Vec<_>>()[..] else {
        anyhow::bail!("usage: headless MODEL PICTURE.png")
    };

    let scene = Model::open(model)?.scene;
    let mut frame = Frame::new(640, 480);
    let camera = Camera::framing(&scene, frame.aspect());
    Renderer::new().render(&scene, &camera, &Settings::default(), &mut frame);
    Ok(image::save_buffer(picture, &frame.to_rgb(), 640, 480, image::ColorType::Rgb8)?)
}
