//! Checks that parsing any text gives a tree, or an error that points at one of its lines.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (line, message) in lace_extensions::check_bodies(text)
        .into_iter()
        .filter_map(Result::err)
    {
        assert!(
            (1..=text.split('\n').count()).contains(&line),
            "line {line}: {message}"
        );
    }
});
