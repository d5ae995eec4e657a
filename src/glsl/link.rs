//! Linking: checks that the two stages agree, and makes the kernels that the pipeline runs.

use std::collections::HashMap;

use super::diagnostic::{Checked, Span, fail, require};
use super::ir::{Definition, Value};
use super::lower::{self, Lowered};
use super::run::Kernel;
use super::tree::{Storage, Unit, Variable};
use super::types::Type;
use super::{Tuning, Version, limits};

/// A vector, matrix or sampler that the outside supplies.
#[derive(Clone, Debug)]
pub(crate) struct Port {
    /// With its fields and indices: `lights[1].color`.
    pub name: String,
    pub ty: Type,
    /// Of its first scalar, among the uniforms or a stage's inputs.
    pub offset: usize,
    pub is_flat: bool,
    pub location: Option<usize>,
    pub is_used: bool,
}

/// The ports of some variables, and where each variable starts.
#[derive(Default)]
struct Layout {
    ports: Vec<Port>,
    starts: HashMap<String, usize>,
    size: usize,
}

/// An instance of a block may have a name of its own in each stage.
fn key(variable: &Variable) -> &str {
    match (variable.ty.element(), &variable.block) {
        (Type::Struct(definition), Some(block)) if definition.name == *block => block,
        _ => &variable.name,
    }
}

impl Layout {
    fn of<'a>(variables: impl Iterator<Item = &'a Variable>) -> Self {
        let (mut this, mut variables) = (Self::default(), variables.collect::<Vec<_>>());
        variables.sort_by_key(|variable| variable.used_at.is_none());
        for variable in variables {
            if *this.starts.entry(key(variable).to_owned()).or_insert(this.size) == this.size {
                variable.ty.leaves(key(variable), &mut |name, ty| {
                    let (is_flat, location, is_used) = (
                        variable.qualifiers.is_flat,
                        variable.qualifiers.location,
                        variable.used_at.is_some(),
                    );
                    this.ports.push(Port {
                        name: name.to_owned(),
                        ty: ty.clone(),
                        offset: this.size,
                        is_flat,
                        location,
                        is_used,
                    });
                    this.size += ty.size();
                });
            }
        }
        this
    }
}

/// What the pipeline runs. Each kernel holds only the code that its outputs need.
#[derive(Clone, Debug)]
pub(crate) struct Linked {
    pub uniforms: Vec<Port>,
    pub attributes: Vec<Port>,
    /// The fragment shader's inputs, built-in ones too.
    pub varyings: Vec<Port>,
    /// `gl_Position`, and `gl_PointSize`.
    pub position: Kernel,
    /// An output for each scalar of `varyings`.
    pub interpolants: Kernel,
    /// For each location: the colour, whether it is discarded, and the first undefined behaviour.
    pub colors: Vec<Option<Kernel>>,
    /// Whether it is discarded, and its depth, if the shader decides either.
    pub test: Option<Kernel>,
    pub writes_depth: bool,
    pub writes_point_size: bool,
}

impl Linked {
    /// The varying that a scalar input of the fragment shader belongs to.
    pub fn varying_at(&self, input: usize) -> &Port {
        &self.varyings[self.varyings.partition_point(|port| port.offset <= input) - 1]
    }
}

pub(super) fn link(units: &[Unit; 2], tuning: Tuning) -> Checked<Linked> {
    let [vertex, fragment] = units;
    check_agreement(vertex, fragment)?;
    let variables = |unit, storage| Unit::interface(unit, storage).map(|(_, variable)| variable);
    let uniforms =
        Layout::of(variables(vertex, Storage::Uniform).chain(variables(fragment, Storage::Uniform)));
    let [attributes, varyings] = [vertex, fragment].map(|unit| Layout::of(variables(unit, Storage::In)));
    let lower = |unit: &Unit, inputs: &Layout| {
        lower::stage(unit, tuning, |id| {
            let variable = &unit.variables[id];
            let slots = |layout: &Layout| {
                layout.starts.get(key(variable)).map_or(0..0, |&start| start..start + variable.ty.size())
            };
            match variable.qualifiers.storage {
                Storage::Uniform if variable.used_at.is_some() => {
                    slots(&uniforms).map(Definition::Uniform).collect()
                }
                Storage::In if variable.is_global && variable.used_at.is_some() => {
                    slots(inputs).map(Definition::Input).collect()
                }
                _ => Vec::new(),
            }
        })
    };
    let (from_vertex, from_fragment) = (lower(vertex, &attributes)?, lower(fragment, &varyings)?);
    let output = |unit: &Unit, lowered: &Lowered, name: &str| {
        unit.interface(Storage::Out)
            .filter(|(_, output)| output.name == name)
            .last()
            .map(|(id, output)| lowered.variable(id, output.ty.size()))
    };

    let mut interpolants = vec![from_vertex.zero; varyings.size];
    for input in variables(fragment, Storage::In).filter(|input| input.used_at.is_some()) {
        let written = output(vertex, &from_vertex, &input.name).unwrap_or_default();
        interpolants[varyings.starts[&input.name]..][..written.len()].copy_from_slice(&written);
    }
    let point_size = output(vertex, &from_vertex, "gl_PointSize");
    let position = [
        output(vertex, &from_vertex, "gl_Position").unwrap_or(vec![from_vertex.zero; 4]),
        point_size.clone().unwrap_or_default(),
    ]
    .concat();
    let depth = ["gl_FragDepth", "gl_FragDepthEXT"]
        .into_iter()
        .find_map(|name| output(fragment, &from_fragment, name));
    let kernel =
        |lowered: &Lowered, outputs: &[Value]| Kernel::new(&lowered.module, outputs, tuning.keeps_branches);

    let mut colors = vec![None; limits::DRAW_BUFFERS];
    let color = |scalars: &[Value]| {
        let rgba = (0..4).map(|channel| scalars.get(channel).copied().unwrap_or(from_fragment.zero));
        Some(kernel(
            &from_fragment,
            &rgba.chain([from_fragment.discarded, from_fragment.hazard]).collect::<Vec<_>>(),
        ))
    };
    for (id, output) in
        fragment.interface(Storage::Out).filter(|(_, output)| !output.name.starts_with("gl_FragDepth"))
    {
        let scalars = from_fragment.variable(id, output.ty.size());
        for (slot, scalars) in colors[output.qualifiers.location.unwrap_or(0)..]
            .iter_mut()
            .zip(scalars.chunks(output.ty.element().size()))
        {
            // `gl_FragData` has room for more colours than the shader writes.
            *slot = color(scalars).filter(|_| {
                !output.is_predeclared || scalars.iter().any(|&value| value != from_fragment.zero)
            });
        }
    }
    colors[0] = colors[0].take().or_else(|| color(&[]));
    Ok(Linked {
        position: kernel(&from_vertex, &position),
        interpolants: kernel(&from_vertex, &interpolants),
        test: (fragment.discards || depth.is_some()).then(|| {
            kernel(
                &from_fragment,
                &[vec![from_fragment.discarded], depth.clone().unwrap_or_default()].concat(),
            )
        }),
        colors,
        writes_depth: depth.is_some(),
        writes_point_size: point_size.is_some(),
        uniforms: uniforms.ports,
        attributes: attributes.ports,
        varyings: varyings.ports,
    })
}

