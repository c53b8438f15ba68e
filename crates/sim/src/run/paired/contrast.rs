//! Routing rules compared on the same calls.

use lossnet_model::{AsPart, Assignment, Network, Observer, Policy, Warned, Warning};
use serde::{Deserialize, Serialize};

use super::Paired;
use crate::estimate::{self, Estimate, LongRun};
use crate::own::Own;
use crate::own::chosen::{Chosen, OwnNames, guarded};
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
    /// Network blocking that no rule can beat, where that is known. A study sets it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<f64>,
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
    /// The user's own code that it ran.
    #[serde(default, skip_serializing_if = "OwnNames::is_empty")]
    pub own: OwnNames,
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

impl Difference {
    /// The name of its policy, or of the user's own rule.
    pub fn routing_name(&self) -> &str {
        self.own.routing.as_deref().unwrap_or(self.policy.name())
    }

    /// The same for its slots, in an optical network.
    pub fn assignment_name(&self) -> Option<&str> {
        self.own.assignment.as_deref().or(self.assignment.map(Assignment::name))
    }
}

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
    contrast_with(network, rules, assignments, &Own::default(), options, observer)
}

/// The same with your own rules and assignments after the built-in ones, and perhaps your own source of calls for all.
pub fn contrast_with(
    network: &Network,
    rules: &[(Policy, u32)],
    assignments: &[Assignment],
    own: &Own,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Contrast, Error> {
    let variants = own.variants(network, rules, assignments)?;
    let chosen = variants.iter().map(|(_, chosen)| chosen);
    guarded(chosen, observer, |observer| run(network, &variants, options, observer))
}

fn run(
    network: &Network,
    networks: &[(Network, Chosen)],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Contrast, Error> {
    if networks.len() < 2 {
        return Err(Error::Invalid(
            "a contrast needs at least two policies, reservations or assignment rules".into(),
        ));
    }
    paired::check(options, "a contrast")?;
    let settings = Options { calls: options.calls.or(Some(DEFAULT_CALLS)), ..options.clone() };

    let plans = networks
        .iter()
        .map(|(network, own)| Plan::with_own(network, own, &settings, true))
        .collect::<Result<Vec<_>, _>>()?;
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
        let found = Difference {
            own: plan.own.names(),
            policy,
            reservation,
            assignment: plan.network.assignment(),
            spectrum: estimate::spectrum_result(plan, own),
            blocking: own.estimate.blocking,
            low: own.estimate.low,
            high: own.estimate.high,
            difference: difference.blocking,
            difference_low: difference.low,
            difference_high: difference.high,
            significant: difference.low > 0.0 || difference.high < 0.0,
        };
        let placing = found.assignment_name().map_or(String::new(), |assignment| format!(", {assignment}"));
        let subject = format!("{}, reservation {reservation}{placing}", found.routing_name());
        warnings.extend(cautions.map(|warning| warning.about(&subject)));
        variants.push(found);
    };
    add(&runs.plans[0], &first, &baseline, Estimate::certain(0.0));
    for (rule, plan) in runs.plans.iter().enumerate().skip(1) {
        let logs = measure(rule)?;
        let own = runs.long_run(rule, &logs);
        add(plan, &logs, &own, LongRun::weighted_sum(&[(1.0, &own), (-1.0, &baseline)], plan));
    }
    Ok(Contrast { variants, bound: None, settings, warnings: Vec::new(), typed_warnings: Vec::new() }
        .warned(warnings))
}
