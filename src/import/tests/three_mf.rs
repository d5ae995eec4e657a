//! Tests of the 3MF reader.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::*;

const ROOT: &str = "3D/3dmodel.model";
const ITEM: &str = r#"<item objectid="1"/>"#;

pub(super) fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn part(resources: &str, build: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<model>\n<resources>\n{resources}</resources>\n<build>{build}</build>\n</model>\n"
    )
}

/// A unit square, with extra attributes for the object and for its lower and upper triangles.
fn square(id: u32, [object, lower, upper]: [&str; 3]) -> String {
    format!(
        r#"<object id="{id}" {object}><mesh><vertices>
        <vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="1" y="1" z="0"/><vertex z="0" y="1" x="0"/>
        </vertices><triangles>
        <triangle v1="0" v2="1" v3="2" {lower}/><triangle v1="0" v2="2" v3="3" {upper}/>
        </triangles></mesh></object>"#
    )
}

fn group(id: u32, components: &str) -> String {
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

fn single(resources: &str, build: &str) -> Vec<u8> {
    archive(&[(ROOT, part(resources, build).as_bytes())])
}

/// The colours of the two triangles of a square that has been moved to `x`.
fn halves(model: &Model, x: f64) -> [Rgb; 2] {
    [color_at(model, x + 0.8, 0.2), color_at(model, x + 0.2, 0.8)]
}

fn bounds(model: &Model) -> [[f64; 3]; 2] {
    let bounds = model.scene.bounds();
    [bounds.min.to_array(), bounds.max.to_array()]
}

/// A square with these attributes, in a file that has a group of each kind.
fn colored(attributes: [&str; 3]) -> String {
    let groups = r##"
        <basematerials id="2"><base displaycolor="#FF0000"/><base displaycolor="#0000ff00"/></basematerials>
        <m:colorgroup id="3"><m:color color="#00FF00"/><m:color color="#000000FF"/><m:color color="#FFFF0080"/></m:colorgroup>
        <m:texture2d id="4" path="/3D/Textures/Four%20Colors.png" tilestyleu="clamp"/>
        <m:texture2dgroup id="5" texid="4">
        <m:tex2coord u="0" v="0"/><m:tex2coord u="2" v="0"/><m:tex2coord u="2" v="1"/></m:texture2dgroup>
        <m:compositematerials id="6" matid="2" matindices="0 1"><m:composite values="0.2 0.2"/></m:compositematerials>
        <m:multiproperties id="7" pids="2 3" blendmethods="multiply"><m:multi pindices="0 2"/></m:multiproperties>
        <m:multiproperties id="8" pids="2 5"><m:multi pindices="1"/></m:multiproperties>"##;
    part(&(groups.to_owned() + &square(1, attributes)), ITEM)
}

fn load_colored(attributes: [&str; 3], image: &[u8]) -> Model {
    load("a.3mf", archive(&[(ROOT, colored(attributes).as_bytes()), ("3D/Textures/four colors.png", image)]))
}

#[test]
fn components_are_transformed_before_their_build_item() {
    let moved = r#"<component objectid="2" transform="1 0 0 0 1 0 0 0 1 3 0 0"/><component objectid="2"/>"#;
    // A quarter turn about z, which takes x to y, and then a move along z.
    let item = r#"<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 5"/>"#;
    let model =
        load("nameless", single(&(square(2, [""; 3]) + &square(3, [""; 3]) + &group(1, moved)), item));
    assert_eq!((summary(&model), bounds(&model)), ((4, 0, 0, 2.0), [[-1.0, 0.0, 5.0], [0.0, 4.0, 5.0]]));
    assert_eq!((model.scene.up, model.unit), (Up::Z, Some("mm")));
    assert!(std::sync::Arc::ptr_eq(&model.scene.instances[0].mesh, &model.scene.instances[1].mesh));
}

#[test]
fn other_parts_have_their_own_ids_and_units() {
    let relationships = r#"<Relationships><Relationship Type="http://x/thumbnail" Target="/a.model"/>
        <Relationship Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel" Target="/3D/main.model"/>
        </Relationships>"#;
    let root = part(&group(1, r#"<component p:path="/3D/Objects/a&amp;b.model" objectid="1"/>"#), ITEM);
    let other = part(&square(1, [""; 3]), "").replace("<model>", r#"<model unit="meter">"#);
    let root = root.replace("<model>", r#"<model unit="centimeter">"#);
    let parts: [(&str, &[u8]); 4] = [
        ("a.model", b""),
        ("_rels/.rels", relationships.as_bytes()),
        ("3D/main.model", root.as_bytes()),
        ("3D/Objects/a&b.model", other.as_bytes()),
    ];
    let model = load("a.3mf", archive(&parts));
    assert!(ModelInfo::of(&model).rows().contains(&("size", "100 x 100 x 0 cm".to_owned())));
}

#[test]
fn colours_come_from_the_triangle_or_else_its_object() {
    let shown = |attributes| halves(&load_colored(attributes, b""), 0.0);
    assert_eq!(shown([""; 3]), [CLAY; 2]);
    assert_eq!(shown([r#"pid="2" pindex="1""#, "", r#"p1="0""#]), [BLUE, RED]);
    assert_eq!(shown(["", r#"pid="3" p1="2""#, ""]), [[255, 255, 0], CLAY]);
    // Half of full intensity in linear light is 188 in sRGB.
    assert_eq!(shown(["", r#"pid="6" p1="0""#, r#"pid="7" p1="0""#]), [[188, 0, 188], RED]);
    // The point (0.8, 0.2) takes 60% of its colour from the second corner, and 0.6 is 203 in sRGB.
    assert_eq!(shown([r#"pid="2" pindex="0""#, r#"pid="3" p1="1" p2="0" p3="1""#, ""]), [[0, 203, 0], RED]);
}

#[test]
fn textures_cover_a_triangle_or_lie_over_its_material() {
    let model =
        load_colored([r#"pid="2" pindex="1""#, r#"pid="5" p1="0" p2="1" p3="2""#, ""], &four_colors());
    let colors = [(0.2, 0.1), (0.6, 0.1), (0.9, 0.8), (0.2, 0.8)].map(|(x, y)| color_at(&model, x, y));
    assert_eq!((colors, model.textures), ([RED, GREEN, [255; 3], BLUE], 1));

    let mut clear = image::RgbaImage::new(1, 2);
    clear.put_pixel(0, 0, image::Rgba([255; 4]));
    let mut png = Cursor::new(Vec::new());
    clear.write_to(&mut png, image::ImageFormat::Png).unwrap();
    assert_eq!(halves(&load_colored([r#"pid="8""#, "", ""], png.get_ref()), 0.0), [BLUE; 2]);
}

#[test]
fn a_bambu_project_has_filaments_paint_and_modifiers() {
    let component = |id: u32, x: u32| {
        format!(
            r#"<component p:path="/3D/Objects/o.model" objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>"#
        )
    };
    let root =
        part(&group(1, &[component(5, 0), component(5, 2), component(6, 4), component(5, 6)].concat()), ITEM);
    // The lower triangle is split in three. Its half has filament 3, and its quarters have 1 and none.
    let objects =
        part(&(square(5, [""; 3]) + &square(6, ["", r#"paint_color="040C2""#, r#"paint_color="4""#])), "");
    let settings = r#"<config><object id="1"><metadata key="extruder" value="2"/>
        <part id="5" subtype="normal_part"><metadata key="extruder" value="1"/></part>
        <part id="5" subtype="normal_part"><metadata key="extruder" value="0"/></part>
        <part id="6" subtype="normal_part"/><part id="5" subtype="modifier_part"/></object>
        <plate><metadata key="extruder" value="3"/></plate></config>"#;
    let parts: [(&str, &[u8]); 4] = [
        (ROOT, root.as_bytes()),
        ("3D/Objects/o.model", objects.as_bytes()),
        ("Metadata/model_settings.config", settings.as_bytes()),
        (
            "Metadata/project_settings.config",
            br##"{"filament_colour": ["#FF0000", "#00FF00", "#0000FFFF"]}"##,
        ),
    ];
    let model = load("a.3mf", archive(&parts));
    assert_eq!([0.0, 2.0, 4.0].map(|x| halves(&model, x)), [[RED; 2], [GREEN; 2], [BLUE, RED]]);
    assert_eq!((summary(&model).0, model.warnings), (6, vec![]));
}

#[test]
fn a_prusa_project_has_volumes_within_one_mesh() {
    let project = |upper: &str| {
        let settings = format!(
            r#"<config><object id="1"><volume firstid="0" lastid="0"><metadata key="extruder" value="2"/></volume>
            <volume firstid="1" lastid="1"><metadata key="volume_type" value="{upper}"/></volume></object></config>"#
        );
        let root = part(&square(1, [""; 3]), ITEM);
        let parts: [(&str, &[u8]); 3] = [
            (ROOT, root.as_bytes()),
            ("Metadata/Slic3r_PE_model.config", settings.as_bytes()),
            (
                "Metadata/Slic3r_PE.config",
                b"; extruder_colour = \"\";#0000FF\n; filament_colour = #FF0000;#00FF00\n",
            ),
        ];
        load("a.3mf", archive(&parts))
    };
    assert_eq!(halves(&project("ModelPart"), 0.0), [BLUE, RED]);
    let cut = project("NegativeVolume");
    assert_eq!((summary(&cut).0, cut.warnings.len()), (1, 1));
}

#[test]
fn cura_s_support_blockers_are_left_out() {
    let metadata =
        r#"<metadatagroup><metadata name="cura:anti_overhang_mesh">True</metadata></metadatagroup><mesh>"#;
    let objects = square(1, [""; 3]) + &square(2, [""; 3]).replace("<mesh>", metadata);
    assert_eq!(summary(&load("a.3mf", single(&objects, r#"<item objectid="1"/><item objectid="2"/>"#))).0, 2);
}

#[test]
fn what_can_be_drawn_is_drawn_with_a_warning() {
    let plain = square(1, [""; 3]);
    let lattice = r#"<b:beamlattice><b:beams><b:beam v1="1" v2="3"/></b:beams></b:beamlattice></mesh>"#;
    let models = [
        load("a.3mf", single(&plain, "")),
        load("a.3mf", single(&plain.replace(r#"v3="3""#, r#"v3="4""#), ITEM)),
        load("a.3mf", single(&plain, r#"<item objectid="1"/><item objectid="1" transform="1 0 0"/>"#)),
        load("a.3mf", single(&plain, r#"<item objectid="1"/><item objectid="1" p:path="/b.model"/>"#)),
        load("a.3mf", single(&plain.replace("</mesh>", lattice), ITEM)),
        load_colored([r#"pid="2" pindex="2""#, "", ""], b""),
        load("a.3mf", archive(&[(ROOT, colored([r#"pid="5""#, "", ""]).as_bytes())])),
    ];
    insta::assert_snapshot!(
        models.map(|model| format!("{:?} {}", summary(&model), model.warnings.join("\n"))).join("\n")
    );
}

/// Changes the unpacked size that the archive's only entry claims to have.
fn claiming(size: u32, mut archive: Vec<u8>) -> Vec<u8> {
    let directory = memchr::memmem::rfind(&archive, b"PK\x01\x02").unwrap();
    for offset in [22, directory + 24] {
        archive[offset..offset + 4].copy_from_slice(&size.to_le_bytes());
    }
    archive
}

#[test]
fn faults() {
    let plain = square(1, [""; 3]);
    let whole = single(&plain, ITEM);
    let nested = |levels: u32, copies: usize| {
        let level = |id: u32| group(id, &format!(r#"<component objectid="{}"/>"#, id + 1).repeat(copies));
        single(&((1..levels).map(level).collect::<String>() + &square(levels, [""; 3])), ITEM)
    };
    let files = [
        whole[..whole.len() / 2].to_vec(),
        archive(&[("notes.txt", b"")]),
        archive(&[(ROOT, part("", "").as_bytes()), ("Metadata/plate_1.gcode", b"G28")]),
        archive(&[(ROOT, part(&plain, ITEM).replace("</model>\n", "").as_bytes())]),
        single(&plain.replace("</mesh>", "</net>"), ITEM),
        single(&plain.replace(r#"x="0""#, r#"x="?""#), ITEM),
        single(&plain, r#"<item objectid="2"/>"#),
        single(&group(1, r#"<component objectid="1"/>"#), ITEM),
        nested(300, 1),
        nested(23, 2),
        nested(40, 2),
        claiming(4_000_000_000, whole.clone()),
        claiming(10, whole),
    ];
    insta::assert_snapshot!(files.map(|bytes| error("a.3mf", bytes)).join("\n"));
}

#[test]
fn damaged_xml_never_panics() {
    let text = colored([r#"pid="7""#, r#"pid="5" p1="0" p2="1" p3="2""#, r#"paint_color="040C2""#]);
    let values = text.match_indices("=\"").map(|(at, _)| at + 2);
    for (at, damage) in values.zip(["", "-", "9999999999", "1e999 ", "\"", "\x1b<", "é"].into_iter().cycle())
    {
        let damaged = [&text[..at], damage, &text[at + 1..]].concat();
        let messages = match Model::from_bytes("a.3mf", archive(&[(ROOT, damaged.as_bytes())])) {
            Ok(model) => model.warnings,
            Err(error) => vec![error.to_string()],
        };
        assert!(
            messages
                .iter()
                .all(|message| message.starts_with("a.3mf: ") && !message.contains(char::is_control))
        );
    }
}
