//! Control variates for network blocking.
//!
//! A step's surplus traffic has mean zero whatever came before. So it still has after weighting by
//! anything known when the step began, and the best weight is the blocking that one more call would go
//! on to cause. That is unknown, so several guesses are summed, and regression over the batches mixes them.

use lossnet_model::{Class, Network, NodeId};

use crate::engine::Tally;

pub(crate) const CONTROLS: usize = 8;

struct LinkState {
    /// One over the square root of its capacity, the scale on which its idle circuits wander.
    per_scale: f32,
    ends: [u32; 2],
    /// Its share of the circuits at each end.
    shares: [f32; 2],
    /// Near 1 when it is full and near 0 when it is far from full.
    pressure: f32,
}

struct DemandState {
    /// The narrowest link of its primary route.
    link: u32,
    ends: [u32; 2],
    size: f32,
    /// Its blocking so far, and that of all traffic at its two ends.
    blocking: f32,
    node_blocking: f32,
}

pub(crate) struct Controls {
    links: Vec<LinkState>,
    demands: Vec<DemandState>,
    /// The circuit time that a call of each class takes, against the largest.
    sizes: Vec<f32>,
    /// The mean pressure on each node's links. Links and demands without ends share one extra node.
    node_pressure: Vec<f32>,
    /// Each demand's offered and blocked calls so far.
    history: Vec<[f32; 2]>,
}

impl Controls {
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        let ends = |ends: Option<(NodeId, NodeId)>| {
            ends.map_or([nodes as u32; 2], |(from, to)| [from.index() as u32, to.index() as u32])
        };
        let mut circuits = vec![1.0; nodes + 1];
        for link in network.links() {
            ends(link.ends).iter().for_each(|&node| circuits[node as usize] += link.capacity as f32);
        }
        let links = network.links().iter().map(|link| LinkState {
            per_scale: 1.0 / (link.capacity.max(1) as f32).sqrt(),
            ends: ends(link.ends),
            shares: ends(link.ends).map(|node| link.capacity as f32 / circuits[node as usize]),
            pressure: 0.0,
        });
        let size = |class: &Class| f64::from(class.bandwidth) * class.holding_time;
        let largest = network.classes().iter().map(size).fold(0.0, f64::max);
        let sizes: Vec<_> = network.classes().iter().map(|class| (size(class) / largest) as f32).collect();
        let demands = network.demand_ids().zip(network.demands()).map(|(id, demand)| {
            let primary = network.routes(id).next();
            let narrowest = primary
                .and_then(|route| route.iter().copied().min_by_key(|&link| network.link(link).capacity));
            let link = narrowest.unwrap_or_default().index() as u32;
            DemandState {
                link,
                ends: ends(demand.ends),
                // Calls that are never carried do nothing to the others.
                size: if network.can_ever_carry(id) { sizes[demand.class.index()] } else { 0.0 },
                blocking: 0.0,
                node_blocking: 0.0,
            }
        });
        let history = vec![[0.0; 2]; network.demands().len()];
        Self {
            links: links.collect(),
            demands: demands.collect(),
            sizes,
            node_pressure: vec![0.0; nodes + 1],
            history,
        }
    }

    /// Takes the network's state into the weights of the steps to come.
    pub(crate) fn observe(&mut self, idle: &[u32]) {
        self.node_pressure.fill(0.0);
        for (link, &idle) in self.links.iter_mut().zip(idle) {
            let distance = idle as f32 * link.per_scale;
            link.pressure = 1.0 / (1.0 + distance * distance);
            for (node, share) in link.ends.into_iter().zip(link.shares) {
                self.node_pressure[node as usize] += share * link.pressure;
            }
        }
    }

    /// Takes a finished stretch's blocking into the weights of the steps to come.
    pub(crate) fn learn(&mut self, tally: &Tally) {
        let mut at_node = vec![[0.0; 2]; self.node_pressure.len()];
        let blocking = |[offered, blocked]: [f32; 2]| blocked / offered.max(1.0);
        for (index, (demand, history)) in self.demands.iter_mut().zip(&mut self.history).enumerate() {
            *history = [history[0] + tally.offered[index] as f32, history[1] + tally.blocked[index] as f32];
            demand.blocking = blocking(*history);
            for node in demand.ends {
                at_node[node as usize] = [0, 1].map(|k| at_node[node as usize][k] + history[k]);
            }
        }
        for demand in &mut self.demands {
            demand.node_blocking = demand.ends.iter().map(|&node| blocking(at_node[node as usize])).sum();
        }
    }

    /// Adds a step's surplus to a batch's controls, which stand in order of usefulness.
    pub(crate) fn add(&self, tally: &Tally, controls: &mut [f64; CONTROLS]) {
        let listed = tally.class_surplus.iter().zip(&self.sizes).map(|(surplus, size)| surplus * size).sum();
        let mut sums: [f32; CONTROLS] = [listed, 0.0, 0.0, listed, 0.0, 0.0, 0.0, 0.0];
        for (demand, surplus) in self.demands.iter().zip(&tally.surplus) {
            let link = self.links[demand.link as usize].pressure;
            // Blocking sets in sharply as a whole node fills.
            let nodes: f32 = demand
                .ends
                .iter()
                .map(|&node| self.node_pressure[node as usize])
                .map(|p| (p * p) * (p * p))
                .sum();
            let both = link * nodes;
            let weights = [1.0, demand.blocking, link, 0.0, both, nodes, demand.node_blocking, both * both];
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * surplus * demand.size);
        }
        controls.iter_mut().zip(sums).for_each(|(control, sum)| *control += f64::from(sum));
    }
}
