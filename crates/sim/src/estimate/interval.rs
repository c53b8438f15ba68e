//! A blocking probability and its confidence interval from one series of batches.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::batches::Series;
use super::regression;

/// Controls are fitted only with this many batches for each, and this many spells of blocking in all.
pub(super) const BATCHES_PER_CONTROL: usize = 6;
const LEAST_BURSTS: f64 = 100.0;
/// They are used only if they leave at most this share of the variance, so that luck seldom chooses.
const WORTHWHILE: f64 = 0.8;
/// With fewer spells than this, it is the pilot run's episode and not the run that sets the interval.
const FEW_EPISODES: f64 = 10.0;
/// How many observed spells of blocking the guess at their size is worth.
const GUESS_WEIGHT: f64 = 2.0;

/// What is known of blocked calls apart from the batches, for when the run saw too few to tell.
#[derive(Clone, Copy, Default)]
pub(super) struct Bursts {
    /// A cautious guess at the calls that one spell of blocking loses, which suits any network.
    pub(super) ordinary: f64,
    /// What the least of its calls counts for.
    pub(super) one_call: f64,
    /// What a whole episode of congestion lost in the pilot run; 0 unless the network is near tipping.
    pub(super) episode: f64,
    /// How many of the blocked calls may be owed to where the streams started.
    pub(super) from_start: f64,
    /// The calls that may be lost to wide or long ones, of which the run saw too few.
    pub(super) unseen: f64,
}

/// Student's quantile for a number of batches.
pub(super) struct Quantiles {
    /// `None` with a single batch, which says nothing about its own error.
    student: Option<f64>,
}

impl Quantiles {
    pub(super) fn new(confidence: f64, batches: usize) -> Self {
        let distribution = StudentsT::new(0.0, 1.0, batches as f64 - 1.0).ok();
        Self { student: distribution.map(|student| student.inverse_cdf(0.5 + confidence / 2.0)) }
    }

    /// The upper limit for the mean of a Poisson count that came out as 0.
    pub(super) fn most_missed(&self) -> f64 {
        self.student.map_or(f64::INFINITY, |t| gamma_quantile(1.0, t))
    }
}

#[derive(Clone)]
pub(crate) struct Estimate {
    pub(crate) blocking: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// Above 1 exactly if controls were used.
    pub(crate) variance_reduction: f64,
    /// Whether enough spells of blocking were seen for batch means to be near normal.
    pub(super) plentiful: bool,
    /// Whether the upper end is set by episodes of congestion that the run may have missed.
    pub(super) awaits_episodes: bool,
}

lossnet_model::with_interval!(Estimate);

impl Estimate {
    pub(crate) fn certain(blocking: f64) -> Self {
        let (low, high) = (blocking, blocking);
        Self { blocking, low, high, variance_reduction: 1.0, plentiful: false, awaits_episodes: false }
    }

    /// It could be anything.
    pub(crate) fn unknown() -> Self {
        Self { high: 1.0, ..Self::certain(0.0) }
    }

    /// A difference between two probabilities, with an interval that reaches this far each way.
    pub(super) fn difference(centre: f64, below: f64, above: f64) -> Self {
        Self { low: (centre - below).max(-1.0), high: (centre + above).min(1.0), ..Self::certain(centre) }
    }

    /// This blocking, together with a `share` of traffic that is always blocked.
    pub(crate) fn with_hopeless(self, share: f64) -> Self {
        let [blocking, low, high] =
            [self.blocking, self.low, self.high].map(|rest| share + (1.0 - share) * rest);
        Self { blocking, low, high, ..self }
    }

    pub(crate) fn relative_half_width(&self) -> f64 {
        if self.blocking > 0.0 { (self.high - self.low) / (2.0 * self.blocking) } else { f64::INFINITY }
    }

    fn mirrored(self) -> Self {
        Self { blocking: 1.0 - self.blocking, low: 1.0 - self.high, high: 1.0 - self.low, ..self }
    }
}

/// The sum of one value for each batch, with its error.
pub(super) struct Sum {
    pub(super) total: f64,
    variance: f64,
    skewness: f64,
    /// The variance of the plain sum over this one's.
    reduction: f64,
}

