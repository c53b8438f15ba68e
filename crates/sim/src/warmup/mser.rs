//! Warm-up detection, by the marginal standard error rule (MSER).

/// The fewest and most windows, each half a holding time or more, that a warm-up lasts.
const WINDOWS: (usize, usize) = (20, 600);
/// The fewest where congestion lingers: enough for a congested start to have ended, all but surely.
const LINGERING_WINDOWS: usize = 100;
const LEAST_WINDOW_CALLS: f64 = 200.0;

/// Watches the busy circuits and waiting callers of all replicas together at the end of each window and says when the start is forgotten.
pub(crate) struct Mser {
    pub(crate) window_calls: u64,
    least_windows: usize,
    busy: Vec<f64>,
}

impl Mser {
    /// For streams of this many replicas, which together get `memory_calls` in the longest holding time.
    pub(crate) fn new(memory_calls: f64, replicas: usize, lingering: bool) -> Self {
        Self {
            window_calls: (memory_calls / 2.0).clamp(LEAST_WINDOW_CALLS * replicas as f64, 1e15) as u64,
            least_windows: if lingering { LINGERING_WINDOWS } else { WINDOWS.0 },
            busy: Vec::new(),
        }
    }

    /// The shortest warm-up that it allows.
    pub(crate) fn least_calls(&self) -> f64 {
        self.least_windows as f64 * self.window_calls as f64
    }

    /// Records a window. `Some(true)` once the transient ended in the first half of what has been seen,
    /// all of which is then discarded; `Some(false)` on giving up.
    pub(crate) fn record(&mut self, busy: f64) -> Option<bool> {
        self.busy.push(busy);
        let seen = self.busy.len();
        if seen >= self.least_windows && 2 * transient_length(&self.busy) < seen {
            return Some(true);
        }
        (seen >= WINDOWS.1).then_some(false)
    }
}

/// White's marginal standard error rule: the cut that leaves the mean of the rest best determined.
fn transient_length(series: &[f64]) -> usize {
    let last = series[series.len() - 1];
    let (mut sum, mut squares, mut best) = (0.0, 0.0, (f64::INFINITY, 0));
    for (cut, value) in series.iter().map(|value| value - last).enumerate().rev() {
        (sum, squares) = (sum + value, squares + value * value);
        let kept = (series.len() - cut) as f64;
        let error = (squares - sum * sum / kept) / (kept * kept);
        // A short tail can look steady by chance.
        if 4 * cut <= 3 * series.len() && error <= best.0 {
            best = (error, cut);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_falls_where_a_decay_sinks_into_the_noise() {
        let series = |start: f64| {
            (0..200).map(|k| start * (-f64::from(k) / 10.0).exp() + f64::from(k % 2)).collect::<Vec<_>>()
        };
        assert!(transient_length(&series(0.0)) <= 1);
        // The decay from 100 reaches the noise, 0.5, after 10 ln 200 = 53 steps.
        assert!((40..65).contains(&transient_length(&series(100.0))));
    }
}
