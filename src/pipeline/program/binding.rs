//! A GLSL shader together with everything that it reads during one frame.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use glam::{DMat3, DMat4, DVec4, Vec4};

use super::fragment::FragmentStage;
use super::inputs::{Attribute, BuiltinUniform, sized_sampler, to_bits};
use super::target::wrap_function;
use super::{Shader, Target, vertex};
use crate::glsl::run::sampler::Sampler;
use crate::glsl::run::{Interpreter, Kernel, RunContext};
use crate::glsl::types::{SamplerShape, Type};
use crate::glsl::{Diagnostic, InterfaceVariable, LinkedProgram, Profile, ShaderError};
use crate::pipeline::base::{Filter, Fragment, PrimitiveId, ScreenTriangle, Settings};
use crate::pipeline::setup::{
    ClipVertex, Context, FragmentReport, FrameInput, ProgramFlags, UserProgram, View,
};
use crate::scene::{Material, Texture};

/// A run of 64 invocations that takes longer than this is stopped.
const TIME_LIMIT: Duration = Duration::from_millis(1500);
/// The value of a sampler uniform that has no texture.
const NO_SAMPLER: u32 = u32::MAX;

pub(crate) struct Binding<'a> {
    pub(super) shader: &'a Shader,
    pub(super) linked: &'a LinkedProgram,
    pub(super) flags: ProgramFlags,
    /// One for each scalar input of the vertex shader.
    pub(super) attributes: Vec<AttributeComponent<'a>>,
    /// The samplers and the user's values, as the bits of each scalar.
    user_uniforms: Vec<u32>,
    /// The built-in uniforms that are the same for the whole frame, and those that follow the instance.
    per_frame: Vec<(&'a InterfaceVariable, BuiltinUniform)>,
    per_instance: Vec<(&'a InterfaceVariable, BuiltinUniform)>,
    /// The samplers that follow the material: the uniform's offset, and its value for each material.
    per_material: Vec<(usize, Vec<u32>)>,
    /// `user_uniforms` with `per_frame` added, once the frame's view is known.
    frame_uniforms: OnceLock<Vec<u32>>,
    samplers: Vec<Sampler>,
    /// A number that no other binding has. It tells a thread whether its registers are up to date.
    serial: u64,
    fault: OnceLock<Diagnostic>,
}

/// Where one scalar input of the vertex shader comes from.
#[derive(Clone, Copy)]
pub(super) struct AttributeComponent<'a> {
    pub attribute: Option<Attribute>,
    pub component: usize,
    pub ty: &'a Type,
}

/// The kinds of kernel. A thread has an interpreter for each, so that they can alternate without being
/// loaded again.
#[derive(Clone, Copy)]
pub(super) enum KernelKind {
    Position,
    Varyings,
    Depth,
    Color,
}

/// What decides the uniforms of a primitive. Primitives that agree in it would be one draw call on a
/// GPU, and here they can share a run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct DrawCall {
    instance: u32,
    material: usize,
}

/// An interpreter, and what it is prepared for: a binding's serial number, a kernel's address and a draw call.
#[derive(Default)]
struct CachedInterpreter {
    interpreter: Interpreter,
    prepared_for: Option<(u64, usize, DrawCall)>,
}

thread_local! {
    static INTERPRETERS: [RefCell<CachedInterpreter>; 4] = Default::default();
}

