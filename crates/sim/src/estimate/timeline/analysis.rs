//! Output analysis for a timeline: batch means over its replications, for each period and for the whole.

use lossnet_model::{DemandId, Network};

use crate::estimate::batches::Series;
use crate::estimate::interval::{self, Bursts, Estimate, Quantiles};
use crate::estimate::network::{LEAST_BATCHES, is_correlated};
use crate::estimate::unseen::{CALLS_TO_MEET, MOST_MISSED};
use crate::run::call_size::{large_calls, size};
use crate::run::traffic::burstiness;
use crate::timeline::plan::TimelinePlan;
use crate::timeline::record::{Batch, Log};

/// About the most that a congested network blocks at a load where a quiet one blocks little.
const TIPPED_BLOCKING: f64 = 0.3;

pub(crate) struct Analysis<'a> {
    pub(super) plan: &'a TimelinePlan<'a>,
    pub(super) batches: Vec<&'a Batch>,
    /// How many of them each stream has.
    pub(super) lengths: Vec<usize>,
    /// How many times they are merged in pairs, for the correlation of the whole timeline's blocking.
    pub(super) merges: usize,
    quantiles: Quantiles,
    pub(super) replications: f64,
    longest_holding_time: f64,
    /// The demands with wide or long calls, each with how many of them were carried.
    large: Vec<(DemandId, f64)>,
}

