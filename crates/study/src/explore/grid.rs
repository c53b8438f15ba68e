//! The loads that a curve starts with.

use lossnet_model::{Network, Observer};

use super::limits::{Limited, QUICK};
use crate::Error;
use crate::accuracy::sweep::loads::{Scout, tidy};
use crate::planning::guide::{guide, has_many_paths};

/// A slider has at least this many positions from one of the grid's loads to the next.
const NOTCHES: f64 = 10.0;
/// The grid reaches down to this share of its last load. Where reduced load leaps, a mesh can be congested well below the leap.
const LOWEST: f64 = 0.85;

/// Evenly spaced load factors, from negligible blocking to overload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The first.
    pub from: f64,
    /// The last.
    pub to: f64,
    /// From one to the next.
    pub step: f64,
}

impl Grid {
    /// Finds it as a sweep would. Where reduced load is slow or fails, it makes do with what that gave until then.
    pub(super) fn find(network: &Network, observer: &dyn Observer) -> Result<Self, Error> {
        let (mut scout, limited) = (
            Scout::new(network.load_factor(), network.load_factor_limit()),
            Limited::new(observer, 2 * QUICK),
        );
        let guide = match has_many_paths(network) {
            true => network.with_policy(lossnet_model::Policy::Fixed)?,
            false => guide(network)?,
        };
        let solve = |load| {
            let network = guide.with_load_factor(load)?;
            Ok(lossnet_solve::solve(&network, &Scout::rough_solver(), &limited)?.blocking)
        };
        while let Some(&load) = scout.next().first() {
            match solve(load) {
                Ok(blocking) => scout.seen.push((load, blocking)),
                Err(Error::PilesUp(_)) => scout.seen.push((load, 1.0)),
                Err(_) if observer.cancelled() => return Err(Error::Interrupted),
                Err(_) => break,
            }
        }
        let (loads, step) = scout.grid(LOWEST);
        let [from, to] = [loads.first(), loads.last()].map(|end| end.copied().unwrap_or(step));
        Ok(Self { from, to, step })
    }

    pub(super) fn loads(self) -> impl Iterator<Item = f64> {
        multiples(self.step, self.from, self.to)
    }

    /// From one position of a slider to the next. It is a power of ten, so that a round load is one of them.
    pub fn notch(self) -> f64 {
        tidy(10f64.powf(((self.step / NOTCHES).log10() + 1e-9).floor()))
    }

    /// A slider's positions, up to the last load.
    pub(super) fn notches(self) -> impl Iterator<Item = f64> {
        multiples(self.notch(), self.notch(), self.to)
    }
}

fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    ((from / step).round() as u32..=(to / step).round() as u32)
        .map(move |times| tidy(f64::from(times) * step))
}
