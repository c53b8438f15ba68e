//! Eight xoshiro256++ generators side by side, so that one vector instruction steps them all.
//!
//! A scalar generator costs as much as the rest of an event. The numbers are the same with or without
//! vector instructions.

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
    #[inline(always)]
    pub(crate) fn fill(&mut self, bits: &mut [u64]) {
        let [a, b, c, d] = &mut self.0;
        for chunk in bits.as_chunks_mut::<WIDTH>().0 {
            for lane in 0..WIDTH {
                chunk[lane] = a[lane].wrapping_add(d[lane]).rotate_left(23).wrapping_add(a[lane]);
                let shifted = b[lane] << 17;
                c[lane] ^= a[lane];
                d[lane] ^= b[lane];
                b[lane] ^= c[lane];
                a[lane] ^= d[lane];
                c[lane] ^= shifted;
                d[lane] = d[lane].rotate_left(45);
            }
        }
    }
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
        all.fill(&mut bits);
        assert!(bits.iter().enumerate().all(|(index, &word)| word == references[index % WIDTH].next_u64()));
    }
}
