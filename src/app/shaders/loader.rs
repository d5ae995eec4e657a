//! Compiling the shaders that the options name, and connecting their channels.
//!
//! A channel is a sampler together with the image or buffer that it reads. It is named either by a
//! `--channel` flag or by a directive in the shader.

use anyhow::{Context, Result, bail};

use super::directives::{self, Directives};
use super::examples;
use super::files::{ShaderLocation, ShaderReader};
use super::passes::{BUFFER_COUNT, BufferInput, BufferPass, Passes, ShaderPass, ignore_unknown};
use crate::choice::Choice;
use crate::glsl::portability::{self, Finding, Severity};
use crate::glsl::{Glsl, ShaderSource};
use crate::options::{Buffer, Shaders};
use crate::pipeline::{Filter, Shader, Target};
use crate::printable::printable;
use crate::scene::{Texture, Wrap};

/// Compiles the buffer passes and then the image pass.
pub(super) fn load(options: &Shaders, reader: &mut ShaderReader) -> Result<Passes> {
    let locations = options.buffers.clone().map(|path| path.map(ShaderLocation::File));
    let mut loader = Loader { options, reader, buffer_locations: locations.clone(), buffers: Vec::new() };
    for (buffer, location) in locations.iter().enumerate() {
        if let Some(location) = location {
            loader.add_buffer(buffer, location)?;
        }
    }
    let vertex = options.vertex.clone().map(ShaderLocation::File).or_else(|| example_file(options, "vert"));
    let fragment =
        options.fragment.clone().map(ShaderLocation::File).or_else(|| example_file(options, "frag"));
    let image = loader.compile(vertex.as_ref(), fragment.as_ref(), None)?;
    let default_uniforms = options.example.map_or(&[][..], examples::uniforms);
    Ok(Passes::new(image, loader.buffers, default_uniforms))
}

/// The file of the chosen example that has this extension, if the example has one.
fn example_file(options: &Shaders, extension: &str) -> Option<ShaderLocation> {
    let name = format!("{}.{extension}", options.example?.name());
    examples::text(&name).is_some().then_some(ShaderLocation::Example(name))
}

/// A request to connect a sampler to something.
struct Channel {
    sampler: String,
    /// What it reads, as the user wrote it: a file name, a buffer's letter, or `self`.
    source: String,
    /// Where `source` is, if it turns out to be a file name.
    location: ShaderLocation,
    /// The line or the flag that made the request, for messages.
    origin: String,
}

/// What a channel turns out to read.
enum ChannelInput {
    Buffer(usize),
    Image(Target),
}

struct Loader<'a> {
    options: &'a Shaders,
    reader: &'a mut ShaderReader,
    /// The shader of each of the buffers A to D that is in use.
    buffer_locations: [Option<ShaderLocation>; BUFFER_COUNT],
    /// The buffer passes that have been compiled, in the order in which they will run.
    buffers: Vec<BufferPass>,
}

impl Loader<'_> {
    /// Compiles one pass. `buffer` is the buffer that it draws into, or `None` for the image pass.
    fn compile(
        &mut self,
        vertex: Option<&ShaderLocation>,
        fragment: Option<&ShaderLocation>,
        buffer: Option<usize>,
    ) -> Result<ShaderPass> {
        let options = self.options;
        let common = options.common.clone().map(ShaderLocation::File);
        let mut glsl = Glsl {
            vertex: self.read(vertex)?,
            fragment: self.read(fragment)?,
            common: self.read(common.as_ref())?,
            dialect: options.dialect,
            profile: options.profile,
            missing_extensions: options.missing_extensions.clone(),
            marks_hazards: options.marks_hazards && buffer.is_none(),
        };
        let mut directives = Directives::default();
        let mut channels = Vec::new();
        let mut file_name = String::new();
        if let (Some(source), Some(location)) = (&mut glsl.fragment, fragment) {
            directives = directives::extract(source)?;
            file_name = printable(&source.name);
            channels = directive_channels(&directives, location, &file_name);
            if let Some(name) = &directives.include {
                glsl.common = Some(self.reader.read(&location.relative(name))?);
            }
        }
        // The flags come last, so that they override the directives.
        channels.extend(flag_channels(options, buffer));

        let mut pass = ShaderPass { shader: Shader::new(&glsl)?, inputs: Vec::new(), warnings: Vec::new() };
        let samplers: Vec<String> = pass.shader.unbound_samplers().map(str::to_owned).collect();
        for channel in &channels {
            // Editor plug-ins list every `iChannel`, even those that the shader does not read.
            let is_read = samplers.iter().any(|sampler| sampler.starts_with(&channel.sampler));
            if !is_read && !channel.sampler.starts_with("iChannel") {
                pass.warnings.push(format!("{}: the shader reads no sampler of that name", channel.origin));
            }
            let input = self.resolve(channel, fragment, buffer).context(channel.origin.clone())?;
            connect(&mut pass, channel, input, &directives)?;
        }
        for sampler in samplers.iter().filter(|sampler| sampler.starts_with("iChannel")) {
            if !channels.iter().any(|channel| channel.sampler == *sampler) {
                pass.warnings.push(format!(
                    "{file_name}: no --channel binds `{sampler}`, so it reads the model's texture, \
                     or black if the model has none"
                ));
            }
        }
        if options.profile.is_some() {
            pass.warnings.extend(portability_warnings(&glsl));
        }
        Ok(pass)
    }

    fn read(&mut self, location: Option<&ShaderLocation>) -> Result<Option<ShaderSource>> {
        location.map(|location| self.reader.read(location)).transpose()
    }

    /// Finds what `channel` reads. `fragment` and `buffer` describe the pass that it belongs to.
    fn resolve(
        &mut self,
        channel: &Channel,
        fragment: Option<&ShaderLocation>,
        buffer: Option<usize>,
    ) -> Result<ChannelInput> {
        if let Some(named) = buffer_named(&channel.source) {
            if self.buffer_locations[named].is_none() {
                bail!(
                    "that buffer has no shader; give it one with --buffer-{}",
                    channel.source.to_lowercase()
                );
            }
            return Ok(ChannelInput::Buffer(named));
        }
        if channel.source == "self" {
            if let Some(own) = buffer {
                return Ok(ChannelInput::Buffer(own));
            }
            // The image is not kept from frame to frame, so a buffer runs the same shader to keep it.
            let fragment = fragment.context("only a fragment shader can read its own output")?;
            return self.buffer_for(fragment).map(ChannelInput::Buffer);
        }
        match &channel.location {
            ShaderLocation::File(path) if !directives::names_shader(&channel.source) => {
                self.reader.paths.push(path.clone());
                Ok(ChannelInput::Image(Target::from_texture(&Texture::open(path)?)))
            }
            shader => self.buffer_for(shader).map(ChannelInput::Buffer),
        }
    }

    /// The buffer that runs this shader. If there is none yet, the first free buffer is given to it.
    fn buffer_for(&mut self, location: &ShaderLocation) -> Result<usize> {
        let runs_it =
            |known: &Option<ShaderLocation>| known.as_ref().is_some_and(|known| known.is_same(location));
        if let Some(buffer) = self.buffer_locations.iter().position(runs_it) {
            return Ok(buffer);
        }
        let free = self.buffer_locations.iter().position(Option::is_none);
        let buffer = free.context("this needs another buffer, but all four buffers are in use")?;
        self.buffer_locations[buffer] = Some(location.clone());
        self.add_buffer(buffer, location)?;
        Ok(buffer)
    }

    /// Compiles a buffer pass. Any buffers that its channels add are listed first, so they run first.
    fn add_buffer(&mut self, buffer: usize, location: &ShaderLocation) -> Result<()> {
        let pass = self.compile(None, Some(location), Some(buffer))?;
        self.buffers.push(BufferPass { buffer, pass });
        Ok(())
    }
}

