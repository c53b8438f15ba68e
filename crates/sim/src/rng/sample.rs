//! Draws times from their laws, all of mean 1.

use lossnet_model::{Family, Law, Phases};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, LogNormal, Pareto};

/// A whole time: the duration of a new call, or the gap after one.
#[inline]
pub(crate) fn whole(law: Law, rng: &mut impl Rng) -> f64 {
    biased(law, 0.0, rng)
}

/// What remains of a time found in progress: a uniform share of one drawn in proportion to its length.
pub(crate) fn remainder(law: Law, rng: &mut impl Rng) -> f64 {
    if law == Law::Exponential { whole(law, rng) } else { biased(law, 1.0, rng) * rng.random::<f64>() }
}

/// Draws from the density times the time to the power `bias`, which is 0 or 1. That keeps every family.
#[inline]
fn biased(law: Law, bias: f64, rng: &mut impl Rng) -> f64 {
    const CHECKED: &str = "the law was checked";
    let (phases, rate) = match law.family() {
        Family::Constant => return 1.0,
        Family::Lognormal(variance) => {
            return rng.sample(LogNormal::new((bias - 0.5) * variance, variance.sqrt()).expect(CHECKED));
        }
        Family::Pareto(shape) => {
            return rng.sample(Pareto::new((shape - 1.0) / shape, shape - bias).expect(CHECKED));
        }
        Family::PhaseType(Phases::InSeries(phases)) => (f64::from(phases), f64::from(phases)),
        Family::PhaseType(Phases::InParallel([fast, slow])) => {
            let chance = if bias == 0.0 { slow / 2.0 } else { 0.5 };
            (1.0, if rng.random::<f64>() < chance { slow } else { fast })
        }
    };
    match phases + bias {
        1.0 => rng.sample::<f64, _>(Exp1) / rate,
        shape => rng.sample(Gamma::new(shape, 1.0 / rate).expect(CHECKED)),
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn every_law_has_mean_one_its_variance_and_the_mean_remainder_of_renewal_theory() {
        const DRAWS: usize = 400_000;
        let rng = &mut rand_pcg::Pcg64Dxsm::seed_from_u64(1);
        for text in
            ["exponential", "deterministic", "erlang:3", "hyperexponential:2", "lognormal:0.7", "pareto:9"]
        {
            let law: Law = text.parse().unwrap();
            let mut mean =
                |draw: &dyn Fn(&mut _) -> f64| (0..DRAWS).map(|_| draw(rng)).sum::<f64>() / DRAWS as f64;
            let square = 1.0 + law.variance().unwrap();
            // The largest standard error, that of the hyperexponential's square, is 0.9%.
            assert!((mean(&|rng| whole(law, rng)) - 1.0).abs() < 0.015, "{law}");
            assert!((mean(&|rng| whole(law, rng).powi(2)) / square - 1.0).abs() < 0.04, "{law}");
            assert!((mean(&|rng| remainder(law, rng)) / (square / 2.0) - 1.0).abs() < 0.015, "{law}");
        }
    }
}
