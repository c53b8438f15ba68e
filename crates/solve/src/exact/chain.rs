//! The reachable states and the rates between them.

use lossnet_model::{Observer, Progress};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::Error;

pub(crate) struct Chain {
    /// Coordinates in a state. The first `departure_rates.len()` count calls; the rest are DAR's memory.
    pub(crate) width: usize,
    pub(crate) departure_rates: Vec<f64>,
    /// State by state, the coordinates; and the rate at which each rises or, for memory, is redrawn.
    pub(crate) values: Vec<u32>,
    pub(crate) rising: Vec<f64>,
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
        let (mut idle, mut state) = (Vec::new(), vec![0; width]);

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
            for demand in network.demand_ids().filter(|&demand| network.load(demand) > 0.0) {
                space.offer(demand, &state, &idle, |route, share| {
                    if let Some(coordinate) = route
                        .map(|(position, first)| space.kind_of[demand.index()][position][first])
                        .or(space.memory_of[demand.index()])
                    {
                        rising[coordinate] += share * network.arrival_rate(demand);
                    }
                });
            }
            let mut go = |coordinate: usize, value: u32, rate: f64| {
                let change = (i128::from(value) - i128::from(state[coordinate])) as u128;
                let key = key.wrapping_add(multipliers[coordinate].wrapping_mul(change));
                targets.push(*numbers.entry(key).or_insert_with(|| {
                    keys.push(key);
                    values.extend(&state);
                    values[(keys.len() - 1) * width + coordinate] = value;
                    keys.len() as u32 - 1
                }));
                rates.push(rate);
            };
            for (coordinate, kind) in space.kinds.iter().enumerate() {
                if rising[coordinate] > 0.0 {
                    go(coordinate, state[coordinate] + 1, rising[coordinate]);
                }
                if state[coordinate] > 0 {
                    go(coordinate, state[coordinate] - 1, f64::from(state[coordinate]) * kind.departure_rate);
                }
            }
            for (demand, coordinate) in
                network.demand_ids().filter_map(|demand| Some((demand, space.memory_of[demand.index()]?)))
            {
                let choices = network.route_count(demand) as u32 - 1;
                for value in
                    (0..choices).filter(|&value| value != state[coordinate] && rising[coordinate] > 0.0)
                {
                    go(coordinate, value, rising[coordinate] / f64::from(choices));
                }
            }
            ends.push(targets.len());
        }
        drop((numbers, keys));
        let (starts, sources, weights) = transpose(&ends, &targets, &rates);
        let departure_rates = space.kinds.iter().map(|kind| kind.departure_rate).collect();
        Ok(Self { width, departure_rates, values, rising, starts, sources, weights })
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
