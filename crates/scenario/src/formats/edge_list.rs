//! Lists of edges whose columns have no headers that lossnet knows.

use foldhash::HashSet;
use lossnet_model::words::excerpt;

use super::cells::{is_none, is_value};
use super::layout::{Layout, Role};
use super::list;
use crate::Error;
use crate::draft::Table;
use crate::draft::decimals::Decimals;
use crate::draft::header::Field;
use crate::grid::{Grid, Row};
use crate::source::Text;

/// A table of numbers that is wider than this is no list.
const MOST_COLUMNS: usize = 7;

pub(super) fn count_nodes(rows: &[Row]) -> usize {
    rows.iter().flat_map(|row| row.cells.iter().take(2)).collect::<HashSet<_>>().len()
}

/// The header, if the first row has text above numbers, and the rows of edges.
fn split_header(rows: &[Row]) -> (Option<&Row>, &[Row]) {
    let heads = |first: &Row, body: &[Row], column: usize| {
        !first.cell(column).is_empty()
            && !is_value(first.cell(column))
            && body.iter().all(|row| Decimals::is_number(row.cell(column)))
    };
    match rows {
        [first, body @ ..]
            if !body.is_empty()
                && (0..first.cells.len().min(MOST_COLUMNS)).any(|column| heads(first, body, column)) =>
        {
            (Some(first), body)
        }
        _ => (None, rows),
    }
}

fn filled(row: &Row) -> impl Iterator<Item = &str> {
    row.cells.iter().map(Text::as_str).filter(|cell| !cell.is_empty())
}

/// Whether rows are more like a list of edges than like a matrix.
pub(super) fn suits(rows: &[Row]) -> bool {
    let (header, edges) = split_header(rows);
    if rows[0].cell(0).is_empty() || edges.iter().any(|row| row.filled() < 2) {
        return false;
    }
    // A matrix has values in its second column, but for perhaps a mark on its diagonal.
    let named = edges.iter().filter(|row| filled(row).nth(1).is_some_and(|cell| !is_value(cell))).count();
    if named > 0 {
        return 2 * named > edges.len() && (header.is_none() || named == edges.len());
    }
    let width = edges[0].filled();
    let is_edge =
        |row: &Row| row.filled() == width && filled(row).take(2).all(|cell| cell.parse::<u32>().is_ok());
    width <= MOST_COLUMNS && edges.iter().all(is_edge) && !is_like_a_matrix(header, edges, width)
}

/// Whether rows of whole numbers that could be edges show a sign of being a matrix.
fn is_like_a_matrix(header: Option<&Row>, rows: &[Row], width: usize) -> bool {
    let first_column = || rows.iter().map(|row| row.cell(0));
    let rows_are_named = match header {
        Some(header) => {
            let names: HashSet<_> = filled(header).filter(|cell| !is_value(cell)).collect();
            first_column().eq(filled(header).skip(1)) || filled(&rows[0]).any(|cell| names.contains(cell))
        }
        None => first_column().skip(1).eq(filled(&rows[0])),
    };
    let nearly_square = rows.len() > 1 && rows.len() <= width + 1;
    let has_empty_diagonal = || rows.iter().take(width).enumerate().all(|(at, row)| is_none(row.cell(at)));
    let is_symmetric =
        || rows.iter().enumerate().all(|(i, row)| (0..width).all(|j| row.cell(j) == rows[j].cell(i)));
    // So many edges cannot join more nodes than one over their number.
    let is_square = rows.len() == width && (is_symmetric() || count_nodes(rows) > width + 1);
    rows_are_named || is_square || nearly_square && has_empty_diagonal()
}

