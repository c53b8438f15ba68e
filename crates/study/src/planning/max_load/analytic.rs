//! The load at which a method's blocking passes the target.

use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};
use lossnet_solve::{Method, Options};

use crate::Error;
use crate::planning::goal::Goal;

/// The root is found to this share of itself.
pub(super) const TOLERANCE: f64 = 2e-5;
/// The slope of blocking in the load, both as logarithms, is taken to lie within these.
pub(super) const SLOPES: [f64; 2] = [0.1, 200.0];

#[derive(Clone)]
pub(super) struct Root {
    pub(super) load_factor: f64,
    /// See [`SLOPES`].
    pub(super) slope: f64,
    pub(super) converged: bool,
    pub(super) warnings: Vec<Warning>,
}

/// The logarithms of a load factor, and of blocking over the target there.
#[derive(Clone)]
struct Point {
    load: f64,
    excess: f64,
    warnings: Vec<Warning>,
}

/// Searches from another method's root, or from the network's own load. Every solve starts from an empty network,
/// so where there are several fixed points this is the load up to which the quiet one meets the target.
pub(super) fn root(
    network: &Network,
    goal: Goal,
    method: Method,
    near: Option<&Root>,
    observer: &dyn Observer,
) -> Result<(Method, Root), Error> {
    let options = Options::default().method(method).second_start(false).critical_check(false);
    let level = |load_factor: f64| {
        let network = network.with_load_factor(load_factor)?;
        let solution = lossnet_solve::solve(&network, &options, observer)?;
        Ok((goal.level(&network, |demand| solution.demands[demand].blocking), solution.all_warnings()))
    };
    let start = (near.map_or(network.load_factor(), |root| root.load_factor), near.map(|root| root.slope));
    Ok((method, crossing(goal.target, start, TOLERANCE, level)?))
}

/// Where blocking passes the target, given a first load factor and perhaps the slope there. `level` gives the blocking
/// at a load factor, with any warnings.
pub(super) fn crossing(
    target: f64,
    (start, slope): (f64, Option<f64>),
    tolerance: f64,
    level: impl Fn(f64) -> Result<(f64, Vec<Warning>), Error>,
) -> Result<Root, Error> {
    let at = |load: f64| {
        let (level, warnings) = level(load.exp())?;
        Ok::<_, Error>(Point { load, excess: (level.max(1e-300) / target).ln(), warnings })
    };
    let mut last = at(start.ln())?;
    let mut step = slope.map_or(0.1, |slope| (last.excess.abs() / slope).clamp(1e-3, 0.1));
    let (mut under, mut over) = loop {
        let next = at(last.load - if last.excess < 0.0 { -step } else { step })?;
        match (last.excess < 0.0, next.excess < 0.0) {
            (true, false) => break (last, next),
            (false, true) => break (next, last),
            _ => (last, step) = (next, (2.0 * step).min(2.0)),
        }
    };
    // False position, with the Illinois rule: an end that stays put has its excess halved.
    let (mut excesses, mut moved) = ([under.excess, over.excess], None);
    while over.load - under.load > tolerance && over.excess.min(-under.excess) > tolerance * SLOPES[0] {
        let share = (excesses[0] / (excesses[0] - excesses[1])).clamp(0.001, 0.999);
        let next = at(under.load + share * (over.load - under.load))?;
        let side = usize::from(next.excess >= 0.0);
        excesses[side] = next.excess;
        if moved.replace(side) == Some(side) {
            excesses[1 - side] /= 2.0;
        }
        *[&mut under, &mut over][side] = next;
    }
    let slope = (over.excess - under.excess) / (over.load - under.load);
    let warnings = [under.warnings, over.warnings].concat();
    Ok(Root {
        load_factor: (under.load - under.excess / slope).exp(),
        slope: slope.clamp(SLOPES[0], SLOPES[1]),
        converged: warnings.iter().all(|warning| warning.code != WarningCode::NotConverged),
        warnings,
    })
}