impl Sum {
    fn new(series: &Series, values: &[f64]) -> Self {
        let (count, total) = (values.len() as f64, values.iter().sum::<f64>());
        let centred: Vec<_> = values.iter().map(|value| value - total / count).collect();
        let moment = |power| centred.iter().map(|value| value.powi(power)).sum::<f64>();
        // Correlation too weak to merge batches for would still narrow the interval.
        let inflation =
            1.0 + 2.0 * series.lag_correlation(&centred).max(0.0) * series.neighbours() as f64 / count;
        let skewness = if moment(2) > 0.0 { moment(3) / moment(2).powf(1.5) } else { 0.0 };
        Self { total, variance: moment(2) * count / (count - 1.0) * inflation, skewness, reduction: 1.0 }
    }

    /// The sum of the residuals: plain, and so zero.
    fn plain(series: &Series) -> Self {
        Self { total: 0.0, ..Self::new(series, &series.residuals()) }
    }

    /// The sum of the residuals less what the controls explain, if that is worthwhile, else the plain one.
    pub(super) fn controlled(series: &Series) -> Self {
        let (plain, residuals) = (Self::plain(series), series.residuals());
        let usable = series.controls.len().min(residuals.len() / BATCHES_PER_CONTROL);
        let explained = regression::fit(&residuals, &series.controls[..usable]).left_out;
        let adjusted: Vec<_> =
            residuals.iter().zip(explained).map(|(residual, explained)| residual - explained).collect();
        let sum = Self::new(series, &adjusted);
        if sum.variance > 0.0 && sum.variance < WORTHWHILE * plain.variance {
            Self { reduction: plain.variance / sum.variance, ..sum }
        } else {
            plain
        }
    }

    /// How far below and above the total the interval reaches: Student's half-width, lengthened on the
    /// side of the longer tail by the first Cornish–Fisher term.
    pub(super) fn reach(&self, quantiles: &Quantiles) -> (f64, f64) {
        let Some(t) = quantiles.student else { return (f64::INFINITY, f64::INFINITY) };
        let shift = self.skewness * (2.0 * t * t + 1.0) / 6.0;
        (self.variance.sqrt() * (t - shift.min(0.0)), self.variance.sqrt() * (t + shift.max(0.0)))
    }
}

/// Estimates blocking.
pub(super) fn estimate(series: &Series, guess: Bursts, quantiles: &Quantiles) -> Estimate {
    let (offered, blocked): (f64, f64) = (series.offered.iter().sum(), series.blocked.iter().sum());
    let Some(t) = quantiles.student.filter(|_| offered > 0.0) else {
        return Estimate { low: 0.0, high: 1.0, ..Estimate::certain(series.ratio()) };
    };
    if blocked > 0.75 * offered {
        // Here it is the carried calls that may be rare.
        let carried = series
            .offered
            .iter()
            .zip(&series.blocked)
            .map(|(offered, blocked)| (offered - blocked).max(0.0))
            .collect();
        let unseen = guess.unseen;
        let guess = Bursts { episode: 0.0, from_start: 0.0, unseen: 0.0, ..guess };
        let found = estimate(&Series { blocked: carried, ..series.clone() }, guess, quantiles).mirrored();
        return Estimate { high: (found.high + unseen / offered).min(1.0), ..found };
    }
    let plain = Sum::plain(series);
    // Blocking comes in bursts. Its variance over its mean is their effective size.
    // A few calls can agree by chance, but independent ones give at least a quarter of a call here.
    let observed_size = if blocked > 0.0 {
        (plain.variance / blocked).max(guess.one_call / 4.0)
    } else {
        guess.one_call.min(1.0)
    };
    let seen = blocked / observed_size;
    // Episodes vary in size about exponentially, which makes their effective size twice their mean.
    let guessed_size = guess.ordinary.max(2.0 * guess.episode).max(observed_size);
    let size = (blocked + GUESS_WEIGHT * guessed_size) / (seen + GUESS_WEIGHT);
    let bursts = blocked / size;
    let plentiful = bursts >= LEAST_BURSTS;

    let controlled = plentiful
        .then(|| Sum::controlled(series))
        .filter(|sum| sum.total.abs() < blocked.min(offered - blocked));
    let sum = controlled.unwrap_or(plain);
    let (centre, (below, above)) = (blocked + sum.total, sum.reach(quantiles));
    let (mut low, mut high) = (centre - below, centre + above);
    if !plentiful {
        low = low.min(size * gamma_quantile(bursts, -t));
        high = high.max(size * gamma_quantile(bursts + 1.0, t));
    }
    // However many small bursts were seen, none of them need have been a whole episode.
    let episodes = centre + guess.episode * quantiles.most_missed();
    // Nor need any have come of a large call.
    high = centre + (high - centre).hypot(guess.unseen);
    let fraction = |count: f64| (count / offered).clamp(0.0, 1.0);
    Estimate {
        blocking: fraction(centre),
        low: fraction(low - guess.from_start),
        high: fraction(high.max(episodes)),
        variance_reduction: sum.reduction,
        plentiful: plentiful && episodes <= high,
        awaits_episodes: episodes > high || (guess.episode > 0.0 && bursts < FEW_EPISODES),
    }
}

