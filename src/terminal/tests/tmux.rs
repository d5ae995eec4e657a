//! Tests what is concluded from tmux's report on a pane and its clients.

use crate::terminal::tmux::View;

const PANE: &str = "@1|0|1|1|%5 100";
const CLIENT: &str = "@1|%5|100|root|0|1|256,RGB|xterm|XTerm(379)";

fn view(lines: &[&str]) -> View {
    View::parse("%5", &lines.join("\n")).unwrap()
}

#[test]
fn queries_need_one_client_that_looks_at_the_pane_and_types_into_it() {
    let elsewhere = "@2|%9|200|root|0|0||xterm|";
    let clear = view(&[PANE, CLIENT, elsewhere]);
    assert_eq!((clear.obstacle, clear.has_replies), (None, true));
    for lines in [
        &[PANE][..],
        &[PANE, elsewhere],
        &[PANE, CLIENT, &CLIENT.replace("100", "200")],
        &[PANE, &CLIENT.replace("%5", "%6")],
        &[PANE, &CLIENT.replace("root", "resize")],
        &[PANE, &CLIENT.replace("root|0", "root|1")],
        &[&PANE.replace("@1|0", "@1|1"), CLIENT],
        &[&PANE.replace("%5", "%6"), CLIENT],
    ] {
        assert!(view(lines).obstacle.is_some(), "{lines:?}");
    }
}

#[test]
fn several_clients_get_what_all_of_them_can_show() {
    let client = view(&[PANE, CLIENT, "@1|%5|200|root|0|0|256|screen|tmux 3.3a"]).client.unwrap();
    assert_eq!((client.has_rgb, client.is_remote, client.is_nested), (Some(false), true, true));
}

#[test]
fn a_new_client_is_measured_afresh_but_a_returning_one_is_not() {
    let shown = view(&[PANE, CLIENT]);
    let hidden = view(&[PANE, &CLIENT.replace("@1", "@2")]);
    let reattached = view(&[PANE, &CLIENT.replace("100", "200")]);
    assert!(!hidden.has_new_link(&shown) && !shown.has_new_link(&hidden));
    assert!(reattached.has_new_link(&shown) && reattached.has_new_link(&view(&[PANE])));
    assert!(!reattached.has_replies);
}
