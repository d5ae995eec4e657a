//! Render passes, which draw into textures rather than into a frame.

use std::ops::Range;
use std::sync::LazyLock;

use glam::{DAffine3, DVec2, DVec3, IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fragment::FragmentStage;
use super::target::quantize;
use super::{Binding, Shader, Target};
use crate::choice::choice;
use crate::glsl::{DRAW_BUFFERS, ShaderError};
use crate::pipeline::base::{Antialias, Fragment, Settings, Stats};
use crate::pipeline::depth::DepthPlane;
use crate::pipeline::draw::Pipeline;
use crate::pipeline::lines::LineSample;
use crate::pipeline::setup::{FrameInput, Viewport};
use crate::pipeline::shade::opaque::strips;
use crate::pipeline::visibility::VisibilityBuffer;
use crate::scene::{Alpha, Camera, Geometry, Material, Mesh, Scene, Topology};

choice! {
    /// How the colours of a pass are combined with those that its targets already hold.
    pub enum Blend {
        /// The nearest surface replaces them.
        #[default]
        Replace = "replace",
        /// Every surface is added to them, including its alpha.
        Add = "add",
        /// Every surface is laid over them according to its alpha, from back to front.
        Over = "over",
    }
}

/// One draw into some [`Target`]s, for [`Renderer::run`](crate::Renderer::run). The pixels that it
/// does not cover stay as they were.
///
/// ```
/// use rastty::{Blend, Glsl, Pass, Renderer, Shader, Target, Texels};
///
/// let shader = Shader::new(&Glsl::fragment("half.frag", "void main() { gl_FragColor = vec4(0.5); }"))?;
/// let mut pass = Pass::over_screen(&shader);
/// pass.blend = Blend::Add;
/// let mut sum = Target::new(4, 4, Texels::Floats);
/// let mut renderer = Renderer::new();
/// for _ in 0..3 {
///     renderer.run(&pass, &mut [&mut sum])?;
/// }
/// assert_eq!(sum.pixel(0, 0).x, 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pass<'a> {
    /// How its colours are combined with those in the targets.
    pub blend: Blend,
    /// The culling, the draw mode and so on. A pass has no anti-aliasing.
    pub settings: Settings,
    shader: &'a Shader,
    scene_and_camera: Option<(&'a Scene, &'a Camera)>,
}

/// Why a pass could not be run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PassError {
    /// There are no targets, or too many.
    #[error("a pass draws into 1 to {DRAW_BUFFERS} targets, not {0}")]
    Count(usize),
    /// The targets differ in size.
    #[error("target {index} is {}x{}, but target 0 is {}x{}; all targets must have the same size", size.0, size.1, first.0, first.1)]
    Size {
        /// The index of the target that differs.
        index: usize,
        /// Its size.
        size: (usize, usize),
        /// The size of the first target.
        first: (usize, usize),
    },
    /// The shader has no output at the location of this target.
    #[error("the shader has no output at location {0}, so nothing would be drawn into that target")]
    NoOutput(usize),
    /// A loop in the shader ran for so long that it had to be stopped.
    #[error(transparent)]
    Shader(#[from] ShaderError),
}

/// A square whose `position` runs from (−1, −1, 0) to (1, 1, 0), and whose `uv` runs from 0 to 1.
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
    /// Creates a pass that runs the shader once for every pixel.
    pub fn over_screen(shader: &'a Shader) -> Self {
        Self { blend: Blend::Replace, settings: Settings::default(), shader, scene_and_camera: None }
    }

    /// Creates a pass that draws a scene with the shader.
    pub fn of_scene(shader: &'a Shader, scene: &'a Scene, camera: &'a Camera) -> Self {
        Self { scene_and_camera: Some((scene, camera)), ..Self::over_screen(shader) }
    }

    pub(in crate::pipeline) fn check(&self, targets: &[&mut Target]) -> Result<(), PassError> {
        if targets.is_empty() || targets.len() > DRAW_BUFFERS {
            return Err(PassError::Count(targets.len()));
        }
        let program = &self.shader.program;
        let first = targets[0].size();
        for (index, target) in targets.iter().enumerate() {
            if target.size() != first {
                return Err(PassError::Size { index, size: target.size(), first });
            }
            if program.linked.colors[index].is_none() || !program.has_fragment_shader {
                return Err(PassError::NoOutput(index));
            }
        }
        Ok(())
    }

    /// Calls `draw` with the shader and the input that this pass stands for.
    pub(in crate::pipeline) fn with_input<R>(&self, draw: impl FnOnce(&Shader, FrameInput) -> R) -> R {
        static SCREEN: LazyLock<(Scene, Camera)> =
            LazyLock::new(|| (screen_quad(), Camera::looking_at(DVec3::Z, DVec3::ZERO)));
        let (scene, camera) = self.scene_and_camera.unwrap_or_else(|| (&SCREEN.0, &SCREEN.1));
        let shader = Shader { is_on_screen: self.scene_and_camera.is_none(), ..self.shader.clone() };
        let settings = Settings {
            antialias: Antialias::None,
            alpha: Some(if self.blend == Blend::Replace { Alpha::Opaque } else { Alpha::Blend }),
            ground: false,
            grid: false,
            shadows: false,
            show: Default::default(),
            ..self.settings.clone()
        };
        draw(&shader, FrameInput::new(scene, camera, &settings))
    }
}

