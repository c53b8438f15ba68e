//! The callers who wait to retry, whom the theory of retrial queues calls the orbit.

use lossnet_model::{ClassId, DemandId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

#[derive(Clone)]
pub(super) struct Orbit {
    /// By class, the rate at which each caller retries, and the callers.
    classes: Vec<(f64, Vec<DemandId>)>,
    by_demand: Vec<u32>,
    /// The rate of the other events, and how many of those come before the next retry, once that is drawn.
    pace: f64,
    countdown: Option<u64>,
}

impl Orbit {
    pub(super) fn new(network: &Network) -> Self {
        let class =
            |class: &lossnet_model::Class| (class.retry.map_or(0.0, |retry| 1.0 / retry.delay), Vec::new());
        let classes = network.classes().iter().map(class).collect();
        Self { classes, by_demand: vec![0; network.demands().len()], pace: 0.0, countdown: None }
    }

    pub(super) fn by_demand(&self) -> &[u32] {
        &self.by_demand
    }

    pub(super) fn set_pace(&mut self, pace: f64) {
        (self.pace, self.countdown) = (pace, None);
    }

    #[inline(always)]
    fn rate(&self) -> f64 {
        self.classes.iter().map(|(rate, callers)| rate * callers.len() as f64).sum()
    }

    /// Each of the other events comes first with the chance pace / (pace + rate), so their number is geometric.
    #[inline(always)]
    pub(super) fn events_before_retry(&mut self, rng: &mut Pcg64Dxsm) -> u64 {
        let drawn = self.countdown.unwrap_or_else(|| match self.rate() {
            0.0 => u64::MAX,
            rate => (rng.sample::<f64, _>(Exp1) / (rate / self.pace).ln_1p()) as u64,
        });
        *self.countdown.insert(drawn)
    }

    /// Whether that number must be drawn again.
    #[inline(always)]
    pub(super) fn has_changed(&self) -> bool {
        self.countdown.is_none()
    }

    /// Takes note of other events.
    #[inline(always)]
    pub(super) fn pass(&mut self, events: u64) {
        self.countdown = self.countdown.map(|left| left - events);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, demand: DemandId, class: ClassId) {
        self.classes[class.index()].1.push(demand);
        self.by_demand[demand.index()] += 1;
        self.countdown = None;
    }

    /// Removes the caller who retries now.
    #[inline(always)]
    pub(super) fn take(&mut self, rng: &mut Pcg64Dxsm) -> DemandId {
        let (mut point, mut chosen) = (rng.random::<f64>() * self.rate(), (0, 0));
        for (class, (rate, callers)) in
            self.classes.iter().enumerate().filter(|(_, class)| !class.1.is_empty())
        {
            if point >= 0.0 {
                chosen = (class, ((point / rate) as usize).min(callers.len() - 1));
            }
            point -= rate * callers.len() as f64;
        }
        let demand = self.classes[chosen.0].1.swap_remove(chosen.1);
        self.by_demand[demand.index()] -= 1;
        self.countdown = None;
        demand
    }
}
