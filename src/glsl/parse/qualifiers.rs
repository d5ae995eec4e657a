//! Parses qualifiers and type specifiers, which come before the name in a declaration.

use std::sync::Arc;

use super::{NO_DEFAULT_PRECISION, Parser, Symbol};
use crate::glsl::ast::{Qualifiers, Storage};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::lexer::{TokenKind, integer};
use crate::glsl::types::{Field, Precision, Scalar, Struct, Type};
use crate::glsl::{ShaderStage, limits};

/// The qualifiers of a declaration, including those that are checked but not kept in the syntax tree.
#[derive(Clone, Default)]
pub(super) struct ParsedQualifiers {
    pub qualifiers: Qualifiers,
    /// Whether `flat`, `smooth` or `centroid` was written.
    pub is_interpolated: bool,
    /// The packing (such as `std140`) and the matrix order (such as `row_major`) of a uniform block.
    pub layout: [Option<&'static str>; 2],
    pub has_layout: bool,
}

const QUALIFIERS: [&str; 15] = [
    "const",
    "uniform",
    "attribute",
    "varying",
    "in",
    "out",
    "invariant",
    "flat",
    "smooth",
    "centroid",
    "layout",
    "lowp",
    "mediump",
    "highp",
    "precision",
];

impl Parser<'_> {
    /// The type that the token `ahead` places from here names, if it names one.
    pub(super) fn type_at(&self, ahead: usize) -> Option<Type> {
        let word = &self.peek(ahead).text;
        self.language.type_named(word).or_else(|| {
            if let Some(Symbol::Struct(ty)) = self.lookup(word) { Some(ty.clone()) } else { None }
        })
    }

    pub(super) fn starts_declaration(&self) -> bool {
        let word = &*self.peek(0).text;
        if (QUALIFIERS.contains(&word) || word == "struct") && self.language.is_keyword(word) {
            return true;
        }
        // A type can also begin a constructor, such as `float[2](…)`, so look past any brackets for a
        // `(`.
        if self.type_at(0).is_none() {
            return false;
        }
        let mut ahead = 1;
        let mut depth = 0;
        loop {
            let token = self.peek(ahead);
            let was_inside = depth > 0;
            depth += i32::from(token.is("[")) - i32::from(token.is("]"));
            if depth == 0 && !was_inside || token.kind == TokenKind::End {
                return !token.is("(");
            }
            ahead += 1;
        }
    }

    pub(super) fn precision(&mut self) -> CompileResult<Option<Precision>> {
        let span = self.span();
        let words = [("lowp", Precision::Low), ("mediump", Precision::Medium), ("highp", Precision::High)];
        let precision = words.into_iter().find(|(word, _)| self.eat(word)).map(|(_, precision)| precision);
        if precision == Some(Precision::High) && !self.is_in_prelude() {
            self.unit.first_highp.get_or_insert(span);
        }
        Ok(precision)
    }

    /// Parses qualifiers, which the language requires to be in a fixed order.
    pub(super) fn qualifiers(&mut self) -> CompileResult<ParsedQualifiers> {
        let span = self.span();
        let mut parsed = ParsedQualifiers::default();
        if self.is_es300() && self.eat("layout") {
            self.layout(&mut parsed)?;
        }
        parsed.qualifiers.is_invariant = self.eat("invariant");
        if self.is_es300() {
            parsed.qualifiers.is_flat = self.eat("flat");
            let has_interpolation = parsed.qualifiers.is_flat || self.eat("smooth");
            let is_centroid = self.eat("centroid");
            parsed.is_interpolated = has_interpolation || is_centroid;
        }
        let is_vertex = self.unit.stage == ShaderStage::Vertex;
        let allows_es100_keywords = !self.is_es300() || self.language.is_lenient;
        let word = self.peek(0).clone();
        parsed.qualifiers.storage = match &*word.text {
            "const" => Storage::Const,
            "uniform" => Storage::Uniform,
            "attribute" | "varying" if !allows_es100_keywords => {
                fail!(
                    word.span,
                    "GLSL ES 3.00 does not have `{}`; write `in` for an input or `out` for an output",
                    word.text
                )
            }
            "attribute" if !is_vertex => {
                fail!(
                    word.span,
                    "only a vertex shader can have attributes; use a varying to pass the value to the \
                     fragment shader"
                )
            }
            "attribute" => Storage::In,
            "varying" if is_vertex => Storage::Out,
            "varying" => Storage::In,
            "in" | "out" if !self.is_es300() && !self.is_in_prelude() => {
                fail!(
                    word.span,
                    "GLSL ES 1.00 does not have `{}` variables; use `attribute` or `varying`, or put \
                     `#version 300 es` on the first line",
                    word.text
                )
            }
            "in" => Storage::In,
            "out" => Storage::Out,
            _ => Storage::Unqualified,
        };
        if parsed.qualifiers.storage != Storage::Unqualified {
            self.advance();
        }
        parsed.qualifiers.precision = self.precision()?;
        let next = &*self.peek(0).text;
        require!(
            !(QUALIFIERS.contains(&next) && self.language.is_keyword(next)),
            span,
            "`{next}` is in the wrong place; qualifiers go in this order: `invariant flat out highp vec3 \
             name`"
        );
        Ok(parsed)
    }

