//! A Markov chain's distribution after some time, by uniformisation (Jensen's method).
//!
//! With events at one constant rate, their number is Poisson, so the distribution is a Poisson mixture of those after
//! each number of steps. Only positive terms are added, so tiny chances keep their relative accuracy.

/// The most events expected at once. The chance of none is then still far from underflow.
pub(crate) const MOST_EVENTS: f64 = 200.0;
/// The chance of more events than are followed.
const LEFT_OUT: f64 = 1e-18;

/// Moves `chances` on by a time in which so many `events` are expected. `step` fills its second argument with what one
/// event makes of its first. If there is a `mean`, it becomes the mean distribution over that time.
pub(crate) fn advance(
    chances: &mut [f64],
    events: f64,
    step: impl Fn(&[f64], &mut [f64]),
    mut mean: Option<&mut [f64]>,
) {
    let pieces = (events / MOST_EVENTS).ceil().max(1.0);
    let weights = poisson(events / pieces);
    // The share of the time that is spent after each number of events: that of a count of n, spread over n + 1 waits.
    let mut shares =
        Vec::from_iter(weights.iter().zip(1..).map(|(weight, waits)| weight / f64::from(waits) / pieces));
    (1..shares.len()).rev().for_each(|count| shares[count - 1] += shares[count]);
    let (mut now, mut next) = (chances.to_vec(), vec![0.0; chances.len()]);
    mean.iter_mut().for_each(|mean| mean.fill(0.0));
    for _ in 0..pieces as u64 {
        now.copy_from_slice(chances);
        chances.fill(0.0);
        for (&weight, &share) in weights.iter().zip(&shares) {
            add_times(chances, weight, &now);
            mean.iter_mut().for_each(|mean| add_times(mean, share, &now));
            step(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
        }
        // Subnormal numbers are slow.
        chances.iter_mut().filter(|chance| **chance < 1e-200).for_each(|chance| *chance = 0.0);
    }
}

fn add_times(sums: &mut [f64], weight: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

fn poisson(mean: f64) -> Vec<f64> {
    let mut weights = vec![(-mean).exp()];
    while (weights.len() as f64) < mean + 1.0 || weights[weights.len() - 1] > LEFT_OUT {
        weights.push(weights[weights.len() - 1] * mean / weights.len() as f64);
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_that_is_left_at_a_constant_rate_decays_exponentially() {
        for (time, rate) in [(0.0f64, 1.0), (0.3, 1.0), (2.0, 700.0), (40.0, 30.0f64)] {
            let (mut chances, mut mean) = ([1.0, 0.0], [0.0; 2]);
            let step = |now: &[f64], next: &mut [f64]| {
                next.copy_from_slice(&[now[0] - now[0] / rate, now[1] + now[0] / rate])
            };
            advance(&mut chances, rate * time, step, Some(&mut mean));
            let exact_mean = if time > 0.0 { -(-time).exp_m1() / time } else { 1.0 };
            assert!(
                (chances[0] / (-time).exp() - 1.0).abs() < 1e-9 && (mean[0] / exact_mean - 1.0).abs() < 1e-9
            );
        }
    }
}
