//! Draws with Mesa's llvmpipe, through the OSMesa library for off-screen OpenGL.
//!
//! The library is loaded at run time, so the benchmark also builds and runs where it is not installed.

#![expect(unsafe_code, reason = "calls into a C library")]

use std::cell::Cell;
use std::ffi::{CString, c_char, c_void};
use std::ptr::null;
use std::sync::LazyLock;

use libloading::Library;
use rastty::glam::{DMat4, DVec3, DVec4};
use rastty::{Camera, Projection};

use crate::scenes::Shape;

type Pointer = *const c_void;

const VERTEX: &str = "#version 300 es
    layout(location = 0) in vec3 position; layout(location = 1) in vec3 normal;
    uniform mat4 view, projection; out vec3 n, p;
    void main() { n = mat3(view) * normal; p = (view * vec4(position, 1)).xyz; gl_Position = projection * vec4(p, 1); }";

pub const PHONG: &str = "in vec3 n, p;
    void main() {
        vec3 unit = normalize(n), light = normalize(vec3(-1, 1, 1));
        float shine = pow(max(dot(unit, normalize(light - normalize(p))), 0.0), 32.0);
        color = vec4(vec3(0.1 + 0.7 * max(dot(unit, light), 0.0) + 0.2 * shine), 1);
    }";

static LIBRARY: LazyLock<Option<Library>> = LazyLock::new(|| {
    let names = ["libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.dylib", "osmesa.dll"];
    // SAFETY: loading OSMesa runs only its own initialisers.
    names.into_iter().find_map(|name| unsafe { Library::new(name) }.ok())
});

/// Calls a function of OSMesa or OpenGL. Each argument is followed by its type in C.
macro_rules! gl {
    ($name:ident($($argument:expr => $type:ty),*) $(-> $result:ty)?) => {{
        let address = address(stringify!($name));
        // SAFETY: the types at each use are those of the library's header, and each pointer is to
        // live memory of the size that is passed with it.
        let function = unsafe { std::mem::transmute::<Pointer, extern "C" fn($($type),*) $(-> $result)?>(address) };
        function($($argument),*)
    }};
}

fn address(name: &str) -> Pointer {
    let library = LIBRARY.as_ref().expect("`Mesa::new` has found it");
    let name = CString::new(name).expect("no NUL");
    // SAFETY: this is the signature in osmesa.h.
    let find = unsafe { library.get::<extern "C" fn(*const c_char) -> Pointer>(b"OSMesaGetProcAddress\0") };
    let address = find.expect("every OSMesa has it")(name.as_ptr());
    assert!(!address.is_null(), "OSMesa lacks {name:?}");
    address
}

/// The current OpenGL context, which holds one mesh and one shader program.
pub struct Mesa {
    context: Pointer,
    size: (usize, usize),
    /// OSMesa draws into this.
    _pixels: Vec<u32>,
    program: u32,
    indices: Cell<i32>,
}

impl Mesa {
    pub fn new(width: usize, height: usize) -> Option<Self> {
        const RGBA: u32 = 0x1908;
        const UNSIGNED_BYTE: u32 = 0x1401;
        const DEPTH_TEST_AND_CULL_FACE: [u32; 2] = [0x0b71, 0x0b44];
        LIBRARY.as_ref()?;
        let mut pixels = vec![0; width * height];
        let context = gl!(OSMesaCreateContextExt(RGBA => u32, 24 => i32, 0 => i32, 0 => i32, null() => Pointer) -> Pointer);
        let is_current = gl!(OSMesaMakeCurrent(context => Pointer, pixels.as_mut_ptr() => *mut u32, UNSIGNED_BYTE => u32, width as i32 => i32, height as i32 => i32) -> u8);
        (is_current != 0).then(|| {
            for feature in DEPTH_TEST_AND_CULL_FACE {
                gl!(glEnable(feature => u32));
            }
            Self {
                context,
                size: (width, height),
                _pixels: pixels,
                program: gl!(glCreateProgram() -> u32),
                indices: Cell::new(0),
            }
        })
    }

