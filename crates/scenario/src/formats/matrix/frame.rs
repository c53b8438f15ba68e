//! Where a matrix's node names and values are.

use std::collections::{HashMap, HashSet};

use lossnet_model::limits::MESH_NODES;
use lossnet_model::words::excerpt;

use crate::Error;
use crate::error::Place;
use crate::formats::cells::{is_none, is_summary, is_value};
use crate::grid::Row;
use crate::source::{Text, clean_name};

pub(super) struct Frame {
    /// The nodes of the columns; `None` if they have no names.
    pub(super) nodes: Option<Vec<Text>>,
    /// Each row's values, with its node's position.
    pub(super) rows: Vec<(usize, Row)>,
    /// The text in its top left cell.
    pub(super) corner: Option<String>,
    /// Whether some node had only a row or only a column.
    pub(super) is_sparse: bool,
}

fn not_square(place: &Place, detail: String) -> Error {
    place.error(format!("neither a list of links nor a square matrix: {detail}"))
}

fn check_size(nodes: usize, place: &Place) -> Result<(), Error> {
    if nodes > MESH_NODES {
        return Err(
            place.error(format!("the matrix has {nodes} nodes; the limit is {MESH_NODES}, so use a list"))
        );
    }
    Ok(())
}

/// The rows without the last rows and columns, where those are totals or averages.
fn without_totals(rows: &[Row], notes: &mut Vec<String>) -> Vec<Row> {
    let (mut rows, mut has_totals) = (rows.to_vec(), false);
    // pandas calls both `All`. A node of that name would have nothing where the two meet.
    let last = rows.last().filter(|row| row.cell(0) == "All").and_then(|row| row.tail(1).last());
    let has_margins = last.is_some_and(|corner| !is_none(corner))
        && rows[0].tail(0).last().is_some_and(|label| label == "All");
    let is_total = |label: &str| is_summary(label) || has_margins && label == "All";
    while rows.pop_if(|row| is_total(row.cell(0))).is_some() {
        has_totals = true;
    }
    let totals = rows
        .first()
        .map_or(0, |header| header.tail(1).iter().rev().take_while(|label| is_total(label)).count());
    if totals > 0 {
        // The header has one cell less than the rows if it leaves out the corner.
        let own = rows[0].tail(0).len();
        let width = rows.iter().map(|row| row.tail(0).len()).max().unwrap_or(0);
        for (at, row) in rows.iter_mut().enumerate() {
            *row = row.part(0..row.cells.len().min(if at == 0 { own } else { width } - totals));
        }
    }
    notes.extend(
        (has_totals || totals > 0).then(|| "the totals at the end of the matrix were left out".into()),
    );
    rows
}

/// A pivot table made square; `None` if its rows and columns are of the same nodes already.
fn squared(rows: &[Row], place: &Place) -> Result<Option<Vec<Row>>, Error> {
    let [header, body @ ..] = rows else { return Ok(None) };
    let (across, down) = (header.tail(1), || body.iter().map(|row| &row.cells[0]));
    let mut seen = HashSet::new();
    let nodes = Vec::from_iter(down().chain(across).filter(|node| seen.insert(node.to_lowercase())).cloned());
    if nodes.len() == across.len() && nodes.len() == body.len() {
        return Ok(None);
    }
    check_size(nodes.len().max(body.len()), place)?;
    if let Some(row) = body.iter().find(|row| row.tail(1).len() > across.len()) {
        return Err(row.place.error("the row has more values than the header has nodes"));
    }
    let columns: HashMap<_, _> = across.iter().map(|node| node.to_lowercase()).zip(1..).collect();
    if columns.len() < across.len() {
        return Err(not_square(&header.place, "two columns have the same node".into()));
    }
    let columns = Vec::from_iter(nodes.iter().map(|node| columns.get(&node.to_lowercase()).copied()));
    let spread = |row: &Row| {
        let values = columns.iter().map(|column| column.map_or("", |column| row.cell(column)));
        Row {
            cells: [row.cell(0)].into_iter().chain(values).map(Text::from).collect(),
            place: row.place.clone(),
        }
    };
    let labelled: HashSet<_> = down().map(|node| node.to_lowercase()).collect();
    let lone = |node: &Text| Row { cells: [node.clone()].into_iter().collect(), place: header.place.clone() };
    let missing =
        nodes.iter().filter(|node| !labelled.contains(&node.to_lowercase())).map(|node| spread(&lone(node)));
    let first = Row {
        cells: [header.cells[0].clone()].into_iter().chain(nodes.clone()).collect(),
        place: header.place.clone(),
    };
    Ok(Some([first].into_iter().chain(body.iter().map(spread)).chain(missing).collect()))
}

