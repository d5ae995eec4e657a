//! The types of GLSL. The compiler stores every value as a flat list of scalars, so most questions
//! about a type are about how many scalars it has and in what order.

use std::fmt;
use std::sync::Arc;

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Float,
    Int,
    Uint,
    Bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    Low,
    Medium,
    High,
}

/// The kind of texture that a sampler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SamplerShape {
    Texture2D,
    Cube,
    Texture3D,
    Texture2DArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SamplerType {
    pub shape: SamplerShape,
    pub scalar: Scalar,
    pub is_shadow: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub ty: Type,
    pub precision: Option<Precision>,
}

#[derive(Debug)]
pub(crate) struct Struct {
    pub name: String,
    pub fields: Vec<Field>,
    /// Where the struct is defined.
    pub span: Span,
    pub size: usize,
}

/// Two definitions are different types even if they look the same.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Void,
    /// A scalar, a vector or a matrix, with its numbers of columns and rows. `float` is 1 × 1, and
    /// `vec3` has one column and three rows.
    Basic(Scalar, usize, usize),
    Sampler(SamplerType),
    Struct(Arc<Struct>),
    /// The element type and the length. A length of 0 means that it is not known yet, as in `float[]`.
    Array(Arc<Type>, usize),
}

/// Each scalar type, its name, and the prefix of its vectors and samplers (the `i` of `ivec2`).
const PREFIXES: [(Scalar, &str, &str); 4] = [
    (Scalar::Int, "int", "i"),
    (Scalar::Uint, "uint", "u"),
    (Scalar::Bool, "bool", "b"),
    (Scalar::Float, "float", ""),
];
const SHAPES: [(SamplerShape, &str); 4] = [
    (SamplerShape::Texture2D, "2D"),
    (SamplerShape::Cube, "Cube"),
    (SamplerShape::Texture3D, "3D"),
    (SamplerShape::Texture2DArray, "2DArray"),
];

impl Type {
    pub const BOOL: Self = Self::Basic(Scalar::Bool, 1, 1);
    pub const INT: Self = Self::Basic(Scalar::Int, 1, 1);
    pub const FLOAT: Self = Self::Basic(Scalar::Float, 1, 1);

    /// The built-in type with this name in GLSL ES 3.00.
    pub fn named(name: &str) -> Option<Self> {
        let size = |digit: u8| (b'2'..=b'4').contains(&digit).then(|| usize::from(digit - b'0'));
        match name.as_bytes() {
            b"void" => return Some(Self::Void),
            &[b'm', b'a', b't', columns, b'x', rows] | &[b'm', b'a', b't', columns @ rows] => {
                return Some(Self::Basic(Scalar::Float, size(columns)?, size(rows)?));
            }
            _ => {}
        }
        for (scalar, scalar_name, prefix) in PREFIXES {
            if name == scalar_name {
                return Some(Self::Basic(scalar, 1, 1));
            }
            let Some(rest) = name.strip_prefix(prefix) else { continue };
            if let &[b'v', b'e', b'c', rows] = rest.as_bytes() {
                return Some(Self::Basic(scalar, 1, size(rows)?));
            }
            if let Some(suffix) = rest.strip_prefix("sampler") {
                let is_shadow = suffix.ends_with("Shadow");
                let shape_name = suffix.strip_suffix("Shadow").unwrap_or(suffix);
                let shape = SHAPES.iter().find(|known| known.1 == shape_name)?.0;
                let exists = if is_shadow {
                    scalar == Scalar::Float && shape != SamplerShape::Texture3D
                } else {
                    scalar != Scalar::Bool
                };
                return exists.then_some(Self::Sampler(SamplerType { shape, scalar, is_shadow }));
            }
        }
        None
    }

    /// The number of scalars in a value of this type. A sampler is one scalar, the index of its
    /// texture.
    pub fn size(&self) -> usize {
        match self {
            Self::Void => 0,
            Self::Basic(_, columns, rows) => columns * rows,
            Self::Sampler(_) => 1,
            Self::Struct(definition) => definition.size,
            Self::Array(element, length) => element.size().saturating_mul(*length),
        }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        if let Self::Basic(scalar, ..) = self { Some(*scalar) } else { None }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Basic(_, 2.., _))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    /// The element type of an array, or the type itself if it is not an array.
    pub fn element(&self) -> &Self {
        if let Self::Array(element, _) = self { element } else { self }
    }

