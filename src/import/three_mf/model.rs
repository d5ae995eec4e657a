//! Parses one model part into its objects, its properties and its build.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::package::normalize;
use super::paint;
use super::properties::Properties;
use super::xml::{self, Document, Element};
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind};
use crate::printable::{excerpt, with_commas};

#[derive(Clone, Copy)]
pub(super) struct Unit {
    name: &'static str,
    pub symbol: &'static str,
    pub millimeters: f64,
}

/// The first is the default.
const UNITS: [Unit; 6] = [
    Unit { name: "millimeter", symbol: "mm", millimeters: 1.0 },
    Unit { name: "micron", symbol: "microns", millimeters: 0.001 },
    Unit { name: "centimeter", symbol: "cm", millimeters: 10.0 },
    Unit { name: "inch", symbol: "in", millimeters: 25.4 },
    Unit { name: "foot", symbol: "ft", millimeters: 304.8 },
    Unit { name: "meter", symbol: "m", millimeters: 1000.0 },
];

/// The settings with which Cura marks a mesh that changes how others are printed.
const CURA_MODIFIERS: [&str; 3] = ["cura:anti_overhang_mesh", "cura:cutting_mesh", "cura:infill_mesh"];

pub(super) struct ModelPart {
    /// The part's normalised name.
    pub name: String,
    pub unit: Unit,
    pub objects: BTreeMap<u32, Object>,
    pub properties: Properties,
    pub build: Vec<Reference>,
}

/// A component or a build item, which places an object.
#[derive(Clone)]
pub(super) struct Reference {
    /// The normalised name of the part that defines the object.
    pub part: String,
    pub id: u32,
    pub transform: DAffine3,
}

#[derive(Default)]
pub(super) struct Object {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The properties of each triangle. The list stops at the last triangle that has any.
    pub overrides: Vec<Override>,
    /// The property group of the whole object, and the index in it.
    pub group: Option<u32>,
    pub index: u32,
    /// The ends of the beams of a lattice.
    pub beams: Vec<[u32; 2]>,
    pub components: Vec<Reference>,
    /// Whether the object is not printed, but only changes the settings of others.
    pub is_modifier: bool,
}

/// What one triangle says about its own colour.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Override {
    pub group: Option<u32>,
    /// An index into the group for each corner.
    pub indices: Option<[u32; 3]>,
    /// The filament that the triangle was painted with, counted from 1, or 0 for none.
    pub filament: u32,
}

impl ModelPart {
    pub fn parse(loader: &mut Loader, name: &str, document: &Document) -> Result<Self, LoadError> {
        if document.text.starts_with("%3McF") {
            return Err(loader.error(LoadErrorKind::Unsupported, "the model is encrypted"));
        }
        let mut part = Self {
            name: name.to_owned(),
            unit: UNITS[0],
            objects: BTreeMap::new(),
            properties: Properties::default(),
            build: Vec::new(),
        };
        // The ID of the object that is being read, and the depth of its element.
        let mut open: Option<(u32, usize)> = None;
        let mut object = Object::default();
        for (number, element) in (1..).zip(document.elements()) {
            let element = element.map_err(|cause| loader.error(LoadErrorKind::Malformed, cause))?;
            if let Some((id, _)) = open.take_if(|(_, depth)| element.depth <= *depth) {
                part.objects.insert(id, std::mem::take(&mut object));
            }
            let outcome = match element.name() {
                _ if open.is_some() => object.add(&element, name),
                "object" => {
                    open = element.index("id").map(|id| (id, element.depth));
                    object.group = element.index("pid");
                    object.index = element.index("pindex").unwrap_or(0);
                    if open.is_some() {
                        Ok(())
                    } else {
                        Err(("objects", "an object has no valid `id`".to_owned()))
                    }
                }
                _ => part.add(&element),
            };
            if let Err((kind, cause)) = outcome {
                loader.diagnostics.add(kind, None, || document.locate(element.offset, &cause));
            }
            loader.report_every(number, 1 << 16, 50)?;
            loader.check_primitive_count(object.positions.len().max(object.triangles.len()) as u64)?;
        }
        if let Some((id, _)) = open {
            part.objects.insert(id, object);
        }
        Ok(part)
    }

    /// Adds an element that is outside any object. An error gives the kind of problem and its cause.
    fn add(&mut self, element: &Element) -> Result<(), (&'static str, String)> {
        match element.name() {
            "model" => {
                let Some(name) = element.text("unit") else { return Ok(()) };
                let unit = UNITS.iter().find(|unit| unit.name.eq_ignore_ascii_case(name.trim()));
                let unknown = || {
                    format!("`{}` is not a 3MF unit, so millimetres are assumed", excerpt(name.as_bytes()))
                };
                self.unit = *unit.ok_or_else(|| ("units", unknown()))?;
            }
            "item" => self.build.push(Reference::parse(element, &self.name)?),
            _ => self.properties.add(element).map_err(|cause| ("properties", cause))?,
        }
        Ok(())
    }