/// Reads edges under the columns that the user gave, or else under a guess that it states.
pub(super) fn read(
    grid: &Grid,
    rows: &[Row],
    counts: &[usize],
    layout: &Layout<'_>,
    notes: &mut Vec<String>,
) -> Result<Table, Error> {
    let (header, edges) = match rows {
        [first, body @ ..]
            if list::field_of(first.cell(0)).is_some() && list::field_of(first.cell(1)).is_some() =>
        {
            (Some(first), body)
        }
        _ => split_header(rows),
    };
    // Tabs that only line columns up leave empty cells.
    let is_padded = header.is_none() && edges.iter().all(|row| row.filled() == edges[0].filled());
    let unpadded = |row: &Row| match is_padded && row.filled() < row.cells.len() {
        true => Row { cells: filled(row).map(Text::from).collect(), place: row.place.clone() },
        false => row.clone(),
    };
    let edges: Vec<_> = edges.iter().map(unpadded).collect();
    if layout.columns.is_empty() && edges.iter().any(|row| row.cell(2).starts_with('{')) {
        return with_attributes(&edges);
    }
    let width = edges.iter().map(|row| row.tail(0).len()).max().unwrap_or(0);
    let mut headers = match layout.columns {
        [] => guess(header, &edges, width, layout.role, notes)?,
        given if given.len() > width => {
            return Err(rows[0]
                .place
                .error(format!("--columns names {} columns, but the file has {width}", given.len())));
        }
        given => given.to_vec(),
    };
    // A column that was skipped or not named is called by its number, which gives no field.
    headers.resize(width, String::new());
    for (column, name) in headers.iter_mut().enumerate().filter(|(_, name)| name.is_empty() || *name == "-") {
        *name = format!(
            "column {}{}",
            column + 1,
            header.map_or(String::new(), |header| format!(", {}", header.cell(column)))
        );
    }
    if let Some(header) = header.filter(|_| !layout.columns.is_empty()) {
        notes.push(format!("line {} was taken for a header, which --columns replaces", header.place.line));
    }
    let found = [count_nodes(&edges), edges.len(), edges.len() / 2];
    if let Some(count) = counts.iter().find(|count| !found.contains(count)) {
        notes.push(format!(
            "it starts with the count {count}, but lists {} links among {} nodes",
            found[1], found[0]
        ));
    }
    list::table(grid, headers, &rows[0].place, &edges.iter().collect::<Vec<_>>())
}

fn guess(
    header: Option<&Row>,
    edges: &[Row],
    width: usize,
    role: Role,
    notes: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let column = |column| edges.iter().map(move |row| row.cell(column));
    let (seconds, thirds): (HashSet<_>, HashSet<_>) = (column(1).collect(), column(2).collect());
    let is_numbered = width > 2 && column(0).collect::<HashSet<_>>().len() == edges.len() && edges.len() > 2;
    if is_numbered
        && 2 * thirds.intersection(&seconds).count() >= thirds.len()
        && count_nodes(edges) > seconds.union(&thirds).count()
    {
        let cause = "the first column may number the links, or be one of their ends; say which, as in --columns -,from,to,length";
        return Err(edges[0].place.error(cause));
    }
    let third = if role == Role::Network { Field::Length } else { Field::Load };
    let mut headers = vec![Field::From.name().to_owned(), Field::To.name().into()];
    match header {
        Some(header) => headers.extend(header.tail(2).iter().map(String::from)),
        None if width > 2 => headers.push(third.name().into()),
        None => {}
    }
    let hint = if role == Role::Network {
        "; --columns from,to,capacity says otherwise, and --columns capacity makes it a matrix"
    } else {
        ""
    };
    notes.push(match header {
        Some(header) => format!(
            "`{}` and `{}` were taken for the two ends",
            excerpt(header.cell(0)),
            excerpt(header.cell(1))
        ),
        None => {
            format!("it has no header, and was read as a list with the columns {}{hint}", headers.join(","))
        }
    });
    Ok(headers)
}

/// The list that NetworkX writes by default: `A B {'capacity': 3, 'weight': 1.5}`.
fn with_attributes(edges: &[Row]) -> Result<Table, Error> {
    let mut table = Table::default();
    for row in edges {
        let malformed =
            || row.place.error("expected two nodes and their attributes, as in `A B {'capacity': 3}`");
        let inner = row
            .cell(2)
            .strip_prefix('{')
            .and_then(|rest| rest.trim_end().strip_suffix('}'))
            .ok_or_else(malformed)?;
        let unquoted = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
        // The commas inside a list or a text leave pieces without a key, which belong to no value that is read.
        let attributes = inner
            .split(',')
            .filter_map(|pair| pair.split_once(':'))
            .map(|(key, value)| (unquoted(key), unquoted(value)));
        let ends = [("source".to_owned(), row.cell(0).to_owned()), ("target".into(), row.cell(1).into())];
        table.add(row.place.clone(), ends.into_iter().chain(attributes));
    }
    Ok(table)
}
