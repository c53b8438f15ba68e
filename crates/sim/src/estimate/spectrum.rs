//! What is estimated only for an optical network.

use lossnet_model::Interval;

use super::attempts::{self, Share};
use super::batches::{Series, batches};
use super::interval::{Bursts, Estimate};
use super::long_run::LongRun;
use super::network::RegimeEstimate;
use crate::SpectrumResult;
use crate::run::plan::Plan;

pub(crate) fn spectrum_result(plan: &Plan<'_>, whole: &LongRun<'_>) -> Option<SpectrumResult> {
    plan.network.spectrum()?;
    let rate_blocking = plan.network.class_rates().map(|rates| {
        let Estimate { blocking: value, low, high, .. } =
            whole.mix_blocking(plan, plan.network.demand_ids(), |regime| {
                by_rate(plan, &whole.regimes[regime], &rates)
            });
        Interval { value, low, high }
    });
    Some(SpectrumResult { rate_blocking, fragmented_share: fragmented_share(plan, whole) })
}

/// Network blocking in which each class counts by its rate too.
fn by_rate(plan: &Plan<'_>, regime: &RegimeEstimate<'_>, rates: &[f64]) -> Estimate {
    let network = plan.network;
    let rate = |demand| rates[network.demand(demand).class.index()];
    let highest = network.demand_ids().filter(|&id| network.load(id) > 0.0).map(rate).fold(0.0, f64::max);
    let weights: Vec<_> =
        network.demand_ids().map(|id| plan.weights[id.index()] * (rate(id) / highest)).collect();
    let mut series = attempts::series(plan, &regime.records, &attempts::all(&weights), Share::Blocked);
    series.add_network_controls(plan, &regime.records);

    let offered = |id| network.load(id) * (rate(id) / highest);
    let hopeless: f64 = network.demand_ids().filter(|&id| !plan.can_carry(id)).map(offered).sum();
    let bursts = Bursts::of_network(plan, &weights, regime.episode, &regime.from_start, &regime.unseen);
    regime
        .merged(plan, series, bursts)
        .with_hopeless(hopeless / network.demand_ids().map(offered).sum::<f64>())
}

/// With two regimes it is weighted by the calls that each blocks, and its interval spans those of both.
fn fragmented_share(plan: &Plan<'_>, whole: &LongRun<'_>) -> Option<Interval> {
    let in_regime = |regime: &RegimeEstimate<'_>| {
        let series = Series::new(&regime.records, |batch| {
            (batch.blocked.iter().sum::<u64>() as f64, batch.fragmented as f64)
        });
        let calls: u64 = batches(&regime.records).map(|batch| batch.calls).sum();
        let blocked = series.offered.iter().sum::<f64>() / calls.max(1) as f64;
        let bursts = Bursts { ordinary: plan.ordinary_burst(), one_call: 1.0, ..Bursts::default() };
        (blocked, regime.merged(plan, series, bursts))
    };
    let each: Vec<_> = whole.regimes.iter().map(in_regime).collect();
    let blocked = Some(whole.mean(|regime| each[regime].0)).filter(|&blocked| blocked > 0.0)?;
    let ends = || each.iter().filter(|(blocked, _)| *blocked > 0.0).map(|(_, share)| share);
    Some(Interval {
        value: whole.mean(|regime| each[regime].0 * each[regime].1.blocking) / blocked,
        low: ends().map(|share| share.low).fold(1.0, f64::min),
        high: ends().map(|share| share.high).fold(0.0, f64::max),
    })
    .filter(|_| plan.network.needs_continuity())
}
