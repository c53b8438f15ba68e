//! One network: the approximations against a simulation.

use lossnet_model::words::{exact_percent, factor_off, percent};
use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};
use lossnet_sim::{Holding, Simulation};
use lossnet_solve::capabilities::NODE_CONDITIONED;
use lossnet_solve::{Method, Solution};
use serde::{Deserialize, Serialize};

use super::assess::whole_percent;
use super::own::{Approximator, OwnMethods};
use super::periods;
use crate::{Accuracy, Assessment, Criteria, Error, Gap, Topology};

pub(crate) const USUAL_METHODS: [Method; 2] = [Method::ReducedLoad, Method::NodeConditioned];

/// Says what rules reduced load out, if anything does.
pub(crate) fn no_approximation(network: &Network) -> Option<String> {
    lossnet_solve::beyond_birman(network).map(|lack| format!("There is no approximation for {lack}."))
}

lossnet_model::settings! {
    /// The settings of a comparison.
    CompareOptions, "Comparison" {
        /// The methods to judge; for a timeline by default reduced load, steady periods, and the exact chain if it is
        /// quick.
        #[option(flag = "method")]
        methods: Vec<Method> = USUAL_METHODS.into(),
        /// Tables of the blocking that methods of your own predict, to judge as well. Each is named after its file.
        #[option(value_name = "FILE")]
        against: Vec<String>,
    }
    including {
        /// The solver's settings. Its algorithm and truncation apply to the reduced-load method only.
        solver: lossnet_solve::Options,
        /// The simulator's settings.
        simulation: lossnet_sim::Options,
        /// What counts as wrong.
        criteria: Criteria,
    }
}

/// The methods that run on a network when these are asked for. Of the usual two, only the first suits every network.
pub(crate) fn methods_on(network: &Network, methods: &[Method]) -> Vec<Method> {
    if methods == USUAL_METHODS && network.timeline().is_some() {
        return periods::usual_methods(network);
    }
    let count =
        if methods == USUAL_METHODS && !NODE_CONDITIONED.meets(network.needs()) { 1 } else { methods.len() };
    let is_asked = |method: Method| methods.contains(&method);
    let running =
        |&asked: &Method| Some(asked.on(network)).filter(|&method| method == asked || !is_asked(method));
    methods[..count].iter().filter_map(running).collect()
}

pub(crate) fn check_each_once(methods: &[Method]) -> Result<(), Error> {
    let is_repeated = methods.iter().enumerate().any(|(index, method)| methods[..index].contains(method));
    match methods.is_empty() || is_repeated {
        true => Err(Error::Invalid("give at least one method, and each only once".into())),
        false => Ok(()),
    }
}

impl CompareOptions {
    /// These options with the methods that run on a network.
    pub(crate) fn on(&self, network: &Network) -> Self {
        self.clone().methods(methods_on(network, &self.methods))
    }

    /// The warning that a built-in method does not suit the holding times, if it is due.
    pub(crate) fn holding_warning(&self) -> Option<Warning> {
        holding_warning(self.simulation.holding)
            .filter(|_| !self.methods.iter().all(|method| method.is_own()))
    }

    /// The solver's settings for each method, all checked.
    pub(crate) fn checked_solvers(&self) -> Result<Vec<lossnet_solve::Options>, Error> {
        self.simulation.check()?;
        self.criteria.check()?;
        check_each_once(&self.methods)?;
        let for_method = |&method: &Method| {
            // The simulation says whether the load is critical.
            let mut options = self.solver.for_one_of(&self.methods, method).critical_check(false);
            // The search for a second fixed point need not be made twice.
            if method != Method::ReducedLoad && self.methods.contains(&Method::ReducedLoad) {
                options.second_start &= self.solver.substitutes_plainly();
            }
            options.check()?;
            Ok(options)
        };
        self.methods.iter().map(for_method).collect()
    }
}

