//! A live 3D plot with labels and picking. Click on the surface to follow one point of it.
//!
//! Run it with `cargo run --example plot`, and its tests with `cargo test --example plot`.

use std::time::{Duration, Instant};

use rastty::crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, MouseButton, MouseEventKind,
};
use rastty::crossterm::execute;
use rastty::glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use rastty::{
    Camera, Colors, Geometry, Glyphs, Material, OrbitController, Projection, Scene, SceneView,
    SceneViewState, Up,
};
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Span;
use ratatui::widgets::Block;
use ratatui::{DefaultTerminal, Frame};

/// The index of the surface in the scene's instances.
const SURFACE: usize = 0;
/// The plot shows the box from `-LIMIT` to `LIMIT`.
const LIMIT: Vec3 = Vec3::new(1.0, 1.0, 0.5);

/// The function that is plotted. Unlike `f32::cos`, `libm` gives the same bits on every platform, which
/// keeps the snapshots portable.
fn height(at: Vec2, seconds: f32) -> f32 {
    LIMIT.z * libm::cosf(5.5 * at.length() - 2.0 * seconds) / (1.0 + 4.0 * at.length_squared())
}

/// Runs from blue at the bottom of the plot through green to yellow at the top.
fn color(position: &Vec3) -> Vec4 {
    let share = (position.z / LIMIT.z).clamp(-1.0, 1.0);
    let middle = Vec3::new(0.03, 0.35, 0.3);
    let end = if share < 0.0 { Vec3::new(0.05, 0.0, 0.6) } else { Vec3::new(1.0, 0.8, 0.02) };
    middle.lerp(end, share.abs()).extend(1.0)
}

struct Plot {
    scene: Scene,
    view: SceneViewState,
    /// The vertices of the surface.
    positions: Vec<Vec3>,
    /// The index of the vertex that the user has clicked on.
    selected: Option<usize>,
    glyphs: Glyphs,
    colors: Colors,
}

impl Plot {
    fn new() -> Self {
        let mut scene = Scene::default();
        let flat = Geometry::surface(64, 64, |uv| (uv * 2.0 - 1.0).extend(0.0));
        // A white material leaves the vertex colours untinted.
        scene.add(flat, DAffine3::IDENTITY, Material::colored(Vec3::ONE));
        let origin = -LIMIT;
        let axes = Geometry::lines(Vec3::AXES.map(|axis| [origin, origin + 2.0 * LIMIT * axis]));
        scene.add(axes, DAffine3::IDENTITY, Material::unlit(Vec3::splat(0.5)));

        // Choose the direction of the view, and let the widget find the distance.
        let mut camera = Camera::looking_at(DVec3::new(3.0, 2.0, 2.4), DVec3::ZERO);
        camera.up = Up::Z;
        camera.projection = Projection::Perspective { fov: 20.0 };
        let mut view = SceneViewState::default();
        view.orbit = OrbitController::new(camera);
        view.orbit.reframe();

        let positions = scene.instances[SURFACE].mesh.positions();
        Self { scene, view, positions, selected: None, glyphs: Glyphs::Half, colors: Colors::True }
    }

    fn update(&mut self, seconds: f32) {
        for position in &mut self.positions {
            position.z = height(position.truncate(), seconds);
        }
        let colors: Vec<Vec4> = self.positions.iter().map(color).collect();
        let mesh = self.scene.instances[SURFACE].mesh_mut();
        mesh.set_positions(&self.positions);
        mesh.set_colors(&colors);
    }

    fn handle(&mut self, event: &Event) {
        if let Event::Mouse(mouse) = event
            && mouse.kind == MouseEventKind::Down(MouseButton::Left)
            && let Some(hit) = self.view.pick(&self.scene, (mouse.column, mouse.row))
            && hit.instance == SURFACE
        {
            self.selected = Some(hit.vertex);
        }
        self.view.orbit.handle(event);
    }

    fn draw(&mut self, frame: &mut Frame) {
        let border = Block::bordered().title(" Ripple ").title_bottom(" Click: pick  Drag: turn  q: quit ");
        let area = border.inner(frame.area());
        frame.render_widget(border, frame.area());
        let widget = SceneView::new(&self.scene).glyphs(self.glyphs).colors(self.colors).tolerance(12);
        frame.render_stateful_widget(widget, area, &mut self.view);

        // Labels come after the widget, because they are placed by the picture that it has just drawn.
        for (axis, name) in Vec3::AXES.into_iter().zip(["x", "y", "z"]) {
            self.draw_label(frame, area, -LIMIT + 2.0 * LIMIT * axis, name.white().on_black().bold());
        }
        if let Some(vertex) = self.selected {
            let at = self.positions[vertex];
            let text = format!("< f({:.2}, {:.2}) = {:.2} ", at.x, at.y, at.z);
            self.draw_label(frame, area, at, text.black().on_white());
        }
    }

    /// Writes `text` at a point of the plot. It is grey while the surface hides that point.
    fn draw_label(&self, frame: &mut Frame, area: Rect, point: Vec3, text: Span) {
        let Some(label) = self.view.project(point.as_dvec3()) else { return };
        let text = if label.is_hidden { text.gray().on_dark_gray() } else { text };
        let rest_of_row = Rect::new(label.position.x, label.position.y, area.width, 1);
        frame.render_widget(text, rest_of_row.intersection(area));
    }
}

fn main() -> anyhow::Result<()> {
    ratatui::run(|terminal| {
        execute!(std::io::stdout(), EnableMouseCapture)?;
        let outcome = run(terminal);
        execute!(std::io::stdout(), DisableMouseCapture)?;
        outcome
    })
}

fn run(terminal: &mut DefaultTerminal) -> anyhow::Result<()> {
    const FRAME_TIME: Duration = Duration::from_millis(40);
    let mut plot = Plot::new();
    let start = Instant::now();
    loop {
        let next_frame = Instant::now() + FRAME_TIME;
        plot.update(start.elapsed().as_secs_f32());
        terminal.draw(|frame| plot.draw(frame))?;
        // Handle every event until the next frame is due, so that a drag does not draw more often.
        while event::poll(next_frame.saturating_duration_since(Instant::now()))? {
            let event = event::read()?;
            if event.as_key_press_event().is_some_and(|key| key.code == KeyCode::Char('q')) {
                return Ok(());
            }
            plot.handle(&event);
        }
    }
}

#[test]
fn a_click_labels_a_point_and_the_label_follows_it() {
    use rastty::crossterm::event::{KeyModifiers, MouseEvent};
    use ratatui::{Terminal, backend::TestBackend};

    // A snapshot records only the characters, so they have to carry the picture.
    let mut plot = Plot { glyphs: Glyphs::Ascii, colors: Colors::None, ..Plot::new() };
    let mut terminal = Terminal::new(TestBackend::new(72, 26)).unwrap();
    plot.update(0.0);
    terminal.draw(|frame| plot.draw(frame)).unwrap();

    let peak = plot.view.project(DVec3::new(0.0, 0.0, 0.47)).unwrap().position;
    let kind = MouseEventKind::Down(MouseButton::Left);
    plot.handle(&Event::Mouse(MouseEvent {
        kind,
        column: peak.x,
        row: peak.y,
        modifiers: KeyModifiers::NONE,
    }));
    terminal.draw(|frame| plot.draw(frame)).unwrap();
    insta::assert_snapshot!("clicked", terminal.backend());

    plot.update(0.6);
    terminal.draw(|frame| plot.draw(frame)).unwrap();
    insta::assert_snapshot!("later", terminal.backend());
}
