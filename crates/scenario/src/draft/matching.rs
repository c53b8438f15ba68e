//! Which column gives each field.

use lossnet_model::words::excerpt;

use super::header::{Certainty, Field, Header};
use super::reading::Reading;
use super::unit::{Quantity, Unit, words};
use super::{Origin, Table};
use crate::Error;
use crate::source::Text;
use crate::timestamp::{Timestamp, is_timestamp};

/// The rows that are looked at to tell what a column holds.
pub(crate) const SAMPLE: usize = 50;

struct Candidate {
    column: usize,
    header: Header,
    is_guessed: bool,
}

impl Candidate {
    /// Whether it counts calls or arrivals, which are traffic only with a holding time.
    fn is_count(&self) -> bool {
        self.header.field == Field::Load
            && matches!(self.header.unit, Unit::Flow { of, .. } if !matches!(of, Quantity::Volume(_)))
    }
}

/// What a header gives, by the user's word or else by its own.
pub(crate) fn header_of(text: &str, fields: &[Field], reading: &Reading) -> Option<Header> {
    let Some(assigned) = reading.assignment(text) else { return Header::read(text, fields) };
    let Some(said) = assigned.filter(|said| fields.contains(&said.field)) else {
        return assigned.and_then(|_| Header::read(text, fields));
    };
    let mut header = Header::read(text, &[said.field]).unwrap_or_else(|| {
        let unit = Unit::mentioned(said.field.dimension(), text).map(|(unit, _)| unit);
        let in_brackets = || {
            Header::read(&format!("{} ({}", said.field.name(), text.split_once(['(', '['])?.1), &[said.field])
        };
        Header::new(
            said.field,
            in_brackets().map(|header| header.unit).or(unit).unwrap_or(Unit::Unstated),
            said.rank,
        )
    });
    // A bare `carried` says nothing of the unit.
    if said.unit != Unit::Unstated && !(said.is_carried && said.may_be_erlangs) {
        (header.unit, header.may_be_erlangs) = (said.unit.clone(), said.may_be_erlangs);
    }
    Some(Header { is_carried: said.is_carried, ..header })
}

/// What each header gives, where a column's `sample` tells a start and an end in time from the ends of a link.
pub(crate) fn meanings<'a>(
    headers: &[String],
    sample: impl Fn(usize) -> &'a str,
    fields: &[Field],
    reading: &Reading,
) -> Vec<Option<Header>> {
    let mut meanings = Vec::from_iter(headers.iter().map(|text| header_of(text, fields, reading)));
    if !fields.contains(&Field::Start) {
        return meanings;
    }
    let has =
        |meanings: &[Option<Header>], field| meanings.iter().flatten().any(|header| header.field == field);
    let has_ends = has(&meanings, Field::From) && has(&meanings, Field::To);
    for (column, text) in headers.iter().enumerate().filter(|(_, text)| reading.assignment(text).is_none()) {
        let (cell, as_time) = (sample(column), Header::read(text, &[Field::Start, Field::End]));
        let is_unix_time = cell.len() >= 10 && Timestamp::of_number(cell).is_some();
        let is_told = |header: &Header| !has_ends || is_unix_time || matches!(header.unit, Unit::Time(_));
        let guess = |field| Some(Header::new(field, Unit::Unstated, (Certainty::Possible, 0)));
        meanings[column] = match meanings[column].as_ref().map(|header| header.field) {
            Some(Field::From | Field::To)
                if as_time.as_ref().is_some_and(|header| is_told(header) || is_timestamp(cell)) =>
            {
                as_time
            }
            Some(Field::From | Field::Period) if is_timestamp(cell) => guess(Field::Start),
            // The top left cell of a wide table may say what its figures are.
            Some(Field::Load)
                if column == 0
                    && cell.matches(':').count() == 1
                    && is_timestamp(cell)
                    && headers.len() > 1 =>
            {
                guess(Field::Start)
            }
            Some(Field::To) if is_timestamp(cell) => guess(Field::End),
            None if (column < 2 || text.is_empty() || text.starts_with("column "))
                && is_timestamp(cell)
                && !is_timestamp(text) =>
            {
                guess(if cell.contains(':') { Field::Start } else { Field::Date })
            }
            _ => continue,
        };
    }
    meanings
}

