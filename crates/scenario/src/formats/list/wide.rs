//! Traffic by time in wide form, with a column for each hour, day or group. It is melted into a row for each figure.

use indexmap::IndexSet;
use lossnet_model::machine;
use lossnet_model::words::{excerpt, some_of};

use super::heading::Heading;
use super::spread::Spread;
use crate::Error;
use crate::draft::decimals::Decimals;
use crate::draft::header::{Field, Header};
use crate::draft::matching::SAMPLE;
use crate::draft::reading::Reading;
use crate::draft::unit::{Unit, is_among, words};
use crate::draft::unused::is_a_measure;
use crate::draft::{Record, Table};
use crate::formats::cells::{is_value, mentions_summary};
use crate::source::Text;

/// About the most memory that a melted row and each of its cells take, until they are part of a scenario.
const BYTES: [usize; 2] = [200, 16];

/// The columns that are each of a trunk group, beside a column of times.
fn of_groups(heading: &Heading, table: &Table, reading: &Reading) -> Option<(Field, Vec<Spread>)> {
    let cells = |column| table.records.iter().take(SAMPLE).filter_map(move |record| record.cell(column));
    // A log has other figures beside its durations, and its rows do not each start where the last ended.
    let is_mean = |column: usize| {
        words(&heading.headers[column]).iter().any(|word| is_among(word, "aht mht mean average avg"))
    };
    let follow_on = |end| {
        heading
            .column(Field::Start)
            .is_none_or(|start| cells(start).skip(1).zip(cells(end)).take(2).all(|(start, end)| start == end))
    };
    let may_be_log = !heading.column(Field::Holding).is_none_or(is_mean)
        || !heading.column(Field::End).is_none_or(follow_on)
        || heading.has(Field::EndDate);
    if !(heading.is_dated() || heading.has(Field::End))
        || heading.has(Field::Name)
        || heading.has_ends()
        || may_be_log
    {
        return None;
    }
    let is_figures = |column| {
        let figures = cells(column).filter(|cell| Decimals::is_number(cell) || cell.contains(':')).count();
        // A stray word among them is refused later, with its line.
        figures > 0 && figures >= cells(column).filter(|cell| !is_value(cell) && !cell.contains(':')).count()
    };
    let unknown = heading.headers.iter().enumerate().filter(|&(column, header)| {
        heading.field(column).is_none()
            && reading.assignment(header).is_none()
            && !heading.is_numbering(column)
            && is_figures(column)
    });
    let spreads = unknown.map(|(column, header)| Spread::of(column, header));
    let is_group = |spread: &Spread| {
        !is_a_measure(&spread.key)
            && !mentions_summary(&spread.key)
            && (spread.measure.is_some() || cells(spread.column).any(|cell| Decimals::is_number(cell)))
    };
    Some((Field::Name, Vec::from_iter(spreads.filter(is_group)))).filter(|(_, spreads)| !spreads.is_empty())
}

/// What a title says that the figures are, as `Calls per hour` does in `Calls per hour, by trunk group`.
fn measure_in(title: &str) -> Option<String> {
    let words =
        Vec::from_iter(title.split([' ', ',', ':', ';', '#']).filter(|word| !word.is_empty()).take(20));
    let runs = (1..=words.len()).rev().flat_map(|length| words.windows(length)).map(|run| run.join(" "));
    let says_much =
        |header: Header| header.is_carried || matches!(header.unit, Unit::Known { .. } | Unit::Flow { .. });
    runs.into_iter().find(|run| run.len() > 2 && Header::read(run, &[Field::Load]).is_some_and(says_much))
}

