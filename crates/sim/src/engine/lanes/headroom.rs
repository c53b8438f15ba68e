//! How near each demand is to being blocked.
//!
//! A demand is blocked once each of its routes has a full link. Some links fill far more easily than others, so
//! their idle circuits count for less: about the logarithm of how much rarer each one makes a full link.

use lossnet_model::{DemandId, LinkId, Network};

use super::alternatives::Alternatives;
use super::pool::Hop;
use super::replicas::Replicas;
use super::vector::portable::Portable;
use super::vector::{Backend, LANES, Row, Vector};

/// A circuit that makes a full link e times rarer is worth this much.
const PARTS: f64 = 8.0;
/// The most that one circuit makes a full link rarer by, as a logarithm. A link with next to no traffic of its
/// own is filled by overflow.
const STEEPEST: f64 = 0.5;

/// One demand's headroom in each lane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Headroom {
    /// The worth of the room on each of its routes, summed. It is 0 just when a call could be blocked. Where only
    /// one alternative is tried, only the worst of them counts.
    pub(crate) headroom: [i16; LANES],
    /// Where only one alternative is tried, how many of them have room. Otherwise 0.
    pub(crate) open: [i16; LANES],
}

impl Headroom {
    /// Bit k for lane k, where the headroom is at most `most`.
    #[inline(always)]
    pub(crate) fn up_to(&self, most: i16) -> u32 {
        !Portable.splat(most).is_less(Portable.load(&Row(self.headroom))).bits()
    }
}

/// What a link's room is worth: `each` for a circuit up to its usual room, and as much again up to half of that.
#[derive(Clone, Copy)]
pub(crate) struct RoomValue {
    each: i16,
    usual: i16,
}

impl RoomValue {
    /// For a link that has `busy` circuits busy on average, with calls this wide.
    pub(crate) fn new(capacity: u32, busy: f64, width: f64) -> Self {
        let (capacity, deviation) = (f64::from(capacity), (busy * width).sqrt().max(1.0));
        let slope = ((capacity / busy).ln().max(0.0) / width + 0.8 / deviation).min(STEEPEST);
        let each = (PARTS * slope).round().max(1.0);
        Self {
            each: each as i16,
            usual: (capacity - busy + 1.5 * deviation).min(8000.0 / each).ceil() as i16,
        }
    }

    /// The most that it can be.
    pub(crate) fn most(self) -> i16 {
        self.each * (self.usual + self.usual / 2)
    }

    /// For a call that needs more than `short` spare.
    #[inline(always)]
    fn of<U: Backend>(self, backend: U, spare: U::Vector, short: U::Vector) -> U::Vector {
        let room = spare.max(short) - short;
        (room.min(backend.splat(self.usual)) + room.min(backend.splat(self.usual / 2)))
            * backend.splat(self.each)
    }
}

/// Reads the headrooms from the lanes.
#[derive(Clone)]
pub(crate) struct HeadroomReader {
    /// By row of the links: its worth, and the worth of its room for the calls in hand.
    room_values: Vec<RoomValue>,
    rooms: Vec<Row>,
    /// The demands, the narrowest first.
    order: Vec<DemandId>,
    is_read: Vec<bool>,
    pub(crate) headrooms: Vec<Headroom>,
}

impl HeadroomReader {
    /// `room_values` are by link.
    pub(super) fn new<A: Alternatives>(
        network: &Network,
        replicas: &Replicas<'_, A>,
        room_values: &[RoomValue],
    ) -> Self {
        let mut by_row = vec![RoomValue { each: 1, usual: 1 }; replicas.links().len()];
        for (index, &worth) in room_values.iter().enumerate() {
            replicas.hop(LinkId::new(index)).rows.iter().for_each(|&row| by_row[row as usize] = worth);
        }
        let mut order: Vec<_> = network.demand_ids().collect();
        order.sort_by_key(|&demand| {
            (network.class_of(demand).bandwidth, network.class_of(demand).reservation)
        });
        Self {
            rooms: vec![Row::default(); by_row.len()],
            room_values: by_row,
            headrooms: vec![Headroom::default(); order.len()],
            is_read: vec![true; order.len()],
            order,
        }
    }

    /// Leaves all other headrooms as they are from now on.
    pub(crate) fn read_only(&mut self, headrooms: &[usize]) {
        self.is_read = vec![false; self.headrooms.len()];
        headrooms.iter().for_each(|&index| self.is_read[index] = true);
    }

    #[inline(always)]
    pub(super) fn look<U: Backend, A: Alternatives>(
        &mut self,
        backend: U,
        network: &Network,
        replicas: &Replicas<'_, A>,
    ) {
        let (links, zero, mut needed) = (replicas.links(), backend.splat(0), 0);
        for &demand in self.order.iter().filter(|demand| self.is_read[demand.index()]) {
            let pool = &replicas.pools[demand.index()];
            let short = backend.splat(pool.bandwidth - 1);
            let needs = pool.bandwidth.saturating_add(pool.withheld);
            if std::mem::replace(&mut needed, needs) != needs {
                for ((room, link), worth) in self.rooms.iter_mut().zip(links).zip(&self.room_values) {
                    *room = worth.of(backend, backend.load(link), backend.splat(needs - 1)).row();
                }
            }
            let mut headroom = backend.splat(i16::MAX);
            for &Hop { rows: [row, _], reservation, .. } in
                [&pool.first].into_iter().chain(replicas.further_hops(pool))
            {
                let idle = backend.load(&links[row as usize]) + backend.splat(reservation);
                headroom = headroom.min(self.room_values[row as usize].of(backend, idle, short));
            }
            let (alternatives, routes, mut open) =
                (replicas.alternatives(), network.usable_routes(demand), zero);
            if network.shape().tries_one_alternative() && routes > 1 {
                let mut least = backend.splat(i16::MAX);
                for position in 1..routes {
                    let room = alternatives.spare(
                        backend,
                        &self.rooms,
                        &pool.own,
                        A::choice(network, demand, position),
                    );
                    least = least.min(room);
                    open = open.add_where(zero.is_less(room), backend.splat(1));
                }
                headroom = headroom.saturating_add(least);
            } else {
                alternatives.each_spare(
                    backend,
                    &self.rooms,
                    &pool.own,
                    #[inline(always)]
                    |room| headroom = headroom.saturating_add(room),
                );
            }
            self.headrooms[demand.index()] = Headroom { headroom: headroom.row().0, open: open.row().0 };
        }
    }
}
