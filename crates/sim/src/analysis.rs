//! From the streams' records to a result.

use lossnet_model::words::{exact_percent, grouped, percent};
use lossnet_model::{DemandId, Network};
use rayon::prelude::*;

use crate::plan::{Goal, Plan};
use crate::stream::{Batch, Record};
use crate::{ClassResult, DemandResult, Error, Estimator, LinkResult, Simulation, Stop};
use interval::{Estimate, Quantiles};
pub(crate) use network::NetworkEstimate;
use series::Series;

mod interval;
mod network;
mod regression;
mod series;

fn batches<'a>(records: &[&'a Record]) -> impl Iterator<Item = &'a Batch> + Clone {
    records.iter().flat_map(|record| &record.batches)
}

/// The longest mean holding time of any traffic.
fn longest_holding_time(network: &Network) -> f64 {
    let loaded = network.demand_ids().filter(|&demand| network.load(demand) > 0.0);
    loaded.map(|demand| network.class_of(demand).holding_time).fold(0.0, f64::max)
}

/// A cautious guess at how many calls are lost in one spell of congestion, for when too few spells were
/// seen to tell. Traffic of `load` erlangs overshoots by about its square root for about a holding time,
/// and `slowness` is the longest holding time over its own.
fn burst_guess(load: f64, slowness: f64) -> f64 {
    1.0 + load.sqrt() * slowness
}

fn share(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}

pub(crate) fn summarise(plan: &Plan<'_>, records: Vec<Record>, stop: Stop) -> Result<Simulation, Error> {
    let network = plan.network;
    let warmup_calls = records.iter().map(|record| record.warmup_calls).sum();
    let records: Vec<_> = records.iter().filter(|record| record.calls > 0).collect();
    if records.is_empty() {
        return Err(Error::NothingMeasured);
    }
    let whole = NetworkEstimate::new(plan, &records);
    let parts = Parts::new(plan, &records, &whole);
    let demands: Vec<_> = (0..network.demands().len())
        .into_par_iter()
        .map(|index| parts.demand(DemandId::new(index)))
        .collect();
    let calls: u64 = demands.iter().map(|demand| demand.calls).sum();
    let blocked_calls: u64 = demands.iter().map(|demand| demand.blocked_calls).sum();
    let estimate = &whole.estimate;

    let mut warnings = network.warnings();
    warnings.extend(shortfall(plan, stop, estimate, calls));
    warnings.extend(cautions(plan, &records, &whole));
    if blocked_calls == 0 {
        warnings.push(format!(
            "no call was blocked, so only the upper bound of {} says anything",
            percent(estimate.high)
        ));
    }
    Ok(Simulation {
        blocking: estimate.blocking,
        low: estimate.low,
        high: estimate.high,
        calls,
        blocked_calls,
        warmup_calls,
        alternative_share: share(
            records.iter().flat_map(|record| &record.rerouted).sum(),
            calls - blocked_calls,
        ),
        engine: plan.engine(),
        estimator: if estimate.variance_reduction > 1.0 { Estimator::Controlled } else { Estimator::Plain },
        variance_reduction: estimate.variance_reduction,
        streams: plan.streams,
        batches: whole.batches as u32,
        stopped: stop,
        partial: matches!(stop, Stop::Interrupted | Stop::MaxTime),
        precision_met: match plan.goal {
            Goal::Precision { relative, .. } => Some(estimate.relative_half_width() <= relative),
            Goal::Calls(_) => None,
        },
        regimes_differ: whole.regimes_differ,
        stream_blocking: whole.stream_blocking.clone(),
        classes: parts.classes(),
        links: links(network, &records, &demands),
        demands,
        settings: plan.options.clone(),
        warnings,
    })
}

/// Says how a run fell short of what was asked.
fn shortfall(plan: &Plan<'_>, stop: Stop, estimate: &Estimate, calls: u64) -> Option<String> {
    let cause = match stop {
        Stop::Interrupted => "partial result: interrupted".into(),
        Stop::MaxTime => {
            format!("partial result: the time limit of {} s was reached", plan.max_time.unwrap_or(0.0))
        }
        Stop::MaxCalls => "the limit on calls was reached".into(),
        _ => return None,
    };
    let reached = estimate.relative_half_width();
    let missed = match plan.goal {
        Goal::Precision { relative, .. } if reached <= relative && stop == Stop::MaxCalls => return None,
        Goal::Precision { relative, .. } if reached > relative => {
            let reached =
                if reached.is_finite() { format!(" (reached {})", percent(reached)) } else { String::new() };
            format!("; the precision of {} was missed{reached}", exact_percent(relative))
        }
        _ => String::new(),
    };
    Some(format!("{cause} after {} calls{missed}", grouped(calls)))
}

/// Reasons to doubt the intervals.
pub(crate) fn cautions(plan: &Plan<'_>, records: &[&Record], whole: &NetworkEstimate) -> Vec<String> {
    let holding_times = records.iter().map(|record| record.calls as f64).sum::<f64>() / plan.memory_calls;
    let extreme = |pick: fn(f64, f64) -> f64| {
        percent(whole.stream_blocking.iter().copied().reduce(pick).unwrap_or(0.0))
    };
    let cautions = [
        (
            whole.regimes_differ,
            format!(
                "the streams sit in different regimes, blocking from {} to {}: the network is bistable or mixes very \
             slowly, and the intervals span all streams; trunk reservation usually removes this",
                extreme(f64::min),
                extreme(f64::max)
            ),
        ),
        (
            whole.correlated && !whole.regimes_differ,
            "the batches are correlated, so the intervals may be too narrow; use more calls or fewer batches"
                .into(),
        ),
        (
            holding_times < 20.0,
            format!(
                "the run covers only {holding_times:.1} of the longest holding times, so the intervals may be too narrow; use more calls"
            ),
        ),
        (
            records.iter().any(|record| record.unsettled),
            "the warm-up ended before the network had settled; set a longer `warmup`".into(),
        ),
        (
            plan.options.holding.memory().is_none(),
            "these holding times have infinite variance, so the intervals may be too narrow".into(),
        ),
    ];
    cautions.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
}

