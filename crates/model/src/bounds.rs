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

pub(crate) fn check_prices(prices: &[f64]) -> Check {
    check_circuits("the number of prices", prices.len().try_into().unwrap_or(u32::MAX))?;
    prices.iter().try_for_each(|price| {
        require((0.0..=limits::PRICE).contains(price), || {
            format!("a price is {price}; give numbers from 0 to {}, where a call is worth 1", limits::PRICE)
        })
    })
}

/// Refuses what cannot be a target for blocking.
#[doc(hidden)]
pub fn check_target(target: f64) -> Result<(), String> {
    require((1e-12..1.0).contains(&target), || {
        format!("the target is {target}; give a fraction from 1e-12 up to 1, such as 0.01 for 1%")
    })
}

/// Refuses routes that hold this many links in all, if that is too many.
#[doc(hidden)]
pub fn check_route_links(links: usize) -> Result<(), String> {
    require(links <= limits::ROUTE_LINKS, || {
        format!(
            "the routes hold over {} links in all; lower `paths`, set `max_alternatives` or `max_hops`, or have \
             fewer demands",
            limits::ROUTE_LINKS
        )
    })
}
