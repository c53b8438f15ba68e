//! One link that Bernoulli, Poisson and Pascal (BPP) streams share: how fast each calls, given the busy circuits.
//!
//! The streams' calls have a product form. Delbrouck's recursion gives it for Poisson and Pascal streams. For Bernoulli
//! streams that recursion cancels ruinously, so they are convolved instead.

/// Chances that are a smaller share than this of the greatest have too few digits to divide by.
const FAINT: f64 = 1e-250;
const RESCALE: f64 = 1e30;

/// A difference of rates of about this `size`, or 0 if it is only their error. Sources that are all busy must make no call
/// at all, or blocking that should be 0 would be noise.
pub(super) fn beyond_rounding(difference: f64, size: f64) -> f64 {
    if difference > 1e-9 * size { difference } else { 0.0 }
}

/// With n of its calls in progress, a stream calls at the rate `base + slope × n`.
#[derive(Clone, Copy)]
pub(super) struct Stream {
    pub(super) width: usize,
    pub(super) base: f64,
    pub(super) slope: f64,
}

impl Stream {
    fn rate(self, calls: f64) -> f64 {
        beyond_rounding(self.base + self.slope * calls, self.base)
    }

    /// The same stream, if each circuit that it takes made a state `tilt` times as likely.
    fn tilted(self, tilt: f64) -> Self {
        let factor = tilt.powi(self.width as i32);
        Self { base: self.base * factor, slope: self.slope * factor, ..self }
    }

    /// The relative chances of 0, 1, 2, … calls, if it were alone.
    fn chances(self, capacity: usize) -> Vec<f64> {
        let mut logs = vec![0.0];
        for calls in
            (0..capacity / self.width).map(|calls| calls as f64).take_while(|&calls| self.rate(calls) > 0.0)
        {
            logs.push(logs[logs.len() - 1] + (self.rate(calls) / (calls + 1.0)).ln());
        }
        let top = logs.iter().copied().fold(0.0, f64::max);
        logs.into_iter().map(|log| (log - top).exp()).collect()
    }
}

/// For each stream that is not Poisson, its mean rate with 0 to `capacity` circuits busy. The others get an empty list.
pub(super) fn rates_by_occupancy(streams: &[Stream], capacity: usize) -> Vec<Vec<f64>> {
    let tilt = tilt(streams, capacity);
    let tilted: Vec<_> = streams.iter().map(|stream| stream.tilted(tilt)).collect();
    let (smooth, others): (Vec<_>, Vec<_>) = (0..streams.len()).partition(|&k| streams[k].slope < 0.0);
    let mut rates = vec![Vec::new(); streams.len()];
    let mut chances = delbrouck(&Vec::from_iter(others.iter().map(|&k| tilted[k])), capacity);
    if !smooth.is_empty() {
        let alone: Vec<_> = smooth.iter().map(|&k| (k, tilted[k].chances(capacity))).collect();
        chances = leave_each_out(chances, &alone, streams, &mut rates);
    }
    for k in others.into_iter().filter(|&k| streams[k].slope > 0.0) {
        // The mean calls in each state, times its chance.
        let (own, mut calls) = (tilted[k], vec![0.0; capacity + 1]);
        for busy in own.width..=capacity {
            calls[busy] = own.base * chances[busy - own.width] + own.slope * calls[busy - own.width];
        }
        let weighted = calls
            .iter()
            .zip(&chances)
            .map(|(calls, chance)| streams[k].base * chance + streams[k].slope * calls);
        rates[k] = conditional(weighted, &chances);
    }
    rates
}

/// Rates given the busy circuits do not change if every stream is tilted alike. This tilt keeps an overloaded link's
/// likely states from underflowing.
fn tilt(streams: &[Stream], capacity: usize) -> f64 {
    let fits = |tilt: f64| {
        let mean = |stream: Stream| stream.width as f64 * stream.base / (1.0 - stream.slope);
        streams.iter().map(|stream| mean(stream.tilted(tilt))).sum::<f64>() <= 1.0 + capacity as f64
    };
    // Its logarithm is found a binary digit at a time.
    let lowered = |log: f64, digit: i32| {
        if fits((log - 2f64.powi(digit)).exp()) { log } else { log - 2f64.powi(digit) }
    };
    if fits(1.0) { 1.0 } else { (-10..6).rev().fold(0.0, lowered).exp() }
}

