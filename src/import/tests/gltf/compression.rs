//! Tests of Draco and meshopt compression.

use super::*;

const EDGEBREAKER: &[u8] = include_bytes!("files/square-edgebreaker.drc");
const SEQUENTIAL: &[u8] = include_bytes!("files/square-sequential.drc");

impl File {
    /// A textured and tinted square with an area of 4, which `files/README.md` describes.
    pub fn draco_square() -> Self {
        Self::with_draco(EDGEBREAKER)
    }

    fn with_draco(stream: &[u8]) -> Self {
        let mut file = Self::with_triangle(1.0);
        file.document["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
        file.document["accessors"] = json!([
            { "type": "VEC3", "componentType": 5126, "count": 4 },
            { "type": "VEC2", "componentType": 5126, "count": 4 },
            { "type": "VEC3", "componentType": 5121, "count": 4, "normalized": true },
            { "type": "SCALAR", "componentType": 5123, "count": 6 },
        ]);
        let attributes = json!({ "POSITION": 0, "TEXCOORD_0": 1, "COLOR_0": 2 });
        let draco = json!({ "bufferView": file.view(stream), "attributes": attributes });
        *file.primitive() = json!({ "attributes": attributes, "indices": 3, "extensions": { "KHR_draco_mesh_compression": draco } });
        file.add_texture(&four_colors());
        file
    }

    /// Adds a compressed buffer view, and an accessor that reads it.
    fn meshopt_accessor(
        &mut self,
        extension: &str,
        mut accessor: Value,
        mut json: Value,
        stream: &[u8],
    ) -> usize {
        json["count"] = accessor["count"].clone();
        json["buffer"] = 0.into();
        json["byteOffset"] = self.data.len().into();
        json["byteLength"] = stream.len().into();
        self.data.extend(stream);
        let view =
            json!({ "buffer": 1, "byteStride": json["byteStride"], "extensions": { extension: json } });
        accessor["bufferView"] = self.push("bufferViews", view).into();
        self.document["extensionsRequired"] = json!([extension]);
        self.push("accessors", accessor)
    }

    /// A square with an area of 4, whose vertices are yellow.
    pub fn meshopt_square(extension: &str) -> Self {
        let mut file = Self::with_triangle(1.0);
        file.primitive()["attributes"]["POSITION"] = file
            .meshopt_accessor(
                extension,
                json!({ "type": "VEC3", "componentType": 5126, "count": 4 }),
                json!({ "mode": "ATTRIBUTES", "filter": "EXPONENTIAL", "byteStride": 12 }),
                include_bytes!("files/square-positions.meshopt"),
            )
            .into();
        file.primitive()["attributes"]["COLOR_0"] = file
            .meshopt_accessor(
                extension,
                json!({ "type": "VEC4", "componentType": 5123, "count": 4, "normalized": true }),
                json!({ "mode": "ATTRIBUTES", "filter": "COLOR", "byteStride": 8 }),
                include_bytes!("files/square-colors.meshopt"),
            )
            .into();
        file.primitive()["indices"] = file
            .meshopt_accessor(
                extension,
                json!({ "type": "SCALAR", "componentType": 5123, "count": 6 }),
                json!({ "mode": "TRIANGLES", "byteStride": 2 }),
                include_bytes!("files/square-triangles.meshopt"),
            )
            .into();
        file
    }
}

#[test]
fn draco_gives_triangles_texture_coordinates_and_colours() {
    for stream in [EDGEBREAKER, SEQUENTIAL] {
        let model = File::with_draco(stream).load();
        assert_eq!((summary(&model), bounds(&model)), ((2, 0, 0, 4.0), [[0.0; 3], [2.0, 2.0, 0.0]]));
        // The vertex colour scales blue by 51 / 255 = 0.2, which is 124 in sRGB.
        assert_eq!(quarters(&model, 2.0), [[0, 0, 124], [255, 255, 124], [255, 0, 0], [0, 255, 0]]);
        assert!(model.warnings.is_empty());
    }
}

#[test]
fn draco_takes_morph_targets_from_plain_accessors() {
    let mut file = File::draco_square();
    file.document["meshes"][0]["weights"] = json!([1]);
    file.primitive()["targets"] = json!([{ "POSITION": file.floats("VEC3", &[0.0, 0.0, 3.0].repeat(4)) }]);
    assert_eq!(bounds(&file.load()), [[0.0, 0.0, 3.0], [2.0, 2.0, 3.0]]);

    file.primitive()["targets"] = json!([{ "POSITION": file.floats("VEC3", &[0.0, 0.0, 3.0]) }]);
    let model = file.load();
    assert_eq!(bounds(&model), [[0.0; 3], [2.0, 2.0, 0.0]]);
    assert!(model.warnings[0].contains("the morph targets are left out"));
}

#[test]
fn an_uncompressed_copy_is_used_if_draco_is_optional() {
    let mut file = File::with_triangle(2.0);
    let draco = json!({ "bufferView": file.view(b"not Draco"), "attributes": { "POSITION": 0 } });
    file.primitive()["extensions"] = json!({ "KHR_draco_mesh_compression": draco });
    assert_eq!(summary(&file.load()), (1, 0, 0, 2.0));
}

#[test]
fn both_forms_of_meshopt() {
    for extension in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        let model = File::meshopt_square(extension).load();
        assert_eq!((summary(&model), color_at(&model, 0.5, 1.0)), ((2, 0, 0, 4.0), [255, 255, 0]));
        assert!(model.warnings.is_empty());
    }
}

#[test]
fn data_that_unpacks_to_too_much_is_refused() {
    let mut meshopt = File::meshopt_square("KHR_meshopt_compression");
    meshopt.document["bufferViews"][1]["extensions"]["KHR_meshopt_compression"]["count"] = 100_000_000.into();

    // After the header come the numbers of vertices, triangles, attributes and symbols. All but the
    // third become 2²⁷ − 1, which is written as a varint.
    let huge = [0xff, 0xff, 0xff, 0x3f];
    let draco = File::with_draco(
        &[&EDGEBREAKER[..12], &huge, &huge, &EDGEBREAKER[14..15], &huge, &EDGEBREAKER[16..]].concat(),
    );
    for file in [meshopt, draco] {
        let error = Model::from_bytes("a.glb", file.glb()).unwrap_err();
        assert_eq!(error.kind, LoadErrorKind::TooLarge, "{error}");
        assert_eq!(error.cause, "the compressed data unpacks to more than 64 MiB (the limit for its size)");
    }
}

#[test]
fn damaged_data_is_named() {
    let draco = error("a.glb", File::with_draco(&EDGEBREAKER[..60]).glb());
    assert!(draco.starts_with("a.glb: in mesh 0, the Draco data cannot be decoded: "), "{draco}");

    let mut file = File::meshopt_square("EXT_meshopt_compression");
    file.document["bufferViews"][1]["extensions"]["EXT_meshopt_compression"]["byteLength"] = 9.into();
    assert!(error("a.glb", file.glb()).contains("buffer view 1 cannot be decompressed"));
}
