//! From flags and files to compiled passes, with their channels bound.

use anyhow::{Context, Result, bail};

use super::files::{Files, Place};
use super::passes::{BUFFERS, Node, unless_unknown};
use super::{directives, examples};
use crate::choice::Choice;
use crate::glsl::Glsl;
use crate::glsl::portability::{self, Finding, Severity};
use crate::options::{Buffer, Shaders};
use crate::pipeline::{Filter, Shader, Target};
use crate::printable::printable;
use crate::scene::{Texture, Wrap};

/// The picture's pass, and the buffers' in the order in which they run.
pub(super) fn load(shaders: &Shaders, files: &mut Files) -> Result<(Node, Vec<(usize, Node)>)> {
    let places = shaders.buffers.clone().map(|path| path.map(Place::File));
    let mut loader = Loader { shaders, files, places: places.clone(), buffers: Vec::new() };
    for (index, place) in places.iter().enumerate() {
        place.iter().try_for_each(|place| loader.add(index, place))?;
    }
    let [vertex, fragment] =
        [(&shaders.vertex, "vert"), (&shaders.fragment, "frag")].map(|(path, ending)| {
            let example = shaders
                .example
                .map(|example| format!("{}.{ending}", example.name()))
                .filter(|name| examples::text(name).is_some());
            path.clone().map(Place::File).or(example.map(Place::Example))
        });
    Ok((loader.node(vertex.as_ref(), fragment.as_ref(), None)?, loader.buffers))
}

struct Loader<'a> {
    shaders: &'a Shaders,
    files: &'a mut Files,
    places: [Option<Place>; BUFFERS],
    buffers: Vec<(usize, Node)>,
}

impl Loader<'_> {
    /// `buffer` is `None` for the picture.
    fn node(
        &mut self,
        vertex: Option<&Place>,
        fragment: Option<&Place>,
        buffer: Option<usize>,
    ) -> Result<Node> {
        let shaders = self.shaders;
        let mut read = |place: Option<&Place>| place.map(|place| self.files.shader(place)).transpose();
        let mut glsl = Glsl {
            vertex: read(vertex)?,
            fragment: read(fragment)?,
            common: read(shaders.common.clone().map(Place::File).as_ref())?,
            dialect: shaders.dialect,
            profile: shaders.profile,
            missing_extensions: shaders.missing_extensions.clone(),
            marks_hazards: shaders.marks_hazards && buffer.is_none(),
        };
        let directives = glsl.fragment.as_mut().map(directives::extract).transpose()?.unwrap_or_default();
        if let Some((name, place)) = directives.include.as_ref().zip(fragment) {
            glsl.common = read(Some(&place.beside(name)))?;
        }
        let mut node = Node { shader: Shader::new(&glsl)?, reads: Vec::new(), warnings: Vec::new() };
        let mut unbound: Vec<String> = node.shader.unbound_samplers().map(str::to_owned).collect();
        let in_use = unbound.clone();

        let in_source = fragment.into_iter().flat_map(|place| {
            let file = glsl.fragment.as_ref().map_or(String::new(), |source| printable(&source.name));
            directives.channels.iter().map(move |(name, source, line)| {
                (name.clone(), source, place.beside(source), format!("{file}:{line}"))
            })
        });
        let by_flag = shaders.channels.iter().filter_map(|(name, source)| {
            let (owner, channel) = name.split_once(':').map_or((None, name.as_str()), |(owner, channel)| {
                (Some(buffer_named(owner).unwrap_or(BUFFERS)), channel)
            });
            let channel =
                if channel.parse::<u8>().is_ok() { format!("iChannel{channel}") } else { channel.to_owned() };
            (owner == buffer).then(|| {
                (channel, source, Place::File(source.into()), format!("--channel {}", printable(name)))
            })
        });
        for (name, source, place, origin) in in_source.chain(by_flag) {
            let filter = directives.filters.iter().rfind(|known| known.0 == name).map(|known| known.1);
            let wrap = directives.wraps.iter().rfind(|known| known.0 == name).map(|known| known.1);
            node.reads.retain(|read| read.0 != name);
            unbound.retain(|sampler| *sampler != name);
            // Plug-ins list every channel, read or not.
            if !name.starts_with("iChannel") && !in_use.iter().any(|sampler| sampler.starts_with(&name)) {
                node.warnings.push(format!("{origin}: the shader reads no sampler of that name"));
            }
            match self.input(source, place, fragment, buffer).context(origin.clone())? {
                Input::Buffer(index) => node.reads.push((
                    name,
                    index,
                    filter.unwrap_or(Filter::Bilinear),
                    wrap.unwrap_or(Wrap::Clamp),
                )),
                Input::Image(mut image) => {
                    (image.filter, image.wrap) = (filter.unwrap_or(image.filter), wrap.unwrap_or(image.wrap));
                    node.shader.bind(&name, &image).or_else(|error| unless_unknown(error).context(origin))?;
                }
            }
        }
        let file = glsl.fragment.as_ref().map_or(String::new(), |source| printable(&source.name));
        node.warnings.extend(unbound.iter().filter(|name| name.starts_with("iChannel")).map(|name| {
            format!("{file}: no --channel binds `{name}`, so it is black, or the model's texture")
        }));
        // The device would refuse these, though they can be drawn here.
        let findings = shaders.profile.map_or(Vec::new(), |_| portability::check(&glsl).findings);
        for Finding { place, .. } in findings.iter().filter(|finding| finding.severity == Severity::Error) {
            node.warnings.push(printable(&format!("{}:{}: {}", place.file, place.line, place.message)));
        }
        Ok(node)
    }

    fn input(
        &mut self,
        source: &str,
        place: Place,
        reader: Option<&Place>,
        buffer: Option<usize>,
    ) -> Result<Input> {
        match (buffer_named(source), buffer, place) {
            (Some(index), ..) if self.places[index].is_none() => {
                bail!("there is no --buffer-{}", source.to_lowercase())
            }
            (Some(index), ..) => Ok(Input::Buffer(index)),
            (_, Some(own), _) if source == "self" => Ok(Input::Buffer(own)),
            // The picture keeps no past. A buffer with the same code keeps it for it.
            _ if source == "self" => {
                self.buffer(reader.context("only a fragment shader can read itself")?.clone())
            }
            (.., Place::File(path)) if !directives::names_shader(source) => {
                self.files.read.push(path.clone());
                Ok(Input::Image(Target::from_texture(&Texture::open(&path)?)))
            }
            (.., place) => self.buffer(place),
        }
    }

    /// The buffer that has this shader, which is added if there is none.
    fn buffer(&mut self, place: Place) -> Result<Input> {
        if let Some(index) =
            self.places.iter().position(|known| known.as_ref().is_some_and(|known| known.is_same(&place)))
        {
            return Ok(Input::Buffer(index));
        }
        let index = self.places.iter().position(Option::is_none).context("there are only four buffers")?;
        self.places[index] = Some(place.clone());
        self.add(index, &place).map(|()| Input::Buffer(index))
    }

    /// The buffers that it brings in run before it.
    fn add(&mut self, index: usize, place: &Place) -> Result<()> {
        let node = self.node(None, Some(place), Some(index))?;
        self.buffers.push((index, node));
        Ok(())
    }
}

enum Input {
    Buffer(usize),
    Image(Target),
}

fn buffer_named(name: &str) -> Option<usize> {
    Buffer::from_name(&name.to_lowercase()).map(|buffer| buffer as usize)
}
