//! The importance function, which is read from the lanes after each step: how important each one's state is, and what it scores.

use lossnet_model::{DemandId, Link};

use super::tail::{REACH, Seen, Tail, bin, first_in};
use crate::engine::lanes::{Headroom, LANES, RoomValue, each_lane};
use crate::run::plan::Plan;

/// The bins in which a gauge covers the way from one regime to the other, and those behind its start.
const BORDER_BINS: [f64; 2] = [448.0, 112.0];

/// The settled demands that still steer: those that are likeliest to be blocked. The more others there are, the less they count.
const MOST_SETTLED: usize = 32;
/// Among more gauges than this, most add next to nothing to a state's importance, and are passed over. That is where a gauge
/// adds less than the second number.
const FEW_GAUGES: usize = 64;
const SLIGHT: f32 = 1.0 / 256.0;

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
    /// The demands that can be carried.
    carried: Vec<usize>,
    /// Those that are read in this stage, and by gauge what its importance counts for in a state's.
    pub(super) active: Vec<usize>,
    shares: Vec<f32>,
    /// By gauge, its greatest value that is not passed over, and the mean of what all the greater ones would add.
    cuts: Vec<i16>,
    passed_over: f32,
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
            carried: carried.collect(),
            active: Vec::new(),
            shares: Vec::new(),
            cuts: Vec::new(),
            passed_over: 0.0,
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

    /// Gives most of the steering to the gauges that are `wanted`. Some other demands keep a part, because one demand is often
    /// blocked through another's overflow, which its own headroom does not foresee. The rest are read only if they are `needed`.
    pub(super) fn favour(&mut self, wanted: &[bool], needed: &[bool]) {
        let (open, mut settled): (Vec<_>, Vec<_>) = self.carried.iter().partition(|&&gauge| wanted[gauge]);
        settled.sort_by(|&a: &usize, &b| self.tails[b].chance.total_cmp(&self.tails[a].chance));
        settled.truncate(if open.is_empty() { 0 } else { MOST_SETTLED });
        let steering = self.carried.len().min(MOST_SETTLED);
        let settled_part = steering as f32 / self.carried.len().max(1) as f32;
        let border = self.border.map(|_| wanted.len() - 1);
        // The median of the mean of n importances is about 2 + ln n. Most states must lie a level or two below
        // that at which they are split, or else the first copies would never die.
        let parts = if open.is_empty() {
            2.0
        } else if border.is_some_and(|border| wanted[border]) {
            4.0
        } else {
            1.0 + settled_part
        };
        let share = |count: usize| 1.0 / (parts * count as f32 * (2.0 + (count as f32).ln()));
        self.shares = vec![0.0; wanted.len()];
        open.iter().for_each(|&gauge| self.shares[gauge] = share(open.len()));
        settled.iter().for_each(|&gauge| self.shares[gauge] = share(steering) * settled_part);
        border.iter().filter(|&&gauge| wanted[gauge]).for_each(|&gauge| self.shares[gauge] = share(1));
        let is_read = |&gauge: &usize| self.shares[gauge] > 0.0 || needed[gauge];
        self.active = self.carried.iter().copied().filter(is_read).chain(border).collect();

        (self.cuts, self.passed_over) = (vec![i16::MAX; wanted.len()], f32::MIN_POSITIVE);
        let passes_over = self.passes_over();
        for &gauge in self.active.iter().filter(|_| passes_over) {
            let (importance, share) = (&self.tails[gauge].importance, self.shares[gauge]);
            let kept = importance.partition_point(|&importance| share * importance >= SLIGHT);
            self.cuts[gauge] = if kept < importance.len() { first_in(kept as u32) - 1 } else { i16::MAX };
            // Importance is one over a chance, so its mean up to some value is that value's logarithm.
            self.passed_over += importance.get(kept).map_or(0.0, |most| share * (1.0 + most.ln()));
        }
    }

    /// Whether it has so many gauges that it leaves their common values out.
    pub(super) fn passes_over(&self) -> bool {
        self.active.len() > FEW_GAUGES
    }

    pub(super) fn is_border(&self, gauge: usize) -> bool {
        self.border.is_some() && gauge + 1 == self.tails.len()
    }

    /// Each lane's level: the logarithm of its importance, to base 2. It is negative for most states.
    #[inline(always)]
    pub(super) fn levels(&self, headrooms: &[Headroom]) -> [i32; LANES] {
        let mut sums = [self.passed_over; LANES];
        for &gauge in &self.active {
            let (importance, share) = (&self.tails[gauge].importance[..], self.shares[gauge]);
            if self.cuts[gauge] < i16::MAX {
                for lane in each_lane(headrooms[gauge].up_to(self.cuts[gauge])) {
                    sums[lane] += share * importance[bin(headrooms[gauge].headroom[lane])];
                }
                continue;
            }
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
        for &gauge in &self.active {
            for lane in each_lane(headrooms[gauge].up_to(0)) {
                let open = f64::from(headrooms[gauge].open[lane]);
                findings.scores[gauge] += weights[lane] * (1.0 - open / self.tried[gauge]);
            }
        }
    }

    /// Adds the lanes that have any weight to the active gauges' bins: those that count towards the importance, or else those
    /// that are passed over.
    #[inline(always)]
    pub(super) fn follow<const PASSED_OVER: bool>(
        &self,
        headrooms: &[Headroom],
        weights: &[f64; LANES],
        findings: &mut Findings,
    ) {
        for &gauge in &self.active {
            let (bins, own) = (&mut findings.seen[gauge][..], &headrooms[gauge]);
            for lane in each_lane(own.up_to(self.cuts[gauge]) ^ if PASSED_OVER { !0 } else { 0 }) {
                let seen = &mut bins[bin(own.headroom[lane])];
                seen.readings += u64::from(weights[lane] > 0.0);
                seen.weight += weights[lane];
            }
        }
    }
}
