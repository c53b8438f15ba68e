//! Square matrices of capacity, length or traffic: full or triangular, with or without node names.

use lossnet_model::words::excerpt;

use super::cells::{is_blank, is_unbounded, is_value};
use super::layout::{Layout, Role};
use crate::cells::Cells;
use crate::draft::decimals::Decimals;
use crate::draft::header::{Field, Header};
use crate::draft::unit::Unit;
use crate::draft::{Direction, Draft, Origin, Record, Table};
use crate::error::Place;
use crate::grid::{Grid, Medium, Row};
use crate::source::Text;
use crate::{Error, number};
use frame::Frame;

mod frame;

/// Whether each row is one cell longer than the one above.
pub(super) fn is_triangle(rows: &[Row]) -> bool {
    rows.windows(2).all(|pair| pair[1].cells.len() == pair[0].cells.len() + 1)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Square,
    /// Made from a list, so that a node may have only a row or only a column.
    /// It is transposed if its rows are where traffic goes to.
    Pivot {
        is_transposed: bool,
    },
}

struct Matrix {
    nodes: Vec<Text>,
    /// By row and column, both in the order of `nodes`; a blank is 0.
    values: Vec<Vec<f64>>,
    places: Vec<Place>,
}

impl Matrix {
    fn parse(
        grid: &Grid,
        frame: Frame,
        role: Role,
        what: &str,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let size = frame.rows.len();
        let nodes =
            frame.nodes.unwrap_or_else(|| (1..=size).map(|number| number.to_string().into()).collect());
        let decimals = Decimals::of(
            frame.rows.iter().flat_map(|(_, row)| &*row.cells).map(Text::as_str),
            grid.point_by_default(),
        );
        let (mut values, mut places) = (vec![vec![0.0; size]; size], vec![grid.place.clone(); size]);
        for (i, row) in frame.rows {
            let cells = row.cells.len();
            // In text, only a lower triangle may leave cells out: in any other short row, nobody can tell which.
            let is_short = cells < size && !(i..=i + 1).contains(&cells) && grid.medium != Medium::Workbook;
            if row.tail(0).len() > size || is_short {
                return Err(row
                    .place
                    .error(format!("the row has {cells} values where the matrix has {size} nodes")));
            }
            for (j, cell) in row.tail(0).iter().enumerate() {
                // Traffic that is not a number is a mistake, where a capacity that is not one is no link.
                let is_absent = is_unbounded(cell) && (role == Role::Network || i == j);
                if !(is_blank(cell) || is_absent || i == j && !is_value(cell)) {
                    let value = decimals.plain(what, cell).and_then(|plain| number::amount_of(what, &plain));
                    let pair = || lossnet_model::words::pair(&excerpt(&nodes[i]), &excerpt(&nodes[j]));
                    values[i][j] = value.map_err(|cause| row.place.error(cause).about(&pair()))?;
                }
            }
            places[i] = row.place;
        }
        if (0..size).any(|i| values[i][i] > 0.0) {
            notes.push(format!("ignored the diagonal of the {what} matrix"));
        }
        Ok(Self { nodes, values, places })
    }

    /// Every position off the diagonal, row by row.
    fn positions(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.nodes.len();
        (0..size).flat_map(move |i| (0..size).map(move |j| (i, j))).filter(|(i, j)| i != j)
    }

    /// Where the nodes `are_unordered`, a triangle is any matrix that has each pair once.
    fn is_triangular(&self, are_unordered: bool) -> bool {
        let fills = |upper| self.positions().any(|(i, j)| (i < j) == upper && self.values[i][j] > 0.0);
        let is_once = |(i, j): (usize, usize)| self.values[i][j] == 0.0 || self.values[j][i] == 0.0;
        !(fills(true) && fills(false)) || are_unordered && self.positions().all(is_once)
    }

    fn transpose(&mut self) {
        for (i, j) in self.positions().filter(|(i, j)| i < j) {
            (self.values[i][j], self.values[j][i]) = (self.values[j][i], self.values[i][j]);
        }
    }

    /// Whether it stands for two-way links. If so, they are now all in its upper triangle.
    fn fold(&mut self, are_unordered: bool) -> bool {
        let symmetric = self.positions().all(|(i, j)| self.values[i][j] == self.values[j][i]);
        if !symmetric && !self.is_triangular(are_unordered) {
            return false;
        }
        for (i, j) in self.positions().filter(|(i, j)| i < j) {
            self.values[i][j] = self.values[i][j].max(std::mem::take(&mut self.values[j][i]));
        }
        true
    }
}

