//! Turns a file's traffic into demands in erlangs.

use foldhash::{HashMap, HashMapExt};
use lossnet_model::{Arrivals, limits};

use super::pairs::Numbering;
use super::{Directions, ImportOptions};
use crate::document::{DemandEntry, RouteEntry, Spread, title};
use crate::draft::arrivals::with_moments;
use crate::number::rounded;
use crate::{Error, Scenario};

/// Removes all traffic, and says whether there was any.
pub(super) fn remove(scenario: &mut Scenario) -> bool {
    scenario.links.iter_mut().for_each(|link| (link.arrivals, link.day) = (Arrivals::Poisson, None));
    let on_links = scenario.links.iter_mut().filter_map(|link| link.load.take()).count();
    on_links + std::mem::take(&mut scenario.demands).len() > 0
}

/// With `states_unit`, the file said what unit its traffic is in.
pub(super) fn settle(
    scenario: &mut Scenario,
    states_unit: bool,
    options: &ImportOptions,
) -> Result<(), Error> {
    let has_traffic = !scenario.demands.is_empty() || scenario.links.iter().any(|link| link.load.is_some());
    if let Some(total_load) = options.total_load {
        if remove(scenario) {
            scenario.notes.push("the total load replaces the file's traffic".into());
        }
        scenario.spread = Some(Spread {
            total_load,
            arrivals: Default::default(),
            shares: Vec::new(),
            place: scenario.place.clone(),
        });
        return Ok(());
    }
    if !has_traffic || options.uniform_load.is_some() {
        let load = options.uniform_load.unwrap_or(1.0);
        let cause =
            if remove(scenario) { "in place of the file's traffic" } else { "the file has no traffic, so" };
        scenario
            .notes
            .push(format!("{cause} every pair of nodes is offered {load} erlangs (--uniform-load)"));
        return offer_uniformly(scenario, load);
    }
    let local =
        scenario.demands.extract_if(.., |demand| demand.ends.as_ref().is_some_and(|(from, to)| from == to));
    let local = local.filter(|demand| demand.load > 0.0).count();
    if local > 0 {
        scenario.notes.push(format!("dropped {local} demands from a node to itself, which use no link"));
    }
    merge_pairs(scenario, options.directions);
    let loads = scenario.links.iter_mut().filter_map(|link| link.load.as_mut());
    for load in loads.chain(scenario.demands.iter_mut().map(|demand| &mut demand.load)) {
        // Fifteen digits keep whatever a person wrote, and drop only the dust of binary arithmetic.
        *load = rounded(*load / options.unit_or_one(), 15);
    }
    match options.unit {
        Some(unit) => scenario.notes.push(format!("traffic was divided by {unit} to give erlangs")),
        None if states_unit => {}
        None => scenario
            .notes
            .push("traffic was taken to be in erlangs (--unit gives the traffic per erlang)".into()),
    }
    Ok(())
}

/// Makes all its traffic into demands: the loads of links, and a total load.
pub(super) fn list_demands(scenario: &mut Scenario) -> Result<(), Error> {
    for link in &mut scenario.links {
        let Some(load) = link.load.take() else { continue };
        let (name, ends, place) = (link.name.clone(), link.ends.clone(), link.place.clone());
        let routes =
            Vec::from_iter(name.clone().filter(|_| ends.is_none()).map(|own| RouteEntry::Links(vec![own])));
        let (arrivals, day) = (std::mem::take(&mut link.arrivals), link.day.take());
        scenario.demands.push(DemandEntry {
            name,
            ends,
            load,
            arrivals,
            day,
            routes,
            place,
            ..DemandEntry::default()
        });
    }
    let Some(Spread { total_load, shares, .. }) = scenario.spread.take() else { return Ok(()) };
    offer_uniformly(scenario, 0.0)?;
    let load = rounded(total_load / scenario.demands.len() as f64, 15);
    scenario.demands.iter_mut().for_each(|demand| demand.load = load);
    if shares.is_empty() { Ok(()) } else { share_among_classes(scenario, &shares) }
}

/// Makes each demand into one for each class that has a share.
pub(super) fn share_among_classes(scenario: &mut Scenario, shares: &[f64]) -> Result<(), Error> {
    let (all, count) = (shares.iter().sum::<f64>(), scenario.demands.len() * shares.len());
    if !all.is_normal() {
        return Err(Error::plain("the rates' shares must add up to a finite number above 0"));
    } else if count > limits::DEMANDS {
        return Err(scenario
            .place
            .error(format!("the rates make {count} demands; the limit is {}", limits::DEMANDS)));
    }
    for demand in std::mem::take(&mut scenario.demands) {
        if demand.arrivals != Arrivals::Poisson {
            let cause =
                format!("only Poisson traffic can be shared among rates, and it has {}", demand.arrivals);
            return Err(demand.place.error(cause).about(&title("demand", &demand.name, &demand.ends)));
        }
        for ((class, _), share) in scenario.classes.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
            let (class, load) = (Some(class.name.as_str().into()), rounded(demand.load * (share / all), 15));
            scenario.demands.push(DemandEntry { class, load, ..demand.clone() });
        }
    }
    Ok(())
}

