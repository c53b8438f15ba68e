//! A set of slots as bits, and the assignment rules on it. Each operation is O(words) unless it says otherwise.

use std::array::from_fn;
use std::hint::select_unpredictable;

/// [`Mask::starts`] always takes this many steps, which serve calls up to this wide, so that it seldom has to loop.
const SURE_STEPS: usize = 4;
pub(super) const SURE_WIDTH: u32 = 1 << SURE_STEPS;

/// By width, how far ahead each of those looks.
pub(super) const AHEAD: [[u8; SURE_STEPS]; (1 << SURE_STEPS) + 1] = {
    let (mut ahead, mut entry) = ([[0; SURE_STEPS]; (1 << SURE_STEPS) + 1], 0);
    while entry < ahead.len() * SURE_STEPS {
        let (width, known) = ((entry / SURE_STEPS) as u8, 1 << (entry % SURE_STEPS));
        ahead[entry / SURE_STEPS][entry % SURE_STEPS] =
            if width < 2 * known { width.saturating_sub(known) } else { known };
        entry += 1;
    }
    ahead
};

/// Slot `k` is bit `k % 64` of word `k / 64`. The words are even in number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(16))]
pub(super) struct Mask<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Mask<WORDS> {
    pub(super) const ALL: Self = Self([u64::MAX; WORDS]);

    /// The slots before `end`.
    pub(super) fn below(end: usize) -> Self {
        Self(from_fn(|word| !u64::MAX.unbounded_shl(end.saturating_sub(64 * word) as u32)))
    }

    #[inline(always)]
    pub(super) fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline(always)]
    fn with(mut self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        for word in 0..WORDS {
            self.0[word] = join(self.0[word], other.0[word]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn and(self, other: Self) -> Self {
        self.with(other, |a, b| a & b)
    }

    #[inline(always)]
    pub(super) fn xor(self, other: Self) -> Self {
        self.with(other, |a, b| a ^ b)
    }

    #[inline(always)]
    pub(super) fn count(self) -> u32 {
        self.0.iter().fold(0, |count, word| count + word.count_ones())
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// The slots from which the one `ahead` of them, by fewer than 64, is in the set too. It takes two words at a time:
    /// with one, the compiler moves them in and out of a vector at every step.
    #[inline(always)]
    fn with_ahead(mut self, ahead: u32) -> Self {
        for word in (0..WORDS).step_by(2) {
            let pair = u128::from(self.0[word + 1]) << 64 | u128::from(self.0[word]);
            let next = if word + 2 < WORDS { self.0[word + 2] << 1 << (63 - ahead % 64) } else { 0 };
            let kept = pair & (pair >> (ahead % 64) | u128::from(next) << 64);
            (self.0[word], self.0[word + 1]) = (kept as u64, (kept >> 64) as u64);
        }
        self
    }

    /// The slots at which a run of `width` begins. Each step doubles the length that is known.
    #[inline(always)]
    pub(super) fn starts(mut self, width: u32) -> Self {
        for &ahead in &AHEAD[width.min(SURE_WIDTH) as usize] {
            self = self.with_ahead(ahead.into());
        }
        let mut known = SURE_WIDTH;
        while known < width && !self.is_empty() {
            let more = known.min(width - known).min(63);
            (self, known) = (self.with_ahead(more), known + more);
        }
        self
    }

    /// The lowest slot of a set that is not empty.
    #[inline(always)]
    pub(super) fn first(self) -> u32 {
        let mut first = 0;
        for word in (0..WORDS).rev() {
            first = select_unpredictable(
                self.0[word] != 0,
                64 * word as u32 + self.0[word].trailing_zeros(),
                first,
            );
        }
        first
    }

    /// The slot that has `lower` of the set's slots below it.
    #[inline(always)]
    pub(super) fn nth(self, mut lower: u32) -> u32 {
        let mut word = 0;
        while lower >= self.0[word].count_ones() {
            (lower, word) = (lower - self.0[word].count_ones(), word + 1);
        }
        let mut bit = 0;
        for half in [32, 16, 8, 4, 2, 1] {
            let passed = (self.0[word] >> bit & ((1 << half) - 1)).count_ones();
            (lower, bit) =
                select_unpredictable(lower >= passed, (lower.wrapping_sub(passed), bit + half), (lower, bit));
        }
        64 * word as u32 + bit
    }

    /// The first slot of the shortest run; the lowest, of equal ones. O(words + runs).
    #[inline(always)]
    pub(super) fn shortest_run(self) -> u32 {
        let (mut best, mut start, mut inside) = (u32::MAX, 0, 0);
        for word in 0..=WORDS {
            // A run starts or ends wherever a slot differs from the one before.
            let bits = if word < WORDS { self.0[word] } else { 0 };
            let mut edges = bits ^ (bits << 1 | inside);
            while edges != 0 {
                let slot = 64 * word as u32 + edges.trailing_zeros();
                best = select_unpredictable(inside == 1, best.min((slot - start) << 16 | start), best);
                (start, inside, edges) = (slot, inside ^ 1, edges & (edges - 1));
            }
        }
        best & 0xffff
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Dxsm;

    use super::*;
    use crate::SlotSet;

    fn agree_with_flags<const WORDS: usize>() {
        let rng = &mut Pcg64Dxsm::seed_from_u64(WORDS as u64);
        for _ in 0..2000 {
            let (width, slots) =
                (1 + rng.random_range(0..14usize).pow(2), rng.random_range(64 * WORDS - 3..=64 * WORDS));
            let busy = rng.random_range(0.0..1.0) / width as f64;
            let idle: Vec<_> = (0..slots).map(|_| !rng.random_bool(busy)).collect();
            let each = (0..slots)
                .filter(|&slot| idle[slot])
                .map(|slot| Mask::below(slot + 1).xor(Mask::below(slot)));
            let starts = each.fold(Mask::<WORDS>::below(0), Mask::xor).starts(width as u32);
            let only = |place: fn(Mask<WORDS>) -> u32| {
                Vec::from_iter((!starts.is_empty()).then(|| place(starts) as usize))
            };
            let places = Vec::from_iter(
                (0..)
                    .zip(idle.windows(width))
                    .filter(|(_, run)| !run.contains(&false))
                    .map(|(first, _)| first),
            );
            let gaps = || places.chunk_by(|a, b| a + 1 == *b);
            assert_eq!(only(Mask::first), places[..places.len().min(1)]);
            assert_eq!(
                only(Mask::shortest_run),
                Vec::from_iter(gaps().min_by_key(|gap| gap.len()).map(|gap| gap[0]))
            );
            assert_eq!(Vec::from_iter((0..starts.count()).map(|lower| starts.nth(lower) as usize)), places);
            let runs = SlotSet::new(starts.words()).runs().map(|run| (run.start as usize, run.len()));
            assert!(runs.eq(gaps().map(|gap| (gap[0], gap.len()))));
        }
    }

    #[test]
    fn each_rule_places_a_call_where_plain_flags_say_across_words_and_at_the_ends() {
        agree_with_flags::<2>();
        agree_with_flags::<6>();
        agree_with_flags::<16>();
    }
}
