//! One picture on the screen.

use ratatui::layout::Rect;

use crate::cells::{CellStyle, Colors};
use crate::options::{Options, Palette};
use crate::pipeline::{Background, Frame, Renderer, Settings, Shot, Stats};
use crate::terminal::Canvas;

#[derive(Default)]
pub(super) struct Viewport {
    pub renderer: Renderer,
    pub frame: Frame,
    pub stats: Stats,
    /// The frame with each pixel repeated, to fill the cells.
    enlarged: Frame,
}

impl Viewport {
    /// Sizes the frame for `area`, with pixels `magnification` times as large as the cells can show.
    pub fn fit(&mut self, area: Rect, style: CellStyle, magnification: u16) {
        style.fit(&mut self.frame, area.as_size());
        if magnification > 1 {
            let (aspect, sides) = (self.frame.aspect(), [self.frame.width(), self.frame.height()]);
            let [width, height] = sides.map(|side| side.div_ceil(magnification.into()));
            self.frame.reshape(width, height, aspect * sides[1] as f64 / sides[0].max(1) as f64);
        }
    }

    pub fn render(&mut self, shot: Shot) {
        self.stats = self.renderer.shoot(shot, &mut self.frame);
    }

    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, style: CellStyle, magnification: u16) {
        if magnification == 1 || style.glyphs.is_image() && magnification < 4 {
            return canvas.picture(area, &self.frame, style);
        }
        style.fit(&mut self.enlarged, area.as_size());
        self.enlarged.enlarge(&self.frame, magnification.into());
        canvas.picture(area, &self.enlarged, style);
    }
}

/// The pipeline's settings, with a background that suits the theme and the terminal.
pub(crate) fn settings_for(options: &Options, style: Option<CellStyle>) -> Settings {
    let mut settings = options.settings.clone();
    let colors = style.filter(|style| !style.glyphs.is_image()).map_or(Colors::True, |style| style.colors);
    // A palette has too few shades for a gradient, which would show as stripes.
    settings.background = match (settings.background, options.palette, colors) {
        (flat @ Background::Flat(_), ..) => flat,
        (dark, Palette::Dark, Colors::True) => dark,
        (_, Palette::Dark, Colors::Ansi256) => Background::Flat([18; 3]),
        (_, Palette::Dark, _) => Background::Flat([0; 3]),
        (_, Palette::Light, _) => Background::Flat([255; 3]),
    };
    settings
}
