//! Directives that connect a shader's channels.
//!
//! On Shadertoy, channels are chosen on the web page. Editor plug-ins put the same information into
//! the shader, in lines like these. They are not GLSL, so they are removed before it is compiled.
//!
//! ```text
//! #iChannel0 "file://noise.png"
//! #iChannel0::WrapMode "Clamp"
//! #iChannel1 "self"
//! #include "common.glsl"
//! ```

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use crate::glsl::ShaderSource;
use crate::pipeline::Filter;
use crate::printable::printable;
use crate::scene::Wrap;

/// A line such as `#iChannel0 "file://noise.png"`.
pub(super) struct ChannelDirective {
    pub sampler: String,
    /// What the sampler reads.
    pub source: String,
    pub line: usize,
}

#[derive(Default)]
pub(crate) struct Directives {
    pub(super) channels: Vec<ChannelDirective>,
    /// The filter and the wrap mode of each sampler that was given one.
    pub(super) filters: BTreeMap<String, Filter>,
    pub(super) wraps: BTreeMap<String, Wrap>,
    /// The file that `#include` names.
    pub include: Option<String>,
}

impl Directives {
    /// The names of the other shaders that the channels read.
    pub fn buffers(&self) -> impl Iterator<Item = &str> {
        self.channels.iter().map(|channel| channel.source.as_str()).filter(|name| names_shader(name))
    }

    /// Records one directive, which is given without its `#`. `place` is its file and line.
    fn add(&mut self, directive: &str, line: usize, place: &str) -> Result<()> {
        let parts: Vec<&str> = directive.splitn(3, ['"', '\'']).collect();
        let [head, value, _] = parts[..] else {
            bail!("{place}: expected a name in quotes, as in #iChannel0 \"file://image.png\"");
        };
        let (name, property) = head.trim().split_once("::").unwrap_or((head.trim(), ""));
        let name = name.to_owned();
        let file = value.strip_prefix("file://").unwrap_or(value).to_owned();
        if file.contains("://") {
            bail!("{place}: only local files can be read, so download this one first");
        }
        if name == "include" {
            if self.include.is_some() {
                bail!("{place}: a shader can include only one file");
            }
            self.include = Some(file);
        } else if property.is_empty() {
            self.channels.push(ChannelDirective { sampler: name, source: file, line });
        } else if let Some(wrap) = parse_wrap(property, value) {
            self.wraps.insert(name, wrap);
        } else if let Some(filter) = parse_filter(property, value) {
            self.filters.insert(name, filter);
        } else if !matches!((property, value), ("MagFilter", "Linear") | ("Type", _)) {
            bail!(
                "{place}: this channel setting is not known; WrapMode can be Repeat, Clamp or Mirror, \
                 and MinFilter and MagFilter can be Nearest or Linear"
            );
        }
        Ok(())
    }
}

fn parse_wrap(property: &str, value: &str) -> Option<Wrap> {
    match (property, value) {
        ("WrapMode", "Repeat") => Some(Wrap::Repeat),
        ("WrapMode", "Clamp") => Some(Wrap::Clamp),
        ("WrapMode", "Mirror") => Some(Wrap::Mirror),
        _ => None,
    }
}

fn parse_filter(property: &str, value: &str) -> Option<Filter> {
    match (property, value) {
        ("MinFilter" | "MagFilter", "Nearest") => Some(Filter::Nearest),
        ("MinFilter", "Linear") => Some(Filter::Bilinear),
        ("MinFilter", _) if value.contains("MipMap") => Some(Filter::Trilinear),
        _ => None,
    }
}

/// Whether `name` has the extension of a fragment shader.
pub(crate) fn names_shader(name: &str) -> bool {
    [".frag", ".glsl", ".fs", ".fsh"].iter().any(|extension| name.ends_with(extension))
}

/// Removes the directives from `source` and returns them. Each leaves an empty line behind, so that
/// error messages have the right line numbers.
pub(crate) fn extract(source: &mut ShaderSource) -> Result<Directives> {
    let mut directives = Directives::default();
    let mut glsl = String::new();
    let mut in_comment = false;
    for (line, number) in source.text.split_inclusive('\n').zip(1..) {
        let directive = line.trim().strip_prefix('#').unwrap_or("");
        let is_directive = directive.starts_with("iChannel") || directive.starts_with("include");
        if in_comment || !is_directive {
            in_comment = ends_in_block_comment(line, in_comment);
            glsl += line;
            continue;
        }
        let place = format!("{}:{number}", printable(&source.name));
        if let Some(name) = included_chunk(directive) {
            let Some(code) = three_js_chunk(name) else {
                bail!(
                    "{place}: the three.js chunk `{}` is not built in, so paste the code that you need \
                     from it; only tonemapping_fragment and colorspace_fragment can be included",
                    printable(name)
                );
            };
            glsl += code;
        } else {
            directives.add(directive, number, &place)?;
        }
        glsl.push('\n');
    }
    source.text = glsl;
    Ok(directives)
}

/// Whether a `/* */` comment is still open at the end of `line`.
fn ends_in_block_comment(line: &str, starts_in_comment: bool) -> bool {
    let code = if starts_in_comment { line } else { line.split("//").next().unwrap_or(line) };
    let opens_comment = code.rfind("/*") > code.rfind("*/");
    opens_comment || (starts_in_comment && !code.contains("*/"))
}

/// The name in `include <name>`, which is how three.js includes one of its chunks of shader code.
fn included_chunk(directive: &str) -> Option<&str> {
    let argument = directive.strip_prefix("include")?.trim();
    let (name, _) = argument.strip_prefix('<')?.split_once('>')?;
    Some(name)
}

/// One line of code that does what a chunk of three.js does with that library's default settings.
fn three_js_chunk(name: &str) -> Option<&'static str> {
    match name {
        "tonemapping_fragment" => Some(""),
        "colorspace_fragment" | "encodings_fragment" => Some(
            "gl_FragColor.rgb = mix(gl_FragColor.rgb * 12.92, \
             1.055 * pow(max(gl_FragColor.rgb, 1e-6), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, gl_FragColor.rgb));",
        ),
        _ => None,
    }
}
