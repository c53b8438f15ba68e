//! The chain's distribution through a timeline. All its stages share the coordinates of its envelope.

use lossnet_model::{Network, Observer, Quietly, Schedule, Stage};
use rustc_hash::FxHashMap;

use super::chain::Chain;
use super::solution::{Attempt, with_cut_off};
use super::space::Space;
use super::{cut_off, stationary};
use crate::numerics::uniformisation::{self, MOST_EVENTS};
use crate::periods::{Passage, Passages};
use crate::{Error, Options, Solution};

const TOLERANCE: f64 = 1e-8;
/// A distribution that changes by less than this share of itself in a holding time has reached its steady state.
const STEADY: f64 = 1e-10;
/// A stage is taken to reach it within so many holding times, in guessing at the work.
const SETTLING: f64 = 50.0;
/// About how long an ordinary core takes for each state and coordinate: at an event, and to list a stage's moves.
const SECONDS_PER_ENTRY: [f64; 2] = [2.5e-9, 1.5e-7];
/// A timeline that would take longer than this is refused.
const MOST_SECONDS: f64 = 1200.0;

/// States with their chances.
type Distribution = Vec<(Box<[u32]>, f64)>;

/// About how many seconds it would take, unless that is over `most`.
pub(crate) fn seconds(network: &Network, schedule: &Schedule, most: f64) -> Option<f64> {
    let envelope = network.envelope();
    let waiting = cut_off::proven(&envelope).into_iter().collect::<Option<Vec<_>>>()?;
    let each = seconds_per_entry(&envelope, schedule, &waiting);
    Space::entries(&envelope, &waiting, most / each).map(|entries| entries * each)
}

fn seconds_per_entry(envelope: &Network, schedule: &Schedule, waiting: &[u32]) -> f64 {
    let holding_times = || envelope.classes().iter().map(|class| class.holding_time);
    let (shortest, longest) =
        (holding_times().fold(f64::INFINITY, f64::min), holding_times().fold(0.0, f64::max));
    let circuits = envelope.circuits() as f64;
    let retries = envelope
        .demand_ids()
        .zip(waiting)
        .map(|(id, &most)| f64::from(most) * envelope.traffic(id).retry_rate);
    let rate = (envelope.total_load() + circuits + retries.sum::<f64>()) / shortest;
    let events: f64 =
        schedule.stages.iter().map(|stage| 30.0 + 1.5 * rate * stage.length.min(SETTLING * longest)).sum();
    let cycles = if schedule.repeat { 2.0 + 20.0 * longest / schedule.end } else { 1.0 };
    cycles * (events * SECONDS_PER_ENTRY[0] + (schedule.stages.len() + 3) as f64 * SECONDS_PER_ENTRY[1])
}

pub(crate) fn solve(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    schedule.lasting().check_overload().map_err(Error::PilesUp)?;
    with_cut_off(&network.envelope(), &|space| follow(network, schedule, space, options, observer))
}

fn follow(
    network: &Network,
    schedule: &Schedule,
    space: &Space<'_>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Attempt, Error> {
    let waiting = Vec::from_iter(space.own.iter().map(|own| own.waiting.map_or(0, |(_, most)| most)));
    let seconds =
        space.states * space.coordinates() as f64 * seconds_per_entry(space.network, schedule, &waiting);
    if seconds > MOST_SECONDS {
        return Err(Error::Invalid(format!(
            "the exact chain would take about {:.0} minutes over this timeline; use another method, or simulate",
            seconds / 60.0
        )));
    }
    let start = schedule.start();
    let (mut distribution, is_steady) = steady_state(&space.with_network(&start), options, observer)?;
    let (mut at_cut_off, mut states) = (vec![0.0f64; waiting.len()], 0);
    let pass = |stage: &Stage| {
        let space = space.with_network(&stage.network);
        let cut_off = if stage.resized.is_empty() { 0.0 } else { cut_calls_off(&space, &mut distribution) };
        let mean = Generator::new(&space, &mut distribution, observer)?.advance(
            &mut distribution,
            stage,
            observer,
        )?;
        let found = space.measure(distribution.iter().map(|(state, _)| &**state).zip(mean));
        at_cut_off.iter_mut().zip(found.at_cut_off).for_each(|(most, share)| *most = most.max(share));
        states = states.max(distribution.len() as u64);
        let attempts = found.attempts.iter().map(|rate| rate * stage.length).collect();
        Ok(Passage { attempts, blocking: found.blocking, links: found.links, cut_off: Some(cut_off) })
    };
    let mut passages =
        Passages::follow(schedule, (options, options.tolerance.unwrap_or(TOLERANCE)), observer, pass)?;
    passages.converged &= is_steady || schedule.repeat;
    Ok((Solution { states: Some(states), ..passages.solution(network, schedule, options) }, at_cut_off))
}

/// Also says whether it converged. A demand with no load has each remembered alternative and each phase equally often.
fn steady_state(
    space: &Space<'_>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<(Distribution, bool), Error> {
    let chain = Chain::explore(space, observer)?;
    let found = stationary::find(&chain, options, &Quietly(observer))?;
    let mut distribution: Distribution = chain.states().map(Box::from).zip(found.chances).collect();
    let unloaded =
        space.network.demand_ids().zip(&space.own).filter(|(id, _)| space.network.load(*id) == 0.0);
    for coordinate in unloaded.flat_map(|(_, own)| [own.memory, own.phase]).flatten() {
        let values = space.values_of(coordinate);
        let spread = |(state, chance): (Box<[u32]>, f64)| {
            (0..values).map(move |value| (changed(&state, [(coordinate, value)]), chance / f64::from(values)))
        };
        distribution = distribution.into_iter().flat_map(spread).collect();
    }
    Ok((distribution, found.converged))
}

