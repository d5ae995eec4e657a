//! Measures how crowded the lines of a frame are, so that the viewer can say when a wireframe has
//! become too dense to read.

use glam::IVec2;

use super::renderer::Renderer;

impl Renderer {
    /// The share of the space beside the last frame's lines and points that is itself taken by lines
    /// or points. It is near 0 for a few separate lines, and near 1 where they merge into a solid.
    pub(crate) fn line_density(&self) -> f32 {
        /// How far away "beside" is, in pixels.
        const DISTANCE: i32 = 2;
        let samples = &self.pipeline.lines.samples;
        let Some(view) = self.pipeline.setup.view.as_ref().filter(|_| !samples.is_empty()) else {
            return 0.0;
        };
        let size = view.grid.size().as_ivec2() / view.grid.scale as i32;
        let coverage = |pixel: IVec2| {
            samples[view.grid.index(pixel.clamp(IVec2::ZERO, size - 1) * view.grid.scale as i32)].coverage
        };
        let mut total = 0.0;
        let mut crowded = 0.0;
        for y in 0..size.y {
            for x in 0..size.x {
                let pixel = IVec2::new(x, y);
                let own = coverage(pixel);
                if own > 0.0 {
                    let directions = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
                    let beside: f32 = directions.map(|step| coverage(pixel + step * DISTANCE)).iter().sum();
                    total += own;
                    crowded += own * beside / 4.0;
                }
            }
        }
        if total > 0.0 { crowded / total } else { 0.0 }
    }
}
