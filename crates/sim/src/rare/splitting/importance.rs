//! The importance function, which is read from the lanes after each step: how important each one's state is, and what it scores.

use lossnet_model::{DemandId, Link};

use super::tail::{REACH, Seen, Tail, bin, first_in};
use crate::engine::lanes::{Headroom, LANES, RoomValue};
use crate::run::plan::Plan;

/// The bins in which a gauge covers the way from one regime to the other, and those behind its start.
const BORDER_BINS: [f64; 2] = [448.0, 112.0];

/// Where a regime ends: at the calls on alternatives that are typical of the other one.
#[derive(Clone, Copy)]
pub(crate) struct Border {
    pub(crate) home: f64,
    pub(crate) other: f64,
}

impl Border {
    /// The gauge of the way to it. Its bins are finest near home, where a large network's chances fall fastest.
    pub(super) fn distance(self, diverted: i32) -> i16 {
        let (way, [ahead, behind]) =
            ((f64::from(diverted) - self.home) / (self.other - self.home), BORDER_BINS);
        first_in((ahead * (1.0 - way.abs().sqrt().copysign(way))).ceil().clamp(0.0, ahead + behind) as u32)
    }
}

/// One for each demand's headroom, and perhaps a last one for the distance to a border.
pub(super) struct ImportanceFunction {
    pub(super) tails: Vec<Tail>,
    /// Those that steer the splitting, and by gauge what its importance counts for in a state's.
    pub(super) active: Vec<usize>,
    shares: Vec<f32>,
    /// By gauge, the alternatives of which one is tried, or else 1.
    tried: Vec<f64>,
    pub(super) border: Option<Border>,
    /// By link.
    pub(super) room_values: Vec<RoomValue>,
}

/// What some readings found, by gauge.
pub(super) struct Findings {
    /// The summed weight of the readings at which it was 0. For a demand, that is of its chance of being blocked.
    pub(super) scores: Vec<f64>,
    /// By bin, from some of the readings.
    pub(super) seen: Vec<Vec<Seen>>,
}

impl ImportanceFunction {
    /// No tail is followed below `floor`, except that of a border, which has a floor of its own.
    /// `utilisation` is by link, and need only be rough.
    pub(super) fn new(
        plan: &Plan<'_>,
        utilisation: &[f64],
        floor: f64,
        border: Option<(Border, f64)>,
    ) -> Self {
        let network = plan.network;
        let moment = |power| {
            network
                .demand_ids()
                .map(|id| network.load(id) * f64::from(network.class_of(id).bandwidth).powi(power))
                .sum::<f64>()
        };
        let width = moment(2) / moment(1);
        let worth = |(link, share): (&Link, &f64)| {
            RoomValue::new(link.capacity, share * f64::from(link.capacity), width)
        };
        let room_values: Vec<_> = network.links().iter().zip(utilisation).map(worth).collect();
        let most = |demand| {
            let routes = network.routes(demand).take(network.usable_routes(demand));
            let room_values = routes.map(|route| {
                route.iter().map(|link| room_values[link.index()].most() as u64).min().unwrap_or(0)
            });
            room_values.sum::<u64>().min(i16::MAX as u64) as i16
        };
        let demands = network.demand_ids().map(|demand| Tail::new(most(demand), floor, REACH[0]));
        let carried = network.demand_ids().filter(|&id| plan.can_carry(id)).map(DemandId::index);
        let tried = |demand| match network.shape().tries_one_alternative() {
            true => network.route_count(demand).saturating_sub(1).max(1) as f64,
            false => 1.0,
        };
        Self {
            tails: demands.chain(border.map(|(_, floor)| Tail::new(i16::MAX, floor, REACH[1]))).collect(),
            active: carried.chain(border.map(|_| network.demands().len())).collect(),
            shares: Vec::new(),
            tried: network.demand_ids().map(tried).chain(border.map(|_| 1.0)).collect(),
            border: border.map(|(border, _)| border),
            room_values,
        }
    }

