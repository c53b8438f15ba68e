//! What a design must meet, and what it may change.

use lossnet_model::settings::FRACTION;
use lossnet_model::{Network, check_target, limits};
use lossnet_sim::Holding;

use crate::Error;
use crate::planning::goal::{Goal, Per};

lossnet_model::named_enum! {
    /// What a design may change.
    Vary, "choice of what to vary" {
        /// The capacities, and the reservations: the network's, and the classes' if one has its own target.
        #[default]
        Both = "both",
        /// Only the capacities.
        Capacity = "capacity",
        /// Only the reservations.
        Reservation = "reservation",
        /// The capacities, and the whole routing rule as `tune` would.
        Routing = "routing",
    }
}

lossnet_model::settings! {
    /// The settings of a design.
    DesignOptions, "Design" {
        /// The blocking to be met, as in 0.01 or 1%, by all classes that have no target of their own.
        #[option(read = FRACTION)]
        target: Option<f64>,
        /// Also hold every demand to this blocking while any one link has failed. Without a target it stands for that
        /// too, and circuits are only added.
        #[option(value_name = "TARGET", read = FRACTION)]
        survive: Option<f64>,
        /// Whose blocking: every demand's, or only the network's.
        per: Per = Per::Demand,
        /// Size links in whole systems of this many circuits, such as 24 or 30.
        #[option(value_name = "CIRCUITS")]
        module: u32 = 1,
        /// Only add to the circuits that exist.
        keep: bool,
        /// What may change.
        vary: Vary,
        /// Calculate blocking exactly where that is quick, in place of simulating it.
        exact: bool = true,
        /// The relative half-width that the confirming run aims at. A smaller one leaves less to spare, and takes longer.
        #[option(read = FRACTION)]
        precision: f64 = 0.02,
        /// The most calls in any one run; by default 1e9 to 3e9, by the number of demands.
        max_calls: Option<u64>,
        /// The seed of all random numbers.
        seed: u64 = 1,
        /// The confidence level of the intervals that must lie under the target.
        #[option(read = FRACTION)]
        confidence: f64 = 0.95,
        /// The holding times: exponential, deterministic, `lognormal[:CV]` or `pareto[:SHAPE]`.
        #[option(value_name = "DISTRIBUTION")]
        holding: Holding,
    }
}

impl DesignOptions {
    pub(super) fn checked_goal(&self, hours: &[&Network]) -> Result<Goal, Error> {
        let mut shared = lossnet_sim::Options::default().precision(self.precision);
        shared.max_calls = self.max_calls;
        shared.check()?;
        if !(1..=limits::CIRCUITS / 10).contains(&self.module) {
            return Err(Error::Invalid(format!("a module has from 1 to {} circuits", limits::CIRCUITS / 10)));
        }
        if self.vary == Vary::Reservation && self.module > 1 {
            return Err(Error::Invalid(
                "`module` sizes capacities, which stay as they are when only the reservation is varied"
                    .into(),
            ));
        }
        self.survive.map_or(Ok(()), check_target).map_err(Error::Invalid)?;
        if self.survive.is_some() && self.per != Per::Demand {
            return Err(Error::Invalid(
                "`survive` holds every demand to its target, so it needs `per` to be `demand`".into(),
            ));
        }
        Goal::new(self.target.or(self.survive), self.per, hours)
    }

    /// Whether the circuits that exist must stay.
    pub(super) fn keeps(&self) -> bool {
        self.keep || self.survive.is_some() && self.target.is_none()
    }
}
