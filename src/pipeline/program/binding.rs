//! A shader with everything that it reads in one frame.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use glam::{DMat3, DMat4, DVec4};

use super::feeds::{Attribute, Feed, sized_sampler, to_bits};
use super::{Shader, Target};
use crate::glsl::run::sampler::Sampler;
use crate::glsl::run::{Kernel, Machine, Surroundings};
use crate::glsl::types::{Shape, Type};
use crate::glsl::{Fault, Linked, Port, Profile, ShaderError};
use crate::pipeline::custom::Powers;
use crate::pipeline::triangle::Source;
use crate::pipeline::view::{Context, CulledSide, Placement, View};
use crate::pipeline::{Cull, Filter, Settings};
use crate::scene::{Material, Scene, Texture};

/// One run of 64 invocations that takes longer is stopped.
const PATIENCE: Duration = Duration::from_millis(1500);

/// The materials' textures as shaders read them, kept from frame to frame.
#[derive(Default)]
pub(crate) struct ImageCache(Vec<(Arc<Texture>, Shape, Option<Profile>, Sampler)>);

impl ImageCache {
    fn sampler(
        &mut self,
        material: &Material,
        shape: Shape,
        profile: Option<Profile>,
        settings: &Settings,
    ) -> Option<Sampler> {
        let texture = material.texture.as_ref()?;
        let known = self
            .0
            .iter()
            .position(|entry| Arc::ptr_eq(&entry.0, texture) && (entry.1, entry.2) == (shape, profile));
        let index = known.unwrap_or_else(|| {
            self.0.push((
                Arc::clone(texture),
                shape,
                profile,
                Target::from_texture(texture).sampler(shape, profile),
            ));
            self.0.len() - 1
        });
        let sampler = self.0[index].3.clone();
        Some(Sampler {
            is_linear: sampler.is_linear && settings.filter != Filter::Nearest,
            has_mipmaps: !matches!(settings.filter, Filter::Nearest | Filter::Bilinear),
            wrap: super::target::wrapper(settings.wrap.unwrap_or(material.wrap[0])),
            ..sampler
        })
    }
}

pub(crate) struct Binding<'a> {
    pub shader: &'a Shader,
    pub(super) linked: &'a Linked,
    pub powers: Powers,
    /// For each scalar input of the vertex shader: its source, its component and its type.
    pub(super) attributes: Vec<(Option<Attribute>, usize, &'a Type)>,
    uniforms: Vec<u32>,
    by_instance: Vec<(&'a Port, Feed)>,
    /// For samplers that follow the material: the uniform's slot, and each material's sampler.
    by_material: Vec<(usize, Vec<u32>)>,
    samplers: Vec<Sampler>,
    /// Tells a thread that its registers hold another frame's uniforms.
    serial: u64,
    fault: OnceLock<Fault>,
}

/// The kernels that a thread keeps loaded side by side.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Position,
    Interpolants,
    Test,
    Color,
}

/// A machine, and the frame, kernel and draw that it is prepared for.
type Loaded = (Machine, Option<(u64, usize, (u32, usize))>);

thread_local! {
    static MACHINES: [RefCell<Loaded>; 4] = Default::default();
}

/// From OpenGL's clip space, with z from −w to w, to that of the view's depth format.
pub(super) fn from_gl(view: &View) -> DMat4 {
    let near = f64::from(view.format.range()[0]);
    DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::Z * 0.5, DVec4::new(0.0, 0.0, 0.5 + near, 1.0))
}

