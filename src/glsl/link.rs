//! The linker. It checks that the vertex and the fragment shader agree, gives each uniform, attribute
//! and varying its slots, and then has both shaders lowered and compiled into kernels.
//!
//! A *kernel* is the executable code for one set of outputs. Each shader becomes several kernels, so
//! that the pipeline can, for example, compute positions without also computing the varyings of
//! triangles that turn out to be hidden.

use std::collections::HashMap;

use super::ast::{Storage, TranslationUnit, Variable};
use super::diagnostic::{CompileResult, Span, fail, require};
use super::ir::{Definition, Value};
use super::lower::{self, Lowered};
use super::run::Kernel;
use super::types::Type;
use super::{CompileOptions, Version, limits};

/// A uniform, attribute or varying that the pipeline supplies. Structs and arrays are flattened, so
/// this is always a scalar, a vector, a matrix or a sampler.
#[derive(Clone, Debug)]
pub(crate) struct InterfaceVariable {
    /// The full name, with fields and indices, such as `lights[1].color`.
    pub name: String,
    pub ty: Type,
    /// The slot of its first scalar, among the uniforms or among the inputs of its stage.
    pub offset: usize,
    pub is_flat: bool,
    pub location: Option<usize>,
    pub is_used: bool,
}

/// An assignment of consecutive slots to a list of variables.
#[derive(Default)]
struct Layout {
    ports: Vec<InterfaceVariable>,
    /// The first slot of each variable.
    starts: HashMap<String, usize>,
    size: usize,
}

/// The name by which a variable is matched between the stages. An instance of a uniform block is
/// matched by the name of the block, because the instance name may differ.
fn link_name(variable: &Variable) -> &str {
    match (variable.ty.element(), &variable.block) {
        (Type::Struct(definition), Some(block)) if definition.name == *block => block,
        _ => &variable.name,
    }
}

impl Layout {
    fn of<'a>(variables: impl Iterator<Item = &'a Variable>) -> Self {
        let mut layout = Self::default();
        // A uniform that both stages declare is listed twice, and a declaration that is used wins.
        let mut variables: Vec<&Variable> = variables.collect();
        variables.sort_by_key(|variable| variable.first_use.is_none());
        for variable in variables {
            if layout.starts.contains_key(link_name(variable)) {
                continue;
            }
            layout.starts.insert(link_name(variable).to_owned(), layout.size);
            variable.ty.leaves(link_name(variable), &mut |name, ty| {
                layout.ports.push(InterfaceVariable {
                    name: name.to_owned(),
                    ty: ty.clone(),
                    offset: layout.size,
                    is_flat: variable.qualifiers.is_flat,
                    location: variable.qualifiers.location,
                    is_used: variable.first_use.is_some(),
                });
                layout.size += ty.size();
            });
        }
        layout
    }
}

/// A linked program, ready for the pipeline to run. Each kernel holds only the code that its outputs
/// need.
#[derive(Clone, Debug)]
pub(crate) struct LinkedProgram {
    pub uniforms: Vec<InterfaceVariable>,
    pub attributes: Vec<InterfaceVariable>,
    /// The inputs of the fragment shader, including built-in ones such as `gl_FragCoord`.
    pub varyings: Vec<InterfaceVariable>,
    /// Computes `gl_Position`, followed by `gl_PointSize` if the shader writes it.
    pub position: Kernel,
    /// Computes one output for each scalar of `varyings`.
    pub interpolants: Kernel,
    /// A kernel for each output location that is written. It computes red, green, blue and alpha,
    /// whether the fragment is discarded, and the code of the first hazard.
    pub colors: Vec<Option<Kernel>>,
    /// Computes whether the fragment is discarded, followed by its depth if the shader writes one. It
    /// is `None` if the shader does neither.
    pub test: Option<Kernel>,
    pub writes_depth: bool,
    pub writes_point_size: bool,
}

impl LinkedProgram {
    /// The varying that a scalar input of the fragment shader belongs to.
    pub fn varying_at(&self, input: usize) -> &InterfaceVariable {
        &self.varyings[self.varyings.partition_point(|port| port.offset <= input) - 1]
    }
}

