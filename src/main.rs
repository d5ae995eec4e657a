//! The entry point of the `rastty` program. All the work is done in the library's `cli` module.

fn main() -> std::process::ExitCode {
    rastty::cli::main()
}