    /// Uploads the mesh and compiles the fragment shader. Returns `None` if the shader does not link.
    pub fn load(&self, shape: &Shape, fragment: &str) -> Option<()> {
        const FLOAT: u32 = 0x1406;
        const LINK_STATUS: u32 = 0x8b82;
        const STAGES: [u32; 2] = [0x8b31, 0x8b30];
        const ARRAY_AND_ELEMENT_BUFFER: [u32; 2] = [0x8892, 0x8893];
        let fragment = format!("#version 300 es\nprecision highp float; out vec4 color;\n{fragment}");
        for (stage, text) in STAGES.into_iter().zip([VERTEX, &fragment]) {
            let shader = gl!(glCreateShader(stage => u32) -> u32);
            let text = CString::new(text).ok()?;
            gl!(glShaderSource(shader => u32, 1 => i32, &text.as_ptr() => &*const c_char, null() => Pointer));
            gl!(glCompileShader(shader => u32));
            gl!(glAttachShader(self.program => u32, shader => u32));
        }
        let mut is_linked = 0;
        gl!(glLinkProgram(self.program => u32));
        gl!(glGetProgramiv(self.program => u32, LINK_STATUS => u32, &mut is_linked => &mut i32));
        gl!(glUseProgram(self.program => u32));
        for (location, values) in (0..).zip([&shape.positions, &shape.normals()]) {
            upload(ARRAY_AND_ELEMENT_BUFFER[0], values);
            gl!(glVertexAttribPointer(location => u32, 3 => i32, FLOAT => u32, 0 => u8, 0 => i32, null() => Pointer));
            gl!(glEnableVertexAttribArray(location => u32));
        }
        upload(ARRAY_AND_ELEMENT_BUFFER[1], &shape.indices);
        self.indices.set(shape.indices.len() as i32);
        gl!(glUniform3f(self.location("iResolution") => i32, self.size.0 as f32 => f32, self.size.1 as f32 => f32, 1.0 => f32));
        (is_linked != 0).then_some(())
    }

    fn location(&self, name: &str) -> i32 {
        let name = CString::new(name).expect("no NUL");
        gl!(glGetUniformLocation(self.program => u32, name.as_ptr() => *const c_char) -> i32)
    }

    /// Draws one frame and waits until it is finished. Without a camera, positions are in clip space.
    pub fn draw(&self, camera: Option<&Camera>) {
        const COLOR_AND_DEPTH: u32 = 0x4100;
        const TRIANGLES: u32 = 4;
        const UNSIGNED_INT: u32 = 0x1405;
        let matrices = camera
            .map_or([DMat4::IDENTITY; 2], |camera| matrices(camera, self.size.0 as f64 / self.size.1 as f64));
        for (name, matrix) in ["view", "projection"].into_iter().zip(matrices) {
            gl!(glUniformMatrix4fv(self.location(name) => i32, 1 => i32, 0 => u8, &matrix.as_mat4().to_cols_array() => &[f32; 16]));
        }
        gl!(glClear(COLOR_AND_DEPTH => u32));
        gl!(glDrawElements(TRIANGLES => u32, self.indices.get() => i32, UNSIGNED_INT => u32, null() => Pointer));
        gl!(glFinish());
    }
}

impl Drop for Mesa {
    fn drop(&mut self) {
        gl!(OSMesaDestroyContext(self.context => Pointer));
    }
}

fn upload<T>(target: u32, values: &[T]) {
    const STATIC_DRAW: u32 = 0x88e4;
    let mut buffer = 0;
    gl!(glGenBuffers(1 => i32, &mut buffer => &mut u32));
    gl!(glBindBuffer(target => u32, buffer => u32));
    gl!(glBufferData(target => u32, size_of_val(values) => usize, values.as_ptr().cast() => Pointer, STATIC_DRAW => u32));
}

/// The view matrix and the projection matrix, in OpenGL's conventions.
fn matrices(camera: &Camera, aspect: f64) -> [DMat4; 2] {
    let (back, distance) = (camera.eye - camera.target).normalize_and_length();
    let right = DVec3::Y.cross(back).normalize();
    let to_world = DMat4::from_cols(
        right.extend(0.0),
        back.cross(right).extend(0.0),
        back.extend(0.0),
        camera.eye.extend(1.0),
    );
    let fov = if let Projection::Perspective { fov } = camera.projection { fov } else { 45.0 };
    // The far plane is at infinity.
    let zoom = libm::tan(fov.to_radians() / 2.0).recip();
    let near = distance / 50.0;
    [
        to_world.inverse(),
        DMat4::from_cols(
            DVec4::X * zoom / aspect,
            DVec4::Y * zoom,
            -DVec4::Z - DVec4::W,
            DVec4::Z * -2.0 * near,
        ),
    ]
}
