//! Passes: the pipeline, ending in textures and not in a frame.

use std::sync::LazyLock;

use glam::{DAffine3, DVec3, IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fragments::Stage;
use super::target::stored;
use super::{Shader, Target};
use crate::choice::choice;
use crate::glsl::{DRAW_BUFFERS, ShaderError};
use crate::pipeline::depth::{DepthPlane, NO_TRIANGLE};
use crate::pipeline::interpolate::Fragment;
use crate::pipeline::paint::opaque::strips;
use crate::pipeline::stroke_layer::Mark;
use crate::pipeline::visibility::Visibility;
use crate::pipeline::{Antialias, Settings, Shot};
use crate::scene::{Alpha, Camera, Geometry, Material, Mesh, Scene, Topology};

choice! {
    /// How a pass's colours meet those that its targets hold.
    pub enum Blend {
        /// The nearest surface replaces them.
        #[default]
        Replace = "replace",
        /// Every surface is added, alpha too.
        Add = "add",
        /// Every surface is laid over them by its alpha, from back to front.
        Over = "over",
    }
}

/// One draw into some [`Target`]s, for [`Renderer::run`](crate::Renderer::run). What it does not
/// cover stays as it was.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pass<'a> {
    /// How colours are stored.
    pub blend: Blend,
    /// Culling, draw mode and the like. A pass has no anti-aliasing.
    pub settings: Settings,
    shader: &'a Shader,
    subject: Option<(&'a Scene, &'a Camera)>,
}

/// Why a pass could not be run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PassError {
    /// There are no targets, or too many.
    #[error("a pass draws into 1 to {DRAW_BUFFERS} targets, not {0}")]
    Count(usize),
    /// The targets differ in size.
    #[error("target {index} is {}x{}, but target 0 is {}x{}; all must have one size", size.0, size.1, first.0, first.1)]
    Size {
        /// The one that differs.
        index: usize,
        /// Its size.
        size: (usize, usize),
        /// The size of the first.
        first: (usize, usize),
    },
    /// The shader has no output at the location of this target.
    #[error("the shader has no output at location {0}, so nothing would be drawn into that target")]
    NoOutput(usize),
    /// A loop had to be stopped.
    #[error(transparent)]
    Shader(#[from] ShaderError),
}

/// `position` from (−1, −1, 0) to (1, 1, 0), and `uv` from 0 to 1.
pub(crate) fn screen_quad() -> Scene {
    let uvs = vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let positions = uvs.iter().map(|uv| (uv * 2.0 - 1.0).extend(0.0)).collect();
    let quad = Geometry::new(Topology::Triangles, positions, vec![0, 1, 2, 0, 2, 3]);
    let mut scene = Scene::default();
    scene.add(
        Mesh::new(quad.with_uvs(uvs).with_normals(vec![Vec3::Z; 4])),
        DAffine3::IDENTITY,
        Material::default(),
    );
    scene
}

impl<'a> Pass<'a> {
    /// Runs the shader once for every pixel.
    pub fn over_screen(shader: &'a Shader) -> Self {
        Self { blend: Blend::Replace, settings: Settings::default(), shader, subject: None }
    }

    /// Draws a scene with the shader.
    pub fn of_scene(shader: &'a Shader, scene: &'a Scene, camera: &'a Camera) -> Self {
        Self { subject: Some((scene, camera)), ..Self::over_screen(shader) }
    }

    pub(in crate::pipeline) fn check(&self, targets: &[&mut Target]) -> Result<(), PassError> {
        let first = targets
            .first()
            .filter(|_| targets.len() <= DRAW_BUFFERS)
            .ok_or(PassError::Count(targets.len()))?
            .size();
        for (index, size) in targets.iter().map(|target| target.size()).enumerate() {
            if size != first {
                return Err(PassError::Size { index, size, first });
            } else if self.shader.program.linked.colors[index].is_none()
                || !self.shader.program.has_fragment_shader
            {
                return Err(PassError::NoOutput(index));
            }
        }
        Ok(())
    }

