//! Lists with a header: of links, of demands, or of trunk groups that have no ends.

use lossnet_model::words::{excerpt, some_of};

use crate::Error;
use crate::draft::entries::LINK_FIELDS;
use crate::draft::header::{Field, Header};
use crate::draft::reading::Reading;
use crate::draft::{Origin, Record, Table};
use crate::error::Place;
use crate::grid::{Grid, Row};
use heading::Heading;

mod heading;
mod spread;
mod summaries;
mod wide;

pub(super) fn field_of(header: &str) -> Option<Field> {
    Header::read(header, LINK_FIELDS).map(|header| header.field)
}

pub(super) fn has_header(grid: &Grid, reading: &Reading) -> bool {
    Heading::find(grid, reading).is_some()
}

pub(super) fn read(grid: &Grid, reading: &Reading, notes: &mut Vec<String>) -> Result<Table, Error> {
    let heading = Heading::find(grid, reading).ok_or_else(|| {
        let (first, found) = (&grid.rows[0], excerpt(&grid.rows[0].cells.join(", ")));
        first.place.error(format!(
            "no header row with `from` and `to` (or `source` and `target`); the file starts `{found}`"
        ))
    })?;
    let (above, line) = (&grid.rows[..heading.rows.start], heading.place.line);
    if let Some(row) = above.iter().find(|row| row.filled() >= heading.headers.len()) {
        notes.push(format!("line {} stands above the header and was ignored", row.place.line));
    }
    if heading.rows.len() > 1 {
        let headers = some_of(heading.headers.iter().map(|header| format!("`{}`", excerpt(header))), 10);
        notes.push(format!(
            "{} lines from line {line} on were read as one header: {headers}",
            heading.rows.len()
        ));
    }
    // A name may start with a comment mark, as `#1` does; a comment has a space after it.
    let is_row = |comment: &&Row| {
        let follows_closely = comment.cells[0].trim_start_matches(['#', '%', '/']).starts_with(|c| c != ' ');
        comment.place.line > line && follows_closely && comment.cells.len() > 1
    };
    let marked: Vec<_> = grid.comments.iter().filter(is_row).collect();
    if let Some(row) = marked.first() {
        notes.push(format!(
            "line {} was read as a row; to make it a comment, put a space after its mark",
            row.place.line
        ));
    }
    let mut rows: Vec<_> = grid.rows[heading.rows.end..].iter().chain(marked).collect();
    rows.sort_by_key(|row| row.place.line);
    let remarks = summaries::leave_out(grid, &heading, &mut rows, notes);

    let mut table = table(grid, heading.headers.clone(), &heading.place, &rows)?;
    table.preamble = above.iter().map(Row::text).collect();
    table.footnotes = remarks;
    carry_labels_down(&heading, &mut table, notes);
    wide::melt(table, &heading, reading, notes)
}

/// Pivot tables and merged cells write a label once for all the rows that it spans.
fn carry_labels_down(heading: &Heading, table: &mut Table, notes: &mut Vec<String>) {
    // In a call log an empty label is one that is not known.
    let is_series = heading.is_dated() && (heading.has(Field::Load) || heading.time_columns().is_some());
    let is_label = |&column: &usize| match heading.field(column) {
        Some(Field::Date | Field::Start) => true,
        Some(Field::From | Field::To) => is_series || !heading.is_dated(),
        Some(Field::Name) => is_series && !heading.has_ends(),
        Some(_) => false,
        None => is_series && column < 2,
    };
    let labels = Vec::from_iter((0..heading.headers.len()).filter(is_label));
    let mut lines = Vec::new();
    for position in 1..table.records.len() {
        let (above, record) = (&table.records[position - 1], &table.records[position]);
        // Only outer labels are left out: those to the left of one that is there.
        let inner = labels.iter().rposition(|&column| record.cell(column).is_some()).unwrap_or(0);
        let is_spanned = |column: usize| {
            labels[..inner].contains(&column) && record.cell(column).is_none() && above.cell(column).is_some()
        };
        if labels.iter().any(|&column| is_spanned(column)) {
            let cell = |column| {
                if is_spanned(column) { above } else { record }.cell(column).cloned().unwrap_or_default()
            };
            lines.push(record.place.line);
            table.records[position] =
                Record::new((0..table.headers.len()).map(cell).collect(), record.place.clone());
        }
    }
    if !lines.is_empty() {
        notes.push(format!(
            "an empty label was taken to be the one above it, on these lines: {}",
            some_of(lines, 5)
        ));
    }
}

/// Rows as records under `headers`.
pub(super) fn table(grid: &Grid, headers: Vec<String>, place: &Place, rows: &[&Row]) -> Result<Table, Error> {
    let mut table = Table::with_headers(
        headers,
        Origin::Sheet { point_by_default: grid.point_by_default() },
        place.clone(),
    );
    for row in rows {
        if row.tail(0).len() > table.headers.len() {
            let cause =
                "the row has more cells than the header; is there a decimal comma, or a comma in a name?";
            return Err(row.place.error(cause));
        }
        for (column, (header, cell)) in table.headers.iter_mut().zip(&*row.cells).enumerate() {
            if header.is_empty() && !cell.is_empty() {
                *header = format!("column {}", column + 1);
            }
        }
    }
    table.records = rows.iter().map(|row| Record::new(row.cells.clone(), row.place.clone())).collect();
    Ok(table)
}