/// Links a vertex shader and a fragment shader.
pub(super) fn link(units: &[TranslationUnit; 2], options: CompileOptions) -> CompileResult<LinkedProgram> {
    let [vertex, fragment] = units;
    check_interfaces_match(vertex, fragment)?;

    // 1. Assign slots to the uniforms and to the inputs of each stage.
    let variables = |unit, storage| TranslationUnit::interface(unit, storage).map(|(_, variable)| variable);
    let uniforms =
        Layout::of(variables(vertex, Storage::Uniform).chain(variables(fragment, Storage::Uniform)));
    let [attributes, varyings] = [vertex, fragment].map(|unit| Layout::of(variables(unit, Storage::In)));

    // 2. Lower both shaders to IR.
    let lower = |unit: &TranslationUnit, inputs: &Layout| {
        lower::shader(unit, options, |id| {
            let variable = &unit.variables[id];
            let slots = |layout: &Layout| {
                layout
                    .starts
                    .get(link_name(variable))
                    .map_or(0..0, |&start| start..start + variable.ty.size())
            };
            match variable.qualifiers.storage {
                Storage::Uniform if variable.first_use.is_some() => {
                    slots(&uniforms).map(Definition::Uniform).collect()
                }
                Storage::In if variable.is_global && variable.first_use.is_some() => {
                    slots(inputs).map(Definition::Input).collect()
                }
                _ => Vec::new(),
            }
        })
    };
    let vertex_ir = lower(vertex, &attributes)?;
    let fragment_ir = lower(fragment, &varyings)?;
    let output = |unit: &TranslationUnit, lowered: &Lowered, name: &str| {
        unit.interface(Storage::Out)
            .filter(|(_, output)| output.name == name)
            .last()
            .map(|(id, output)| lowered.variable(id, output.ty.size()))
    };

    // 3. Pick the values that each kernel must compute, and generate its code.
    let mut interpolants = vec![vertex_ir.zero; varyings.size];
    for input in variables(fragment, Storage::In).filter(|input| input.first_use.is_some()) {
        let written = output(vertex, &vertex_ir, &input.name).unwrap_or_default();
        interpolants[varyings.starts[&input.name]..][..written.len()].copy_from_slice(&written);
    }
    let point_size = output(vertex, &vertex_ir, "gl_PointSize");
    let position = [
        output(vertex, &vertex_ir, "gl_Position").unwrap_or(vec![vertex_ir.zero; 4]),
        point_size.clone().unwrap_or_default(),
    ]
    .concat();
    let depth =
        ["gl_FragDepth", "gl_FragDepthEXT"].into_iter().find_map(|name| output(fragment, &fragment_ir, name));
    let kernel =
        |lowered: &Lowered, outputs: &[Value]| Kernel::new(&lowered.module, outputs, options.keeps_branches);

    let mut colors = vec![None; limits::DRAW_BUFFERS];
    let color = |scalars: &[Value]| {
        let rgba = (0..4).map(|channel| scalars.get(channel).copied().unwrap_or(fragment_ir.zero));
        Some(kernel(
            &fragment_ir,
            &rgba.chain([fragment_ir.discarded, fragment_ir.hazard]).collect::<Vec<_>>(),
        ))
    };
    for (id, output) in
        fragment.interface(Storage::Out).filter(|(_, output)| !output.name.starts_with("gl_FragDepth"))
    {
        let scalars = fragment_ir.variable(id, output.ty.size());
        for (slot, scalars) in colors[output.qualifiers.location.unwrap_or(0)..]
            .iter_mut()
            .zip(scalars.chunks(output.ty.element().size()))
        {
            // `gl_FragData` has room for more colours than the shader writes.
            let is_written = !output.is_predeclared || scalars.iter().any(|&value| value != fragment_ir.zero);
            *slot = if is_written { color(scalars) } else { None };
        }
    }
    // The pipeline always needs a first colour, so it is zero if the shader writes none.
    if colors[0].is_none() {
        colors[0] = color(&[]);
    }
    let mut test = None;
    if fragment.discards || depth.is_some() {
        let mut outputs = vec![fragment_ir.discarded];
        outputs.extend(depth.iter().flatten());
        test = Some(kernel(&fragment_ir, &outputs));
    }
    Ok(LinkedProgram {
        position: kernel(&vertex_ir, &position),
        interpolants: kernel(&vertex_ir, &interpolants),
        test,
        colors,
        writes_depth: depth.is_some(),
        writes_point_size: point_size.is_some(),
        uniforms: uniforms.ports,
        attributes: attributes.ports,
        varyings: varyings.ports,
    })
}

