//! Traffic by hour, by quarter-hour or by day.

use std::collections::BTreeMap;

use foldhash::HashSet;
use lossnet_model::Arrivals;
use lossnet_model::words::some_of;

use super::busy_hour::{self, DAY, HOUR, Profile, Window};
use super::groups::{Group, Groups};
use super::mean_day;
use super::times::{Times, written};
use crate::Error;
use crate::draft::arrivals::with_moments;
use crate::draft::columns::Columns;
use crate::draft::header::Field;
use crate::draft::holding::Holding;
use crate::draft::traffic::Traffic;
use crate::draft::unit::{CCS, Quantity, Unit};
use crate::number::rounded;
use crate::time::in_words;
use crate::timestamp::{DateOrder, Timestamp};

/// One row. Its times are in whole minutes, though counted in seconds.
struct Interval {
    record: usize,
    group: u32,
    /// Since the start of day 0.
    start: i64,
    /// 0 until it is known.
    length: u32,
    erlangs: f64,
}

impl Interval {
    fn day(&self) -> i64 {
        self.start.div_euclid(DAY.into())
    }

    fn time_of_day(&self) -> u32 {
        self.start.rem_euclid(DAY.into()) as u32
    }

    /// Each day whose `window` it reaches into, with the seconds of that.
    fn overlaps(&self, window: Window) -> impl Iterator<Item = (i64, f64)> {
        let (day, since) = window.day_of(self.start as f64);
        let (end, length) = (since + f64::from(self.length), f64::from(window.length));
        [(day, end.min(length) - since), (day + 1, (end - f64::from(DAY)).min(length))]
            .into_iter()
            .filter(|part| part.1 > 0.0)
    }
}

/// Whether some group has rows of different times, or the rows say how long an interval they count.
pub(super) fn suits(columns: &Columns<'_>) -> bool {
    let records = &columns.table.records;
    let times: HashSet<_> = records
        .iter()
        .map(|record| (written(columns, record), columns.text(record, Field::Period)))
        .collect();
    let is_interval = records.first().is_some_and(|record| {
        let [_, start, end] = written(columns, record)
            .map(|cell| Timestamp::parse(cell?, DateOrder::DayFirst).filter(|stamp| stamp.seconds.is_some()));
        start.is_some_and(|start| start.until.is_some() || end.is_some())
    });
    is_interval || times.len() > 1 && Groups::new(columns, false).len() < records.len()
}

pub(super) fn read(
    columns: &mut Columns<'_>,
    groups: &Groups,
    notes: &mut Vec<String>,
) -> Result<Vec<Group>, Error> {
    columns.release(Field::Period);
    let (mut rows, has_times) = intervals(columns, groups)?;
    rows.sort_by_key(|row| (row.group, row.start));
    let is_same_day = |pair: &[Interval]| pair[0].group == pair[1].group && pair[0].day() == pair[1].day();
    let is_by_day = match rows.iter().any(|row| row.length > 0) {
        true => rows.iter().all(|row| row.length >= DAY),
        false => !has_times || !rows.windows(2).any(is_same_day),
    };
    let row_seconds = match is_by_day {
        false => settle_lengths(columns, &mut rows, notes)?,
        true if rows[0].length > 0 => rows[0].length,
        // A day's one row with a time is of its busy hour.
        true if has_times => HOUR,
        true => steps(&rows).min().map_or(DAY, |step| step.min(u32::MAX.into()) as u32),
    };
    let traffic = Traffic::settle(columns, Some(row_seconds.into()), notes)?;
    let rows = measure(columns, groups, &traffic, rows, row_seconds, notes)?;
    notes.extend(traffic.holding_note(columns));
    if rows.is_empty() {
        return Err(columns.table.place.error("no row has a figure for its traffic"));
    }
    let mut by_group = vec![&rows[..0]; groups.len()];
    rows.chunk_by(|a, b| a.group == b.group).for_each(|own| by_group[own[0].group as usize] = own);
    let loads = match is_by_day {
        true => mean_of_days(&by_group, notes),
        false => busy_hour_loads(columns, groups, &by_group, notes)?,
    };
    let mut found = with_records(columns, groups, &by_group, loads, notes)?;
    if !is_by_day && columns.reading.timeline.used().is_some() {
        let (slot, holding_time) = (common_slot(&by_group), mean_holding(columns, &rows, notes)?);
        mean_day::add(&mut found, by_group.iter().map(|rows| profile(rows, slot)), holding_time, notes);
    }
    Ok(found)
}

