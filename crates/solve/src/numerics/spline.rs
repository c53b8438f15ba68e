//! Curves sampled at even spacing.

/// The points that [`refined`] puts in each interval.
pub(crate) const FINENESS: usize = 4;

/// Fills in a curve with cubics that never overshoot its points, by Fritsch and Butland's slopes.
pub(crate) fn refined(points: &[f64]) -> Vec<f64> {
    let rises: Vec<_> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let slope = |at: usize| {
        let (before, after) = (rises[at.saturating_sub(1)], rises[at.min(rises.len() - 1)]);
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let within = |at: usize| {
        let (start, rise, first, last) = (points[at], rises[at], slope(at), slope(at + 1));
        (0..FINENESS).map(move |k| {
            let t = k as f64 / FINENESS as f64;
            start + t * (first + t * (3.0 * rise - 2.0 * first - last + t * (first + last - 2.0 * rise)))
        })
    };
    (0..rises.len()).flat_map(within).chain(points.last().copied()).collect()
}

/// The slope at each point, by central differences.
pub(crate) fn slopes(curve: &[f64], spacing: f64) -> Vec<f64> {
    let slope = |at: usize| {
        let (before, after) = (at.saturating_sub(1), (at + 1).min(curve.len() - 1));
        (curve[after] - curve[before]) / ((after - before) as f64 * spacing)
    };
    (0..curve.len()).map(slope).collect()
}

/// The integral from the point `origin` to each point, by trapezoids.
pub(crate) fn integral(curve: &[f64], spacing: f64, origin: usize) -> Vec<f64> {
    let mut sums = vec![0.0; curve.len()];
    (1..curve.len()).for_each(|at| sums[at] = sums[at - 1] + spacing * (curve[at - 1] + curve[at]) / 2.0);
    sums.iter().map(|sum| sum - sums[origin]).collect()
}

/// The position, in points, at which a rising curve first reaches `value`; its end if it never does.
pub(crate) fn position_of(curve: &[f64], value: f64) -> f64 {
    match curve.iter().position(|&point| point >= value) {
        Some(0) => 0.0,
        Some(at) => at as f64 - (curve[at] - value) / (curve[at] - curve[at - 1]),
        None => (curve.len() - 1) as f64,
    }
}

/// Shares `weight` between the two points around `position`, which is held within the curve.
pub(crate) fn deposit(weights: &mut [f64], position: f64, weight: f64) {
    let position = position.clamp(0.0, (weights.len() - 1) as f64);
    let at = (position as usize).min(weights.len() - 2);
    weights[at] += weight * (at as f64 + 1.0 - position);
    weights[at + 1] += weight * (position - at as f64);
}
