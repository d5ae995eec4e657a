//! The checks that need the whole shader: that `main` and every called function exist, that nothing is
//! recursive, and that the outputs do not overlap.

use crate::glsl::ast::{Effect, Storage, TranslationUnit};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::{ShaderStage, limits};

/// Checks a completely parsed shader. Errors that belong to no particular line are reported at `start`.
pub(crate) fn check_shader(unit: &TranslationUnit, start: Span) -> CompileResult<()> {
    for function in unit.functions.iter().filter(|function| function.body.is_none()) {
        if let Some(span) = function.first_call {
            fail!(span, "the function `{}` is declared and called, but it is never defined", function.name);
        }
    }
    require!(
        unit.functions.iter().any(|function| function.name == "main" && function.body.is_some()),
        start,
        "this shader has no `main` function; add `void main() {{ … }}`"
    );
    check_recursion(unit)?;
    if unit.stage == ShaderStage::Fragment { check_outputs(unit) } else { Ok(()) }
}

/// Looks for a cycle in the call graph with a topological sort (Kahn's algorithm). A function is
/// removed once everything that it calls has been removed, so any that remain lead into a cycle.
fn check_recursion(unit: &TranslationUnit) -> CompileResult<()> {
    let callees = |id: usize| {
        unit.effects[unit.functions[id].effects.clone()]
            .iter()
            .filter_map(|effect| if let Effect::Calls(callee) = effect { Some(*callee) } else { None })
    };
    let mut calls_left = vec![0; unit.functions.len()];
    let mut callers = vec![Vec::new(); unit.functions.len()];
    for (caller, count) in calls_left.iter_mut().enumerate() {
        for callee in callees(caller) {
            *count += 1;
            callers[callee].push(caller);
        }
    }
    let mut done: Vec<usize> = (0..calls_left.len()).filter(|&id| calls_left[id] == 0).collect();
    while let Some(id) = done.pop() {
        for &caller in &callers[id] {
            calls_left[caller] -= 1;
            if calls_left[caller] == 0 {
                done.push(caller);
            }
        }
    }
    // A remaining function may only call into the cycle. Following as many calls as there are functions
    // is sure to end on one that is part of it.
    let next = |&id: &usize| callees(id).find(|&callee| calls_left[callee] > 0);
    match std::iter::successors(calls_left.iter().position(|&left| left > 0), next).nth(calls_left.len()) {
        Some(id) => fail!(
            unit.functions[id].span,
            "`{}` calls itself, directly or through other functions, but GLSL does not allow recursion; \
             use a loop instead",
            unit.functions[id].name
        ),
        None => Ok(()),
    }
}

fn check_outputs(unit: &TranslationUnit) -> CompileResult<()> {
    let colors: Vec<_> = unit
        .interface(Storage::Out)
        .map(|(_, output)| output)
        .filter(|output| !output.name.starts_with("gl_FragDepth"))
        .collect();
    let mut taken = [false; limits::DRAW_BUFFERS];
    for output in &colors {
        let span = output.first_use.filter(|_| output.is_predeclared).unwrap_or(output.span);
        require!(
            colors.len() == 1 || !output.is_predeclared,
            span,
            "`{}` cannot be used together with another output",
            output.name
        );
        require!(
            colors.len() == 1 || output.qualifiers.location.is_some(),
            span,
            "when a shader has several outputs, each of them needs a `layout(location = …)`"
        );
        let first = output.qualifiers.location.unwrap_or(0);
        let count = output.ty.size() / output.ty.element().size();
        let Some(locations) = taken.get_mut(first..first + count) else {
            fail!(
                span,
                "this location is too high; a shader can have at most {} outputs, numbered from 0",
                limits::DRAW_BUFFERS
            )
        };
        require!(!locations.contains(&true), span, "another output already has this location");
        locations.fill(true);
    }
    Ok(())
}
