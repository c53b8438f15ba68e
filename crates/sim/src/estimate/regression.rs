//! Least squares on control variates, leaving each batch out of its own fit.
//!
//! A slope fitted to the batch it corrects is correlated with that batch's controls, which biases the
//! estimate and flatters its variance. A slope from the other batches does neither.

/// A control is used only if its mean is within this many standard errors of zero, as it is meant to be.
/// One that is rounding noise, or owes its mean to events too rare to have been seen, is not.
const MOST_STANDARD_ERRORS: f64 = 5.0;

/// What the controls explain of each batch.
pub(super) struct Fit {
    /// With slopes from the other batches: these have mean zero.
    pub(super) left_out: Vec<f64>,
    /// With slopes from all batches: the controls folded into one.
    pub(super) folded: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Regresses centred `values` on `controls`, by Gram–Schmidt. O(batches × controls²).
pub(super) fn fit(values: &[f64], controls: &[Vec<f64>]) -> Fit {
    let count = values.len() as f64;
    // Orthonormal mixtures of the centred controls, each with the mean it had before centring.
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    for control in controls {
        let mut mean = control.iter().sum::<f64>() / count;
        let mut column: Vec<_> = control.iter().map(|value| value - mean).collect();
        let size = dot(&column, &column);
        for (earlier, earlier_mean) in &basis {
            let overlap = dot(&column, earlier);
            column.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
            mean -= overlap * earlier_mean;
        }
        // Controls are summed in single precision, so less than this of one is rounding.
        let rest = dot(&column, &column);
        let standard_error = (rest / count / (count - 1.0)).sqrt();
        if rest > 1e-8 * size && mean.abs() <= MOST_STANDARD_ERRORS * standard_error {
            basis.push((column.iter().map(|value| value / rest.sqrt()).collect(), mean / rest.sqrt()));
        }
    }
    let slopes: Vec<_> = basis.iter().map(|(column, _)| dot(column, values)).collect();
    let explain = |(batch, value): (usize, &f64)| {
        let (mut fitted, mut folded, mut leverage, mut pull) = (0.0, 0.0, 1.0 / count, 0.0);
        for ((column, mean), slope) in basis.iter().zip(&slopes) {
            fitted += slope * column[batch];
            folded += slope * (column[batch] + mean);
            leverage += column[batch] * column[batch];
            pull += column[batch] * (column[batch] + mean);
        }
        (folded - pull * (value - fitted) / (1.0 - leverage).max(1e-6), folded)
    };
    let (left_out, folded) = values.iter().enumerate().map(explain).unzip();
    Fit { left_out, folded }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_control_that_is_all_but_constant_explains_nothing() {
        let values = [1.5, -4.0, -1.0, 6.0, -3.0, 0.5];
        let rounding: Vec<_> = values.iter().map(|value| 1e-6 + 1e-8 * value).collect();
        assert_eq!(fit(&values, &[rounding]).left_out, [0.0; 6]);
    }

    #[test]
    fn the_shortcut_equals_refitting_without_each_batch() {
        let control = vec![1.0, -2.0, 0.5, 4.0, -1.0, 2.5];
        let values = [1.5, -4.0, -1.0, 6.0, -3.0, 0.5];
        let twice: Vec<_> = control.iter().map(|value| 2.0 * value).collect();
        let shortcut = fit(&values, &[control.clone(), twice]).left_out;
        for batch in 0..6 {
            let others = |all: &[f64]| [&all[..batch], &all[batch + 1..]].concat();
            let (x, y) = (others(&control), others(&values));
            let (sum_x, sum_y) = (x.iter().sum::<f64>(), y.iter().sum::<f64>());
            let slope = (dot(&x, &y) - sum_x * sum_y / 5.0) / (dot(&x, &x) - sum_x * sum_x / 5.0);
            assert!((shortcut[batch] - slope * control[batch]).abs() < 1e-12);
        }
    }
}
