//! Defines the commands and their help, and parses the command line. The flags that several commands
//! share come from the table of settings.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};
use clap_complete::Shell;

use crate::app::Source;
use crate::choice::Choice;
use crate::options::{Kind, Options, SETTINGS, Setting};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    View,
    Render,
    Info,
    Bench,
    Check,
    Doctor,
    Lesson,
    Completions(Shell),
    Man,
}

/// The parsed command line.
pub(super) struct Invocation {
    pub command: Command,
    /// The models to show.
    pub sources: Vec<Source>,
    pub options: Options,
    /// The files given to `rastty check`.
    pub shaders: Vec<PathBuf>,
    pub json: bool,
    /// The name given to `rastty lesson`.
    pub lesson: Option<String>,
    pub list_lessons: bool,
}

/// Parses the process's arguments. If they ask for help or contain a mistake, this prints the help or
/// the error and exits.
pub(super) fn parse() -> Invocation {
    let matches = definition().get_matches();
    let (name, matches) = matches.subcommand().unwrap_or(("", &matches));
    let command = match name {
        "render" => Command::Render,
        "info" => Command::Info,
        "bench" => Command::Bench,
        "lesson" => Command::Lesson,
        "check" => Command::Check,
        "doctor" => Command::Doctor,
        "completions" => value(matches, "shell").map_or(Command::View, Command::Completions),
        "man" => Command::Man,
        _ => Command::View,
    };
    let models: Vec<PathBuf> = values(matches, "model");
    let mut sources: Vec<Source> = models.iter().map(|path| Source::new(path)).collect();
    if sources.is_empty() && command != Command::Lesson {
        // A shader needs something to be drawn on.
        let shaders = options("", matches).shaders;
        if let Some(example) = shaders.example {
            sources.push(Source::Builtin(example.scene()));
        } else if shaders.are_given() {
            sources.push(Source::QUAD);
        }
    }
    let is_viewer =
        command == Command::View && std::io::stdout().is_terminal() && !is_given(matches, "output");
    let scene_flags = match sources.first() {
        Some(first) if is_viewer => first.viewer_flags(options("", matches).shaders.are_given()),
        Some(first) => first.flags(),
        None => "",
    };
    Invocation {
        command,
        shaders: values(matches, "files"),
        options: options(scene_flags, matches),
        sources,
        lesson: value(matches, "name"),
        list_lessons: is_given(matches, "list"),
        json: is_given(matches, "json"),
    }
}

/// Applies the command line's flags on top of those that a built-in first model sets for itself.
fn options(scene_flags: &str, matches: &ArgMatches) -> Options {
    let mut options = Options::default();
    // This cannot fail: a test checks the flags of every built-in scene.
    let _ = options.apply(scene_flags);
    for setting in SETTINGS {
        // `parse` cannot fail either: clap has already run it on the same text.
        match setting.kind {
            Kind::Path(field) => *field(&mut options) = value(matches, setting.flag),
            Kind::Switch => {
                if is_given(matches, setting.flag) {
                    let _ = (setting.parse)(&mut options, "");
                }
            }
            Kind::Choice(_) | Kind::Value(_) | Kind::List(_) => {
                for text in values::<String>(matches, setting.flag) {
                    let _ = (setting.parse)(&mut options, &text);
                }
            }
        }
    }
    options
}

/// Returns the values of an argument. There are none if the command does not have that argument.
fn values<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> Vec<T> {
    match matches.try_get_many::<T>(id) {
        Ok(Some(values)) => values.cloned().collect(),
        _ => Vec::new(),
    }
}

fn value<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> Option<T> {
    values(matches, id).pop()
}

fn is_given(matches: &ArgMatches, switch: &str) -> bool {
    value(matches, switch) == Some(true)
}