/// A period, or the whole timeline.
pub(super) struct Span {
    /// Its row of counts.
    pub(super) row: usize,
    length: f64,
    /// By demand, the mean.
    pub(super) loads: Vec<f64>,
    /// The calls that it may have lost to wide or long ones, of which the run saw too few.
    unseen: f64,
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(plan: &'a TimelinePlan<'a>, logs: &[&'a Log]) -> Self {
        let (network, batches) =
            (&plan.conditions.envelope, Vec::from_iter(logs.iter().flat_map(|log| &log.batches)));
        let loaded = network.demand_ids().filter(|&id| network.load(id) > 0.0);
        let mut analysis = Self {
            plan,
            lengths: logs.iter().map(|log| log.batches.len()).collect(),
            merges: 0,
            quantiles: Quantiles::new(plan.options.confidence, batches.len()),
            replications: batches.iter().map(|batch| batch.replications as f64).sum(),
            longest_holding_time: loaded.map(|id| network.class_of(id).holding_time).fold(0.0, f64::max),
            large: Vec::new(),
            batches,
        };
        let carried = |id| {
            let [offered, blocked] = analysis.total(plan.schedule.periods.len(), id);
            (id, offered - blocked)
        };
        analysis.large = large_calls(network).into_iter().map(carried).collect();
        let mut series = analysis.series(&analysis.span(None), &all(network)).0;
        while series.offered.len() >= 2 * LEAST_BATCHES
            && series.neighbours() > 0
            && is_correlated(&series, 1.645)
        {
            series.merge_pairs();
            analysis.merges += 1;
        }
        Self { quantiles: Quantiles::new(plan.options.confidence, series.offered.len()), ..analysis }
    }

    /// Network blocking over the whole timeline.
    pub(crate) fn whole(&self) -> Estimate {
        self.blocking(&self.span(None), &all(self.plan.network))
    }

    /// A period, or with `None` the whole timeline.
    pub(super) fn span(&self, period: Option<usize>) -> Span {
        let (schedule, network) = (&self.plan.schedule, &self.plan.conditions.envelope);
        let (length, loads) = match period.map(|period| &schedule.periods[period]) {
            Some(own) => (
                own.end - own.start,
                network.demand_ids().map(|id| schedule.mean_load(own.stages.clone(), id)).collect(),
            ),
            None => (schedule.end, network.demand_ids().map(|id| schedule.mean.load(id)).collect()),
        };
        // A large call turns away about as many others as would have used its circuits while it lasts.
        let shortest = network.classes().iter().map(|class| class.holding_time).fold(f64::INFINITY, f64::min);
        let unseen = |&(id, carried): &(DemandId, f64)| {
            let holding_time = network.class_of(id).holding_time;
            let share = ((length + holding_time) / schedule.end).min(1.0);
            let due = network.arrival_rate(id) * (length + holding_time) * self.replications;
            let each = size(network, id) * (length / holding_time).min(1.0) / shortest;
            if carried * share < CALLS_TO_MEET { due.min(MOST_MISSED) * each } else { 0.0 }
        };
        Span {
            row: period.unwrap_or(schedule.periods.len()),
            length,
            loads,
            unseen: self.large.iter().map(unseen).sum(),
        }
    }

    fn counts(&self, row: usize, demand: DemandId) -> impl Iterator<Item = [f64; 2]> {
        let index = row * self.plan.network.demands().len() + demand.index();
        self.batches.iter().map(move |batch| batch.calls[index].map(|count| count as f64))
    }

    /// A demand's attempts in a row of counts, and those blocked.
    fn total(&self, row: usize, demand: DemandId) -> [f64; 2] {
        self.counts(row, demand).fold([0.0; 2], |sums, counts| [sums[0] + counts[0], sums[1] + counts[1]])
    }

    /// The batches of some demands together, each of which counts by its load times its given weight. Also returns what
    /// the least of their calls counts for, where the greatest counts for 1.
    pub(super) fn series(&self, span: &Span, members: &[(DemandId, f64)]) -> (Series, f64) {
        let (network, zeros) = (self.plan.network, vec![0.0; self.batches.len()]);
        let mut series = Series {
            lengths: self.lengths.clone(),
            offered: zeros.clone(),
            blocked: zeros,
            controls: Vec::new(),
        };
        // Poisson calls come in proportion to the loads. Other attempts must be scaled to them, unless there is no load.
        let is_scaled = !self.plan.has_plain_traffic
            && members.len() > 1
            && members.iter().any(|(id, _)| span.loads[id.index()] > 0.0);
        let weighted = |&(id, weight): &(DemandId, f64)| {
            let [offered, blocked] = self.total(span.row, id);
            let weight = weight
                * if is_scaled {
                    span.loads[id.index()] / offered
                } else {
                    network.class_of(id).holding_time
                };
            (offered > 0.0 && weight > 0.0).then_some((id, weight, [offered, blocked]))
        };
        let members = Vec::from_iter(members.iter().filter_map(weighted));
        let [least, most] = [f64::min, f64::max]
            .map(|pick| members.iter().map(|member| member.1).reduce(pick).unwrap_or(1.0));
        for (id, weight, [all_offered, all_blocked]) in members {
            for (index, [mut offered, mut blocked]) in self.counts(span.row, id).enumerate() {
                if is_scaled {
                    // The delta method: only the demand's own ratio varies, and not its part in the mean.
                    let due = all_offered * self.batches[index].replications as f64 / self.replications;
                    (offered, blocked) = (due, blocked + all_blocked / all_offered * (due - offered));
                }
                series.offered[index] += weight / most * offered;
                series.blocked[index] += weight / most * blocked;
            }
        }
        (series, least / most)
    }

    pub(super) fn estimate(&self, mut series: Series, bursts: Bursts) -> Estimate {
        (0..self.merges).for_each(|_| series.merge_pairs());
        interval::estimate(&series, bursts, &self.quantiles)
    }

    pub(super) fn blocking(&self, span: &Span, members: &[(DemandId, f64)]) -> Estimate {
        let (network, (series, one_call)) = (&self.plan.conditions.envelope, self.series(span, members));
        let ids = || members.iter().map(|member| member.0);
        let load: f64 = ids().map(|id| span.loads[id.index()]).sum();
        let holding_time = ids().map(|id| network.class_of(id).holding_time).fold(0.0, f64::max);
        let clumping = ids().map(|id| burstiness(network, id)).fold(1.0, f64::max);
        // Under DAR a demand forgets its first alternative only by losing a call.
        let starts = (self.lengths.len() * self.plan.following.replicas()) as f64;
        let first_losses = |id| {
            if network.route_count(id) > 2 { self.total(span.row, id)[1].min(starts) / 2.0 } else { 0.0 }
        };
        let of_a_replication = series.offered.iter().sum::<f64>() / self.replications;
        let bursts = Bursts {
            // Traffic overshoots by about its square root, for about the longest holding time.
            ordinary: clumping
                * (1.0
                    + load.sqrt() * self.longest_holding_time.min(span.length.max(holding_time))
                        / holding_time),
            one_call,
            episode: if self.plan.tipping.is_near { TIPPED_BLOCKING * of_a_replication } else { 0.0 },
            from_start: ids().filter(|_| network.shape().remembers()).map(first_losses).sum(),
            unseen: span.unseen,
        };
        self.estimate(series, bursts)
    }
}

/// Every demand, each counting by its load alone.
pub(super) fn all(network: &Network) -> Vec<(DemandId, f64)> {
    network.demand_ids().map(|id| (id, 1.0)).collect()
}