fn candidates(table: &Table, fields: &[Field], reading: &Reading) -> Vec<Candidate> {
    let cells = |column| table.records.iter().take(SAMPLE).filter_map(move |record| record.cell(column));
    let candidate = |(column, meaning): (usize, Option<Header>)| {
        let mut header = meaning?;
        // Calls are counted in whole numbers.
        if header.may_be_erlangs
            && matches!(header.unit, Unit::Flow { of: Quantity::Calls, .. })
            && !table.headers[column].to_lowercase().contains("rate")
            && cells(column).any(|cell| cell.contains(['.', ',']))
        {
            header.unit = Unit::Unstated;
        }
        Some(Candidate { column, header, is_guessed: reading.assignment(&table.headers[column]).is_none() })
    };
    let meanings =
        meanings(&table.headers, |column| cells(column).next().map_or("", Text::as_str), fields, reading);
    let mut candidates = Vec::from_iter(meanings.into_iter().enumerate().filter_map(candidate));
    let is_possible =
        |candidate: &Candidate| candidate.is_guessed && candidate.header.rank.0 == Certainty::Possible;
    let has_load =
        candidates.iter().any(|candidate| candidate.header.field == Field::Load && !is_possible(candidate));
    let is_keyed = table.origin == Origin::Keyed;
    candidates.retain(|candidate| match candidate.header.field {
        // In a graph file a cost is more often a weight for routing.
        Field::Cost => !(is_keyed && candidate.is_guessed),
        // Such a file may give its demands apart, and keep what links carried only as a remark.
        Field::Load if is_keyed || !reading.importing => has_load || !is_possible(candidate),
        Field::Capacity if is_keyed => !is_possible(candidate),
        _ => true,
    });
    candidates
}

/// The column that gives each field: the one that the user assigned, or else the surest that can be used.
pub(super) fn matched(
    table: &Table,
    fields: &[Field],
    reading: &Reading,
) -> Result<Vec<(usize, Header)>, Error> {
    let mut candidates = candidates(table, fields, reading);
    let has_holding = reading.holding_time.is_given()
        || candidates.iter().any(|candidate| candidate.header.field == Field::Holding);
    for Candidate { header, .. } in
        candidates.iter_mut().filter(|candidate| candidate.header.may_be_erlangs && !has_holding)
    {
        header.unit = Unit::Unstated;
    }
    if !has_holding {
        share_period(table, &mut candidates);
    }
    let key = |candidate: &Candidate| {
        let Header { rank: (certainty, position), is_carried, .. } = candidate.header;
        let rank = if is_carried { (Certainty::Possible, 1) } else { (certainty, position) };
        (candidate.is_guessed, candidate.is_count() && !has_holding, rank)
    };
    candidates.sort_by_key(key);
    // Programs write synonyms side by side, but in a sheet two equally likely columns are two things.
    let is_tie = |first: &Candidate, other: &Candidate| {
        let [(guessed, unusable, rank), (_, other_unusable, other_rank)] = [first, other].map(key);
        let is_as_likely = if rank.0 == Certainty::Possible && first.header.field == Field::Load {
            rank == other_rank
        } else {
            // Beside the time spent talking, a call centre's `Hold time` is the time spent on hold.
            let says = |candidate: &Candidate, word: &str| {
                words(&table.headers[candidate.column]).iter().any(|own| own == word)
            };
            rank.0 == other_rank.0 || reading.importing && says(first, "hold") && says(other, "talk")
        };
        table.origin != Origin::Keyed
            && !matches!(first.header.field, Field::Cost | Field::Outcome | Field::Sources)
            && !first.header.field.is_time()
            && guessed
            && unusable == other_unusable
            && is_as_likely
    };
    let mut matched: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        match matched.iter().find(|other| other.header.field == candidate.header.field) {
            None => matched.push(candidate),
            Some(first)
                if is_tie(first, &candidate)
                    && (reading.importing || first.header.rank.0 != Certainty::Possible) =>
            {
                let [a, b] = [first.column, candidate.column];
                let ([a, b], field) =
                    ([a.min(b), a.max(b)].map(|at| excerpt(&table.headers[at])), first.header.field.name());
                let remedy = if reading.importing {
                    format!("say which, as in --columns \"{field}={a}\"")
                } else {
                    "rename or remove one".into()
                };
                return Err(table
                    .place
                    .error(format!("two columns give `{field}`: `{a}` and `{b}`; {remedy}")));
            }
            Some(_) => {}
        }
    }
    let is_open = |own: &&Candidate| {
        own.is_guessed && own.header.may_be_erlangs && own.is_count() && reading.may_time_erlangs()
    };
    if let Some(title) = matched.iter().find(is_open).map(|own| excerpt(&table.headers[own.column])) {
        let remedy = format!("give --columns \"calls={title}\" or \"erlangs={title}\"");
        return Err(table.place.error(format!("`{title}` may be calls or erlangs; {remedy}")));
    }
    Ok(matched.into_iter().map(|candidate| (candidate.column, candidate.header)).collect())
}

/// The total time of calls is over the same period as their count.
fn share_period(table: &Table, candidates: &mut Vec<Candidate>) {
    let Some(&Unit::Flow { per: counted, .. }) =
        candidates.iter().find(|candidate| candidate.is_count()).map(|count| &count.header.unit)
    else {
        return;
    };
    candidates.retain_mut(|Candidate { column, header, is_guessed }| match &mut header.unit {
        Unit::Flow { of: Quantity::Volume(_), per: per @ None } => {
            *per = counted;
            // Beside `Calls per hour`, a bare `Minutes` may as well be the length of one.
            !*is_guessed || counted.is_none() || words(&table.headers[*column]).len() > 1
        }
        _ => true,
    });
}
