//! The parts of a session that are specific to Unix: reading the terminal, signals, and job control.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::sync::mpsc::Sender;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;

use super::session::{Incoming, Message};

/// How long to wait before trying again, if another program has left the terminal in non-blocking mode.
const RETRY_DELAY: std::time::Duration = std::time::Duration::from_millis(10);

/// Starts the threads that turn input and signals into messages.
pub(super) fn listen(sender: &Sender<Incoming>) -> io::Result<()> {
    // If a model is piped into standard input, the keys have to be read from the terminal device.
    let mut keyboard: Box<dyn Read + Send> =
        if io::stdin().is_terminal() { Box::new(io::stdin()) } else { Box::new(File::open("/dev/tty")?) };
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT, SIGWINCH])?;

    let to_session = sender.clone();
    std::thread::spawn(move || {
        fail_reads_in_background();
        let mut bytes = [0; 1024];
        let mut has_just_failed = false;
        loop {
            let incoming = match keyboard.read(&mut bytes) {
                Ok(count @ 1..) => Incoming::Bytes(bytes[..count].to_vec(), std::time::Instant::now()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    std::thread::sleep(RETRY_DELAY);
                    continue;
                }
                // The job may have come to the foreground since the read failed, so it gets a second try.
                Err(_) if is_in_background() || !has_just_failed => {
                    has_just_failed = true;
                    std::thread::sleep(RETRY_DELAY);
                    continue;
                }
                _ => return to_session.send(Incoming::Message(Message::Hangup)),
            };
            has_just_failed = false;
            to_session.send(incoming)?;
        }
    });

    let to_session = sender.clone();
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let message = match signal {
                SIGTSTP => Message::Suspend { whole_job: false },
                SIGCONT => Message::Resumed,
                SIGWINCH => Message::Resized,
                _ => Message::Terminate(signal),
            };
            if to_session.send(Incoming::Message(message)).is_err() {
                break;
            }
        }
    });
    Ok(())
}

/// Makes this thread's reads fail while the job is in the background. Otherwise they would stop the process
/// again as soon as it is continued, before it could obey a signal to end.
#[expect(unsafe_code, reason = "system calls")]
fn fail_reads_in_background() {
    // SAFETY: the pointers are to a live local, which `sigemptyset` initialises, or null where that is allowed.
    unsafe {
        let mut signals: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&raw mut signals);
        libc::sigaddset(&raw mut signals, libc::SIGTTIN);
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const signals, std::ptr::null_mut());
    }
}

/// Stops this process, or its whole job as Ctrl-Z does. Returns when the process is continued.
///
/// It sends SIGTSTP with our own handler switched off. SIGSTOP would be simpler, but under
/// `ssh host rastty` there is no shell that could ever continue the process. In that situation the system
/// ignores SIGTSTP, so the program just keeps running.
#[expect(unsafe_code, reason = "system calls")]
pub(super) fn stop(whole_job: bool) {
    // SAFETY: all zeros is a valid `sigaction` that means the default action. The pointers are to
    // live locals, and the handler that was installed is put back unchanged.
    unsafe {
        let default: libc::sigaction = std::mem::zeroed();
        let mut ours: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGTSTP, &raw const default, &raw mut ours);
        libc::kill(if whole_job { 0 } else { libc::getpid() }, SIGTSTP);
        libc::sigaction(SIGTSTP, &raw const ours, std::ptr::null_mut());
    }
}

/// Opens standard output without Rust's line buffer, which would split a frame into two writes.
pub(super) fn output() -> Box<dyn io::Write> {
    match io::stdout().as_fd().try_clone_to_owned() {
        Ok(descriptor) => Box::new(BlockingWriter(File::from(descriptor))),
        Err(_) => Box::new(io::stdout()),
    }
}

/// A writer that waits and tries again when a terminal in non-blocking mode has no room.
struct BlockingWriter(File);

impl io::Write for BlockingWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => std::thread::sleep(RETRY_DELAY),
                outcome => return outcome,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether this job has the terminal, or `None` if the terminal is gone or has no job control.
#[expect(unsafe_code, reason = "system calls")]
fn has_terminal() -> Option<bool> {
    // SAFETY: neither call takes a pointer or changes anything.
    let (foreground, own) = unsafe { (libc::tcgetpgrp(libc::STDOUT_FILENO), libc::getpgrp()) };
    (foreground > 0).then_some(foreground == own)
}

pub(super) fn is_in_foreground() -> bool {
    has_terminal() == Some(true)
}

pub(super) fn is_in_background() -> bool {
    has_terminal() == Some(false)
}

/// Whether a terminal has input that has not been read.
#[expect(unsafe_code, reason = "system calls")]
pub(super) fn has_input(terminal: &File) -> bool {
    let mut count: libc::c_int = 0;
    // SAFETY: the descriptor is open, and FIONREAD writes one integer through the pointer.
    let status = unsafe { libc::ioctl(terminal.as_raw_fd(), libc::FIONREAD, &raw mut count) };
    status == 0 && count > 0
}

/// Whether standard output is the terminal device at `path`.
pub(super) fn is_output(path: &str) -> bool {
    let output = io::stdout().as_fd().try_clone_to_owned().and_then(|output| File::from(output).metadata());
    match (output, std::fs::metadata(path)) {
        (Ok(output), Ok(device)) => output.rdev() == device.rdev(),
        _ => false,
    }
}
