//! A table's columns matched to fields, and its cells as values in lossnet's own units.

use lossnet_model::limits::CIRCUITS;
use lossnet_model::words::excerpt;

use super::decimals::Decimals;
use super::header::{Certainty, Field, Header};
use super::matching::matched;
use super::reading::Reading;
use super::unit::Unit;
use super::{Origin, Record, Table};
use crate::source::{Text, clean_name};
use crate::time::TimeUnit;
use crate::{Error, number};

pub(super) struct Columns<'a> {
    pub(super) table: &'a Table,
    pub(super) reading: &'a Reading,
    matched: Vec<(usize, Header)>,
    decimals: Option<Decimals>,
}

impl<'a> Columns<'a> {
    /// Matches the columns of a table to `fields`, and notes each unit.
    pub(super) fn new(
        table: &'a Table,
        fields: &[Field],
        reading: &'a Reading,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut columns = Self { table, reading, matched: matched(table, fields, reading)?, decimals: None };
        columns.settle_units(notes)?;
        if let Origin::Sheet { point_by_default } = table.origin {
            // Money is often written in a style of its own, and so says nothing of the other numbers'.
            let tells = |field: Field| field.is_numeric() && field != Field::Cost;
            let is_counted = matches!(columns.unit(Field::Load), None | Some(Unit::Flow { .. }));
            let is_read = |field| tells(field) && (field != Field::Holding || is_counted);
            let numeric: Vec<_> =
                columns.matched.iter().filter(|(_, header)| is_read(header.field)).collect();
            let cells = table
                .records
                .iter()
                .flat_map(|record| numeric.iter().filter_map(|(column, _)| record.cell(*column)))
                .map(Text::as_str);
            columns.decimals = Some(Decimals::of(cells, point_by_default));
        }
        Ok(columns)
    }

    /// The columns that give no field, with their headers.
    pub(super) fn unused(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let is_unused = |(column, header): &(usize, &str)| {
            !header.is_empty() && self.matched.iter().all(|(matched, _)| matched != column)
        };
        self.table.headers.iter().map(String::as_str).enumerate().filter(is_unused)
    }

    /// Lets an unused column give a field that has no unit.
    pub(super) fn assign(&mut self, column: usize, field: Field) {
        self.matched.push((column, Header::new(field, Unit::Unstated, (Certainty::Possible, 0))));
    }

    /// Lets the column of one field give another.
    pub(super) fn reassign(&mut self, field: Field, header: &Header) {
        self.matched
            .iter_mut()
            .filter(|(_, own)| own.field == field)
            .for_each(|(_, own)| *own = header.clone());
    }

    /// Counts a field's column among the unused ones after all.
    pub(super) fn release(&mut self, field: Field) {
        self.matched.retain(|(_, header)| header.field != field);
    }

    fn settle_units(&mut self, notes: &mut Vec<String>) -> Result<(), Error> {
        let (table, reading) = (self.table, self.reading);
        for (column, Header { field, unit, .. }) in &mut self.matched {
            let (title, own) = (excerpt(&table.headers[*column]), own_unit(*field));
            if reading.replaced.contains(field) || own.is_empty() {
                continue;
            }
            let mentioned = |text: &str| Unit::mentioned(field.dimension(), text);
            // A footnote may be about a single row, and so never settles a unit.
            let in_footnote =
                || table.footnotes.iter().find_map(|text| Some((text, (mentioned(text)?.0, false))));
            let mention =
                table.preamble.iter().find_map(|text| Some((text, mentioned(text)?))).or_else(in_footnote);
            match mention
                .filter(|_| *unit == Unit::Unstated && matches!(field, Field::Capacity | Field::Load))
            {
                Some((_, (stated, true))) => *unit = stated,
                Some((text, _)) => notes
                    .push(format!("`{}` may state a unit, but `{title}` was read as {own}", excerpt(text))),
                None => {}
            }
            match unit {
                Unit::Known { name, scale } if *scale != 1.0 => {
                    notes.push(format!("`{title}` was converted from {name} to {own}"))
                }
                Unit::Foreign(_) if reading.unit.is_some() && *field != Field::Length => {}
                Unit::Foreign(text) if reading.importing && *field != Field::Length => {
                    return Err(table.place.error(format!(
                        "`{title}` is in `{}`, which lossnet cannot convert to {own}; give --unit, the amount that \
                         one call takes",
                        excerpt(text)
                    )));
                }
                Unit::Foreign(text) | Unit::Unknown(text) => notes.push(format!(
                    "`{title}`: `{}` is no unit that lossnet can convert, so the values were taken as {own}",
                    excerpt(text)
                )),
                _ => {}
            }
        }
        Ok(())
    }

    fn find(&self, field: Field) -> Option<&(usize, Header)> {
        self.matched.iter().find(|(_, header)| header.field == field)
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.find(field).is_some()
    }

    pub(super) fn has_ends(&self) -> bool {
        self.has(Field::From) && self.has(Field::To)
    }

