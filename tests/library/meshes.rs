//! Ready-made shapes, and changing the vertices of a mesh.

use rastty::glam::{Vec2, Vec4};
use ratatui::style::Color;

use super::*;

#[test]
fn points_need_no_indices() {
    let positions = vec![Vec3::ZERO, Vec3::X, Vec3::Y];
    assert_eq!(Mesh::new(Geometry::new(Topology::Points, positions.clone(), Vec::new())).len(), 3);
    assert_eq!(Mesh::new(Geometry::new(Topology::Points, positions, vec![2])).len(), 1);
}

#[test]
fn a_line_strip_has_a_gap_at_nan() {
    assert_eq!(Mesh::new(Geometry::line_strip([Vec3::ZERO, Vec3::X, Vec3::NAN, Vec3::Y, Vec3::Z])).len(), 2);
    assert!(Mesh::new(Geometry::line_strip([])).is_empty());
}

#[test]
fn solids_fill_their_box_and_face_outwards() {
    for solid in [Geometry::cube(), Geometry::sphere(), Geometry::cylinder(), Geometry::cone()] {
        let scene = scene_of(solid, DAffine3::IDENTITY);
        let Bounds { min, max } = scene.bounds();
        assert!(min.abs_diff_eq(DVec3::NEG_ONE, 1e-6) && max.abs_diff_eq(DVec3::ONE, 1e-6));
        let [culled, unculled] = [Cull::Back, Cull::None].map(|cull| {
            let mut settings = Settings::default();
            settings.cull = cull;
            render(&scene, &Camera::framing(&scene, 1.0), &settings).to_text()
        });
        assert_eq!(culled, unculled);
    }
}

#[test]
fn an_unlit_white_material_shows_vertex_colours_exactly() {
    let mut scene = Scene::default();
    let point = Geometry::points([Vec3::new(4.5, 4.5, 0.0)]).with_colors(vec![Vec4::new(1.0, 0.0, 1.0, 1.0)]);
    scene.add(point, DAffine3::IDENTITY, Material::unlit(Vec3::ONE));
    let buffer = draw(SceneView::new(&scene), &mut from_above());
    assert_eq!(buffer[cell_of(4.5, 4.5)].bg, Color::Rgb(255, 0, 255));

    scene.instances[0].mesh_mut().set_colors(&[Vec4::new(0.0, 1.0, 0.0, 1.0)]);
    let buffer = draw(SceneView::new(&scene), &mut from_above());
    assert_eq!(buffer[cell_of(4.5, 4.5)].bg, Color::Rgb(0, 255, 0));
}

#[test]
fn a_moved_mesh_looks_like_a_new_one() {
    // It has both smooth parts and a crease, and lies far outside the old bounding boxes.
    let folded = |uv: Vec2| Vec3::new(uv.x + 5.0, (uv.x - 0.5).abs() + uv.y * uv.y * 0.5, uv.y);
    let expected = scene_of(Geometry::surface(20, 20, folded), DAffine3::IDENTITY);
    let flat = scene_of(Geometry::surface(20, 20, |uv| uv.extend(0.0)), DAffine3::IDENTITY);
    let mut moved = flat.clone();
    moved.instances[0].mesh_mut().set_positions(&expected.instances[0].mesh.positions());
    assert_eq!(flat.bounds().max, DVec3::new(1.0, 1.0, 0.0));

    let camera = Camera::framing(&expected, 1.0);
    let [expected, moved] = [expected, moved].map(|scene| render(&scene, &camera, &Settings::default()));
    assert!(expected.coverage(12, 12) > 0);
    // The normals are summed in another order, which may round differently.
    assert!(expected.to_rgb().into_iter().zip(moved.to_rgb()).all(|(a, b)| a.abs_diff(b) <= 1));
}

#[test]
fn a_vertex_without_a_usable_position_stays() {
    let mut mesh = Mesh::new(Geometry::line_strip([Vec3::X, Vec3::Y, Vec3::Z]));
    mesh.set_positions(&[Vec3::NAN, Vec3::ONE]);
    assert_eq!(mesh.positions(), [Vec3::X, Vec3::ONE, Vec3::Z]);

    let mut empty = Mesh::new(Geometry::default());
    empty.set_positions(&[Vec3::ONE]);
    assert!(empty.positions().is_empty());
}

#[test]
fn a_closure_colours_the_widget() {
    let mut scene = scene_of(square(0.0, 10.0, 0.0), DAffine3::IDENTITY);
    scene.add(square(10.0, 20.0, 0.0), DAffine3::IDENTITY, Material::default());
    let palette = [Vec3::X, Vec3::Z];
    let buffer =
        draw(SceneView::new(&scene).shader_fn(&|surface| palette[surface.instance]), &mut from_above());
    assert_eq!(buffer[cell_of(5.0, 5.0)].fg, Color::Rgb(255, 0, 0));
    assert_eq!(buffer[cell_of(15.0, 15.0)].fg, Color::Rgb(0, 0, 255));
}

#[test]
fn a_colour_that_is_not_a_number_leaves_the_old_one() {
    let mut scene = scene_of(square(2.0, 18.0, 0.0), DAffine3::IDENTITY);
    scene.instances[0].mesh_mut().set_colors(&[rastty::glam::Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
    let red = draw(SceneView::new(&scene), &mut from_above());
    scene.instances[0].mesh_mut().set_colors(&[rastty::glam::Vec4::NAN; 4]);
    assert_eq!(draw(SceneView::new(&scene), &mut from_above()), red);
}
