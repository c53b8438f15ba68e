//! The peakedness of a renewal stream: the variance over the mean of its calls in progress, if none is blocked.

use lossnet_model::{Family, Law, Phases, limits};

/// Takács's formula, for exponential holding times: 1 / (1 − φ(1 / load)) − load, where φ is the law's Laplace transform.
pub(super) fn of_gaps(law: Law, load: f64) -> f64 {
    let s = 1.0 / load;
    let ends = |time: f64| -(-s * time).exp_m1();
    // The trapezoidal rule is all but exact for smooth functions that die away on both sides.
    let integral = |[from, to]: [i32; 2], of: &dyn Fn(f64) -> f64| {
        (100 * from..=100 * to).map(|step| of(f64::from(step) / 100.0)).sum::<f64>() / 100.0
    };
    // 1 − φ is the chance that a call ends within a gap.
    let chance = match law.family() {
        Family::Constant => ends(1.0),
        Family::PhaseType(Phases::InSeries(phases)) => {
            -(-f64::from(phases) * (s / f64::from(phases)).ln_1p()).exp_m1()
        }
        Family::PhaseType(Phases::InParallel(rates)) => {
            rates.iter().map(|rate| rate / 2.0 * s / (rate + s)).sum()
        }
        Family::Lognormal(variance) => integral([-10, 14], &|z| {
            ends((z * variance.sqrt() - variance / 2.0).exp()) * (-z * z / 2.0).exp()
                / std::f64::consts::TAU.sqrt()
        }),
        // The logarithm of a Pareto time is exponential, and this is over the logarithm of that.
        Family::Pareto(shape) => integral([-40, 6], &|u| {
            ends((shape - 1.0) / shape * (u.exp() / shape).exp()) * (u - u.exp()).exp()
        }),
    };
    (1.0 / chance - load).clamp(limits::PEAKEDNESS.0, limits::PEAKEDNESS.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn under_heavy_load_it_is_half_of_one_plus_the_variance_of_the_gaps() {
        for text in
            ["exponential", "deterministic", "erlang:4", "hyperexponential:3", "lognormal:2", "pareto:4"]
        {
            let law: Law = text.parse().unwrap();
            let limit = (1.0 + law.variance().unwrap()) / 2.0;
            assert!((of_gaps(law, 1e6) / limit - 1.0).abs() < 1e-4, "{law}: {}", of_gaps(law, 1e6));
        }
    }
}