impl<'a> Binding<'a> {
    pub fn new(
        shader: &'a Shader,
        scene: &Scene,
        view: &View,
        settings: &Settings,
        cache: &mut ImageCache,
    ) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let linked = &shader.program.linked;
        let scalars = |port: &'a Port| {
            let attribute = Attribute::of(port, &linked.attributes).filter(|_| !port.ty.is_matrix());
            (0..port.ty.size()).map(move |component| (attribute, component, &port.ty))
        };
        let mut this = Self {
            shader,
            linked,
            powers: Powers {
                moves_vertices: shader.program.has_vertex_shader,
                is_unbounded: shader.program.has_vertex_shader || shader.is_on_screen || linked.writes_depth,
                has_test: linked.test.is_some(),
                writes_depth: linked.writes_depth,
                is_encoded: shader.program.has_fragment_shader,
                has_no_colors: !shader.program.has_fragment_shader,
            },
            attributes: linked.attributes.iter().flat_map(scalars).collect(),
            uniforms: vec![0; linked.uniforms.last().map_or(0, |port| port.offset + port.ty.size())],
            by_instance: Vec::new(),
            by_material: Vec::new(),
            samplers: Vec::new(),
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            fault: OnceLock::new(),
        };
        cache.0.retain(|entry| Arc::strong_count(&entry.0) > 1);
        // Samplers come first, since `iChannelResolution` tells their sizes.
        for (index, port) in linked.uniforms.iter().enumerate().filter(|(_, port)| port.is_used) {
            let Type::Sampler(ty) = port.ty else { continue };
            let mut add = |sampler: Option<Sampler>| {
                sampler.map_or(u32::MAX, |sampler| {
                    this.samplers.push(sampler);
                    this.samplers.len() as u32 - 1
                })
            };
            let numbers: Vec<u32> = match shader.textures.get(&index) {
                Some(bound) => vec![add(Some(bound.clone()))],
                None => scene
                    .materials
                    .iter()
                    .map(|material| add(cache.sampler(material, ty.shape, shader.profile, settings)))
                    .collect(),
            };
            this.uniforms[port.offset] = numbers.first().copied().unwrap_or(u32::MAX);
            this.by_material.extend((numbers.len() > 1).then_some((port.offset, numbers)));
        }
        for (index, port) in linked.uniforms.iter().enumerate().filter(|(_, port)| port.is_used) {
            match (shader.values.get(&index), Feed::of(port)) {
                (Some(numbers), _) => store(&mut this.uniforms, port, numbers),
                (None, Some(feed)) if feed.varies_by_instance() => this.by_instance.push((port, feed)),
                (None, Some(feed)) => {
                    let numbers = this.value(feed, port, view, DMat4::IDENTITY);
                    store(&mut this.uniforms, port, &numbers);
                }
                (None, None) => {}
            }
        }
        this
    }

    /// Takes back what the pipeline assumes of instances that go through no shader.
    pub fn adjust(&self, placements: &mut [Placement], view: &View, settings: &Settings) {
        for placement in placements {
            if settings.cull == Cull::Auto && (self.powers.is_unbounded || self.powers.has_test) {
                placement.culled_side = CulledSide::Neither;
            }
            if self.shader.is_on_screen {
                placement.model_to_clip = from_gl(view).as_mat4();
            }
        }
    }

    fn value(&self, feed: Feed, port: &Port, view: &View, model: DMat4) -> Vec<f64> {
        let (shader, size) = (self.shader, view.grid.size().as_dvec2());
        let [to_view, projection] = match shader.is_on_screen {
            true => [DMat4::IDENTITY; 2],
            false => [view.world_to_view.into(), from_gl(view).inverse() * view.projection],
        };
        let matrix = |matrix: DMat4| matrix.to_cols_array().to_vec();
        let mouse = shader.mouse.as_dvec4() * DVec4::new(size.x, size.y, size.x, size.y);
        let for_normals = |points: DMat4| {
            let normals = DMat3::from_mat4(points).inverse().transpose();
            if port.ty.size() == 9 {
                normals.to_cols_array().to_vec()
            } else {
                matrix(DMat4::from_mat3(normals))
            }
        };
        match feed {
            Feed::Model => matrix(model),
            Feed::View => matrix(to_view),
            Feed::ModelView => matrix(to_view * model),
            Feed::Projection => matrix(projection),
            Feed::ModelViewProjection => matrix(projection * to_view * model),
            Feed::ViewProjection => matrix(projection * to_view),
            Feed::Normal => for_normals(to_view * model),
            Feed::WorldNormal => for_normals(model),
            Feed::Eye => to_view.inverse().w_axis.to_array().to_vec(),
            Feed::IsOrthographic => vec![f64::from(!view.is_perspective)],
            Feed::Time => vec![shader.time],
            Feed::TimeStep => vec![shader.time_step],
            Feed::Frame => vec![shader.frame.into()],
            Feed::FrameRate => vec![shader.time_step.recip()],
            // The real date would make every run differ.
            Feed::Date => vec![2000.0, 0.0, 1.0, shader.time],
            Feed::Resolution => vec![size.x, size.y, 1.0],
            Feed::Mouse => mouse.to_array().to_vec(),
            Feed::TextureSize => {
                let name = sized_sampler(port).unwrap_or_default();
                let port = self.linked.uniforms.iter().find(|port| port.name == name && port.is_used);
                let sampler = port.and_then(|port| self.samplers.get(self.uniforms[port.offset] as usize));
                sampler
                    .map_or(Vec::new(), |sampler| sampler.image.full.size.to_array().map(f64::from).to_vec())
            }
            Feed::Constant(number) => vec![number],
            Feed::Texture => Vec::new(),
        }
    }

    /// Primitives with the same result have the same uniforms, and can share a run.
    #[inline]
    pub(super) fn draw_of(&self, context: Context, source: Source) -> (u32, usize) {
        (
            if self.by_instance.is_empty() { 0 } else { source.instance },
            if self.by_material.is_empty() { 0 } else { context.material_index(source) },
        )
    }

    /// Runs `kernel` once with the uniforms of `source`. After a fault nothing runs any more.
    pub(super) fn run(
        &self,
        context: Context,
        (slot, kernel): (Slot, &Kernel),
        source: Source,
        load: impl FnOnce(&mut Machine),
        read: impl FnOnce(&Machine),
    ) {
        let surroundings = Surroundings {
            lanes: context.lanes,
            samplers: &self.samplers,
            deadline: Some(Instant::now() + PATIENCE),
        };
        let draw = self.draw_of(context, source);
        let wanted = Some((self.serial, std::ptr::from_ref(kernel).addr(), draw));
        MACHINES.with(|machines| {
            let (machine, prepared) = &mut *machines[slot as usize].borrow_mut();
            if std::mem::replace(prepared, wanted) != wanted {
                machine.prepare(kernel, &self.uniforms_of(context, draw), surroundings);
            }
            load(machine);
            if self.fault.get().is_none()
                && let Err(fault) = machine.run(kernel, surroundings)
            {
                self.fault.get_or_init(|| fault);
            }
            read(machine);
        });
    }

    fn uniforms_of(&self, context: Context, (instance, material): (u32, usize)) -> Vec<u32> {
        let (mut uniforms, model) =
            (self.uniforms.clone(), context.scene.instances[instance as usize].transform);
        for &(port, feed) in &self.by_instance {
            store(&mut uniforms, port, &self.value(feed, port, context.view, model.into()));
        }
        for (slot, numbers) in &self.by_material {
            uniforms[*slot] = numbers.get(material).copied().unwrap_or(u32::MAX);
        }
        uniforms
    }

    /// The loop that had to be stopped, if any.
    pub fn into_error(self) -> Option<ShaderError> {
        self.fault.into_inner().map(|fault| self.shader.program.error(fault))
    }
}

fn store(uniforms: &mut [u32], port: &Port, numbers: &[f64]) {
    for (slot, &number) in uniforms[port.offset..][..port.ty.size()].iter_mut().zip(numbers) {
        *slot = to_bits(number, &port.ty);
    }
}
