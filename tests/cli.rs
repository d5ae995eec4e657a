//! The commands that need no terminal.

use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const TRIANGLE: &str = "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n";

/// A folder to run in.
struct Folder(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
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
fn bad_usage_exits_with_2() {
    let folder = Folder::with(&[]);
    let faults = [
        "--aa 3",
        "--size 0x5",
        "--eye 1,2",
        "--fov 180",
        "--near 2 --far 1",
        "--near -1",
        "--background red",
        "-o a.bmp",
        "--nope",
    ];
    for arguments in faults.into_iter().chain([
        "--eye 1,1,1 --target 1,1,1",
        "--eye nan,0,0",
        "--pixels 16384x16384 -o a.png",
    ]) {
        assert_eq!(folder.run(&format!("render cube {arguments}")).status, 2, "{arguments}");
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
