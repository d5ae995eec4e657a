//! `rastty info` describes a model, as a table or as JSON.

use anyhow::Result;
use serde_json::{Value, json};

use super::{Invocation, load, print};
use crate::import::{Model, ModelInfo};
use crate::scene::Topology;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    for source in &invocation.sources {
        let model = load(source, invocation)?.model;
        let info = ModelInfo::of(&model);
        if invocation.json {
            print(format!("{:#}\n", as_json(&model, &info)))?;
        } else {
            print(as_text(&info))?;
        }
    }
    Ok(())
}

fn as_text(info: &ModelInfo) -> String {
    info.rows().iter().map(|(label, value)| format!("{label:<10} {value}\n")).collect()
}

fn as_json(model: &Model, info: &ModelInfo) -> Value {
    let clips: Vec<Value> =
        info.clips.iter().map(|(name, seconds)| json!({ "name": name, "seconds": seconds })).collect();
    json!({
        "triangles": model.scene.count(Topology::Triangles),
        "lines": model.scene.count(Topology::Lines),
        "points": model.scene.count(Topology::Points),
        "area": info.area,
        "bounds": { "min": info.bounds.min.to_array(), "max": info.bounds.max.to_array() },
        "size": info.bounds.size().to_array(),
        "unit": model.unit,
        "closed": info.volume.is_some(),
        "volume": info.volume,
        "clips": clips,
        "textures": model.textures,
        "warnings": model.warnings,
    })
}
