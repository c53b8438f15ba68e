//! Walker's alias table, which picks one of many items by their rates in O(1).
//!
//! It reads only a word's leading bits, and leaves the trailing ones to the caller. No crate's table promises that.

use std::hint::{black_box, select_unpredictable};

const FULL: i64 = 1 << 32;

/// One for each item, all equally likely.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Bucket {
    /// The share of the bucket, in units of 2⁻³², that goes to its own item.
    own: u32,
    alias: u32,
}

/// Vose's method, for `shares` that add up to a `full` bucket each. It tells `fill` of each item that is short of a bucket:
/// its share, and the donor that gives the rest, with what that has left.
pub(crate) fn share_out(shares: &mut [i64], full: i64, mut fill: impl FnMut(usize, i64, (usize, i64))) {
    let (mut short, mut long): (Vec<_>, Vec<_>) = (0..shares.len()).partition(|&item| shares[item] < full);
    while let (Some(item), Some(&donor)) = (short.pop(), long.last()) {
        shares[donor] -= full - shares[item];
        fill(item, shares[item], (donor, shares[donor]));
        if shares[donor] < full {
            short.extend(long.pop());
        }
    }
}

pub(crate) struct Alias(Vec<Bucket>);

impl Alias {
    /// Each item's chance is right to 2⁻³² of the mean, and one of rate 0 is never picked. O(items).
    pub(crate) fn new(rates: &[f64]) -> Self {
        let (count, total) = (rates.len(), rates.iter().sum::<f64>());
        // Whole numbers, with the rounding left to the largest item, so that they add up exactly.
        let mut shares: Vec<_> =
            rates.iter().map(|rate| (rate / total * count as f64 * FULL as f64).round() as i64).collect();
        let largest = (0..count).max_by_key(|&item| shares[item]).unwrap_or(0);
        shares[largest] += count as i64 * FULL - shares.iter().sum::<i64>();

        let mut buckets: Vec<_> = (0..count as u32).map(|item| Bucket { own: 0, alias: item }).collect();
        share_out(&mut shares, FULL, |item, own, (donor, _)| {
            buckets[item] = Bucket { own: own as u32, alias: donor as u32 }
        });
        Self(buckets)
    }

    #[inline(always)]
    pub(crate) fn pick(&self, word: u64) -> u32 {
        let scaled = u128::from(word) * self.0.len() as u128;
        let (index, within) = ((scaled >> 64) as usize, (scaled >> 32) as u32);
        let bucket = self.0[index];
        select_unpredictable(within < bucket.own, index as u32, bucket.alias)
    }

    /// Picks an item for each half word, mostly by vector instructions.
    ///
    /// Half a word is too short to give a rare item its chance, so they all share `dither` as their trailing half.
    #[inline(always)]
    pub(crate) fn pick_each<const N: usize>(&self, halves: &[u32; N], dither: u32) -> [u32; N] {
        let count = u64::from(self.0.len() as u32);
        let offset = (u64::from(dither) * count) >> 32;
        let (mut picks, mut within) = ([0; N], [0; N]);
        for k in 0..N {
            let scaled = u64::from(halves[k]) * count + offset;
            (picks[k], within[k]) = ((scaled >> 32) as u32, scaled as u32);
        }
        // Left to itself, the compiler would take each index out of its vector, which costs more than reading it back.
        let (indices, all, mut buckets) = (black_box(&picks), &self.0[..], [Bucket { own: 0, alias: 0 }; N]);
        for k in 0..N {
            buckets[k] = all[indices[k] as usize];
        }
        for k in 0..N {
            within[k] = select_unpredictable(within[k] < buckets[k].own, picks[k], buckets[k].alias);
        }
        within
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn half_words_with_a_shared_trailing_half_pick_as_whole_words_do() {
        let (alias, rng) =
            (Alias::new(&[3.0, 0.0, 1e-3, 250.0, 17.5]), &mut rand_pcg::Pcg64Dxsm::seed_from_u64(1));
        for _ in 0..100 {
            let (halves, dither): ([u32; 32], u32) = rng.random();
            let whole = halves.map(|half| alias.pick(u64::from(half) << 32 | u64::from(dither)));
            assert_eq!(alias.pick_each(&halves, dither), whole);
        }
    }

    #[test]
    fn the_alias_table_gives_each_item_its_share() {
        let rates = [3.0, 0.0, 1e-3, 250.0, 17.5];
        let mut shares = [0.0; 5];
        for (item, bucket) in Alias::new(&rates).0.into_iter().enumerate() {
            let own = f64::from(bucket.own) / FULL as f64;
            shares[item] += own / 5.0;
            shares[bucket.alias as usize] += (1.0 - own) / 5.0;
        }
        assert_eq!(shares[1], 0.0);
        for (share, rate) in shares.iter().zip(rates) {
            assert!((share - rate / rates.iter().sum::<f64>()).abs() <= 1.0 / FULL as f64);
        }
    }
}
