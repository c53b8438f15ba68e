//! The rows of a table that become links or demands, each with its name, its ends and its load.

use std::sync::Arc;

use lossnet_model::Arrivals;
use lossnet_model::words::excerpt;

use super::columns::Columns;
use super::decimals::Decimals;
use super::header::Field;
use super::measured::{self, Group};
use super::nodes::Nodes;
use super::reading::{ARRIVAL_FIELDS, Reading};
use super::traffic::Traffic;
use super::{Origin, Record, Table, UNNAMED};
use crate::document::{self, Day, Ends};
use crate::source::Text;
use crate::timestamp::is_timestamp;
use crate::{Error, number};

pub(super) struct Rows<'a> {
    pub(super) columns: Columns<'a>,
    /// `link` or `demand`.
    kind: &'static str,
    loads: Loads,
    /// Whether they are trunk groups with nothing to call them by.
    is_unnamed: bool,
}

enum Loads {
    ByRow(Traffic),
    /// Each link or demand has many rows.
    Measured(Vec<Group>),
}

/// One link or demand.
pub(super) struct Row<'a> {
    pub(super) position: usize,
    pub(super) record: &'a Record,
    pub(super) name: Option<Text>,
    pub(super) ends: Ends,
    pub(super) load: Option<f64>,
    pub(super) arrivals: Arrivals,
    pub(super) day: Option<Arc<Day>>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        table: &'a Table,
        kind: &'static str,
        fields: &[Field],
        reading: &'a Reading,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let is_sheet = table.origin != Origin::Keyed;
        let mut all_fields = if is_sheet { reading.sheet_fields(fields) } else { fields.into() };
        all_fields.extend(ARRIVAL_FIELDS.iter().filter(|_| reading.importing));
        let mut columns = Columns::new(table, &all_fields, reading, notes)?;
        let is_log = measured::is_log(&mut columns);
        columns.settle_arrivals(notes);
        if is_sheet && !is_log && !columns.has_labels() {
            name_by_first_column(&mut columns, notes);
        }
        if is_sheet && !is_log && (kind == "demand" || !columns.has_ends()) {
            columns.require_traffic()?;
        }
        let measured = match is_log {
            true => Some(measured::read_log(&mut columns, kind == "link", notes)?),
            false => measured::read_series(&mut columns, notes)?,
        };
        let loads = match measured {
            Some(groups) => Loads::Measured(groups),
            None => Loads::ByRow(Traffic::settle(&mut columns, None, notes)?),
        };
        let is_unnamed = is_sheet && !columns.has_labels();
        if is_unnamed && matches!(loads, Loads::ByRow(_)) && table.records.len() > 1 {
            notes.push("each row is a trunk group by itself, named by its line".into());
        }
        columns.account(kind, fields, notes)?;
        Ok(Self { columns, kind, loads, is_unnamed })
    }

    /// A record for each link or demand.
    pub(super) fn records(&self) -> impl ExactSizeIterator<Item = &'a Record> + Clone {
        let records = &self.columns.table.records;
        let groups = match &self.loads {
            Loads::ByRow(_) => None,
            Loads::Measured(groups) => Some(groups),
        };
        (0..groups.map_or(records.len(), Vec::len))
            .map(move |at| &records[groups.map_or(at, |groups| groups[at].record)])
    }

    /// Whether the file says what unit its traffic is in.
    pub(super) fn states_unit(&self) -> bool {
        self.columns.knows_unit(Field::Load)
            || matches!(self.loads, Loads::Measured(_)) && !self.columns.has(Field::Load)
    }

    /// Reads each row, and says in any error which it is about.
    pub(super) fn read<T>(
        &self,
        nodes: &Nodes,
        notes: &mut Vec<String>,
        read: impl Fn(Row<'a>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let (columns, kind) = (&self.columns, self.kind);
        let mut entries = Vec::with_capacity(self.records().len());
        for (position, record) in self.records().enumerate() {
            // Where there is no line to point to, the record's number does.
            let about = |title: &str, cause: String| {
                let numbered = (record.place.line == 0)
                    .then(|| format!("{} {}", kind.replace("link", "edge"), position + 1));
                record.place.error(cause).about(numbered.as_deref().unwrap_or(title))
            };
            let (name, ends) = self.labels(record, nodes).map_err(|cause| about(kind, cause))?;
            let day = match &self.loads {
                Loads::ByRow(_) => None,
                Loads::Measured(groups) => groups[position].day.clone(),
            };
            let row = |(load, arrivals)| Row {
                position,
                record,
                name: name.clone(),
                ends: ends.clone(),
                load,
                arrivals,
                day,
            };
            let offered = match &self.loads {
                Loads::ByRow(traffic) => traffic
                    .erlangs(columns, record)
                    .and_then(|load| Ok((load, columns.arrivals(record, load.unwrap_or(0.0))?))),
                Loads::Measured(groups) => Ok((Some(groups[position].erlangs), groups[position].arrivals)),
            };
            let entry = offered.map(row).and_then(&read);
            entries.push(entry.map_err(|cause| about(&document::title(kind, &name, &ends), cause))?);
        }
        if let Loads::ByRow(traffic) = &self.loads {
            notes.extend(traffic.holding_note(columns));
        }
        Ok(entries)
    }

    fn labels(&self, record: &'a Record, nodes: &Nodes) -> Result<(Option<Text>, Ends), String> {
        let columns = &self.columns;
        let is_unsaved = |&field: &Field| columns.text(record, field) == Some(number::UNSAVED);
        if let Some(field) = [Field::From, Field::To, Field::Name, Field::Class].into_iter().find(is_unsaved)
        {
            return Err(number::refusal(field.name(), number::UNSAVED, ""));
        }
        let end = |field| columns.name(record, field).map(|id| nodes.resolve(id)).transpose();
        let by_line = || match self.loads {
            _ if !self.is_unnamed => None,
            Loads::ByRow(_) => Some(format!("line {}", record.place.line).into()),
            Loads::Measured(_) => Some(UNNAMED.into()),
        };
        match (
            columns.name(record, Field::Name).or_else(by_line),
            document::ends(end(Field::From)?, end(Field::To)?)?,
        ) {
            (None, None) if columns.has(Field::Name) && !columns.has_ends() => Err("it has no name".into()),
            (None, None) => Err("it has no `from` and `to` (or `source` and `target`)".into()),
            labels => Ok(labels),
        }
    }
}

/// Names trunk groups by their first column if that is text, or by the second if the first numbers them.
fn name_by_first_column(columns: &mut Columns<'_>, notes: &mut Vec<String>) {
    let records = &columns.table.records;
    let is_text = |&(column, _): &(usize, &str)| {
        records.iter().all(|record| record.cell(column).is_some_and(|cell| !Decimals::is_number(cell)))
            && !records.first().and_then(|record| record.cell(column)).is_some_and(|cell| is_timestamp(cell))
    };
    let leading =
        columns.unused().take(2).enumerate().take_while(|(position, (column, _))| position == column);
    let is_free = |(_, header): &(usize, &str)| columns.reading.assignment(header).is_none();
    let found = leading.map(|(_, found)| found).filter(is_free).find(is_text);
    if let Some((column, header)) = found {
        notes.push(format!("the trunk groups are named by `{}`", excerpt(header)));
        columns.assign(column, Field::Name);
    }
}
