//! From the traffic that a group carried to the traffic that it was offered, by inverting Erlang B (ITU-T E.501).

use foldhash::HashMap;
use lossnet_model::Arrivals;
use lossnet_model::words::{percent, significant};

use super::ImportOptions;
use super::group::{by_circuits, formula};
use crate::document::{DemandEntry, LinkEntry, RouteEntry, title};
use crate::number::rounded;
use crate::{Error, Scenario};

/// The most that the offered load may move, in percent, for 1% more carried. Beyond it, the answer is the meter's error.
const MOST_ELASTICITY: f64 = 20.0;
/// The relative change of the load over which a slope is taken.
const NUDGE: f64 = 1e-6;
const MOST_STEPS: usize = 100;

struct Inverse {
    offered: f64,
    /// The percentage by which `offered` moves for each percent of the carried traffic.
    elasticity: f64,
}

/// The offered load at which `circuits` carry so much; `None` if they are too near full to tell.
///
/// The carried traffic is concave in the offered load, so Newton's steps rise to the answer from below, and the
/// elasticity rises with them.
fn invert(circuits: u32, carried: f64, arrivals: Arrivals) -> Option<Inverse> {
    let carried_of = |load: f64| {
        let peakedness = Some(arrivals.peakedness_at(load)).filter(|&peakedness| peakedness > 0.0)?;
        Some(by_circuits(load, peakedness).nth(circuits as usize)?.carried)
    };
    let mut offered = carried;
    for _ in (0..MOST_STEPS).take_while(|_| carried < f64::from(circuits)) {
        let mean = carried_of(offered)?;
        let elasticity = NUDGE * mean / (mean - carried_of(offered * (1.0 - NUDGE))?);
        if !(0.0..=MOST_ELASTICITY).contains(&elasticity) {
            break;
        }
        let step = elasticity * (carried / mean - 1.0);
        offered *= 1.0 + step;
        if step.abs() <= 1e-11 {
            return Some(Inverse { offered, elasticity });
        }
    }
    None
}

