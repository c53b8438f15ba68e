//! The stretches of time in each of which a target must be met: a timeline's periods, or else the one steady state.

use lossnet_model::{Interval, Network};
use lossnet_sim::Simulation;
use lossnet_solve::Solution;

use crate::Error;

pub(crate) struct Period {
    /// A steady network with its mean loads.
    pub(crate) network: Network,
    /// Its position in a timeline's results, and its start and end.
    timed: Option<(usize, [f64; 2])>,
}

/// Those that have load, unless none has.
pub(crate) fn periods(network: &Network) -> Result<Vec<Period>, Error> {
    let Some(timeline) = network.timeline() else {
        return Ok(vec![Period { network: network.clone(), timed: None }]);
    };
    let schedule = network.schedule(timeline).map_err(Error::Invalid)?;
    let period = |(position, own): (usize, &lossnet_model::Period)| Period {
        network: schedule.over(own.stages.clone()),
        timed: Some((position, [own.start, own.end])),
    };
    let has_load = schedule.mean.total_load() > 0.0;
    Ok(schedule
        .periods
        .iter()
        .enumerate()
        .map(period)
        .filter(|own| !has_load || own.network.total_load() > 0.0)
        .collect())
}

impl Period {
    /// Its start and end, if it is of a timeline.
    pub(crate) fn span(&self) -> Option<[f64; 2]> {
        self.timed.map(|(_, span)| span)
    }

    /// Each demand's blocking in it.
    pub(crate) fn solved(&self, solution: &Solution) -> Vec<f64> {
        match self.timed {
            Some((position, _)) => {
                solution.periods[position].demands.iter().map(|own| own.blocking).collect()
            }
            None => solution.demands.iter().map(|own| own.blocking).collect(),
        }
    }

    pub(crate) fn whole(&self, run: &Simulation) -> Interval {
        self.timed.map_or(run.interval(), |(position, _)| run.periods[position].interval())
    }

    pub(crate) fn class(&self, run: &Simulation, class: usize) -> Interval {
        self.timed.map_or_else(
            || run.classes[class].interval(),
            |(position, _)| run.periods[position].classes[class].interval(),
        )
    }

    pub(crate) fn demand(&self, run: &Simulation, demand: usize) -> Interval {
        self.timed.map_or(run.demands[demand].interval(), |(position, _)| {
            run.periods[position].demands[demand].interval()
        })
    }
}

/// The least share of a run's calls that falls in a busy period: one with at least half the load of the busiest.
pub(crate) fn busy_share(periods: &[Period]) -> f64 {
    let load = |period: &Period| period.network.total_load();
    let calls = |period: &Period| load(period) * period.span().map_or(1.0, |[start, end]| end - start);
    let busiest = periods.iter().map(load).fold(0.0, f64::max);
    let least = periods
        .iter()
        .filter(|period| 2.0 * load(period) >= busiest)
        .map(calls)
        .fold(f64::INFINITY, f64::min);
    least / periods.iter().map(calls).sum::<f64>()
}
