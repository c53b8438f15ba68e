//! Lists with a header: of links, of demands, or of trunk groups that have no ends.

use lossnet_model::words::{excerpt, some_of};

use super::cells::is_total;
use crate::Error;
use crate::draft::decimals::Decimals;
use crate::draft::entries::LINK_FIELDS;
use crate::draft::header::{Field, Header};
use crate::draft::{Origin, Record, Table};
use crate::error::Place;
use crate::grid::{Grid, Row};
use crate::source::Text;

/// The rows among which a header is looked for.
const HEADING_ROWS: usize = 50;

pub(super) fn field_of(header: &str) -> Option<Field> {
    Header::read(header, LINK_FIELDS).map(|header| header.field)
}

fn has(row: &Row, field: Field) -> bool {
    row.cells.iter().any(|cell| field_of(cell) == Some(field))
}

fn has_ends(row: &Row) -> bool {
    has(row, Field::From) && has(row, Field::To)
}

fn is_header(row: &Row) -> bool {
    // Two columns of text before the first figure would be ends, under headers that lossnet does not know.
    let starts_early = || (0..2).any(|column| field_of(row.cell(column)).is_some_and(Field::is_numeric));
    let fields = Vec::from_iter(row.cells.iter().filter_map(|cell| field_of(cell)));
    let [from, to, name, capacity, load] =
        [Field::From, Field::To, Field::Name, Field::Capacity, Field::Load]
            .map(|field| fields.contains(&field));
    from && to || name && (capacity || load) || capacity && load && starts_early()
}

/// The header, and the position of the first row below it. NumPy and others write it as a comment.
fn header(grid: &Grid) -> Option<(Row, usize)> {
    if let Some(position) = grid.rows.iter().take(HEADING_ROWS).position(is_header) {
        return Some((grid.rows[position].clone(), position + 1));
    }
    let first = &grid.rows[0];
    let unmarked = |comment: &Row| {
        let mut cells = comment.cells.to_vec();
        cells[0] = cells[0].trim_start_matches(['#', '%', '/', ' ']).into();
        let skipped = usize::from(cells[0].is_empty());
        Row { cells: cells.into_iter().skip(skipped).collect(), place: comment.place.clone() }
    };
    let above =
        grid.comments.iter().take(HEADING_ROWS).filter(|comment| comment.place.line < first.place.line);
    above
        .map(unmarked)
        .rfind(|row| is_header(row) && row.tail(0).len() == first.cells.len())
        .map(|row| (row, 0))
}

pub(super) fn has_header(grid: &Grid) -> bool {
    header(grid).is_some()
}

pub(super) fn read(grid: &Grid, notes: &mut Vec<String>) -> Result<Table, Error> {
    let (header, start) = header(grid).ok_or_else(|| {
        let (first, found) = (&grid.rows[0], excerpt(&grid.rows[0].cells.join(", ")));
        first.place.error(format!(
            "no header row with `from` and `to` (or `source` and `target`); the file starts `{found}`"
        ))
    })?;
    let above = &grid.rows[..start.saturating_sub(1)];
    if let Some(row) = above.iter().find(|row| row.filled() >= header.filled()) {
        notes.push(format!("line {} stands above the header and was ignored", row.place.line));
    }
    // A name may start with a comment mark, as `#1` does; a comment has a space after it.
    let is_row = |comment: &&Row| {
        let follows_closely = comment.cells[0].trim_start_matches(['#', '%', '/']).starts_with(|c| c != ' ');
        comment.place.line > header.place.line && follows_closely && comment.cells.len() > 1
    };
    let marked: Vec<_> = grid.comments.iter().filter(is_row).collect();
    if let Some(row) = marked.first() {
        notes.push(format!(
            "line {} was read as a row; to make it a comment, put a space after its mark",
            row.place.line
        ));
    }
    let mut rows: Vec<_> = grid.rows[start..].iter().chain(marked).collect();
    rows.sort_by_key(|row| row.place.line);
    let joins_nodes = has_ends(&header);
    let sums = |row: &mut &Row| is_total(row.cell(0)) && (row.cell(1).is_empty() || !joins_nodes);
    if let Some(row) = rows.pop_if(sums) {
        notes.push(format!("line {} was taken for a total, and left out", row.place.line));
    }

    let mut headers = Vec::from_iter(header.tail(0).iter().map(String::from));
    if let Some(units) = rows.first().filter(|row| gives_units(&header, row)) {
        let stated = headers.iter_mut().zip(&*units.cells).filter(|(_, unit)| !unit.is_empty());
        stated
            .for_each(|(header, unit)| *header += &format!(" ({})", unit.trim_matches(['(', ')', '[', ']'])));
        rows.remove(0);
    }
    // A remark below trunk groups would pass for one more, of no load and no capacity.
    let is_remark =
        |row: &mut &Row| !joins_nodes && row.filled() == 1 && !Decimals::is_number(row.text().trim());
    let remarks = some_of(rows.extract_if(.., is_remark).map(|row| row.place.line), 5);
    notes.extend(
        (!remarks.is_empty()).then(|| format!("left out these lines, which have no figures: {remarks}")),
    );
    let mut table = table(grid, headers, &header.place, &rows)?;
    table.preamble = above.iter().map(Row::text).collect();
    if !joins_nodes && !has(&header, Field::Name) {
        name_groups(&mut table, notes);
    }
    Ok(table)
}

/// Whether a row is a second line of the header: it has words under the figures, and nothing under the names.
fn gives_units(header: &Row, row: &Row) -> bool {
    let is_unit = |(title, cell): (&Text, &Text)| match field_of(title) {
        Some(field) if field.is_numeric() => !Decimals::is_number(cell),
        Some(_) => cell.is_empty(),
        None => true,
    };
    (has_ends(header) || has(header, Field::Name)) && header.cells.iter().zip(&*row.cells).all(is_unit)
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

/// Names trunk groups by their first column if that is text, or else by their lines.
fn name_groups(table: &mut Table, notes: &mut Vec<String>) {
    let is_text = |record: &Record| record.cell(0).is_some_and(|cell| !Decimals::is_number(cell));
    if field_of(&table.headers[0]).is_none() && table.records.iter().all(is_text) {
        notes.push(format!("each row is a trunk group by itself, named by `{}`", excerpt(&table.headers[0])));
        table.headers[0] = Field::Name.name().into();
        return;
    }
    notes.push("each row is a trunk group by itself, named by its line".into());
    for record in &mut table.records {
        let cells = (0..table.headers.len()).map(|column| record.cell(column).cloned().unwrap_or_default());
        let named = cells.chain([format!("line {}", record.place.line).into()]).collect();
        *record = Record::new(named, record.place.clone());
    }
    table.headers.push(Field::Name.name().into());
}