/// Takes all the scenario's traffic, which came from `column`, for what its links carried, and puts what they were
/// offered.
pub(super) fn to_offered(
    scenario: &mut Scenario,
    column: &str,
    options: &ImportOptions,
) -> Result<(), Error> {
    let as_offered = format!("--columns \"load={column}\" takes it as offered");
    if options.is_optical() || scenario.classes.iter().any(|(class, _)| class.bandwidth > 1) {
        let cause = format!(
            "`{column}` is carried traffic, which Erlang B explains only for plain circuits, one to a call"
        );
        return Err(scenario.place.error(format!("{cause}; {as_offered}")));
    }
    let own_links = own_links(&scenario.links, &scenario.demands).map_err(|demand| {
        let cause = format!("`{column}` is carried traffic, but no one link joins its ends; {as_offered}");
        demand.place.error(cause).about(&title("demand", &demand.name, &demand.ends))
    })?;
    let mut carried = Vec::from_iter(scenario.links.iter().map(|link| link.load.unwrap_or(0.0)));
    // `None` where several demands share the link, and some are not Poisson.
    let mut arrivals = Vec::from_iter(scenario.links.iter().map(|link| Some(link.arrivals)));
    for (demand, &link) in scenario.demands.iter().zip(&own_links).filter(|(demand, _)| demand.load > 0.0) {
        let are_poisson = [arrivals[link], Some(demand.arrivals)] == [Some(Arrivals::Poisson); 2];
        arrivals[link] = (carried[link] == 0.0 || are_poisson).then_some(demand.arrivals);
        carried[link] += demand.load;
    }

    let (mut factors, mut fullest) = (vec![1.0; carried.len()], None::<(Inverse, usize)>);
    for (index, (link, &carried)) in
        scenario.links.iter().zip(&carried).enumerate().filter(|(_, (_, erlangs))| **erlangs > 0.0)
    {
        let refuse = |cause: String| link.place.error(cause).about(&title("link", &link.name, &link.ends));
        let circuits = link.capacity.or(options.capacity).ok_or_else(|| {
            refuse(format!(
                "`{column}` is carried traffic, which needs the circuits that carried it; add them, or \
                give --capacity; {as_offered}"
            ))
        })?;
        let arrivals = arrivals[index].ok_or_else(|| {
            refuse(format!(
                "`{column}` is carried traffic of several demands, and their `sources` or `peakedness` would have them \
                 blocked unequally; {as_offered}"
            ))
        })?;
        if let Some(sources) = arrivals.sources().filter(|&sources| carried >= f64::from(sources)) {
            return Err(refuse(format!("{sources} sources cannot have had {carried} erlangs carried")));
        }
        let inverse = invert(circuits, carried, arrivals)
            .ok_or_else(|| refuse(why_not(circuits, carried, &as_offered)))?;
        factors[index] = inverse.offered / carried;
        if fullest.as_ref().is_none_or(|(other, _)| inverse.elasticity > other.elasticity) {
            fullest = Some((inverse, index));
        }
    }
    let loads =
        scenario.links.iter_mut().enumerate().filter_map(|(index, link)| Some((link.load.as_mut()?, index)));
    for (load, link) in loads.chain(scenario.demands.iter_mut().map(|demand| &mut demand.load).zip(own_links))
    {
        *load = rounded(*load * factors[link], 10);
    }
    let Some((Inverse { offered, elasticity }, index)) = fullest else { return Ok(()) };
    let link = &scenario.links[index];
    let formula = formula(arrivals.iter().all(|&arrivals| arrivals == Some(Arrivals::Poisson)));
    scenario.notes.push(format!(
        "`{column}` is carried traffic, and {formula} was inverted for the offered load. The fullest is {}: {} \
         erlangs carried of {} offered, so {} blocked, and an error of 1% in the first makes {elasticity:.1}% in \
         the second",
        title("link", &link.name, &link.ends),
        significant(carried[index]),
        significant(offered),
        percent(1.0 - carried[index] / offered),
    ));
    if scenario.links.len() > 1 && scenario.links.iter().any(|link| link.ends.is_some()) {
        scenario.notes.push(
            "each link was taken to have carried only calls between its own ends, and none that \
            overflowed to it"
                .into(),
        );
    }
    Ok(())
}

fn why_not(circuits: u32, carried: f64, as_offered: &str) -> String {
    match carried > f64::from(circuits) {
        true => {
            format!("{circuits} circuits cannot have carried {carried} erlangs; check the unit; {as_offered}")
        }
        false => format!(
            "{carried} erlangs carried on {circuits} circuits is too near full to tell the offered load, which an \
             error of 1% would move by over {MOST_ELASTICITY}%; count the call attempts instead"
        ),
    }
}

/// The position of the one link that carried each demand, or else a demand that has none.
fn own_links<'a>(links: &[LinkEntry], demands: &'a [DemandEntry]) -> Result<Vec<usize>, &'a DemandEntry> {
    let (mut by_name, mut by_ends) = (HashMap::default(), HashMap::default());
    for (index, link) in links.iter().enumerate().filter(|_| !demands.is_empty()) {
        by_name.extend(link.name.as_ref().map(|name| (name, index)));
        let ways = link.ends.iter().flat_map(|(from, to)| [(from, to), (to, from)]);
        for way in ways.take(if link.directed { 1 } else { 2 }) {
            by_ends.entry(way).and_modify(|only| *only = None).or_insert(Some(index));
        }
    }
    let own_link = |demand: &'a DemandEntry| match (&demand.routes[..], &demand.ends) {
        ([RouteEntry::Links(names)], _) if names.len() == 1 => by_name.get(&names[0]).copied(),
        ([], Some((from, to))) => by_ends.get(&(from, to)).copied().flatten(),
        _ => None,
    };
    demands.iter().map(|demand| own_link(demand).ok_or(demand)).collect()
}
