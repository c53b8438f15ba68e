//! The reachable states and the rates between them.

use lossnet_model::{Observer, Progress};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::Error;

pub(crate) struct Chain {
    /// Coordinates in a state. The first `departure_rates.len()` count calls, and the next `orbits` waiting callers. The
    /// rest are memories: DAR's alternatives, and the phases of gaps.
    pub(crate) width: usize,
    pub(crate) departure_rates: Vec<f64>,
    pub(crate) orbits: usize,
    /// State by state, the coordinates; and the rate at which each rises or, for a memory, is redrawn or left.
    pub(crate) values: Vec<u32>,
    pub(crate) rising: Vec<f64>,
    /// State by state, the rate at which each count of waiting callers falls.
    pub(crate) falling: Vec<f64>,
    /// The moves into state `s` are at `starts[s]..starts[s + 1]`, each rate over the total rate out of `s`.
    pub(crate) starts: Vec<usize>,
    pub(crate) sources: Vec<u32>,
    pub(crate) weights: Vec<f64>,
}

impl Chain {
    /// Breadth-first from the empty network, which puts the states in order of their calls.
    pub(crate) fn explore(space: &Space<'_>, observer: &dyn Observer) -> Result<Self, Error> {
        let (network, width) = (space.network, space.coordinates().max(1));
        // A state's key is a random linear function of it, so a neighbour's key costs one addition. Two
        // of three million states collide with a chance below 10⁻¹⁹.
        let mut rng = Pcg64Dxsm::seed_from_u64(0);
        let multipliers: Vec<u128> = (0..width).map(|_| rng.random()).collect();
        let mut numbers = FxHashMap::from_iter([(0u128, 0u32)]);
        let (mut keys, mut values, mut rising) = (vec![0u128], vec![0u32; width], Vec::new());
        let (mut ends, mut targets, mut rates) = (vec![0], Vec::<u32>::new(), Vec::new());
        let (mut idle, mut state, mut falling) = (Vec::new(), vec![0; width], Vec::new());
        let loaded = network.demand_ids().filter(|&demand| network.load(demand) > 0.0);
        let (plain, others): (Vec<_>, Vec<_>) =
            loaded.partition(|&demand| network.traffic(demand).is_plain());
        let (counts, mut changed) = (space.kinds.len() + space.orbits, Vec::new());

        while let Some(&key) = keys.get(ends.len() - 1) {
            let number = ends.len() - 1;
            if number % 4096 == 0 {
                observer.progress(Progress::new("listing states", number as f64 / keys.len() as f64));
                if observer.cancelled() {
                    return Err(Error::Interrupted);
                }
            }
            state.copy_from_slice(&values[number * width..][..width]);
            space.read_idle(&state, &mut idle);
            rising.resize((number + 1) * width, 0.0);
            let rising = &mut rising[number * width..];
            for &demand in &plain {
                space.offer(demand, &state, &idle, |route, share| {
                    if let Some(coordinate) = route
                        .map(|(position, first)| space.kind_of[demand.index()][position][first])
                        .or(space.own[demand.index()].memory)
                    {
                        rising[coordinate] += share * network.arrival_rate(demand);
                    }
                });
            }
            let mut go = |changes: &[(usize, u32)], rate: f64| {
                let key = changes.iter().fold(key, |key, &(coordinate, value)| {
                    let change = (i128::from(value) - i128::from(state[coordinate])) as u128;
                    key.wrapping_add(multipliers[coordinate].wrapping_mul(change))
                });
                targets.push(*numbers.entry(key).or_insert_with(|| {
                    keys.push(key);
                    values.extend(&state);
                    changes.iter().for_each(|&(coordinate, value)| {
                        values[(keys.len() - 1) * width + coordinate] = value
                    });
                    keys.len() as u32 - 1
                }));
                rates.push(rate);
            };
            for (coordinate, kind) in space.kinds.iter().enumerate() {
                if rising[coordinate] > 0.0 {
                    go(&[(coordinate, state[coordinate] + 1)], rising[coordinate]);
                }
                if state[coordinate] > 0 {
                    go(
                        &[(coordinate, state[coordinate] - 1)],
                        f64::from(state[coordinate]) * kind.departure_rate,
                    );
                }
            }
            for (demand, coordinate) in
                plain.iter().filter_map(|&demand| Some((demand, space.own[demand.index()].memory?)))
            {
                let choices = network.route_count(demand) as u32 - 1;
                for value in
                    (0..choices).filter(|&value| value != state[coordinate] && rising[coordinate] > 0.0)
                {
                    go(&[(coordinate, value)], rising[coordinate] / f64::from(choices));
                }
            }
            falling.resize((number + 1) * space.orbits, 0.0);
            for &demand in &others {
                space.moves(demand, &state, &idle, |changes, rate| {
                    changed.clear();
                    changed.extend(
                        changes
                            .into_iter()
                            .flatten()
                            .filter(|&(coordinate, value)| value != state[coordinate]),
                    );
                    for &(coordinate, value) in &changed {
                        match coordinate < counts && value < state[coordinate] {
                            true => falling[number * space.orbits + coordinate - space.kinds.len()] += rate,
                            false => rising[coordinate] += rate,
                        }
                    }
                    if !changed.is_empty() {
                        go(&changed, rate);
                    }
                });
            }
            ends.push(targets.len());
        }
        drop((numbers, keys));
        let (starts, sources, weights) = transpose(&ends, &targets, &rates);
        let departure_rates = space.kinds.iter().map(|kind| kind.departure_rate).collect();
        Ok(Self {
            width,
            departure_rates,
            orbits: space.orbits,
            values,
            rising,
            falling,
            starts,
            sources,
            weights,
        })
    }

    pub(crate) fn states(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.values.chunks_exact(self.width)
    }
}

/// Sorts moves by their target instead of their source, and divides each by the rate out of its target.
fn transpose(ends: &[usize], targets: &[u32], rates: &[f64]) -> (Vec<usize>, Vec<u32>, Vec<f64>) {
    let leaving: Vec<f64> = ends.windows(2).map(|moves| rates[moves[0]..moves[1]].iter().sum()).collect();
    let mut starts = vec![0; ends.len()];
    targets.iter().for_each(|&target| starts[target as usize + 1] += 1);
    (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
    let (mut next, mut sources, mut weights) =
        (starts.clone(), vec![0; targets.len()], vec![0.0; targets.len()]);
    for (source, moves) in ends.windows(2).enumerate() {
        for (target, rate) in
            targets[moves[0]..moves[1]].iter().map(|&target| target as usize).zip(&rates[moves[0]..])
        {
            (sources[next[target]], weights[next[target]]) = (source as u32, rate / leaving[target]);
            next[target] += 1;
        }
    }
    (starts, sources, weights)
}
