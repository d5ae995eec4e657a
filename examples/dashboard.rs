//! Shows the 3D widget beside a status panel in a ratatui app.
//!
//! Run it with `cargo run --example dashboard`.

use std::time::Duration;

use rastty::crossterm::event::{self, DisableMouseCapture, EnableMouseCapture, KeyCode};
use rastty::crossterm::execute;
use rastty::{Model, SceneView, SceneViewState};
use ratatui::DefaultTerminal;
use ratatui::layout::{Constraint, Layout};
use ratatui::widgets::{Block, Paragraph};

fn main() -> anyhow::Result<()> {
    ratatui::run(|terminal| {
        execute!(std::io::stdout(), EnableMouseCapture)?;
        let outcome = run(terminal);
        execute!(std::io::stdout(), DisableMouseCapture)?;
        outcome
    })
}

fn run(terminal: &mut DefaultTerminal) -> anyhow::Result<()> {
    let scene = Model::builtin("rocket").expect("it is built in").scene;
    let mut view = SceneViewState::default();
    loop {
        terminal.draw(|frame| {
            let [left, right] =
                Layout::horizontal([Constraint::Fill(1), Constraint::Length(26)]).areas(frame.area());
            let border = Block::bordered().title(" Vehicle ");
            frame.render_stateful_widget(SceneView::new(&scene), border.inner(left), &mut view);
            frame.render_widget(border, left);
            let text = format!(
                "{} triangles\neye at {:.1}\n\nArrows or drag: turn\nq: quit",
                view.stats.triangles_in(),
                view.orbit.camera().eye
            );
            frame.render_widget(Paragraph::new(text).block(Block::bordered().title(" Status ")), right);
        })?;
        // While there is no input, keep the model turning at about 30 frames per second.
        if !event::poll(Duration::from_millis(33))? {
            view.orbit.spin(0.02);
            continue;
        }
        let event = event::read()?;
        if !view.orbit.handle(&event)
            && event.as_key_press_event().is_some_and(|key| key.code == KeyCode::Char('q'))
        {
            return Ok(());
        }
    }
}
