//! Tests of editing and adjusting a shader while the viewer runs.

use super::*;

#[test]
fn mistakes_keep_the_last_picture_until_they_are_mended() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.frag");
    let mut viewer = viewer("quad", (70, 12));
    viewer.options.shaders.fragment = Some(path.clone());
    let mut save = |body: &str| {
        std::fs::write(&path, format!("void main() {{\n{body}\n}}")).unwrap();
        viewer.reload_shaders();
        (screen(&mut viewer), viewer.viewports[MAIN].frame.pixel(0, 0))
    };
    assert_eq!(save("gl_FragColor = vec4(1, 0, 0, 1);").1, [255, 0, 0]);
    for (body, words) in
        [("gl_FragColor = blue;", "2 | gl_FragColor = blue;"), ("for (;;) gl_FragColor++;", "loop")]
    {
        let (shown, color) = save(body);
        assert!(shown.contains(words) && color == [255, 0, 0], "{shown}");
    }
    let (shown, color) = save("gl_FragColor = vec4(0, 0, 1, 1);");
    assert!(!shown.contains("error") && color == [0, 0, 255], "{shown}");
}

#[test]
fn the_panel_adjusts_uniforms() {
    let mut viewer = viewer("triangle --shader colors", (60, 12));
    screen(&mut viewer);
    press(&mut viewer, "V↓←←←←←←←←←←");
    assert_eq!(viewer.options.uniforms, [("scale".to_owned(), vec![1.0, 0.5])]);
    assert_snapshot!(screen(&mut viewer));
}

#[test]
fn the_inspector_names_varyings_and_the_hazard() {
    let shown = screen(&mut viewer("globe --shader hazard --hazards --aa none --inspect 54,66", (80, 24)));
    assert!(
        ["vNormal", "output 0", "line 6: pow of a negative number"].iter().all(|text| shown.contains(text)),
        "{shown}"
    );
}

#[test]
fn every_example_compiles() {
    for &(_, name) in <crate::options::Example as crate::Choice>::ALL {
        let mut viewer = viewer("globe", (20, 10));
        viewer.options.apply(&format!("--shader {name}")).unwrap();
        screen(&mut viewer);
        assert!(
            viewer.shaders().image_shader().is_some()
                && viewer.shaders().error.is_none()
                && viewer.shaders().warnings.is_empty(),
            "{name}"
        );
    }
}
