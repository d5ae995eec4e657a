//! Qualifiers and type specifiers: all that stands before a declared name.

use std::sync::Arc;

use super::{Parser, Symbol};
use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::token::{Kind, integer};
use crate::glsl::tree::{Qualifiers, Storage};
use crate::glsl::types::{Field, Precision, Scalar, Struct, Type};
use crate::glsl::{Stage, limits};

/// Qualifiers as they were written.
#[derive(Clone, Default)]
pub(super) struct Written {
    pub qualifiers: Qualifiers,
    /// `flat`, `smooth` or `centroid` was given.
    pub is_interpolated: bool,
    /// A block's packing and its order of matrices.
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
        // A type may also begin a constructor, such as `float[2](…)`.
        let mut level = 0;
        let is_after_brackets = |&ahead: &usize| {
            let (token, was_within) = (self.peek(ahead), level > 0);
            level += i32::from(token.is("[")) - i32::from(token.is("]"));
            level == 0 && !was_within || token.kind == Kind::End
        };
        self.type_at(0).is_some()
            && (1..).find(is_after_brackets).is_some_and(|ahead| !self.peek(ahead).is("("))
    }

    pub(super) fn precision(&mut self) -> Checked<Option<Precision>> {
        let (span, words) = (
            self.span(),
            [("lowp", Precision::Low), ("mediump", Precision::Medium), ("highp", Precision::High)],
        );
        let precision = words.into_iter().find(|(word, _)| self.eat(word)).map(|(_, precision)| precision);
        if precision == Some(Precision::High) && !self.is_in_prelude() {
            self.unit.highp_at.get_or_insert(span);
        }
        Ok(precision)
    }

    /// In the order that the language demands.
    pub(super) fn qualifiers(&mut self) -> Checked<Written> {
        let (span, mut written) = (self.span(), Written::default());
        if self.is_300() && self.eat("layout") {
            self.layout(&mut written)?;
        }
        written.qualifiers.is_invariant = self.eat("invariant");
        if self.is_300() {
            written.qualifiers.is_flat = self.eat("flat");
            written.is_interpolated =
                (written.qualifiers.is_flat || self.eat("smooth")) | self.eat("centroid");
        }
        let (is_vertex, has_old_words) =
            (self.unit.stage == Stage::Vertex, !self.is_300() || self.language.is_lenient);
        let word = self.peek(0).clone();
        written.qualifiers.storage = match &*word.text {
            "const" => Storage::Const,
            "uniform" => Storage::Uniform,
            "attribute" | "varying" if !has_old_words => {
                fail!(word.span, "GLSL ES 3.00 writes `in` and `out` in place of `{}`", word.text)
            }
            "attribute" if !is_vertex => {
                fail!(word.span, "only a vertex shader has attributes; pass the value on in a varying")
            }
            "attribute" => Storage::In,
            "varying" if is_vertex => Storage::Out,
            "varying" => Storage::In,
            "in" | "out" if !self.is_300() && !self.is_in_prelude() => {
                fail!(
                    word.span,
                    "GLSL ES 1.00 writes `attribute` and `varying`; for `{}`, put `#version 300 es` on the first line",
                    word.text
                )
            }
            "in" => Storage::In,
            "out" => Storage::Out,
            _ => Storage::Plain,
        };
        if written.qualifiers.storage != Storage::Plain {
            self.take();
        }
        written.qualifiers.precision = self.precision()?;
        let next = &*self.peek(0).text;
        require!(
            !(QUALIFIERS.contains(&next) && self.language.is_keyword(next)),
            span,
            "`{next}` is out of place; the order is as in `invariant flat out highp vec3 name`"
        );
        Ok(written)
    }

    fn layout(&mut self, written: &mut Written) -> Checked<()> {
        written.has_layout = true;
        self.expect("(")?;
        loop {
            let word = self.take();
            match ["shared", "packed", "std140", "row_major", "column_major"]
                .into_iter()
                .enumerate()
                .find(|(_, known)| word.is(known))
            {
                Some((index, known)) => written.layout[index / 3] = Some(known),
                None if word.is("location") => {
                    self.expect("=")?;
                    let number = self.take();
                    let location =
                        integer(number.text.trim_end_matches(['u', 'U'])).filter(|&location| location < 1024);
                    require!(location.is_some(), number.span, "a location is a small whole number");
                    written.qualifiers.location = location.map(|location| location as usize);
                }
                None => fail!(word.span, "GLSL ES 3.00 has no layout `{}`", word.text),
            }
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    /// A type, which may be a struct's definition or have an array's length.
    pub(super) fn specifier(&mut self) -> Checked<Type> {
        let span = self.span();
        let ty = match self.type_at(0) {
            _ if self.eat("struct") => self.nested(false, Self::definition)?,
            Some(ty) => {
                self.take();
                ty
            }
            None if Type::named(&self.peek(0).text).is_some() => {
                return self.needs_300(span, &self.describe_next()).map(|()| Type::Void);
            }
            None => {
                fail!(span, "expected a type here, such as `float` or `vec3`, not {}", self.describe_next())
            }
        };
        if self.peek(0).is("[") {
            self.needs_300(span, "array types such as `float[3]`")?;
        }
        self.array_suffix(ty)
    }

    /// `ty`, or an array of it if brackets follow.
    pub(super) fn array_suffix(&mut self, ty: Type) -> Checked<Type> {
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
                "an array's length must be a constant integer"
            );
            length = self.evaluate(&size)?[0] as i32;
            require!(length > 0, size.span, "an array's length must be greater than zero");
        }
        self.expect("]")?;
        require!(!ty.is_array() && !self.peek(0).is("["), span, "GLSL ES has no arrays of arrays");
        require!(ty != Type::Void, span, "there are no arrays of `void`");
        let array = Type::Array(Arc::new(ty), length as usize);
        require!(
            array.size() <= limits::VARIABLE_SIZE,
            span,
            "this array has more than {} numbers",
            limits::VARIABLE_SIZE
        );
        Ok(array)
    }

    fn definition(&mut self) -> Checked<Type> {
        let span = self.span();
        let name = if self.peek(0).is("{") { None } else { Some(self.name()?) };
        let ty = self.members(name.as_ref().map_or("", |name| &name.text), span, None)?;
        name.map(|name| self.declare(&name, Symbol::Struct(ty.clone()))).transpose()?;
        Ok(ty)
    }

    /// The fields between braces. For a uniform block, `orders` collects each one's own order of matrices.
    pub(super) fn members(
        &mut self,
        name: &str,
        span: Span,
        mut orders: Option<&mut Vec<Option<&'static str>>>,
    ) -> Checked<Type> {
        self.expect("{")?;
        let mut fields: Vec<Field> = Vec::new();
        while fields.is_empty() || !self.eat("}") {
            let (at, written) = (self.span(), self.qualifiers()?);
            let Qualifiers { storage, precision, is_invariant, location, .. } = written.qualifiers;
            let suits_block = matches!(storage, Storage::Plain | Storage::Uniform)
                && location.is_none()
                && written.layout[0].is_none();
            let is_plain =
                if orders.is_some() { suits_block } else { storage == Storage::Plain && !written.has_layout };
            require!(
                is_plain && !is_invariant && !written.is_interpolated,
                at,
                "a field cannot have this qualifier"
            );
            require!(!self.peek(0).is("struct"), at, "define this struct before the one that holds it");
            let base = self.specifier()?;
            loop {
                let name = self.name()?;
                let ty = self.array_suffix(base.clone())?;
                require!(ty.size() > 0, name.span, "a field needs a type, and an array its length");
                require!(
                    fields.iter().all(|field| *field.name != *name.text),
                    name.span,
                    "there is already a field `{}`",
                    name.text
                );
                fields.push(Field {
                    name: name.text.to_string(),
                    precision: self.precision_of(&ty, precision, name.span)?,
                    ty,
                });
                orders.iter_mut().for_each(|orders| orders.push(written.layout[1]));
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
            "this struct has more than {} numbers",
            limits::VARIABLE_SIZE
        );
        Ok(Type::Struct(Arc::new(Struct { name: name.to_owned(), fields, span, size })))
    }

    /// The precision that is `given`, or else the default for the type.
    pub(super) fn precision_of(
        &self,
        ty: &Type,
        given: Option<Precision>,
        span: Span,
    ) -> Checked<Option<Precision>> {
        let key = match ty.element() {
            Type::Basic(Scalar::Float, ..) => "float".to_owned(),
            Type::Basic(Scalar::Int | Scalar::Uint, ..) => "int".to_owned(),
            sampler @ Type::Sampler(_) => sampler.to_string(),
            other => {
                require!(given.is_none(), span, "`{other}` cannot have a precision");
                return Ok(None);
            }
        };
        let precision =
            given.or_else(|| self.scopes.iter().rev().find_map(|scope| scope.precisions.get(&key)).copied());
        require!(
            precision.is_some() || self.language.is_lenient,
            span,
            "`{key}` has no default precision here; put `precision mediump {key};` at the top"
        );
        Ok(precision)
    }

    pub(super) fn default_precision(&mut self) -> Checked<()> {
        let (span, Some(precision)) = (self.span(), self.precision()?) else {
            fail!(self.span(), "expected lowp, mediump or highp here")
        };
        let ty = self.specifier()?;
        require!(
            ty == Type::FLOAT || ty == Type::INT || matches!(ty, Type::Sampler(_)),
            span,
            "a default precision is for `float`, `int` or a sampler"
        );
        self.scope().precisions.insert(ty.to_string(), precision);
        self.expect(";")
    }
}
