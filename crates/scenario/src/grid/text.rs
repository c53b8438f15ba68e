//! Text whose cells are separated by tabs, semicolons, commas or spaces.

use super::rows::{Grid, Medium, Row};
use crate::draft::decimals::Decimals;
use crate::limits::LINE_CELLS;
use crate::source::{Text, with_plain_spaces};
use crate::{Error, Source};

/// Commas come last, since they also stand in numbers and names.
const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
/// The lines from which the delimiter is told.
const SAMPLE: usize = 50;
/// About the most memory that a line and a cell take, until they are part of a scenario.
const BYTES: [usize; 2] = [330, 20];

pub(crate) fn is_comment(line: &str) -> bool {
    ["#", "%", "//"].iter().any(|mark| line.trim_start().starts_with(mark))
}

pub(super) fn read(source: &Source) -> Result<Grid, Error> {
    check_size(source)?;
    // Comments leave their lines behind, so that the others keep their numbers.
    let body: String =
        lines(source).flat_map(|(line, is_comment)| [if is_comment { "" } else { line }, "\n"]).collect();
    let delimiter = delimiter(source, &body);
    let rows = match delimiter {
        Some(delimiter) => delimited(source, &body, delimiter).collect::<Result<_, _>>()?,
        None => spaced(source, &body).collect(),
    };
    let comments = lines(source)
        .zip(1..)
        .filter_map(|((line, is_comment), number)| is_comment.then_some((line, number)));
    let comment = |(line, number): (&str, usize)| {
        let cells = match delimiter {
            Some(delimiter) => line.split(char::from(delimiter)).map(unquoted).collect(),
            None => words(line).collect(),
        };
        Row { cells, place: source.place(number) }
    };
    Ok(Grid {
        rows,
        comments: comments.map(comment).collect(),
        place: source.place(0),
        medium: delimiter.map_or(Medium::Spaces, Medium::Delimiter),
        notes: Vec::new(),
        unused: Vec::new(),
    })
}

/// Each line, and whether it is a comment, which no line inside a quoted cell is.
fn lines(source: &Source) -> impl Iterator<Item = (&str, bool)> {
    let mut is_quoted = false;
    source.text.lines().map(move |line| {
        let is_comment = !is_quoted && is_comment(line);
        let bytes = line.as_bytes();
        let mut closed_at = None;
        for (at, _) in line.match_indices('"').filter(|_| !is_comment) {
            // A quotation mark opens a cell only at its start, or straight after another.
            let may_open = at == 0 || DELIMITERS.contains(&bytes[at - 1]) || closed_at == Some(at - 1);
            closed_at = is_quoted.then_some(at);
            is_quoted = !is_quoted && may_open;
        }
        (line, is_comment)
    })
}

/// Whether a record with a line break in a cell has a stray quotation mark, and not a remark of several lines.
fn has_swallowed_rows(written: &str, record: &csv::StringRecord, delimiter: char) -> bool {
    let is_closed = |cell: &str| written.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
    let has_figures = |cell: &str| {
        cell.lines()
            .flat_map(|line| line.split(delimiter).skip(1))
            .any(|part| !part.starts_with(' ') && Decimals::is_number(part))
    };
    record.iter().any(|cell| {
        cell.contains('\n') && cell.contains(delimiter) && (has_figures(cell) || !is_closed(cell))
    })
}

fn check_size(source: &Source) -> Result<(), Error> {
    let mut bytes = source.text.len();
    for (line, number) in source.text.lines().zip(1..).filter(|(line, _)| !line.is_empty()) {
        let cells = 1 + line.bytes().filter(|byte| matches!(byte, b'\t' | b';' | b',' | b' ')).count();
        if cells > LINE_CELLS {
            return Err(source.place(number).error(format!("the line has over {LINE_CELLS} cells or words")));
        }
        bytes += BYTES[0] + BYTES[1] * cells;
    }
    source.check_memory(bytes)
}