fn changed(state: &[u32], changes: impl IntoIterator<Item = (usize, u32)>) -> Box<[u32]> {
    let mut next = Box::<[u32]>::from(state);
    changes.into_iter().for_each(|(coordinate, value)| next[coordinate] = value);
    next
}

/// Ends calls one at a time, each drawn from those on an overdrawn link, until all fit. Returns how many on average.
fn cut_calls_off(space: &Space<'_>, distribution: &mut Distribution) -> f64 {
    let (mut fitting, mut ended) = (FxHashMap::default(), 0.0);
    while !distribution.is_empty() {
        let mut next = FxHashMap::default();
        for (state, chance) in distribution.drain(..) {
            let kinds = space.overdrawing(&state);
            let calls: u32 = kinds.iter().map(|&kind| state[kind]).sum();
            for &kind in &kinds {
                let share = chance * f64::from(state[kind]) / f64::from(calls);
                *next.entry(changed(&state, [(kind, state[kind] - 1)])).or_insert(0.0) += share;
                ended += share;
            }
            if kinds.is_empty() {
                *fitting.entry(state).or_insert(0.0) += chance;
            }
        }
        distribution.extend(next);
    }
    distribution.extend(fitting);
    // The order of a sum decides its last digits, and that of a hash table differs between machines.
    distribution.sort_by(|a, b| a.0.cmp(&b.0));
    ended
}

/// The moves between the states of one stage.
struct Generator {
    /// Those out of state `s` are at `ends[s]..ends[s + 1]`, each with its target and rate.
    ends: Vec<usize>,
    moves: Vec<(u32, f64)>,
    /// By state, their total rate.
    leaving: Vec<f64>,
}

impl Generator {
    /// Adds every state that can be reached to the distribution.
    fn new(
        space: &Space<'_>,
        distribution: &mut Distribution,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let mut numbers: FxHashMap<_, _> =
            distribution.iter().map(|(state, _)| state.clone()).zip(0u32..).collect();
        let (mut own, mut idle) =
            (Self { ends: vec![0], moves: Vec::new(), leaving: Vec::new() }, Vec::new());
        let mut next = Vec::new();
        while let Some((state, _)) = distribution.get(own.leaving.len()).cloned() {
            if own.leaving.len() % 4096 == 0 && observer.cancelled() {
                return Err(Error::Interrupted);
            }
            let mut leaving = 0.0;
            let mut go = |changes: &[Option<(usize, u32)>], rate: f64| {
                next.clear();
                next.extend_from_slice(&state);
                changes.iter().flatten().for_each(|&(coordinate, value)| next[coordinate] = value);
                if *next != *state {
                    let target = numbers.get(&*next).copied().unwrap_or_else(|| {
                        numbers.insert(next[..].into(), distribution.len() as u32);
                        distribution.push((next[..].into(), 0.0));
                        distribution.len() as u32 - 1
                    });
                    own.moves.push((target, rate));
                    leaving += rate;
                }
            };
            space.read_idle(&state, &mut idle);
            for demand in space.network.demand_ids() {
                space.moves(demand, &state, &idle, |changes, rate| go(&changes, rate));
            }
            for (coordinate, (kind, &calls)) in
                space.kinds.iter().zip(&state).enumerate().filter(|(_, (_, calls))| **calls > 0)
            {
                go(&[Some((coordinate, calls - 1))], f64::from(calls) * kind.departure_rate);
            }
            own.leaving.push(leaving);
            own.ends.push(own.moves.len());
        }
        Ok(own)
    }

    /// Takes the distribution to the end of a stage, and returns its mean over that.
    fn advance(
        &self,
        distribution: &mut Distribution,
        stage: &Stage,
        observer: &dyn Observer,
    ) -> Result<Vec<f64>, Error> {
        let rate = self.leaving.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let step = |now: &[f64], next: &mut [f64]| {
            for ((next, now), leaving) in next.iter_mut().zip(now).zip(&self.leaving) {
                *next = now * (1.0 - leaving / rate);
            }
            for (moves, now) in self.ends.windows(2).zip(now) {
                let flow = now / rate;
                self.moves[moves[0]..moves[1]]
                    .iter()
                    .for_each(|&(target, own)| next[target as usize] += flow * own);
            }
        };
        let longest = stage.network.classes().iter().map(|class| class.holding_time).fold(0.0, f64::max);
        let mut chances = Vec::from_iter(distribution.iter().map(|(_, chance)| *chance));
        let (mut mean, mut in_piece, mut left) =
            (vec![0.0; chances.len()], vec![0.0; chances.len()], stage.length);
        while left > 0.0 {
            if observer.cancelled() {
                return Err(Error::Interrupted);
            }
            let piece = left.min(MOST_EVENTS / rate);
            uniformisation::advance(&mut chances, rate * piece, step, Some(&mut in_piece));
            let allowed = STEADY * (piece / longest).min(1.0);
            let is_steady = chances
                .iter()
                .zip(&in_piece)
                .all(|(now, before)| (now - before).abs() <= allowed * now + 1e-60);
            let lasts = if is_steady { left } else { piece };
            mean.iter_mut().zip(&in_piece).for_each(|(mean, own)| *mean += own * (lasts / stage.length));
            left -= lasts;
        }
        distribution.iter_mut().zip(chances).for_each(|((_, chance), now)| *chance = now);
        Ok(mean)
    }
}
