//! A sheet or a text table as a grid of trimmed cells.

use crate::error::Place;
use crate::{Error, Source};

pub(crate) use text::is_comment;

mod text;
mod workbook;

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) cells: Vec<String>,
    pub(crate) place: Place,
}

impl Row {
    /// The cell in a column, empty beyond the row's end.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(crate) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Its cells from `start`, without the empty ones at its end.
    pub(crate) fn tail(&self, start: usize) -> &[String] {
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
    /// Whether a point is a decimal point where nothing else tells.
    pub(crate) point_by_default: bool,
    /// A workbook's other sheets.
    pub(crate) unused: Vec<String>,
}

impl Grid {
    /// Reads text, or one sheet of a workbook: by default its first that holds a table.
    pub(crate) fn read(source: &Source, sheet: Option<&str>) -> Result<Self, Error> {
        let mut grid = match &source.workbook {
            Some(bytes) => workbook::read(source, bytes, sheet)?,
            None => text::read(source)?,
        };
        // A table need not start in a sheet's first column.
        let margin =
            grid.rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min();
        let margin = margin.ok_or_else(|| {
            grid.place.error(if grid.comments.is_empty() {
                "the file is empty"
            } else {
                "the file holds only comments"
            })
        })?;
        grid.rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
        Ok(grid)
    }
}
