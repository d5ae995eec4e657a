//! The settings for what is drawn and how it looks.

use crate::options::Group::{Measuring, Picture};
use crate::options::{Kind, Setting, values};
use crate::pipeline::base::Section;
use crate::pipeline::{Antialias, Background, Draw, Lines, Scissor, Shade, Show};
use crate::scene::Alpha;

pub(super) const DRAW: Setting = enumerated!("draw", Draw, settings.draw)
    .help(Picture, "Draw the model as solid surfaces, as outlines, as a wireframe or as points.")
    .values(&[
        ("fill", "Solid surfaces"),
        ("wire", "A wireframe of all edges"),
        ("hidden-line", "A wireframe without the edges that surfaces hide"),
        ("overlay", "Solid surfaces with the wireframe on top"),
        ("points", "The vertices only"),
        ("outline", "A line drawing of silhouettes, creases and borders, legible on any mesh"),
    ])
    .step(|options, by| {
        // The outline comes first, because it is the line mode that every model can be read in.
        const ORDER: [Draw; 6] =
            [Draw::Fill, Draw::Outline, Draw::Wire, Draw::HiddenLine, Draw::Overlay, Draw::Points];
        options.settings.draw = values::cycled_in(&ORDER, options.settings.draw, by);
    })
    .menu("Draw mode")
    .key('w')
    .status_if(|_| true)
    .status_without_flag()
    .needs("The draw modes differ on a model that has triangles.");

pub(super) const LINES: Setting = enumerated!("lines", Lines, settings.lines)
    .help(Picture, "Choose the algorithm that draws lines.")
    .values(&[
        ("bresenham", "Bresenham's algorithm, which gives sharp, stepped lines"),
        ("wu", "Xiaolin Wu's algorithm, which gives anti-aliased lines"),
    ])
    .menu("Line algorithm")
    .key('x')
    .status_if(|options| !matches!(options.settings.draw, Draw::Fill | Draw::Points))
    .status_without_flag();

pub(super) const SHADE: Setting = enumerated!("shade", Shade, settings.shade)
    .help(Picture, "Compute lighting per triangle, per vertex, per sample, or not at all.")
    .values(&[
        ("unlit", "No lighting: the base colour is shown unchanged"),
        ("flat", "Lighting is computed once for each triangle"),
        ("gouraud", "Lighting is computed at the vertices and interpolated between them"),
        ("phong", "Lighting is computed at every sample, with the Blinn-Phong model"),
    ])
    .menu("Shading")
    .key('m')
    .status_if(|options| options.settings.draw != Draw::Outline)
    .status_without_flag()
    .needs("These modes differ on a curved, coarse mesh. Try the scene \"ball\".");

pub(super) const ANTIALIAS: Setting = enumerated!("aa", Antialias, settings.antialias)
    .help(
        Picture,
        "Choose the anti-aliasing method, which smooths jagged edges. The number in a name is the number \
         of samples per pixel.",
    )
    .values(&[
        ("none", "One sample at the centre of each pixel"),
        ("ssaa4", "Supersampling: each pixel is the average of 2x2 samples"),
        ("ssaa16", "Supersampling: each pixel is the average of 4x4 samples"),
        ("msaa4", "Multisampling: 2x2 coverage samples, but each triangle is shaded once per pixel"),
        ("fxaa", "Fast approximate anti-aliasing: finds and smooths edges in the finished picture"),
        ("taa", "Temporal anti-aliasing: moves the sample in every frame and averages the frames"),
    ])
    .menu("Anti-aliasing")
    .key('a')
    .status_if(|options| options.settings.draw != Draw::Outline)
    .status_without_flag()
    .needs("Anti-aliasing shows along edges, and these two methods come out alike here.");

pub(super) const SHOW: Setting = enumerated!("show", Show, settings.show)
    .help(Picture, "Show the shaded scene, or a debug view such as depth or normals.")
    .values(&[
        ("color", "The shaded scene"),
        ("depth", "The distance from the camera; nearer is brighter"),
        ("normals", "View-space normals, with x, y and z as red, green and blue"),
        ("uvs", "Texture coordinates, with u and v as red and green"),
        ("overdraw", "How many triangles were filled at each sample: blue is one, then cyan, green, yellow"),
        ("mip", "The mipmap level that is sampled: blue is level 0, then cyan, green, yellow"),
        ("bvh", "The boxes at one level of the bounding volume hierarchy (see --bvh-level)"),
        ("clusters", "The clusters of triangles that are the leaves of that hierarchy"),
        ("g-position", "The positions in the G-buffer of deferred shading"),
        ("g-normal", "The normals in the G-buffer"),
        ("g-diffuse", "The diffuse colours in the G-buffer"),
        ("g-specular", "The specular colours in the G-buffer"),
    ])
    .menu("Debug view")
    .key('v')
    .status_if(|options| options.settings.show != Show::Color)
    .needs("This view looks the same as the last one here.");

