//! The checks behind `rastty check`. They find what would break on a device that offers only the
//! minimum that WebGL guarantees.
//!
//! This file counts the resources that a program uses. `packing` fits uniforms and varyings into
//! vectors, and `loops` checks WebGL 1's rules for loops and indices.

mod loops;
pub(crate) mod packing;

use super::ast::{Storage, TranslationUnit, Variable};
use super::types::Type;
use super::{CompileOptions, Diagnostic, Dialect, Glsl, Profile, Program, ShaderError, Span, Version};
use crate::choice::{Choice, choice};
use packing::{Grid, Item};

choice! {
    /// How serious a finding is.
    pub(crate) enum Severity {
        /// The shader fails on a device that has only the minimum.
        #[default]
        Error = "error",
        /// The shader needs an optional feature.
        Warning = "warning",
        /// The shader works, but the program that uses it must take care.
        Note = "note",
    }
}

/// One problem in a shader.
#[derive(Debug)]
pub(crate) struct Finding {
    pub severity: Severity,
    pub rule: &'static str,
    pub place: ShaderError,
}

/// How much of one limited resource a program uses.
#[derive(Debug)]
pub(crate) struct Usage {
    pub rule: &'static str,
    pub used: usize,
    pub limit: usize,
    pub grid: Option<Grid>,
}

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub profile: Profile,
    pub findings: Vec<Finding>,
    pub usages: Vec<Usage>,
}

/// Checks a program against its profile. If it has none, the version of the shaders chooses one.
pub(crate) fn check(glsl: &Glsl) -> Report {
    // Compiling without `highp` skips the code inside `#ifdef GL_FRAGMENT_PRECISION_HIGH`, as such a
    // device would.
    let options = CompileOptions {
        is_portability_check: true,
        lacks_es300: glsl.profile == Some(Profile::WebGl1),
        lacks_highp: glsl.profile != Some(Profile::WebGl2),
        ..CompileOptions::default()
    };
    let inspect = |program: Program, units: &[TranslationUnit; 2]| {
        let profile = glsl.profile.unwrap_or(if units[0].version == Version::Es300 {
            Profile::WebGl2
        } else {
            Profile::WebGl1
        });
        let mut checker = Checker { program: &program, report: Report { profile, ..Report::default() } };
        checker.check(units);
        // `auto` falls back to the lenient three.js dialect. But a shader that uses none of three.js's
        // names is probably not meant for three.js, so it is checked again by the strict rules.
        let is_from_dialect = |variable: &Variable| {
            variable.is_predeclared && variable.first_use.is_some() && !variable.name.starts_with("gl_")
        };
        let is_plain_es = program.dialect == Dialect::Three
            && !units.iter().flat_map(|unit| &unit.variables).any(is_from_dialect);
        (checker.report, is_plain_es)
    };
    match Program::compile_and_inspect(glsl, options, inspect) {
        Ok((_, true)) if glsl.dialect == Dialect::Auto => {
            let mut report = check(&Glsl { dialect: Dialect::Es, ..glsl.clone() });
            for finding in report.findings.iter_mut().filter(|finding| finding.rule == "compile") {
                finding.place.message +=
                    " (three.js accepts this; if the shader is for three.js, use `--dialect three`)";
            }
            report
        }
        Ok((report, _)) => report,
        Err(place) => Report {
            profile: glsl.profile.unwrap_or_default(),
            findings: vec![Finding { severity: Severity::Error, rule: "compile", place }],
            usages: Vec::new(),
        },
    }
}

struct Checker<'a> {
    program: &'a Program,
    report: Report,
}

/// The global variables with this storage qualifier that the code uses.
fn used(unit: &TranslationUnit, storage: Storage) -> impl Iterator<Item = &Variable> {
    unit.interface(storage).map(|(_, variable)| variable).filter(|variable| variable.first_use.is_some())
}

/// Where to report a variable: at its declaration, or at its first use if it is predeclared.
fn span_of(variable: &Variable) -> Span {
    variable.first_use.filter(|_| variable.is_predeclared).unwrap_or(variable.span)
}

