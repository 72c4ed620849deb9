//! The bundled Jempl cases, through the API that any other executor would use.

fn main() -> std::process::ExitCode {
    lace_conformance::Harness::program(env!("CARGO_BIN_EXE_jempl-executor"))
        .suite("jempl")
        .strict()
        .run()
}
