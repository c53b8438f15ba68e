//! A scenario ready to run.

use std::path::Path;

use lossnet_model::words::unknown;
use lossnet_model::{Assignment, Network, Observer, Policy, Warned, Warning, WarningCode, machine};
use lossnet_scenario::{Overrides, PathOrder, Scenario};
use lossnet_sim::{Contrast, Holding, Own, RegimeOptions, Regimes, Simulation};
use lossnet_solve::{BoundOptions, Bounds, Solution};
use serde::{Deserialize, Serialize};

use crate::accuracy::compare::{self, holding_warning};
use crate::accuracy::pilot;
use crate::jobs::{Executor, Job, Outcome, Task};
use crate::planning::{design, max_load, outages, sensitivity};
use crate::{
    Approximator, CompareOptions, Comparison, ContrastOptions, Design, DesignOptions, Error, MaxLoad,
    MaxLoadOptions, OutageOptions, Outages, Placement, ScenarioInfo, Sensitivity, SensitivityOptions,
    Stamped, TuneOptions, Tuning,
};

/// What `lossnet check` says of a valid scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// The names of its nodes.
    pub nodes: Vec<String>,
    /// The names of the classes it declares.
    pub classes: Vec<String>,
    /// Each kind of its traffic that is not Poisson or that retries, in words, with the demands that have it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traffic: Vec<String>,
    /// Its links.
    pub links: Vec<lossnet_model::LinkLabel>,
    /// Its demands.
    pub demands: Vec<lossnet_model::DemandLabel>,
    /// The routes of all demands.
    pub route_count: u64,
    /// The demands whose shortest paths tie in rank, so that the order of the file decides among them.
    #[serde(default)]
    pub tied_demands: usize,
    /// The names of the nodes that have converters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub converters: Vec<String>,
    /// If asked for: by demand, each route as the labels of its links.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub routes: Option<Vec<Vec<Vec<String>>>>,
    /// With those routes, in an optical network: the slots that a call takes on each, unless no format reaches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub widths: Option<Vec<Vec<Option<u32>>>>,
    /// What a user should know.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Description);

fn kinds_of_traffic(network: &Network) -> Vec<String> {
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    for demand in network.demand_ids() {
        let arrivals = network.demand(demand).arrivals.key().map(|(key, value)| format!("{key} {value}"));
        let retry = network.class_of(demand).retry.map(|retry| {
            format!("{} retry after {}", lossnet_model::words::exact_percent(retry.probability), retry.delay)
        });
        arrivals.into_iter().chain(retry).for_each(|kind| *counts.entry(kind).or_default() += 1);
    }
    let total = network.demands().len();
    counts.into_iter().map(|(kind, count)| format!("{kind} ({count} of {total} demands)")).collect()
}

/// A scenario with its network built.
#[derive(Clone, Debug)]
pub struct Case {
    scenario: Scenario,
    network: Network,
}

impl Case {
    /// Builds a scenario.
    pub fn new(scenario: Scenario) -> Result<Self, Error> {
        Ok(Self { network: scenario.build()?, scenario })
    }

