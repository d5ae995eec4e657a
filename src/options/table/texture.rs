//! The settings for textures and how they are sampled.

use crate::options::Group::Texture;
use crate::options::{Kind, Setting, values};
use crate::pipeline::Filter;
use crate::scene::{Texels, Wrap};

pub(super) const TEXTURE: Setting = Setting::path("texture", |options| &mut options.texture).help(
    Texture,
    "Use this image as the texture of the whole model. It replaces the base colour of every material, and \
     can be a PNG, JPEG, TGA, BMP or HDR file.",
);

pub(super) const FILTER: Setting = enumerated!("filter", Filter, settings.filter)
    .help(Texture, "Choose how textures are filtered when they are magnified or minified.")
    .values(&[
        ("nearest", "Take the nearest texel"),
        ("bilinear", "Blend the four nearest texels"),
        ("trilinear", "Blend bilinear samples from the two nearest mipmap levels"),
        ("aniso", "Anisotropic: take several trilinear samples, which keeps slanted surfaces sharp"),
    ])
    .menu("Texture filter")
    .key('t')
    .status_if(|options| options.settings.filter != Filter::default())
    .status_without_flag()
    .needs("This needs a textured surface in the distance. Try the scene \"bricks\".");

pub(super) const ANISOTROPY: Setting = number!("anisotropy", settings.anisotropy, 1..=16)
    .help(Texture, "Limit how many texture samples `--filter aniso` takes, from 1 to 16.")
    .menu("Anisotropy")
    .key('T')
    .step(|options, by| {
        options.settings.anisotropy = values::next_of(&[1, 2, 4, 8, 16], options.settings.anisotropy, by);
        options.settings.filter = Filter::Anisotropic;
    })
    .needs("This needs a texture that is seen at a slant. Try the scene \"bricks\".");

pub(super) const WRAP: Setting = override_enum!("wrap", Wrap, settings.wrap)
    .help(Texture, "Override how textures continue beyond the coordinates 0 to 1.")
    .values(&[
        ("repeat", "Tile the texture"),
        ("clamp", "Extend the texels at its edges"),
        ("mirror", "Tile the texture, flipping every other tile"),
    ])
    .menu("Texture wrap")
    .key('W')
    .needs("This needs texture coordinates beyond 0 to 1. Try the scene \"bricks\".");

pub(super) const TEXELS: Setting = override_enum!("texels", Texels, settings.texels)
    .help(Texture, "Override the number format in which textures store their colours.")
    .values(&[
        ("8bit", "One sRGB byte for each channel, so nothing is brighter than white"),
        ("float", "One linear floating-point number for each channel"),
    ])
    .menu("Texel format")
    .key('Y')
    .needs("This needs a texture that is brighter than white, such as an HDR image.");

pub(super) const AFFINE: Setting = status_switch!("affine", settings.affine = true)
    .help(
        Texture,
        "Turn off perspective-correct interpolation. Textures then warp on surfaces that slant away from \
         the camera.",
    )
    .menu("Affine mapping")
    .key('~')
    .needs("This needs a texture on large triangles that slant away. Try the scene \"board\".");
