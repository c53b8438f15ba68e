//! The uniformised engine's kernel for the commonest networks: meshes with one class, and a demand to a link.
//!
//! There a link's idle circuits, its demand's direct calls and their accounts fit in one word. An event is drawn ready to be
//! compared with that word and added to it, which leaves the inner loop half the instructions.

use std::cell::RefCell;
use std::hint::select_unpredictable;
use std::mem::{replace, take};
use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};
use rand::RngExt;

use super::PoolLayout;
use super::events::BLOCK;
use super::list::List;
use crate::engine::{Simulator, Step, Tally, pool_size};
use crate::rng::RandomStreams;
use crate::rng::xoshiro::{self, Xoshiro};
use events::{Block, Draw, EventTable, LIST_PART};
pub(super) use layout::MeshLayout;
use unit::{Picks, Unit};

#[cfg(target_arch = "x86_64")]
mod avx2;
mod events;
mod layout;
mod search;
mod shape;
mod sides;
#[cfg(test)]
mod tests;
mod unit;
mod word;

/// A call on an alternative, by the two cells of each of its links.
type Call = [[u16; 2]; 2];

/// Room for a cell of any number, so that no index need be checked.
type Cells = [i16; 1 << u16::BITS];

thread_local! {
    /// A mesh's cells are here for the length of a step. Each copy of a small mesh would otherwise be a hundred times as large.
    static CELLS: RefCell<Box<Cells>> = RefCell::new(vec![0; 1 << u16::BITS].try_into().expect("they are as many"));
}

/// What a step works with beside the mesh.
type Lent<'a> = (&'a mut Cells, &'a mut Xoshiro);

/// What befell a link in this step.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// Its demand's calls that found it full, and those of them that found no alternative.
    overflowed: u16,
    blocked: u16,
    /// The calls that took it as part of an alternative.
    entered: u32,
}

#[derive(Clone)]
pub(super) struct Mesh<'a> {
    network: &'a Network,
    pools: &'a PoolLayout,
    layout: &'a MeshLayout,
    /// By cell. The cells repeat the words' last bits, where a search can read many at once.
    words: Box<[u64]>,
    cells: Box<[i16]>,
    counts: Box<[Counts]>,
    list: List<Call>,
    /// The slot of the next event on the list. It comes from the one before, so that its call can be fetched ahead.
    next_slot: usize,
    /// Whether that is drawn for the list's present length.
    has_drawn: bool,
    table: Arc<EventTable>,
    /// By demand, its empty slots when the step began.
    started: Vec<u32>,
    /// Standard deviations of room that the list's next growth leaves.
    headroom: f64,
    until_tick: u64,
}

/// Adds to the idle circuits of a call's links.
#[inline(always)]
fn shift(words: &mut [u64], cells: &mut [i16], call: Call, circuits: i16) {
    for [cell, mirror] in call {
        let word = &mut words[usize::from(cell)];
        *word = word.wrapping_add_signed(circuits.into());
        (cells[usize::from(cell)], cells[usize::from(mirror)]) = (*word as i16, *word as i16);
    }
}

impl<'a> Mesh<'a> {
    /// An empty network.
    pub(super) fn new(network: &'a Network, pools: &'a PoolLayout, layout: &'a MeshLayout) -> Self {
        let (mut words, mut cells) = (vec![0; layout.cells], vec![0; layout.cells]);
        for (link, own) in network.links().iter().zip(&layout.links) {
            let idle = link.capacity as i16;
            own.iter().for_each(|&cell| cells[usize::from(cell)] = idle);
            words[usize::from(own[0])] = word::new(link.capacity, idle);
        }
        Self {
            network,
            pools,
            layout,
            counts: vec![Counts::default(); words.len()].into(),
            words: words.into(),
            cells: cells.into(),
            list: List::new(),
            next_slot: 0,
            has_drawn: false,
            table: layout.table.clone(),
            started: layout.pools.iter().map(|pool| pool.capacity).collect(),
            headroom: pool_size::HEADROOM,
            until_tick: layout.table.tick,
        }
    }

