//! The reservations that planning may set.

use lossnet_model::{ClassId, Invalid, Network, Variation};

use super::goal::has_class_targets;

/// The network's trunk reservation, and then each class's if some class has its own target. A *knob* is a position in
/// this list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reservations(Vec<u32>);

impl Reservations {
    /// The knob of the network's reservation.
    pub(crate) const NETWORK: usize = 0;

    pub(crate) fn knob_of(class: ClassId) -> usize {
        1 + class.index()
    }

    pub(crate) fn of(network: &Network) -> Self {
        let classes = network.classes().iter().filter(|_| has_class_targets(network));
        Self([network.reservation()].into_iter().chain(classes.map(|class| class.reservation)).collect())
    }

    pub(crate) fn get(&self, knob: usize) -> u32 {
        self.0[knob]
    }

    pub(crate) fn with(&self, knob: usize, circuits: u32) -> Self {
        let mut changed = self.clone();
        changed.0[knob] = circuits;
        changed
    }

    /// With these knobs at 0.
    pub(crate) fn cleared(&self, knobs: &[usize]) -> Self {
        knobs.iter().fold(self.clone(), |all, &knob| all.with(knob, 0))
    }

    pub(crate) fn of_class(&self, network: &Network, class: ClassId) -> u32 {
        *self.0.get(Self::knob_of(class)).unwrap_or(&network.classes()[class.index()].reservation)
    }

    pub(crate) fn network(&self) -> u32 {
        self.0[Self::NETWORK]
    }

    pub(crate) fn classes(&self) -> &[u32] {
        &self.0[1..]
    }

    pub(crate) fn applied_to(&self, network: &Network) -> Result<Network, Invalid> {
        network.with_reservation(self.network())?.with_class_reservations(self.classes())
    }

    /// The same, with these capacities for the network's links.
    pub(crate) fn applied_with(&self, capacities: &[u32], network: &Network) -> Result<Network, Invalid> {
        let each = network.link_ids().zip(capacities);
        let sized = each.fold(Variation::default(), |all, (link, &capacity)| all.capacity(link, capacity));
        self.applied_to(&network.varied(&sized)?)
    }
}
