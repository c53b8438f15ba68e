//! The inner loop: the events that touch only a demand's count of direct calls.

use lossnet_model::DemandId;

use super::events::{COUNT_BITS, Event};

/// What the inner loop needs of one demand, in half a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Pool {
    /// Its calls fill the first slots.
    calls: i32,
    slots: i32,
    bandwidth: i32,
    /// The two cells that hold the direct link's count, and their value when it has no idle circuit.
    cells: [u32; 2],
    floor: i32,
    /// Since the last step: its events, its arrivals, and the sum of `calls` at each event, packed so
    /// that one addition updates all three.
    hits: u64,
}

/// What befell a demand's pool in a step.
pub(super) struct PoolActivity {
    pub(super) arrivals: u32,
    /// The sum over its events of the calls it held, beyond those it started with.
    pub(super) drift: i32,
    /// The calls it holds now.
    pub(super) calls: i32,
}

/// Why the inner loop returned.
pub(super) enum Pause {
    /// An event fell on a slot of a class's list.
    Listed(Event),
    /// An arrival of this demand and bandwidth is to be routed.
    Route(DemandId, i32),
    /// An arrival took one slot more than its pool has.
    Outgrown,
    Done,
}

/// The links' counts, and each demand's calls on its direct link.
#[derive(Clone)]
pub(super) struct DirectCalls {
    pools: Box<[Pool]>,
    /// Idle circuits plus each link's floor, laid out by the router. One more cell at the end is always
    /// 0, and stands for the direct link of demands that have none.
    cells: Box<[i32]>,
}

impl DirectCalls {
    /// Takes each demand's bandwidth, and the cells and floor of its direct link.
    pub(super) fn new(
        mut cells: Vec<i32>,
        demands: impl Iterator<Item = (u32, Option<([u32; 2], i32)>)>,
    ) -> Self {
        let nowhere = cells.len() as u32;
        cells.push(0);
        let pool = |(bandwidth, link): (u32, Option<_>)| {
            let (cells, floor) = link.unwrap_or(([nowhere; 2], 0));
            Pool { bandwidth: bandwidth as i32, cells, floor, ..Pool::default() }
        };
        Self { pools: demands.map(pool).collect(), cells: cells.into() }
    }

    /// Applies events up to the first that needs more than a count. `ROUTE_ALL` makes every arrival one.
    #[inline(always)]
    pub(super) fn apply<const ROUTE_ALL: bool>(&mut self, events: &mut std::slice::Iter<'_, Event>) -> Pause {
        let (pools, cells) = (&mut *self.pools, &mut *self.cells);
        for &event in events {
            let Some(pool) = pools.get_mut(event.pool as usize) else { return Pause::Listed(event) };
            // -1 for an arrival, else 0.
            let sign = event.slot >> 31;
            let counts =
                ((pool.calls as u64) << (2 * COUNT_BITS)) + (i64::from(sign) as u64 & (1 << COUNT_BITS)) + 1;
            pool.hits = pool.hits.wrapping_add(counts);
            // +1 for an arrival, -1 for a departure, and 0 for an empty slot.
            let change = ((event.slot - pool.calls) >> 31) - 2 * sign;
            let [cell, mirror] = pool.cells.map(|cell| cell as usize);
            let value = cells[cell] - change * pool.bandwidth;
            // Other classes may have taken the link below this one's floor, which only stops its arrivals.
            if (value - pool.floor) & sign < 0 || (ROUTE_ALL && sign < 0) {
                return Pause::Route(DemandId::new(event.pool as usize), pool.bandwidth);
            }
            pool.calls += change;
            (cells[cell], cells[mirror]) = (value, value);
            if pool.calls > pool.slots {
                return Pause::Outgrown;
            }
        }
        Pause::Done
    }

    /// Puts a call on a demand's direct link, and says whether its pool is outgrown.
    #[inline(always)]
    pub(super) fn add(&mut self, demand: DemandId) -> bool {
        let pool = &mut self.pools[demand.index()];
        let value = self.cells[pool.cells[0] as usize] - pool.bandwidth;
        pool.cells.iter().for_each(|&cell| self.cells[cell as usize] = value);
        pool.calls += 1;
        pool.calls > pool.slots
    }

    #[inline(always)]
    pub(super) fn has_link(&self, demand: DemandId) -> bool {
        self.pools[demand.index()].cells[0] as usize != self.cells.len() - 1
    }

    #[inline(always)]
    pub(super) fn cells(&self) -> &[i32] {
        &self.cells
    }

    #[inline(always)]
    pub(super) fn cells_mut(&mut self) -> &mut [i32] {
        &mut self.cells
    }

    pub(super) fn counts(&self) -> impl Iterator<Item = u32> {
        self.pools.iter().map(|pool| pool.calls as u32)
    }

    pub(super) fn set_slots(&mut self, pool: usize, slots: u32) {
        self.pools[pool].slots = slots as i32;
    }

    /// Ends the step for a demand that began it with `started` calls.
    #[inline]
    pub(super) fn take_activity(&mut self, demand: DemandId, started: i32) -> PoolActivity {
        let pool = &mut self.pools[demand.index()];
        let (packed, mask) = (std::mem::take(&mut pool.hits), (1 << COUNT_BITS) - 1);
        let (events, arrivals) = (packed & mask, packed >> COUNT_BITS & mask);
        // The sum itself may have wrapped, but its distance from this baseline is small.
        let drift =
            packed.wrapping_sub((events * started as u64) << (2 * COUNT_BITS)) as i64 >> (2 * COUNT_BITS);
        PoolActivity { arrivals: arrivals as u32, drift: drift as i32, calls: pool.calls }
    }
}
