//! CSV lists of links and of demands.

use lossnet_model::words::{excerpt, unknown, visible};

use crate::document::{self, DemandEntry, Ends, LinkEntry};
use crate::grid::{Grid, Numbers, Row};
use crate::source::clean_name;
use crate::{Error, number};

/// The headers that stand for each field, its own name first; compared without case, spaces or units.
const FIELDS: &[&[&str]] = &[
    &["from", "source", "src", "origin", "fromnode", "sourcenode", "node1", "nodea", "aend", "start"],
    &[
        "to",
        "target",
        "dst",
        "dest",
        "destination",
        "tonode",
        "targetnode",
        "node2",
        "nodeb",
        "bend",
        "zend",
        "end",
    ],
    &["name", "link", "linkname", "label"],
    &["capacity", "trunks", "circuits", "channels", "cap"],
    &["load", "erlangs", "erlang", "erl", "traffic", "offeredload", "offeredtraffic", "demand"],
    &["reservation", "trunkreservation", "reserved"],
    &["length", "distance", "dist", "km"],
    &["directed", "oneway"],
    &["class", "service"],
    &["max_hops", "maxhops"],
];
const NUMERIC: &[&str] = &["capacity", "load", "reservation", "length", "max_hops"];

fn field_of(header: &str) -> Option<&'static str> {
    let letters =
        |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let without_unit = header.split(['(', '[']).next().unwrap_or(header);
    let spellings = [letters(without_unit), letters(header)];
    FIELDS
        .iter()
        .find(|names| spellings.iter().any(|word| names.contains(&word.as_str())))
        .map(|names| names[0])
}

/// The position of the header, below any title.
pub(crate) fn header_row(grid: &Grid) -> Option<usize> {
    let is_header = |row: &Row| {
        let has = |field| row.cells.iter().any(|cell| field_of(cell) == Some(field));
        (has("from") && has("to")) || (has("name") && has("capacity"))
    };
    grid.rows.iter().take(50).position(is_header)
}

struct List<'a> {
    columns: Vec<(&'static str, usize)>,
    rows: &'a [Row],
    width: usize,
    numbers: Numbers,
}

impl<'a> List<'a> {
    fn new(grid: &'a Grid, fields: &[&str], notes: &mut Vec<String>) -> Result<Self, Error> {
        let position = header_row(grid).ok_or_else(|| {
            let first = &grid.rows[0];
            let found = excerpt(&first.cells.join(", "));
            first.place.error(format!(
                "no header row with `from` and `to` (or `source` and `target`); the file starts `{found}`"
            ))
        })?;
        let (header, rows) = (&grid.rows[position], &grid.rows[position + 1..]);
        notes.extend_from_slice(&grid.notes);
        let file = visible(&grid.place.file);
        if let Some(row) = grid.rows[..position].iter().find(|row| row.filled() >= header.filled()) {
            notes.push(format!("{file}: line {} stands above the header and was ignored", row.place.line));
        }
        let mut columns: Vec<(&str, usize)> = Vec::new();
        for (column, cell) in header.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            match field_of(cell).filter(|field| fields.contains(field)) {
                Some(field) if columns.iter().any(|(other, _)| *other == field) => {
                    return Err(header
                        .place
                        .error(format!("two columns give `{field}`; rename or remove `{}`", excerpt(cell))));
                }
                Some(field) => columns.push((field, column)),
                None => notes.push(format!("{file}: ignored {}", unknown("column", cell, fields))),
            }
        }
        let numeric: Vec<_> = columns.iter().filter(|(field, _)| NUMERIC.contains(field)).collect();
        let numbers =
            grid.numbers(rows.iter().flat_map(|row| numeric.iter().map(|(_, column)| row.cell(*column))));
        let width = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        Ok(Self { columns, rows, width, numbers })
    }

    fn cell(&self, row: &'a Row, field: &str) -> Option<&'a str> {
        let (_, column) = self.columns.iter().find(|(name, _)| *name == field)?;
        Some(row.cell(*column)).filter(|cell| !cell.is_empty())
    }

    fn amount(&self, row: &'a Row, field: &str) -> Result<Option<f64>, String> {
        self.cell(row, field).map(|cell| self.numbers.amount(field, cell)).transpose()
    }

    fn count(&self, row: &'a Row, field: &str) -> Result<Option<u32>, String> {
        self.cell(row, field).map(|cell| self.numbers.count(field, cell)).transpose()
    }

    /// Reads each row with its name and ends, and says in any error which row it is about.
    fn entries<T>(
        &self,
        kind: &str,
        read: impl Fn(&'a Row, Option<String>, Ends) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let entry = |row: &'a Row| {
            if row.cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
                return Err(row.place.error(
                    "the row has more cells than the header; is there a decimal comma, or a comma in a name?",
                ));
            }
            let [name, from, to] = ["name", "from", "to"].map(|field| self.cell(row, field).map(clean_name));
            let ends = document::ends(from, to).map_err(|cause| row.place.error(cause).about(kind))?;
            let title = document::title(kind, &name, &ends);
            read(row, name, ends).map_err(|cause| row.place.error(cause).about(&title))
        };
        self.rows.iter().map(entry).collect()
    }
}

pub(crate) fn links(grid: &Grid, directed: bool, notes: &mut Vec<String>) -> Result<Vec<LinkEntry>, Error> {
    let list = List::new(
        grid,
        &["from", "to", "name", "capacity", "load", "reservation", "length", "directed"],
        notes,
    )?;
    list.entries("link", |row, name, ends| {
        Ok(LinkEntry {
            name,
            ends,
            directed: list
                .cell(row, "directed")
                .map_or(Ok(directed), |cell| number::flag_of("directed", cell))?,
            capacity: list.count(row, "capacity")?,
            reservation: list.count(row, "reservation")?,
            length: list.amount(row, "length")?,
            load: list.amount(row, "load")?,
            place: row.place.clone(),
        })
    })
}

pub(crate) fn demands(grid: &Grid, notes: &mut Vec<String>) -> Result<Vec<DemandEntry>, Error> {
    let list = List::new(grid, &["from", "to", "name", "load", "class", "max_hops"], notes)?;
    list.entries("demand", |row, name, ends| {
        Ok(DemandEntry {
            name,
            ends,
            class: list.cell(row, "class").map(clean_name),
            load: list
                .amount(row, "load")?
                .ok_or("it has no load; give it in a column called `load` or `erlangs`")?,
            max_hops: list.count(row, "max_hops")?,
            routes: Vec::new(),
            place: row.place.clone(),
        })
    })
}
