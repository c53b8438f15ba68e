//! The fibres of one link, each as a set of idle slots in [words](crate::SlotSet::words).

use std::ops::Range;

use lossnet_model::{Link, limits};

use super::links::add_usage;

pub(super) const MOST_WORDS: usize = limits::SLOTS as usize / 64;

#[derive(Clone)]
pub(super) struct Bundle {
    words: usize,
    /// On each fibre, for now.
    slots: u32,
    /// By fibre.
    idle: Vec<u64>,
    /// The slots that are idle on at least one fibre, on at least two, and so on.
    layers: Vec<u64>,
}

/// The words that hold some slots, each with those of its bits.
fn bits(slots: Range<u32>) -> impl Iterator<Item = (usize, u64)> {
    (slots.start / 64..slots.end.div_ceil(64)).map(move |word| {
        let from = |slot: u32| u64::MAX.unbounded_shl(slot.saturating_sub(64 * word));
        (word as usize, from(slots.start) & !from(slots.end))
    })
}

impl Bundle {
    pub(super) fn new(link: &Link, words: usize) -> Self {
        let empty = vec![0; words * link.fibres as usize];
        let mut bundle = Self { words, slots: 0, idle: empty.clone(), layers: empty };
        bundle.try_resize(link.slots());
        bundle
    }

    pub(super) fn fibres(&self) -> usize {
        self.idle.len() / self.words
    }

    /// Over all its fibres.
    pub(super) fn idle(&self) -> u32 {
        self.idle.iter().map(|word| word.count_ones()).sum()
    }

    /// The slots that are idle on at least so many fibres.
    pub(super) fn idle_on(&self, fibres: usize) -> &[u64] {
        &self.layers[(fibres - 1) * self.words..][..self.words]
    }

    #[inline(always)]
    pub(super) fn add_usage(&self, usage: &mut [u32]) {
        for fibre in self.idle.chunks_exact(self.words) {
            add_usage(usage, fibre, self.slots);
        }
    }

    /// Keeps those of some slots at which a run of `width` is idle on one fibre.
    pub(super) fn keep_starts(&self, places: &mut [u64], width: u32) {
        if width == 1 {
            return places.iter_mut().zip(&self.layers).for_each(|(place, idle)| *place &= idle);
        }
        let (mut any, mut own) = ([0; MOST_WORDS], [0; MOST_WORDS + 1]);
        for fibre in self.idle.chunks_exact(self.words) {
            own[..self.words].copy_from_slice(fibre);
            // Each step doubles the length of run that is known.
            let mut known = 1;
            while known < width {
                let ahead = known.min(width - known).min(63);
                (0..self.words)
                    .for_each(|word| own[word] &= own[word] >> ahead | own[word + 1] << (64 - ahead));
                known += ahead;
            }
            any.iter_mut().zip(&own[..self.words]).for_each(|(any, own)| *any |= own);
        }
        places.iter_mut().zip(any).for_each(|(place, any)| *place &= any);
    }

    fn is_idle(&self, fibre: usize, slots: Range<u32>) -> bool {
        bits(slots).all(|(word, bits)| self.idle[fibre * self.words + word] & bits == bits)
    }

    /// Takes some slots on the first fibre that has them, and returns that one.
    pub(super) fn take(&mut self, slots: Range<u32>) -> usize {
        let fibre =
            (0..self.fibres()).find(|&fibre| self.is_idle(fibre, slots.clone())).expect("the call fits");
        for (word, bits) in bits(slots) {
            self.idle[fibre * self.words + word] &= !bits;
            for layer in (word..self.layers.len()).step_by(self.words) {
                self.layers[layer] &= !bits | self.layers.get(layer + self.words).copied().unwrap_or(0);
            }
        }
        fibre
    }

    pub(super) fn free(&mut self, fibre: usize, slots: Range<u32>) {
        for (word, mut bits) in bits(slots) {
            self.idle[fibre * self.words + word] |= bits;
            for layer in self.layers[word..].iter_mut().step_by(self.words) {
                (*layer, bits) = (*layer | bits, *layer & bits);
            }
        }
    }

    /// Gives each fibre so many slots, unless calls hold some that it would lose.
    pub(super) fn try_resize(&mut self, slots: u32) -> bool {
        let changed = slots.min(self.slots)..slots.max(self.slots);
        if slots < self.slots && !(0..self.fibres()).all(|fibre| self.is_idle(fibre, changed.clone())) {
            return false;
        }
        for set in self.idle.chunks_exact_mut(self.words).chain(self.layers.chunks_exact_mut(self.words)) {
            bits(changed.clone()).for_each(|(word, bits)| set[word] ^= bits);
        }
        self.slots = slots;
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Dxsm;

    use super::*;
    use crate::SlotSet;

    #[test]
    fn it_agrees_with_a_flag_for_each_slot_across_words() {
        const SLOTS: usize = 190;
        let (rng, mut calls) = (&mut Pcg64Dxsm::seed_from_u64(1), Vec::<(usize, Range<u32>)>::new());
        let (mut bundle, mut idle) =
            (Bundle::new(&Link::new(SLOTS as u32).with_fibres(3), 3), [[true; SLOTS]; 3]);
        for _ in 0..3000 {
            let (width, mut places) = (1 + rng.random_range(0..10usize).pow(2), [u64::MAX; 3]);
            bundle.keep_starts(&mut places, width as u32);
            let fibre_for =
                |first: usize| idle.iter().position(|own| !own[first..][..width].contains(&false));
            let expected = Vec::from_iter((0..=SLOTS - width).filter(|&first| fibre_for(first).is_some()));
            assert!(SlotSet::new(&places).iter().map(|slot| slot as usize).eq(expected.iter().copied()));

            if !expected.is_empty() && rng.random_bool(0.7) {
                let first = expected[rng.random_range(0..expected.len())];
                let slots = first as u32..(first + width) as u32;
                let fibre = bundle.take(slots.clone());
                assert_eq!(Some(fibre), fibre_for(first));
                idle[fibre][first..][..width].fill(false);
                calls.push((fibre, slots));
            } else if !calls.is_empty() {
                let (fibre, slots) = calls.swap_remove(rng.random_range(0..calls.len()));
                idle[fibre][slots.start as usize..slots.end as usize].fill(true);
                bundle.free(fibre, slots);
            }
            let mut usage = [0; 192];
            bundle.add_usage(&mut usage);
            for slot in 0..SLOTS {
                let layers =
                    (1..=3).filter(|&fibres| SlotSet::new(bundle.idle_on(fibres)).contains(slot as u32));
                let fibres = idle.iter().filter(|own| own[slot]).count();
                assert_eq!((layers.count(), usage[slot] as usize), (fibres, 3 - fibres));
            }
        }
    }
}
