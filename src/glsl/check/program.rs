//! What can only be checked once a whole shader is read.

use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::tree::{Effect, Storage, Unit};
use crate::glsl::{Stage, limits};

/// `start` is the beginning of its file.
pub(crate) fn check_whole(unit: &Unit, start: Span) -> Checked<()> {
    for function in unit.functions.iter().filter(|function| function.body.is_none()) {
        if let Some(span) = function.called_at {
            fail!(span, "`{}` is declared, but its body is nowhere", function.name);
        }
    }
    require!(
        unit.functions.iter().any(|function| function.name == "main" && function.body.is_some()),
        start,
        "a shader needs a `void main() {{ … }}`"
    );
    check_recursion(unit)?;
    if unit.stage == Stage::Fragment { check_outputs(unit) } else { Ok(()) }
}

/// Strikes off the functions that call nothing else that is left. Any that remain go in a circle.
fn check_recursion(unit: &Unit) -> Checked<()> {
    let callees = |id: usize| {
        unit.effects[unit.functions[id].effects.clone()]
            .iter()
            .filter_map(|effect| if let Effect::Calls(callee) = effect { Some(*callee) } else { None })
    };
    let (mut calls_left, mut callers) =
        (vec![0; unit.functions.len()], vec![Vec::new(); unit.functions.len()]);
    for (caller, callee) in
        (0..unit.functions.len()).flat_map(|caller| callees(caller).map(move |callee| (caller, callee)))
    {
        calls_left[caller] += 1;
        callers[callee].push(caller);
    }
    let mut done: Vec<usize> = (0..calls_left.len()).filter(|&id| calls_left[id] == 0).collect();
    while let Some(id) = done.pop() {
        for &caller in &callers[id] {
            calls_left[caller] -= 1;
            done.extend((calls_left[caller] == 0).then_some(caller));
        }
    }
    // Following calls for long enough ends within the circle itself.
    let next = |&id: &usize| callees(id).find(|&callee| calls_left[callee] > 0);
    match std::iter::successors(calls_left.iter().position(|&left| left > 0), next).nth(calls_left.len()) {
        Some(id) => fail!(
            unit.functions[id].span,
            "`{}` comes to call itself, and GLSL has no recursion; use a loop",
            unit.functions[id].name
        ),
        None => Ok(()),
    }
}

fn check_outputs(unit: &Unit) -> Checked<()> {
    let colors: Vec<_> = unit
        .interface(Storage::Out)
        .map(|(_, output)| output)
        .filter(|output| !output.name.starts_with("gl_FragDepth"))
        .collect();
    let mut taken = [false; limits::DRAW_BUFFERS];
    for output in &colors {
        let span = output.used_at.filter(|_| output.is_predeclared).unwrap_or(output.span);
        require!(
            colors.len() == 1 || !output.is_predeclared,
            span,
            "`{}` cannot be used together with another output",
            output.name
        );
        require!(
            colors.len() == 1 || output.qualifiers.location.is_some(),
            span,
            "with several outputs, each needs a `layout(location = …)`"
        );
        let (first, count) =
            (output.qualifiers.location.unwrap_or(0), output.ty.size() / output.ty.element().size());
        let Some(places) = taken.get_mut(first..first + count) else {
            fail!(span, "there are only {} outputs", limits::DRAW_BUFFERS)
        };
        require!(!places.contains(&true), span, "another output already has this location");
        places.fill(true);
    }
    Ok(())
}