/// Estimates a chance from each stream's batches of weighted readings: how many each stands for, and the weight
/// of those that found the event. `spell` is a cautious guess at the weight of one spell of it.
pub(crate) fn weighted(streams: Vec<Vec<(f64, f64)>>, spell: f64, confidence: f64) -> Estimate {
    let (offered, blocked): (Vec<_>, _) = streams.iter().flatten().copied().unzip();
    let quantiles = Quantiles::new(confidence, offered.len());
    let series =
        Series { lengths: streams.iter().map(Vec::len).collect(), offered, blocked, controls: Vec::new() };
    estimate(&series, Bursts { ordinary: spell, one_call: 1e-6 * spell, ..Bursts::default() }, &quantiles)
}

/// The gamma distribution's quantile at a normal deviate, by Wilson and Hilferty. Shapes n and n + 1
/// give the exact limits for a Poisson count of n.
fn gamma_quantile(shape: f64, deviate: f64) -> f64 {
    if shape > 0.0 {
        shape * (1.0 - 1.0 / (9.0 * shape) + deviate / (3.0 * shape.sqrt())).max(0.0).powi(3)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GUESS: Bursts = Bursts { ordinary: 1.0, one_call: 1.0, episode: 0.0, from_start: 0.0, unseen: 0.0 };

    fn series(blocked: Vec<f64>) -> Series {
        Series {
            lengths: vec![1; blocked.len()],
            offered: vec![1e6; blocked.len()],
            blocked,
            controls: Vec::new(),
        }
    }

    #[test]
    fn plentiful_symmetric_batches_give_students_interval() {
        let found = estimate(
            &series(vec![9800.0, 9900.0, 10_000.0, 10_100.0, 10_200.0]),
            GUESS,
            &Quantiles::new(0.95, 5),
        );
        // The tabulated t for 4 degrees of freedom, times the standard error √(25,000 / 5).
        let half_width = 2.776445 * 5000f64.sqrt() / 1e6;
        assert!(
            (found.high - 0.01 - half_width).abs() < 1e-9 && (0.01 - found.low - half_width).abs() < 1e-9
        );
    }

    #[test]
    fn one_of_two_calls_blocked_in_the_same_batch_says_next_to_nothing() {
        let two_calls = Series { offered: vec![2.0, 0.0, 0.0, 0.0], ..series(vec![1.0, 0.0, 0.0, 0.0]) };
        let found = estimate(&two_calls, GUESS, &Quantiles::new(0.95, 4));
        assert!(found.low < 0.05 && found.high > 0.95);
    }

    #[test]
    fn no_blocking_gives_the_poisson_bound_on_bursts_and_total_blocking_its_mirror() {
        let guess = Bursts { ordinary: 20.0, ..GUESS };
        let bound = |blocked| estimate(&series(vec![blocked; 1000]), guess, &Quantiles::new(0.95, 1000));
        let expected = -(0.025f64).ln() * 20.0 / 1e9;
        assert!((bound(0.0).high / expected - 1.0).abs() < 0.01 && bound(0.0).low == 0.0);
        assert!(((1.0 - bound(1e6).low) / expected - 1.0).abs() < 0.01 && bound(1e6).high == 1.0);
    }
}