/// The longest slot that divides the hour and every row.
fn common_slot(by_group: &[&[Interval]]) -> u32 {
    by_group.iter().copied().flatten().fold(HOUR, |slot, row| gcd(gcd(slot, row.length), row.time_of_day()))
}

/// The seconds of all the rows' calls, over their number.
fn mean_holding(columns: &Columns<'_>, rows: &[Interval], notes: &mut Vec<String>) -> Result<f64, Error> {
    let (holding, mut seconds, mut calls) = (Holding::of(columns, notes)?, 0.0, 0.0);
    for (row, holding) in rows.iter().filter_map(|row| Some((row, holding?))) {
        let (record, volume) = (&columns.table.records[row.record], row.erlangs * f64::from(row.length));
        let own =
            holding.seconds(columns, record, row.length.into()).map_err(|cause| record.place.error(cause))?;
        if let Some(own) = own.filter(|&own| own > 0.0) {
            (seconds, calls) = (seconds + volume, calls + volume / own);
        }
    }
    let cause = "a timeline needs the calls' mean holding time; add a column for it, or give one, as in \
        --holding-time 3min";
    (calls > 0.0).then(|| seconds / calls).ok_or_else(|| columns.table.place.error(cause))
}

/// The rows without their traffic, and whether any has a time of day.
fn intervals(columns: &Columns<'_>, groups: &Groups) -> Result<(Vec<Interval>, bool), Error> {
    let (times, mut rows, mut has_times) = (Times::new(columns), Vec::new(), false);
    let in_minutes = |seconds: f64| (seconds / 60.0).round() as i64 * 60;
    for (position, (record, &group)) in columns.table.records.iter().zip(&groups.of_record).enumerate() {
        let [start, end] = times.of(columns, record).map_err(|cause| record.place.error(cause))?;
        let mut stamp =
            start.or(end).ok_or_else(|| record.place.error("the row has traffic, but no time"))?;
        if !columns.has(Field::Start) && stamp.seconds.is_none() {
            // `settle_lengths` moves such a row back from its end.
            stamp.seconds = end.and_then(|end| end.seconds);
        }
        let length =
            match (stamp.until, end.filter(|_| columns.has(Field::Start) || columns.has(Field::EndDate))) {
                (_, Some(end @ Timestamp { day: Some(_), .. })) if stamp.day.is_some() => {
                    Some(end.local() - stamp.local())
                }
                (Some(until), _) | (_, Some(Timestamp { seconds: Some(until), .. })) => {
                    Some((until - stamp.seconds.unwrap_or(0.0)).rem_euclid(DAY.into()))
                }
                _ => None,
            };
        // An interval may be written as ending at its last minute, as in `9:00-9:59`.
        let length =
            length.map(in_minutes).map(|seconds| if seconds % 300 == 240 { seconds + 60 } else { seconds });
        let length = length.map(|seconds| u32::try_from(seconds).ok().filter(|&seconds| seconds > 0));
        let length = length
            .map(|length| length.ok_or_else(|| record.place.error("its end is not after its start")))
            .transpose()?;
        has_times |= stamp.seconds.is_some_and(|seconds| seconds > 0.0);
        rows.push(Interval {
            record: position,
            group,
            start: in_minutes(stamp.local()),
            length: length.unwrap_or(0),
            erlangs: 0.0,
        });
    }
    Ok((rows, has_times))
}