/// Example command lines and what they do, for `--help` and the man page.
pub(super) const EXAMPLES: &[(&str, &str)] = &[
    ("rastty", "Show a spinning built-in scene"),
    ("rastty part.stl --grid", "View a model on a grid"),
    ("rastty render part.stl -o part.png", "Save a picture of a model"),
    ("rastty render part.stl -o turn.gif", "Record the model making one full turn"),
    ("rastty lesson clipping", "Start the lesson on clipping"),
    ("rastty --frag toy.frag", "Run a shader, and reload it whenever it is saved"),
    ("rastty check a.vert a.frag --profile webgl1", "Check that shaders fit the limits of WebGL 1"),
    ("rastty completions bash", "Print a tab-completion script for a shell"),
    ("rastty man > rastty.1", "Save the man page"),
];

/// Builds the description of the program from which clap makes its parser, help and completions.
pub(super) fn definition() -> clap::Command {
    let mut examples = "Examples:".to_owned();
    for (line, meaning) in EXAMPLES {
        examples += &format!("\n  {line:<45}{meaning}");
    }
    command(
        "rastty",
        "A 3D rasterizer for the terminal",
        "Without a command, rastty shows the models in an interactive viewer, where ? lists the keys and q \
         quits. If standard output is not a terminal, or -o is given, it works like `rastty render` instead.",
    )
    .version(env!("CARGO_PKG_VERSION"))
    .max_term_width(110)
    .after_help("In the viewer, ? lists the keys and q quits. Use --help to see every flag.")
    .after_long_help(examples)
    .override_usage("rastty [OPTIONS] [MODEL]... | <COMMAND>")
    .args_conflicts_with_subcommands(true)
    .disable_help_subcommand(true)
    .arg(model().action(ArgAction::Append))
    .args(flags(|_| true))
    .subcommands(subcommands())
}

fn subcommands() -> [clap::Command; 8] {
    let json = switch("json", "Print the report as JSON");
    let shader_files = Arg::new("files")
        .value_name("SHADER")
        .required(true)
        .action(ArgAction::Append)
        .value_parser(value_parser!(PathBuf))
        .help("A vertex shader (.vert) or a fragment shader (.frag)");
    let shell = Arg::new("shell")
        .value_name("SHELL")
        .required(true)
        .value_parser(value_parser!(Shell))
        .help("The shell that the script is for");
    [
        command(
            "render",
            "Render a picture or a recording, without the viewer",
            "With -o, the result is written to a file, whose extension chooses the format. Without -o, the \
             picture is printed to standard output as coloured text.",
        )
        .arg(model().action(ArgAction::Append))
        .args(flags(|_| true))
        .after_help(MORE_FLAGS)
        .after_long_help(""),
        command(
            "info",
            "Describe a model: its size, triangle count and more",
            "The report counts the triangles, lines, points and textures. It also gives the bounding box, \
             the surface area, the volume if the surface is closed, and the animation clips.",
        )
        .arg(model().required(true))
        .arg(json.clone()),
        command(
            "bench",
            "Measure how long frames take to render",
            "The camera circles the model once, and the report gives the median time of a frame and of each \
             stage of the pipeline. By default, 100 frames of 200x100 pixels are rendered.",
        )
        .arg(model())
        .arg(json.clone())
        .args(flags(|_| true))
        .after_help(MORE_FLAGS)
        .after_long_help(""),
        command(
            "lesson",
            "Start an interactive lesson on the graphics pipeline",
            "Without a name, this opens a menu of the lessons. In a lesson, PageDown and PageUp go to the \
             next and the previous step.",
        )
        .arg(Arg::new("name").value_name("NAME").help("The lesson to start with, such as `clipping`"))
        .arg(switch("list", "Print the name and the title of each lesson"))
        .args(flags(|_| true))
        .after_help(MORE_FLAGS)
        .after_long_help(""),
        command(
            "check",
            "Check shaders against WebGL's minimum limits",
            "This reports what would fail on a device that has only what WebGL guarantees, and exits with \
             status 1 if there are errors. A vertex shader and a fragment shader are checked as a pair if \
             they are the only two files, or if they have the same name, like a.vert and a.frag.",
        )
        .arg(shader_files)
        .arg(json)
        .args(flags(|setting| setting.is_used_by_check))
        .after_help(MORE_FLAGS)
        .after_long_help(""),
        command(
            "doctor",
            "Report what this terminal supports, and show a test card",
            "Each finding comes with the reason for it. The test card shows which values of --colors and \
             --glyphs work with your terminal and font.",
        ),
        command(
            "completions",
            "Print a tab-completion script for a shell",
            "The shell can be bash, elvish, fish, powershell or zsh. For example, \
             `source <(rastty completions bash)` turns on completion in the current bash session.",
        )
        .hide(true)
        .arg(shell),
        command("man", "Print the man page", "To read it, run `rastty man | man -l -`.").hide(true),
    ]
}

