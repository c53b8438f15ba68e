//! Draws times from their laws, all of mean 1.

use lossnet_model::{Family, Law, Phases};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, Normal, Pareto};
use wide::f64x4;

use super::RandomStreams;

/// The times that a [`Stock`] draws at once.
const STOCK: usize = 64;

/// A law made ready to draw from.
#[derive(Clone, Copy)]
enum Sampler {
    Constant,
    Exponential,
    Erlang(Gamma<f64>),
    /// The chance of the first, and the two.
    Mixed(f64, [Gamma<f64>; 2]),
    /// The law of the logarithm.
    Lognormal(Normal<f64>),
    Pareto(Pareto<f64>),
}

impl Sampler {
    /// Of whole times: the duration of a new call, or the gap after one.
    fn new(law: Law) -> Self {
        Self::biased(law, 0.0)
    }

    /// Of the density times the time to the power `bias`, which is 0 or 1. That keeps every family.
    fn biased(law: Law, bias: f64) -> Self {
        const CHECKED: &str = "the law was checked";
        let gamma = |phases: f64, rate: f64| Gamma::new(phases + bias, 1.0 / rate).expect(CHECKED);
        match law.family() {
            Family::Constant => Self::Constant,
            Family::Lognormal(variance) => {
                Self::Lognormal(Normal::new((bias - 0.5) * variance, variance.sqrt()).expect(CHECKED))
            }
            Family::Pareto(shape) => {
                Self::Pareto(Pareto::new((shape - 1.0) / shape, shape - bias).expect(CHECKED))
            }
            Family::PhaseType(Phases::InSeries(1)) if bias == 0.0 => Self::Exponential,
            Family::PhaseType(Phases::InSeries(phases)) => Self::Erlang(gamma(phases.into(), phases.into())),
            Family::PhaseType(Phases::InParallel([fast, slow])) => Self::Mixed(
                if bias == 0.0 { slow / 2.0 } else { 0.5 },
                [slow, fast].map(|rate| gamma(1.0, rate)),
            ),
        }
    }

    #[inline(always)]
    fn draw(&self, rng: &mut impl Rng) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Exponential => rng.sample(Exp1),
            Self::Erlang(law) => rng.sample(law),
            Self::Mixed(chance, laws) => {
                let law = &laws[usize::from(rng.random::<f64>() >= *chance)];
                rng.sample(law)
            }
            Self::Lognormal(law) => rng.sample::<f64, _>(law).exp(),
            Self::Pareto(law) => rng.sample(law),
        }
    }
}

/// Whole times of one law, drawn many at once so that none waits for another.
#[derive(Clone)]
pub(crate) struct Stock {
    law: Law,
    times: [f64; STOCK],
    used: usize,
}

impl Stock {
    pub(crate) fn new(law: Law) -> Self {
        Self { law, times: [0.0; STOCK], used: STOCK }
    }

    pub(crate) fn law(&self) -> Law {
        self.law
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, random: &mut RandomStreams) -> f64 {
        if self.used >= STOCK {
            self.refill(random);
        }
        self.used += 1;
        self.times[self.used - 1]
    }

    pub(crate) fn clear(&mut self) {
        self.used = STOCK;
    }

    #[inline(never)]
    fn refill(&mut self, random: &mut RandomStreams) {
        let (rng, sampler) = (&mut random.traffic_words(), Sampler::new(self.law));
        if let Sampler::Lognormal(law) = sampler {
            self.times.fill_with(|| rng.sample(law));
            for four in self.times.as_chunks_mut().0 {
                *four = f64x4::from_array(*four).exp().to_array();
            }
        } else {
            self.times.fill_with(|| sampler.draw(rng));
        }
        self.used = 0;
    }
}

/// One whole time.
#[inline]
pub(crate) fn whole(law: Law, rng: &mut impl Rng) -> f64 {
    Sampler::new(law).draw(rng)
}

/// What remains of a time found in progress: a uniform share of one drawn in proportion to its length.
pub(crate) fn remainder(law: Law, rng: &mut impl Rng) -> f64 {
    if law == Law::Exponential {
        whole(law, rng)
    } else {
        Sampler::biased(law, 1.0).draw(rng) * rng.random::<f64>()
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
            let (mut stock, random) = (Stock::new(law), &mut RandomStreams::new(1, 0));
            let stocked = Vec::from_iter((0..DRAWS).map(|_| stock.take(random)));
            let moment = |power| stocked.iter().map(|time| time.powi(power)).sum::<f64>() / DRAWS as f64;
            assert!((moment(1) - 1.0).abs() < 0.015 && (moment(2) / square - 1.0).abs() < 0.04, "{law}");
            assert!((mean(&|rng| remainder(law, rng)) / (square / 2.0) - 1.0).abs() < 0.015, "{law}");
        }
    }
}
