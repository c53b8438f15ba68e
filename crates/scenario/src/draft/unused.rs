//! The rule for a column that is not read. One that could change the load or the capacity is never dropped in silence:
//! it is named in a note of its own, with the flag that would read it, or it stops the import.

use foldhash::HashSet;
use lossnet_model::words::{excerpt, some_of, unknown};

use super::Origin;
use super::columns::Columns;
use super::header::Field;
use super::unit::{Dimension, Unit, is_among, words};
use crate::Error;
use crate::source::Text;
use crate::timestamp::is_timestamp;

/// Words in the header of a column that may give the load, qualify it, or say what time it is of.
const OF_LOAD: &str = "traffic load erlang erlangs erl ccs calls attempts seizures arrival arrivals admissions minutes \
    mou usage volume utilisation utilization occupancy occupied carried offered answered blocked blocking lost overflow \
    overflows congestion abandoned rejected failed retries peak peakedness variance sources growth forecast \
    duration holding stay wrap aht rate percent peg users subscribers unit incoming outgoing inbound outbound \
    date day time hour hourly daily weekly monthly period week month year";
/// The same for the capacity.
const OF_CAPACITY: &str = "capacity circuits trunks channels lines beds servers agents slots wavelengths fibres fibers \
    bandwidth speed modules spare installed equipped available working faulty down outage maintenance \
    service status active enabled";
/// The most columns that one note lists.
const MOST: usize = 100;

fn matters(word: &str) -> bool {
    is_among(word, OF_LOAD) || is_among(word, OF_CAPACITY)
}

/// Whether a header has a word that bears on the load or the capacity.
pub(crate) fn may_matter(header: &str) -> bool {
    words(header).iter().any(|word| matters(word))
}

/// Whether most of a header's words do, so that it is no name of a trunk group.
pub(crate) fn is_a_measure(header: &str) -> bool {
    let words = words(header);
    2 * words.iter().filter(|word| matters(word)).count() > words.len()
}

impl Columns<'_> {
    /// Applies the rule to a table of `kind`, whose columns may give these `fields`.
    pub(super) fn account(&self, kind: &str, fields: &[Field], notes: &mut Vec<String>) -> Result<(), Error> {
        self.check_units_column()?;
        self.note_unused(kind, fields, notes);
        notes.extend(self.title_note());
        notes.extend(self.time_note());
        Ok(())
    }

    fn note_unused(&self, kind: &str, fields: &[Field], notes: &mut Vec<String>) {
        let names: Vec<_> = fields.iter().map(|field| field.name()).collect();
        let shown = |header: &&str| match unknown("", header, &names).split_once("; did you mean") {
            Some((_, guess)) if !names.contains(header) => {
                format!("`{}` (did you mean{guess})", excerpt(header))
            }
            _ => format!("`{}`", excerpt(header)),
        };
        let is_doubtful =
            |header: &&str| kind != "node" && may_matter(header) && self.reading.assignment(header).is_none();
        let (doubtful, others): (Vec<_>, Vec<_>) =
            self.unused().map(|(_, header)| header).partition(is_doubtful);
        let what = if self.table.origin == Origin::Keyed { "keys" } else { "columns" };
        if !doubtful.is_empty() {
            let remedy = match self.reading.importing {
                true => "--columns load=NAME or capacity=NAME reads one",
                false => "`lossnet import` reads measurements",
            };
            let listed = some_of(doubtful.iter().map(shown), MOST);
            notes.push(format!(
                "ignored these {what} of {kind}s, which may bear on the load or the capacity: \
                {listed}; {remedy}"
            ));
        }
        if !others.is_empty() {
            notes.push(format!(
                "ignored these {what} of {kind}s: {}",
                some_of(others.iter().map(shown), MOST)
            ));
        }
        let weight = others.iter().find(|header| header.eq_ignore_ascii_case("weight"));
        if let Some(weight) = weight.filter(|_| fields.contains(&Field::Length) && self.reading.importing) {
            notes.push(format!(
                "a weight can mean many things; if it is a length, import with --columns length={weight}"
            ));
        }
    }

    /// Stops at a column that gives each row's unit, unless that is the one assumed.
    fn check_units_column(&self) -> Result<(), Error> {
        let is_open = self.reading.importing
            && self.reading.unit.is_none()
            && !self.reading.replaced.contains(&Field::Load);
        let Some(title) = self.title(Field::Load).filter(|_| is_open && !self.knows_unit(Field::Load)) else {
            return Ok(());
        };
        let is_of_units = |&(_, header): &(usize, &str)| {
            words(header).iter().any(|word| is_among(word, "unit units"))
                && self.reading.assignment(header).is_none()
        };
        for (column, header) in self.unused().filter(is_of_units) {
            let mut seen = HashSet::default();
            let mut is_other = |cell: &&Text| {
                seen.insert(Text::clone(cell))
                    && !matches!(
                        Unit::of(Dimension::Traffic, cell),
                        Unit::Unstated | Unit::Unknown(_) | Unit::Known { scale: 1.0, .. }
                    )
            };
            if let Some((record, cell)) = self
                .table
                .records
                .iter()
                .find_map(|record| Some((record, record.cell(column).filter(&mut is_other)?)))
            {
                let (header, cell) = (excerpt(header), excerpt(cell));
                return Err(record.place.error(format!(
                    "`{header}` says `{cell}`; if all rows are in that, give \
                    --columns \"load ({cell})={title}\" or --unit"
                )));
            }
        }
        Ok(())
    }

    /// Of a title or a footnote that says more of the traffic than its header does.
    fn title_note(&self) -> Option<String> {
        let header = self.header(Field::Load).filter(|_| self.reading.importing)?;
        let is_plain = !header.is_carried && !matches!(header.unit, Unit::Flow { .. });
        let qualifies = |text: &&String| {
            is_plain && words(text).iter().any(|word| is_among(word, "carried daily monthly calls"))
        };
        let (text, title) = (
            self.table.preamble.iter().chain(&self.table.footnotes).find(qualifies)?,
            self.title(Field::Load)?,
        );
        Some(format!(
            "`{}` may say what the traffic is, but `{title}` was read as the load offered in the busy hour; \
             --columns \"carried={title}\" or \"calls={title}\" says otherwise",
            excerpt(text)
        ))
    }

    /// Of a log that a scenario names as if it were a list of links.
    fn time_note(&self) -> Option<String> {
        let cell = self
            .text(self.table.records.first()?, Field::From)
            .filter(|cell| !self.reading.importing && is_timestamp(cell))?;
        Some(format!(
            "`{}` looks like a time, but was read as a node; `lossnet import` reads measurements",
            excerpt(cell)
        ))
    }

    /// Stops a table that is of no use without traffic, and names the columns that may have been meant for that.
    pub(super) fn require_traffic(&self) -> Result<(), Error> {
        if self.has(Field::Load) || !self.reading.importing || self.reading.replaced.contains(&Field::Load) {
            return Ok(());
        }
        let mut unused = Vec::from_iter(self.unused().map(|(_, header)| header));
        unused.sort_by_key(|header| !words(header).iter().any(|word| is_among(word, OF_LOAD)));
        Err(self.table.place.error(match unused.first() {
            Some(first) => format!(
                "no column was read as traffic; if one of {} is all of a row's traffic, say so, as in --columns \
                 \"load={}\"",
                some_of(unused.iter().map(|header| format!("`{}`", excerpt(header))), 10),
                excerpt(first)
            ),
            None => "it has no traffic; add a column such as `Erlangs`, or give a traffic file".into(),
        }))
    }
}
