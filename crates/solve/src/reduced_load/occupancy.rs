//! Each link's distribution of idle circuits, from its setup rates: equations 5 and 6, or 16 and 17.

use lossnet_model::LinkId;
use rayon::prelude::*;

use super::equations::{Equations, LinkRow, least_idle};

/// Unnormalised probabilities are rescaled on passing this, long before they could overflow.
const RESCALE: f64 = 1e140;
/// Smaller probabilities count as zero: subnormal numbers are slow, and have few digits left.
const SMALLEST: f64 = 1e-305;
const PROSPECTS_PER_TASK: usize = 1024;

/// What is known of one link besides its distribution.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    /// The least number of idle circuits that, to rounding, the link never reaches.
    pub(crate) reach: u32,
    pub(crate) full: f64,
    /// The mean and variance of its busy circuits.
    pub(crate) busy: f64,
    pub(crate) variance: f64,
    /// The least rate at which any class that fits is set up on it.
    pub(crate) least_rate: f64,
}

/// A link as the calls of one class find it on a route. Gathered like this, a route costs two cache lines.
#[derive(Clone, Copy, Default)]
pub(super) struct Prospect {
    /// The chance that a call does not fit.
    pub(super) fails: f64,
    /// Where its distribution and its steps start, from the level at which a call just fits.
    pub(super) below: u32,
    pub(super) steps: u32,
    /// The levels up to the one that it just fails to reach, so that it can learn its rate there.
    pub(super) levels: u32,
    /// [`Summary::least_rate`], roughly.
    pub(super) least_rate: f32,
}

/// The distributions of all links.
#[derive(Clone)]
pub(crate) struct Occupancy {
    /// By row, P(idle < m). Lower tails keep their relative accuracy when blocking is tiny.
    pub(crate) below: Vec<f64>,
    pub(crate) summary: Vec<Summary>,
    /// By class and link, on an alternative.
    pub(super) prospects: Vec<Prospect>,
}

impl Occupancy {
    pub(crate) fn new(equations: &Equations<'_>) -> Self {
        Self {
            below: vec![1.0; equations.entries],
            summary: vec![Summary::default(); equations.rows.len()],
            prospects: vec![Prospect::default(); equations.rows.len() * equations.classes()],
        }
    }

    /// Recomputes every link. With `truncation`, a link never has more idle circuits than its entry there.
    pub(crate) fn update(&mut self, equations: &Equations<'_>, rates: &[f64], truncation: Option<&[u32]>) {
        let mut rest = &mut self.summary[..];
        let with_summaries = |(links, below): (std::ops::Range<usize>, _)| {
            Some((rest.split_off_mut(..links.len())?, links, below))
        };
        let blocks: Vec<_> =
            equations.split(&mut self.below, 1).into_iter().filter_map(with_summaries).collect();
        blocks.into_par_iter().for_each(|(summaries, links, mut below): (_, _, &mut [f64])| {
            for (link, summary) in links.zip(summaries) {
                let row = equations.rows[link];
                let own = below.split_off_mut(..row.width()).unwrap_or_default();
                let most_idle = truncation.map_or(row.capacity, |levels| levels[link]);
                *summary = solve_link(equations, link, &rates[row.span(equations.classes())], most_idle, own);
            }
        });
        let (mut prospects, links) = (std::mem::take(&mut self.prospects), equations.rows.len());
        prospects.par_iter_mut().enumerate().with_min_len(PROSPECTS_PER_TASK).for_each(
            |(index, prospect)| {
                *prospect = self.prospect(equations, LinkId::new(index % links), index / links, false);
            },
        );
        self.prospects = prospects;
    }

    /// Recomputes one link from its own rates.
    pub(crate) fn update_link(&mut self, equations: &Equations<'_>, link: LinkId, rates: &[f64]) {
        let row = equations.rows[link.index()];
        self.summary[link.index()] =
            solve_link(equations, link.index(), rates, row.capacity, &mut self.below[row.span(1)]);
        self.update_prospects(equations, link);
    }

    /// Gives a link these chances of each number of busy circuits. Its `rates` say only what may be neglected.
    pub(super) fn set_link(
        &mut self,
        equations: &Equations<'_>,
        link: LinkId,
        by_busy: &[f64],
        rates: &[f64],
    ) {
        let row = equations.rows[link.index()];
        let below = &mut self.below[row.span(1)];
        below[0] = 0.0;
        let chances = &mut below[1..][..by_busy.len()];
        chances.iter_mut().zip(by_busy.iter().rev()).for_each(|(chance, &own)| *chance = own);
        self.summary[link.index()] =
            Summary { least_rate: least_rate(equations, row, rates), ..sum_up(chances) };
        self.update_prospects(equations, link);
    }

