//! Reads the date of an `Expires` attribute, as RFC 6265 §5.1.1 says.

use time::{Date, Month, OffsetDateTime};

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// Takes the first token that can be each part, in any order. A zone is ignored.
pub(super) fn parse(text: &[u8]) -> Option<OffsetDateTime> {
    let (mut clock, mut day, mut month, mut year) = (None, None, None, None);
    for token in text.split(is_delimiter) {
        if let (None, found @ Some(_)) = (clock, time_of_day(token)) {
            clock = found;
        } else if let (None, Some((found, _))) = (day, digits(token, 1, 2)) {
            day = Some(found as u8);
        } else if let (None, found @ Some(_)) = (month, month_named(token)) {
            month = found;
        } else if let (None, Some((found, _))) = (year, digits(token, 2, 4)) {
            year = Some(found);
        }
    }
    let year = match year? {
        short @ 0..70 => short + 2000,
        short @ 70..100 => short + 1900,
        100..1601 => return None,
        full => full,
    };
    let [hour, minute, second] = clock?;
    let date = Date::from_calendar_date(year.into(), month?, day?).ok()?;
    Some(date.with_hms(hour, minute, second).ok()?.assume_utc())
}

fn is_delimiter(byte: &u8) -> bool {
    matches!(byte, b'\t' | b' ') || (byte.is_ascii_punctuation() && *byte != b':')
}

/// The number that starts a token, if it has that many digits, and what follows it.
fn digits(token: &[u8], least: usize, most: usize) -> Option<(u16, &[u8])> {
    let length = token
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let (number, rest) = token.split_at(length);
    let number = str::from_utf8(number).ok()?.parse().ok()?;
    (least..=most).contains(&length).then_some((number, rest))
}

fn time_of_day(token: &[u8]) -> Option<[u8; 3]> {
    let (hour, rest) = digits(token, 1, 2)?;
    let (minute, rest) = digits(rest.strip_prefix(b":")?, 1, 2)?;
    let (second, _) = digits(rest.strip_prefix(b":")?, 1, 2)?;
    Some([hour, minute, second].map(|part| part as u8))
}

fn month_named(token: &[u8]) -> Option<Month> {
    let start = token.get(..3)?;
    let index = MONTHS
        .iter()
        .position(|name| start.eq_ignore_ascii_case(name.as_bytes()))?;
    Some(Month::January.nth_next(index as u8))
}
