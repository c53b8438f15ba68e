//! Faults that releases have had, and the stored jobs that each can have spoiled.
//!
//! A job's file records how many of these its release had corrected. To correct a fault, add it at the end
//! of [`CORRECTIONS`]: the stored jobs that it picks out are recomputed, and all others are still reused.

use lossnet_model::{DemandId, Network, Observer, Policy};
use lossnet_sim::{Difference, Estimator, Holding, Options, large_calls, seldom_or_large_calls};

use super::{JobResult, Task};
use crate::Error;

/// A stored job, as a correction sees it.
pub(crate) struct Suspect<'a> {
    pub(crate) network: &'a Network,
    pub(crate) task: &'a Task,
    pub(crate) found: &'a JobResult,
    pub(crate) observer: &'a dyn Observer,
}

pub(crate) struct Correction {
    /// The jobs that it concerns, to follow "an earlier lossnet could be wrong about".
    pub(crate) concerns: &'static str,
    spoils: fn(&Suspect<'_>) -> Result<bool, Error>,
}

/// The width, in bursts of blocking, of a difference's allowance for missed ones. A narrower interval claimed too much.
const FEW_BURSTS: f64 = 7.4;

pub(crate) const CORRECTIONS: &[Correction] = &[
    Correction {
        concerns: "holding times that hardly vary",
        spoils: |job| {
            job.simulates(|_, options| {
                let steady = matches!(options.holding, Holding::Deterministic | Holding::Lognormal(..0.01));
                Ok(steady && options.estimator == Estimator::Controlled)
            })
        },
    },
    Correction {
        concerns: "demands that can never be carried",
        spoils: |job| {
            job.simulates(|network, _| {
                Ok(network
                    .demand_ids()
                    .any(|demand| network.load(demand) > 0.0 && !network.can_ever_carry(demand)))
            })
        },
    },
    Correction {
        concerns: "the start of DAR's memory",
        spoils: |job| {
            job.simulates(|network, _| {
                Ok(network.policy() == Policy::Dar
                    && network.demand_ids().any(|demand| network.route_count(demand) > 2))
            })
        },
    },
    Correction {
        concerns: "the warnings of a run in which no call was blocked",
        spoils: |job| Ok(matches!(job.found, JobResult::Simulated(run) if run.network.value == 0.0)),
    },
    Correction {
        concerns: "networks near tipping",
        spoils: |job| {
            let called_bistable = match job.found {
                JobResult::Simulated(run) => run.regimes_differ,
                JobResult::Contrasted(contrast) => {
                    contrast.warnings.iter().any(|warning| warning.contains("bistable"))
                }
                _ => false,
            };
            Ok(called_bistable
                || job.simulates(|network, options| {
                    Ok(lossnet_sim::is_near_tipping(network, options, job.observer)?)
                })?)
        },
    },
    Correction {
        concerns: "blocking that a seldom-seen call causes",
        spoils: |job| Ok(may_have_missed_calls(job)),
    },
    Correction {
        concerns: "differences between runs that seldom part",
        spoils: |job| {
            let JobResult::Contrasted(contrast) = job.found else { return Ok(false) };
            let least = FEW_BURSTS / contrast.settings.calls.unwrap_or(1) as f64;
            let width = |rule: &Difference| rule.difference_high - rule.difference_low;
            Ok(contrast
                .variants
                .iter()
                .skip(1)
                .any(|rule| width(rule) < least * (1.0 + job.network.total_load().sqrt())))
        },
    },
    Correction {
        concerns: "most-available routing, where its solver did not converge",
        spoils: |job| {
            let failed = matches!(job.found, JobResult::Solved(solved) if !solved.converged);
            Ok(failed && job.network.policy() == Policy::MostAvailable)
        },
    },
];

/// Whether a job may have split with calls that it never met, or a plain run have carried too few large ones.
fn may_have_missed_calls(Suspect { network, task, found, .. }: &Suspect<'_>) -> bool {
    /// A default run split below the first of these, and the second is well over the calls that show what they do.
    const RARE: f64 = 2e-4;
    const PLENTY: f64 = 100.0;
    let are_few = |calls: u64, blocking: &dyn Fn(DemandId) -> f64| {
        let time = calls as f64 / network.demand_ids().map(|id| network.arrival_rate(id)).sum::<f64>();
        large_calls(network).iter().any(|&id| time * network.arrival_rate(id) * (1.0 - blocking(id)) < PLENTY)
    };
    let has_suspects = || !seldom_or_large_calls(network).is_empty();
    match (task, found) {
        (Task::Simulate(options), JobResult::Simulated(run)) => {
            let may_split =
                options.calls.is_none() && options.precision.is_none() && run.network.value < RARE;
            ((may_split || options.rare.is_some()) && has_suspects())
                || are_few(run.calls, &|id| run.demands.get(id.index()).map_or(1.0, |found| found.high))
        }
        (_, JobResult::Contrasted(contrast)) => are_few(contrast.settings.calls.unwrap_or(0), &|_| 0.5),
        (_, JobResult::Regimes(found)) => found.is_some() && has_suspects(),
        _ => false,
    }
}

impl Suspect<'_> {
    /// The first correction that calls for recomputing a job, of those that its release lacked.
    pub(crate) fn spoiled_by(&self, corrected: usize) -> Result<Option<&'static Correction>, Error> {
        for correction in CORRECTIONS.iter().skip(corrected) {
            if (correction.spoils)(self)? {
                return Ok(Some(correction));
            }
        }
        Ok(None)
    }

    /// Whether the job simulates some network of which `holds` is true.
    fn simulates(&self, holds: impl Fn(&Network, &Options) -> Result<bool, Error>) -> Result<bool, Error> {
        match self.task {
            Task::Simulate(options) | Task::Stream { options, .. } => holds(self.network, options),
            Task::Contrast { options, rules } => {
                rules.iter().try_fold(false, |found, &(policy, reservation)| {
                    Ok(found
                        || holds(&self.network.with_policy(policy)?.with_reservation(reservation)?, options)?)
                })
            }
            Task::Solve(_) | Task::Regimes(_) | Task::Folds(_) => Ok(false),
        }
    }
}
