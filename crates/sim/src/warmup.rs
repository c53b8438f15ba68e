//! Where a stream starts, and when it has forgotten that.

use lossnet_model::DemandId;

use crate::dice::{Dice, Purpose, generator};
use crate::engine::{Simulator, draw_alternative};
use crate::plan::Plan;
use crate::regime::{CONGESTED, QUIET};

/// The fewest and most windows, each half a holding time or more, that a warm-up lasts.
const WINDOWS: (usize, usize) = (20, 600);
/// The fewest where congestion lingers: enough for a congested start to have ended, all but surely.
const LINGERING_WINDOWS: usize = 100;
const LEAST_WINDOW_CALLS: f64 = 200.0;

/// Even streams start quiet, and odd ones congested.
pub(crate) fn starting_regime(stream: u32) -> usize {
    [QUIET, CONGESTED][stream as usize % 2]
}

/// Gives a stream its first calls: each demand's load, as far as it fits.
///
/// A quiet start puts them on primary routes. A congested one prefers alternatives and adds as many again,
/// so that a network with two regimes shows both.
pub(crate) fn fill(plan: &Plan<'_>, stream: u32, simulator: &mut dyn Simulator<'_>, dice: &mut Dice) {
    let network = plan.network;
    let mut rng = generator(plan.options.seed, stream, Purpose::Start);
    let congested = starting_regime(stream) == CONGESTED && network.reroutes();
    let wanted = |demand| (network.load(demand) * if congested { 2.0 } else { 1.0 }).round() as u64;
    let mut waiting: Vec<(DemandId, u64)> =
        network.demand_ids().map(|demand| (demand, wanted(demand))).collect();
    // A few calls from each demand in turn, so that none takes a shared link for itself.
    while !waiting.is_empty() {
        waiting.retain_mut(|(demand, calls)| {
            let (demand, routes) = (*demand, network.usable_routes(*demand));
            let alternative = if congested && routes > 1 {
                draw_alternative(network, demand, &mut rng) as usize
            } else {
                0
            };
            for _ in 0..calls.div_ceil(16) {
                let fits = |&position: &usize| {
                    let spare = || {
                        network.spare(&network.route(demand, position), position == 0, |link| {
                            simulator.idle(link)
                        })
                    };
                    position < routes && spare() >= network.class_of(demand).bandwidth
                };
                let Some(position) = [alternative, 0].into_iter().find(fits) else { return false };
                simulator.preload(demand, position, dice);
                *calls -= 1;
            }
            *calls > 0
        });
    }
}

/// Watches the busy circuits of all replicas together at the end of each window and says when the start is forgotten.
pub(crate) struct Watch {
    pub(crate) window_calls: u64,
    least_windows: usize,
    busy: Vec<f64>,
}

impl Watch {
    pub(crate) fn new(plan: &Plan<'_>, lingering: bool) -> Self {
        Self {
            window_calls: (plan.memory_calls / 2.0).clamp(LEAST_WINDOW_CALLS * plan.replicas() as f64, 1e15)
                as u64,
            least_windows: if lingering { LINGERING_WINDOWS } else { WINDOWS.0 },
            busy: Vec::new(),
        }
    }

    /// The shortest warm-up that it allows.
    pub(crate) fn least_calls(&self) -> f64 {
        self.least_windows as f64 * self.window_calls as f64
    }

    /// Records a window. `Some(true)` once the transient ended in the first half of what has been seen,
    /// all of which is then discarded; `Some(false)` on giving up.
    pub(crate) fn record(&mut self, busy: f64) -> Option<bool> {
        self.busy.push(busy);
        let seen = self.busy.len();
        if seen >= self.least_windows && 2 * transient_length(&self.busy) < seen {
            return Some(true);
        }
        (seen >= WINDOWS.1).then_some(false)
    }
}

/// White's marginal standard error rule: the cut that leaves the mean of the rest best determined.
fn transient_length(series: &[f64]) -> usize {
    let last = series[series.len() - 1];
    let (mut sum, mut squares, mut best) = (0.0, 0.0, (f64::INFINITY, 0));
    for (cut, value) in series.iter().map(|value| value - last).enumerate().rev() {
        (sum, squares) = (sum + value, squares + value * value);
        let kept = (series.len() - cut) as f64;
        let error = (squares - sum * sum / kept) / (kept * kept);
        // A short tail can look steady by chance.
        if 4 * cut <= 3 * series.len() && error <= best.0 {
            best = (error, cut);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_falls_where_a_decay_sinks_into_the_noise() {
        let series = |start: f64| {
            (0..200).map(|k| start * (-f64::from(k) / 10.0).exp() + f64::from(k % 2)).collect::<Vec<_>>()
        };
        assert!(transient_length(&series(0.0)) <= 1);
        // The decay from 100 reaches the noise, 0.5, after 10 ln 200 = 53 steps.
        assert!((40..65).contains(&transient_length(&series(100.0))));
    }
}
