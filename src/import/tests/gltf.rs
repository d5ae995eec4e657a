//! Tests of the glTF and GLB reader.

mod compression;
pub(super) mod images;
mod scenes;

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::*;

/// A glTF file that a test builds up piece by piece.
pub(super) struct File {
    document: Value,
    data: Vec<u8>,
}

impl File {
    pub fn with_triangle(size: f32) -> Self {
        let document = json!({ "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }], "accessors": [], "bufferViews": [] });
        let mut file = Self { document, data: Vec::new() };
        let positions = file.floats("VEC3", &[0.0, 0.0, 0.0, size, 0.0, 0.0, 0.0, size, 0.0]);
        file.document["meshes"] = json!([{ "primitives": [{ "attributes": { "POSITION": positions } }] }]);
        file
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.document["meshes"][0]["primitives"][0]
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.document[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        self.data.extend(bytes);
        self.push(
            "bufferViews",
            json!({ "buffer": 0, "byteOffset": self.data.len() - bytes.len(), "byteLength": bytes.len() }),
        )
    }

    fn accessor(&mut self, kind: &str, component_type: u32, count: usize, bytes: &[u8]) -> usize {
        let view = self.view(bytes);
        self.push(
            "accessors",
            json!({ "bufferView": view, "type": kind, "componentType": component_type, "count": count }),
        )
    }

    fn floats(&mut self, kind: &str, values: &[f32]) -> usize {
        let width = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)]
            .into_iter()
            .find(|known| known.0 == kind)
            .unwrap()
            .1;
        self.accessor(kind, 5126, values.len() / width, &floats(values))
    }

    /// Gives the primitive a material with `image` as its base colour.
    fn add_texture(&mut self, image: &[u8]) {
        self.primitive()["material"] = 0.into();
        self.document["images"] = json!([{ "bufferView": self.view(image) }]);
        self.document["textures"] = json!([{ "source": 0 }]);
        self.document["materials"] =
            json!([{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }]);
    }

    /// Adds a clip in which the property `path` of a node goes through `values` in two seconds.
    fn animate(&mut self, node: usize, path: &str, interpolation: &str, kind: &str, values: &[f32]) {
        let sampler = json!({ "input": self.floats("SCALAR", &[0.0, 2.0]), "output": self.floats(kind, values), "interpolation": interpolation });
        self.document["animations"] = json!([{ "name": "Go\u{1b}", "samplers": [sampler], "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }] }]);
    }

    fn json_with(&self, buffer: Value) -> String {
        let mut document = self.document.clone();
        document["buffers"] = json!([buffer]);
        format!("{document:#}\n")
    }

    pub fn json(&self) -> String {
        self.json_with(json!({ "uri": format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(&self.data)) }))
    }

    pub fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], data: &[u8]| [&(data.len() as u32).to_le_bytes(), kind, data].concat();
        let chunks =
            [chunk(b"JSON", self.json_with(json!({})).as_bytes()), chunk(b"BIN\0", &self.data)].concat();
        [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
    }

    fn load(&self) -> Model {
        load("a.glb", self.glb())
    }

    /// A triangle whose tip has a morph target that moves it outwards, and follows a joint that
    /// makes a quarter turn about z.
    pub fn rigged() -> Self {
        let mut file = Self::with_triangle(1.0);
        file.primitive()["attributes"]["JOINTS_0"] =
            file.accessor("VEC4", 5121, 3, &[0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]).into();
        file.primitive()["attributes"]["WEIGHTS_0"] =
            file.floats("VEC4", &[1.0, 0.0, 0.0, 0.0].repeat(3)).into();
        file.primitive()["targets"] =
            json!([{ "POSITION": file.floats("VEC3", &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0]) }]);
        file.document["nodes"] = json!([{ "mesh": 0, "skin": 0, "translation": [9, 9, 9], "weights": [0.5] }, { "children": [2] }, {}]);
        file.document["skins"] = json!([{ "joints": [1, 2] }]);
        file.animate(
            2,
            "rotation",
            "LINEAR",
            "VEC4",
            &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.5f32.sqrt(), 0.5f32.sqrt()],
        );
        file
    }
}

fn bounds(model: &Model) -> [[f64; 3]; 2] {
    let Bounds { min, max } = model.scene.bounds();
    [min, max].map(|corner| ((corner * 1e3).round() / 1e3).to_array())
}

