//! Delimited text as a grid of trimmed cells, whatever the delimiter and decimal mark.

use lossnet_model::words::excerpt;

use crate::error::Place;
use crate::{Error, Source, number};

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
}

/// The rows of a file that are not empty.
pub(crate) struct Grid {
    pub(crate) rows: Vec<Row>,
    pub(crate) place: Place,
    pub(crate) notes: Vec<String>,
    delimiter: u8,
}

impl Grid {
    pub(crate) fn parse(source: &Source) -> Result<Self, Error> {
        // Commas come last, since they also stand in numbers and names.
        const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
        const SAMPLE: usize = 50;
        let splits_most_rows = |&delimiter: &u8| {
            let sample: Vec<_> = rows(source, delimiter).take(SAMPLE).flatten().collect();
            2 * sample.iter().filter(|row| row.cells.len() > 1).count() > sample.len()
        };
        let delimiter = DELIMITERS.into_iter().find(splits_most_rows).unwrap_or(b',');
        let mut rows: Vec<Row> = rows(source, delimiter).collect::<Result<_, _>>()?;
        // A table need not start in a sheet's first column.
        let margin = rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min();
        let margin = margin.ok_or_else(|| source.place(0).error("the file is empty"))?;
        rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
        Ok(Self { rows, place: source.place(0), notes: source.notes.clone(), delimiter })
    }

    /// How to read the numbers of this file, of which `cells` are all there are.
    pub(crate) fn numbers<'a>(&self, cells: impl Iterator<Item = &'a str>) -> Numbers {
        let (mut point, mut comma) = (false, false);
        for cell in cells.filter(|cell| !could_be_thousands(cell)) {
            point |= cell.contains('.') && !cell.contains(',');
            comma |= cell.contains(',') && !cell.contains('.');
        }
        let decimal_mark = match (point, comma, self.delimiter) {
            (true, false, _) | (false, false, b',') => Some('.'),
            (false, true, _) => Some(','),
            _ => None,
        };
        Numbers { decimal_mark }
    }
}

fn rows(source: &Source, delimiter: u8) -> impl Iterator<Item = Result<Row, Error>> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(source.text.as_bytes());
    let row = move |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| source.place(0).error(format!("not valid CSV: {error}")))?;
        // The reader's position lies before any blank lines that it skipped.
        let line = record.position().map_or(0, |at| {
            at.line() as usize
                + source.text.as_bytes()[at.byte() as usize..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n')
                    .count()
        });
        let unclosed = |cell: &str| cell.contains('\n') && cell.contains(char::from(delimiter));
        if record.iter().any(unclosed) {
            return Err(source
                .place(line)
                .error("a quotation mark opens a cell that runs over the next rows"));
        }
        Ok(Row { cells: record.iter().map(unquoted).collect(), place: source.place(line) })
    };
    reader.into_records().map(row).filter(|row| !row.as_ref().is_ok_and(|row| row.filled() == 0))
}

/// A cell trimmed, and freed of the quotes that CSV leaves in place when a space precedes them.
fn unquoted(cell: &str) -> String {
    let trimmed = cell.trim();
    let inner =
        trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| cell.starts_with(' '));
    inner.unwrap_or(trimmed).into()
}

/// Whether a cell such as `1,200` or `1.200` might be a whole number with its thousands marked.
fn could_be_thousands(cell: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once(['.', ',']).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && digits(head)
            && digits(tail)
    })
}

/// Reads the numbers of one file.
pub(crate) struct Numbers {
    /// The mark that the file's unambiguous numbers agree on.
    decimal_mark: Option<char>,
}

impl Numbers {
    fn with_point(&self, what: &str, cell: &str) -> Result<String, String> {
        let ambiguous =
            could_be_thousands(cell) && !self.decimal_mark.is_some_and(|mark| cell.contains(mark));
        if ambiguous || cell.matches(['.', ',']).count() > 1 {
            return Err(format!(
                "{what} is {}, where a mark may separate thousands or decimals; remove thousands separators, \
                 or give decimals a fourth digit",
                excerpt(cell)
            ));
        }
        Ok(cell.replace(',', "."))
    }

    pub(crate) fn amount(&self, what: &str, cell: &str) -> Result<f64, String> {
        number::amount_of(what, &self.with_point(what, cell)?)
    }

    pub(crate) fn count(&self, what: &str, cell: &str) -> Result<u32, String> {
        number::count_of(what, &self.with_point(what, cell)?)
    }
}
