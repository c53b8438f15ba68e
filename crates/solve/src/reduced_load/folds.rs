//! Reduced load's fixed points over a range of loads, followed round their folds.
//!
//! Where a network is bistable they form an S-shaped curve, whose middle branch repels every iteration at a given
//! load. But the busy circuits rise all along the curve. So those are held fixed, and the load is solved for.

use lossnet_model::{Network, Observer, Progress, Quietly};
use serde::{Deserialize, Serialize};

use super::{Anderson, Equations, Occupancy};
use crate::reduced_load;
use crate::result::network_blocking;
use crate::{Error, Options};

/// The steps along the curve, and the halvings of those next to a fold.
const STEPS: u32 = 48;
const HALVINGS: u32 = 4;
const TOLERANCE: f64 = 1e-7;
const NEGLIGIBLE: f64 = 1e-10;
const MOST_ITERATIONS: u32 = 300;

/// Reduced load's fixed points, in rising order of their busy circuits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The least and the greatest load factor with several fixed points, if any has.
    pub bistable: Option<[f64; 2]>,
    /// The fixed points. Any whose iteration did not converge is left out.
    pub points: Vec<CurvePoint>,
}

/// One fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Its load factor.
    pub load_factor: f64,
    /// Its network blocking.
    pub blocking: f64,
    /// False between two folds, where the load falls as the busy circuits rise. No network stays there.
    pub stable: bool,
}

/// A fixed point, with what an iteration nearby can start from.
#[derive(Clone)]
struct Pinned {
    /// The logarithm of its idle circuits, which spreads the congested branch out.
    position: f64,
    load_factor: f64,
    blocking: f64,
    rates: Vec<f64>,
}

/// Follows the fixed points from the quiet one at load factor `from` to the congested one at `to`.
pub fn follow_folds(
    network: &Network,
    [from, to]: [f64; 2],
    observer: &dyn Observer,
) -> Result<Curve, Error> {
    // With finite sources a load factor of 1 may be too high.
    let base = network.load_factor_limit().map_or(1.0, |_| from);
    if !(0.0 < from
        && from <= to
        && network.with_load_factor(base).is_ok_and(|network| network.total_load() > 0.0))
    {
        return Err(Error::Invalid(
            "give a network with traffic, and two load factors above 0, the lower first".into(),
        ));
    }
    let at = |load_factor| network.with_load_factor(load_factor).map_err(Error::from);
    let end = |load_factor: f64, start: f64| {
        let (network, options) = (at(load_factor)?, Options::default());
        let equations = Equations::new(&network, &options)?;
        let point = reduced_load::iterate(
            &equations,
            equations.primary_rates(start),
            &options,
            None,
            &Quietly(observer),
        )?;
        Ok::<_, Error>(Pinned {
            position: position(&equations, &point.links),
            load_factor,
            blocking: 0.0,
            rates: point.rates,
        })
    };
    let (first, last) = (end(from, 1.0)?, end(to, 2.0)?.position);
    let unit = at(base)?;
    let equations = Equations::new(&unit, &Options::default())?;

    let mut found: Vec<Pinned> = Vec::new();
    for step in 0..=STEPS {
        let along = f64::from(step) / f64::from(STEPS);
        observer.progress(Progress::new("following the fixed points", along));
        let position = first.position + along * (last - first.position);
        found.extend(pin(&equations, position, found.last().unwrap_or(&first), observer)?);
    }
    for _ in 0..HALVINGS {
        let folds: Vec<_> = (1..found.len().saturating_sub(1))
            .filter(|&k| is_fold([&found[k - 1], &found[k], &found[k + 1]]))
            .collect();
        for fold in folds {
            for side in [fold - 1, fold + 1] {
                found.extend(pin(
                    &equations,
                    found[fold].position.midpoint(found[side].position),
                    &found[fold],
                    observer,
                )?);
            }
        }
        found.sort_by(|a, b| b.position.total_cmp(&a.position));
        found.dedup_by_key(|point| point.position);
    }
    Ok(curve(&found))
}

