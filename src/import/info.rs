//! Measurements of a model, for `rastty info` and the viewer.

use glam::DVec3;

use crate::import::Model;
use crate::printable::with_commas;
use crate::scene::{Bounds, Topology};

/// The counts, size, area and volume of a model.
#[derive(Clone, Debug)]
pub(crate) struct ModelInfo {
    /// The numbers of triangles, lines, points and textures, in that order.
    counts: [u64; 4],
    pub bounds: Bounds,
    /// The unit of length, if the file states one.
    unit: Option<&'static str>,
    pub area: f64,
    /// The enclosed volume, or `None` if any surface is not closed.
    pub volume: Option<f64>,
    /// Each clip's name and duration.
    pub clips: Vec<(String, f64)>,
    /// The names of the file's own cameras.
    cameras: Vec<String>,
}

impl ModelInfo {
    pub fn of(model: &Model) -> Self {
        let scene = &model.scene;
        let surfaces =
            || scene.instances.iter().filter(|instance| instance.mesh.topology() == Topology::Triangles);
        let volumes = surfaces().map(|instance| {
            let enclosure = instance.mesh.enclosure;
            enclosure.is_closed.then(|| (enclosure.volume * instance.transform.matrix3.determinant()).abs())
        });
        let [triangles, lines, points] =
            [Topology::Triangles, Topology::Lines, Topology::Points].map(|kind| scene.count(kind));
        Self {
            counts: [triangles, lines, points, model.textures as u64],
            cameras: model.cameras.iter().map(|(name, _)| name.clone()).collect(),
            clips: scene.clips().iter().map(|clip| (clip.name().to_owned(), clip.duration())).collect(),
            bounds: scene.bounds(),
            unit: model.unit,
            area: surfaces().fold(0.0, |sum, instance| sum + instance.mesh.area(instance.transform.matrix3)),
            volume: volumes.sum::<Option<f64>>().filter(|_| triangles > 0),
        }
    }

    /// The measurements as pairs of label and formatted value.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let size = self.bounds.size();
        // The model's size decides the number of decimals, however far from the origin it lies.
        let triple = |v: DVec3, between: &str| {
            v.to_array().map(|value| rounded(value, size.max_element())).join(between)
        };
        let counts = ["triangles", "lines", "points", "textures"].into_iter().zip(self.counts);
        let mut rows: Vec<_> = counts
            .filter(|&(_, count)| count > 0)
            .map(|(label, count)| (label, with_commas(count)))
            .collect();
        let unit = self.unit.map_or(String::new(), |unit| format!(" {unit}"));
        rows.extend([
            ("size", triple(size, " x ") + &unit),
            ("min", triple(self.bounds.min, ", ")),
            ("max", triple(self.bounds.max, ", ")),
        ]);
        if self.counts[0] > 0 {
            rows.push(("area", rounded(self.area, self.area)));
            rows.push(("closed", if self.volume.is_some() { "yes" } else { "no" }.to_owned()));
            rows.extend(self.volume.map(|volume| ("volume", rounded(volume, volume))));
        }
        for (number, name) in (1..).zip(&self.cameras) {
            let is_unnamed = *name == format!("camera {number}");
            rows.push(("camera", if is_unnamed { number.to_string() } else { format!("{number}: {name}") }));
        }
        rows.extend(self.clips.iter().map(|(name, seconds)| ("clip", format!("{name}, {seconds:.2} s"))));
        rows
    }
}

/// Formats `value` with as many decimals as it takes to give `scale` five significant digits. For
/// example, 1234.5678 with a scale of 200 gives `1234.57`.
pub(crate) fn rounded(value: f64, scale: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scale = if scale > 0.0 { scale } else { value.abs() };
    if !(1e-5..1e12).contains(&scale) {
        return format!("{value:.4e}");
    }
    let decimals = (4.0 - libm::log10(scale).floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}
