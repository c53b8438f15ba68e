//! Walker's alias table, which picks one of many items by their rates in O(1).
//!
//! It reads only a word's leading bits, and leaves the trailing ones to the caller. No crate's table promises that.

use std::hint::select_unpredictable;

const FULL: i64 = 1 << 32;

/// One for each item, all equally likely.
#[derive(Clone, Copy)]
struct Bucket {
    /// The share of the bucket, in units of 2⁻³², that goes to its own item.
    own: u32,
    alias: u32,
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
        let (mut short, mut long): (Vec<_>, Vec<_>) = (0..count).partition(|&item| shares[item] < FULL);
        while let (Some(item), Some(&donor)) = (short.pop(), long.last()) {
            buckets[item] = Bucket { own: shares[item] as u32, alias: donor as u32 };
            shares[donor] -= FULL - shares[item];
            if shares[donor] < FULL {
                short.extend(long.pop());
            }
        }
        Self(buckets)
    }

    #[inline(always)]
    pub(crate) fn pick(&self, word: u64) -> u32 {
        let scaled = u128::from(word) * self.0.len() as u128;
        let (index, within) = ((scaled >> 64) as usize, (scaled >> 32) as u32);
        let bucket = self.0[index];
        select_unpredictable(within < bucket.own, index as u32, bucket.alias)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
