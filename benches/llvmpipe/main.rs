//! Compares rastty with Mesa's llvmpipe in one run:
//! `cargo bench --bench llvmpipe -- [MODEL.obj] [SHADER.frag] [--huge]`.
//!
//! This prints the "Frames" and "Loading" figures of `docs/performance.md`. Both renderers use two
//! threads, Phong shading and back-face culling. llvmpipe is reached through the OSMesa library, and is
//! left out if that is not installed.
//!
//! A model adds rows of its own. A shader takes the place of `ray-marcher.frag`. `--huge` adds a mesh of
//! ten million triangles.

mod mesa;
mod scenes;
mod timing;

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use mesa::Mesa;
use rastty::glam::DVec3;
use rastty::{
    Antialias, Camera, Cull, Draw, Frame, Glsl, Model, Pass, Projection, Renderer, Scene, Settings, Shader,
    Target, Texels,
};
use scenes::Shape;
use timing::{compare, median, milliseconds};

const THREADS: usize = 2;
const FRAMES: usize = 21;
/// The pixels of a terminal with 200 × 50 cells.
const TERMINAL_SIZE: (usize, usize) = (200, 100);

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    Renderer::start_global_pool(THREADS)?;
    if let [flag, path] = &arguments[..]
        && flag == "--peak"
    {
        // This is the child process that `peak_memory` starts.
        drop(Model::open(path)?);
        print!("{}", std::fs::read_to_string("/proc/self/status")?);
        return Ok(());
    }
    if std::env::var_os("LP_NUM_THREADS").is_none() {
        // llvmpipe reads its thread count only from the environment, so the benchmark restarts itself.
        let status = Command::new(std::env::current_exe()?)
            .args(&arguments)
            .env("LP_NUM_THREADS", THREADS.to_string())
            .status()?;
        std::process::exit(status.code().unwrap_or(1));
    }

    for path in arguments.iter().filter(|argument| !argument.starts_with("--")).map(Path::new) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.ends_with(".frag") {
            compare_shader(&name, &std::fs::read_to_string(path)?)?;
        } else {
            compare_model(&name, &Shape::open(path)?);
        }
    }
    if !arguments.iter().any(|argument| argument.ends_with(".frag")) {
        compare_shader("ray-marcher.frag", include_str!("ray-marcher.frag"))?;
    }
    compare_model("knot, 70k", &scenes::knot(700, 50));
    compare_shader("focus-scene.frag", include_str!("../../examples/shaders/focus-scene.frag"))?;

    let city = scenes::city();
    let mut street = Camera::looking_at(DVec3::new(1.0, 0.6, 1.0), DVec3::Y * 0.6);
    street.projection = Projection::Perspective { fov: 60.0 };
    compare_frames("city, 1M", &city, &city.scene(), street, TERMINAL_SIZE, Antialias::None);

    let knot = scenes::knot(2500, 200);
    let knot_scene = knot.scene();
    let camera = Camera::looking_at(DVec3::new(0.0, 2.0, 9.0), DVec3::ZERO);
    compare_frames("knot, 1M", &knot, &knot_scene, camera, TERMINAL_SIZE, Antialias::None);

    compare_outline_with_fill("knot, 1M", &knot_scene, camera);
    compare_deferred_with_forward();

    let folder = tempfile::tempdir()?;
    let write = |name: &str, bytes: Vec<u8>| {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).map(|()| path)
    };
    let obj = write("knot.obj", knot.obj())?;
    let tobj_time = || Some(milliseconds(|| tobj::load_obj(&obj, &tobj::LoadOptions::default())));
    for (format, file) in [
        ("OBJ", obj.clone()),
        ("binary STL", write("knot.stl", knot.stl())?),
        ("binary PLY", write("knot.ply", knot.ply())?),
    ] {
        compare(&format!("load knot, 1M, {format}"), || load_time(&file), "tobj, OBJ", tobj_time);
    }

    if arguments.iter().any(|argument| argument == "--huge") {
        let huge = write("huge.obj", scenes::knot(8000, 625).obj())?;
        compare("load knot, 1M, OBJ", || load_time(&obj), "10M", || Some(load_time(&huge)));
        let huge_scene = Model::open(&huge)?.scene;
        let small = frame_timer(&knot_scene, camera, settings(Antialias::None), TERMINAL_SIZE);
        let mut large = frame_timer(&huge_scene, camera, settings(Antialias::None), TERMINAL_SIZE);
        compare("knot, 1M, 200x100", small, "10M", || Some(large()));
        if let Some(bytes) = peak_memory(&huge) {
            println!("peak memory of loading 10M: {:.0} bytes a triangle", bytes / 1e7);
        }
    }
    Ok(())
}

fn settings(antialias: Antialias) -> Settings {
    let mut settings = Settings::default();
    settings.cull = Cull::Back;
    settings.antialias = antialias;
    settings
}

