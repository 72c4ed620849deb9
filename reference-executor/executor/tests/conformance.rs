//! The bundled Lace cases, through the API that any other executor would use.

fn main() -> std::process::ExitCode {
    lace_conformance::Harness::program(env!("CARGO_BIN_EXE_lace-executor"))
        .env("LACE_SPEC_VERSION", "0.9.7")
        .strict()
        .run()
}
