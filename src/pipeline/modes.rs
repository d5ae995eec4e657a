//! The settings that are a choice between algorithms.

use crate::choice::choice;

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
        /// 2 × 2 samples of coverage and depth, with one colour for each pixel and triangle.
        Msaa4 = "msaa4",
        /// One sample, with edges found and smoothed in the finished picture.
        Fxaa = "fxaa",
        /// One sample a frame, in another place each time, averaged over frames.
        Taa = "taa",
    }
}

impl Antialias {
    /// Samples along each side of a pixel.
    pub(crate) fn scale(self) -> usize {
        match self {
            Self::None | Self::Fxaa | Self::Taa => 1,
            Self::Ssaa4 | Self::Msaa4 => 2,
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
        /// Several trilinear reads along a sample's footprint, which keeps slanted surfaces sharp.
        Anisotropic = "aniso",
    }
}

choice! {
    /// What the picture is of.
    pub enum Show {
        /// The shaded scene.
        #[default]
        Color = "color",
        /// Distance: the nearer, the brighter.
        Depth = "depth",
        /// Normals in view space, with x, y and z as red, green and blue.
        Normals = "normals",
        /// Texture coordinates as red and green, in 8 × 8 squares.
        Uvs = "uvs",
        /// How many triangles were filled at each sample: blue for one, then cyan, green, yellow.
        Overdraw = "overdraw",
        /// The mipmap level that is read, in the same colours from level 0.
        Mip = "mip",
        /// The boxes of one level of the BVH, and what is in each.
        Bvh = "bvh",
        /// The leaves of the BVH.
        Clusters = "clusters",
        /// The G-buffer's positions.
        Position = "g-position",
        /// The G-buffer's normals.
        Normal = "g-normal",
        /// The G-buffer's base colours.
        Diffuse = "g-diffuse",
        /// The G-buffer's colours of highlights.
        Specular = "g-specular",
    }
}
