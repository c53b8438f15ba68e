//! Equation 16 in reverse: from the slopes in a link's distribution to the adjoint of each step in its rates.

use lossnet_model::Class;

/// One link at a fixed point.
pub(super) struct LinkState<'a> {
    pub(super) classes: &'a [Class],
    pub(super) capacity: usize,
    /// P(idle < m), up to the level that it never reaches.
    pub(super) below: &'a [f64],
    /// A row for each class.
    pub(super) rates: &'a [f64],
    pub(super) has_common_rate: bool,
}

impl LinkState<'_> {
    fn levels(&self) -> usize {
        self.below.len() - 1
    }

    fn chance(&self, idle: usize) -> f64 {
        self.below[idle + 1] - self.below[idle]
    }

    fn width(&self) -> usize {
        self.rates.len() / self.classes.len()
    }

    /// Fills in `adjoints`, which is laid out as the rates are, from the slopes in `below`.
    pub(super) fn adjoints(&self, slopes: &[f64], adjoints: &mut [f64]) {
        // Being at a level adds to P(idle < m) for every higher m.
        let mut values = slopes[1..=self.levels()].to_vec();
        sum_from_the_top(&mut values);
        if self.has_common_rate {
            self.reverse_with_common_rate(values, adjoints);
        } else {
            let widths: Vec<_> = self.classes.iter().map(|class| f64::from(class.bandwidth)).collect();
            self.reverse(values, &widths, adjoints);
        }
        // A step raises the rate at its own level and at all above.
        adjoints
            .chunks_exact_mut(self.width())
            .for_each(|class| sum_from_the_top(&mut class[..self.levels()]));
    }

    /// The derivative in each rate of the mean of `values`, which are by level. `factors` are what each class's rate
    /// is multiplied by in the recursion. That ran from the empty link to the full one, so this runs the other way.
    fn reverse(&self, mut values: Vec<f64>, factors: &[f64], derivatives: &mut [f64]) {
        let mean: f64 = values.iter().enumerate().map(|(idle, value)| self.chance(idle) * value).sum();
        derivatives.fill(0.0);
        for idle in 0..self.levels() {
            values[idle] -= mean;
            for (index, (class, factor)) in self.classes.iter().zip(factors).enumerate() {
                if let Some(after) = idle.checked_sub(class.bandwidth as usize) {
                    let (at, onward) = (
                        index * self.width() + idle,
                        values[after] * factor / (self.capacity - after) as f64,
                    );
                    derivatives[at] = onward * self.chance(idle);
                    values[idle] += onward * self.rates[at];
                }
            }
        }
    }

    /// The same where the common holding time moves with the rates, so as to keep the mean of an *imbalance* at 0:
    /// the circuits that are busy under that time, less those under each class's own.
    fn reverse_with_common_rate(&self, values: Vec<f64>, derivatives: &mut [f64]) {
        let by_class = || self.classes.iter().zip(self.rates.chunks_exact(self.width()));
        let (mut busy, mut seized) = (0.0, 0.0);
        for (class, rates) in by_class() {
            let carried = f64::from(class.bandwidth)
                * (0..self.levels()).map(|idle| rates[idle] * self.chance(idle)).sum::<f64>();
            (busy, seized) = (busy + carried, seized + carried / class.holding_time);
        }
        let common = Some(busy / seized).filter(|time| time.is_normal());
        let factor =
            |class: &Class| f64::from(class.bandwidth) * common.map_or(1.0, |time| time / class.holding_time);
        let factors: Vec<_> = self.classes.iter().map(factor).collect();
        self.reverse(values, &factors, derivatives);
        if common.is_none() {
            return;
        }
        let excess = |class: &Class| factor(class) - f64::from(class.bandwidth);
        let imbalance = |idle: usize| by_class().map(|(class, rates)| excess(class) * rates[idle]).sum();
        let mut of_imbalance = vec![0.0; derivatives.len()];
        self.reverse((0..self.levels()).map(imbalance).collect(), &factors, &mut of_imbalance);
        // A longer time acts on the distribution as higher rates would.
        let in_time = |derivatives: &[f64]| crate::numerics::vector::dot(derivatives, self.rates);
        let ratio = in_time(derivatives) / (in_time(&of_imbalance) + busy);
        for (index, class) in self.classes.iter().enumerate() {
            for idle in class.bandwidth as usize..self.levels() {
                let at = index * self.width() + idle;
                derivatives[at] -= ratio * (of_imbalance[at] + excess(class) * self.chance(idle));
            }
        }
    }
}

fn sum_from_the_top(values: &mut [f64]) {
    let mut sum = 0.0;
    for value in values.iter_mut().rev() {
        sum += *value;
        *value = sum;
    }
}
