//! Reads what slicers add to a 3MF project: the colours of the filaments, which filament prints each
//! object, and which shapes are not printed at all.
//!
//! None of this is in the 3MF standard. Each family of slicers keeps it in parts of its own:
//!
//! | Slicer | Filament colours | Settings of objects |
//! |---|---|---|
//! | Bambu Studio, OrcaSlicer | `project_settings.config`, in JSON | `model_settings.config`, for each component |
//! | PrusaSlicer | `Slic3r_PE.config`, in `key = value` lines | `Slic3r_PE_model.config`, for each range of triangles |

use std::collections::HashMap;
use std::ops::Range;

use glam::Vec4;

use super::package::Package;
use super::properties::parse_color;
use super::xml::{self, Document, Element};
use crate::color::Srgb;
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind};

#[derive(Default)]
pub(super) struct Project {
    /// The sRGB colour of each filament.
    filaments: Vec<Option<[u8; 4]>>,
    /// The settings of the objects in the root part, by their IDs.
    pub objects: HashMap<u32, ObjectSettings>,
}

/// Filaments are counted from 1 throughout, and 0 means that the enclosing object decides.
#[derive(Default)]
pub(super) struct ObjectSettings {
    pub filament: u32,
    pub volumes: Vec<Volume>,
}

/// One of the shapes that an object is made of.
pub(super) struct Volume {
    /// The ID of the object that Bambu Studio keeps the shape in.
    pub id: Option<u32>,
    /// The triangles that PrusaSlicer keeps the shape in.
    pub triangles: Range<usize>,
    pub filament: u32,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Printed,
    /// A shape that the slicer cuts out of the others.
    Negative,
    /// A region with other print settings, or one that blocks or forces supports.
    Modifier,
}

impl Role {
    fn named(name: &str) -> Self {
        match name {
            "negative_part" | "NegativeVolume" => Self::Negative,
            "modifier_part" | "support_blocker" | "support_enforcer" => Self::Modifier,
            "ParameterModifier" | "SupportBlocker" | "SupportEnforcer" => Self::Modifier,
            _ => Self::Printed,
        }
    }
}

impl Project {
    /// A part that cannot be read gives a warning, because the model can be drawn without it.
    pub fn read(loader: &mut Loader, package: &mut Package) -> Result<Self, LoadError> {
        type Parser = fn(&mut Project, &Document) -> Result<(), String>;
        let parsers: [(&str, Parser); 4] = [
            ("metadata/project_settings.config", Self::parse_bambu_filaments),
            ("metadata/slic3r_pe.config", Self::parse_prusa_filaments),
            ("metadata/model_settings.config", Self::parse_objects),
            ("metadata/slic3r_pe_model.config", Self::parse_objects),
        ];
        let mut project = Self::default();
        for (name, parse) in parsers {
            let outcome = match package.document(loader, name) {
                Ok(Some(document)) => parse(&mut project, &document),
                Ok(None) => Ok(()),
                Err(error) if error.kind == LoadErrorKind::Cancelled => return Err(error),
                Err(error) => Err(error.cause),
            };
            if let Err(cause) = outcome {
                loader.warn(None, &format!("some of the slicer's settings are ignored: {cause}"));
            }
        }
        let mut volumes = project.objects.values().flat_map(|object| &object.volumes);
        if volumes.any(|volume| volume.role == Role::Negative) {
            loader.warn(None, "the model has negative parts, and is drawn without the holes that they cut");
        }
        Ok(project)
    }

    /// The linear colour of a filament, if the project gives one. The default filament is the first.
    pub fn color(&self, filament: u32) -> Option<Vec4> {
        /// Pure black would hide the shape of a model, so it is drawn as this dark grey.
        const DARKEST: u8 = 0x38;
        let [red, green, blue, _] = (*self.filaments.get(filament.max(1) as usize - 1)?)?;
        let lift = DARKEST.saturating_sub(red.max(green).max(blue));
        Some(Srgb::tables().decode([red + lift, green + lift, blue + lift]).extend(1.0))
    }

    fn parse_bambu_filaments(&mut self, document: &Document) -> Result<(), String> {
        #[derive(serde::Deserialize)]
        struct Settings {
            #[serde(default)]
            filament_colour: Vec<String>,
        }
        let settings: Settings =
            serde_json::from_str(&document.text).map_err(|error| format!("{}: {error}", document.name))?;
        self.filaments = settings.filament_colour.iter().map(|color| parse_color(color)).collect();
        Ok(())
    }

    /// Reads lines such as `; filament_colour = #FF8000;#0080FF`. An extruder's colour, if it has one,
    /// takes the place of its filament's.
    fn parse_prusa_filaments(&mut self, document: &Document) -> Result<(), String> {
        for key in ["filament_colour", "extruder_colour"] {
            let mut settings = document.text.lines().filter_map(|line| line.split_once('='));
            let Some((_, list)) = settings.find(|(name, _)| name.trim_matches([';', ' ']) == key) else {
                continue;
            };
            for (index, color) in list.split(';').enumerate() {
                if index == self.filaments.len() {
                    self.filaments.push(None);
                }
                self.filaments[index] = parse_color(color.trim_matches([' ', '"'])).or(self.filaments[index]);
            }
        }
        Ok(())
    }

    fn parse_objects(&mut self, document: &Document) -> Result<(), String> {
        let mut current = None;
        for element in document.elements() {
            let element = element?;
            if element.depth == 1 {
                current = element.index("id").filter(|_| element.name() == "object");
            } else if let Some(id) = current {
                self.objects.entry(id).or_default().add(&element);
            }
        }
        Ok(())
    }
}

impl ObjectSettings {
    /// Adds an element from inside this object's element.
    fn add(&mut self, element: &Element) {
        if matches!(element.name(), "part" | "volume") {
            let range = element.index("firstid").zip(element.index("lastid"));
            self.volumes.push(Volume {
                id: element.index("id"),
                triangles: range
                    .map_or(0..0, |(first, last)| first as usize..(last as usize).saturating_add(1)),
                filament: 0,
                role: Role::named(&element.text("subtype").unwrap_or_default()),
            });
            return;
        }
        let Some((key, value)) = element.text("key").zip(element.text("value")) else { return };
        // A mesh is built again for each filament, so their number is bounded.
        let filament = xml::index(&value).filter(|&number| number <= 255).unwrap_or(0);
        let is_in_volume = element.depth > 2;
        match (key.as_str(), self.volumes.last_mut().filter(|_| is_in_volume)) {
            ("extruder", None) => self.filament = filament,
            ("extruder", Some(volume)) => volume.filament = filament,
            ("volume_type", Some(volume)) => volume.role = Role::named(&value),
            ("modifier", Some(volume)) if value == "1" => volume.role = Role::Modifier,
            _ => {}
        }
    }

    /// The volume for the component at `position`, which places the object `id`. The position decides
    /// where it can, because several components may place the same object.
    pub fn volume_of_component(&self, position: usize, id: u32) -> Option<&Volume> {
        /// A damaged file could make a search of all the volumes for each component take hours.
        const SEARCHED: usize = 256;
        self.volumes
            .get(position)
            .into_iter()
            .chain(self.volumes.iter().take(SEARCHED))
            .find(|volume| volume.id == Some(id))
    }
}
