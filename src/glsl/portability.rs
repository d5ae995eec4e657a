//! What would break on a device with only the guaranteed minimum.

mod loops;
pub(crate) mod packing;

use super::tree::{Storage, Unit, Variable};
use super::types::Type;
use super::{Dialect, Fault, Glsl, Profile, Program, ShaderError, Span, Tuning, Version};
use crate::choice::{Choice, choice};
use packing::{Grid, Item};

choice! {
    /// How much a finding matters.
    pub(crate) enum Severity {
        /// It fails on such a device.
        #[default]
        Error = "error",
        /// It needs something that a device may lack.
        Warning = "warning",
        Note = "note",
    }
}

#[derive(Debug)]
pub(crate) struct Finding {
    pub severity: Severity,
    pub rule: &'static str,
    pub place: ShaderError,
}

/// How much of one limit a program takes.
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

/// Without a profile, the shader's version chooses one.
pub(crate) fn check(glsl: &Glsl) -> Report {
    // Without `highp`, the part under `#ifdef GL_FRAGMENT_PRECISION_HIGH` is left out, as it would be there.
    let tuning = Tuning {
        is_checking: true,
        lacks_es300: glsl.profile == Some(Profile::WebGl1),
        lacks_highp: glsl.profile != Some(Profile::WebGl2),
        ..Tuning::default()
    };
    let inspect = |program: Program, units: &[Unit; 2]| {
        let profile = glsl.profile.unwrap_or(if units[0].version == Version::Es300 {
            Profile::WebGl2
        } else {
            Profile::WebGl1
        });
        let mut checker = Checker { program: &program, report: Report { profile, ..Report::default() } };
        checker.check(units);
        // `auto` forgives as three.js would. A shader that takes nothing from three.js will not run there.
        let is_borrowed = |variable: &Variable| {
            variable.is_predeclared && variable.used_at.is_some() && !variable.name.starts_with("gl_")
        };
        let is_plain = program.dialect == Dialect::Three
            && !units.iter().flat_map(|unit| &unit.variables).any(is_borrowed);
        (checker.report, is_plain)
    };
    match Program::compile_and(glsl, tuning, inspect) {
        Ok((_, true)) if glsl.dialect == Dialect::Auto => {
            let mut report = check(&Glsl { dialect: Dialect::Es, ..glsl.clone() });
            for finding in report.findings.iter_mut().filter(|finding| finding.rule == "compile") {
                finding.place.message += " (three.js forgives this: --dialect three)";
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

/// The variables of one storage that the code uses.
fn used(unit: &Unit, storage: Storage) -> impl Iterator<Item = &Variable> {
    unit.interface(storage).map(|(_, variable)| variable).filter(|variable| variable.used_at.is_some())
}

fn place_of(variable: &Variable) -> Span {
    variable.used_at.filter(|_| variable.is_predeclared).unwrap_or(variable.span)
}

impl Checker<'_> {
    fn say(&mut self, severity: Severity, rule: &'static str, span: Span, message: String) {
        self.report.findings.push(Finding {
            severity,
            rule,
            place: self.program.error(Fault { span, message }),
        });
    }

    fn check(&mut self, units @ [vertex, fragment]: &[Unit; 2]) {
        let (profile, limits) = (self.report.profile, self.report.profile.limits());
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
                used(unit, Storage::Uniform).map(|uniform| (place_of(uniform), samplers_in(&uniform.ty)));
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
        let varyings: Vec<&Variable> = match is_given[1] {
            true => used(fragment, Storage::In).filter(|varying| !varying.is_predeclared).collect(),
            false => used(vertex, Storage::Out).filter(|varying| !varying.is_predeclared).collect(),
        };
        self.pack("varying vectors", varyings.into_iter(), limits.varying_vectors);
        let last_output = used(fragment, Storage::Out)
            .filter(|output| !output.name.starts_with("gl_FragDepth"))
            .max_by_key(|output| output.qualifiers.location);
        if let Some(output) = last_output {
            let has_several = profile == Profile::WebGl2
                || fragment.enabled.iter().any(|(name, _)| *name == "GL_EXT_draw_buffers");
            let buffers = self.program.linked.colors.iter().rposition(Option::is_some).unwrap_or(0) + 1;
            self.count(
                "draw buffers",
                &[(place_of(output), buffers)],
                if has_several { limits.draw_buffers } else { 1 },
            );
        }
    }

    /// Adds up what each place takes, and blames the one that goes over the limit.
    fn count(&mut self, rule: &'static str, takers: &[(Span, usize)], limit: usize) {
        let mut used = 0;
        let culprit = takers.iter().find(|(_, count)| {
            used += count;
            used > limit
        });
        self.note_usage(
            Usage { rule, used: takers.iter().map(|taker| taker.1).sum(), limit, grid: None },
            culprit.map(|taker| taker.0),
        );
    }

    fn pack<'v>(&mut self, rule: &'static str, variables: impl Iterator<Item = &'v Variable>, limit: usize) {
        let mut items = Vec::new();
        variables
            .for_each(|variable| Item::flatten(&variable.name, &variable.ty, place_of(variable), &mut items));
        let grid = Grid::least(items);
        let culprit = grid
            .rows
            .get(limit..)
            .and_then(|beyond| beyond.iter().flatten().flatten().next())
            .map(|&item| grid.items[item].span);
        self.note_usage(Usage { rule, used: grid.rows.len(), limit, grid: Some(grid) }, culprit);
    }

    fn note_usage(&mut self, usage: Usage, culprit: Option<Span>) {
        let Usage { rule, used, limit, .. } = usage;
        if let Some(span) = culprit {
            self.say(
                Severity::Error,
                rule,
                span,
                format!("{rule}: this takes {used}, and {} guarantees {limit}", self.report.profile.name()),
            );
        }
        self.report.usages.push(usage);
    }

    fn check_attributes(&mut self, vertex: &Unit) {
        let attributes: Vec<&Variable> =
            used(vertex, Storage::In).filter(|attribute| !attribute.name.starts_with("gl_")).collect();
        let columns =
            |attribute: &Variable| if let Type::Basic(_, columns, _) = attribute.ty { columns } else { 1 };
        let takers: Vec<_> =
            attributes.iter().map(|attribute| (place_of(attribute), columns(attribute))).collect();
        self.count("vertex attributes", &takers, self.report.profile.limits().attributes);
        let loose: Vec<_> = attributes
            .iter()
            .filter(|attribute| attribute.qualifiers.location.is_none() && !attribute.is_predeclared)
            .collect();
        if let Some(first) = loose.first() {
            let names =
                loose.iter().map(|attribute| format!("`{}`", attribute.name)).collect::<Vec<_>>().join(", ");
            let remedy =
                if vertex.version == Version::Es300 { "layout(location = n)" } else { "bindAttribLocation" };
            let message = format!(
                "each driver chooses its own location for {names}; use {remedy}, or ask getAttribLocation"
            );
            self.say(Severity::Note, "attribute locations", first.span, message);
        }
    }

    fn check_for_webgl1(&mut self, unit: &Unit) {
        if unit.version == Version::Es300 && unit.is_strict {
            let span = Span { file: unit.file, line: 1, column: 1 };
            return self.say(Severity::Error, "version", span, "WebGL 1 has only GLSL ES 1.00".to_owned());
        }
        for (index, &(name, span)) in unit.needed.iter().enumerate() {
            if !unit.enabled.iter().chain(&unit.needed[..index]).any(|known| known.0 == name) {
                self.say(
                    Severity::Error,
                    "missing #extension",
                    span,
                    format!("this needs `#extension {name} : enable` at the top"),
                );
            }
        }
        for &(name, span) in &unit.enabled {
            self.say(
                Severity::Warning,
                "optional extension",
                span,
                format!("{name} is optional; ask getExtension for it, and have a way without"),
            );
        }
        if let Some(span) = unit.highp_at.filter(|_| unit.stage == super::Stage::Fragment) {
            let message =
                "a fragment shader may lack `highp`; put it under `#ifdef GL_FRAGMENT_PRECISION_HIGH`";
            self.say(Severity::Error, "highp", span, message.to_owned());
        }
        for (rule, span, message) in loops::check(unit) {
            self.say(Severity::Error, rule, span, message.to_owned());
        }
    }
}

fn samplers_in(ty: &Type) -> usize {
    let mut count = 0;
    ty.leaves("", &mut |_, leaf| count += usize::from(leaf.holds_sampler()));
    count
}
