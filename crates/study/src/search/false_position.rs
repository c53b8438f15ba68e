//! The load at which blocking that is known exactly passes a target, by false position on the logarithms of both.

use lossnet_model::words::exact_percent;
use lossnet_model::{Warning, WarningCode};

use super::Bracket;
use crate::Error;

/// The slope of blocking in the load, both as logarithms, is taken to lie within these.
pub(crate) const SLOPES: [f64; 2] = [0.1, 200.0];

/// Sources that are idle for a smaller share of the time than this are taken to be always busy.
pub(crate) const NEAREST_TO_LIMIT: f64 = 1e-5;

/// Of a network whose sources reach their limit first.
pub(crate) fn never_reached(target: f64) -> Error {
    Error::Invalid(format!(
        "blocking stays under {} until some demand's sources are always busy, so it is they that limit the load",
        exact_percent(target)
    ))
}

#[derive(Clone)]
pub(crate) struct Root {
    pub(crate) load_factor: f64,
    /// See [`SLOPES`].
    pub(crate) slope: f64,
    pub(crate) converged: bool,
    pub(crate) warnings: Vec<Warning>,
}

impl Root {
    /// A place to start from, where nothing is known.
    pub(crate) fn guessed(load_factor: f64) -> Self {
        Self { load_factor, slope: (SLOPES[0] * SLOPES[1]).sqrt(), converged: false, warnings: Vec::new() }
    }
}

/// The logarithms of a load factor, and of blocking over the target there.
#[derive(Clone)]
struct Point {
    load: f64,
    excess: f64,
    warnings: Vec<Warning>,
}

/// Where blocking passes the target, given a first load factor and perhaps the slope there. `level` gives the blocking
/// at a load factor, with any warnings. Only load factors under `limit` are tried.
pub(crate) fn crossing(
    (target, limit): (f64, Option<f64>),
    (start, slope): (f64, Option<f64>),
    tolerance: f64,
    level: impl Fn(f64) -> Result<(f64, Vec<Warning>), Error>,
) -> Result<Root, Error> {
    let at = |load: f64| {
        let (level, warnings) = match level(load.exp()) {
            Err(Error::PilesUp(_)) => (1.0, Vec::new()),
            found => found?,
        };
        Ok::<_, Error>(Point { load, excess: (level.max(1e-300) / target).ln(), warnings })
    };
    let first = at(start.ln())?;
    let mut step = slope.map_or(0.1, |slope| (first.excess.abs() / slope).clamp(1e-3, 0.1));
    let is_over = first.excess >= 0.0;
    let mut bracket = Bracket::new(first, is_over);
    while let Some((end, way)) = bracket.open_end() {
        let room = limit.map_or(f64::INFINITY, |limit| limit.ln() - end.load);
        if way > 0.0 && room < NEAREST_TO_LIMIT {
            return Err(never_reached(target));
        }
        let next = at(end.load + (way * step).min(room / 2.0))?;
        let is_over = next.excess >= 0.0;
        bracket.record(next, is_over);
        step = (2.0 * step).min(2.0);
    }
    let (mut under, mut over) = bracket.below.zip(bracket.above).expect("no end is open");
    // False position, with the Illinois rule: an end that stays put has its excess halved.
    let (mut excesses, mut moved) = ([under.excess, over.excess], None);
    while over.load - under.load > tolerance && over.excess.min(-under.excess) > tolerance * SLOPES[0] {
        let share = (excesses[0] / (excesses[0] - excesses[1])).clamp(0.001, 0.999);
        let next = at(under.load + share * (over.load - under.load))?;
        let side = usize::from(next.excess >= 0.0);
        excesses[side] = next.excess;
        if moved.replace(side) == Some(side) {
            excesses[1 - side] /= 2.0;
        }
        *[&mut under, &mut over][side] = next;
    }
    let slope = (over.excess - under.excess) / (over.load - under.load);
    let warnings = [under.warnings, over.warnings].concat();
    Ok(Root {
        load_factor: (under.load - under.excess / slope).exp(),
        slope: slope.clamp(SLOPES[0], SLOPES[1]),
        converged: warnings.iter().all(|warning| warning.code != WarningCode::NotConverged),
        warnings,
    })
}