impl Checker<'_> {
    fn add_finding(&mut self, severity: Severity, rule: &'static str, span: Span, message: String) {
        self.report.findings.push(Finding {
            severity,
            rule,
            place: self.program.error(Diagnostic { span, message }),
        });
    }

    fn check(&mut self, units @ [vertex, fragment]: &[TranslationUnit; 2]) {
        let profile = self.report.profile;
        let limits = self.report.profile.limits();
        let is_given = [self.program.has_vertex_shader, self.program.has_fragment_shader];
        let mut textures = Vec::new();
        for (stage, unit) in units.iter().enumerate().filter(|(stage, _)| is_given[*stage]) {
            let uniforms = used(unit, Storage::Uniform).filter(|uniform| uniform.block.is_none());
            self.pack(
                ["vertex uniform vectors", "fragment uniform vectors"][stage],
                uniforms,
                limits.uniform_vectors[stage],
            );
            let samplers =
                used(unit, Storage::Uniform).map(|uniform| (span_of(uniform), samplers_in(&uniform.ty)));
            let samplers: Vec<_> = samplers.collect();
            self.count(
                ["vertex texture units", "fragment texture units"][stage],
                &samplers,
                limits.texture_units[stage],
            );
            textures.extend(samplers);
            if profile == Profile::WebGl1 {
                self.check_for_webgl1(unit);
            }
        }
        if is_given == [true; 2] {
            self.count("combined texture units", &textures, limits.combined_texture_units);
        }
        if is_given[0] {
            self.check_attributes(vertex);
        }
        let varyings = if is_given[1] { used(fragment, Storage::In) } else { used(vertex, Storage::Out) };
        self.pack(
            "varying vectors",
            varyings.filter(|varying| !varying.is_predeclared),
            limits.varying_vectors,
        );
        let last_output = used(fragment, Storage::Out)
            .filter(|output| !output.name.starts_with("gl_FragDepth"))
            .max_by_key(|output| output.qualifiers.location);
        if let Some(output) = last_output {
            let has_several = profile == Profile::WebGl2
                || fragment.enabled_extensions.iter().any(|(name, _)| *name == "GL_EXT_draw_buffers");
            let buffers = self.program.linked.colors.iter().rposition(Option::is_some).unwrap_or(0) + 1;
            self.count(
                "draw buffers",
                &[(span_of(output), buffers)],
                if has_several { limits.draw_buffers } else { 1 },
            );
        }
    }

    /// Adds up how much of a resource each variable uses, and reports the first one that exceeds the
    /// limit.
    fn count(&mut self, rule: &'static str, demands: &[(Span, usize)], limit: usize) {
        let mut used = 0;
        let mut first_excess = None;
        for &(span, count) in demands {
            used += count;
            if used > limit && first_excess.is_none() {
                first_excess = Some(span);
            }
        }
        self.add_usage(Usage { rule, used, limit, grid: None }, first_excess);
    }

    /// Packs variables into vectors, and reports the first one that lies beyond the limit.
    fn pack<'v>(&mut self, rule: &'static str, variables: impl Iterator<Item = &'v Variable>, limit: usize) {
        let mut items = Vec::new();
        for variable in variables {
            Item::flatten(&variable.name, &variable.ty, span_of(variable), &mut items);
        }
        let grid = Grid::smallest(items);
        let first_excess = grid
            .rows
            .get(limit..)
            .and_then(|beyond| beyond.iter().flatten().flatten().next())
            .map(|&item| grid.items[item].span);
        self.add_usage(Usage { rule, used: grid.rows.len(), limit, grid: Some(grid) }, first_excess);
    }

    fn add_usage(&mut self, usage: Usage, first_excess: Option<Span>) {
        let Usage { rule, used, limit, .. } = usage;
        if let Some(span) = first_excess {
            self.add_finding(
                Severity::Error,
                rule,
                span,
                format!(
                    "too many {rule}: the shader needs {used}, but {} guarantees only {limit}",
                    self.report.profile.name()
                ),
            );
        }
        self.report.usages.push(usage);
    }

    fn check_attributes(&mut self, vertex: &TranslationUnit) {
        let attributes: Vec<&Variable> =
            used(vertex, Storage::In).filter(|attribute| !attribute.name.starts_with("gl_")).collect();
        let columns =
            |attribute: &Variable| if let Type::Basic(_, columns, _) = attribute.ty { columns } else { 1 };
        let demands: Vec<_> =
            attributes.iter().map(|attribute| (span_of(attribute), columns(attribute))).collect();
        self.count("vertex attributes", &demands, self.report.profile.limits().attributes);
        let without_location: Vec<_> = attributes
            .iter()
            .filter(|attribute| attribute.qualifiers.location.is_none() && !attribute.is_predeclared)
            .collect();
        if let Some(first) = without_location.first() {
            let names = without_location
                .iter()
                .map(|attribute| format!("`{}`", attribute.name))
                .collect::<Vec<_>>()
                .join(", ");
            let remedy =
                if vertex.version == Version::Es300 { "layout(location = n)" } else { "bindAttribLocation" };
            let message = format!(
                "each driver chooses its own location for {names}; set it with `{remedy}`, or look it up \
                 with `getAttribLocation`"
            );
            self.add_finding(Severity::Note, "attribute locations", first.span, message);
        }
    }

    fn check_for_webgl1(&mut self, unit: &TranslationUnit) {
        if unit.version == Version::Es300 && unit.is_strict {
            let span = Span { file: unit.file, line: 1, column: 1 };
            return self.add_finding(
                Severity::Error,
                "version",
                span,
                "WebGL 1 supports only GLSL ES 1.00, so it cannot run a `#version 300 es` shader".to_owned(),
            );
        }
        for (index, &(name, span)) in unit.needed_extensions.iter().enumerate() {
            if !unit
                .enabled_extensions
                .iter()
                .chain(&unit.needed_extensions[..index])
                .any(|known| known.0 == name)
            {
                self.add_finding(
                    Severity::Error,
                    "missing #extension",
                    span,
                    format!(
                        "this needs an extension; add `#extension {name} : enable` at the top of the \
                         shader"
                    ),
                );
            }
        }
        for &(name, span) in &unit.enabled_extensions {
            self.add_finding(
                Severity::Warning,
                "optional extension",
                span,
                format!(
                    "some devices do not support `{name}`; test for it with `getExtension`, and provide a \
                     fallback"
                ),
            );
        }
        if let Some(span) = unit.first_highp.filter(|_| unit.stage == super::ShaderStage::Fragment) {
            let message = "some devices do not support `highp` in fragment shaders; use `mediump`, or put \
                           this inside `#ifdef GL_FRAGMENT_PRECISION_HIGH`";
            self.add_finding(Severity::Error, "highp", span, message.to_owned());
        }
        for loops::Violation { rule, span, message } in loops::check(unit) {
            self.add_finding(Severity::Error, rule, span, message.to_owned());
        }
    }
}

fn samplers_in(ty: &Type) -> usize {
    let mut count = 0;
    ty.leaves("", &mut |_, leaf| count += usize::from(leaf.contains_sampler()));
    count
}
