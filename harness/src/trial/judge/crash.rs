//! Recognises the stack traces that runtimes print for an uncaught exception. Most runtimes then
//! exit with 1, as an executor does when it rejects a script, so the exit code alone does not
//! identify a crash.

use std::sync::LazyLock;

use regex::Regex;

const TRACES: [&str; 21] = [
    // Python
    r"Traceback \(most recent call last\)",
    // Node, Deno and Bun
    r"^\s+at .*(\.[cm]?[jt]sx?|node:\S+|\[eval\]|\[stdin\]|<anonymous>):\d+:\d+\)?( \{)?$",
    r"^(Node\.js|Bun) v\d+\.",
    r"^error: Uncaught",
    // The JVM, and Kotlin/Native
    r#"^Exception in thread ""#,
    r"^\s+at [\w$./<>]+\(.*\)$",
    r"^Uncaught Kotlin exception",
    // Rust
    r"^thread '.*'.* (panicked at|has overflowed its stack)",
    // Go
    r"^goroutine \d+ .*\[.*\]:$",
    // .NET, Dart and Crystal
    r"^Unhandled [Ee]xception[.:]",
    // Ruby
    r"^\S.*:\d+:in [`'].*\([A-Z][\w:]*\)$|^\s+from .*:\d+:in [`']",
    // PHP
    r"Fatal error: +Uncaught ",
    // Perl
    r" at (\S+\.p[lm]|-e) line \d+[.,]",
    // Lua
    r"^stack traceback:",
    // Erlang and Elixir
    r"^\*\* \([\w.]+\) |^escript: exception ",
    // C++
    r"^terminate called |terminating (with|due to) uncaught exception",
    // Swift
    r"\.swift:\d+: Fatal error",
    // Haskell
    r"^CallStack \(from HasCallStack\)|^HasCallStack backtrace",
    // OCaml
    r"^Fatal error: exception ",
    // Nim and Zig
    r"^Error: unhandled exception: |^thread \d+ panic: ",
    // Julia and R
    r"^Stacktrace:$|^Execution halted$",
];

static TRACE: LazyLock<Result<Regex, regex::Error>> =
    LazyLock::new(|| Regex::new(&format!("(?m){}", TRACES.join("|"))));

pub(super) fn has_stack_trace(stderr: &str) -> bool {
    !stderr.is_empty() && TRACE.as_ref().is_ok_and(|trace| trace.is_match(stderr))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_runtimes_trace_is_known() {
        for trace in [
            "Traceback (most recent call last):\n  File \"x.py\", line 1, in <module>\nKeyError: 'a'",
            "/p/cli.js:1\nthrow 1\n^\n1\n(Use `node --trace-uncaught ...`)\n\nNode.js v20.1.0",
            "TypeError: x is not a function\n    at main (file:///p/cli.js:10:3)",
            "Error: boom\n    at /p/cli.js:10:3 {\n  code: 1\n}",
            "Exception in thread \"main\" java.lang.NullPointerException",
            "java.lang.IllegalStateException: x\n\tat dev.lace.Cli.main(Cli.kt:12)",
            "thread 'main' (77) panicked at src/main.rs:2:5:\nboom",
            "panic: boom\n\ngoroutine 1 [running]:\nmain.main()",
            "Unhandled exception. System.Exception: boom",
            "cli.rb:3:in `main': boom (RuntimeError)",
            "PHP Fatal error:  Uncaught Exception: boom in /p/cli.php:3",
            "Can't call method \"x\" on an undefined value at cli.pl line 3.",
            "lua: cli.lua:1: boom\nstack traceback:\n\t[C]: in ?",
            "** (RuntimeError) boom",
            "terminate called after throwing an instance of 'std::runtime_error'",
        ] {
            assert!(has_stack_trace(trace), "{trace}");
        }
    }

    #[test]
    fn an_error_message_is_not_a_stack_trace() {
        for refusal in [
            "error: can't open file a.laceext",
            "Exception: unknown hook `on tea` at a.laceext line 3.",
            "a.laceext:3:7: unexpected token\n  at line 3, column 7",
            "error: bad rule\n    at a.laceext:3:7",
            "Fatal error: the extension needs laceNotifications",
        ] {
            assert!(!has_stack_trace(refusal), "{refusal}");
        }
    }
}
