//! Targets for blocking, and the blocking that is held to them.

use std::cmp::Ordering;

use lossnet_model::words::{exact_percent, percent, some_of};
use lossnet_model::{DemandId, Interval, Network, Warning, WarningCode, check_target};
use lossnet_sim::Simulation;

use super::periods::Period;
use crate::Error;

lossnet_model::named_enum! {
    /// Whose blocking a target is for.
    Per, "scope of a target" {
        /// The network's, weighted by load.
        #[default]
        Network = "network",
        /// That of every demand that has load.
        Demand = "demand",
    }
}

/// What a network must meet: `target`, except for the classes that have their own.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) target: f64,
    pub(crate) per: Per,
}

/// Demands whose blocking, weighted by load, is held to a target. Under [`Per::Demand`] each demand is one. Otherwise
/// each class with its own target is one, and all other classes together are the first.
#[derive(Clone, Copy)]
pub(crate) struct Constraint {
    /// Where this is 0, there is nothing to be met.
    pub(crate) load: f64,
    pub(crate) target: f64,
}

/// Where a network is furthest over its targets, or nearest to them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Peak {
    /// As [`Goal::level`] gives it.
    pub(crate) level: f64,
    pub(crate) demand: Option<DemandId>,
    /// In a timeline, the start and end of the period.
    pub(crate) period: Option<[f64; 2]>,
}

impl Goal {
    /// Where all traffic has targets of its own, the loosest of those stands for `target`.
    pub(crate) fn new(target: Option<f64>, per: Per, hours: &[&Network]) -> Result<Self, Error> {
        target.map_or(Ok(()), check_target).map_err(Error::Invalid)?;
        let own = || hours.iter().flat_map(|hour| loaded(hour).map(|demand| hour.class_of(demand)));
        let loosest = own().filter_map(|class| class.target).reduce(f64::max);
        let without = own().find(|class| class.target.is_none());
        let whose = without
            .filter(|_| loosest.is_some())
            .map(|class| format!("; class {} has none of its own", class.name));
        let target = if without.is_some() { target } else { loosest.or(target) };
        target.map(|target| Self { target, per }).ok_or_else(|| {
            let whose = whose.unwrap_or_default();
            Error::Invalid(format!("give the blocking to be met as `target`, such as 0.01 for 1%{whose}"))
        })
    }

    /// Says so if the target that was `given` applies to no call.
    pub(crate) fn unused(self, given: Option<f64>) -> Option<Warning> {
        let given = exact_percent(given.filter(|&given| given != self.target)?);
        let message = format!("the target of {given} applies to no call, because every class has its own");
        Some(Warning::new(WarningCode::Assumed, message))
    }

    pub(crate) fn target_of(self, network: &Network, demand: DemandId) -> f64 {
        network.class_of(demand).target.unwrap_or(self.target)
    }

    /// The position of a demand's constraint.
    pub(crate) fn constraint_of(self, network: &Network, demand: DemandId) -> usize {
        match self.per {
            Per::Demand => demand.index(),
            Per::Network => {
                network.class_of(demand).target.map_or(0, |_| 1 + network.demand(demand).class.index())
            }
        }
    }

    pub(crate) fn constraints(self, network: &Network) -> Vec<Constraint> {
        let count = match self.per {
            Per::Demand => network.demands().len(),
            Per::Network => 1 + if has_class_targets(network) { network.classes().len() } else { 0 },
        };
        let mut constraints = vec![Constraint { load: 0.0, target: self.target }; count];
        for demand in loaded(network) {
            let own = &mut constraints[self.constraint_of(network, demand)];
            *own =
                Constraint { load: own.load + network.load(demand), target: self.target_of(network, demand) };
        }
        constraints
    }

    /// Each constraint's blocking, from each demand's.
    pub(crate) fn held(self, network: &Network, blocking: impl Fn(usize) -> f64) -> Vec<f64> {
        let constraints = self.constraints(network);
        let mut held = vec![0.0; constraints.len()];
        for demand in loaded(network) {
            let place = self.constraint_of(network, demand);
            held[place] += network.load(demand) / constraints[place].load * blocking(demand.index());
        }
        held
    }