/// Returns a function that takes the camera once around the scene, and gives the median time of a frame.
fn frame_timer(
    scene: &Scene,
    camera: Camera,
    settings: Settings,
    (width, height): (usize, usize),
) -> impl FnMut() -> f64 {
    let mut renderer = Renderer::new();
    let mut frame = Frame::new(width, height);
    move || {
        median(FRAMES, |progress| {
            renderer.render(scene, &camera.turned(TAU * progress), &settings, &mut frame);
        })
    }
}

/// `shape` is what llvmpipe draws, and `scene` is the same mesh for rastty.
fn compare_frames(
    name: &str,
    shape: &Shape,
    scene: &Scene,
    camera: Camera,
    (width, height): (usize, usize),
    antialias: Antialias,
) {
    // To take 16 samples a pixel, llvmpipe draws a picture that is 4 times as wide and as high.
    let is_supersampled = antialias == Antialias::Ssaa16;
    let scale = if is_supersampled { 4 } else { 1 };
    let note = if is_supersampled { ", ssaa16" } else { "" };
    let mesa =
        Mesa::new(width * scale, height * scale).filter(|mesa| mesa.load(shape, mesa::PHONG).is_some());
    let theirs = || {
        let mesa = mesa.as_ref()?;
        Some(median(FRAMES, |progress| mesa.draw(Some(&camera.turned(TAU * progress)))))
    };
    let ours = frame_timer(scene, camera, settings(antialias), (width, height));
    compare(&format!("{name}, {width}x{height}{note}"), ours, "llvmpipe", theirs);
}

fn compare_model(name: &str, shape: &Shape) {
    let scene = shape.scene();
    let camera = Camera::framing(&scene, 2.0);
    compare_frames(name, shape, &scene, camera, TERMINAL_SIZE, Antialias::None);
    compare_frames(name, shape, &scene, camera, TERMINAL_SIZE, Antialias::Ssaa16);
    compare_frames(name, shape, &scene, camera, (1920, 1080), Antialias::None);
    compare_outline_with_fill(name, &scene, camera);
}

/// `text` is a fragment shader in Shadertoy's dialect.
fn compare_shader(name: &str, text: &str) -> Result<()> {
    let (width, height) = TERMINAL_SIZE;
    let shader = Shader::new(&Glsl::fragment(name, text))?;
    let mut renderer = Renderer::new();
    let mut target = Target::new(width, height, Texels::Bytes);
    // This first run reports any error, so the timed runs can ignore their results.
    renderer.run(&Pass::over_screen(&shader), &mut [&mut target])?;
    let ours = || median(FRAMES, |_| _ = renderer.run(&Pass::over_screen(&shader), &mut [&mut target]));

    let wrapped = format!(
        "uniform vec3 iResolution; uniform float iTime;\n{text}\nvoid main() {{ mainImage(color, gl_FragCoord.xy); }}"
    );
    let mesa = Mesa::new(width, height).filter(|mesa| mesa.load(&scenes::quad(), &wrapped).is_some());
    let theirs = || mesa.as_ref().map(|mesa| median(FRAMES, |_| mesa.draw(None)));
    compare(&format!("{name}, {width}x{height}"), ours, "llvmpipe", theirs);
    Ok(())
}

fn compare_outline_with_fill(name: &str, scene: &Scene, camera: Camera) {
    for (size, antialias) in
        [((80, 46), Antialias::Ssaa4), (TERMINAL_SIZE, Antialias::Ssaa4), (TERMINAL_SIZE, Antialias::None)]
    {
        let mut outline_settings = settings(antialias);
        outline_settings.draw = Draw::Outline;
        let fill = frame_timer(scene, camera, settings(antialias), size);
        let mut outline = frame_timer(scene, camera, outline_settings, size);
        let name = format!("{name}, {}x{}, fill, {antialias:?}", size.0, size.1);
        compare(&name, fill, "outline", || Some(outline()));
    }
}

fn compare_deferred_with_forward() {
    let hall = scenes::lit_hall();
    let camera = Camera::looking_at(DVec3::new(0.0, 30.0, 40.0), DVec3::ZERO);
    let mut deferred_settings = settings(Antialias::None);
    deferred_settings.deferred = true;
    let deferred = frame_timer(&hall, camera, deferred_settings, TERMINAL_SIZE);
    let mut forward = frame_timer(&hall, camera, settings(Antialias::None), TERMINAL_SIZE);
    compare("256 lights, deferred", deferred, "forward", || Some(forward()));
}

fn load_time(path: &Path) -> f64 {
    milliseconds(|| Model::open(path).expect("the file was just written"))
}

/// The peak memory, in bytes, of a fresh process that loads the file. Only Linux reports it.
fn peak_memory(path: &Path) -> Option<f64> {
    let output = Command::new(std::env::current_exe().ok()?).arg("--peak").arg(path).output().ok()?;
    let status = String::from_utf8(output.stdout).ok()?;
    let (_, after_label) = status.split_once("VmHWM:")?;
    let kibibytes: f64 = after_label.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0)
}
