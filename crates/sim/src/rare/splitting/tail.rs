//! How rare each amount of headroom is, as learnt stage by stage.
//!
//! A *gauge* is a count that falls to 0 at the event wanted, such as a demand's headroom. A state's *importance*
//! is one over the chance that its gauge is that low, which gives every level about the same work. Nothing learnt
//! here can bias a result: it only decides how the work is spent.

/// A chance is trusted once it rests on this many readings.
const TRUSTED_READINGS: u64 = 60;
/// It must also be large enough for the trials in the bin above to have met it, in this many readings. Otherwise
/// it may have been met only by trials that were split for another gauge's sake, and be far too small.
const DUE_READINGS: f64 = 10.0;
/// How much rarer than the rarest trusted value a stage may take a gauge to be: a demand's, and a border's. The
/// way to a border flattens at the top of the barrier, and copies that are made beyond that never die.
pub(super) const REACH: [f64; 2] = [100.0, 10.0];
/// The low bits of a number that its bin leaves out.
const SHIFT: u32 = 17;

/// The bin of a gauge's value: one for each up to 63, and beyond that 64 for each doubling.
#[inline(always)]
pub(super) fn bin(value: i16) -> usize {
    ((f32::from(value) + 64.0).to_bits() >> SHIFT) as usize - (64f32.to_bits() >> SHIFT) as usize
}

/// The least value in a bin.
pub(super) fn first_in(bin: u32) -> i16 {
    (f32::from_bits(64f32.to_bits() + (bin << SHIFT)) - 64.0) as i16
}

/// The readings in one bin, and their summed weight.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    pub(super) readings: u64,
    pub(super) weight: f64,
}

/// One bin over all stages so far. A stage counts by the importance that it gave the next bin up that occurs,
/// since that decided how many copies could enter this one.
#[derive(Clone, Copy, Default)]
struct Pooled {
    readings: u64,
    weight: f64,
    exposure: f64,
}

pub(super) struct Tail {
    pooled: Vec<Pooled>,
    /// No chance is taken to be smaller than this.
    floor: f64,
    reach: f64,
    /// By bin.
    pub(super) importance: Vec<f32>,
    /// The lowest bin that is trusted, and the chance of it or a lower one.
    pub(super) trusted: usize,
    pub(super) chance: f64,
}

impl Tail {
    /// For a gauge that is never above `most`.
    pub(super) fn new(most: i16, floor: f64, reach: f64) -> Self {
        let bins = bin(most) + 1;
        Self {
            pooled: vec![Pooled::default(); bins],
            floor,
            reach,
            importance: vec![1.0; bins],
            trusted: bins - 1,
            chance: 1.0,
        }
    }

    /// Whether it is known all the way down: to 0, or to the floor.
    pub(super) fn is_learnt(&self) -> bool {
        self.trusted == 0 || self.chance <= self.floor
    }

    /// The importance of the states from which the gauge could drop to 0 unforeseen. A gauge moves in strides,
    /// so the bins just above 0 may never occur.
    pub(super) fn last_importance(&self) -> f64 {
        let mut bins = self.trusted.max(1)..self.pooled.len();
        bins.find(|&bin| self.pooled[bin].readings > 0).map_or(1.0, |bin| self.importance[bin].into())
    }

    /// Takes in what a stage saw in this many readings of the main runs.
    pub(super) fn learn(&mut self, seen: &[Seen], main_readings: f64) {
        let mut launch = 1.0;
        for ((pooled, seen), &importance) in self.pooled.iter_mut().zip(seen).zip(&self.importance).rev() {
            pooled.readings += seen.readings;
            pooled.weight += launch * seen.weight;
            pooled.exposure += launch * main_readings;
            if pooled.readings > 0 {
                launch = importance.into();
            }
        }
        let (mut chances, mut readings, mut chance) = (Vec::with_capacity(seen.len()), 0, 0.0);
        self.trusted = 0;
        for (index, pooled) in self.pooled.iter().enumerate() {
            readings += pooled.readings;
            chance += pooled.weight / pooled.exposure;
            chances.push(chance);
            if readings < TRUSTED_READINGS || chance * pooled.exposure < DUE_READINGS {
                self.trusted = (index + 1).min(seen.len() - 1);
            }
        }
        self.chance = chances[self.trusted].min(1.0);
        // Below that, the last decade's slope goes on. Tails steepen, so this errs towards too few copies.
        let above = chances[self.trusted..].partition_point(|&chance| chance < 10.0 * self.chance);
        let above = above.min(chances.len() - 1 - self.trusted);
        let ratio = (self.chance / chances[self.trusted + above]).powf(1.0 / above.max(1) as f64);
        for index in (0..self.trusted).rev() {
            chances[index] = (chances[index + 1] * ratio).max(self.chance / self.reach);
        }
        for (importance, chance) in self.importance.iter_mut().zip(chances) {
            *importance = chance.clamp(self.floor, 1.0).recip() as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_no_headroom_falls_in_the_first_bin_and_no_bin_is_skipped() {
        assert_eq!([0, 1, 63, 64, 65, 66].map(bin), [0, 1, 63, 64, 64, 65]);
        assert!((1..=i16::MAX).all(|value| bin(value) - bin(value - 1) <= 1));
        assert!((0..=bin(i16::MAX)).all(|index| bin(first_in(index as u32)) == index));
    }

    #[test]
    fn a_bin_that_is_seldom_entered_is_not_taken_for_ever_rarer_while_nothing_enters_it() {
        let seen = |readings: [u64; 3]| readings.map(|readings| Seen { readings, weight: readings as f64 });
        let mut tail = Tail::new(2, 1e-12, 100.0);
        tail.learn(&seen([0, 100, 99_900]), 1e5);
        (0..3).for_each(|_| tail.learn(&seen([0, 0, 100_000]), 1e5));
        assert!((tail.chance / (100.0 / 4e5) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn a_bin_that_only_another_gauges_light_trials_have_entered_is_not_trusted() {
        let seen = [(500, 1e-10), (1000, 1000.0), (99_000, 99_000.0)];
        let mut tail = Tail::new(2, 1e-12, 100.0);
        tail.learn(&seen.map(|(readings, weight)| Seen { readings, weight }), 1e5);
        assert!(tail.trusted == 1 && !tail.is_learnt());
    }

    #[test]
    fn the_last_importance_is_that_of_a_bin_that_occurs() {
        let seen = [100, 0, 0, 1000, 98_900].map(|readings| Seen { readings, weight: readings as f64 });
        let mut tail = Tail::new(4, 1e-12, 100.0);
        tail.learn(&seen, 1e5);
        assert!(tail.trusted == 0 && (tail.last_importance() * 1100.0 / 1e5 - 1.0).abs() < 1e-6);
    }

    #[test]
    fn a_tail_is_followed_a_little_beyond_what_is_trusted_and_no_further() {
        // Each bin is a tenth as likely as the one above it, and the lowest seen has too few readings.
        let mut seen = vec![Seen::default(); 9];
        for (bin, readings) in (5..9).zip([9, 90, 900, 9000]) {
            seen[bin] = Seen { readings, weight: readings as f64 };
        }
        let mut tail = Tail::new(8, 1e-12, 100.0);
        tail.learn(&seen, 9999.0);
        assert!(tail.trusted == 6 && !tail.is_learnt());
        let rarest = f64::from(tail.importance[0]).recip();
        assert!((rarest * 100.0 / (99.0 / 9999.0) - 1.0).abs() < 1e-5);
    }
}
