//! Strikes drawn ahead. Their rates do not depend on the state, so their random numbers can be made in bulk.

use super::events::{Strike, StrikeTable};
use super::vector::Row;
use crate::rng::xoshiro::Xoshiro;

/// Few enough to stay in the first-level cache.
pub(super) const BLOCK: usize = 64;

#[derive(Clone)]
pub(super) struct Block {
    pub(super) strikes: [Strike; BLOCK],
    pub(super) points: [Row; BLOCK],
    /// The first strike not yet applied.
    pub(super) next: usize,
}

impl Default for Block {
    fn default() -> Self {
        Self { strikes: [Strike::default(); BLOCK], points: [Row::default(); BLOCK], next: BLOCK }
    }
}

impl Block {
    pub(super) fn discard(&mut self) {
        self.next = BLOCK;
    }

    /// Draws further strikes if none is left.
    #[inline(never)]
    pub(super) fn replenish(&mut self, table: &StrikeTable, generator: &mut Xoshiro) {
        if self.next < BLOCK {
            return;
        }
        let mut words = [0; BLOCK];
        generator.fill(&mut words);
        generator.fill(bytemuck::cast_slice_mut(&mut self.points));
        for (strike, word) in self.strikes.iter_mut().zip(words) {
            *strike = table.draw(word);
        }
        self.next = 0;
    }
}