/// The colours in the four quarters of a square with a corner at the origin, in reading order.
fn quarters(model: &Model, size: f64) -> [Rgb; 4] {
    [(0.25, 0.75), (0.75, 0.75), (0.25, 0.25), (0.75, 0.25)].map(|(x, y)| color_at(model, x * size, y * size))
}

#[test]
fn data_may_be_embedded_packed_or_beside_the_file() {
    let file = File::with_triangle(2.0);
    let beside = open(&[
        ("a.gltf", file.json_with(json!({ "uri": "my%20data.bin" })).as_bytes()),
        ("my data.bin", &file.data),
    ]);
    assert_eq!(beside.files.len(), 1);
    for model in [load("a.gltf", file.json()), file.load(), beside] {
        assert_eq!(summary(&model), (1, 0, 0, 2.0));
    }
}

#[test]
fn nodes_nest_and_share_their_mesh() {
    let mut file = File::with_triangle(1.0);
    let moved = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1];
    file.document["nodes"] = json!([{ "scale": [2, 2, 2], "children": [1, 2] }, { "mesh": 0, "rotation": [0, 0, 1, 0] }, { "mesh": 0, "matrix": moved }, { "mesh": 0 }]);
    file.document["scenes"] = json!([{ "nodes": [0] }]);
    let model = file.load();
    assert_eq!((summary(&model), bounds(&model)), ((2, 0, 0, 4.0), [[-2.0, -2.0, 0.0], [2.0, 2.0, 10.0]]));
    assert!(Arc::ptr_eq(&model.scene.instances[0].mesh, &model.scene.instances[1].mesh));

    file.document["nodes"][1]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } });
    assert_eq!(summary(&file.load()).0, 4);
}

#[test]
fn every_primitive_mode() {
    let expected = [(0, 0, 4), (0, 2, 0), (0, 4, 0), (0, 3, 0), (1, 0, 0), (2, 0, 0), (2, 0, 0)];
    for (mode, expected) in expected.into_iter().enumerate() {
        let mut file = File::with_triangle(1.0);
        file.primitive()["indices"] = file.accessor("SCALAR", 5121, 4, &[0, 1, 2, 0]).into();
        file.primitive()["mode"] = mode.into();
        let (triangles, lines, points, _) = summary(&file.load());
        assert_eq!((triangles, lines, points), expected, "mode {mode}");
    }
}

#[test]
fn quantised_strided_and_sparse_accessors() {
    let mut file = File::with_triangle(1.0);
    let positions = file.accessor("VEC3", 5120, 3, &[0, 0, 0, 9, 127, 0, 0, 9, 0, 128, 0, 9]);
    file.primitive()["attributes"]["POSITION"] = positions.into();
    file.document["bufferViews"][1]["byteStride"] = 4.into();
    file.document["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    assert_eq!(bounds(&file.load()), [[0.0, -128.0, 0.0], [127.0, 0.0, 0.0]]);
    file.document["accessors"][positions]["normalized"] = true.into();
    assert_eq!(bounds(&file.load()), [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0]]);
    let sparse = json!({ "count": 1, "indices": { "bufferView": file.view(&[0]), "componentType": 5121 }, "values": { "bufferView": file.view(&[0, 0, 127]) } });
    file.document["accessors"][positions]["sparse"] = sparse;
    assert_eq!(bounds(&file.load())[1], [1.0, 0.0, 1.0]);
}

