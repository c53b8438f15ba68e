//! Erlang's bound: the calls that must cross a cut lose at least what they would on one link with all its circuits.
//!
//! The search looks at the ends of links and demands alone. What it finds is then counted again, route by route.

use std::collections::BTreeMap;

use lossnet_model::{DemandId, LinkId, Network, NodeId};

use super::result::Cut;
use super::routes::{loaded, open};

/// Every cut of up to this many nodes is tried. Larger networks grow theirs from single nodes.
const ALL_CUTS: usize = 16;

/// Calls of one holding time, as its bits, and one width.
type Kind = (u64, u32);

/// Erlang B by the series for its reciprocal. That takes about the root of `circuits` terms, where a cut has millions.
fn erlang_b(circuits: u64, load: f64) -> f64 {
    let (mut term, mut sum) = (1.0f64, 1.0f64);
    for busy in (1..=circuits).rev() {
        term *= busy as f64 / load;
        sum += term;
        if term < f64::EPSILON * f64::EPSILON * sum || sum.is_infinite() {
            break;
        }
    }
    1.0 / sum
}

/// The fewest erlangs that these circuits can lose. `streams` are sorted by kind.
///
/// Erlang's formula is a bound for calls of one holding time. Of those that are at least some width, only so many fit.
fn least_lost<'s>(streams: impl DoubleEndedIterator<Item = (&'s Kind, &'s f64)>, circuits: u64) -> f64 {
    let (mut most, mut load, mut time) = (0.0f64, 0.0, None);
    for (&(holding_time, width), &own) in streams.rev() {
        load = own + if time.replace(holding_time) == Some(holding_time) { load } else { 0.0 };
        if load > 0.0 {
            most = most.max(load * erlang_b(circuits / u64::from(width), load));
        }
    }
    most
}

/// What joins two nodes: a link's circuits at place 0, or a demand's load at one more than the place of its kind.
#[derive(Clone, Copy)]
struct Edge {
    ends: (NodeId, NodeId),
    place: usize,
    amount: f64,
}

/// The nodes on one side of a cut, and what crosses it.
#[derive(Clone)]
struct Partition<'a> {
    kinds: &'a [Kind],
    /// By node.
    edges: &'a [Vec<Edge>],
    /// Whether every link is one-way, so that each direction is a cut by itself.
    is_directed: bool,
    inside: Vec<bool>,
    /// By direction and place.
    crossing: [Vec<f64>; 2],
}

impl Partition<'_> {
    /// The direction in which something crosses, if it does.
    fn direction(&self, (from, to): (NodeId, NodeId)) -> Option<usize> {
        let [from, to] = [from, to].map(|node| self.inside[node.index()]);
        (from != to).then_some(usize::from(self.is_directed && to))
    }

    /// Moves a node to the other side, and returns what the cut then loses. O(its edges).
    fn flip(&mut self, node: usize) -> f64 {
        for sign in [-1.0, 1.0] {
            for edge in &self.edges[node] {
                if let Some(direction) = self.direction(edge.ends) {
                    self.crossing[direction][edge.place] += sign * edge.amount;
                }
            }
            self.inside[node] ^= sign < 0.0;
        }
        self.crossing.iter().map(|own| least_lost(self.kinds.iter().zip(&own[1..]), own[0] as u64)).sum()
    }

    /// The side of the cut that loses most, of those tried.
    fn search(&self, most_steps: usize) -> Vec<bool> {
        let (nodes, mut best) = (self.inside.len(), (0.0, self.inside.clone()));
        let mut flip = |partition: &mut Self, node| {
            let lost = partition.flip(node);
            if lost > best.0 {
                best = (lost, partition.inside.clone());
            }
            lost
        };
        if nodes <= ALL_CUTS {
            // In a Gray code each subset differs from the last by one node.
            let mut partition = self.clone();
            (1..1usize << nodes.saturating_sub(1))
                .for_each(|step| _ = flip(&mut partition, step.trailing_zeros() as usize));
            return best.1;
        }
        let mut ranked = |partition: &mut Self| {
            let outside = Vec::from_iter((0..nodes).filter(|&node| !partition.inside[node]));
            let mut each: Vec<_> =
                outside.into_iter().map(|node| ([(); 2].map(|()| flip(partition, node))[0], node)).collect();
            each.sort_by(|a, b| b.0.total_cmp(&a.0));
            each
        };
        let mut steps = 0;
        for (_, start) in ranked(&mut self.clone()) {
            let (mut partition, mut next) = (self.clone(), start);
            for _ in 1..nodes / 2 {
                steps += nodes;
                if steps < most_steps {
                    partition.flip(next);
                    next = ranked(&mut partition)[0].1;
                }
            }
        }
        best.1
    }
}

/// Some links, and the demands that may have to cross them.
type Crossing = (Vec<LinkId>, Vec<DemandId>);

