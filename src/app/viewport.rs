//! One picture on the screen.

use ratatui::layout::Rect;

use super::effect::Effect;
use crate::cells::{CellStyle, Colors};
use crate::options::{Options, Palette};
use crate::pipeline::observer::Observer;
use crate::pipeline::{Background, Frame, Renderer, Settings, Shot, Stats};
use crate::scene::{Camera, Scene};
use crate::terminal::Canvas;

/// A picture's area and style, and how many times too large its pixels are shown.
pub(super) type Layout = (Rect, CellStyle, u16);

#[derive(Default)]
pub(super) struct Viewport {
    renderer: Renderer,
    pub effect: Effect,
    pub frame: Frame,
    pub stats: Stats,
    /// What the last frame was of. TAA goes on refining it while that stays the same.
    pub last_shot: Option<(Camera, Options)>,
    pub is_refining: bool,
    magnification: u16,
    /// The frame with each pixel repeated, to fill the cells.
    enlarged: Frame,
}

impl Viewport {
    pub fn fit(&mut self, (area, style, magnification): Layout) {
        style.fit(&mut self.frame, area.as_size());
        self.magnification = magnification;
        if magnification > 1 {
            let (aspect, sides) = (self.frame.aspect(), [self.frame.width(), self.frame.height()]);
            let [width, height] = sides.map(|side| side.div_ceil(magnification.into()));
            self.frame.reshape(width, height, aspect * sides[1] as f64 / sides[0].max(1) as f64);
        }
    }

    pub fn shoot(
        &mut self,
        (scene, is_screen): (&Scene, bool),
        camera: &Camera,
        options: &Options,
        layout: Layout,
        observer: Option<&Observer>,
    ) {
        self.fit(layout);
        let settings = settings_for(options, Some(layout.1));
        let has_changed = self.last_shot.replace((*camera, options.clone())) != self.last_shot;
        let shot = Shot { has_changed, observer, ..Shot::new(scene, camera, &settings) };
        self.stats = self.effect.draw(
            &mut self.renderer,
            (shot, is_screen),
            options,
            &mut self.frame,
            Renderer::shoot,
        );
        self.is_refining =
            !self.renderer.is_settled(&settings) && observer.is_none() && self.effect.error.is_none();
    }

    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, style: CellStyle) {
        if self.magnification == 1 || style.glyphs.is_image() && self.magnification < 4 || area.is_empty() {
            return canvas.picture(area, &self.frame, style);
        }
        style.fit(&mut self.enlarged, area.as_size());
        self.enlarged.enlarge(&self.frame, self.magnification.into());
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
