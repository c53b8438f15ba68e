//! The calls of one class that are not in their demand's pool.

use std::mem::take;

use super::events::Chance;

#[derive(Clone)]
pub(super) struct List<C> {
    /// They fill the first slots.
    calls: Vec<C>,
    pub(super) slots: usize,
    /// In this step: its departures, and its moment, as a [word](super::word) has it.
    departures: u64,
    moment: i64,
}

impl<C: Copy> List<C> {
    pub(super) fn new() -> Self {
        Self { calls: Vec::new(), slots: 0, departures: 0, moment: 0 }
    }

    pub(super) fn calls(&self) -> &[C] {
        &self.calls
    }

    /// Adds a call, and says whether there are now more than slots.
    #[inline(always)]
    pub(super) fn add(&mut self, call: C, time: u32) -> bool {
        self.calls.push(call);
        self.moment -= i64::from(time);
        self.calls.len() > self.slots
    }

    /// Ends the call in a slot, unless that is empty.
    #[inline(always)]
    pub(super) fn end(&mut self, slot: usize, time: u32) -> Option<C> {
        // `swap_remove` is not inlined on a path that is marked as cold.
        let (call, last) = (*self.calls.get(slot)?, self.calls.len() - 1);
        self.calls[slot] = self.calls[last];
        self.calls.truncate(last);
        self.departures += 1;
        self.moment += i64::from(time);
        Some(call)
    }

    /// Ends a step of so many events, and returns the departures that were expected and did not come.
    pub(super) fn take_surplus(&mut self, events: u64, chance: &Chance) -> f32 {
        let expected = chance.departures(events, self.calls.len() as f64, take(&mut self.moment) as f64);
        (expected - take(&mut self.departures) as f64) as f32
    }
}