/// The table in long form, or as it is if it is not wide.
pub(super) fn melt(
    mut table: Table,
    heading: &Heading,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<Table, Error> {
    let has_figures = |column| {
        table.records.first().and_then(|record| record.cell(column)).is_none_or(|cell| is_value(cell))
    };
    let is_long = (0..heading.headers.len())
        .any(|column| heading.field(column) == Some(Field::Load) && (column > 0 || has_figures(0)));
    let found = || heading.time_columns().or_else(|| of_groups(heading, &table, reading));
    let Some((field, mut spreads)) = (reading.importing && !is_long).then(found).flatten() else {
        return Ok(table);
    };
    if Header::read(&table.headers[0], &[Field::Load]).is_some() {
        // The top left cell says what the figures are.
        table.preamble.insert(0, std::mem::replace(&mut table.headers[0], "column 1".into()));
    }
    if spreads.iter().any(|spread| {
        spread.measure.as_ref().is_some_and(|text| Header::read(text, &[Field::Load]).is_some())
    }) {
        spreads.retain(|spread| spread.measure.is_some());
    }
    let has_holding = heading.has(Field::Holding) || reading.holding_time.is_given();
    let stated = table.preamble.iter().find_map(|title| measure_in(title));
    if stated.is_none() && reading.may_time_erlangs() && spreads.iter().any(|spread| spread.measure.is_none())
    {
        return Err(table
            .place
            .error("its figures may be calls or erlangs; add a title line that says `Calls` or `Erlangs`"));
    }
    let default = stated.unwrap_or(if has_holding { "calls" } else { "traffic" }.into());
    let keys = IndexSet::<_>::from_iter(spreads.iter().map(|spread| &spread.key));
    let measure_of = |spread: &Spread| spread.measure.as_ref().unwrap_or(&default).to_lowercase();
    let measures = IndexSet::<_>::from_iter(spreads.iter().map(measure_of));
    let mut sources = vec![vec![None; measures.len()]; keys.len()];
    for spread in &spreads {
        let (key, measure) = (
            keys.get_index_of(&spread.key).unwrap_or(0),
            measures.get_index_of(&measure_of(spread)).unwrap_or(0),
        );
        if sources[key][measure].replace(spread.column).is_some() {
            return Err(table.place.error(format!(
                "two columns are both `{}`; rename one",
                excerpt(&table.headers[spread.column])
            )));
        }
    }
    if let Some((key, _)) = keys.iter().zip(&sources).find(|(_, own)| own.contains(&None)) {
        let all = some_of(measures.iter().map(|measure| format!("`{}`", excerpt(measure))), 5);
        return Err(table.place.error(format!(
            "`{}` does not have a column for each of {all}; give all the same",
            excerpt(key)
        )));
    }
    let what = [(Field::Name, "a trunk group"), (Field::Date, "a day")]
        .iter()
        .find(|kind| kind.0 == field)
        .map_or("a time of day", |kind| kind.1);
    notes.push(format!(
        "each of these columns was read as {what}: {}",
        some_of(keys.iter().map(|key| format!("`{}`", excerpt(key))), 8)
    ));

    let kept = Vec::from_iter(
        (0..table.headers.len())
            .filter(|column| spreads.binary_search_by_key(column, |spread| spread.column).is_err()),
    );
    let row_bytes = BYTES[0] + BYTES[1] * (kept.len() + 1 + measures.len());
    machine::check_memory((row_bytes * keys.len()) as f64 * table.records.len() as f64)
        .map_err(|cause| table.place.whole().error(cause))?;
    let mut records = Vec::with_capacity(keys.len() * table.records.len());
    for (record, (key, own)) in
        table.records.iter().flat_map(|record| keys.iter().zip(&sources).map(move |spread| (record, spread)))
    {
        let cell = |column: &usize| record.cell(*column).cloned().unwrap_or_default();
        let cells = kept.iter().map(cell).chain([Text::clone(key)]).chain(own.iter().flatten().map(cell));
        records.push(Record::new(cells.collect(), record.place.clone()));
    }
    table.headers = kept
        .iter()
        .map(|&column| table.headers[column].clone())
        .chain([field.name().into()])
        .chain(measures)
        .collect();
    table.records = records;
    Ok(table)
}
