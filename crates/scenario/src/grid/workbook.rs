//! One sheet of an xlsx, xls or ods workbook.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, Sheets};
use lossnet_model::machine;
use lossnet_model::words::{excerpt, unknown};

use super::ods;
use super::rows::{Grid, Row};
use crate::error::Place;
use crate::limits::{CELLS, UNPACKED_BYTES};
use crate::source::{Text, with_plain_spaces};
use crate::{Error, Source};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn read(source: &Source, bytes: &[u8], sheet: Option<&str>) -> Result<Grid, Error> {
    // A damaged workbook can make its reader panic, which must not end the program that asked.
    let read = std::panic::catch_unwind(|| chosen_sheet(&source.name, bytes, sheet));
    read.unwrap_or_else(|_| Err("the workbook is damaged".into()))
        .map_err(|cause| source.place(0).error(cause))
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it cannot be read as an xlsx, xls or ods workbook ({error}); save the sheet as CSV")
}

fn check_sheet(cells: u64, bytes: u64) -> Result<(), String> {
    if cells > CELLS as u64 || bytes > UNPACKED_BYTES {
        return Err(format!(
            "a sheet is over the limit of {CELLS} cells or {} MB",
            UNPACKED_BYTES / 1_000_000
        ));
    }
    Ok(())
}

/// Unpacks an archive and counts its bytes, since the sizes that it declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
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
    if let Ok(content) = archive.by_name("content.xml") {
        let size = ods::expanded(content).map_err(damaged)?;
        check_sheet(size.most_cells, size.most_bytes)?;
        machine::check_memory(size.memory)?;
    }
    Ok(())
}

fn chosen_sheet(file: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Grid, String> {
    if bytes.starts_with(b"PK") {
        check_unpacked_size(bytes)?;
    }
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    let candidates = match wanted {
        None => &names[..],
        Some(wanted) => {
            let by_number =
                || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
            let index =
                names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()).or_else(by_number);
            let known: Vec<_> = names.iter().map(String::as_str).collect();
            &names[index.ok_or_else(|| unknown("sheet", wanted, &known))?..][..1]
        }
    };
    for name in candidates {
        let place =
            Place::new(&if names.len() > 1 { format!("{file}#{name}").into() } else { file.into() }, 0);
        let is_comment = |row: &Row| row.filled() == 1 && row.text().trim_start().starts_with("# ");
        let (comments, rows): (Vec<_>, Vec<_>) =
            rows(&mut workbook, name, &place)?.into_iter().partition(is_comment);
        // A sheet of remarks has one cell in each row.
        if rows.iter().any(|row| row.filled() > 1) {
            let others = names.iter().filter(|other| wanted.is_none() && *other != name);
            let unused = others.map(|other| format!("the sheet `{}`", excerpt(other))).collect();
            return Ok(Grid { rows, comments, place, point_by_default: true, unused });
        }
    }
    Err(wanted.map_or("no sheet holds a table".into(), |sheet| {
        format!("the sheet `{}` holds no table", excerpt(sheet))
    }))
}

fn rows(workbook: &mut Workbook<'_>, sheet: &str, place: &Place) -> Result<Vec<Row>, String> {
    let (mut rows, mut cells, mut bytes) = (Vec::<(u32, Vec<Text>)>::new(), 0, 0);
    let mut add = |(row, column): (u32, u32), value: &Data| {
        let (text, line, column) = (text(value), row.saturating_add(1), column as usize);
        if text.is_empty() {
            return Ok(());
        }
        if rows.last().is_none_or(|last| last.0 != line) {
            rows.push((line, Vec::new()));
        }
        let last = rows.len() - 1;
        let row = &mut rows[last].1;
        // Cells can share one text, so these are bounded apart from the unpacked size.
        cells += (column + 1).saturating_sub(row.len());
        bytes += text.len() as u64;
        check_sheet(cells as u64, bytes)?;
        row.resize(row.len().max(column + 1), Text::new());
        row[column] = text;
        Ok::<_, String>(())
    };
    if let Sheets::Xlsx(xlsx) = workbook {
        // Cell by cell, so that one far from the others takes no room.
        let mut reader = match xlsx.worksheet_cells_reader(sheet) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
            reader => reader.map_err(damaged)?,
        };
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            add(cell.get_position(), &cell.get_value().clone().into())?;
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, column, value)| add((top + row as u32, left + column as u32), value))?;
    }
    Ok(rows
        .into_iter()
        .map(|(line, cells)| Row {
            cells: cells.into_iter().collect(),
            place: Place { line, ..place.clone() },
        })
        .collect())
}

/// A cell's value as a CSV file would have it, and a time as `h:mm:ss`.
fn text(value: &Data) -> Text {
    let clock = |seconds: f64| {
        format!("{}:{:02}:{:02}", (seconds / 3600.0).floor(), (seconds / 60.0).floor() % 60.0, seconds % 60.0)
    };
    match value {
        Data::DateTime(time) if time.as_f64() < 1.0 || time.is_duration() => {
            clock((time.as_f64() * 86_400.0).round()).into()
        }
        // A date's number would pass for a capacity.
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}").into()
        }
        Data::DurationIso(time) => {
            time.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":").into()
        }
        other => with_plain_spaces(&other.to_string()),
    }
}
