//! What a cell of a sheet looks like.

use crate::draft::decimals::Decimals;
use crate::number::UNSAVED;

pub(super) fn is_blank(cell: &str) -> bool {
    cell.chars().all(|c| "-–—".contains(c))
}

/// Whether a cell is how programs say that there is no link.
pub(super) fn is_unbounded(cell: &str) -> bool {
    ["inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "#n/a"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) fn is_none(cell: &str) -> bool {
    is_blank(cell) || is_unbounded(cell) || cell.parse() == Ok(0.0)
}

pub(super) fn is_value(cell: &str) -> bool {
    Decimals::is_number(cell) || is_blank(cell) || is_unbounded(cell) || cell == UNSAVED
}

/// Whether a label stands for the sum of the others.
pub(super) fn is_total(label: &str) -> bool {
    let words =
        ["total", "totals", "grand total", "sum", "σ", "∑", "row total", "column total", "summe", "gesamt"];
    words.contains(&label.trim_end_matches(':').to_lowercase().as_str())
}
