//! What a table of predictions must have, to be swept.

use super::loads::Loads;
use super::options::SweepOptions;
use crate::Error;
use crate::accuracy::own::OwnMethods;

/// Readies the tables for a sweep, and returns its loads: those asked for, or else the first table's.
pub(super) fn prepare(own: &mut OwnMethods<'_>, options: &SweepOptions) -> Result<Option<Loads>, Error> {
    let axes = [
        ("load_factor", true),
        ("policy", options.policy.len() > 1),
        ("reservation", options.reservation.len() > 1),
        ("nodes", options.nodes.len() > 1),
        ("capacity", options.capacity.len() > 1),
    ];
    for table in own.tables_mut() {
        table.is_by_capacity = !options.capacity.is_empty();
        let mut varied = axes.iter().filter(|(_, varies)| *varies);
        varied.try_for_each(|(column, _)| table.require(column, "the sweep varies that"))?;
    }
    match (&options.load, own.tables().next()) {
        (None, Some(table)) => Loads::new(table.load_factors()).map(Some).map_err(Error::Invalid),
        (asked, _) => Ok(asked.clone()),
    }
}
