//! The cells of one sheet, as text.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, Sheets, Xlsx, XlsxError};
use ecow::eco_format;
use lossnet_model::words::some_of;

use super::archive::{Archive, check_sheet, damaged};
use super::rows::Row;
use crate::error::Place;
use crate::number::UNSAVED;
use crate::source::{Text, with_plain_spaces};

pub(super) type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;
/// A row and a column, counted from 0.
type Position = (u32, u32);

#[derive(Default)]
pub(super) struct Sheet {
    /// The rows that are not empty, in order, each with its number.
    rows: Vec<(u32, Vec<Text>)>,
    cells: u64,
    bytes: u64,
    /// The lines on which a figure is merged over several cells.
    merged_figures: Vec<u32>,
}

impl Sheet {
    pub(super) fn read(
        workbook: &mut Workbook<'_>,
        archive: &Archive,
        index: usize,
        name: &str,
    ) -> Result<Self, String> {
        let mut sheet = Self::default();
        let merges = match workbook {
            Sheets::Xlsx(xlsx) => {
                sheet.read_cell_by_cell(xlsx, name, archive.asks_for_calculation)?;
                xlsx.merge_cells_by_sheet_name(name).ok()
            }
            Sheets::Xls(xls) => {
                sheet.read_range(xls, name, false).map(|()| xls.merge_cells_by_sheet_name(name).ok())?
            }
            Sheets::Xlsb(xlsb) => {
                sheet.read_range(xlsb, name, false).map(|()| xlsb.merge_cells_by_sheet_name(name).ok())?
            }
            Sheets::Ods(ods) => {
                sheet.read_range(ods, name, true).map(|()| archive.merges.get(index).cloned())?
            }
        };
        merges.iter().flatten().try_for_each(|merge| sheet.fill(merge))?;
        Ok(sheet)
    }

    /// This way a cell far from the others takes no room.
    fn read_cell_by_cell(
        &mut self,
        xlsx: &mut Xlsx<Cursor<&[u8]>>,
        name: &str,
        is_uncalculated: bool,
    ) -> Result<(), String> {
        let mut reader = match xlsx.worksheet_cells_reader(name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
            reader => reader.map_err(damaged)?,
        };
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = Data::from(cell.value);
            // XlsxWriter saves 0 for every formula.
            let is_missing = value == Data::Empty || is_uncalculated && value == Data::Float(0.0);
            self.set(
                cell.pos,
                if cell.formula.is_some() && is_missing { UNSAVED.into() } else { text(&value) },
            )?;
        }
        Ok(())
    }

    fn read_range<'a, R: Reader<Cursor<&'a [u8]>, Error: std::fmt::Display>>(
        &mut self,
        workbook: &mut R,
        name: &str,
        may_lack_values: bool,
    ) -> Result<(), String> {
        let placed = |start: Option<Position>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        let values = workbook.worksheet_range(name).map_err(damaged)?;
        for (row, column, value) in values.used_cells() {
            self.set(placed(values.start(), row, column), text(value))?;
        }
        if may_lack_values {
            let formulas = workbook.worksheet_formula(name).map_err(damaged)?;
            let positions =
                formulas.used_cells().map(|(row, column, _)| placed(formulas.start(), row, column));
            for position in
                positions.filter(|&at| values.get_value(at).is_none_or(|value| *value == Data::Empty))
            {
                self.set(position, UNSAVED.into())?;
            }
        }
        Ok(())
    }

    fn set(&mut self, (number, column): Position, text: Text) -> Result<(), String> {
        if text.is_empty() {
            return Ok(());
        }
        let index = self.rows.partition_point(|row| row.0 < number);
        if self.rows.get(index).is_none_or(|row| row.0 != number) {
            // Making room takes time, which a file with its rows out of order pays for.
            self.cells += (self.rows.len() - index) as u64 / 100;
            self.rows.insert(index, (number, Vec::new()));
        }
        let (row, column) = (&mut self.rows[index].1, column as usize);
        // Cells can share one text, so these are bounded apart from the unpacked size.
        self.cells += (column + 1).saturating_sub(row.len()).max(1) as u64;
        self.bytes += text.len() as u64;
        check_sheet(self.cells, self.bytes)?;
        row.resize(row.len().max(column + 1), Text::new());
        row[column] = text;
        Ok(())
    }

    /// Gives merged cells their one value. Words are only carried down, so that a title stays one cell.
    fn fill(&mut self, &Dimensions { start, end }: &Dimensions) -> Result<(), String> {
        let Ok(first) = self.rows.binary_search_by_key(&start.0, |row| row.0) else { return Ok(()) };
        let Some(text) = self.rows[first].1.get(start.1 as usize).filter(|text| !text.is_empty()).cloned()
        else {
            return Ok(());
        };
        let is_figure = text.parse::<f64>().is_ok();
        self.merged_figures.extend(is_figure.then_some(start.0.saturating_add(1)));
        for index in first..self.rows.partition_point(|row| row.0 <= end.0) {
            for column in start.1..=if is_figure { end.1 } else { start.1 } {
                self.set((self.rows[index].0, column), text.clone())?;
            }
        }
        Ok(())
    }

    pub(super) fn note(&self) -> Option<String> {
        let lines = some_of(&self.merged_figures, 10);
        (!lines.is_empty())
            .then(|| format!("a figure in merged cells was taken for each of them, on these lines: {lines}"))
    }

    pub(super) fn into_rows(self, place: &Place) -> impl Iterator<Item = Row> {
        self.rows.into_iter().map(|(number, cells)| Row {
            cells: cells.into_iter().collect(),
            place: Place { line: number.saturating_add(1), ..place.clone() },
        })
    }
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
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => eco_format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, milli) => {
                eco_format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
            }
        },
        Data::DurationIso(time) => {
            time.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":").into()
        }
        other => with_plain_spaces(&other.to_string()),
    }
}
