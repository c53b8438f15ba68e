//! Routing rules compared on the same calls.

use lossnet_model::{AsPart, Assignment, Invalid, Network, Observer, Policy, Warned, Warning};
use serde::{Deserialize, Serialize};

use super::Paired;
use crate::estimate::{self, Estimate, LongRun};
use crate::run::paired;
use crate::run::plan::Plan;
use crate::run::stream::Log;
use crate::{Error, Options, SpectrumResult};

/// The calls for each rule unless `calls` is given.
const DEFAULT_CALLS: u64 = 30_000_000;

/// Several routing rules on one network, each set against the first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contrast {
    /// The rules, in the order given.
    pub variants: Vec<Difference>,
    /// The settings that repeat this run.
    pub settings: Options,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Contrast);

/// One rule's network blocking, and how far it is above the first rule's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// Its policy.
    pub policy: Policy,
    /// Its reservation.
    pub reservation: u32,
    /// Its assignment rule, in an optical network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assignment: Option<Assignment>,
    /// Its network blocking.
    pub blocking: f64,
    /// The lower end of that interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Its blocking less the first rule's.
    pub difference: f64,
    /// The lower end of the interval for the difference.
    pub difference_low: f64,
    /// The upper end.
    pub difference_high: f64,
    /// Whether that interval excludes 0.
    pub significant: bool,
    /// Its further results, in an optical network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spectrum: Option<SpectrumResult>,
}

lossnet_model::with_interval!(Difference);

/// Simulates a network under each pair of policy and reservation, with common random numbers.
///
/// The runs have a fixed length, so that their batches pair up.
pub fn contrast(
    network: &Network,
    rules: &[(Policy, u32)],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Contrast, Error> {
    contrast_assignments(network, rules, &[], options, observer)
}

/// The same with each of these assignment rules under each routing rule. An empty list keeps the network's own.
pub fn contrast_assignments(
    network: &Network,
    rules: &[(Policy, u32)],
    assignments: &[Assignment],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Contrast, Error> {
    let networks = variants(network, rules, assignments).map_err(|invalid| Error::Invalid(invalid.cause))?;
    if networks.len() < 2 {
        return Err(Error::Invalid(
            "a contrast needs at least two policies, reservations or assignment rules".into(),
        ));
    }
    paired::check(options, "a contrast")?;
    let settings = Options { calls: options.calls.or(Some(DEFAULT_CALLS)), ..options.clone() };

    let plans =
        networks.iter().map(|network| Plan::new(network, &settings, true)).collect::<Result<Vec<_>, _>>()?;
    let runs = Paired::new(plans, observer)?;
    let measure = |rule| runs.measure(rule, &AsPart::nth(observer, "simulating", rule, networks.len()));
    let first = measure(0)?;
    let baseline = runs.long_run(0, &first);

    let said = network.typed_warnings();
    let (mut variants, mut warnings) = (Vec::new(), said.clone());
    let mut add = |plan: &Plan<'_>, logs: &[Log], own: &LongRun<'_>, difference: Estimate| {
        let (policy, reservation) = (plan.network.policy(), plan.network.reservation());
        let hopeless = plan.network.typed_warnings().into_iter().filter(|warning| !said.contains(warning));
        let cautions = hopeless.chain(estimate::cautions(plan, logs, own));
        let assignment = plan.network.assignment();
        let placing = assignment.map_or(String::new(), |assignment| format!(", {assignment}"));
        let subject = format!("{policy}, reservation {reservation}{placing}");
        warnings.extend(cautions.map(|warning| warning.about(&subject)));
        variants.push(Difference {
            policy,
            reservation,
            assignment,
            spectrum: estimate::spectrum_result(plan, own),
            blocking: own.estimate.blocking,
            low: own.estimate.low,
            high: own.estimate.high,
            difference: difference.blocking,
            difference_low: difference.low,
            difference_high: difference.high,
            significant: difference.low > 0.0 || difference.high < 0.0,
        });
    };
    add(&runs.plans[0], &first, &baseline, Estimate::certain(0.0));
    for (rule, plan) in runs.plans.iter().enumerate().skip(1) {
        let logs = measure(rule)?;
        let own = runs.long_run(rule, &logs);
        add(plan, &logs, &own, LongRun::weighted_sum(&[(1.0, &own), (-1.0, &baseline)], plan));
    }
    Ok(Contrast { variants, settings, warnings: Vec::new(), typed_warnings: Vec::new() }.warned(warnings))
}

fn variants(
    network: &Network,
    rules: &[(Policy, u32)],
    assignments: &[Assignment],
) -> Result<Vec<Network>, Invalid> {
    let mut variants = Vec::new();
    for &(policy, reservation) in rules {
        let routed = network.with_policy(policy)?.with_reservation(reservation)?;
        for &assignment in assignments {
            variants.push(routed.with_assignment(assignment)?);
        }
        variants.extend(assignments.is_empty().then_some(routed));
    }
    Ok(variants)
}
