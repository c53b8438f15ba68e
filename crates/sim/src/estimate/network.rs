//! Network blocking in one regime, and the checks on the batches that it stands for.

use lossnet_model::DemandId;

use super::attempts::{self, Share};
use super::batches::Series;
use super::interval::{self, Bursts, Estimate, Quantiles, Sum};
use super::regression;
use super::unseen::Unseen;
use crate::run::plan::Plan;
use crate::run::record::Record;

/// Correlation below this is left to the variance correction, however certain it is.
const NOTABLE_CORRELATION: f64 = 0.2;
/// Merging stops before there are fewer batches than this.
pub(super) const LEAST_BATCHES: usize = 8;

pub(super) struct RegimeEstimate<'a> {
    pub(super) records: Vec<&'a Record>,
    /// By demand, the calls lost in an episode of congestion; empty if the network has none.
    pub(super) episode: &'a [f64],
    /// By demand, the blocked calls that may be owed to the start; empty if there can be none.
    pub(super) from_start: Vec<f64>,
    pub(super) unseen: Unseen,
    pub(super) estimate: Estimate,
    /// How many times the batches were merged in pairs, and how many are left.
    pub(super) merges: usize,
    pub(super) batches: usize,
    pub(super) correlated: bool,
    /// The controls folded into one, before merging.
    pub(super) control: Vec<f64>,
    /// Of the demands that can be carried.
    unmerged: Series,
    hopeless_share: f64,
}

impl<'a> RegimeEstimate<'a> {
    pub(super) fn new(plan: &Plan<'_>, records: Vec<&'a Record>, episode: &'a [f64]) -> Self {
        let mut unmerged = attempts::series(plan, &records, &attempts::all(&plan.weights), Share::Blocked);
        unmerged.add_network_controls(plan, &records);

        let (mut series, mut merges) = (unmerged.clone(), 0);
        while plan.options.batches.is_none()
            && series.offered.len() >= 2 * LEAST_BATCHES
            && is_correlated(&series, 1.645)
        {
            series.merge_pairs();
            merges += 1;
        }
        let quantiles = Quantiles::new(plan.options.confidence, series.offered.len());
        let (from_start, unseen) = (blocked_from_start(plan, &records), Unseen::new(plan, &records));
        let bursts = Bursts::of_network(plan, &plan.weights, episode, &from_start, &unseen);
        let usable =
            (unmerged.offered.len() / interval::BATCHES_PER_CONTROL).max(1).min(unmerged.controls.len());
        Self {
            records,
            episode,
            from_start,
            unseen,
            estimate: interval::estimate(&series, bursts, &quantiles).with_hopeless(plan.hopeless_share),
            merges,
            batches: series.offered.len(),
            correlated: is_correlated(&series, 2.326),
            control: match &unmerged.controls[..usable] {
                [only] => only.clone(),
                controls => regression::fit(&unmerged.residuals(), controls).folded,
            },
            unmerged,
            hopeless_share: plan.hopeless_share,
        }
    }

    /// Estimates from batches that are merged as the network's were.
    pub(super) fn merged(&self, plan: &Plan<'_>, mut series: Series, bursts: Bursts) -> Estimate {
        (0..self.merges).for_each(|_| series.merge_pairs());
        interval::estimate(&series, bursts, &Quantiles::new(plan.options.confidence, self.batches))
    }

    /// The share of some demands' load that is never carried.
    pub(super) fn unserved(&self, plan: &Plan<'_>, demands: &[DemandId]) -> Estimate {
        let loss = |id: DemandId| plan.network.traffic(id).loss_per_block();
        let hopeless_share = plan.hopeless_share_of(demands.iter().copied());
        let carried = demands.iter().filter(|&&id| plan.can_carry(id) && plan.network.load(id) > 0.0);
        let most = carried.map(|&id| loss(id)).fold(0.0, f64::max);
        if most == 0.0 {
            return Estimate::certain(0.0).with_hopeless(hopeless_share);
        }
        let members: Vec<_> = demands.iter().map(|&id| (id, plan.weights[id.index()])).collect();
        let mut weights = vec![0.0; plan.weights.len()];
        members.iter().for_each(|&(id, weight)| weights[id.index()] = weight * loss(id));
        let bursts = Bursts::of_network(plan, &weights, self.episode, &self.from_start, &self.unseen);
        let bursts = Bursts { ordinary: most * bursts.ordinary, unseen: most * bursts.unseen, ..bursts };
        let series = attempts::series(plan, &self.records, &members, Share::Unserved);
        self.merged(plan, series, bursts).with_hopeless(hopeless_share)
    }

