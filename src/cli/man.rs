//! `rastty man` prints one man page that covers the program and all its commands.

use std::io::{self, Write};

use clap_mangen::Man;

use super::arguments::{EXAMPLES, definition};
use crate::options::SETTINGS;

const EXIT_STATUS: &str = "The status is 0 on success, 1 if an input is bad (for example, a model cannot \
                           be read), and 2 if the command line is wrong.";

/// Returns the page as roff source.
pub(super) fn page() -> io::Result<Vec<u8>> {
    // The generator leaves out the text of any flag that is hidden from `-h`.
    let program = definition().mut_args(|argument| argument.hide_short_help(false));
    let man = Man::new(program.clone());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n.B rastty\n[COMMAND] [OPTIONS] [MODEL]...")?;
    man.render_description_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    for command in program.get_subcommands() {
        let about = command.get_long_about().unwrap_or_default().to_string().replace("\n\n", " ");
        writeln!(page, ".TP\n\\fB{}\\fR{}\n{}", command.get_name(), roff(&synopsis(command)), roff(&about))?;
    }
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH EXIT STATUS\n{EXIT_STATUS}\n.SH EXAMPLES")?;
    for (line, meaning) in EXAMPLES {
        writeln!(page, ".TP\n\\fB{}\\fR\n{meaning}.", roff(line))?;
    }
    Ok(page)
}

/// Lists a command's arguments and its own flags. The shared settings are described under OPTIONS.
fn synopsis(command: &clap::Command) -> String {
    let mut text = String::new();
    for argument in command.get_positionals() {
        for name in argument.get_value_names().unwrap_or_default() {
            text += &format!(" {name}");
        }
    }
    for flag in command.get_arguments().filter_map(clap::Arg::get_long) {
        if SETTINGS.iter().all(|setting| setting.flag != flag) {
            text += &format!(" [--{flag}]");
        }
    }
    text
}

/// Escapes minus signs, which roff would otherwise typeset as hyphens.
fn roff(text: &str) -> String {
    text.replace('-', "\\-")
}