/// The erlangs that must be lost on some links, and those that must cross them.
fn count(network: &Network, (links, demands): &Crossing) -> [f64; 2] {
    let mut streams = BTreeMap::new();
    for &demand in demands {
        let crossings =
            |route: &[LinkId]| route.iter().filter(|link| links.binary_search(link).is_ok()).count() as u32;
        let width =
            open(network, demand).map(|route| route.width.saturating_mul(crossings(&route.links))).min();
        if let Some(width @ 1..) = width {
            *streams.entry((network.class_of(demand).holding_time.to_bits(), width)).or_insert(0.0) +=
                network.load(demand);
        }
    }
    [least_lost(streams.iter(), circuits(network, links)), streams.values().sum()]
}

fn circuits(network: &Network, links: &[LinkId]) -> u64 {
    links.iter().map(|&link| u64::from(network.link(link).capacity)).sum()
}

/// The nodes on the smaller side of the tightest cut that is found between nodes, and its two directions.
fn between_nodes(network: &Network, most_cuts: usize) -> (Vec<String>, [Crossing; 2]) {
    let kind = |demand| {
        let width = open(network, demand).map(|route| route.width).min()?;
        Some((network.class_of(demand).holding_time.to_bits(), width))
    };
    let demands =
        Vec::from_iter(loaded(network).filter_map(|id| Some((id, network.demand(id).ends?, kind(id)?))));
    let kinds = Vec::from_iter(std::collections::BTreeSet::from_iter(demands.iter().map(|demand| demand.2)));
    let of_links = network
        .links()
        .iter()
        .filter_map(|link| Some(Edge { ends: link.ends?, place: 0, amount: link.capacity.into() }));
    let of_demands = demands.iter().map(|&(id, ends, kind)| Edge {
        ends,
        place: kinds.partition_point(|other| *other <= kind),
        amount: network.load(id),
    });
    let mut edges = vec![Vec::new(); network.nodes().len()];
    for edge in of_links.chain(of_demands) {
        [edge.ends.0, edge.ends.1].iter().for_each(|node| edges[node.index()].push(edge));
    }
    let mut partition = Partition {
        kinds: &kinds,
        edges: &edges,
        is_directed: network.links().iter().all(|link| link.directed),
        inside: vec![false; edges.len()],
        crossing: [(); 2].map(|()| vec![0.0; 1 + kinds.len()]),
    };
    partition.inside = partition.search(most_cuts);
    let crossing = |direction| {
        let crosses = |ends| partition.direction(ends) == Some(direction);
        let links = network.link_ids().filter(|&link| network.link(link).ends.is_some_and(crosses));
        (links.collect(), demands.iter().filter(|demand| crosses(demand.1)).map(|demand| demand.0).collect())
    };
    let smaller = 2 * partition.inside.iter().filter(|&&is| is).count() <= edges.len();
    let nodes = network.nodes().iter().zip(&partition.inside).filter(|(_, is)| **is == smaller);
    (nodes.map(|(name, _)| name.clone()).collect(), [0, 1].map(crossing))
}

/// The erlangs that are lost at the tightest cut found, with those of the demands that nothing can carry.
pub(super) fn tightest(network: &Network, most_cuts: usize) -> (f64, Option<Cut>) {
    // A demand that cannot avoid a link has it on its first open route.
    let (mut by_link, mut hopeless) = (vec![Vec::new(); network.links().len()], 0.0);
    for demand in loaded(network) {
        match open(network, demand).next() {
            Some(first) => first
                .links
                .iter()
                .filter(|link| open(network, demand).all(|route| route.links.contains(link)))
                .for_each(|link| by_link[link.index()].push(demand)),
            None => hopeless += network.load(demand),
        }
    }
    let of_links = network
        .link_ids()
        .zip(by_link)
        .map(|(link, demands)| (Vec::new(), [(vec![link], demands), Crossing::default()]));
    let counted = of_links.chain([between_nodes(network, most_cuts)]).map(|(nodes, crossings)| {
        let [one, other] = crossings.each_ref().map(|crossing| count(network, crossing));
        ([one[0] + other[0], one[1] + other[1]], nodes, crossings)
    });
    let Some(([lost, load], nodes, crossings)) =
        counted.max_by(|a, b| a.0[0].total_cmp(&b.0[0])).filter(|cut| cut.0[0] > 0.0)
    else {
        return (hopeless, None);
    };
    let links = crossings.map(|(links, _)| links).concat();
    let labels = links.iter().map(|&link| network.link_label(link)).collect();
    (hopeless + lost, Some(Cut { nodes, links: labels, circuits: circuits(network, &links), load }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_equals_erlangs_recursion() {
        for (circuits, load) in [(0, 2.0), (10, 8.0), (10, 500.0), (5000, 4800.0), (5000, 6000.0), (90, 1.0)]
        {
            let ratio = super::erlang_b(circuits.into(), load) / lossnet_model::erlang_b(circuits, load);
            assert!((ratio - 1.0).abs() < 1e-11, "{circuits}, {load}");
        }
    }
}