/// The result of a comparison.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The finding, in plain words.
    pub verdict: String,
    /// The simulation.
    pub simulation: Simulation,
    /// Each method, set against it.
    pub approximations: Vec<Approximation>,
    /// The links and primary routes, unless the network is too large to draw.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub topology: Option<Topology>,
    /// The settings that repeat this comparison.
    pub settings: CompareOptions,
    /// The warnings of the simulation and of every method.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Comparison);

/// One method set against a simulation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Approximation {
    /// How far off it is on the whole network.
    #[serde(flatten)]
    pub assessment: Assessment,
    /// How far off it is on each demand.
    pub demand_gaps: Vec<Gap>,
    /// With a timeline, how far off it is in each period.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub period_gaps: Vec<Assessment>,
    /// What it gave.
    #[serde(flatten)]
    pub solution: Solution,
}

pub(crate) fn compare(
    network: &Network,
    code: &[&dyn Approximator],
    options: &CompareOptions,
    observer: &dyn Observer,
) -> Result<Comparison, Error> {
    let own = OwnMethods::new(code, &options.against)?;
    let options = &options.clone().methods(own.after(&methods_on(network, &options.methods)));
    let solve = |solver: &lossnet_solve::Options| match solver.method.is_own() {
        true => own.solve(solver.method, network, None),
        false => Ok(lossnet_solve::solve(network, solver, observer)?),
    };
    // A table that does not suit the network is refused before any long work.
    own.tables().try_for_each(|table| table.blocking(network, None).map(drop))?;
    // Solving comes first, so that an interrupted simulation still has something to be compared with.
    let solutions = options.checked_solvers()?.iter().map(solve).collect::<Result<Vec<_>, _>>()?;
    let simulation = lossnet_sim::simulate(network, &options.simulation, observer)?;
    Ok(judged(network, simulation, solutions, options, own.assumptions()))
}

