//! A design whose routing rule is tuned as well.
//!
//! The best rule depends on the capacities, and they on the rule. So the two take turns, from the design for the
//! scenario's own policy, which is also what the saving is counted from.

use lossnet_model::words::{grouped, percent};
use lossnet_model::{AsPart, Network, Observer, Warned, Warning, WarningCode};
use lossnet_scenario::Scenario;

use super::options::{DesignOptions, Vary};
use super::result::{Design, Saving};
use crate::tuning::tune;
use crate::{Error, TuneOptions, capabilities};

/// The first sizing for a tuned rule is only to tune it again on, so it has this precision at best.
const ROUGH_PRECISION: f64 = 0.1;
/// A trial of the tuning has at most this share of the calls that a design's run may have.
const TRIAL_SHARE: u64 = 5;

/// A design, with each busy hour's new network.
type Designed = (Design, Vec<Network>);
/// Sizes the hours under their own rule, or from a network that has another.
type Sizer<'a> = &'a dyn Fn(Option<&Network>, &DesignOptions, &dyn Observer) -> Result<Designed, Error>;

pub(super) fn design(
    hours: &[(&Scenario, &Network)],
    size: Sizer<'_>,
    options: &DesignOptions,
    observer: &dyn Observer,
) -> Result<Designed, Error> {
    hours.iter().try_for_each(|hour| capabilities::TUNING.check(hour.1.needs())).map_err(Error::Invalid)?;
    let stage = "sizing for the given policy";
    let (mut untuned, networks) =
        size(None, &options.clone().vary(Vary::Both), &AsPart { observer, stage, span: [0.0, 0.15] })?;
    untuned.settings = options.clone();
    if !untuned.confirmed || untuned.partial {
        return Ok((untuned, networks));
    }
    let tuned = match in_turns((hours[0].0, &networks), size, options, observer) {
        Err(Error::Interrupted) => {
            untuned.partial = true;
            let message = "partial result: interrupted before a design for a tuned rule was confirmed";
            return Ok((untuned.warned([Warning::new(WarningCode::Partial, message)]), networks));
        }
        tuned => tuned?,
    };
    let saving = |design: &Design| Saving {
        untuned: untuned.size,
        untuned_outcome: untuned.outcome,
        circuits: untuned.size.circuits as i64 - design.size.circuits as i64,
        cost: untuned.size.cost - design.size.cost,
    };
    let Some(((mut design, networks), rule)) =
        tuned.filter(|((design, _), _)| design.confirmed && design.size.cost < untuned.size.cost)
    else {
        let verdict = format!(
            "{} No tuned rule was found that saves anything, so the policy is kept.",
            untuned.verdict
        );
        return Ok((Design { saving: Some(saving(&untuned)), verdict, ..untuned }, networks));
    };
    let saved = saving(&design);
    design.verdict += &format!(
        " Routing by {rule} saves {} of the {} circuits that the given policy needs, and {} of the cost.",
        saved.circuits,
        grouped(untuned.size.circuits),
        percent(saved.cost / untuned.size.cost),
    );
    design
        .links
        .iter_mut()
        .zip(&untuned.links)
        .for_each(|(link, first)| link.reduced_load_capacity = first.reduced_load_capacity);
    design
        .classes
        .iter_mut()
        .zip(&untuned.classes)
        .for_each(|(class, first)| class.reservation_before = first.reservation_before);
    let Design { before, reduced_load, settings, .. } = untuned;
    let (runs, calls) = (design.runs + untuned.runs, design.calls + untuned.calls);
    Ok((Design { saving: Some(saved), before, reduced_load, settings, runs, calls, ..design }, networks))
}

/// Tunes and sizes twice, and gives the last design with its rule in words. `None` if no rule is better.
fn in_turns(
    (scenario, networks): (&Scenario, &[Network]),
    size: Sizer<'_>,
    options: &DesignOptions,
    observer: &dyn Observer,
) -> Result<Option<(Designed, String)>, Error> {
    let mut tuning = TuneOptions::default()
        .seed(options.seed.wrapping_add(1))
        .confidence(options.confidence)
        .holding(options.holding);
    tuning.calls = options.max_calls.map(|most| (most / TRIAL_SHARE).clamp(10_000, 10_000_000));
    let (mut networks, mut found) = (networks.to_vec(), None::<(Designed, String)>);
    for (precision, [from, middle, end]) in
        [(options.precision.max(ROUGH_PRECISION), [0.15, 0.25, 0.35]), (options.precision, [0.35, 0.45, 1.0])]
    {
        let busiest = networks
            .iter()
            .max_by(|a, b| a.total_load().total_cmp(&b.total_load()))
            .expect("there is an hour");
        let (tuned, ruled) = tune(
            (scenario, busiest),
            &tuning,
            &AsPart { observer, stage: "tuning the routing", span: [from, middle] },
        )?;
        let (mut runs, mut calls) = (tuned.rules.len() as u32, tuned.calls);
        found
            .iter()
            .for_each(|((earlier, _), _)| (runs, calls) = (runs + earlier.runs, calls + earlier.calls));
        let Some(rule) = tuned.improved.then(|| tuned.best.words()).or(found.map(|(_, rule)| rule)) else {
            return Ok(None);
        };
        // No run may see the random numbers that chose its capacities.
        tuning.seed = tuning.seed.wrapping_add(2);
        let sizing =
            options.clone().vary(Vary::Capacity).precision(precision).seed(tuning.seed.wrapping_sub(1));
        let (design, sized) = size(
            Some(&ruled),
            &sizing,
            &AsPart { observer, stage: "sizing for the tuned rule", span: [middle, end] },
        )?;
        networks.clone_from(&sized);
        found =
            Some(((Design { runs: runs + design.runs, calls: calls + design.calls, ..design }, sized), rule));
    }
    Ok(found)
}
