//! Dates and times of day, as people, switches and spreadsheets write them.

use jiff::civil::{Date, date};

use crate::time::{DAY, HOUR, MINUTE};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Seconds since 1970 that are taken for such: from 2001 to 2039.
const UNIX_TIMES: std::ops::Range<f64> = 1e9..2.2e9;

/// The numbers by which spreadsheets know the same days, and the first day of 1970.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 37_000.0..51_000.0;
const SPREADSHEET_1970: f64 = 25_569.0;

/// How `03/04/2026` is read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Timestamp {
    /// Counted from any one day.
    pub(crate) day: Option<i32>,
    /// Since midnight, on the local clock.
    pub(crate) seconds: Option<f64>,
    /// Where it is an interval, as in `9:00-9:15`, the end of that.
    pub(crate) until: Option<f64>,
    /// The seconds by which the clock is ahead of UTC, if it says.
    pub(crate) offset: f64,
}

impl Timestamp {
    /// Reads a date, a time, an interval of times, or a date with either. A bare number is none of them.
    pub(crate) fn parse(text: &str, order: DateOrder) -> Option<Self> {
        if text.len() > 60 || !text.is_ascii() && text.contains(|c: char| !c.is_ascii() && c != '–') {
            return None;
        }
        let Some(colon) = text.find(':') else { return Self::without_colon(text, order) };
        let (date, time) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let date = date.trim_end_matches(['T', ' ', ',', '_']);
        let day = if date.is_empty() { None } else { Some(day_of(date, order)?) };
        let (seconds, rest) = clock(time)?;
        let stamp = Self { day, seconds: Some(seconds), ..Self::default() };
        // After a date and a time with seconds, `-05:00` is a time zone.
        let is_interval = |_: &f64| {
            day.is_none()
                || time[..time.len() - rest.len()].matches(':').count() == 1
                || rest.matches(':').count() == 2
        };
        match interval_end(rest).filter(is_interval) {
            Some(until) => Some(Self { until: Some(until), ..stamp }),
            None => Some(Self { offset: offset(rest.trim_start())?, ..stamp }),
        }
    }

    fn without_colon(text: &str, order: DateOrder) -> Option<Self> {
        let hours = |text: &str| {
            let (seconds, rest) = clock(text)?;
            let until = if rest.is_empty() { None } else { Some(interval_end(rest)?) };
            Some(Self { seconds: Some(seconds), until, ..Self::default() })
        };
        if text.parse::<f64>().is_ok() {
            return None;
        } else if let Some(day) = day_of(text, order) {
            return Some(Self { day: Some(day), ..Self::default() });
        }
        let dated = || {
            let (date, time) = text.split_once([' ', 'T'])?;
            Some(Self { day: Some(day_of(date, order)?), ..hours(time)? })
        };
        let named = ["hour", "hr", "h"].iter().find_map(|word| strip_word(text, word));
        hours(named.map_or(text, |rest| rest.trim_start_matches([' ', '_']))).or_else(dated)
    }

    /// Reads a bare number in a column of times: an hour, `0930`, `9.30`, `20260302`, a Unix time, or a spreadsheet's
    /// number for a day.
    pub(crate) fn of_number(text: &str) -> Option<Self> {
        let number: f64 = text.parse().ok()?;
        if let Some(seconds) = [number, number / 1e3].into_iter().find(|seconds| UNIX_TIMES.contains(seconds))
        {
            return Some(Self::after_seconds(seconds));
        }
        if SPREADSHEET_DAYS.contains(&number) {
            return Some(Self::after_seconds(((number - SPREADSHEET_1970) * DAY).round()));
        }
        let part =
            |digits: std::ops::Range<usize>| text.get(digits)?.parse::<u16>().ok().map(|part| part as i16);
        let at = |hour: i16, minute: i16, second: i16| time_of_day(hour.into(), minute.into(), second.into());
        let day = || civil_day(part(0..4)?, part(4..6)?, part(6..8)?);
        let (day, seconds) = match text.strip_suffix(".0").unwrap_or(text).len() {
            length @ (4 | 5) if text.as_bytes()[length - 3] == b'.' => {
                (None, Some(at(part(0..length - 3)?, part(length - 2..length)?, 0)?))
            }
            length @ (1 | 2) => (None, Some(at(part(0..length)?, 0, 0)?)),
            length @ (3 | 4) => (None, Some(at(part(0..length - 2)?, part(length - 2..length)?, 0)?)),
            8 => (Some(day()?), None),
            14 => (Some(day()?), Some(at(part(8..10)?, part(10..12)?, part(12..14)?)?)),
            _ => return None,
        };
        Some(Self { day, seconds, ..Self::default() })
    }

