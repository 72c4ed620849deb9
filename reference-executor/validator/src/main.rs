//! The `lace-validate` command.

fn main() -> std::process::ExitCode {
    lace_validate::main(std::env::args_os())
}
