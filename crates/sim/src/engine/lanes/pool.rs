//! One demand's calls in every lane, and the accounts of its events.

use lossnet_model::{DemandId, Network};

use super::events::{EventTable, POINTS};
use super::vector::{Backend, LANES, Row, Vector};
use crate::engine::Tally;

/// The events after which a demand must be settled. Its calls change by at most one at each, so their summed
/// drift stays within 16 bits.
pub(super) const MOST_EVENTS: u8 = 255;

/// A link of a primary route: its two rows, which may be one, and what to add to them for its spare on that
/// route. That is the link's reservation, less the class's.
#[derive(Clone, Copy, Default)]
pub(super) struct Hop {
    pub(super) rows: [u32; 2],
    pub(super) reservation: i16,
    /// On a primary's first link, how many follow it.
    pub(super) further: u16,
}

/// The fields before the rows fill one cache line.
#[derive(Clone, Default)]
#[repr(C)]
pub(super) struct Pool<Own> {
    /// What the store of alternatives keeps for it.
    pub(super) own: Own,
    /// Its primary's first link, and where the further ones are listed.
    pub(super) first: Hop,
    pub(super) further: u32,
    /// Its calls on alternatives, over all lanes.
    pub(super) all_diverted: i32,
    /// The ends of such calls that were expected and did not come, in points. Like the counts below, it is
    /// over all lanes and since the demand was last settled.
    pub(super) lingering: i32,
    pub(super) offered: u16,
    pub(super) rerouted: u16,
    /// The lanes that an event found with no room for a call, if those are counted.
    pub(super) closed: u16,
    pub(super) bandwidth: i16,
    /// What its class holds back on an alternative, beyond the links' reservation.
    pub(super) withheld: i16,
    pub(super) width: u16,
    pub(super) slots: i16,
    pub(super) events: u8,

    /// Its calls on the primary, and those on alternatives.
    pub(super) direct: Row,
    pub(super) diverted: Row,
    /// Since it was last settled: the sum of `direct` at each event, and the calls that the primary did not take.
    pub(super) exposure: Row,
    pub(super) overflowed: Row,
    /// Its calls on the primary when it was last settled.
    pub(super) started: Row,
}

impl<Own> Pool<Own> {
    /// The most calls that it has in any lane.
    pub(super) fn most_calls(&self) -> u32 {
        self.direct
            .0
            .into_iter()
            .zip(self.diverted.0)
            .map(|(direct, diverted)| direct + diverted)
            .fold(0, i16::max) as u32
    }

    /// Whether some lane has more calls than there are slots. With lists, none are diverted.
    #[inline(always)]
    pub(super) fn is_outgrown(&self, backend: impl Backend, has_lists: bool) -> bool {
        let diverted = if has_lists { backend.splat(0) } else { backend.load(&self.diverted) };
        backend.splat(self.slots).is_less(backend.load(&self.direct) + diverted).any()
    }

    /// The lanes in which it has a slot for one more call.
    #[inline(always)]
    pub(super) fn has_room<U: Backend>(&self, backend: U) -> U::Vector {
        (backend.load(&self.direct) + backend.load(&self.diverted)).is_less(backend.splat(self.slots))
    }

    /// Counts an event, before it is applied.
    #[inline(always)]
    pub(super) fn expose(&mut self, backend: impl Backend) {
        self.exposure = (backend.load(&self.exposure) + backend.load(&self.direct)).row();
        self.lingering += self.all_diverted * i32::from(self.width);
        self.events += 1;
    }

    /// Moves its counts to the tally, with the surplus: arrivals less departures, beyond what the events were
    /// expected to bring. The departures from alternatives go to its class, since they do not relieve its own links.
    #[inline(always)]
    pub(super) fn settle(
        &mut self,
        network: &Network,
        demand: DemandId,
        table: &EventTable,
        tally: &mut Tally,
    ) {
        let (index, class) = (demand.index(), network.demand(demand).class.index());
        let (events, ending_chance) =
            (std::mem::take(&mut self.events), (f64::from(self.width) / POINTS * table.presence()) as f32);
        let arrival_chance = table.scales[index].arrival_chance() * table.presence();
        let arrivals = (f64::from(events) * arrival_chance) as f32;
        let (direct, started) = (self.direct.0, std::mem::replace(&mut self.started, self.direct).0);
        let (exposure, overflowed) =
            (std::mem::take(&mut self.exposure).0, std::mem::take(&mut self.overflowed).0);
        let surplus = &mut tally.surplus.as_chunks_mut::<LANES>().0[index];
        let mut sums = *surplus;
        for lane in 0..LANES {
            // The exposure itself may have wrapped, but its distance from this baseline is small.
            let drift = exposure[lane].wrapping_sub(started[lane].wrapping_mul(events.into()));
            let departures =
                (f32::from(started[lane]) * f32::from(events) + f32::from(drift)) * ending_chance;
            let net = direct[lane].wrapping_sub(started[lane]).wrapping_add(overflowed[lane]);
            sums[lane] += f32::from(net) + (departures - arrivals);
        }
        *surplus = sums;
        tally.class_surplus[class] += std::mem::take(&mut self.lingering) as f32 / POINTS as f32;
        tally.shared_surplus[index] += arrivals * LANES as f32;

        let rerouted = u64::from(std::mem::take(&mut self.rerouted));
        tally.offered[index] += u64::from(std::mem::take(&mut self.offered));
        tally.rerouted[index] += rerouted;
        let blocked = overflowed.into_iter().fold(0, i16::wrapping_add) as u64 - rerouted;
        tally.blocked[index] += blocked;
        let expected = f64::from(std::mem::take(&mut self.closed)) * arrival_chance;
        tally.blocked_surplus[index] += (blocked as f64 - expected) as f32;
    }
}
