//! Where a list's header is: in one row, in two, or in a comment.

use std::ops::Range;

use indexmap::IndexSet;

use super::spread::Spread;
use crate::draft::decimals::Decimals;
use crate::draft::entries::LINK_FIELDS;
use crate::draft::header::{Field, Header};
use crate::draft::matching::{SAMPLE, meanings};
use crate::draft::reading::Reading;
use crate::draft::unit::Unit;
use crate::draft::unused::may_matter;
use crate::error::Place;
use crate::formats::cells::{is_blank, is_value};
use crate::grid::{Grid, Medium};
use crate::source::Text;
use crate::timestamp::{DateOrder, Timestamp, is_timestamp};

/// The rows among which a header is looked for.
const HEADING_ROWS: usize = 50;
/// The headers of a column that only numbers the rows.
const NUMBERING: [&str; 7] = ["", "#", "no", "no.", "nr", "id", "index"];

pub(super) struct Heading {
    pub(super) headers: Vec<String>,
    /// What each header says.
    pub(super) meanings: Vec<Option<Header>>,
    /// The grid's rows that it takes up.
    pub(super) rows: Range<usize>,
    pub(super) place: Place,
}

impl Heading {
    /// The first heading that is surely one, or else the first that the figures below it bear out.
    pub(super) fn find(grid: &Grid, reading: &Reading) -> Option<Self> {
        let in_rows =
            |position| [Self::of_two(grid, position, reading), Some(Self::of_one(grid, position, reading))];
        let candidates = || {
            (0..grid.rows.len().min(HEADING_ROWS))
                .flat_map(in_rows)
                .flatten()
                .map(|heading| heading.with_index_names(grid, reading))
                .chain(Self::in_comments(grid, reading))
        };
        candidates().find(Self::is_sure).or_else(|| {
            candidates()
                .find(|heading| reading.importing && heading.is_timed(grid) || heading.is_borne_out(grid))
        })
    }

    fn new(grid: &Grid, headers: Vec<String>, rows: Range<usize>, place: &Place, reading: &Reading) -> Self {
        let below = &grid.rows[rows.end..];
        let sample = |column| {
            below.iter().take(SAMPLE).map(|row| row.cell(column)).find(|cell| !cell.is_empty()).unwrap_or("")
        };
        let meanings = meanings(&headers, sample, &reading.sheet_fields(LINK_FIELDS), reading);
        Self { headers, meanings, rows, place: place.clone() }
    }

    fn of_one(grid: &Grid, position: usize, reading: &Reading) -> Self {
        let row = &grid.rows[position];
        Self::new(
            grid,
            row.tail(0).iter().map(String::from).collect(),
            position..position + 1,
            &row.place,
            reading,
        )
    }

    /// pandas names its index on a row of its own, under the empty headers of a header of several rows.
    fn with_index_names(self, grid: &Grid, reading: &Reading) -> Self {
        let names = grid.rows.get(self.rows.end).map_or(&[][..], |row| row.tail(0));
        let fits = |(name, header): (&Text, &String)| header.is_empty() && !is_value(name);
        if self.rows.len() < 2
            || names.is_empty()
            || names.len() >= self.headers.len()
            || !names.iter().zip(&self.headers).all(fits)
        {
            return self;
        }
        let headers =
            names.iter().map(String::from).chain(self.headers[names.len()..].iter().cloned()).collect();
        Self::new(grid, headers, self.rows.start..self.rows.end + 1, &self.place, reading)
    }

