//! What a table of predictions must have, to be swept.

use super::loads::Loads;
use super::options::SweepOptions;
use crate::Error;
use crate::accuracy::own::OwnMethods;

/// The loads to sweep: those asked for, or else the first table's.
pub(super) fn loads(own: &OwnMethods<'_>, options: &SweepOptions) -> Result<Option<Loads>, Error> {
    let axes = [
        ("load_factor", true),
        ("policy", options.policy.len() > 1),
        ("reservation", options.reservation.len() > 1),
        ("nodes", options.nodes.len() > 1),
        ("capacity", options.capacity.len() > 1),
    ];
    for table in own.tables() {
        let mut varied = axes.iter().filter(|(_, varies)| *varies);
        varied.try_for_each(|(column, _)| table.require(column, "the sweep varies that"))?;
    }
    match (&options.load, own.tables().next()) {
        (None, Some(table)) => Loads::new(table.load_factors()).map(Some).map_err(Error::Invalid),
        (asked, _) => Ok(asked.clone()),
    }
}
