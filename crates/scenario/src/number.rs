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

fn shown(text: &str) -> String {
    if text.is_empty() { "empty".into() } else { excerpt(text) }
}

/// Reads the field `what` as a finite number, 0 or more.
pub(crate) fn amount_of(what: &str, text: &str) -> Result<f64, String> {
    amount(text.trim()).ok_or_else(|| format!("{what} is {}; give a finite number, 0 or more", shown(text)))
}

/// Reads the field `what` as a whole number, 0 or more.
pub(crate) fn count_of(what: &str, text: &str) -> Result<u32, String> {
    let count = parse_count(text)
        .map_err(|_| format!("{what} is {}; give a whole number, 0 or more", shown(text)))?;
    u32::try_from(count).map_err(|_| format!("{what} is {count}, which is far above the limit"))
}

/// Reads the field `what` as true or false.
pub(crate) fn flag_of(what: &str, text: &str) -> Result<bool, String> {
    switch(text).ok_or_else(|| format!("{what} is {}; give true or false", shown(text)))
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
