//! Numbers as people write them.

use lossnet_model::number::{amount, parse_count, switch};
use lossnet_model::words::excerpt;

/// Reads a fraction written as `0.02` or `2%`.
///
/// ```
/// assert_eq!(lossnet_scenario::parse_fraction("0.7%"), Ok(0.007));
/// ```
pub fn parse_fraction(text: &str) -> Result<f64, String> {
    lossnet_model::number::parse_fraction(text)
}

/// What stands in a workbook's cell whose formula has never been calculated.
pub(crate) const UNSAVED: &str = "a formula with no saved value";

/// Says that the field `what` cannot be `text`, and what to do.
pub(crate) fn refusal(what: &str, text: &str, remedy: &str) -> String {
    match text {
        "" => format!("{what} is empty; {remedy}"),
        UNSAVED => format!("{what} is {UNSAVED}; open the workbook in a spreadsheet program and save it"),
        _ => format!("{what} is {}; {remedy}", excerpt(text)),
    }
}

/// Reads the field `what` as a finite number, 0 or more.
pub(crate) fn amount_of(what: &str, text: &str) -> Result<f64, String> {
    amount(text.trim()).ok_or_else(|| refusal(what, text, "give a finite number, 0 or more"))
}

/// Reads the field `what` as a whole number, 0 or more.
pub(crate) fn count_of(what: &str, text: &str) -> Result<u32, String> {
    let count = parse_count(text).map_err(|_| refusal(what, text, "give a whole number, 0 or more"))?;
    u32::try_from(count).map_err(|_| format!("{what} is {count}, which is far above the limit"))
}

/// Reads the field `what` as true or false.
pub(crate) fn flag_of(what: &str, text: &str) -> Result<bool, String> {
    switch(text).ok_or_else(|| refusal(what, text, "give true or false"))
}

/// A computed value cut to `digits` significant ones, so that it reads well in a file.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    // Most values have only a few decimals, and are found so without writing them out.
    let millionths = (value * 1e6).round();
    if millionths.abs() < 10f64.powi(digits as i32) && millionths / 1e6 == value {
        return value;
    }
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
