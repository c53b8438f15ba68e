//! Makes a file's links into ones that a scenario can have.

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use lossnet_model::words::some_of;

use super::pairs::Numbering;
use crate::document::{LinkEntry, RouteEntry, title};
use crate::draft::Direction;
use crate::{Error, Scenario};

/// Drops loops, settles links listed in both directions, names parallel ones, and leaves in `nodes`
/// only those that no link touches.
pub(super) fn tidy(scenario: &mut Scenario, direction: Direction) {
    let loops: Vec<_> = scenario
        .links
        .extract_if(.., |link| link.ends.as_ref().is_some_and(|(from, to)| from == to))
        .collect();
    if !loops.is_empty() {
        let nodes = some_of(loops.iter().filter_map(|link| Some(&link.ends.as_ref()?.0)), 5);
        scenario.notes.push(format!("dropped links from a node to itself, at {nodes}"));
    }
    if scenario.links.iter().any(|link| link.length.is_none())
        && scenario.links.iter_mut().filter_map(|link| link.length.take()).count() > 0
    {
        scenario.notes.push("only some links have a length, so lengths are not used".into());
    }
    settle_returns(scenario, direction);
    let (mut nodes, mut copies, mut parallel) = (Numbering::default(), HashMap::<_, u32>::new(), Vec::new());
    for link in &mut scenario.links {
        let Some(ends @ (from, to)) = &link.ends else { continue };
        // A one-way link is parallel to a two-way one if it runs in the order of their names.
        let pair = match nodes.pair(ends, true) {
            (first, second) if !link.directed && from > to => (second, first),
            pair => pair,
        };
        let copy = *copies.entry(pair).and_modify(|copy| *copy += 1).or_insert(1);
        if copy > 1 {
            parallel.push(link.name.get_or_insert_with(|| format!("{from}-{to}#{copy}").into()).clone());
        }
    }
    if !parallel.is_empty() {
        let links = some_of(parallel, 5);
        scenario.notes.push(format!(
            "kept as parallel links: {links}; if they are the return directions, use --directed"
        ));
    }
    scenario.nodes.retain(|node| !nodes.has(node));
}

/// Makes each two-way link into two one-way links, each with its capacity.
pub(super) fn split(scenario: &mut Scenario, replaces_traffic: bool) -> Result<(), Error> {
    let names_links = scenario
        .demands
        .iter()
        .flat_map(|demand| &demand.routes)
        .any(|route| matches!(route, RouteEntry::Links(_)));
    let mut links = Vec::new();
    for link in std::mem::take(&mut scenario.links) {
        let Some((from, to)) = link.ends.clone().filter(|_| !link.directed) else {
            links.push(link);
            continue;
        };
        if (link.load.is_some() || names_links) && !replaces_traffic {
            let cause = "it cannot be split, because traffic is given on it without a direction; give a traffic \
                file or --total-load";
            return Err(link.place.error(cause).about(&title("link", &link.name, &link.ends)));
        }
        let name = link.name.as_ref().map(|name| format!("{name} back").into());
        let out = LinkEntry { directed: true, ..link };
        links.extend([out.clone(), LinkEntry { name, ends: Some((to, from)), ..out }]);
    }
    scenario.links = links;
    Ok(())
}

/// Where every link is listed once each way, those are its two directions and not parallel links.
fn settle_returns(scenario: &mut Scenario, direction: Direction) {
    let (links, mut nodes) = (&scenario.links, Numbering::default());
    let may_be = matches!(direction, Direction::Unstated | Direction::Simple);
    if !may_be || links.iter().any(|link| link.directed || link.ends.is_none()) {
        return;
    }
    let by_ends: HashMap<_, _> =
        links.iter().filter_map(|link| Some((nodes.pair(link.ends.as_ref()?, true), link))).collect();
    let returns = || by_ends.iter().map(|(&(from, to), link)| Some((link, by_ends.get(&(to, from))?)));
    if by_ends.len() < links.len() || returns().any(|pair| pair.is_none()) {
        return;
    }
    let values = |link: &LinkEntry| {
        (link.capacity, link.fibres, link.reservation, link.length, link.cost, link.load, link.arrivals)
    };
    if direction == Direction::Unstated {
        scenario.links.iter_mut().for_each(|link| link.directed = true);
        scenario.notes.push("every link is listed in both directions, so each was read as one-way".into());
    } else if returns().flatten().all(|(out, back)| values(out) == values(back)) {
        let mut seen = HashSet::new();
        scenario
            .links
            .retain(|link| link.ends.as_ref().is_some_and(|ends| seen.insert(nodes.pair(ends, false))));
        scenario.notes.push(
            "the file has two-way links and lists each twice, so each was kept once (--directed for \
            one-way links)"
                .into(),
        );
    }
}
