//! How keys and the mouse change the viewer.

use std::f64::consts::{FRAC_PI_2, PI};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use glam::{DVec2, DVec3, Vec4};
use ratatui::layout::Position;

use super::keys::{self, Action};
use super::playlist::Status;
use super::viewer::Overlay;
use super::{Viewer, menu};
use crate::options::Setting;
use crate::orbit::{ORBIT_STEP, PAN_STEP, ZOOM_STEP};
use crate::{Antialias, Choice};

const FLY_STEP: f64 = 0.15;

const LIGHT_STEP: f64 = 15.0;
const SCRUB_STEP: f64 = 0.05;

impl Viewer {
    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) => self.press(*key),
            Event::Mouse(mouse) if !self.point_in_class(*mouse) => {
                self.feed_mouse(*mouse);
                self.point(*mouse);
            }
            _ => {}
        }
        self.reframe();
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    fn press(&mut self, key: KeyEvent) {
        (self.notice, self.drag, self.shows_warning) = (None, None, false);
        if key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT) {
            return keys::action(key).into_iter().for_each(|action| self.act(action));
        } else if self.press_in_class(key) {
            return;
        }
        let action = match (self.overlay, key.code) {
            (Some(Overlay::Menu { .. }), KeyCode::Enter) => Some(Action::Orbit(1, 0)),
            _ => keys::action(key),
        };
        match (self.overlay, action) {
            (Some(Overlay::Menu { row }), Some(Action::Orbit(right, up))) => {
                let row = (row as isize - isize::from(up)).rem_euclid(menu::rows().count() as isize) as usize;
                self.overlay = Some(Overlay::Menu { row });
                menu::rows()
                    .nth(row)
                    .filter(|_| right != 0)
                    .into_iter()
                    .for_each(|setting| self.change(setting, right.into()));
            }
            (Some(Overlay::Knobs { row }), Some(Action::Orbit(right, up))) => {
                self.turn_knob(row, (-up).into(), right.into())
            }
            (Some(Overlay::Help { scroll }), Some(Action::Orbit(0, up))) => {
                self.overlay = Some(Overlay::Help { scroll: scroll.saturating_add_signed(-i16::from(up)) });
            }
            (Some(Overlay::Info { scroll }), Some(Action::Orbit(0, up))) => {
                self.overlay = Some(Overlay::Info { scroll: scroll.saturating_add_signed(-i16::from(up)) });
            }
            // Any other key closes the help, and does what the help said it would.
            (Some(Overlay::Help { .. }), action) => {
                self.overlay = None;
                action
                    .filter(|action| !matches!(action, Action::Help))
                    .into_iter()
                    .for_each(|action| self.act(action));
            }
            // The arrows pick a pixel, and the letters still turn the model.
            (_, Some(Action::Orbit(right, up)))
                if self.options.inspect.is_some() && !matches!(key.code, KeyCode::Char(_)) =>
            {
                let by = glam::IVec2::new(right.into(), (-up).into());
                self.pick(self.options.inspect.map(|pixel| self.instruments.inspector.moved(pixel, by)));
            }
            (_, Some(action)) => self.act(action),
            (_, None) => {}
        }
    }

    /// Keys and drags move the model, so the camera goes the other way.
    fn act(&mut self, action: Action) {
        let vector = |right: i8, up: i8| DVec2::new(right.into(), up.into());
        match action {
            Action::Orbit(right, up) => self.steered().turn(vector(right, up) * -ORBIT_STEP),
            Action::Pan(right, up) => self.steered().slide((vector(right, up) * -PAN_STEP).extend(0.0)),
            Action::Fly(forward) => self.steered().slide(DVec3::NEG_Z * f64::from(forward) * FLY_STEP),
            Action::Zoom(closer) => self.steered().zoom(f64::from(closer) * ZOOM_STEP),
            Action::MoveLight(right, up) => self.move_light(vector(right, up) * LIGHT_STEP),
            Action::View(yaw, pitch) => {
                self.is_spinning = false;
                self.steered().look_from(f64::from(yaw) * FRAC_PI_2, f64::from(pitch) * FRAC_PI_2);
            }
            Action::Reset => self.steered().reset(),
            Action::Spin => self.is_spinning ^= true,
            Action::Change(setting, by) => self.change(setting, by),
            Action::Supersample => {
                let antialias = &mut self.options.settings.antialias;
                *antialias = match antialias {
                    Antialias::None => Antialias::Ssaa4,
                    Antialias::Ssaa4 => Antialias::Ssaa16,
                    _ => Antialias::None,
                };
                self.notice = Some(format!("Anti-aliasing: {}", antialias.name()));
            }
            Action::SkipModels(by) => self.skip_models(by.into()),
            Action::NextClip => self.next_clip(),
            Action::Scrub(by) => {
                self.options.play = false;
                if self.instruments.spectator.is_some() {
                    self.orbit.turn(DVec2::X * f64::from(by) * ORBIT_STEP);
                } else if !self.take_step(by > 0) {
                    *self.options.time.get_or_insert(0.0) += f64::from(by) * SCRUB_STEP;
                }
            }
            Action::Pick => self.instruments.choice += 1,
            Action::Screenshot => self.wants_screenshot = true,
            Action::Recipe => {
                self.recipes.push(self.recipe());
                self.notice = Some("The command for this view is printed on exit".to_owned());
            }
            Action::Info if self.overlay.is_none() => self.overlay = Some(Overlay::Info { scroll: 0 }),
            Action::Knobs if self.overlay.is_none() => self.overlay = Some(Overlay::Knobs { row: 0 }),
            Action::Close if self.playlist.status != Status::Shown => self.cancel_loading(),
            Action::Menu if self.overlay.is_none() => self.overlay = Some(Overlay::Menu { row: 0 }),
            Action::Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Action::Close if self.overlay.is_none() => {
                self.options.stats = false;
                self.options.put_instruments_away();
                self.follow_options();
            }
            Action::Menu | Action::Info | Action::Knobs | Action::Close => self.overlay = None,
            Action::Quit => self.has_quit = true,
        }
    }

    fn pick(&mut self, pixel: Option<glam::UVec2>) {
        (self.options.inspect, self.instruments.choice) = (pixel.or(self.options.inspect), 0);
    }

    fn next_clip(&mut self) {
        let clips = self.subject.model.scene.clips();
        match self.subject.clip_index(&self.options) {
            Some(index) => {
                self.options.clip = Some(((index + 1) % clips.len() + 1).to_string());
                (self.options.time, self.options.play, self.framed_for) = (Some(0.0), true, None);
                self.subject.pose(&self.options);
            }
            None => self.notice = Some("This model has no animation".to_owned()),
        }
    }

    fn move_light(&mut self, degrees: DVec2) {
        self.options.move_light(degrees);
        let light = self.options.settings.light;
        self.notice = Some(format!("Light: {:.0}° right, {:.0}° up", light.x, light.y));
    }

    fn change(&mut self, setting: &Setting, by: i32) {
        let Some(step) = setting.step else { return };
        let before = self.effective_options();
        let mut after = before.clone();
        step(&mut after, by);
        // A protocol that the terminal lacks would fill the screen with its data.
        while after.glyphs != before.glyphs
            && after.glyphs.is_some_and(|glyphs| !self.capabilities.shows(glyphs).value)
        {
            step(&mut after, by);
        }
        self.notice = Some(format!("{}: {}", setting.label, setting.value_text(&after)));

        // What the user has not touched goes on following the terminal and the model.
        fn unless_changed<T: PartialEq>(after: &mut T, before: T, chosen: T) {
            if *after == before {
                *after = chosen;
            }
        }
        unless_changed(&mut after.glyphs, before.glyphs, self.options.glyphs);
        unless_changed(&mut after.colors, before.colors, self.options.colors);
        unless_changed(&mut after.lens.up, before.lens.up, self.options.lens.up);
        // Some steps only make sense together with others.
        self.options = if after.check().is_ok() { after } else { self.options.clone() };
        self.follow_options();
        if self.options.play && !before.play {
            self.rewind_if_over();
        }
    }

    /// As in Shadertoy: x and y follow a drag. z and w are where it began, and turn negative after.
    fn feed_mouse(&mut self, event: MouseEvent) {
        let area = self.picture_area();
        let share = |cell: u16, first: u16, cells: u16| {
            (f32::from(cell) - f32::from(first) + 0.5) / f32::from(cells.max(1))
        };
        let (x, y) = (share(event.column, area.x, area.width), 1.0 - share(event.row, area.y, area.height));
        for effect in self.viewports.iter_mut().map(|viewport| &mut viewport.effect) {
            let last = effect.mouse;
            effect.mouse = match event.kind {
                MouseEventKind::Down(_) => Vec4::new(x, y, x, y),
                MouseEventKind::Drag(_) => Vec4::new(x, y, last.z, -last.w.abs()),
                MouseEventKind::Up(_) => Vec4::new(last.x, last.y, -last.z.abs(), -last.w.abs()),
                _ => last,
            };
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left)
                if self.options.inspect.is_some() =>
            {
                self.pick(self.instruments.inspector.pixel_at(at))
            }
            MouseEventKind::ScrollUp => self.steered().zoom(ZOOM_STEP / 2.0),
            MouseEventKind::ScrollDown => self.steered().zoom(-ZOOM_STEP / 2.0),
            MouseEventKind::Down(_) => (self.drag, self.overlay) = (Some(at), None),
            MouseEventKind::Up(_) => self.drag = None,
            MouseEventKind::Drag(button) => {
                let Some(from) = self.drag.replace(at) else { return };
                // To the right and up, in heights of the picture.
                let cells =
                    DVec2::new(f64::from(at.x) - f64::from(from.x), f64::from(from.y) - f64::from(at.y));
                let cell_shape = DVec2::new(self.style().aspect((1, 1).into()), 1.0);
                let moved = cells * cell_shape / f64::from(self.picture_area().height.max(1));
                if mouse.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
                    self.move_light(moved * 180.0);
                } else if button != MouseButton::Left || mouse.modifiers.contains(KeyModifiers::SHIFT) {
                    self.steered().slide(-moved.extend(0.0));
                } else {
                    self.steered().turn(moved * -PI);
                }
            }
            _ => {}
        }
    }
}
