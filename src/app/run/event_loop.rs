//! The event loop. It waits for input or for the next frame to be due, and then draws the newest state.

use std::io;
use std::time::Instant;

use anyhow::Result;
use crossterm::event::{Event, KeyCode, KeyModifiers};

use super::presenter::Presenter;
use super::reloader::Reloader;
use crate::app::input;
use crate::app::viewer::Viewer;
use crate::app::viewport::{MAIN, SECONDARY};
use crate::export;
use crate::terminal::{Message, Seams, Session};

/// Why the viewer ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ExitReason {
    Quit,
    Signal(i32),
    Panic,
}

pub(super) struct EventLoop<'a> {
    session: Session,
    viewer: &'a mut Viewer,
    presenter: Presenter,
    reloader: Reloader,
    /// The remarks about the terminal that the user has been shown, and that still apply.
    remarks: Vec<String>,
}

impl<'a> EventLoop<'a> {
    pub fn new(session: Session, reloader: Reloader, viewer: &'a mut Viewer) -> Self {
        Self { session, viewer, presenter: Presenter::new(), reloader, remarks: Vec::new() }
    }

    pub fn run(mut self) -> Result<ExitReason> {
        loop {
            if self.reloader.poll(self.viewer)? {
                self.presenter.request_redraw();
            }
            let mut next_frame = self.presenter.draw_if_due(self.viewer, &mut self.session);
            let has_learnt = self.update_capabilities();
            if self.update_remarks() || has_learnt {
                next_frame = Some(Instant::now());
            }
            if self.has_reached_frame_limit() {
                return Ok(ExitReason::Quit);
            }
            // Without a deadline, the loop sleeps until a message arrives.
            let mut deadline = [next_frame, self.reloader.next_poll()].into_iter().flatten().min();
            while let Some(message) = self.session.next(deadline) {
                if let Some(ending) = self.handle(message)? {
                    return Ok(ending);
                }
                // Take all the input that is waiting, so that the next frame shows the newest state.
                deadline = Some(Instant::now());
            }
        }
    }

    /// With `--frames N`, the viewer ends after N frames, or sooner if the picture comes to rest.
    fn has_reached_frame_limit(&self) -> bool {
        let Some(limit) = self.viewer.options.frames else { return false };
        let is_done = self.presenter.frame_count() >= limit || !self.presenter.has_work(self.viewer);
        is_done && !self.reloader.is_loading()
    }

    /// Handles one message. Returns the reason to stop, if there is one.
    fn handle(&mut self, message: Message) -> io::Result<Option<ExitReason>> {
        const SIGHUP: i32 = 1;
        match message {
            Message::Event(Event::Key(key))
                if key.code == KeyCode::Char('l') && key.modifiers == KeyModifiers::CONTROL =>
            {
                self.refresh_screen();
            }
            Message::Event(event) => {
                input::handle(self.viewer, &event);
                if self.viewer.wants_screenshot {
                    self.save_screenshot();
                }
                self.presenter.request_redraw();
            }
            Message::Paste => {
                self.viewer.notice = Some("Pasted text is ignored".to_owned());
                self.presenter.request_redraw();
            }
            Message::Reply(_) => {
                self.update_capabilities();
            }
            Message::ColorsReset => self.presenter.on_colors_reset(),
            Message::Tmux(_) => self.presenter.repeat_images(),
            Message::Resized => self.refresh_screen(),
            Message::Suspend { whole_job } => {
                self.session.suspend(whole_job)?;
                self.refresh_screen();
            }
            Message::Resumed => {
                self.session.reacquire()?;
                self.refresh_screen();
            }
            Message::Written => {}
            Message::Terminate(signal) => return Ok(Some(ExitReason::Signal(signal))),
            Message::Hangup => return Ok(Some(ExitReason::Signal(SIGHUP))),
            Message::Panicked => return Ok(Some(ExitReason::Panic)),
        }
        Ok(self.viewer.has_quit.then_some(ExitReason::Quit))
    }

    fn save_screenshot(&mut self) {
        let viewport = if self.viewer.options.observe.is_some() { SECONDARY } else { MAIN };
        let notice = match export::screenshot(&self.viewer.viewports[viewport].frame) {
            Ok(name) => format!("Saved {name}"),
            Err(error) => format!("Could not save the screenshot: {}", error.kind()),
        };
        self.viewer.notice = Some(notice);
        self.viewer.wants_screenshot = false;
    }

    /// Tells the viewer what has been learnt about the terminal. Over a slow link, the terminal's
    /// answers arrive after the first frames have been drawn. Returns whether anything was new.
    fn update_capabilities(&mut self) -> bool {
        if self.viewer.capabilities == self.session.capabilities {
            return false;
        }
        let has_other_seams = self.viewer.capabilities.seams() != self.session.capabilities.seams();
        self.viewer.capabilities = self.session.capabilities.clone();
        self.viewer.fit_camera();
        self.presenter.request_redraw();
        if has_other_seams && self.viewer.capabilities.seams() != Seams::NONE {
            self.presenter.forget_screen();
        }
        true
    }

    /// Tells the user, once, why the picture is not as they would expect. Returns whether the notice in the
    /// status line has changed.
    fn update_remarks(&mut self) -> bool {
        let fallback = self.session.capabilities.fallback_remark(self.viewer.options.glyphs);
        let caution = self.session.flow.link().caution.map(|caution| caution.to_string());
        let current: Vec<String> = [fallback, caution].into_iter().flatten().collect();
        let notice = &mut self.viewer.notice;
        let mut has_changed =
            notice.take_if(|notice| self.remarks.contains(notice) && !current.contains(notice)).is_some();
        self.remarks.retain(|remark| current.contains(remark));
        // A model clears the notice when it has loaded.
        if notice.is_none()
            && !self.reloader.is_loading()
            && let Some(remark) = current.into_iter().find(|remark| !self.remarks.contains(remark))
        {
            self.remarks.push(remark.clone());
            *notice = Some(remark);
            has_changed = true;
        }
        if has_changed {
            self.presenter.request_redraw();
        }
        has_changed
    }

    /// Measures the terminal again, and makes the next frame send every cell.
    fn refresh_screen(&mut self) {
        let size = self.session.capabilities.measure_window();
        self.update_capabilities();
        self.viewer.resize(size);
        self.presenter.forget_screen();
    }
}
