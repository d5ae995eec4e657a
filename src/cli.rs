//! The command line.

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

use crate::app::effect::Effect;
use crate::app::{self, Ending, LoadedModel, Source, StartMode, Viewer};
use crate::import::io_cause;
use crate::options::Options;
use crate::terminal::Environment;
use arguments::{Command, Invocation};

/// A command line that asks for something impossible. The exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// Runs the `rastty` program on the process's arguments.
pub fn main() -> ExitCode {
    match run(arguments::parse()) {
        Ok(status) => status,
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let cause = |cause: &(dyn std::error::Error + 'static)| {
                cause.downcast_ref().map_or_else(|| cause.to_string(), io_cause)
            };
            report("error", &error.chain().map(cause).collect::<Vec<_>>().join(": "));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

fn run(mut invocation: Invocation) -> Result<ExitCode> {
    let expand = |source: &Source| source.expanded().with_context(|| source.argument());
    invocation.sources = invocation.sources.iter().map(expand).collect::<Result<Vec<_>>>()?.concat();
    if invocation.sources.contains(&Source::Stdin)
        && (io::stdin().is_terminal() || invocation.sources.len() > 1)
    {
        bail!(Usage("- reads one model from a pipe, and goes without other models".to_owned()));
    }
    for name in invocation.sources.iter().map(Source::name) {
        if app::effect::directives::names_shader(&name) || name.ends_with(".vert") {
            bail!(Usage(format!("{name} is a shader and not a model; put --frag or --vert before it")));
        }
    }
    let (options, environment) = (&invocation.options, Environment::of_process());
    options.check().map_err(|cause| Usage(cause.to_owned()))?;
    // With this thread as one of the pool's, a frame needs no hand-over.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0) as usize);
    pool.use_current_thread().build_global().context("cannot start threads")?;
    let is_interactive = io::stdout().is_terminal() && !environment.is_dumb();
    let writes_files = options.output.is_some() || options.depth_output.is_some();
    match invocation.command {
        Command::View if is_interactive && !writes_files => {
            if invocation.sources.is_empty() {
                invocation.options.spin.get_or_insert(Viewer::SPIN);
                invocation.sources.push(Source::WELCOME);
            }
            invocation.options.play |=
                invocation.options.shaders.are_given() && invocation.options.step.is_none();
            return view(StartMode::Models(invocation.sources), invocation.options, environment);
        }
        Command::View | Command::Render => render::run(&invocation, environment),
        Command::Lesson if invocation.lists => lesson::list(),
        Command::Lesson => {
            let lesson = invocation.lesson.as_deref().map(lesson::find).transpose()?;
            if !is_interactive {
                bail!(Usage("lessons need a terminal; --list works without one".to_owned()));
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

fn view(agenda: StartMode, options: Options, environment: Environment) -> Result<ExitCode> {
    let parting = app::run(agenda, options, environment)?;
    parting.warnings.iter().for_each(|warning| report("warning", warning));
    // After a hang-up there is nowhere to print, and that is no error.
    let _ = print(parting.commands.iter().map(|command| format!("{command}\n")).collect::<String>());
    Ok(match parting.ending {
        Ending::Quit => ExitCode::SUCCESS,
        // As a shell reports a program that the signal killed, and as Rust reports a panic.
        Ending::Signal(signal) => ExitCode::from(128 + signal as u8),
        Ending::Panic => ExitCode::from(101),
    })
}

/// Loads a model and reports its warnings.
fn load(source: &Source, invocation: &Invocation) -> Result<LoadedModel> {
    let subject = LoadedModel::load(source, &invocation.options, &Default::default())?;
    subject.model.warnings.iter().for_each(|warning| report("warning", warning));
    Ok(subject)
}

/// Compiles the shaders and reports their warnings.
fn compile(options: &Options) -> Result<Effect> {
    let mut effect = Effect::default();
    effect.follow(options);
    effect.warnings.iter().for_each(|warning| report("warning", warning));
    effect.error.take().map_or(Ok(effect), Err)
}

fn report(kind: &str, message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "rastty: {kind}: {message}");
}

/// Writes to standard output. `print!` would panic on a closed pipe.
fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).context("cannot write to standard output")
}