    /// All the build items and components.
    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.build.iter().chain(self.objects.values().flat_map(|object| &object.components))
    }
}

impl Reference {
    /// `part` is the name of the part that contains `element`.
    fn parse(element: &Element, part: &str) -> Result<Self, (&'static str, String)> {
        let error = |cause: &str| ("components", format!("this `{}` {cause}", element.name()));
        let id = element.index("objectid").ok_or_else(|| error("has no valid `objectid`"))?;
        // 3MF multiplies row vectors by its matrices, so its rows are our columns.
        let numbers = element.numbers("transform");
        let transform = match numbers.len() {
            0 => DAffine3::IDENTITY,
            12 if numbers.iter().all(|number| number.is_finite()) => DAffine3::from_cols_slice(&numbers),
            _ => return Err(error("has a `transform` that is not 12 finite numbers")),
        };
        let path = element.text("path").map(|path| normalize(&path)).filter(|path| !path.is_empty());
        Ok(Self { part: path.unwrap_or_else(|| part.to_owned()), id, transform })
    }
}

impl Object {
    /// Adds an element that is inside this object, which is in the part named `part`.
    #[inline]
    fn add(&mut self, element: &Element, part: &str) -> Result<(), (&'static str, String)> {
        let approximated = |cause: &str| Err(("shapes", cause.to_owned()));
        match element.name() {
            "vertex" => self.add_vertex(element).map_err(|cause| ("vertices", cause))?,
            "triangle" => self.add_triangle(element).map_err(|cause| ("triangles", cause))?,
            "component" => self.components.push(Reference::parse(element, part)?),
            "metadata" if element.content().eq_ignore_ascii_case("true") => {
                self.is_modifier |=
                    CURA_MODIFIERS.contains(&element.text("name").unwrap_or_default().as_str());
            }
            "beam" => self.beams.push(["v1", "v2"].map(|end| element.index(end).unwrap_or(u32::MAX))),
            "beamlattice" => return approximated("the beams of this lattice are drawn as thin lines"),
            "displacementmesh" => return approximated("this mesh is drawn without its displacement map"),
            "levelset" => return approximated("this level set cannot be drawn"),
            "booleanshape" => {
                self.components.push(Reference::parse(element, part)?);
                return approximated("this shape is drawn without its Boolean operations");
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn add_vertex(&mut self, element: &Element) -> Result<(), String> {
        let mut position = DVec3::NAN;
        for (name, value) in element.attributes() {
            match name {
                "x" => position.x = xml::float(&value),
                "y" => position.y = xml::float(&value),
                "z" => position.z = xml::float(&value),
                _ => {}
            }
        }
        self.positions.push(position);
        if position.is_finite() {
            Ok(())
        } else {
            Err("a vertex needs finite numbers for `x`, `y` and `z`".to_owned())
        }
    }

    /// Adds a triangle even if it is invalid, because slicers refer to triangles by their numbers.
    #[inline]
    fn add_triangle(&mut self, element: &Element) -> Result<(), String> {
        let mut vertices = [None; 3];
        let mut indices = [None; 3];
        let mut own = Override::default();
        for (name, value) in element.attributes() {
            match name {
                "v1" => vertices[0] = xml::index(&value),
                "v2" => vertices[1] = xml::index(&value),
                "v3" => vertices[2] = xml::index(&value),
                "p1" => indices[0] = xml::index(&value),
                "p2" => indices[1] = xml::index(&value),
                "p3" => indices[2] = xml::index(&value),
                "pid" => own.group = xml::index(&value),
                "paint_color" | "mmu_segmentation" => {
                    own.filament = paint::main_filament(&value).unwrap_or(0)
                }
                _ => {}
            }
        }
        own.indices = match indices {
            [Some(first), Some(second), Some(third)] => Some([first, second, third]),
            [first, ..] => first.map(|first| [first; 3]),
        };
        if own != Override::default() {
            self.overrides.resize(self.triangles.len(), Override::default());
            self.overrides.push(own);
        }
        self.triangles.push(vertices.map(|vertex| vertex.unwrap_or(u32::MAX)));

        for vertex in vertices {
            let vertex = vertex.ok_or("a triangle needs the vertex numbers `v1`, `v2` and `v3`")?;
            if vertex as usize >= self.positions.len() {
                let count = with_commas(self.positions.len() as u64);
                return Err(format!("there is no vertex {vertex} (the object has {count}, numbered from 0)"));
            }
        }
        Ok(())
    }
}