    fn layout(&mut self, parsed: &mut ParsedQualifiers) -> CompileResult<()> {
        parsed.has_layout = true;
        self.expect("(")?;
        loop {
            let word = self.advance();
            let find = |words: &[&'static str]| words.iter().copied().find(|known| word.is(known));
            let packing = find(&["shared", "packed", "std140"]);
            let matrix_order = find(&["row_major", "column_major"]);
            match &*word.text {
                _ if packing.is_some() => parsed.layout[0] = packing,
                _ if matrix_order.is_some() => parsed.layout[1] = matrix_order,
                "location" => {
                    self.expect("=")?;
                    let number = self.advance();
                    let location =
                        integer(number.text.trim_end_matches(['u', 'U'])).filter(|&location| location < 1024);
                    require!(location.is_some(), number.span, "a location must be an integer from 0 to 1023");
                    parsed.qualifiers.location = location.map(|location| location as usize);
                }
                _ => fail!(word.span, "`{}` is not a layout qualifier in GLSL ES 3.00", word.text),
            }
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    /// Parses a type. It may be the definition of a struct, and may be followed by an array length.
    pub(super) fn specifier(&mut self) -> CompileResult<Type> {
        let span = self.span();
        let ty = match self.type_at(0) {
            _ if self.eat("struct") => self.nested(false, Self::struct_definition)?,
            Some(ty) => {
                self.advance();
                ty
            }
            None if Type::named(&self.peek(0).text).is_some() => {
                self.require_es300(span, &self.describe_next())?;
                return Ok(Type::Void);
            }
            None => {
                fail!(span, "expected a type such as `float` or `vec3`, but found {}", self.describe_next())
            }
        };
        if self.peek(0).is("[") {
            self.require_es300(span, "array types such as `float[3]`")?;
        }
        self.array_suffix(ty)
    }

    /// Returns an array of `ty` if brackets come next, and otherwise `ty` itself.
    pub(super) fn array_suffix(&mut self, ty: Type) -> CompileResult<Type> {
        let span = self.span();
        if !self.eat("[") {
            return Ok(ty);
        }
        let mut length = 0;
        if !self.peek(0).is("]") {
            let size = self.nested(false, Self::conditional)?;
            require!(
                size.is_constant && matches!(size.ty, Type::Basic(Scalar::Int | Scalar::Uint, 1, 1)),
                size.span,
                "the length of an array must be a constant integer, such as `4` or a `const int`"
            );
            length = self.evaluate(&size)?[0] as i32;
            require!(length > 0, size.span, "an array's length must be greater than zero");
        }
        self.expect("]")?;
        require!(
            !ty.is_array() && !self.peek(0).is("["),
            span,
            "GLSL ES does not support arrays of arrays; use one array and index it with `row * width + \
             column`"
        );
        require!(ty != Type::Void, span, "the elements of an array cannot be `void`");
        let array = Type::Array(Arc::new(ty), length as usize);
        require!(
            array.size() <= limits::VARIABLE_SIZE,
            span,
            "this array is too large; a variable can hold at most {} numbers",
            limits::VARIABLE_SIZE
        );
        Ok(array)
    }

    fn struct_definition(&mut self) -> CompileResult<Type> {
        let span = self.span();
        let name = if self.peek(0).is("{") { None } else { Some(self.name()?) };
        let ty = self.members(name.as_ref().map_or("", |name| &name.text), span, None)?;
        if let Some(name) = &name {
            self.declare(name, Symbol::Struct(ty.clone()))?;
        }
        Ok(ty)
    }

    /// Parses the fields of a struct or a uniform block. For a block, `matrix_orders` receives the
    /// matrix order that each field asks for.
    pub(super) fn members(
        &mut self,
        name: &str,
        span: Span,
        mut matrix_orders: Option<&mut Vec<Option<&'static str>>>,
    ) -> CompileResult<Type> {
        self.expect("{")?;
        let mut fields: Vec<Field> = Vec::new();
        while fields.is_empty() || !self.eat("}") {
            let at = self.span();
            let parsed = self.qualifiers()?;
            let Qualifiers { storage, precision, is_invariant, location, .. } = parsed.qualifiers;
            let is_valid_in_block = matches!(storage, Storage::Unqualified | Storage::Uniform)
                && location.is_none()
                && parsed.layout[0].is_none();
            let is_valid = if matrix_orders.is_some() {
                is_valid_in_block
            } else {
                storage == Storage::Unqualified && !parsed.has_layout
            };
            require!(
                is_valid && !is_invariant && !parsed.is_interpolated,
                at,
                "a field cannot have this qualifier"
            );
            require!(
                !self.peek(0).is("struct"),
                at,
                "a struct cannot be defined inside another struct; define it first, and use its name here"
            );
            let base = self.specifier()?;
            loop {
                let name = self.name()?;
                let ty = self.array_suffix(base.clone())?;
                require!(
                    ty.size() > 0,
                    name.span,
                    "a field cannot be `void` or an array of unspecified length"
                );
                require!(
                    fields.iter().all(|field| *field.name != *name.text),
                    name.span,
                    "there is already a field named `{}`",
                    name.text
                );
                fields.push(Field {
                    name: name.text.to_string(),
                    precision: self.precision_of(&ty, precision, name.span)?,
                    ty,
                });
                if let Some(matrix_orders) = &mut matrix_orders {
                    matrix_orders.push(parsed.layout[1]);
                }
                if !self.eat(",") {
                    break;
                }
            }
            self.expect(";")?;
        }
        let size = fields.iter().map(|field| field.ty.size()).sum();
        require!(
            size <= limits::VARIABLE_SIZE,
            span,
            "this struct is too large; a variable can hold at most {} numbers",
            limits::VARIABLE_SIZE
        );
        Ok(Type::Struct(Arc::new(Struct { name: name.to_owned(), fields, span, size })))
    }

    /// The precision that was `given`, or else the default precision for the type.
    pub(super) fn precision_of(
        &self,
        ty: &Type,
        given: Option<Precision>,
        span: Span,
    ) -> CompileResult<Option<Precision>> {
        let key = match ty.element() {
            Type::Basic(Scalar::Float, ..) => "float".to_owned(),
            Type::Basic(Scalar::Int | Scalar::Uint, ..) => "int".to_owned(),
            sampler @ Type::Sampler(_) => sampler.to_string(),
            other => {
                require!(given.is_none(), span, "the type `{other}` cannot have a precision qualifier");
                return Ok(None);
            }
        };
        let precision =
            given.or_else(|| self.scopes.iter().rev().find_map(|scope| scope.precisions.get(&key)).copied());
        require!(
            precision.is_some() || self.language.is_lenient,
            span,
            "`{key}` {NO_DEFAULT_PRECISION} in this shader; add `precision mediump {key};` at the top"
        );
        Ok(precision)
    }

    /// Parses the rest of a statement such as `precision mediump float;`.
    pub(super) fn default_precision(&mut self) -> CompileResult<()> {
        let span = self.span();
        let Some(precision) = self.precision()? else {
            fail!(span, "expected `lowp`, `mediump` or `highp` after `precision`")
        };
        let ty = self.specifier()?;
        require!(
            ty == Type::FLOAT || ty == Type::INT || matches!(ty, Type::Sampler(_)),
            span,
            "a default precision can only be set for `float`, `int` or a sampler type"
        );
        self.scope().precisions.insert(ty.to_string(), precision);
        self.expect(";")
    }
}
