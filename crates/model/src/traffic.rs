//! A demand's rates of first attempts and of retries, and what follows from them in any network.

use crate::bounds::{Check, require};
use crate::{Arrivals, DemandId, Law, Network, Retry};

/// A demand's traffic, in the terms that engines and methods decide by. Rates are for each mean holding time.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    /// With n calls in progress, first attempts come at the rate `base + slope × n`, or not at all if that is negative.
    pub base: f64,
    /// Negative for smooth traffic, and positive for peaked.
    pub slope: f64,
    /// The law of the gaps between them, if those are not exponential. The slope is then 0.
    pub gaps: Option<Law>,
    /// Its number of sources, if that is finite. One that waits to retry makes no other call, so it counts in n.
    pub sources: Option<u32>,
    /// The chance that a blocked attempt is repeated.
    pub persistence: f64,
    /// The rate at which each waiting caller does so.
    pub retry_rate: f64,
}

impl Traffic {
    /// The same, with first attempts of this load and peakedness.
    #[must_use]
    pub fn with_peakedness(self, load: f64, peakedness: f64) -> Self {
        let slope = if load > 0.0 { 1.0 - 1.0 / peakedness } else { 0.0 };
        Self { base: load / peakedness, slope, gaps: None, ..self }
    }

    /// Whether it is a Poisson stream of calls that never come back.
    pub fn is_plain(&self) -> bool {
        self.slope == 0.0 && self.gaps.is_none() && self.persistence == 0.0
    }

    /// Whether nothing bounds its waiting callers: they never give up, and there is no end of them.
    pub fn can_pile_up(&self) -> bool {
        self.persistence == 1.0 && self.sources.is_none() && self.base > 0.0
    }

    /// The rate of first attempts, with this many calls in progress and callers waiting.
    #[inline]
    pub fn fresh_rate(&self, calls: u32, waiting: u32) -> f64 {
        match self.sources {
            Some(sources) => -self.slope * f64::from(sources.saturating_sub(calls + waiting)),
            None => (self.base + self.slope * f64::from(calls)).max(0.0),
        }
    }

    /// The calls that are never carried, for each blocked attempt: 1 for plain traffic.
    ///
    /// A caller who gives up is one call lost. That call would have raised the rate by the slope while it lasted, and so
    /// would those that it brought, which makes 1 / (1 − slope) in all. A source also loses calls by waiting.
    pub fn loss_per_block(&self) -> f64 {
        let by_waiting = self.sources.map_or(0.0, |_| -self.slope * self.persistence / self.retry_rate);
        (1.0 - self.persistence + by_waiting) / (1.0 - self.slope)
    }

    /// The attempts made for each call of its load, if this share of them is blocked. In the long run the load is the
    /// calls carried plus those never carried, whatever the network and the holding times.
    pub fn attempts_per_call(&self, blocking: f64) -> f64 {
        1.0 / (1.0 - blocking + self.loss_per_block() * blocking)
    }

    /// The share of its load that is then never carried.
    pub fn unserved(&self, blocking: f64) -> f64 {
        if blocking >= 1.0 {
            1.0
        } else {
            self.loss_per_block() * blocking * self.attempts_per_call(blocking)
        }
    }
}

impl Network {
    /// A demand's traffic, at its present load.
    #[inline]
    #[doc(hidden)]
    pub fn traffic(&self, demand: DemandId) -> Traffic {
        self.traffic_at(demand, self.load(demand))
    }

    /// The same at another load, which must be less than its sources.
    #[inline]
    #[doc(hidden)]
    pub fn traffic_at(&self, demand: DemandId, load: f64) -> Traffic {
        let class = self.class_of(demand);
        let retry = class.retry.unwrap_or(Retry::new(0.0, class.holding_time));
        let poisson = Traffic {
            base: load,
            slope: 0.0,
            gaps: None,
            sources: None,
            persistence: retry.probability,
            retry_rate: class.holding_time / retry.delay,
        };
        match self.demand(demand).arrivals {
            Arrivals::Poisson => poisson,
            Arrivals::Sources(sources) => {
                let each = load / (f64::from(sources) - load);
                Traffic { base: each * f64::from(sources), slope: -each, sources: Some(sources), ..poisson }
            }
            Arrivals::Peakedness(peakedness) => poisson.with_peakedness(load, peakedness),
            Arrivals::Gaps(law) => Traffic {
                gaps: (law.variance() != Some(1.0) || law.phases().is_none()).then_some(law),
                ..poisson
            },
        }
    }

    /// Whether all its calls are Poisson, and never come back. O(demands).
    pub fn has_plain_traffic(&self) -> bool {
        self.demand_ids().all(|demand| self.traffic(demand).is_plain())
    }

    /// Whether no demand retries or has gaps of its own law.
    #[doc(hidden)]
    pub fn has_reversible_traffic(&self) -> bool {
        self.demand_ids()
            .all(|demand| matches!(self.traffic(demand), Traffic { gaps: None, persistence: 0.0, .. }))
    }

    /// Whether the chance of a state is a product over its demands. Blocking then does not depend on the law of
    /// holding times.
    #[doc(hidden)]
    pub fn has_product_form(&self) -> bool {
        !self.reroutes()
            && !self.controls_admission()
            && !self.needs_continuity()
            && self.has_reversible_traffic()
    }

    /// The load factor at which some demand's sources would all be always busy. Only lower ones are valid.
    pub fn load_factor_limit(&self) -> Option<f64> {
        let loaded = self.demand_ids().zip(self.demands()).filter(|(_, demand)| demand.base_load > 0.0);
        loaded
            .filter_map(|(id, demand)| {
                Some(f64::from(demand.arrivals.sources()?) / (demand.base_load * self.peak(id)))
            })
            .reduce(f64::min)
    }

    /// Refuses a load that a demand's sources could not offer.
    pub(crate) fn check_sources(&self, demand: DemandId) -> Check {
        let (load, Some(sources)) = (self.load(demand), self.demand(demand).arrivals.sources()) else {
            return Ok(());
        };
        require(load < f64::from(sources), || {
            let factor = if self.load_factor == 1.0 {
                String::new()
            } else {
                format!(" at load factor {}", self.load_factor)
            };
            // Nine decimals drop the dust that the load factor leaves.
            let load = (load * 1e9).round() / 1e9;
            format!(
                "its load is {load} erlangs{factor}, but {sources} sources offer less than {sources} however often they \
                 call; give more `sources` or less load"
            )
        })
    }
}
