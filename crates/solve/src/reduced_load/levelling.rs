//! Moves the links that most-available routing keeps level, all together and many circuits at a time.
//!
//! Such a link gets nearly every call if it has one idle circuit more than the others, and none if it has one fewer.
//! Its distribution is then a circuit or two wide, and an iteration moves it by a fraction of that, however far off it
//! is. But at a fixed point a link's busy circuits equal the traffic that is set up on it, so the difference between
//! the two says how far there is to go.

use super::equations::least_idle;
use super::{Equations, Occupancy};

/// A link is kept level if the variance of its busy circuits is under this share of a Poisson count's.
const NARROW: f64 = 0.1;
/// The difference swings from one iteration to the next, so it is averaged over this many.
const WINDOW: u32 = 12;
/// A move frees at most the first share of the busy circuits, and takes at most the second of the spare ones.
const MOST_FREED: f64 = 0.5;
const MOST_TAKEN: f64 = 0.5;

#[derive(Default)]
pub(super) struct Levelling {
    /// The iterations of this window, and the sum of their differences.
    seen: u32,
    surplus: f64,
    /// The last window's mean, and how often that has changed sign. Each time halves the moves.
    last: f64,
    turns: i32,
}

impl Levelling {
    /// Takes in one evaluation of the equations, and says whether it has moved `rates`.
    pub(super) fn shift(
        &mut self,
        equations: &Equations<'_>,
        links: &Occupancy,
        image: &[f64],
        rates: &mut [f64],
    ) -> bool {
        let is_level = |&link: &usize| links.summary[link].variance < NARROW * links.summary[link].busy;
        let level: Vec<_> = (0..equations.rows.len()).filter(is_level).collect();
        if level.is_empty() {
            (self.seen, self.surplus) = (0, 0.0);
            return false;
        }
        let mean =
            |of: &dyn Fn(usize) -> f64| level.iter().copied().map(of).sum::<f64>() / level.len() as f64;
        let busy = mean(&|link| links.summary[link].busy);
        self.surplus += mean(&|link| set_up(equations, links, image, link)) - busy;
        self.seen += 1;
        if self.seen < WINDOW {
            return false;
        }
        let surplus = self.surplus / f64::from(WINDOW);
        let turns = self.turns + i32::from(surplus * self.last < 0.0);
        *self = Self { seen: 0, surplus: 0.0, last: surplus, turns };

        let open = mean(&|link| {
            f64::from(equations.rows[link].capacity) - f64::from(equations.rows[link].reservation)
        });
        let circuits = (surplus * 0.5f64.powi(turns))
            .min(MOST_TAKEN * (open - busy).max(0.0))
            .max(-MOST_FREED * busy) as isize;
        level
            .iter()
            .filter(|_| circuits != 0)
            .for_each(|&link| make_busier(equations, link, circuits, rates));
        circuits != 0
    }
}

/// The mean circuits that the calls being set up on a link would keep busy.
fn set_up(equations: &Equations<'_>, links: &Occupancy, rates: &[f64], link: usize) -> f64 {
    let (row, classes) = (equations.rows[link], equations.network.classes());
    let below = &links.below[row.start..=row.start + links.summary[link].reach as usize];
    let of_class = |(class, rates): (&lossnet_model::Class, &[f64])| {
        let each = below.windows(2).zip(rates).map(|(bounds, rate)| (bounds[1] - bounds[0]) * rate);
        f64::from(class.bandwidth) * each.sum::<f64>()
    };
    classes.iter().zip(rates[row.span(classes.len())].chunks_exact(row.width())).map(of_class).sum()
}

/// Slides a link's rates along its idle circuits, and its distribution with them.
fn make_busier(equations: &Equations<'_>, link: usize, circuits: isize, rates: &mut [f64]) {
    let (row, classes) = (equations.rows[link], equations.network.classes());
    for (class, rates) in classes.iter().zip(rates[row.span(classes.len())].chunks_exact_mut(row.width())) {
        let fitting = rates.get_mut(least_idle(class) as usize..=row.capacity as usize).unwrap_or_default();
        let before = fitting.to_vec();
        for (level, rate) in fitting.iter_mut().enumerate() {
            *rate = before[level.saturating_add_signed(circuits).min(before.len() - 1)];
        }
    }
}