    /// NumPy and others write the header as a comment, and a first column may be headed `#`.
    fn in_comments<'a>(grid: &'a Grid, reading: &'a Reading) -> impl Iterator<Item = Self> {
        let first = &grid.rows[0];
        let above =
            grid.comments.iter().take(HEADING_ROWS).filter(|comment| comment.place.line < first.place.line);
        above.rev().filter_map(move |comment| {
            let mut headers = Vec::from_iter(comment.tail(0).iter().map(String::from));
            match headers[0].trim_start_matches(['#', '%', '/', ' ']) {
                "" if headers.len() > first.cells.len() => drop(headers.remove(0)),
                "" => {}
                unmarked => headers[0] = unmarked.into(),
            }
            let fits = (first.tail(0).len()..=first.cells.len()).contains(&headers.len());
            fits.then(|| Self::new(grid, headers, 0..0, &comment.place, reading))
        })
    }

    /// Two rows as one header, if the one says something of the other: a unit below, or a caption above.
    fn of_two(grid: &Grid, position: usize, reading: &Reading) -> Option<Self> {
        let [upper, lower] = grid.rows.get(position..position + 2)? else { return None };
        let is_title = upper.tail(0).len() == 1;
        let has_figures =
            lower.cells.iter().any(|cell| !is_blank(cell) && is_value(cell) || is_timestamp(cell));
        if grid.medium == Medium::Spaces || is_title || has_figures {
            return None;
        }
        let [above, below] = [position, position + 1].map(|position| Self::of_one(grid, position, reading));
        let leads = above.is_sure() && !below.is_sure();
        let mut caption = "";
        let mut header = |column: usize| {
            let (own, word) =
                (upper.cell(column), Some(lower.cell(column)).filter(|word| !is_blank(word)).unwrap_or(""));
            caption = if own.is_empty() && !word.is_empty() { caption } else { own };
            let joined = format!("{caption} {word}");
            // A title's words make no figure of a label.
            let is_read = |text: &str| {
                let fits = |field: Field| {
                    below.field(column).is_none_or(|own| own.is_numeric() || !field.is_numeric())
                };
                let header = Header::read(text, &reading.sheet_fields(LINK_FIELDS));
                header.is_some_and(|header| fits(header.field) && !matches!(header.unit, Unit::Unknown(_)))
            };
            let is_repeated = || lower.cells.iter().filter(|other| *other == word).count() > 1;
            Some(match (above.field(column), below.field(column)) {
                _ if word.is_empty() || word == own => own.into(),
                _ if caption.is_empty() => word.into(),
                _ if is_read(&joined) => joined,
                (Some(field), found) if field.is_numeric() && (leads || found.is_none()) => {
                    format!("{own} ({})", word.trim_matches(['(', ')', '[', ']']))
                }
                // A name below such a header is a row of data.
                (Some(_), _) if leads => return None,
                // A caption such as `Blocked` makes something else of `Calls`.
                (_, Some(field)) if !(is_repeated() || field.is_numeric() && may_matter(own)) => word.into(),
                _ => joined,
            })
        };
        let width = upper.tail(0).len().max(lower.tail(0).len());
        let both = Self::new(
            grid,
            (0..width).map(&mut header).collect::<Option<_>>()?,
            position..position + 2,
            &upper.place,
            reading,
        );
        (both.meanings != below.meanings).then_some(both)
    }

    pub(super) fn field(&self, column: usize) -> Option<Field> {
        Some(self.meanings.get(column)?.as_ref()?.field)
    }

    pub(super) fn column(&self, field: Field) -> Option<usize> {
        (0..self.headers.len()).find(|&column| self.field(column) == Some(field))
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    pub(super) fn is_dated(&self) -> bool {
        self.has(Field::Start) || self.has(Field::Date)
    }

    pub(super) fn has_ends(&self) -> bool {
        self.has(Field::From) && self.has(Field::To)
    }

    /// Two columns of text before the first figure would be ends, under headers that lossnet does not know.
    fn starts_early(&self) -> bool {
        (0..2 + usize::from(self.is_numbering(0)))
            .any(|column| self.field(column).is_some_and(Field::is_numeric))
    }

    pub(super) fn is_numbering(&self, column: usize) -> bool {
        self.headers.get(column).is_some_and(|header| NUMBERING.contains(&header.to_lowercase().as_str()))
    }

    /// The columns that are each of a time, if the headers have a run of those.
    pub(super) fn time_columns(&self) -> Option<(Field, Vec<Spread>)> {
        let unknown = self.headers.iter().enumerate().filter(|(column, _)| self.field(*column).is_none());
        let timed = Vec::from_iter(
            unknown
                .map(|(column, header)| Spread::of(column, header))
                .filter(|spread| spread.time_field().is_some()),
        );
        let field = timed.first()?.time_field().filter(|&field| !self.has(field))?;
        let keys = IndexSet::<_>::from_iter(timed.iter().map(|spread| spread.key.as_str()));
        // Bare numbers are hours only in a run, and beside a header that says whose traffic it is.
        let hours = Vec::from_iter(keys.iter().filter_map(|key| Timestamp::of_number(key)?.seconds));
        let is_run = hours.windows(3).all(|three| three[1] - three[0] == three[2] - three[1])
            && hours.windows(2).all(|two| (900.0..=3600.0).contains(&(two[1] - two[0])));
        let is_labelled =
            [Field::Name, Field::To, Field::Date, Field::Capacity].into_iter().any(|field| self.has(field));
        let is_marked = keys.iter().all(|key| is_timestamp(key)) || keys.len() > 2 && is_run && is_labelled;
        (keys.len() > 1 && is_marked).then_some((field, timed))
    }

    fn is_sure(&self) -> bool {
        let [name, capacity, load] = [Field::Name, Field::Capacity, Field::Load].map(|field| self.has(field));
        self.has_ends() || name && (capacity || load) || capacity && load && self.starts_early()
    }

    /// Whether it heads a column of times with others beside it, or a column for each time.
    fn is_timed(&self, grid: &Grid) -> bool {
        let Some(first) = grid.rows.get(self.rows.end) else {
            return self.is_dated() && self.rows.start == 0;
        };
        let is_time = |column| {
            let cell = first.cell(column);
            self.field(column).is_some_and(Field::is_time)
                && (is_value(cell)
                    || Timestamp::parse(cell, DateOrder::DayFirst).is_some()
                    || is_timestamp(cell)
                    || self.has(Field::Load))
        };
        let has_figures = self.headers.iter().any(|header| Decimals::is_number(header));
        let is_title = grid.medium == Medium::Spaces && first.cells.len() != self.headers.len()
            || first.tail(0).len() > self.headers.len();
        let is_data = self.headers.first().is_some_and(|header| is_timestamp(header));
        // The first row of a matrix starts with one of its headers.
        let is_wide = |(_, spreads): (Field, Vec<Spread>)| {
            !self.headers.iter().any(|header| header == first.cell(0))
                && spreads.iter().any(|spread| Decimals::is_number(first.cell(spread.column)))
        };
        self.time_columns().is_some_and(is_wide)
            || self.headers.len() > 1
                && (0..self.headers.len()).any(is_time)
                && !has_figures
                && !is_title
                && !is_data
    }

    /// Whether it heads trunk groups' traffic or circuits. A matrix may have such a word as its title, or in its corner.
    fn is_borne_out(&self, grid: &Grid) -> bool {
        let Some(first) = grid.rows.get(self.rows.end) else { return false };
        let is_matrix = self
            .headers
            .iter()
            .any(|header| !header.is_empty() && (is_value(header) || header == first.cell(0)));
        let has_figures =
            [Field::Load, Field::Capacity].into_iter().filter_map(|field| self.column(field)).any(|column| {
                let cell = first.cell(column);
                !cell.is_empty() && (is_value(cell) || cell.starts_with(|c: char| c.is_ascii_digit()))
            });
        grid.medium != Medium::Spaces
            && has_figures
            && (self.starts_early() || !is_value(first.cell(0)) && Decimals::is_number(first.cell(1)))
            && !is_matrix
            && first.tail(0).len() <= self.headers.len()
    }
}
