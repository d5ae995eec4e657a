//! The settings that decide how a frame is drawn.

use glam::{Vec2, Vec3};

use super::{Antialias, Cull, DepthFormat, Draw, Filter, LineClipper, Lines, Section, Shade, Show};
use crate::color::{Rgb, luma};
use crate::scene::{Alpha, LightKind, Texels, Wrap};

/// What shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// One colour.
    Flat(Rgb),
    /// A gradient from the first colour at the top to the second at the bottom.
    Gradient(Rgb, Rgb),
}

impl Background {
    /// The colour behind pixel row number `row` of a picture that has `rows` rows.
    pub(crate) fn at(self, row: usize, rows: usize) -> Rgb {
        match self {
            Self::Flat(rgb) => rgb,
            Self::Gradient(top, bottom) => {
                // The two are blended as sRGB, in which equal steps look equal.
                let [top, bottom] = [top, bottom].map(|rgb| Vec3::from(rgb.map(f32::from)));
                let blend = top.lerp(bottom, (row as f32 + 0.5) / rows as f32) + 0.5;
                blend.to_array().map(|channel| channel as u8)
            }
        }
    }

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
    /// Its left side, top, width and height, in pixels.
    Pixels([u32; 4]),
    /// The middle of the picture, half as wide and half as high.
    Middle,
}

/// How a frame is drawn. Start from the default and change what you need.
///
/// ```
/// use rastty::{Background, Draw, Settings};
///
/// let mut settings = Settings::default();
/// settings.draw = Draw::HiddenLine;
/// settings.background = Background::Flat([0, 0, 0]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Which side of the triangles is culled.
    pub cull: Cull,
    /// Whether to skip the parts of a mesh that lie outside the view. It never changes the picture.
    pub frustum_cull: bool,
    /// Whether to skip the parts that lie behind what is already drawn. It never changes the picture.
    pub occlusion_cull: bool,
    /// Whether to leave a triangle unclipped if it only sticks out at the sides of the screen. Without
    /// the guard band, triangles are clipped against all six planes of the frustum.
    pub guard_band: bool,
    /// Whether surfaces, edges or vertices are drawn.
    pub draw: Draw,
    /// The algorithm that draws lines.
    pub lines: Lines,
    /// The algorithm that clips lines to the view.
    pub line_clipper: LineClipper,
    /// The side of a point, in pixels. By default sparse points are larger than dense ones.
    pub point_size: Option<u32>,
    /// Whether lighting is computed for each triangle, each vertex or each sample.
    pub shade: Shade,
    /// How edges are smoothed.
    pub antialias: Antialias,
    /// How textures are filtered.
    pub filter: Filter,
    /// What shows where nothing is drawn.
    pub background: Background,
    /// Where the main light stands, in degrees to the right of the camera and above it.
    pub light: Vec2,
    /// What kind of light the main one is.
    pub light_kind: LightKind,
    /// Whether the main light casts shadows.
    pub shadows: bool,
    /// Whether to draw a ground plane under the scene.
    pub ground: bool,
    /// Whether to draw a grid under the scene, with the coordinate axes.
    pub grid: bool,
    /// Whether to use deferred shading. It applies to [`Shade::Phong`], and gives the same picture.
    pub deferred: bool,
    /// The kind of number that the depth buffer stores.
    pub depth_format: DepthFormat,
    /// Whether to use the painter's algorithm, which draws the triangles from back to front, in place
    /// of the depth test.
    pub painter: bool,
    /// The strength of the polygon offset. At 1 or more, the material that comes later in the scene
    /// wins wherever two surfaces share a plane. At 0 there is no offset.
    pub polygon_offset: f32,
    /// The distance at which fog hides half of a surface.
    pub fog: Option<f64>,
    /// The largest number of reads that [`Filter::Anisotropic`] makes, from 1 to 16.
    pub anisotropy: u8,
    /// A wrap mode that replaces those of the materials.
    pub wrap: Option<Wrap>,
    /// A texel format that replaces those of the textures.
    pub texels: Option<Texels>,
    /// Whether to interpolate attributes linearly across the screen, which is wrong under perspective.
    pub affine: bool,
    /// An alpha mode that replaces those of the materials. If this makes an opaque material blend, it
    /// is drawn with an opacity of 0.4.
    pub alpha: Option<Alpha>,
    /// A rectangle outside which nothing is drawn.
    pub scissor: Option<Scissor>,
    /// Whether the picture shows colours, or a debug view such as depth or normals.
    pub show: Show,
    /// The level of the tree whose boxes [`Show::Bvh`] shows. The root is level 0.
    pub bvh_level: u8,
    /// A plane that cuts the scene open.
    pub(crate) section: Option<Section>,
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
            section: None,
        }
    }
}

impl Settings {
    /// The settings for drawing the shadow map. They keep only what decides the shape of a shadow.
    pub(crate) fn for_shadow_map(&self) -> Self {
        Self {
            cull: Cull::None,
            alpha: self.alpha,
            filter: self.filter,
            section: self.section,
            ..Self::default()
        }
    }

    /// The number of samples along each side of a pixel.
    pub(crate) fn sample_scale(&self) -> usize {
        // Outlines are found among 2 × 2 samples, which places them to a fraction of a pixel.
        if self.draw == Draw::Outline { 2 } else { self.antialias.scale() }
    }

    /// Outlines are drawn after the resolve, so temporal anti-aliasing would only shake them.
    pub(crate) fn uses_taa(&self) -> bool {
        self.antialias == Antialias::Taa && self.draw != Draw::Outline
    }

    pub(crate) fn is_deferred(&self) -> bool {
        let shows_g_buffer =
            matches!(self.show, Show::Position | Show::Normal | Show::Diffuse | Show::Specular);
        shows_g_buffer || self.deferred && self.shade == Shade::Phong
    }
}