    /// One of the scenarios that ship with lossnet, such as `six-node-moderate`.
    pub fn example(name: &str) -> Result<Self, Error> {
        Self::new(example(name)?)
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// This case's network, or a variant of it, in brief.
    pub(crate) fn info(&self, network: &Network) -> ScenarioInfo {
        let (order, tie_seed) = self.scenario.path_order();
        let order = Some(order).filter(|&order| order != PathOrder::default());
        ScenarioInfo { order, tie_seed, ..ScenarioInfo::of(network, Placement::of(&self.scenario, network)) }
    }

    /// Stamps a result, and puts what was assumed in reading the scenario before its warnings.
    fn stamp<T: Warned>(&self, mut result: T) -> Stamped<T> {
        result.set_warnings([assumptions(&self.scenario), result.all_warnings()].concat());
        Stamped::new(Some(self.info(&self.network)), result)
    }

    /// Describes the network, with every route if `routes` is set.
    pub fn describe(&self, routes: bool) -> Result<Stamped<Description>, Error> {
        const MOST_LISTED: u64 = 2_000_000;
        let network = &self.network;
        let route_count = network.demand_ids().map(|demand| network.route_count(demand) as u64).sum();
        if routes && route_count > MOST_LISTED {
            return Err(Error::Invalid(format!(
                "the network has {route_count} routes, and at most {MOST_LISTED} are listed"
            )));
        }
        if routes {
            let links: usize =
                network.demand_ids().flat_map(|demand| network.routes(demand)).map(|route| route.len()).sum();
            let names = network.link_ids().map(|link| network.link_label(link).to_string().len());
            let name = names.sum::<usize>() as f64 / network.links().len() as f64;
            // Each link's name is kept once, and written out a few times.
            machine::check_memory(links as f64 * (100.0 + 5.0 * name) + 400.0 * route_count as f64).map_err(
                |cause| Error::Invalid(format!("the routes hold {links} links, too many to list: {cause}")),
            )?;
        }
        let labels = |route: lossnet_model::Route<'_>| {
            route.iter().map(|&link| network.link_label(link).to_string()).collect()
        };
        let widths = |demand| network.routes(demand).map(|route| network.width(demand, &route)).collect();
        let description = Description {
            nodes: network.nodes().to_vec(),
            classes: network
                .classes()
                .iter()
                .map(|class| class.name.clone())
                .filter(|name| !name.is_empty())
                .collect(),
            traffic: kinds_of_traffic(network),
            links: network.link_ids().map(|link| network.link_label(link)).collect(),
            demands: network.demand_ids().map(|demand| network.demand_label(demand)).collect(),
            route_count,
            tied_demands: match network.demand_ids().all(|demand| network.has_mesh_routes(demand)) {
                true => 0,
                false => self.scenario.tied_demands()?,
            },
            converters: network
                .spectrum()
                .iter()
                .flat_map(|spectrum| &spectrum.converters)
                .map(|node| network.nodes()[node.index()].clone())
                .collect(),
            routes: routes.then(|| {
                network.demand_ids().map(|demand| network.routes(demand).map(labels).collect()).collect()
            }),
            widths: (routes && network.spectrum().is_some())
                .then(|| network.demand_ids().map(widths).collect()),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        };
        Ok(self.stamp(description.warned(network.typed_warnings())))
    }

    /// Solves the network, and checks an approximation by a short simulation with these holding times. It warns if
    /// they are other than exponential.
    pub fn solve(
        &self,
        options: &lossnet_solve::Options,
        holding: Holding,
        observer: &dyn Observer,
    ) -> Result<Stamped<Solution>, Error> {
        let mut solution = lossnet_solve::solve(&self.network, options, observer)?;
        pilot::check(&self.network, &mut solution, (options.method, holding), observer)?;
        Ok(self.stamp(solution.warned(holding_warning(holding))))
    }

    /// Simulates the network.
    pub fn simulate(
        &self,
        options: &lossnet_sim::Options,
        observer: &dyn Observer,
    ) -> Result<Stamped<Simulation>, Error> {
        Ok(self.stamp(lossnet_sim::simulate(&self.network, options, observer)?))
    }

    /// The same, with your own routing rule, slot assignment or source of calls.
    pub fn simulate_with(
        &self,
        own: &Own,
        options: &lossnet_sim::Options,
        observer: &dyn Observer,
    ) -> Result<Stamped<Simulation>, Error> {
        let simulation = lossnet_sim::simulate_with(&self.network, own, options, observer)?;
        let info = ScenarioInfo { own: simulation.own.clone(), ..self.info(&own.offering(&self.network)?) };
        Ok(Stamped { scenario: Some(info), ..self.stamp(simulation) })
    }

    /// Simulates a run of fixed length with a job for each stream. The result is that of [`Self::simulate`].
    pub fn simulate_on(
        &self,
        executor: &dyn Executor,
        options: &lossnet_sim::Options,
        observer: &dyn Observer,
    ) -> Result<Stamped<Simulation>, Error> {
        let text: std::sync::Arc<str> = self.scenario.to_canonical_yaml().into();
        let streams = 0..lossnet_sim::stream_count(&self.network, options)?;
        let jobs: Vec<_> = streams
            .map(|stream| Job::new(&text, &self.network, Task::Stream { options: options.clone(), stream }))
            .collect();
        let parts = std::sync::Mutex::new(Vec::new());
        let keep = |_, outcome: Outcome| {
            parts.lock().expect("no holder panics").push(outcome.into_stream()?);
            Ok(())
        };
        executor.run(&jobs, &keep, observer)?;
        let simulation = lossnet_sim::combine_streams(
            &self.network,
            options,
            parts.into_inner().expect("no holder panics"),
        )?;
        Ok(self.stamp(simulation))
    }

