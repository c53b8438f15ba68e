//! What the methods built on reduced load share: finding its fixed points, and what a user must know of them.

use lossnet_model::capabilities::Feature;
use lossnet_model::words::{percent, some_of};
use lossnet_model::{Assignment, DemandId, Network, Observer, PILE_UP_ADVICE, Warned, Warning, WarningCode};

use super::traffic::MOST_ATTEMPTS;
use super::warm_start::WarmStart;
use super::{Equations, Iterate};
use crate::reduced_load;
use crate::result::network_blocking;
use crate::{Algorithm, Error, FixedPoint, Options, Solution, Start};

/// The reduced-load equations of a network, and where their first iteration ended.
pub(crate) struct Iterated<'a> {
    pub(crate) equations: Equations<'a>,
    pub(crate) point: Iterate,
    start: Start,
}

impl<'a> Iterated<'a> {
    /// Iterates from `last` if that fits, or else as the options say.
    pub(crate) fn new(
        network: &'a Network,
        options: &Options,
        mut last: Option<WarmStart>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let equations = Equations::new(network, options)?;
        if let (Some(load_factor), None) = (options.warm_start, &last) {
            let network = network
                .with_load_factor(load_factor)
                .map_err(|invalid| Error::Invalid(format!("warm start: {invalid}")))?;
            let earlier = Equations::new(&network, options)?;
            let point = reduced_load::iterate(&earlier, earlier.primary_rates(1.0), options, None, observer)?;
            last = Some(WarmStart::new(&earlier, point.rates));
        }
        let (start, rates) = match last.and_then(|last| last.rates_for(&equations)) {
            Some(rates) => (Start::Warm, rates),
            None => (Start::Empty, equations.primary_rates(1.0)),
        };
        let point = reduced_load::iterate(&equations, rates, options, None, observer)?;
        Ok(Self { equations, point, start })
    }

    /// The solution in which the demands have this blocking, with any further fixed points.
    pub(crate) fn solution(
        &self,
        blocking: &[f64],
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        let Self { equations, point, start } = self;
        check_backlog(equations.network, blocking)?;
        let mut solution = Solution::new(equations.network, options, blocking, point.links.summaries());
        solution.warn(caveats(equations, options));
        let remedy = match options.substitutes_plainly() {
            true => "try the fast algorithm without truncation",
            false => "allow more iterations or a larger tolerance",
        };
        solution.ended(point.iterations, point.converged, remedy);
        if !point.converged {
            return Ok(solution);
        }
        solution.fixed_points.push(fixed_point(equations.network, *start, point));
        let tolerance = options.tolerance.unwrap_or(reduced_load::PLAIN_TOLERANCE);
        if options.substitutes_plainly() && solution.blocking < 10.0 * tolerance {
            let message =
                format!("blocking this small is not resolved by an absolute tolerance of {tolerance:e}");
            let advice = "use the fast algorithm, whose tolerance is relative";
            solution.warn([Warning::new(WarningCode::BelowTolerance, message).advising(advice)]);
        }
        if options.second_start && !options.substitutes_plainly() && equations.may_have_several_solutions() {
            look_further(equations, point, options, &mut solution, observer)?;
        }
        Ok(solution)
    }

    /// What the next solve can start from.
    pub(crate) fn into_warm_start(self) -> Option<WarmStart> {
        self.point.converged.then(|| WarmStart::new(&self.equations, self.point.rates))
    }
}

/// Refuses a fixed point at which callers who never give up are held back only by the limit on their attempts.
fn check_backlog(network: &Network, blocking: &[f64]) -> Result<(), Error> {
    let piles_up = |&demand: &DemandId| {
        network.traffic(demand).can_pile_up() && 1.0 - blocking[demand.index()] < 10.0 / MOST_ATTEMPTS
    };
    let named =
        some_of(network.demand_ids().filter(piles_up).map(|demand| network.demand_label(demand).title()), 5);
    match named.is_empty() {
        true => Ok(()),
        false => Err(Error::PilesUp(format!(
            "by reduced load, callers who always retry pile up without end, at {named}; {PILE_UP_ADVICE}"
        ))),
    }
}

/// Says how retries and other traffic were approximated, unless that loses nothing.
fn traffic_caveat(network: &Network) -> Option<Warning> {
    let needs = network.needs();
    let has_bpp =
        needs.has_any(&[Feature::FiniteSources, Feature::Peakedness]) && !network.has_separate_links();
    let each = [
        (needs.has(Feature::Retries), "retries for Poisson calls, which blocks too little if they come soon"),
        (needs.has_any(Feature::GAPS), "renewal arrivals for traffic of the same peakedness"),
        (has_bpp, "sources and peakedness into account only on primary routes"),
    ];
    let said: Vec<_> = each.into_iter().filter(|(holds, _)| *holds).map(|(_, words)| words).collect();
    let message = format!("reduced load takes {}", said.join("; and "));
    (!said.is_empty())
        .then(|| Warning::new(WarningCode::TrafficApproximated, message).advising("check by simulation"))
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
        let other = reduced_load::iterate(
            equations,
            equations.primary_rates(factor),
            options,
            Some(first),
            observer,
        )?;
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

pub(super) fn caveats(equations: &Equations<'_>, options: &Options) -> Vec<Warning> {
    let network = equations.network;
    let mut caveats = Vec::from_iter(traffic_caveat(network));
    let tangled =
        some_of(equations.treated_as_independent().map(|demand| network.demand_label(demand).title()), 5);
    if !tangled.is_empty() && network.needs_continuity() {
        let message = format!(
            "some links that routes share were treated as independent, which lowers the figures: {tangled}"
        );
        caveats.push(Warning::new(WarningCode::SharedLinks, message));
    } else if !tangled.is_empty() {
        let message = format!(
            "routes that share links were treated as independent, which underestimates blocking, because \
             conditioning on those links would cost too much: {tangled}"
        );
        caveats.push(Warning::new(WarningCode::SharedLinks, message).advising("fewer routes would avoid it"));
    }
    if let Some(assignment) = network.assignment().filter(|&assignment| assignment != Assignment::RandomFit) {
        let message =
            format!("Birman's approximation models random-fit, and {assignment} usually blocks less");
        caveats.push(Warning::new(WarningCode::OtherAssignment, message));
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
