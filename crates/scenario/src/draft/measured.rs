//! Tables with many rows to a trunk group: traffic by time of day, and call logs. Each group gets its busy hour's load.

use super::columns::Columns;
use super::header::Field;
use super::reading::MEASUREMENT_FIELDS;
use crate::Error;
pub(super) use groups::Group;
use groups::Groups;
pub(super) use log::{is_log, read as read_log};

mod busy_hour;
mod calls;
mod groups;
mod log;
mod mean_day;
mod peakedness;
mod series;
mod statistics;
mod times;

/// Reads traffic by time. `None` if each row stands alone, and any time in it is only a remark.
pub(super) fn read_series(
    columns: &mut Columns<'_>,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<Group>>, Error> {
    columns.release(Field::Outcome);
    let is_timed = MEASUREMENT_FIELDS.iter().any(|&field| columns.has(field));
    if is_timed && columns.has(Field::Load) && series::suits(columns) {
        let groups = Groups::by_time(columns, notes)?;
        return series::read(columns, &groups, notes).map(Some);
    }
    MEASUREMENT_FIELDS.iter().for_each(|&field| columns.release(field));
    Ok(None)
}
