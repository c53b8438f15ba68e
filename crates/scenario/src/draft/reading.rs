//! What the user has said about how to read a file.

use std::cell::Cell;

use super::header::{Field, Header};

/// What a sheet that is imported may give, besides its links or demands.
pub(crate) const MEASUREMENT_FIELDS: &[Field] = {
    use Field::*;
    &[Start, End, Date, EndDate, Period, Outcome]
};

/// What any file that is imported may say of how its calls come.
pub(crate) const ARRIVAL_FIELDS: &[Field] = &[Field::Sources, Field::Peakedness, Field::Variance];

#[derive(Default)]
pub(crate) struct Reading {
    /// Whether links are one-way where the file does not say.
    pub(crate) directed: bool,
    /// The traffic that makes one erlang.
    pub(crate) unit: Option<f64>,
    /// Headers or keys, each with what it is to give, if anything.
    pub(crate) assigned: Vec<(Option<Header>, String)>,
    /// Fields whose values will be replaced, and so need not be readable.
    pub(crate) replaced: Vec<Field>,
    /// Whether the file is being imported, and not named by a scenario. A scenario must open as it always has, so
    /// it reads no measurements, and only warns of a unit that cannot be converted.
    pub(crate) importing: bool,
    /// Whether capacities will be slots, with continuity.
    pub(crate) is_optical: bool,
    /// The share of a day's traffic that falls in its busy hour.
    pub(crate) busy_hour: Flag<f64>,
    /// The days over which a longer period's traffic is spread.
    pub(crate) busy_days: Flag<f64>,
    /// In seconds.
    pub(crate) holding_time: Flag<f64>,
    /// Each group is to have the load of its own busy hour.
    pub(crate) own_busy_hours: Flag<()>,
    /// Each group is to have its whole day.
    pub(crate) timeline: Flag<()>,
    /// The outcomes of the calls in a log that were blocked.
    pub(crate) blocked: Flag<Vec<String>>,
}

/// A value that only some files need. One that none asks for is a mistake, which must not pass in silence.
#[derive(Default)]
pub(crate) struct Flag<T> {
    value: Option<T>,
    is_used: Cell<bool>,
}

impl<T> Flag<T> {
    pub(crate) fn new(value: Option<T>) -> Self {
        Self { value, is_used: Cell::new(false) }
    }

    pub(crate) fn is_given(&self) -> bool {
        self.value.is_some()
    }

    /// Its value, which now counts as used.
    pub(crate) fn used(&self) -> Option<&T> {
        self.is_used.set(true);
        self.value.as_ref()
    }

    fn is_idle(&self) -> bool {
        self.is_given() && !self.is_used.get()
    }
}

impl Reading {
    /// The fields that a sheet may give, of which these are its `own`.
    pub(crate) fn sheet_fields(&self, own: &[Field]) -> Vec<Field> {
        [own, if self.importing { MEASUREMENT_FIELDS } else { &[] }].concat()
    }

    /// Whether the user's holding time says nothing of what the file counts, because a timeline needs one anyway.
    pub(crate) fn may_time_erlangs(&self) -> bool {
        self.timeline.is_given() && self.holding_time.is_given()
    }

    /// What the user has said that a header gives: `Some(None)` if it is to be ignored.
    pub(crate) fn assignment(&self, text: &str) -> Option<Option<&Header>> {
        self.assigned
            .iter()
            .find(|(_, key)| key.eq_ignore_ascii_case(text))
            .map(|(header, _)| header.as_ref())
    }

    /// Why a flag that was given has had no effect, if one has had none.
    pub(crate) fn idle_flag(&self) -> Option<&'static str> {
        let flags = [
            (
                self.busy_hour.is_idle(),
                "--busy-hour is for calls or minutes a day, and no column was read as those",
            ),
            (
                self.busy_days.is_idle(),
                "--busy-days goes with --busy-hour, for the traffic of a week, a month or a year",
            ),
            (
                self.holding_time.is_idle(),
                "--holding-time is for counts of calls that have no holding time of their own",
            ),
            (
                self.own_busy_hours.is_idle(),
                "--own-busy-hours is for call logs and rows by time of day, and this is neither",
            ),
            (
                self.timeline.is_idle(),
                "--timeline is for logs of short calls and for rows by time of day, and this is neither",
            ),
            (
                self.blocked.is_idle(),
                "--blocked is for a call log with a column of outcomes; --columns outcome=NAME names that",
            ),
        ];
        flags.into_iter().find_map(|(is_idle, cause)| is_idle.then_some(cause))
    }
}
