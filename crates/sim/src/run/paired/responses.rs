//! How lost traffic responds to one more circuit on a link, or to more load on a demand.

use std::ops::Range;

use lossnet_model::{AsPart, DemandId, Interval, LinkId, Network, Observer, Variation, Warning};

use super::Paired;
use crate::estimate::{self, LongRun};
use crate::run::paired;
use crate::run::plan::Plan;
use crate::{Error, Options};

/// Unless `calls` is given, a run lasts this many holding times, within these bounds in calls.
const HOLDING_TIMES: f64 = 1e5;
const CALLS: [f64; 2] = [2e7, 1e9];
/// A load is moved each way by this share of its standard deviation, or of itself if that is less. A smaller step
/// would drown in the noise.
const STEP: f64 = 0.15;
/// The loads at which a demand is simulated, in steps from its own.
const SIDES: [f64; 4] = [1.0, -1.0, 2.0, -2.0];
/// The slope for each step, from the lost traffic at those loads. A central difference is too steep where blocking
/// is rare. Richardson extrapolation, from that and one over twice the step, takes away the leading error.
const CENTRAL: [f64; 2] = [1.0 / 2.0, -1.0 / 2.0];
const EXTRAPOLATED: [f64; 4] = [2.0 / 3.0, -2.0 / 3.0, -1.0 / 12.0, 1.0 / 12.0];
/// The interval allows for an error that is still this share of what was taken away.
const ERROR_LEFT: f64 = 0.5;

/// The erlangs that a run was offered, and what it found.
type Loaded<'a> = (f64, &'a LongRun<'a>);

/// What the paired runs measured. Lost traffic is in erlangs.
#[derive(Clone, Debug)]
pub struct Responses {
    /// The network's blocking as it is.
    pub blocking: Interval,
    /// By link asked for, the lost traffic that one more circuit saves.
    pub circuit_values: Vec<Interval>,
    /// By demand asked for, the rise in lost traffic for each further erlang.
    pub marginal_losses: Vec<Interval>,
    /// The calls in each run.
    pub calls: u64,
    /// Reasons to doubt the intervals, each kind once.
    pub warnings: Vec<Warning>,
}

/// Simulates the network, once more for each link, and four times more for each demand, all on the same random numbers.
/// The demands must have load.
pub fn responses(
    network: &Network,
    (links, demands): (&[LinkId], &[DemandId]),
    options: &Options,
    observer: &dyn Observer,
) -> Result<Responses, Error> {
    paired::check(options, "a simulated sensitivity")?;
    let grown =
        |variation: Variation, &link: &LinkId| variation.capacity(link, network.link(link).capacity + 1);
    let step = |demand: DemandId| STEP / network.load(demand).sqrt().max(1.0);
    let moved = |variation: Variation, demand: DemandId, side: f64| {
        variation.load(demand, network.demand(demand).base_load * (1.0 + side * step(demand)))
    };
    let varied = |variation| network.varied(&variation).map_err(Error::from);
    let none = Variation::default;
    let envelope = varied(
        demands.iter().fold(links.iter().fold(none(), grown), |all, &demand| moved(all, demand, SIDES[2])),
    )?;
    let variations = [none()].into_iter().chain(links.iter().map(|link| grown(none(), link)));
    let variations =
        variations.chain(demands.iter().flat_map(|&demand| SIDES.map(|side| moved(none(), demand, side))));
    let networks = variations.map(varied).collect::<Result<Vec<_>, _>>()?;

    // The runs cover the same time, so that their batches pair up.
    let rate =
        |network: &Network| network.demand_ids().map(|demand| network.arrival_rate(demand)).sum::<f64>();
    let calls =
        options.calls.unwrap_or((HOLDING_TIMES * network.total_load()).clamp(CALLS[0], CALLS[1]) as u64);
    let plan = |own| {
        let calls = (calls as f64 * (rate(own) / rate(network))).round().max(1.0) as u64;
        let mut plan = Plan::new(own, &options.clone().calls(calls), true)?;
        plan.envelope = Some(&envelope);
        Ok(plan)
    };
    let runs = Paired::new(networks.iter().map(plan).collect::<Result<_, Error>>()?, observer)?;

    let measure = |index| runs.measure(index, &AsPart::nth(observer, "simulating", index, networks.len()));
    let first = measure(0)?;
    let baseline = runs.long_run(0, &first);
    let mut warnings = estimate::cautions(&runs.plans[0], &first, &baseline);
    let mut long_runs = |indices: Range<usize>, read: &mut dyn FnMut(&[Loaded<'_>]) -> Interval| {
        let logs = indices.clone().map(measure).collect::<Result<Vec<_>, _>>()?;
        let found: Vec<_> =
            indices.clone().zip(&logs).map(|(index, logs)| runs.long_run(index, logs)).collect();
        for ((plan, logs), own) in runs.plans[indices.clone()].iter().zip(&logs).zip(&found) {
            for warning in estimate::cautions(plan, logs, own) {
                if warnings.iter().all(|known| known.code != warning.code) {
                    warnings.push(warning);
                }
            }
        }
        Ok::<_, Error>(read(&Vec::from_iter(networks[indices].iter().map(Network::total_load).zip(&found))))
    };
    // A weighted sum of the traffic that runs lose.
    let lost = |weights: &[f64], found: &[Loaded<'_>]| {
        let most = found.iter().map(|(load, _)| *load).fold(0.0, f64::max);
        let terms = weights.iter().zip(found).map(|(weight, &(load, run))| (weight * load / most, run));
        let sum = LongRun::weighted_sum(&Vec::from_iter(terms), &runs.plans[0]);
        Interval::from([sum.blocking, sum.low, sum.high].map(|share| share * most))
    };
    let (mut circuit_values, mut marginal_losses) = (Vec::new(), Vec::new());
    for index in 1..=links.len() {
        let mut saved = |grown: &[Loaded<'_>]| lost(&[1.0, -1.0], &[(grown[0].0, &baseline), grown[0]]);
        circuit_values.push(long_runs(index..index + 1, &mut saved)?);
    }
    for (&demand, first) in demands.iter().zip((1 + links.len()..).step_by(SIDES.len())) {
        let mut slope = |moved: &[Loaded<'_>]| {
            let Interval { value, low, high } = lost(&EXTRAPOLATED, moved);
            let error = ERROR_LEFT * (value - lost(&CENTRAL, moved).value).abs();
            [value, low - error, high + error].map(|rise| rise / (step(demand) * network.load(demand))).into()
        };
        marginal_losses.push(long_runs(first..first + SIDES.len(), &mut slope)?);
    }
    let blocking = [baseline.estimate.blocking, baseline.estimate.low, baseline.estimate.high].into();
    Ok(Responses { blocking, circuit_values, marginal_losses, calls, warnings })
}
