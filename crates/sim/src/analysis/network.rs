//! Network blocking, and the checks on the batches that it stands for.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::interval::{self, Estimate, Quantiles, Sum};
use super::series::Series;
use super::{burst_guess, longest_holding_time, regression};
use crate::plan::Plan;
use crate::stream::Record;

/// Correlation below this is left to the variance correction, however certain it is.
const NOTABLE_CORRELATION: f64 = 0.2;
/// Merging stops before there are fewer batches than this.
const LEAST_BATCHES: usize = 8;
/// Streams sit in different regimes if chance would part them this seldom, and by at least this ratio.
const REGIME_CHANCE: f64 = 1e-5;
const REGIME_RATIO: f64 = 1.5;

pub(crate) struct NetworkEstimate {
    pub(crate) estimate: Estimate,
    /// How many times the batches were merged in pairs, and how many are left.
    pub(super) merges: usize,
    pub(super) batches: usize,
    pub(super) correlated: bool,
    pub(super) regimes_differ: bool,
    pub(super) stream_blocking: Vec<f64>,
    /// The controls folded into one, before merging.
    pub(super) control: Vec<f64>,
    unmerged: Series,
}

impl NetworkEstimate {
    pub(crate) fn new(plan: &Plan<'_>, records: &[&Record]) -> Self {
        let network = plan.network;
        // Weighting calls by their holding time weights demands by their load.
        let longest = longest_holding_time(network);
        let weights: Vec<_> =
            network.demand_ids().map(|demand| network.class_of(demand).holding_time / longest).collect();
        let total =
            |counts: &[u64]| counts.iter().zip(&weights).map(|(&count, weight)| count as f64 * weight).sum();
        let mut unmerged = Series::new(records, |batch| (total(&batch.offered), total(&batch.blocked)));
        unmerged.add_network_controls(plan, records);

        let (mut series, mut merges) = (unmerged.clone(), 0);
        while plan.options.batches.is_none()
            && series.offered.len() >= 2 * LEAST_BATCHES
            && is_correlated(&series, 1.645)
        {
            series.merge_pairs();
            merges += 1;
        }
        let regimes_differ = regimes_differ(&unmerged);
        let quantiles = Quantiles::new(plan.options.confidence, series.offered.len());
        let hopeless =
            network.demand_ids().all(|demand| network.load(demand) == 0.0 || !network.can_ever_carry(demand));
        let estimate = match hopeless {
            true => Estimate::certain(1.0),
            false => interval::estimate(
                &series,
                burst_guess(network.total_load(), 1.0),
                &quantiles,
                regimes_differ,
            ),
        };
        let usable = if unmerged.offered.len() >= 48 { unmerged.controls.len() } else { 1 };
        Self {
            estimate,
            merges,
            batches: series.offered.len(),
            correlated: is_correlated(&series, 2.326),
            regimes_differ,
            stream_blocking: unmerged.stream_ratios().collect(),
            control: match unmerged.controls.get(..usable) {
                Some([only]) => only.clone(),
                controls => regression::fit(&unmerged.residuals(), controls.unwrap_or_default()).folded,
            },
            unmerged,
        }
    }

    /// This blocking less that of a run on the same calls, and the interval for that.
    pub(crate) fn less(&self, other: &Self, plan: &Plan<'_>) -> (f64, f64, f64) {
        let (own, theirs) = (&self.estimate, &other.estimate);
        let difference = own.blocking - theirs.blocking;
        if !(own.plentiful && theirs.plentiful) || self.unmerged.lengths != other.unmerged.lengths {
            // Paired differences are not near normal here, so the two intervals are joined as if independent.
            let below = (own.blocking - own.low).hypot(theirs.high - theirs.blocking);
            let above = (own.high - own.blocking).hypot(theirs.blocking - theirs.low);
            return (difference, (difference - below).max(-1.0), (difference + above).min(1.0));
        }
        let mut series = self.unmerged.clone();
        let scale = series.offered.iter().sum::<f64>() / other.unmerged.offered.iter().sum::<f64>();
        let (their_ratio, their_residuals) = (other.unmerged.ratio(), other.unmerged.residuals());
        for ((blocked, offered), residual) in
            series.blocked.iter_mut().zip(&series.offered).zip(their_residuals)
        {
            *blocked -= their_ratio * offered + scale * residual;
        }
        if !series.controls.is_empty() {
            series.controls = vec![self.control.clone(), other.control.clone()];
        }
        (0..self.merges.max(other.merges)).for_each(|_| series.merge_pairs());
        let (sum, offered) = (Sum::controlled(&series), series.offered.iter().sum::<f64>());
        let (below, above) = sum.reach(&Quantiles::new(plan.options.confidence, series.offered.len()));
        let centre = series.ratio() + sum.total / offered;
        (centre, (centre - below / offered).max(-1.0), (centre + above / offered).min(1.0))
    }
}

/// Whether neighbouring batches are correlated, by a one-sided test at a normal `deviate`.
fn is_correlated(series: &Series, deviate: f64) -> bool {
    let noise = deviate / (series.neighbours() as f64).sqrt();
    series.lag_correlation(&series.residuals()) > noise.max(NOTABLE_CORRELATION)
}

/// Analysis of variance: whether the streams differ far more than their own batches do.
fn regimes_differ(series: &Series) -> bool {
    let residuals = series.residuals();
    let between: f64 = series
        .by_stream(&residuals)
        .map(|stream| stream.iter().sum::<f64>().powi(2) / stream.len() as f64)
        .sum();
    let within = (residuals.iter().map(|value| value * value).sum::<f64>() - between).max(1e-9 * between);
    let (streams, rest) = (series.lengths.len() as f64 - 1.0, series.neighbours() as f64);
    let Ok(distribution) = FisherSnedecor::new(streams, rest) else { return false };
    let (least, most) =
        series.stream_ratios().fold((1.0, 0.0), |(least, most), ratio| (ratio.min(least), ratio.max(most)));
    // A handful of blocked calls that fall evenly in one stream's batches would pass the test too.
    let enough = series.blocked.iter().sum::<f64>() >= 100.0;
    // Few batches cannot reach the usual level even when the gap dwarfs their spread.
    let chance = if rest < 8.0 { 1e-2 } else { REGIME_CHANCE };
    enough && most > REGIME_RATIO * least && distribution.sf(between / streams / (within / rest)) < chance
}
