//! From cells to the scene, and from the scene to cells.

use super::*;

fn glass() -> Material {
    let mut material = Material::default();
    material.alpha = Alpha::Blend;
    material.color.w = 0.5;
    material
}

#[test]
fn a_hit_names_the_triangle_and_the_vertex_of_the_geometry() {
    // The grid has many clusters. Its quads are 1 × 1, and it has a hole at the second vertex.
    let grid = Geometry::surface(20, 20, |uv| match (uv * 20.0).round() {
        at if at.x == 1.0 && at.y == 0.0 => Vec3::NAN,
        at => at.extend(at.x / 2.0),
    });
    let scene = scene_of(grid, DAffine3::from_scale(DVec3::new(1.0, 1.0, 2.0)));
    for &(antialias, _) in Antialias::ALL {
        let mut settings = Settings::default();
        settings.antialias = antialias;
        let mut state = from_above();
        draw(SceneView::new(&scene).settings(settings), &mut state);
        for cell in AREA.positions().filter(|cell| cell.y < AREA.bottom() - 1) {
            let Hit { instance, primitive, vertex, position, normal, .. } = state.pick(&scene, cell).unwrap();
            assert_eq!(cell_of(position.x, position.y), cell.into());
            assert!((position.z - position.x).abs() < 1e-4);
            assert!(normal.abs_diff_eq(DVec3::new(-1.0, 0.0, 1.0).normalize(), 1e-3));
            assert_eq!((instance, primitive / 2), (0, position.y as usize * 20 + position.x as usize));
            let (x, y) = (position.x.fract(), position.y.fract());
            if (x - y).abs() > 0.01 {
                assert_eq!(primitive % 2, usize::from(y > x));
            }
            assert!(((vertex % 21) as f64 - position.x).abs() < 0.51);
            assert!(((vertex / 21) as f64 - position.y).abs() < 0.51);
        }
    }
}

#[test]
fn the_front_most_thing_is_picked() {
    let mut scene = scene_of(square(2.0, 18.0, 0.0), DAffine3::IDENTITY);
    let line = |y: f32, z: f32| Geometry::lines([[Vec3::new(0.0, y, z), Vec3::new(20.0, y, z)]]);
    scene.add(square(10.0, 16.0, 5.0), DAffine3::IDENTITY, glass());
    scene.add(square(2.0, 8.0, -5.0), DAffine3::IDENTITY, glass());
    scene.add(line(13.5, 2.0), DAffine3::IDENTITY, Material::default());
    scene.add(line(5.5, -2.0), DAffine3::IDENTITY, Material::default());
    let points = Geometry::points([Vec3::new(1.5, 1.5, 0.0), Vec3::new(6.5, 12.5, 1.0)]);
    scene.add(points, DAffine3::IDENTITY, Material::default());
    let mut state = from_above();
    draw(SceneView::new(&scene), &mut state);

    let instance_at = |x, y| state.pick(&scene, cell_of(x, y)).map(|hit| hit.instance);
    assert_eq!(instance_at(11.0, 11.0), Some(1), "glass before the square");
    assert_eq!(instance_at(5.0, 5.0), Some(0), "glass and a line behind the square");
    assert_eq!(instance_at(0.5, 5.0), Some(4), "a line beside the square");
    assert_eq!(instance_at(4.0, 13.0), Some(3), "a line before the square");
    assert_eq!(instance_at(12.0, 13.0), Some(1), "a line behind glass");
    assert_eq!(instance_at(19.0, 19.0), None);
    let point = state.pick(&scene, cell_of(6.5, 12.5)).unwrap();
    assert_eq!((point.instance, point.primitive, point.position), (5, 1, DVec3::new(6.5, 12.5, 1.0)));
}

#[test]
fn a_clipped_triangle_is_picked_where_the_ray_meets_it() {
    let floor = Geometry::surface(1, 1, |uv| Vec3::new(uv.x - 0.5, 0.0, uv.y - 0.5) * 200.0);
    let scene = scene_of(floor, DAffine3::IDENTITY);
    let mut camera = Camera::looking_at(DVec3::Y, DVec3::new(0.0, 1.0, -1.0));
    camera.projection = Projection::Perspective { fov: 90.0 };
    let mut state = SceneViewState::default();
    state.orbit = OrbitController::new(camera);
    draw(SceneView::new(&scene), &mut state);
    // The ray through the middle of the cell falls by 0.5 for each unit forwards.
    let hit = state.pick(&scene, (AREA.x + 10, AREA.y + 7)).unwrap();
    assert!(hit.position.abs_diff_eq(DVec3::new(0.1, 0.0, -2.0), 0.11), "{hit:?}");
    assert!(hit.normal.abs_diff_eq(DVec3::Y, 1e-3));
    assert_eq!(state.project(DVec3::new(0.0, 1.0, 5.0)), None, "behind the eye");
}

