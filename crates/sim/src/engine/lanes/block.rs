//! Events drawn ahead. Their rates do not depend on the state, so their random numbers can be made in bulk.

use lossnet_model::machine;

use super::events::{Event, EventTable};
use super::lists::Ending;
use super::vector::Row;
use crate::rng::xoshiro::Xoshiro;

/// Few enough to stay in the first-level cache.
pub(super) const BLOCK: usize = 64;

#[derive(Clone)]
pub(super) struct Block {
    pub(super) events: [Event; BLOCK],
    pub(super) points: [Row; BLOCK],
    /// Only where there are lists.
    pub(super) endings: [Ending; BLOCK],
    /// The first event not yet applied.
    pub(super) next: usize,
}

impl Default for Block {
    fn default() -> Self {
        Self {
            events: [Event::default(); BLOCK],
            points: [Row::default(); BLOCK],
            endings: [Ending::default(); BLOCK],
            next: BLOCK,
        }
    }
}

impl Block {
    pub(super) fn discard(&mut self) {
        self.next = BLOCK;
        self.endings.fill(Ending::default());
    }

    /// Draws further events if none is left.
    #[inline(never)]
    pub(super) fn replenish(&mut self, table: &EventTable, generator: &mut Xoshiro) {
        if self.next < BLOCK {
            return;
        }
        let mut words = [0; BLOCK];
        generator.fill_with(machine::vector_unit(), &mut words);
        generator.fill(bytemuck::cast_slice_mut(&mut self.points));
        for (event, word) in self.events.iter_mut().zip(words) {
            *event = table.draw(word);
        }
        if table.list.slots() > 0 {
            generator.fill_with(machine::vector_unit(), &mut words);
            self.endings.iter_mut().zip(words).for_each(|(ending, word)| *ending = table.list.draw(word));
        }
        self.next = 0;
    }
}