/// Runs stages 1 to 7 as for a frame, and then shades what is visible once for each target.
pub(in crate::pipeline) fn draw_into_targets(
    pipeline: &mut Pipeline,
    input: FrameInput,
    binding: &Binding,
    blend: Blend,
    targets: &mut [&mut Target],
) -> Stats {
    let mut stats = Stats::default();
    let (width, height) = targets[0].size();
    let viewport = Viewport { width, height, aspect: width as f64 / height as f64, jitter: DVec2::ZERO };
    let input = FrameInput { program: Some(binding), ..input };
    let Some(context) = pipeline.setup.prepare(input, viewport, &mut stats) else { return stats };
    pipeline.visibility.render(context, &mut stats);
    pipeline.lines.render(context, &pipeline.visibility, &mut stats);

    let visibility = &pipeline.visibility;
    let line_samples = &pipeline.lines.samples;
    let stage = FragmentStage { context, binding, triangles: &visibility.triangles };
    let band_rows = context.view.grid.band_rows();
    for (location, target) in targets.iter_mut().enumerate() {
        let (pixels, is_float) = target.pixels_mut();
        // Bands are counted from the top, but a target's rows from the bottom.
        pixels.par_rchunks_mut(width * band_rows).enumerate().with_max_len(1).for_each(|(band, pixels)| {
            let top = band * band_rows;
            let rows = top as i32..(top + pixels.len() / width) as i32;
            let fragments = band_fragments(visibility, line_samples, width, band, rows);
            let mut slots = fragments.iter().map(|fragment| fragment.slot as usize);
            stage.colors(location, &fragments, |color| {
                if let (Some(slot), Some(color)) = (slots.next(), color) {
                    pixels[slot] = blend_into(pixels[slot], color, blend, is_float);
                }
            });
        });
    }
    stats
}

/// What a pixel of a target holds after `color` has been drawn over `below`.
#[inline]
fn blend_into(below: Vec4, color: Vec4, blend: Blend, is_float: bool) -> Vec4 {
    // As on a GPU, a target of bytes clamps the colour before it blends.
    let color = if is_float { color } else { color.clamp(Vec4::ZERO, Vec4::ONE) };
    let blended = match blend {
        Blend::Replace => color,
        Blend::Add => below + color,
        Blend::Over => color.with_w(1.0) * color.w + below * (1.0 - color.w),
    };
    quantize(blended, is_float)
}

/// A band's fragments in the order of drawing: opaque triangles, transparent ones, and then lines.
/// Their slots count from the band's bottom row.
fn band_fragments(
    visibility: &VisibilityBuffer,
    line_samples: &[LineSample],
    width: usize,
    band: usize,
    rows: Range<i32>,
) -> Vec<Fragment> {
    let mut fragments = Vec::with_capacity(rows.len() * width);
    let mut add = |sample: IVec2, fragment: Fragment| {
        let slot = (rows.end - 1 - sample.y) * width as i32 + sample.x;
        fragments.push(Fragment { slot: slot as u32, ..fragment });
    };
    for strip in strips(0..width) {
        for row in rows.clone() {
            for column in strip.clone() {
                let offset = row as usize * width + column;
                let index = visibility.triangle_ids[offset];
                if let Some(triangle) = visibility.triangles.get(index as usize) {
                    let sample = IVec2::new(column as i32, row);
                    add(sample, triangle.fragment(index, sample, visibility.depths[offset]));
                }
            }
        }
    }
    for &index in &visibility.transparent_bins.band(band).triangles {
        let triangle = &visibility.triangles[index as usize];
        let plane = DepthPlane::new(triangle);
        triangle.for_each_span(rows.clone(), |row, columns| {
            for column in columns {
                let sample = IVec2::new(column, row);
                add(sample, triangle.fragment(index, sample, plane.at(sample)));
            }
        });
    }
    let offsets = rows.start as usize * width..rows.end as usize * width;
    for (offset, line) in offsets.clone().zip(line_samples.get(offsets).unwrap_or_default()) {
        if line.coverage > 0.0 {
            let sample = IVec2::new((offset % width) as i32, (offset / width) as i32);
            add(sample, line.fragment(sample));
        }
    }
    fragments
}
