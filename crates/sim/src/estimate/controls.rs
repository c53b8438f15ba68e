//! Control variates for network blocking.
//!
//! A step's surplus traffic has mean zero whatever came before. So it still has after weighting by
//! anything known when the step began, and the best weight is the blocking that one more call would go
//! on to cause. That is unknown, so several guesses are summed, and regression over the batches mixes them.
//!
//! Calls that come late in a batch cause their blocking in the next. So how much fuller the network is at a
//! batch's end than at its start is a control too: in a steady state its mean is zero as well.

use std::ops::Range;

use lossnet_model::{Class, NodeId, machine};

use crate::engine::Tally;
use crate::engine::lanes::LANES;
use crate::run::plan::Plan;

pub(crate) const CONTROLS: usize = 11;
/// Where some of them stand. The order is that of their usefulness, since few batches can fit only the first.
const ALL_SURPLUS: usize = 0;
const LISTED_SURPLUS: usize = 2;
const BLOCKED_SURPLUS: usize = 4;
const SHARED_SURPLUS: usize = 6;
const WEIGHTED: [usize; 6] = [0, 3, 5, 7, 9, 10];
const LEVELS: [usize; 2] = [1, 8];

struct LinkState {
    /// One over the square root of its capacity, the scale on which its idle circuits wander.
    per_scale: f32,
    ends: [u32; 2],
    /// Its share of the circuits at each end.
    shares: [f32; 2],
}

struct DemandState {
    /// Where the links of its primary route are listed.
    primary: Range<usize>,
    ends: [u32; 2],
    /// The circuit time that one of its calls takes, and the traffic that it stands for.
    size: f32,
    weight: f32,
    /// Its blocking so far, and the share of its calls that took an alternative.
    blocking: f32,
    rerouted: f32,
}

pub(crate) struct Controls {
    links: Vec<LinkState>,
    demands: Vec<DemandState>,
    primary_links: Vec<u32>,
    /// The circuit time that a call of each class takes, against the largest.
    sizes: Vec<f32>,
    replicas: usize,
    /// Whether they are lanes in which a demand's events never end its calls on alternatives.
    has_lists: bool,
    /// The network's blocking so far.
    blocking: f32,
    /// Two measures of how full it was when the batch began.
    levels: [f64; 2],
    /// By link and replica: near 1 when it is full, and near 0 when it is far from full.
    pressure: Vec<f32>,
    /// By node and replica, the mean pressure on its links to the fourth power, since blocking sets in sharply
    /// as a whole node fills. Links and demands without ends share one extra node.
    node_pressure: Vec<f32>,
    /// Each demand's offered, blocked and rerouted calls so far.
    history: Vec<[f32; 3]>,
}

