//! The table of settings.

use glam::DVec2;

use super::Group::{
    Camera, Depth, Instruments, Light, Output, Picture, Pipeline, Shaders, Terminal, Texture, Time,
};
use super::values::{self, cycled};
use super::{Buffer, Example, Kind, Palette, Setting, Stride, instruments, shaders};
use crate::cells::{Colors, Glyphs};
use crate::choice::Choice;
use crate::glsl::{Dialect, Profile};
use crate::pipeline::{
    Antialias, Background, Cull, DepthFormat, Draw, Filter, LineClipper, Lines, Scissor, Shade, Show,
};
use crate::scene::{Alpha, LightKind, Texels, Up, Wrap};

/// A setting that always has one of the values of an enum.
macro_rules! choice {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        Setting::new(
            $flag,
            Kind::Choice(values::names::<$type>),
            |options, text| values::choice(text).map(|value| options.$($field).+ = value),
            |options| Some(options.$($field).+.name().to_owned()),
        )
        .step(|options, by| options.$($field).+ = cycled(options.$($field).+, by))
    };
}

/// A setting that the program chooses unless the user does.
macro_rules! optional {
    ($flag:literal, $kind:expr, $($field:ident).+, $parse:expr, $show:expr) => {
        Setting::new(
            $flag,
            $kind,
            |options, text| $parse(text).map(|value| options.$($field).+ = Some(value)),
            |options| options.$($field).+.map($show),
        )
    };
}

macro_rules! optional_choice {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        optional!($flag, Kind::Choice(values::names::<$type>), $($field).+, values::choice, |value| value.name().to_owned())
            .step(|options, by| options.$($field).+ = Some(cycled(options.$($field).+.unwrap_or_default(), by)))
    };
}

/// A setting that overrules the model's own, if it has a value.
macro_rules! overruling {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        optional_choice!($flag, $type, $($field).+)
            .step(|options, by| options.$($field).+ = values::cycled_or_none(options.$($field).+, by))
            .status_if(|options| options.$($field).+.is_some())
    };
}

/// A number that always has a value.
macro_rules! amount {
    ($flag:literal, $($field:ident).+, $range:expr) => {
        Setting::new(
            $flag,
            Kind::Value("N"),
            |options, text| values::within(text, $range).map(|value| options.$($field).+ = value),
            |options| Some(options.$($field).+.to_string()),
        )
    };
}

/// A switch that the status line names while it is on.
macro_rules! feature {
    ($flag:literal, $($field:ident).+) => {
        switch!($flag, $($field).+ = true).status_if(|options| options.$($field).+)
    };
}

macro_rules! number {
    ($flag:literal, $name:literal, $($field:ident).+, $parse:expr) => {
        optional!($flag, Kind::Value($name), $($field).+, $parse, |value| value.to_string())
    };
}

/// A flag without a value, which sets a field to `$given`.
macro_rules! switch {
    ($flag:literal, $($field:ident).+ = $given:literal) => {
        Setting::new(
            $flag,
            Kind::Switch,
            |options, _| {
                options.$($field).+ = $given;
                Ok(())
            },
            |options| (options.$($field).+ == $given).then(String::new),
        )
        .step(|options, _| options.$($field).+ ^= true)
    };
}

