//! The minimum limits that WebGL 1 and WebGL 2 guarantee on every device.

use crate::choice::choice;

choice! {
    /// A device that offers only the minimum that its specification guarantees.
    pub enum Profile {
        /// WebGL 1, which is based on OpenGL ES 2.0.
        #[default]
        WebGl1 = "webgl1",
        /// WebGL 2, which is based on OpenGL ES 3.0.
        WebGl2 = "webgl2",
    }
}

/// The minimum values in the state tables of OpenGL ES 2.0 and 3.0. In a pair, the first number applies
/// to the vertex shader and the second to the fragment shader.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `rastty check` reads most of them"))]
pub(crate) struct Limits {
    pub attributes: usize,
    pub uniform_vectors: [usize; 2],
    pub varying_vectors: usize,
    pub texture_units: [usize; 2],
    pub combined_texture_units: usize,
    /// WebGL 1 has more than one only if `GL_EXT_draw_buffers` is enabled.
    pub draw_buffers: usize,
    pub texture_size: usize,
}

impl Profile {
    pub(crate) fn limits(self) -> Limits {
        match self {
            Self::WebGl1 => Limits {
                attributes: 8,
                uniform_vectors: [128, 16],
                varying_vectors: 8,
                texture_units: [0, 8],
                combined_texture_units: 8,
                draw_buffers: 4,
                texture_size: 64,
            },
            Self::WebGl2 => Limits {
                attributes: 16,
                uniform_vectors: [256, 224],
                varying_vectors: 15,
                texture_units: [16, 16],
                combined_texture_units: 32,
                draw_buffers: 4,
                texture_size: 2048,
            },
        }
    }
}
