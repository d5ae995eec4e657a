//! The settings that are a choice between algorithms.

use crate::choice::choice;

choice! {
    /// Which side of the triangles is culled. The front is the side from which the vertices run
    /// counter-clockwise.
    pub enum Cull {
        /// Culls the back faces of closed meshes that are seen from outside, where no hole can result.
        /// It also culls those of glTF materials that are not double-sided, as that format asks.
        #[default]
        Auto = "auto",
        /// Culls all back faces.
        Back = "back",
        /// Culls all front faces.
        Front = "front",
        /// Culls nothing.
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
        /// Their surfaces, with the edges on top.
        Overlay = "overlay",
        /// Their vertices.
        Points = "points",
        /// A line drawing of the silhouettes, creases and open borders. Hidden lines are removed and
        /// tiny features are left out, so it stays legible however dense the mesh is.
        Outline = "outline",
    }
}

impl Draw {
    /// Whether surfaces get a colour. In a line drawing they only serve to hide lines.
    pub(crate) fn shows_surfaces(self) -> bool {
        matches!(self, Self::Fill | Self::Overlay)
    }

    /// Whether the mesh's own edges or vertices are drawn.
    pub(crate) fn shows_mesh(self) -> bool {
        !matches!(self, Self::Fill | Self::Outline)
    }
}

choice! {
    /// The algorithm that draws lines.
    pub enum Lines {
        /// Bresenham's algorithm, which lights the nearest sample at each step.
        Bresenham = "bresenham",
        /// Xiaolin Wu's algorithm, which shares the light between the two nearest samples.
        #[default]
        Wu = "wu",
    }
}

choice! {
    /// The algorithm that clips lines to the view. Both give the same picture.
    pub enum LineClipper {
        /// Narrows the range of the line's parameter, plane by plane.
        #[default]
        LiangBarsky = "liang-barsky",
        /// Moves the ends onto the planes that their outcodes name.
        CohenSutherland = "cohen-sutherland",
    }
}

choice! {
    /// Where lighting is computed.
    pub enum Shade {
        /// Nowhere. The base colour is shown as it is.
        Unlit = "unlit",
        /// Once for each triangle.
        Flat = "flat",
        /// At the vertices. The colours are interpolated between them.
        Gouraud = "gouraud",
        /// At each sample, from the interpolated normal.
        #[default]
        Phong = "phong",
    }
}

choice! {
    /// How edges are smoothed.
    pub enum Antialias {
        /// One sample at the centre of each pixel.
        None = "none",
        /// Supersampling: the mean of 2 × 2 samples.
        #[default]
        Ssaa4 = "ssaa4",
        /// Supersampling: the mean of 4 × 4 samples.
        Ssaa16 = "ssaa16",
        /// Multisampling: 2 × 2 samples of coverage and depth, but one colour for each triangle in a pixel.
        Msaa4 = "msaa4",
        /// One sample for each pixel. Edges are then found and smoothed in the finished picture.
        Fxaa = "fxaa",
        /// Temporal anti-aliasing: one sample in a different place each frame, averaged over the frames.
        Taa = "taa",
    }
}

impl Antialias {
    /// The number of samples along each side of a pixel.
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
    /// What the picture shows: the shaded scene, or one of the debug views.
    pub enum Show {
        /// The shaded scene.
        #[default]
        Color = "color",
        /// The distance from the eye. What is nearer is brighter.
        Depth = "depth",
        /// Normals in view space, with x, y and z as red, green and blue. Unlike [`Show::Normal`], this
        /// does not go through the G-buffer.
        Normals = "normals",
        /// Texture coordinates as red and green, in 8 × 8 squares.
        Uvs = "uvs",
        /// How many triangles were rasterized at each sample: blue for one, then cyan, green and yellow.
        Overdraw = "overdraw",
        /// The mipmap level that is read, in the same colours from level 0.
        Mip = "mip",
        /// The boxes of one level of the BVH, and what is in each.
        Bvh = "bvh",
        /// The clusters, which are the leaves of the BVH, each in a colour of its own.
        Clusters = "clusters",
        /// The G-buffer's positions.
        Position = "g-position",
        /// The G-buffer's normals. This turns on deferred shading, which [`Show::Normals`] does not.
        Normal = "g-normal",
        /// The G-buffer's base colours.
        Diffuse = "g-diffuse",
        /// The G-buffer's specular colours.
        Specular = "g-specular",
    }
}