/// The relative chances of each number of busy circuits, for streams whose slope is not negative.
fn delbrouck(streams: &[Stream], capacity: usize) -> Vec<f64> {
    let (mut chances, mut calls) = (vec![0.0; capacity + 1], vec![vec![0.0; capacity + 1]; streams.len()]);
    chances[0] = 1.0;
    for busy in 1..=capacity {
        for (stream, calls) in streams.iter().zip(&mut calls).filter(|(stream, _)| stream.width <= busy) {
            calls[busy] =
                stream.base * chances[busy - stream.width] + stream.slope * calls[busy - stream.width];
            chances[busy] += stream.width as f64 * calls[busy] / busy as f64;
        }
        if chances[busy] > RESCALE {
            let scale = 1.0 / chances[busy];
            for list in calls.iter_mut().chain([&mut chances]) {
                // Entries that have sunk to nothing need no more of it.
                let live = list[..=busy].iter_mut().rev();
                live.filter(|value| **value > 0.0).for_each(|value| *value = flushed(*value * scale));
            }
        }
    }
    normalised(chances)
}

fn flushed(chance: f64) -> f64 {
    if chance < 1e-300 { 0.0 } else { chance }
}

fn normalised(mut chances: Vec<f64>) -> Vec<f64> {
    let top = chances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    chances.iter_mut().for_each(|chance| *chance = flushed(*chance / top));
    chances
}

fn convolved(chances: &[f64], by_calls: impl Iterator<Item = f64>, width: usize) -> Vec<f64> {
    let (mut sums, used) =
        (vec![0.0; chances.len()], 1 + chances.iter().rposition(|&chance| chance > 0.0).unwrap_or(0));
    for (calls, weight) in by_calls.enumerate().filter(|(_, weight)| *weight > 1e-300) {
        sums[calls * width..]
            .iter_mut()
            .zip(&chances[..used])
            .for_each(|(sum, chance)| *sum += weight * chance);
    }
    sums
}

/// Finds the rates of some Bernoulli streams, each given by its position and its chances alone, from the chances of all
/// the `rest`. Halving the set takes n log n convolutions. Returns the chances with every stream.
fn leave_each_out(
    rest: Vec<f64>,
    some: &[(usize, Vec<f64>)],
    streams: &[Stream],
    rates: &mut [Vec<f64>],
) -> Vec<f64> {
    let with = |half: &[(usize, Vec<f64>)]| {
        let add = |sum: Vec<f64>, (k, alone): &(usize, Vec<f64>)| {
            normalised(convolved(&sum, alone.iter().copied(), streams[*k].width))
        };
        half.iter().fold(rest.clone(), add)
    };
    let [(k, alone)] = some else {
        let (first, second) = some.split_at(some.len() / 2);
        leave_each_out(with(second), first, streams, rates);
        return leave_each_out(with(first), second, streams, rates);
    };
    let (stream, calls) = (streams[*k], (0..).map(f64::from));
    let all = convolved(&rest, alone.iter().copied(), stream.width);
    let weighted = convolved(
        &rest,
        alone.iter().zip(calls).map(|(chance, calls)| chance * stream.rate(calls)),
        stream.width,
    );
    rates[*k] = conditional(weighted.into_iter(), &all);
    normalised(all)
}

/// Divides by the chances. A state too faint for that takes the value of a neighbour.
fn conditional(weighted: impl Iterator<Item = f64>, chances: &[f64]) -> Vec<f64> {
    let least = FAINT * chances.iter().copied().fold(0.0, f64::max);
    let known: Vec<_> =
        weighted.zip(chances).map(|(sum, &chance)| (chance > least).then(|| sum / chance)).collect();
    let mut last = known.iter().flatten().next().copied().unwrap_or(0.0);
    let filled = |value: &Option<f64>| {
        last = value.unwrap_or(last);
        last
    };
    known.iter().map(filled).collect()
}
