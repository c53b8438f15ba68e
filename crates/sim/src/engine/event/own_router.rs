//! A user's routing rule and slot assignment, with every choice checked before it is carried out.

use lossnet_model::{DemandId, LinkId, Network, machine};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use crate::own::call::{Call, SlotSet, View};
use crate::own::chosen::{Chosen, Fault, Named};
use crate::own::traits::{AnyAssignment, AnyRule};

impl<L: Links> View for L {
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        match L::COUNTS_BITS {
            true => machine::vectorised(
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
}

/// After a fault the call is blocked, which leaves the network sound until the run is stopped.
#[derive(Clone)]
pub(super) struct OwnRouter {
    rule: Option<Named<dyn AnyRule>>,
    assignment: Option<Named<dyn AnyAssignment>>,
    fault: Fault,
}

impl OwnRouter {
    pub(super) fn of(Chosen { rule, assignment, fault, .. }: &Chosen) -> Option<Box<Self>> {
        (rule.is_some() || assignment.is_some())
            .then(|| Self { rule: rule.clone(), assignment: assignment.clone(), fault: fault.clone() }.into())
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
        let position = rule.code.route(&mut Call { network, demand, links, rng })?;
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
        let places = SlotSet(L::places(&room));
        let slot = assignment.code.first_slot(&mut Call { network, demand, links, rng }, position, places);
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
        Some(links.narrowed(room, slot))
    }
}
