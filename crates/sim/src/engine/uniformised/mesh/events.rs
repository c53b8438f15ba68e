//! Turns half a random word into one event, by an alias table whose buckets hold stretches of the pools' scales.
//!
//! A pool's *scale* has its slots from 0 upwards, each of length 1, and its load below 0. An event is a point on one of the
//! scales. Every bucket is equally long, so a single look-up gives both the pool and the point.

use lossnet_model::Network;

use super::super::events::{BLOCK, Chance, tick};
use super::shape::Shape;
use super::word;
use crate::rng::alias::share_out;

/// The binary places of a point. Its whole part then lies where the upper half of a word has its slots.
pub(super) const POINT_BITS: u32 = word::SLOT_SHIFT - 32;
const ONE: i64 = 1 << POINT_BITS;
/// A scale reaches this far to either side. So the list is cut into parts, which are numbered on from the last cell.
pub(super) const LIST_PART: u32 = 1 << (31 - POINT_BITS);
pub(super) const MOST_LOAD: f64 = LIST_PART as f64;

/// A demand as the engine knows it.
#[derive(Clone, Copy)]
pub(super) struct Pool {
    pub(super) cell: u16,
    pub(super) capacity: u32,
    pub(super) load: f64,
}

/// Events, with an array for each of their parts so that vector instructions can fill them.
#[derive(Debug, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Block {
    /// The two cells of each one's link.
    pub(super) cells: [[u16; 2]; BLOCK],
    /// It changes a word no greater than this: its point, with all bits below the slot set.
    pub(super) reaches: [u64; BLOCK],
    /// What it then adds.
    pub(super) changes: [u64; BLOCK],
}

impl Block {
    pub(super) fn new() -> Self {
        Self { cells: [[0; 2]; BLOCK], reaches: [0; BLOCK], changes: [0; BLOCK] }
    }

    /// The arrivals among its first events.
    #[inline(always)]
    pub(super) fn arrivals(&self, events: usize) -> u64 {
        self.reaches[..events].iter().map(|reach| reach >> 63).sum()
    }
}

/// A stretch of its own item's scale, and then one of another's.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(16))]
pub(super) struct Bucket {
    /// The length of the first.
    own: i32,
    /// For each, what makes a point of a place in the bucket.
    offsets: [i32; 2],
    cells: [u16; 2],
}

/// The random numbers of some events, and when they come.
#[derive(Clone, Copy)]
pub(super) struct Draw<'a> {
    /// One for each event, and a multiple of 8 in number.
    pub(super) halves: &'a [u32],
    /// The trailing half that they share, as for [`crate::rng::alias::Alias::pick_each`].
    pub(super) dither: u32,
    /// Of the first event.
    pub(super) time: u32,
    pub(super) shape: Shape,
}

pub(super) struct EventTable {
    pub(super) buckets: Vec<Bucket>,
    /// The bits by which 2³² exceeds a bucket's length.
    pub(super) surplus_bits: u32,
    /// Of the list's scale: its slots, and part of one more.
    pub(super) list_length: f64,
    /// By demand.
    pub(super) chances: Vec<Chance>,
    /// Events per unit of time, and between ticks.
    pub(super) rate: f64,
    pub(super) tick: u64,
}

impl EventTable {
    /// For pools among so many cells. O(pools).
    pub(super) fn new(network: &Network, (pools, cells): (&[Pool], usize), list_slots: u32) -> Self {
        let load = |pool: &Pool| (pool.load * ONE as f64) as i64;
        // Each item's cell, where its scale starts, and its length.
        let mut items = Vec::from_iter(
            pools.iter().map(|pool| (pool.cell, -load(pool), load(pool) + i64::from(pool.capacity) * ONE)),
        );
        let own: i64 = items.iter().map(|item| item.2).sum();
        let (least, part) = (own + i64::from(list_slots) * ONE, i64::from(LIST_PART) * ONE);

        // The list takes up what is left of the last bucket. There must be a bucket for each item.
        let count = items.len() + list_slots.div_ceil(LIST_PART) as usize + 1;
        let length = 1 << (least / count as i64).max(1).ilog2().min(30);
        let total = ((least + length - 1) / length).max(count as i64) * length;
        let starts = (own..total).step_by(part as usize).zip(cells as u16..);
        items.extend(starts.map(|(start, cell)| (cell, 0, part.min(total - start))));
        items.resize((total / length) as usize, (0, 0, 0));

        let whole = |&(cell, start, _): &(u16, i64, i64)| Bucket {
            own: 0,
            offsets: [start as i32; 2],
            cells: [cell; 2],
        };
        let mut buckets = Vec::from_iter(items.iter().map(whole));
        share_out(
            &mut Vec::from_iter(items.iter().map(|item| item.2)),
            length,
            |item, own, (donor, left)| {
                let (cell, start, _) = items[donor];
                let bucket = &mut buckets[item];
                (bucket.own, bucket.offsets[1], bucket.cells[1]) =
                    (own as i32, (start + left - own) as i32, cell);
            },
        );

        let chance = |pool: &Pool| Chance {
            arrival: load(pool) as f64 / total as f64,
            slot: ONE as f64 / total as f64,
        };
        let chances = Vec::from_iter(pools.iter().map(chance));
        let busiest = chances.iter().map(|chance| chance.arrival).fold(0.0, f64::max);
        let longest = word::longest_step(pools.iter().map(|pool| pool.capacity).fold(0, u32::max), busiest);
        let per_holding_time = total as f64 / ONE as f64;
        Self {
            buckets,
            surplus_bits: 32 - length.ilog2(),
            list_length: (total - own) as f64 / ONE as f64,
            chances,
            rate: per_holding_time / network.classes()[0].holding_time,
            tick: tick(network, per_holding_time).min(longest) as u64,
        }
    }

    /// The buckets, and what to add to half a word times those for the trailing half that it lacks.
    #[inline(always)]
    pub(super) fn scaling(&self, dither: u32) -> (u64, u64) {
        let count = u64::from(self.buckets.len() as u32);
        (count, (u64::from(dither) * count) >> 32)
    }

    /// Without vector instructions.
    #[inline(always)]
    pub(super) fn draw(&self, Draw { halves, dither, time, shape }: Draw<'_>, block: &mut Block) {
        let (count, offset) = self.scaling(dither);
        for (event, &half) in halves.iter().enumerate().take(BLOCK) {
            let scaled = u64::from(half) * count + offset;
            let (bucket, place) =
                (&self.buckets[(scaled >> 32) as usize], (scaled as u32 >> self.surplus_bits) as i32);
            let (side, time) = (usize::from(place >= bucket.own), time + event as u32);
            let (cell, point) = (bucket.cells[side], place.wrapping_add(bucket.offsets[side]));
            block.cells[event] = [cell, shape.mirror(cell)];
            block.reaches[event] = u64::from(point as u32) << 32 | word::BELOW_SLOTS;
            block.changes[event] =
                std::hint::select_unpredictable(point < 0, word::arrival(time), word::departure(time));
        }
    }
}
