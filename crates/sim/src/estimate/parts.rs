//! Demands, classes and links in one regime, from batches merged as the network's were.

use lossnet_model::{Class, DemandId, LinkId};

use super::attempts::{self, Share};
use super::batches::{Series, batches};
use super::interval::{self, Bursts, Estimate, Quantiles};
use super::network::RegimeEstimate;
use crate::run::plan::Plan;
use crate::run::record::Record;

/// What became of one demand's calls.
pub(super) struct Counts {
    pub(super) offered: u64,
    pub(super) blocked: u64,
    rerouted: u64,
}

impl Counts {
    pub(super) fn of_demand(records: &[&Record], index: usize) -> Self {
        Self {
            offered: batches(records).map(|batch| batch.offered[index]).sum(),
            blocked: batches(records).map(|batch| batch.blocked[index]).sum(),
            rerouted: records.iter().map(|record| record.rerouted[index]).sum(),
        }
    }

    fn carried(&self) -> u64 {
        self.offered - self.blocked
    }
}

pub(super) fn share(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}

pub(super) struct Parts<'a> {
    plan: &'a Plan<'a>,
    whole: &'a RegimeEstimate<'a>,
    quantiles: Quantiles,
    counts: Vec<Counts>,
    /// By link, the calls that it carried on their primary routes.
    on_primary: Vec<u64>,
    /// By node and batch, the surplus of the demands that end there.
    node_surplus: Vec<Vec<f64>>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, whole: &'a RegimeEstimate<'a>) -> Self {
        let (network, records) = (plan.network, &whole.records);
        let mut node_surplus = vec![vec![0.0; batches(records).count()]; network.nodes().len()];
        for (index, batch) in batches(records).enumerate() {
            for (id, &surplus) in
                network.demand_ids().zip(&batch.surplus).filter(|(id, _)| plan.can_carry(*id))
            {
                let class = network.class_of(id);
                for node in network.demand(id).ends.into_iter().flat_map(<[_; 2]>::from) {
                    node_surplus[node.index()][index] +=
                        f64::from(surplus) * f64::from(class.bandwidth) * class.holding_time;
                }
            }
        }
        let counts: Vec<_> =
            (0..network.demands().len()).map(|index| Counts::of_demand(records, index)).collect();
        let mut on_primary = vec![0; network.links().len()];
        for (id, counts) in network.demand_ids().zip(&counts) {
            for primary in network.routes(id).take(1) {
                primary
                    .iter()
                    .for_each(|link| on_primary[link.index()] += counts.carried() - counts.rerouted);
            }
        }
        let quantiles = Quantiles::new(plan.options.confidence, whole.batches);
        Self { plan, whole, quantiles, counts, on_primary, node_surplus }
    }

    /// Estimates the blocking of some demands of one class, all of which can be carried.
    fn estimate(&self, mut series: Series, members: &[DemandId], class: &Class) -> Estimate {
        (0..self.whole.merges).for_each(|_| series.merge_pairs());
        let load = members.iter().fold(0.0, |sum, &id| sum + self.plan.network.load(id));
        let bursts = Bursts {
            ordinary: self.plan.burst(load, class.holding_time),
            one_call: 1.0,
            episode: members.iter().filter_map(|id| self.whole.episode.get(id.index())).sum(),
            from_start: members.iter().filter_map(|id| self.whole.from_start.get(id.index())).sum(),
            unseen: self.whole.unseen.calls_of(self.plan, members, class.holding_time),
        };
        interval::estimate(&series, bursts, &self.quantiles)
    }

    pub(super) fn demand(&self, id: DemandId) -> Estimate {
        let (network, records, index) = (self.plan.network, &self.whole.records, id.index());
        if !self.plan.can_carry(id) {
            return Estimate::certain(1.0);
        }
        let mut series =
            Series::new(records, |batch| (batch.offered[index] as f64, batch.blocked[index] as f64));
        if self.plan.is_controlled() {
            series.controls.push(batches(records).map(|batch| batch.surplus[index].into()).collect());
            series.controls.push(self.whole.control.clone());
            let ends = network.demand(id).ends.into_iter().flat_map(<[_; 2]>::from);
            series.controls.extend(ends.map(|node| self.node_surplus[node.index()].clone()));
        }
        self.estimate(series, &[id], network.class_of(id))
    }

    pub(super) fn class(&self, members: &[DemandId], class: &Class) -> Estimate {
        let carried: Vec<_> = members.iter().copied().filter(|&id| self.plan.can_carry(id)).collect();
        let alike: Vec<_> = carried.iter().map(|&id| (id, 1.0)).collect();
        let mut series = attempts::series(self.plan, &self.whole.records, &alike, Share::Blocked);
        series.add_network_controls(self.plan, &self.whole.records);
        self.estimate(series, &carried, class)
            .with_hopeless(self.plan.hopeless_share_of(members.iter().copied()))
    }

    pub(super) fn alternative_share(&self) -> f64 {
        share(
            self.counts.iter().map(|counts| counts.rerouted).sum(),
            self.counts.iter().map(Counts::carried).sum(),
        )
    }

    pub(super) fn demand_alternative_share(&self, id: DemandId) -> f64 {
        share(self.counts[id.index()].rerouted, self.counts[id.index()].carried())
    }

    pub(super) fn link_alternative_share(&self, id: LinkId) -> f64 {
        let rerouted = self.whole.records.iter().map(|record| record.rerouted_by_link[id.index()]).sum();
        share(rerouted, rerouted + self.on_primary[id.index()])
    }

    pub(super) fn utilisation(&self, id: LinkId) -> f64 {
        let records = || self.whole.records.iter();
        let time = records().map(|record| record.time).sum::<f64>().max(f64::MIN_POSITIVE);
        let idle = records().map(|record| record.idle_time[id.index()]).sum::<f64>() / time;
        let capacity = f64::from(self.plan.network.link(id).capacity);
        ((capacity - idle) / capacity.max(1.0)).clamp(0.0, 1.0)
    }
}