    /// Gives the list room for the calls it holds.
    fn resize(&mut self) {
        let slots = self.pools.slots_for(0, self.list.calls().len() as u32, self.headroom);
        self.table = Arc::new(EventTable::new(self.network, (&self.layout.pools, self.words.len()), slots));
        self.list.slots = self.table.list_length as usize;
        self.headroom += 0.1;
        self.has_drawn = false;
    }

    fn is_outgrown(&self) -> bool {
        self.list.calls().len() > self.list.slots
    }

    /// Draws and applies events up to the next tick or `calls`, and returns the events and arrivals applied.
    #[inline(always)]
    fn run(&mut self, unit: impl Unit, (cells, generator): Lent<'_>, calls: u64) -> (u64, u64) {
        let (mut events, mut arrivals, mut block) = (0, 0, Block::new());
        let mut picks = Picks::default();
        let mut random = [0; BLOCK / 2 + xoshiro::WIDTH];
        while events < self.until_tick && arrivals < calls && !self.is_outgrown() {
            // An event is at most one arrival, so a block this short cannot overshoot.
            let length = (self.until_tick - events).min(calls - arrivals).min(BLOCK as u64) as usize;
            let used = length.div_ceil(2).next_multiple_of(xoshiro::WIDTH);
            generator.fill(&mut random[..used + xoshiro::WIDTH]);
            let (halves, time) = (bytemuck::cast_slice(&random[..used]), events as u32 + 1);
            let draw = Draw { halves, dither: random[used] as u32, time, shape: self.layout.shape };
            let drawn = unit.draw(&self.table, draw, &mut picks, &mut block);
            let applied = self.apply(unit, cells, &block, (time, length)).map_or(length, |last| last + 1);
            events += applied as u64;
            arrivals += if applied == halves.len() { drawn } else { block.arrivals(applied) };
        }
        (events, arrivals)
    }

    /// Applies a block's events until they end, or else returns the one at which the list was outgrown.
    #[inline(always)]
    fn apply(
        &mut self,
        unit: impl Unit,
        cells: &mut Cells,
        block: &Block,
        (first, length): (u32, usize),
    ) -> Option<usize> {
        let (layout, shape) = (self.layout, self.layout.shape);
        let (words, length) = (&mut *self.words, length.min(BLOCK));
        let counts = &mut self.counts[..words.len()];
        for at in 0..length {
            let (cell, reach) = (usize::from(block.cells[at][0]), block.reaches[at]);
            let Some(word) = words.get_mut(cell) else {
                std::hint::cold_path();
                let later = (cell - words.len()) * LIST_PART as usize + word::empty(reach) as usize;
                machine::prefetch(self.list.calls(), later);
                if let Some(call) = self.list.end(replace(&mut self.next_slot, later), first + at as u32) {
                    shift(words, cells, call, 1);
                }
                continue;
            };
            let changed = word.wrapping_add(select_unpredictable(reach >= *word, block.changes[at], 0));
            if changed as i16 >= 0 {
                (*word, cells[cell]) = (changed, changed as i16);
                cells[usize::from(block.cells[at][1])] = changed as i16;
                continue;
            }
            std::hint::cold_path();
            counts[cell].overflowed += 1;
            let own @ [leaving, entering] = block.cells[at];
            let Some(via) = layout.search.choose(unit, cells, own) else {
                counts[cell].blocked += 1;
                continue;
            };
            let call = [shape.hop(shape.column(entering), via), shape.hop(via, shape.column(leaving))];
            shift(words, cells, call, -1);
            call.iter().for_each(|hop| counts[usize::from(hop[0])].entered += 1);
            if self.list.add(call, first + at as u32) {
                return Some(at);
            }
        }
        None
    }

