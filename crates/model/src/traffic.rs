//! How calls come, and what a blocked caller does.

use std::fmt;
use std::sync::Arc;

use crate::bounds::{Check, require};
use crate::{DemandId, Law, Network, limits};

/// How a demand's first attempts come. Its load is always what would be carried if nothing were blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Arrivals {
    /// At a constant rate, each independent of the others.
    #[default]
    Poisson,
    /// From this many sources, each of which calls only while it is idle: Engset's model.
    Sources(u32),
    /// At a rate that is linear in the demand's calls in progress, so that with nothing blocked their variance would be
    /// this many times their mean: the Bernoulli–Poisson–Pascal model.
    Peakedness(f64),
    /// After independent gaps with this law: a renewal process.
    Gaps(Law),
}

/// What a class's blocked callers do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Retry {
    /// The chance that a blocked attempt is repeated.
    pub probability: f64,
    /// The mean of the exponential time until then, in the unit of holding times.
    pub delay: f64,
}

impl Retry {
    /// Each blocked attempt is repeated with this probability, after this mean delay.
    pub fn new(probability: f64, delay: f64) -> Self {
        Self { probability, delay }
    }

    pub(crate) fn check(self) -> Check {
        let (Self { probability, delay }, (shortest, longest)) = (self, limits::HOLDING_TIME);
        require((0.0..=1.0).contains(&probability), || {
            format!("retry: probability is {probability}; give a fraction from 0 to 1, such as 0.5 or 50%")
        })?;
        require((shortest..=longest).contains(&delay), || {
            format!("retry: delay is {delay:?}; give a time from {shortest:e} to {longest:e}")
        })
    }
}

impl Arrivals {
    pub(crate) fn check(self) -> Check {
        match self {
            Self::Poisson => Ok(()),
            Self::Sources(sources) => require(sources > 0, || "sources is 0; give 1 or more".into()),
            Self::Peakedness(peakedness) => {
                let (least, most) = limits::PEAKEDNESS;
                require((least..=most).contains(&peakedness), || {
                    format!(
                        "peakedness is {peakedness}; give a number from {least} to {most}, where 1 is Poisson"
                    )
                })
            }
            Self::Gaps(law) => law.check().map_err(|cause| format!("gaps: {cause}")),
        }
    }

    /// Its number of sources, if that is finite.
    #[doc(hidden)]
    pub fn sources(self) -> Option<u32> {
        match self {
            Self::Sources(sources) => Some(sources),
            Self::Poisson | Self::Peakedness(_) | Self::Gaps(_) => None,
        }
    }

    /// The key and value that a scenario gives it by, unless it is Poisson.
    #[doc(hidden)]
    pub fn key(self) -> Option<(&'static str, String)> {
        match self {
            Self::Poisson => None,
            Self::Sources(sources) => Some(("sources", sources.to_string())),
            Self::Peakedness(peakedness) => Some(("peakedness", peakedness.to_string())),
            Self::Gaps(law) => Some(("gaps", law.to_string())),
        }
    }
}

impl fmt::Display for Arrivals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key() {
            Some((key, value)) => write!(f, "{key} {value}"),
            None => f.write_str("Poisson"),
        }
    }
}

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

    /// This network with Poisson calls of the same loads, which never come back.
    #[must_use]
    pub fn with_plain_traffic(&self) -> Self {
        let mut plain = self.clone();
        Arc::make_mut(&mut plain.classes).iter_mut().for_each(|class| class.retry = None);
        Arc::make_mut(&mut plain.demands).iter_mut().for_each(|demand| demand.arrivals = Arrivals::Poisson);
        plain
    }

    /// The load factor at which some demand's sources would all be always busy. Only lower ones are valid.
    pub fn load_factor_limit(&self) -> Option<f64> {
        let loaded = self.demands().iter().filter(|demand| demand.base_load > 0.0);
        loaded
            .filter_map(|demand| Some(f64::from(demand.arrivals.sources()?) / demand.base_load))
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
            format!(
                "its load is {load} erlangs{factor}, but {sources} sources offer less than {sources} however often they \
                 call; give more `sources` or less load"
            )
        })
    }
}
