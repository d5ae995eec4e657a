//! The settings for the camera's position and projection.

use crate::options::Group::Camera;
use crate::options::{Kind, Setting, values};
use crate::scene::{self, Up};

pub(super) const CAMERA: Setting = Setting::new(
    "camera",
    Kind::Value("NAME"),
    |options, text| {
        options.camera.from_file = Some(text.to_owned());
        Ok(())
    },
    |options| options.camera.from_file.clone(),
)
.help(
    Camera,
    "Look through one of the cameras in a glTF file. Give its name, or its number counting from 1. \
     `rastty info` lists them. The other camera flags change what they name and keep the rest.",
);

pub(super) const EYE: Setting =
    optional!("eye", Kind::Value("X,Y,Z"), camera.eye, values::point, values::show_point).help(
        Camera,
        "Place the camera at this point, in the model file's coordinates. By default it is placed so that \
         the whole model is in view.",
    );

pub(super) const TARGET: Setting =
    optional!("target", Kind::Value("X,Y,Z"), camera.target, values::point, values::show_point)
        .help(Camera, "Aim the camera at this point. The default is the centre of the model.");

pub(super) const UP: Setting = detected_enum!("up", Up, camera.up)
    .help(
        Camera,
        "Choose which of the model's axes points up. The default is y, except that it is z for an STL or 3MF file \
         when `--eye` is not given.",
    )
    .values(&[("y", "The convention of OBJ and glTF"), ("z", "The convention of CAD and 3D printing")])
    .menu("Up axis")
    .key('u')
    .needs("The model looks the same with either axis up.");

/// The fields of view that a flag accepts, in degrees.
pub(super) const FOV_RANGE: std::ops::RangeInclusive<f64> = 0.01..=179.0;

pub(super) const FOV: Setting =
    optional_number!("fov", "DEG", camera.fov, |text| values::within(text, FOV_RANGE))
        .help(Camera, "Set the vertical field of view, in degrees. The default is 45.")
        .menu("Field of view")
        .step(|options, by| {
            let fov = options.camera.fov.unwrap_or(scene::Camera::FOV) + 5.0 * f64::from(by);
            options.camera.fov = Some(fov.clamp(5.0, 150.0));
        });

pub(super) const ORTHO: Setting = Setting::new(
    "ortho",
    Kind::Value("HEIGHT"),
    |options, text| {
        options.camera.is_orthographic = true;
        options.camera.height = match text {
            "auto" => None,
            _ => Some(values::positive(text).map_err(|_| "expected a height greater than 0, or `auto`")?),
        };
        Ok(())
    },
    |options| match (options.camera.is_orthographic, options.camera.height) {
        (false, _) => Some("off".to_owned()),
        (true, None) => Some("auto".to_owned()),
        (true, Some(height)) => Some(height.to_string()),
    },
)
.help(
    Camera,
    "Use an orthographic projection instead of perspective. The view is HEIGHT model units high. With \
     `auto`, the model stays about as large as it is in perspective.",
)
.menu("Orthographic")
.key('p')
.step(|options, _| options.camera.is_orthographic = !options.camera.is_orthographic)
.status_if(|options| options.camera.is_orthographic)
.needs("Nothing in view has any depth for perspective to show.");
