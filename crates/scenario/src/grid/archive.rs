//! What must be known of an xlsx or ods archive before its sheets are read.

use std::io::{self, Cursor, Read};

use calamine::Dimensions;
use lossnet_model::machine;

use super::ods;
use crate::limits::{CELLS, UNPACKED_BYTES};

#[derive(Default)]
pub(super) struct Archive {
    /// Whether it asks to be calculated on opening, as the libraries that cannot calculate do.
    pub(super) asks_for_calculation: bool,
    /// For each sheet of an ods file, its merged cells.
    pub(super) merges: Vec<Vec<Dimensions>>,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("it cannot be read as an xlsx, xls or ods workbook ({error}); save the sheet as CSV")
}

pub(super) fn check_sheet(cells: u64, bytes: u64) -> Result<(), String> {
    if cells > CELLS as u64 || bytes > UNPACKED_BYTES {
        return Err(format!(
            "a sheet is over the limit of {CELLS} cells or {} MB",
            UNPACKED_BYTES / 1_000_000
        ));
    }
    Ok(())
}

/// Unpacks an archive and counts its bytes, since the sizes that it declares may be false.
pub(super) fn inspect(bytes: &[u8]) -> Result<Archive, String> {
    let (mut archive, mut left) =
        (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, UNPACKED_BYTES);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(damaged)?;
        let limit =
            || format!("the workbook unpacks to more than the limit of {} MB", UNPACKED_BYTES / 1_000_000);
        left = left.checked_sub(size).ok_or_else(limit)?;
    }
    machine::check_memory(2.0 * (UNPACKED_BYTES - left) as f64)?;
    let mut found = Archive::default();
    if let Ok(content) = archive.by_name("content.xml") {
        let outline = ods::outline(content).map_err(damaged)?;
        check_sheet(outline.most_cells, outline.most_bytes)?;
        machine::check_memory(outline.memory)?;
        found.merges = outline.merges;
    }
    if let Ok(settings) = archive.by_name("xl/workbook.xml") {
        let settings = io::read_to_string(settings).unwrap_or_default();
        found.asks_for_calculation =
            ["1", "true"].iter().any(|yes| settings.contains(&format!("fullCalcOnLoad=\"{yes}\"")));
    }
    Ok(found)
}
