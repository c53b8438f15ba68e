//! A set of slots as overlapping *windows* of 64, so that any call lies wholly within one and no bit need cross to the next.

use bytemuck::cast;
use wide::u64x2;

use super::super::mask::{AHEAD, SURE_WIDTH};

/// The slots from the start of one window to that of the next.
const STRIDE: u32 = 64 - SURE_WIDTH;
pub(super) const MOST_SLOTS: u32 = Windows::<4>::SLOTS;

/// The pairs of windows that hold so many slots, if any do.
pub(super) fn pairs_for(slots: u32) -> usize {
    match slots {
        _ if slots <= Windows::<1>::SLOTS => 1,
        _ if slots <= Windows::<2>::SLOTS => 2,
        _ => 4,
    }
}

/// The shifts that find a run of some width, and then make it. Each is the first number of a pair, beside a 0.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Shifts {
    ahead: [u64x2; AHEAD[0].len()],
    width: u64x2,
}

impl Shifts {
    pub(super) fn new(width: u32) -> Self {
        let pair = |bits: u32| u64x2::from_array([bits.into(), 0]);
        Self { ahead: AHEAD[width as usize].map(|bits| pair(bits.into())), width: pair(width) }
    }
}

/// Shifts both windows by the first of `bits`.
#[inline(always)]
fn shifted<const UP: bool>(pair: u64x2, bits: u64x2) -> u64x2 {
    // This takes one instruction, where the operators take four.
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = pulp::core_arch::x86::Sse2::try_new() {
        let (pair, bits) = (cast(pair), cast(bits));
        return cast(if UP { sse2._mm_sll_epi64(pair, bits) } else { sse2._mm_srl_epi64(pair, bits) });
    }
    let bits = bits.to_array()[0] as u32;
    if UP { pair << bits } else { pair >> bits }
}

#[derive(Clone, Copy)]
pub(super) struct Windows<const PAIRS: usize>([u64x2; PAIRS]);

impl<const PAIRS: usize> Windows<PAIRS> {
    pub(super) const NONE: Self = Self([u64x2::ZERO; PAIRS]);
    const SLOTS: u32 = 2 * PAIRS as u32 * STRIDE + SURE_WIDTH;

    /// The slots before `end`.
    pub(super) fn below(end: u32) -> Self {
        let window = |window: usize| !u64::MAX.unbounded_shl(end.saturating_sub(STRIDE * window as u32));
        Self(std::array::from_fn(|pair| u64x2::from_array([window(2 * pair), window(2 * pair + 1)])))
    }

    /// From the first of some bytes.
    #[inline(always)]
    pub(super) fn read(bytes: &[u8]) -> Self {
        let (mut set, pairs) = (Self::NONE, bytes.as_chunks::<{ size_of::<u64x2>() }>().0);
        (0..PAIRS).for_each(|pair| set.0[pair] = cast(pairs[pair]));
        set
    }

    #[inline(always)]
    pub(super) fn write(self, bytes: &mut [u8]) {
        let pairs = bytes.as_chunks_mut::<{ size_of::<u64x2>() }>().0;
        (0..PAIRS).for_each(|pair| pairs[pair] = cast(self.0[pair]));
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

    /// The lowest run of some width, which is at most [`SURE_WIDTH`].
    #[inline(always)]
    pub(super) fn first_fit(mut self, shifts: Shifts) -> Option<Self> {
        for ahead in shifts.ahead {
            (0..PAIRS).for_each(|pair| self.0[pair] &= shifted::<false>(self.0[pair], ahead));
        }
        if self.windows().iter().all(|&starts| starts == 0) {
            return None;
        }
        // The run in the first window that has one. The 0 beside the width stands for a window before the first: with a
        // constant there, the compiler would leave the vector.
        let (mut runs, mut earlier) = (self.0, u64x2::ZERO);
        for (run, starts) in runs.iter_mut().zip(self.0) {
            let first = starts
                & (u64x2::ZERO - starts)
                & (earlier | astride(shifts.width, starts)).simd_eq(u64x2::ZERO);
            *run = shifted::<true>(first, shifts.width) - first;
            earlier |= starts | astride(starts, starts);
        }
        // The windows to either side overlap it.
        let run = |pair: usize| runs.get(pair).copied().unwrap_or(u64x2::ZERO);
        for pair in 0..PAIRS {
            let (lower, higher) =
                (astride(run(pair.wrapping_sub(1)), run(pair)), astride(run(pair), run(pair + 1)));
            self.0[pair] = run(pair) | lower >> STRIDE | higher << STRIDE;
        }
        Some(self)
    }
}

/// The upper window of one pair, and the lower of the next.
#[inline(always)]
fn astride(lower: u64x2, upper: u64x2) -> u64x2 {
    u64x2::from_array([lower.to_array()[1], upper.to_array()[0]])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn agree_with_flags<const PAIRS: usize>() {
        let (rng, slots) = (&mut rand_pcg::Pcg64Dxsm::seed_from_u64(1), Windows::<PAIRS>::SLOTS);
        for _ in 0..3000 {
            let (width, busy_below) = (rng.random_range(1..=SURE_WIDTH), rng.random_range(0..slots));
            let idle = Vec::from_iter((0..slots).map(|slot| slot >= busy_below && rng.random_bool(0.9)));
            let each = (0..slots).filter(|&slot| idle[slot as usize]);
            let set = each.fold(Windows::<PAIRS>::below(0), |set, slot| {
                set.xor(Windows::below(slot + 1)).xor(Windows::below(slot))
            });
            assert_eq!(set.count() as usize, idle.iter().filter(|&&idle| idle).count());
            let run = |first: usize| {
                Windows::<PAIRS>::below(first as u32).xor(Windows::below(first as u32 + width)).0
            };
            let expected = idle.windows(width as usize).position(|run| !run.contains(&false)).map(run);
            assert_eq!(set.first_fit(Shifts::new(width)).map(|slots| slots.0), expected);
        }
    }

    #[test]
    fn a_call_is_placed_where_plain_flags_say_across_windows_and_at_the_ends() {
        agree_with_flags::<1>();
        agree_with_flags::<2>();
        agree_with_flags::<4>();
    }
}
