//! Gives links capacities.

use std::collections::BTreeMap;

use lossnet_model::{circuits_for, limits, words};

use super::ImportOptions;
use super::group::{by_circuits, formula};
use crate::document::title;
use crate::{Error, Scenario};

/// The customary grade of service of a final trunk group.
const DEFAULT_TARGET: f64 = 0.01;

/// The traffic of one bandwidth that is offered to a link.
#[derive(Clone, Copy, Default)]
struct Moments {
    load: f64,
    variance: f64,
}

impl Moments {
    fn is_poisson(&self) -> bool {
        self.variance == self.load
    }
}

pub(super) fn size_links(scenario: &mut Scenario, options: &ImportOptions) -> Result<(), Error> {
    let unit = if options.is_optical() { "slots" } else { "circuits" };
    if options.replaces_capacities() {
        scenario.links.iter_mut().for_each(|link| link.capacity = options.capacity);
    }
    scenario.notes.extend(options.capacity.map(|capacity| format!("every link was given {capacity} {unit}")));
    let unsized_links = scenario.links.iter().filter(|link| link.capacity.is_none()).count();
    if unsized_links == 0 {
        return Ok(());
    }
    let target = options.target_blocking.unwrap_or(DEFAULT_TARGET);
    let offered = primary_loads(scenario)?;
    let formula = match offered.iter().any(|loads| loads.len() > 1) {
        true => "Kaufman-Roberts",
        false => formula(offered.iter().flat_map(BTreeMap::values).all(Moments::is_poisson)),
    };
    let mut unused = Vec::new();
    for (link, loads) in scenario.links.iter_mut().zip(offered).filter(|(link, _)| link.capacity.is_none()) {
        let title = title("link", &link.name, &link.ends);
        if loads.len() > 1 && !loads.values().all(Moments::is_poisson) {
            let cause = "an import cannot size it for calls of several bandwidths that are not Poisson; give any \
                         --capacity, and then run `lossnet design`";
            return Err(link.place.error(cause).about(&title));
        }
        let load: f64 = loads.values().map(|offered| offered.load).sum();
        let circuits = circuits_for_all(&loads, target);
        link.capacity = Some(circuits.ok_or_else(|| {
            let cause = format!(
                "{load} erlangs need more than the limit of {} circuits; give a larger --unit",
                limits::CIRCUITS
            );
            link.place.error(cause).about(&title)
        })?);
        unused.extend((load == 0.0).then_some(title));
    }
    scenario.notes.push(format!(
        "{unsized_links} of {} links were sized by {formula} to {} blocking of the load on primary routes \
         (--target-blocking)",
        scenario.links.len(),
        words::exact_percent(target)
    ));
    if !unused.is_empty() {
        scenario
            .notes
            .push(format!("on no primary route, so given 0 circuits: {}", words::some_of(unused, 5)));
    }
    Ok(())
}

/// The fewest circuits on which no call is blocked more than `target`, given the traffic of each bandwidth.
fn circuits_for_all(loads: &BTreeMap<u32, Moments>, target: f64) -> Option<u32> {
    let Some((&widest, &Moments { load, variance })) = loads.last_key_value() else { return Some(0) };
    if loads.len() == 1 {
        let calls = match variance == load {
            true => circuits_for(load, target)?,
            false => {
                let mut sizes = by_circuits(load, variance / load).take(limits::CIRCUITS as usize + 1);
                sizes.position(|service| service.blocking <= target)? as u32
            }
        };
        return calls.checked_mul(widest).filter(|&circuits| circuits <= limits::CIRCUITS);
    }
    // Kaufman and Roberts's weights of each number of busy circuits, in logarithms, which cannot overflow.
    let add =
        |a: f64, b: f64| if a == f64::NEG_INFINITY { b } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() };
    let (mut weights, mut totals) = (vec![0.0], vec![0.0]);
    (1..=limits::CIRCUITS).find(|&circuits| {
        let terms = loads.range(..=circuits).map(|(&width, offered)| {
            (offered.load * f64::from(width)).ln() + weights[(circuits - width) as usize]
        });
        weights.push(terms.fold(f64::NEG_INFINITY, add) - f64::from(circuits).ln());
        totals.push(add(totals[totals.len() - 1], weights[circuits as usize]));
        // The widest calls block most: they fit only with at least their width idle.
        circuits >= widest
            && -(totals[(circuits - widest) as usize] - totals[circuits as usize]).exp_m1() <= target
    })
}

/// The traffic of each bandwidth that primary routes offer to each link.
fn primary_loads(scenario: &Scenario) -> Result<Vec<BTreeMap<u32, Moments>>, Error> {
    let mut draft = scenario.clone();
    draft.links.iter_mut().for_each(|link| link.capacity = Some(0));
    draft.routing.paths = draft.routing.paths.map(|_| 1);
    let network = draft.build()?;
    let mut loads = vec![BTreeMap::new(); network.links().len()];
    for demand in network.demand_ids().filter(|&demand| network.load(demand) > 0.0) {
        for link in network.routes(demand).take(1).flat_map(|primary| primary.to_vec()) {
            let offered: &mut Moments =
                loads[link.index()].entry(network.class_of(demand).bandwidth).or_default();
            let load = network.load(demand);
            offered.load += load;
            offered.variance += load * network.demand(demand).arrivals.peakedness_at(load);
        }
    }
    Ok(loads)
}