/// The channels that are named in the shader at `location`.
fn directive_channels(directives: &Directives, location: &ShaderLocation, file_name: &str) -> Vec<Channel> {
    let mut channels = Vec::new();
    for directive in &directives.channels {
        channels.push(Channel {
            sampler: directive.sampler.clone(),
            source: directive.source.clone(),
            location: location.relative(&directive.source),
            origin: format!("{file_name}:{}", directive.line),
        });
    }
    channels
}

/// The channels that `--channel` gives to one pass. For example, `0=a` belongs to the image pass, and
/// `b:0=a` to the pass that draws buffer B.
fn flag_channels(options: &Shaders, buffer: Option<usize>) -> Vec<Channel> {
    let mut channels = Vec::new();
    for (name, source) in &options.channels {
        let sampler = match name.split_once(':') {
            None if buffer.is_none() => name.as_str(),
            Some((owner, sampler)) if buffer.is_some() && buffer_named(owner) == buffer => sampler,
            _ => continue,
        };
        let is_number = sampler.parse::<u8>().is_ok();
        channels.push(Channel {
            sampler: if is_number { format!("iChannel{sampler}") } else { sampler.to_owned() },
            source: source.clone(),
            location: ShaderLocation::File(source.into()),
            origin: format!("--channel {}", printable(name)),
        });
    }
    channels
}

/// Makes a sampler of `pass` read `input`, with the filter and the wrap mode of the directives.
fn connect(
    pass: &mut ShaderPass,
    channel: &Channel,
    input: ChannelInput,
    directives: &Directives,
) -> Result<()> {
    let filter = directives.filters.get(&channel.sampler).copied();
    let wrap = directives.wraps.get(&channel.sampler).copied();
    pass.inputs.retain(|input| input.sampler != channel.sampler);
    match input {
        ChannelInput::Buffer(buffer) => pass.inputs.push(BufferInput {
            sampler: channel.sampler.clone(),
            buffer,
            filter: filter.unwrap_or(Filter::Bilinear),
            wrap: wrap.unwrap_or(Wrap::Clamp),
        }),
        ChannelInput::Image(mut image) => {
            image.filter = filter.unwrap_or(image.filter);
            image.wrap = wrap.unwrap_or(image.wrap);
            pass.shader
                .bind(&channel.sampler, &image)
                .or_else(ignore_unknown)
                .context(channel.origin.clone())?;
        }
    }
    Ok(())
}

/// The problems for which a device of the chosen profile would reject the shader. They are only
/// warnings here, because the shader can still be drawn.
fn portability_warnings(glsl: &Glsl) -> Vec<String> {
    let mut warnings = Vec::new();
    for Finding { place, severity, .. } in portability::check(glsl).findings {
        if severity == Severity::Error {
            warnings.push(printable(&format!("{}:{}: {}", place.file, place.line, place.message)));
        }
    }
    warnings
}

/// The index of the buffer with this letter.
fn buffer_named(name: &str) -> Option<usize> {
    Buffer::from_name(&name.to_lowercase()).map(|buffer| buffer as usize)
}
