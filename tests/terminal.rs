//! Runs the viewer in a real pseudo-terminal, presses keys, and checks what an emulator then shows.
#![cfg(unix)]

#[path = "support/pty.rs"]
mod pty;

use std::process::Command;
use std::time::Duration;

use pty::{RASTTY, Terminal};

/// Starts the viewer, and waits until it has drawn its status line.
fn viewer(arguments: &[&str]) -> Terminal {
    let mut terminal = Terminal::run(&[&[RASTTY], arguments].concat());
    terminal.wait_for("? help");
    assert!(!terminal.is_restored());
    terminal
}

/// The upper and the lower colour of each cell above the status line.
fn halves(screen: &vt100::Screen) -> Vec<[vt100::Color; 2]> {
    let cells = (0..23).flat_map(|row| (0..80).map(move |column| screen.cell(row, column).unwrap()));
    let halves = cells.map(|cell| match cell.contents() {
        "▀" => [cell.fgcolor(), cell.bgcolor()],
        "▄" => [cell.bgcolor(), cell.fgcolor()],
        "█" => [cell.fgcolor(); 2],
        _ => [cell.bgcolor(); 2],
    });
    halves.collect()
}

#[test]
fn after_keys_it_settles_on_the_exact_picture_and_falls_silent() {
    let rendered = Command::new(RASTTY)
        .args(["render", "rocket", "--size", "80x23", "--shade", "flat"])
        .env_clear()
        .output();
    let mut expected = pty::emulator();
    expected.process(String::from_utf8(rendered.unwrap().stdout).unwrap().replace('\n', "\r\n").as_bytes());

    let mut terminal = viewer(&["rocket"]);
    terminal.press("\x1b[C+mm");
    terminal.wait_for("Shading: flat");
    terminal.press("r");
    terminal.wait_until(|terminal| halves(terminal.emulator.screen()) == halves(expected.screen()));
    terminal.wait_until(|terminal| !terminal.pump(Duration::from_millis(1500)));
    terminal.press("q");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
}

#[test]
fn ctrl_c_and_signals_restore_the_terminal() {
    let mut terminal = viewer(&[]);
    terminal.press("\x03");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
    for (signal, status) in [("INT", 130), ("TERM", 143), ("HUP", 129), ("QUIT", 131)] {
        let mut terminal = viewer(&[]);
        terminal.signal(signal);
        assert_eq!((terminal.finish(), terminal.is_restored()), (status, true), "{signal}");
    }
}