    pub(super) fn no_findings(&self) -> Findings {
        let mut seen = vec![Vec::new(); self.tails.len()];
        self.active
            .iter()
            .for_each(|&gauge| seen[gauge] = vec![Seen::default(); self.tails[gauge].importance.len()]);
        Findings { scores: vec![0.0; self.tails.len()], seen }
    }

    /// Gives most of the steering to the gauges that are `wanted`. The other demands keep a part, because one
    /// demand is often blocked through another's overflow, which its own headroom does not foresee.
    pub(super) fn favour(&mut self, wanted: &[bool]) {
        let demands = || self.active.iter().filter(|&&gauge| !self.is_border(gauge));
        let (all, open) = (demands().count(), demands().filter(|&&gauge| wanted[gauge]).count());
        // The median of the mean of n importances is about 2 + ln n. Most states must lie a level or two below
        // that at which they are split, or else the first copies would never die.
        let parts = if open > 0 && self.border.is_some() && wanted[wanted.len() - 1] { 4.0 } else { 2.0 };
        let share = |count: usize| 1.0 / (parts * count as f32 * (2.0 + (count as f32).ln()));
        let of_gauge = |gauge| match (self.is_border(gauge), wanted[gauge]) {
            (true, true) => share(1),
            (false, true) => share(open),
            (false, false) if open > 0 => share(all),
            _ => 0.0,
        };
        self.shares = (0..wanted.len()).map(of_gauge).collect();
    }

    pub(super) fn is_border(&self, gauge: usize) -> bool {
        self.border.is_some() && gauge + 1 == self.tails.len()
    }

    /// Each lane's level: the logarithm of its importance, to base 2. It is negative for most states.
    #[inline(always)]
    pub(super) fn levels(&self, headrooms: &[Headroom]) -> [i32; LANES] {
        let mut sums = [f32::MIN_POSITIVE; LANES];
        for &gauge in &self.active {
            let (importance, share) = (&self.tails[gauge].importance[..], self.shares[gauge]);
            let mut bins = [0; LANES];
            bins.iter_mut()
                .zip(headrooms[gauge].headroom)
                .for_each(|(own, headroom)| *own = bin(headroom) as u32);
            sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += share * importance[bin as usize]);
        }
        sums.map(|sum| (sum.to_bits() >> 23) as i32 - 127)
    }

    /// The most that one reading is likely to weigh, if it finds this gauge at 0.
    pub(super) fn weight_at_zero(&self, gauge: usize) -> f64 {
        let importance = self.tails[gauge].last_importance() * f64::from(self.shares[gauge]);
        (1.0 / importance).min(1.0)
    }

    /// Adds the lanes in which a gauge is 0 to the scores.
    #[inline(always)]
    pub(super) fn score(&self, headrooms: &[Headroom], weights: &[f64; LANES], findings: &mut Findings) {
        for ((outlook, tried), score) in headrooms.iter().zip(&self.tried).zip(&mut findings.scores) {
            if outlook.headroom.into_iter().fold(i16::MAX, i16::min) == 0 {
                for lane in (0..LANES).filter(|&lane| outlook.headroom[lane] == 0) {
                    *score += weights[lane] * (1.0 - f64::from(outlook.open[lane]) / tried);
                }
            }
        }
    }

    /// Adds the lanes that have any weight to the active gauges' bins.
    #[inline(always)]
    pub(super) fn follow(&self, headrooms: &[Headroom], weights: &[f64; LANES], findings: &mut Findings) {
        for &gauge in &self.active {
            let bins = &mut findings.seen[gauge][..];
            for (&headroom, &weight) in headrooms[gauge].headroom.iter().zip(weights) {
                let seen = &mut bins[bin(headroom)];
                seen.readings += u64::from(weight > 0.0);
                seen.weight += weight;
            }
        }
    }
}
