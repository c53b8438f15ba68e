//! A call log's load: the mean number of calls in progress during its busy hour.

use std::collections::{BTreeMap, BTreeSet};

use lossnet_model::Arrivals;
use lossnet_model::words::{excerpt, grouped, significant};

use super::busy_hour::{self, Profile, Window};
use super::calls::{self, Call};
use super::groups::{Group, Groups};
use super::mean_day;
use super::peakedness::Periods;
use super::statistics;
use super::times::Times;
use crate::Error;
use crate::draft::columns::Columns;
use crate::draft::header::{Field, Header};
use crate::draft::matching::SAMPLE;
use crate::draft::unit::{Quantity, Unit};
use crate::number::rounded;
use crate::time::{DAY, HOUR, MINUTE, in_words};

/// A busy hour starts on a quarter-hour.
const QUARTER: f64 = 900.0;
const QUARTERS: usize = 96;
/// With a mean holding time of this or more, the load hardly follows the time of day.
const LONG_STAY: f64 = DAY / 2.0;

/// Whether each row is one call. A column such as `Minutes` then becomes its duration.
pub(crate) fn is_log(columns: &mut Columns<'_>) -> bool {
    let count = |fields: &[Field]| fields.iter().filter(|&&field| columns.has(field)).count().min(1);
    let (starts, ends) = (count(&[Field::Start, Field::Date]), count(&[Field::End, Field::EndDate]));
    match columns.header(Field::Load) {
        _ if starts + ends == 0 => false,
        None => {
            let durations =
                usize::from(columns.has(Field::Holding) || columns.reading.holding_time.is_given());
            // A list of links may say from when to when each is in service.
            let is_of_links = || {
                columns.has(Field::Capacity)
                    && Groups::new(columns, false).len() == columns.table.records.len()
            };
            starts + ends + durations >= 2 && !is_of_links()
        }
        Some(header @ &Header { unit: Unit::Flow { of: Quantity::Volume(unit), per: None }, .. }) => {
            let times = Times::new(columns);
            let mut starts = columns
                .table
                .records
                .iter()
                .take(SAMPLE)
                .filter_map(|record| times.of(columns, record).ok()?[0]?.seconds);
            let is_uneven = starts.any(|seconds| (seconds / MINUTE).round() % 5.0 != 0.0);
            match columns.has(Field::Holding) {
                _ if !is_uneven => {}
                true => columns.release(Field::Load),
                false => {
                    columns.reassign(Field::Load, &Header::new(Field::Holding, Unit::Time(unit), header.rank))
                }
            }
            is_uneven
        }
        Some(_) => false,
    }
}