pub(super) const BVH_LEVEL: Setting = number!("bvh-level", settings.bvh_level, 0..=16)
    .help(
        Picture,
        "Choose which level of the bounding volume hierarchy `--show bvh` draws. Levels run from 0, at the \
         top of the tree, to 16.",
    )
    .menu("BVH level")
    .keys_down_up('7', '8')
    .step(|options, by| {
        options.settings.bvh_level = options.settings.bvh_level.saturating_add_signed(by as i8).min(16);
        options.settings.show = Show::Bvh;
    })
    .needs("This model's tree has no other boxes at that level.");

pub(super) const ALPHA: Setting = override_enum!("alpha", Alpha, settings.alpha)
    .help(
        Picture,
        "Override how all materials treat alpha (transparency). With `blend` or `add`, a material that \
         was opaque becomes 40% opaque.",
    )
    .values(&[
        ("opaque", "Ignore alpha"),
        ("test", "Discard the fragments whose alpha is below the material's cutoff"),
        ("blend", "Blend each surface over what is behind it"),
        ("add", "Add each surface's colour to what is behind it"),
    ])
    .menu("Transparency")
    .key('B')
    .needs("This needs a model with transparent parts. Try the scene \"glass\".");

pub(super) const SCISSOR: Setting =
    optional!("scissor", Kind::Value("X,Y,W,H"), settings.scissor, values::scissor, values::show_scissor)
        .help(
            Picture,
            "Draw only inside a rectangle of pixels. X and Y are measured from the top left, so `0,0,40,20` \
             is the top left corner. `middle` is a centred rectangle of half the width and height.",
        )
        .menu("Scissor rectangle")
        .when_unset("off")
        .key('X')
        .step(|options, _| values::toggle(&mut options.settings.scissor, Scissor::Middle))
        .status_if(|options| options.settings.scissor.is_some())
        .needs("All of the model lies within the scissor rectangle. Press + to zoom in.");

pub(super) const SECTION: Setting = optional!(
    "section",
    Kind::Value("AXIS[=POSITION]"),
    settings.section,
    values::section,
    values::show_section
)
.help(
    Measuring,
    "Cut the model open with a plane, and fill the cut face. For example, `z=12.5` removes \
             everything whose z is more than 12.5, and `-z=12.5` removes the other side. The position is in \
             the file's units. Without one, the plane goes through the middle.",
)
.menu("Section plane")
.when_unset("off")
.key('\\')
.step(|options, by| {
    let axis = options.settings.section.map(|section| section.axis);
    // The plane that faces the camera most squarely comes first.
    let mut order = [None, Some(0), Some(1), Some(2)];
    let facing = |axis: &Option<usize>| axis.map_or(f64::MAX, |axis| options.towards_eye[axis].abs());
    order.sort_by(|a, b| facing(b).total_cmp(&facing(a)));
    let axis = values::cycled_in(&order, axis, by);
    // The side that is nearer to the camera is removed, so that the cut face is in view.
    options.settings.section = axis.map(|axis| Section {
        axis,
        position: None,
        removes_negative_side: options.towards_eye[axis] < 0.0,
    });
})
.status_if(|options| options.settings.section.is_some());

pub(super) const GRID: Setting = switch!("grid", settings.grid = true)
    .help(Picture, "Draw a grid under the model, and the coordinate axes.")
    .menu("Grid and axes")
    .key('#')
    .needs("The grid lies under the model, out of view. Press r to reset the view.");

pub(super) const BACKGROUND: Setting = Setting::new(
    "background",
    Kind::Value("RRGGBB"),
    |options, text| {
        options.settings.background = Background::Flat(values::color(text)?);
        Ok(())
    },
    |options| match options.settings.background {
        Background::Flat([r, g, b]) => Some(format!("{r:02x}{g:02x}{b:02x}")),
        Background::Gradient(..) => None,
    },
)
.help(Picture, "Use one background colour instead of the gradient. For example, `ffffff` is white.");

pub(super) const POINT_SIZE: Setting =
    optional_number!("point-size", "PIXELS", settings.point_size, |text| values::within(text, 1..=64))
        .help(
            Picture,
            "Set the width of points, from 1 to 64 pixels. By default, sparse points are drawn larger than \
             dense ones.",
        )
        .menu("Point size")
        .step(|options, by| {
            let size = options.settings.point_size.unwrap_or(0).saturating_add_signed(by);
            options.settings.point_size = (size > 0).then_some(size.min(64));
        })
        .needs("This shows where points are drawn. Press w until the draw mode is points.");
