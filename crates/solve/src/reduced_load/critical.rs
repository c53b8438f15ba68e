//! The critical check: whether reduced load is likely to be far off at this load, and which way.
//!
//! Its thresholds trade misses against false alarms, which `scripts/validate_check.py` counts. No blocking
//! figure depends on them.

use std::collections::BTreeMap;

use lossnet_model::words::{percent, some_of};
use lossnet_model::{Observer, Policy, Quietly, Warned, Warning, WarningCode};

use super::{Equations, Iterate};
use crate::node_conditioned::{self, Rough};
use crate::reduced_load;
use crate::result::network_blocking;
use crate::{CriticalCheck, Direction, Error, FixedPoint, Options, Solution};

/// Reduced load is too low if rough node conditioning finds this share of blocking missed.
const MISSED_SHARE: f64 = 0.16;
/// Blocking below this draws no warning. It is a hundredth of a study's default floor, because rare blocking
/// is what reduced load underrates.
const NOTABLE_BLOCKING: f64 = 1e-6;
/// It is too high if links that block together count the same loss this many times over.
const RECOUNTED: f64 = 1.3;

/// A solution can be on the congested side of a fold only with this much blocking, and only if that grows by
/// less than the second figure over two standard deviations of the traffic.
const CONGESTED_BLOCKING: f64 = 1e-3;
const SATURATED_GROWTH: f64 = 5.0;
/// A fold is near if the logarithm of blocking falls this many times as far with less traffic as it rises
/// with more.
const CLIFF: f64 = 5.0;
/// Where rerouting loses more than fixed routing would, a fold is looked for further down too: this many
/// standard deviations, with this many iterations.
const FAR_DOWN: f64 = 6.0;
const FAR_ITERATIONS: u32 = 15;

/// Most-available routing evens the links out, so that independent ones hardly ever block, while a real
/// network fills as a whole. That matters below this blocking, at loads where fixed routing has the second.
const EVENED_OUT: (f64, f64) = (1e-2, 1e-4);
/// It matters too where all circuits together are within this many standard deviations of being full.
const HEADROOM: f64 = 3.5;

/// Sets a solution's `critical_check`, marks its doubtful demands and warns.
pub(crate) fn check(
    equations: &Equations<'_>,
    base: &Iterate,
    solution: &mut Solution,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let network = equations.network;
    // Node conditioning knows only plain traffic.
    let rough = equations.traffic.is_none().then(|| node_conditioned::roughly(equations, base, observer));
    let (rough, recounted) = (rough.transpose()?.flatten(), recounted(equations, base));
    if rough.is_none() && recounted == 1.0 && (equations.traffic.is_none() || solution.fixed_points.len() < 2)
    {
        return Ok(());
    }
    let blocking = rough.as_ref().map_or(&base.blocking, |rough| &rough.blocking);
    let conditioned = network_blocking(network, blocking);
    let gaps: Vec<_> =
        blocking.iter().zip(&base.blocking).map(|(rough, plain)| (rough - plain).max(0.0)).collect();
    let missed_share = if conditioned > 0.0 { network_blocking(network, &gaps) / conditioned } else { 0.0 };
    let notable = conditioned > NOTABLE_BLOCKING;
    let evens_out = !network.shape().prefers_primary() && rough.is_some();

    let is_notable = |other: &&FixedPoint| other.blocking.max(solution.blocking) > NOTABLE_BLOCKING;
    let finding = if let Some(other) = solution.fixed_points.get(1).filter(is_notable) {
        let direction =
            if other.blocking > solution.blocking { Direction::TooLow } else { Direction::TooHigh };
        Some((direction, "the network may spend time in another regime"))
    } else if let Some(rough) = &rough
        && evens_out
        && solution.blocking < EVENED_OUT.0
        && (is_nearly_full(equations, base, rough) || fixed_blocking(equations, observer)? > EVENED_OUT.1)
    {
        Some((Direction::TooLow, "most-available routing fills the links together"))
    } else if let Some(rough) = &rough
        && !evens_out
        && is_past_a_fold(equations, base, rough, observer)?
    {
        Some((
            Direction::TooHigh,
            "it has the network congested for good, where a real one would often recover",
        ))
    } else if notable && recounted * solution.blocking > RECOUNTED * conditioned.max(solution.blocking) {
        Some((
            Direction::TooHigh,
            "links that share their traffic are full together, and it counts each one's loss",
        ))
    } else {
        (notable && missed_share > MISSED_SHARE).then_some((
            Direction::TooLow,
            "it misses the moments when a whole node or the whole network is busy",
        ))
    };
    let direction = finding.map(|(direction, _)| direction);
    solution.critical_check =
        Some(CriticalCheck { critical: finding.is_some(), direction, missed_share, simulated: None });
    let Some((direction, cause)) = finding else { return Ok(()) };

    let solved = percent(solution.blocking);
    let warning = |side: &str, more: &str| {
        let message = format!("this load looks critical: reduced load's {solved} is likely too {side}");
        Warning::new(WarningCode::CriticalLoad, format!("{message}, because {cause}{more}"))
    };
    let warning = match direction {
        Direction::TooLow => {
            let pairs = mark_doubtful(solution, &gaps, blocking, conditioned);
            let which =
                if pairs.is_empty() { pairs } else { format!("; it is likely underestimated for {pairs}") };
            warning("low", &which).advising_option(
                "check by simulation or with",
                "method",
                Some("node-conditioned"),
            )
        }
        Direction::TooHigh => warning("high", "").advising("check by simulation"),
    };
    solution.warn([warning]);
    Ok(())
}