    /// The type of `value[i]` and the number of valid indices, if this type can be indexed.
    pub fn indexed(&self) -> Option<(Self, usize)> {
        match *self {
            Self::Array(ref element, length) => Some(((**element).clone(), length)),
            Self::Basic(scalar, columns @ 2.., rows) => Some((Self::Basic(scalar, 1, rows), columns)),
            Self::Basic(scalar, 1, rows @ 2..) => Some((Self::Basic(scalar, 1, 1), rows)),
            _ => None,
        }
    }

    /// Whether this type, or any type that is nested in it, passes `test`.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Struct(definition) => definition.fields.iter().any(|field| field.ty.contains(test)),
                Self::Array(element, _) => element.contains(test),
                _ => false,
            }
    }

    pub fn contains_sampler(&self) -> bool {
        self.contains(&|ty| matches!(ty, Self::Sampler(_)))
    }

    /// Flattens structs and arrays. Calls `visit` with the path (such as `lights[1].color`) and the
    /// type of each scalar, vector, matrix and sampler, in storage order.
    pub fn leaves(&self, path: &str, visit: &mut impl FnMut(&str, &Self)) {
        match self {
            Self::Struct(definition) => {
                for field in &definition.fields {
                    field.ty.leaves(&format!("{path}.{}", field.name), visit);
                }
            }
            Self::Array(element, length) => {
                for index in 0..*length {
                    element.leaves(&format!("{path}[{index}]"), visit);
                }
            }
            leaf => visit(path, leaf),
        }
    }

    /// The type of each scalar in a value of this type, in storage order.
    pub fn scalars(&self) -> Vec<Scalar> {
        let mut scalars = Vec::new();
        self.leaves("", &mut |_, leaf| {
            scalars.extend(std::iter::repeat_n(leaf.scalar().unwrap_or(Scalar::Int), leaf.size()))
        });
        scalars
    }

    /// Whether two types from different shaders are the same. Structs must have the same name and
    /// fields.
    pub fn matches(&self, other: &Self, with_precision: bool) -> bool {
        match (self, other) {
            (Self::Struct(a), Self::Struct(b)) => {
                let agree = |(a, b): (&Field, &Field)| {
                    a.name == b.name
                        && a.ty.matches(&b.ty, with_precision)
                        && (!with_precision || a.precision == b.precision)
                };
                a.name == b.name
                    && a.fields.len() == b.fields.len()
                    && a.fields.iter().zip(&b.fields).all(agree)
            }
            (Self::Array(a, m), Self::Array(b, n)) => m == n && a.matches(b, with_precision),
            _ => self == other,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names = |scalar: Scalar| {
            PREFIXES.iter().find(|known| known.0 == scalar).map_or(("", ""), |known| (known.1, known.2))
        };
        match *self {
            Self::Void => write!(out, "void"),
            Self::Basic(scalar, 1, 1) => write!(out, "{}", names(scalar).0),
            Self::Basic(scalar, 1, rows) => write!(out, "{}vec{rows}", names(scalar).1),
            Self::Basic(_, columns, rows) if columns == rows => write!(out, "mat{rows}"),
            Self::Basic(_, columns, rows) => write!(out, "mat{columns}x{rows}"),
            Self::Sampler(SamplerType { shape, scalar, is_shadow }) => {
                write!(
                    out,
                    "{}sampler{}{}",
                    names(scalar).1,
                    SHAPES[shape as usize].1,
                    if is_shadow { "Shadow" } else { "" }
                )
            }
            Self::Struct(ref definition) => {
                write!(out, "{}", if definition.name.is_empty() { "struct" } else { &definition.name })
            }
            Self::Array(ref element, length) => write!(out, "{element}[{length}]"),
        }
    }
}
