//! Forced arrivals, for demands whose calls are too seldom for any run to wait for.
//!
//! A copy can only carry on from what a run has met, and one call of a light demand may be all the way to blocking.
//! So such calls are not left to the events. They come at the readings, and there a call that would raise a trial
//! k levels is drawn 2ᵏ times as often. Once in 2ᵏ it is the trial's own. Otherwise it starts one of the copies that
//! the trial would have left in rising. On average that is just what splitting would have done.

use lossnet_model::DemandId;
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use crate::engine::lanes::LANES;
use crate::engine::lanes::particles::Particles;
use crate::run::call_size::SELDOM_LOAD;
use crate::run::plan::Plan;

/// All the forced demands together are offered at most this many erlangs, and this many calls at a reading.
const FORCED_LOAD: f64 = 0.5;
const FORCED_CHANCE: f64 = 0.25;
/// Calls that are in progress for less than this share of the floor can change no figure.
const NEGLIGIBLE: f64 = 1e-3;

/// A demand whose arrivals are forced.
#[derive(Clone)]
struct Forced {
    demand: DemandId,
    /// The levels that one of its calls raises a trial by.
    rise: i32,
    /// The chance of a call at a reading, before it is multiplied by 2 for each of those levels.
    chance: f64,
}

/// A forced call.
pub(super) struct Arrival {
    pub(super) demand: DemandId,
    pub(super) rise: i32,
    /// How many levels above the trial's the copy that gets it is born. At 0, it is the trial's own.
    pub(super) birth: i32,
}

#[derive(Clone)]
pub(super) struct Forcing {
    forced: Vec<Forced>,
    /// The calls of those demands in progress never hold a trial above this level.
    highest_level: i32,
}

impl Forcing {
    /// For readings that are `interval` apart on average, and chances down to `floor`.
    pub(super) fn new(plan: &Plan<'_>, interval: f64, floor: f64) -> Self {
        let network = plan.network;
        let least = NEGLIGIBLE * floor / network.demands().len() as f64;
        let is_seldom =
            |&id: &DemandId| plan.can_carry(id) && (least..SELDOM_LOAD).contains(&network.load(id));
        let seldom: Vec<_> = network.demand_ids().filter(is_seldom).collect();
        let forced = |&demand: &DemandId| {
            let chance = network.arrival_rate(demand) * interval;
            let factor =
                (FORCED_LOAD / network.load(demand)).min(FORCED_CHANCE / chance) / seldom.len() as f64;
            Some(Forced { demand, rise: factor.log2().floor() as i32, chance })
                .filter(|forced| forced.rise > 0)
        };
        Self { forced: seldom.iter().filter_map(forced).collect(), highest_level: -floor.log2() as i32 }
    }

    pub(super) fn demands(&self) -> impl Iterator<Item = DemandId> {
        self.forced.iter().map(|forced| forced.demand)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.forced.is_empty()
    }

    /// How many times as often as they really come a demand's calls are drawn, if they are forced.
    pub(super) fn factor(&self, demand: DemandId) -> Option<f64> {
        let place = self.forced.binary_search_by_key(&demand, |forced| forced.demand).ok()?;
        Some(2f64.powi(self.forced[place].rise))
    }

    /// The events until the next reading, which are `mean` on average. Readings that bring calls must be events of
    /// the uniformised chain like any other, so their distance is then geometric.
    #[inline(always)]
    pub(super) fn events(&self, mean: usize, rng: &mut Pcg64Dxsm) -> usize {
        if self.is_empty() {
            return mean;
        }
        (-(1.0 - rng.random::<f64>()).ln() / (1.0 / mean as f64).ln_1p()) as usize
    }

    /// The call that a trial meets at one reading, if any.
    pub(super) fn draw(&self, rng: &mut Pcg64Dxsm) -> Option<Arrival> {
        let mut point = Some(rng.random::<f64>()).filter(|&point| point < FORCED_CHANCE)?;
        let &Forced { demand, rise, .. } = self.forced.iter().find(|forced| {
            point -= forced.chance * 2f64.powi(forced.rise);
            point < 0.0
        })?;
        // Half the copies are born at the last level, a quarter at the one before, and so on.
        let birth = (rise - rng.random::<u128>().leading_zeros() as i32).max(0);
        Some(Arrival { demand, rise, birth })
    }

    /// Raises each lane's level to that of its forced calls in progress, so that a copy lives as long as its call.
    #[inline(always)]
    pub(super) fn hold(&self, particles: &dyn Particles<'_>, levels: &mut [i32; LANES]) {
        if self.is_empty() {
            return;
        }
        let mut held = [0; LANES];
        for forced in &self.forced {
            let calls = particles.calls(forced.demand);
            held.iter_mut().zip(calls).for_each(|(held, calls)| *held += forced.rise * i32::from(calls));
        }
        for (level, held) in levels.iter_mut().zip(held).filter(|(_, held)| *held > 0) {
            *level = held.min(self.highest_level).max(*level);
        }
    }
}