#[test]
fn an_error_is_readable_on_a_restored_terminal() {
    let mut terminal = Terminal::run(&[RASTTY, "missing.obj"]);
    assert_eq!((terminal.finish(), terminal.is_restored()), (1, true));
    assert!(terminal.text().contains("missing.obj: No such file"), "{}", terminal.text());
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_is_readable_on_a_restored_terminal() {
    let mut terminal = Terminal::run(&["RASTTY_PANIC_AT_FRAME=3", RASTTY]);
    assert_eq!((terminal.finish(), terminal.is_restored()), (101, true));
    assert!(terminal.text().contains("this is a bug"), "{}", terminal.text());
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_and_fg_takes_it_back() {
    let script = format!("set -m; '{RASTTY}'; echo stopped; read line; fg >/dev/null; echo ended $?");
    let mut terminal = Terminal::run(&["bash", "-c", &script]);
    terminal.wait_for("? help");
    terminal.press("\x1a");
    terminal.wait_for("stopped");
    assert!(terminal.is_restored());
    terminal.press("\n");
    terminal.wait_for("? help");
    terminal.press("q");
    terminal.wait_for("ended 0");
    assert!(terminal.is_restored());
}

#[test]
fn kill_ends_a_stopped_job() {
    let wait = "while kill -0 $pid 2>/dev/null; do sleep 0.1; done";
    let script = format!("set -m; '{RASTTY}' cube; pid=$(jobs -p); kill %1; {wait}; echo gone");
    let mut terminal = Terminal::run(&["bash", "-c", &script]);
    terminal.wait_for("? help");
    terminal.press("\x1a");
    terminal.wait_for("gone");
    assert!(terminal.is_restored());
}

#[test]
fn without_an_alternate_screen_the_picture_is_gone_after_quitting() {
    let mut terminal = viewer(&["cube"]);
    terminal.press("q");
    terminal.finish();
    let mut plain = pty::emulator();
    plain.process(String::from_utf8_lossy(&terminal.bytes).replace("?1049", "?9999").as_bytes());
    assert_eq!((plain.screen().contents().trim(), plain.screen().cursor_position()), ("", (0, 0)));
}

#[test]
fn pasted_text_and_split_replies_are_not_keys() {
    let mut terminal = viewer(&["cube"]);
    assert!(terminal.emulator.screen().bracketed_paste());
    terminal.press("\x1b[200~q\x1b[201~");
    terminal.wait_for("Pasted text is ignored");
    // The terminal stops answering, and then sends one reply in two parts. As a key, `?` would open the help.
    terminal.reply = b"";
    terminal.press("m");
    terminal.wait_for("Shading");
    terminal.press("\x1b[");
    std::thread::sleep(Duration::from_millis(700));
    terminal.press("?62;22c");
    terminal.reply = b"\x1b[?62;22c";
    terminal.wait_until(|terminal| !terminal.pump(Duration::from_millis(1500)));
    assert!(terminal.text().contains("Shading") && !terminal.text().contains("Orbit"), "{}", terminal.text());
}

#[test]
fn render_keeps_the_line_and_what_was_typed_ahead() {
    let render = format!("'{RASTTY}' render cube --size 8x2");
    let script = format!("read first; printf label; {render}; read second; echo \"got <$second>\"");
    let mut terminal = Terminal::run(&["COLORTERM=", "sh", "-c", &script]);
    terminal.press("one\ntwo\n");
    terminal.wait_for("got <two>");
    assert!(terminal.text().contains("label"));
}

#[test]
fn render_finds_truecolor_in_putty_and_says_when_it_falls_back() {
    let mut terminal =
        Terminal::run(&["COLORTERM=", "TERM=xterm", RASTTY, "render", "--size=8x2", "--glyphs=sixel"]);
    terminal.model = b"\x1b[>0;136;0c";
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
    let output = String::from_utf8_lossy(&terminal.bytes);
    assert!(
        output.contains("No sixel pixels") && output.contains("48;2;") && !output.contains("\x1bP"),
        "{output:?}"
    );
}

#[test]
fn in_gnu_screen_over_ssh_it_says_that_it_is_cautious() {
    let mut terminal = Terminal::run(&["TERM=screen", "STY=1", "SSH_TTY=1", RASTTY, "cube"]);
    terminal.wait_for("Sending at 0.5 Mbit/s: GNU screen hides the link");
}

#[test]
fn ctrl_z_without_a_shell_does_not_hang() {
    let mut terminal = viewer(&["cube"]);
    terminal.press("\x1a");
    terminal.wait_until(|terminal| {
        terminal.bytes.windows(8).filter(|bytes| bytes == b"\x1b[?1049h").count() == 2
    });
    terminal.press("q");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
}

#[test]
fn no_reply_is_left_for_the_shell() {
    let script = format!("'{RASTTY}' --frames 20; echo over; read line; echo \"got <$line>\"");
    let mut terminal = Terminal::run(&["sh", "-c", &script]);
    terminal.wait_for("over");
    terminal.press("\n");
    terminal.wait_for("got <");
    terminal.finish();
    assert!(terminal.text().contains("got <>"), "{}", terminal.text());
}

#[test]
fn it_ends_when_the_connection_drops_even_if_hangups_are_ignored() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};
    use std::io::Read;
    for model in ["cube", "--spin=30"] {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", &format!("trap '' HUP; TERM=xterm '{RASTTY}' {model}; exit $?")]);
        let mut child = pair.slave.spawn_command(command).unwrap();
        pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 1000]).unwrap();
        drop(pair);
        let status = (0..6000).find_map(|_| {
            std::thread::sleep(Duration::from_millis(10));
            child.try_wait().unwrap()
        });
        assert_eq!(status.map(|status| status.exit_code()), Some(129));
    }
}

#[test]
fn a_terminal_that_answers_nothing_still_works() {
    let mut terminal = Terminal::run(&[RASTTY]);
    terminal.reply = b"";
    terminal.wait_for("? help");
    terminal.press("i");
    terminal.wait_for("no reply");
    terminal.press("q");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
}

#[test]
fn truecolor_is_found_without_colorterm() {
    let uses_rgb =
        |terminal: &mut Terminal| matches!(halves(terminal.emulator.screen())[0][0], vt100::Color::Rgb(..));
    let mut terminal = Terminal::run(&["COLORTERM=", RASTTY]);
    terminal.wait_for("colors 256");
    assert!(!uses_rgb(&mut terminal));
    terminal.reply = b"\x1bP1$r0;48:2::1:2:3m\x1b\\\x1b[?62c";
    terminal.wait_until(uses_rgb);
}

