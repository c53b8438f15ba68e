//! Matches the nodes and trunk groups of a traffic file to those of the network.

use foldhash::{HashMap, HashSet};
use lossnet_model::words::{some_of, unknown, visible};

use crate::document::{LinkEntry, RouteEntry};
use crate::draft::entries::Entries;
use crate::draft::nodes::Nodes;
use crate::draft::{Draft, UNNAMED};
use crate::source::Text;
use crate::{Error, Scenario};

/// Calls the traffic's nodes by the network's names: by position if it names none, else by name or by id.
pub(super) fn rename_nodes(
    draft: &Draft,
    traffic: &mut Entries,
    listed: &Nodes,
    scenario: &mut Scenario,
) -> Result<(), Error> {
    let own = in_order(scenario);
    let known: HashSet<_> = own.iter().collect();
    let theirs = &traffic.nodes.names;
    let by_position: HashMap<_, _> =
        theirs.iter().zip(&own).filter(|_| draft.anonymous && theirs.len() == own.len()).collect();
    // A smaller matrix can be of the first nodes only if they are numbered from 1 as well.
    let is_a_corner = theirs.iter().zip(&own).all(|(their, own)| their == own) && theirs.len() < own.len();
    if draft.anonymous && by_position.is_empty() && !is_a_corner {
        let cause = format!(
            "it has {} nodes without names, but the network has {}; name its rows and columns",
            theirs.len(),
            own.len()
        );
        return Err(draft.place.error(cause));
    } else if draft.anonymous {
        let order = some_of(own.iter().take(theirs.len()), 8);
        scenario.notes.push(visible(&format!(
            "{}: it names no nodes, so they were taken to be, in order: {order}",
            draft.place.file
        )));
    }
    let ends = traffic.demands.iter_mut().filter_map(|(demand, _)| demand.ends.as_mut());
    let ends: Vec<_> = ends.flat_map(|(from, to)| [from, to]).collect();
    // Ids and names may look alike, so a file is read wholly by one or by the other.
    let by_id = !ends.iter().all(|node| known.contains(&**node));
    for node in ends {
        if let Some(name) = by_position.get(&*node).copied().or_else(|| listed.find(node).filter(|_| by_id)) {
            node.clone_from(name);
        }
    }
    Ok(())
}

/// Offers each demand that has only a name to the link of that name, or between the ends that it names, as in `A-B`.
pub(super) fn route_on_own_links(traffic: &mut Entries, scenario: &Scenario) -> Result<(), Error> {
    let demands = traffic.demands.iter_mut().map(|(demand, _)| demand);
    let mut unrouted = demands.filter(|demand| demand.ends.is_none() && demand.routes.is_empty()).peekable();
    if unrouted.peek().is_none() {
        return Ok(());
    }
    let label = |link: &LinkEntry| {
        link.name.clone().or_else(|| link.ends.as_ref().map(|(from, to)| format!("{from}-{to}").into()))
    };
    let links: HashMap<_, _> =
        scenario.links.iter().filter_map(|link| Some((label(link)?.to_lowercase(), link))).collect();
    let nodes: HashSet<_> = scenario.named_nodes().into_iter().map(Text::as_str).collect();
    let only_link = scenario.links.first().filter(|_| scenario.links.len() == 1);
    for demand in unrouted {
        let name = demand.name.clone().unwrap_or_default();
        let mut splits = name
            .match_indices(['-', '–', '>', '→'])
            .map(|(at, mark)| [name[..at].trim_end_matches('-'), &name[at + mark.len()..]].map(str::trim));
        match links.get(&name.to_lowercase()).copied().or(only_link.filter(|_| name == UNNAMED)) {
            Some(LinkEntry { name: Some(own), .. }) => {
                (demand.name, demand.routes) = (Some(own.clone()), vec![RouteEntry::Links(vec![own.clone()])])
            }
            None if let Some([from, to]) = splits.find(|ends| ends.iter().all(|end| nodes.contains(end))) => {
                (demand.name, demand.ends) = (None, Some((from.into(), to.into())))
            }
            Some(link) => (demand.name, demand.ends) = (None, link.ends.clone()),
            None => {
                let known = Vec::from_iter(scenario.links.iter().take(1000).filter_map(label));
                let cause = unknown("link", &name, &Vec::from_iter(known.iter().map(Text::as_str)));
                return Err(demand
                    .place
                    .error(format!("traffic needs `from` and `to`, or the name of a link: {cause}")));
            }
        }
    }
    Ok(())
}

/// The network's nodes: by value if all are numbers, else as its file lists them or its links first name them.
fn in_order(scenario: &Scenario) -> Vec<Text> {
    let mut nodes = match scenario.nodes.is_empty() {
        true => scenario.named_nodes().into_iter().cloned().collect(),
        false => scenario.nodes.clone(),
    };
    if nodes.iter().all(|node| node.parse::<u64>().is_ok()) {
        nodes.sort_by_key(|node| node.parse::<u64>().ok());
    }
    nodes
}
