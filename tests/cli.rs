//! Runs the program as a user would, to test the commands that need no terminal.

use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const TRIANGLE: &str = "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n";

/// A temporary folder in which the program is run.
struct Folder(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rastty"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).env_remove("NO_COLOR");
        command.env("LC_ALL", "C.UTF-8").env("TERM", "xterm");
        command
    }

    fn run(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn succeed(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.err);
        outcome.out
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn image(&self, name: &str) -> image::RgbImage {
        image::load_from_memory(&self.read(name)).unwrap().into_rgb8()
    }
}

#[test]
fn info_measures_a_cube() {
    let info: Value = serde_json::from_str(&Folder::with(&[]).succeed("info cube --json")).unwrap();
    let bounds = json!({ "min": [-1.0, -1.0, -1.0], "max": [1.0, 1.0, 1.0] });
    assert_eq!((&info["triangles"], &info["area"], &info["bounds"]), (&json!(12), &json!(24.0), &bounds));
    assert!(info["closed"] == true && (info["volume"].as_f64().unwrap() - 8.0).abs() < 1e-9);
    assert_eq!(
        [&info["lines"], &info["points"], &info["textures"], &info["warnings"]],
        [&json!(0), &json!(0), &json!(0), &json!([])]
    );
}

#[test]
fn info_gives_the_size_of_each_model_in_a_folder() {
    let off = "OFF3 1 0\n0 0 0\n1 0 0\n0 2 3\n3 0 1 2\n";
    let folder = Folder::with(&[("a.off", off), ("c.txt", "not a model")]);
    let model = r#"<model unit="inch"><resources><object id="1"><mesh>
        <vertices><vertex x="0" y="0" z="0"/><vertex x="4" y="0" z="0"/><vertex x="0" y="5" z="6"/></vertices>
        <triangles><triangle v1="0" v2="1" v3="2"/></triangles>
        </mesh></object></resources><build><item objectid="1"/></build></model>"#;
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.0.path().join("b.3MF")).unwrap());
    archive.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, model.as_bytes()).unwrap();
    archive.finish().unwrap();

    let table = folder.succeed("info .");
    let sizes: Vec<&str> = table.lines().filter(|line| line.starts_with("size")).collect();
    assert_eq!(sizes, ["size       1 x 2 x 3", "size       4 x 5 x 6 in"]);
    let info: Value = serde_json::from_str(&folder.succeed("info b.3MF --json")).unwrap();
    assert_eq!([&info["size"], &info["unit"]], [&json!([4.0, 5.0, 6.0]), &json!("in")]);
}

#[test]
fn a_png_and_its_depth_show_the_triangle_the_right_way_up() {
    let folder = Folder::with(&[("a.obj", TRIANGLE)]);
    folder.succeed("render a.obj --pixels 4x4 --eye 1,1,3 --target 1,1,0 --ortho 2 --aa none --background 102030 -o a.png --depth-out a.pfm");
    let image = folder.image("a.png");
    assert!(image.get_pixel(3, 0).0 == [0x10, 0x20, 0x30] && image.get_pixel(0, 3).0[0] > 100);
    let depth = folder.read("a.pfm");
    let values = depth.strip_prefix(b"Pf\n4 4\n-1.0\n").unwrap().as_chunks().0;
    assert!(
        (f32::from_le_bytes(values[0]) - 3.0).abs() < 1e-5 && f32::from_le_bytes(values[15]) == f32::INFINITY
    );
}

/// A glTF triangle that flies 1,000 units along x in one second, and a camera 7 units in front of it.
fn flying_triangle() -> Folder {
    let accessor = |offset: usize, count: usize, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": count, "type": kind});
    let document = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {"camera": 0, "translation": [0.5, 0.5, 7]}],
        "cameras": [{"name": "Front", "type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "animations": [{
            "samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
        }],
        "accessors": [accessor(0, 3, "VEC3"), accessor(36, 2, "SCALAR"), accessor(44, 2, "VEC3")],
        "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "buffers": [{"uri": "a.bin", "byteLength": 68}],
    });
    let numbers: [i16; 17] = [0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 1, 0, 0, 0, 1000, 0, 0];
    let folder = Folder::with(&[("a.gltf", &document.to_string())]);
    let bytes = numbers.map(|number| f32::from(number).to_le_bytes());
    std::fs::write(folder.0.path().join("a.bin"), bytes.as_flattened()).unwrap();
    folder
}