#[test]
fn it_survives_a_storm_of_resizes() {
    let mut terminal = viewer(&["--stats"]);
    let sizes = (0..200).map(|step| (1 + step * 37 % 130, 1 + step * 11 % 50));
    for (columns, rows) in sizes.chain([(1, 1), (1000, 300), (1, 300), (1000, 1)]) {
        terminal.resize(columns, rows);
        terminal.pump(Duration::from_millis(2));
    }
    terminal.resize(100, 30);
    terminal
        .wait_until(|terminal| terminal.emulator.screen().rows(0, 100).nth(29).unwrap().ends_with("? help "));
    terminal.press("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn a_model_can_come_from_a_pipe_while_keys_come_from_the_terminal() {
    let script = format!("printf 'v 0 0 0\\nv 1 0 0\\nv 0 1 0\\nf 1 2 3' | '{RASTTY}' -");
    let mut terminal = Terminal::run(&["sh", "-c", &script]);
    terminal.wait_for("stdin  1 triangle");
    terminal.press("q");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
}

#[test]
fn a_dumb_terminal_gets_one_plain_picture() {
    let mut terminal = Terminal::run(&["TERM=dumb", RASTTY]);
    assert_eq!(terminal.finish(), 0);
    assert!(terminal.bytes.is_ascii() && !terminal.bytes.contains(&0x1b) && terminal.bytes.contains(&b'#'));
}

#[test]
fn the_doctor_gives_its_reasons() {
    let mut terminal = Terminal::run(&[RASTTY, "doctor"]);
    terminal.resize(80, 50);
    terminal.reply = b"\x1bP>|test 1\x1b\\\x1b[6;18;9t\x1b[?62;4c";
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
    for finding in
        ["test 1 (TERM=xterm-256color)", "true    COLORTERM=truecolor", "9x18", "sixel pixels  yes", "octant"]
    {
        assert!(terminal.text().contains(finding), "{finding}:\n{}", terminal.text());
    }
}

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

#[test]
fn a_changed_file_is_reloaded_and_a_broken_one_keeps_the_picture() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    std::fs::write(&path, TRIANGLE).unwrap();
    let mut terminal = viewer(&[path.to_str().unwrap(), "--colors", "none"]);
    terminal.wait_for("1 triangle");
    terminal.press("1");
    terminal.wait_until(|terminal| !terminal.pump(Duration::from_millis(1500)));
    let top = |terminal: &Terminal| terminal.emulator.screen().contents_between(0, 0, 15, 0);
    let picture = top(&terminal);

    std::fs::write(&path, "v 0 0 0\nf 1 2 3").unwrap();
    terminal.wait_for("last good picture");
    assert!(terminal.text().contains("a.obj:2: there is no vertex 2") && top(&terminal) == picture);
    std::fs::write(&path, TRIANGLE.to_owned() + "f 1 2 3").unwrap();
    terminal.wait_for("Reloaded a.obj");
    terminal.press("I");
    terminal.wait_for("triangles 2");
    terminal.press("I");
    terminal.wait_until(|terminal| top(terminal) == picture);
}

#[test]
fn a_folder_is_shown_file_by_file_past_a_broken_one() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("b2.obj", TRIANGLE),
        ("b10.obj", "nonsense"),
        ("c.OBJ", &format!("mtllib no.mtl\n{TRIANGLE}")),
        ("notes.txt", ""),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut terminal = viewer(&[folder.path().to_str().unwrap()]);
    for (keys, text) in [
        ("", "1/3 b2.obj"),
        ("n", "nothing to draw"),
        ("n", "material library `no.mtl`"),
        ("n", "1/3 b2.obj"),
        ("N", "3/3 c.OBJ"),
    ] {
        terminal.press(keys);
        terminal.wait_for(text);
    }
}

#[test]
fn a_long_load_shows_progress_and_can_be_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("slow.obj");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut terminal = viewer(&[pipe.to_str().unwrap()]);
    terminal.wait_for("Esc cancels");
    terminal.press("\x1b");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
}

#[test]
fn taa_converges_and_then_the_viewer_is_idle() {
    let mut terminal = viewer(&["cube", "--aa", "taa"]);
    terminal.wait_until(|terminal| !terminal.pump(Duration::from_millis(1500)));
    assert!(terminal.bytes.windows(8).filter(|bytes| bytes == b"\x1b[?2026l").count() > 8);
}

#[test]
fn a_lesson_follows_the_clicker_and_says_how_to_come_back() {
    let mut terminal = Terminal::run(&[RASTTY, "lesson", "depth"]);
    terminal.wait_for("step 1 of");
    terminal.press("\x1b[6~y");
    terminal.wait_for("printed on exit");
    terminal.press("q");
    assert_eq!((terminal.finish(), terminal.is_restored()), (0, true));
    let text = terminal.text();
    assert!(
        text.contains("rastty crossing --painter") && text.contains("rastty lesson depth --page 2"),
        "{text}"
    );
}

#[test]
fn a_screenshot_takes_a_name_that_is_free() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("rastty-1.png"), "mine").unwrap();
    let mut terminal =
        Terminal::run(&["sh", "-c", r#"cd "$1" && exec "$0" cube"#, RASTTY, folder.path().to_str().unwrap()]);
    terminal.wait_for("? help");
    terminal.press("R");
    terminal.wait_for("rastty-2.png");
    assert_eq!(std::fs::read(path("rastty-1.png")).unwrap(), b"mine");
    assert!(std::fs::read(path("rastty-2.png")).unwrap().starts_with(b"\x89PNG"));
}
