//! The hypergeometric overlap: how many slots two random sets have in common.
//!
//! A *spread* gives the chance of each size, from 0 to all the slots, of a set whose members are drawn uniformly.
//! Sets of sizes x and y then share a hypergeometric number. Summing that over x and y would cost O(slots³). Here the
//! second set starts as all slots and loses one at a time, which costs O(slots²) and only adds positive numbers.

/// Smaller chances count as zero, since subnormal numbers are slow.
const SMALLEST: f64 = 1e-290;

/// Takes one of the slots away, at random.
#[inline(always)]
fn drop_slot(spread: &mut Vec<f64>) {
    let slots = spread.len() as i32 - 1;
    let each = 1.0 / f64::from(slots);
    for size in 0..slots {
        let [same, larger] = [spread[size as usize], spread[size as usize + 1]];
        let chance = (same * f64::from(slots - size) + larger * f64::from(size + 1)) * each;
        spread[size as usize] = if chance < SMALLEST { 0.0 } else { chance };
    }
    spread.pop();
}

/// The spread of the part of a set that lies within the first `slots`.
#[inline(always)]
pub(super) fn restricted(mut spread: Vec<f64>, slots: usize) -> Vec<f64> {
    while spread.len() > slots + 1 {
        drop_slot(&mut spread);
    }
    spread
}

/// The reverse: from a value for each size of that part, its mean for each size of the whole set among `slots`.
#[inline(always)]
pub(super) fn extended(mut values: Vec<f64>, slots: usize) -> Vec<f64> {
    for slots in values.len()..=slots {
        values.push(0.0);
        for size in (1..=slots).rev() {
            values[size] =
                (values[size] * (slots - size) as f64 + values[size - 1] * size as f64) / slots as f64;
        }
    }
    values
}

/// The spread of what two independent sets have in common.
#[inline(always)]
pub(super) fn common(first: &[f64], second: &[f64]) -> Vec<f64> {
    let (mut shared, mut sums) = (first.to_vec(), vec![0.0; first.len()]);
    for &chance in second.iter().rev() {
        sums.iter_mut().zip(&shared).for_each(|(sum, shared)| *sum += chance * shared);
        drop_slot(&mut shared);
    }
    sums
}

/// For each size of a set, the mean of `values` at what it has in common with a set of the `other` spread.
#[inline(always)]
pub(super) fn given(other: &[f64], values: &[f64]) -> Vec<f64> {
    let (mut shared, mut means) = (other.to_vec(), vec![0.0; other.len()]);
    for mean in means.iter_mut().rev() {
        *mean = crate::numerics::vector::dot(&shared, values);
        drop_slot(&mut shared);
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_of_known_sizes_share_a_hypergeometric_number() {
        let choose =
            |n: usize, k: usize| (0..k).fold(1.0, |ways, i| ways * (n as f64 - i as f64) / (i + 1) as f64);
        let surely = |size| Vec::from_iter((0..=20).map(|own| f64::from(own == size)));
        for (shared, found) in common(&surely(7), &surely(12)).into_iter().enumerate().take(13) {
            let expected = choose(7, shared) * choose(13, 12 - shared) / choose(20, 12);
            assert!((found - expected).abs() <= 1e-13 * expected);
            assert!((given(&surely(7), &surely(shared))[12] - expected).abs() <= 1e-13 * expected);
        }
    }
}
