//! Traces profiles: by solving the whole network again, or just one node's links.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lossnet_model::{DemandId, LinkId, Network, Observer, Progress, Quietly};
use rayon::prelude::*;

use super::local::{Local, Workspace};
use super::profile::{Profile, Sample};
use crate::reduced::{self, Equations, Occupancy, Point};
use crate::{Error, Options};

/// A profile needs each point's occupancy to a few percent of the spacing, no better.
const TOLERANCE: f64 = 0.01;
/// The largest standard deviation of θ. A node with next to no traffic is not to be scaled without bound.
const WIDEST: f64 = 0.5;

/// How finely profiles are traced.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The samples' spacing in standard deviations, and how many lie below and above the base.
    pub(super) spacing: f64,
    pub(super) below: usize,
    pub(super) above: usize,
    /// A node's own iteration stops with its setup rates right to this many standard deviations of its traffic.
    pub(super) local_tolerance: f64,
    /// The most iterations for a sample.
    pub(super) local_iterations: u32,
    pub(super) whole_iterations: u32,
    /// Whether a node's profile solves the whole network too, and not just its own links.
    pub(super) always_whole: bool,
}

/// Demands whose loads are scaled together, and the links whose occupancy measures the effect.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) demands: Vec<DemandId>,
    pub(super) links: Vec<LinkId>,
    /// The circuits that its calls would hold on one link each if none were blocked.
    pub(super) offered: f64,
    /// The variance of that over its mean: 1 where every call takes one circuit.
    pub(super) call_width: f64,
    /// Its standard deviation over its mean.
    pub(super) deviation: f64,
}

impl Group {
    fn new(network: &Network, demands: Vec<DemandId>, links: Vec<LinkId>) -> Self {
        let moment = |power| {
            demands
                .iter()
                .map(|&demand| {
                    network.load(demand) * f64::from(network.class_of(demand).bandwidth).powi(power)
                })
                .sum::<f64>()
        };
        let (offered, variance) = (moment(1), moment(2));
        Self {
            demands,
            links,
            offered,
            call_width: variance / offered,
            deviation: (variance.sqrt() / offered).min(WIDEST),
        }
    }

    pub(super) fn everything(network: &Network) -> Self {
        Self::new(network, network.demand_ids().collect(), network.link_ids().collect())
    }

    /// Each demand that can overflow from a direct link, with that link.
    pub(super) fn pairs(network: &Network) -> Vec<Self> {
        let overflowing = network
            .demand_ids()
            .filter(|&demand| network.usable_routes(demand) > 1 && network.route(demand, 0).len() == 1);
        overflowing
            .map(|demand| Self::new(network, vec![demand], network.route(demand, 0).to_vec()))
            .filter(|pair| pair.offered > 1e-9)
            .collect()
    }

    /// What ends at each node that has traffic and links.
    pub(super) fn stars(network: &Network) -> Vec<Self> {
        let mut stars = vec![(Vec::new(), Vec::new()); network.nodes().len()];
        for id in network.demand_ids() {
            network
                .demand(id)
                .ends
                .into_iter()
                .flat_map(<[_; 2]>::from)
                .for_each(|node| stars[node.index()].0.push(id));
        }
        for id in network.link_ids() {
            network
                .link(id)
                .ends
                .into_iter()
                .flat_map(<[_; 2]>::from)
                .for_each(|node| stars[node.index()].1.push(id));
        }
        let stars = stars.into_iter().map(|(demands, links)| Self::new(network, demands, links));
        stars.filter(|star| star.offered > 1e-9 && !star.links.is_empty()).collect()
    }

    pub(super) fn sample(&self, equations: &Equations<'_>, links: &Occupancy, blocking: Vec<f64>) -> Sample {
        let summaries = || self.links.iter().map(|link| links.summary[link.index()]);
        let overflow = links.below(
            equations.rows[self.links[0].index()],
            equations.network.class_of(self.demands[0]).bandwidth,
        );
        Sample {
            overflow,
            busy: summaries().map(|link| link.busy).sum(),
            variance: summaries().map(|link| link.variance).sum(),
            blocking,
        }
    }

    fn sample_of(&self, equations: &Equations<'_>, point: &Point) -> Sample {
        self.sample(
            equations,
            &point.links,
            self.demands.iter().map(|demand| point.blocking[demand.index()]).collect(),
        )
    }
}

/// Walks outwards from the base both ways. `solve` takes a load scale and rates to start from, which
/// continue the line through the last two samples, and returns its sample and rates.
fn walk(
    equations: &Equations<'_>,
    base: &Point,
    (group, base_rates): (&Group, &[f64]),
    effort: &Effort,
    mut solve: impl FnMut(f64, Vec<f64>) -> Result<(Sample, Vec<f64>), Error>,
) -> Result<Profile, Error> {
    let mut samples = vec![group.sample_of(equations, base)];
    for (direction, count) in [(-1.0, effort.below), (1.0, effort.above)] {
        let step = (direction * effort.spacing * group.deviation).exp();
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
    Ok(Profile::new(equations.network, group, &samples, effort.spacing, effort.below))
}

/// A group's profile from solving the whole network at each sample.
pub(super) fn whole(
    equations: &Equations<'_>,
    base: &Point,
    group: &Group,
    effort: &Effort,
    observer: &dyn Observer,
) -> Result<Profile, Error> {
    let options = Options {
        tolerance: Some(TOLERANCE),
        max_iterations: Some(effort.whole_iterations),
        ..Options::default()
    };
    walk(equations, base, (group, &base.rates), effort, |scale, start| {
        let mut loads = equations.loads();
        group.demands.iter().for_each(|demand| loads[demand.index()] *= scale);
        let point = reduced::iterate_roughly(equations, &loads, start, &options, &Quietly(observer))?;
        Ok((group.sample_of(equations, &point), point.rates))
    })
}

/// What `digest` makes of each group's profile. O(CN³) in all for the nodes' own links.
pub(super) fn each<T: Send>(
    equations: &Equations<'_>,
    base: &Point,
    groups: &[Group],
    effort: &Effort,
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
            let profile = if effort.always_whole {
                whole(equations, base, star, effort, observer)?
            } else {
                let mut local =
                    Local::new(equations, base, star, workspace.get_or_insert_with(|| Workspace::new(base)));
                let rates = local.base_rates();
                walk(equations, base, (star, &rates), effort, |scale, start| {
                    Ok(local.solve(scale, start, effort))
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