fn check_agreement(vertex: &Unit, fragment: &Unit) -> Checked<()> {
    let counterpart = |storage: Storage, of: &Variable| {
        vertex
            .interface(storage)
            .map(|(_, variable)| variable)
            .filter(|variable| key(variable) == key(of))
            .last()
    };
    let is_strict = |variable: &Variable| !variable.is_predeclared && vertex.is_strict && fragment.is_strict;
    require!(
        vertex.version == fragment.version,
        Span { file: fragment.file, line: 1, column: 1 },
        "the two shaders must have the same `#version`"
    );

    for (_, input) in fragment.interface(Storage::In).filter(|(_, input)| !input.is_predeclared) {
        let (span, name) = (input.span, &input.name);
        let Some(output) = counterpart(Storage::Out, input) else {
            require!(
                input.used_at.is_none(),
                span,
                "the vertex shader has no output `{name}`; both stages must use the same name"
            );
            continue;
        };
        require!(
            output.ty.matches(&input.ty, false),
            span,
            "`{name}` is of type {} here, but {} in the vertex shader",
            input.ty,
            output.ty
        );
        require!(
            output.qualifiers.is_flat == input.qualifiers.is_flat,
            span,
            "`{name}` must be `flat` in both stages or in neither"
        );
        require!(
            vertex.version == Version::Es300
                || output.qualifiers.is_invariant == input.qualifiers.is_invariant,
            span,
            "`{name}` must be `invariant` in both stages or in neither"
        );
    }
    for (input, output) in [("gl_FragCoord", "gl_Position"), ("gl_PointCoord", "gl_PointSize")] {
        let invariant = |unit: &Unit, name: &str| {
            unit.variables.iter().any(|variable| variable.name == name && variable.qualifiers.is_invariant)
        };
        require!(
            !invariant(fragment, input) || invariant(vertex, output),
            Span { file: fragment.file, line: 1, column: 1 },
            "`{input}` can be invariant only if `{output}` is"
        );
    }
    for (_, here) in fragment.interface(Storage::Uniform) {
        let Some(there) = counterpart(Storage::Uniform, here) else { continue };
        let (span, name) = (here.used_at.filter(|_| here.is_predeclared).unwrap_or(here.span), &here.name);
        let minds_precision = is_strict(here)
            && here.block.is_none()
            && (vertex.version == Version::Es300 || here.used_at.and(there.used_at).is_some());
        require!(
            here.block == there.block,
            span,
            "`{name}` must be in the same uniform block in both stages"
        );
        require!(
            there.ty.matches(&here.ty, minds_precision),
            span,
            "the uniform `{name}` differs from the vertex shader's, which is of type {}",
            there.ty
        );
        require!(
            !minds_precision || there.qualifiers.precision == here.qualifiers.precision,
            span,
            "the uniform `{name}` must have the same precision in both stages"
        );
    }
    for ((ours, our_layout), (theirs, their_layout)) in
        fragment.blocks.iter().flat_map(|ours| vertex.blocks.iter().map(move |theirs| (ours, theirs)))
    {
        if let (Type::Struct(a), Type::Struct(b)) = (ours.element(), theirs.element())
            && a.name == b.name
            && !(ours.matches(theirs, false) && our_layout == their_layout)
        {
            fail!(a.span, "the uniform block `{}` must be the same in both stages", a.name);
        }
    }
    let mut taken = HashMap::new();
    for (_, attribute) in vertex.interface(Storage::In) {
        let columns = if let Type::Basic(_, columns, _) = attribute.ty { columns } else { 1 };
        for location in attribute.qualifiers.location.into_iter().flat_map(|first| first..first + columns) {
            if let Some(other) = taken.insert(location, &attribute.name) {
                fail!(attribute.span, "`{other}` already has location {location}");
            }
        }
    }
    Ok(())
}
