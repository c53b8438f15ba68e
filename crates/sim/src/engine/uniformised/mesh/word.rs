//! All that a mesh keeps for a link, in one [word](super::super::word).
//!
//! From the top: the empty slots of its demand, which has one for each circuit; that demand's moment and its arrivals in this
//! step; and in the last 16 bits a *cell*, which is the link's idle circuits.

const CELL_BITS: u32 = 16;
const ARRIVAL_BITS: u32 = 9;
pub(super) const MOMENT_SHIFT: u32 = CELL_BITS + ARRIVAL_BITS;
pub(super) const SLOT_SHIFT: u32 = 53;
pub(super) const MOST_SLOTS: u32 = (1 << (63 - SLOT_SHIFT)) - 1;

/// One arrival, in its place.
pub(super) const ARRIVAL: u64 = 1 << CELL_BITS;
/// All that lies below the slots.
pub(super) const BELOW_SLOTS: u64 = (1 << SLOT_SHIFT) - 1;
/// The moment's range to either side of zero.
const MOST_MOMENT: u64 = 1 << (SLOT_SHIFT - MOMENT_SHIFT - 1);

/// At the start of a step.
#[inline(always)]
pub(super) fn new(empty: u32, cell: i16) -> u64 {
    u64::from(empty) << SLOT_SHIFT | MOST_MOMENT << MOMENT_SHIFT | u64::from(cell as u16)
}

/// What a direct call's departure at this time adds.
#[inline(always)]
pub(super) fn departure(time: u32) -> u64 {
    (1 << SLOT_SHIFT) + (u64::from(time) << MOMENT_SHIFT) + 1
}

/// The same for an arrival.
#[inline(always)]
pub(super) fn arrival(time: u32) -> u64 {
    ARRIVAL.wrapping_sub(departure(time))
}

#[inline(always)]
pub(super) fn empty(word: u64) -> u32 {
    (word >> SLOT_SHIFT) as u32
}

#[inline(always)]
pub(super) fn moment(word: u64) -> i32 {
    ((word & BELOW_SLOTS) >> MOMENT_SHIFT) as i32 - MOST_MOMENT as i32
}

#[inline(always)]
pub(super) fn arrivals(word: u64) -> u32 {
    word as u32 >> CELL_BITS & ((1 << ARRIVAL_BITS) - 1)
}

/// The most events in a step, for links of up to `capacity` and the chance that an event is an arrival of the busiest demand.
///
/// The moment then cannot overflow. The arrivals could if they were over twice those expected, which has a chance below 10⁻⁴⁰.
pub(super) fn longest_step(capacity: u32, busiest: f64) -> f64 {
    ((MOST_MOMENT - 1) as f64 / f64::from(capacity.max(1))).min(f64::from(1 << (ARRIVAL_BITS - 1)) / busiest)
}
