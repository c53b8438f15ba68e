//! The rows of a list that are not its own: totals, averages, remarks and repeats of the header.

use foldhash::HashSet;
use lossnet_model::words::{excerpt, some_of};

use super::heading::Heading;
use crate::draft::decimals::Decimals;
use crate::draft::header::Field;
use crate::draft::matching::SAMPLE;
use crate::formats::cells::{is_blank, is_footnote, is_summary, is_value, mentions_summary};
use crate::grid::{Grid, Row};
use crate::timestamp::is_timestamp;

/// How far a total may be from the sum of its rows, which are each rounded.
const ROUNDING: f64 = 0.01;

/// Takes those rows out, says so, and returns the text of the remarks.
pub(super) fn leave_out(
    grid: &Grid,
    heading: &Heading,
    rows: &mut Vec<&Row>,
    notes: &mut Vec<String>,
) -> Vec<String> {
    // A node alone on its line is a link with an end missing, which is refused.
    let ends = Vec::from_iter([Field::From, Field::To].into_iter().filter_map(|field| heading.column(field)));
    let is_lone = |row: &Row| row.filled() == 1 && !Decimals::is_number(row.text().trim());
    let full_rows = rows.iter().filter(|row| !is_lone(row)).take(if rows.iter().any(|row| is_lone(row)) {
        usize::MAX
    } else {
        0
    });
    let nodes: HashSet<_> = full_rows.flat_map(|&row| ends.iter().map(|&column| row.cell(column))).collect();
    let has_figures = |row: &Row| {
        (0..heading.headers.len()).any(|column| {
            heading.field(column).is_some_and(Field::is_numeric) && Decimals::is_number(row.cell(column))
        })
    };
    let is_remark = |row: &mut &Row| match is_lone(row) {
        true => !(nodes.contains(row.text().trim()) || heading.is_dated() && is_timestamp(row.text().trim())),
        false => is_footnote(row) && !has_figures(row),
    };
    let mut remarks = Vec::from_iter(rows.extract_if(.., is_remark));
    while let [above @ .., last] = &rows[..]
        && is_sentence(last, above)
    {
        remarks.extend(rows.pop());
    }
    remarks.sort_by_key(|row| row.place.line);
    if !remarks.is_empty() {
        let lines = some_of(remarks.iter().map(|row| row.place.line), 5);
        notes.push(format!("left out these lines, which are remarks: {lines}"));
    }
    // A report of several pages has its header on each, and may have rules of dashes.
    let header = &grid.rows[heading.rows.clone()];
    rows.retain(|row| {
        header.iter().all(|own| own.tail(0) != row.tail(0)) && !row.cells.iter().all(|cell| is_blank(cell))
    });
    leave_out_summaries(grid, heading, rows, notes);
    remarks.into_iter().map(Row::text).collect()
}

/// Whether a last row is a sentence that its commas have split: wordier than any label above, and short of figures.
fn is_sentence(row: &Row, above: &[&Row]) -> bool {
    let words = |row: &Row| row.cell(0).split(' ').count();
    let sample = || above.iter().take(SAMPLE);
    words(row) > 2
        && !above.is_empty()
        && sample().all(|other| words(other) + 1 < words(row) && other.filled() > row.filled())
}

#[derive(PartialEq)]
enum Label {
    Ordinary,
    Summary,
    /// It is a summary if its figures add up, as with `North total` or no label at all.
    Doubtful,
}

/// The sums of some columns over a run of rows.
#[derive(Clone, Default)]
struct Run {
    sums: [f64; 2],
    rows: f64,
}

impl Run {
    fn add(&mut self, figures: [Option<f64>; 2]) {
        self.sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure.unwrap_or(0.0));
        self.rows += 1.0;
    }

    /// Whether these figures are its sums, or with `may_be_means` its means.
    fn gives(&self, figures: [Option<f64>; 2], may_be_means: bool) -> bool {
        let given = || figures.into_iter().zip(self.sums).filter_map(|(figure, sum)| Some((figure?, sum)));
        let is_near = |figure: f64, exact: f64| (figure - exact).abs() <= ROUNDING * exact;
        given().any(|(figure, _)| figure > 0.0)
            && given()
                .all(|(figure, sum)| is_near(figure, sum) || may_be_means && is_near(figure, sum / self.rows))
    }
}

fn leave_out_summaries(grid: &Grid, heading: &Heading, rows: &mut Vec<&Row>, notes: &mut Vec<String>) {
    let is_label = |&column: &usize| heading.field(column).map_or(column < 2, |field| !field.is_numeric());
    let labels = Vec::from_iter((0..heading.headers.len()).filter(is_label));
    let ends = [Field::From, Field::To].map(|field| heading.column(field));
    let is_unlabelled =
        |row: &Row| !labels.is_empty() && labels.iter().all(|&column| row.cell(column).is_empty());
    let label_of = |row: &Row| {
        let cells = || labels.iter().map(|&column| row.cell(column)).chain([row.cell(0)]);
        let joins_nodes = || ends.iter().all(|end| end.is_some_and(|column| !row.cell(column).is_empty()));
        match cells().any(mentions_summary) {
            false if is_unlabelled(row) => Label::Doubtful,
            false => Label::Ordinary,
            true if cells().find(|cell| !is_value(cell)).is_some_and(is_summary) && !joins_nodes() => {
                Label::Summary
            }
            true => Label::Doubtful,
        }
    };
    if rows.iter().all(|row| label_of(row) == Label::Ordinary) {
        return;
    }
    let unknown = (0..heading.headers.len())
        .filter(|&column| heading.field(column).is_none() && !labels.contains(&column));
    let known =
        Vec::from_iter([Field::Load, Field::Capacity].into_iter().filter_map(|field| heading.column(field)));
    let columns = if known.is_empty() { unknown.take(2).collect() } else { known };
    let cells = rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
    let decimals = Decimals::of(cells, grid.point_by_default());

    let (mut all, mut latest, mut lines, mut kept) = (Run::default(), Run::default(), Vec::new(), Vec::new());
    rows.retain(|row| {
        let figures = [0, 1].map(|at| decimals.plain("", row.cell(*columns.get(at)?)).ok()?.parse().ok());
        let (label, has_words) = (label_of(row), !is_unlabelled(row));
        let adds_up = |run: &Run| (has_words || run.rows > 1.0) && run.gives(figures, has_words);
        if label == Label::Summary || label == Label::Doubtful && (adds_up(&latest) || adds_up(&all)) {
            lines.push(row.place.line);
            latest = Run::default();
            return false;
        }
        kept.extend(
            (label == Label::Doubtful && has_words)
                .then(|| format!("{} (`{}`)", row.place.line, excerpt(&row.text()))),
        );
        all.add(figures);
        latest.add(figures);
        true
    });
    if !lines.is_empty() {
        notes.push(format!("left out these lines, which are totals or averages: {}", some_of(lines, 5)));
    }
    if !kept.is_empty() {
        notes.push(format!(
            "these lines are named like totals but do not add up, so they were read: {}",
            some_of(kept, 3)
        ));
    }
}