    /// Makes one link as it is in `other`.
    pub(crate) fn copy_link(&mut self, equations: &Equations<'_>, link: LinkId, other: &Self) {
        let span = equations.rows[link.index()].span(1);
        self.below[span.clone()].copy_from_slice(&other.below[span]);
        self.summary[link.index()] = other.summary[link.index()];
        self.update_prospects(equations, link);
    }

    /// These distributions, laid out for a network whose links are the same or larger. Each is taken to reach as
    /// much further as its link has grown, so that what bears on the new levels is not left out.
    pub(crate) fn widened(&self, own: &Equations<'_>, wider: &Equations<'_>) -> Self {
        let mut widened = Self::new(wider);
        for (link, (row, wide)) in wider.network.link_ids().zip(own.rows.iter().zip(&wider.rows)) {
            widened.below[wide.start..][..row.width()].copy_from_slice(&self.below[row.span(1)]);
            let summary = self.summary[link.index()];
            widened.summary[link.index()] =
                Summary { reach: summary.reach + wide.capacity - row.capacity, ..summary };
            widened.update_prospects(wider, link);
        }
        widened
    }

    fn update_prospects(&mut self, equations: &Equations<'_>, link: LinkId) {
        for class in 0..equations.classes() {
            self.prospects[class * equations.rows.len() + link.index()] =
                self.prospect(equations, link, class, false);
        }
    }

    pub(super) fn prospect(
        &self,
        equations: &Equations<'_>,
        link: LinkId,
        class: usize,
        primary: bool,
    ) -> Prospect {
        let (row, summary) = (equations.rows[link.index()], self.summary[link.index()]);
        let idle = equations.idle_to_fit(link, class, primary);
        Prospect {
            fails: self.below(row, idle),
            below: (row.start + idle as usize) as u32,
            steps: equations.rate_index(link, class, idle as usize) as u32,
            levels: (summary.reach.min(row.capacity) + 1).saturating_sub(idle),
            least_rate: summary.least_rate as f32,
        }
    }

    /// P(idle < `idle`), for any number.
    #[inline]
    pub(crate) fn below(&self, row: LinkRow, idle: u32) -> f64 {
        self.below[row.start + idle.min(row.capacity + 1) as usize]
    }

    /// Each link's chance of being full, and its mean busy circuits.
    pub(crate) fn summaries(&self) -> impl Iterator<Item = (f64, f64)> {
        self.summary.iter().map(|summary| (summary.full, summary.busy))
    }
}

fn solve_link(
    equations: &Equations<'_>,
    link: usize,
    rates: &[f64],
    most_idle: u32,
    below: &mut [f64],
) -> Summary {
    let (row, classes) = (equations.rows[link], equations.network.classes());
    let (capacity, most_idle) = (row.capacity as usize, most_idle as usize);
    // The chance of m idle circuits is built at `below[m + 1]`, where its running sum belongs.
    let (chances, beyond) = below[1..].split_at_mut(capacity + 1);
    if let [only] = classes
        && only.bandwidth == 1
    {
        if !recur_for_one_rate(chances, &rates[1..]) {
            recur(chances, |idle, chances| rates[idle + 1] * chances[idle + 1]);
        }
    } else {
        let class_rates = || classes.iter().zip(rates.chunks_exact(row.width()));
        let recur_with = |chances: &mut [f64], holding_time: Option<f64>| {
            recur(chances, |idle, chances| {
                let arriving = |(class, rates): (&lossnet_model::Class, &[f64])| {
                    let (before, stretch) = (
                        idle + class.bandwidth as usize,
                        holding_time.map_or(1.0, |time| time / class.holding_time),
                    );
                    chances
                        .get(before)
                        .map_or(0.0, |chance| f64::from(class.bandwidth) * stretch * rates[before] * chance)
                };
                class_rates().map(arriving).sum()
            });
        };
        recur_with(chances, None);
        // Gersht and Lee: one holding time for all, the busy circuits over the rate at which they are seized.
        let mut common = f64::NAN;
        for round in (0..200).take_while(|_| equations.common_rate[link]) {
            let (busy, seized) = class_rates().fold((0.0, 0.0), |(busy, seized), (class, rates)| {
                let carried = f64::from(class.bandwidth)
                    * rates.iter().zip(&*chances).map(|(rate, chance)| rate * chance).sum::<f64>();
                (busy + carried, seized + carried / class.holding_time)
            });
            let next = busy / seized;
            if !next.is_normal() || (next / common - 1.0).abs() < 1e-13 {
                break;
            }
            // Later rounds are damped, in case the substitution oscillates.
            common = if round < 20 { next } else { (common * next).sqrt() };
            recur_with(chances, Some(common));
        }
    }
    chances[most_idle + 1..].fill(0.0);
    let summary = sum_up(chances);
    beyond.fill(1.0);
    below[0] = 0.0;
    Summary { least_rate: least_rate(equations, row, rates), ..summary }
}

