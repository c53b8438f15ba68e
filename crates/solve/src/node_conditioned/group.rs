//! The parts of a network whose traffic is scaled as one: a pair, a node, or all of it.

use lossnet_model::{DemandId, LinkId, Network};

use crate::reduced_load::{Equations, Iterate, Occupancy};

/// The largest standard deviation of θ. A node with next to no traffic is not to be scaled without bound.
const WIDEST: f64 = 0.5;

/// A group at one θ.
#[derive(Clone)]
pub(super) struct Sample {
    /// The busy circuits on its links, and their variance if the links were independent.
    pub(super) busy: f64,
    pub(super) variance: f64,
    /// The chance that its first link cannot take a call of its first demand.
    pub(super) overflow: f64,
    /// By demand.
    pub(super) blocking: Vec<f64>,
}

/// Demands whose loads are scaled together, and the links whose occupancy measures the effect.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) demands: Vec<DemandId>,
    pub(super) links: Vec<LinkId>,
    /// The circuits that its calls would hold on one link each if none were blocked.
    pub(super) offered: f64,
    /// The variance of that over its mean: 1 where every call takes one circuit.
    pub(super) call_width: f64,
    /// Its standard deviation over its mean.
    pub(super) deviation: f64,
}

impl Group {
    fn new(network: &Network, demands: Vec<DemandId>, links: Vec<LinkId>) -> Self {
        let moment = |power| {
            demands
                .iter()
                .map(|&demand| {
                    network.load(demand) * f64::from(network.class_of(demand).bandwidth).powi(power)
                })
                .sum::<f64>()
        };
        let (offered, variance) = (moment(1), moment(2));
        Self {
            demands,
            links,
            offered,
            call_width: variance / offered,
            deviation: (variance.sqrt() / offered).min(WIDEST),
        }
    }

    pub(super) fn everything(network: &Network) -> Self {
        Self::new(network, network.demand_ids().collect(), network.link_ids().collect())
    }

    /// Each demand that can overflow from a direct link, with that link.
    pub(super) fn pairs(network: &Network) -> Vec<Self> {
        let overflowing = network
            .demand_ids()
            .filter(|&demand| network.usable_routes(demand) > 1 && network.route(demand, 0).len() == 1);
        overflowing
            .map(|demand| Self::new(network, vec![demand], network.route(demand, 0).to_vec()))
            .filter(|pair| pair.offered > 1e-9)
            .collect()
    }

    /// What ends at each node that has traffic and links.
    pub(super) fn stars(network: &Network) -> Vec<Self> {
        let mut stars = vec![(Vec::new(), Vec::new()); network.nodes().len()];
        for id in network.demand_ids() {
            network
                .demand(id)
                .ends
                .into_iter()
                .flat_map(<[_; 2]>::from)
                .for_each(|node| stars[node.index()].0.push(id));
        }
        for id in network.link_ids() {
            network
                .link(id)
                .ends
                .into_iter()
                .flat_map(<[_; 2]>::from)
                .for_each(|node| stars[node.index()].1.push(id));
        }
        let stars = stars.into_iter().map(|(demands, links)| Self::new(network, demands, links));
        stars.filter(|star| star.offered > 1e-9 && !star.links.is_empty()).collect()
    }

    pub(super) fn sample(&self, equations: &Equations<'_>, links: &Occupancy, blocking: Vec<f64>) -> Sample {
        let summaries = || self.links.iter().map(|link| links.summary[link.index()]);
        let overflow = links.below(
            equations.rows[self.links[0].index()],
            crate::reduced_load::least_idle(equations.network.class_of(self.demands[0])),
        );
        Sample {
            overflow,
            busy: summaries().map(|link| link.busy).sum(),
            variance: summaries().map(|link| link.variance).sum(),
            blocking,
        }
    }

    pub(super) fn sample_of(&self, equations: &Equations<'_>, point: &Iterate) -> Sample {
        self.sample(
            equations,
            &point.links,
            self.demands.iter().map(|demand| point.blocking[demand.index()]).collect(),
        )
    }
}
