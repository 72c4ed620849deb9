//! The `lace-executor` command.

fn main() -> std::process::ExitCode {
    lace_executor::main(std::env::args_os())
}
