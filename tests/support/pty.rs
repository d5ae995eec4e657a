//! Runs the real program in a pseudo-terminal (pty), and feeds its output to a terminal emulator.

use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

pub const RASTTY: &str = env!("CARGO_BIN_EXE_rastty");

/// A wait that takes this long means that the program hangs, even on a busy machine.
const TIMEOUT: Duration = Duration::from_secs(60);

pub struct Terminal {
    pub emulator: vt100::Parser,
    /// Everything that the program wrote.
    pub bytes: Vec<u8>,
    /// What the terminal sends in reply to each query for its device attributes (`CSI c`). If this is empty,
    /// it does not report its status either.
    pub reply: &'static [u8],
    /// What it sends in reply to a query for its secondary device attributes (`CSI > c`).
    pub model: &'static [u8],
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    modes_at_start: String,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { cols, rows, ..PtySize::default() }
}

pub fn emulator() -> vt100::Parser {
    vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0)
}

impl Terminal {
    /// Runs `command` at 80x24. Words such as `A=b` at its start set environment variables.
    pub fn run(command: &[&str]) -> Self {
        let pair = native_pty_system().openpty(size(80, 24)).unwrap();
        let modes_at_start = format!("{:?}", pair.master.get_termios());
        let mut builder = CommandBuilder::new("env");
        builder.args([
            "-i",
            "TERM=xterm-256color",
            "COLORTERM=truecolor",
            "LANG=C.UTF-8",
            "PATH=/bin:/usr/bin",
        ]);
        builder.args(command);
        let child = pair.slave.spawn_command(builder).unwrap();
        let (sender, output) = channel();
        let mut reader = pair.master.try_clone_reader().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        Self {
            emulator: emulator(),
            bytes: Vec::new(),
            reply: b"\x1b[?62;22c",
            model: b"",
            child,
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            output,
            modes_at_start,
        }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.master.resize(size(columns, rows)).unwrap();

        self.emulator.screen_mut().set_size(rows.try_into().unwrap(), columns.try_into().unwrap());
    }

    pub fn text(&self) -> String {
        self.emulator.screen().contents()
    }

    /// Processes one piece of output and answers the queries in it. Returns false if none comes within
    /// `wait`.
    pub fn pump(&mut self, wait: Duration) -> bool {
        let Ok(bytes) = self.output.recv_timeout(wait) else { return false };
        self.emulator.process(&bytes);
        for byte in bytes {
            self.bytes.push(byte);
            let status = if self.reply.is_empty() { &b""[..] } else { b"\x1b[0n" };
            for (query, reply) in
                [(&b"\x1b[c"[..], self.reply), (b"\x1b[5n", status), (b"\x1b[>c", self.model)]
            {
                if self.bytes.ends_with(query) {
                    // The write fails if the program has already ended, which is no error.
                    let _ = self.keyboard.write_all(reply);
                }
            }
        }
        true
    }

    #[track_caller]
    pub fn wait_until(&mut self, mut condition: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + TIMEOUT;
        while !condition(self) {
            assert!(Instant::now() < deadline, "still waiting, with this on the screen:\n{}", self.text());
            self.pump(Duration::from_millis(10));
        }
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(|terminal| terminal.text().contains(text));
    }

    /// Waits for the program to end, and returns the exit status.
    #[track_caller]
    pub fn finish(&mut self) -> u32 {
        self.wait_until(|terminal| terminal.child.try_wait().unwrap().is_some());
        while self.pump(Duration::from_millis(200)) {}
        self.child.wait().unwrap().exit_code()
    }

    /// Whether the screen, cursor, mouse, colours and terminal modes are as they were before the program ran.
    pub fn is_restored(&self) -> bool {
        let screen = self.emulator.screen();
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && !screen.bracketed_paste()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
            && (screen.fgcolor(), screen.bgcolor()) == Default::default()
            && format!("{:?}", self.master.get_termios()) == self.modes_at_start
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}
