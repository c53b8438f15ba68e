//! Lengths of time, as people write them.

use lossnet_model::words::significant;

use crate::number::{amount_of, refusal};

pub(crate) const MINUTE: f64 = 60.0;
pub(crate) const HOUR: f64 = 3600.0;
pub(crate) const DAY: f64 = 86_400.0;
/// The mean over leap years and others. A month is a twelfth of it.
const YEAR: f64 = 365.25 * DAY;

/// Each unit in seconds, with its name and then its other spellings.
const UNITS: [(f64, &str); 8] = [
    (1e-3, "millisecond milliseconds ms"),
    (1.0, "second seconds s sec secs"),
    (MINUTE, "minute minutes min mins"),
    (HOUR, "hour hours h hr hrs"),
    (DAY, "day days d night nights"),
    (7.0 * DAY, "week weeks wk wks"),
    (YEAR / 12.0, "month months mo"),
    (YEAR, "year years y yr yrs annum"),
];

/// The seconds in the unit of this name.
pub(crate) fn seconds_in(unit: &str) -> Option<f64> {
    UNITS.iter().find(|(_, names)| names.split(' ').any(|name| name == unit)).map(|unit| unit.0)
}

/// A length of time in the largest unit that it fills, as in `2.5 minutes`.
pub(crate) fn in_words(seconds: f64) -> String {
    let (size, names) = UNITS[1..].iter().rfind(|unit| unit.0 <= seconds).unwrap_or(&UNITS[1]);
    let number = significant(seconds / size).parse().unwrap_or(seconds / size);
    format!("{number} {}", names.split(' ').nth(usize::from(number != 1.0)).unwrap_or(""))
}

/// A period as in `per hour` or `per 15 minutes`.
pub(crate) fn per_period(seconds: f64) -> String {
    format!("per {}", in_words(seconds).trim_start_matches("1 "))
}

/// How a column writes lengths of time. Whatever it is, a cell may be `h:mm:ss`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum TimeUnit {
    #[default]
    Unstated,
    /// A number of units, each of so many seconds.
    Of(f64),
    MinutesSeconds,
    HoursMinutes,
    HoursMinutesSeconds,
}

impl TimeUnit {
    /// From a name in lower case and without punctuation.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "mmss" | "mss" | "minsec" => Some(Self::MinutesSeconds),
            "hhmm" | "hmm" => Some(Self::HoursMinutes),
            "hhmmss" | "hmmss" | "hms" => Some(Self::HoursMinutesSeconds),
            _ => seconds_in(name).map(Self::Of),
        }
    }

    /// The seconds in a cell whose decimal mark is a point. `None` if neither the cell nor this unit makes that clear.
    pub(crate) fn seconds(self, what: &str, cell: &str) -> Result<Option<f64>, String> {
        // pandas writes `0 days 00:03:00`.
        if let Some((days, clock)) = cell.rsplit_once(' ')
            && clock.contains(':')
            && let Some(days) = with_units(days)
        {
            return Ok(self.seconds(what, clock)?.map(|seconds| days + seconds));
        }
        let unreadable = |_| refusal(what, cell, "give a number, or a time such as 0:03:00");
        let sexagesimal = || {
            cell.split(':')
                .try_fold(0.0, |sum, part| Ok(60.0 * sum + amount_of(what, part).map_err(unreadable)?))
        };
        let last_part = match (cell.bytes().filter(|&byte| byte == b':').count(), self) {
            (0, _) if let Some(seconds) = with_units(cell) => return Ok(Some(seconds)),
            (0, Self::Of(seconds)) => seconds,
            (0, _) => return amount_of(what, cell).map(|amount| (amount == 0.0).then_some(0.0)),
            (1, Self::MinutesSeconds | Self::HoursMinutesSeconds | Self::Of(1.0 | MINUTE)) | (2, _) => 1.0,
            (1, Self::HoursMinutes | Self::Of(HOUR)) => MINUTE,
            _ => return Ok(None),
        };
        sexagesimal().map(|parts: f64| Some(parts * last_part))
    }
}

/// The seconds in a text that names its units, such as `3 min` or `1m 30s`.
pub(crate) fn with_units(text: &str) -> Option<f64> {
    let (mut rest, mut seconds) = (text.trim(), None);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let unit = if unit == "m" { MINUTE } else { seconds_in(&unit.to_lowercase())? };
        *seconds.get_or_insert(0.0) += amount_of("", number).ok()? * unit;
        rest = after.trim_start();
    }
    seconds
}
