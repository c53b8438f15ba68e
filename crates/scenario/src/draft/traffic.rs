//! From what a column counts to erlangs. By Little's law, those are the time of all calls over the time that it fell in.

use std::cell::Cell;

use lossnet_model::words::exact_percent;

use super::Record;
use super::columns::Columns;
use super::header::{Certainty, Field};
use super::holding::Holding;
use super::unit::{Quantity, Unit, words};
use crate::Error;
use crate::number::rounded;
use crate::time::{DAY, HOUR, TimeUnit, in_words, per_period};

/// A `Duration` above this is more likely that of all calls than of one.
const LONGEST_CALL: f64 = HOUR;

/// How a table's traffic becomes erlangs.
#[derive(Default)]
pub(super) struct Traffic {
    /// `None` if the values are erlangs already, or so many of them.
    flow: Option<Flow>,
    /// The shortest and the longest holding time that it has used.
    held: Cell<Option<(f64, f64)>>,
}

struct Flow {
    of: Quantity,
    holding: Option<Holding>,
    /// The seconds that a value is counted over.
    period: f64,
    /// How many times as intense the busy hour is as the whole period.
    concentration: f64,
    /// Whether `period` only stands for a unit of time that the file does not name.
    is_unitless: bool,
    vague_duration: Option<String>,
}

impl Traffic {
    /// Where rows are of intervals of time, a count that names no period is of `row_seconds`.
    pub(super) fn settle(
        columns: &mut Columns<'_>,
        row_seconds: Option<f64>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let traffic = Self::new(columns, row_seconds, notes)?;
        notes.extend(traffic.usage_note(columns));
        let is_timed = row_seconds.is_some() && columns.reading.timeline.is_given();
        if !is_timed && traffic.flow.as_ref().is_none_or(|flow| flow.holding.is_none()) {
            columns.release(Field::Holding);
        }
        Ok(traffic)
    }

    fn new(columns: &Columns<'_>, row_seconds: Option<f64>, notes: &mut Vec<String>) -> Result<Self, Error> {
        let (reading, title) = (columns.reading, columns.title(Field::Load).unwrap_or_default());
        let Some((header, &Unit::Flow { of, per })) =
            columns.header(Field::Load).map(|header| (header, &header.unit))
        else {
            return Ok(Self::default());
        };
        // --unit stands in for a conversion that needs more than the file says.
        let is_open =
            matches!(of, Quantity::Volume(_)) || per >= Some(DAY) && header.rank.0 != Certainty::Possible;
        if is_open && reading.unit.is_some() && !reading.busy_hour.is_given() {
            return Ok(Self::default());
        }
        let holding = if matches!(of, Quantity::Volume(_)) { Ok(None) } else { Holding::of(columns, notes) };
        let refuse = |cause| columns.table.place.error(format!("`{title}` {cause}"));
        let may_stand = is_open || header.may_be_erlangs || per.is_none() && !columns.has(Field::Holding);
        let flow = match holding
            .and_then(|holding| Flow::new(columns, of, per.or(row_seconds), holding, notes).map_err(refuse))
        {
            Ok(flow) => Some(flow),
            Err(_) if reading.replaced.contains(&Field::Load) => None,
            Err(_) if !reading.importing && may_stand => {
                notes.push(format!(
                    "`{title}` is not in erlangs, but its values were taken as such; `lossnet \
                    import` converts it"
                ));
                None
            }
            Err(error) => return Err(error),
        };
        Ok(Self { flow, ..Self::default() })
    }

    pub(super) fn erlangs<'a>(
        &self,
        columns: &Columns<'a>,
        record: &'a Record,
    ) -> Result<Option<f64>, String> {
        let Some(flow) = &self.flow else { return columns.amount(record, Field::Load) };
        let value = match flow.of {
            Quantity::Calls | Quantity::Arrivals => columns.amount(record, Field::Load)?,
            Quantity::Volume(unit) => columns.seconds(record, Field::Load, unit)?,
            Quantity::Gap(unit) => match columns.seconds(record, Field::Load, unit)? {
                Some(0.0) => return Err("its time between arrivals is 0".into()),
                gap => gap.map(|gap| flow.period / gap),
            },
        };
        let Some(mut volume) = value else { return Ok(None) };
        if let Some(holding) = flow.holding.filter(|_| volume > 0.0) {
            let seconds =
                holding.seconds(columns, record, flow.period)?.ok_or("it has calls but no holding time")?;
            if seconds > LONGEST_CALL
                && let Some(title) = &flow.vague_duration
            {
                return Err(format!(
                    "`{title}` is {}, which is long for the mean of its calls; call it `Total {title}` or `Mean {title}`",
                    in_words(seconds)
                ));
            }
            let (least, most) = self.held.get().unwrap_or((seconds, seconds));
            self.held.set(Some((least.min(seconds), most.max(seconds))));
            volume *= seconds;
        }
        let erlangs = volume / flow.period * flow.concentration;
        // Fifteen digits keep whatever a person wrote, and drop only the dust of binary arithmetic.
        erlangs
            .is_finite()
            .then(|| Some(rounded(erlangs, 15)))
            .ok_or("its load is far above the limit".into())
    }

    /// Says that usage, which is what was carried, was taken as offered.
    fn usage_note(&self, columns: &Columns<'_>) -> Option<String> {
        let title = columns.title(Field::Load).filter(|_| columns.reading.importing)?;
        let is_usage = self.flow.as_ref().is_some_and(|flow| matches!(flow.of, Quantity::Volume(_)))
            || words(&title).contains(&"usage".into());
        (is_usage && !columns.header(Field::Load)?.is_carried).then(|| {
            format!("`{title}` was taken for the offered load, as if no call had been blocked; if calls were, give \
                --columns \"carried={title}\"")
        })
    }

    /// Says which holding times were used, so that a wrong unit shows.
    pub(super) fn holding_note(&self, columns: &Columns<'_>) -> Option<String> {
        let (title, (least, most)) = (
            columns.title(Field::Holding)?,
            self.held.get().filter(|_| self.flow.as_ref().is_some_and(|flow| !flow.is_unitless))?,
        );
        let (least_text, most_text) = (in_words(least), in_words(most));
        let range = if least_text == most_text { most_text } else { format!("{least_text} to {most_text}") };
        Some(format!("`{title}` gives a mean holding time of {range}"))
    }
}

