//! Helper code that several examples share.

#![allow(dead_code, reason = "each example uses only some of the helpers")]

use rastty::glam::Vec4;
use rastty::{Frame, Glsl, Pass, Renderer, Shader, Target, Texels};

/// Prints frames side by side. Each `▀` shows one pixel in its foreground and one in its background.
pub fn print(frames: &[&Frame]) {
    for y in (0..frames[0].height() / 2).map(|row| 2 * row) {
        for frame in frames {
            for x in 0..frame.width() {
                let [r, g, b] = frame.pixel(x, y);
                let [r2, g2, b2] = frame.pixel(x, y + 1);
                print!("\x1b[38;2;{r};{g};{b};48;2;{r2};{g2};{b2}m▀");
            }
            print!("\x1b[0m ");
        }
        println!();
    }
}

/// Renders the sunset shader into a square 8-bit image.
pub fn sunset(renderer: &mut Renderer, side: usize) -> anyhow::Result<Target> {
    let shader = Shader::new(&Glsl::fragment("sunset.frag", include_str!("../shaders/sunset.frag")))?;
    let mut image = Target::new(side, side, Texels::Bytes);
    renderer.run(&Pass::over_screen(&shader), &mut [&mut image])?;
    Ok(image)
}

/// Finds the mean colour of a square image whose side is a power of two. Each pass averages blocks of
/// 2 × 2 pixels, which halves the image, until one pixel is left.
pub struct Averager(Shader);

impl Averager {
    pub fn new() -> anyhow::Result<Self> {
        const HALVE: &str = "#version 300 es
            precision highp float;
            uniform highp sampler2D image;
            out vec4 mean;
            vec4 at(int x, int y) { return texelFetch(image, 2 * ivec2(gl_FragCoord.xy) + ivec2(x, y), 0); }
            void main() { mean = (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 4.0; }";
        Ok(Self(Shader::new(&Glsl::fragment("halve", HALVE))?))
    }

    /// `texels` is the format of the intermediate images.
    pub fn mean(&mut self, renderer: &mut Renderer, image: &Target, texels: Texels) -> anyhow::Result<Vec4> {
        let mut image = image.clone();
        while image.size().0 > 1 {
            self.0.bind("image", &image)?;
            image = Target::new(image.size().0 / 2, image.size().1 / 2, texels);
            renderer.run(&Pass::over_screen(&self.0), &mut [&mut image])?;
        }
        Ok(image.pixel(0, 0))
    }
}
