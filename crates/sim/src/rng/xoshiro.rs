//! Eight xoshiro256++ generators side by side, so that one vector instruction steps them all.
//!
//! A scalar generator costs as much as the rest of an event. The numbers are the same with or without
//! vector instructions.

use bytemuck::{Pod, cast};
use lossnet_model::machine;
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

pub(crate) const WIDTH: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Xoshiro([[u64; WIDTH]; 4]);

impl Xoshiro {
    pub(crate) fn new(mut seeder: Pcg64Dxsm) -> Self {
        Self(seeder.random())
    }

    /// Fills `bits`, whose length is a multiple of [`WIDTH`].
    pub(crate) fn fill(&mut self, bits: &mut [u64]) {
        self.fill_with(machine::narrow_unit(), bits);
    }

    /// The same, with these instructions.
    pub(crate) fn fill_with(&mut self, unit: pulp::Arch, bits: &mut [u64]) {
        match unit {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(unit) => unit.vectorize(
                #[inline(always)]
                || self.fill_by(unit, bits),
            ),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(unit) => unit.vectorize(
                #[inline(always)]
                || self.fill_by(unit, bits),
            ),
            _ => self.fill_by((), bits),
        }
    }

    #[inline(always)]
    fn fill_by<A: Arithmetic>(&mut self, unit: A, bits: &mut [u64]) {
        let [mut a, mut b, mut c, mut d]: [A::Words; 4] = cast(self.0);
        for chunk in bits.as_chunks_mut::<WIDTH>().0 {
            *chunk = cast(unit.add(unit.rotated(unit.add(a, d), 23), a));
            let shifted = unit.left(b, 17);
            c = unit.xor(c, a);
            d = unit.xor(d, b);
            b = unit.xor(b, c);
            a = unit.xor(a, d);
            c = unit.xor(c, shifted);
            d = unit.rotated(d, 45);
        }
        self.0 = cast([a, b, c, d]);
    }
}

/// Operations on eight words. Left to find them in plain loops, the compiler does so only now and then.
trait Arithmetic: Copy {
    type Words: Pod;

    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn left(self, a: Self::Words, bits: u64) -> Self::Words;

    fn right(self, a: Self::Words, bits: u64) -> Self::Words;

    #[inline(always)]
    fn rotated(self, a: Self::Words, bits: u64) -> Self::Words {
        self.xor(self.left(a, bits), self.right(a, 64 - bits))
    }
}

/// Implements [`Arithmetic`] from each operation's result.
macro_rules! arithmetic {
    ($unit:ident: $type:ty, $words:ty; $($method:ident($a:ident, $b:ident: $second:ty) = $result:expr;)+) => {
        impl Arithmetic for $type {
            type Words = $words;

            $(#[inline(always)]
            fn $method(self, $a: $words, $b: $second) -> $words {
                let $unit = self;
                $result
            })+
        }
    };
}

arithmetic! { _unit: (), wide::u64x8;
    add(a, b: Self::Words) = a + b;
    xor(a, b: Self::Words) = a ^ b;
    left(a, bits: u64) = a << bits;
    right(a, bits: u64) = a >> bits;
}

#[cfg(target_arch = "x86_64")]
arithmetic! { unit: pulp::x86::V3, [pulp::u64x4; 2];
    add(a, b: Self::Words) = [unit.wrapping_add_u64x4(a[0], b[0]), unit.wrapping_add_u64x4(a[1], b[1])];
    xor(a, b: Self::Words) = [unit.xor_u64x4(a[0], b[0]), unit.xor_u64x4(a[1], b[1])];
    left(a, bits: u64) = [unit.shl_u64x4(a[0], cast([bits; 2])), unit.shl_u64x4(a[1], cast([bits; 2]))];
    right(a, bits: u64) = [unit.shr_u64x4(a[0], cast([bits; 2])), unit.shr_u64x4(a[1], cast([bits; 2]))];
}

#[cfg(target_arch = "x86_64")]
arithmetic! { unit: pulp::x86::V4, pulp::u64x8;
    add(a, b: Self::Words) = unit.wrapping_add_u64x8(a, b);
    xor(a, b: Self::Words) = unit.xor_u64x8(a, b);
    left(a, bits: u64) = unit.shl_u64x8(a, cast([bits; 2]));
    right(a, bits: u64) = unit.shr_u64x8(a, cast([bits; 2]));
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_the_reference_generator() {
        let mut all = Xoshiro::new(Pcg64Dxsm::seed_from_u64(1));
        let seed = |lane: usize| all.0.map(|words| words[lane].to_le_bytes()).concat().try_into().unwrap();
        let mut references: Vec<_> =
            (0..WIDTH).map(|lane| Xoshiro256PlusPlus::from_seed(seed(lane))).collect();
        let mut bits = [0; 20 * WIDTH];
        all.fill(&mut bits[..10 * WIDTH]);
        all.fill_with(machine::vector_unit(), &mut bits[10 * WIDTH..]);
        assert!(bits.iter().enumerate().all(|(index, &word)| word == references[index % WIDTH].next_u64()));
    }
}
