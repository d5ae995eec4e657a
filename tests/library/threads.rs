//! Which threads a renderer uses.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread::{self, Thread};

use super::*;

/// The threads that shade a frame of a new renderer.
fn shading_threads() -> Vec<Thread> {
    let scene = scene_of(Geometry::cube(), DAffine3::IDENTITY);
    let threads = Mutex::new(Vec::new());
    let shade = |_: &Surface| {
        threads.lock().unwrap().push(thread::current());
        Vec3::ONE
    };
    let camera = Camera::framing(&scene, 1.0);
    Renderer::new().render_by(shade, &scene, &camera, &Settings::default(), &mut Frame::new(16, 16));
    threads.into_inner().unwrap()
}

#[test]
fn renderers_share_one_pool_that_is_not_the_global_one() {
    let used: HashSet<_> = (0..20).flat_map(|_| shading_threads()).map(|thread| thread.id()).collect();
    let global = rayon::broadcast(|_| thread::current().id());
    assert!((1..=global.len()).contains(&used.len()));
    assert!(global.iter().all(|id| !used.contains(id)));
}

#[test]
fn a_frame_stays_in_the_pool_that_it_is_called_from() {
    let pool = rayon::ThreadPoolBuilder::new().thread_name(|_| "host".to_owned()).build().unwrap();
    let names: HashSet<_> =
        pool.install(shading_threads).iter().map(|t| t.name().map(str::to_owned)).collect();
    assert_eq!(names, HashSet::from([Some("host".to_owned())]));
}
