//! The types of GLSL.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Flat,
    Cube,
    Volume,
    Layers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SamplerType {
    pub shape: Shape,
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
    /// Two definitions are two types, however alike.
    pub span: Span,
    pub size: usize,
}

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Void,
    /// Columns and rows. A vector is one column, and a scalar one row of that.
    Basic(Scalar, usize, usize),
    Sampler(SamplerType),
    Struct(Arc<Struct>),
    /// A length of 0 stands for one that is not known yet.
    Array(Arc<Type>, usize),
}

const PREFIXES: [(Scalar, &str, &str); 4] = [
    (Scalar::Int, "int", "i"),
    (Scalar::Uint, "uint", "u"),
    (Scalar::Bool, "bool", "b"),
    (Scalar::Float, "float", ""),
];
const SHAPES: [(Shape, &str); 4] =
    [(Shape::Flat, "2D"), (Shape::Cube, "Cube"), (Shape::Volume, "3D"), (Shape::Layers, "2DArray")];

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
        PREFIXES.iter().find_map(|&(scalar, whole, prefix)| {
            match name.strip_prefix(prefix).unwrap_or_default().as_bytes() {
                _ if name == whole => Some(Self::Basic(scalar, 1, 1)),
                &[b'v', b'e', b'c', rows] => Some(Self::Basic(scalar, 1, size(rows)?)),
                _ => {
                    let rest = name
                        .strip_prefix(prefix)?
                        .strip_prefix("sampler")
                        .filter(|_| scalar != Scalar::Bool)?;
                    let (shape, is_shadow) =
                        rest.strip_suffix("Shadow").map_or((rest, false), |shape| (shape, true));
                    let shape = SHAPES.iter().find(|known| known.1 == shape)?.0;
                    (!is_shadow || scalar == Scalar::Float && shape != Shape::Volume)
                        .then_some(Self::Sampler(SamplerType { shape, scalar, is_shadow }))
                }
            }
        })
    }

    /// The number of scalars. A sampler is one: the number of its texture.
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

    /// The type itself, or an array's element.
    pub fn element(&self) -> &Self {
        if let Self::Array(element, _) = self { element } else { self }
    }

    /// What indexing gives, and how many of those there are.
    pub fn indexed(&self) -> Option<(Self, usize)> {
        match *self {
            Self::Array(ref element, length) => Some(((**element).clone(), length)),
            Self::Basic(scalar, columns @ 2.., rows) => Some((Self::Basic(scalar, 1, rows), columns)),
            Self::Basic(scalar, 1, rows @ 2..) => Some((Self::Basic(scalar, 1, 1), rows)),
            _ => None,
        }
    }

    /// Whether this type, or any that it is made of, passes `test`.
    pub fn holds(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Struct(definition) => definition.fields.iter().any(|field| field.ty.holds(test)),
                Self::Array(element, _) => element.holds(test),
                _ => false,
            }
    }

    pub fn holds_sampler(&self) -> bool {
        self.holds(&|ty| matches!(ty, Self::Sampler(_)))
    }

    /// Calls `visit` with the path and type of each vector, matrix and sampler in it, in order.
    pub fn leaves(&self, path: &str, visit: &mut impl FnMut(&str, &Self)) {
        match self {
            Self::Struct(definition) => definition
                .fields
                .iter()
                .for_each(|field| field.ty.leaves(&format!("{path}.{}", field.name), visit)),
            Self::Array(element, length) => {
                (0..*length).for_each(|index| element.leaves(&format!("{path}[{index}]"), visit))
            }
            leaf => visit(path, leaf),
        }
    }

    /// The kind of each scalar in it, in order.
    pub fn scalars(&self) -> Vec<Scalar> {
        let mut scalars = Vec::new();
        self.leaves("", &mut |_, leaf| {
            scalars.extend(std::iter::repeat_n(leaf.scalar().unwrap_or(Scalar::Int), leaf.size()))
        });
        scalars
    }

    /// Whether two shaders mean the same type. Structs must agree in name and fields.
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
