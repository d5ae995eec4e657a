//! What a shader's inputs are given. There is no program to set them, so their names decide.

use glam::Vec4;

use crate::color::from_linear;
use crate::glsl::Port;
use crate::glsl::dialect::{OWN, stem};
use crate::glsl::types::{Scalar, Type};
use crate::pipeline::triangle::Source;
use crate::scene::cluster::Cluster;

/// A uniform whose value the pipeline knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Feed {
    Model,
    View,
    ModelView,
    Projection,
    ModelViewProjection,
    Normal,
    Eye,
    IsOrthographic,
    Time,
    TimeStep,
    Frame,
    FrameRate,
    Date,
    Resolution,
    Mouse,
    ChannelResolution(usize),
    Constant(f64),
    Texture,
}

fn plain_name(port: &Port) -> String {
    stem(port.name.strip_prefix(OWN).unwrap_or(&port.name))
}

impl Feed {
    pub fn of(port: &Port) -> Option<Self> {
        Some(match (plain_name(port).as_str(), port.ty.size()) {
            _ if port.ty.holds_sampler() => Self::Texture,
            ("modelmatrix" | "model", 16) => Self::Model,
            ("viewmatrix" | "view", 16) => Self::View,
            ("modelviewmatrix" | "modelview" | "mvmatrix", 16) => Self::ModelView,
            ("projectionmatrix" | "projection" | "pmatrix", 16) => Self::Projection,
            ("modelviewprojectionmatrix" | "mvpmatrix" | "mvp", 16) => Self::ModelViewProjection,
            ("normalmatrix", 9 | 16) => Self::Normal,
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
            (name, _) => Self::ChannelResolution(
                name.strip_prefix("ichannelresolution[")?.strip_suffix(']')?.parse().ok()?,
            ),
        })
    }

    pub fn varies_by_instance(self) -> bool {
        matches!(self, Self::Model | Self::ModelView | Self::ModelViewProjection | Self::Normal)
    }
}

/// What a mesh knows of a corner.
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
    fn by_name(port: &Port) -> Option<Self> {
        Some(match plain_name(port).as_str() {
            "position" | "pos" | "vertex" | "vertexposition" | "coordinates" => Self::Position,
            "normal" | "vertexnormal" => Self::Normal,
            "uv" | "texcoord" | "texcoords" | "texcoord0" | "texturecoord" => Self::Uv,
            "color" | "colour" | "vertexcolor" => Self::Color,
            "glvertexid" => Self::VertexId,
            "glinstanceid" => Self::InstanceId,
            _ => return None,
        })
    }

    /// By its name, or else its location. Failing those, the first of `all` is the position.
    pub fn of(port: &Port, all: &[Port]) -> Option<Self> {
        let by_location =
            || [Self::Position, Self::Normal, Self::Uv, Self::Color].get(port.location?).copied();
        let is_position =
            |port: &Port| Self::by_name(port) == Some(Self::Position) || port.location == Some(0);
        let is_first = || {
            all.iter()
                .find(|port| Self::by_name(port).is_none())
                .is_some_and(|first| first.offset == port.offset)
        };
        Self::by_name(port)
            .or_else(by_location)
            .or_else(|| (is_first() && !all.iter().any(is_position)).then_some(Self::Position))
    }

    /// As in WebGL, the components that the mesh lacks are those of (0, 0, 0, 1).
    #[inline]
    pub fn component(self, cluster: &Cluster, source: Source, corner: usize, component: usize) -> f64 {
        let (primitive, vertex) = (source.primitive(), cluster.vertices(source.primitive())[corner]);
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
            Self::VertexId => return cluster.sources[vertex].into(),
            Self::InstanceId => return source.instance.into(),
        };
        value[component].into()
    }
}

/// A number as a register holds it.
#[inline]
pub(super) fn to_bits(number: f64, ty: &Type) -> u32 {
    match ty.scalar() {
        Some(Scalar::Float) => (number as f32).to_bits(),
        Some(Scalar::Bool) => u32::from(number != 0.0).wrapping_neg(),
        _ => number as i64 as u32,
    }
}

pub(super) fn from_bits(bits: u32, ty: &Type) -> f64 {
    match ty.scalar() {
        Some(Scalar::Float) => f32::from_bits(bits).into(),
        Some(Scalar::Int) => (bits as i32).into(),
        Some(Scalar::Bool) => (bits & 1).into(),
        _ => bits.into(),
    }
}