/// Checks that the two shaders declare their shared variables in the same way.
fn check_interfaces_match(vertex: &TranslationUnit, fragment: &TranslationUnit) -> CompileResult<()> {
    let counterpart = |storage: Storage, of: &Variable| {
        vertex
            .interface(storage)
            .map(|(_, variable)| variable)
            .filter(|variable| link_name(variable) == link_name(of))
            .last()
    };
    let is_strict = |variable: &Variable| !variable.is_predeclared && vertex.is_strict && fragment.is_strict;
    require!(
        vertex.version == fragment.version,
        Span { file: fragment.file, line: 1, column: 1 },
        "the vertex shader and the fragment shader must have the same `#version`"
    );

    for (_, input) in fragment.interface(Storage::In).filter(|(_, input)| !input.is_predeclared) {
        let span = input.span;
        let name = &input.name;
        let Some(output) = counterpart(Storage::Out, input) else {
            require!(
                input.first_use.is_none(),
                span,
                "the fragment shader reads `{name}`, but the vertex shader has no output with that name; \
                 the names must be the same in both shaders"
            );
            continue;
        };
        require!(
            output.ty.matches(&input.ty, false),
            span,
            "`{name}` has type `{}` here, but type `{}` in the vertex shader",
            input.ty,
            output.ty
        );
        require!(
            output.qualifiers.is_flat == input.qualifiers.is_flat,
            span,
            "`{name}` must be `flat` in both shaders or in neither"
        );
        require!(
            vertex.version == Version::Es300
                || output.qualifiers.is_invariant == input.qualifiers.is_invariant,
            span,
            "`{name}` must be `invariant` in both shaders or in neither"
        );
    }
    for (input, output) in [("gl_FragCoord", "gl_Position"), ("gl_PointCoord", "gl_PointSize")] {
        let invariant = |unit: &TranslationUnit, name: &str| {
            unit.variables.iter().any(|variable| variable.name == name && variable.qualifiers.is_invariant)
        };
        require!(
            !invariant(fragment, input) || invariant(vertex, output),
            Span { file: fragment.file, line: 1, column: 1 },
            "`{input}` can be `invariant` only if `{output}` is `invariant` in the vertex shader"
        );
    }
    for (_, in_fragment) in fragment.interface(Storage::Uniform) {
        let Some(in_vertex) = counterpart(Storage::Uniform, in_fragment) else { continue };
        let span = in_fragment.first_use.filter(|_| in_fragment.is_predeclared).unwrap_or(in_fragment.span);
        let name = &in_fragment.name;
        let compares_precision = is_strict(in_fragment)
            && in_fragment.block.is_none()
            && (vertex.version == Version::Es300 || in_fragment.first_use.and(in_vertex.first_use).is_some());
        require!(
            in_fragment.block == in_vertex.block,
            span,
            "`{name}` must be in the same uniform block in both shaders"
        );
        require!(
            in_vertex.ty.matches(&in_fragment.ty, compares_precision),
            span,
            "the uniform `{name}` must be declared in the same way as in the vertex shader, where it has \
             type `{}`",
            in_vertex.ty
        );
        require!(
            !compares_precision || in_vertex.qualifiers.precision == in_fragment.qualifiers.precision,
            span,
            "the uniform `{name}` must have the same precision in both shaders; give it the same \
             qualifier, such as `mediump`, in both"
        );
    }
    for (ours, our_layout) in &fragment.blocks {
        for (theirs, their_layout) in &vertex.blocks {
            if let (Type::Struct(a), Type::Struct(b)) = (ours.element(), theirs.element())
                && a.name == b.name
                && !(ours.matches(theirs, false) && our_layout == their_layout)
            {
                fail!(
                    a.span,
                    "the uniform block `{}` must have the same members and layout in both shaders",
                    a.name
                );
            }
        }
    }
    let mut taken = HashMap::new();
    for (_, attribute) in vertex.interface(Storage::In) {
        let columns = if let Type::Basic(_, columns, _) = attribute.ty { columns } else { 1 };
        for location in attribute.qualifiers.location.into_iter().flat_map(|first| first..first + columns) {
            if let Some(other) = taken.insert(location, &attribute.name) {
                fail!(attribute.span, "location {location} is already used by `{other}`");
            }
        }
    }
    Ok(())
}
