//! The rows of a call log as calls: when each came, how long it held, and whether it was blocked.

use std::collections::BTreeMap;

use lossnet_model::words::{excerpt, grouped, some_of};

use super::groups::Groups;
use super::times::Times;
use crate::Error;
use crate::draft::Record;
use crate::draft::columns::Columns;
use crate::draft::header::Field;
use crate::draft::holding::Holding;
use crate::draft::unit::{is_among, words};
use crate::time::{DAY, TimeUnit};
use crate::timestamp::Timestamp;

/// Words for a call that found no circuit, with the codes of SIP and of ITU-T Q.850 for that. `Busy` is not one, since in
/// a switch's log it means the party called.
const BLOCKED: &str = "blocked block congestion congested lost overflow overflowed rejected refused denied diverted \
    atb chanunavail 503 34";
const BLOCKED_PHRASES: [&str; 5] = ["trunks busy", "circuits busy", "no circuit", "no channel", "no trunk"];
/// Durations with no unit are taken for seconds only if their mean is at least this, since minutes are seldom so many.
const LEAST_MEAN_SECONDS: f64 = 20.0;
/// A century, in seconds.
const LONGEST: f64 = 3.2e9;

pub(super) struct Call {
    pub(super) group: u32,
    /// Seconds since the start of day 0, on the local clock.
    pub(super) start: f64,
    /// `None` if it was blocked, or has not ended.
    pub(super) holding: Option<f64>,
}

pub(super) struct Log {
    pub(super) calls: Vec<Call>,
    pub(super) has_dates: bool,
    pub(super) has_times: bool,
}

/// How many calls had each outcome, and whether that means blocked.
type Outcomes<'a> = BTreeMap<&'a str, (u64, bool)>;

pub(super) fn read(
    columns: &mut Columns<'_>,
    groups: &Groups,
    notes: &mut Vec<String>,
) -> Result<Log, Error> {
    let holding = holding(columns, notes)?;
    let (times, mut outcomes, mut unfinished) = (Times::new(columns), Outcomes::new(), Vec::new());
    let mut log =
        Log { calls: Vec::with_capacity(groups.of_record.len()), has_dates: false, has_times: false };
    for (record, &group) in columns.table.records.iter().zip(&groups.of_record) {
        let outcome = columns.text(record, Field::Outcome);
        let is_blocked = outcome.is_some_and(|outcome| {
            let (count, is_blocked) =
                outcomes.entry(outcome).or_insert_with(|| (0, means_blocked(columns, outcome)));
            *count += 1;
            *is_blocked
        });
        let (start, held) =
            timed(columns, record, &times, holding).map_err(|cause| record.place.error(cause))?;
        // A call that was never answered may have no duration.
        let held = held.or((outcome.is_some() && holding.is_some()).then_some(0.0));
        unfinished.extend((held.is_none() && !is_blocked).then_some(record.place.line));
        (log.has_dates, log.has_times) =
            (log.has_dates | start.day.is_some(), log.has_times | start.seconds.is_some());
        log.calls.push(Call { group, start: start.local(), holding: held.filter(|_| !is_blocked) });
    }
    if !unfinished.is_empty() {
        notes.push(format!(
            "calls with no end were given the mean holding time, on these lines: {}",
            some_of(unfinished, 5)
        ));
    }
    notes.push(outcome_note(columns, &outcomes)?);
    Ok(log)
}

/// How to read the durations; `None` if the ends give them.
fn holding(columns: &mut Columns<'_>, notes: &mut Vec<String>) -> Result<Option<Holding>, Error> {
    let has_both_ends = [[Field::Start, Field::Date], [Field::End, Field::EndDate]]
        .iter()
        .all(|side| side.iter().any(|&field| columns.has(field)));
    let Some(title) = columns.title(Field::Holding) else {
        return if has_both_ends { Ok(None) } else { Holding::of(columns, notes) };
    };
    let holding = Holding::of(columns, notes)?;
    if has_both_ends
        && (columns.reading.assignment(&title).is_none() && columns.has(Field::End)
            || matches!(holding, Some(Holding::Times(TimeUnit::Unstated))))
    {
        // A duration may be only the part that is billed, where the circuit is held from start to end.
        columns.release(Field::Holding);
        notes.push(format!(
            "a call holds a circuit from its start to its end; --columns \"holding_time={title}\" \
            takes that column instead"
        ));
        return Ok(None);
    }
    let numbers =
        columns.table.records.iter().filter_map(|record| columns.amount(record, Field::Holding).ok()?);
    let are_seconds = || {
        let (sum, count) = numbers
            .filter(|&number| number > 0.0)
            .fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
        count > 0.0 && sum / count >= LEAST_MEAN_SECONDS && columns.has(Field::Start)
    };
    if matches!(holding, Some(Holding::Times(TimeUnit::Unstated))) && are_seconds() {
        notes.push(format!(
            "`{title}` has no unit, and was taken to be in seconds; --columns \"holding_time \
            (min)={title}\" says otherwise"
        ));
        return Ok(Some(Holding::Times(TimeUnit::Of(1.0))));
    }
    Ok(holding)
}

