//! The simulations by which rules are ranked.

use lossnet_model::capabilities::Feature;
use lossnet_model::{AsPart, Interval, Network, Observer};
use lossnet_sim::{Holding, Options, Simulation};

use super::options::TuneOptions;
use super::result::{JudgedRule, TuningStage};
use crate::Error;

/// A trial has this many calls for the root of each erlang, within these bounds. The calendar and slots get a share
/// of that.
const CALLS_FOR_A_ROOT: f64 = 3e5;
const CALLS: [f64; 2] = [1e7, 1e8];
const SLOW_SHARE: f64 = 0.3;
/// The fewest calls that may be asked for.
const LEAST_CALLS: u64 = 10_000;

/// A rule, as the network that has it, and how it did.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) network: Network,
    pub(super) judged: JudgedRule,
}

impl Candidate {
    pub(super) fn new(
        network: &Network,
        stage: TuningStage,
        Interval { value: blocking, low, high }: Interval,
    ) -> Self {
        let each = || network.link_ids().map(|link| network.reservation_on(link));
        let (reservation, most_reservation) = (each().min().unwrap_or(0), each().max().unwrap_or(0));
        let judged = JudgedRule {
            stage,
            policy: network.policy(),
            reservation,
            most_reservation,
            blocking,
            low,
            high,
        };
        Self { network: network.clone(), judged }
    }

    /// What it is ranked by. A rule under which the network may tip has a long interval, and that counts against it.
    pub(super) fn score(&self) -> f64 {
        self.judged.blocking.midpoint(self.judged.high)
    }

    /// Whether it is better than another by this share of a half-width.
    pub(super) fn beats(&self, other: &Self, margin: f64) -> bool {
        self.score() + margin * (self.judged.high - self.judged.low) / 2.0 < other.score()
    }
}

pub(super) struct Judge<'a> {
    /// Those of a whole trial.
    pub(super) options: Options,
    pub(super) observer: &'a dyn Observer,
    /// The stage in hand, and its stretch of the progress bar that is left.
    part: (&'static str, [f64; 2]),
    pub(super) tried: Vec<JudgedRule>,
    pub(super) calls: u64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        network: &Network,
        options: &TuneOptions,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        if options.calls.is_some_and(|calls| !(LEAST_CALLS..=LEAST_CALLS.pow(3)).contains(&calls)) {
            return Err(Error::Invalid("give from 1e4 to 1e12 calls for each rule".into()));
        }
        let is_slow = options.holding != Holding::Exponential
            || [Feature::SPECTRUM, Feature::GAPS].iter().any(|slow| network.needs().has_any(slow));
        let usual = (CALLS_FOR_A_ROOT * network.total_load().sqrt()).clamp(CALLS[0], CALLS[1])
            * if is_slow { SLOW_SHARE } else { 1.0 };
        // A later `simulate` with a small seed must not see the calls that chose the rule.
        let shared = Options::default()
            .seed(options.seed.wrapping_mul(10_000))
            .confidence(options.confidence)
            .holding(options.holding);
        let options = shared.calls(options.calls.unwrap_or(usual as u64));
        options.check()?;
        Ok(Self { options, observer, part: ("", [0.0; 2]), tried: Vec::new(), calls: 0 })
    }

    pub(super) fn begin(&mut self, stage: &'static str, span: [f64; 2]) {
        self.part = (stage, span);
    }

    /// The calls in this share of a trial.
    pub(super) fn calls_in(&self, length: f64) -> u64 {
        (self.options.calls.unwrap_or(0) as f64 * length) as u64
    }

    /// From now on, every run has random numbers that no earlier one has seen.
    pub(super) fn fresh_seed(&mut self) -> u64 {
        self.options.seed = self.options.seed.wrapping_add(1);
        self.options.seed
    }

    /// Runs some networks on the same calls, each for `length` trials. The run takes `pace` of what is left of the stage.
    pub(super) fn run(
        &mut self,
        networks: &[&Network],
        length: f64,
        pace: f64,
    ) -> Result<Vec<(Simulation, Interval)>, Error> {
        let (stage, [from, end]) = self.part;
        self.part.1[0] += pace * (end - from);
        self.calls += self.calls_in(length) * networks.len() as u64;
        let observer = AsPart { observer: self.observer, stage, span: [from, self.part.1[0]] };
        Ok(lossnet_sim::paired_simulations(
            networks,
            &self.options.clone().calls(self.calls_in(length)),
            &observer,
        )?)
    }

    /// Judges one rule. Under one that lets retrying callers pile up, all counts as blocked.
    pub(super) fn trial(
        &mut self,
        network: &Network,
        stage: TuningStage,
        length: f64,
    ) -> Result<Candidate, Error> {
        let blocking = match self.run(&[network], length, 0.08) {
            Err(Error::PilesUp(_)) => [1.0; 3].into(),
            runs => runs?[0].0.interval(),
        };
        let candidate = Candidate::new(network, stage, blocking);
        self.tried.push(candidate.judged.clone());
        Ok(candidate)
    }
}