pub(super) fn find(
    rows: &[Row],
    is_pivot: bool,
    place: &Place,
    notes: &mut Vec<String>,
) -> Result<Frame, Error> {
    let rows = without_totals(rows, notes);
    let squared = if is_pivot { squared(&rows, place)? } else { None };
    let (is_sparse, rows) = (squared.is_some(), squared.unwrap_or(rows));
    notes.extend(is_sparse.then(|| {
        "its rows and columns are not of the same nodes, so it was read as a pivot table of them all".into()
    }));
    let [header, body @ ..] = &rows[..] else { return Err(not_square(place, "it has only totals".into())) };
    let labels: Vec<_> = body.iter().map(|row| clean_name(row.cell(0))).collect();
    // A header in another case still names the rows' nodes.
    let by_case: HashMap<_, _> = labels.iter().map(|label| (label.to_lowercase(), label)).collect();
    let respelled = |name: Text| match by_case.get(&name.to_lowercase()) {
        Some(&label) if by_case.len() == labels.len() => label.clone(),
        _ => name,
    };
    let names = |start| header.tail(start).iter().map(|cell| respelled(clean_name(cell))).collect::<Vec<_>>();
    let all_values = rows.iter().all(|row| row.cells.iter().all(|cell| is_value(cell)));

    // A symmetric matrix of numbers looks like one whose first row and column are numeric node names.
    let mirrored = labels == names(1);
    let distinct = labels.iter().collect::<HashSet<_>>().len() == labels.len();
    let named = mirrored && (!all_values || (header.cell(0).is_empty() && distinct && labels.len() > 1));
    let counts_up =
        labels.len() > 1 && labels.iter().zip(1..).all(|(label, number)| **label == number.to_string());
    if named && all_values {
        notes.push("its first row and column were read as node names".into());
    } else if mirrored && all_values && counts_up {
        let cause =
            "the first row may be node names or values; if names, empty its first cell, else add names";
        return Err(header.place.error(cause));
    }

    let widest = rows.iter().map(|row| row.tail(0).len()).max().unwrap_or(0);
    let (nodes, labelled) = if labels == names(0) {
        (names(0), true)
    } else if named {
        (names(1), true)
    } else if all_values && widest <= rows.len() {
        if widest < rows.len() && header.tail(0).len() > 1 {
            let detail = format!(
                "it has {} rows of {widest} values; if the first row names the nodes, name the rows too",
                rows.len()
            );
            return Err(not_square(&header.place, detail));
        }
        check_size(rows.len(), place)?;
        return Ok(Frame {
            nodes: None,
            rows: rows.into_iter().enumerate().collect(),
            corner: None,
            is_sparse,
        });
    } else if all_values && !header.cell(0).is_empty() {
        return Err(not_square(
            &header.place,
            format!("it has {} rows of up to {widest} values", rows.len()),
        ));
    } else if names(0).len() == body.len() && labels.iter().all(|label| is_value(label)) {
        (names(0), false)
    } else {
        (names(1), true)
    };
    if nodes.len() != body.len() {
        let detail = format!(
            "the header `{}` has no `from` and `to`, and as nodes it would name {} for {} rows",
            excerpt(&header.tail(0).join(", ")),
            nodes.len(),
            body.len()
        );
        return Err(not_square(&header.place, detail));
    }
    check_size(nodes.len(), place)?;
    let mut unseen: HashMap<_, _> = nodes.iter().zip(0..).collect();
    let mut ordered = Vec::new();
    for (index, (row, label)) in body.iter().zip(&labels).enumerate() {
        let position = unseen.remove(if labelled { label } else { &nodes[index] });
        let stray =
            || not_square(&row.place, format!("row `{}` is repeated or has no column", excerpt(label)));
        let values = row.part(usize::from(labelled)..row.cells.len());
        ordered.push((position.ok_or_else(stray)?, values));
    }
    let corner = (header.tail(0).len() > nodes.len()).then(|| header.cell(0).into());
    Ok(Frame { nodes: Some(nodes), rows: ordered, corner, is_sparse })
}
