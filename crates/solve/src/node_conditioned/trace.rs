//! Traces profiles: by solving the whole network again, or just one node's links.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lossnet_model::{Observer, Progress, Quietly};
use rayon::prelude::*;

use super::group::{Group, Sample};
use super::local::{NodeLinks, Workspace};
use super::profile::Profile;
use super::resolution::Resolution;
use crate::reduced_load::{self, Equations, Iterate};
use crate::{Error, Options};

/// A profile needs each point's occupancy to a few percent of the spacing, no better.
const TOLERANCE: f64 = 0.01;

/// Walks outwards from the base both ways. `solve` takes a load scale and rates to start from, which
/// continue the line through the last two samples, and returns its sample and rates.
fn walk(
    equations: &Equations<'_>,
    base: &Iterate,
    (group, base_rates): (&Group, &[f64]),
    resolution: &Resolution,
    mut solve: impl FnMut(f64, Vec<f64>) -> Result<(Sample, Vec<f64>), Error>,
) -> Result<Profile, Error> {
    let mut samples = vec![group.sample_of(equations, base)];
    for (direction, count) in [(-1.0, resolution.below), (1.0, resolution.above)] {
        let step = (direction * resolution.spacing * group.deviation).exp();
        let (mut last, mut start) =
            (base_rates.to_vec(), base_rates.iter().map(|rate| rate * step).collect());
        samples.reverse();
        for k in 1..=count as i32 {
            let (sample, rates) = solve(step.powi(k), start)?;
            start = rates
                .iter()
                .zip(&last)
                .map(|(now, before)| {
                    (2.0 * now - before).clamp(now * 0.9 * step.min(1.0), now * 1.1 * step.max(1.0))
                })
                .collect();
            samples.push(sample);
            last = rates;
        }
    }
    Ok(Profile::new(equations.network, group, &samples, resolution.spacing, resolution.below))
}

/// A group's profile from solving the whole network at each sample.
pub(super) fn whole(
    equations: &Equations<'_>,
    base: &Iterate,
    group: &Group,
    resolution: &Resolution,
    observer: &dyn Observer,
) -> Result<Profile, Error> {
    let options = Options {
        tolerance: Some(TOLERANCE),
        max_iterations: Some(resolution.whole_iterations),
        ..Options::default()
    };
    walk(equations, base, (group, &base.rates), resolution, |scale, start| {
        let mut loads = equations.loads();
        group.demands.iter().for_each(|demand| loads[demand.index()] *= scale);
        let point = reduced_load::iterate_roughly(
            equations,
            (&loads, resolution.negligible),
            start,
            &options,
            &Quietly(observer),
        )?;
        Ok((group.sample_of(equations, &point), point.rates))
    })
}

/// What `digest` makes of each group's profile. O(CN³) in all for the nodes' own links.
pub(super) fn each<T: Send>(
    equations: &Equations<'_>,
    base: &Iterate,
    groups: &[Group],
    resolution: &Resolution,
    observer: &dyn Observer,
    digest: impl Fn(&Group, Profile) -> T + Sync,
) -> Result<Vec<T>, Error> {
    let taken = AtomicUsize::new(0);
    let take = |_| {
        let (mut workspace, mut done) = (None, Vec::new());
        while let Some((index, star)) =
            Some(taken.fetch_add(1, Relaxed)).and_then(|index| Some((index, groups.get(index)?)))
        {
            if observer.cancelled() {
                return Err(Error::Interrupted);
            }
            observer.progress(Progress::new("conditioning", index as f64 / groups.len() as f64));
            let profile = if resolution.always_whole {
                whole(equations, base, star, resolution, observer)?
            } else {
                let mut local = NodeLinks::new(
                    equations,
                    base,
                    star,
                    workspace.get_or_insert_with(|| Workspace::new(base)),
                    resolution.negligible,
                );
                let rates = local.base_rates();
                walk(equations, base, (star, &rates), resolution, |scale, start| {
                    Ok(local.solve(scale, start, resolution))
                })?
            };
            done.push((index, digest(star, profile)));
        }
        Ok(done)
    };
    // One taker, with one workspace, for each thread. No node's result depends on which took it.
    let done: Vec<_> =
        (0..rayon::current_num_threads()).into_par_iter().map(take).collect::<Result<_, _>>()?;
    let mut done: Vec<_> = done.into_iter().flatten().collect();
    done.sort_by_key(|(index, _)| *index);
    Ok(done.into_iter().map(|(_, digested)| digested).collect())
}
