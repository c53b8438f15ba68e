//! Finding a better routing rule for a network, and confirming it on fresh random numbers.

use lossnet_model::{Interval, Network, Observer, Warned};
use lossnet_scenario::Scenario;
use lossnet_sim::Simulation;

use crate::planning::evaluator::{bears_on_the_goal, tips};
use crate::{Error, capabilities};
use judge::{Candidate, Judge};
pub use options::{Tunable, TuneOptions};
pub use result::{JudgedRule, TunedDemand, TunedLink, TunedLoad, Tuning, TuningStage};

mod judge;
mod learning;
mod offers;
mod options;
mod result;
mod search;
mod verdict;

/// The loads at which both rules are run, as shares of the network's, with each run's length in trials.
const LOADS: [(f64, f64); 3] = [(0.9, 1.0), (1.0, 5.0), (1.1, 1.0)];

/// Also returns the network of the new scenario.
pub(crate) fn tune(
    (scenario, network): (&Scenario, &Network),
    options: &TuneOptions,
    observer: &dyn Observer,
) -> Result<(Tuning, Network), Error> {
    capabilities::TUNING.check(network.needs()).map_err(Error::Invalid)?;
    let mut judge = Judge::new(network, options, observer)?;
    // A network that cannot be simulated as it is stops here, and not after the search.
    let first = judge.run(&[network], 0.25, 0.0)?;
    judge.tried.push(Candidate::new(network, TuningStage::Given, first[0].0.interval()).judged);
    let best = search::search(network, options.vary, &mut judge)?;

    judge.begin("confirming", [0.7, 1.0]);
    let (mut loads, mut confirming, mut left) =
        (Vec::new(), Vec::new(), LOADS.iter().map(|load| load.1).sum::<f64>());
    for (share, length) in LOADS {
        let load_factor = share * network.load_factor();
        judge.fresh_seed();
        let mut run = || {
            judge.run(
                &[&network.with_load_factor(load_factor)?, &best.network.with_load_factor(load_factor)?],
                length,
                length / left,
            )
        };
        let runs = match run() {
            // Finite sources may be unable to offer more, and callers who always retry may pile up.
            Err(Error::Invalid(_) | Error::PilesUp(_)) if share != 1.0 => continue,
            runs => runs?,
        };
        left -= length;
        let Interval { value, low, high } = runs[1].1;
        loads.push(TunedLoad {
            load_factor,
            given: runs[0].0.interval(),
            best: runs[1].0.interval(),
            gain: [0.0 - value, 0.0 - high, 0.0 - low].into(),
        });
        if share == 1.0 {
            confirming = Vec::from_iter(runs.into_iter().map(|(run, _)| run));
        }
    }
    let own = *loads
        .iter()
        .find(|own| own.load_factor == network.load_factor())
        .expect("its own load is never left out");
    let improved = own.gain.low > 0.0;
    let (written, heading) = match improved {
        true => (scenario.clone().with_routing_of(&best.network), "# Its routing was tuned for this load.\n"),
        false => (scenario.clone(), ""),
    };
    let mut tuning = Tuning {
        verdict: String::new(),
        improved,
        given: Candidate::new(network, TuningStage::Given, own.given).judged,
        best: Candidate::new(&best.network, best.judged.stage, own.best).judged,
        gain: own.gain.value,
        gain_low: own.gain.low,
        gain_high: own.gain.high,
        bound: lossnet_solve::quick_bound(network, options.holding, observer),
        rules: judge.tried,
        loads,
        demands: demands(&confirming[0], &confirming[1]),
        links: links(&best.network),
        tuned_scenario: format!("{heading}{}", written.to_canonical_yaml()),
        calls: judge.calls,
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    tuning.verdict = verdict::verdict(&tuning, tips(&confirming[0]));
    let said = network.typed_warnings();
    let of_runs =
        confirming.iter().zip(["the given rule", "the best other rule"]).flat_map(|(run, subject)| {
            let own = run
                .all_warnings()
                .into_iter()
                .filter(|warning| bears_on_the_goal(warning) && !said.contains(warning));
            own.map(|warning| warning.without_remedy().about(subject)).collect::<Vec<_>>()
        });
    let warnings = Vec::from_iter(said.iter().cloned().chain(of_runs).chain(verdict::who_pays(&tuning)));
    Ok((tuning.warned(warnings), if improved { best.network } else { network.clone() }))
}

fn demands(given: &Simulation, best: &Simulation) -> Vec<TunedDemand> {
    let each = given.demands.iter().zip(&best.demands);
    each.map(|(given, best)| TunedDemand {
        demand: given.demand.clone(),
        given: given.interval(),
        best: best.interval(),
    })
    .collect()
}

fn links(network: &Network) -> Vec<TunedLink> {
    let prices = network.shape().is_priced().then(|| network.link_prices());
    let link = |link: lossnet_model::LinkId| TunedLink {
        link: network.link_label(link),
        prices: prices.as_ref().map(|all| all[link.index()].to_vec()),
    };
    network.link_ids().map(link).collect()
}
