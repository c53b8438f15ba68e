//! A set of slots as overlapping *windows* of 64, so that any call lies wholly within one and no bit need cross to the next.

use std::hint::select_unpredictable;

use wide::u64x2;

use super::super::mask::{AHEAD, SURE_WIDTH};

/// The slots from the start of one window to that of the next.
const STRIDE: u32 = 64 - SURE_WIDTH;
pub(super) const MOST_SLOTS: u32 = Windows::<4>::SLOTS;

#[derive(Clone, Copy)]
pub(crate) struct Windows<const PAIRS: usize>([u64x2; PAIRS]);

impl<const PAIRS: usize> Windows<PAIRS> {
    pub(crate) const SLOTS: u32 = 2 * PAIRS as u32 * STRIDE + SURE_WIDTH;

    /// The slots before `end`.
    pub(super) fn below(end: u32) -> Self {
        let window = |window: usize| !u64::MAX.unbounded_shl(end.saturating_sub(STRIDE * window as u32));
        Self(std::array::from_fn(|pair| u64x2::from_array([window(2 * pair), window(2 * pair + 1)])))
    }

    #[inline(always)]
    pub(super) fn and(mut self, other: Self) -> Self {
        (0..PAIRS).for_each(|pair| self.0[pair] &= other.0[pair]);
        self
    }

    #[inline(always)]
    pub(super) fn xor(mut self, other: Self) -> Self {
        (0..PAIRS).for_each(|pair| self.0[pair] ^= other.0[pair]);
        self
    }

    #[inline(always)]
    fn windows(&self) -> &[u64] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub(super) fn count(&self) -> u32 {
        let later = self.windows()[1..].iter().map(|window| (window >> SURE_WIDTH).count_ones());
        self.windows()[0].count_ones() + later.sum::<u32>()
    }

    /// The first slot of the lowest run of `width`, which is at most [`SURE_WIDTH`].
    #[inline(always)]
    pub(super) fn first_fit(mut self, width: u8) -> Option<u32> {
        for &ahead in &AHEAD[usize::from(width).min(SURE_WIDTH as usize)] {
            (0..PAIRS).for_each(|pair| self.0[pair] &= self.0[pair] >> u32::from(ahead));
        }
        let (mut first, mut any) = (0, 0);
        for (window, &starts) in self.windows().iter().enumerate().rev() {
            let own = STRIDE * window as u32 + starts.trailing_zeros();
            (first, any) =
                (select_unpredictable(starts != 0 || window == 2 * PAIRS - 1, own, first), any | starts);
        }
        (any != 0).then_some(first)
    }
}

#[cfg(test)]
mod tests {
    use lossnet_model::Assignment;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn agree_with_the_model<const PAIRS: usize>() {
        let (rng, slots) = (&mut rand_pcg::Pcg64Dxsm::seed_from_u64(1), Windows::<PAIRS>::SLOTS);
        for _ in 0..3000 {
            let (width, busy_below) = (rng.random_range(1..=SURE_WIDTH), rng.random_range(0..slots));
            let idle = Vec::from_iter((0..slots).map(|slot| slot >= busy_below && rng.random_bool(0.9)));
            let each = (0..slots).filter(|&slot| idle[slot as usize]);
            let set = each.fold(Windows::<PAIRS>::below(0), |set, slot| {
                set.xor(Windows::below(slot + 1)).xor(Windows::below(slot))
            });
            assert_eq!(set.count() as usize, idle.iter().filter(|&&idle| idle).count());
            let first = set.first_fit(width as u8).map(|slot| slot as usize);
            assert_eq!(Vec::from_iter(first), Assignment::FirstFit.places(&idle, width as usize));
        }
    }

    #[test]
    fn a_call_is_placed_where_the_model_says_across_windows_and_at_the_ends() {
        agree_with_the_model::<1>();
        agree_with_the_model::<4>();
    }
}
