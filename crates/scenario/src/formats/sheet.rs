//! Tells whether a grid is a list with a header, a list of edges without one, or a matrix.

use foldhash::HashSet;
use lossnet_model::words::excerpt;

use super::captions::{self, Captioned};
use super::cells::is_value;
use super::layout::{Layout, Role};
use super::matrix::Shape;
use super::{edge_list, list, matrix};
use crate::Error;
use crate::draft::decimals::Decimals;
use crate::draft::reading::Reading;
use crate::draft::{Draft, Table};
use crate::grid::{Grid, Medium, Row};
use crate::source::Text;
use crate::timestamp::is_timestamp;

/// The draft of a grid, whose one table `read` finds.
pub(super) fn drafted(
    grid: &Grid,
    role: Role,
    read: impl FnOnce(&Grid, &mut Draft) -> Result<Table, Error>,
) -> Result<Draft, Error> {
    let mut draft = Draft {
        names_links: true,
        unused: grid.unused.clone(),
        notes: grid.notes.clone(),
        ..Draft::new(grid.place.clone())
    };
    let mut table = read(grid, &mut draft)?;
    table.preamble.extend(grid.comments.iter().map(Row::text));
    *(if role == Role::Network { &mut draft.links } else { &mut draft.demands }) = table;
    Ok(draft)
}

/// Whether a sheet is more than a cover, which has words, or pairs of a label and a value that join up to no network.
pub(super) fn holds_data(grid: &Grid, reading: &Reading) -> bool {
    let rows = Vec::from_iter(grid.rows.iter().filter(|row| row.filled() > 1).cloned());
    let figures = |row: &Row| row.cells.iter().filter(|cell| Decimals::is_number(cell)).count();
    let is_figures = |row: &&Row| row.filled() > 2 && figures(row) > 0;
    // A matrix names a node both across and down.
    let labels: HashSet<_> =
        grid.rows.iter().map(|row| row.cell(0)).filter(|label| !label.is_empty()).collect();
    let is_matrix = || rows[0].tail(1).iter().any(|cell| labels.contains(cell.as_str()));
    list::has_header(grid, reading)
        || 2 * rows.iter().filter(is_figures).count() >= rows.len().max(1)
        || rows.len() > 1 && (edge_list::count_nodes(&rows) <= rows.len() + 1 || is_matrix())
}

pub(super) fn read(grid: &Grid, layout: &Layout<'_>) -> Result<Draft, Error> {
    drafted(grid, layout.role, |grid, draft| {
        let mut remarks = Vec::new();
        let (body, footnotes) = captions::without_footnotes(&grid.rows, &mut remarks);
        let captioned =
            captions::of_matrix(body).filter(|_| layout.columns.len() <= 1 && grid.medium != Medium::Spaces);
        if captioned.is_none() && layout.columns.is_empty() && list::has_header(grid, layout.reading) {
            return list::read(grid, layout.reading, &mut draft.notes);
        }
        let (titles, counts, rows) = split_heading(body);
        if rows.iter().all(|row| row.tail(0).len() < 2) {
            let cause = "it has one column; separate cells by commas, semicolons, tabs or spaces";
            return Err(grid.rows[0].place.error(cause));
        }
        let last = &rows[rows.len() - 1];
        if let Some(cell) = last
            .cells
            .iter()
            .find(|cell| layout.columns.len() <= 1 && cell.contains(':') && is_timestamp(cell))
        {
            return Err(last.place.error(format!(
                "`{}` is a time, but no header says what the columns are; add one, or give them in turn, as in \
                 --columns \"start,duration (s)\"",
                excerpt(cell)
            )));
        }
        draft.notes.append(&mut remarks);
        let is_list = || layout.columns.len() > 1 || layout.columns.is_empty() && edge_list::suits(rows);
        let titles = Vec::from_iter(titles.iter().map(Row::text));
        let mut table = match captioned {
            Some(Captioned { rows, captions, shape }) => {
                matrix::read(grid, &rows, shape, captions, layout, draft)?
            }
            None if is_list() => {
                let mut table = edge_list::read(grid, rows, &counts, layout, &mut draft.notes)?;
                table.preamble = titles;
                table
            }
            None => matrix::read(grid, rows, Shape::Square, titles, layout, draft)?,
        };
        table.footnotes = footnotes.iter().map(Row::text).collect();
        Ok(table)
    })
}

/// The titles above a table, the counts of its nodes or links that stand there, and its rows.
fn split_heading(rows: &[Row]) -> (&[Row], Vec<usize>, &[Row]) {
    let count = |cell: &Text| cell.parse::<usize>().ok();
    let widest = rows.iter().map(|row| row.tail(0).len()).max().unwrap_or(0);
    let is_text = |row: &Row| row.tail(0).iter().all(|cell| !is_value(cell));
    // In a file separated by spaces, a title is a row of words that is not as wide as the table.
    let is_title = |row: &&Row| {
        let width = row.tail(0).len();
        is_text(row)
            && (width == 1
                || widest > 2
                    && rows.iter().filter(|other| other.tail(0).len().abs_diff(width) <= 1).count() == 1)
    };
    let titles = rows.iter().take(50.min(rows.len() - 1)).take_while(is_title).count();
    let (mut counts, mut start) = (Vec::new(), titles);
    while counts.len() < 2
        && let [row, below @ ..] = &rows[start..]
        && let Some(numbers) = row.tail(0).iter().map(count).collect::<Option<Vec<_>>>()
    {
        // A lower triangle starts with a short row too, but its rows go on growing.
        let stands_apart = below.iter().take(2).any(|next| next.tail(0).len() > numbers.len())
            && !matrix::is_triangle(&rows[start..]);
        let are_counts = match numbers[..] {
            [number] => number > 1 && stands_apart,
            // Among edges of two columns, only their being right tells counts from an edge.
            [nodes, links] => {
                counts.is_empty()
                    && links == below.len()
                    && (stands_apart || nodes == edge_list::count_nodes(below))
            }
            _ => false,
        };
        if !are_counts {
            break;
        }
        counts.extend(numbers);
        start += 1;
    }
    (&rows[..titles], counts, &rows[start..])
}
