//! Starts rastty: as the viewer in a pseudo-terminal, or to render one exact picture.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use tempfile::TempDir;

pub const COLUMNS: u16 = 200;
pub const ROWS: u16 = 50;
/// The last row of the viewer is its status line.
pub const PICTURE_ROWS: u16 = ROWS - 1;

/// The program sees only these variables, so the user's own terminal has no effect on the figures.
const ENVIRONMENT: [(&str, &str); 3] =
    [("TERM", "xterm-256color"), ("COLORTERM", "truecolor"), ("LANG", "C.UTF-8")];

/// A command line of rastty.
pub struct Program {
    pub binary: OsString,
    pub model: String,
    pub flags: &'static [&'static str],
}

impl Program {
    pub fn new(binary: OsString, model: &str) -> Self {
        Self { binary, model: model.to_owned(), flags: &[] }
    }

    pub fn with_flags(&self, flags: &'static [&'static str]) -> Self {
        Self { flags, ..Self::new(self.binary.clone(), &self.model) }
    }

    /// The exact picture after `seconds` of spinning, as lines of coloured text.
    pub fn render(&self, seconds: f64) -> Result<String> {
        let output = Command::new(&self.binary)
            .args(["render", &self.model])
            .args(self.flags)
            .arg(format!("--size={COLUMNS}x{PICTURE_ROWS}"))
            .arg(format!("--time={seconds}"))
            .env_clear()
            .envs(ENVIRONMENT)
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(String::from_utf8(output.stdout)?)
    }
}

pub fn is_tmux_installed() -> bool {
    Command::new("tmux").arg("-V").output().is_ok()
}

/// A running viewer. Dropping it ends the process.
pub struct Viewer {
    /// What the viewer writes. The viewer has to wait while nothing is taken from here.
    pub output: Receiver<Vec<u8>>,
    pub input: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    /// The pseudo-terminal stays open for as long as this is kept.
    _master: Box<dyn MasterPty + Send>,
    /// The folder that holds the socket of the viewer's own tmux server, if it has one.
    tmux_folder: Option<TempDir>,
}

impl Viewer {
    pub fn start(program: &Program, in_tmux: bool) -> Result<Self> {
        let size = PtySize { cols: COLUMNS, rows: ROWS, ..PtySize::default() };
        let pty = native_pty_system().openpty(size)?;
        let mut reader = pty.master.try_clone_reader()?;
        let input = pty.master.take_writer()?;

        let tmux_folder = in_tmux.then(TempDir::new).transpose()?;
        let mut command = CommandBuilder::new(&program.binary);
        if let Some(folder) = &tmux_folder {
            // tmux has its default settings, but no status line, so that the picture keeps its size.
            let settings = folder.path().join("tmux.conf");
            std::fs::write(&settings, "set -g status off")?;
            command = CommandBuilder::new("tmux");
            command.args(["-u", "-T", "RGB", "-S"]);
            command.arg(folder.path().join("socket"));
            command.arg("-f");
            command.arg(settings);
            command.arg("new-session");
            command.arg(&program.binary);
        }
        command.arg(&program.model);
        command.args(program.flags);
        command.cwd(std::env::current_dir()?);
        command.env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
        for (name, value) in ENVIRONMENT {
            command.env(name, value);
        }
        let child = pty.slave.spawn_command(command).context("cannot start the viewer")?;

        let (sender, output) = sync_channel(1);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                if sender.send(buffer[..count].to_vec()).is_err() {
                    break;
                }
            }
        });
        Ok(Self { output, input, child, _master: pty.master, tmux_folder })
    }

    /// The CPU time that all threads of the viewer have used so far. Only Linux reports it.
    pub fn cpu_time(&self) -> Option<Duration> {
        const TICK: Duration = Duration::from_millis(10);
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.child.process_id()?)).ok()?;
        // The name of the program may contain spaces, so the fields are counted from its end.
        let (_, after_name) = stat.rsplit_once(')')?;
        let mut fields = after_name.split_whitespace().skip(11);
        let user_ticks: u32 = fields.next()?.parse().ok()?;
        let system_ticks: u32 = fields.next()?.parse().ok()?;
        Some(TICK * (user_ticks + system_ticks))
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        if let Some(folder) = &self.tmux_folder {
            let _ =
                Command::new("tmux").arg("-S").arg(folder.path().join("socket")).arg("kill-server").output();
        }
        // These fail only if the viewer has already ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
