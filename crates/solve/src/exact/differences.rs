//! Derivatives by plain differences: a solve or two for each demand, and one for each link.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use lossnet_model::{Network, Observer, Progress, Quietly, Variation};
use rayon::prelude::*;

use crate::{Error, Options, Slopes, Solution};

/// The step in a load, as a share of it or of one erlang. The error of the differences is about its square.
const STEP: f64 = 1e-3;
/// The solves are this tight unless the user says otherwise, since differences lose as many digits as the step has.
const TOLERANCE: f64 = 1e-10;

fn lost(network: &Network, solution: &Solution) -> f64 {
    solution.blocking * network.total_load()
}

/// Differentiates the method that `solve` stands for.
pub(crate) fn slopes(
    network: &Network,
    (options, observer): (&Options, &dyn Observer),
    solve: fn(&Network, &Options, &dyn Observer) -> Result<Solution, Error>,
) -> Result<Slopes, Error> {
    let tight = Options { tolerance: options.tolerance.or(Some(TOLERANCE)), ..options.clone() };
    let solution = Solution { settings: options.clone(), ..solve(network, &tight, observer)? };
    let (here, rounds) = (lost(network, &solution), 2 * network.demands().len() + network.links().len());
    // Loads are varied as they are offered, whatever the load factor.
    let offered = network.demand_ids().fold(Variation::default(), |all, id| all.load(id, network.load(id)));
    let network =
        &network.with_load_factor(0.0).and_then(|bare| bare.varied(&offered)?.with_load_factor(1.0))?;

    let (done, unconverged) = (AtomicU32::new(0), AtomicU32::new(0));
    let rise = |variation: Variation| {
        let varied = network.varied(&variation)?;
        let solution = solve(&varied, &tight, &Quietly(observer))?;
        unconverged.fetch_add((!solution.converged).into(), Relaxed);
        observer.progress(Progress::new(
            "differentiating",
            f64::from(done.fetch_add(1, Relaxed)) / rounds as f64,
        ));
        Ok::<_, Error>(lost(&varied, &solution) - here)
    };
    let marginal_loss = |demand| {
        let load = network.load(demand);
        let step = STEP * if load > 0.0 { load } else { STEP };
        let at = |steps: f64| rise(Variation::default().load(demand, load + steps * step));
        Ok(if load > 0.0 { at(1.0)? - at(-1.0)? } else { 4.0 * at(1.0)? - at(2.0)? } / (2.0 * step))
    };
    let circuit_value =
        |link| Ok(0.0 - rise(Variation::default().capacity(link, network.link(link).capacity + 1))?);
    let mut slopes = Slopes {
        marginal_losses: Vec::from_iter(network.demand_ids())
            .into_par_iter()
            .map(marginal_loss)
            .collect::<Result<_, Error>>()?,
        circuit_values: Vec::from_iter(network.link_ids())
            .into_par_iter()
            .map(circuit_value)
            .collect::<Result<_, Error>>()?,
        rounds: rounds as u32,
        solution,
    };
    if unconverged.into_inner() > 0 {
        slopes.distrust();
    }
    Ok(slopes)
}
