//! Callers who never give up pile up without end, unless the network can carry all that they offer.

use crate::words::significant;
use crate::{DemandId, Network};

/// What to do about callers who pile up.
#[doc(hidden)]
pub const PILE_UP_ADVICE: &str = "give a retry probability below 1, less load or more circuits";

impl Network {
    /// Says why callers must pile up, where a count of circuits proves it: on one link, or in the whole network. They
    /// may also pile up where this finds nothing. O(the routes of those callers).
    #[doc(hidden)]
    pub fn check_overload(&self) -> Result<(), String> {
        let refuse = |cause: String| {
            Err(format!("callers who always retry pile up without end, because {cause}; {PILE_UP_ADVICE}"))
        };
        let (mut by_link, mut in_all) = (Vec::new(), 0.0);
        for demand in self.demand_ids().filter(|&demand| self.traffic(demand).can_pile_up()) {
            if !self.can_ever_carry(demand) {
                return refuse(format!("no route can carry {}", self.demand_label(demand).title()));
            }
            by_link.resize(self.links().len(), 0.0);
            in_all += self.add_least_use(demand, &mut by_link);
        }
        let is_overloaded =
            |&(link, &needed): &(_, &f64)| needed > 0.0 && needed >= f64::from(self.link(link).capacity);
        if let Some((link, &needed)) = self.link_ids().zip(&by_link).find(is_overloaded) {
            let (title, capacity) = (self.link_label(link).title(), self.link(link).capacity);
            return refuse(format!(
                "they need {} circuits of link {title}, which has {capacity}",
                significant(needed)
            ));
        }
        let circuits = self.circuits() as f64;
        match in_all > 0.0 && in_all >= circuits {
            true => {
                refuse(format!("they need {} circuits, and the network has {circuits}", significant(in_all)))
            }
            false => Ok(()),
        }
    }

    /// Adds the circuits that a demand needs on the links that all its routes share, and returns the least that it needs
    /// in all. A link of no circuits does not count as a way round.
    fn add_least_use(&self, demand: DemandId, by_link: &mut [f64]) -> f64 {
        let usable = self.routes(demand).take(self.usable_routes(demand)).enumerate();
        let fits = |(k, route): &(usize, crate::Route<'_>)| {
            self.fit(demand, route, *k == 0, |link| self.link(link).capacity).is_some()
        };
        let routes: Vec<_> = usable.filter(fits).map(|(_, route)| route).collect();
        let needed = |route: &[_]| self.load(demand) * f64::from(self.width(demand, route).unwrap_or(0));
        let narrowest = routes.iter().map(|route| needed(route)).fold(f64::INFINITY, f64::min);
        for link in routes[0].iter().filter(|link| routes.iter().all(|route| route.contains(link))) {
            by_link[link.index()] += narrowest;
        }
        routes.iter().map(|route| needed(route) * route.len() as f64).fold(f64::INFINITY, f64::min)
    }
}
