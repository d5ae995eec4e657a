//! The `rastty` program.

fn main() -> std::process::ExitCode {
    rastty::cli::main()
}