/// With `makes_links`, each pair of ends or each name is to be a trunk group.
pub(crate) fn read(
    columns: &mut Columns<'_>,
    makes_links: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Group>, Error> {
    columns.release(Field::Period);
    let groups = groups_of(columns, makes_links, notes)?;
    let calls::Log { mut calls, has_dates, has_times } = calls::read(columns, &groups, notes)?;
    let whole = columns.table.place.whole();
    let mean_holding = mean_holding(&calls)
        .filter(|&mean| mean > 0.0)
        .ok_or_else(|| whole.error("no call in the log has a duration"))?;
    notes.push(statistics::holding_note(&calls, mean_holding));
    calls.sort_by_key(|call| call.group);
    let mut days = None;
    let (loads, arrivals) = if mean_holding >= LONG_STAY {
        mean_loads(columns, &groups, &calls, mean_holding, notes)
    } else if has_times {
        notes.extend(
            (!has_dates).then(|| "the log has no dates, so all its calls were taken to be of one day".into()),
        );
        let kept = keep_whole_days(&mut calls, mean_holding, notes);
        days = Some(kept.len());
        busy_hour_loads(columns, &groups, (&calls, &kept), mean_holding, notes)
    } else {
        return Err(whole.error(
            "the log has dates but no times of day, so it has no busy hour; add them, or give \
            the minutes a day with --busy-hour",
        ));
    };
    let mut found: Vec<_> = groups
        .firsts
        .iter()
        .zip(loads.into_iter().zip(arrivals))
        .map(|(&record, (erlangs, arrivals))| Group {
            record,
            erlangs: rounded(erlangs, 12),
            arrivals,
            day: None,
        })
        .collect();
    if let Some(days) = days.filter(|_| columns.reading.timeline.used().is_some()) {
        let by_group = by_group(&calls, groups.len(), mean_holding);
        mean_day::add(
            &mut found,
            by_group.iter().map(|&own| offered_by_hour(own, days)),
            mean_holding,
            notes,
        );
    }
    Ok(found)
}

fn groups_of(columns: &mut Columns<'_>, makes_links: bool, notes: &mut Vec<String>) -> Result<Groups, Error> {
    let records = &columns.table.records;
    let is_telephone = |cell: &str| {
        cell.bytes().filter(u8::is_ascii_digit).count() >= 3
            && cell.chars().all(|c| c.is_ascii_digit() || "+-() .".contains(c))
    };
    let ends = || {
        records
            .iter()
            .take(SAMPLE)
            .flat_map(|record| [Field::From, Field::To].map(|end| columns.text(record, end)))
            .flatten()
    };
    let [from, to] = [Field::From, Field::To].map(|end| columns.title(end).unwrap_or_default());
    let is_told = [&from, &to].iter().any(|title| columns.reading.assignment(title).is_some());
    let are_callers =
        makes_links && !is_told && 2 * ends().filter(|cell| is_telephone(cell)).count() > ends().count();
    if are_callers && columns.has_ends() {
        notes.push(format!(
            "`{from}` and `{to}` hold telephone numbers, and so no nodes; --columns \
            \"from={from},to={to}\" says otherwise"
        ));
    }
    if are_callers || !columns.has_ends() {
        [Field::From, Field::To].into_iter().for_each(|end| columns.release(end));
    }
    let groups = Groups::new(columns, makes_links && !columns.reading.directed);
    let label = columns.title(Field::Name).or(columns.title(Field::From));
    match label {
        Some(title) if makes_links && records.len() > SAMPLE && 2 * groups.len() > records.len() => Err(columns.table.place.error(format!(
            "by `{title}`, {} calls would make {} trunk groups; for just one, give --columns \"ignore={}\"",
            grouped(records.len() as u64),
            grouped(groups.len() as u64),
            excerpt(&title)
        ))),
        Some(_) => Ok(groups),
        None => {
            notes.push("all calls were taken to be of one trunk group; --columns name=COLUMN splits them".into());
            Ok(groups)
        }
    }
}

fn mean_holding(calls: &[Call]) -> Option<f64> {
    let (sum, count) = calls
        .iter()
        .filter_map(|call| call.holding)
        .fold((0.0, 0.0), |(sum, count), held| (sum + held, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Each group's calls, with the holding time for those that have none: the group's own mean, or else the log's.
fn by_group(calls: &[Call], groups: usize, overall: f64) -> Vec<(&[Call], f64)> {
    let mut found = vec![(&calls[..0], overall); groups];
    for own in calls.chunk_by(|a, b| a.group == b.group) {
        found[own[0].group as usize] = (own, mean_holding(own).filter(|&mean| mean > 0.0).unwrap_or(overall));
    }
    found
}

fn day_of(call: &Call) -> i64 {
    (call.start / DAY).floor() as i64
}

/// For stays of days: the time of them all, over the days from the first arrival to the last.
fn mean_loads(
    columns: &Columns<'_>,
    groups: &Groups,
    calls: &[Call],
    overall: f64,
    notes: &mut Vec<String>,
) -> (Vec<f64>, Vec<Arrivals>) {
    let [first, last] = [i64::min, i64::max].map(|pick| calls.iter().map(day_of).reduce(pick).unwrap_or(0));
    let days = (last - first + 1) as f64;
    let load = |&(own, mean): &(&[Call], f64)| {
        own.iter().map(|call| call.holding.unwrap_or(mean)).sum::<f64>() / (days * DAY)
    };
    let by_group = by_group(calls, groups.len(), overall);
    let loads = Vec::from_iter(by_group.iter().map(load));
    notes.push(format!(
        "stays this long have no busy hour, so the load is the mean over the {days} days from the first arrival to \
         the last: {} erlangs in all",
        significant(loads.iter().sum())
    ));
    notes.push(statistics::precision_note(calls.iter(), overall));
    let locate = |call: &Call| (0, call.start - first as f64 * DAY);
    let periods = Periods { locate, length: days * DAY, step: (DAY, "day") };
    (loads, periods.arrivals(&by_group, |group| groups.label_if_any(columns, group), notes))
}

/// The mean over so many days of the calls in progress in each quarter-hour.
fn profile((calls, mean): (&[Call], f64), days: usize) -> Profile {
    let (mut seconds, mut whole_days) = ([0.0; QUARTERS], 0.0);
    for call in calls {
        let mut at = call.start.rem_euclid(DAY);
        let Some(held) = call.holding else {
            seconds[(at / QUARTER) as usize % QUARTERS] += mean;
            continue;
        };
        whole_days += (held / DAY).floor();
        let end = at + held % DAY;
        while at < end {
            let quarter = (at / QUARTER).floor();
            let until = end.min((quarter + 1.0) * QUARTER);
            seconds[quarter as usize % QUARTERS] += until - at;
            at = until;
        }
    }
    seconds.iter().map(|seconds| Some((seconds / QUARTER + whole_days) / days as f64)).collect()
}

/// The days that have calls. A first or a last one is left out if the log covers too little of its busy hour.
fn whole_days(calls: &[Call], window: Window, notes: &mut Vec<String>) -> BTreeSet<i64> {
    let mut days = BTreeSet::from_iter(calls.iter().map(day_of));
    let [first, last] =
        [f64::min, f64::max].map(|pick| calls.iter().map(|call| call.start).reduce(pick).unwrap_or(0.0));
    let (start, end) = (f64::from(window.start), f64::from(window.start + window.length));
    if last - first < HOUR - QUARTER {
        notes.push(format!(
            "the calls all start within {}; if the log is of less than an hour, the load is higher",
            in_words(last - first)
        ));
    }
    // An hour over midnight is of two days, and the log's two ends make up one such hour.
    let is_cut = [first.rem_euclid(DAY) >= start + QUARTER, last.rem_euclid(DAY) < end - QUARTER]
        .map(|is_cut| is_cut && end <= DAY);
    for (is_cut, moment, which) in [(is_cut[0], first, "starts"), (is_cut[1], last, "ends")] {
        if is_cut && days.len() > 1 {
            days.remove(&((moment / DAY).floor() as i64));
            notes.push(format!(
                "the day on which the log {which} has only part of the busy hour or none, and was left out"
            ));
        }
    }
    days
}

/// The mean over so many days of the load that the calls of each hour would make, if they came at that rate for long.
fn offered_by_hour((calls, mean): (&[Call], f64), days: usize) -> Profile {
    let mut counts = [0.0; 24];
    calls.iter().for_each(|call| counts[(call.start.rem_euclid(DAY) / HOUR) as usize % 24] += 1.0);
    counts.iter().map(|count| Some(count * mean / HOUR / days as f64)).collect()
}

fn busiest(total: &Profile) -> Window {
    Window::busiest(total, busy_hour::HOUR).unwrap_or(Window { start: 0, length: busy_hour::HOUR })
}

/// Returns the days that are kept.
fn keep_whole_days(calls: &mut Vec<Call>, overall: f64, notes: &mut Vec<String>) -> BTreeSet<i64> {
    let days = whole_days(calls, busiest(&profile((calls, overall), 1)), notes);
    calls.retain(|call| days.contains(&day_of(call)));
    days
}

fn busy_hour_loads(
    columns: &Columns<'_>,
    groups: &Groups,
    (calls, days): (&[Call], &BTreeSet<i64>),
    overall: f64,
    notes: &mut Vec<String>,
) -> (Vec<f64>, Vec<Arrivals>) {
    let by_group = by_group(calls, groups.len(), overall);
    let profiles = || by_group.iter().map(|&own| profile(own, days.len()));
    let total = busy_hour::total(profiles());
    let window = busiest(&total);

    let busy = || calls.iter().filter(|call| window.day_of(call.start).1 < HOUR);
    let mut by_day = BTreeMap::from_iter(days.iter().map(|&day| (day, 0.0)));
    for call in calls {
        let (day, since) = window.day_of(call.start);
        let end = since + call.holding.unwrap_or(0.0);
        let unheld =
            if call.holding.is_none() && since < HOUR { by_group[call.group as usize].1 } else { 0.0 };
        for (day, seconds) in [(day, end.min(HOUR) - since + unheld), (day + 1, (end - DAY).min(HOUR))] {
            by_day.entry(day).and_modify(|erlangs| *erlangs += seconds.max(0.0) / HOUR);
        }
    }
    notes.push(busy_hour::note(window, window.mean(&total).unwrap_or(0.0), &by_day));
    notes.push(statistics::precision_note(busy(), overall));
    let periods =
        Periods { locate: |call: &Call| window.day_of(call.start), length: HOUR, step: (MINUTE, "minute") };
    let arrivals = periods.arrivals(&by_group, |group| groups.label_if_any(columns, group), notes);
    let loads =
        busy_hour::loads(window, profiles(), |group| groups.label(columns, group), columns.reading, notes);
    (loads.into_iter().map(|(_, erlangs)| erlangs).collect(), arrivals)
}
