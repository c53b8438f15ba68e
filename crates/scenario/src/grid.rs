//! A sheet or a text table as a grid of trimmed cells.

use crate::{Error, Source};

pub(crate) use rows::{Grid, Medium, Row};
pub(crate) use text::is_comment;

mod archive;
mod ods;
mod rows;
mod sheet;
mod text;
mod workbook;

impl Grid {
    /// Reads text, or one sheet of a workbook: by default its first that `holds_data`. There is at least one row.
    pub(crate) fn read(
        source: &Source,
        sheet: Option<&str>,
        holds_data: &dyn Fn(&Grid) -> bool,
    ) -> Result<Self, Error> {
        let grid = match &source.workbook {
            Some(bytes) => workbook::read(source, bytes, sheet, holds_data)?,
            None => text::read(source)?.without_margin(),
        };
        match (grid.rows.is_empty(), grid.comments.is_empty()) {
            (true, true) => Err(grid.place.error("the file is empty")),
            (true, false) => Err(grid.place.error("the file holds only comments")),
            (false, _) => Ok(grid),
        }
    }
}