    /// The same from one period of a simulation.
    pub(crate) fn intervals(self, period: &Period, run: &Simulation) -> Vec<Interval> {
        let (network, constraints) = (&period.network, self.constraints(&period.network));
        if self.per == Per::Network
            && constraints.iter().filter(|constraint| constraint.load > 0.0).count() == 1
        {
            return constraints
                .iter()
                .map(|own| scaled(period.whole(run), (own.load > 0.0).into()))
                .collect();
        }
        // The mean of some classes' ends is a safe end for them together.
        let own = |demand: usize| match self.per {
            Per::Demand => period.demand(run, demand),
            Per::Network => period.class(run, network.demands()[demand].class.index()),
        };
        let [value, low, high] =
            [0, 1, 2].map(|end| self.held(network, |demand| <[f64; 3]>::from(own(demand))[end]));
        (0..value.len())
            .map(|place| Interval { value: value[place], low: low[place], high: high[place] })
            .collect()
    }

    /// The highest blocking of any constraint, each scaled as if it were held to `target`.
    pub(crate) fn level(self, network: &Network, blocking: impl Fn(usize) -> f64) -> f64 {
        let each = self.held(network, blocking).into_iter().zip(self.constraints(network));
        each.map(|(held, constraint)| held * (self.target / constraint.target)).fold(0.0, f64::max)
    }

    /// The same from a simulation. Each end is the highest of all constraints' ends, in all these periods.
    pub(crate) fn interval(self, periods: &[Period], run: &Simulation) -> Interval {
        let each = periods
            .iter()
            .flat_map(|own| self.intervals(own, run).into_iter().zip(self.constraints(&own.network)));
        highest(each.map(|(held, constraint)| scaled(held, self.target / constraint.target)))
    }

    /// The demand that blocks most for its target, of the constraint that does.
    pub(crate) fn worst(self, network: &Network, blocking: impl Fn(usize) -> f64) -> Option<DemandId> {
        let held = self.held(network, &blocking);
        let rank = |&demand: &DemandId| {
            (
                held[self.constraint_of(network, demand)] / self.target_of(network, demand),
                blocking(demand.index()),
            )
        };
        loaded(network).max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal))
    }

    /// The highest level of any period, given each one's blocking by demand, and what is worst there.
    pub(crate) fn peak(self, periods: &[Period], blocking: impl Fn(&Period) -> Vec<f64>) -> Peak {
        let of_period = |period: &Period| {
            let own = blocking(period);
            let (level, demand) =
                (self.level(&period.network, |at| own[at]), self.worst(&period.network, |at| own[at]));
            Peak { level, demand, period: period.span() }
        };
        periods.iter().rev().map(of_period).max_by(|a, b| a.level.total_cmp(&b.level)).unwrap_or_default()
    }

    /// Refuses a network without traffic, or in which the demands that are `lost` whatever is done miss the target.
    pub(crate) fn check_reachable(
        self,
        network: &Network,
        cause: &str,
        lost: impl Fn(DemandId) -> bool,
    ) -> Result<(), Error> {
        if loaded(network).next().is_none() {
            return Err(Error::Invalid("no traffic is offered, so there is nothing to block".into()));
        }
        let is_lost = |demand: usize| lost(DemandId::new(demand)).into();
        let least = self.held(network, is_lost);
        let least_of = |demand| least[self.constraint_of(network, demand)];
        let worst =
            self.worst(network, is_lost).filter(|&worst| least_of(worst) >= self.target_of(network, worst));
        let Some(worst) = worst else { return Ok(()) };
        let names = some_of(
            loaded(network).filter(|&demand| lost(demand)).map(|demand| network.demand_label(demand).title()),
            8,
        );
        let share = if self.per == Per::Network {
            let whose = if has_class_targets(network) { " that is held to it" } else { "" };
            format!(", which is {} of the traffic{whose}", percent(least_of(worst)))
        } else {
            String::new()
        };
        Err(Error::Invalid(format!(
            "a target of {} cannot be reached, because these demands {cause}: {names}{share}",
            exact_percent(self.target_of(network, worst))
        )))
    }
}

pub(crate) fn loaded(network: &Network) -> impl Iterator<Item = DemandId> {
    network.demand_ids().filter(|&demand| network.load(demand) > 0.0)
}

pub(crate) fn has_class_targets(network: &Network) -> bool {
    network.classes().iter().any(|class| class.target.is_some())
}

/// The highest value, and the highest of either end.
pub(crate) fn highest(intervals: impl Iterator<Item = Interval>) -> Interval {
    intervals.fold([0.0; 3].into(), |top, own| Interval {
        value: top.value.max(own.value),
        low: top.low.max(own.low),
        high: top.high.max(own.high),
    })
}

pub(crate) fn scaled(interval: Interval, factor: f64) -> Interval {
    <[f64; 3]>::from(interval).map(|end| end * factor).into()
}