/// Rates rise with the idle circuits, so each class has its least where it just fits.
fn least_rate(equations: &Equations<'_>, row: LinkRow, rates: &[f64]) -> f64 {
    let each = equations.network.classes().iter().zip(rates.chunks_exact(row.width()));
    let fitting = each.filter(|(class, _)| least_idle(class) <= row.capacity);
    fitting.map(|(class, rates)| rates[least_idle(class) as usize]).fold(f64::MAX, f64::min)
}

/// [`recur`] for calls of one circuit, where `rates[m]` leads to m idle. Each step waits only for one
/// multiplication. It gives up, and returns false, if a chance would need rescaling.
fn recur_for_one_rate(chances: &mut [f64], rates: &[f64]) -> bool {
    let (empty, rest) = chances.split_last_mut().expect("a link can be empty");
    let (mut chance, mut busy, mut in_range) = (1.0, 0.0, true);
    *empty = chance;
    for (entry, rate) in rest.iter_mut().zip(rates).rev() {
        busy += 1.0;
        chance *= rate / busy;
        in_range &= (SMALLEST..=1e280).contains(&chance);
        *entry = chance;
    }
    in_range
}

/// Fills in unnormalised chances from the empty link down, by i p(i) = `inflow` with i circuits busy.
#[inline]
fn recur(chances: &mut [f64], inflow: impl Fn(usize, &[f64]) -> f64) {
    let capacity = chances.len() - 1;
    chances[capacity] = 1.0;
    // Entries from here on have been rescaled to zero, and need no more of it.
    let mut live = capacity + 1;
    for idle in (0..capacity).rev() {
        let chance = inflow(idle, chances) * (1.0 / (capacity - idle) as f64);
        chances[idle] = chance;
        if !(SMALLEST..=RESCALE).contains(&chance) {
            std::hint::cold_path();
            let scale = if chance > RESCALE { 1.0 / chance } else { 1.0 };
            let end = if chance > RESCALE { live } else { idle + 1 };
            chances[idle..end].iter_mut().for_each(|chance| *chance = flushed(*chance * scale));
            if chance > RESCALE {
                live = idle + 1 + chances[idle..live].iter().rposition(|&chance| chance > 0.0).unwrap_or(0);
            }
        }
    }
}

#[inline]
fn flushed(chance: f64) -> f64 {
    if chance < SMALLEST { 0.0 } else { chance }
}

/// Turns unnormalised chances into their normalised running sums.
fn sum_up(chances: &mut [f64]) -> Summary {
    let capacity = chances.len() - 1;
    let (mut total, mut first, mut second) = (0.0, 0.0, 0.0);
    let mut busy = capacity as f64;
    for chance in &mut *chances {
        total += *chance;
        first += busy * *chance;
        second += busy * busy * *chance;
        *chance = total;
        busy -= 1.0;
    }
    // Truncation can cut away all of a distribution that has moved; the link then counts as full.
    if total == 0.0 {
        chances.fill(1.0);
        return Summary { reach: 1, full: 1.0, busy: capacity as f64, ..Summary::default() };
    }
    let reach = 1 + chances.partition_point(|&sum| sum < total);
    let scale = 1.0 / total;
    chances[..reach - 1].iter_mut().for_each(|sum| *sum = flushed(*sum * scale).min(1.0));
    chances[reach - 1..].fill(1.0);
    let busy = first * scale;
    let variance = (second * scale - busy * busy).max(0.0);
    Summary { reach: reach as u32, full: chances[0], busy, variance, ..Summary::default() }
}
