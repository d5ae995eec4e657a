//! Input and signals on Unix.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::Sender;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;

use super::session::{Incoming, Message};

const RETRY: std::time::Duration = std::time::Duration::from_millis(10);

/// Starts the threads that turn input and signals into messages.
pub(super) fn listen(sender: &Sender<Incoming>) -> io::Result<()> {
    // Standard input may carry the model.
    let mut keyboard: Box<dyn Read + Send> = match io::stdin().is_terminal() {
        true => Box::new(io::stdin()),
        false => Box::new(File::open("/dev/tty")?),
    };
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT, SIGWINCH])?;

    let to_session = sender.clone();
    std::thread::spawn(move || {
        let mut bytes = [0; 1024];
        loop {
            let incoming = match keyboard.read(&mut bytes) {
                Ok(count @ 1..) => Incoming::Bytes(bytes[..count].to_vec(), std::time::Instant::now()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    // Another program left the terminal non-blocking.
                    std::thread::sleep(RETRY);
                    continue;
                }
                _ => return to_session.send(Incoming::Message(Message::Hangup)),
            };
            to_session.send(incoming)?;
        }
    });

    let to_session = sender.clone();
    std::thread::spawn(move || {
        signals.forever().try_for_each(|signal| {
            to_session.send(Incoming::Message(match signal {
                SIGTSTP => Message::Suspend { whole_job: false },
                SIGCONT => Message::Resumed,
                SIGWINCH => Message::Resized,
                _ => Message::Terminate(signal),
            }))
        })
    });
    Ok(())
}

/// Stops this process or, as Ctrl-Z does, its whole job. Returns when it is continued.
///
/// SIGSTOP would be simpler, but under `ssh host rastty` no shell could ever continue it. The
/// system ignores SIGTSTP there.
#[expect(unsafe_code, reason = "system calls")]
pub(super) fn stop(whole_job: bool) {
    // SAFETY: all zeros is a valid `sigaction` that means the default action. The pointers are to
    // live locals, and the handler that was installed is put back unchanged.
    unsafe {
        let (default, mut ours): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        libc::sigaction(SIGTSTP, &raw const default, &raw mut ours);
        libc::kill(if whole_job { 0 } else { libc::getpid() }, SIGTSTP);
        libc::sigaction(SIGTSTP, &raw const ours, std::ptr::null_mut());
    }
}

/// Standard output without its line buffer, which would cut a frame into two writes.
pub(super) fn output() -> Box<dyn io::Write> {
    use std::os::fd::AsFd;
    match io::stdout().as_fd().try_clone_to_owned() {
        Ok(descriptor) => Box::new(Patient(File::from(descriptor))),
        Err(_) => Box::new(io::stdout()),
    }
}

/// Waits where a terminal that was left non-blocking would refuse.
struct Patient(File);

impl io::Write for Patient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => std::thread::sleep(RETRY),
                outcome => return outcome,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[expect(unsafe_code, reason = "system calls")]
pub(super) fn is_in_foreground() -> bool {
    // SAFETY: neither call takes a pointer or changes anything.
    unsafe { libc::tcgetpgrp(libc::STDOUT_FILENO) == libc::getpgrp() }
}
