//! What the mouse does: it moves the camera and the light, picks a pixel or a point of the model, and
//! drags the points of a diagram.

use std::f64::consts::PI;
use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use glam::{DVec2, Vec4};
use ratatui::layout::{Position, Size};

use crate::app::viewer::Viewer;
use crate::orbit::ZOOM_STEP;

/// Two clicks in the same place within this time are a double click.
const DOUBLE_CLICK_TIME: Duration = Duration::from_millis(500);

pub(crate) fn handle(viewer: &mut Viewer, event: MouseEvent, now: Instant) {
    let position = Position::new(event.column, event.row);
    if let Some(diagram) = viewer.diagram_mut() {
        match event.kind {
            MouseEventKind::Down(_) => diagram.grab(position),
            MouseEventKind::Drag(_) => diagram.drag(position),
            _ => {}
        }
        return;
    }
    update_mouse_uniform(viewer, event);
    match event.kind {
        MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left)
            if viewer.options.inspect.is_some() =>
        {
            if let Some(pixel) = viewer.instruments.inspector.pixel_at(position) {
                viewer.options.inspect = Some(pixel);
            }
            viewer.instruments.selection = 0;
        }
        MouseEventKind::ScrollUp => viewer.active_orbit().zoom(ZOOM_STEP / 2.0),
        MouseEventKind::ScrollDown => viewer.active_orbit().zoom(-ZOOM_STEP / 2.0),
        MouseEventKind::Down(_) => {
            viewer.drag_position = Some(position);
            viewer.press_position = Some(position);
            viewer.clear_messages();
            viewer.overlay = None;
        }
        MouseEventKind::Up(button) => {
            viewer.drag_position = None;
            if viewer.press_position.take() == Some(position) && button == MouseButton::Left {
                click(viewer, position, now);
            }
        }
        MouseEventKind::Drag(button) => {
            viewer.press_position.take_if(|pressed| *pressed != position);
            drag(viewer, position, button, event.modifiers);
        }
        _ => {}
    }
}

/// Handles a press and a release of the left button with no movement between them.
fn click(viewer: &mut Viewer, position: Position, now: Instant) {
    let is_double = viewer.last_click.take().is_some_and(|(place, time)| {
        let is_near = place.x.abs_diff(position.x) <= 1 && place.y == position.y;
        is_near && now - time <= DOUBLE_CLICK_TIME
    });
    if !is_double {
        viewer.last_click = Some((position, now));
        if viewer.instruments.ruler.is_some() {
            viewer.measure_at(position);
        }
    } else if !viewer.loaded.is_screen_quad(&viewer.options) {
        viewer.focus_at(position);
    }
}

fn drag(viewer: &mut Viewer, to: Position, button: MouseButton, modifiers: KeyModifiers) {
    let Some(from) = viewer.drag_position.replace(to) else { return };
    let cells = DVec2::new(f64::from(to.x) - f64::from(from.x), f64::from(from.y) - f64::from(to.y));
    let cell_shape = DVec2::new(viewer.style().aspect(Size::new(1, 1)), 1.0);
    // The movement to the right and up, where 1 is the height of the picture.
    let movement = cells * cell_shape / f64::from(viewer.picture_area().height.max(1));
    if modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
        viewer.move_light(movement * 180.0);
    } else if button != MouseButton::Left || modifiers.contains(KeyModifiers::SHIFT) {
        viewer.active_orbit().pan(-movement.extend(0.0));
    } else {
        viewer.active_orbit().turn(movement * -PI);
    }
}

/// Updates the shaders' `iMouse` as Shadertoy does. x and y follow the pointer during a drag, and z
/// and w hold the place where the drag began. w turns negative when the pointer moves, and z turns
/// negative when the button is released.
fn update_mouse_uniform(viewer: &mut Viewer, event: MouseEvent) {
    let area = viewer.picture_area();
    let fraction = |cell: u16, first: u16, count: u16| {
        (f32::from(cell) - f32::from(first) + 0.5) / f32::from(count.max(1))
    };
    let x = fraction(event.column, area.x, area.width);
    let y = 1.0 - fraction(event.row, area.y, area.height);
    for viewport in &mut viewer.viewports {
        let last = viewport.shaders.mouse;
        viewport.shaders.mouse = match event.kind {
            MouseEventKind::Down(_) => Vec4::new(x, y, x, y),
            MouseEventKind::Drag(_) => Vec4::new(x, y, last.z, -last.w.abs()),
            MouseEventKind::Up(_) => Vec4::new(last.x, last.y, -last.z.abs(), -last.w.abs()),
            _ => last,
        };
    }
}