/// Estimates for demands and classes, from batches merged as the network's were.
struct Parts<'a> {
    plan: &'a Plan<'a>,
    records: &'a [&'a Record],
    whole: &'a NetworkEstimate,
    quantiles: Quantiles,
    longest: f64,
    /// By node and batch, the surplus of the demands that end there.
    node_surplus: Vec<Vec<f64>>,
}

impl<'a> Parts<'a> {
    fn new(plan: &'a Plan<'a>, records: &'a [&'a Record], whole: &'a NetworkEstimate) -> Self {
        let network = plan.network;
        let mut node_surplus = vec![vec![0.0; batches(records).count()]; network.nodes().len()];
        for (index, batch) in batches(records).enumerate() {
            for (demand, &surplus) in network.demands().iter().zip(&batch.surplus) {
                let class = &network.classes()[demand.class.index()];
                for node in demand.ends.into_iter().flat_map(<[_; 2]>::from) {
                    node_surplus[node.index()][index] +=
                        f64::from(surplus) * f64::from(class.bandwidth) * class.holding_time;
                }
            }
        }
        let quantiles = Quantiles::new(plan.options.confidence, whole.batches);
        Self { plan, records, whole, quantiles, longest: longest_holding_time(network), node_surplus }
    }

    fn estimate(&self, mut series: Series, burst: f64) -> Estimate {
        (0..self.whole.merges).for_each(|_| series.merge_pairs());
        interval::estimate(&series, burst, &self.quantiles, self.whole.regimes_differ)
    }

    fn demand(&self, id: DemandId) -> DemandResult {
        let (network, index) = (self.plan.network, id.index());
        let mut series =
            Series::new(self.records, |batch| (batch.offered[index] as f64, batch.blocked[index] as f64));
        if self.plan.options.estimator == Estimator::Controlled {
            series.controls.push(batches(self.records).map(|batch| batch.surplus[index].into()).collect());
            series.controls.push(self.whole.control.clone());
            let ends = network.demand(id).ends.into_iter().flat_map(<[_; 2]>::from);
            series.controls.extend(ends.map(|node| self.node_surplus[node.index()].clone()));
        }
        let calls: u64 = batches(self.records).map(|batch| batch.offered[index]).sum();
        let blocked_calls: u64 = batches(self.records).map(|batch| batch.blocked[index]).sum();
        let burst = burst_guess(network.load(id), self.longest / network.class_of(id).holding_time);
        let estimate =
            if network.can_ever_carry(id) { self.estimate(series, burst) } else { Estimate::certain(1.0) };
        DemandResult {
            demand: network.demand_label(id),
            blocking: estimate.blocking,
            low: estimate.low,
            high: estimate.high,
            calls,
            blocked_calls,
            alternative_share: share(
                self.records.iter().map(|record| record.rerouted[index]).sum(),
                calls - blocked_calls,
            ),
        }
    }

    fn classes(&self) -> Vec<ClassResult> {
        let network = self.plan.network;
        let declared = network.classes().iter().enumerate().filter(|(_, class)| !class.name.is_empty());
        let result = |(index, class): (usize, &lossnet_model::Class)| {
            let members: Vec<_> =
                network.demand_ids().filter(|&id| network.demand(id).class.index() == index).collect();
            let total = |counts: &[u64]| members.iter().map(|id| counts[id.index()] as f64).sum();
            let mut series =
                Series::new(self.records, |batch| (total(&batch.offered), total(&batch.blocked)));
            series.add_network_controls(self.plan, self.records);
            let load = members.iter().map(|&id| network.load(id)).fold(0.0, |sum, load| sum + load);
            let Estimate { blocking, low, high, .. } =
                self.estimate(series, burst_guess(load, self.longest / class.holding_time));
            ClassResult { name: class.name.clone(), load, blocking, low, high }
        };
        declared.map(result).collect()
    }
}

fn links(network: &Network, records: &[&Record], demands: &[DemandResult]) -> Vec<LinkResult> {
    let mut on_primary = vec![0; network.links().len()];
    for (id, demand) in network.demand_ids().zip(demands) {
        let rerouted: u64 = records.iter().map(|record| record.rerouted[id.index()]).sum();
        for route in network.routes(id).take(1) {
            route
                .iter()
                .for_each(|link| on_primary[link.index()] += demand.calls - demand.blocked_calls - rerouted);
        }
    }
    let time: f64 = records.iter().map(|record| record.time).sum();
    let result = |id: lossnet_model::LinkId| {
        let idle = records.iter().map(|record| record.idle_time[id.index()]).sum::<f64>() / time;
        let rerouted: u64 = records.iter().map(|record| record.rerouted_by_link[id.index()]).sum();
        let capacity = f64::from(network.link(id).capacity);
        LinkResult {
            link: network.link_label(id),
            utilisation: ((capacity - idle) / capacity.max(1.0)).clamp(0.0, 1.0),
            alternative_share: share(rerouted, rerouted + on_primary[id.index()]),
        }
    };
    network.link_ids().map(result).collect()
}
