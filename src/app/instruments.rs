//! Instruments that show what the pipeline does with any model.
//!
//! | Instrument | Flag | What it shows |
//! |---|---|---|
//! | [`inspector`] | `--inspect` | Every fragment that reached one pixel |
//! | [`stepper`] | `--step` | A frame that is stopped part of the way through |
//! | [`cull_view`] | `--observe` | What was culled, as seen by a second camera |
//! | [`split`] | `--versus` | Two sets of options side by side |
//! | [`ruler`] | | The distance between two points of the ordinary picture |
//!
//! They all watch the real pipeline. One instrument at a time takes the place of the ordinary picture.

mod cull_view;
pub(crate) mod inspector;
pub(crate) mod ruler;
pub(crate) mod split;
mod stepper;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::viewport::{MAIN, RenderContext};
use super::widgets::{Theme, split_off_caption, swatch};
use crate::options::Options;
use crate::pipeline::Show;
use crate::pipeline::shade::debug_views::HEAT;
use crate::terminal::Canvas;
use cull_view::CullView;
use inspector::Inspector;
use ruler::Ruler;
use split::SplitScreen;
use stepper::FillOrder;

/// What the instruments remember between frames. The options say which of them is on.
#[derive(Default)]
pub(crate) struct Instruments {
    pub inspector: Inspector,
    /// The order of the fragments in the stepper's last frame.
    pub fill_order: FillOrder,
    pub cull_view: Option<CullView>,
    pub split: Option<SplitScreen>,
    pub ruler: Option<Ruler>,
    /// How often Enter has been pressed. An instrument uses it to choose among its entries.
    pub selection: usize,
    /// The steps that playback owes. It keeps the fraction of a step from one frame to the next.
    pub steps_due: f64,
}

impl Instruments {
    /// Starts and stops instruments as the options ask.
    pub fn sync_with(&mut self, options: &Options) {
        match &options.versus {
            Some(flags) if self.split.is_none() => self.split = SplitScreen::new(options, flags),
            Some(_) => {}
            None => self.split = None,
        }
        if options.observe.is_none() {
            self.cull_view = None;
        }
    }
}

/// Draws the instrument that is on, or else the ordinary picture, in `area`. A panel may be placed
/// anywhere in `panel_area`.
pub(crate) fn draw(
    instruments: &mut Instruments,
    context: &mut RenderContext,
    canvas: &mut Canvas,
    area: Rect,
    panel_area: Rect,
    theme: Theme,
) {
    let options = context.options;
    let selection = instruments.selection;
    if options.inspect.is_some() {
        instruments.inspector.draw(context, selection, canvas, area, panel_area, theme);
    } else if let Some(position) = options.step {
        instruments.fill_order = stepper::draw(context, position, canvas, area, theme);
    } else if options.observe.is_some() {
        let previous = instruments.cull_view.take();
        instruments.cull_view = cull_view::draw(previous, context, selection, canvas, area, theme);
    } else if let Some(split) = &instruments.split {
        split.draw(context, canvas, area, theme);
    } else {
        let legend = legend(options.settings.show, theme);
        let (picture, caption) = split_off_caption(area, legend.is_some().into());
        context.render(MAIN, options, picture, None);
        if let Some(ruler) = &instruments.ruler {
            ruler.draw_line(context, theme);
        }
        context.present(MAIN, canvas, picture);
        if let Some(ruler) = &instruments.ruler {
            ruler.draw_labels(context, canvas, picture, theme);
        }
        canvas.draw_text(caption, legend);
    }
}

/// The legend for a debug view whose colours stand for numbers.
fn legend(show: Show, theme: Theme) -> Option<Line<'static>> {
    let (title, first_number) = match show {
        Show::Overdraw => ("triangles filled", 1),
        Show::Mip => ("mipmap level", 0),
        _ => return None,
    };
    let mut line = Line::from(format!(" {title}"));
    for (color, number) in HEAT.into_iter().zip(first_number..) {
        line.push_span(format!("  {number} "));
        line.push_span(swatch(color, theme));
    }
    Some(line.style(theme.text))
}
