//! Routing rules compared on the same calls.

use lossnet_model::{Network, Observer, Policy};
use serde::{Deserialize, Serialize};

use crate::analysis::{self, NetworkEstimate};
use crate::plan::Plan;
use crate::{Error, Options, Stop, run};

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
}

/// One rule's network blocking, and how far it is above the first rule's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// Its policy.
    pub policy: Policy,
    /// Its reservation.
    pub reservation: u32,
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
    if rules.len() < 2 {
        return Err(Error::Invalid("a contrast needs at least two policies or reservations".into()));
    }
    if options.precision.is_some() || options.max_calls.is_some() || options.max_time.is_some() {
        return Err(Error::Invalid(
            "a contrast pairs runs of one length; give it `calls`, and no precision or other limit".into(),
        ));
    }
    let settings = Options { calls: options.calls.or(Some(DEFAULT_CALLS)), ..options.clone() };
    let networks =
        rules.iter().map(|&(policy, reservation)| network.with_policy(policy)?.with_reservation(reservation));
    let networks: Vec<_> =
        networks.collect::<Result<_, _>>().map_err(|invalid| Error::Invalid(invalid.cause))?;

    let (mut variants, mut warnings, mut baseline) = (Vec::new(), network.warnings(), None);
    for (network, &(policy, reservation)) in networks.iter().zip(rules) {
        let plan = Plan::new(network, &settings, true)?;
        let (records, Stop::Calls) = run::run(&plan, 0..plan.streams, observer) else {
            return Err(Error::Interrupted);
        };
        let records: Vec<_> = records.iter().collect();
        let own = NetworkEstimate::new(&plan, &records);
        let cautions = analysis::cautions(&plan, &records, &own).into_iter();
        warnings.extend(cautions.map(|warning| format!("{policy}, reservation {reservation}: {warning}")));
        let (difference, difference_low, difference_high) =
            baseline.as_ref().map_or((0.0, 0.0, 0.0), |first| own.less(first, &plan));
        let estimate = &own.estimate;
        variants.push(Difference {
            policy,
            reservation,
            blocking: estimate.blocking,
            low: estimate.low,
            high: estimate.high,
            difference,
            difference_low,
            difference_high,
            significant: difference_low > 0.0 || difference_high < 0.0,
        });
        baseline.get_or_insert(own);
    }
    Ok(Contrast { variants, settings, warnings })
}
