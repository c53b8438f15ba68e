//! The one form into which every reader puts a file: tables of text, under the file's own headers or keys.
//!
//! A reader only finds the records. What their keys mean, their units, and the notes on all that was left
//! unused are decided once, in [`entries`].

use std::collections::HashMap;
use std::rc::Rc;

use lossnet_model::words::some_of;

use crate::cells::Cells;
use crate::error::Place;
use crate::source::Text;

pub(crate) mod arrivals;
pub(crate) mod columns;
pub(crate) mod decimals;
pub(crate) mod entries;
pub(crate) mod header;
mod holding;
pub(crate) mod matching;
mod measured;
pub(crate) mod nodes;
mod phrase;
pub(crate) mod reading;
mod rows;
mod traffic;
pub(crate) mod unit;
pub(crate) mod unused;

/// The name of a trunk group that is the only one of its file, and has none there.
pub(crate) const UNNAMED: &str = "group";

/// One node, link or demand.
pub(crate) struct Record {
    cells: Cells,
    /// The column of each cell, unless they are simply in turn.
    columns: Option<Rc<Vec<usize>>>,
    pub(crate) place: Place,
}

impl Record {
    /// A record with a cell for each column in turn.
    pub(crate) fn new(cells: Cells, place: Place) -> Self {
        Self { cells, columns: None, place }
    }

    /// The text under a column, unless there is none.
    pub(crate) fn cell(&self, column: usize) -> Option<&Text> {
        let position = match &self.columns {
            Some(columns) => columns.iter().position(|&own| own == column)?,
            None => column,
        };
        self.cells.get(position).filter(|text| !text.is_empty())
    }
}

/// Where a table came from, which says how it may be read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Origin {
    /// A program wrote it, with keys. Its capacities are in the unit of its traffic.
    #[default]
    Keyed,
    /// A person wrote it, with columns. Its capacities are circuits, and its numbers may have any marks.
    Sheet {
        /// Whether a point is a decimal point where nothing else tells, as in a comma-separated file.
        point_by_default: bool,
    },
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) headers: Vec<String>,
    pub(crate) records: Vec<Record>,
    pub(crate) origin: Origin,
    /// Titles and comments, which may state a unit.
    pub(crate) preamble: Vec<String>,
    /// The remarks among and below its rows.
    pub(crate) footnotes: Vec<String>,
    /// Where its header is.
    pub(crate) place: Place,
    columns: HashMap<String, usize>,
}

impl Table {
    /// A table whose records will number their cells as `headers` does.
    pub(crate) fn with_headers(headers: Vec<String>, origin: Origin, place: Place) -> Self {
        Self { headers, origin, place, ..Self::default() }
    }

    /// Adds a record from its keys and values. A key that is new makes a new column.
    pub(crate) fn add<K: AsRef<str>>(&mut self, place: Place, pairs: impl IntoIterator<Item = (K, String)>) {
        let cell = |(key, value): (K, String)| {
            let column = self.columns.get(key.as_ref()).copied().unwrap_or_else(|| {
                self.columns.insert(key.as_ref().into(), self.headers.len());
                self.headers.push(key.as_ref().into());
                self.headers.len() - 1
            });
            (column, Text::from(value))
        };
        let (columns, cells): (Vec<_>, Vec<_>) =
            pairs.into_iter().filter(|(_, value)| !value.is_empty()).map(cell).unzip();
        // Most records have the keys of the one before.
        let earlier =
            self.records.last().and_then(|last| last.columns.clone()).filter(|own| **own == columns);
        self.records.push(Record {
            cells: cells.into_iter().collect(),
            columns: earlier.or_else(|| Some(columns.into())),
            place,
        });
    }
}

/// What a file says of the direction of its links.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Direction {
    #[default]
    Unstated,
    OneWay,
    /// Two-way, and two links between the same nodes are meant as two.
    TwoWay,
    /// Two-way, in a format that has one link for each pair of nodes.
    Simple,
}

impl Direction {
    /// From the two flags of NetworkX's formats.
    pub(crate) fn of(directed: Option<bool>, multigraph: bool) -> Self {
        match directed {
            None => Self::Unstated,
            Some(true) => Self::OneWay,
            Some(false) if multigraph => Self::TwoWay,
            Some(false) => Self::Simple,
        }
    }
}

/// A file as its reader found it.
#[derive(Default)]
pub(crate) struct Draft {
    /// The whole file.
    pub(crate) place: Place,
    pub(crate) name: Option<String>,
    /// If there are any, links and demands refer to these by id.
    pub(crate) nodes: Table,
    pub(crate) links: Table,
    pub(crate) demands: Table,
    /// By the position of a demand, its routes as names of links.
    pub(crate) paths: HashMap<usize, Vec<Vec<String>>>,
    pub(crate) direction: Direction,
    /// Whether `links` has names that routes refer to. Those of graph formats are mere captions.
    pub(crate) names_links: bool,
    /// Whether its nodes are only numbered, so that in a traffic file they stand for the network's in order.
    pub(crate) anonymous: bool,
    /// Whether all nodes go by their ids unless each has a name of its own.
    pub(crate) ids_unless_distinct: bool,
    /// Whether its links may refer to nodes by position, though the nodes have ids.
    pub(crate) may_index_nodes: bool,
    /// The lines of links that were left out because they, or a node at their end, are down.
    pub(crate) links_down: Vec<u32>,
    /// Units that the file states for all its traffic or capacities.
    pub(crate) units: Vec<String>,
    /// The parts of the file, other than columns, that were not read.
    pub(crate) unused: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Draft {
    pub(crate) fn new(place: Place) -> Self {
        Self { place, ..Self::default() }
    }

    /// What to say of the links that are down, if any are.
    pub(crate) fn outages(&self) -> Option<String> {
        let lines = some_of(&self.links_down, 10);
        (!lines.is_empty()).then(|| {
            format!("left out the links that are down, or end at a node that is, on these lines: {lines}")
        })
    }
}
