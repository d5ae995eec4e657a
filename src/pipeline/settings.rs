//! The switches of the pipeline.

use glam::Vec2;

use super::{Antialias, Cull, DepthFormat, Draw, Filter, LineClipper, Lines, Shade, Show};
use crate::color::{Rgb, luma};
use crate::scene::{Alpha, LightKind, Material, Texels, Wrap};

/// What shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// One colour.
    Flat(Rgb),
    /// From the first colour at the top to the second at the bottom.
    Gradient(Rgb, Rgb),
}

impl Background {
    pub(crate) fn is_light(self) -> bool {
        let (Self::Flat(color) | Self::Gradient(color, _)) = self;
        luma(color) > 160
    }
}

impl Default for Background {
    fn default() -> Self {
        Self::Gradient([0x22, 0x29, 0x38], [0x0d, 0x0f, 0x16])
    }
}

/// A rectangle outside which nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scissor {
    /// Left, top, width and height, in pixels.
    Pixels([u32; 4]),
    /// The middle of the picture, half as wide and half as high.
    Middle,
}

/// How a frame is drawn. Start from the default and change what you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Which side of triangles is left out.
    pub cull: Cull,
    /// Skip boxes outside the view. Changes the work, never the picture.
    pub frustum_cull: bool,
    /// Skip boxes behind what is already drawn. Changes the work, never the picture.
    pub occlusion_cull: bool,
    /// Leave triangles uncut where they only poke out at the sides. Without it, all six planes clip.
    pub guard_band: bool,
    /// Surfaces, edges or corners.
    pub draw: Draw,
    /// How a line picks its samples.
    pub lines: Lines,
    /// How lines are cut to the view.
    pub line_clipper: LineClipper,
    /// The side of a point, in pixels. By default sparse points are larger than dense ones.
    pub point_size: Option<u32>,
    /// Where light is computed.
    pub shade: Shade,
    /// How edges are smoothed.
    pub antialias: Antialias,
    /// How textures are read.
    pub filter: Filter,
    /// What shows where nothing is drawn.
    pub background: Background,
    /// Where the main light stands, in degrees to the right of the camera and above it.
    pub light: Vec2,
    /// What kind of light the main one is.
    pub light_kind: LightKind,
    /// The main light casts shadows.
    pub shadows: bool,
    /// Draw a ground plane under the scene.
    pub ground: bool,
    /// Draw a grid under the scene, and the axes.
    pub grid: bool,
    /// Light a G-buffer, light by light. It applies to [`Shade::Phong`], and gives the same picture.
    pub deferred: bool,
    /// The numbers in the z-buffer.
    pub depth_format: DepthFormat,
    /// Sort the triangles and paint them from back to front, in place of the depth test.
    pub painter: bool,
    /// Where surfaces share a plane, the later material wins by this many safe margins.
    pub polygon_offset: f32,
    /// The distance at which fog hides half of a surface.
    pub fog: Option<f64>,
    /// The most reads of [`Filter::Anisotropic`], from 1 to 16.
    pub anisotropy: u8,
    /// Overrules the materials' wrap modes.
    pub wrap: Option<Wrap>,
    /// Overrules the textures' kinds of texel.
    pub texels: Option<Texels>,
    /// Interpolate attributes linearly across the screen, which is wrong under perspective.
    pub affine: bool,
    /// Overrules what the materials' alpha does. An opaque one then blends at less than half.
    pub alpha: Option<Alpha>,
    /// Nothing is drawn outside it.
    pub scissor: Option<Scissor>,
    /// What the picture is of.
    pub show: Show,
    /// The depth in the tree of the boxes of [`Show::Bvh`].
    pub bvh_level: u8,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cull: Cull::default(),
            frustum_cull: true,
            occlusion_cull: true,
            guard_band: true,
            draw: Draw::default(),
            lines: Lines::default(),
            line_clipper: LineClipper::default(),
            point_size: None,
            shade: Shade::default(),
            antialias: Antialias::default(),
            filter: Filter::default(),
            background: Background::default(),
            light: Vec2::new(-45.0, 35.0),
            light_kind: LightKind::default(),
            shadows: false,
            ground: false,
            grid: false,
            deferred: false,
            depth_format: DepthFormat::default(),
            painter: false,
            polygon_offset: 0.0,
            fog: None,
            anisotropy: 16,
            wrap: None,
            texels: None,
            affine: false,
            alpha: None,
            scissor: None,
            show: Show::default(),
            bvh_level: 3,
        }
    }
}

impl Settings {
    pub(crate) fn is_deferred(&self) -> bool {
        let shows_g_buffer =
            matches!(self.show, Show::Position | Show::Normal | Show::Diffuse | Show::Specular);
        shows_g_buffer || self.deferred && self.shade == Shade::Phong
    }

    /// What multiplies a material's alpha when it is blended.
    pub(crate) fn opacity_of(&self, material: &Material) -> f32 {
        if material.alpha == Alpha::Opaque { 0.4 } else { 1.0 }
    }
}
