//! The stationary distribution of the network's Markov chain, or its product form: the referee for everything else.

use lossnet_model::{Network, Observer};

use super::definition::Definition;
use crate::exact::product_form::{self, order::Order};
use crate::exact::space::Space;
use crate::exact::{cut_off, differences, solution, transient};
use crate::reduced_load::warm_start::WarmStart;
use crate::{Error, Options, Slopes, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    title: "Exact",
    subject: "The exact solution",
    approximate: false,
    options: &[],
    capabilities: &capabilities::EXACT,
    solve,
    follow: Some(transient::solve),
    differentiate: Some(differentiate),
};

/// About how long a sweep takes an ordinary core, for each state and coordinate.
const SECONDS_PER_ENTRY: f64 = 8e-9;
/// About how many sweeps any chain takes, and how many more for each circuit of a link that passes calls to another
/// or reserves circuits.
const SWEEPS: [f64; 2] = [70.0, 3.5];

/// A product form that would take longer than this is refused.
const PRODUCT_FORM_SECONDS: f64 = 120.0;

/// About how many seconds the exact method would take, unless that is over `most`. This takes a hundredth of that.
#[doc(hidden)]
pub fn exact_seconds(network: &Network, most: f64) -> Option<f64> {
    capabilities::EXACT.check(network.needs()).ok()?;
    if let Some(timeline) = network.timeline() {
        return transient::seconds(network, &network.schedule(timeline).ok()?, most);
    }
    Order::new(network, most).map(|order| order.seconds).or_else(|| chain_seconds(network, most))
}

fn chain_seconds(network: &Network, most: f64) -> Option<f64> {
    let waiting = cut_off::proven(network).into_iter().collect::<Option<Vec<_>>>()?;
    let is_slow =
        network.links().len() > 1 || waiting.iter().any(|&most| most > 0) || network.controls_admission();
    let widest = network.links().iter().map(|link| link.capacity).max().filter(|_| is_slow);
    let each = SECONDS_PER_ENTRY * (SWEEPS[0] + SWEEPS[1] * f64::from(widest.unwrap_or(0)));
    Space::entries(network, &waiting, most / each).map(|entries| entries * each)
}

fn differentiate(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Slopes, Error> {
    differences::slopes(network, (options, observer), |network, options, observer| {
        solve(network, options, &mut None, observer)
    })
}

fn solve(
    network: &Network,
    options: &Options,
    _: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let Some(order) = Order::new(network, PRODUCT_FORM_SECONDS) else {
        return solution::by_the_chain(network, options, observer).map_err(|error| match error {
            Error::Invalid(cause) if network.has_product_form() => Error::Invalid(format!(
                "too many links share routes for the product form to be summed, and {cause}"
            )),
            Error::Invalid(_) | Error::PilesUp(_) | Error::Interrupted => error,
        });
    };
    let states = Space::new(network, &[]).ok().map(|space| space.states.round() as u64);
    Ok(Solution { states, ..product_form::solve(network, &order, options, observer)? })
}
