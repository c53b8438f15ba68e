//! The standing benchmark: methods scored against stored truth, on many networks and loads.

use lossnet_model::words::exact_percent;
use lossnet_model::{Network, Observer, Progress, Quietly, Warned, Warning, WarningCode};
use lossnet_solve::{Method, Options, Solution};
use rayon::prelude::*;

use super::assess::{how_far_off, whole_percent};
use super::compare::{USUAL_METHODS, check_each_once};
use super::own::{Approximator, OwnMethods};
use crate::{Error, Stamped};
pub use options::{Band, BenchmarkOptions, Family};
pub use points::{BenchmarkPoint, benchmark_points};
pub use result::{Benchmark, Prediction, Score, ScoredPoint};

mod options;
mod points;
mod result;

/// Scores some methods, your own among them. Nothing is simulated.
pub fn benchmark(
    own: &[&dyn Approximator],
    options: &BenchmarkOptions,
    observer: &dyn Observer,
) -> Result<Stamped<Benchmark>, Error> {
    options.criteria().check()?;
    let own = OwnMethods::new(own, &options.against)?;
    let methods = match (&options.methods[..], Vec::from_iter(own.methods())) {
        ([], own) if own.is_empty() => USUAL_METHODS.into(),
        ([], own) => [own, vec![Method::ReducedLoad]].concat(),
        (asked, _) => own.after(asked),
    };
    check_each_once(&methods)?;
    let mut warnings = Vec::from_iter(own.assumptions());
    let points = covered(&own, options, &mut warnings)?;
    let networks =
        points.iter().map(|point| Ok(point.scenario.build()?)).collect::<Result<Vec<_>, Error>>()?;

    let mut scored =
        Vec::from_iter(points.iter().zip(&networks).map(|(point, network)| ScoredPoint::new(point, network)));
    for (index, &method) in methods.iter().enumerate() {
        observer.progress(Progress::new("scoring", index as f64 / methods.len() as f64));
        let solve = |(point, network): (&BenchmarkPoint, &Network)| match method.is_own() {
            _ if observer.cancelled() => Err(Error::Interrupted),
            true => own.solve(method, network, Some(&point.name)).map(Ok),
            false => built_in(method, network, observer),
        };
        // A user's code is called for one point at a time.
        let solutions: Vec<_> = match method.is_own() {
            true => points.iter().zip(&networks).map(solve).collect::<Result<_, _>>()?,
            false => points.par_iter().zip(&networks).map(solve).collect::<Result<_, _>>()?,
        };
        let failures = Vec::from_iter(
            points.iter().zip(&solutions).filter_map(|(point, own)| Some((point, own.as_ref().err()?))),
        );
        if let Some((point, cause)) = failures.first() {
            let (left_out, all, name) = (failures.len(), points.len(), &point.name);
            if left_out == all {
                return Err(Error::Invalid(format!(
                    "{method} solves none of these points; at {name}, {cause}"
                )));
            }
            let message = format!(
                "{method} is scored on only {} of the {all} points; at {name}, {cause}",
                all - left_out
            );
            warnings.push(Warning::new(WarningCode::PointsLeftOut, message));
        }
        for ((scored, point), solution) in scored.iter_mut().zip(&points).zip(&solutions) {
            scored
                .predictions
                .extend(solution.as_ref().ok().map(|solution| Prediction::new(method, solution, point)));
        }
    }
    let mut result = Benchmark::new(scored, options.clone().methods(methods));
    let overall = result.scores.iter().filter(|score| score.family.is_none() && score.band.is_none());
    result.verdict = Vec::from_iter(overall.map(|score| sentence(score, options.threshold))).join(" ");
    Ok(Stamped::new(None, result.warned(warnings)))
}

/// The points asked for, of which every table predicts something.
fn covered(
    own: &OwnMethods<'_>,
    options: &BenchmarkOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<BenchmarkPoint>, Error> {
    let all = benchmark_points(&BenchmarkOptions::default())?;
    let names = Vec::from_iter(all.iter().map(|point| point.name.as_str()));
    let mut is_kept = Vec::from_iter(all.iter().map(|point| options.includes(point.family, point.band)));
    let asked = is_kept.iter().filter(|&&kept| kept).count();
    for table in own.tables() {
        table.require("point", "the benchmark has many; `benchmark --write` makes a table to fill in")?;
        is_kept.iter_mut().zip(table.covers(&names)?).for_each(|(kept, covers)| *kept &= covers);
    }
    let points =
        Vec::from_iter(all.into_iter().zip(is_kept).filter_map(|(point, kept)| kept.then_some(point)));
    if points.is_empty() {
        return Err(Error::Invalid("none of the points asked for is predicted by every table".into()));
    }
    let message = format!(
        "only {} of the {asked} points have predictions, so every method is scored on those",
        points.len()
    );
    warnings.extend((points.len() < asked).then(|| Warning::new(WarningCode::PointsLeftOut, message)));
    Ok(points)
}

/// Its solution, or why it has none.
fn built_in(
    method: Method,
    network: &Network,
    observer: &dyn Observer,
) -> Result<Result<Solution, String>, Error> {
    let options = Options::default().method(method).critical_check(false).second_start(false);
    match lossnet_solve::solve(network, &options, &Quietly(observer)) {
        Ok(solution) if solution.converged => Ok(Ok(solution)),
        Ok(_) => Ok(Err("it did not converge".into())),
        Err(lossnet_solve::Error::Interrupted) => Err(Error::Interrupted),
        Err(refusal) => Ok(Err(refusal.to_string())),
    }
}

fn sentence(score: &Score, threshold: f64) -> String {
    let (subject, limit) = (score.method.subject(), exact_percent(threshold));
    if (score.lowest_ratio, score.highest_ratio) == (1.0, 1.0) {
        return format!("{subject} is within the truth's own noise at all {} points.", score.points);
    }
    let ratio =
        if score.lowest_ratio * score.highest_ratio < 1.0 { score.lowest_ratio } else { score.highest_ratio };
    let worst = how_far_off(ratio);
    format!(
        "{subject} is within {limit} at {} of {} points. It is typically {} off, and at worst {worst}.",
        score.within,
        score.points,
        whole_percent(score.typical_error)
    )
}
