//! The rows and cells that both kinds of file become.

use std::ops::Range;

use crate::cells::Cells;
use crate::error::Place;
use crate::source::Text;

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) cells: Cells,
    pub(crate) place: Place,
}

impl Row {
    /// This row with only these columns.
    pub(crate) fn part(&self, columns: Range<usize>) -> Self {
        Self { cells: self.cells.part(columns), place: self.place.clone() }
    }

    /// The cell in a column, empty beyond the row's end.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", Text::as_str)
    }

    pub(crate) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Its cells from `start`, without the empty ones at its end.
    pub(crate) fn tail(&self, start: usize) -> &[Text] {
        let end = self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        &self.cells[start.min(end)..end]
    }

    pub(crate) fn text(&self) -> String {
        self.tail(0).join(" ")
    }
}

/// The rows of a file that are not empty.
pub(crate) struct Grid {
    pub(crate) rows: Vec<Row>,
    /// The lines that start with a comment mark, which their first cell keeps.
    pub(crate) comments: Vec<Row>,
    pub(crate) place: Place,
    pub(crate) medium: Medium,
    /// A workbook's other sheets.
    pub(crate) unused: Vec<String>,
    pub(crate) notes: Vec<String>,
}

/// What keeps a grid's cells apart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    /// Its rows end at their last filled cell.
    Workbook,
    Delimiter(u8),
    Spaces,
}

impl Grid {
    /// Whether a point is a decimal point where nothing else tells.
    pub(crate) fn point_by_default(&self) -> bool {
        !matches!(self.medium, Medium::Delimiter(b';' | b'\t'))
    }

    /// A table need not start in a sheet's first column.
    pub(super) fn without_margin(mut self) -> Self {
        let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = self.rows.iter().map(indent).min().unwrap_or(0);
        self.rows.iter_mut().for_each(|row| *row = row.part(margin..row.cells.len()));
        self
    }
}
