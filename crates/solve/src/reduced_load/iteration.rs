//! Finding a fixed point: by the paper's repeated substitution, or with acceleration.

use lossnet_model::{Observer, Progress};

use super::anderson::Anderson;
use super::levelling::Levelling;
use super::occupancy::Summary;
use super::paper::{SectionThree, State};
use super::{Equations, Occupancy, Offers};
use crate::{Algorithm, Error, Options};

pub(crate) const PLAIN_TOLERANCE: f64 = 1e-8;
const RELATIVE_TOLERANCE: f64 = 1e-7;
const MOST_ITERATIONS: u32 = 2000;
/// Blocking below this is on the edge of underflow and has no relative accuracy to wait for.
const UNDERFLOW: f64 = 1e-280;

/// The share of a link's rate that an iteration may leave out for one route: at first, as a part of the last
/// change squared, and in the end as a part of the tolerance. Tiny blocking can magnify that error many thousand times.
const FIRST_NEGLIGIBLE: f64 = 1e-4;
const NEGLIGIBLE_TO_CHANGE: f64 = 1e-4;
const NEGLIGIBLE_TO_TOLERANCE: f64 = 1e-6;

/// Substitution goes on while any link's occupancy moves by this many standard deviations: loosely in
/// the paper's case, which keeps its iteration counts, and tightly elsewhere, where it can swing slowly.
const SETTLED: (f64, f64) = (0.05, 1e-4);

/// Where an iteration ended.
#[derive(Clone)]
pub(crate) struct Iterate {
    pub(crate) rates: Vec<f64>,
    pub(crate) links: Occupancy,
    pub(crate) blocking: Vec<f64>,
    pub(crate) iterations: u32,
    pub(crate) converged: bool,
}

impl Iterate {
    fn new(equations: &Equations<'_>, rates: Vec<f64>) -> Self {
        let mut links = Occupancy::new(equations);
        links.update(equations, &rates, None);
        Self {
            rates,
            links,
            blocking: vec![0.0; equations.network.demands().len()],
            iterations: 0,
            converged: false,
        }
    }

    /// Whether two points are the same fixed point, as far as the tolerance can tell: whether every
    /// link's occupancy agrees to a small part of its standard deviation.
    pub(crate) fn is_near(&self, other: &Self, options: &Options) -> bool {
        agree(&self.links.summary, &other.links.summary, (30.0 * options.tolerance.unwrap_or(0.0)).max(0.01))
    }
}

/// Whether the mean and spread of every link's occupancy are the same to within `margin` standard deviations.
fn agree(first: &[Summary], second: &[Summary], margin: f64) -> bool {
    first.iter().zip(second).all(|(a, b)| {
        let [spread_a, spread_b] = [a, b].map(|link| (link.variance + 1e-6).sqrt());
        (a.busy - b.busy).abs().max((spread_a - spread_b).abs()) <= margin * spread_a.max(spread_b)
    })
}

/// Iterates from `rates`. It stops early, as converged, on coming near the fixed point `known`.
pub(crate) fn iterate(
    equations: &Equations<'_>,
    rates: Vec<f64>,
    options: &Options,
    known: Option<&Iterate>,
    observer: &dyn Observer,
) -> Result<Iterate, Error> {
    let mut point = Iterate::new(equations, rates);
    if options.substitutes_plainly() {
        substitute(equations, &mut point, options, observer)?;
    } else {
        let worst = |now: &[f64], before: &[f64]| {
            largest(now.iter().zip(before).map(|(a, b)| (a - b).abs() / a.max(*b).max(UNDERFLOW)))
        };
        let last = NEGLIGIBLE_TO_TOLERANCE * options.tolerance.unwrap_or(RELATIVE_TOLERANCE);
        // Under most-available routing the least rates are tiny, so that next to nothing can be left out.
        let skips = equations.network.reroutes() && equations.network.shape().prefers_primary();
        let negligible = [if skips { FIRST_NEGLIGIBLE } else { last }, last];
        accelerate(
            equations,
            (&equations.loads(), negligible),
            &mut point,
            (options, known),
            worst,
            observer,
        )?;
    }
    Ok(point)
}