pub(crate) const SETTINGS: &[Setting] = &[
    choice!("draw", Draw, settings.draw)
        .help(Picture, "Surfaces, edges or corners")
        .menu("Draw mode")
        .key('w')
        .status_if(|_| true),
    choice!("lines", Lines, settings.lines)
        .help(Picture, "Lines by Bresenham, or anti-aliased by Xiaolin Wu")
        .menu("Lines")
        .key('x')
        .status_if(|options| !matches!(options.settings.draw, Draw::Fill | Draw::Points)),
    choice!("shade", Shade, settings.shade)
        .help(Picture, "Where light is computed; unlit shows the base colour as it is")
        .menu("Shading")
        .key('m')
        .status_if(|_| true),
    choice!("aa", Antialias, settings.antialias)
        .help(Picture, "Anti-aliasing; the number counts samples per pixel")
        .menu("Anti-aliasing")
        .key('a')
        .status_if(|_| true),
    choice!("show", Show, settings.show)
        .help(Picture, "What the picture is of")
        .menu("Show")
        .key('v')
        .status_if(|options| options.settings.show != Show::Color),
    amount!("bvh-level", settings.bvh_level, 0..=16)
        .help(Picture, "The depth in the tree of the boxes of --show bvh")
        .menu("BVH level")
        .keys_down_up('7', '8')
        .step(|options, by| {
            options.settings.bvh_level = options.settings.bvh_level.saturating_add_signed(by as i8).min(16);
            options.settings.show = Show::Bvh;
        }),
    overruling!("alpha", Alpha, settings.alpha)
        .help(Picture, "What alpha does, whatever the materials say")
        .menu("Alpha")
        .key('B'),
    optional!("scissor", Kind::Value("X,Y,W,H"), settings.scissor, values::scissor, values::show_scissor)
        .help(Picture, "Draw only these pixels, counted from the top left, or the `middle`")
        .menu("Scissor")
        .key('X')
        .step(|options, _| options.settings.scissor = options.settings.scissor.xor(Some(Scissor::Middle)))
        .status_if(|options| options.settings.scissor.is_some()),
    switch!("grid", settings.grid = true)
        .help(Picture, "A grid under the model, and the axes")
        .menu("Grid and axes")
        .key('#'),
    Setting::path("texture", |options| &mut options.texture)
        .help(Texture, "An image that replaces the base colour"),
    choice!("filter", Filter, settings.filter)
        .help(Texture, "How textures are read")
        .menu("Texture filter")
        .key('t')
        .status_if(|options| options.settings.filter != Filter::default()),
    amount!("anisotropy", settings.anisotropy, 1..=16)
        .help(Texture, "The most reads of --filter aniso")
        .menu("Anisotropy")
        .key('T')
        .step(|options, by| {
            options.settings.anisotropy = values::next_of(&[1, 2, 4, 8, 16], options.settings.anisotropy, by);
            options.settings.filter = Filter::Anisotropic;
        }),
    overruling!("wrap", Wrap, settings.wrap)
        .help(Texture, "What lies beyond a texture's edges")
        .menu("Texture wrap")
        .key('W'),
    overruling!("texels", Texels, settings.texels)
        .help(Texture, "How textures hold their colours")
        .menu("Texels")
        .key('Y'),
    feature!("affine", settings.affine)
        .help(Texture, "Interpolate without perspective correction")
        .menu("Affine")
        .key('~'),
    choice!("theme", Palette, palette)
        .help(Terminal, "Light suits a projector in a bright room")
        .menu("Theme")
        .key('*'),
    Setting::new(
        "background",
        Kind::Value("RRGGBB"),
        |options, text| values::color(text).map(|rgb| options.settings.background = Background::Flat(rgb)),
        |options| match options.settings.background {
            Background::Flat([r, g, b]) => Some(format!("{r:02x}{g:02x}{b:02x}")),
            Background::Gradient(..) => None,
        },
    )
    .help(Picture, "A flat background"),
    Setting::new(
        "light",
        Kind::Value("RIGHT,UP"),
        |options, text| {
            values::numbers(text).map(|angles| {
                options.settings.light = DVec2::from(angles).map(|angle| angle % 360.0).as_vec2()
            })
        },
        |options| Some(format!("{},{}", options.settings.light.x, options.settings.light.y)),
    )
    .help(Light, "Where the main light stands, in degrees from the camera"),
    choice!("light-kind", LightKind, settings.light_kind)
        .help(Light, "What kind of light the main one is")
        .menu("Main light")
        .key('e')
        .status_if(|options| options.settings.light_kind != LightKind::default()),
    number!("lights", "N", lights, |text| values::within(text, 0..=4096))
        .help(Light, "Add this many coloured, moving lights")
        .menu("Moving lights")
        .key('E')
        .step(|options, by| {
            options.lights = Some(values::next_of(&[0, 4, 32, 256], options.lights.unwrap_or(0), by))
                .filter(|&count| count > 0);
            options.play |= options.lights.is_some();
        })
        .status_if(|options| options.lights.is_some()),
    feature!("deferred", settings.deferred)
        .help(Light, "Light a G-buffer, one light at a time")
        .menu("Deferred")
        .key('D'),
    feature!("shadows", settings.shadows)
        .help(Light, "The main light casts shadows")
        .menu("Shadows")
        .key('S'),
    switch!("ground", settings.ground = true)
        .help(Light, "A ground plane for shadows to fall on")
        .menu("Ground")
        .key('U'),
    choice!("depth", DepthFormat, settings.depth_format)
        .help(Depth, "The numbers in the z-buffer")
        .menu("Depth format")
        .key('d')
        .status_if(|options| options.settings.depth_format != DepthFormat::default()),
    feature!("painter", settings.painter)
        .help(Depth, "Sort triangles in place of the depth test")
        .menu("Painter")
        .key('z'),
    amount!("polygon-offset", settings.polygon_offset, 0.0..=1e6)
        .help(Depth, "Where surfaces share a plane, the later material wins by this margin")
        .menu("Polygon offset")
        .key('Z')
        .step(|options, by| {
            options.settings.polygon_offset =
                values::next_of(&[0.0, 1.0], options.settings.polygon_offset, by)
        })
        .status_if(|options| options.settings.polygon_offset > 0.0),
    number!("fog", "DISTANCE", settings.fog, values::positive)
        .help(Depth, "Fog that hides half of what is this far away")
        .menu("Fog")
        .key('%')
        .step(|options, _| {
            options.settings.fog = options.settings.fog.xor(Some(values::next_round(options.reach, 0)))
        })
        .status_if(|options| options.settings.fog.is_some()),
    number!("point-size", "PIXELS", settings.point_size, |text| values::within(text, 1..=64))
        .help(Picture, "The side of a point")
        .menu("Point size")
        .step(|options, by| {
            let size = options.settings.point_size.unwrap_or(0).saturating_add_signed(by);
            options.settings.point_size = (size > 0).then_some(size.min(64));
        }),
    choice!("cull", Cull, settings.cull)
        .help(Pipeline, "The side of triangles to leave out; auto does so only where no hole can result")
        .menu("Face culling")
        .key('c')
        .status_if(|options| options.settings.cull != Cull::Auto),
    switch!("no-frustum-cull", settings.frustum_cull = false)
        .help(Pipeline, "Also transform what lies outside the view")
        .menu("Frustum cull")
        .key('F')
        .status_if(|options| !options.settings.frustum_cull),
    switch!("no-occlusion-cull", settings.occlusion_cull = false)
        .help(Pipeline, "Also fill what is hidden")
        .menu("Occlusion cull")
        .key('O')
        .status_if(|options| !options.settings.occlusion_cull),
    switch!("no-guard-band", settings.guard_band = false)
        .help(Pipeline, "Clip triangles against the sides of the view too")
        .menu("Guard band")
        .status_if(|options| !options.settings.guard_band),
    choice!("line-clip", LineClipper, settings.line_clipper)
        .help(Pipeline, "How lines are cut to the view")
        .menu("Line clipping")
        .key('C')
        .status_if(|options| options.settings.line_clipper != LineClipper::default()),
    number!("threads", "N", threads, |text| values::within(text, 1..=256))
        .help(Pipeline, "Changes the time, never the picture"),
    optional!("eye", Kind::Value("X,Y,Z"), lens.eye, values::point, values::show_point)
        .help(Camera, "Where the camera stands, in the file's coordinates"),
    optional!("target", Kind::Value("X,Y,Z"), lens.target, values::point, values::show_point)
        .help(Camera, "What it looks at; by default the middle of the model"),
    optional_choice!("up", Up, lens.up)
        .help(Camera, "The axis that points up: y, but z for STL without --eye")
        .menu("Up axis")
        .key('u'),
    number!("fov", "DEG", lens.fov, |text| values::within(text, 0.01..=179.0))
        .help(Camera, "The vertical field of view [default: 45]")
        .menu("Field of view")
        .step(|options, by| {
            let fov = options.lens.fov.unwrap_or(crate::scene::Camera::FOV) + 5.0 * f64::from(by);
            options.lens.fov = Some(fov.clamp(5.0, 150.0));
        }),
    Setting::new(
        "ortho",
        Kind::Value("HEIGHT"),
        |options, text| {
            options.lens.is_orthographic = true;
            options.lens.height = if text == "auto" { None } else { Some(values::positive(text)?) };
            Ok(())
        },
        |options| match (options.lens.is_orthographic, options.lens.height) {
            (false, _) => Some("off".to_owned()),
            (true, height) => Some(height.map_or("auto".to_owned(), |height| height.to_string())),
        },
    )
    .help(Camera, "An orthographic view that many units high, or auto")
    .menu("Orthographic")
    .key('p')
    .step(|options, _| options.lens.is_orthographic ^= true)
    .status_if(|options| options.lens.is_orthographic),
    number!("near", "DISTANCE", lens.near, values::number)
        .help(Depth, "Nothing nearer is drawn")
        .menu("Near plane")
        .keys_down_up('(', ')')
        .step(|options, by| {
            options.lens.near = Some(values::next_round(options.lens.near.unwrap_or(options.reach / 3.0), by))
        }),
    number!("far", "DISTANCE", lens.far, values::positive)
        .help(Depth, "Nothing farther is drawn")
        .menu("Far plane")
        .keys_down_up('<', '>')
        .step(|options, by| {
            options.lens.far = Some(values::next_round(options.lens.far.unwrap_or(options.reach * 2.0), by))
        }),
    number!("magnify", "N", magnify, |text| values::within(text, 1..=32))
        .help(Terminal, "Show each pixel this many times as large")
        .menu("Big pixels")
        .key('M')
        .step(|options, by| {
            options.magnify =
                Some(values::next_of(&[1, 2, 4], options.magnify.unwrap_or(1), by)).filter(|&n| n > 1)
        }),
    optional_choice!("glyphs", Glyphs, glyphs)
        .help(Terminal, "How cells show pixels")
        .menu("Glyphs")
        .key('g')
        .status_if(|options| options.glyphs != Some(Glyphs::Half)),
    optional_choice!("colors", Colors, colors)
        .help(Terminal, "The colours to use; by default all that the terminal has")
        .menu("Colours")
        .key('G')
        .status_if(|options| options.colors != Some(Colors::True)),
    switch!("lossless", lossless = true)
        .help(Terminal, "Send every frame exactly, even on a slow link")
        .menu("Lossless")
        .status_if(|options| options.lossless),
    switch!("stats", stats = true)
        .help(Terminal, "Show triangle counts, times and the link")
        .menu("Statistics")
        .key('i'),
    Setting::path("vert", |options| &mut options.shaders.vertex).help(Shaders, "A GLSL vertex shader"),
    Setting::path("frag", |options| &mut options.shaders.fragment)
        .help(Shaders, "A GLSL fragment shader; with no model it covers the screen"),
    optional!("shader", Kind::Choice(values::names::<Example>), shaders.example, values::choice, |value| {
        value.name().to_owned()
    })
    .help(Shaders, "One of the example shaders"),
    choice!("dialect", Dialect, shaders.dialect).help(Shaders, "What shaders may take for granted"),
    shaders::UNIFORM,
    shaders::CHANNEL,
    Setting::path("common", |options| &mut options.shaders.common)
        .help(Shaders, "Code that comes before every fragment shader"),
    Setting::path("buffer-a", |options| &mut options.shaders.buffers[0])
        .help(Shaders, "The shader of Buffer A"),
    Setting::path("buffer-b", |options| &mut options.shaders.buffers[1])
        .help(Shaders, "The shader of Buffer B"),
    Setting::path("buffer-c", |options| &mut options.shaders.buffers[2])
        .help(Shaders, "The shader of Buffer C"),
    Setting::path("buffer-d", |options| &mut options.shaders.buffers[3])
        .help(Shaders, "The shader of Buffer D"),
    overruling!("buffer-texels", Texels, shaders.texels)
        .help(Shaders, "What buffers hold [default: float]")
        .menu("Buffer texels"),
    overruling!("show-buffer", Buffer, buffer)
        .help(Shaders, "Show a buffer in place of the picture")
        .menu("Show buffer")
        .key('9'),
    number!("show-output", "N", draw_buffer, |text| values::within(text, 0..=7))
        .help(Shaders, "Show the fragment shader's output at this location")
        .menu("Show output")
        .step(|options, by| {
            options.draw_buffer = Some((i32::from(options.draw_buffer.unwrap_or(0)) + by).rem_euclid(8) as u8)
                .filter(|&location| location > 0)
        })
        .status_if(|options| options.draw_buffer.is_some()),
    overruling!("profile", Profile, shaders.profile)
        .help(Shaders, "Compute as the least such device would")
        .menu("Device profile")
        .key('@'),
    shaders::NO_EXTENSION,
    feature!("hazards", shaders.marks_hazards)
        .help(Shaders, "Mark undefined behaviour in magenta")
        .menu("Hazards")
        .key('!'),
    instruments::OBSERVE,
    instruments::VERSUS,
    instruments::STEP,
    choice!("step-by", Stride, stride)
        .help(Instruments, "How far the stepper's keys go")
        .menu("Step by")
        .key(':'),
    instruments::INSPECT,
    number!("page", "N", page, |text| values::within(text, 1..=999))
        .help(Instruments, "The step of a lesson to start at"),
    Setting::new("without", Kind::List("FLAG"), |options, flag| options.unset(flag), |_| None)
        .help(Instruments, "Undo a flag that a built-in scene starts with"),
    number!("spin", "DEG_PER_S", spin, |text| values::within(text, -36000.0..=36000.0))
        .help(Time, "Turn the model"),
    number!("fps", "N", fps, |text| values::within(text, 0.1..=1000.0))
        .help(Time, "The most frames a second [default: 30]"),
    number!("time", "SECONDS", time, |text| values::within(text, -1e9..=1e9))
        .help(Time, "The moment to show, or to start at"),
    switch!("play", play = true).help(Time, "Start with the animation playing").menu("Play").key('P'),
    Setting::new(
        "clip",
        Kind::Value("NAME"),
        |options, text| {
            options.clip = Some(text.to_owned());
            Ok(())
        },
        |options| options.clip.clone(),
    )
    .help(Time, "The animation to play, by name or counted from 1"),
    number!("frames", "N", frames, |text| values::within(text, 1..=1_000_000))
        .help(Time, "How many frames to record, to time, or to show before the viewer ends"),
    optional!("size", Kind::Value("COLSxROWS"), size, |text| values::size(text, 2000), values::show_size)
        .help(Output, "The size in cells"),
    optional!("pixels", Kind::Value("WxH"), pixels, |text| values::size(text, 16384), values::show_size)
        .help(Output, "The size in square pixels"),
    Setting::path("output", |options| &mut options.output).short('o').help(
        Output,
        "Write a .png, .ans, .txt, .svg, .gif or .cast file; %04d in the name numbers the frames",
    ),
    Setting::path("depth-out", |options| &mut options.depth_output)
        .help(Output, "Write each pixel's distance along the view axis to a .pfm file"),
];
