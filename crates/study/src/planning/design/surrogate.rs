//! The cheapest steps in capacity that meet every constraint, if the steps' effects simply add up.
//!
//! A constraint's *excess* is the logarithm of its blocking over what is allowed, and must not be above 0. Steps are
//! chosen greedily by what they do to the *pressure*, a smooth stand-in for the largest excess.

/// The pressure is the sum of exp(this × excess).
const SHARPNESS: f64 = 12.0;
/// No excess or effect is taken to be larger than this, which keeps the pressure finite.
const LARGEST: f64 = 20.0;
/// An exchange takes this many steps that are not needed, in the hope of giving up dearer ones.
const EXCHANGES: [usize; 7] = [1, 2, 3, 5, 8, 13, 21];
const MOST_EXCHANGES: usize = 80;

/// What taking a step adds to the excesses of one busy hour.
#[derive(Default)]
pub(super) struct Change {
    /// To all of them, and then to some, each with exp(`SHARPNESS` × that).
    common: f64,
    own: Vec<(usize, f64, f64)>,
}

impl Change {
    pub(super) fn new(common: f64, own: impl Iterator<Item = (usize, f64)>) -> Self {
        let own = own.map(|(index, change)| (index, change.clamp(-LARGEST, LARGEST)));
        Self {
            common: common.clamp(-LARGEST, LARGEST),
            own: own.map(|(index, change)| (index, change, (SHARPNESS * change).exp())).collect(),
        }
    }
}

/// Some circuits on one link. Each link has two: those that it could give up, and those that it could gain.
pub(super) struct CapacityStep {
    pub(super) cost: f64,
    /// By hour; empty if there is no such step.
    pub(super) changes: Vec<Change>,
}

#[derive(Clone)]
struct Hour {
    common: f64,
    excesses: Vec<f64>,
    /// Each one's pressure, their sum, and the largest excess, all without `common`.
    pressures: Vec<f64>,
    pressure: f64,
    top: f64,
}

impl Hour {
    fn new(excesses: &[f64]) -> Self {
        let excesses: Vec<_> = excesses.iter().map(|excess| excess.clamp(-LARGEST, LARGEST)).collect();
        let pressures = excesses.iter().map(|excess| (SHARPNESS * excess).exp()).collect();
        let mut hour = Self { common: 0.0, excesses, pressures, pressure: 0.0, top: 0.0 };
        hour.apply(&Change::default(), 1.0);
        hour
    }

    /// `sign` is 1 to take the step, and −1 to give it up.
    fn apply(&mut self, change: &Change, sign: f64) {
        self.common += sign * change.common;
        for &(index, change, _) in &change.own {
            self.excesses[index] += sign * change;
            self.pressures[index] = (SHARPNESS * self.excesses[index]).exp();
        }
        self.pressure = self.pressures.iter().sum();
        self.top = self.excesses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    }

    /// The pressure after that, and a bound on the largest excess.
    fn after(&self, change: &Change, sign: f64) -> (f64, f64) {
        let (mut pressure, mut top) = (
            self.pressure,
            if change.own.len() < self.excesses.len() { self.top } else { f64::NEG_INFINITY },
        );
        for &(index, change, factor) in &change.own {
            pressure += self.pressures[index] * (if sign > 0.0 { factor } else { factor.recip() } - 1.0);
            top = top.max(self.excesses[index] + sign * change);
        }
        let common = self.common + sign * change.common;
        (pressure.max(0.0) * (SHARPNESS * common).exp(), top + common)
    }
}

#[derive(Clone)]
pub(super) struct Surrogate<'a> {
    links: &'a [[CapacityStep; 2]],
    hours: Vec<Hour>,
    /// By link, how many of its steps are taken: 1 at the start.
    taken: Vec<usize>,
    cost: f64,
    /// How many more links may end up smaller than at the start.
    cuts_left: usize,
}

impl<'a> Surrogate<'a> {
    /// `excesses` are by hour and constraint.
    pub(super) fn new(links: &'a [[CapacityStep; 2]], excesses: &[Vec<f64>], most_cuts: usize) -> Self {
        Self {
            links,
            hours: excesses.iter().map(|own| Hour::new(own)).collect(),
            taken: vec![1; links.len()],
            cost: 0.0,
            cuts_left: most_cuts.min(links.len()),
        }
    }