#[test]
fn a_camera_in_the_file_is_chosen_by_name_or_number() {
    let folder = flying_triangle();
    assert!(folder.succeed("info a.gltf").contains("Front"));
    for name in ["front", "1"] {
        folder.succeed(&format!(
            "render a.gltf --camera {name} --pixels 1x1 --aa none -o a.png --depth-out a.pfm"
        ));
        let depth = folder.read("a.pfm");
        assert!((f32::from_le_bytes(*depth.last_chunk().unwrap()) - 7.0).abs() < 1e-4);
    }
    assert!(folder.run("render a.gltf --camera 2").err.contains("the file's cameras are Front"));
}

#[test]
fn a_still_picture_of_an_animation_frames_its_own_pose() {
    let folder = flying_triangle();
    for time in ["", "--time 0.5"] {
        folder.succeed(&format!("render a.gltf {time} --pixels 32x32 --background 000000 -o a.png"));
        let covered = folder.image("a.png").pixels().filter(|pixel| pixel.0 != [0; 3]).count();
        assert!(covered > 100, "{time}: {covered} pixels");
    }
}

#[test]
fn texture_replaces_the_base_colour() {
    let model =
        "mtllib a.mtl\nusemtl red\nv 0 0 0 0 0 1\nv 9 0 0 0 0 1\nv 0 9 0 0 0 1\nvt 0 0\nf 1/1 2/1 3/1";
    let folder = Folder::with(&[("a.obj", model), ("a.mtl", "newmtl red\nKd 1 0 0")]);
    image::RgbImage::from_pixel(2, 2, [10, 200, 30].into()).save(folder.0.path().join("t.png")).unwrap();
    folder.succeed(
        "render a.obj --pixels 1x1 --eye 1,1,1 --target 1,1,0 --shade unlit --texture t.png -o a.png",
    );
    assert_eq!(folder.image("a.png").get_pixel(0, 0).0, [10, 200, 30]);
}

#[test]
fn text_outputs_have_the_size_asked_for() {
    let folder = Folder::with(&[]);
    let piped = folder.succeed("rocket --size 30x10");
    folder.succeed("render rocket --size 30x10 -o a.ans");
    assert!(
        piped.as_bytes() == folder.read("a.ans")
            && piped.lines().count() == 10
            && piped.contains("\x1b[38;2;")
    );
    folder.succeed("render rocket --size 9x9 --size 44x18 -o a.txt");
    insta::assert_snapshot!(String::from_utf8(folder.read("a.txt")).unwrap());
}

#[test]
fn no_color_gives_a_picture_without_escapes() {
    let output = Folder::with(&[]).command("render knot").env("NO_COLOR", "1").output().unwrap();
    assert!(output.stdout.contains(&b'#') && !output.stdout.contains(&0x1b));
}

#[test]
fn bench_reports_its_times() {
    let report: Value =
        serde_json::from_str(&Folder::with(&[]).succeed("bench knot --frames 3 --threads 2 --json")).unwrap();
    assert!(report["render_ms"].as_f64().unwrap() > 0.0 && report["load_ms"].as_f64().unwrap() > 0.0);
}

#[test]
fn bad_input_exits_with_1_and_names_file_line_and_cause() {
    let folder = Folder::with(&[("bad.obj", "v 0 0 0\nv 1 x\x1b[2J 0\nv 0 1 0\nf 1 2 3"), ("empty.obj", "")]);
    let errors = ["bad.obj", "empty.obj", "cube --texture bad.obj", "cube -o no/a.png"].map(|arguments| {
        let outcome = folder.run(&format!("render {arguments}"));
        assert_eq!((outcome.status, outcome.out.as_str()), (1, ""));
        outcome.err
    });
    insta::assert_snapshot!(errors.concat());
}

#[test]
fn bad_usage_exits_with_2_and_says_what_was_expected() {
    let folder = Folder::with(&[]);
    for (arguments, message) in [
        ("--aa 3", "ssaa4"),
        ("--size 0x5", "such as 80x24"),
        ("--eye 1,2", "expected 3 numbers"),
        ("--eye nan,0,0", "expected 3 numbers"),
        ("--eye 1,1,1 --target 1,1,1", "must be different points"),
        ("--fov 180", "expected a number from 0.01 to 179"),
        ("--frames 2.5", "expected a whole number"),
        ("--near 2 --far 1", "less than --far"),
        ("--near -1", "greater than 0"),
        ("--ortho tall", "or `auto`"),
        ("--background red", "six hexadecimal digits"),
        ("-o a.bmp", ".png, .ans"),
        ("--pixels 16384x16384 -o a.png", "choose a smaller size"),
        ("--nope", "--nope"),
    ] {
        let outcome = folder.run(&format!("render cube {arguments}"));
        assert!(outcome.status == 2 && outcome.err.contains(message), "{arguments}: {}", outcome.err);
    }
    folder.succeed("render cube --eye -3,-3,-3 --spin -20 --time -1");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[]);
    let mut child = folder
        .command("render knot --size 300x100")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