/// Marks the demands that are likely too low, and names those that miss most traffic.
fn mark_doubtful(solution: &mut Solution, gaps: &[f64], blocking: &[f64], network_blocking: f64) -> String {
    // At a critical load the rough form understates the gaps, so a pair needs only half the share.
    let is_doubtful =
        |&k: &usize| gaps[k] > MISSED_SHARE / 2.0 * blocking[k] && blocking[k] > network_blocking / 10.0;
    let mut doubtful: Vec<_> = (0..gaps.len()).filter(is_doubtful).collect();
    doubtful.iter().for_each(|&k| solution.demands[k].likely_underestimated = true);
    let lost = |k: usize| gaps[k] * solution.demands[k].demand.load;
    doubtful.sort_by(|&a, &b| lost(b).total_cmp(&lost(a)));
    some_of(doubtful.iter().map(|&k| solution.demands[k].demand.title()), 6)
}

/// Whether an ordinary swing in the traffic would take every circuit.
fn is_nearly_full(equations: &Equations<'_>, base: &Iterate, rough: &Rough) -> bool {
    let circuits = equations.network.circuits() as f64;
    let busy: f64 = base.links.summaries().map(|(_, busy)| busy).sum();
    busy * (1.0 + HEADROOM * rough.deviation) > circuits
}

/// Whether the solution is a congested one that a little less traffic would undo.
fn is_past_a_fold(
    equations: &Equations<'_>,
    base: &Iterate,
    rough: &Rough,
    observer: &dyn Observer,
) -> Result<bool, Error> {
    let network = equations.network;
    let blocking = network_blocking(network, &base.blocking);
    let rise = (rough.with_more_traffic / blocking).ln();
    if blocking <= CONGESTED_BLOCKING || !(0.0..SATURATED_GROWTH.ln()).contains(&rise) {
        return Ok(false);
    }
    let is_a_cliff = |lower: f64| (blocking / lower).ln() > CLIFF * rise;
    if is_a_cliff(rough.with_less_traffic) {
        return Ok(true);
    }
    if blocking <= fixed_blocking(equations, observer)? {
        return Ok(false);
    }
    let scale = (-FAR_DOWN * rough.deviation).exp();
    let rates = base.rates.iter().map(|rate| scale * rate).collect();
    Ok(is_a_cliff(rough_blocking(equations, scale, rates, observer)?))
}

/// Network blocking with the loads scaled, after a few iterations from `rates`.
fn rough_blocking(
    equations: &Equations<'_>,
    scale: f64,
    rates: Vec<f64>,
    observer: &dyn Observer,
) -> Result<f64, Error> {
    let loads: Vec<_> = equations.loads().iter().map(|load| scale * load).collect();
    let options =
        Options { tolerance: Some(0.01), max_iterations: Some(FAR_ITERATIONS), ..Options::default() };
    let point =
        reduced_load::iterate_roughly(equations, (&loads, 1e-4), rates, &options, &Quietly(observer))?;
    Ok(network_blocking(equations.network, &point.blocking))
}

/// Roughly the network's blocking under fixed routing.
fn fixed_blocking(equations: &Equations<'_>, observer: &dyn Observer) -> Result<f64, Error> {
    let fixed = equations.network.with_policy(Policy::Fixed)?;
    let fixed = Equations::new(&fixed, &Options::default())?;
    rough_blocking(&fixed, 1.0, fixed.primary_rates(1.0), observer)
}

/// Roughly how many times over the loss on primary routes is counted, by taking their links as independent.
///
/// Two links with just the same traffic are full together, and count one loss twice. That fades quickly as
/// their traffic differs: here, with the sixth power of its correlation.
fn recounted(equations: &Equations<'_>, base: &Iterate) -> f64 {
    let network = equations.network;
    let (mut offered, mut shared) = (vec![0.0; network.links().len()], BTreeMap::<_, f64>::new());
    for demand in network.demand_ids().filter(|&demand| network.can_ever_carry(demand)) {
        let (primary, bandwidth) = (network.route(demand, 0), network.class_of(demand).bandwidth);
        let load = network.load(demand) * f64::from(bandwidth);
        for (position, link) in primary.iter().enumerate().filter(|_| load > 0.0) {
            offered[link.index()] += load;
            for other in &primary[..position] {
                *shared.entry((link.min(other).index(), link.max(other).index())).or_default() += load;
            }
        }
    }
    let lost: Vec<_> =
        base.links.summaries().zip(&offered).map(|((full, _), offered)| full * offered).collect();
    let twice = |(&(a, b), &shared): (&(usize, usize), &f64)| {
        2.0 * (shared / offered[a] * shared / offered[b]).powi(3) * lost[a].min(lost[b])
    };
    1.0 + shared.iter().map(twice).sum::<f64>() / lost.iter().sum::<f64>().max(f64::MIN_POSITIVE)
}
