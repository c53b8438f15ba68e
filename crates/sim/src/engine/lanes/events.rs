//! The uniformised events: which demand each one falls on, and what each lane's random number then means.
//!
//! At an event a lane draws a *point* from 0 to 65,535. The demand's calls lie along that scale from the bottom,
//! each as wide as the demand's *width*, and its load lies at the top, in the same unit. A point on a call
//! ends it, a point on the load is an arrival, and one between does nothing. The demand has events at
//! 65,536 / width times the rate of one call's end, so both come at just the right rates.

use lossnet_model::{DemandId, Network};

use super::lists::ListScale;
use super::vector::LANES;
use crate::rng::alias::Alias;

/// The points on the scale.
pub(super) const POINTS: f64 = 65_536.0;
/// The unit of a load's points, which need not be a whole number.
const ONE: f64 = (1u64 << 32) as f64;

/// How one demand lies on the scale.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scale {
    pub(super) width: u16,
    /// The calls that it has room for. One more still stays clear of the load.
    pub(super) slots: u16,
    load_points: u64,
    /// Whether it has load, and so has events at all.
    is_loaded: bool,
}

impl Scale {
    /// Whether a load and this many slots fit on the scale.
    pub(super) fn holds(load: f64, slots: f64) -> bool {
        load + slots + 1.0 <= POINTS - 2.0 && slots < f64::from(i16::MAX)
    }

    /// With room for at least `slots`, which it must [hold](Self::holds).
    pub(super) fn new(load: f64, slots: u32) -> Self {
        assert!(Self::holds(load, slots.into()), "the layout leaves room for any count that can occur");
        let width = ((POINTS - 2.0) / (load + f64::from(slots) + 1.0)).floor();
        let slots = ((POINTS - 1.0 - (load * width).ceil()) / width - 1.0).min(f64::from(i16::MAX - 1));
        Self { width: width as u16, slots: slots as u16, load_points: 0, is_loaded: false }.with_load(load)
    }

    /// The load must be no more than the scale was made for.
    pub(super) fn with_load(self, load: f64) -> Self {
        Self {
            load_points: (load * f64::from(self.width) * ONE).round() as u64,
            is_loaded: load > 0.0,
            ..self
        }
    }

    /// It has events if the other scale does, to end the calls that a greater load has left.
    pub(super) fn as_busy_as(self, other: Self) -> Self {
        Self { is_loaded: self.is_loaded || other.is_loaded, ..self }
    }

    /// Its events still end calls, but bring none.
    pub(super) fn without_arrivals(self) -> Self {
        Self { load_points: 0, ..self }
    }

    pub(super) fn events_per_holding_time(self) -> f64 {
        if self.is_loaded { POINTS / f64::from(self.width) } else { 0.0 }
    }

    /// The chance that an event is an arrival in a lane.
    pub(super) fn arrival_chance(self) -> f64 {
        self.load_points as f64 / ONE / POINTS
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Event {
    pub(super) demand: DemandId,
    /// The highest point that is no arrival. No call reaches it, so nothing happens there.
    pub(super) quiet_point: u16,
}

pub(super) struct EventTable {
    alias: Alias,
    pub(super) scales: Vec<Scale>,
    /// It has no slots unless the lanes have [lists](super::lists).
    pub(super) list: ListScale,
    /// By demand, the chance that an event falls on it.
    chances: Vec<f64>,
    /// Events per unit of time, and between ticks.
    pub(super) rate: f64,
    pub(super) tick: u64,
}

impl EventTable {
    /// O(demands).
    pub(super) fn new(network: &Network, scales: Vec<Scale>) -> Self {
        let rate_of = |(demand, scale): (_, &Scale)| {
            scale.events_per_holding_time() / network.class_of(demand).holding_time
        };
        let rates: Vec<_> = network.demand_ids().zip(&scales).map(rate_of).collect();
        let rate: f64 = rates.iter().sum();
        // About half a holding time, so that the controls can follow the state, yet long enough to hide the
        // work done on every demand and link at each tick.
        let least = 256.0 + 24.0 * (scales.len() + network.links().len()) as f64;
        let tick = (scales.iter().map(|scale| scale.events_per_holding_time()).sum::<f64>() / 2.0)
            .min(1e5)
            .max(least) as u64;
        Self {
            alias: Alias::new(&rates),
            chances: rates.iter().map(|own| own / rate).collect(),
            scales,
            list: ListScale::default(),
            rate,
            tick,
        }
    }

    /// This table, which has no slots for lists, with at least so many. All calls must have one holding time.
    pub(super) fn with_list(self, slots: u32) -> Self {
        let list =
            ListScale::new(slots, self.scales.iter().map(|scale| scale.events_per_holding_time()).sum());
        let table = Self { list, ..self };
        Self { rate: table.rate / table.presence(), ..table }
    }

    /// The chance that a lane takes part in an event on a demand.
    #[inline(always)]
    pub(super) fn presence(&self) -> f64 {
        1.0 - self.list.share()
    }

    /// The calls of a demand that the average event brings, over all lanes.
    #[inline(always)]
    pub(super) fn calls_per_event(&self, demand: DemandId) -> f64 {
        LANES as f64
            * self.chances[demand.index()]
            * self.scales[demand.index()].arrival_chance()
            * self.presence()
    }

    /// The word's leading bits pick the demand. Its trailing ones round the load's points up or down, so
    /// that on average they are right.
    #[inline(always)]
    pub(super) fn draw(&self, word: u64) -> Event {
        let demand = self.alias.pick(word) as usize;
        let load_points = (self.scales[demand].load_points + u64::from(word as u32)) >> 32;
        Event { demand: DemandId::new(demand), quiet_point: u16::MAX - load_points as u16 }
    }
}