/// Writes the plain demands of a fully connected network as the loads of their links, which is shorter.
pub(super) fn move_onto_links(scenario: &mut Scenario) {
    if scenario.routing.paths.is_some() || !scenario.classes.is_empty() {
        return;
    }
    let (mut nodes, mut free) = (Numbering::default(), HashMap::new());
    for link in scenario.links.iter_mut().filter(|link| link.name.is_none() && link.load.is_none()) {
        free.extend(link.ends.as_ref().map(|ends| (nodes.pair(ends, true), &mut link.load)));
    }
    scenario.demands.retain(|demand| {
        let is_plain = demand.name.is_none()
            && demand.routes.is_empty()
            && demand.max_hops.is_none()
            && demand.arrivals == Arrivals::Poisson;
        let link =
            demand.ends.as_ref().filter(|_| is_plain).and_then(|ends| free.remove(&nodes.pair(ends, true)));
        link.map(|load| *load = Some(demand.load)).is_none()
    });
}

fn offer_uniformly(scenario: &mut Scenario, load: f64) -> Result<(), Error> {
    let directed = scenario.links.iter().any(|link| link.directed);
    let nodes = scenario.named_nodes();
    let pairs = nodes.len() * nodes.len().saturating_sub(1) / if directed { 1 } else { 2 };
    let most = limits::DEMANDS.min(crate::limits::ALL_PATHS);
    if pairs > most {
        let cause = format!(
            "uniform traffic on {} nodes makes {pairs} demands; the limit is {most}, so give a traffic file",
            nodes.len()
        );
        return Err(scenario.place.error(cause));
    }
    let (alike, mut demands) = (DemandEntry { load, ..DemandEntry::default() }, Vec::with_capacity(pairs));
    for (i, &from) in nodes.iter().enumerate() {
        for (_, &to) in nodes.iter().enumerate().filter(|&(j, _)| j > i || (directed && j < i)) {
            demands.push(DemandEntry { ends: Some((from.clone(), to.clone())), ..alike.clone() });
        }
    }
    scenario.demands = demands;
    Ok(())
}

/// Makes one demand of those that differ only in load or, on two-way links, in direction.
fn merge_pairs(scenario: &mut Scenario, directions: Directions) {
    let directed = scenario.links.iter().any(|link| link.directed);
    let (demands, mut names) = (&mut scenario.demands, Numbering::default());
    // The first `both_ways.len()` demands are the merged ones.
    let (mut positions, mut both_ways, mut repeats) = (HashMap::new(), Vec::new(), 0);
    for index in 0..demands.len() {
        let (demand, next) = (&demands[index], both_ways.len() as u32);
        let position = match &demand.ends {
            Some(ends) if demand.name.is_none() && demand.routes.is_empty() => {
                let class = demand.class.as_ref().map(|class| names.number(class));
                *positions.entry((names.pair(ends, directed), class, demand.max_hops)).or_insert(next)
            }
            _ => next,
        } as usize;
        if position == both_ways.len() {
            demands.swap(position, index);
            both_ways.push(false);
        } else {
            let is_repeat = demands[position].ends == demand.ends;
            demands[position].arrivals = superposed([&demands[position], &demands[index]]);
            demands[position].day = super::timeline::joined([&demands[position], &demands[index]]);
            demands[position].load += demands[index].load;
            both_ways[position] |= !is_repeat;
            repeats += usize::from(is_repeat);
        }
    }
    demands.truncate(both_ways.len());
    demands.shrink_to_fit();
    if repeats > 0 {
        scenario.notes.push(format!("summed {repeats} repeated demands into the first of their pair"));
    }
    let two_way = both_ways.iter().filter(|&&is| is).count();
    let (share, note) = match directions {
        Directions::Sum => (
            1.0,
            format!(
                "summed the two directions of {two_way} pairs (--directions mean if each states the whole)"
            ),
        ),
        Directions::Mean => (0.5, format!("took the mean of the two directions of {two_way} pairs")),
    };
    scenario.notes.extend((two_way > 0).then_some(note));
    for (demand, _) in scenario.demands.iter_mut().zip(both_ways).filter(|(_, is)| *is) {
        demand.load *= share;
        if let Arrivals::Sources(sources) = &mut demand.arrivals {
            *sources = (f64::from(*sources) * share).ceil() as u32;
        }
    }
}

/// The arrivals of two demands together: their sources add up, or else their variances do.
fn superposed(demands: [&DemandEntry; 2]) -> Arrivals {
    match demands.map(|demand| (demand.load, demand.arrivals)) {
        [(0.0, _), (_, arrivals)] | [(_, arrivals), (0.0, _)] => arrivals,
        [(_, Arrivals::Sources(a)), (_, Arrivals::Sources(b))] => Arrivals::Sources(a.saturating_add(b)),
        parts => {
            let [a, b] = parts.map(|(load, arrivals)| load * arrivals.peakedness_at(load));
            with_moments(parts[0].0 + parts[1].0, a + b)
        }
    }
}
