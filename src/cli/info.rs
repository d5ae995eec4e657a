//! `rastty info`: what a file holds.

use anyhow::Result;
use serde_json::json;

use super::{Invocation, load, print};
use crate::import::ModelInfo;
use crate::scene::Topology;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    for source in &invocation.sources {
        let model = load(source, invocation)?.model;
        let facts = ModelInfo::of(&model);
        if !invocation.json {
            print(
                facts
                    .rows()
                    .iter()
                    .map(|(label, value)| format!("{label:<10} {value}\n"))
                    .collect::<String>(),
            )?;
            continue;
        }
        let report = json!({
            "triangles": model.scene.count(Topology::Triangles),
            "lines": model.scene.count(Topology::Lines),
            "points": model.scene.count(Topology::Points),
            "area": facts.area,
            "bounds": { "min": facts.bounds.min.to_array(), "max": facts.bounds.max.to_array() },
            "closed": facts.volume.is_some(),
            "volume": facts.volume,
            "clips": facts.clips.iter().map(|(name, seconds)| json!({ "name": name, "seconds": seconds })).collect::<Vec<_>>(),
            "textures": model.textures,
            "warnings": model.warnings,
        });
        print(format!("{report:#}\n"))?;
    }
    Ok(())
}