/// A call's start, and the seconds that it held if the record says.
fn timed<'a>(
    columns: &Columns<'a>,
    record: &'a Record,
    times: &Times,
    holding: Option<Holding>,
) -> Result<(Timestamp, Option<f64>), String> {
    let [start, end] = times.of(columns, record)?;
    let held = match (holding, start, end) {
        (Some(holding), ..) => holding.seconds(columns, record, 1.0)?,
        (None, Some(start), Some(end)) => {
            let seconds = (end.local() - end.offset) - (start.local() - start.offset);
            // An end without a date may be after midnight.
            Some(if end.day.is_some() && start.day.is_some() { seconds } else { seconds.rem_euclid(DAY) })
        }
        (None, ..) => None,
    };
    match held {
        Some(..0.0) => return Err("the call ends before it starts".into()),
        Some(LONGEST..) => return Err("the call lasts over a century".into()),
        _ => {}
    }
    match (
        start
            .filter(|start| start.seconds.is_some() || !columns.has(Field::End) || columns.has(Field::Start)),
        end,
    ) {
        (Some(start), _) => Ok((start, held)),
        (None, Some(end)) if holding.is_some() => {
            let day = end.day.or(start.and_then(|start| start.day));
            Ok((
                Timestamp { day, seconds: Some(end.seconds.unwrap_or(0.0) - held.unwrap_or(0.0)), ..end },
                held,
            ))
        }
        (None, _) => Err("the call has no start".into()),
    }
}

fn means_blocked(columns: &Columns<'_>, outcome: &str) -> bool {
    let words = words(outcome);
    match columns.reading.blocked.used() {
        Some(told) => told.iter().any(|told| told.trim().eq_ignore_ascii_case(outcome)),
        None => {
            let is_named = words.iter().any(|word| is_among(word, BLOCKED))
                || BLOCKED_PHRASES.iter().any(|phrase| words.join(" ").contains(phrase));
            is_named && !words.iter().any(|word| word == "not")
        }
    }
}

fn outcome_note(columns: &Columns<'_>, outcomes: &Outcomes<'_>) -> Result<String, Error> {
    let Some(title) = columns.title(Field::Outcome) else {
        return Ok(
            "the log has no outcomes, so its load is what was carried; if calls were blocked, more was \
            offered"
                .into(),
        );
    };
    let is_absent =
        |told: &&String| !outcomes.keys().any(|outcome| outcome.eq_ignore_ascii_case(told.trim()));
    if let Some(told) = columns.reading.blocked.used().and_then(|told| told.iter().find(is_absent)) {
        let known = Vec::from_iter(outcomes.keys().copied().take(100));
        return Err(columns.table.place.error(lossnet_model::words::unknown("outcome", told, &known)));
    }
    let [blocked, others] = [true, false].map(|wanted| {
        let mut chosen = Vec::from_iter(outcomes.iter().filter(|(_, (_, is_blocked))| *is_blocked == wanted));
        chosen.sort_by_key(|(_, (count, _))| std::cmp::Reverse(*count));
        some_of(
            chosen
                .into_iter()
                .map(|(outcome, (count, _))| format!("`{}` ({})", excerpt(outcome), grouped(*count))),
            12,
        )
    });
    Ok(match blocked.is_empty() {
        true => format!(
            "no `{title}` was taken to mean that a call found no circuit; --blocked names any that does, of {others}"
        ),
        false => format!(
            "by `{title}`, these calls were blocked, and add the mean holding time each to the load, which is too \
             much if they tried again: {blocked}. These were not (--blocked): {others}"
        ),
    })
}
