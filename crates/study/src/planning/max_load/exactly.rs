//! The highest load where blocking is known exactly.

use lossnet_model::{Interval, Network, Observer};

use super::analytic::TOLERANCE;
use super::found::Found;
use super::options::MaxLoadOptions;
use super::result::Trial;
use crate::Error;
use crate::planning::budget::Budget;
use crate::planning::exact;
use crate::planning::goal::Goal;
use crate::planning::periods::Period;
use crate::planning::reservations::Reservations;
use crate::search::false_position::{Root, crossing};

/// The work that may go into one load.
const LOAD_SECONDS: f64 = 0.5;
/// Blocking is not known well enough for a load factor that is sharper than this.
const FINEST: f64 = 1e-10;

/// Fails where that is out of reach.
pub(super) fn find(
    (network, periods, goal): (&Network, &[Period], Goal),
    options: &MaxLoadOptions,
    near: &Root,
    observer: &dyn Observer,
) -> Result<Found, Error> {
    let capacities = Vec::from_iter(network.links().iter().map(|link| link.capacity));
    let trial = |load_factor: f64| {
        let (hours, budget) =
            ([&network.with_load_factor(load_factor)?], Budget::new(LOAD_SECONDS, observer));
        let peak = if network.timeline().is_some() {
            let solution = exact::whole(hours[0], options.holding, &budget)?;
            goal.peak(periods, |period| period.solved(&solution))
        } else {
            let groups = exact::groups(&hours, options.holding)?;
            let found = exact::blocking((&hours, &groups), &capacities, &Reservations::of(network), &budget)?;
            goal.peak(periods, |_| found[0].clone())
        };
        let blocking = peak.level;
        let trial = Trial {
            load_factor,
            blocking,
            low: blocking,
            high: blocking,
            regimes_differ: false,
            target: None,
        };
        Ok::<_, Error>((trial, peak))
    };
    let mut margin = (2.0 * TOLERANCE).min(options.precision).max(FINEST);
    let level = |load_factor| Ok((trial(load_factor)?.0.blocking, Vec::new()));
    let value = crossing(
        (goal.target, network.load_factor_limit()),
        (near.load_factor, Some(near.slope)),
        margin / 2.0,
        level,
    )?
    .load_factor;
    // Where blocking is nearly flat, the crossing is less sharp than was asked.
    loop {
        let [low, high] = [-margin, margin].map(|side| value * side.exp());
        let trials = vec![trial(low)?, trial(high)?];
        if trials[0].0.blocking <= goal.target && trials[1].0.blocking > goal.target {
            let load_factor = Interval { value, low, high };
            return Ok(Found {
                load_factor,
                trials,
                calls: 0,
                is_exact: true,
                is_partial: false,
                warnings: Vec::new(),
            });
        }
        margin *= 4.0;
    }
}