    /// Whether its rows have names or ends.
    pub(super) fn has_labels(&self) -> bool {
        self.has(Field::Name) || self.has_ends()
    }

    pub(super) fn header(&self, field: Field) -> Option<&Header> {
        self.find(field).map(|(_, header)| header)
    }

    pub(super) fn unit(&self, field: Field) -> Option<&Unit> {
        self.header(field).map(|header| &header.unit)
    }

    pub(super) fn title(&self, field: Field) -> Option<String> {
        self.find(field).map(|(column, _)| excerpt(&self.table.headers[*column]))
    }

    pub(super) fn knows_unit(&self, field: Field) -> bool {
        matches!(self.unit(field), Some(Unit::Known { .. } | Unit::Flow { .. }))
    }

    pub(super) fn text(&self, record: &'a Record, field: Field) -> Option<&'a str> {
        record.cell(self.find(field)?.0).map(Text::as_str)
    }

    pub(super) fn name(&self, record: &'a Record, field: Field) -> Option<Text> {
        let cell = record.cell(self.find(field)?.0)?;
        // A long name is shared with the cell, where it can be.
        Some(Some(clean_name(cell)).filter(|name| name != cell).unwrap_or_else(|| cell.clone()))
    }

    fn parsed<T>(
        &self,
        record: &'a Record,
        field: Field,
        parse: impl Fn(&str, &str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let read = |cell| match self.decimals {
            Some(decimals) => parse(field.name(), &decimals.plain(field.name(), cell)?),
            None => parse(field.name(), cell),
        };
        self.text(record, field).map(read).transpose()
    }

    pub(super) fn count(&self, record: &'a Record, field: Field) -> Result<Option<u32>, String> {
        self.parsed(record, field, number::count_of)
    }

    /// A number, in the field's own unit if the column's is known.
    pub(super) fn amount(&self, record: &'a Record, field: Field) -> Result<Option<f64>, String> {
        let Some(value) = self.parsed(record, field, number::amount_of)? else { return Ok(None) };
        // Fifteen digits keep whatever a person wrote, and drop only the dust of binary arithmetic.
        Ok(Some(match self.unit(field) {
            Some(&Unit::Known { scale, .. }) if scale != 1.0 => number::rounded(value * scale, 15),
            _ => value,
        }))
    }

    /// A length of time, in seconds.
    pub(super) fn seconds(
        &self,
        record: &'a Record,
        field: Field,
        unit: TimeUnit,
    ) -> Result<Option<f64>, String> {
        let read = |what: &str, cell: &str| {
            unit.seconds(what, cell)?.ok_or_else(|| {
                let (title, cell) = (self.title(field).unwrap_or_default(), excerpt(cell));
                let what = if field == Field::Holding { "the holding time" } else { "the time" };
                let flag = format!(", or give --columns \"holding_time (s)={title}\"");
                let flag = if field == Field::Holding && self.reading.importing { &flag } else { "" };
                format!(
                    "{what} {cell} has no clear unit; put (s), (min), (days) or (mm:ss) in its header{flag}"
                )
            })
        };
        self.parsed(record, field, read)
    }

    /// Whether a capacity is in the unit of the traffic, and so is rounded down to whole circuits.
    pub(super) fn shares_the_traffics_unit(&self) -> bool {
        match self.unit(Field::Capacity) {
            Some(Unit::Foreign(_)) => true,
            Some(Unit::Unstated) => self.table.origin == Origin::Keyed,
            _ => false,
        }
    }

    /// A capacity or reservation as whole circuits.
    pub(super) fn circuits(&self, record: &'a Record, field: Field) -> Result<Option<u32>, String> {
        let shared = field == Field::Capacity && self.shares_the_traffics_unit();
        if self.reading.replaced.contains(&field) {
            return Ok(None);
        } else if !shared && !matches!(self.unit(field), Some(Unit::Known { scale, .. }) if *scale != 1.0) {
            return self.count(record, field);
        }
        let Some(amount) = self.amount(record, field)? else { return Ok(None) };
        if !shared {
            return number::count_of(&format!("{} in circuits", field.name()), &amount.to_string()).map(Some);
        }
        // The nudge keeps 0.3 / 0.1 from rounding down to 2.
        let circuits = (amount / self.reading.unit.unwrap_or(1.0) * (1.0 + 1e-12)).floor();
        if circuits > CIRCUITS.into() {
            let made = self.reading.unit.map_or(String::new(), |unit| {
                format!(" over the unit {unit} makes {circuits} circuits, which")
            });
            return Err(format!(
                "capacity {amount}{made} is above the limit of {CIRCUITS} circuits; give a larger --unit"
            ));
        }
        Ok(Some(circuits as u32))
    }
}

/// The unit that lossnet keeps a field in; empty if it has none.
fn own_unit(field: Field) -> &'static str {
    match field {
        Field::Capacity | Field::Reservation => "circuits",
        Field::Load => "erlangs",
        Field::Length => "km",
        _ => "",
    }
}
