//! A table's columns matched to fields, and its cells as values in lossnet's own units.

use lossnet_model::limits::CIRCUITS;
use lossnet_model::words::{excerpt, some_of, unknown};

use super::decimals::Decimals;
use super::header::{Field, Header, Unit};
use super::{Origin, Record, Table};
use crate::source::{Text, clean_name};
use crate::{Error, number};

/// What the user has said about how to read a file.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    /// Whether links are one-way where the file does not say.
    pub(crate) directed: bool,
    /// The traffic that makes one erlang.
    pub(crate) unit: Option<f64>,
    /// Fields, each with the header or key that is to give it.
    pub(crate) assigned: Vec<(Field, String)>,
    /// Fields whose values will be replaced, and so need not be readable.
    pub(crate) replaced: Vec<Field>,
    /// Whether the file is being imported, and not named by a scenario. A scenario must open, so it only
    /// warns of a unit that cannot be converted.
    pub(crate) importing: bool,
}

pub(super) struct Columns<'a> {
    table: &'a Table,
    reading: &'a Reading,
    matched: Vec<(usize, Header)>,
    decimals: Option<Decimals>,
}

impl<'a> Columns<'a> {
    /// Matches the columns of a table of `kind` to `fields`, and notes each unit and each column left over.
    pub(super) fn new(
        table: &'a Table,
        kind: &str,
        fields: &[Field],
        reading: &'a Reading,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut columns = Self { table, reading, matched: matched(table, fields, reading)?, decimals: None };
        if !matches!(columns.unit(Field::Load), Some(Unit::Rate { .. })) {
            columns.matched.retain(|(_, header)| header.field != Field::Holding);
        }
        // In a graph file a cost is more often a weight for routing.
        if table.origin == Origin::Keyed && reading.assigned.iter().all(|(field, _)| *field != Field::Cost) {
            columns.matched.retain(|(_, header)| header.field != Field::Cost);
        }
        columns.settle_units(notes)?;
        if let Origin::Sheet { point_by_default } = table.origin {
            // Money is often written in a style of its own, and so says nothing of the other numbers'.
            let tells = |field: Field| field.is_numeric() && field != Field::Cost;
            let numeric: Vec<_> = columns.matched.iter().filter(|(_, header)| tells(header.field)).collect();
            let cells = table
                .records
                .iter()
                .flat_map(|record| numeric.iter().filter_map(|(column, _)| record.cell(*column)))
                .map(Text::as_str);
            columns.decimals = Some(Decimals::of(cells, point_by_default));
        }
        notes.extend(columns.unused(kind, fields));
        Ok(columns)
    }

    fn unused(&self, kind: &str, fields: &[Field]) -> Vec<String> {
        let is_unused = |(column, header): &(usize, &String)| {
            !header.is_empty() && self.matched.iter().all(|(matched, _)| matched != column)
        };
        let unused: Vec<_> =
            self.table.headers.iter().enumerate().filter(is_unused).map(|(_, header)| header).collect();
        let names: Vec<_> = fields.iter().map(|field| field.name()).collect();
        let shown = |header: &&String| match unknown("", header, &names).split_once("; did you mean") {
            Some((_, guess)) if !names.contains(&header.as_str()) => {
                format!("`{}` (did you mean{guess})", excerpt(header))
            }
            _ => format!("`{}`", excerpt(header)),
        };
        let what = if self.table.origin == Origin::Keyed { "keys" } else { "columns" };
        let mut notes = Vec::new();
        if !unused.is_empty() {
            notes.push(format!("ignored these {what} of {kind}s: {}", some_of(unused.iter().map(shown), 40)));
        }
        let weight = unused.iter().find(|header| header.eq_ignore_ascii_case("weight"));
        if let Some(weight) = weight.filter(|_| fields.contains(&Field::Length) && self.reading.importing) {
            notes.push(format!(
                "a weight can mean many things; if it is a length, import with --columns length={weight}"
            ));
        }
        notes
    }

