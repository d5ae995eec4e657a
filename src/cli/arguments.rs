//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, ValueParser};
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

/// What the command line asks for.
pub(super) struct Invocation {
    pub command: Command,
    pub sources: Vec<Source>,
    pub options: Options,
    /// The files to check.
    pub shaders: Vec<PathBuf>,
    pub json: bool,
    pub lesson: Option<String>,
    pub lists: bool,
}

/// Reads the process's arguments. Prints help, or what is wrong, and exits if that is called for.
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
        "completions" => matches.get_one("shell").copied().map_or(Command::View, Command::Completions),
        "man" => Command::Man,
        _ => Command::View,
    };
    let models = matches.try_get_many::<PathBuf>("model").ok().flatten();
    let mut sources: Vec<Source> = models.into_iter().flatten().map(|path| Source::new(path)).collect();
    if sources.is_empty() && options(None, matches).shaders.are_given() && command != Command::Lesson {
        sources.push(
            options(None, matches)
                .shaders
                .example
                .map_or(Source::QUAD, |example| Source::Builtin(example.scene())),
        );
    }
    Invocation {
        command,
        shaders: matches.try_get_many("files").ok().flatten().into_iter().flatten().cloned().collect(),
        options: options(sources.first(), matches),
        sources,
        lesson: matches.try_get_one("name").ok().flatten().cloned(),
        lists: matches!(matches.try_get_one("list"), Ok(Some(true))),
        json: matches!(matches.try_get_one("json"), Ok(Some(true))),
    }
}

fn options(first: Option<&Source>, matches: &ArgMatches) -> Options {
    let mut options = Options::default();
    // A test checks the flags of every built-in scene.
    let _ = options.apply(first.map_or("", Source::flags));
    for setting in SETTINGS {
        let texts: Vec<&str> = match setting.kind {
            Kind::Path(field) => {
                *field(&mut options) = matches.try_get_one(setting.flag).ok().flatten().cloned();
                continue;
            }
            Kind::Switch => matches!(matches.try_get_one(setting.flag), Ok(Some(true)))
                .then_some("")
                .into_iter()
                .collect(),
            _ => matches
                .try_get_many::<String>(setting.flag)
                .ok()
                .flatten()
                .into_iter()
                .flatten()
                .map(String::as_str)
                .collect(),
        };
        // clap has already run the same parser on the same text.
        texts.into_iter().for_each(|text| drop((setting.parse)(&mut options, text)));
    }
    options
}

pub(super) const EXAMPLES: &str = "Examples:
  rastty                                         a built-in scene, spinning
  rastty part.stl --grid                         look at a model
  rastty render part.stl -o part.png             a picture
  rastty render part.stl -o turn.gif             a turntable
  rastty lesson clipping                         teach a stage
  rastty --frag toy.frag                         run a shader, and reload it on every save
  rastty check a.vert a.frag --profile webgl1    will it run on a phone?
  rastty completions bash                        also elvish, fish, powershell and zsh
  rastty man > rastty.1                          the man page";

pub(super) fn definition() -> clap::Command {
    let names: Vec<&str> = Source::builtin_names().collect();
    let model = Arg::new("model")
        .value_name("MODEL")
        .value_parser(value_parser!(PathBuf))
        .help("A model file, a folder, - or a built-in scene")
        .long_help(format!(
            "An OBJ, STL, PLY or glTF file, a folder, - for standard input, or a built-in scene: {}",
            names.join(", ")
        ));
    let json = Arg::new("json").long("json").action(ArgAction::SetTrue).help("Print JSON");
    let flags = || SETTINGS.iter().map(flag);
    let command = |name: &'static str, about: &'static str| {
        clap::Command::new(name).about(about).args_override_self(true)
    };

    command("rastty", "A 3D rasterizer for the terminal. In the viewer, ? lists the keys and q quits")
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(110)
        .after_help("--help lists every flag, with examples.")
        .after_long_help(EXAMPLES)
        .override_usage("rastty [OPTIONS] [MODEL]... | <COMMAND>")
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true)
        .arg(model.clone().action(ArgAction::Append))
        .args(flags())
        .subcommands([
            command("render", "Draw to a file or to standard output")
                .arg(model.clone().action(ArgAction::Append))
                .args(flags()),
            command("info", "Say what a file holds").arg(model.clone().required(true)).arg(json.clone()),
            command("bench", "Time frames while the eye circles the model")
                .arg(model)
                .arg(json.clone())
                .args(flags()),
            command("lesson", "Teach the pipeline: a menu of lessons, or one by name")
                .arg(Arg::new("name").value_name("NAME").help("The lesson to start with"))
                .arg(
                    Arg::new("list")
                        .long("list")
                        .action(ArgAction::SetTrue)
                        .help("Print the lessons, one a line"),
                )
                .args(flags()),
            command("check", "Say what in a shader would break on the least of devices")
                .arg(
                    Arg::new("files")
                        .value_name("SHADER")
                        .required(true)
                        .action(ArgAction::Append)
                        .value_parser(value_parser!(PathBuf))
                        .help("A .vert or .frag file. Two of one name are checked as a pair"),
                )
                .arg(json)
                .args(
                    flags().filter(|flag| ["profile", "dialect", "common"].contains(&flag.get_id().as_str())),
                ),
            command("doctor", "Say what this terminal can do, and show a test card"),
            command("completions", "Print the completions for a shell")
                .hide(true)
                .arg(Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell))),
            command("man", "Print the man page").hide(true),
        ])
}

fn flag(setting: &'static Setting) -> Arg {
    let arg = Arg::new(setting.flag)
        .long(setting.flag)
        .short(setting.short)
        .help_heading(setting.group.name())
        .hide_short_help(true);
    let default = (setting.show)(&Options::default()).filter(|value| value != "off");
    let arg = arg.help(
        setting.help.to_owned() + &default.map(|value| format!(" [default: {value}]")).unwrap_or_default(),
    );
    let checked = move |text: &str| (setting.parse)(&mut Options::default(), text).map(|()| text.to_owned());
    match setting.kind {
        Kind::Switch => arg.action(ArgAction::SetTrue),
        Kind::Choice(names) => arg.value_name("NAME").value_parser(PossibleValuesParser::new(names())),
        Kind::Value(form) => {
            arg.value_name(form).allow_hyphen_values(true).value_parser(ValueParser::new(checked))
        }
        Kind::List(form) => {
            arg.value_name(form).action(ArgAction::Append).value_parser(ValueParser::new(checked))
        }
        Kind::Path(_) => arg
            .value_name("FILE")
            .allow_hyphen_values(true)
            .value_hint(ValueHint::FilePath)
            .value_parser(value_parser!(PathBuf)),
    }
}
