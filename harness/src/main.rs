//! The `lace-conformance` command. Only this file links the reference executors, and it runs them
//! as child processes like any other.

use std::process::ExitCode;

fn main() -> ExitCode {
    #[cfg(feature = "reference")]
    {
        let mut arguments = std::env::args_os().skip(1);
        if arguments
            .next()
            .is_some_and(|first| first == lace_conformance::REFERENCE_ARGUMENT)
        {
            let mut arguments = arguments.peekable();
            return match arguments.peek() {
                Some(suite) if suite == "jempl" => jempl_executor::main(arguments),
                _ => lace_executor::main(arguments),
            };
        }
    }
    lace_conformance::main(cfg!(feature = "reference"))
}
