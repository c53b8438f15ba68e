//! What stands around a matrix or a bare list: footnotes, and the captions of a matrix's axes.

use foldhash::HashSet;
use lossnet_model::words::some_of;

use super::cells::{is_footnote, is_value};
use super::list::field_of;
use super::matrix::Shape;
use crate::draft::header::Field;
use crate::grid::Row;
use crate::source::Text;

/// The most rows of titles and captions above a matrix's header.
const MOST_ABOVE: usize = 6;

/// The rows above the footnotes, and the footnotes, which a note names.
pub(super) fn without_footnotes<'a>(rows: &'a [Row], notes: &mut Vec<String>) -> (&'a [Row], &'a [Row]) {
    // The last row of a triangle may have only its node's name.
    let is_node = |label: &str| {
        rows.iter()
            .take(MOST_ABOVE)
            .any(|row| row.filled() > 1 && row.cells.iter().any(|cell| cell.eq_ignore_ascii_case(label)))
    };
    let is_remark = |row: &&Row| match row.filled() {
        1 => !is_value(row.text().trim()) && !is_node(row.text().trim()),
        _ => is_footnote(row) && !row.tail(1).iter().all(|cell| is_value(cell)),
    };
    let count = rows.iter().skip(1).rev().take_while(is_remark).count();
    let (body, footnotes) = rows.split_at(rows.len() - count);
    if count > 0 {
        notes.push(format!(
            "left out these lines, which are remarks: {}",
            some_of(footnotes.iter().map(|row| row.place.line), 5)
        ));
    }
    (body, footnotes)
}

/// A matrix whose axes have captions, as in a pivot table.
pub(super) struct Captioned {
    /// The header with the nodes, and the rows below it.
    pub(super) rows: Vec<Row>,
    pub(super) captions: Vec<String>,
    pub(super) shape: Shape,
}

/// The end of a link that a caption names, as `To node` and `Origin site` do.
fn end_named(caption: &str) -> Option<Field> {
    let end = |text| field_of(text).filter(|field| matches!(field, Field::From | Field::To));
    end(caption).or_else(|| end(caption.split(' ').next()?))
}

pub(super) fn of_matrix(rows: &[Row]) -> Option<Captioned> {
    // The header is the first row with two different cells after its corner. Only words stand above it.
    let position = rows.iter().take(MOST_ABOVE).position(|row| {
        row.tail(1).iter().filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len() > 1
    })?;
    let (above, [header, body @ ..]) = rows.split_at(position) else { return None };
    let is_node = |cell: &Text| cell.is_empty() || field_of(cell).is_none();
    if !header.tail(2).iter().all(is_node) {
        return None;
    }
    let mut captions = Vec::from_iter(
        above.iter().flat_map(|row| row.tail(0)).filter(|cell| !cell.is_empty()).map(String::from),
    );
    captions.dedup();
    if captions.iter().any(|caption| is_value(caption)) {
        return None;
    }
    let mut top = above.last().and_then(|row| end_named(row.tail(1).last()?));
    let is_captioned = above.last().is_some_and(|row| !row.tail(1).is_empty());

    // A caption at the side has a column to itself.
    let sides: HashSet<_> = body.iter().map(|row| row.cell(0)).filter(|cell| !cell.is_empty()).collect();
    let mut side = sides
        .iter()
        .next()
        .filter(|_| sides.len() == 1 && header.cell(0).is_empty())
        .and_then(|caption| end_named(caption));
    let has_side_column = side.is_some();
    let mut rows = Vec::from_iter(
        rows[position..].iter().map(|row| row.part(usize::from(has_side_column)..row.cells.len())),
    );
    rows.retain(|row| row.filled() > 0);

    // pandas puts the columns' caption in the corner, and the rows' on a line of its own.
    let nodes: HashSet<_> = rows.first()?.tail(1).iter().cloned().collect();
    let second = rows.get(1)?;
    let has_side_row = second.tail(0).len() == 1
        && !nodes.contains(second.cell(0))
        && !is_value(second.cell(0))
        && !rows[0].cell(0).is_empty();
    if has_side_row {
        (top, side) = (end_named(rows[0].cell(0)), end_named(rows.remove(1).cell(0)));
    }
    let corner = rows[0].cell(0);
    side = side.or(end_named(corner).filter(|_| top.is_some()));

    let is_matrix = nodes.iter().all(|node| !node.is_empty() && field_of(node).is_none())
        && rows[1..].iter().all(|row| !row.cell(0).is_empty())
        // In a list the second column is of nodes; here only the diagonal may have a mark.
        && rows[1..].iter().all(|row| is_value(row.cell(1)) || row.cell(0) == rows[0].cell(1));
    let names_a_row = rows[1..].iter().any(|row| nodes.contains(row.cell(0)));
    let has_axes = top.or(side).or(end_named(corner)).is_some()
        || has_side_row
        || corner.eq_ignore_ascii_case("row labels");
    let is_transposed =
        side == Some(Field::To) && (top == Some(Field::From) || top.is_none() && has_side_column);
    let shape = if has_axes { Shape::Pivot { is_transposed } } else { Shape::Square };
    let is_marked = (is_captioned || has_axes) && names_a_row || top.is_some() && side.is_some();
    (is_matrix && rows.len() > 1 && is_marked).then_some(Captioned { rows, captions, shape })
}
