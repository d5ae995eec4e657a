//! Tests of which part of a file is shown, and of its cameras.

use super::*;

#[test]
fn integers_may_be_written_as_floats_and_null_means_absent() {
    let mut file = File::with_image(&four_colors());
    file.document["accessors"][0]["count"] = 3.0.into();
    file.document["accessors"][0]["componentType"] = 5126.0.into();
    file.document["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["index"] = 0.0.into();
    file.document["nodes"][0] = json!({ "mesh": 0.0, "children": null, "translation": [-1.0, 0.5, 0.0] });
    let model = file.load();
    assert_eq!((bounds(&model), model.textures), ([[-1.0, 0.5, 0.0], [1.0, 2.5, 0.0]], 1));

    file.document["nodes"][0]["mesh"] = 0.5.into();
    assert!(error("a.glb", file.glb()).contains("floating point `0.5`"));
}

#[test]
fn meshes_are_found_outside_the_default_scene() {
    let shown = |nodes: Value, scenes: Value| {
        let mut file = File::with_triangle(1.0);
        file.document["nodes"] = nodes;
        file.document["scenes"] = scenes;
        let model = file.load();
        (summary(&model).0, model.warnings.concat())
    };
    let nodes = || json!([{}, { "mesh": 0 }, { "mesh": 0 }]);
    let instead = |what: &str| format!("a.glb: the default scene has no meshes, so {what} shown instead");
    assert_eq!(shown(json!([]), json!([])), (1, String::new()));
    assert_eq!(shown(nodes(), json!([{}, { "nodes": [0] }, { "nodes": [1] }])), (1, instead("scene 2 is")));
    assert_eq!(shown(nodes(), json!([{ "nodes": [0] }])), (2, instead("the meshes outside it are")));
    assert_eq!(shown(json!([{}]), json!([{ "nodes": [0] }])), (1, instead("the meshes outside it are")));
}

#[test]
fn a_hidden_node_hides_its_descendants() {
    let visibility = |visible: bool| json!({ "KHR_node_visibility": { "visible": visible } });
    let mut file = File::with_triangle(1.0);
    file.document["extensionsRequired"] = json!(["KHR_node_visibility"]);
    file.document["nodes"] = json!([
        { "mesh": 0, "children": [1], "extensions": visibility(false) },
        { "mesh": 0, "extensions": visibility(true) },
        { "mesh": 0, "scale": [2, 2, 2], "extensions": { "KHR_node_visibility": {} } },
    ]);
    let model = file.load();
    assert_eq!((summary(&model), model.warnings.len()), ((1, 0, 0, 2.0), 0));

    file.document["nodes"][2]["extensions"] = visibility(false);
    assert!(error("a.glb", file.glb()).ends_with("marks all of its meshes as hidden"));
}

#[test]
fn an_unsupported_extension_is_refused_only_if_nothing_can_be_drawn() {
    let mut file = File::with_triangle(1.0);
    file.document["extensionsRequired"] =
        json!(["KHR_lights_punctual", "KHR_materials_unlit", "KHR_materials_sheen"]);
    let warning = "a.glb: the file requires KHR_lights_punctual and KHR_materials_sheen, which rastty does not \
                   support, so the model may look different";
    assert_eq!(file.load().warnings, [warning]);

    file.document["extensionsRequired"] = json!(["ACME_compression"]);
    file.document["accessors"][0] = json!({ "type": "VEC3", "componentType": 5126, "count": 3 });
    let error = Model::from_bytes("a.glb", file.glb()).unwrap_err();
    assert!(error.kind == LoadErrorKind::Unsupported && error.cause.contains("ACME_compression"), "{error}");
}

#[test]
fn cameras_are_placed_by_their_nodes() {
    let half = 0.5f64.sqrt();
    let mut file = File::with_triangle(2.0);
    file.document["cameras"] = json!([
        { "perspective": { "yfov": 30f64.to_radians(), "znear": 0.1 } },
        { "name": "Plan\u{1b}", "orthographic": { "ymag": 3, "znear": 0, "zfar": 50 } },
        { "perspective": { "yfov": 0 } },
    ]);
    file.document["nodes"] = json!([
        { "mesh": 0 },
        // A quarter turn about y takes (0, 0, 4) to (4, 0, 0), and makes the camera look along −x.
        { "children": [2], "rotation": [0, half, 0, half], "scale": [2, 2, 2] },
        { "camera": 0, "name": "Side", "translation": [0, 0, 4] },
        // A quarter turn about x makes the camera look along y, with z up.
        { "camera": 1, "rotation": [half, 0, 0, half], "translation": [0, -5, 0] },
        { "camera": 1, "extensions": { "KHR_node_visibility": { "visible": false } } },
        { "camera": 2 },
        // This one is rolled by 74° about its own line of sight, which is along x.
        { "camera": 0, "matrix": [0, -0.96, 0.28, 0, 0, 0.28, 0.96, 0, -1, 0, 0, 0, -9, 0, 0, 1] },
    ]);
    let cameras = file.load().cameras;
    let names: Vec<&str> = cameras.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, ["Side", "Plan\\u{1b}", "Plan\\u{1b} 2", "camera 4"]);
    assert_eq!(cameras[3].1.up, Up::Y);

    let is_at = |point: DVec3, wanted: [f64; 3]| point.abs_diff_eq(wanted.into(), 1e-9);
    let side = cameras[0].1;
    assert!(is_at(side.eye, [8.0, 0.0, 0.0]) && is_at(side.target, [1.0, 0.0, 0.0]), "{side:?}");
    assert!(matches!(side.projection, Projection::Perspective { fov } if (fov - 30.0).abs() < 1e-9));
    assert_eq!((side.up, side.near, side.far), (Up::Y, Some(0.1), None));
    let plan = cameras[1].1;
    assert!(is_at(plan.eye, [0.0, -5.0, 0.0]) && is_at(plan.target, [0.0, 1.0, 0.0]), "{plan:?}");
    assert_eq!(plan.projection, Projection::Orthographic { height: 6.0 });
    assert_eq!((plan.up, plan.near, plan.far), (Up::Z, None, Some(50.0)));
}
