//! `rastty check` reports whether shaders would run on a device with only WebGL's minimum limits.

use std::collections::VecDeque;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::{Value, json};

use super::{Invocation, print};
use crate::app::shaders::{directives, files};
use crate::choice::Choice;
use crate::glsl::portability::{self, Finding, Report, Severity, Usage};
use crate::glsl::{Glsl, ShaderSource};
use crate::printable::printable;

/// The result of checking one program, which is a shader or a pair of shaders.
struct CheckedProgram {
    files: Vec<String>,
    report: Report,
}

pub(super) fn run(invocation: &Invocation) -> Result<ExitCode> {
    let mut checked = Vec::new();
    for glsl in read_programs(invocation)? {
        let files = glsl.vertex.iter().chain(&glsl.fragment).map(|source| source.name.clone()).collect();
        checked.push(CheckedProgram { files, report: portability::check(&glsl) });
    }
    let errors = count_findings(&checked, Severity::Error);
    let warnings = count_findings(&checked, Severity::Warning);
    if invocation.json {
        let programs: Vec<Value> = checked.iter().map(as_json).collect();
        print(format!("{:#}\n", json!({ "errors": errors, "warnings": warnings, "programs": programs })))?;
    } else {
        let text: String = checked.iter().map(as_text).collect();
        print(format!("{text}{}, {}\n", counted(errors, "error"), counted(warnings, "warning")))?;
    }
    Ok(if errors > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn count_findings(checked: &[CheckedProgram], severity: Severity) -> usize {
    let findings = checked.iter().flat_map(|program| &program.report.findings);
    findings.filter(|finding| finding.severity == severity).count()
}

/// Writes a count with its noun, such as "1 error" or "2 errors".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Reads the shader files and groups them into programs.
///
/// A vertex shader and a fragment shader form one program if they are the only two files, or if their
/// names differ only in the extension. Shaders that a file names as its buffers are read as well.
fn read_programs(invocation: &Invocation) -> Result<Vec<Glsl>> {
    let options = &invocation.options.shaders;
    let mut programs: Vec<Glsl> = Vec::new();
    let mut queue = VecDeque::from(invocation.shaders.clone());
    let mut seen = Vec::new();
    while let Some(path) = queue.pop_front() {
        let mut source = files::read(&path)?;
        let canonical_path = path.canonicalize().unwrap_or_else(|_| path.clone());
        if seen.contains(&canonical_path) {
            continue;
        }
        seen.push(canonical_path);
        let directives = directives::extract(&mut source)?;
        queue.extend(directives.buffers().map(|name| path.with_file_name(name)));

        let is_vertex = is_vertex_shader(&path, &source);
        let belongs_with = |other: &ShaderSource| {
            invocation.shaders.len() == 2
                || Path::new(&other.name).with_extension("") == path.with_extension("")
        };
        let partner = programs.iter().position(|glsl| match (&glsl.vertex, &glsl.fragment) {
            (None, Some(fragment)) => is_vertex && belongs_with(fragment),
            (Some(vertex), None) => !is_vertex && belongs_with(vertex),
            _ => false,
        });
        let mut glsl = match partner {
            Some(index) => programs.remove(index),
            None => Glsl { dialect: options.dialect, profile: options.profile, ..Glsl::default() },
        };
        if is_vertex {
            glsl.vertex = Some(source);
        } else {
            glsl.fragment = Some(source);
        }
        // An `#include` in the shader takes the place of `--common`.
        let include = directives.include.map(|name| path.with_file_name(name));
        if let Some(common) = include.or(options.common.clone()) {
            glsl.common = Some(files::read(&common)?);
        }
        programs.push(glsl);
    }
    Ok(programs)
}

fn is_vertex_shader(path: &Path, source: &ShaderSource) -> bool {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("vert" | "vs" | "vsh") => true,
        Some("frag" | "fs" | "fsh") => false,
        _ => source.text.contains("gl_Position"),
    }
}

fn as_json(CheckedProgram { files, report }: &CheckedProgram) -> Value {
    let finding = |Finding { severity, rule, place }: &Finding| {
        json!({
            "severity": severity.name(),
            "rule": rule,
            "file": place.file,
            "line": place.line,
            "column": place.column,
            "message": place.message,
        })
    };
    let usage = |usage: &Usage| json!({ "rule": usage.rule, "used": usage.used, "limit": usage.limit });
    json!({
        "files": files,
        "profile": report.profile.name(),
        "findings": report.findings.iter().map(finding).collect::<Vec<_>>(),
        "limits": report.usages.iter().map(usage).collect::<Vec<_>>(),
    })
}

fn as_text(CheckedProgram { files, report }: &CheckedProgram) -> String {
    let mut text = format!("{}, on {}\n\n", printable(&files.join(" and ")), report.profile.name());
    for Finding { severity, place, .. } in &report.findings {
        let location = format!("{}:{}:{}", printable(&place.file), place.line, place.column);
        let message = printable(&place.message);
        text += &format!("{location}: {}: {message}\n{}\n", severity.name(), place.excerpt());
    }
    for usage in &report.usages {
        let verdict = if usage.used > usage.limit { "  too many" } else { "" };
        text += &format!("{:<26}{:>4} of {}{verdict}\n", usage.rule, usage.used, usage.limit);
        if let Some(grid) = &usage.grid {
            for line in grid.lines(usage.limit) {
                text += &format!("  {line}\n");
            }
        }
    }
    text + "\n"
}
