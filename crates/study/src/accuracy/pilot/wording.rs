//! The warnings of a solution, once a pilot has looked at it.

use lossnet_model::words::{factor_off, percent};
use lossnet_model::{Interval, Warned, Warning, WarningCode};
use lossnet_solve::Solution;

use super::evidence::{Evidence, Finding};
use crate::accuracy::assess::whole_percent;
use crate::accuracy::compare::beside_a_simulation;

/// The demands that a warning gives figures for.
const NAMED: usize = 3;

/// The solution's warnings, with the evidence in place of the solver's own suspicion wherever it decides.
pub(super) fn warnings(solution: &Solution, evidence: Option<&Evidence>) -> Vec<Warning> {
    let mut warnings = solution.all_warnings();
    let Some(evidence) = evidence else { return warnings };
    let suspicion = warnings.iter().position(|warning| warning.code == WarningCode::CriticalLoad);
    let source = if evidence.is_exact { "the exact chain" } else { "a short simulation" };
    let (solved, truth) = (solution.blocking, figure(evidence.truth));

    let of_network = match (evidence.network, suspicion) {
        (Finding::Off(_), _) => Some(format!(
            "this load is critical: the solved blocking of {} is {}, since {source} gives {truth}",
            percent(solved),
            how_far_off(solved, evidence.truth.value)
        )),
        (Finding::Open, Some(place)) => {
            let (low, high) = (percent(evidence.truth.low), percent(evidence.truth.high));
            warnings[place].message += &format!("; {source} could only put it between {low} and {high}");
            None
        }
        (Finding::Open, None) if evidence.tips => Some(format!(
            "this load looks critical: the solved blocking of {} may be far off, since {source} found that the \
             network can tip into lasting congestion, and blocks between {} and {}",
            percent(solved),
            percent(evidence.truth.low),
            percent(evidence.truth.high)
        )),
        _ => None,
    };
    if evidence.network != Finding::Open {
        warnings.retain(|warning| warning.code != WarningCode::CriticalLoad);
        warnings = warnings.into_iter().map(beside_a_simulation).collect();
    }
    // A network that is far off says enough of its demands, and the table marks them.
    let message = of_network.or_else(|| of_demands(solution, evidence, source));
    let warning =
        |message| Warning::new(WarningCode::CriticalLoad, message).advising("simulate for the true figures");
    warnings.extend(message.map(warning));
    warnings
}

fn of_demands(solution: &Solution, evidence: &Evidence, source: &str) -> Option<String> {
    let each = evidence.demands.iter().take(NAMED).map(|&(place, truth)| {
        let solved = &solution.demands[place];
        format!("{} blocks {}, not {}", solved.demand.title(), figure(truth), percent(solved.blocking))
    });
    let each = each.collect::<Vec<_>>().join("; ");
    match evidence.demands.len() {
        0 => None,
        1 => Some(format!("{source} shows that one demand's blocking is far off: {each}")),
        count @ ..=NAMED => {
            Some(format!("{source} shows that the blocking of {count} demands is far off: {each}"))
        }
        count => Some(format!(
            "{source} shows that the blocking of {count} demands is far off. Among them, {each}"
        )),
    }
}

fn figure(Interval { value, low, high }: Interval) -> String {
    match low < high {
        true => format!("{} (95% interval: {} to {})", percent(value), percent(low), percent(high)),
        false => percent(value),
    }
}

fn how_far_off(solved: f64, truth: f64) -> String {
    let side = if solved < truth { "low" } else { "high" };
    factor_off(solved / truth)
        .unwrap_or_else(|| format!("{} too {side}", whole_percent((solved / truth - 1.0).abs())))
}
