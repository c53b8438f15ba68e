//! A pool's state and its accounts in one *word*, so that a single addition updates them all.
//!
//! From the top, it holds the pool's empty slots, its arrivals in this step, and its *moment*: the sum of the times of its
//! departures less those of its arrivals. Times count the step's events from 1. The moment gives the calls that the pool
//! held over the step, with no work at the events that left it alone.

const MOMENT_BITS: u32 = 30;
const ARRIVAL_BITS: u32 = 12;
/// One empty slot is 1 in this place. A word with too few is negative.
pub(super) const SLOT_SHIFT: u32 = MOMENT_BITS + ARRIVAL_BITS;
const _: () = assert!(lossnet_model::limits::CIRCUITS < 1 << (63 - SLOT_SHIFT));

/// All that lies below the slots.
pub(super) const ACCOUNTS: i64 = (1 << SLOT_SHIFT) - 1;
/// Keeps the moment above zero, so that it borrows nothing from the arrivals.
const BIAS: i64 = 1 << (MOMENT_BITS - 1);
/// An arrival that takes no slot.
pub(super) const PASSING: i64 = 1 << MOMENT_BITS;

/// At the start of a step.
pub(super) fn with_empty(slots: u32) -> i64 {
    i64::from(slots) << SLOT_SHIFT | BIAS
}

/// What an event adds to a word. `arrives` is −1 for an arrival, and 0 for a departure.
#[inline(always)]
pub(super) fn change(arrives: i64, time: i64) -> i64 {
    (((1 << SLOT_SHIFT) + time) ^ arrives) + (arrives & (PASSING + 1))
}

/// Of a word, its empty slots. Of a change, 1 for a departure and −1 for an arrival.
#[inline(always)]
pub(super) fn empty(word: i64) -> i32 {
    (word >> SLOT_SHIFT) as i32
}

#[inline(always)]
pub(super) fn arrivals(word: i64) -> u32 {
    ((word & ACCOUNTS) >> MOMENT_BITS) as u32
}

#[inline(always)]
pub(super) fn moment(word: i64) -> i32 {
    ((word & (PASSING - 1)) - BIAS) as i32
}

/// The most events in a step, if the busiest pool has this share of them.
///
/// The accounts then hold as long as no pool has over 64 events more than twice those expected, which has a chance below
/// 10⁻³⁵.
pub(super) fn longest_step(share: f64) -> f64 {
    let (arrivals, moment) = (f64::from(1 << ARRIVAL_BITS) - 65.0, BIAS as f64 / 2.0);
    (arrivals / (2.0 * share)).min((moment / (2.0 * share)).sqrt()).min(moment / 64.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_accounts_hold_the_most_events_of_one_kind_at_the_very_end_of_the_longest_step() {
        for share in [1.0, 0.1, 1e-3, 1e-5, 1e-7] {
            let time = longest_step(share) as i64;
            let events = (2.0 * share * time as f64) as i32 + 64;
            let arrived = with_empty(lossnet_model::limits::CIRCUITS) + i64::from(events) * change(-1, time);
            assert_eq!(empty(arrived), lossnet_model::limits::CIRCUITS as i32 - events);
            assert_eq!((arrivals(arrived), moment(arrived)), (events as u32, -events * time as i32));
            let departed = with_empty(0) + i64::from(events) * change(0, time);
            assert_eq!(
                (empty(departed), arrivals(departed), moment(departed)),
                (events, 0, events * time as i32)
            );
            assert_eq!([change(-1, time), change(0, time)].map(empty), [-1, 1]);
        }
    }
}
