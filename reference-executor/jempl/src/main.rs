//! The `jempl-executor` command.

fn main() -> std::process::ExitCode {
    jempl_executor::main(std::env::args_os())
}