/// Iterates with other loads, and waits only for the demands that lose most traffic to settle.
pub(crate) fn iterate_roughly(
    equations: &Equations<'_>,
    (loads, negligible): (&[f64], f64),
    rates: Vec<f64>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Iterate, Error> {
    let mut point = Iterate::new(equations, rates);
    let by_traffic = |now: &[f64], before: &[f64]| {
        let terms = loads.iter().zip(now.iter().zip(before));
        let (moved, lost) = terms.fold((0.0, UNDERFLOW), |(moved, lost), (load, (a, b))| {
            (moved + load * (a - b).abs(), lost + load * a)
        });
        moved / lost
    };
    accelerate(equations, (loads, [negligible; 2]), &mut point, (options, None), by_traffic, observer)?;
    Ok(point)
}

/// Reports progress, and says whether to go on.
fn proceed(
    point: &mut Iterate,
    change: f64,
    tolerance: f64,
    options: &Options,
    observer: &dyn Observer,
) -> Result<bool, Error> {
    if observer.cancelled() {
        return Err(Error::Interrupted);
    }
    observer.progress(Progress::new("solving", change.clamp(tolerance, 1.0).ln() / tolerance.ln()));
    point.converged |= change < tolerance;
    Ok(!point.converged && point.iterations < options.max_iterations.unwrap_or(MOST_ITERATIONS))
}

/// The largest of some changes; infinite if any is not a number, so that it never passes for converged.
fn largest(changes: impl Iterator<Item = f64>) -> f64 {
    changes.fold(0.0, |largest, change| if change.is_nan() { f64::INFINITY } else { largest.max(change) })
}

/// Section II's iteration: all links at once, until no demand's blocking changes by the tolerance.
fn substitute(
    equations: &Equations<'_>,
    point: &mut Iterate,
    options: &Options,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let network = equations.network;
    let paper = (options.algorithm != Algorithm::Fast && equations.is_the_papers_case())
        .then(|| SectionThree::new(equations));
    let mut levels: Vec<_> = equations.rows.iter().map(|row| row.capacity).collect();
    let (mut earlier, mut tables, mut unused) = (point.blocking.clone(), Vec::new(), point.rates.clone());
    let settled = if equations.is_the_papers_case() { SETTLED.0 } else { SETTLED.1 };
    let mut earlier_links = Vec::new();
    loop {
        std::mem::swap(&mut earlier, &mut point.blocking);
        if let Some(paper) = &paper {
            paper.blocking(State { links: &point.links, levels: &levels }, &mut point.blocking);
        } else if equations.traffic.is_some() {
            equations.setup_rates(
                &point.links,
                (&equations.loads(), 0.0),
                &mut unused,
                &mut point.blocking,
                &mut tables,
            );
        } else {
            let mut offers = Offers::new(equations, &point.links, &mut unused, 0.0);
            network
                .demand_ids()
                .zip(&mut point.blocking)
                .for_each(|(demand, blocking)| *blocking = offers.offer(demand, 0.0));
        }
        // The paper's rule alone would stop on blocking that is tiny only because it has yet to grow.
        let moving = point.iterations == 0 || !agree(&point.links.summary, &earlier_links, settled);
        let change = if moving {
            1.0
        } else {
            largest(point.blocking.iter().zip(&earlier).map(|(a, b)| (a - b).abs()))
        };
        earlier_links.clone_from(&point.links.summary);
        if !proceed(point, change, options.tolerance.unwrap_or(PLAIN_TOLERANCE), options, observer)? {
            return Ok(());
        }
        // Equation 14. Read from an already truncated distribution, a level can only shrink.
        for (level, row) in levels.iter_mut().zip(&equations.rows) {
            let cumulative = &point.links.below[row.start + 1..][..*level as usize];
            *level = options
                .truncation
                .map_or(*level, |factor| cumulative.partition_point(|&sum| sum <= factor) as u32);
        }
        let state = State { links: &point.links, levels: &levels };
        match &paper {
            Some(paper) if options.algorithm == Algorithm::First => paper.first(state, &mut point.rates),
            Some(paper) => paper.second(state, &mut point.rates),
            None => equations.setup_rates(
                &point.links,
                (&equations.loads(), 0.0),
                &mut point.rates,
                &mut earlier,
                &mut tables,
            ),
        }
        point.links.update(equations, &point.rates, Some(&levels));
        point.iterations += 1;
    }
}

/// What is negligible, as for [`Offers::new`], shrinks from its first value to its last.
/// `distance` measures the relative change in the demands' blocking.
fn accelerate(
    equations: &Equations<'_>,
    (loads, [mut negligible, last_negligible]): (&[f64], [f64; 2]),
    point: &mut Iterate,
    (options, known): (&Options, Option<&Iterate>),
    distance: impl Fn(&[f64], &[f64]) -> f64,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let (mut earlier, mut tables, mut image) =
        (point.blocking.clone(), Vec::new(), vec![0.0; point.rates.len()]);
    let (mut anderson, mut is_rough) = (Anderson::new(equations), negligible > last_negligible);
    let is_levelled = equations.network.shape().levels_links() && equations.network.reroutes();
    let mut levelling = is_levelled.then(Levelling::default);
    loop {
        std::mem::swap(&mut earlier, &mut point.blocking);
        equations.setup_rates(
            &point.links,
            (loads, negligible),
            &mut image,
            &mut point.blocking,
            &mut tables,
        );
        let residual = anderson.observe(&point.links, &point.rates, &image);
        let moved = distance(&point.blocking, &earlier);
        // Blocking that stands still is not enough, since a damped or extrapolated step can stall.
        let change = if residual == 0.0 { 0.0 } else { largest([moved, residual / 10.0].into_iter()) };
        point.converged = known.is_some_and(|known| point.is_near(known, options));
        // Rates from which too much was left out cannot be the last.
        let tolerance = options.tolerance.unwrap_or(RELATIVE_TOLERANCE);
        if !proceed(
            point,
            if is_rough { change.max(tolerance) } else { change },
            tolerance,
            options,
            observer,
        )? {
            return Ok(());
        }
        is_rough = negligible > last_negligible;
        // Such a point would pass for the true fixed point in the acceleration's memory.
        let is_settled_roughly = is_rough && change < negligible;
        negligible = negligible.min(NEGLIGIBLE_TO_CHANGE * change * change).max(last_negligible);
        anderson.step(&mut point.rates, &image);
        let shift =
            |levelling: &mut Levelling| levelling.shift(equations, &point.links, &image, &mut point.rates);
        if levelling.as_mut().is_some_and(shift) || is_settled_roughly {
            anderson = Anderson::new(equations);
        }
        point.links.update(equations, &point.rates, None);
        point.iterations += 1;
    }
}
