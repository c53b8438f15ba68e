//! What is valid in a network, but probably not what its author meant.

use std::collections::HashMap;

use crate::{Assignment, DemandId, LinkId, Network, Warning, WarningCode, words};

impl Network {
    /// Things about the network that a user should know before trusting any result.
    pub fn warnings(&self) -> Vec<String> {
        self.typed_warnings().iter().map(Warning::to_string).collect()
    }

    /// The same, with their codes.
    pub fn typed_warnings(&self) -> Vec<Warning> {
        if self.timeline().is_some() {
            return self.envelope().typed_warnings().into_iter().chain(self.restarts_cycle()).collect();
        }
        let named = |wanted: &dyn Fn(DemandId) -> bool| {
            words::some_of(
                self.demand_ids().filter(|&id| wanted(id)).map(|id| self.demand_label(id).title()),
                10,
            )
        };
        let pathless = named(&|id| self.route_count(id) == 0);
        let too_wide =
            named(&|id| self.route_count(id) > 0 && self.load(id) > 0.0 && !self.can_ever_carry(id));
        let lack = match self.spectrum {
            Some(_) => "no route within reach that has enough slots for one call",
            None if self.shape().is_priced() => {
                "no route that has enough circuits for one call, and is ever cheap enough"
            }
            None => "no route with enough circuits for one call",
        };
        [("no path", pathless), (lack, too_wide)]
            .into_iter()
            .filter(|(_, demands)| !demands.is_empty())
            .map(|(cause, demands)| format!("{cause}, so blocked with probability 1: {demands}"))
            .map(|message| Warning::new(WarningCode::NeverCarried, message))
            .chain(self.unused_links())
            .chain(self.too_smooth())
            .chain(self.idle_rules())
            .collect()
    }

    /// Names the optical rules that have nothing to tell apart.
    fn idle_rules(&self) -> impl Iterator<Item = Warning> {
        let has_one_size =
            || self.class_rates().is_some_and(|rates| rates.iter().all(|&rate| rate == rates[0]));
        [
            (
                self.policy().shape().ranks_by_slot() && !self.needs_continuity(),
                "without continuity no route starts lower than another, so lowest-slot routes as sequential does",
            ),
            (
                self.assignment() == Some(Assignment::FirstLastFit) && has_one_size(),
                "all classes are of one size, so first-last-fit places calls as first-fit does",
            ),
        ]
        .into_iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, message)| Warning::new(WarningCode::Assumed, message))
    }

    /// Names the smooth demands that offer notably more than their load. Smooth traffic is that of load / (1 − Z)
    /// sources, and where that is not a whole number, the last of them is only in part there.
    fn too_smooth(&self) -> Option<Warning> {
        /// With more sources than this, the last adds under 0.1%.
        const FEW_SOURCES: f64 = 1000.0;
        let excess = |id: DemandId| {
            let traffic = self.traffic(id);
            let has_few = traffic.sources.is_none() && traffic.base < -traffic.slope * FEW_SOURCES;
            // The mean of the calls in progress, as each further one is allowed: a form of Erlang's recursion.
            let (mut top, mut mean) = (1.0, 0.0);
            for calls in (1..=FEW_SOURCES as u32).take_while(|_| has_few) {
                let flow = top * traffic.fresh_rate(calls - 1, 0);
                top = flow / (flow + f64::from(calls));
                mean += top * (f64::from(calls) - mean);
            }
            (mean > 1.001 * self.load(id))
                .then(|| format!("{} offers {}", self.demand_label(id).title(), words::significant(mean)))
        };
        let named = words::some_of(self.demand_ids().filter_map(excess), 5);
        let message = format!(
            "no traffic of so few erlangs is this smooth, so more is offered than the load says: {named}"
        );
        (!named.is_empty())
            .then(|| Warning::new(WarningCode::Assumed, message).advising("give `sources` instead"))
    }

    /// By link, whether it has circuits that none of each demand's first `count` routes is on.
    fn left_out(&self, count: impl Fn(DemandId) -> usize) -> Vec<bool> {
        let mut is_left: Vec<_> = self.links().iter().map(|link| link.capacity > 0).collect();
        let mut left = is_left.iter().filter(|&&is| is).count();
        // The primaries usually settle it, and a mesh has far more alternatives.
        for (skipped, most) in [(0, 1), (1, usize::MAX)] {
            for demand in self.demand_ids() {
                if left == 0 {
                    return is_left;
                }
                for route in self.routes(demand).take(count(demand).min(most)).skip(skipped) {
                    route
                        .iter()
                        .for_each(|link| left -= usize::from(std::mem::take(&mut is_left[link.index()])));
                }
            }
        }
        is_left
    }

    /// Names the links that can carry no call. Fixed routing is meant to leave some out, but not one of a parallel pair.
    fn unused_links(&self) -> Option<Warning> {
        let is_idle = self.left_out(|demand| self.usable_routes(demand));
        if self.demands().is_empty() || !is_idle.contains(&true) {
            return None;
        }
        let is_unrouted = match self.shape().has_alternatives() {
            false => self.left_out(|demand| self.route_count(demand)),
            true => is_idle.clone(),
        };
        let ends = |id: LinkId| {
            let (link, (from, to)) = (self.link(id), self.link(id).ends?);
            Some(if link.directed { (from, to) } else { (from.min(to), from.max(to)) })
        };
        let mut in_use = HashMap::new();
        self.link_ids().for_each(|id| *in_use.entry(ends(id)).or_insert(false) |= !is_idle[id.index()]);
        let is_parallel = |id: LinkId| ends(id).is_some() && in_use[&ends(id)];
        let is_unused = |&id: &LinkId| is_idle[id.index()] && (is_unrouted[id.index()] || is_parallel(id));
        let unused: Vec<_> = self.link_ids().filter(is_unused).collect();
        let names = words::some_of(unused.iter().map(|&id| self.link_label(id).title()), 10);
        let advice = match unused.iter().any(|&id| is_parallel(id)) {
            true => {
                "parallel links are separate groups, each on routes of its own: to pool them, make them one link \
                 with all their circuits"
            }
            false if unused.iter().all(|&id| ends(id).is_none()) => {
                "give them a `load`, or name them in some demand's `routes`"
            }
            false => "to use them, raise `paths` in the scenario's `routing`, or list the demands' `routes`",
        };
        let message = format!("no route uses these links, so their circuits count for nothing: {names}");
        (!unused.is_empty()).then(|| Warning::new(WarningCode::UnusedLinks, message).advising(advice))
    }
}