    /// So many seconds after the start of day 0.
    pub(crate) fn after_seconds(seconds: f64) -> Self {
        Self {
            day: Some((seconds / DAY).floor() as i32),
            seconds: Some(seconds.rem_euclid(DAY)),
            ..Self::default()
        }
    }

    /// Seconds since the start of day 0, on the local clock.
    pub(crate) fn local(self) -> f64 {
        f64::from(self.day.unwrap_or(0)) * DAY + self.seconds.unwrap_or(0.0)
    }
}

/// Whether a text can only be a date or a time. `8-9` and `H1` may as well name a link.
pub(crate) fn is_timestamp(text: &str) -> bool {
    let is_marked =
        |stamp: Timestamp| stamp.day.is_some() || text.contains(':') || text.ends_with(['m', 'M']);
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| Timestamp::parse(text, order).is_some_and(is_marked))
}

/// A time of day as `hh:mm`.
pub(crate) fn clock_text(seconds: u32) -> String {
    format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60)
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.get(..word.len()).filter(|start| start.eq_ignore_ascii_case(word)).map(|_| &text[word.len()..])
}

fn time_of_day(hour: f64, minute: f64, second: f64) -> Option<f64> {
    // A minute may have a leap second.
    Some(hour * HOUR + minute * MINUTE + second)
        .filter(|&seconds| minute < 60.0 && second < 61.0 && seconds <= DAY)
}

/// The time of day that a text starts with, as in `9`, `9h30`, `9:30:15.2` or `9:30 PM`, and the rest of the text.
fn clock(text: &str) -> Option<(f64, &str)> {
    fn number(text: &str, may_have_decimals: bool) -> Option<(f64, &str)> {
        let end =
            text.find(|c: char| !(c.is_ascii_digit() || may_have_decimals && c == '.')).unwrap_or(text.len());
        Some((text[..end].parse().ok()?, &text[end..]))
    }
    let two_digits = |text, decimals| {
        number(text, decimals).filter(|_| text.bytes().take_while(u8::is_ascii_digit).count() == 2)
    };
    let (mut hour, rest) = number(text, false)?;
    let (minute, rest) = match (rest.strip_prefix(':'), rest.strip_prefix('h')) {
        (Some(rest), _) => two_digits(rest, false)?,
        (_, Some(rest)) => two_digits(rest, false).unwrap_or((0.0, rest)),
        _ => (0.0, rest),
    };
    let (second, mut rest) =
        rest.strip_prefix(':').map_or(Some((0.0, rest)), |rest| two_digits(rest, true))?;
    let halves = [("am", 0.0), ("a.m.", 0.0), ("pm", 12.0), ("p.m.", 12.0)];
    if let Some((after, noon)) =
        halves.iter().find_map(|(word, noon)| Some((strip_word(rest.trim_start(), word)?, noon)))
    {
        (hour, rest) = ((hour <= 12.0).then_some(hour % 12.0 + noon)?, after);
    }
    Some((time_of_day(hour, minute, second)?, rest))
}

fn interval_end(rest: &str) -> Option<f64> {
    let rest = rest.trim_start();
    let end = rest.strip_prefix(['-', '–']).or_else(|| strip_word(rest, "to"))?;
    clock(end.trim_start()).filter(|(_, rest)| rest.is_empty()).map(|(seconds, _)| seconds)
}

