//! Turns a 3MF object into a mesh with its materials.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use super::components::Placement;
use super::properties::{Appearance, TextureUse};
use super::slicer::{Project, Role};
use super::textures::Textures;
use crate::import::loader::Loader;
use crate::import::recenter::Recentering;
use crate::import::{LoadError, limits, primitive_colors};
use crate::scene::{Attribute, Geometry, Instance, Material, Scene, Topology};

/// Builds the object of `placement`, and adds its materials to `scene`. Returns its triangles and its
/// beams as instances in the object's own coordinates.
pub(super) fn build(
    loader: &mut Loader,
    scene: &mut Scene,
    textures: &mut Textures,
    project: &Project,
    placement: &Placement,
) -> Result<Vec<Instance>, LoadError> {
    let object = placement.object;
    let recentering = Recentering::for_all(object.positions.iter().copied());
    let positions: Vec<Vec3> = object.positions.iter().map(|&position| recentering.apply(position)).collect();
    let default_color = project.color(placement.filament).unwrap_or(Material::default().color);
    let mut geometries = Vec::new();
    if !object.beams.is_empty() {
        let beams = Geometry::new(Topology::Lines, positions.clone(), object.beams.concat());
        geometries.push((beams, vec![primitive_colors::material(default_color)]));
    }

    let mut geometry = Geometry::new(Topology::Triangles, positions, Vec::new());
    let mut surface = Surface::default();
    for (number, filament) in filaments(placement).into_iter().enumerate() {
        let Some(filament) = filament else { continue };
        let triangle = object.triangles[number];
        // A missing vertex has already been reported.
        if triangle.iter().any(|&vertex| vertex as usize >= object.positions.len()) {
            continue;
        }
        let corners = appearance(project, placement, number, filament).unwrap_or_else(|cause| {
            loader.diagnostics.add("triangles", None, || format!("in object {}, {cause}", placement.id));
            [Appearance::plain(default_color); 3]
        });
        geometry.indices.extend(triangle);
        surface.add(corners);
    }
    let material_of = |used: TextureUse| textures.material(loader, &placement.part.properties, used);
    let materials = surface.apply(&mut geometry, material_of)?;
    geometries.push((geometry, materials));

    let mut built = Scene::default();
    for (geometry, materials) in geometries {
        let first = built.instances.len();
        loader.add_instance(&mut built, geometry, recentering.transform())?;
        if let Some(instance) = built.instances.get_mut(first) {
            instance.first_material = scene.materials.len();
            scene.materials.extend(materials);
        }
    }
    Ok(built.instances)
}

/// The filament of each triangle before any painting, or `None` for one that is not printed.
fn filaments(placement: &Placement) -> Vec<Option<u32>> {
    let count = placement.object.triangles.len();
    let mut filaments = vec![Some(placement.filament); count];
    // The volumes follow one another, so no triangle needs to be visited twice.
    let mut done = 0;
    for volume in placement.settings.iter().flat_map(|settings| &settings.volumes) {
        let range = volume.triangles.start.max(done)..volume.triangles.end.min(count);
        let Some(triangles) = filaments.get_mut(range.clone()) else { continue };
        done = range.end;
        if volume.role != Role::Printed {
            triangles.fill(None);
        } else if volume.filament != 0 {
            triangles.fill(Some(volume.filament));
        }
    }
    filaments
}

/// The look of the corners of triangle `number`. Paint comes first, then the standard properties of the
/// triangle or its object, and then the colour of the filament.
fn appearance(
    project: &Project,
    placement: &Placement,
    number: usize,
    filament: u32,
) -> Result<[Appearance; 3], String> {
    let object = placement.object;
    let own = object.overrides.get(number).copied().unwrap_or_default();
    if own.filament != 0
        && let Some(color) = project.color(own.filament)
    {
        return Ok([Appearance::plain(color); 3]);
    }
    let (group, indices) = match own.indices {
        Some(indices) => (own.group.or(object.group), indices),
        None => (object.group.or(own.group), [object.index; 3]),
    };
    let Some(group) = group else {
        let color = project.color(filament).unwrap_or_else(|| Material::default().color);
        return Ok([Appearance::plain(color); 3]);
    };
    let corner = |k: usize| placement.part.properties.appearance(group, indices[k]);
    let first = corner(0)?;
    if indices == [indices[0]; 3] { Ok([first; 3]) } else { Ok([first, corner(1)?, corner(2)?]) }
}

/// The looks of the triangles of one mesh. Most meshes have one plain colour for each triangle, so the
/// corners are stored only once a triangle has a gradient or a texture.
#[derive(Default)]
struct Surface {
    triangle_colors: Vec<Vec4>,
    corners: Vec<[Appearance; 3]>,
}

impl Surface {
    fn add(&mut self, corners: [Appearance; 3]) {
        let is_plain = corners == [Appearance::plain(corners[0].color); 3];
        if is_plain && self.corners.is_empty() {
            self.triangle_colors.push(corners[0].color);
        } else {
            self.corners.extend(self.triangle_colors.drain(..).map(|color| [Appearance::plain(color); 3]));
            self.corners.push(corners);
        }
    }

    /// Gives `geometry` its colours and texture coordinates, and returns its materials.
    fn apply(
        self,
        geometry: &mut Geometry,
        mut material_of: impl FnMut(TextureUse) -> Result<Material, LoadError>,
    ) -> Result<Vec<Material>, LoadError> {
        if self.corners.is_empty() {
            return Ok(primitive_colors::apply(geometry, &self.triangle_colors));
        }
        let corners = self.corners.as_flattened();
        if corners.iter().any(|corner| corner.color != Vec4::ONE) {
            primitive_colors::apply_to_corners(geometry, corners.iter().map(|corner| corner.color).collect());
        }
        if corners.iter().any(|corner| corner.texture.is_some()) {
            let values = corners.iter().map(|corner| corner.uv).collect();
            geometry.uvs = Attribute { values, indices: (0..corners.len() as u32).collect() };
        }
        // Material 0 is for the triangles that have no texture.
        let mut materials = vec![Material::colored(Vec3::ONE)];
        let mut numbers = HashMap::new();
        for [first, ..] in &self.corners {
            if let Some(used) = first.texture
                && !numbers.contains_key(&used)
                && materials.len() <= limits::MATERIALS
            {
                numbers.insert(used, materials.len() as u16);
                materials.push(material_of(used)?);
            }
            let number = first.texture.and_then(|used| numbers.get(&used));
            geometry.materials.push(number.copied().unwrap_or(0));
        }
        Ok(materials)
    }
}