impl<'a> Binding<'a> {
    pub fn new(shader: &'a Shader, input: FrameInput, cache: &mut TextureCache) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let program = &*shader.program;
        let linked = &program.linked;
        let components = |port: &'a InterfaceVariable| {
            let attribute = Attribute::of(port, &linked.attributes).filter(|_| !port.ty.is_matrix());
            (0..port.ty.size()).map(move |component| AttributeComponent {
                attribute,
                component,
                ty: &port.ty,
            })
        };
        let mut binding = Self {
            shader,
            linked,
            flags: ProgramFlags {
                moves_vertices: program.has_vertex_shader,
                is_in_clip_space: shader.is_on_screen,
                ignores_bounds: program.has_vertex_shader || shader.is_on_screen || linked.writes_depth,
                needs_late_depth_test: linked.test.is_some(),
                writes_depth: linked.writes_depth,
                computes_colors: program.has_fragment_shader,
                is_encoded: program.has_fragment_shader,
            },
            attributes: linked.attributes.iter().flat_map(components).collect(),
            user_uniforms: vec![0; linked.uniforms.last().map_or(0, |port| port.offset + port.ty.size())],
            per_frame: Vec::new(),
            per_instance: Vec::new(),
            per_material: Vec::new(),
            frame_uniforms: OnceLock::new(),
            samplers: Vec::new(),
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            fault: OnceLock::new(),
        };
        cache.drop_unused();
        for (index, port) in linked.uniforms.iter().enumerate().filter(|(_, port)| port.is_used) {
            if let Type::Sampler(ty) = port.ty {
                binding.bind_sampler(index, port, ty.shape, input, cache);
            } else if let Some(numbers) = shader.values.get(&index) {
                store(&mut binding.user_uniforms, port, numbers);
            } else if let Some(builtin) = BuiltinUniform::of(port) {
                let list = if builtin.varies_by_instance() {
                    &mut binding.per_instance
                } else {
                    &mut binding.per_frame
                };
                list.push((port, builtin));
            }
        }
        binding
    }

    /// Gives a sampler the texture that the user has bound to it, or else each material's own.
    fn bind_sampler(
        &mut self,
        index: usize,
        port: &InterfaceVariable,
        shape: SamplerShape,
        input: FrameInput,
        cache: &mut TextureCache,
    ) {
        let shader = self.shader;
        let mut values = Vec::new();
        match shader.textures.get(&index) {
            Some(sampler) => values.push(self.add_sampler(sampler.clone())),
            None => {
                for material in &input.scene.materials {
                    let sampler = cache.sampler(material, shape, shader.profile, input.settings);
                    values.push(sampler.map_or(NO_SAMPLER, |sampler| self.add_sampler(sampler)));
                }
            }
        }
        self.user_uniforms[port.offset] = values.first().copied().unwrap_or(NO_SAMPLER);
        if values.len() > 1 {
            self.per_material.push((port.offset, values));
        }
    }

    fn add_sampler(&mut self, sampler: Sampler) -> u32 {
        self.samplers.push(sampler);
        self.samplers.len() as u32 - 1
    }

    /// The numbers of a built-in uniform, for an instance with the model matrix `model`.
    fn builtin_value(
        &self,
        builtin: BuiltinUniform,
        port: &InterfaceVariable,
        view: &View,
        model: DMat4,
    ) -> Vec<f64> {
        let shader = self.shader;
        let size = view.grid.size().as_dvec2();
        let [to_view, projection] = if shader.is_on_screen {
            [DMat4::IDENTITY; 2]
        } else {
            [view.world_to_view.into(), view.gl_clip_to_clip().inverse() * view.projection]
        };
        let matrix = |matrix: DMat4| matrix.to_cols_array().to_vec();
        let normal_matrix = |for_points: DMat4| {
            let for_normals = DMat3::from_mat4(for_points).inverse().transpose();
            if port.ty.size() == 9 {
                for_normals.to_cols_array().to_vec()
            } else {
                matrix(DMat4::from_mat3(for_normals))
            }
        };
        match builtin {
            BuiltinUniform::Model => matrix(model),
            BuiltinUniform::View => matrix(to_view),
            BuiltinUniform::ModelView => matrix(to_view * model),
            BuiltinUniform::Projection => matrix(projection),
            BuiltinUniform::ModelViewProjection => matrix(projection * to_view * model),
            BuiltinUniform::ViewProjection => matrix(projection * to_view),
            BuiltinUniform::Normal => normal_matrix(to_view * model),
            BuiltinUniform::WorldNormal => normal_matrix(model),
            BuiltinUniform::Eye => to_view.inverse().w_axis.to_array().to_vec(),
            BuiltinUniform::IsOrthographic => vec![f64::from(!view.is_perspective)],
            BuiltinUniform::Time => vec![shader.time],
            BuiltinUniform::TimeStep => vec![shader.time_step],
            BuiltinUniform::Frame => vec![shader.frame.into()],
            BuiltinUniform::FrameRate => vec![shader.time_step.recip()],
            // The real date would make every run differ.
            BuiltinUniform::Date => vec![2000.0, 0.0, 1.0, shader.time],
            BuiltinUniform::Resolution => vec![size.x, size.y, 1.0],
            BuiltinUniform::Mouse => {
                (shader.mouse.as_dvec4() * DVec4::new(size.x, size.y, size.x, size.y)).to_array().to_vec()
            }
            BuiltinUniform::TextureSize => self.texture_size(port).unwrap_or_default(),
            BuiltinUniform::Constant(number) => vec![number],
            BuiltinUniform::Texture => Vec::new(),
        }
    }

    /// The size of the texture that a uniform such as `iChannelResolution[0]` asks about.
    fn texture_size(&self, port: &InterfaceVariable) -> Option<Vec<f64>> {
        let name = sized_sampler(port)?;
        let sampler_port = self.linked.uniforms.iter().find(|port| port.name == name && port.is_used)?;
        let sampler = self.samplers.get(self.user_uniforms[sampler_port.offset] as usize)?;
        Some(sampler.image.base_level.size.to_array().map(f64::from).to_vec())
    }

    #[inline]
    pub(super) fn draw_call(&self, context: Context, primitive: PrimitiveId) -> DrawCall {
        DrawCall {
            instance: if self.per_instance.is_empty() { 0 } else { primitive.instance },
            material: if self.per_material.is_empty() { 0 } else { context.material_index(primitive) },
        }
    }

    /// The bits of every uniform for one draw call.
    fn uniforms(&self, context: Context, draw_call: DrawCall) -> Vec<u32> {
        let frame_uniforms = self.frame_uniforms.get_or_init(|| {
            let mut uniforms = self.user_uniforms.clone();
            for &(port, builtin) in &self.per_frame {
                store(&mut uniforms, port, &self.builtin_value(builtin, port, context.view, DMat4::IDENTITY));
            }
            uniforms
        });
        let mut uniforms = frame_uniforms.clone();
        let model = context.draw_list.instance(draw_call.instance).transform.into();
        for &(port, builtin) in &self.per_instance {
            store(&mut uniforms, port, &self.builtin_value(builtin, port, context.view, model));
        }
        for (offset, values) in &self.per_material {
            uniforms[*offset] = values.get(draw_call.material).copied().unwrap_or(NO_SAMPLER);
        }
        uniforms
    }

    /// Runs `kernel` once on all its lanes. `load` writes its inputs into the interpreter, and `read` takes
    /// its outputs. Once a run has had to be stopped, nothing runs for the rest of the frame.
    pub(super) fn run(
        &self,
        context: Context,
        (kind, kernel): (KernelKind, &Kernel),
        draw_call: DrawCall,
        load: impl FnOnce(&mut Interpreter),
        read: impl FnOnce(&Interpreter),
    ) {
        let run_context = RunContext {
            simd_level: context.simd_level,
            samplers: &self.samplers,
            deadline: Some(Instant::now() + TIME_LIMIT),
        };
        let wanted = Some((self.serial, std::ptr::from_ref(kernel).addr(), draw_call));
        INTERPRETERS.with(|interpreters| {
            let CachedInterpreter { interpreter, prepared_for } =
                &mut *interpreters[kind as usize].borrow_mut();
            if *prepared_for != wanted {
                *prepared_for = wanted;
                interpreter.prepare(kernel, &self.uniforms(context, draw_call), run_context);
            }
            load(interpreter);
            if self.fault.get().is_none()
                && let Err(fault) = interpreter.run(kernel, run_context)
            {
                self.fault.get_or_init(|| fault);
            }
            read(interpreter);
        });
    }

    /// Ends the frame. It fails if a loop had to be stopped.
    pub fn finish(self) -> Result<(), ShaderError> {
        match self.fault.into_inner() {
            Some(fault) => Err(self.shader.program.error(fault)),
            None => Ok(()),
        }
    }
}

