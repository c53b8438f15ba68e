//! What planners do with a timeline: take the steady state of the loads at each time. It is also called the pointwise
//! stationary approximation.

use lossnet_model::words::significant;
use lossnet_model::{Network, Observer, Quietly, Schedule, Stage, Warned, Warning, WarningCode};

use super::definition::Definition;
use super::{reduced_load, without_continuity};
use crate::periods::{Passage, Passages};
use crate::reduced_load::suits_birman;
use crate::{Error, Options, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    title: "Steady periods",
    subject: "The steady state of each period",
    approximate: true,
    options: &["algorithm", "truncation", "warm_start"],
    capabilities: &capabilities::REDUCED_LOAD,
    solve: reduced_load::METHOD.solve,
    follow: Some(follow),
    differentiate: None,
};

fn follow(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let is_beyond = network.needs_continuity() && !suits_birman(network);
    let solve = if is_beyond { without_continuity::METHOD.solve } else { reduced_load::METHOD.solve };
    let (steady, mut converged, mut warnings) =
        (options.clone().critical_check(false), true, Vec::<Warning>::new());
    let pass = |Stage { start, length, network, .. }: &Stage| {
        let at =
            |cause| Error::PilesUp(format!("in the steady state of time {}, {cause}", significant(*start)));
        network.check_overload().map_err(at)?;
        let solution = solve(network, &steady, &mut None, &Quietly(observer))?;
        converged &= solution.converged;
        let own = solution.typed_warnings.iter().filter(|warning| !warning.is_about_the_input());
        for warning in own {
            if warnings.iter().all(|known| known.code != warning.code) {
                warnings.push(warning.clone());
            }
        }
        let blocking = Vec::from_iter(solution.demands.iter().map(|found| found.blocking));
        let attempts = |(id, &blocking)| {
            length * network.arrival_rate(id) * network.traffic(id).attempts_per_call(blocking).min(1e12)
        };
        Ok(Passage {
            attempts: network.demand_ids().zip(&blocking).map(attempts).collect(),
            links: solution
                .links
                .iter()
                .map(|found| [found.blocking, found.utilisation * f64::from(found.link.capacity)])
                .collect(),
            blocking,
            cut_off: None,
        })
    };
    let passages =
        Passages::follow(&Schedule { repeat: false, ..schedule.clone() }, (options, 0.0), observer, pass)?;
    let message =
        "a network lags behind its load, so steady states are far off in periods of only a few holding times";
    warnings.push(
        Warning::new(WarningCode::Unvalidated, message).advising("`lossnet compare` measures the error"),
    );
    Ok(Solution { converged, ..passages.solution(network, schedule, options) }.warned(warnings))
}
