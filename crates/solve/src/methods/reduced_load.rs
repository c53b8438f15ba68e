//! The paper's approximation, in which links are independent.

use lossnet_model::{Network, Observer};

use super::definition::Definition;
use crate::fixed_points::Iterated;
use crate::warm_start::WarmStart;
use crate::{Error, Options, Solution, critical};

pub(super) const METHOD: Definition = Definition {
    title: "Reduced load",
    subject: "The reduced-load approximation",
    approximate: true,
    options: &["algorithm", "truncation", "warm_start"],
    solve,
};

fn solve(
    network: &Network,
    options: &Options,
    last: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let iterated = Iterated::new(network, options, last.take(), observer)?;
    let mut solution = iterated.solution(&iterated.point.blocking, options, observer)?;
    if solution.converged && options.critical_check && !options.substitutes_plainly() {
        critical::check(&iterated.equations, &iterated.point, &mut solution, observer)?;
    }
    *last = iterated.into_warm_start();
    Ok(solution)
}