/// Reads the matrix as a list of its entries, and gives `draft` its nodes.
pub(super) fn read(
    grid: &Grid,
    rows: &[Row],
    shape: Shape,
    mut titles: Vec<String>,
    layout: &Layout<'_>,
    draft: &mut Draft,
) -> Result<Table, Error> {
    let notes = &mut draft.notes;
    let mut frame = frame::find(rows, shape != Shape::Square, &grid.place, notes)?;
    titles.extend(frame.corner.take());
    let (role, is_sparse) = (layout.role, frame.is_sparse);
    // A title such as `Carried CCS` or `Minutes per day` is the header of all its traffic.
    let is_measure = |title: &&String| {
        Header::read(title, &[Field::Load])
            .is_some_and(|header| header.is_carried || matches!(header.unit, Unit::Flow { .. }))
    };
    let measure = titles.iter().rfind(is_measure).filter(|_| role == Role::Traffic).cloned();
    let what = layout.columns.first().or(measure.as_ref());
    let what = what.map_or(if role == Role::Network { "capacity" } else { "traffic" }, String::as_str);
    draft.anonymous = frame.nodes.is_none();
    let mut matrix = Matrix::parse(grid, frame, role, what, notes)?;
    let is_transposed = shape == Shape::Pivot { is_transposed: true };
    if is_transposed {
        matrix.transpose();
        notes.push("its captions say that each entry goes from its column to its row".into());
    }
    let way = if is_transposed { "" } else { " from its row to its column" };
    if role == Role::Network {
        let two_way = !layout.reading.directed && matrix.fold(is_sparse);
        draft.direction = if two_way { Direction::TwoWay } else { Direction::OneWay };
        notes.extend(draft.anonymous.then(|| "it names no nodes, so they are numbered from 1".into()));
        notes.push(match (two_way, layout.reading.directed) {
            (true, _) => {
                format!("each pair of the {what} matrix is one two-way link (--directed for one-way links)")
            }
            (false, true) => format!("each entry of the {what} matrix is a one-way link{way}"),
            (false, false) => {
                format!("the {what} matrix is not symmetric, so each entry is a one-way link{way}")
            }
        });
        let is_traffic = |title: &&String| Header::read(title, &[Field::Load]).is_some();
        let is_read = layout.columns.is_empty() && !layout.reading.replaced.contains(&Field::Capacity);
        if let Some(title) = titles.iter().find(is_traffic).filter(|_| is_read) {
            notes.push(format!(
                "it is headed `{}`, but was read as capacities; for traffic alone, give the file twice, with \
                 --target-blocking",
                excerpt(title)
            ));
        }
        let is_infinite = |cell: &Text| is_unbounded(cell) && !cell.contains(['a', 'A']);
        if layout.columns.is_empty() && rows.iter().flat_map(|row| &*row.cells).any(is_infinite) {
            notes.push(
                "a matrix with Inf for no link often holds lengths; if this does, give --columns length"
                    .into(),
            );
        }
    }

    // The values are now plain numbers, with a decimal point.
    let headers = ["from", "to", what].map(String::from).into();
    let mut table =
        Table::with_headers(headers, Origin::Sheet { point_by_default: true }, rows[0].place.clone());
    table.preamble = titles;
    // A pair with traffic one way keeps its zero the other way, so that the mean of its directions is right.
    let keeps_zeros = role == Role::Traffic && !matrix.is_triangular(is_sparse);
    let is_kept =
        |&(i, j): &(usize, usize)| matrix.values[i][j] > 0.0 || keeps_zeros && matrix.values[j][i] > 0.0;
    let kept = Vec::from_iter(matrix.positions().filter(is_kept));
    let cell = |position: usize| match (kept[position / 3], position % 3) {
        ((i, _), 0) | ((_, i), 1) => matrix.nodes[i].clone(),
        ((i, j), _) => ecow::eco_format!("{}", matrix.values[i][j]),
    };
    let cells = Cells::from_iter((0..3 * kept.len()).map(cell));
    let record = |(index, &(i, _)): (usize, &(usize, usize))| {
        Record::new(cells.part(3 * index..3 * index + 3), matrix.places[i].clone())
    };
    table.records = kept.iter().enumerate().map(record).collect();
    matrix
        .nodes
        .into_iter()
        .zip(matrix.places)
        .for_each(|(node, place)| draft.nodes.add(place, [("id", node.into())]));
    Ok(table)
}
