//! The switches of the pipeline.

use glam::Vec2;

use crate::choice::choice;
use crate::color::Rgb;

choice! {
    /// Which side of triangles is left out. Counter-clockwise is the front.
    pub enum Cull {
        /// The backs of closed meshes that are seen from outside, so that no hole can result.
        #[default]
        Auto = "auto",
        /// All backs.
        Back = "back",
        /// All fronts.
        Front = "front",
        /// Neither.
        None = "none",
    }
}

choice! {
    /// What is drawn of a mesh's polygons.
    pub enum Draw {
        /// Their surfaces.
        #[default]
        Fill = "fill",
        /// All their edges.
        Wire = "wire",
        /// The edges that no surface hides.
        HiddenLine = "hidden-line",
        /// Surfaces with edges on top.
        Overlay = "overlay",
        /// Their corners.
        Points = "points",
    }
}

choice! {
    /// How a line picks its samples.
    pub enum Lines {
        /// Bresenham's algorithm: the nearest sample at each step.
        Bresenham = "bresenham",
        /// Xiaolin Wu's: the two nearest, weighted by distance.
        #[default]
        Wu = "wu",
    }
}

choice! {
    /// How lines are cut to the view. Both ways give the same picture.
    pub enum LineClipper {
        /// Narrows the range of the line's parameter, plane by plane.
        #[default]
        LiangBarsky = "liang-barsky",
        /// Moves the ends onto the planes that their outcodes name.
        CohenSutherland = "cohen-sutherland",
    }
}

choice! {
    /// Where light is computed.
    pub enum Shade {
        /// Nowhere: the base colour is shown as it is.
        Unlit = "unlit",
        /// Once for each triangle.
        Flat = "flat",
        /// At the corners, and blended between them.
        Gouraud = "gouraud",
        /// At each sample, by the Blinn-Phong model.
        #[default]
        Phong = "phong",
    }
}

choice! {
    /// How edges are smoothed.
    pub enum Antialias {
        /// One sample at the centre of each pixel.
        None = "none",
        /// The mean of 2 × 2 samples.
        #[default]
        Ssaa4 = "ssaa4",
        /// The mean of 4 × 4 samples.
        Ssaa16 = "ssaa16",
    }
}

impl Antialias {
    /// Samples along each side of a pixel.
    pub(crate) fn scale(self) -> usize {
        match self {
            Self::None => 1,
            Self::Ssaa4 => 2,
            Self::Ssaa16 => 4,
        }
    }
}

choice! {
    /// How a texture is read between its texels.
    pub enum Filter {
        /// The nearest texel.
        Nearest = "nearest",
        /// A blend of the four nearest.
        Bilinear = "bilinear",
        /// A blend of the two mipmap levels whose texels are closest to a sample in size.
        #[default]
        Trilinear = "trilinear",
    }
}

/// What shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// One colour.
    Flat(Rgb),
    /// From the first colour at the top to the second at the bottom.
    Gradient(Rgb, Rgb),
}

impl Default for Background {
    fn default() -> Self {
        Self::Gradient([0x22, 0x29, 0x38], [0x0d, 0x0f, 0x16])
    }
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
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cull: Cull::default(),
            frustum_cull: true,
            occlusion_cull: true,
            draw: Draw::default(),
            lines: Lines::default(),
            line_clipper: LineClipper::default(),
            point_size: None,
            shade: Shade::default(),
            antialias: Antialias::default(),
            filter: Filter::default(),
            background: Background::default(),
            light: Vec2::new(-45.0, 35.0),
        }
    }
}