impl Controls {
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let (network, replicas) = (plan.network, plan.replicas());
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
        });
        let size = |class: &Class| f64::from(class.bandwidth) * class.holding_time;
        let largest = network.classes().iter().map(size).fold(0.0, f64::max);
        let sizes: Vec<_> = network.classes().iter().map(|class| (size(class) / largest) as f32).collect();
        // In an optical network a call's width depends on its route.
        let widening =
            |id| network.usual_width(id).unwrap_or(0) as f32 / network.class_of(id).bandwidth as f32;
        let mut primary_links = Vec::new();
        let demands = network.demand_ids().zip(network.demands()).map(|(id, demand)| {
            let start = primary_links.len();
            network
                .routes(id)
                .take(1)
                .for_each(|route| primary_links.extend(route.iter().map(|link| link.index() as u32)));
            DemandState {
                primary: start..primary_links.len(),
                ends: ends(demand.ends),
                // Calls that are never carried do nothing to the others.
                size: if plan.can_carry(id) { sizes[demand.class.index()] * widening(id) } else { 0.0 },
                weight: plan.weights[id.index()] as f32,
                blocking: 0.0,
                rerouted: 0.0,
            }
        });
        let demands = demands.collect();
        let history = vec![[0.0; 3]; network.demands().len()];
        Self {
            links: links.collect(),
            demands,
            primary_links,
            sizes,
            replicas,
            has_lists: plan.selected.has_lanes_with_lists(),
            blocking: 0.0,
            levels: [0.0; 2],
            pressure: vec![0.0; network.links().len() * replicas],
            node_pressure: vec![0.0; (nodes + 1) * replicas],
            history,
        }
    }

    /// Takes the idle circuits, by link and replica, into the weights of the steps to come.
    pub(crate) fn observe(&mut self, idle: &[u32]) {
        match self.replicas {
            LANES => machine::vectorised(
                machine::vector_unit(),
                #[inline(always)]
                || self.observe_in::<LANES>(idle),
            ),
            _ => self.observe_in::<1>(idle),
        }
    }

    #[inline(always)]
    fn observe_in<const REPLICAS: usize>(&mut self, idle: &[u32]) {
        self.node_pressure.fill(0.0);
        let nodes = self.node_pressure.as_chunks_mut::<REPLICAS>().0;
        let states =
            self.pressure.as_chunks_mut::<REPLICAS>().0.iter_mut().zip(idle.as_chunks::<REPLICAS>().0);
        for (link, (pressure, &idle)) in self.links.iter().zip(states) {
            let mut own = [0.0; REPLICAS];
            for replica in 0..REPLICAS {
                let distance = idle[replica] as i32 as f32 * link.per_scale;
                own[replica] = 1.0 / (1.0 + distance * distance);
            }
            *pressure = own;
            for (node, share) in link.ends.into_iter().zip(link.shares) {
                nodes[node as usize].iter_mut().zip(own).for_each(|(sum, pressure)| *sum += share * pressure);
            }
        }
        self.node_pressure.iter_mut().for_each(|mean| *mean = (*mean * *mean) * (*mean * *mean));
    }

    /// Takes a finished stretch's blocking into the weights of the steps to come.
    pub(crate) fn learn(&mut self, tally: &Tally) {
        let share = |[offered, calls]: [f32; 2]| calls / offered.max(1.0);
        let mut traffic = [0.0; 2];
        for (index, (demand, history)) in self.demands.iter_mut().zip(&mut self.history).enumerate() {
            for (sum, calls) in history.iter_mut().zip([&tally.offered, &tally.blocked, &tally.rerouted]) {
                *sum += calls[index] as f32;
            }
            [demand.blocking, demand.rerouted] = [1, 2].map(|k| share([history[0], history[k]]));
            traffic = [0, 1].map(|k| traffic[k] + demand.weight * history[k]);
        }
        self.blocking = share(traffic);
    }

    /// The controls that say how much fuller the network is than when this was last asked: by its busy
    /// circuits, and by its fullest nodes. It must just have observed `idle`.
    pub(crate) fn rise(&mut self, idle: &[u32]) -> [f64; CONTROLS] {
        let levels = [
            -idle.iter().map(|&idle| f64::from(idle)).sum::<f64>(),
            self.node_pressure.iter().map(|&pressure| f64::from(pressure * pressure)).sum(),
        ];
        let mut rises = [0.0; CONTROLS];
        for ((control, now), before) in
            LEVELS.into_iter().zip(levels).zip(std::mem::replace(&mut self.levels, levels))
        {
            rises[control] = now - before;
        }
        rises
    }

    /// Adds a step's surplus to a batch's controls, and to each demand's sum.
    pub(crate) fn add(&self, tally: &Tally, controls: &mut [f64; CONTROLS], by_demand: &mut [f32]) {
        let weighted = match self.replicas {
            LANES => machine::vectorised(
                machine::vector_unit(),
                #[inline(always)]
                || self.weigh::<LANES>(tally, by_demand),
            ),
            _ => self.weigh::<1>(tally, by_demand),
        };
        let mut sums = [0.0; CONTROLS];
        WEIGHTED.into_iter().zip(weighted).for_each(|(control, sum)| sums[control] = sum);
        sums[LISTED_SURPLUS] =
            tally.class_surplus.iter().zip(&self.sizes).map(|(surplus, size)| surplus * size).sum();
        // More events on a demand then put more of its calls on the lists, in every lane.
        if self.has_lists {
            let listed = self
                .demands
                .iter()
                .zip(&tally.shared_surplus)
                .map(|(demand, surplus)| demand.rerouted * surplus);
            sums[LISTED_SURPLUS] += listed.sum::<f32>();
        }
        sums[ALL_SURPLUS] += sums[LISTED_SURPLUS];
        // More events on a demand change no other state, but give its blocking more of a say.
        let say = |(demand, surplus): (&DemandState, &f32)| {
            (demand.blocking - self.blocking) * demand.weight * surplus
        };
        sums[SHARED_SURPLUS] = self.demands.iter().zip(&tally.shared_surplus).map(say).sum();
        sums[BLOCKED_SURPLUS] = self
            .demands
            .iter()
            .zip(&tally.blocked_surplus)
            .map(|(demand, surplus)| demand.weight * surplus)
            .sum::<f32>();
        controls.iter_mut().zip(sums).for_each(|(control, sum)| *control += f64::from(sum));
    }

    #[inline(always)]
    fn weigh<const REPLICAS: usize>(&self, tally: &Tally, by_demand: &mut [f32]) -> [f32; WEIGHTED.len()] {
        let mut sums = [[0.0; REPLICAS]; WEIGHTED.len()];
        let (links, nodes) =
            (self.pressure.as_chunks::<REPLICAS>().0, self.node_pressure.as_chunks::<REPLICAS>().0);
        let surpluses = tally.surplus.as_chunks::<REPLICAS>().0.iter().zip(by_demand);
        for (demand, (&surplus, own)) in self.demands.iter().zip(surpluses) {
            // A call adds to the pressure on every link that it takes.
            let (mut link, [from, to]) = ([0.0; REPLICAS], demand.ends.map(|node| &nodes[node as usize]));
            for &own in &self.primary_links[demand.primary.clone()] {
                link.iter_mut().zip(links[own as usize]).for_each(|(sum, pressure)| *sum += pressure);
            }
            for replica in 0..REPLICAS {
                let (link, nodes) = (link[replica], from[replica] + to[replica]);
                let both = link * nodes;
                let weights = [1.0, both, demand.blocking, link, nodes, both * both];
                let surplus = surplus[replica] * demand.size;
                for (sum, weight) in sums.iter_mut().zip(weights) {
                    sum[replica] += weight * surplus;
                }
            }
            *own += total(surplus);
        }
        sums.map(total)
    }
}

/// The sum of a power of two of values, by halves: an order that vector instructions can keep.
#[inline(always)]
fn total<const COUNT: usize>(mut values: [f32; COUNT]) -> f32 {
    let mut half = COUNT / 2;
    while half > 0 {
        for index in 0..half {
            values[index] += values[index + half];
        }
        half /= 2;
    }
    values[0]
}
