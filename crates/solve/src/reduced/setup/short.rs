//! The fast path: routes of one or two links, with a grade for every level.
//!
//! It is [`super::disjoint`] with the levels in vector lanes. Each route's loops stop at the most spare it
//! can reach, beyond which its factors are 1 and its steps 0.

use lossnet_model::DemandId;

use super::scratch::{ABSENT, Contender, Scratch};
use super::{Offers, either};
use crate::reduced::equations::LANES;

/// Products are kept above this, so that they never sink into subnormal numbers, which are slow.
const FLOOR: f64 = 1e-120;

#[inline(always)]
fn lanes(values: &[f64]) -> std::slice::Iter<'_, [f64; LANES]> {
    values.as_chunks().0.iter()
}

#[inline(always)]
fn lanes_mut(values: &mut [f64]) -> std::slice::IterMut<'_, [f64; LANES]> {
    values.as_chunks_mut().0.iter_mut()
}

#[inline(always)]
fn each(a: [f64; LANES], b: [f64; LANES], operation: impl Fn(f64, f64) -> f64) -> [f64; LANES] {
    let mut result = a;
    for lane in 0..LANES {
        result[lane] = operation(a[lane], b[lane]);
    }
    result
}

#[inline(always)]
fn floored_product(a: f64, b: f64) -> f64 {
    if a * b > FLOOR { a * b } else { FLOOR }
}

impl Offers<'_> {
    /// Offers `load` to the routes from `first` on, and returns the chance that none fits.
    #[inline(always)]
    pub(super) fn offer_to_short(&mut self, demand: DemandId, first: usize, load: f64) -> f64 {
        let (blocked, entries, most_levels) = self.list_contenders(demand, first);
        if load == 0.0 {
            return blocked;
        }
        let Scratch { contenders, wins, running, zeros } = &mut self.short;
        for (table, length) in
            [(&mut *wins, entries), (&mut *zeros, most_levels), (&mut *running, most_levels)]
        {
            table.resize(table.len().max(length), 0.0);
        }
        let (wins, running, zeros) = (&mut wins[..], &mut running[..most_levels], &zeros[..]);
        let below = &self.links.below[..];
        let rows = |route: &Contender, up: usize| {
            let second = if route.below[1] == ABSENT { zeros } else { &below[route.below[1] + up..] };
            [&below[route.below[0] + up..][..route.levels], &second[..route.levels]]
        };

        // Backwards: no later route may have more spare, so their factors are taken one level up.
        running.fill(1.0);
        for route in contenders.iter().rev() {
            multiply(rows(route, 1), running, &mut wins[route.at..], |_, after| after);
        }
        // Forwards: every earlier route must have less.
        running.fill(1.0);
        for route in contenders.iter() {
            multiply(rows(route, 0), running, &mut wins[route.at..], |after, before| load * after * before);
            wins[route.at - 1] = 0.0;
        }
        for route in contenders.iter() {
            let [first, second] = rows(route, 0);
            add_steps(&mut self.steps[route.steps[0]..], &wins[route.at - 1..], second);
            if route.steps[1] != ABSENT {
                add_steps(&mut self.steps[route.steps[1]..], &wins[route.at - 1..], first);
            }
        }
        blocked
    }

    /// Lists the routes that can fit. Returns the chance that none does, the entries they need in `wins`,
    /// and the most levels of any.
    #[inline(always)]
    fn list_contenders(&mut self, demand: DemandId, first: usize) -> (f64, usize, usize) {
        let (mut blocked, mut at, mut most_levels) = (1.0, LANES, 0);
        let (equations, links, class, bandwidth) = (self.equations, self.links, self.class, self.bandwidth);
        let contenders = &mut self.short.contenders;
        contenders.clear();
        for (position, route) in equations.network.routes(demand).enumerate() {
            let (mut below, mut steps, mut levels, mut fails) = ([ABSENT; 2], [ABSENT; 2], u32::MAX, 0.0);
            for (side, &link) in route.iter().enumerate().take(2) {
                let row = equations.rows[link.index()];
                let idle = bandwidth + if position == 0 { 0 } else { row.reservation };
                // Up to the level that it just fails to reach, so that it can learn its rate there.
                levels = levels
                    .min((links.summary[link.index()].reach.min(row.capacity) + 1).saturating_sub(idle));
                (below[side], steps[side]) =
                    (row.start + idle as usize, equations.rate_index(link, class, idle as usize));
                fails = either(fails, links.below(row, idle));
            }
            if levels > 0 && position >= first {
                let levels = (levels as usize).next_multiple_of(LANES);
                contenders.push(Contender { below, steps, levels, at });
                (blocked, at, most_levels) = (blocked * fails, at + levels + LANES, most_levels.max(levels));
            }
        }
        (blocked, at, most_levels)
    }
}

/// Combines the running product into a route's `wins`, then multiplies it by the chance of less spare there.
#[inline(always)]
fn multiply(
    [first, second]: [&[f64]; 2],
    running: &mut [f64],
    wins: &mut [f64],
    combine: impl Fn(f64, f64) -> f64 + Copy,
) {
    for (((&a, &b), running), wins) in
        lanes(first).zip(lanes(second)).zip(lanes_mut(running)).zip(lanes_mut(wins))
    {
        let product = *running;
        *wins = each(*wins, product, combine);
        *running = each(product, each(a, b, either), floored_product);
    }
}

/// Adds the rises in `wins`, which starts one level early, times the chance that the other link has that spare.
#[inline(always)]
fn add_steps(steps: &mut [f64], wins: &[f64], other: &[f64]) {
    for (((steps, &other), &here), &under) in
        lanes_mut(steps).zip(lanes(other)).zip(lanes(&wins[1..])).zip(lanes(wins))
    {
        *steps = each(
            *steps,
            each(each(here, under, |a, b| a - b), other, |rise, short| rise * (1.0 - short)),
            |a, b| a + b,
        );
    }
}
