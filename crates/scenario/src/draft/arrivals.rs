//! How a row's calls come: from so many sources, or with a peakedness.

use lossnet_model::Arrivals;

use super::Record;
use super::columns::Columns;
use super::header::{Certainty, Field};
use super::reading::ARRIVAL_FIELDS;
use super::unit::Unit;
use crate::document::one_kind_of;
use crate::number::rounded;

impl<'a> Columns<'a> {
    /// Keeps those of these columns that qualify the table's own traffic, and says how each is read.
    pub(super) fn settle_arrivals(&mut self, notes: &mut Vec<String>) {
        let load = self.header(Field::Load).filter(|_| !self.reading.replaced.contains(&Field::Load));
        let Some(load) = load else { return ARRIVAL_FIELDS.iter().for_each(|&field| self.release(field)) };
        // A variance is of calls in progress only beside offered erlangs.
        let is_erlangs = matches!(load.unit, Unit::Unstated | Unit::Known { scale: 1.0, .. })
            && !load.is_carried
            && self.reading.unit.is_none();
        if !is_erlangs || self.has(Field::Peakedness) || self.is_doubtful(Field::Variance) {
            self.release(Field::Variance);
        }
        let has_spread = self.has(Field::Peakedness) || self.has(Field::Variance);
        if has_spread && self.is_guessed(Field::Sources) || self.is_doubtful(Field::Sources) {
            self.release(Field::Sources);
        }
        for (field, meaning) in [
            (Field::Sources, "the number of sources, each of which calls only while it is idle"),
            (Field::Peakedness, "peakedness, the offered traffic's variance over its mean"),
            (Field::Variance, "the offered traffic's variance, which over its mean is its peakedness"),
        ] {
            notes.extend(self.title(field).map(|title| {
                format!(
                    "`{title}` was read as {meaning}; --columns \"ignore={title}\" leaves the calls Poisson"
                )
            }));
        }
    }

    /// Whether neither the user nor a plain header says that its column gives this field.
    fn is_guessed(&self, field: Field) -> bool {
        self.header(field)
            .is_some_and(|header| header.rank.0 != Certainty::Sure || header.unit != Unit::Unstated)
            && self.title(field).is_some_and(|title| self.reading.assignment(&title).is_none())
    }

    /// `Users` may list people or count thousands, and `Variance` may be a difference from a forecast.
    fn is_doubtful(&self, field: Field) -> bool {
        let fits = |record| match field {
            Field::Sources => self.count(record, field).is_ok(),
            _ => self.amount(record, field).is_ok(),
        };
        self.is_guessed(field)
            && (self.unit(field) != Some(&Unit::Unstated) || !self.table.records.iter().all(fits))
    }

    /// Those of a row that has this load. Empty cells leave them Poisson.
    pub(super) fn arrivals(&self, record: &'a Record, erlangs: f64) -> Result<Arrivals, String> {
        if erlangs == 0.0 {
            return Ok(Arrivals::Poisson);
        }
        let variance = self.amount(record, Field::Peakedness)?.map(|peakedness| peakedness * erlangs);
        let spread = variance
            .or(self.amount(record, Field::Variance)?)
            .map(|variance| with_moments(erlangs, variance));
        let arrivals = one_kind_of([
            self.count(record, Field::Sources)?.map(Arrivals::Sources),
            spread.filter(|&arrivals| arrivals != Arrivals::Poisson),
        ])?;
        arrivals.check().map(|()| arrivals)
    }
}

/// The arrivals of traffic with this mean and variance.
pub(crate) fn with_moments(load: f64, variance: f64) -> Arrivals {
    match rounded(variance / load, 6) {
        peakedness if load > 0.0 && peakedness != 1.0 => Arrivals::Peakedness(peakedness),
        _ => Arrivals::Poisson,
    }
}
