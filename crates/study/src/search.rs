//! Bracketing searches: where something that rises along a line passes a level.
//!
//! Each steps outward until it has a point on both sides, and then closes in. [`Bracket`] does so by bisection, which
//! needs only the side that a point is on. [`false_position`] needs exact values, and [`noisy`] makes do with intervals.

pub(crate) mod false_position;
pub(crate) mod noisy;

/// The nearest points known on each side of a crossing.
pub(crate) struct Bracket<T = f64> {
    pub(crate) below: Option<T>,
    pub(crate) above: Option<T>,
}

impl<T> Bracket<T> {
    /// With a first point.
    pub(crate) fn new(point: T, is_above: bool) -> Self {
        let mut bracket = Self { below: None, above: None };
        bracket.record(point, is_above);
        bracket
    }

    /// Takes in a point that is nearer than the last on its side.
    pub(crate) fn record(&mut self, point: T, is_above: bool) {
        *if is_above { &mut self.above } else { &mut self.below } = Some(point);
    }

    /// Both ends, once there is one on each side.
    pub(crate) fn ends(&self) -> Option<(&T, &T)> {
        self.below.as_ref().zip(self.above.as_ref())
    }

    /// Until then, the one end, and the way in which to look for the other: 1 or −1.
    pub(crate) fn open_end(&self) -> Option<(&T, f64)> {
        match (&self.below, &self.above) {
            (Some(below), None) => Some((below, 1.0)),
            (None, Some(above)) => Some((above, -1.0)),
            _ => None,
        }
    }
}

impl Bracket {
    /// The point to try next: what `outward` makes of the open end, or else the middle. `None` if `outward` gives up,
    /// or once the ends are `close_enough`.
    pub(crate) fn next(
        &self,
        outward: impl FnOnce(f64, f64) -> Option<f64>,
        close_enough: impl FnOnce(f64, f64) -> bool,
    ) -> Option<f64> {
        match self.ends() {
            Some((&below, &above)) => (!close_enough(below, above)).then(|| below.midpoint(above)),
            None => self.open_end().and_then(|(&end, way)| outward(end, way)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bisection_finds_a_square_root_from_either_side() {
        for start in [0.01, 500.0] {
            let mut bracket = Bracket::new(start, start * start >= 2.0);
            while let Some(x) = bracket.next(|end, way| Some(end * way.exp2()), |a, b| b - a < 1e-9) {
                bracket.record(x, x * x >= 2.0);
            }
            let (below, above) = bracket.ends().unwrap();
            assert!((below..=above).contains(&&2f64.sqrt()) && above - below < 1e-9);
        }
    }
}
