//! Square matrices of capacity and of traffic: full or triangular, with or without node names.

use std::collections::HashMap;

use lossnet_model::limits;
use lossnet_model::words::{excerpt, visible};

use super::ImportOptions;
use crate::document::{DemandEntry, LinkEntry};
use crate::error::Place;
use crate::grid::{Grid, Row};
use crate::source::clean_name;
use crate::{Error, Scenario};

struct Matrix {
    nodes: Vec<String>,
    /// By row and column, both in the order of `nodes`; a blank is 0.
    values: Vec<Vec<f64>>,
    places: Vec<Place>,
    notes: Vec<String>,
}

fn is_blank(cell: &str) -> bool {
    cell.chars().all(|c| "-–—".contains(c))
}

fn is_value(cell: &str) -> bool {
    is_blank(cell) || cell.replace(',', ".").parse::<f64>().is_ok()
}

/// A row's cells from `start`, without the empty ones at its end.
fn tail(row: &Row, start: usize) -> &[String] {
    let end = row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    &row.cells[start.min(end)..end]
}

/// The nodes of the columns, each row with its node's position, and the column where values start.
type Layout<'a> = (Vec<String>, Vec<(usize, &'a Row)>, usize);

fn layout<'a>(grid: &'a Grid, notes: &mut Vec<String>) -> Result<Layout<'a>, Error> {
    let not_square = |place: &Place, detail: String| {
        place.error(format!("neither a list with `from` and `to` columns nor a square matrix: {detail}"))
    };
    let is_title = |row: &&Row| tail(row, 0).len() == 1 && !is_value(row.cell(0));
    let rows = &grid.rows[grid.rows.iter().take_while(is_title).count()..];
    let [header, body @ ..] = rows else { return Err(not_square(&grid.place, "it has one column".into())) };
    let labels: Vec<_> = body.iter().map(|row| clean_name(row.cell(0))).collect();
    // A header in another case still names the rows' nodes.
    let by_case: HashMap<_, _> = labels.iter().map(|label| (label.to_lowercase(), label)).collect();
    let respelled = |name: String| match by_case.get(&name.to_lowercase()) {
        Some(&label) if by_case.len() == labels.len() => label.clone(),
        _ => name,
    };
    let names =
        |start| tail(header, start).iter().map(|cell| respelled(clean_name(cell))).collect::<Vec<_>>();
    let all_values = rows.iter().all(|row| row.cells.iter().all(|cell| is_value(cell)));

    // A symmetric matrix of numbers looks like one whose first row and column are numeric node names.
    let mirrored = labels == names(1);
    let distinct = labels.iter().collect::<std::collections::HashSet<_>>().len() == labels.len();
    let named = mirrored && (!all_values || (header.cell(0).is_empty() && distinct && labels.len() > 1));
    if named && all_values {
        notes.push(format!(
            "the first row and column of {} were read as node names",
            visible(&grid.place.file)
        ));
    } else if mirrored
        && all_values
        && labels.len() > 1
        && labels.iter().zip(1..).all(|(label, number)| *label == number.to_string())
    {
        return Err(header.place.error(
            "the first row may be node names or values; if names, empty its first cell, else add names",
        ));
    }

    let (nodes, labelled) = if labels == names(0) {
        (names(0), true)
    } else if named {
        (names(1), true)
    } else if rows.iter().all(|row| tail(row, 0).len() <= rows.len()) && all_values {
        if rows.iter().all(|row| tail(row, 0).len() < rows.len()) && tail(header, 0).len() > 1 {
            return Err(not_square(
                &header.place,
                "its first row may be node names or values; name the rows too".into(),
            ));
        }
        notes.push(format!("{} names no nodes, so they are numbered from 1", visible(&grid.place.file)));
        return Ok((
            (1..=rows.len()).map(|number| number.to_string()).collect(),
            rows.iter().enumerate().collect(),
            0,
        ));
    } else if names(0).len() == body.len() && labels.iter().all(|label| is_value(label)) {
        (names(0), false)
    } else {
        (names(1), true)
    };
    if nodes.len() != body.len() {
        return Err(not_square(&header.place, format!("{} columns and {} rows", nodes.len(), body.len())));
    }
    let mut unseen: HashMap<_, _> = nodes.iter().zip(0..).collect();
    let mut ordered = Vec::new();
    for (index, (row, label)) in body.iter().zip(&labels).enumerate() {
        let position = unseen.remove(if labelled { label } else { &nodes[index] });
        let stray =
            || not_square(&row.place, format!("row `{}` is repeated or has no column", excerpt(label)));
        ordered.push((position.ok_or_else(stray)?, row));
    }
    Ok((nodes, ordered, usize::from(labelled)))
}