/// Ends the short help of a command, which leaves out the settings.
const MORE_FLAGS: &str = "Use --help to see every flag.";

/// Creates a command. `-h` shows its `summary`, and `--help` adds the `details`.
fn command(name: &'static str, summary: &'static str, details: &str) -> clap::Command {
    clap::Command::new(name)
        .about(summary)
        .long_about(format!("{summary}.\n\n{details}"))
        .args_override_self(true)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn model() -> Arg {
    let scenes: Vec<&str> = Source::builtin_names().collect();
    Arg::new("model")
        .value_name("MODEL")
        .value_parser(value_parser!(PathBuf))
        .help("A model file, a folder, a built-in scene, or - for stdin")
        .long_help(format!(
            "An OBJ, STL, PLY, OFF, 3MF or glTF file, a folder of such files, - to read a model from standard input, \
             or the name of a built-in scene. The built-in scenes are {}.",
            scenes.join(", ")
        ))
}

/// Returns the flags of the settings for which `is_wanted` is true, in the order of their headings.
fn flags(is_wanted: fn(&Setting) -> bool) -> impl Iterator<Item = Arg> {
    let mut settings: Vec<&'static Setting> = SETTINGS.iter().filter(|setting| is_wanted(setting)).collect();
    settings.sort_by_key(|setting| setting.group as usize);
    settings.into_iter().map(flag)
}

fn flag(setting: &'static Setting) -> Arg {
    let long_help = match (setting.show)(&Options::default()) {
        Some(default) if default != "off" => format!("{} [default: {default}]", setting.help),
        _ => setting.help.to_owned(),
    };
    let arg = Arg::new(setting.flag)
        .long(setting.flag)
        .short(setting.short)
        .help_heading(setting.group.name())
        .help(setting.summary())
        .long_help(long_help)
        .hide_short_help(true);
    // Trying the value on scratch options lets clap report a bad one along with its flag.
    let validator = ValueParser::new(move |text: &str| {
        (setting.parse)(&mut Options::default(), text).map(|()| text.to_owned())
    });
    match setting.kind {
        Kind::Switch => arg.action(ArgAction::SetTrue),
        Kind::Choice(names) => {
            let values = names().into_iter().map(|name| possible_value(setting, name));
            arg.value_name("NAME").value_parser(PossibleValuesParser::new(values))
        }
        Kind::Value(pattern) => arg.value_name(pattern).allow_hyphen_values(true).value_parser(validator),
        Kind::List(pattern) => arg.value_name(pattern).action(ArgAction::Append).value_parser(validator),
        Kind::Path(_) => arg
            .value_name("FILE")
            .allow_hyphen_values(true)
            .value_hint(ValueHint::FilePath)
            .value_parser(value_parser!(PathBuf)),
    }
}

fn possible_value(setting: &Setting, name: &'static str) -> PossibleValue {
    match setting.value_help.iter().find(|(described, _)| *described == name) {
        Some(&(_, help)) => PossibleValue::new(name).help(help),
        None => PossibleValue::new(name),
    }
}
