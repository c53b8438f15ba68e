//! The best routing rule there is: the Markov decision problem, by relative value iteration.
//!
//! A state's *value* is the traffic that the network will lose from there, beyond what it would from empty. Whatever the
//! values are, the optimum lies between the least and the most of the rates of loss that they imply (Odoni, 1969).

use lossnet_model::{Network, Observer, Policy, Progress, Variation};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::Error;

/// It stops when those two rates are within the first share of each other. If rounding stops it sooner, the second
/// will do.
const TOLERANCES: [f64; 2] = [1e-8, 1e-4];
/// The iteration usually settles within this many of the longest holding times, and is given up after the second number.
const HOLDING_TIMES: [f64; 2] = [20.0, 200.0];
/// Stands for the state after a move that cannot be made.
const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Optimum {
    /// In erlangs.
    pub(crate) lost: f64,
    pub(crate) states: u64,
}

/// One kind of call in one state.
#[derive(Clone, Copy)]
struct Moves {
    /// The states with one more such call, and with one fewer.
    up: u32,
    down: u32,
    departure_rate: f64,
}

/// By state and kind, from the empty network on.
fn explore(space: &Space<'_>) -> Vec<Moves> {
    let mut states = vec![vec![0u32; space.kinds.len()]];
    let (mut numbers, mut moves, mut idle) =
        (FxHashMap::from_iter([(states[0].clone(), 0)]), Vec::new(), Vec::new());
    for number in 0.. {
        let Some(state) = states.get_mut(number).map(std::mem::take) else { break };
        space.read_idle(&state, &mut idle);
        for (coordinate, kind) in space.kinds.iter().enumerate() {
            let mut with = |calls: u32| {
                let mut next = state.clone();
                next[coordinate] = calls;
                *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() as u32 - 1
                })
            };
            let calls = state[coordinate];
            moves.push(Moves {
                up: if space.has_room(kind, &idle) { with(calls + 1) } else { NOWHERE },
                down: with(calls.saturating_sub(1)),
                departure_rate: f64::from(calls) * kind.departure_rate,
            });
        }
    }
    moves
}

/// The network with every route open to every call that fits there.
fn unrestricted(network: &Network) -> Result<Network, Error> {
    let unreserved = network.link_ids().fold(Variation::default(), |all, link| all.reservation(link, 0));
    let open = network.with_policy(Policy::Sequential)?.varied(&unreserved)?;
    Ok(open.with_class_reservations(&vec![0; network.classes().len()])?)
}

/// `None` if it would take more than `most_moves`, or if blocking is too small to be told from rounding. In an optical
/// network the rule chooses a call's slots as well.
pub(crate) fn solve(
    network: &Network,
    most_moves: f64,
    observer: &dyn Observer,
) -> Result<Option<Optimum>, Error> {
    let network = &unrestricted(network)?;
    let loaded = || network.demand_ids().filter(|&demand| network.load(demand) > 0.0);
    let longest = loaded().map(|demand| network.class_of(demand).holding_time).fold(0.0, f64::max);
    let arrival_rate: f64 = loaded().map(|demand| network.arrival_rate(demand)).sum();
    let least_steps = HOLDING_TIMES[0] * (1.0 + arrival_rate * longest);
    let space = Space::entries(network, &[], most_moves / least_steps.max(300.0))
        .and_then(|_| Space::new(network, &[]).ok());
    let Some(space) = space.filter(|space| !space.kinds.is_empty()) else { return Ok(None) };
    let moves = explore(&space);
    let states = || moves.par_chunks_exact(space.kinds.len()).with_min_len(2048);
    let leaving = |moves: &[Moves]| moves.iter().map(|own| own.departure_rate).sum::<f64>();
    // A little over the fastest state's rate, so that the uniformised chain has no period.
    let rate = 1.01 * (arrival_rate + states().map(leaving).reduce(|| 0.0, f64::max));
    if HOLDING_TIMES[0] * rate * longest * moves.len() as f64 > most_moves {
        return Ok(None);
    }

    // A lost call counts by its holding time, since blocking is the share of the erlangs lost.
    let demand = |id: lossnet_model::DemandId| {
        (network.arrival_rate(id), network.class_of(id).holding_time, space.kind_of[id.index()].concat())
    };
    let demands: Vec<_> = loaded().map(demand).collect();
    let (mut values, mut losses, mut range) = (vec![0.0; states().len()], Vec::new(), [0.0, f64::MAX]);
    let is_within = |[least, most]: [f64; 2], share: f64| most - least <= share * most;
    for _ in 0..(HOLDING_TIMES[1] * rate * longest) as u64 {
        let loss = |(moves, &here): (&[Moves], &f64)| {
            let rise = |state: u32| values.get(state as usize).map_or(f64::INFINITY, |value| value - here);
            let arriving = demands.iter().map(|(rate, refusal, kinds)| {
                rate * kinds.iter().map(|&kind| rise(moves[kind].up)).fold(*refusal, f64::min)
            });
            arriving.sum::<f64>() + moves.iter().map(|own| own.departure_rate * rise(own.down)).sum::<f64>()
        };
        states().zip(&values).map(loss).collect_into_vec(&mut losses);
        range = losses.iter().fold([f64::MAX, 0.0], |[least, most], &loss| [least.min(loss), most.max(loss)]);
        if is_within(range, TOLERANCES[0]) || range[1] - range[0] < 8.0 * f64::EPSILON * rate * longest {
            break;
        }
        observer.progress(Progress::new(
            "finding the best rule",
            (1.0 - range[0] / range[1]).ln() / TOLERANCES[0].ln(),
        ));
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        values.iter_mut().zip(&losses).for_each(|(value, loss)| *value += (loss - losses[0]) / rate);
    }
    Ok(is_within(range, TOLERANCES[1]).then_some(Optimum { lost: range[1], states: values.len() as u64 }))
}