    /// Counts a step's calls, and the traffic it brought beyond expectation.
    fn account(&mut self, events: u64, tally: &mut Tally) {
        let pools = self.layout.pools.iter().zip(&self.table.chances).zip(&mut self.started);
        let sums =
            tally.offered.iter_mut().zip(&mut tally.rerouted).zip(&mut tally.blocked).zip(&mut tally.surplus);
        for (((pool, chance), started), (((offered, rerouted), all_blocked), surplus)) in pools.zip(sums) {
            let (word, counts) =
                (&mut self.words[usize::from(pool.cell)], &mut self.counts[usize::from(pool.cell)]);
            let (empty, moment) = (word::empty(*word), word::moment(*word));
            let departures = chance.departures(events, (pool.capacity - empty).into(), moment.into());
            let (overflowed, blocked) = (take(&mut counts.overflowed), take(&mut counts.blocked));
            // Its arrivals, less the departures from its slots.
            let net = replace(started, empty) as i32 - empty as i32 + i32::from(overflowed);
            *surplus = (f64::from(net) + departures - events as f64 * chance.arrival) as f32;
            *offered += u64::from(word::arrivals(*word) + u32::from(overflowed));
            *rerouted += u64::from(overflowed - blocked);
            *all_blocked += u64::from(blocked);
            *word = word::new(empty, *word as i16);
        }
        for (sum, own) in tally.rerouted_by_link.iter_mut().zip(&self.layout.links) {
            *sum += u64::from(take(&mut self.counts[usize::from(own[0])].entered));
        }
        tally.class_surplus[0] = self.list.take_surplus(events, &self.table.chances[0]);
    }
}

impl<'a> Simulator<'a> for Mesh<'a> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        if self.is_outgrown() {
            self.resize();
        }
        if !replace(&mut self.has_drawn, true) {
            self.next_slot = (random.traffic.random::<f64>() * self.table.list_length) as usize;
        }
        let (events, calls) = CELLS.with_borrow_mut(|cells| {
            cells[..self.cells.len()].copy_from_slice(&self.cells);
            let lent = (&mut **cells, &mut random.traffic_blocks);
            let done = match machine::narrow_unit() {
                #[cfg(target_arch = "x86_64")]
                pulp::Arch::V3(unit) => run_avx2(self, unit, lent, calls),
                _ => self.run(pulp::Scalar, lent, calls),
            };
            self.cells.copy_from_slice(&cells[..self.words.len()]);
            done
        });
        self.account(events, tally);
        self.until_tick -= events;
        if self.until_tick > 0 {
            return Step { calls, tick: None };
        }
        self.until_tick = self.table.tick;
        Step { calls, tick: Some(self.until_tick as f64 / self.table.rate) }
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        let links = &self.layout.links;
        match *self.network.route(demand, position) {
            [first, second] => {
                let call = [links[first.index()], links[second.index()]];
                shift(&mut self.words, &mut self.cells, call, -1);
                self.list.add(call, 0);
            }
            ref direct => {
                let own = links[direct[0].index()];
                let word = &mut self.words[usize::from(own[0])];
                *word -= word::departure(0);
                own.into_iter().for_each(|cell| self.cells[usize::from(cell)] = *word as i16);
                self.started[demand.index()] -= 1;
            }
        }
    }

    fn restart(&mut self) {
        // A congested start leaves the list far more slots than it will need again.
        self.headroom = pool_size::HEADROOM;
        self.resize();
        self.until_tick = self.table.tick;
    }

    #[inline]
    fn idle(&self, link: LinkId) -> u32 {
        self.cells[usize::from(self.layout.links[link.index()][0])] as u32
    }

    fn read_idle(&self, idle: &mut [u32]) {
        for (idle, own) in idle.iter_mut().zip(&self.layout.links) {
            *idle = self.cells[usize::from(own[0])] as u32;
        }
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.words.len()];
        for pool in &self.layout.pools {
            busy[usize::from(pool.cell)] = pool.capacity - word::empty(self.words[usize::from(pool.cell)]);
        }
        self.list.calls().as_flattened().iter().for_each(|&[cell, _]| busy[usize::from(cell)] += 1);
        let on = |own: &[u16; 2]| {
            let [cell, mirror] = own.map(usize::from);
            assert_eq!([self.cells[cell], self.cells[mirror]], [self.words[cell] as i16; 2]);
            busy[cell]
        };
        self.layout.links.iter().map(on).collect()
    }
}

#[cfg(target_arch = "x86_64")]
fn run_avx2(mesh: &mut Mesh<'_>, unit: pulp::x86::V3, lent: Lent<'_>, calls: u64) -> (u64, u64) {
    // A closure that could be called twice is called through a shim, which may be compiled without the instructions.
    fn once<T>(unit: pulp::x86::V3, kernel: impl FnOnce() -> T) -> T {
        unit.vectorize(kernel)
    }
    once(
        unit,
        #[inline(always)]
        || mesh.run(unit, lent, calls),
    )
}
