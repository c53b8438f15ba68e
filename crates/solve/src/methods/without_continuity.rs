//! Reduced load for an optical network whose slots are taken for circuits.

use lossnet_model::{Network, Observer, Schedule, Warned, Warning, WarningCode};

use super::definition::Definition;
use crate::reduced_load::beyond_birman;
use crate::reduced_load::warm_start::WarmStart;
use crate::reduced_load::{as_circuits, forward};
use crate::{Error, Options, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    title: "Without continuity",
    subject: "Reduced load without continuity",
    approximate: false,
    options: &["algorithm", "truncation", "warm_start"],
    capabilities: &capabilities::WITHOUT_CONTINUITY,
    solve,
    follow: Some(follow),
    differentiate: None,
};

fn solve(
    network: &Network,
    options: &Options,
    last: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    Ok(with_caveat(network, as_circuits::solve(network, options, last, observer)?))
}

fn follow(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    Ok(with_caveat(network, forward::solve_as_circuits(network, schedule, options, observer)?))
}

fn with_caveat(network: &Network, mut solution: Solution) -> Solution {
    let cause = beyond_birman(network)
        .map_or(String::new(), |lack| format!("there is no approximation for {lack}, so "));
    let effect = match network.policy().shape().ranks_by_slot() {
        true => " and under sequential routing, which may block far more or far less",
        false => ", which usually blocks far less",
    };
    let message = format!("{cause}the solved figures are for the network without continuity{effect}");
    let warning = Warning::new(WarningCode::WithoutContinuity, message);
    solution.set_warnings(
        [Vec::from_iter(network.needs_continuity().then_some(warning)), solution.all_warnings()].concat(),
    );
    solution
}
