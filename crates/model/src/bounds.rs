//! The checks on single values, which a new network and a variation of one share.

use crate::limits;

pub(crate) type Check = Result<(), String>;

pub(crate) fn require(holds: bool, cause: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(cause()) }
}

pub(crate) fn check_circuits(what: &str, count: u32) -> Check {
    require(count <= limits::CIRCUITS, || {
        format!("{what} is {count}; the limit is {} circuits", limits::CIRCUITS)
    })
}

pub(crate) fn check_load(load: f64) -> Check {
    require(load.is_finite() && load >= 0.0, || format!("load is {load}; give erlangs, finite and 0 or more"))
}