    fn settle_units(&mut self, notes: &mut Vec<String>) -> Result<(), Error> {
        let (table, reading) = (self.table, self.reading);
        let has_holding = self.has(Field::Holding);
        for (column, Header { field, unit, .. }) in &mut self.matched {
            let (title, own) = (excerpt(&table.headers[*column]), own_unit(*field));
            if reading.replaced.contains(field) || own.is_empty() {
                continue;
            }
            let mention = table.preamble.iter().find_map(|text| Some((text, Unit::mentioned(*field, text)?)));
            match mention
                .filter(|_| *unit == Unit::Unstated && matches!(field, Field::Capacity | Field::Load))
            {
                Some((_, (stated, true))) => *unit = stated,
                Some((text, _)) => notes
                    .push(format!("`{}` may state a unit, but `{title}` was read as {own}", excerpt(text))),
                None => {}
            }
            let refuse = |cause: String| Err(table.place.error(cause));
            match unit {
                Unit::Rate { name, .. } if !has_holding => {
                    return refuse(format!(
                        "`{title}` is in {name}, which need a holding time; add a column such as `Holding time (s)`"
                    ));
                }
                Unit::Foreign(text) | Unit::Unknown(text) if *field == Field::Holding => {
                    return refuse(format!(
                        "`{title}` is in `{}`; give holding times in (s) or (min)",
                        excerpt(text)
                    ));
                }
                Unit::Rate { name, .. } => notes
                    .push(format!("`{title}` was read as {name}, and times the holding time gives erlangs")),
                Unit::Known { name, scale } if *scale != 1.0 => {
                    notes.push(format!("`{title}` was converted from {name} to {own}"))
                }
                Unit::Foreign(_) if reading.unit.is_some() && *field != Field::Length => {}
                Unit::Foreign(text) if reading.importing && *field != Field::Length => {
                    return refuse(format!(
                        "`{title}` is in `{}`, which lossnet cannot convert to {own}; give --unit, the amount that one call takes",
                        excerpt(text)
                    ));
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

    fn unit(&self, field: Field) -> Option<&Unit> {
        self.find(field).map(|(_, header)| &header.unit)
    }

    pub(super) fn title(&self, field: Field) -> Option<String> {
        self.find(field).map(|(column, _)| excerpt(&self.table.headers[*column]))
    }

    pub(super) fn knows_unit(&self, field: Field) -> bool {
        matches!(self.unit(field), Some(Unit::Known { .. } | Unit::Rate { .. }))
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
        parse: fn(&str, &str) -> Result<T, String>,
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
            Some(&Unit::Rate { per_second, .. }) => {
                number::rounded(value * per_second * self.seconds(record)?, 15)
            }
            _ => value,
        }))
    }

    /// A record's holding time.
    fn seconds(&self, record: &'a Record) -> Result<f64, String> {
        let cell = self.text(record, Field::Holding).ok_or("it has calls but no holding time")?;
        let parts: Vec<_> = cell.split(':').collect();
        match (parts.len(), self.unit(Field::Holding)) {
            (3, _) | (2, Some(Unit::Known { name: "minutes and seconds", .. })) => parts
                .iter()
                .try_fold(0.0, |sum, part| Ok(60.0 * sum + number::amount_of("holding_time", part)?)),
            (1, Some(Unit::Known { name, .. })) if *name != "minutes and seconds" => {
                Ok(self.amount(record, Field::Holding)?.unwrap_or(0.0))
            }
            _ => Err(format!(
                "the holding time {} has no clear unit; put (s), (min) or (mm:ss) in its header",
                excerpt(cell)
            )),
        }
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
        Field::Holding => "seconds",
        _ => "",
    }
}

/// The column that gives each field: the one that the user assigned, or else the surest.
fn matched(table: &Table, fields: &[Field], reading: &Reading) -> Result<Vec<(usize, Header)>, Error> {
    let mut candidates = Vec::new();
    for (column, text) in table.headers.iter().enumerate() {
        let assigned = reading
            .assigned
            .iter()
            .find(|(field, key)| fields.contains(field) && key.eq_ignore_ascii_case(text));
        let header = match assigned {
            Some(&(field, _)) => Header::read(text, &[field]).or_else(|| {
                let unit = Unit::mentioned(field, text).map_or(Unit::Unstated, |(unit, _)| unit);
                Some(Header { field, unit, rank: Default::default() })
            }),
            None => Header::read(text, fields),
        };
        candidates.extend(header.map(|header| (assigned.is_none(), column, header)));
    }
    candidates.sort_by_key(|(guessed, _, header)| (*guessed, header.rank));
    let mut matched: Vec<(bool, usize, Header)> = Vec::new();
    for (guessed, column, header) in candidates {
        match matched.iter().find(|(.., other)| other.field == header.field) {
            None => matched.push((guessed, column, header)),
            Some(_) if header.field == Field::Cost => {}
            // Programs write synonyms side by side, but in a sheet two equally likely columns are two things.
            Some((true, first, other)) if table.origin != Origin::Keyed && other.rank.0 == header.rank.0 => {
                let [a, b] =
                    [*first.min(&column), *first.max(&column)].map(|column| excerpt(&table.headers[column]));
                let cause = format!(
                    "two columns give `{}`: `{a}` and `{b}`; rename or remove one",
                    header.field.name()
                );
                return Err(table.place.error(cause));
            }
            Some(_) => {}
        }
    }
    Ok(matched.into_iter().map(|(_, column, header)| (column, header)).collect())
}