/// Reads `+01:00`, `-0500` or `+01`. A zone's name, such as `Z` or `CET`, counts as none.
fn offset(zone: &str) -> Option<f64> {
    let Some(digits) = zone.strip_prefix(['+', '-']) else {
        return (zone.len() <= 4 && zone.bytes().all(|byte| byte.is_ascii_uppercase())).then_some(0.0);
    };
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { "0" } else { minutes.trim_start_matches(':') };
    let seconds = time_of_day(hours.parse::<u8>().ok()?.into(), minutes.parse::<u8>().ok()?.into(), 0.0)?;
    Some(if zone.starts_with('-') { -seconds } else { seconds })
}

fn civil_day(year: i16, month: i16, day: i16) -> Option<i32> {
    let found = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some((found.duration_since(date(1970, 1, 1)).as_hours() / 24) as i32)
}

/// The number of the day of a date, a weekday or `Day 3`.
fn day_of(text: &str, order: DateOrder) -> Option<i32> {
    let among = |names: &[&str], word: &str| {
        names.iter().position(|name| word.len() >= 3 && strip_word(name, word).is_some())
    };
    let (mut numbers, mut count, mut month, mut weekday) = ([(0, 0); 3], 0, None, None);
    if let Some(number) = strip_word(text, "day") {
        return number.trim().parse::<u16>().ok().map(i32::from);
    }
    for word in text.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty()) {
        let digits =
            ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word);
        match (digits.parse::<i16>(), month) {
            (Ok(number), _) => (*numbers.get_mut(count)?, count) = ((number, digits.len()), count + 1),
            (_, None) if let Some(found) = among(&MONTHS, word) => month = Some(found as i16 + 1),
            _ => weekday = Some(among(&WEEKDAYS, word)?),
        }
    }
    let year = |(number, digits): (i16, usize)| {
        [(4, number), (2, number.saturating_add(2000))].iter().find(|way| way.0 == digits).map(|way| way.1)
    };
    match (month, &numbers[..count]) {
        (None, []) => weekday.map(|day| day as i32),
        (None, &[(year, 4), (month, _), (day, _)]) | (Some(month), &[(year, 4), (day, _)]) => {
            civil_day(year, month, day)
        }
        (None, &[(day, _), (month, _), last]) if order == DateOrder::DayFirst || text.contains('.') => {
            civil_day(year(last)?, month, day)
        }
        (None, &[(month, _), (day, _), last]) | (Some(month), &[(day, _), last]) => {
            civil_day(year(last)?, month, day)
        }
        // Any leap year has every such day.
        (Some(month), &[(day, _)]) => civil_day(2024, month, day),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_is_read_however_it_is_written() {
        // 2 March 2026 is 56 years, 14 of them leap years, and 60 days after the start of 1970.
        let expected = f64::from(56 * 365 + 14 + 60) * DAY + 14.5 * HOUR;
        for text in [
            "2026-03-02 14:30",
            "2026-03-02T14:30:00.000Z",
            "2026-03-02 14:30:00-05:00",
            "2026/3/2 2:30 PM",
            "02/03/2026 14:30:00",
            "2.3.26 14:30",
            "Mon, 2nd Mar 2026 14:30:00 CET",
            "March 2, 2026 2:30pm",
            "02-Mar-26 14:30-14:45",
            "2026-03-02 14h30",
            "20260302143000",
            "1772461800",
            "46083.6041666667",
            "1772461800000",
        ] {
            let stamp = Timestamp::parse(text, DateOrder::DayFirst).or_else(|| Timestamp::of_number(text));
            assert_eq!(stamp.map(Timestamp::local), Some(expected), "{text}");
        }
        for text in ["9:00-10:00", "9-10", "9am to 10am", "09:00 – 10:00"] {
            let stamp = Timestamp::parse(text, DateOrder::DayFirst).unwrap();
            assert_eq!((stamp.seconds, stamp.until), (Some(9.0 * HOUR), Some(10.0 * HOUR)), "{text}");
        }
        for text in [
            "25:00",
            "9:60",
            "1:2",
            "13:00 pm",
            "2026-02-30",
            "May",
            "12",
            "1.5",
            "10.0.0.1",
            "A-B",
            "8-9",
            "H1",
            "",
        ] {
            assert!(!is_timestamp(text), "{text}");
        }
    }
}
