//! Gives demands the routes that a file lists for their pairs.

use foldhash::{HashMap, HashSet};
use lossnet_model::words::{excerpt, pair, some_of};

use super::traffic;
use crate::document::RouteEntry;
use crate::draft::nodes::Nodes;
use crate::formats::flex_net_sim::{self, Paths};
use crate::source::Text;
use crate::{Error, Scenario, Source};

/// A pair takes the `most` first of its paths.
pub(super) fn list(
    scenario: &mut Scenario,
    source: &Source,
    ids: &Nodes,
    most: Option<u32>,
) -> Result<(), Error> {
    traffic::list_demands(scenario)?;
    let known: HashSet<Text> = scenario.named_nodes().into_iter().cloned().collect();
    let ways = scenario.links.iter().filter_map(|link| Some((link.ends.as_ref()?, link.directed)));
    let joined: HashSet<_> = ways
        .flat_map(|((a, b), directed)| [(a, b), (b, a)].into_iter().take(2 - usize::from(directed)))
        .collect();
    let node = |id: &String| {
        let name = ids.find(id).or(known.get(id.as_str()));
        name.cloned().ok_or_else(|| format!("the network has no node `{}`", excerpt(id)))
    };
    let path = |ids: &Vec<String>| {
        let nodes = ids.iter().map(node).collect::<Result<Vec<_>, _>>()?;
        match nodes.windows(2).find(|hop| !joined.contains(&(&hop[0], &hop[1]))) {
            Some(hop) => Err(format!("no link leads from {} to {}", excerpt(&hop[0]), excerpt(&hop[1]))),
            None => Ok(nodes[1..nodes.len() - 1].to_vec()),
        }
    };
    let mut listed = HashMap::default();
    for (Paths { ends: [from, to], paths }, number) in flex_net_sim::routes(source)?.iter().zip(1..) {
        let mut add = || {
            let kept = paths.iter().take(most.map_or(usize::MAX, |most| most as usize));
            let earlier =
                listed.insert((node(from)?, node(to)?), kept.map(path).collect::<Result<Vec<_>, _>>()?);
            earlier.map_or(Ok(()), |_| Err("an earlier one is for the same pair".to_owned()))
        };
        add().map_err(|cause| source.place(0).error(format!("route {number}: {cause}")))?;
    }

    let is_two_way = scenario.links.iter().all(|link| !link.directed);
    let (mut unlisted, mut has_two_lists) = (Vec::new(), false);
    for demand in scenario.demands.iter_mut().filter(|demand| demand.routes.is_empty()) {
        let Some((from, to)) = demand.ends.clone() else { continue };
        let back = listed.get(&(to.clone(), from.clone())).filter(|_| is_two_way);
        let back =
            back.map(|paths| Vec::from_iter(paths.iter().map(|via| via.iter().rev().cloned().collect())));
        let out = listed.get(&(from.clone(), to.clone())).cloned();
        has_two_lists |= out.is_some() && back.is_some() && out != back;
        demand.routes = out.or(back).unwrap_or_default().into_iter().map(RouteEntry::Via).collect();
        match demand.routes.is_empty() {
            true => unlisted.push(pair(&from, &to)),
            false => demand.max_hops = None,
        }
    }
    unlisted.dedup();
    scenario.notes.extend(source.notes.clone());
    if !unlisted.is_empty() {
        scenario.notes.push(format!("the file of routes has none for these pairs: {}", some_of(unlisted, 5)));
    }
    if has_two_lists {
        let note = "links are two-way, so a pair has one list of routes, and that for its way back is not used (--split-links)";
        scenario.notes.push(note.into());
    }
    Ok(())
}
