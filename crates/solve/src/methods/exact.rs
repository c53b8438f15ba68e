//! The stationary distribution of the network's Markov chain: the referee for everything else.

use lossnet_model::{Network, Observer};

use super::definition::Definition;
use crate::exact::chain::Chain;
use crate::exact::differences;
use crate::exact::space::Space;
use crate::exact::stationary;
use crate::reduced_load::warm_start::WarmStart;
use crate::{Error, Options, Slopes, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    title: "Exact",
    subject: "The exact solution",
    approximate: false,
    options: &[],
    capabilities: &capabilities::EXACT,
    solve,
    differentiate: Some(differentiate),
};

/// About how long a sweep takes an ordinary core, for each state and coordinate.
const SECONDS_PER_ENTRY: f64 = 8e-9;
/// About how many sweeps any chain takes, and how many more for each circuit of a link that passes calls to another
/// or reserves circuits.
const SWEEPS: [f64; 2] = [70.0, 3.5];

/// About how many seconds the exact method would take, unless that is over `most`. This takes a hundredth of that.
#[doc(hidden)]
pub fn exact_seconds(network: &Network, most: f64) -> Option<f64> {
    capabilities::EXACT.check(network.needs()).ok()?;
    let is_slow = network.links().len() > 1 || network.reserves_by_class();
    let widest = network.links().iter().map(|link| link.capacity).max().filter(|_| is_slow);
    let each = SECONDS_PER_ENTRY * (SWEEPS[0] + SWEEPS[1] * f64::from(widest.unwrap_or(0)));
    Space::entries(network, most / each).map(|entries| entries * each)
}

fn differentiate(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Slopes, Error> {
    differences::slopes(network, (options, observer), |network, options, observer| {
        solve(network, options, &mut None, observer)
    })
}

fn solve(
    network: &Network,
    options: &Options,
    _: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let space = Space::new(network)?;
    let chain = Chain::explore(&space, observer)?;
    let found = stationary::find(&chain, options, observer)?;

    let links = network.links().len();
    let (mut blocking, mut full, mut busy) =
        (vec![0.0; network.demands().len()], vec![0.0; links], vec![0.0; links]);
    let mut idle = Vec::new();
    for (state, &chance) in
        chain.states().zip(&found.chances).filter(|(_, chance)| **chance > stationary::FLOOR * 1e6)
    {
        space.read_idle(state, &mut idle);
        for (link, stocks) in space.stocks_of.iter().enumerate() {
            let idle: u32 = idle[stocks.clone()].iter().sum();
            full[link] += if idle == 0 { chance } else { 0.0 };
            busy[link] += chance * f64::from(network.links()[link].capacity - idle);
        }
        for demand in network.demand_ids() {
            space.offer(demand, state, &idle, |route, share| {
                blocking[demand.index()] += if route.is_none() { chance * share } else { 0.0 }
            });
        }
    }
    let mut solution = Solution::new(network, options, &blocking, full.into_iter().zip(busy));
    solution.states = Some(found.chances.len() as u64);
    solution.ended(found.sweeps, found.converged, "allow more iterations or a larger tolerance, or simulate");
    Ok(solution)
}
