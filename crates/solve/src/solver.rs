//! Chooses the method, and says what a user must know about its answer.

use lossnet_model::words::{percent, some_of};
use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};

use crate::reduced::{self, Equations, Iterate};
use crate::result::network_blocking;
use crate::{Algorithm, Error, FixedPoint, Method, Options, Solution, Start, conditioning, critical, exact};

/// Solves a network on the current rayon thread pool. The numbers do not depend on its size.
pub fn solve(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Solution, Error> {
    Solver::new(options.clone()).solve(network, observer)
}

/// Solves a series of similar networks, each from the solution of the one before: a warm start.
///
/// A network with other links or classes than the last starts empty.
#[derive(Clone, Debug)]
pub struct Solver {
    options: Options,
    last: Option<Last>,
}

#[derive(Clone, Debug)]
struct Last {
    network: Network,
    rates: Vec<f64>,
}

impl Solver {
    /// A solver that has solved nothing yet.
    pub fn new(options: Options) -> Self {
        Self { options, last: None }
    }

    /// Solves the next network.
    pub fn solve(&mut self, network: &Network, observer: &dyn Observer) -> Result<Solution, Error> {
        let options = &self.options;
        options.check()?;
        if options.method == Method::Exact {
            return exact::solve(network, options, observer);
        }
        let equations = Equations::new(network, options)?;
        if let (Some(load_factor), None) = (options.warm_start, &self.last) {
            let network = network
                .with_load_factor(load_factor)
                .map_err(|invalid| Error::Invalid(format!("warm start: {invalid}")))?;
            let earlier = Equations::new(&network, options)?;
            let rates =
                reduced::iterate(&earlier, earlier.primary_rates(1.0), options, None, observer)?.rates;
            self.last = Some(Last { network, rates });
        }
        let warm = self.last.take().and_then(|last| last.rates_for(network));
        let start = if warm.is_some() { Start::Warm } else { Start::Empty };
        let point = reduced::iterate(
            &equations,
            warm.unwrap_or_else(|| equations.primary_rates(1.0)),
            options,
            None,
            observer,
        )?;

        let conditioned = options.method == Method::NodeConditioned && point.converged;
        let refined = conditioned.then(|| conditioning::refine(&equations, &point, observer)).transpose()?;
        let blocking = refined.as_ref().map_or(&point.blocking, |refined| &refined.blocking);
        let mut solution = Solution::new(network, options, blocking, point.links.summaries());
        solution.warn(caveats(&equations, options));
        solution.warn(refined.into_iter().flat_map(|refined| refined.warnings));
        let remedy = if options.substitutes_plainly() {
            "try the fast algorithm without truncation"
        } else {
            "allow more iterations or a larger tolerance"
        };
        solution.ended(point.iterations, point.converged, remedy);

        let tolerance = options.tolerance.unwrap_or(reduced::PLAIN_TOLERANCE);
        if point.converged && options.substitutes_plainly() && solution.blocking < 10.0 * tolerance {
            let message =
                format!("blocking this small is not resolved by an absolute tolerance of {tolerance:e}");
            solution.warn([Warning::new(WarningCode::BelowTolerance, message)
                .advising("the fast algorithm's is relative")]);
        }
        if point.converged {
            solution.fixed_points.push(fixed_point(network, start, &point));
            if options.second_start
                && !options.substitutes_plainly()
                && equations.may_have_several_solutions()
            {
                look_further(&equations, &point, options, &mut solution, observer)?;
            }
            if options.critical_check
                && options.method == Method::ReducedLoad
                && !options.substitutes_plainly()
            {
                critical::check(&equations, &point, &mut solution, observer)?;
            }
            self.last = Some(Last { network: network.clone(), rates: point.rates });
        }
        Ok(solution)
    }
}

impl Last {
    fn rates_for(mut self, network: &Network) -> Option<Vec<f64>> {
        let capacities =
            |network: &Network| network.links().iter().map(|link| link.capacity).collect::<Vec<_>>();
        let scale = network.total_load() / self.network.total_load();
        self.rates.iter_mut().for_each(|rate| *rate *= scale);
        (scale.is_finite()
            && capacities(network) == capacities(&self.network)
            && network.classes() == self.network.classes())
        .then_some(self.rates)
    }
}

fn fixed_point(network: &Network, start: Start, point: &Iterate) -> FixedPoint {
    let link_blocking =
        point.links.summaries().map(|(full, _)| full).sum::<f64>() / network.links().len() as f64;
    FixedPoint {
        start,
        blocking: network_blocking(network, &point.blocking),
        link_blocking,
        demand_blocking: Vec::new(),
    }
}

/// Iterates from the other starts, and reports each that does not come back to a known fixed point.
fn look_further(
    equations: &Equations<'_>,
    first: &Iterate,
    options: &Options,
    solution: &mut Solution,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let warm = solution.fixed_points[0].start == Start::Warm;
    for (start, factor) in
        [(Start::Congested, 2.0), (Start::Empty, 1.0)].into_iter().take(1 + usize::from(warm))
    {
        let other =
            reduced::iterate(equations, equations.primary_rates(factor), options, Some(first), observer)?;
        let mut found = fixed_point(equations.network, start, &other);
        let repeats = |known: &FixedPoint| (known.link_blocking / found.link_blocking - 1.0).abs() < 1e-3;
        if !other.converged {
            let message = format!(
                "the iteration from the {start} start did not converge, so a fixed point may have been missed"
            );
            solution.warn([Warning::new(WarningCode::SearchIncomplete, message)]);
        } else if !other.is_near(first, options) && !solution.fixed_points[1..].iter().any(repeats) {
            found.demand_blocking = other.blocking;
            solution.fixed_points.push(found);
        }
    }
    if solution.fixed_points.len() > 1 {
        solution.fixed_points[0].demand_blocking.clone_from(&first.blocking);
        let each = solution
            .fixed_points
            .iter()
            .map(|point| format!("{} from the {} start", percent(point.blocking), point.start));
        let message = format!(
            "the reduced-load equations have several fixed points, with network blocking {}: the network may be \
             bistable, and the figures are for the first",
            some_of(each, 3)
        );
        solution.warn([Warning::new(WarningCode::SeveralFixedPoints, message)]);
    }
    Ok(())
}

fn caveats(equations: &Equations<'_>, options: &Options) -> Vec<Warning> {
    let network = equations.network;
    let mut caveats = Vec::new();
    let tangled = some_of(equations.treated_as_independent().map(|demand| network.demand_label(demand)), 5);
    if !tangled.is_empty() {
        let message = format!(
            "routes that share links were treated as independent, which underestimates blocking, because \
             conditioning on those links would cost too much: {tangled}"
        );
        caveats.push(Warning::new(WarningCode::SharedLinks, message).advising("fewer routes would avoid it"));
    }
    if equations.uses_common_departure_rate() {
        let message =
            "holding times differ, so links use the Gersht-Lee common departure rate, which can be far off";
        let warning = Warning::new(WarningCode::CommonDepartureRate, message);
        caveats.push(warning.advising_option(
            "compare with simulation and with",
            "departure_rates",
            Some("per-class"),
        ));
    }
    if options.algorithm != Algorithm::Fast && !equations.is_the_papers_case() {
        let message = format!(
            "the {} algorithm is for single-rate least-loaded routing on one- and two-link routes; plain \
             substitution was applied to equation 4 instead",
            options.algorithm
        );
        caveats.push(Warning::new(WarningCode::AlgorithmReplaced, message));
    }
    caveats
}
