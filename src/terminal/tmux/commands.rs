//! The commands that change tmux, and those that put it back.
//!
//! Changing an option makes tmux redraw the whole screen, so options are set once and kept until the end.
//! Key bindings and environment variables cost nothing. They say which pane gets the replies at the moment.

use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use super::View;
#[cfg(unix)]
use crate::terminal::probe::Reply;

/// A hidden variable of the tmux server, which holds the pane that gets the replies and its client. It
/// keeps two viewers from taking each other's replies.
pub(super) const OWNER: &str = "RASTTY_REPLIES";

/// A hidden variable that is set once tmux has waited for the replies after a prefix key.
const HAS_WAITED: &str = "RASTTY_WAITED";

/// tmux 3.3 mistakes a user key for a character of no length. If one reaches a prompt, the client can stop
/// taking input, or the server can crash. So for that version, a reply is made to look like a real character.
static MISTAKES_USER_KEYS: LazyLock<bool> = LazyLock::new(|| {
    run(&["display-message", "-p", "#{version}"]).is_some_and(|version| version.starts_with("3.3"))
});

/// A reply of the outer terminal that tmux is taught to read as one key.
pub(super) struct ReplyKey {
    /// Its place in the option `user-keys`, far above those that people use.
    index: u32,
    /// The character for private use that it looks like to tmux 3.3.
    stand_in: char,
    /// What the terminal sends after the escape character.
    sequence: &'static str,
    /// What our pane gets instead. A character for private use cannot be confused with tmux's own replies.
    delivered: char,
}

pub(super) const STATUS: ReplyKey =
    ReplyKey { index: 990, stand_in: '\u{f8f0}', sequence: "[0n", delivered: '\u{10fff0}' };
const POSITION: ReplyKey =
    ReplyKey { index: 991, stand_in: '\u{f8f1}', sequence: "[1;1R", delivered: '\u{10fff1}' };
/// This is delivered along with a reply that arrives just after the prefix key.
const PREFIX_SIGNAL: char = '\u{10fff2}';

impl ReplyKey {
    /// Its place in the option `user-keys`.
    pub fn index(&self) -> u32 {
        /// tmux 3.3 gives a user key this code plus its index.
        const FIRST_USER_KEY: u32 = 0x10_f000;
        /// The code of a character is its UTF-8 bytes, and then this for three bytes and one column.
        const SIZE_AND_WIDTH: u8 = 0x43;
        if !*MISTAKES_USER_KEYS {
            return self.index;
        }
        let mut code = [0, 0, 0, SIZE_AND_WIDTH];
        self.stand_in.encode_utf8(&mut code);
        u32::from_le_bytes(code) - FIRST_USER_KEY
    }

    /// What it is called in a key binding.
    fn name(&self) -> String {
        if *MISTAKES_USER_KEYS { self.stand_in.to_string() } else { format!("User{}", self.index) }
    }
}

/// The reply that a character from one of the key bindings stands for.
#[cfg(unix)]
pub(in crate::terminal) fn forwarded_reply(character: char) -> Option<Reply> {
    match character {
        _ if character == STATUS.delivered => Some(Reply::ForwardedStatus),
        _ if character == POSITION.delivered => Some(Reply::ForwardedPosition),
        PREFIX_SIGNAL => Some(Reply::TmuxPrefix),
        _ => None,
    }
}

