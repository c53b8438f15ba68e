//! Solving one network, or a series of them.

use lossnet_model::{Network, Observer};

use crate::reduced_load::warm_start::WarmStart;
use crate::{Error, Options, Solution};

/// Solves a network on the current rayon thread pool. The numbers do not depend on its size.
pub fn solve(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Solution, Error> {
    Solver::new(options.clone()).solve(network, observer)
}

/// Solves a series of similar networks, each from the solution of the one before: a warm start.
///
/// Loads, capacities and routing may change. A network with other links or classes than the last starts empty.
#[derive(Clone, Debug)]
pub struct Solver {
    options: Options,
    last: Option<WarmStart>,
}

impl Solver {
    /// A solver that has solved nothing yet.
    pub fn new(options: Options) -> Self {
        Self { options, last: None }
    }

    /// Solves the next network.
    pub fn solve(&mut self, network: &Network, observer: &dyn Observer) -> Result<Solution, Error> {
        self.options.check()?;
        let options = self.options.clone().method(self.options.method.on(network));
        let method = options.method.definition();
        method.capabilities.check(network.needs()).map_err(Error::Invalid)?;
        if let Some((timeline, follow)) = network.timeline().zip(method.follow) {
            return follow(network, &network.schedule(timeline).map_err(Error::Invalid)?, &options, observer);
        }
        network.check_overload().map_err(Error::PilesUp)?;
        (method.solve)(network, &options, &mut self.last, observer)
    }
}
