//! Drawing over a finished picture, for the viewer's instruments and the lessons' diagrams.

use glam::{DVec4, IVec2, Vec2, Vec3};

use super::clip::liang_barsky;
use super::wu;
use crate::color::Srgb;
use crate::pipeline::base::Frame;
use crate::pipeline::setup::ClipVolume;

impl Frame {
    /// Blends a linear colour into a pixel with this opacity. A pixel outside the frame is ignored.
    pub(crate) fn blend_pixel(&mut self, at: IVec2, color: Vec3, opacity: f32) {
        let width = self.width();
        if (at.x as usize) < width && (at.y as usize) < self.height() {
            let srgb = Srgb::tables();
            let pixel = &mut self.pixels[at.y as usize * width + at.x as usize];
            *pixel = srgb.encode_rgba(srgb.decode_rgba(*pixel).lerp(color.extend(1.0), opacity));
        }
    }

    /// Draws an anti-aliased line between two positions, which are given in pixels.
    pub(crate) fn draw_line(&mut self, from: Vec2, to: Vec2, color: Vec3) {
        let size = Vec2::new(self.width() as f32, self.height() as f32);
        let volume = ClipVolume { sides: size, near_z: -1.0, far_z: 1.0 };
        let [a, b] = [from, to].map(|point| DVec4::new(point.x.into(), point.y.into(), 0.0, 1.0));
        let Some([enter, leave]) = liang_barsky(a, b, &volume, |_| {}) else { return };
        for pair in wu::line(from.lerp(to, enter as f32), from.lerp(to, leave as f32)) {
            self.blend_pixel(pair.at[0], color, pair.weights[0]);
            self.blend_pixel(pair.at[1], color, pair.weights[1]);
        }
    }
}