const TOY: &str = "uniform float red;\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(red, iTime, p.x / iResolution.x, 1); }";

#[test]
fn a_shader_covers_the_screen_and_its_mistakes_are_named() {
    let folder = Folder::with(&[("toy.frag", TOY), ("bad.frag", "\nvoid main() { gl_FragColor = 1; }")]);
    let outcome = folder
        .run("render --frag toy.frag --uniform red=0.2 --uniform nope=1 --time 0.4 --pixels 2x1 -o a.png");
    assert!(
        outcome.status == 0 && outcome.err.contains("warning: --uniform: the shader has no uniform `nope`")
    );
    assert_eq!(folder.image("a.png").into_raw(), [51, 102, 64, 51, 102, 191]);
    let outcome = folder.run("render --frag bad.frag -o b.png");
    assert!(outcome.status == 1 && outcome.err.contains("bad.frag:2:"), "{}", outcome.err);
}

#[test]
fn buffers_are_bound_by_flags_or_by_directives() {
    let count = "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(p), 0) + STEP; }";
    let show = "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel1, ivec2(p), 0) / 255.0; }";
    let folder = Folder::with(&[
        ("common.glsl", "#define STEP 3.0"),
        ("count.frag", count),
        ("show.frag", show),
        ("count2.frag", &format!("#include \"common.glsl\"\n#iChannel0 \"self\"\n{count}")),
        ("show2.frag", &format!("#iChannel1 \"file://count2.frag\"\n{show}")),
        ("alone.frag", &format!("#iChannel0 \"self\"\n#define STEP 3.0 / 255.0\n{count}")),
    ]);
    for flags in [
        "show.frag --buffer-a count.frag --common common.glsl --channel a:0=self --channel 1=a",
        "show2.frag",
        "alone.frag",
    ] {
        folder.succeed(&format!("render --frames 5 --pixels 1x1 -o a.png --frag {flags}"));
        assert_eq!(folder.image("a.png").into_raw(), [15; 3], "{flags}");
    }
}

#[test]
fn matrix_names_from_common_tutorials_are_recognised() {
    let vertex = |matrices: &str, product: &str| {
        format!(
            "attribute vec3 vertPosition; uniform mat4 {matrices}; void main() {{ gl_Position = {product} * vec4(vertPosition, 1.0); }}"
        )
    };
    let picture = |text: &str| {
        Folder::with(&[("a.vert", text)])
            .run("render knot --vert a.vert --size 24x12 --shade unlit --colors none")
    };
    let expected = picture(&vertex("mvp", "mvp"));
    for (matrices, product) in [
        ("u_worldViewProjection", "u_worldViewProjection"),
        ("mWorld, mView, mProj", "mProj * mView * mWorld"),
        ("Pmatrix, Vmatrix, Mmatrix", "Pmatrix * Vmatrix * Mmatrix"),
        ("uViewProjection, uModel", "uViewProjection * uModel"),
    ] {
        let outcome = picture(&vertex(matrices, product));
        assert_eq!((outcome.out, outcome.err), (expected.out.clone(), String::new()), "{matrices}");
    }
    let unknown = picture(&vertex("camera", "camera"));
    assert!(unknown.out != expected.out && unknown.err.contains("the matrix `camera` is zero"));
}

