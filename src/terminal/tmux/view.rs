//! Asks tmux who is looking at our pane, and works out whether a query may be sent through it.

use super::commands::{self, OWNER, STATUS};
use crate::printable::printable;

/// One line for each client. The name comes last, because it may contain anything.
const CLIENT_FORMAT: &str = "#{window_id}|#{pane_id}|#{client_pid}|#{client_key_table}|\
    #{||:#{client_control_mode},#{client_readonly}}|#{?SSH_CONNECTION,1,0}|#{client_termfeatures}|\
    #{client_termname}|#{client_termtype}";

/// The terminal in which tmux shows the pane. If there are several, this is what all of them can do.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Client {
    /// The name that it reported to tmux, or else its `TERM`.
    pub name: String,
    /// Whether tmux sends it 24-bit colours, or `None` if tmux does not say.
    pub has_rgb: Option<bool>,
    pub has_sixel: bool,
    /// Whether it attached over SSH. The pane's own variables only tell how the session was started.
    pub is_remote: bool,
    /// Whether it is itself a multiplexer.
    pub is_nested: bool,
}

/// The state of our pane.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct View {
    pub client: Option<Client>,
    /// Why no query may be sent through tmux, in words for the user.
    pub obstacle: Option<&'static str>,
    /// Whether the replies of the outer terminal are delivered to this pane.
    pub has_replies: bool,
    pub may_query: bool,
    /// The process of each client that shows the pane's window.
    pub client_ids: Vec<u32>,
    /// The process of each client of the server.
    pub(super) attached_ids: Vec<u32>,
    pub(super) window: String,
    pub(super) blocks_passthrough: bool,
    /// Whether the replies are among the `user-keys`.
    pub(super) knows_replies: bool,
}

impl View {
    pub(super) fn ask(pane: &str) -> Option<Self> {
        let pane_format = format!(
            "#{{pane_tty}}|#{{window_id}}|#{{pane_in_mode}}|#{{allow-passthrough}}|#{{?user-keys[{}],1,0}}|#{{{OWNER}}}",
            STATUS.index()
        );
        let report = commands::run(&[
            "display-message",
            "-p",
            "-t",
            pane,
            &pane_format,
            ";",
            "list-clients",
            "-F",
            CLIENT_FORMAT,
        ])?;
        // A terminal that was started from a pane inherits its variables, but is not in tmux.
        let (device, report) = report.split_once('|')?;
        if !crate::terminal::system::is_output(device) {
            return None;
        }
        Self::parse(pane, report)
    }

    /// Reads the line about the pane, without its device, and the lines about the clients.
    pub(in crate::terminal) fn parse(pane: &str, report: &str) -> Option<Self> {
        let mut lines = report.lines();
        let fields: Vec<&str> = lines.next()?.split('|').collect();
        let [window, in_mode, passthrough, knows_replies, owner] = fields[..] else { return None };
        let mut view = Self {
            window: window.to_owned(),
            // Before version 3.3 there is no such option, and everything is passed through.
            blocks_passthrough: matches!(passthrough, "0" | "off"),
            knows_replies: knows_replies == "1",
            ..Self::default()
        };
        for line in lines {
            let fields: Vec<&str> = line.splitn(9, '|').collect();
            let [its_window, active_pane, id, key_table, is_passive, is_remote, features, term, name] =
                fields[..]
            else {
                continue;
            };
            let Ok(id) = id.parse() else { continue };
            view.attached_ids.push(id);
            if its_window != window {
                continue;
            }
            view.client_ids.push(id);
            view.add_client(Client {
                name: printable(if name.is_empty() { term } else { name }),
                has_rgb: (!features.is_empty()).then(|| features.contains("RGB")),
                has_sixel: features.contains("sixel"),
                is_remote: is_remote == "1",
                is_nested: [term, name]
                    .iter()
                    .any(|text| ["tmux", "screen", "Zellij"].iter().any(|start| text.starts_with(start))),
            });
            if is_passive == "1" {
                view.obstacle = Some("this kind of tmux client hides the link");
            } else if active_pane != pane {
                view.obstacle = Some("this tmux pane is not the active one");
            } else if in_mode != "0" || !matches!(key_table, "root" | "prefix") {
                view.obstacle = Some("tmux is using the keyboard");
            }
        }
        let owner = owner.split_once(' ');
        match view.client_ids[..] {
            [] => view.obstacle = Some("no tmux client shows this pane"),
            [_] => {}
            _ => view.obstacle = Some("several tmux clients show this pane"),
        }
        match owner {
            Some((owner, _)) if owner != pane => {
                view.obstacle.get_or_insert("another viewer is measuring through tmux");
            }
            // A claim for a client that has been replaced has to be made again.
            Some((_, client)) => {
                view.has_replies =
                    view.obstacle.is_some() || client.parse().ok() == view.client_ids.first().copied();
            }
            None => {}
        }
        Some(view)
    }

    fn add_client(&mut self, new: Client) {
        let Some(client) = &mut self.client else {
            self.client = Some(new);
            return;
        };
        if client.name != new.name {
            client.name = "several terminals".to_owned();
        }
        if new.has_rgb == Some(false) {
            client.has_rgb = new.has_rgb;
        }
        client.has_sixel &= new.has_sixel;
        client.is_remote |= new.is_remote;
        client.is_nested |= new.is_nested;
    }

    /// Whether the pane is now shown over a link that may differ from the one in `earlier`. A client that
    /// only leaves the window and comes back keeps its link.
    pub fn has_new_link(&self, earlier: &Self) -> bool {
        let has_other_clients = !earlier.client_ids.is_empty() && self.client_ids != earlier.client_ids;
        let has_new_client = self.attached_ids.iter().any(|id| !earlier.attached_ids.contains(id));
        if self.client_ids.is_empty() {
            has_new_client
        } else {
            has_other_clients || has_new_client && earlier.client_ids.is_empty()
        }
    }
}
