//! The settings for the depth test, fog, and the near and far planes.

use crate::options::Group::Depth;
use crate::options::{Kind, Setting, values};
use crate::pipeline::DepthFormat;

pub(super) const DEPTH_FORMAT: Setting = enumerated!("depth", DepthFormat, settings.depth_format)
    .help(
        Depth,
        "Choose the number format of the depth buffer (z-buffer). A less precise format shows more \
         z-fighting.",
    )
    .values(&[
        ("16", "16-bit fixed point"),
        ("24", "24-bit fixed point"),
        ("float", "Floating point, from 0 at the near plane to 1 at the far plane"),
        ("reversed", "Floating point with 0 at the far plane, which is precise at every distance"),
    ])
    .menu("Depth format")
    .key('d')
    .status_if(|options| options.settings.depth_format != DepthFormat::default())
    .needs("This needs surfaces that nearly coincide. Try the scene \"billboards\".");

pub(super) const PAINTER: Setting = status_switch!("painter", settings.painter = true)
    .help(
        Depth,
        "Use the painter's algorithm instead of the depth test. Triangles are sorted and drawn from back \
         to front, which goes wrong where they cross.",
    )
    .menu("Painter's algorithm")
    .key('z')
    .needs("Sorting happens to be right here. The scene \"crossing\" shows where it fails.");

pub(super) const POLYGON_OFFSET: Setting = number!("polygon-offset", settings.polygon_offset, 0.0..=1e6)
    .help(
        Depth,
        "Offset depths to stop z-fighting between surfaces in the same plane. The surface whose material \
         comes later in the model ends up in front. 1 is just enough to outweigh rounding errors, and 0 \
         turns the offset off.",
    )
    .menu("Polygon offset")
    .key('Z')
    .step(|options, by| {
        options.settings.polygon_offset = values::next_of(&[0.0, 1.0], options.settings.polygon_offset, by);
    })
    .status_if(|options| options.settings.polygon_offset > 0.0)
    .needs("This needs two surfaces in the same plane. Try the scene \"decal\".");

pub(super) const FOG: Setting = optional_number!("fog", "DISTANCE", settings.fog, values::positive)
    .help(
        Depth,
        "Add fog, which fades distant surfaces into the background. A surface at DISTANCE from the camera \
         is half faded.",
    )
    .menu("Fog")
    .when_unset("off")
    .key('%')
    .step(|options, _| {
        values::toggle(&mut options.settings.fog, values::next_round(options.scene_distance, 0))
    })
    .status_if(|options| options.settings.fog.is_some())
    .needs("Fog shows on surfaces that are far from the camera.");

pub(super) const NEAR: Setting = optional_number!("near", "DISTANCE", camera.near, values::number)
    .help(
        Depth,
        "Set the distance from the camera to the near clipping plane. Nothing nearer is drawn. By default \
         the plane is fitted to the scene.",
    )
    .menu("Near plane")
    .keys_down_up('(', ')')
    .step(|options, by| {
        let near = options.camera.near.unwrap_or(options.scene_distance / 3.0);
        options.camera.near = Some(values::next_round(near, by));
    })
    .needs("The near plane does not cut the model here. Press ) to push it farther away.");

pub(super) const FAR: Setting = optional_number!("far", "DISTANCE", camera.far, values::positive)
    .help(
        Depth,
        "Set the distance from the camera to the far clipping plane. Nothing farther is drawn. By default \
         the plane is fitted to the scene.",
    )
    .menu("Far plane")
    .keys_down_up('<', '>')
    .step(|options, by| {
        let far = options.camera.far.unwrap_or(options.scene_distance * 2.0);
        options.camera.far = Some(values::next_round(far, by));
    })
    .needs("The far plane does not cut the model here. Press < to pull it nearer.");