    /// By link: 0 to step down, 1 to stay, 2 to step up. If no steps meet every constraint, they go as far as helps.
    pub(super) fn search(mut self) -> Vec<usize> {
        while !self.is_met() && self.take_best().is_some() {}
        self.trim(&[]);
        let mut size = 0;
        for _ in 0..MOST_EXCHANGES {
            let Some(&count) = EXCHANGES.get(size).filter(|_| self.is_met()) else { break };
            let mut other = self.clone();
            let fresh: Vec<_> = (0..count).map_while(|_| other.take_best()).collect();
            other.trim(&fresh);
            other.trim(&[]);
            let saving = self.cost - other.cost;
            let is_better = if saving.abs() > 1e-9 * self.cost.abs().max(other.cost.abs()) {
                saving > 0.0
            } else {
                other.pressure() < 0.9 * self.pressure()
            };
            (self, size) = if is_better && other.is_met() { (other, 0) } else { (self, size + 1) };
        }
        self.taken
    }

    /// The mean change in the excesses of the first hour that these choices would make, with these weights.
    pub(super) fn mean_change(links: &[[CapacityStep; 2]], taken: &[usize], weights: &[f64]) -> f64 {
        let of_link = |(steps, &taken): (&[CapacityStep; 2], &usize)| {
            let change = steps[taken / 2].changes.first().filter(|_| taken != 1)?;
            let mean = change.common
                + change.own.iter().map(|&(index, change, _)| weights[index] * change).sum::<f64>();
            Some(if taken == 2 { mean } else { -mean })
        };
        links.iter().zip(taken).filter_map(of_link).sum()
    }

    fn is_met(&self) -> bool {
        self.hours.iter().all(|hour| hour.top + hour.common <= 0.0)
    }

    fn pressure(&self) -> f64 {
        self.hours.iter().map(|hour| hour.pressure * (SHARPNESS * hour.common).exp()).sum()
    }

    /// The step that a link would take or give up next.
    fn next(&self, link: usize, sign: f64) -> Option<&'a CapacityStep> {
        let step = if sign > 0.0 { self.taken[link] } else { self.taken[link].checked_sub(1)? };
        self.links[link]
            .get(step)
            .filter(|own| !own.changes.is_empty() && (sign > 0.0 || step > 0 || self.cuts_left > 0))
    }

    /// Moves the link whose step adds least pressure for its cost, of those for which `admits` the rise in pressure
    /// and the largest excess after it.
    fn move_best(&mut self, sign: f64, admits: impl Fn(usize, f64, f64) -> bool) -> Option<usize> {
        let pressure = self.pressure();
        let rated = |link: usize| {
            let step = self.next(link, sign)?;
            let each = self.hours.iter().zip(&step.changes).map(|(hour, change)| hour.after(change, sign));
            let (after, top) =
                each.fold((0.0, f64::NEG_INFINITY), |(sum, top), own| (sum + own.0, own.1.max(top)));
            admits(link, after / pressure - 1.0, top).then_some(((after - pressure) / step.cost, link, step))
        };
        let (_, link, step) = (0..self.links.len()).filter_map(rated).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.hours.iter_mut().zip(&step.changes).for_each(|(hour, change)| hour.apply(change, sign));
        self.cost += sign * step.cost;
        self.cuts_left += usize::from(self.taken[link] == 0);
        self.taken[link] = self.taken[link].wrapping_add_signed(sign as isize);
        self.cuts_left -= usize::from(self.taken[link] == 0);
        Some(link)
    }

    fn take_best(&mut self) -> Option<usize> {
        self.move_best(1.0, |_, rise, _| rise < -1e-3)
    }

    /// Gives up steps for as long as every constraint is still met, except on the `spared` links.
    fn trim(&mut self, spared: &[usize]) {
        while self.move_best(-1.0, |link, _, top| top <= 0.0 && !spared.contains(&link)).is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A link whose two steps each cost this much, and lower these constraints by these amounts.
    fn link(cost: f64, lowers: &[(usize, f64)]) -> [CapacityStep; 2] {
        [(); 2].map(|()| CapacityStep {
            cost,
            changes: vec![Change::new(0.0, lowers.iter().map(|&(index, by)| (index, -by)))],
        })
    }

    #[test]
    fn one_link_that_serves_two_constraints_replaces_two_that_serve_one_each() {
        let links = [link(1.0, &[(0, 0.3)]), link(1.0, &[(1, 0.3)]), link(1.5, &[(0, 0.3), (1, 0.3)])];
        assert_eq!(Surrogate::new(&links, &[vec![-0.01, -0.01]], 9).search(), [0, 0, 2]);
        assert_eq!(Surrogate::new(&links, &[vec![-0.01, -0.01]], 0).search(), [1, 1, 1]);
    }

    #[test]
    fn what_cannot_be_met_is_helped_as_far_as_it_can_be_and_nothing_is_given_up() {
        let links = [link(1.0, &[(0, 0.3)]), link(1.0, &[(1, 0.3)])];
        assert_eq!(Surrogate::new(&links, &[vec![2.0, -3.0]], 9).search(), [2, 1]);
    }
}