#[test]
fn there_is_nothing_to_pick_but_the_scene_that_is_on_the_screen() {
    let scene = scene_of(Geometry::cube(), DAffine3::IDENTITY);
    let mut state = SceneViewState::default();
    let center = cell_of(10.0, 10.0);
    assert_eq!((state.pick(&scene, center), state.project(DVec3::ZERO)), (None, None));

    let mut settings = Settings::default();
    settings.grid = true;
    settings.ground = true;
    let mut buffer = draw(SceneView::new(&scene).settings(settings), &mut state);
    for hit in buffer.area.positions().filter_map(|cell| state.pick(&scene, cell)) {
        assert!(hit.instance == 0 && (hit.position.abs().max_element() - 1.0).abs() < 1e-4);
    }
    assert!(state.pick(&scene, center).is_some());
    assert_eq!(state.pick(&Scene::default(), center), None);
    assert_eq!(state.pick(&scene_of(Geometry::default(), DAffine3::IDENTITY), center), None);

    SceneView::new(&scene).render(Rect::ZERO, &mut buffer, &mut state);
    assert_eq!((state.pick(&scene, center), state.project(DVec3::ZERO)), (None, None));
}

#[test]
fn a_point_is_projected_to_its_cell() {
    let mut scene = scene_of(square(0.0, 10.0, 0.0), DAffine3::IDENTITY);
    scene.add(square(10.0, 20.0, 0.0), DAffine3::IDENTITY, glass());
    let mut state = from_above();
    draw(SceneView::new(&scene), &mut state);
    let cases =
        [(5.5, 40.0, false), (5.5, 0.0, false), (5.5, -2.0, true), (5.5, -900.0, true), (15.5, -2.0, false)];
    for (xy, z, is_hidden) in cases {
        let found = state.project(DVec3::new(xy, xy, z)).unwrap();
        assert_eq!((found.position, found.is_hidden), (cell_of(xy, xy).into(), is_hidden), "{xy} {z}");
        assert!((found.distance - (50.0 - z)).abs() < 1e-9);
    }
    for outside in [DVec3::new(-0.1, 5.0, 0.0), DVec3::new(5.0, 20.1, 0.0), DVec3::NAN] {
        assert_eq!(state.project(outside), None);
    }
}

#[test]
fn a_sphere_hides_its_back_and_not_its_front() {
    let scene = scene_of(Geometry::sphere(), DAffine3::IDENTITY);
    for &(format, _) in DepthFormat::ALL {
        let mut settings = Settings::default();
        settings.depth_format = format;
        let mut state = SceneViewState::default();
        draw(SceneView::new(&scene).settings(settings), &mut state);
        for point in scene.instances[0].mesh.positions().into_iter().map(DVec3::from) {
            let facing = point.dot((state.orbit.camera().eye - point).normalize());
            // Within a sample of the outline, a point on the back may count as visible.
            if !(-0.5..0.0).contains(&facing) {
                assert_eq!(state.project(point).unwrap().is_hidden, facing < 0.0, "{point} {facing}");
            }
        }
    }
}

#[test]
fn every_cell_of_an_outline_can_be_picked() {
    let scene = scene_of(Geometry::cone(), DAffine3::IDENTITY);
    let mut settings = Settings::default();
    settings.draw = rastty::Draw::Outline;
    let mut state = SceneViewState::default();
    let buffer = draw(SceneView::new(&scene).settings(settings).transparent(true), &mut state);
    let drawn: Vec<_> = AREA.positions().filter(|&cell| buffer[cell].symbol() != " ").collect();
    assert!(drawn.len() > 10);
    assert!(drawn.iter().all(|&cell| state.pick(&scene, cell).is_some()));
    assert_eq!(state.pick(&scene, AREA.as_position()), None);
}
