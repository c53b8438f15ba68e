//! Headers that are themselves data, such as `09:00` or `North calls`.

use crate::draft::header::{Field, Header};
use crate::draft::unit::{Dimension, Unit};
use crate::source::Text;
use crate::timestamp::{DateOrder, Timestamp};

const MEASURES: &[Field] = &[Field::Load, Field::Holding, Field::Capacity];

/// A column of figures, with its header taken apart, as `North` and `calls`.
pub(super) struct Spread {
    pub(super) column: usize,
    pub(super) key: Text,
    pub(super) measure: Option<String>,
}

impl Spread {
    pub(super) fn of(column: usize, header: &str) -> Self {
        let is_measure = |text: &str| {
            Header::read(text, MEASURES).is_some_and(|header| !matches!(header.unit, Unit::Unknown(_)))
        };
        let breaks = || {
            header
                .match_indices([' ', '_'])
                .take(20)
                .map(|(at, _)| (header[..at].trim(), header[at + 1..].trim()))
        };
        let splits = breaks()
            .chain(breaks().map(|(measure, key)| (key, measure)).collect::<Vec<_>>().into_iter().rev());
        let mut found = splits.filter_map(|(key, measure)| {
            let measure = match measure.strip_prefix(['(', '[']) {
                Some(unit) if is_measure(unit.trim_end_matches([')', ']'])) => {
                    unit.trim_end_matches([')', ']']).into()
                }
                Some(unit) if matches!(Unit::of(Dimension::Traffic, unit), Unit::Foreign(_)) => {
                    format!("traffic {measure}")
                }
                Some(_) => return None,
                None => measure.to_owned(),
            };
            (!key.is_empty() && !key.starts_with(['(', '[']) && is_measure(&measure))
                .then(|| (key.trim_matches([' ', ':', '-']), measure))
        });
        let (key, measure) = found.next().map_or((header, None), |(key, measure)| (key, Some(measure)));
        Self { column, key: key.into(), measure }
    }

    /// Whether its key is a time of day or a day.
    pub(super) fn time_field(&self) -> Option<Field> {
        let stamp = [DateOrder::DayFirst, DateOrder::MonthFirst]
            .into_iter()
            .find_map(|order| Timestamp::parse(&self.key, order));
        let stamp = stamp.or_else(|| {
            Timestamp::of_number(&self.key).filter(|_| self.key.len() <= 2 || self.key.ends_with(['0', '5']))
        })?;
        Some(if stamp.seconds.is_some() { Field::Start } else { Field::Date })
    }
}
