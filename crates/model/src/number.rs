//! Numbers and switches as people write them.

use crate::words::excerpt;

/// Reads a whole number, 0 or more, written as `36`, `36.0`, `1e7` or `10_000_000`.
///
/// ```
/// assert_eq!(lossnet_model::number::parse_count("1e7"), Ok(10_000_000));
/// assert!(lossnet_model::number::parse_count("2.5").is_err());
/// ```
pub fn parse_count(text: &str) -> Result<u64, String> {
    const EXACT_IN_F64: f64 = (1u64 << 53) as f64;
    let text = text.trim();
    let whole = |value: &f64| value.fract() == 0.0 && *value <= EXACT_IN_F64;
    let count = text.parse().ok().or_else(|| amount(text).filter(whole).map(|value| value as u64));
    count.ok_or_else(|| format!("`{}` is not a whole number, 0 or more", excerpt(text)))
}

/// Reads a fraction written as `0.02` or `2%`.
pub fn parse_fraction(text: &str) -> Result<f64, String> {
    // Cut to 15 digits, 0.7% is the same number as 0.007.
    let of_percent = |percent: f64| format!("{:.14e}", percent / 100.0).parse().ok();
    let fraction = match text.trim().strip_suffix('%') {
        Some(percent) => amount(percent.trim()).and_then(of_percent),
        None => amount(text.trim()),
    };
    fraction.ok_or_else(|| {
        format!("`{}` is neither a fraction, as in 0.02, nor a percentage, as in 2%", excerpt(text))
    })
}

/// A finite number.
pub fn finite(text: &str) -> Option<f64> {
    let value: f64 = text.parse().or_else(|_| text.replace('_', "").parse()).ok()?;
    // Adding zero turns -0 into 0.
    value.is_finite().then_some(value + 0.0)
}

/// A finite number, 0 or more.
pub fn amount(text: &str) -> Option<f64> {
    finite(text).filter(|&value| value >= 0.0)
}

/// True or false, by any of the usual words.
pub fn switch(text: &str) -> Option<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}