impl Flow {
    /// An error says what is wrong with the header of the traffic.
    fn new(
        columns: &Columns<'_>,
        of: Quantity,
        per: Option<f64>,
        holding: Option<Holding>,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let (reading, title) = (columns.reading, columns.title(Field::Load).unwrap_or_default());
        let per = per.or(reading.busy_hour.is_given().then_some(DAY));
        let what = match of {
            Quantity::Volume(_) => "the total time of calls",
            Quantity::Calls => "calls",
            Quantity::Arrivals | Quantity::Gap(_) => "arrivals",
        };
        if holding.is_none() && !matches!(of, Quantity::Volume(_)) {
            let is_daily = of == Quantity::Calls && per >= Some(DAY) && !reading.busy_hour.is_given();
            return Err(format!(
                "counts {what}, which need a holding time; add a column such as `Holding time (s)`, or give \
                 --holding-time{}",
                if is_daily { ", and --busy-hour" } else { "" }
            ));
        }
        // A textbook's rate and mean have no unit, and need none.
        let is_bare_rate = per.is_none()
            && columns.header(Field::Load).is_some_and(|header| header.may_be_erlangs)
            && (of == Quantity::Arrivals || words(&title).contains(&"rate".into()));
        let holding = holding.map(|own| {
            if is_bare_rate && own == Holding::Times(TimeUnit::Unstated) { Holding::Periods } else { own }
        });
        let spans_days =
            holding.is_some_and(Holding::spans_days) || matches!(of, Quantity::Volume(TimeUnit::Of(DAY..)));
        let has_count = || columns.unused().any(|(_, header)| words(header).contains(&"calls".into()));
        let period = match (per, of, holding) {
            (Some(period), ..) | (None, _, Some(Holding::Rates(Some(period)))) => period,
            (None, Quantity::Gap(_), Some(Holding::Rates(None))) => {
                return Err(
                    "stands beside a service rate with no unit; give that one, as in `(per hour)`".into()
                );
            }
            (None, Quantity::Gap(_), _) | (None, _, Some(Holding::Rates(None) | Holding::Periods)) => HOUR,
            (None, Quantity::Volume(_), _) if has_count() => HOUR,
            (None, Quantity::Calls | Quantity::Arrivals, _) if !spans_days && !is_bare_rate => HOUR,
            (None, ..) => {
                return Err(
                    "does not say over what time; add `per hour` or `per day` to it, or for a day's give \
                    --busy-hour"
                        .into(),
                );
            }
        };
        let (concentration, remark) = match reading.busy_hour.is_given() {
            _ if period < DAY => (1.0, String::new()),
            true => busy_hour(columns, period)?,
            false if spans_days => (1.0, String::new()),
            false if of == Quantity::Arrivals => {
                (1.0, ", at a steady rate; if they have a daily peak, give --busy-hour".into())
            }
            false => {
                return Err(format!(
                    "is an amount {}, but circuits are sized for the busy hour; give --busy-hour, the share of a \
                     day's traffic that falls in it, such as 17%{}",
                    per_period(period),
                    if period > DAY { ", and --busy-days" } else { "" }
                ));
            }
        };
        let is_unitless = per.is_none() && matches!(holding, Some(Holding::Rates(None) | Holding::Periods));
        notes.push(match (of, columns.title(Field::Holding)) {
            (Quantity::Gap(_), _) => {
                format!("`{title}` was read as the mean time from one arrival to the next")
            }
            (_, Some(other)) if is_unitless => {
                format!("`{title}` and `{other}` were taken to be in one unit of time")
            }
            _ => format!("`{title}` was read as {what} {}{remark}", per_period(period)),
        });
        Ok(Self {
            of,
            holding,
            period,
            concentration,
            is_unitless,
            vague_duration: vague_duration(columns, holding),
        })
    }
}

/// The header of holding times in seconds or minutes, if it may as well be that of their total.
fn vague_duration(columns: &Columns<'_>, holding: Option<Holding>) -> Option<String> {
    let is_short = matches!(holding, Some(Holding::Times(TimeUnit::Of(..HOUR))));
    let title = columns.title(Field::Holding).filter(|_| is_short && columns.reading.importing)?;
    (columns.reading.assignment(&title).is_none() && words(&title).starts_with(&["duration".into()]))
        .then_some(title)
}

/// How many times as intense the busy hour is as a `period` of a day or more, and a remark that says why.
fn busy_hour(columns: &Columns<'_>, period: f64) -> Result<(f64, String), String> {
    let share = columns.reading.busy_hour.used().copied().unwrap_or(1.0);
    let remark = format!(", with {} of a day's in the busy hour", exact_percent(share));
    if period == DAY {
        return Ok((share * DAY / HOUR, remark));
    }
    match columns.reading.busy_days.used() {
        // A month may be longer than the mean one.
        Some(&days) if days <= (period / DAY).ceil() => {
            Ok((share * period / days / HOUR, format!(", on {days} days{remark}")))
        }
        _ => Err(format!(
            "is an amount {}; give --busy-days, the days in it that have the traffic, such as 22 for a month's \
             working days",
            per_period(period)
        )),
    }
}
