//! The things that a user can ask the viewer to do, whichever key they are bound to.

use std::f64::consts::FRAC_PI_2;
use std::mem::discriminant;

use glam::{DVec2, DVec3};

use crate::app::model::{LoadState, Source};
use crate::app::viewer::{Overlay, Viewer};
use crate::options::Setting;
use crate::orbit::{ORBIT_STEP, PAN_STEP, ZOOM_STEP};
use crate::pipeline::Show;

/// How far one key press flies the camera, where 1 is the height of the picture.
const FLY_STEP: f64 = 0.15;
/// How far one key press moves the light, in degrees.
const LIGHT_STEP: f64 = 15.0;

/// Something that the viewer can do. The numbers are directions: 1, 0 or -1.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Turns the model to the right and up.
    Orbit(i8, i8),
    /// Moves the model to the right and up.
    Pan(i8, i8),
    /// Moves the light to the right and up.
    MoveLight(i8, i8),
    Zoom(i8),
    Fly(i8),
    /// Looks along an axis. The numbers are the yaw and the pitch, in quarter turns.
    StandardView(i8, i8),
    ResetView,
    ToggleSpin,
    CycleSupersampling,
    /// Saves the command line for this view, to be printed on exit.
    SaveCommand,
    Screenshot,
    /// Selects the next entry in the instrument that is on. In a built-in scene, it opens the lessons.
    SelectNext,
    SwitchModel(i8),
    NextClip,
    NextCamera,
    /// Steps through an animation, a diagram or the stepper.
    Scrub(i8),
    ChangeSetting(&'static Setting, i32),
    ToggleInfo,
    ToggleUniforms,
    ToggleMenu,
    TogglePalette,
    ToggleRuler,
    FlipSection,
    OpenLessons,
    ShowHelp,
    /// Cancels a load, closes a panel or switches the instruments off.
    Close,
    Quit,
}

pub(super) fn perform(viewer: &mut Viewer, action: Action) {
    let vector = |right: i8, up: i8| DVec2::new(right.into(), up.into());
    if let Some(hint) = why_nothing_moves(viewer, action) {
        viewer.hint = Some(hint.to_owned());
    }
    match action {
        // The model should follow the key, so the camera moves the opposite way.
        Action::Orbit(right, up) => viewer.active_orbit().turn(vector(right, up) * -ORBIT_STEP),
        Action::Pan(right, up) => viewer.active_orbit().pan((vector(right, up) * -PAN_STEP).extend(0.0)),
        Action::Fly(forward) => viewer.active_orbit().pan(DVec3::NEG_Z * f64::from(forward) * FLY_STEP),
        Action::Zoom(closer) => viewer.active_orbit().zoom(f64::from(closer) * ZOOM_STEP),
        Action::MoveLight(right, up) => viewer.move_light(vector(right, up) * LIGHT_STEP),
        Action::StandardView(yaw, pitch) => {
            viewer.is_spinning = false;
            viewer.active_orbit().look_from(f64::from(yaw) * FRAC_PI_2, f64::from(pitch) * FRAC_PI_2);
        }
        Action::ResetView => viewer.active_orbit().reset(),
        Action::ToggleSpin => viewer.is_spinning = !viewer.is_spinning,
        Action::ChangeSetting(setting, direction) => viewer.change_setting(setting, direction),
        Action::CycleSupersampling => viewer.cycle_supersampling(),
        Action::SwitchModel(direction) => viewer.switch_model(direction.into()),
        Action::NextCamera => viewer.next_camera(),
        Action::NextClip => viewer.next_clip(),
        Action::Scrub(direction) => viewer.scrub(direction),
        Action::SelectNext if viewer.options.has_instrument() || viewer.lecture.is_some() => {
            viewer.instruments.selection += 1;
        }
        Action::SelectNext
            if matches!(viewer.loaded.source, Source::Builtin(_)) && !viewer.options.shaders.are_given() =>
        {
            viewer.open_lessons(None);
        }
        Action::SelectNext => {
            viewer.hint =
                Some("Enter goes through what the pixel inspector shows. Press / to open it.".to_owned())
        }
        Action::OpenLessons => viewer.open_lessons(None),
        Action::ToggleRuler => viewer.toggle_ruler(),
        Action::FlipSection => viewer.flip_section(),
        Action::TogglePalette => {
            toggle(viewer, Overlay::Palette { row: 0 });
            viewer.palette_query.clear();
        }
        Action::Screenshot => viewer.wants_screenshot = true,
        Action::SaveCommand => {
            viewer.saved_commands.push(viewer.command_line());
            viewer.notice = Some("The command for this view will be printed on exit".to_owned());
        }
        Action::ToggleInfo => toggle(viewer, Overlay::Info { scroll: 0 }),
        Action::ToggleUniforms => toggle(viewer, Overlay::Uniforms { row: 0 }),
        Action::ToggleMenu => toggle(viewer, Overlay::Menu { row: 0 }),
        Action::ShowHelp => viewer.overlay = Some(Overlay::Help { page: 0 }),
        Action::Close => close(viewer),
        Action::Quit => viewer.has_quit = true,
    }
}

/// Explains why a key that moves the camera will not change the picture, if that is so.
fn why_nothing_moves(viewer: &Viewer, action: Action) -> Option<&'static str> {
    use Action::{Fly, MoveLight, Orbit, Pan, ResetView, StandardView, ToggleSpin, Zoom};
    match action {
        Orbit(..) | Pan(..) | Zoom(_) | Fly(_) | StandardView(..) | ResetView | ToggleSpin
        | MoveLight(..)
            if viewer.loaded.is_screen_quad(&viewer.options) =>
        {
            Some("This shader covers the screen, so it has no camera or light. Drag the mouse to set iMouse.")
        }
        Fly(_) if viewer.options.camera.is_orthographic => {
            Some("In an orthographic view, flying changes no size. Press + to zoom, or p for perspective.")
        }
        ToggleSpin if viewer.options.step.is_some() => {
            Some("The stepper holds one frame still. Press P to play it, or Esc to leave it.")
        }
        _ => None,
    }
}

/// Closes `overlay` if it is open, and otherwise opens it in place of any other.
fn toggle(viewer: &mut Viewer, overlay: Overlay) {
    let is_open = viewer.overlay.is_some_and(|open| discriminant(&open) == discriminant(&overlay));
    viewer.overlay = (!is_open).then_some(overlay);
}

fn close(viewer: &mut Viewer) {
    if viewer.playlist.state != LoadState::Idle {
        viewer.cancel_loading();
    } else if viewer.overlay.is_some() {
        viewer.overlay = None;
    } else {
        viewer.instruments.ruler = None;
        viewer.options.stats = false;
        viewer.options.settings.show = Show::default();
        viewer.options.close_instruments();
        viewer.sync_with_options();
    }
}
