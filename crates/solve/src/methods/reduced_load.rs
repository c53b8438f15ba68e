//! The paper's approximation, in which links are independent.

use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};

use super::definition::Definition;
use crate::reduced_load::Derivatives;
use crate::reduced_load::fixed_points::Iterated;
use crate::reduced_load::warm_start::WarmStart;
use crate::reduced_load::{as_circuits, critical, forward};
use crate::{Error, Options, Slopes, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    title: "Reduced load",
    subject: "The reduced-load approximation",
    approximate: true,
    options: &["algorithm", "truncation", "warm_start"],
    capabilities: &capabilities::REDUCED_LOAD,
    solve,
    follow: Some(forward::solve),
    differentiate: Some(differentiate),
};

fn solve(
    network: &Network,
    options: &Options,
    last: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    if network.spectrum().is_some() && !network.needs_continuity() {
        return as_circuits::solve(network, options, last, observer);
    }
    let iterated = Iterated::new(network, options, last.take(), observer)?;
    let solution = checked_solution(&iterated, options, observer)?;
    *last = iterated.into_warm_start();
    Ok(solution)
}

fn checked_solution(
    iterated: &Iterated<'_>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let mut solution = iterated.solution(&iterated.point.blocking, options, observer)?;
    let is_wanted = solution.converged && options.critical_check;
    if is_wanted && iterated.equations.network.needs_continuity() {
        let message = "Birman's approximation can be several times off, and has no check for a critical load";
        solution.warn([Warning::new(WarningCode::Unvalidated, message).advising("check by simulation")]);
    } else if is_wanted && iterated.equations.network.shape().is_priced() {
        let message =
            "prices make the links fill together, so reduced load can be very many times too low under them";
        solution.warn([Warning::new(WarningCode::Unvalidated, message).advising("check by simulation")]);
    } else if is_wanted && !options.substitutes_plainly() {
        critical::check(&iterated.equations, &iterated.point, &mut solution, observer)?;
    }
    Ok(solution)
}

fn differentiate(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Slopes, Error> {
    if options.substitutes_plainly() {
        return Err(Error::Invalid(
            "sensitivities need a precise fixed point; use the fast algorithm, without truncation".into(),
        ));
    }
    let iterated = Iterated::new(network, options, None, observer)?;
    let (solution, Iterated { equations, point, .. }) =
        (checked_solution(&iterated, options, observer)?, &iterated);
    let Derivatives { in_load, savings, rounds, converged } =
        Derivatives::new(equations, point, &equations.loads(), options, observer)?;
    // A further erlang is itself blocked, besides what it does to the rest.
    let marginal_losses = in_load.iter().zip(&point.blocking).map(|(rest, own)| rest + own).collect();
    let lost = solution.blocking * network.total_load();
    let circuit_values = savings.iter().map(|saving| saving.out_of(lost)).collect();
    let mut slopes = Slopes { solution, marginal_losses, circuit_values, rounds };
    if !converged {
        slopes.distrust();
    }
    Ok(slopes)
}
