//! The highest load at which a network meets a target, with each approximation's answer beside it.

use lossnet_model::{
    AsPart, DemandId, Interval, Network, Observer, Policy, Quietly, Warned, Warning, WarningCode,
};
use lossnet_solve::Method;

use super::budget::within_reach;
use super::goal::{Goal, scaled};
use super::guide::{guide, has_many_paths};
use super::periods::periods;
use crate::Error;
use crate::accuracy::compare::methods_on;
use crate::search::false_position::Root;
use found::Found;
pub use options::MaxLoadOptions;
pub use result::{LoadApproximation, MaxLoad, Trial};

mod analytic;
mod exactly;
mod found;
mod options;
mod result;
mod simulated;

pub(crate) fn max_load(
    network: &Network,
    options: &MaxLoadOptions,
    observer: &dyn Observer,
) -> Result<MaxLoad, Error> {
    let unit = network.load_factor_limit().map_or(1.0, |limit| f64::min(limit / 2.0, 1.0));
    let network =
        &if network.load_factor() > 0.0 { network.clone() } else { network.with_load_factor(unit)? };
    let goal = options.checked_goal(network)?;
    let periods = &periods(network)?;
    for period in periods {
        let cause = period.span().map_or("can never be carried".into(), |[start, end]| {
            format!("cannot be carried from {start} to {end}")
        });
        goal.check_reachable(&period.network, &cause, |demand| !period.network.can_ever_carry(demand))?;
    }

    let is_usual = options.methods == MaxLoadOptions::default().methods;
    let is_too_slow = is_usual && has_many_paths(network);
    // Without a timeline this is reduced load, and with one it is the quickest guess.
    let quickest = Method::SteadyPeriods.on(network);
    let guess = |guide: &Network| analytic::root((guide, periods), goal, quickest, None, &Quietly(observer));
    let first = match is_too_slow {
        // The primaries alone may never meet the target.
        true => guess(&network.with_policy(Policy::Fixed)?)
            .unwrap_or((quickest, Root::guessed(network.load_factor()))),
        false => guess(&guide(network)?)?,
    };
    let root = |method: Method| match method {
        _ if method == first.0 && !network.shape().is_priced() => Ok(first.clone()),
        _ => analytic::root(
            (network, periods),
            goal,
            method,
            Some(&first.1),
            &AsPart::nth(observer, "solving", 0, 1),
        ),
    };
    let mut methods = methods_on(network, &options.methods);
    methods.retain(|method| *method != Method::Exact || options.methods.contains(method));
    // A method that nobody named may refuse the network, and the true answer is found without it.
    let (mut roots, mut refusals) = (Vec::new(), Vec::new());
    if is_too_slow {
        methods.clear();
        let message =
            "the approximation is left out, since with so many paths it takes longer than the simulation";
        refusals
            .push(Warning::new(WarningCode::Assumed, message).advising("name it as the method to have it"));
    }
    for found in methods.into_iter().map(root) {
        match found {
            Err(Error::Invalid(cause)) if is_usual => refusals
                .push(Warning::new(WarningCode::Assumed, format!("an approximation is left out: {cause}"))),
            found => roots.push(found?),
        }
    }
    let is_near = |(method, root): &&(Method, Root)| root.converged && *method != Method::SteadyPeriods;
    let start = &roots.iter().rev().find(is_near).unwrap_or(&first).1;

    let exactly = options.exact.then(|| exactly::find((network, periods, goal), options, start, observer));
    let found = match within_reach(exactly.transpose())?.flatten() {
        Some(found) => found,
        None => {
            simulated::find((network, periods, goal), options, (start.load_factor, first.1.slope), observer)?
        }
    };
    Ok(result((network, goal), options, found, &roots)?.warned(refusals))
}

fn result(
    (network, goal): (&Network, Goal),
    options: &MaxLoadOptions,
    found: Found,
    roots: &[(Method, Root)],
) -> Result<MaxLoad, Error> {
    let Interval { value: load_factor, low, high } = found.load_factor;
    let approximation = |(method, root): &(Method, Root)| LoadApproximation {
        method: *method,
        load_factor: root.load_factor,
        converged: root.converged,
        relative_error: root.load_factor / load_factor - 1.0,
        exceeds_noise: !(low..=high).contains(&root.load_factor),
    };
    let own_target = |demand: Option<DemandId>| network.class_of(demand?).target;
    let peak = found
        .trials
        .iter()
        .find(|(trial, _)| trial.load_factor == high)
        .map(|trial| trial.1)
        .unwrap_or_default();
    let at = network.with_load_factor(load_factor)?;

    let mut warnings = network.typed_warnings();
    warnings.extend(goal.unused(options.target));
    let of_roots = roots.iter().flat_map(|(_, root)| root.warnings.clone()).map(Warning::without_remedy);
    // The true answer stands beside theirs.
    let of_roots = of_roots.filter(|warning| match warning.code {
        WarningCode::Unvalidated => network.timeline().is_none(),
        code => code != WarningCode::TrafficApproximated,
    });
    for warning in of_roots.chain(found.warnings) {
        if warnings.iter().all(|known| known.code != warning.code) {
            warnings.push(warning);
        }
    }
    Ok(MaxLoad {
        load_factor,
        low,
        high,
        exact: found.is_exact,
        load: at.total_load(),
        worst_demand: peak.demand.map(|demand| at.demand_label(demand)),
        worst_period: peak.period,
        class_target: own_target(peak.demand),
        approximations: roots.iter().map(approximation).collect(),
        calls: found.calls,
        partial: found.is_partial,
        trials: found
            .trials
            .iter()
            .map(|&(trial, own)| unscaled(trial, goal, own_target(own.demand)))
            .collect(),
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(warnings))
}

/// A trial whose blocking is scaled to the common target, in the terms of the class that decided it.
fn unscaled(trial: Trial, goal: Goal, target: Option<f64>) -> Trial {
    let Interval { value, low, high } = scaled(trial.interval(), target.map_or(1.0, |own| own / goal.target));
    Trial { blocking: value, low, high: high.min(1.0), target, ..trial }
}
