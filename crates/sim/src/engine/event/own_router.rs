//! A routing rule and a slot assignment on the public traits, a user's or the built-in heuristics, with every choice checked before it is carried out.

use lossnet_model::{DemandId, Fit, Heuristic, LinkId, Network, machine};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use crate::heuristics::{ExactFit, FirstLastFit, LastFit, LowestSlot, MostUsed, Mscl};
use crate::own::call::{Call, SlotSet, View, WHOLE_ROUTE};
use crate::own::chosen::{Chosen, Fault, Named};
use crate::own::traits::{AnyAssignment, AnyRule};

impl<L: Links> View for L {
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        match L::COUNTS_BITS {
            true => machine::vectorised(
                machine::narrow_unit(),
                #[inline(always)]
                || Links::spare(self, demand, position),
            ),
            false => Links::spare(self, demand, position),
        }
    }

    fn idle(&self, link: LinkId) -> u32 {
        Links::idle(self, link)
    }

    fn idle_slots(&self, link: LinkId) -> Option<SlotSet<'_>> {
        Links::idle_slots(self, link).map(SlotSet)
    }

    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32> {
        machine::vectorised(
            machine::narrow_unit(),
            #[inline(always)]
            || Links::first_fit(self, demand, position),
        )
    }

    fn usage(&self) -> Vec<u32> {
        machine::vectorised(
            machine::narrow_unit(),
            #[inline(always)]
            || Links::usage(self),
        )
    }
}

/// The network's own assignment, if that is a heuristic.
fn heuristic(network: &Network) -> Option<Named<dyn AnyAssignment>> {
    let assignment = network.assignment()?;
    let code: Box<dyn AnyAssignment> = match assignment.fit()? {
        Fit::First | Fit::Random | Fit::Best => return None,
        Fit::By(Heuristic::LastFit) => Box::new(LastFit),
        Fit::By(Heuristic::ExactFit) => Box::new(ExactFit),
        Fit::By(Heuristic::FirstLastFit) => Box::new(FirstLastFit::new(network)),
        Fit::By(Heuristic::MostUsed) => Box::new(MostUsed),
        Fit::By(Heuristic::Mscl) => Box::new(Mscl::new(network)),
    };
    Some(Named::new(assignment.name(), code))
}

/// After a fault the call is blocked, which leaves the network sound until the run is stopped.
#[derive(Clone)]
pub(super) struct OwnRouter {
    rule: Option<Named<dyn AnyRule>>,
    assignment: Option<Named<dyn AnyAssignment>>,
    fault: Fault,
}

impl OwnRouter {
    pub(super) fn of(network: &Network, own: &Chosen) -> Option<Box<Self>> {
        let lowest = || Named::<dyn AnyRule>::new(network.policy().name(), Box::new(LowestSlot));
        let rule = own.rule.clone().or_else(|| network.shape().ranks_by_slot().then(lowest));
        let assignment = own.assignment.clone().or_else(|| heuristic(network));
        (rule.is_some() || assignment.is_some())
            .then(|| Self { rule, assignment, fault: own.fault.clone() }.into())
    }

    pub(super) fn has_rule(&self) -> bool {
        self.rule.is_some()
    }

    /// The position of the route that the rule chooses, and the room on it.
    #[inline(always)]
    pub(super) fn route<L: Links>(
        &mut self,
        (network, links): (&Network, &L),
        demand: DemandId,
        rng: &mut Pcg64Dxsm,
    ) -> Option<(usize, L::Room)> {
        let rule = self.rule.as_mut()?;
        let position = rule.code.route(&mut Call { network, demand, segment: WHOLE_ROUTE, links, rng })?;
        let count = network.usable_routes(demand);
        let room = if position < count { links.fit(demand, position) } else { None };
        if room.is_none() {
            self.fault.get_or_init(|| {
                let cause = match position < count {
                    true => "where it does not fit".into(),
                    false => format!("which has {count}, numbered from 0"),
                };
                let title = network.demand_label(demand).title();
                format!("the rule `{}` chose route {position} for a call of {title}, {cause}", rule.name)
            });
        }
        Some((position, room?))
    }

    /// That room, with only the place that the assignment chooses.
    #[inline(always)]
    pub(super) fn place<L: Links>(
        &mut self,
        (network, links): (&Network, &L),
        (demand, position): (DemandId, usize),
        room: L::Room,
        rng: &mut Pcg64Dxsm,
    ) -> Option<L::Room> {
        let Some(assignment) = &mut self.assignment else { return Some(room) };
        links.place(room, |segment, places| {
            let (call, places) = (&mut Call { network, demand, segment, links, rng }, SlotSet(places));
            let slot = assignment.code.first_slot(call, position, places);
            if !places.contains(slot) {
                self.fault.get_or_init(|| {
                    let title = network.demand_label(demand).title();
                    format!(
                        "the assignment `{}` chose slot {slot} for a call of {title}, where it does not fit",
                        assignment.name
                    )
                });
                return None;
            }
            Some(slot)
        })
    }
}
