//! The model's routing policies, for the lanes whose calls the primary route has not taken.

use lossnet_model::{Class, DemandId, Draw, Network, Ranking, Shape};
use rand_pcg::Pcg64Dxsm;

use super::alternatives::{Alternatives, Best};
use super::vector::{Backend, LANES, Row, Vector, each_lane};
use crate::engine::dar;
use crate::engine::draw_alternative;

#[derive(Clone)]
pub(super) struct Rule<'a> {
    network: &'a Network,
    shape: Shape,
    /// Under DAR, by demand, the choice that each lane remembers.
    remembered: Vec<Row>,
}

/// The calls of one demand that wait for an alternative.
#[derive(Clone, Copy)]
pub(super) struct Overflow<V> {
    pub(super) demand: DemandId,
    pub(super) lanes: V,
    /// The spare that they need, which includes what their class holds back beyond the links' reservation.
    pub(super) needed: V,
    pub(super) withheld: V,
}

impl<'a> Rule<'a> {
    pub(super) fn new<A: Alternatives>(network: &'a Network, rng: &mut Pcg64Dxsm) -> Self {
        let mut remembered = Vec::new();
        for lane in (0..LANES).filter(|_| network.shape().remembers()) {
            remembered.resize(network.demands().len(), Row::default());
            for (demand, position) in network.demand_ids().zip(dar::first_alternatives(network, rng)) {
                if network.route_count(demand) > 1 {
                    remembered[demand.index()].0[lane] = A::choice(network, demand, position as usize);
                }
            }
        }
        Self { network, shape: network.shape(), remembered }
    }

    /// The alternative that each waiting lane tries, and its spare. The call is blocked unless that is enough.
    #[inline(always)]
    pub(super) fn choose<U: Backend, A: Alternatives>(
        &mut self,
        backend: U,
        links: &[Row],
        (alternatives, own): (&A, &A::Own),
        overflow: Overflow<U::Vector>,
        rng: &mut Pcg64Dxsm,
    ) -> Best<U::Vector> {
        let Overflow { demand, needed, withheld, .. } = overflow;
        match self.shape {
            Shape::OneAlternative(_) if self.network.route_count(demand) < 2 => Best::none(backend),
            // The lanes share this draw, as they share the demand. Each still draws uniformly.
            Shape::OneAlternative(Draw::Fresh) => {
                let choice =
                    A::choice(self.network, demand, draw_alternative(self.network, demand, rng) as usize);
                Best { spare: alternatives.spare(backend, links, own, choice), choice: backend.splat(choice) }
            }
            Shape::OneAlternative(Draw::Remembered) => {
                self.try_remembered(backend, links, (alternatives, own), overflow, rng)
            }
            Shape::CheapestRoute | Shape::LowestRoute => unreachable!("the lanes refuse prices and slots"),
            Shape::BestAlternative(Ranking::InOrder) => alternatives.best(backend, links, own, needed),
            Shape::BestAlternative(Ranking::ByLevel) => {
                let (most, mut floor) =
                    (alternatives.best(backend, links, own, backend.splat(i16::MAX)).spare, needed);
                for &level in self.network.levels() {
                    let level = backend.splat(narrow(level)).saturating_add(withheld);
                    floor = floor.max(level).replace_where(most.is_less(level), floor);
                }
                alternatives.best(backend, links, own, floor)
            }
            // Under fixed routing there are none to choose from.
            Shape::BestAlternative(Ranking::BySpare) | Shape::BestRoute | Shape::PrimaryOnly => {
                alternatives.best(backend, links, own, backend.splat(i16::MAX))
            }
        }
    }

    #[inline(always)]
    fn try_remembered<U: Backend, A: Alternatives>(
        &mut self,
        backend: U,
        links: &[Row],
        (alternatives, own): (&A, &A::Own),
        Overflow { demand, lanes, needed, .. }: Overflow<U::Vector>,
        rng: &mut Pcg64Dxsm,
    ) -> Best<U::Vector> {
        let remembered = &mut self.remembered[demand.index()];
        let (choice, mut spare) = (backend.load(remembered), backend.splat(0));
        for lane in each_lane(lanes.bits()) {
            let its = remembered.0[lane];
            spare = spare.replace_where(
                choice.is_equal(backend.splat(its)),
                alternatives.spare(backend, links, own, its),
            );
        }
        for lane in each_lane((lanes & spare.is_less(needed)).bits()) {
            remembered.0[lane] =
                A::choice(self.network, demand, draw_alternative(self.network, demand, rng) as usize);
        }
        Best { spare, choice }
    }
}

/// What a class holds back on an alternative, beyond the links' own reservation. `None` if that is not the same
/// on every link, which the lanes cannot follow.
pub(super) fn withheld(network: &Network, class: &Class) -> Option<i16> {
    let mut each =
        network.link_ids().map(|link| class.reservation.saturating_sub(network.reservation_on(link)));
    let first = each.next().filter(|_| network.reroutes()).unwrap_or(0);
    (!network.reroutes() || each.all(|other| other == first)).then_some(narrow(first))
}

/// A number of circuits in 16 bits. A larger one is more than any link has, and so is the most that fits.
#[inline(always)]
pub(super) fn narrow(circuits: u32) -> i16 {
    circuits.min(i16::MAX as u32) as i16
}