impl UserProgram for Binding<'_> {
    fn flags(&self) -> ProgramFlags {
        self.flags
    }

    fn shade_vertices(&self, context: Context, primitives: &[PrimitiveId]) -> Vec<[ClipVertex; 3]> {
        vertex::clip_positions(context, self, primitives)
    }

    fn fragment_depths(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
    ) -> Vec<Option<f32>> {
        FragmentStage { context, binding: self, triangles }.depths(fragments)
    }

    fn shade_fragments(
        &self,
        context: Context,
        triangles: &[ScreenTriangle],
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        FragmentStage { context, binding: self, triangles }.canvas_colors(fragments, colors);
    }

    fn report(&self, context: Context, triangles: &[ScreenTriangle], fragment: Fragment) -> FragmentReport {
        if !self.flags.computes_colors {
            return FragmentReport::default();
        }
        FragmentStage { context, binding: self, triangles }.report(fragment)
    }
}

fn store(uniforms: &mut [u32], port: &InterfaceVariable, numbers: &[f64]) {
    for (bits, &number) in uniforms[port.offset..][..port.ty.size()].iter_mut().zip(numbers) {
        *bits = to_bits(number, port.ty.scalar());
    }
}

/// The materials' textures in the form that shaders read. They are kept from frame to frame.
#[derive(Default)]
pub(crate) struct TextureCache {
    entries: Vec<CachedTexture>,
}

struct CachedTexture {
    texture: Arc<Texture>,
    shape: SamplerShape,
    profile: Option<Profile>,
    sampler: Sampler,
}

impl TextureCache {
    /// Forgets the textures that nobody else holds any more.
    fn drop_unused(&mut self) {
        self.entries.retain(|entry| Arc::strong_count(&entry.texture) > 1);
    }

    fn sampler(
        &mut self,
        material: &Material,
        shape: SamplerShape,
        profile: Option<Profile>,
        settings: &Settings,
    ) -> Option<Sampler> {
        let texture = material.texture.as_ref()?;
        let is_wanted = |entry: &CachedTexture| {
            Arc::ptr_eq(&entry.texture, texture) && entry.shape == shape && entry.profile == profile
        };
        let index = self.entries.iter().position(is_wanted).unwrap_or_else(|| {
            let sampler = Target::from_texture(texture).sampler(shape, profile);
            self.entries.push(CachedTexture { texture: Arc::clone(texture), shape, profile, sampler });
            self.entries.len() - 1
        });
        let sampler = self.entries[index].sampler.clone();
        Some(Sampler {
            is_linear: sampler.is_linear && settings.filter != Filter::Nearest,
            has_mipmaps: !matches!(settings.filter, Filter::Nearest | Filter::Bilinear),
            wrap: wrap_function(settings.wrap.unwrap_or(material.wrap[0])),
            ..sampler
        })
    }
}
