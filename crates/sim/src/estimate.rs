//! Output analysis: from the streams' logs to a result.

use lossnet_model::{DemandId, Warned};
use rayon::prelude::*;

use crate::run::plan::Plan;
use crate::run::stream::Log;
use crate::warmup::pilot::PilotRun;
use crate::{ClassResult, DemandResult, Error, Estimator, LinkResult, Simulation, Stop};
pub(crate) use interval::{Estimate, weighted};
pub(crate) use long_run::LongRun;
use parts::{Counts, Parts};
pub(crate) use spectrum::spectrum_result;
pub(crate) use unseen::CALLS_TO_MEET;
pub(crate) use warnings::cautions;

mod attempts;
mod batches;
pub(crate) mod controls;
mod interval;
mod long_run;
mod network;
mod parts;
mod regression;
mod spectrum;
pub(crate) mod timeline;
mod unseen;
mod warnings;

pub(crate) fn summarise(
    plan: &Plan<'_>,
    pilot_run: &PilotRun,
    logs: &[Log],
    stop: Stop,
) -> Result<Simulation, Error> {
    let network = plan.network;
    plan.backlog.check()?;
    if logs.iter().all(|log| log.calls() == 0) {
        return Err(Error::NothingMeasured);
    }
    let whole = LongRun::new(plan, pilot_run, logs.iter().map(Log::measured));
    let parts: Vec<_> = whole.regimes.iter().map(|regime| Parts::new(plan, regime)).collect();
    let records: Vec<_> = logs.iter().flat_map(|log| &log.records).collect();

    let demand = |index| {
        let (id, counts) = (DemandId::new(index), Counts::of_demand(&records, index));
        let Estimate { blocking, low, high, .. } =
            whole.mix_blocking(plan, [id].into_iter(), |regime| parts[regime].demand(id));
        let unserved = |blocking| (!plan.has_plain_traffic).then(|| network.traffic(id).unserved(blocking));
        DemandResult {
            demand: network.demand_label(id),
            blocking,
            low,
            high,
            unserved: unserved(blocking),
            unserved_low: unserved(low),
            unserved_high: unserved(high),
            calls: counts.offered,
            blocked_calls: counts.blocked,
            alternative_share: whole.mean(|regime| parts[regime].demand_alternative_share(id)),
            resolution: None,
        }
    };
    let unserved_of = |demands: &[DemandId]| {
        (!plan.has_plain_traffic)
            .then(|| whole.mix(|regime| whole.regimes[regime].unserved(plan, demands)).interval())
    };
    let class = |(index, class): (usize, &lossnet_model::Class)| {
        let members: Vec<_> =
            network.demand_ids().filter(|&id| network.demand(id).class.index() == index).collect();
        let load = members.iter().fold(0.0, |sum, &id| sum + network.load(id));
        let Estimate { blocking, low, high, .. } =
            whole.mix_blocking(plan, members.iter().copied(), |regime| parts[regime].class(&members, class));
        let unserved = unserved_of(&members);
        ClassResult {
            name: class.name.clone(),
            load,
            blocking,
            low,
            high,
            unserved: unserved.map(|unserved| unserved.value),
            unserved_low: unserved.map(|unserved| unserved.low),
            unserved_high: unserved.map(|unserved| unserved.high),
        }
    };
    let link = |id| LinkResult {
        link: network.link_label(id),
        utilisation: whole.mean(|regime| parts[regime].utilisation(id)),
        alternative_share: whole.mean(|regime| parts[regime].link_alternative_share(id)),
    };
    let demands: Vec<_> = (0..network.demands().len()).into_par_iter().map(demand).collect();
    let calls = demands.iter().map(|demand| demand.calls).sum();
    let blocked_calls = demands.iter().map(|demand| demand.blocked_calls).sum();
    let estimate = &whole.estimate;
    let unserved = unserved_of(&Vec::from_iter(network.demand_ids()));

    let mut warnings = network.typed_warnings();
    let tips = warnings::tipping(&whole).is_some();
    warnings.extend(warnings::shortfall((&plan.options, plan.max_time), stop, (estimate, tips), calls));
    warnings.extend(cautions(plan, logs, &whole));
    warnings.extend((blocked_calls == 0).then(|| warnings::nothing_blocked(estimate)));
    Ok(Simulation {
        blocking: estimate.blocking,
        low: estimate.low,
        high: estimate.high,
        unserved: unserved.map(|unserved| unserved.value),
        unserved_low: unserved.map(|unserved| unserved.low),
        unserved_high: unserved.map(|unserved| unserved.high),
        calls,
        blocked_calls,
        warmup_calls: logs.iter().map(|log| log.warmup_calls).sum(),
        alternative_share: whole.mean(|regime| parts[regime].alternative_share()),
        engine: plan.engine(),
        estimator: if estimate.variance_reduction > 1.0 { Estimator::Controlled } else { Estimator::Plain },
        variance_reduction: estimate.variance_reduction,
        streams: plan.streams,
        batches: whole.regimes.iter().map(|regime| regime.batches as u32).sum(),
        stopped: stop,
        partial: matches!(stop, Stop::Interrupted | Stop::MaxTime),
        precision_met: plan.goal.is_met(estimate.relative_half_width()),
        regimes_differ: whole.lacks_changes(),
        regime_changes: whole.changes,
        splitting: None,
        replications: None,
        cut_off: None,
        periods: Vec::new(),
        spectrum: spectrum_result(plan, &whole),
        own: Default::default(),
        stream_blocking: logs
            .iter()
            .filter(|log| log.calls() > 0)
            .map(|log| stream_blocking(plan, log))
            .collect(),
        classes: network
            .classes()
            .iter()
            .enumerate()
            .filter(|(_, class)| !class.name.is_empty())
            .map(class)
            .collect(),
        links: network.link_ids().map(link).collect(),
        demands,
        settings: plan.options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(warnings))
}

/// One stream's own network blocking, over all its regimes.
fn stream_blocking(plan: &Plan<'_>, log: &Log) -> f64 {
    let records = Vec::from_iter(&log.records);
    let series = attempts::series(plan, &records, &attempts::all(&plan.weights), attempts::Share::Blocked);
    Estimate::certain(series.ratio().clamp(0.0, 1.0)).with_hopeless(plan.hopeless_share).blocking
}
