//! When each row starts and ends, from its columns of dates and times.

use lossnet_model::words::excerpt;

use crate::draft::Record;
use crate::draft::columns::Columns;
use crate::draft::header::Field;
use crate::draft::unit::{Unit, is_among, words};
use crate::number::refusal;
use crate::time::TimeUnit;
use crate::timestamp::{DateOrder, Timestamp};

/// For a start and for an end: the column of its date, and that of its time. Either may hold both.
const SIDES: [[Field; 2]; 2] = [[Field::Date, Field::Start], [Field::EndDate, Field::End]];

/// A record's times as it writes them.
pub(super) fn written<'a>(columns: &Columns<'a>, record: &'a Record) -> [Option<&'a str>; 3] {
    [Field::Date, Field::Start, Field::End].map(|field| columns.text(record, field))
}

pub(super) struct Times {
    order: DateOrder,
    /// Whether a bare `9` is nine o'clock, and not the ninth interval.
    has_hours: bool,
}

impl Times {
    /// Day and month come in the order under which more dates exist, or else in the one that keeps them closer together.
    pub(super) fn new(columns: &Columns<'_>) -> Self {
        let title = columns.title(Field::Start).or(columns.title(Field::End)).unwrap_or_default();
        let has_hours =
            !words(&title).iter().any(|word| is_among(word, "interval period timeslot quarter half"));
        let dates = || {
            let cells = columns
                .table
                .records
                .iter()
                .filter_map(|record| written(columns, record).into_iter().flatten().next());
            cells.filter(|cell| !cell.bytes().take(4).all(|byte| byte.is_ascii_digit()))
        };
        let doubt = |order| {
            let days = dates().map(|cell| Timestamp::parse(cell, order).and_then(|stamp| stamp.day));
            let (faults, first, last) =
                days.fold((0, i32::MAX, i32::MIN), |(faults, first, last), day| match day {
                    Some(day) => (faults, first.min(day), last.max(day)),
                    None => (faults + 1, first, last),
                });
            (faults, last.saturating_sub(first))
        };
        let is_month_first = doubt(DateOrder::MonthFirst) < doubt(DateOrder::DayFirst);
        Self { order: if is_month_first { DateOrder::MonthFirst } else { DateOrder::DayFirst }, has_hours }
    }

    /// A record's start and end, where it has them.
    pub(super) fn of<'a>(
        &self,
        columns: &Columns<'a>,
        record: &'a Record,
    ) -> Result<[Option<Timestamp>; 2], String> {
        let side = |[date, time]: [Field; 2]| {
            Ok::<_, String>(match (self.cell(columns, record, date)?, self.cell(columns, record, time)?) {
                (Some(date), Some(time)) => Some(Timestamp { day: date.day.or(time.day), ..time }),
                (date, time) => date.or(time),
            })
        };
        Ok([side(SIDES[0])?, side(SIDES[1])?])
    }

    fn cell<'a>(
        &self,
        columns: &Columns<'a>,
        record: &'a Record,
        field: Field,
    ) -> Result<Option<Timestamp>, String> {
        let Some(cell) = columns.text(record, field).filter(|cell| *cell != "-") else { return Ok(None) };
        let is_date = matches!(field, Field::Date | Field::EndDate);
        let as_number = || match (columns.unit(field), cell.parse::<u16>()) {
            (Some(&Unit::Time(unit @ TimeUnit::Of(_))), _) => columns
                .seconds(record, field, unit)
                .ok()?
                .filter(|seconds| *seconds < 1e11)
                .map(Timestamp::after_seconds),
            (_, Ok(day)) if is_date => Some(Timestamp { day: Some(day.into()), ..Timestamp::default() }),
            (_, Ok(_)) if !self.has_hours && cell.len() <= 2 => None,
            _ => Timestamp::of_number(cell),
        };
        // The user may have said that labels such as `Jan` are dates.
        let as_label = || {
            let is_told = is_date
                && columns.title(field).is_some_and(|title| columns.reading.assignment(&title).is_some());
            Timestamp::parse(&format!("1 {cell}"), self.order).filter(|_| is_told)
        };
        Timestamp::parse(cell, self.order).or_else(as_number).or_else(as_label).map(Some).ok_or_else(|| {
            let title = columns.title(field).unwrap_or_default();
            let remedy = format!("write it as 2026-03-02 or 14:30, or give --columns \"ignore={title}\"");
            refusal(&format!("`{}`", excerpt(&title)), cell, &remedy)
        })
    }
}
