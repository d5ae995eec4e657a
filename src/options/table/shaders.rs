//! The settings for the user's GLSL shaders.
//!
//! A flag that can be repeated also accepts several values joined by `;`. That is the form in which
//! its values are written back, for example in the command that reproduces a view.

use crate::glsl::{Dialect, EXTENSIONS, Profile};
use crate::options::Group::Shaders;
use crate::options::{Buffer, Example, Kind, Options, Setting, values};
use crate::scene::Texels;

pub(super) const VERT: Setting = Setting::path("vert", |options| &mut options.shaders.vertex)
    .help(Shaders, "Use this GLSL vertex shader. The viewer reloads it whenever it is saved.");

pub(super) const FRAG: Setting = Setting::path("frag", |options| &mut options.shaders.fragment).help(
    Shaders,
    "Use this GLSL fragment shader. If no model is given, it covers the whole screen. The viewer reloads \
     it whenever it is saved.",
);

pub(super) const EXAMPLE: Setting = optional_enum!("shader", Example, shaders.example)
    .help(Shaders, "Run one of the built-in example shaders. Their sources are in examples/shaders.")
    .values(&[
        ("least", "The smallest possible vertex and fragment shaders"),
        ("colors", "An attribute, a uniform and a varying"),
        ("holes", "Cuts holes with `discard`"),
        ("toon", "Cartoon shading"),
        ("wobble", "A vertex shader that makes waves"),
        ("sunset", "A full-screen picture in Shadertoy's style"),
        ("focus", "Depth of field in two passes"),
        ("life", "Conway's Game of Life, in a buffer that reads its previous frame"),
        ("targets", "Three outputs at once (see --show-output)"),
        ("precision", "Rings that break up at low precision (see --profile)"),
        ("hazard", "A highlight with undefined behaviour (see --hazards)"),
    ]);

pub(super) const DIALECT: Setting = enumerated!("dialect", Dialect, shaders.dialect)
    .help(Shaders, "Say which environment the shaders were written for. This decides what is predeclared.")
    .values(&[
        ("auto", "shadertoy if there is a `mainImage`, otherwise es if that compiles, otherwise three"),
        ("es", "Plain GLSL ES with nothing predeclared; version 1.00 if there is no #version"),
        ("three", "A three.js ShaderMaterial, whose attributes and matrices are predeclared"),
        ("shadertoy", "Shadertoy, with `mainImage`, its uniforms and its channels"),
    ])
    .used_by_check();

pub(super) const UNIFORM: Setting =
    Setting::new("uniform", Kind::List("NAME=V,V,..."), parse_uniforms, show_uniforms).help(
        Shaders,
        "Set a shader uniform, as in `--uniform tint=1,0.5,0`. Repeat the flag to set several. NAME can \
         also be a struct member (`a.b`) or an array element (`a[1]`). Give a matrix column by column, and \
         a bool as 0 or 1.",
    );

pub(super) const CHANNEL: Setting =
    Setting::new("channel", Kind::List("[BUFFER:]N=SOURCE"), parse_channels, show_channels).help(
        Shaders,
        "Bind an image or a buffer to one of the shader's samplers. N is the number in iChannelN, or a \
         sampler's name. SOURCE is an image file, a buffer from `a` to `d`, or `self` for the shader's own \
         previous frame. For example, `0=wood.png` binds an image to iChannel0, and `b:1=a` binds Buffer A \
         to iChannel1 of Buffer B. Repeat the flag to bind several.",
    );

pub(super) const COMMON: Setting = Setting::path("common", |options| &mut options.shaders.common)
    .help(Shaders, "Put this GLSL file before every fragment shader. It works like Shadertoy's Common tab.")
    .used_by_check();

pub(super) const BUFFER_A: Setting = Setting::path("buffer-a", |options| &mut options.shaders.buffers[0]).help(
    Shaders,
    "Render Buffer A with this fragment shader. As in Shadertoy, buffers A to D are off-screen images that \
     are rendered in order before the picture. Shaders read them through `--channel`.",
);

pub(super) const BUFFER_B: Setting = Setting::path("buffer-b", |options| &mut options.shaders.buffers[1])
    .help(Shaders, "Render Buffer B with this fragment shader.");

pub(super) const BUFFER_C: Setting = Setting::path("buffer-c", |options| &mut options.shaders.buffers[2])
    .help(Shaders, "Render Buffer C with this fragment shader.");

pub(super) const BUFFER_D: Setting = Setting::path("buffer-d", |options| &mut options.shaders.buffers[3])
    .help(Shaders, "Render Buffer D with this fragment shader.");

pub(super) const BUFFER_TEXELS: Setting = override_enum!("buffer-texels", Texels, shaders.texels)
    .help(Shaders, "Choose the number format of buffers A to D. The default is `float`.")
    .values(&[
        ("8bit", "One byte for each channel, which limits values to the range 0 to 1"),
        ("float", "One floating-point number for each channel"),
    ])
    .menu("Buffer texels")
    .needs("This needs a shader whose buffers hold values beyond 0 to 1.");