/// Runs tmux and returns what it printed, or `None` if it failed.
pub(super) fn run(arguments: &[&str]) -> Option<String> {
    let output = Command::new("tmux").args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// A tmux format that is true if no other pane has claimed the replies.
fn is_free_for(pane: &str) -> String {
    format!("#{{||:#{{==:#{{{OWNER}}},}},#{{m:{pane} *,#{{{OWNER}}}}}}}")
}

/// Binds a reply in every way in which it can arrive. `action` returns the commands that deliver a text.
///
/// After the prefix key, more replies are still on their way. They would disturb a command that opens a
/// prompt, or reach the shell after a detach. So tmux waits for `delay`, and queues them behind the command.
fn bind(key: &ReplyKey, delay: Duration, action: impl Fn(&str) -> String) -> String {
    /// tmux takes keys that follow each other within a millisecond for pasted text, and ignores their bindings.
    const GAP: &str = "run-shell -d 0.005";
    let name = key.name();
    let plain = action(&key.delivered.to_string());
    let after_prefix = action(&format!("{}{PREFIX_SIGNAL}", key.delivered));
    let seconds = delay.as_secs_f32();
    let wait = format!(
        "if -F '#{{==:#{{{HAS_WAITED}}},}}' {{ set-environment -gh {HAS_WAITED} 1 ; run-shell -d {seconds} }}"
    );
    // Just after the Escape key, tmux reads the reply as if Meta were held down.
    format!(
        "bind -n {name} {{ set-environment -gu {HAS_WAITED} ; {plain} ; {GAP} }}
         bind -n M-{name} {{ send-keys Escape ; {plain} ; {GAP} }}
         bind -T prefix {name} {{ switch-client -T prefix ; {after_prefix} ; {wait} ; {GAP} }}\n"
    )
}

/// The command that types a reply into the active pane, as tmux would without our bindings.
fn pass_on(key: &ReplyKey) -> String {
    format!("send-keys -l \"\\e{}\"", key.sequence)
}

/// Has the replies of the pane's client delivered to the pane, unless another viewer is getting them.
pub(super) fn claim_replies(pane: &str, view: &View, delay: Duration) {
    let [client] = view.client_ids[..] else { return };
    let mut script = String::new();
    for key in [&STATUS, &POSITION] {
        if !view.knows_replies {
            script += &format!("set -s user-keys[{}] \"\\e{}\"\n", key.index(), key.sequence);
        }
        // A pasted text reaches only this pane, even in copy mode or with `synchronize-panes`. A second
        // client that starts to look at the window also answers our queries, and its replies are dropped.
        script += &bind(key, delay, |text| {
            let deliver = format!("set-buffer -b rastty {text} ; paste-buffer -d -b rastty -t {pane}");
            let otherwise = format!("if -F '#{{!=:#{{window_id}},{}}}' {{ {} }}", view.window, pass_on(key));
            format!("if -F '#{{==:#{{client_pid}},{client}}}' {{ {deliver} }} {{ {otherwise} }}")
        });
    }
    script += &format!("set-environment -gh {OWNER} '{pane} {client}'");
    run(&["if-shell", "-F", &is_free_for(pane), &script]);
}

/// Lets the replies go to the active pane again, where another program may be waiting for them.
pub(super) fn release_replies(pane: &str) {
    let mut script = String::new();
    for key in [&STATUS, &POSITION] {
        script += &bind(key, Duration::ZERO, |_| pass_on(key));
    }
    script += &format!("set-environment -gu {OWNER}");
    run(&["if-shell", "-F", &is_free_for(pane), &script]);
}

/// The commands that remove the keys and their bindings, unless another viewer is using them.
fn forget_replies(pane: &str) -> String {
    let mut script = String::new();
    for key in [STATUS, POSITION] {
        let index = key.index();
        let name = key.name();
        script += &format!(
            "set -su user-keys[{index}]
             unbind -qn {name}
             unbind -qn M-{name}
             unbind -qT prefix {name}\n"
        );
    }
    let condition = format!("#{{&&:#{{user-keys[{}]}},{}}}", STATUS.index(), is_free_for(pane));
    format!(
        "if -F '{condition}' {{ {script} set-environment -gu {OWNER} ; set-environment -gu {HAS_WAITED} }}\n"
    )
}

/// A process that waits until its input is closed, and then puts tmux back as it was. The system closes
/// that input however the program ends, so this works even after `kill -9`.
pub(super) struct Cleanup(Child);

impl Cleanup {
    /// Turns `allow-passthrough` on for the pane, until the result is dropped.
    pub fn allow_passthrough(pane: &str, view: &View) -> Option<Self> {
        let mut script = forget_replies(pane);
        if view.blocks_passthrough {
            // The pane has either a value of its own, or none and then the window's.
            let own_value = run(&["show-options", "-pqv", "-t", pane, "allow-passthrough"])?;
            script += &match own_value.trim() {
                "" => format!("set -pu -t {pane} allow-passthrough"),
                _ => format!("set -p -t {pane} allow-passthrough off"),
            };
        }
        let mut command = Command::new("sh");
        command.args(["-c", "read -r line; exec tmux if-shell -F 1 \"$0\"", &script]);
        // In a process group of its own, it is spared the signals that are sent to the program's job.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let cleanup =
            Self(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?);
        if view.blocks_passthrough {
            run(&["set-option", "-p", "-t", pane, "allow-passthrough", "on"])?;
        }
        Some(cleanup)
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // This closes the input of the process before it waits.
        let _ = self.0.wait();
    }
}