    /// Finds the network's regimes, and measures how long it stays in each.
    pub fn regimes(
        &self,
        options: &RegimeOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Regimes>, Error> {
        Ok(self.stamp(lossnet_sim::regimes(&self.network, options, observer)?))
    }

    /// Sets the approximations against a simulation.
    pub fn compare(
        &self,
        options: &CompareOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Comparison>, Error> {
        self.compare_with(&[], options, observer)
    }

    /// The same, with methods of your own as well.
    pub fn compare_with(
        &self,
        own: &[&dyn Approximator],
        options: &CompareOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Comparison>, Error> {
        Ok(self.stamp(compare::compare(&self.network, own, options, observer)?))
    }

    /// Finds what a further erlang of each demand would lose, and one more circuit on each link would save.
    pub fn sensitivity(
        &self,
        options: &SensitivityOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Sensitivity>, Error> {
        Ok(self.stamp(sensitivity::sensitivity(&self.network, options, observer)?))
    }

    /// Fails each link or node in turn, and ranks the failures.
    pub fn outages(
        &self,
        options: &OutageOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Outages>, Error> {
        Ok(self.stamp(outages::outages(&self.network, options, observer)?))
    }

    /// Searches for a better routing rule, and confirms it. The result is stamped with the new network.
    pub fn tune(&self, options: &TuneOptions, observer: &dyn Observer) -> Result<Stamped<Tuning>, Error> {
        let (tuning, network) = crate::tuning::tune((&self.scenario, &self.network), options, observer)?;
        Ok(Stamped { scenario: Some(self.info(&network)), ..self.stamp(tuning) })
    }

    /// Finds blocking that no routing rule can beat.
    pub fn bounds(&self, options: &BoundOptions, observer: &dyn Observer) -> Result<Stamped<Bounds>, Error> {
        Ok(self.stamp(lossnet_solve::bounds(&self.network, options, observer)?))
    }

    /// Finds the load factor at which blocking is the target.
    pub fn max_load(
        &self,
        options: &MaxLoadOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<MaxLoad>, Error> {
        Ok(self.stamp(max_load::max_load(&self.network, options, observer)?))
    }

    /// Sizes the network to meet a target, under its own traffic and that of any other busy hours. The result is
    /// stamped with the new network. Failing to confirm a design is no error: see [`Design::confirmed`].
    pub fn design(
        &self,
        other_hours: &[&Self],
        options: &DesignOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Design>, Error> {
        let hours: Vec<_> =
            [&self].into_iter().chain(other_hours).map(|hour| (&hour.scenario, &hour.network)).collect();
        let (mut design, network) = design::design(&hours, options, observer)?;
        let notes = (2..).zip(other_hours).flat_map(|(number, hour)| {
            assumptions(&hour.scenario).into_iter().map(move |note| note.about(&format!("scenario {number}")))
        });
        design.warn(notes);
        Ok(Stamped { scenario: Some(self.info(&network)), ..self.stamp(design) })
    }

    /// Simulates every combination of the policies and reservations on the same calls. An empty list
    /// stands for the scenario's own value.
    pub fn contrast(
        &self,
        policies: &[Policy],
        reservations: &[u32],
        options: &lossnet_sim::Options,
        observer: &dyn Observer,
    ) -> Result<Stamped<Contrast>, Error> {
        let rules = ContrastOptions::default().policy(policies.to_vec()).reservation(reservations.to_vec());
        self.contrast_rules(&rules.simulation(options.clone()), observer)
    }

    /// The same for every combination of the policies, reservations and assignment rules.
    pub fn contrast_rules(
        &self,
        options: &ContrastOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Contrast>, Error> {
        self.contrast_with(&Own::default(), options, observer)
    }

    /// The same with your own rules and assignments after those, and perhaps your own source of calls for all.
    pub fn contrast_with(
        &self,
        own: &Own,
        options: &ContrastOptions,
        observer: &dyn Observer,
    ) -> Result<Stamped<Contrast>, Error> {
        let (rules, assignments) =
            (rules(&self.network, &options.policy, &options.reservation), &options.assignment);
        let reordered =
            options.ties.map(|count| self.reordered(count, &rules)).transpose()?.unwrap_or_default();
        let mut contrast = lossnet_sim::contrast_ties(
            (&self.network, &reordered),
            (&rules, assignments),
            own,
            &options.simulation,
            observer,
        )?;
        // The bounds are for Poisson calls. With continuity they would not hold for a variant without it.
        if contrast.variants[0].own.source.is_none() {
            let network = match assignments.contains(&Assignment::NoContinuity) {
                true => self.network.with_assignment(Assignment::NoContinuity)?,
                false => self.network.clone(),
            };
            contrast.bound = lossnet_solve::quick_bound(&network, options.simulation.holding, observer);
        }
        // It is stamped with the rule that the others are set against.
        let mut baseline =
            self.info(&own.offering(&self.network)?.with_policy(rules[0].0)?.with_reservation(rules[0].1)?);
        baseline.assignment = contrast.variants[0].assignment;
        baseline.own = contrast.variants[0].own.clone();
        Ok(Stamped { scenario: Some(baseline), ..self.stamp(contrast) })
    }

    /// The networks that the first so many tie seeds give, if any of these rules could tell them apart.
    fn reordered(&self, count: u32, rules: &[(Policy, u32)]) -> Result<Vec<Network>, Error> {
        const MOST_ORDERS: u32 = 100;
        if !(1..=MOST_ORDERS).contains(&count) {
            return Err(Error::Invalid(format!("ties is {count}; give 1 to {MOST_ORDERS} orders")));
        }
        let with = |overrides: Overrides| self.scenario.clone().with(&overrides);
        let reroutes = rules.iter().any(|(policy, _)| policy.shape().has_alternatives());
        if with(Overrides::default().policy(if reroutes { Policy::Sequential } else { Policy::Fixed }))
            .tied_demands()?
            == 0
        {
            return Err(Error::Invalid(
                "no demand has shortest paths that tie in rank, so there is only one order".into(),
            ));
        }
        (1..=count).map(|seed| Ok(with(Overrides::default().tie_seed(seed)).build()?)).collect()
    }
}

/// What was assumed in reading a scenario.
pub(crate) fn assumptions(scenario: &Scenario) -> Vec<Warning> {
    scenario.notes().iter().map(|note| Warning::new(WarningCode::Assumed, note)).collect()
}

/// The scenario file at `path`, or if there is none, the example of that name.
pub fn open_scenario(path: impl AsRef<Path>) -> Result<Scenario, Error> {
    let path = path.as_ref();
    example_at(path).map_or_else(|| Ok(Scenario::load(path)?), example)
}

/// The example that a path stands for, if it is no file.
pub(crate) fn example_at(path: &Path) -> Option<&str> {
    path.to_str().filter(|name| !path.is_file() && lossnet_examples::text(name).is_some())
}

pub(crate) fn example(name: &str) -> Result<Scenario, Error> {
    let scenarios = lossnet_examples::names();
    match lossnet_examples::text(name) {
        Some(text) if scenarios.contains(&name) => Ok(Scenario::parse(text, name)?),
        Some(_) => Err(Error::Invalid(format!("{name} is a study, not a scenario; run it as a sweep"))),
        None => Err(Error::Invalid(unknown("example", name, &scenarios))),
    }
}

/// The values of an axis, or its default if it has none.
pub(crate) fn or_default<T: Clone>(values: &[T], default: T) -> Vec<T> {
    if values.is_empty() { vec![default] } else { values.to_vec() }
}

/// Every combination of the policies and reservations.
pub(crate) fn rules(network: &Network, policies: &[Policy], reservations: &[u32]) -> Vec<(Policy, u32)> {
    let reservations = or_default(reservations, network.reservation());
    or_default(policies, network.policy())
        .into_iter()
        .flat_map(|policy| reservations.iter().map(move |&reservation| (policy, reservation)))
        .collect()
}
