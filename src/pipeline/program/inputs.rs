//! The built-in uniforms and attributes.
//!
//! In WebGL, the host program sets a shader's inputs. Here there is no such program, so an input is
//! filled in when its name is recognised. For example, `u_time` gets the time in seconds.

use glam::Vec4;

use crate::color::from_linear;
use crate::glsl::InterfaceVariable;
use crate::glsl::dialect::{GENERATED_PREFIX, normalize_name};
use crate::glsl::types::{Scalar, Type};
use crate::pipeline::base::PrimitiveId;
use crate::scene::cluster::Cluster;

/// A uniform whose value the pipeline knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BuiltinUniform {
    Model,
    View,
    ModelView,
    Projection,
    ViewProjection,
    ModelViewProjection,
    Normal,
    WorldNormal,
    Eye,
    IsOrthographic,
    Time,
    TimeStep,
    Frame,
    FrameRate,
    Date,
    Resolution,
    Mouse,
    TextureSize,
    Constant(f64),
    Texture,
}

/// A name in lower case, without its prefix and underscores, so that `u_time` and `uTime` are the same.
fn normalized_name(port: &InterfaceVariable) -> String {
    normalize_name(port.name.strip_prefix(GENERATED_PREFIX).unwrap_or(&port.name))
}

/// The sampler whose size `iChannelResolution[0]` or `u_tex0Resolution` asks for.
pub(super) fn sized_sampler(port: &InterfaceVariable) -> Option<String> {
    let channel = port.name.strip_prefix("iChannelResolution[").and_then(|rest| rest.strip_suffix(']'));
    let named =
        || port.name.strip_suffix("Resolution").filter(|name| name.contains("tex")).map(str::to_owned);
    channel.map(|channel| format!("iChannel{channel}")).or_else(named)
}

impl BuiltinUniform {
    pub fn of(port: &InterfaceVariable) -> Option<Self> {
        Some(match (normalized_name(port).as_str(), port.ty.size()) {
            _ if port.ty.contains_sampler() => Self::Texture,
            (name, 9 | 16) if port.ty.is_matrix() => Self::matrix(name, port.ty.size() == 16)?,
            ("cameraposition", 3) => Self::Eye,
            ("isorthographic", 1) => Self::IsOrthographic,
            ("time" | "itime" | "iglobaltime", 1) => Self::Time,
            (name, 1) if name.starts_with("ichanneltime[") => Self::Time,
            ("itimedelta", 1) => Self::TimeStep,
            ("iframe", 1) => Self::Frame,
            ("iframerate", 1) => Self::FrameRate,
            ("idate", 4) => Self::Date,
            ("resolution" | "iresolution", 2 | 3) => Self::Resolution,
            ("imouse" | "mouse", 2..=4) => Self::Mouse,
            ("isamplerate", 1) => Self::Constant(44_100.0),
            ("gldepthrange.near", 1) => Self::Constant(0.0),
            ("gldepthrange.far" | "gldepthrange.diff", 1) => Self::Constant(1.0),
            (_, 2 | 3) if sized_sampler(port).is_some() => Self::TextureSize,
            _ => return None,
        })
    }

    /// Recognises a matrix. Tutorials spell them in many ways, such as `uMVMatrix`, `mWorld` and `u_worldViewProjection`.
    fn matrix(name: &str, is_4x4: bool) -> Option<Self> {
        let words = [("matrix", ""), ("mat", ""), ("world", "model"), ("projection", "proj")];
        let name = words.into_iter().fold(name.to_owned(), |name, (word, plain)| name.replace(word, plain));
        Some(match name.as_str() {
            "normal" | "n" => Self::Normal,
            "modelinversetranspose" => Self::WorldNormal,
            _ if !is_4x4 => return None,
            "model" | "mmodel" | "m" => Self::Model,
            "view" | "mview" | "v" => Self::View,
            "modelview" | "mv" => Self::ModelView,
            "proj" | "mproj" | "p" => Self::Projection,
            "viewproj" | "projview" | "vp" => Self::ViewProjection,
            "modelviewproj" | "mvp" | "" => Self::ModelViewProjection,
            _ => return None,
        })
    }

