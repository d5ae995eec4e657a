//! The lines by which editor plug-ins say what Shadertoy's page would:
//!
//! ```text
//! #iChannel0 "file://noise.png"
//! #iChannel0::WrapMode "Clamp"
//! #iChannel1 "self"
//! #include "common.glsl"
//! ```

use anyhow::{Result, bail};

use crate::glsl::ShaderSource;
use crate::pipeline::Filter;
use crate::printable::printable;
use crate::scene::Wrap;

#[derive(Default)]
pub(crate) struct Directives {
    /// A sampler, what it reads, and the line that says so.
    pub(super) channels: Vec<(String, String, usize)>,
    pub(super) filters: Vec<(String, Filter)>,
    pub(super) wraps: Vec<(String, Wrap)>,
    pub include: Option<String>,
}

impl Directives {
    /// The shaders that its channels name.
    pub fn buffers(&self) -> impl Iterator<Item = &str> {
        self.channels.iter().map(|channel| channel.1.as_str()).filter(|name| names_shader(name))
    }
}

pub(crate) fn names_shader(name: &str) -> bool {
    [".frag", ".glsl", ".fs", ".fsh"].iter().any(|ending| name.ends_with(ending))
}

/// What stands for a chunk of three.js, on one line, with that library's default settings.
fn chunk(name: &str) -> Option<&'static str> {
    match name {
        "tonemapping_fragment" => Some(""),
        "colorspace_fragment" | "encodings_fragment" => Some(
            "gl_FragColor.rgb = mix(gl_FragColor.rgb * 12.92, \
             1.055 * pow(max(gl_FragColor.rgb, 1e-6), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, gl_FragColor.rgb));",
        ),
        _ => None,
    }
}

/// Takes the directives out of `source`. Their lines stay, empty, so that the others keep their numbers.
pub(crate) fn extract(source: &mut ShaderSource) -> Result<Directives> {
    let (mut directives, mut rest, mut in_comment) = (Directives::default(), String::new(), false);
    for (line, number) in source.text.split_inclusive('\n').zip(1..) {
        let directive = line
            .trim()
            .strip_prefix('#')
            .filter(|word| !in_comment && (word.starts_with("iChannel") || word.starts_with("include")));
        let Some(directive) = directive else {
            let code = if in_comment { line } else { line.split("//").next().unwrap_or(line) };
            in_comment = (code.rfind("/*") > code.rfind("*/")) || in_comment && !code.contains("*/");
            rest += line;
            continue;
        };
        let place = format!("{}:{number}", printable(&source.name));
        if let Some((name, _)) =
            directive.strip_prefix("include").and_then(|rest| rest.trim().strip_prefix('<')?.split_once('>'))
        {
            let Some(code) = chunk(name) else {
                bail!(
                    "{place}: of three.js's chunks, only tonemapping_fragment and colorspace_fragment are here; paste what you need of `{}`",
                    printable(name)
                );
            };
            rest.extend([code, "\n"]);
            continue;
        }
        rest.push('\n');
        let [head, value, _] = directive.splitn(3, ['"', '\'']).collect::<Vec<_>>()[..] else {
            bail!("{place}: expected a name in quotes, as in #iChannel0 \"file://image.png\"");
        };
        let (name, aspect) = head.trim().split_once("::").unwrap_or((head.trim(), ""));
        let (name, file) = (name.to_owned(), value.strip_prefix("file://").unwrap_or(value).to_owned());
        match (aspect, value) {
            _ if file.contains("://") => bail!("{place}: only files can be read; download it first"),
            _ if name == "include" && directives.include.is_some() => {
                bail!("{place}: a shader can include only one file")
            }
            _ if name == "include" => directives.include = Some(file),
            ("", _) => directives.channels.push((name, file, number)),
            ("WrapMode", "Repeat") => directives.wraps.push((name, Wrap::Repeat)),
            ("WrapMode", "Clamp") => directives.wraps.push((name, Wrap::Clamp)),
            ("WrapMode", "Mirror") => directives.wraps.push((name, Wrap::Mirror)),
            ("MinFilter" | "MagFilter", "Nearest") => directives.filters.push((name, Filter::Nearest)),
            ("MinFilter", "Linear") => directives.filters.push((name, Filter::Bilinear)),
            ("MinFilter", filter) if filter.contains("MipMap") => {
                directives.filters.push((name, Filter::Trilinear))
            }
            ("MagFilter", "Linear") | ("Type", _) => {}
            _ => bail!(
                "{place}: expected WrapMode Repeat, Clamp or Mirror, or MinFilter or MagFilter Nearest or Linear"
            ),
        }
    }
    source.text = rest;
    Ok(directives)
}
