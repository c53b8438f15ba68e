//! Gives links capacities.

use lossnet_model::{circuits_for, limits, words};

use super::ImportOptions;
use crate::document::title;
use crate::{Error, Scenario};

/// The customary grade of service of a final trunk group.
const DEFAULT_TARGET: f64 = 0.01;

pub(super) fn size_links(scenario: &mut Scenario, options: &ImportOptions) -> Result<(), Error> {
    if options.replaces_capacities() {
        scenario.links.iter_mut().for_each(|link| link.capacity = options.capacity);
    }
    scenario
        .notes
        .extend(options.capacity.map(|capacity| format!("every link was given {capacity} circuits")));
    let unsized_links = scenario.links.iter().filter(|link| link.capacity.is_none()).count();
    if unsized_links == 0 {
        return Ok(());
    }
    let target = options.target_blocking.unwrap_or(DEFAULT_TARGET);
    let offered = primary_loads(scenario)?;
    let mut unused = Vec::new();
    for (link, load) in scenario.links.iter_mut().zip(offered).filter(|(link, _)| link.capacity.is_none()) {
        let title = title("link", &link.name, &link.ends);
        let circuits = if load > 0.0 { circuits_for(load, target) } else { Some(0) };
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
        "{unsized_links} of {} links were sized by Erlang B to {} blocking of the load on primary routes (--target-blocking)",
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

/// The erlangs that primary routes offer to each link.
fn primary_loads(scenario: &Scenario) -> Result<Vec<f64>, Error> {
    let mut draft = scenario.clone();
    draft.links.iter_mut().for_each(|link| link.capacity = Some(0));
    draft.routing.paths = draft.routing.paths.map(|_| 1);
    let network = draft.build()?;
    let mut loads = vec![0.0; network.links().len()];
    for demand in network.demand_ids() {
        for link in network.routes(demand).take(1).flat_map(|primary| primary.to_vec()) {
            loads[link.index()] += network.load(demand);
        }
    }
    Ok(loads)
}
