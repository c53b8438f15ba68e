//! A sheet or a text table as a grid of trimmed cells.

use crate::{Error, Source};

pub(crate) use rows::{Grid, Row};
pub(crate) use text::is_comment;

mod ods;
mod rows;
mod text;
mod workbook;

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
        grid.rows.iter_mut().for_each(|row| *row = row.part(margin..row.cells.len()));
        Ok(grid)
    }
}
