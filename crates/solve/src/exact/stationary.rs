//! Solves the balance equations: symmetric Gauss–Seidel, with aggregation along each coordinate in turn.
//!
//! Gauss–Seidel alone needs about as many sweeps as a link has circuits. But the calls of one kind, taken
//! alone, form a birth–death chain whose rates follow from the current estimate. Rescaling to that chain's
//! solution moves probability the whole way at once. Both steps only add and multiply positive numbers,
//! so tiny probabilities keep their relative accuracy.

use lossnet_model::{Observer, Progress};

use super::chain::Chain;
use crate::{Error, Options};

/// No chance falls below this, so that every level of a coordinate keeps rates to aggregate.
pub(crate) const FLOOR: f64 = 1e-290;
const TOLERANCE: f64 = 1e-10;
const MOST_SWEEPS: u32 = 20_000;
/// Chances below this need not have settled: they are too near the floor, or too small to matter.
const WATCHED: f64 = 1e-60;

pub(crate) struct Stationary {
    pub(crate) chances: Vec<f64>,
    pub(crate) sweeps: u32,
    pub(crate) converged: bool,
}

pub(crate) fn find(chain: &Chain, options: &Options, observer: &dyn Observer) -> Result<Stationary, Error> {
    let count = chain.states().len();
    let tolerance = options.tolerance.unwrap_or(TOLERANCE);
    let mut found = Stationary { chances: vec![1.0 / count as f64; count], sweeps: 0, converged: count == 1 };
    let (mut earlier, mut last_change, mut least_change, mut stalled, mut strength) =
        (Vec::new(), f64::INFINITY, f64::INFINITY, 0, 1.0);
    let most_sweeps = options.max_iterations.unwrap_or(MOST_SWEEPS);
    while !found.converged && found.sweeps < most_sweeps {
        earlier.clone_from(&found.chances);
        // Every round visits every coordinate, so that the change over a round means the same each time.
        for coordinates in Vec::from_iter(0..chain.width).chunks(chain.width.div_ceil(4)) {
            if observer.cancelled() {
                return Err(Error::Interrupted);
            }
            coordinates
                .iter()
                .for_each(|&coordinate| aggregate(chain, coordinate, strength, &mut found.chances));
            relax(chain, &mut found.chances);
            found.sweeps += 1;
        }
        let watched = found.chances.iter().zip(&earlier).filter(|(now, _)| **now > WATCHED);
        let change = watched.map(|(now, before)| (1.0 - before / now).abs()).fold(0.0, f64::max);
        // With changes shrinking by a steady ratio, this is all the change still to come.
        let remaining = change / (1.0 - (change / last_change).min(0.9999));
        found.converged = remaining < tolerance || change < 1e-13;
        observer.progress(Progress::new("solving", remaining.clamp(tolerance, 1.0).ln() / tolerance.ln()));
        (last_change, least_change, stalled) =
            if change < least_change { (change, change, 0) } else { (change, least_change, stalled + 1) };
        if stalled == 20 {
            // Aggregation can overshoot for ever; Gauss–Seidel alone cannot.
            (strength, least_change, stalled) = (strength / 2.0, change, 0);
        }
    }
    Ok(found)
}

/// One sweep up and one down.
fn relax(chain: &Chain, chances: &mut [f64]) {
    for state in (0..chances.len()).chain((0..chances.len()).rev()) {
        let moves = chain.starts[state]..chain.starts[state + 1];
        let inflow: f64 = chain.sources[moves.clone()]
            .iter()
            .zip(&chain.weights[moves])
            .map(|(&source, weight)| chances[source as usize] * weight)
            .sum();
        chances[state] = inflow.clamp(FLOOR, 1.0 / FLOOR);
    }
    let scale = 1.0 / chances.iter().sum::<f64>();
    chances.iter_mut().for_each(|chance| *chance = (*chance * scale).max(FLOOR));
}

/// Rescales the chances so that one coordinate's own chain is in balance, or part of the way there.
fn aggregate(chain: &Chain, coordinate: usize, strength: f64, chances: &mut [f64]) {
    let values = || chain.values[coordinate..].iter().step_by(chain.width).map(|&value| value as usize);
    // By value: its chance, and the flow out of it upwards or, for memory, by redrawing.
    let mut levels: Vec<[f64; 2]> = Vec::new();
    for ((value, rate), chance) in
        values().zip(chain.rising[coordinate..].iter().step_by(chain.width)).zip(&*chances)
    {
        levels.resize(levels.len().max(value + 1), [0.0; 2]);
        levels[value] = [levels[value][0] + chance, levels[value][1] + chance * rate];
    }
    let log_rate = |&[chance, flow]: &[f64; 2]| (flow / chance).max(FLOOR).ln();
    // By value, the logarithm of the rate at which a count falls. A memory has none.
    let falling: Vec<f64> =
        match (chain.departure_rates.get(coordinate), coordinate.checked_sub(chain.departure_rates.len())) {
            (Some(rate), _) => (0..=levels.len()).map(|calls| (calls as f64 * rate).ln()).collect(),
            (None, Some(orbit)) if orbit < chain.orbits => {
                let mut flows = vec![0.0; levels.len()];
                for ((value, rate), chance) in
                    values().zip(chain.falling[orbit..].iter().step_by(chain.orbits)).zip(&*chances)
                {
                    flows[value] += chance * rate;
                }
                levels
                    .iter()
                    .zip(flows)
                    .map(|(level, flow)| log_rate(&[level[0], flow]))
                    .chain([0.0])
                    .collect()
            }
            (None, _) => Vec::new(),
        };
    // The logarithm of the factor for each value.
    let logs: Vec<f64> = match falling.get(1..) {
        Some(falling) => {
            let mut log_chance = 0.0;
            let mut next = |(level, falling): (&[f64; 2], &f64)| {
                let own = log_chance - level[0].ln();
                log_chance += log_rate(level) - falling;
                own
            };
            levels.iter().zip(falling).map(&mut next).collect()
        }
        // A memory visits all its values equally often, so each one's flow is the same.
        None => levels.iter().map(|level| -log_rate(level) - level[0].ln()).collect(),
    };
    let top =
        logs.iter().zip(&levels).map(|(log, level)| strength * log + level[0].ln()).fold(f64::MIN, f64::max);
    let factors: Vec<_> = logs.iter().map(|log| (strength * log - top).exp()).collect();
    chances
        .iter_mut()
        .zip(values())
        .for_each(|(chance, value)| *chance = (*chance * factors[value]).max(FLOOR));
}
