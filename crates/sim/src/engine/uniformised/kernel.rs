//! The inner loop: the events that touch only a demand's count of direct calls.

use std::hint::select_unpredictable;

use lossnet_model::DemandId;

use super::events::{BLOCK, Block, FRACTION_BITS};
use super::word;

/// A fraction times a pool's slots, shifted by this, is in the place of a word's slots.
const SCALE_SHIFT: u32 = word::SLOT_SHIFT - FRACTION_BITS;

/// What the inner loop needs of one demand, in half a cache line. Its calls fill the last slots.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Pool {
    word: i64,
    /// Its slots, shifted.
    scale: i64,
    bandwidth: i32,
    /// The two cells that hold the direct link's count, and their value when it has no circuit for this class.
    cells: [u32; 2],
    floor: i32,
}

impl Pool {
    #[inline(always)]
    fn calls(&self) -> i32 {
        (self.scale >> SCALE_SHIFT) as i32 - word::empty(self.word)
    }
}

/// A demand as the inner loop is told of it.
pub(super) struct Direct {
    pub(super) slots: u32,
    pub(super) bandwidth: u32,
    /// The cells and floor of its direct link.
    pub(super) link: Option<([u32; 2], i32)>,
}

/// What befell a demand's pool in a step.
pub(super) struct PoolActivity {
    pub(super) arrivals: u32,
    /// See [`word`].
    pub(super) moment: i32,
    /// The calls it holds now.
    pub(super) calls: i32,
}

/// What an event needs beyond a count.
pub(super) enum Pause {
    /// It fell on a slot of this class's list.
    Listed(usize),
    /// It is an arrival of this demand and bandwidth, and is to be routed.
    Route(DemandId, i32),
    /// It is an arrival for which its direct link has room, but its pool has no slot.
    Full(DemandId),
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
    pub(super) fn new(mut cells: Vec<i32>, demands: impl Iterator<Item = Direct>) -> Self {
        let nowhere = cells.len() as u32;
        cells.push(0);
        let pool = |Direct { slots, bandwidth, link }| {
            let (cells, floor) = link.unwrap_or(([nowhere; 2], 0));
            let (word, scale) = (word::with_empty(slots), i64::from(slots) << SCALE_SHIFT);
            Pool { word, scale, bandwidth: bandwidth as i32, cells, floor }
        };
        Self { pools: demands.map(pool).collect(), cells: cells.into() }
    }

    /// Applies the events from `at` to `end`, up to the first that needs more than a count, and returns where it stopped.
    ///
    /// `ROUTE_ALL` makes every arrival one. `NARROW` says that there is one class, which takes one circuit and reserves none.
    #[inline(always)]
    pub(super) fn apply<const ROUTE_ALL: bool, const NARROW: bool>(
        &mut self,
        block: &Block,
        (mut at, end): (usize, usize),
    ) -> usize {
        let (pools, cells, end) = (&mut *self.pools, &mut *self.cells, end.min(BLOCK));
        while at < end {
            let Some(pool) = pools.get_mut(block.pools[at] as usize) else { break };
            if ROUTE_ALL && block.is_arrival(at) {
                break;
            }
            let slot = (i64::from(block.fractions[at]) * pool.scale) | word::ACCOUNTS;
            let change = select_unpredictable(slot >= pool.word, block.changes[at], 0);
            let (word, freed) = (pool.word + change, word::empty(change));
            if word < 0 {
                break;
            }
            let cell = &mut cells[pool.cells[0] as usize];
            let value = *cell + if NARROW { freed } else { freed * pool.bandwidth };
            // Other classes may have taken the link below this one's floor, which only stops its arrivals.
            if if NARROW { value < pool.floor } else { (value - pool.floor) & freed < 0 } {
                break;
            }
            (pool.word, *cell) = (word, value);
            cells[pool.cells[1] as usize] = value;
            at += 1;
        }
        at
    }

    /// What the event that stopped the inner loop needs.
    #[inline(always)]
    pub(super) fn pause<const ROUTE_ALL: bool>(&self, pool: u32) -> Pause {
        let (index, demand) = (pool as usize, DemandId::new(pool as usize));
        match self.pools.get(index) {
            None => Pause::Listed(index - self.pools.len()),
            Some(pool) if ROUTE_ALL || self.cells[pool.cells[0] as usize] - pool.bandwidth < pool.floor => {
                Pause::Route(demand, pool.bandwidth)
            }
            Some(_) => Pause::Full(demand),
        }
    }

    /// Puts a call that arrives at this time on a demand's direct link, unless its pool is full.
    #[inline(always)]
    pub(super) fn try_add(&mut self, demand: DemandId, time: u32) -> bool {
        let pool = &mut self.pools[demand.index()];
        let has_slot = word::empty(pool.word) > 0;
        if has_slot {
            let value = self.cells[pool.cells[0] as usize] - pool.bandwidth;
            pool.cells.iter().for_each(|&cell| self.cells[cell as usize] = value);
            pool.word += word::change(-1, time.into());
        }
        has_slot
    }

    /// Counts an arrival that takes none of a demand's slots.
    #[inline(always)]
    pub(super) fn pass(&mut self, demand: DemandId) {
        self.pools[demand.index()].word += word::PASSING;
    }

    #[inline(always)]
    pub(super) fn has_slots(&self, demand: DemandId) -> bool {
        self.pools[demand.index()].scale > 0
    }

    #[inline(always)]
    pub(super) fn cells(&self) -> &[i32] {
        &self.cells
    }

    #[inline(always)]
    pub(super) fn cells_mut(&mut self) -> &mut [i32] {
        &mut self.cells
    }

    #[cfg(test)]
    pub(super) fn counts(&self) -> impl Iterator<Item = u32> {
        self.pools.iter().map(|pool| pool.calls() as u32)
    }

    /// Ends the step for a demand.
    #[inline(always)]
    pub(super) fn take_activity(&mut self, demand: DemandId) -> PoolActivity {
        let pool = &mut self.pools[demand.index()];
        let fresh = word::with_empty(word::empty(pool.word) as u32);
        let word = std::mem::replace(&mut pool.word, fresh);
        PoolActivity { arrivals: word::arrivals(word), moment: word::moment(word), calls: pool.calls() }
    }
}
