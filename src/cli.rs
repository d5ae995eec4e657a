//! The `rastty` program: parses the command line, runs the command, and reports errors.

mod arguments;
mod bench;
mod check;
mod doctor;
mod info;
mod lesson;
mod man;
mod render;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use crate::app::shaders::UserShaders;
use crate::app::{self, ExitReason, LoadedModel, Source, StartMode, Viewer};
use crate::import::io_cause;
use crate::options::Options;
use crate::terminal::Environment;
use arguments::{Command, Invocation};

/// A mistake on the command line. It gives exit status 2, while other errors give 1.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct UsageError(String);

/// Runs the `rastty` program on the process's arguments.
pub fn main() -> ExitCode {
    match run(arguments::parse()) {
        Ok(status) => status,
        // The reader has had enough, as in `rastty render cube | head`.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            report("error", &describe(&error));
            ExitCode::from(if error.is::<UsageError>() { 2 } else { 1 })
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Joins an error and its causes into one line.
fn describe(error: &anyhow::Error) -> String {
    let mut parts = Vec::new();
    for cause in error.chain() {
        match cause.downcast_ref::<io::Error>() {
            Some(io_error) => parts.push(io_cause(io_error)),
            None => parts.push(cause.to_string()),
        }
    }
    parts.join(": ")
}

fn run(mut invocation: Invocation) -> Result<ExitCode> {
    invocation.sources = expand_folders(&invocation.sources)?;
    check_sources(&invocation.sources)?;
    let options = &invocation.options;
    options.check().map_err(|cause| UsageError(cause.to_owned()))?;
    start_threads(options)?;

    let environment = Environment::of_process();
    let is_interactive = io::stdout().is_terminal() && !environment.is_dumb();
    let writes_files = options.output.is_some() || options.depth_output.is_some();
    match invocation.command {
        Command::View if is_interactive && !writes_files => {
            if invocation.sources.is_empty() {
                invocation.options.spin.get_or_insert(Viewer::DEFAULT_SPIN);
                invocation.sources = Source::tour();
            }
            // A model's animation starts paused, but a shader runs at once unless it is being stepped.
            invocation.options.play |=
                invocation.options.shaders.are_given() && invocation.options.step.is_none();
            return view(StartMode::Models(invocation.sources), invocation.options, environment);
        }
        Command::View | Command::Render => render::run(&invocation, environment),
        Command::Lesson if invocation.list_lessons => lesson::list(),
        Command::Lesson => {
            let lesson = invocation.lesson.as_deref().map(lesson::find).transpose()?;
            if !is_interactive {
                bail!(UsageError(
                    "lessons are interactive, so the output must be a terminal; \
                     `rastty lesson --list` works without one"
                        .to_owned()
                ));
            }
            return view(StartMode::Lecture(lesson), invocation.options, environment);
        }
        Command::Check => return check::run(&invocation),
        Command::Info => info::run(&invocation),
        Command::Bench => bench::run(&invocation),
        Command::Completions(shell) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut arguments::definition(), "rastty", &mut script);
            print(script)
        }
        Command::Man => print(man::page()?),
        Command::Doctor => doctor::run(environment),
    }?;
    Ok(ExitCode::SUCCESS)
}

/// Replaces each folder with the models in it.
fn expand_folders(sources: &[Source]) -> Result<Vec<Source>> {
    let mut models = Vec::new();
    for source in sources {
        models.extend(source.expanded().with_context(|| source.argument())?);
    }
    Ok(models)
}

/// Catches model arguments that cannot work, before anything is loaded.
fn check_sources(sources: &[Source]) -> Result<(), UsageError> {
    if sources.contains(&Source::Stdin) {
        if sources.len() > 1 {
            let message = "`-` reads a model from standard input, and cannot be combined with other models";
            return Err(UsageError(message.to_owned()));
        }
        if io::stdin().is_terminal() {
            let message = "`-` reads a model from standard input, but nothing is piped in; \
                           try `cat model.obj | rastty -`";
            return Err(UsageError(message.to_owned()));
        }
    }
    for name in sources.iter().map(Source::name) {
        if app::shaders::directives::names_shader(&name) || name.ends_with(".vert") {
            return Err(UsageError(format!(
                "{name} is a shader, not a model; put --frag or --vert before it"
            )));
        }
    }
    Ok(())
}

fn start_threads(options: &Options) -> Result<()> {
    // To rayon, 0 means one thread for each core.
    let count = options.threads.unwrap_or(0) as usize;
    crate::Renderer::start_global_pool(count).context("cannot start the rendering threads")
}

/// Runs the interactive viewer, and then prints what it has left for the user.
fn view(mode: StartMode, options: Options, environment: Environment) -> Result<ExitCode> {
    let exit = app::run(mode, options, environment)?;
    report_warnings(&exit.warnings);
    // If the terminal has hung up there is nowhere to print, which is not an error.
    let _ = print(exit.commands.iter().map(|command| format!("{command}\n")).collect::<String>());
    Ok(match exit.ending {
        ExitReason::Quit => ExitCode::SUCCESS,
        // This is the status that a shell reports for a program that the signal killed.
        ExitReason::Signal(signal) => ExitCode::from(128 + signal as u8),
        // This is the status of any Rust program that panics.
        ExitReason::Panic => ExitCode::from(101),
    })
}

/// Loads a model and reports its warnings.
fn load(source: &Source, invocation: &Invocation) -> Result<LoadedModel> {
    let loaded = LoadedModel::load(source, &invocation.options, &Default::default())?;
    report_warnings(&loaded.model.warnings);
    Ok(loaded)
}

/// Compiles the shaders and reports their warnings.
fn compile(options: &Options) -> Result<UserShaders> {
    let mut shaders = UserShaders::default();
    shaders.sync_with(options);
    report_warnings(&shaders.warnings);
    match shaders.error.take() {
        Some(error) => Err(error),
        None => Ok(shaders),
    }
}

fn report_warnings(warnings: &[String]) {
    for warning in warnings {
        report("warning", warning);
    }
}

fn report(kind: &str, message: &str) {
    // If standard error is closed, there is no way left to report anything.
    let _ = writeln!(io::stderr(), "rastty: {kind}: {message}");
}

/// Writes to standard output. Unlike `print!`, this does not panic if the pipe is closed.
fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).context("cannot write to standard output")
}
