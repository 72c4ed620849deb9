//! Reading and writing JSON.

use lace_language::arithmetic::negate;
use lace_language::json::{JsonError, parse};

#[test]
fn numbers_keep_their_digits_and_their_places() {
    let text = r#"{"1.50":[1.10,"2.20 \" 3",-0,1e400,{"a":7,"b":18446744073709551616}],"c":1E3}"#;
    assert_eq!(parse(text).unwrap().to_string(), text);
    let repeated = parse(r#"{"a": 1.10, "b": 2.20, "a": 3.30}"#).unwrap();
    assert_eq!(repeated.to_string(), r#"{"a":3.30,"b":2.20}"#);
}

#[test]
fn an_exact_number_is_not_an_object() {
    for text in ["1.10", "1e400", "-0", "2000000000000307000001"] {
        assert_eq!(parse(text).unwrap().into_object(), None, "{text}");
    }
}

#[test]
fn negation_loses_no_digit() {
    for (given, negated) in [
        ("0", "0"),
        ("0.0", "0.0"),
        ("19.90", "-19.90"),
        ("-9223372036854775808", "9223372036854775808"),
        ("18446744073709551615", "-18446744073709551615"),
    ] {
        assert_eq!(negate(&parse(given).unwrap()).to_string(), negated);
    }
}

#[test]
fn half_a_surrogate_pair_becomes_the_replacement_character() {
    for (text, wanted) in [
        (r#""cut \ud83d""#, "cut \u{fffd}"),
        (r#""\uDE00 tail""#, "\u{fffd} tail"),
        (r#""\ud83d\ud83d\ude00""#, "\u{fffd}😀"),
        (r#""\ude00\ud83d""#, "\u{fffd}\u{fffd}"),
        (r#""\ud83d\n\ud83d\u0041""#, "\u{fffd}\n\u{fffd}A"),
        (r#""\\ud83d é""#, "\\ud83d é"),
    ] {
        assert_eq!(parse(text).unwrap().as_str(), Some(wanted), "{text}");
    }
    assert_eq!(
        parse(r#"{"\ud83d": 1}"#).unwrap()["\u{fffd}"].as_u64(),
        Some(1)
    );
}

#[test]
fn an_error_names_its_place_in_the_original_text() {
    let Err(JsonError::Invalid(error)) = parse(r#"[1e400, "\ud83d", oops]"#) else {
        panic!("it parsed")
    };
    assert_eq!((error.line(), error.column()), (1, 19));
    for text in ["01e400", "1e400.0", "[1-]", r#""\ud83""#, "\"\\é\"", "\\"] {
        assert!(parse(text).is_err(), "{text}");
    }
}
