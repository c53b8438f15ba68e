//! What a pilot shows of a solution.

use lossnet_model::{Interval, WarningCode};
use lossnet_sim::Simulation;
use lossnet_solve::{Direction, Solution};

/// A figure is far off if its relative error is over the first of these, and good if it is under the second. Between
/// them either verdict will do, which is what lets a short run decide.
const FAR: f64 = 0.3;
const GOOD: f64 = 0.2;
/// A demand matters if it loses this share of all lost traffic, or blocks as much as the network and the second figure.
const LOST_SHARE: f64 = 0.1;
const NOTABLE_DEMAND: f64 = 1e-3;
/// Blocking below this draws no warning, as in the solver's own check.
const NOTABLE: f64 = 1e-6;

/// What is known of one figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Finding {
    Off(Direction),
    Good,
    Open,
}

impl Finding {
    /// What holds wherever in the interval the truth lies.
    fn surely(solved: f64, truth: Interval) -> Self {
        match side(solved, truth.value, f64::midpoint(FAR, GOOD)) {
            Some(direction) if beyond(solved, truth, GOOD) => Self::Off(direction),
            None if within(solved, truth, FAR) => Self::Good,
            _ => Self::Open,
        }
    }

    pub(super) fn direction(self) -> Option<Direction> {
        if let Self::Off(direction) = self { Some(direction) } else { None }
    }
}

/// The side on which a figure is off by more than this share of the truth, if it is.
fn side(solved: f64, truth: f64, share: f64) -> Option<Direction> {
    let direction = if solved < truth { Direction::TooLow } else { Direction::TooHigh };
    ((solved - truth).abs() > share * truth && solved.max(truth) > NOTABLE).then_some(direction)
}

fn beyond(solved: f64, truth: Interval, share: f64) -> bool {
    side(solved, truth.low, share).is_some_and(|direction| side(solved, truth.high, share) == Some(direction))
}

fn within(solved: f64, truth: Interval, share: f64) -> bool {
    [truth.low, truth.high].iter().all(|&end| side(solved, end, share).is_none())
}

pub(super) struct Evidence {
    /// Whether it is from the exact chain, and not from a simulation.
    pub(super) is_exact: bool,
    /// Whether the run found two regimes, and could not tell how they share the time.
    pub(super) tips: bool,
    /// The network's blocking, and what that says of the solution's.
    pub(super) truth: Interval,
    pub(super) network: Finding,
    /// The positions and the blocking of the demands that matter and are far off, those that miss most traffic first.
    pub(super) demands: Vec<(usize, Interval)>,
    /// Whether a longer run could hardly show anything else.
    is_sure: bool,
}

impl Evidence {
    pub(super) fn exact(exact: &Solution, solution: &Solution) -> Self {
        let certain = |blocking: f64| Interval::from([blocking; 3]);
        let demands: Vec<_> = exact.demands.iter().map(|demand| certain(demand.blocking)).collect();
        Self { is_exact: true, ..Self::new(certain(exact.blocking), &demands, solution) }
    }

    /// `suspicion` is what the solver's own check found.
    pub(super) fn simulated(run: &Simulation, solution: &Solution, suspicion: Option<Direction>) -> Self {
        // Of many intervals a few miss, so each is widened by about Bonferroni's factor.
        let factor = (1.0 + (run.demands.len() as f64).ln() / 2.0).sqrt();
        let widened = |Interval { value, low, high }| Interval {
            value,
            low: (value - factor * (value - low)).max(0.0),
            high: (value + factor * (high - value)).min(1.0),
        };
        let demands: Vec<_> = run.demands.iter().map(|demand| widened(demand.interval())).collect();
        let mut evidence = Self { tips: run.regimes_differ, ..Self::new(run.interval(), &demands, solution) };
        evidence.demands.iter_mut().for_each(|(place, truth)| *truth = run.demands[*place].interval());

        let (solved, truth) = (solution.blocking, evidence.truth);
        if run.typed_warnings.iter().any(|warning| warning.code == WarningCode::Unsettled) {
            (evidence.network, evidence.is_sure) = (Finding::Open, false);
            evidence.demands.clear();
        } else if evidence.network == Finding::Open && !evidence.tips {
            // A run that cannot be sure still outweighs the solver's check, once it rules out what that would have it say.
            evidence.network = match side(solved, truth.value, f64::midpoint(FAR, GOOD)) {
                Some(direction) if beyond(solved, truth, 0.0) => Finding::Off(direction),
                None if suspicion.is_some() && truth.high < 1.5 * truth.low => Finding::Good,
                _ => Finding::Open,
            };
        }
        evidence
    }

    fn new(truth: Interval, demands: &[Interval], solution: &Solution) -> Self {
        let load: f64 = solution.demands.iter().map(|found| found.demand.load).sum();
        let whole = truth.value.max(solution.blocking);
        let matters = |place: usize, blocking: f64| {
            let own = solution.demands[place].demand.load;
            own > 0.0
                && (own * blocking >= LOST_SHARE * load * whole || blocking >= whole.max(NOTABLE_DEMAND))
        };
        let each =
            || solution.demands.iter().map(|found| found.blocking).zip(demands.iter().copied()).enumerate();
        let is_off = |&(place, (solved, truth)): &(usize, (f64, Interval))| {
            matters(place, solved.max(truth.value)) && beyond(solved, truth, FAR)
        };
        let mut off: Vec<_> = each().filter(is_off).map(|(place, (_, truth))| (place, truth)).collect();
        let missed = |&(place, truth): &(usize, Interval)| {
            solution.demands[place].demand.load * (truth.value - solution.demands[place].blocking).abs()
        };
        off.sort_by(|a, b| missed(b).total_cmp(&missed(a)));

        let network = Finding::surely(solution.blocking, truth);
        let is_sure = match network {
            Finding::Off(_) => beyond(solution.blocking, truth, FAR) && truth.high < 1.2 * truth.low,
            Finding::Good => each().all(|(place, (solved, truth))| {
                !matters(place, solved.max(truth.high)) || within(solved, truth, FAR)
            }),
            Finding::Open => false,
        };
        Self { is_exact: false, tips: false, truth, network, demands: off, is_sure }
    }

    pub(super) fn is_conclusive(&self) -> bool {
        self.is_sure
    }

    pub(super) fn clears(&self) -> bool {
        self.network == Finding::Good && self.demands.is_empty()
    }
}
