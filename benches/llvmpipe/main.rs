//! rastty beside Mesa's llvmpipe, in one run: `cargo bench -- [MODEL.obj] [SHADER.frag] [--huge]`.
//!
//! Both use two threads, Phong shading and back-face culling. llvmpipe is reached through OSMesa,
//! and is left out where that is not installed. `--huge` adds a mesh of ten million triangles.

mod mesa;
mod scenes;

use std::f64::consts::TAU;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use mesa::Mesa;
use rastty::glam::DVec3;
use rastty::{
    Antialias, Camera, Cull, Frame, Glsl, Model, Pass, Projection, Renderer, Scene, Settings, Shader, Target,
    Texels,
};
use scenes::Shape;

const THREADS: usize = 2;
const ROUNDS: usize = 7;
const FRAMES: usize = 21;
const SMALL: (usize, usize) = (200, 100);

fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let (start, result) = (Instant::now(), work());
    (start.elapsed().as_secs_f64() * 1e3, result)
}

/// The median time of `work`, which gets the share of the runs that is done.
fn median(runs: usize, mut work: impl FnMut(f64)) -> f64 {
    let mut times: Vec<f64> =
        (0..runs).map(|run| milliseconds(|| work(run as f64 / runs as f64)).0).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

/// Times both in turn, some rounds over, so that both meet the same load on a shared machine.
/// Prints the round whose ratio is the median, and the range of the ratios.
fn compare(work: &str, mut ours: impl FnMut() -> f64, other: &str, mut theirs: impl FnMut() -> Option<f64>) {
    let mut rounds: Vec<(f64, Option<f64>)> = (0..ROUNDS).map(|_| (ours(), theirs())).collect();
    let ratio = |&(ours, theirs): &(f64, Option<f64>)| theirs.unwrap_or(1.0) / ours;
    rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let (ours, theirs) = rounds[ROUNDS / 2];
    let (least, most) = (ratio(&rounds[0]), ratio(&rounds[ROUNDS - 1]));
    let theirs = theirs.map_or(String::new(), |theirs| {
        format!("{other:>14}{theirs:>9.2} ms{:>8.2}x  ({least:.2} to {most:.2})", theirs / ours)
    });
    println!("{work:<40}{ours:>9.2} ms{theirs}");
}

/// Each call times one turn about the scene.
fn frame_timer(
    scene: &Scene,
    camera: Camera,
    settings: Settings,
    (width, height): (usize, usize),
) -> impl FnMut() -> f64 {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::new(width, height));
    move || {
        median(FRAMES, |share| _ = renderer.render(scene, &camera.turned(TAU * share), &settings, &mut frame))
    }
}

fn settings(antialias: Antialias) -> Settings {
    let mut settings = Settings::default();
    (settings.cull, settings.antialias) = (Cull::Back, antialias);
    settings
}

fn race(name: &str, (shape, scene): (&Shape, &Scene), camera: Camera, size: (usize, usize), side: usize) {
    let (antialias, note) = if side == 4 { (Antialias::Ssaa16, ", ssaa16") } else { (Antialias::None, "") };
    let mesa = Mesa::new(size.0 * side, size.1 * side).filter(|mesa| mesa.load(shape, mesa::PHONG).is_some());
    let theirs =
        || mesa.as_ref().map(|mesa| median(FRAMES, |share| mesa.draw(Some(&camera.turned(TAU * share)))));
    let ours = frame_timer(scene, camera, settings(antialias), size);
    compare(&format!("{name}, {}x{}{note}", size.0, size.1), ours, "llvmpipe", theirs);
}

fn race_model(name: &str, shape: &Shape) {
    let scene = shape.scene();
    let camera = Camera::framing(&scene, 2.0);
    for (size, side) in [(SMALL, 1), (SMALL, 4), ((1920, 1080), 1)] {
        race(name, (shape, &scene), camera, size, side);
    }
}

/// `text` is in Shadertoy's dialect.
fn race_shader(name: &str, text: &str) -> Result<()> {
    let (shader, mut renderer, mut target) = (
        Shader::new(&Glsl::fragment(name, text))?,
        Renderer::new(),
        Target::new(SMALL.0, SMALL.1, Texels::Bytes),
    );
    renderer.run(&Pass::over_screen(&shader), &mut [&mut target])?;
    let ours = || median(FRAMES, |_| _ = renderer.run(&Pass::over_screen(&shader), &mut [&mut target]));
    let wrapped = format!(
        "uniform vec3 iResolution; uniform float iTime;\n{text}\nvoid main() {{ mainImage(color, gl_FragCoord.xy); }}"
    );
    let mesa = Mesa::new(SMALL.0, SMALL.1).filter(|mesa| mesa.load(&scenes::quad(), &wrapped).is_some());
    let theirs = || mesa.as_ref().map(|mesa| median(FRAMES, |_| mesa.draw(None)));
    compare(&format!("{name}, 200x100"), ours, "llvmpipe", theirs);
    Ok(())
}