    pub fn varies_by_instance(self) -> bool {
        matches!(
            self,
            Self::Model | Self::ModelView | Self::ModelViewProjection | Self::Normal | Self::WorldNormal
        )
    }
}

/// A vertex attribute that the pipeline can supply.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attribute {
    Position,
    Normal,
    Uv,
    Color,
    VertexId,
    InstanceId,
}

impl Attribute {
    fn by_name(port: &InterfaceVariable) -> Option<Self> {
        let name = normalized_name(port);
        Some(match name.strip_prefix("vertex").or(name.strip_prefix("vert")).unwrap_or(&name) {
            "position" | "pos" | "" | "coordinates" => Self::Position,
            "normal" => Self::Normal,
            "uv" | "texcoord" | "texcoords" | "texcoord0" | "texturecoord" => Self::Uv,
            "color" | "colour" => Self::Color,
            "glvertexid" => Self::VertexId,
            "glinstanceid" => Self::InstanceId,
            _ => return None,
        })
    }

    /// Recognises an attribute by its name, or else by its location. If that finds no position among
    /// `all` the shader's attributes, the first unknown one is taken to be the position.
    pub fn of(port: &InterfaceVariable, all: &[InterfaceVariable]) -> Option<Self> {
        let by_location =
            || [Self::Position, Self::Normal, Self::Uv, Self::Color].get(port.location?).copied();
        let is_position = |port: &InterfaceVariable| {
            Self::by_name(port) == Some(Self::Position) || port.location == Some(0)
        };
        let is_first = || {
            all.iter()
                .find(|port| Self::by_name(port).is_none())
                .is_some_and(|first| first.offset == port.offset)
        };
        Self::by_name(port)
            .or_else(by_location)
            .or_else(|| (is_first() && !all.iter().any(is_position)).then_some(Self::Position))
    }

    /// One component of the attribute at a corner of a primitive. As in WebGL, the components that
    /// the mesh lacks are those of (0, 0, 0, 1).
    #[inline(always)]
    pub fn component(self, cluster: &Cluster, id: PrimitiveId, corner: usize, component: usize) -> f64 {
        let primitive = id.index();
        let vertex = cluster.vertices(primitive)[corner];
        let value = match self {
            Self::Position => cluster.position(vertex).extend(1.0),
            Self::Normal => {
                cluster.normals.get(primitive).map_or(Vec4::W, |normals| normals[corner].get().extend(1.0))
            }
            Self::Uv => cluster.uvs.get(primitive).map_or(Vec4::W, |uvs| uvs[corner].extend(0.0).extend(1.0)),
            Self::Color => {
                let linear = cluster.colors.get(vertex).map_or(1.0, |color| color[component]);
                return if component < 3 && linear < 1.0 { from_linear(linear) } else { linear }.into();
            }
            Self::VertexId => return cluster.vertex_ids[vertex].into(),
            Self::InstanceId => return id.instance.into(),
        };
        value[component].into()
    }
}

/// Converts a number into the bits that a register of this type holds.
#[inline]
pub(super) fn to_bits(number: f64, scalar: Option<Scalar>) -> u32 {
    match scalar {
        Some(Scalar::Float) => (number as f32).to_bits(),
        Some(Scalar::Bool) => u32::from(number != 0.0).wrapping_neg(),
        _ => number as i64 as u32,
    }
}

/// The reverse of [`to_bits`].
pub(super) fn from_bits(bits: u32, ty: &Type) -> f64 {
    match ty.scalar() {
        Some(Scalar::Float) => f32::from_bits(bits).into(),
        Some(Scalar::Int) => (bits as i32).into(),
        Some(Scalar::Bool) => (bits & 1).into(),
        _ => bits.into(),
    }
}