/// The seconds from each row to the next of its group.
fn steps(rows: &[Interval]) -> impl Iterator<Item = i64> {
    rows.windows(2)
        .filter(|pair| pair[0].group == pair[1].group)
        .map(|pair| pair[1].start - pair[0].start)
        .filter(|&step| step > 0)
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Gives rows without an end the step between rows as their length, and returns the first row's.
fn settle_lengths(
    columns: &Columns<'_>,
    rows: &mut [Interval],
    notes: &mut Vec<String>,
) -> Result<u32, Error> {
    let step = steps(rows).fold(DAY, |common, step| gcd(common, (step % i64::from(DAY)) as u32));
    if step > HOUR && rows.iter().any(|row| row.length == 0) {
        notes.push(format!(
            "the rows are {} apart, and each was taken to be of one hour; a column `End time` says otherwise",
            in_words(step.into())
        ));
    }
    let gives_ends = !columns.has(Field::Start) && columns.has(Field::End);
    for row in rows.iter_mut().filter(|row| row.length == 0) {
        row.length = step.min(HOUR);
        row.start -= i64::from(if gives_ends { row.length } else { 0 });
    }
    match rows.iter().find(|row| row.length >= DAY) {
        Some(row) => Err(columns.table.records[row.record]
            .place
            .error("the row is of a day or more, where others are of less; take it out")),
        None => Ok(rows[0].length),
    }
}

/// The rows that have traffic, with it.
fn measure(
    columns: &Columns<'_>,
    groups: &Groups,
    traffic: &Traffic,
    rows: Vec<Interval>,
    row_seconds: u32,
    notes: &mut Vec<String>,
) -> Result<Vec<Interval>, Error> {
    // The seconds that `traffic` takes a row's amount to be of, where that is an amount and not a rate.
    let counted_over = match columns.unit(Field::Load) {
        Some(Unit::Flow { of, per: None }) if !matches!(of, Quantity::Gap(_)) => Some(row_seconds),
        Some(unit) if *unit == CCS && row_seconds < DAY => Some(HOUR),
        _ => None,
    };
    if columns.unit(Field::Load) == Some(&CCS) && row_seconds != HOUR && row_seconds < DAY {
        notes.push(format!(
            "a row's CCS were taken for the usage in its {}, and not for a rate an hour",
            in_words(row_seconds.into())
        ));
    }
    let (mut measured, mut empty) = (Vec::with_capacity(rows.len()), Vec::new());
    for row in rows {
        let record = &columns.table.records[row.record];
        let is_missing = columns
            .text(record, Field::Load)
            .is_some_and(|cell| ["-", "n/a", "na", "nan"].iter().any(|word| cell.eq_ignore_ascii_case(word)));
        let scale = counted_over
            .filter(|_| row.length > 0)
            .map_or(1.0, |seconds| f64::from(seconds) / f64::from(row.length));
        let about = |cause| match groups.label_if_any(columns, row.group as usize) {
            Some(label) => record.place.error(cause).about(&label),
            None => record.place.error(cause),
        };
        match if is_missing { None } else { traffic.erlangs(columns, record).map_err(about)? } {
            Some(erlangs) => measured.push(Interval { erlangs: erlangs * scale, ..row }),
            None => empty.push(record.place.line),
        }
    }
    if !empty.is_empty() {
        empty.sort_unstable();
        empty.dedup();
        notes.push(format!(
            "an empty figure was taken as not measured, and not as 0, on these lines: {}",
            some_of(empty, 5)
        ));
    }
    Ok(measured)
}

fn mean_of_days(by_group: &[&[Interval]], notes: &mut Vec<String>) -> Vec<(Option<Window>, f64)> {
    let mut by_day = BTreeMap::new();
    by_group.iter().copied().flatten().for_each(|row| *by_day.entry(row.day()).or_default() += row.erlangs);
    notes.extend(
        busy_hour::spread(&by_day)
            .map(|spread| format!("a group has one row to a day, so the busy hour's load is {spread}")),
    );
    by_group
        .iter()
        .map(|rows| (None, rows.iter().fold(0.0, |sum, row| sum + row.erlangs) / rows.len().max(1) as f64))
        .collect()
}

/// The mean over days in each `slot` of the day.
fn profile(rows: &[Interval], slot: u32) -> Profile {
    let mut sums = vec![(0.0, 0.0); (DAY / slot) as usize];
    for row in rows {
        for second in (row.time_of_day()..row.time_of_day() + row.length).step_by(slot as usize) {
            let (sum, count) = &mut sums[(second % DAY / slot) as usize];
            (*sum, *count) = (*sum + row.erlangs, *count + 1.0);
        }
    }
    sums.into_iter().map(|(sum, count)| (count > 0.0).then(|| sum / count)).collect()
}

fn busy_hour_loads(
    columns: &Columns<'_>,
    groups: &Groups,
    by_group: &[&[Interval]],
    notes: &mut Vec<String>,
) -> Result<Vec<(Option<Window>, f64)>, Error> {
    let rows = || by_group.iter().copied().flatten();
    let slot = common_slot(by_group);
    let profiles = || by_group.iter().map(|rows| profile(rows, slot));
    let total = busy_hour::total(profiles());
    let covered = total.iter().flatten().count() as u32 * slot;
    let window = Window::busiest(&total, covered.min(HOUR)).ok_or_else(|| {
        columns.table.place.error(
            "its rows cover no whole hour; they must follow each other at even steps, or have a column `End time`. \
             If each row is one call, give --columns \"holding_time (s)=COLUMN\"",
        )
    })?;
    let mut by_day = BTreeMap::new();
    for (row, (day, seconds)) in rows().flat_map(|row| row.overlaps(window).map(move |part| (row, part))) {
        *by_day.entry(day).or_default() += row.erlangs * seconds / f64::from(window.length);
    }
    notes.push(busy_hour::note(window, window.mean(&total).unwrap_or(0.0), &by_day));
    if covered < HOUR {
        notes.push(format!("the rows cover only {}, which stand for the hour", in_words(covered.into())));
    }
    let whole = f64::from(window.length) * by_day.len() as f64;
    let is_patchy = |(_, rows): &(usize, &&[Interval])| {
        (1.0..whole)
            .contains(&rows.iter().flat_map(|row| row.overlaps(window)).map(|part| part.1).sum::<f64>())
    };
    let patchy = Vec::from_iter(by_group.iter().enumerate().filter(is_patchy).map(|(group, _)| group));
    if !patchy.is_empty() {
        let of = if columns.has_labels() {
            format!(" of {}", some_of(patchy.iter().map(|&group| groups.label(columns, group)), 5))
        } else {
            String::new()
        };
        notes.push(format!(
            "some figures{of} are missing in the busy hour, so the mean is of the others; write 0 \
            where there was no traffic"
        ));
    }
    let loads =
        busy_hour::loads(window, profiles(), |group| groups.label(columns, group), columns.reading, notes);
    Ok(loads.into_iter().map(|(window, erlangs)| (Some(window), erlangs)).collect())
}

/// Gives each group the circuits that it last had in its busy hour, and says where they changed.
fn with_records(
    columns: &Columns<'_>,
    groups: &Groups,
    by_group: &[&[Interval]],
    loads: Vec<(Option<Window>, f64)>,
    notes: &mut Vec<String>,
) -> Result<Vec<Group>, Error> {
    let capacity = |record: usize| columns.text(&columns.table.records[record], Field::Capacity);
    let mut changed = Vec::new();
    let group = |(group, (window, erlangs)): (usize, (Option<Window>, f64))| {
        let sized = || by_group[group].iter().filter(|row| capacity(row.record).is_some());
        let is_busy = |row: &&Interval| window.is_none_or(|window| row.overlaps(window).next().is_some());
        let record =
            sized().rfind(is_busy).or(sized().next_back()).map_or(groups.firsts[group], |row| row.record);
        changed.extend(
            sized()
                .any(|row| capacity(row.record) != capacity(record))
                .then_some(columns.table.records[record].place.line),
        );
        let arrivals = arrivals_of(columns, by_group[group].iter().filter(is_busy))?;
        Ok(Group { record, erlangs: rounded(erlangs, 12), arrivals, day: None })
    };
    let found = loads.into_iter().enumerate().map(group).collect();
    if let Some(title) = columns.title(Field::Capacity).filter(|_| !changed.is_empty()) {
        notes.push(format!(
            "`{title}` changes with time, so the last in the busy hour was taken, from these lines: {}",
            some_of(changed, 5)
        ));
    }
    found
}

/// The last number of sources that these rows give, or else the mean of their variances over the mean of their loads.
fn arrivals_of<'a>(
    columns: &Columns<'_>,
    rows: impl Iterator<Item = &'a Interval>,
) -> Result<Arrivals, Error> {
    let (mut sources, mut load, mut variance) = (None, 0.0, 0.0);
    for row in rows {
        let record = &columns.table.records[row.record];
        let arrivals = columns.arrivals(record, row.erlangs).map_err(|cause| record.place.error(cause))?;
        sources = arrivals.sources().or(sources);
        load += row.erlangs;
        variance += row.erlangs * arrivals.peakedness_at(row.erlangs);
    }
    Ok(sources.map_or(with_moments(load, variance), Arrivals::Sources))
}
