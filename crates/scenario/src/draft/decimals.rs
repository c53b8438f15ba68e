//! Numbers in a sheet, whatever marks their decimals and thousands.

use std::borrow::Cow;

use lossnet_model::words::excerpt;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a cell has only digits and perhaps a point, as most do.
fn is_plain(cell: &str) -> bool {
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    digits > 0 && cell.len() - digits == usize::from(cell.bytes().any(|byte| byte == b'.'))
}

/// Whether a whole number has its thousands set apart by `marks`, as in `1,200,000`.
fn is_grouped(whole: &str, marks: &[char]) -> bool {
    let mut groups = whole.split(marks);
    let head = groups.next().unwrap_or("");
    head.len() < whole.len()
        && (is_digits(head) && head.len() <= 3 && !head.starts_with('0'))
        && groups.all(|group| is_digits(group) && group.len() == 3)
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// What one cell shows of how its file writes numbers.
enum Evidence {
    None,
    /// Its one mark may be of thousands or of decimals, as in `1,200`.
    Ambiguous(char),
    Decimals(char),
    /// This mark is of thousands, as in `1,100.25` or `1,200,000`.
    Thousands(char),
    Malformed,
}

fn evidence(cell: &str) -> Evidence {
    let Some(last) = cell.bytes().rposition(|byte| matches!(byte, b'.' | b',')) else {
        return Evidence::None;
    };
    let (whole, mark) = (&cell[..last], char::from(cell.as_bytes()[last]));
    match (whole.contains(['.', ',']), is_grouped(cell, &[mark])) {
        (false, true) => Evidence::Ambiguous(mark),
        (false, false) => Evidence::Decimals(mark),
        (true, true) => Evidence::Thousands(mark),
        (true, false) if is_grouped(whole, &[other(mark)]) => Evidence::Thousands(other(mark)),
        (true, false) => Evidence::Malformed,
    }
}

/// A cell without the spaces or apostrophes of its thousands, which can mean nothing else.
fn without_spaces(cell: &str) -> String {
    const MARKS: [char; 3] = [' ', '\'', '’'];
    let whole = cell.split(['.', ',']).next().unwrap_or(cell);
    if is_grouped(whole, &MARKS) { cell.replace(MARKS, "") } else { cell.into() }
}

/// How one file writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Decimals {
    /// The marks that the file's unambiguous numbers agree on.
    decimals: Option<char>,
    thousands: Option<char>,
}

impl Decimals {
    /// From all the numbers of a file.
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>, point_by_default: bool) -> Self {
        let (mut point, mut comma, mut grouped) = (false, false, false);
        for cell in cells {
            let mark = match evidence(cell) {
                Evidence::Decimals(mark) => mark,
                Evidence::Thousands(mark) => {
                    grouped = true;
                    other(mark)
                }
                _ => continue,
            };
            *(if mark == '.' { &mut point } else { &mut comma }) = true;
        }
        let decimals = match (point, comma) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (false, false) if point_by_default => Some('.'),
            _ => None,
        };
        Self { decimals, thousands: decimals.map(other).filter(|_| grouped) }
    }

    /// A cell that gives `what`, with a decimal point and no other mark.
    pub(crate) fn plain<'a>(self, what: &str, cell: &'a str) -> Result<Cow<'a, str>, String> {
        if is_digits(cell) || self.decimals == Some('.') && is_plain(cell) {
            return Ok(cell.into());
        }
        let thousands = match evidence(cell) {
            Evidence::None | Evidence::Decimals(_) => None,
            Evidence::Ambiguous(mark) if self.decimals == Some(mark) => None,
            Evidence::Ambiguous(mark) if self.thousands == Some(mark) => Some(mark),
            Evidence::Thousands(mark) => Some(mark),
            Evidence::Ambiguous(_) | Evidence::Malformed => {
                return Err(format!(
                    "{what} is {}, where a mark may separate thousands or decimals; remove thousands separators, \
                     or give decimals a fourth digit",
                    excerpt(cell)
                ));
            }
        };
        Ok(without_spaces(cell)
            .chars()
            .filter(|&c| Some(c) != thousands)
            .map(|c| if c == ',' { '.' } else { c })
            .collect())
    }

    /// Whether a cell could be a number, under some way of writing them.
    pub(crate) fn is_number(cell: &str) -> bool {
        is_plain(cell)
            || !matches!(evidence(cell), Evidence::Malformed)
                && without_spaces(cell).replace(['.', ','], "").parse::<f64>().is_ok()
    }
}
