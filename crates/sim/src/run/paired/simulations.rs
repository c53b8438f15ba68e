//! Whole results for several networks that differ only in their routing.

use lossnet_model::{AsPart, Interval, Network, Observer};

use super::Paired;
use crate::estimate::{self, LongRun};
use crate::run::paired;
use crate::run::plan::Plan;
use crate::{Error, Options, Simulation, Stop};

/// Simulates each network on the same random numbers, for the `calls` that the options must give. With each result comes
/// its blocking less the first one's.
pub fn paired_simulations(
    networks: &[&Network],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<(Simulation, Interval)>, Error> {
    paired::check(options, "a comparison of rules")?;
    let plans = networks.iter().map(|network| Plan::new(network, options, true));
    let runs = Paired::new(plans.collect::<Result<_, _>>()?, observer)?;
    let measure = |index| runs.measure(index, &AsPart::nth(observer, "simulating", index, networks.len()));
    let logs = (0..networks.len()).map(measure).collect::<Result<Vec<_>, _>>()?;
    let first = runs.long_run(0, &logs[0]);
    let result = |(index, plan): (usize, &Plan<'_>)| {
        let difference = (index > 0).then(|| {
            LongRun::weighted_sum(&[(1.0, &runs.long_run(index, &logs[index])), (-1.0, &first)], plan)
        });
        let difference = difference.map_or([0.0; 3], |found| [found.blocking, found.low, found.high]);
        Ok((
            estimate::summarise(plan, &runs.pilot_runs[index], &logs[index], Stop::Calls)?,
            difference.into(),
        ))
    };
    runs.plans.iter().enumerate().map(result).collect()
}
