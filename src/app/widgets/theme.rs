//! The colours of the text around the picture.

use glam::Vec3;
use ratatui::style::{Color, Style};

use crate::cells::Colors;
use crate::options::ThemeName;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Theme {
    pub text: Style,
    /// For borders and for text of less importance.
    pub faint: Style,
    /// For keys and headings.
    pub accent: Style,
    pub warning: Style,
    /// The colours that the terminal can show.
    pub colors: Colors,
    pub is_light: bool,
}

impl Theme {
    pub fn new(colors: Colors, palette: ThemeName) -> Self {
        // The numbers are indices into the terminal's palette.
        let [background, text, faint, accent, warning] = match (colors, palette) {
            (Colors::None, _) => [Color::Reset; 5],
            (Colors::Ansi16, ThemeName::Dark) => [0, 15, 7, 14, 11].map(Color::Indexed),
            (Colors::Ansi16, ThemeName::Light) => [15, 0, 8, 4, 1].map(Color::Indexed),
            (_, ThemeName::Dark) => [234, 254, 248, 117, 221].map(Color::Indexed),
            (_, ThemeName::Light) => [255, 16, 239, 19, 124].map(Color::Indexed),
        };
        let style = |color: Color| Style::new().fg(color).bg(background);
        Self {
            text: style(text),
            faint: style(faint),
            accent: style(accent).bold(),
            warning: style(warning),
            colors,
            is_light: palette == ThemeName::Light,
        }
    }

    /// Black or white, whichever stands out when a line is drawn into the picture.
    pub fn line_color(&self) -> Vec3 {
        if self.is_light { Vec3::ZERO } else { Vec3::ONE }
    }
}
