//! Holding times: from a column of times or of service rates, or from the user.

use lossnet_model::words::excerpt;

use super::Record;
use super::columns::Columns;
use super::header::Field;
use super::unit::Unit;
use crate::Error;
use crate::time::{DAY, HOUR, MINUTE, TimeUnit};

/// A mean of `0:10:00` or more under `mm:ss` may be true, or be what a spreadsheet made of `0:10`.
const LEAST_IN_DOUBT: f64 = 10.0 * MINUTE;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holding {
    /// In seconds, for all rows.
    Given(f64),
    Times(TimeUnit),
    /// In the period of the arrivals, whatever that is.
    Periods,
    /// Typed as `m:ss`, which a spreadsheet stored as `h:mm`.
    Shifted,
    /// Services in so many seconds; by default in the period of the arrivals.
    Rates(Option<f64>),
}

impl Holding {
    pub(super) fn of(columns: &Columns<'_>, notes: &mut Vec<String>) -> Result<Option<Self>, Error> {
        let title = columns.title(Field::Holding).unwrap_or_default();
        Ok(Some(match columns.unit(Field::Holding) {
            None => return Ok(columns.reading.holding_time.used().map(|&seconds| Self::Given(seconds))),
            Some(&Unit::Flow { per, .. }) => Self::Rates(per),
            Some(Unit::Foreign(text) | Unit::Unknown(text)) => {
                let cause = format!(
                    "`{title}` is in `{}`; give holding times in (s), (min), (h) or (days)",
                    excerpt(text)
                );
                return Err(columns.table.place.error(cause));
            }
            Some(Unit::Time(TimeUnit::MinutesSeconds)) if is_shifted(columns, &title, notes)? => {
                Self::Shifted
            }
            Some(&Unit::Time(unit)) => Self::Times(unit),
            Some(Unit::Unstated | Unit::Known { .. }) => Self::Times(TimeUnit::Unstated),
        }))
    }

    /// Whether stays are so long that the hour of their arrival does not matter.
    pub(super) fn spans_days(self) -> bool {
        matches!(self, Self::Given(seconds) | Self::Times(TimeUnit::Of(seconds)) | Self::Rates(Some(seconds)) if seconds >= DAY)
    }

    /// A record's holding time, where arrivals are counted over a `period`.
    pub(super) fn seconds<'a>(
        self,
        columns: &Columns<'a>,
        record: &'a Record,
        period: f64,
    ) -> Result<Option<f64>, String> {
        match self {
            Self::Given(seconds) => Ok(Some(seconds)),
            Self::Times(unit) => columns.seconds(record, Field::Holding, unit),
            Self::Periods => Ok(columns.amount(record, Field::Holding)?.map(|periods| periods * period)),
            Self::Shifted => {
                let has_hours = columns.text(record, Field::Holding).is_some_and(is_stored_time);
                let seconds = columns.seconds(record, Field::Holding, TimeUnit::MinutesSeconds)?;
                Ok(seconds.map(|seconds| if has_hours { seconds / 60.0 } else { seconds }))
            }
            Self::Rates(per) => match columns.amount(record, Field::Holding)? {
                Some(0.0) => Err("its service rate is 0, so nobody would ever leave".into()),
                rate => Ok(rate.map(|rate| per.unwrap_or(period) / rate)),
            },
        }
    }
}

fn is_stored_time(cell: &str) -> bool {
    cell.matches(':').count() == 2
}

/// A spreadsheet takes `3:00` for three hours, and saves it as `3:00:00`. Such a column has no seconds anywhere.
fn is_shifted(columns: &Columns<'_>, title: &str, notes: &mut Vec<String>) -> Result<bool, Error> {
    let cells = columns.table.records.iter().filter_map(|record| columns.text(record, Field::Holding));
    let times = cells
        .filter(|cell| is_stored_time(cell))
        .filter_map(|cell| Some((TimeUnit::Unstated.seconds("", cell).ok()??, cell)));
    let longest = times.clone().max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((seconds, cell)) = longest.filter(|_| times.clone().all(|(seconds, _)| seconds % MINUTE == 0.0))
    else {
        return Ok(false);
    };
    let cell = excerpt(cell);
    let flag = format!("--columns \"holding_time (h:mm:ss)={title}\"");
    if seconds >= HOUR {
        notes.push(format!(
            "`{title}` has times such as {cell}, which is how a spreadsheet stores minutes and seconds typed as \
             m:ss, and so they were read; if they are hours, give {flag}"
        ));
    } else if seconds >= LEAST_IN_DOUBT {
        let doubt = format!(
            "`{title}` has {cell}, which may be that many minutes, or seconds that a spreadsheet took for minutes"
        );
        if columns.reading.importing {
            return Err(columns
                .table
                .place
                .error(format!("{doubt}; for minutes give {flag}, and otherwise type it as 0:00:SS")));
        }
        notes.push(doubt);
    }
    Ok(seconds >= HOUR)
}
