//! From a timeline's batches to its result.

use lossnet_model::{DemandId, Interval, LinkId, Warned, Warning, WarningCode};
use rayon::prelude::*;

use super::batches::Series;
use super::interval::{Bursts, Estimate};
use super::network::is_correlated;
use super::parts::share;
use super::warnings;
use crate::run::backlog::keeps_growing;
use crate::timeline::plan::TimelinePlan;
use crate::timeline::record::{Batch, Log};
use crate::{
    ClassResult, DemandResult, Error, Estimator, LinkResult, PartResult, PeriodResult, Simulation,
    SpectrumResult, Stop,
};
pub(crate) use analysis::Analysis;
use analysis::{Span, all};

mod analysis;

pub(crate) fn summarise(plan: &TimelinePlan<'_>, logs: &[&Log], stop: Stop) -> Result<Simulation, Error> {
    let (analysis, network) = (Analysis::new(plan, logs), &plan.schedule.mean);
    let mut sums = (*analysis.batches.first().ok_or(Error::NothingMeasured)?).clone();
    analysis.batches[1..].iter().for_each(|batch| sums.add(batch));
    let (whole, estimate) = (analysis.span(None), analysis.whole());
    let counts = &sums.calls[whole.row * network.demands().len()..];
    let carried = |id: DemandId| counts[id.index()][0] - counts[id.index()][1];

    let (classes, demands) = analysis.parts(&whole);
    let demand = |(id, PartResult { blocking, low, high, .. }): (DemandId, _)| DemandResult {
        demand: network.demand_label(id),
        blocking,
        low,
        high,
        unserved: None,
        unserved_low: None,
        unserved_high: None,
        calls: counts[id.index()][0],
        blocked_calls: counts[id.index()][1],
        alternative_share: share(sums.rerouted[id.index()], carried(id)),
        resolution: None,
    };
    let class = |(class, PartResult { load, blocking, low, high }): (&lossnet_model::Class, _)| {
        let name = class.name.clone();
        ClassResult {
            name,
            load,
            blocking,
            low,
            high,
            unserved: None,
            unserved_low: None,
            unserved_high: None,
        }
    };
    let mut on_link = sums.rerouted_by_link.clone();
    for id in network.demand_ids() {
        for primary in network.routes(id).take(1) {
            primary.iter().for_each(|link| on_link[link.index()] += carried(id) - sums.rerouted[id.index()]);
        }
    }
    let link = |id: LinkId| LinkResult {
        link: network.link_label(id),
        utilisation: sums.busy[id.index()] / sums.circuits[id.index()].max(1.0),
        alternative_share: share(sums.rerouted_by_link[id.index()], on_link[id.index()]),
    };
    let [calls, blocked_calls] = [0, 1].map(|kind| counts.iter().map(|counts| counts[kind]).sum());
    let mut series = analysis.series(&whole, &all(network)).0;
    (0..analysis.merges).for_each(|_| series.merge_pairs());

    let (mut found, tipping) = (plan.network.typed_warnings(), tipping(plan, &estimate));
    found.extend(warnings::shortfall(
        (plan.options, plan.max_time),
        stop,
        (&estimate, tipping.is_some()),
        calls,
    ));
    found.extend(tipping);
    found.extend(is_correlated(&series, 2.326).then(|| {
        warnings::too_narrow(WarningCode::CorrelatedBatches, "the replications are correlated")
            .advising("use more calls")
    }));
    found.extend(logs.iter().all(|log| keeps_growing(&log.backlogs)).then(warnings::piling_up));
    found.extend(warnings::infinite_variances(network, plan.options.holding));
    found.extend((blocked_calls == 0).then(|| warnings::nothing_blocked(&estimate)));
    let measured = logs.iter().filter(|log| !log.batches.is_empty());
    Ok(Simulation {
        blocking: estimate.blocking,
        low: estimate.low,
        high: estimate.high,
        unserved: None,
        unserved_low: None,
        unserved_high: None,
        calls,
        blocked_calls,
        warmup_calls: logs.iter().map(|log| log.warmup_calls).sum(),
        alternative_share: share(sums.rerouted.iter().sum(), calls - blocked_calls),
        engine: plan.following.engine(),
        estimator: Estimator::Plain,
        variance_reduction: 1.0,
        streams: plan.streams,
        batches: series.offered.len() as u32,
        stopped: stop,
        partial: matches!(stop, Stop::Interrupted | Stop::MaxTime),
        precision_met: plan.goal.is_met(estimate.relative_half_width()),
        regimes_differ: false,
        regime_changes: None,
        splitting: None,
        spectrum: network.spectrum().map(|_| analysis.spectrum(&whole)),
        replications: Some(sums.replications),
        cut_off: Some(sums.cut_off.iter().sum::<u64>() as f64 / analysis.replications),
        periods: (0..whole.row).into_par_iter().map(|period| analysis.period(period, &sums)).collect(),
        own: Default::default(),
        stream_blocking: measured.map(|log| Analysis::new(plan, &[log]).whole().blocking).collect(),
        classes: network.classes().iter().zip(classes).map(class).collect(),
        demands: network.demand_ids().zip(demands).map(demand).collect(),
        links: network.link_ids().map(link).collect(),
        settings: plan.options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(found))
}

fn tipping(plan: &TimelinePlan<'_>, estimate: &Estimate) -> Option<Warning> {
    if plan.tipping.rests_in_two_regimes {
        let message = match plan.schedule.repeat {
            true => {
                "the network is bistable even at its lightest, so congestion may outlast many cycles; these figures \
                 are of a network that started quiet, and may grow with a longer run"
            }
            false => {
                "the network is bistable before any change, so each replication starts in its quiet regime"
            }
        };
        return Some(
            Warning::new(WarningCode::Bistable, message)
                .advising("trunk reservation usually removes the second regime"),
        );
    }
    let message = "the network may tip into congestion, and did so in too few replications, so the intervals allow \
        for more";
    estimate
        .awaits_episodes
        .then(|| Warning::new(WarningCode::NearTipping, message).advising("use more calls"))
}

impl Analysis<'_> {
    /// The classes that have names, and the demands.
    fn parts(&self, span: &Span) -> (Vec<PartResult>, Vec<PartResult>) {
        let (network, all) = (self.plan.network, all(self.plan.network));
        let part = |members: &[(DemandId, f64)]| {
            let Estimate { blocking, low, high, .. } = self.blocking(span, members);
            PartResult {
                load: members.iter().fold(0.0, |sum, (id, _)| sum + span.loads[id.index()]),
                blocking,
                low,
                high,
            }
        };
        let class = |index| {
            part(&Vec::from_iter(
                all.iter().copied().filter(|(id, _)| network.demand(*id).class.index() == index),
            ))
        };
        let named = (0..network.classes().len()).filter(|&index| !network.classes()[index].name.is_empty());
        (named.map(class).collect(), all.chunks(1).map(part).collect())
    }

    fn period(&self, period: usize, sums: &Batch) -> PeriodResult {
        let (span, own, network) =
            (self.span(Some(period)), &self.plan.schedule.periods[period], self.plan.network);
        let counts = &sums.calls[period * span.loads.len()..][..span.loads.len()];
        let [calls, blocked_calls] = [0, 1].map(|kind| counts.iter().map(|counts| counts[kind]).sum());
        let load = span.loads.iter().sum();
        // Where nothing is offered, nothing is lost.
        let Estimate { blocking, low, high, .. } = if calls == 0 && load == 0.0 {
            Estimate::certain(0.0)
        } else {
            self.blocking(&span, &all(network))
        };
        let (Interval { value: cut_off, low: cut_off_low, high: cut_off_high }, (classes, demands)) =
            (self.cut_off(period), self.parts(&span));
        PeriodResult {
            start: own.start,
            end: own.end,
            load,
            blocking,
            low,
            high,
            calls,
            blocked_calls,
            cut_off,
            cut_off_low,
            cut_off_high,
            classes,
            demands,
        }
    }

    /// The calls cut off in a replication. They are a share of the most there can be: one for each circuit that is lost.
    fn cut_off(&self, period: usize) -> Interval {
        let schedule = &self.plan.schedule;
        let resized =
            schedule.stages[schedule.periods[period].stages.clone()].iter().flat_map(|stage| &stage.resized);
        let most: f64 =
            resized.fold(0.0, |sum, resize| sum + f64::from(resize.from.saturating_sub(resize.to)));
        let series =
            self.of_batches(|batch| (most * batch.replications as f64, batch.cut_off[period] as f64));
        let found =
            self.estimate(series, Bursts { ordinary: 1.0 + most.sqrt(), one_call: 1.0, ..Bursts::default() });
        [found.blocking, found.low, found.high].map(|share| share * most).into()
    }

    fn of_batches(&self, counts: impl Fn(&Batch) -> (f64, f64)) -> Series {
        let (offered, blocked) = self.batches.iter().map(|batch| counts(batch)).unzip();
        Series { lengths: self.lengths.clone(), offered, blocked, controls: Vec::new() }
    }

    fn spectrum(&self, whole: &Span) -> SpectrumResult {
        let network = self.plan.network;
        let by_rate = |rates: Vec<f64>| {
            let members = network.demand_ids().map(|id| (id, rates[network.demand(id).class.index()]));
            self.blocking(whole, &Vec::from_iter(members)).interval()
        };
        let blocked = |batch: &Batch| {
            batch.calls[whole.row * whole.loads.len()..].iter().map(|counts| counts[1] as f64).sum()
        };
        let series = self.of_batches(|batch| (blocked(batch), batch.fragmented as f64));
        let is_measured = network.needs_continuity() && series.offered.iter().any(|&blocked| blocked > 0.0);
        let bursts = Bursts {
            ordinary: 1.0 + whole.loads.iter().sum::<f64>().sqrt(),
            one_call: 1.0,
            ..Bursts::default()
        };
        SpectrumResult {
            rate_blocking: network.class_rates().map(by_rate),
            fragmented_share: is_measured.then(|| self.estimate(series, bursts).interval()),
        }
    }
}
