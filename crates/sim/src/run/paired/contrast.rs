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
    /// If asked for, its blocking with tied paths in other orders.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ties: Vec<TieOrder>,
}

lossnet_model::with_interval!(Difference);

/// A rule's network blocking with tied paths in one seeded order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TieOrder {
    /// The scenario's `tie_seed` for this order.
    pub tie_seed: u32,
    /// The blocking.
    pub blocking: f64,
    /// The lower end of its interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

lossnet_model::with_interval!(TieOrder);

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
    contrast_ties((network, &[]), (rules, assignments), own, options, observer)
}

/// The same, and each rule again on the networks that tie seeds 1, 2, … give.
#[doc(hidden)]
pub fn contrast_ties(
    (network, reordered): (&Network, &[Network]),
    (rules, assignments): (&[(Policy, u32)], &[Assignment]),
    own: &Own,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Contrast, Error> {
    let mut variants = own.variants(network, rules, assignments)?;
    let count = variants.len();
    for other in reordered {
        variants.extend(own.variants(other, rules, assignments)?);
    }
    let chosen = variants.iter().map(|(_, chosen)| chosen);
    guarded(chosen, observer, |observer| run(network, (&variants, count), options, observer))
}

/// Each order of ties has `count` of the networks.
fn run(
    network: &Network,
    (networks, count): (&[(Network, Chosen)], usize),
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
    let (mut variants, mut warnings) = (Vec::<Difference>::new(), said.clone());
    let mut add = |rule: usize, logs: &[Log], own: &LongRun<'_>, difference: Estimate| {
        let (plan, tie_seed) = (&runs.plans[rule], (rule / count) as u32);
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
            ties: Vec::new(),
        };
        let placing = found.assignment_name().map_or(String::new(), |assignment| format!(", {assignment}"));
        let order = if tie_seed > 0 { format!(", tie seed {tie_seed}") } else { String::new() };
        let subject = format!("{}, reservation {reservation}{placing}{order}", found.routing_name());
        warnings.extend(cautions.map(|warning| warning.about(&subject)));
        let Difference { blocking, low, high, .. } = found;
        match tie_seed {
            0 => variants.push(found),
            _ => variants[rule % count].ties.push(TieOrder { tie_seed, blocking, low, high }),
        }
    };
    add(0, &first, &baseline, Estimate::certain(0.0));
    for (rule, plan) in runs.plans.iter().enumerate().skip(1) {
        let logs = measure(rule)?;
        let own = runs.long_run(rule, &logs);
        add(rule, &logs, &own, LongRun::weighted_sum(&[(1.0, &own), (-1.0, &baseline)], plan));
    }
    Ok(Contrast { variants, bound: None, settings, warnings: Vec::new(), typed_warnings: Vec::new() }
        .warned(warnings))
}
