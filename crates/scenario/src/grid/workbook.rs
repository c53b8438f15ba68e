//! Which sheet of an xlsx, xls or ods workbook is read.

use std::io::Cursor;

use calamine::{Reader, SheetVisible};
use lossnet_model::words::{excerpt, unknown};

use super::archive::{self, Archive, damaged};
use super::rows::{Grid, Medium, Row};
use super::sheet::Sheet;
use crate::error::Place;
use crate::{Error, Source};

/// Reads the sheet that is `wanted`; or else the first that `holds_data`, preferring visible ones.
pub(super) fn read(
    source: &Source,
    bytes: &[u8],
    wanted: Option<&str>,
    holds_data: &dyn Fn(&Grid) -> bool,
) -> Result<Grid, Error> {
    // A damaged workbook can make its reader panic, which must not end the program that asked.
    let read = std::panic::AssertUnwindSafe(|| chosen_sheet(&source.name, bytes, wanted, holds_data));
    std::panic::catch_unwind(read)
        .unwrap_or_else(|_| Err("the workbook is damaged".into()))
        .map_err(|cause| source.place(0).error(cause))
}

fn find(names: &[String], wanted: &str) -> Result<usize, String> {
    let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let index = names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()).or_else(by_number);
    index.ok_or_else(|| unknown("sheet", wanted, &Vec::from_iter(names.iter().map(String::as_str))))
}

fn chosen_sheet(
    file: &str,
    bytes: &[u8],
    wanted: Option<&str>,
    holds_data: &dyn Fn(&Grid) -> bool,
) -> Result<Grid, String> {
    let archive = if bytes.starts_with(b"PK") { archive::inspect(bytes)? } else { Archive::default() };
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    let hidden =
        Vec::from_iter(workbook.sheets_metadata().iter().map(|sheet| sheet.visible != SheetVisible::Visible));
    let mut candidates = match wanted {
        Some(wanted) => vec![find(&names, wanted)?],
        None => (0..names.len()).collect(),
    };
    candidates.sort_by_key(|&index| hidden[index]);
    let mut first_table = None;
    for &index in &candidates {
        let name = &names[index];
        let place =
            Place::new(&if names.len() > 1 { format!("{file}#{name}").into() } else { file.into() }, 0);
        let sheet = Sheet::read(&mut workbook, &archive, index, name)?;
        let is_unseen = hidden[index] && wanted.is_none();
        let notes = sheet
            .note()
            .into_iter()
            .chain(is_unseen.then(|| "this sheet is hidden, but no other holds a table".into()))
            .collect();
        let is_comment = |row: &Row| row.filled() == 1 && row.text().trim_start().starts_with("# ");
        let (comments, rows): (Vec<_>, Vec<_>) = sheet.into_rows(&place).partition(is_comment);
        let others = candidates.iter().filter(|&&other| other != index);
        let unused = others.map(|&other| format!("the sheet `{}`", excerpt(&names[other]))).collect();
        let grid = Grid { rows, comments, place, medium: Medium::Workbook, unused, notes }.without_margin();
        if !grid.rows.is_empty() && holds_data(&grid) {
            return Ok(grid);
        }
        // A sheet of remarks has one cell in each row.
        if first_table.is_none() && grid.rows.iter().any(|row| row.filled() > 1) {
            first_table = Some(grid);
        }
    }
    first_table.ok_or_else(|| {
        wanted.map_or("no sheet holds a table".into(), |sheet| {
            format!("the sheet `{}` holds no table", excerpt(sheet))
        })
    })
}