    pub(in crate::pipeline) fn with_shot<R>(&self, draw: impl FnOnce(Shot) -> R) -> R {
        static SCREEN: LazyLock<(Scene, Camera)> =
            LazyLock::new(|| (screen_quad(), Camera::looking_at(DVec3::Z, DVec3::ZERO)));
        let (scene, camera) = self.subject.unwrap_or_else(|| (&SCREEN.0, &SCREEN.1));
        let shader = Shader { is_on_screen: self.subject.is_none(), ..self.shader.clone() };
        let settings = Settings {
            antialias: Antialias::None,
            alpha: Some(if self.blend == Blend::Replace { Alpha::Opaque } else { Alpha::Blend }),
            ground: false,
            grid: false,
            shadows: false,
            show: Default::default(),
            ..self.settings.clone()
        };
        draw(Shot { shader: Some(&shader), ..Shot::new(scene, camera, &settings) })
    }
}

/// Shades what is visible, once for each target.
pub(crate) fn draw_into(
    targets: &mut [&mut Target],
    blend: Blend,
    stage: Stage,
    surfaces: &Visibility,
    marks: &[Mark],
) {
    let grid = stage.context.view.grid;
    for (location, target) in targets.iter_mut().enumerate() {
        let (pixels, is_float) = target.pixels_mut();
        // Bands are counted from the top, and a target's rows from the bottom.
        pixels.par_rchunks_mut(grid.width * grid.band_rows()).enumerate().with_max_len(1).for_each(
            |(band, pixels)| {
                let (top, rows) = (band * grid.band_rows(), pixels.len() / grid.width);
                let fragments = fragments_in(stage, surfaces, marks, band, top as i32..(top + rows) as i32);
                let mut slots = fragments.iter().map(|fragment| fragment.slot as usize);
                stage.colors(location, &fragments, |color| {
                    let (Some(slot), Some(color)) = (slots.next(), color) else { return };
                    // Like a GPU, a target of bytes clamps before it blends.
                    let (color, below) =
                        (if is_float { color } else { color.clamp(Vec4::ZERO, Vec4::ONE) }, pixels[slot]);
                    let blended = match blend {
                        Blend::Replace => color,
                        Blend::Add => below + color,
                        Blend::Over => color.with_w(1.0) * color.w + below * (1.0 - color.w),
                    };
                    pixels[slot] = stored(blended, is_float);
                });
            },
        );
    }
}

/// A band's fragments in the order of drawing. Their slots count from its bottom row.
fn fragments_in(
    stage: Stage,
    surfaces: &Visibility,
    marks: &[Mark],
    band: usize,
    rows: std::ops::Range<i32>,
) -> Vec<Fragment> {
    let (width, mut fragments) = (stage.context.view.grid.width as i32, Vec::new());
    fragments.reserve(rows.len() * width as usize);
    let mut add = |at: IVec2, fragment: Fragment| {
        fragments.push(Fragment { slot: ((rows.end - 1 - at.y) * width + at.x) as u32, ..fragment })
    };
    let of_triangle = |at: IVec2, index: u32, depth: f32| {
        Fragment::of(&surfaces.triangles[index as usize], index, Fragment::center(at.x, at.y), depth)
    };
    for strip in strips(0..width as usize) {
        for row in rows.clone() {
            for column in strip.clone() {
                let (at, sample) = (IVec2::new(column as i32, row), (row * width) as usize + column);
                if surfaces.nearest[sample] != NO_TRIANGLE {
                    add(at, of_triangle(at, surfaces.nearest[sample], surfaces.depths[sample]));
                }
            }
        }
    }
    for &index in &surfaces.blended_bins.band(band).triangles {
        let triangle = &surfaces.triangles[index as usize];
        let plane = DepthPlane::new(triangle);
        triangle.for_each_span(rows.clone(), |row, columns| {
            columns
                .map(|column| IVec2::new(column, row))
                .for_each(|at| add(at, of_triangle(at, index, plane.at(at.x, at.y))));
        });
    }
    let marks = (rows.start * width..rows.end * width)
        .map_while(|sample| Some((sample, marks.get(sample as usize)?)));
    for (sample, mark) in marks.filter(|(_, mark)| mark.coverage > 0.0) {
        let at = IVec2::new(sample % width, sample / width);
        add(at, mark.fragment(at));
    }
    fragments
}
