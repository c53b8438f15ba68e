//! The source for any traffic: each demand has a clock for its next first attempt, and one for its next retry.
//!
//! A clock whose rate depends on the state is exponential, so it is simply drawn again when that changes.

use lossnet_model::{DemandId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use super::clocks::Clocks;
use super::source::{Signal, Source};
use crate::rng::sample;

/// O(log demands) an event.
#[derive(Clone)]
pub(super) struct Callers<'a> {
    network: &'a Network,
    /// The clocks of first attempts by demand, then those of retries, then that of inspections.
    clocks: Clocks,
    calls: Vec<u32>,
    waiting: Vec<u32>,
    /// By demand, the mean gaps that were left when its renewal stream lost all its load. Empty until one does.
    paused: Vec<f64>,
    /// The mean time between inspections.
    interval: f64,
}

fn exponential(rate: f64, rng: &mut Pcg64Dxsm) -> f64 {
    if rate > 0.0 { rng.sample::<f64, _>(Exp1) / rate } else { f64::INFINITY }
}

impl<'a> Callers<'a> {
    /// Each renewal stream starts in its steady state.
    pub(super) fn new(network: &'a Network, interval: f64, rng: &mut Pcg64Dxsm) -> Self {
        let demands = network.demands().len();
        let (calls, waiting) = (vec![0; demands], vec![0; demands]);
        let mut callers = Self {
            network,
            clocks: Clocks::new(2 * demands + 1),
            calls,
            waiting,
            paused: Vec::new(),
            interval,
        };
        for demand in network.demand_ids().filter(|&demand| network.arrival_rate(demand) > 0.0) {
            match network.traffic(demand).gaps {
                Some(law) => {
                    callers
                        .clocks
                        .set(demand.index(), sample::remainder(law, rng) / network.arrival_rate(demand));
                }
                None => callers.draw_first_attempt(demand, 0.0, rng),
            }
        }
        callers.clocks.set(2 * demands, exponential(1.0 / interval, rng));
        callers
    }

    /// Takes the loads of another network, which has none where the first had none. A renewal stream goes on with what
    /// is left of its gap, at its new pace.
    pub(super) fn set_loads(&mut self, network: &'a Network, now: f64, rng: &mut Pcg64Dxsm) {
        let earlier = std::mem::replace(&mut self.network, network);
        for demand in network.demand_ids() {
            let (index, [before, rate]) =
                (demand.index(), [earlier, network].map(|its| its.arrival_rate(demand)));
            match network.traffic(demand).gaps {
                _ if rate == before => {}
                None => self.draw_first_attempt(demand, now, rng),
                Some(_) => {
                    self.paused.resize(self.calls.len(), 0.0);
                    if before > 0.0 {
                        self.paused[index] = (self.clocks.time(index) - now) * before;
                    }
                    self.clocks
                        .set(index, if rate > 0.0 { now + self.paused[index] / rate } else { f64::INFINITY });
                }
            }
        }
    }

    pub(super) fn inspect_at(&mut self, time: f64) {
        self.clocks.set(2 * self.calls.len(), time);
    }

    fn draw_first_attempt(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) {
        let (network, index) = (self.network, demand.index());
        let (traffic, holding_time) = (network.traffic(demand), network.class_of(demand).holding_time);
        let wait = match traffic.gaps {
            Some(law) => sample::whole(law, rng) / traffic.base,
            None => exponential(traffic.fresh_rate(self.calls[index], self.waiting[index]), rng),
        };
        self.clocks.set(index, now + wait * holding_time);
    }

    /// Follows a change in a demand's calls or waiting callers.
    fn follow(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) {
        if self.network.traffic(demand).slope != 0.0 {
            self.draw_first_attempt(demand, now, rng);
        }
    }

    fn set_waiting(&mut self, demand: DemandId, waiting: u32, now: f64, rng: &mut Pcg64Dxsm) {
        self.waiting[demand.index()] = waiting;
        let rate = f64::from(waiting) * self.network.traffic(demand).retry_rate;
        let wait = exponential(rate, rng) * self.network.class_of(demand).holding_time;
        self.clocks.set(self.calls.len() + demand.index(), now + wait);
        self.follow(demand, now, rng);
    }
}

impl Source for Callers<'_> {
    type Tag = DemandId;

    const IS_POISSON: bool = false;

    fn next_time(&mut self, _: f64, _: &mut Pcg64Dxsm) -> f64 {
        self.clocks.earliest().1
    }

    fn signal(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> Signal {
        let ((clock, _), demands) = (self.clocks.earliest(), self.calls.len());
        let demand = DemandId::new(clock % demands);
        match clock / demands {
            0 => self.draw_first_attempt(demand, now, rng),
            1 => self.set_waiting(demand, self.waiting[demand.index()] - 1, now, rng),
            _ => {
                self.clocks.set(clock, now + exponential(1.0 / self.interval, rng));
                return Signal::Inspection;
            }
        }
        Signal::Call(demand)
    }

    fn carried(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) -> DemandId {
        self.calls[demand.index()] += 1;
        self.follow(demand, now, rng);
        demand
    }

    fn blocked(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) {
        let persistence = self.network.traffic(demand).persistence;
        if persistence > 0.0 && rng.random::<f64>() < persistence {
            self.set_waiting(demand, self.waiting[demand.index()].saturating_add(1), now, rng);
        }
    }

    fn ended(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) {
        self.calls[demand.index()] -= 1;
        self.follow(demand, now, rng);
    }

    fn rewind(&mut self, now: f64) {
        self.clocks.rewind(now);
    }

    fn waiting(&self) -> &[u32] {
        &self.waiting
    }
}
