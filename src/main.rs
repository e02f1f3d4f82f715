//! The `alqhd` command.

fn main() -> std::process::ExitCode {
    alqhd::run(std::env::args_os())
}
