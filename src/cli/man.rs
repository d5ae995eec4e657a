//! `rastty man`: one page for the program and all its commands.

use std::io::{self, Write};

use clap_mangen::Man;

use super::arguments::{EXAMPLES, definition};
use crate::options::SETTINGS;

pub(super) fn page() -> io::Result<Vec<u8>> {
    // The generator leaves out the text of flags that `-h` hides.
    let program = definition().mut_args(|argument| argument.hide_short_help(false));
    let (man, mut page) = (Man::new(program.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(
        page,
        ".SH SYNOPSIS\n.B rastty\n[COMMAND] [OPTIONS] [MODEL]...\n.SH COMMANDS\nWithout one, the viewer starts."
    )?;
    for command in program.get_subcommands() {
        let is_own = |flag: &&str| SETTINGS.iter().all(|setting| setting.flag != *flag);
        let flags: String = command
            .get_arguments()
            .filter_map(|flag| flag.get_long())
            .filter(is_own)
            .map(|flag| format!(" [--{flag}]"))
            .collect();
        let values = command.get_positionals().flat_map(|value| value.get_value_names().unwrap_or_default());
        let values: String = values.map(|name| format!(" {name}")).collect();
        let about = command.get_about().unwrap_or_default();
        writeln!(page, ".TP\n\\fB{}\\fR{}\n{about}", command.get_name(), roff(&(values + &flags)))?;
    }
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH EXIT STATUS\n0 when done, 1 for bad input, 2 for bad usage.\n.SH EXAMPLES")?;
    for (line, meaning) in EXAMPLES.lines().filter_map(|line| line.trim().split_once("  ")) {
        writeln!(page, ".TP\n\\fB{}\\fR\n{}", roff(line), meaning.trim())?;
    }
    Ok(page)
}

/// A plain `-` would be set as a hyphen.
fn roff(text: &str) -> String {
    text.replace('-', "\\-")
}
