//! Numbers as cells for people. Blocking is in percent, which the column's title says.

use lossnet_model::Interval;
use lossnet_model::words::significant;

use crate::document::Cell;

pub(crate) fn absent() -> Cell {
    Cell::text("–")
}

pub(crate) fn count(count: impl Into<u64>) -> Cell {
    let count = count.into();
    Cell::number(lossnet_model::words::grouped(count), count as f64)
}

pub(crate) fn amount(value: f64) -> Cell {
    Cell::number(if (1.0..1e6).contains(&value) { format!("{value:.2}") } else { significant(value) }, value)
}

pub(crate) fn blocking(fraction: f64) -> Cell {
    Cell::number(significant(100.0 * fraction), fraction)
}

pub(crate) fn share(fraction: f64) -> Cell {
    Cell::number(format!("{:.1}", 100.0 * fraction), fraction)
}

/// A signed relative error in percent.
pub(crate) fn relative(error: Option<f64>) -> Cell {
    error.map_or_else(absent, |error| {
        Cell::number(format!("{:+.*}", usize::from(error.abs() < 0.1), 100.0 * error), error)
    })
}

pub(crate) fn yes_no(value: bool) -> Cell {
    Cell::text(if value { "yes" } else { "no" })
}

/// An estimate and its interval, to the decimals that give the half-width two digits.
pub(crate) fn estimate(Interval { value, low, high }: Interval) -> [Cell; 2] {
    if (low, high) == (0.0, 1.0) {
        return [absent(), Cell::text("unknown")];
    }
    let half_width = 100.0 * (high - low) / 2.0;
    let decimals =
        if half_width > 0.0 { (1.0 - half_width.log10().floor()).clamp(0.0, 12.0) as usize } else { 0 };
    let shown =
        |fraction: f64| if fraction == 0.0 { "0".into() } else { format!("{:.decimals$}", 100.0 * fraction) };
    [Cell::number(shown(value), value), Cell::number(format!("{} to {}", shown(low), shown(high)), high)]
}

/// The title of a column of intervals.
pub(crate) fn interval_title(confidence: f64) -> String {
    lossnet_model::words::exact_percent(confidence) + " interval"
}
