//! How large an ods workbook becomes, and which cells are merged. One element can stand for millions of cells, which
//! its reader would write out.

use std::io::{BufReader, Read};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

/// About the memory that the reader takes for each cell of a sheet's rectangle, and its copies of each text.
const CELL_BYTES: f64 = 130.0;
const TEXT_COPIES: f64 = 3.0;
const ROW_BYTES: f64 = 330.0;

#[derive(Default)]
pub(super) struct Outline {
    /// In any one sheet: the cells, counting the empty ones that lie left of a filled one, and the bytes of text.
    pub(super) most_cells: u64,
    pub(super) most_bytes: u64,
    pub(super) memory: f64,
    /// By sheet.
    pub(super) merges: Vec<Vec<Dimensions>>,
}

/// A run of equal cells or rows, or a sheet. The counts are of one of them.
#[derive(Clone, Copy, Default)]
struct Run {
    repeats: f64,
    bytes: f64,
    /// The cells or rows in it so far, and those up to the last that is filled.
    parts: f64,
    filled_parts: f64,
}

impl Run {
    fn add(&mut self, part: Self) {
        self.parts += part.repeats;
        self.bytes += part.repeats * part.bytes;
        if part.filled_parts > 0.0 {
            self.filled_parts = self.parts;
        }
    }
}

fn count(element: &BytesStart<'_>, key: &str) -> f64 {
    let given = element.try_get_attribute(key).ok().flatten();
    given.and_then(|attribute| attribute.value.parse::<u64>().ok()).unwrap_or(1) as f64
}

fn cell_of(element: &BytesStart<'_>) -> Run {
    let mut cell = Run { repeats: count(element, "table:number-columns-repeated"), ..Run::default() };
    for attribute in element.attributes().with_checks(false).flatten() {
        if attribute.key.0.starts_with("office:") || attribute.key.0 == "table:formula" {
            (cell.filled_parts, cell.bytes) = (1.0, cell.bytes + attribute.value.len() as f64);
        }
    }
    cell
}

/// The cells that one at this row and column spans, if more than itself.
fn span(element: &BytesStart<'_>, row: f64, column: f64) -> Option<Dimensions> {
    let [rows, columns] =
        ["table:number-rows-spanned", "table:number-columns-spanned"].map(|key| count(element, key));
    let end = ((row + rows - 1.0) as u32, (column + columns - 1.0) as u32);
    (rows * columns > 1.0).then_some(Dimensions { start: (row as u32, column as u32), end })
}

/// Reads through `content.xml`, and keeps none of its values.
pub(super) fn outline(content: impl Read) -> Result<Outline, quick_xml::Error> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    (reader.config_mut().expand_empty_elements, reader.config_mut().check_end_names) = (true, false);
    let (mut outline, [mut sheet, mut row, mut cell]) = (Outline::default(), [Run::default(); 3]);
    let (mut cells, mut width, mut merges) = (0.0, 0.0f64, Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) => match element.name().0 {
                "table:table-row" => {
                    row = Run { repeats: count(&element, "table:number-rows-repeated"), ..Run::default() }
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    cell = cell_of(&element);
                    merges.extend(span(&element, sheet.parts, row.parts));
                }
                "text:s" => cell.bytes += count(&element, "text:c"),
                _ => cell.bytes += 1.0,
            },
            Event::Text(text) => cell.bytes += text.len() as f64,
            Event::GeneralRef(_) => cell.bytes += 4.0,
            Event::End(element) => match element.name().0 {
                "table:table-cell" | "table:covered-table-cell" => row.add(cell),
                "table:table-row" => {
                    sheet.add(row);
                    (cells, width) = (cells + row.repeats * row.filled_parts, width.max(row.filled_parts));
                    (outline.most_cells, outline.most_bytes) =
                        (outline.most_cells.max(cells as u64), outline.most_bytes.max(sheet.bytes as u64));
                }
                "table:table" => {
                    outline.memory +=
                        sheet.filled_parts * (ROW_BYTES + CELL_BYTES * width) + TEXT_COPIES * sheet.bytes;
                    outline.merges.push(std::mem::take(&mut merges));
                    (sheet, cells, width) = (Run::default(), 0.0, 0.0);
                }
                _ => {}
            },
            Event::Eof => return Ok(outline),
            _ => {}
        }
    }
}
