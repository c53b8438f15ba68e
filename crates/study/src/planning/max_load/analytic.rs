//! The load at which a method's blocking passes the target.

use lossnet_model::{Network, Observer, Warned};
use lossnet_solve::{Method, Options};

use crate::Error;
use crate::planning::goal::Goal;
use crate::planning::periods::Period;
use crate::search::false_position::{Root, crossing};

/// The root is found to this share of itself.
pub(super) const TOLERANCE: f64 = 2e-5;

/// Searches from another method's root, or from the network's own load. Every solve starts from an empty network,
/// so where there are several fixed points this is the load up to which the quiet one meets the target.
pub(super) fn root(
    (network, periods): (&Network, &[Period]),
    goal: Goal,
    method: Method,
    near: Option<&Root>,
    observer: &dyn Observer,
) -> Result<(Method, Root), Error> {
    let options = Options::default().method(method).second_start(false).critical_check(false);
    let level = |load_factor: f64| {
        let network = network.with_load_factor(load_factor)?;
        let solution = lossnet_solve::solve(&network, &options, observer)?;
        Ok((goal.peak(periods, |period| period.solved(&solution)).level, solution.all_warnings()))
    };
    let start = (near.map_or(network.load_factor(), |root| root.load_factor), near.map(|root| root.slope));
    Ok((method, crossing((goal.target, network.load_factor_limit()), start, TOLERANCE, level)?))
}