impl Matrix {
    fn parse(grid: &Grid, what: &str) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let (nodes, rows, start) = layout(grid, &mut notes)?;
        let size = nodes.len();
        if size > limits::MESH_NODES {
            return Err(grid.place.error(format!(
                "the matrix has {size} nodes; the limit is {}, so use a list",
                limits::MESH_NODES
            )));
        }
        let numbers = grid.numbers(rows.iter().flat_map(|(_, row)| tail(row, start)).map(String::as_str));
        let (mut values, mut places) = (vec![vec![0.0; size]; size], vec![grid.place.clone(); size]);
        for &(i, row) in &rows {
            let cells = row.cells.len() - start;
            // Only a lower triangle may leave cells out: in any other short row, nobody can tell which.
            if tail(row, start).len() > size || (cells < size && !(i..=i + 1).contains(&cells)) {
                return Err(row
                    .place
                    .error(format!("the row has {cells} values where the matrix has {size} nodes")));
            }
            for (j, cell) in tail(row, start)
                .iter()
                .enumerate()
                .filter(|(j, cell)| !is_blank(cell) && (*j != i || is_value(cell)))
            {
                let at = |cause| {
                    row.place.error(cause).about(&format!("{}-{}", excerpt(&nodes[i]), excerpt(&nodes[j])))
                };
                values[i][j] = numbers.amount(what, cell).map_err(at)?;
            }
            places[i] = row.place.clone();
        }
        if (0..size).any(|i| values[i][i] > 0.0) {
            notes.push(format!("ignored the diagonal of the {what} matrix"));
        }
        Ok(Self { nodes, values, places, notes })
    }

    /// Every position off the diagonal, row by row.
    fn positions(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.nodes.len();
        (0..size).flat_map(move |i| (0..size).map(move |j| (i, j))).filter(|(i, j)| i != j)
    }

    /// Mirrors a lower triangle into the upper one, and says whether only that one is now filled.
    fn fold_triangle(&mut self) -> bool {
        let empty = |upper: bool| self.positions().all(|(i, j)| (i < j) != upper || self.values[i][j] == 0.0);
        let (upper_empty, lower_empty) = (empty(true), empty(false));
        for (i, j) in self.positions().filter(|&(i, j)| upper_empty && i < j) {
            self.values[i][j] = std::mem::take(&mut self.values[j][i]);
        }
        upper_empty || lower_empty
    }

    fn ends(&self, i: usize, j: usize) -> Option<(String, String)> {
        Some((self.nodes[i].clone(), self.nodes[j].clone()))
    }
}

pub(super) fn capacities(grid: &Grid, options: &ImportOptions) -> Result<Scenario, Error> {
    let mut matrix = Matrix::parse(grid, "capacity")?;
    let symmetric = matrix.positions().all(|(i, j)| matrix.values[i][j] == matrix.values[j][i]);
    let directed = options.directed || !(symmetric || matrix.fold_triangle());
    let mut links = Vec::new();
    for (i, j) in matrix.positions().filter(|&(i, j)| matrix.values[i][j] > 0.0 && (directed || i < j)) {
        let mut link = LinkEntry {
            ends: matrix.ends(i, j),
            directed,
            place: matrix.places[i].clone(),
            ..LinkEntry::default()
        };
        if !options.replaces_capacities() {
            let circuits = crate::number::count_of("capacity", &matrix.values[i][j].to_string());
            link.capacity = Some(circuits.map_err(|cause| {
                link.place.error(cause).about(&crate::document::title("link", &None, &link.ends))
            })?);
        }
        links.push(link);
    }
    matrix.notes.push(match (directed, options.directed) {
        (true, false) => {
            "the capacity matrix is not symmetric, so each entry is a one-way link from its row to its column"
                .into()
        }
        (true, true) => {
            "each entry of the capacity matrix is a one-way link from its row to its column".into()
        }
        (false, _) => {
            "each pair of the capacity matrix is one two-way link (--directed for one-way links)".into()
        }
    });
    Ok(Scenario { links, nodes: matrix.nodes, notes: matrix.notes, ..Scenario::default() })
}

pub(super) fn traffic(grid: &Grid) -> Result<Scenario, Error> {
    let matrix = Matrix::parse(grid, "traffic")?;
    let demand = |(i, j): (usize, usize)| DemandEntry {
        ends: matrix.ends(i, j),
        load: matrix.values[i][j],
        place: matrix.places[i].clone(),
        ..DemandEntry::default()
    };
    // A pair with traffic one way keeps its zero the other way, so that the mean of its directions is right.
    let full = |upper: bool| matrix.positions().any(|(i, j)| (i < j) == upper && matrix.values[i][j] > 0.0);
    let both_halves = full(true) && full(false);
    let listed =
        |&(i, j): &(usize, usize)| matrix.values[i][j] > 0.0 || (both_halves && matrix.values[j][i] > 0.0);
    let demands = matrix.positions().filter(listed).map(demand).collect();
    Ok(Scenario { demands, notes: matrix.notes, ..Scenario::default() })
}
