//! Which rows are of the same link or demand.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use lossnet_model::Arrivals;
use lossnet_model::words::{excerpt, pair};

use super::times::written;
use crate::Error;
use crate::document::Day;
use crate::draft::columns::Columns;
use crate::draft::header::Field;
use crate::draft::matching::header_of;
use crate::draft::reading::MEASUREMENT_FIELDS;
use crate::draft::unused::may_matter;

/// A link or demand, once its rows are reduced to one load.
pub(crate) struct Group {
    /// The position of the record that gives all but its load.
    pub(crate) record: usize,
    pub(crate) erlangs: f64,
    pub(crate) arrivals: Arrivals,
    pub(crate) day: Option<Arc<Day>>,
}

pub(super) struct Groups {
    /// The number of each record's group.
    pub(super) of_record: Vec<u32>,
    /// The position of each group's first record.
    pub(super) firsts: Vec<usize>,
}

impl Groups {
    /// By name, ends and class. With `two_way`, a pair of ends is the same in either order.
    pub(super) fn new(columns: &Columns<'_>, two_way: bool) -> Self {
        let (mut numbers, mut firsts) = (HashMap::default(), Vec::new());
        let number = |(position, record)| {
            let mut key =
                [Field::From, Field::To, Field::Name, Field::Class].map(|field| columns.name(record, field));
            if two_way {
                key[..2].sort();
            }
            *numbers.entry(key).or_insert_with(|| {
                firsts.push(position);
                firsts.len() as u32 - 1
            })
        };
        let of_record = columns.table.records.iter().enumerate().map(number).collect();
        Self { of_record, firsts }
    }

    /// Groups that each have one row for a time. Where they have no labels, a column that tells them apart names them.
    pub(super) fn by_time(columns: &mut Columns<'_>, notes: &mut Vec<String>) -> Result<Self, Error> {
        let groups = Self::new(columns, false);
        let Some([first, second]) = groups.repeat(columns, None) else { return Ok(groups) };
        let records = &columns.table.records;
        let may_name = |&(column, header): &(usize, &str)| {
            let is_known = header_of(
                header,
                &[MEASUREMENT_FIELDS, &[Field::Load, Field::Capacity]].concat(),
                columns.reading,
            )
            .is_some();
            let names: HashSet<_> = records.iter().map(|record| record.cell(column)).collect();
            !is_known
                && !may_matter(header)
                && !names.contains(&None)
                && 2 * names.len() <= records.len()
                && groups.repeat(columns, Some(column)).is_none()
        };
        let found = columns.unused().take(20).filter(|_| !columns.has_labels()).find(may_name);
        if let Some((column, header)) = found {
            notes.push(format!("the trunk groups are named by `{}`", excerpt(header)));
            columns.assign(column, Field::Name);
            return Ok(Self::new(columns, false));
        }
        let cause = match columns
            .title(Field::Period)
            .filter(|_| written(columns, &records[first]).iter().all(Option::is_none))
        {
            Some(title) => format!(
                "its rows are of several periods, by `{title}`; keep those of one, or give --columns \
                 \"date={title}\" for their mean, or \"name={title}\" for a trunk group to each"
            ),
            None => format!(
                "line {} has the same group at the same time; if a column tells them apart, give --columns \
                 name=COLUMN, date=COLUMN or start_time=COLUMN",
                records[first].place.line
            ),
        };
        Err(records[second].place.error(cause))
    }

    /// Two records of one group and time, and with the same in the column `besides`.
    fn repeat(&self, columns: &Columns<'_>, besides: Option<usize>) -> Option<[usize; 2]> {
        let mut seen = HashMap::default();
        columns.table.records.iter().zip(&self.of_record).enumerate().find_map(
            |(position, (record, group))| {
                let key = (group, written(columns, record), besides.and_then(|column| record.cell(column)));
                seen.insert(key, position).map(|earlier| [earlier, position])
            },
        )
    }

    pub(super) fn len(&self) -> usize {
        self.firsts.len()
    }

    pub(super) fn label_if_any(&self, columns: &Columns<'_>, group: usize) -> Option<String> {
        columns.has_labels().then(|| self.label(columns, group))
    }

    /// What a note calls a group.
    pub(super) fn label(&self, columns: &Columns<'_>, group: usize) -> String {
        let [name, from, to] = [Field::Name, Field::From, Field::To]
            .map(|field| columns.text(&columns.table.records[self.firsts[group]], field).map(excerpt));
        name.unwrap_or_else(|| pair(&from.unwrap_or_default(), &to.unwrap_or_default()))
    }
}