#[test]
fn colours_textures_and_alpha() {
    let color_with = |material: Value| {
        let mut file = File::with_triangle(1.0);
        file.primitive()["attributes"]["TEXCOORD_0"] = file.floats("VEC2", &[0.25; 6]).into();
        file.primitive()["attributes"]["COLOR_0"] = file.floats("VEC3", &[1.0, 1.0, 0.5].repeat(3)).into();
        file.primitive()["material"] = 0.into();
        file.document["images"] = json!([{ "bufferView": file.view(&four_colors()) }]);
        file.document["textures"] = json!([{ "source": 0 }]);
        file.document["materials"] = json!([material]);
        color_at(&file.load(), 0.2, 0.2)
    };
    let textured = |transform: Value| json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "extensions": { "KHR_texture_transform": transform } } } });
    // glTF's texture coordinates start at the top left of the image, which is blue.
    assert_eq!(color_with(textured(json!({}))), [0, 0, 188]);
    assert_eq!(color_with(textured(json!({ "offset": [0, 0.5] }))), [255, 0, 0]);
    assert_eq!(color_with(textured(json!({ "scale": [3, 3] }))), [0, 255, 0]);
    assert_eq!(color_with(textured(json!({ "rotation": 1.57 }))), [255, 0, 0]);
    let with_alpha = |mode: &str| {
        color_with(
            json!({ "alphaMode": mode, "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 0.25] } }),
        )
    };
    assert_eq!(["OPAQUE", "MASK", "BLEND"].map(with_alpha), [[255, 0, 0], [0; 3], [137, 0, 0]]);
}

#[test]
fn each_interpolation_of_a_node() {
    let x_at = |interpolation: &str, values: &[f32], seconds: f64| {
        let mut file = File::with_triangle(1.0);
        file.animate(
            0,
            "translation",
            interpolation,
            "VEC3",
            &values.iter().flat_map(|&x| [x, 0.0, 0.0]).collect::<Vec<_>>(),
        );
        let mut model = file.load();
        assert_eq!((model.scene.clips()[0].name(), model.scene.clips()[0].duration()), ("Go\\u{1b}", 2.0));
        model.scene.animate(0, seconds);
        bounds(&model)[0][0]
    };
    assert_eq!([0.5, 2.0, 2.5].map(|seconds| x_at("LINEAR", &[0.0, 8.0], seconds)), [2.0, 8.0, 2.0]);
    assert_eq!(x_at("STEP", &[1.0, 8.0], 1.9), 1.0);
    // t³ has the value 8 and the slope 12 at t = 2.
    assert_eq!(x_at("CUBICSPLINE", &[0.0, 0.0, 0.0, 12.0, 8.0, 0.0], 1.5), 3.375);
}

#[test]
fn a_skin_follows_its_joints_after_morphing() {
    let mut model = File::rigged().load();
    assert_eq!(bounds(&model), [[0.0; 3], [1.0, 2.0, 0.0]]);
    // A third of the quarter turn.
    model.scene.animate(0, 2.0 / 3.0);
    assert_eq!(bounds(&model), [[-1.0, 0.0, 0.0], [1.0, 1.732, 0.0]]);
    assert!(color_at(&model, -0.5, 1.0) != [0; 3] && color_at(&model, 0.1, 1.5) == [0; 3]);

    let mut file = File::rigged();
    file.animate(0, "weights", "LINEAR", "SCALAR", &[0.0, 1.0]);
    let mut model = file.load();
    model.scene.animate(0, 1.5);
    assert_eq!(bounds(&model)[1], [1.0, 2.5, 0.0]);
}

#[test]
fn faults() {
    let changed = |pointer: &str, key: &str, value: Value| {
        let mut file = File::with_triangle(1.0);
        file.document.pointer_mut(pointer).unwrap()[key] = value;
        file.glb()
    };
    let chain: Vec<Value> =
        (1..20_000).map(|next| json!({ "children": [next] })).chain([json!({ "mesh": 0 })]).collect();
    let whole = File::with_triangle(1.0);
    let files = [
        changed("/accessors/0", "count", 4_000_000_000u64.into()),
        changed(
            "",
            "accessors",
            json!([{ "type": "VEC3", "componentType": 5126, "count": 4_000_000_000u64 }]),
        ),
        changed("/meshes/0/primitives/0/attributes", "POSITION", 7.into()),
        changed("/nodes/0", "mesh", "first".into()),
        changed("", "nodes", chain.into()),
        changed("/asset", "version", "1.0".into()),
        whole.json_with(json!({ "uri": "https://example.com/a.bin" })).into(),
        whole.glb()[..99].to_vec(),
    ];
    insta::assert_snapshot!(files.map(|bytes| error("a.glb", bytes)).join("\n"));

    let mut circle = File::with_triangle(1.0);
    circle.document["nodes"][0]["children"] = json!([0]);
    circle.document["scenes"] = json!([{ "nodes": [0] }]);
    assert_eq!(circle.load().warnings, ["a.glb: node 0 has two parents, or is its own ancestor"]);
}
