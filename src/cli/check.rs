//! `rastty check`: whether shaders would run on the least of devices.

use std::collections::VecDeque;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::{Value, json};

use super::{Invocation, print};
use crate::app::effect::{directives, files};
use crate::choice::Choice;
use crate::glsl::portability::{self, Finding, Report, Severity, Usage};
use crate::glsl::{Glsl, ShaderSource};
use crate::printable::printable;

pub(super) fn run(invocation: &Invocation) -> Result<ExitCode> {
    let reports: Vec<(Vec<String>, Report)> = programs(invocation)?
        .iter()
        .map(|glsl| {
            (
                glsl.vertex.iter().chain(&glsl.fragment).map(|source| source.name.clone()).collect(),
                portability::check(glsl),
            )
        })
        .collect();
    let count = |severity: Severity| {
        reports
            .iter()
            .flat_map(|(_, report)| &report.findings)
            .filter(|finding| finding.severity == severity)
            .count()
    };
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    if invocation.json {
        let programs: Vec<Value> = reports.iter().map(|(files, report)| as_json(files, report)).collect();
        print(format!("{:#}\n", json!({ "errors": errors, "warnings": warnings, "programs": programs })))?;
    } else {
        let counted =
            |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let text: String = reports.iter().map(|(files, report)| as_text(files, report)).collect();
        print(format!("{text}{}, {}\n", counted(errors, "error"), counted(warnings, "warning")))?;
    }
    Ok(ExitCode::from(u8::from(errors > 0)))
}

/// A vertex and a fragment shader go together if they are the only two, or have the same stem.
/// The buffers that they name follow.
fn programs(invocation: &Invocation) -> Result<Vec<Glsl>> {
    let (shaders, mut programs) = (&invocation.options.shaders, Vec::<Glsl>::new());
    let (mut waiting, mut seen) = (VecDeque::from(invocation.shaders.clone()), Vec::new());
    while let Some(path) = &waiting.pop_front() {
        let mut source = files::read(path)?;
        let whole_path = path.canonicalize().unwrap_or_else(|_| path.clone());
        if seen.contains(&whole_path) {
            continue;
        }
        seen.push(whole_path);
        let directives = directives::extract(&mut source)?;
        waiting.extend(directives.buffers().map(|name| path.with_file_name(name)));
        let include = directives.include.map(|name| path.with_file_name(name));
        let is_vertex = match path.extension().and_then(|extension| extension.to_str()) {
            Some("vert" | "vs" | "vsh") => true,
            Some("frag" | "fs" | "fsh") => false,
            _ => source.text.contains("gl_Position"),
        };
        let is_partner = |other: &ShaderSource| {
            invocation.shaders.len() == 2
                || Path::new(&other.name).with_extension("") == path.with_extension("")
        };
        let partner = programs.iter().position(|glsl| match (&glsl.vertex, &glsl.fragment, is_vertex) {
            (None, Some(other), true) | (Some(other), None, false) => is_partner(other),
            _ => false,
        });
        let mut glsl = partner.map_or_else(
            || Glsl { dialect: shaders.dialect, profile: shaders.profile, ..Glsl::default() },
            |index| programs.remove(index),
        );
        *if is_vertex { &mut glsl.vertex } else { &mut glsl.fragment } = Some(source);
        glsl.common =
            include.or(shaders.common.clone()).map(|path| files::read(&path)).transpose()?.or(glsl.common);
        programs.push(glsl);
    }
    Ok(programs)
}

fn as_json(files: &[String], report: &Report) -> Value {
    let finding = |Finding { severity, rule, place }: &Finding| json!({ "severity": severity.name(), "rule": rule, "file": place.file, "line": place.line, "column": place.column, "message": place.message });
    let usage = |usage: &Usage| json!({ "rule": usage.rule, "used": usage.used, "limit": usage.limit });
    json!({
        "files": files,
        "profile": report.profile.name(),
        "findings": report.findings.iter().map(finding).collect::<Vec<_>>(),
        "limits": report.usages.iter().map(usage).collect::<Vec<_>>(),
    })
}

fn as_text(files: &[String], report: &Report) -> String {
    let mut text = format!("{}, on {}\n\n", printable(&files.join(" and ")), report.profile.name());
    for Finding { severity, place, .. } in &report.findings {
        let (file, message) = (printable(&place.file), printable(&place.message));
        text += &format!(
            "{file}:{}:{}: {}: {message}\n{}\n",
            place.line,
            place.column,
            severity.name(),
            place.excerpt()
        );
    }
    for usage in &report.usages {
        text += &format!(
            "{:<26}{:>4} of {}{}\n",
            usage.rule,
            usage.used,
            usage.limit,
            if usage.used > usage.limit { "  too many" } else { "" }
        );
        text.extend(
            usage.grid.iter().flat_map(|grid| grid.lines(usage.limit)).map(|line| format!("  {line}\n")),
        );
    }
    text + "\n"
}