fn load_time(path: &Path) -> f64 {
    milliseconds(|| Model::open(path).expect("the file was just written")).0
}

/// Bytes at the peak of a process that loads the file, where the system tells.
fn peak_memory(path: &Path) -> Option<f64> {
    let output =
        std::process::Command::new(std::env::current_exe().ok()?).arg("--peak").arg(path).output().ok()?;
    let status = String::from_utf8(output.stdout).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    rayon::ThreadPoolBuilder::new().num_threads(THREADS).use_current_thread().build_global()?;
    if let [flag, path] = &arguments[..]
        && flag == "--peak"
    {
        drop(Model::open(path)?);
        print!("{}", std::fs::read_to_string("/proc/self/status")?);
        return Ok(());
    }
    if std::env::var_os("LP_NUM_THREADS").is_none() {
        // llvmpipe takes its thread count from the environment alone.
        let status = std::process::Command::new(std::env::current_exe()?)
            .args(&arguments)
            .env("LP_NUM_THREADS", THREADS.to_string())
            .status()?;
        std::process::exit(status.code().unwrap_or(1));
    }
    for path in arguments.iter().filter(|argument| !argument.starts_with("--")).map(Path::new) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match name.ends_with(".frag") {
            true => race_shader(&name, &std::fs::read_to_string(path)?)?,
            false => race_model(&name, &Shape::open(path)?),
        }
    }
    race_model("knot, 70k", &scenes::knot(700, 50));
    race_shader("focus-scene.frag", include_str!("../../examples/shaders/focus-scene.frag"))?;

    let (city, mut street) = (scenes::city(), Camera::looking_at(DVec3::new(1.0, 0.6, 1.0), DVec3::Y * 0.6));
    street.projection = Projection::Perspective { fov: 60.0 };
    race("city, 1M", (&city, &city.scene()), street, SMALL, 1);
    let (knot, camera) =
        (scenes::knot(2500, 200), Camera::looking_at(DVec3::new(0.0, 2.0, 9.0), DVec3::ZERO));
    let knot_scene = knot.scene();
    race("knot, 1M", (&knot, &knot_scene), camera, SMALL, 1);

    let (hall, mut deferred) = (scenes::lit_hall(), settings(Antialias::None));
    let (from_above, forward) =
        (Camera::looking_at(DVec3::new(0.0, 30.0, 40.0), DVec3::ZERO), deferred.clone());
    deferred.deferred = true;
    let [deferred, mut forward] =
        [deferred, forward].map(|settings| frame_timer(&hall, from_above, settings, SMALL));
    compare("256 lights, deferred", deferred, "forward", || Some(forward()));

    let folder = tempfile::tempdir()?;
    let path = |name: &str, bytes: Vec<u8>| {
        std::fs::write(folder.path().join(name), bytes).map(|()| folder.path().join(name))
    };
    let obj = path("knot.obj", knot.obj())?;
    let by_tobj = || Some(milliseconds(|| tobj::load_obj(&obj, &tobj::LoadOptions::default())).0);
    for (format, file) in [
        ("OBJ", obj.clone()),
        ("binary STL", path("knot.stl", knot.stl())?),
        ("binary PLY", path("knot.ply", knot.ply())?),
    ] {
        compare(&format!("load knot, 1M, {format}"), || load_time(&file), "tobj, OBJ", by_tobj);
    }

    if arguments.iter().any(|argument| argument == "--huge") {
        let huge = path("huge.obj", scenes::knot(8000, 625).obj())?;
        compare("load knot, 1M, OBJ", || load_time(&obj), "10M", || Some(load_time(&huge)));
        let scenes = [&knot_scene, &Model::open(&huge)?.scene];
        let [small, mut large] =
            scenes.map(|scene| frame_timer(scene, camera, settings(Antialias::None), SMALL));
        compare("knot, 1M, 200x100", small, "10M", || Some(large()));
        peak_memory(&huge)
            .inspect(|bytes| println!("peak memory of loading 10M: {:.0} bytes a triangle", bytes / 1e7));
    }
    Ok(())
}