pub(super) const SHOW_BUFFER: Setting = override_enum!("show-buffer", Buffer, buffer)
    .help(Shaders, "Show one of the buffers A to D instead of the final picture.")
    .menu("Show buffer")
    .when_unset("off")
    .key('9')
    .needs("This needs a shader that has such a buffer, as \"rastty --shader focus\" has A.");

pub(super) const SHOW_OUTPUT: Setting =
    optional_number!("show-output", "N", draw_buffer, |text| values::within(text, 0..=7))
        .help(
            Shaders,
            "Choose which output to show when a fragment shader has several. N is the number in \
             `layout(location = N)`, from 0 to 7. The default is 0.",
        )
        .menu("Show output")
        .step(|options, by| {
            let location = (i32::from(options.draw_buffer.unwrap_or(0)) + by).rem_euclid(8) as u8;
            options.draw_buffer = (location > 0).then_some(location);
        })
        .status_if(|options| options.draw_buffer.is_some())
        .needs("This needs a shader with several outputs, as in \"rastty knot --shader targets\".");

pub(super) const PROFILE: Setting = override_enum!("profile", Profile, shaders.profile)
    .help(
        Shaders,
        "Target a device that meets only WebGL's minimum requirements. When drawing, rastty imitates such \
         a device, for example by computing `mediump` floats in 16 bits. `rastty check` tests shaders \
         against its limits.",
    )
    .values(&[("webgl1", "WebGL 1, based on OpenGL ES 2.0"), ("webgl2", "WebGL 2, based on OpenGL ES 3.0")])
    .menu("Device profile")
    .when_unset("off")
    .key('@')
    .used_by_check()
    .needs("This needs a shader that depends on precision, as in \"rastty --shader precision\".");

pub(super) const NO_EXTENSION: Setting =
    Setting::new("no-extension", Kind::List("NAME"), parse_missing_extensions, |options| {
        join_values(options.shaders.missing_extensions.iter().cloned())
    })
    .help(
        Shaders,
        "Compile shaders as if the device lacked this GLSL extension. NAME is an extension such as \
         `OES_standard_derivatives`, or `highp` for a device without high precision. Repeat the flag to \
         remove several.",
    );

pub(super) const HAZARDS: Setting = status_switch!("hazards", shaders.marks_hazards = true)
    .help(
        Shaders,
        "Colour a pixel magenta if its shader ran into undefined behaviour. An example is `pow` of a \
         negative number, for which GPUs give different results.",
    )
    .menu("Undefined behaviour")
    .key('!')
    .needs("No shader here meets undefined behaviour. Try \"rastty ball --shader hazard\".");

fn parse_uniforms(options: &mut Options, text: &str) -> Result<(), String> {
    const EXPECTED: &str = "expected a name, `=` and numbers separated by commas, such as tint=1,0.5,0";
    for item in text.split(';') {
        let (name, numbers) = item.split_once('=').ok_or(EXPECTED)?;
        let numbers = values::number_list(numbers).ok_or(EXPECTED)?;
        options.set_uniform(name.trim(), numbers);
    }
    Ok(())
}

fn show_uniforms(options: &Options) -> Option<String> {
    let uniforms = options.uniforms.iter();
    join_values(uniforms.map(|(name, numbers)| format!("{name}={}", values::show_numbers(numbers))))
}

fn parse_channels(options: &mut Options, text: &str) -> Result<(), String> {
    const EXPECTED: &str = "expected a channel, `=` and a source, such as 0=wood.png, 0=a or a:0=self";
    for item in text.split(';') {
        let (name, source) = item.split_once('=').ok_or(EXPECTED)?;
        options.shaders.channels.push((name.to_owned(), source.to_owned()));
    }
    Ok(())
}

fn show_channels(options: &Options) -> Option<String> {
    join_values(options.shaders.channels.iter().map(|(name, source)| format!("{name}={source}")))
}

/// An extension can be named with or without its `GL_` prefix.
fn parse_missing_extensions(options: &mut Options, text: &str) -> Result<(), String> {
    for name in text.split(';') {
        let mut known = EXTENSIONS.into_iter().chain(["highp"]);
        let Some(found) = known.find(|known| *known == name || known.strip_prefix("GL_") == Some(name))
        else {
            return Err(format!("expected `highp` or one of these extensions: {}", EXTENSIONS.join(", ")));
        };
        options.shaders.missing_extensions.push(found.to_owned());
    }
    Ok(())
}

/// Joins the values of a repeated flag into one. Returns `None` if there are none.
fn join_values(items: impl Iterator<Item = String>) -> Option<String> {
    items.reduce(|all, item| format!("{all};{item}"))
}