/// The delimiter that splits most rows, or `None` for spaces.
fn delimiter(source: &Source, body: &str) -> Option<u8> {
    let by_spaces: Vec<_> = spaced(source, body).take(SAMPLE).filter(|row| row.cells.len() > 1).collect();
    // One column of figures may have a header of several words.
    if let [header] = &by_spaces[..]
        && header.place.line == 1
        && !Decimals::is_number(header.cell(1))
        && !body.bytes().any(|byte| DELIMITERS.contains(&byte))
        && body.trim_end().contains('\n')
    {
        return Some(b',');
    }
    let splits = |&delimiter: &u8| {
        let sample: Vec<_> = delimited(source, body, delimiter).take(SAMPLE).flatten().collect();
        // Titles and counts stand alone above a table, however short that is.
        let table = &sample[sample.iter().take_while(|row| row.cells.len() == 1).count()..];
        2 * table.iter().filter(|row| row.cells.len() > 1).count() > table.len()
            && sample.len() - table.len() <= 3.max(table.len())
    };
    // A stray tab or semicolon in a short file leaves its header whole, where the true delimiter splits every row alike.
    let splits_all_alike = |&delimiter: &u8| {
        let widths = Vec::from_iter(
            delimited(source, body, delimiter).take(SAMPLE).flatten().map(|row| row.cells.len()),
        );
        widths.len() > 1 && widths.iter().all(|&width| width > 2 && width == widths[0])
    };
    let delimiter = DELIMITERS.into_iter().find(splits)?;
    let leaves_one_row =
        delimited(source, body, delimiter).take(SAMPLE).flatten().filter(|row| row.cells.len() > 1).count()
            == 1;
    let delimiter =
        DELIMITERS.into_iter().filter(|_| leaves_one_row).find(splits_all_alike).unwrap_or(delimiter);
    // Spaces mixed with tabs, or decimal commas, in what is all numbers.
    let is_all_numbers = by_spaces
        .iter()
        .flat_map(|row| &*row.cells)
        .all(|cell| cell.ends_with(|c: char| c.is_ascii_digit()) && Decimals::is_number(cell));
    let cells = delimited(source, body, delimiter).take(SAMPLE).flatten().filter(|row| row.cells.len() > 1);
    let is_finer =
        by_spaces.iter().map(|row| row.cells.len()).sum::<usize>() > cells.map(|row| row.filled()).sum();
    // The first row may be of counts.
    let is_even = by_spaces.windows(2).skip(1).all(|pair| pair[0].cells.len() == pair[1].cells.len());
    // NetworkX writes an edge's attributes in braces, with commas between them.
    let has_braces = by_spaces.first().is_some_and(|row| row.cell(2).starts_with('{'));
    (!(has_braces || is_all_numbers && is_finer && is_even)).then_some(delimiter)
}

/// The words of a line. Quotes and braces keep words together, and a unit in brackets stays with its header.
fn words(line: &str) -> impl Iterator<Item = Text> {
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t']);
        let closed_at = |text: &str, close| text[1..].find(close).map(|at| at + 2);
        let word_end = |text: &str| text.find([' ', '\t']).unwrap_or(text.len());
        let mut end = match rest.chars().next()? {
            '"' => closed_at(rest, '"').unwrap_or(rest.len()),
            '{' => rest.len(),
            _ => word_end(rest),
        };
        if rest[end..].starts_with(" (") || rest[end..].starts_with(" [") {
            end += rest[end..].find([')', ']']).map_or(rest.len() - end, |at| at + 1);
        }
        let word;
        (word, rest) = rest.split_at(end);
        Some(with_plain_spaces(word.trim_matches('"')))
    })
}

fn spaced<'a>(source: &'a Source, text: &'a str) -> impl Iterator<Item = Row> {
    let row = |(line, number)| {
        let cells = words(line).take_while(|word| word != "#").collect();
        Row { cells, place: source.place(number) }
    };
    text.lines().zip(1..).map(row).filter(|row| row.filled() > 0)
}

fn delimited<'a>(
    source: &'a Source,
    text: &'a str,
    delimiter: u8,
) -> impl Iterator<Item = Result<Row, Error>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut cells) = (csv::StringRecord::new(), Vec::new());
    let mut row = move || {
        if !reader
            .read_record(&mut record)
            .map_err(|error| source.place(0).error(format!("not valid CSV: {error}")))?
        {
            return Ok(None);
        }
        // The reader's position lies before any blank lines that it skipped.
        let line = record.position().map_or(0, |at| {
            let skipped =
                text.as_bytes()[at.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
            at.line() as usize + skipped
        });
        let written =
            record.position().and_then(|at| text.get(at.byte() as usize..reader.position().byte() as usize));
        if record.as_slice().contains('\n')
            && has_swallowed_rows(written.unwrap_or(""), &record, delimiter.into())
        {
            return Err(source
                .place(line)
                .error("a quotation mark opens a cell that runs over the next rows"));
        }
        cells.extend(record.iter().map(unquoted));
        Ok(Some(Row { cells: cells.drain(..).collect(), place: source.place(line) }))
    };
    std::iter::from_fn(move || row().transpose())
        .filter(|row| !row.as_ref().is_ok_and(|row| row.filled() == 0))
}

/// A cell trimmed, and freed of the quotes that CSV leaves in place when a space precedes them.
fn unquoted(cell: &str) -> Text {
    let trimmed = cell.trim();
    let inner =
        trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| cell.starts_with(' '));
    with_plain_spaces(inner.unwrap_or(trimmed))
}