fn is_fold([before, here, after]: [&Pinned; 3]) -> bool {
    falls(before, here) != falls(here, after)
}

/// Whether the load falls from one point to the next, by more than they are known to.
fn falls(from: &Pinned, to: &Pinned) -> bool {
    to.load_factor < from.load_factor * (1.0 - TOLERANCE)
}

fn curve(found: &[Pinned]) -> Curve {
    let falling = || found.array_windows().filter(|[from, to]| falls(from, to));
    let ends = falling().map(|[from, to]| [to.load_factor, from.load_factor]);
    let point = |(index, point): (usize, &Pinned)| CurvePoint {
        load_factor: point.load_factor,
        blocking: point.blocking,
        stable: !(index > 0
            && falls(&found[index - 1], point)
            && found.get(index + 1).is_some_and(|next| falls(point, next))),
    };
    Curve {
        bistable: ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
        points: found.iter().enumerate().map(point).collect(),
    }
}

fn position(equations: &Equations<'_>, links: &Occupancy) -> f64 {
    let idle =
        equations.rows.iter().zip(links.summaries()).map(|(row, (_, busy))| f64::from(row.capacity) - busy);
    idle.sum::<f64>().max(f64::MIN_POSITIVE).ln()
}

/// The fixed point at a position, unless the iteration from `near` does not find it. The equations are those
/// for load factor 1.
fn pin(
    equations: &Equations<'_>,
    wanted: f64,
    near: &Pinned,
    observer: &dyn Observer,
) -> Result<Option<Pinned>, Error> {
    let (mut rates, mut links, mut anderson) =
        (near.rates.clone(), Occupancy::new(equations), Anderson::new(equations));
    let (mut image, mut blocking, mut tables) =
        (rates.clone(), vec![0.0; equations.network.demands().len()], Vec::new());
    let (mut load_factor, mut trial) = (near.load_factor, links.clone());
    for _ in 0..MOST_ITERATIONS {
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        links.update(equations, &rates, None);
        let loads: Vec<_> = equations
            .loads()
            .iter()
            .map(|load| load_factor / equations.network.load_factor() * load)
            .collect();
        equations.setup_rates(&links, (&loads, NEGLIGIBLE), &mut image, &mut blocking, &mut tables);
        // Rates of plain traffic are proportional to the loads, and others nearly so. In the end the scale is 1.
        let Some(scale) = scale_to(equations, wanted, &mut image, &mut trial) else { break };
        load_factor *= scale;
        if anderson.observe(&links, &rates, &image) < TOLERANCE && (scale - 1.0).abs() < TOLERANCE / 10.0 {
            return Ok(Some(Pinned {
                position: wanted,
                load_factor,
                blocking: network_blocking(equations.network, &blocking),
                rates,
            }));
        }
        anderson.step(&mut rates, &image);
    }
    Ok(None)
}

/// Scales rates until the links that they give are at a position, by the secant method, and returns by how much.
fn scale_to(equations: &Equations<'_>, wanted: f64, rates: &mut [f64], links: &mut Occupancy) -> Option<f64> {
    let (mut scale, mut earlier) = (1.0, None);
    for _ in 0..30 {
        links.update(equations, rates, None);
        let here = position(equations, links);
        if (here - wanted).abs() < TOLERANCE / 1000.0 {
            return Some(scale);
        }
        // For calls of one circuit, the busy circuits grow with the logarithm of the rates by their variance.
        let guess = -links.summary.iter().map(|link| link.variance).sum::<f64>() / here.exp();
        let slope = earlier.map_or(guess, |(before, step): (f64, f64)| (here - before) / step);
        let step = ((wanted - here) / slope).clamp(-0.5, 0.5);
        if !step.is_normal() {
            return None;
        }
        rates.iter_mut().for_each(|rate| *rate *= step.exp());
        scale *= step.exp();
        earlier = Some((here, step));
    }
    None
}
