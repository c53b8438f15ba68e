//! What a cell of a sheet looks like.

use std::sync::LazyLock;

use crate::draft::decimals::Decimals;
use crate::grid::Row;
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

/// Words for a figure that is made of the others.
const SUMMARIES: &str =
    "total totals subtotal subtotals sum σ Σ ∑ summe gesamt average averages avg mean median maximum minimum";

fn label_words(label: &str) -> impl Iterator<Item = &str> {
    label.split(|c: char| !c.is_alphanumeric() && c != '∑').filter(|word| !word.is_empty())
}

fn is_one_of(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a label may stand for the sum or the mean of the others, as `North total` does, and `All` for pandas.
pub(super) fn mentions_summary(label: &str) -> bool {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| SUMMARIES.split(' ').collect());
    ["All", "Max", "Min"].contains(&label)
        || label_words(label).any(|word| WORDS.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// Whether a label can stand for nothing else.
pub(super) fn is_summary(label: &str) -> bool {
    label_words(label).any(|word| is_one_of(word, SUMMARIES))
        && label_words(label).all(|word| {
            is_one_of(word, SUMMARIES) || is_one_of(word, "grand sub row column daily overall all")
        })
}

/// Whether a row starts as footnotes do: with a sign, or with a word and a colon.
pub(super) fn is_footnote(row: &Row) -> bool {
    let first = row.cell(0);
    let is_captioned = |(caption, rest): (&str, &str)| {
        caption.ends_with(char::is_alphabetic) && (rest.is_empty() || rest.starts_with(' '))
    };
    first.starts_with(['*', '†', '‡', '¹', '²', '³', '©']) || first.split_once(':').is_some_and(is_captioned)
}
