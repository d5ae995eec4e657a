//! Frames that are rendered to answer a question and are never shown, such as whether a setting changes
//! the picture, or what lies under the mouse.

use std::time::Duration;

use glam::{DVec3, IVec2, Vec2};
use ratatui::layout::Position;

use super::Viewer;
use crate::app::viewport::{MAIN, RenderRequest, ViewportGeometry};
use crate::cells::{CellStyle, Glyphs};
use crate::options::Options;
use crate::pipeline::base::SampleRect;
use crate::pipeline::setup::View;
use crate::pipeline::setup::observer::{FragmentRecord, Observer};
use crate::pipeline::{Antialias, Draw, Frame};

/// A click finds what lies within this many pixels of the middle of its cell.
const PICK_RADIUS: f32 = 3.0;

impl Viewer {
    /// Whether a few extra frames can be rendered without a noticeable delay.
    pub(super) fn is_quick_to_render(&self) -> bool {
        self.time_override.unwrap_or(self.viewports[MAIN].stats.total_time()) < Duration::from_millis(80)
    }

    /// Renders the model with these options, in the size that it has with half blocks.
    pub(super) fn render_offscreen(&mut self, options: &Options, observer: Option<&Observer>) -> &Frame {
        self.loaded.pose(options);
        let request = RenderRequest {
            scene: &self.loaded.model.scene,
            is_screen_quad: self.loaded.is_screen_quad(options),
            camera: &self.orbit.camera(),
            options,
            observer,
        };
        let style = CellStyle { glyphs: Glyphs::Half, ..self.style() };
        let geometry = ViewportGeometry { area: self.picture_area(), style, magnification: 1 };
        self.offscreen.invalidate();
        self.offscreen.render(request, geometry);
        &self.offscreen.frame
    }

    /// The point of the model that is shown in a cell. With `snaps`, a vertex nearby is preferred, since
    /// a cell is too coarse to hit a corner exactly.
    pub fn pick(&mut self, cell: Position, snaps: bool) -> Option<DVec3> {
        let area = self.picture_area();
        if !area.contains(cell) || self.options.has_instrument() {
            return None;
        }
        // A wireframe is picked like a solid, and the ground and the grid are not part of the model.
        let mut options = self.options.clone();
        options.settings.draw = Draw::Fill;
        options.settings.antialias = Antialias::Ssaa16;
        options.settings.ground = false;
        options.settings.grid = false;
        let scale = Antialias::Ssaa16.scale() as f32;
        let center =
            Vec2::new(f32::from(cell.x - area.x) + 0.5, 2.0 * f32::from(cell.y - area.y) + 1.0) * scale;
        let radius = PICK_RADIUS * scale;
        let size = IVec2::new(area.width.into(), 2 * i32::from(area.height)) * scale as i32;
        let whole = SampleRect { left: 0, top: 0, right: size.x as u16, bottom: size.y as u16 };
        let observer = Observer::new(
            None,
            SampleRect::between((center - radius).as_ivec2(), (center + radius).as_ivec2(), whole),
        );
        self.render_offscreen(&options, Some(&observer));

        let record = observer.into_observations();
        let view = record.view.as_ref()?;
        let shown: Vec<&FragmentRecord> =
            record.fragments.iter().filter(|fragment| fragment.is_shown).collect();
        let off_center = |point: &DVec3| view.to_screen(*point).distance(center);
        let nearest =
            |points: Vec<DVec3>| points.into_iter().min_by(|a, b| off_center(a).total_cmp(&off_center(b)));
        let vertices =
            shown.iter().flat_map(|fragment| fragment.vertices.map(|vertex| vertex.view.as_dvec3()));
        let vertices =
            vertices.filter(|vertex| snaps && off_center(vertex) <= radius && self.is_drawn(*vertex, view));
        let point = nearest(vertices.collect())
            .or_else(|| nearest(shown.iter().map(|fragment| position(fragment)).collect()))?;
        Some(view.world_to_view.inverse().transform_point3(point))
    }

    /// Whether a point of view space is in front of the eye and has not been cut away.
    fn is_drawn(&self, point: DVec3, view: &View) -> bool {
        let bounds = self.loaded.model.scene.loose_bounds();
        let in_world = view.world_to_view.inverse().transform_point3(point).extend(1.0);
        // The cut face's own vertices lie in the plane, give or take the rounding.
        let tolerance = bounds.size().max_element() * 1e-4;
        let is_cut_away = self
            .options
            .settings
            .section
            .is_some_and(|section| section.plane(bounds).dot(in_world) < -tolerance);
        -point.z >= view.near && !is_cut_away
    }
}

/// Where a fragment lies, in view space.
fn position(record: &FragmentRecord) -> DVec3 {
    let weights = record.fragment.barycentric.to_array();
    record.vertices.iter().zip(weights).map(|(vertex, weight)| (vertex.view * weight).as_dvec3()).sum()
}
