//! The header of a table of predictions, and the numbers under it.

use lossnet_model::number::{finite, parse_fraction};

use crate::Error;
use crate::grid::{Grid, Medium, Row};
use crate::number::{amount_of, count_of, refusal};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    Name,
    From,
    To,
    Class,
    Load,
    Blocking,
    Point,
    LoadFactor,
    Policy,
    Reservation,
    Nodes,
    Capacity,
}

/// The column that a title stands for, and whether it says that its figures are percentages.
fn meaning(title: &str) -> Option<(Column, bool)> {
    let title = title.to_lowercase().replace(['%', '％'], " percent ");
    let words = title.split(|c: char| !c.is_alphanumeric());
    let (percent, others): (Vec<_>, Vec<_>) = words.partition(|word| ["percent", "pct"].contains(word));
    let column = match others.concat().as_str() {
        "blocking" | "blockingprobability" | "blockingin" => Column::Blocking,
        _ if !percent.is_empty() => return None,
        "name" | "demand" => Column::Name,
        "from" | "source" => Column::From,
        "to" | "target" | "destination" => Column::To,
        "class" => Column::Class,
        "load" => Column::Load,
        "point" => Column::Point,
        "loadfactor" => Column::LoadFactor,
        "policy" => Column::Policy,
        "reservation" => Column::Reservation,
        "nodes" => Column::Nodes,
        "capacity" => Column::Capacity,
        _ => return None,
    };
    Some((column, !percent.is_empty()))
}

pub(super) struct Columns {
    header: Row,
    /// By position.
    meanings: Vec<Option<Column>>,
    is_percent: bool,
    /// A comma cannot be a decimal mark where it parts the cells.
    takes_commas: bool,
}

impl Columns {
    /// The first row that has a title of blocking, and the rows below it.
    pub(super) fn find(grid: &Grid) -> Result<(Self, &[Row]), Error> {
        let of_blocking = |row: &Row| {
            row.cells.iter().filter_map(|title| meaning(title)).find(|own| own.0 == Column::Blocking)
        };
        let header = grid.rows.iter().enumerate().find_map(|(line, row)| Some((line, of_blocking(row)?.1)));
        let Some((line, is_percent)) = header else {
            return Err(grid
                .place
                .error("no column is headed `blocking`; a header such as `from,to,blocking` comes first"));
        };
        let header = grid.rows[line].clone();
        let meanings = Vec::from_iter(header.cells.iter().map(|title| meaning(title).map(|own| own.0)));
        for (position, own) in meanings.iter().enumerate().filter(|(_, own)| own.is_some()) {
            if let Some(first) = meanings[..position].iter().position(|other| other == own) {
                let [a, b] = [first, position].map(|position| header.cell(position));
                return Err(header.place.error(format!("`{a}` and `{b}` mean the same; keep one of them")));
            }
        }
        let has = |column| meanings.contains(&Some(column));
        if !(has(Column::Name) || has(Column::From) && has(Column::To)) {
            return Err(header.place.error("the header needs `from` and `to`, or `name`"));
        }
        let takes_commas = grid.medium != Medium::Delimiter(b',');
        Ok((Self { header, meanings, is_percent, takes_commas }, &grid.rows[line + 1..]))
    }

    /// A row that is wider than the header has been split in the wrong places, as by a decimal comma.
    pub(super) fn check_width(&self, row: &Row) -> Result<(), String> {
        match (row.tail(0).len(), self.header.cells.len()) {
            (cells, titles) if cells > titles => {
                Err(format!("the row has {cells} cells, and the header {titles}"))
            }
            _ => Ok(()),
        }
    }

    fn position(&self, column: Column) -> Option<usize> {
        self.meanings.iter().position(|&own| own == Some(column))
    }

    /// A row's cell, if there is such a column.
    pub(super) fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        let cell = row.cell(self.position(column)?);
        // A CSV of ours marks such text, so that a spreadsheet does not run it.
        Some(cell.strip_prefix('\'').filter(|text| text.starts_with(['=', '+', '-', '@'])).unwrap_or(cell))
    }

    /// The title of a column of numbers, and a row's cell with a decimal point.
    fn figure(&self, row: &Row, column: Column) -> Option<(String, String)> {
        let (title, cell) = (self.header.cell(self.position(column)?), self.cell(row, column)?);
        Some((format!("`{title}`"), if self.takes_commas { cell.replacen(',', ".", 1) } else { cell.into() }))
    }

    pub(super) fn amount(&self, row: &Row, column: Column) -> Result<Option<f64>, String> {
        self.figure(row, column).map(|(title, cell)| amount_of(&title, &cell)).transpose()
    }

    pub(super) fn count(&self, row: &Row, column: Column) -> Result<Option<u32>, String> {
        self.figure(row, column).map(|(title, cell)| count_of(&title, &cell)).transpose()
    }

    /// As a fraction, unless the cell is empty.
    pub(super) fn blocking(&self, row: &Row) -> Result<Option<f64>, String> {
        let Some((title, cell)) = self.figure(row, Column::Blocking).filter(|(_, cell)| !cell.is_empty())
        else {
            return Ok(None);
        };
        let (fraction, remedy) = match self.is_percent {
            true => (
                parse_fraction(&format!("{}%", cell.trim_end_matches('%'))).ok(),
                "give a percentage from 0 to 100",
            ),
            false => (
                finite(&cell),
                "give a fraction from 0 to 1, or for percentages head the column `blocking %`",
            ),
        };
        fraction
            .filter(|own| (0.0..=1.0).contains(own))
            .map(Some)
            .ok_or_else(|| refusal(&title, &cell, remedy))
    }
}
