//! How well a set of runs' intervals did.

use lossnet_model::DemandId;
use lossnet_sim::{Holding, Simulation};

use super::trials::Trial;

/// The exact chain is right to about this.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
pub(super) struct Coverage {
    pub(super) intervals: u32,
    hits: u32,
}

impl Coverage {
    pub(super) fn share(self) -> f64 {
        f64::from(self.hits) / f64::from(self.intervals)
    }

    fn plus(self, other: Self) -> Self {
        Self { intervals: self.intervals + other.intervals, hits: self.hits + other.hits }
    }
}

#[derive(Clone, Default)]
pub(super) struct Score {
    pub(super) network: Coverage,
    /// Of the demands and classes that have calls and can be carried.
    pub(super) parts: Coverage,
    /// Over the runs with plenty of blocking: how many, and the sum of the squares of the network's error in
    /// the standard errors that its interval implies.
    plentiful: u32,
    squared_errors: f64,
    /// Intervals that are absurdly wide, or miss by far.
    pub(super) fouls: Vec<String>,
}

/// A simulated blocking, and what it should be.
struct Figure {
    blocking: f64,
    low: f64,
    high: f64,
    truth: f64,
    /// The width beyond which its interval says less than the run knew.
    widest: f64,
}

impl Figure {
    fn miss(&self) -> f64 {
        (self.low - self.truth).max(self.truth - self.high) - SLACK
    }

    fn coverage(&self) -> Coverage {
        Coverage { intervals: 1, hits: u32::from(self.miss() <= 0.0) }
    }

    fn is_foul(&self) -> bool {
        self.miss() > 1.5 * (self.high - self.low) || self.high - self.low > self.widest + SLACK
    }
}

impl Score {
    pub(super) fn of(trial: &Trial, run: &Simulation) -> Self {
        let network = &trial.network;
        // A network remembers for the mean time that a call in progress has left.
        let variation =
            if let Holding::Lognormal(variation) = run.settings.holding { variation } else { 1.0 };
        let longest = network.classes().iter().map(|class| class.holding_time).fold(0.0, f64::max)
            * (1.0 + variation * variation)
            / 2.0;
        let figure = |members: &[DemandId], blocking, low, high| {
            let sum = |value: &dyn Fn(DemandId) -> f64| members.iter().copied().map(value).sum::<f64>();
            let carried = |id| if network.can_ever_carry(id) { network.load(id) } else { 0.0 };
            let (load, truth) = (sum(&|id| network.load(id)), |id: DemandId| trial.truth[id.index()]);
            // Theory's count of independent trials: the calls in the longest holding time make about one burst.
            let time = sum(&|id| run.demands[id.index()].calls as f64) / sum(&|id| network.arrival_rate(id));
            let trials = time / longest * sum(&carried) / (1.0 + sum(&carried).sqrt());
            let lost = sum(&|id| carried(id) * truth(id)) / sum(&carried);
            let widest = match sum(&carried) > 0.0 {
                true => (12.0 * (lost * (1.0 - lost) / trials).sqrt() + 30.0 / trials) * sum(&carried) / load,
                false => 0.0,
            };
            let widest = if widest.is_nan() { 1.0 } else { widest };
            Figure { blocking, low, high, truth: sum(&|id| network.load(id) * truth(id)) / load, widest }
        };
        let loaded: Vec<_> = network.demand_ids().filter(|&id| network.load(id) > 0.0).collect();
        let whole = figure(&loaded, run.blocking, run.low, run.high);
        let demands = loaded.iter().map(|&id| {
            let found = &run.demands[id.index()];
            figure(&[id], found.blocking, found.low, found.high)
        });
        let classes =
            run.classes.iter().enumerate().filter(|(_, class)| class.load > 0.0).map(|(index, found)| {
                let members: Vec<_> =
                    loaded.iter().copied().filter(|&id| network.demand(id).class.index() == index).collect();
                figure(&members, found.blocking, found.low, found.high)
            });
        let parts: Vec<_> = demands.chain(classes).collect();

        let foul = |figure: &Figure| {
            let Figure { low, high, truth, widest, .. } = figure;
            format!("[{low}, {high}] for {truth}, at most {widest} wide: {:?}\n{}", run.settings, trial.yaml)
        };
        // An interval that is certain, or says nothing, cannot miss, and must not flatter the others.
        let informative = |figure: &&Figure| figure.low < figure.high && figure.high - figure.low < 1.0;
        let carried = loaded.iter().filter(|&&id| network.can_ever_carry(id));
        let plentiful = carried.map(|id| run.demands[id.index()].blocked_calls).sum::<u64>() >= 1000;
        let error = (whole.blocking - whole.truth) / ((whole.high - whole.low) / (2.0 * 1.96));
        Self {
            network: whole.coverage(),
            parts: parts
                .iter()
                .filter(informative)
                .map(Figure::coverage)
                .fold(Coverage::default(), Coverage::plus),
            plentiful: plentiful.into(),
            squared_errors: if plentiful { error * error } else { 0.0 },
            fouls: parts.iter().chain([&whole]).filter(|figure| figure.is_foul()).map(foul).collect(),
        }
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.fouls.extend_from_slice(&other.fouls);
        Self {
            network: self.network.plus(other.network),
            parts: self.parts.plus(other.parts),
            plentiful: self.plentiful + other.plentiful,
            squared_errors: self.squared_errors + other.squared_errors,
            fouls: self.fouls,
        }
    }

    /// How many times wider the network's intervals are than its errors call for: 1 at best.
    pub(super) fn width(&self) -> f64 {
        (f64::from(self.plentiful) / self.squared_errors).sqrt()
    }
}
