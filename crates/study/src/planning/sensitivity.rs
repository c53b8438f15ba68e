//! Where more traffic would cost most, and where one more circuit would save most.

use lossnet_model::words::unknown;
use lossnet_model::{DemandId, LinkId, Network, Observer, Warned, Warning, WarningCode};
use lossnet_solve::Slopes;

use crate::Error;
use crate::accuracy::compare::holding_warning;
use crate::accuracy::pilot;
pub use options::SensitivityOptions;
pub use result::{DemandSensitivity, LinkSensitivity, Measured, Sensitivity};

mod options;
mod result;

/// The links, and the demands, that are simulated unless some are named or `top` is given.
const TOP: u32 = 3;

pub(crate) fn sensitivity(
    network: &Network,
    options: &SensitivityOptions,
    observer: &dyn Observer,
) -> Result<Sensitivity, Error> {
    options.simulation.check()?;
    if !options.simulates()
        && options.simulation != lossnet_sim::Options::default().holding(options.simulation.holding)
    {
        return Err(Error::Invalid("the simulator's settings need `simulate`".into()));
    }
    let links: Vec<_> = network.link_ids().map(|link| network.link_label(link)).collect();
    let demands: Vec<_> = network.demand_ids().map(|demand| network.demand_label(demand)).collect();
    let mut chosen_links = named(
        "link",
        &options.link,
        links.iter().map(|link| ([link.to_string(), link.title()], [&link.from, &link.to])),
    )?;
    let mut chosen_demands = named(
        "demand",
        &options.demand,
        demands.iter().map(|demand| ([demand.to_string(), demand.title()], [&demand.from, &demand.to])),
    )?;
    if let Some(&idle) = chosen_demands.iter().find(|&&index| demands[index].load == 0.0) {
        return Err(Error::Invalid(format!(
            "demand {} has no load to vary, so it cannot be simulated",
            demands[idle].title()
        )));
    }

    let Slopes { mut solution, marginal_losses, circuit_values, rounds, .. } =
        lossnet_solve::slopes(network, &options.solver, observer)?;
    pilot::check(network, &mut solution, (options.solver.method, options.simulation.holding), observer)?;
    let (by_loss, by_value) = (ranked(&marginal_losses), ranked(&circuit_values));
    let demand = |(demand, (found, &marginal_loss)): (_, (&lossnet_solve::DemandSolution, _))| {
        DemandSensitivity { demand, blocking: found.blocking, marginal_loss, rank: 0, simulated: None }
    };
    let link = |(link, (own, &circuit_value)): (_, (&lossnet_model::Link, _))| LinkSensitivity {
        link,
        cost: own.cost,
        circuit_value,
        rank: 0,
        simulated: None,
    };
    let mut result = Sensitivity {
        method: solution.method,
        blocking: solution.blocking,
        lost_traffic: solution.blocking * network.total_load(),
        converged: solution.converged,
        rounds,
        critical_check: solution.critical_check.clone(),
        simulated_blocking: None,
        calls: None,
        demands: demands.into_iter().zip(solution.demands.iter().zip(&marginal_losses)).map(demand).collect(),
        links: links.into_iter().zip(network.links().iter().zip(&circuit_values)).map(link).collect(),
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    by_loss.iter().zip(1..).for_each(|(&index, rank)| result.demands[index].rank = rank);
    by_value.iter().zip(1..).for_each(|(&index, rank)| result.links[index].rank = rank);
    let reworded = |warning: Warning| match warning.code {
        WarningCode::CriticalLoad => critical_warning(warning, options.simulates()),
        _ => warning,
    };
    result.warn(
        solution.all_warnings().into_iter().map(reworded).chain(holding_warning(options.simulation.holding)),
    );

    if options.simulates() {
        let top =
            options.top.unwrap_or(if chosen_links.is_empty() && chosen_demands.is_empty() { TOP } else { 0 })
                as usize;
        chosen_links.extend(by_value.iter().take(top));
        chosen_demands
            .extend(by_loss.iter().filter(|&&index| result.demands[index].demand.load > 0.0).take(top));
        measure(network, &mut result, [chosen_links, chosen_demands], observer)?;
    }
    Ok(result)
}

/// Simulates the links and demands at these positions.
fn measure(
    network: &Network,
    result: &mut Sensitivity,
    mut chosen: [Vec<usize>; 2],
    observer: &dyn Observer,
) -> Result<(), Error> {
    for positions in &mut chosen {
        positions.sort_unstable();
        positions.dedup();
    }
    let links: Vec<_> = chosen[0].iter().copied().map(LinkId::new).collect();
    let demands: Vec<_> = chosen[1].iter().copied().map(DemandId::new).collect();
    let found = lossnet_sim::responses(network, (&links, &demands), &result.settings.simulation, observer)?;
    for (link, interval) in links.iter().zip(found.circuit_values) {
        let link = &mut result.links[link.index()];
        link.simulated = Some(Measured::new(interval, link.circuit_value));
    }
    for (demand, interval) in demands.iter().zip(found.marginal_losses) {
        let demand = &mut result.demands[demand.index()];
        demand.simulated = Some(Measured::new(interval, demand.marginal_loss));
    }
    (result.simulated_blocking, result.calls) = (Some(found.blocking), Some(found.calls));
    result.warn(found.warnings);
    Ok(())
}

/// What is said of a solution that is far off, as it bears on the sensitivities.
fn critical_warning(mut warning: Warning, is_simulated: bool) -> Warning {
    warning.message += "; the sensitivities may be as far off";
    match warning.remedy.as_ref().and_then(|remedy| remedy.value.as_deref()) {
        Some("exact") => warning,
        _ if is_simulated => warning.without_remedy(),
        _ => warning.advising_option("measure them with", "simulate", None),
    }
}

/// The positions of the values, from the highest down.
fn ranked(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    order
}

/// The positions of the items with these names. Each is given by its label, its title and its ends. A name that is
/// neither may be a pair of ends, either way round, and then stands for every item between them.
fn named<'a>(
    what: &str,
    names: &[String],
    items: impl Iterator<Item = ([String; 2], [&'a Option<String>; 2])>,
) -> Result<Vec<usize>, Error> {
    let items: Vec<_> = items.filter(|_| !names.is_empty()).collect();
    let mut positions = Vec::new();
    for name in names {
        let joins = |ends: &[&Option<String>; 2]| match ends {
            [Some(from), Some(to)] => [format!("{from}-{to}"), format!("{to}-{from}")].contains(name),
            _ => false,
        };
        let mut found: Vec<_> = (0..items.len()).filter(|&index| items[index].0.contains(name)).collect();
        if found.is_empty() {
            found.extend((0..items.len()).filter(|&index| joins(&items[index].1)));
        }
        if found.is_empty() {
            return Err(Error::Invalid(unknown(
                what,
                name,
                &Vec::from_iter(items.iter().map(|item| item.0[0].as_str())),
            )));
        }
        positions.extend(found);
    }
    Ok(positions)
}