    /// A weighted sum of the blocking in runs on the same calls, batch by batch. `None` if the batches do not pair up,
    /// or their sums are not near normal.
    pub(super) fn paired_sum(terms: &[(f64, &Self)], plan: &Plan<'_>) -> Option<Estimate> {
        let mut series = terms[0].1.unmerged.clone();
        if terms.iter().any(|(_, run)| !run.estimate.plentiful || run.unmerged.lengths != series.lengths) {
            return None;
        }
        let offered: f64 = series.offered.iter().sum();
        series.blocked.fill(0.0);
        // Each run's batches, as shares of all traffic; the runs may differ in what they can never carry.
        for (weight, Self { unmerged, hopeless_share, .. }) in terms {
            let (ratio, scale) = (unmerged.ratio(), offered / unmerged.offered.iter().sum::<f64>());
            for ((blocked, offered), residual) in
                series.blocked.iter_mut().zip(&series.offered).zip(unmerged.residuals())
            {
                *blocked += weight * (1.0 - hopeless_share) * (ratio * offered + scale * residual);
            }
        }
        if !series.controls.is_empty() {
            series.controls = terms.iter().map(|(_, run)| run.control.clone()).collect();
        }
        (0..terms.iter().map(|(_, run)| run.merges).max()?).for_each(|_| series.merge_pairs());
        let quantiles = Quantiles::new(plan.options.confidence, series.offered.len());
        let sum = Sum::controlled(&series);
        // The batches show only the spells of blocking in which the runs parted, and there may have been none.
        let missed = |(weight, run): &(f64, &Self)| {
            weight.abs() * (plan.ordinary_burst() * quantiles.most_missed()).hypot(run.unseen.traffic)
        };
        let missed = terms.iter().map(missed).fold(0.0, f64::max);
        let [below, above] =
            <[f64; 2]>::from(sum.reach(&quantiles)).map(|reach| reach.hypot(missed) / offered);
        let hopeless: f64 = terms.iter().map(|(weight, run)| weight * run.hopeless_share).sum();
        Some(Estimate::difference(series.ratio() + sum.total / offered + hopeless, below, above))
    }
}

impl Bursts {
    /// For all demands together, when one call of each counts for its weight. The other two lists are calls by demand.
    pub(super) fn of_network(
        plan: &Plan<'_>,
        weights: &[f64],
        episode: &[f64],
        from_start: &[f64],
        unseen: &Unseen,
    ) -> Self {
        let traffic = |calls: &[f64]| calls.iter().zip(weights).map(|(calls, weight)| calls * weight).sum();
        Self {
            ordinary: plan.ordinary_burst(),
            one_call: weights.iter().copied().filter(|&weight| weight > 0.0).fold(1.0, f64::min),
            episode: traffic(episode),
            from_start: traffic(from_start),
            unseen: unseen.traffic,
        }
    }
}

/// Under DAR a demand forgets its first alternative only by losing a call, which no warm-up can wait for.
/// That start is a good guess, so half of each replica's first losses are laid to it.
fn blocked_from_start(plan: &Plan<'_>, records: &[&Record]) -> Vec<f64> {
    let network = plan.network;
    let first_losses = |demand: DemandId| {
        let lost = |record: &&Record| {
            record
                .batches()
                .map(|batch| batch.blocked[demand.index()])
                .sum::<u64>()
                .min(plan.replicas() as u64)
        };
        if network.route_count(demand) > 2 { records.iter().map(lost).sum::<u64>() as f64 / 2.0 } else { 0.0 }
    };
    network.demand_ids().filter(|_| network.shape().remembers()).map(first_losses).collect()
}

/// Whether neighbouring batches are correlated, by a one-sided test at a normal `deviate`.
pub(super) fn is_correlated(series: &Series, deviate: f64) -> bool {
    let noise = deviate / (series.neighbours() as f64).sqrt();
    series.lag_correlation(&series.residuals()) > noise.max(NOTABLE_CORRELATION)
}