/// Sets solutions against a simulation of the same network.
pub(crate) fn judged(
    network: &Network,
    simulation: Simulation,
    solutions: Vec<Solution>,
    options: &CompareOptions,
    assumptions: impl IntoIterator<Item = Warning>,
) -> Comparison {
    let mut warnings = simulation.all_warnings();
    let of_methods = solutions.iter().flat_map(Solution::all_warnings).map(beside_a_simulation);
    for warning in of_methods.chain(options.holding_warning()).chain(assumptions) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    let judge = |solution: Solution| {
        let pairs = || solution.demands.iter().zip(&simulation.demands);
        let demands = pairs().map(|(ours, theirs)| (ours.demand.load, ours.blocking, theirs.blocking));
        let whole = simulation.interval();
        Approximation {
            assessment: Assessment::new(
                solution.blocking,
                solution.converged,
                whole,
                demands,
                options.criteria,
            ),
            demand_gaps: pairs()
                .map(|(ours, theirs)| Gap::between(ours.blocking, theirs.interval()))
                .collect(),
            period_gaps: periods::assess(&solution, &simulation, options.criteria),
            solution,
        }
    };
    let approximations: Vec<_> = solutions.into_iter().map(judge).collect();
    Comparison {
        verdict: verdict(network, &simulation, &approximations, options.criteria),
        simulation,
        approximations,
        topology: Topology::of(network),
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(warnings)
}

/// Settles a solver's warning that only says that it may be far off, since a comparison measures how far.
pub(crate) fn beside_a_simulation(mut warning: Warning) -> Warning {
    warning.settled = matches!(
        warning.code,
        WarningCode::Unvalidated | WarningCode::NearTipping | WarningCode::TrafficApproximated
    );
    warning
}

pub(crate) fn holding_warning(holding: Holding) -> Option<Warning> {
    let message = format!("the solver assumes exponential holding times, not {holding}");
    (holding != Holding::Exponential).then(|| Warning::new(WarningCode::HoldingTimes, message))
}

fn verdict(
    network: &Network,
    simulation: &Simulation,
    approximations: &[Approximation],
    criteria: Criteria,
) -> String {
    let mut sentences = Vec::from_iter(
        simulation.partial.then(|| "The simulation was cut short, so this is partial.".to_owned()),
    );
    if !simulation.periods.is_empty() {
        let each = approximations
            .iter()
            .map(|own| periods::sentence(&own.solution, &own.period_gaps, simulation, criteria));
        return Vec::from_iter(sentences.into_iter().chain(each)).join(" ");
    }
    if simulation.regimes_differ {
        sentences.push(format!(
            "The network has two regimes at this load, and the run saw too few changes between them: its \
                 long-run blocking may be anywhere from {} to {}.",
            percent(simulation.low),
            percent(simulation.high)
        ));
    }
    if approximations.is_empty() && !simulation.regimes_differ {
        let [low, high] = [simulation.low, simulation.high].map(percent);
        sentences.push(format!("The network blocks from {low} to {high} in simulation."));
    }
    let is_negligible =
        |approximation: &Approximation| approximation.assessment.accuracy == Accuracy::Negligible;
    if !approximations.is_empty() && approximations.iter().all(is_negligible) {
        let (most, floor) = (percent(simulation.high), exact_percent(criteria.floor));
        sentences.push(format!(
            "Blocking is negligible: at most {most} in simulation, under the floor of {floor}."
        ));
        let far_off = |Approximation { solution, .. }: &Approximation| {
            let factor = factor_off(solution.blocking / simulation.blocking)
                .filter(|_| simulation.high < 2.0 * simulation.low)?;
            Some(format!("{} is {factor} here.", solution.method.subject()))
        };
        sentences.extend(approximations.iter().filter_map(far_off));
        return sentences.join(" ");
    }
    let simulated = match simulation.regimes_differ {
        true => format!("{} to {}", percent(simulation.low), percent(simulation.high)),
        false => percent(simulation.blocking),
    };
    for Approximation { assessment, solution, .. } in approximations {
        let (subject, gap) = (solution.method.subject(), assessment.gap);
        let direction = if gap.error < 0.0 { "underestimates" } else { "overestimates" };
        let error = gap.relative_error.filter(|_| !simulation.regimes_differ);
        let size = error.map_or(String::new(), |error| format!(" by {}", whole_percent(error.abs())));
        let wrong = match error.and_then(|_| factor_off(solution.blocking / simulation.blocking)) {
            Some(factor) => format!("{subject} is {factor} for network blocking"),
            None => format!("{subject} {direction} network blocking{size}"),
        };
        let figures = format!("{} against {simulated} simulated", percent(solution.blocking));
        let limit = exact_percent(criteria.threshold);
        sentences.push(match assessment.accuracy {
            Accuracy::NotConverged => format!("{subject} did not converge, so its figures mean nothing."),
            _ if solution.method == Method::WithoutContinuity => {
                sentences_on_continuity(network, &percent(solution.blocking), &simulated)
            }
            Accuracy::Critical => format!("{wrong} ({figures}): this load is in its critical region."),
            Accuracy::Accurate if gap.exceeds_noise => format!(
                "{wrong} ({figures}): more than the noise, but \
                within {limit}."
            ),
            Accuracy::Accurate => format!(
                "{subject} agrees with simulation on network blocking within the noise \
                ({figures})."
            ),
            _ if gap.exceeds_noise => {
                format!("{wrong} ({figures}); the run is too short to say if that is critical.")
            }
            _ => format!(
                "{subject} cannot be told from the simulation ({figures}), but the interval is too wide to \
                call it accurate."
            ),
        });
    }
    sentences.join(" ")
}

fn sentences_on_continuity(network: &Network, solved: &str, simulated: &str) -> String {
    let lack = no_approximation(network).unwrap_or_default();
    format!(
        "{lack} The network blocks {simulated} in simulation. Without continuity, reduced load gives it \
        {solved}."
    )
    .trim_start()
    .into()
}