#[test]
fn easily_missed_mistakes_are_reported() {
    let folder = Folder::with(&[
        ("toy.frag", "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p); }"),
        (
            "buffered.frag",
            "#iChannel0 \"file://broken.frag\"\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(1); }",
        ),
        ("broken.frag", "#define PI 3.14;\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(PI); }"),
        ("open.frag", "void mainImage(out vec4 c, vec2 p) {\nc = vec4(1);"),
        ("loop.frag", "precision mediump float; void main() { while (gl_FragCoord.x < 0.0) {} }"),
        ("typo.frag", "varying vec3 vWorld; void main() { gl_FragColor = vec4(vWorld, 1.0); }"),
        ("grey.frag", "void main() { gl_FragColor = vec4(0.5);\n#include <colorspace_fragment>\n}"),
    ]);
    for (line, status, message) in [
        ("render --frag toy.frag", 0, "no --channel binds `iChannel0`"),
        ("render --frag toy.frag --channel tex=self", 0, "--channel tex: the shader reads no sampler"),
        ("render --frag loop.frag --profile webgl1", 0, "warning: loop.frag:1:"),
        ("render --frag open.frag", 1, "open.frag:2:1: a `}` is missing"),
        ("check buffered.frag", 1, "the `;` comes from a macro"),
        ("render --frag typo.frag", 1, "vWorldPosition"),
        ("render toy.frag", 2, "put --frag"),
        ("render cube -o a%d.gif", 2, "cannot have a frame number"),
    ] {
        let Outcome { status: found, out, err } = folder.run(line);
        assert!(found == status && (out + &err).contains(message), "{line}: {err}");
    }
    folder.succeed("render --frag grey.frag --pixels 1x1 -o a.png");
    assert_eq!(folder.image("a.png")[(0, 0)].0, [188; 3]);
}

#[test]
fn check_draws_the_grid_and_fails_on_errors() {
    let code = "precision mediump float;\nuniform vec3 tint;\nuniform float a[17];\nvoid main() { gl_FragColor = vec4(tint, a[0]); }";
    let folder = Folder::with(&[("a.frag", code)]);
    let outcome = folder.run("check a.frag --profile webgl1");
    assert_eq!(outcome.status, 1);
    insta::assert_snapshot!(outcome.out);
    let report: Value =
        serde_json::from_str(&folder.succeed("check a.frag --profile webgl2 --json")).unwrap();
    assert_eq!(
        report["programs"][0]["limits"][0],
        json!({ "rule": "fragment uniform vectors", "used": 17, "limit": 224 })
    );
}

#[test]
fn recorded_frames_match_still_pictures() {
    let folder = Folder::with(&[]);
    let view = "render cube --spin 90 --fps 2";
    folder.succeed(&format!("{view} --pixels 20x16 -o f%02d.png"));
    folder.succeed(&format!("{view} --pixels 20x16 --time 3.5 -o last.png"));
    assert_eq!(folder.image("f08.png"), folder.image("last.png"));
    assert!(!folder.0.path().join("f09.png").exists());

    folder.succeed(&format!("{view} --pixels 20x16 -o a.gif"));
    let gif = gif::DecodeOptions::new().read_info(std::io::Cursor::new(folder.read("a.gif"))).unwrap();
    assert_eq!(gif.into_iter().map(|frame| frame.unwrap().delay).collect::<Vec<_>>(), [50; 8]);

    folder.succeed(&format!("{view} --size 20x8 --glyphs ascii --colors none -o a.cast"));
    folder.succeed(&format!("{view} --size 20x8 --glyphs ascii --time 3.5 -o last.txt"));
    let events: Vec<Value> = String::from_utf8(folder.read("a.cast"))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(events[0], json!({ "version": 2, "width": 20, "height": 8 }));
    let mut player = vt100::Parser::new(8.try_into().unwrap(), 20.try_into().unwrap(), 0);
    for event in &events[1..] {
        player.process(event[2].as_str().unwrap().as_bytes());
    }
    let words = |text: &str| text.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(
        words(&player.screen().contents()),
        words(&String::from_utf8(folder.read("last.txt")).unwrap())
    );
}

#[test]
fn svg_has_a_shape_for_each_half_block() {
    let folder =
        Folder::with(&[("a.frag", "void main() { gl_FragColor = vec4(gl_FragCoord.y > 1.0, 0, 1, 1); }")]);
    folder.succeed("render --frag a.frag --size 1x1 -o a.svg");
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    assert!(
        svg.contains("M0 0h12v24h-12z\" fill=\"#0000ff") && svg.contains("M0 0h12v12h-12z\" fill=\"#ff00ff"),
        "{svg}"
    );
}

#[test]
fn short_help_fits_a_screen_and_the_long_forms_have_the_flags() {
    let folder = Folder::with(&[]);
    let help = folder.succeed("-h");
    assert!(help.lines().count() < 24 && help.lines().all(|line| line.len() <= 80), "{help}");
    for command in ["--help", "man", "completions bash", "completions zsh", "completions fish"] {
        assert!(folder.succeed(command).replace('\\', "").contains("depth-out"), "{command}");
    }
    let page = folder.succeed("man");
    assert!(page.contains("casts shadows") && page.contains("\\-\\-json") && !page.contains("(1)"), "{page}");
}
