//! How the traffic that a network loses changes with each load and each capacity.

use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};

use crate::{Error, Options, Solution, capabilities};

/// A solution with its derivatives. *Lost traffic* is the sum over demands of load times blocking, in erlangs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slopes {
    /// The solution. It counts as converged only if the derivatives did too.
    pub solution: Solution,
    /// By demand, the rise in lost traffic for each further erlang offered there.
    pub marginal_losses: Vec<f64>,
    /// By link, the lost traffic that one more circuit saves. It can be negative.
    pub circuit_values: Vec<f64>,
    /// The rounds of the adjoint iteration, or the further solves of a method that takes differences.
    pub rounds: u32,
}

/// Solves a network and differentiates its lost traffic, on the current rayon thread pool.
pub fn slopes(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Slopes, Error> {
    options.check()?;
    for declared in [&capabilities::SENSITIVITIES, options.method.definition().capabilities] {
        declared.check(network.needs()).map_err(Error::Invalid)?;
    }
    let Some(differentiate) = options.method.definition().differentiate else {
        return Err(Error::Invalid(format!(
            "the {} method gives no sensitivities, since it would need a solve for every load and link; use reduced \
             load, and check it by simulation",
            options.method
        )));
    };
    differentiate(network, options, observer)
}

impl Slopes {
    /// Marks derivatives that did not converge, and leaves none that is not a number.
    pub(crate) fn distrust(&mut self) {
        let values = self.marginal_losses.iter_mut().chain(&mut self.circuit_values);
        values.filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        if std::mem::take(&mut self.solution.converged) {
            let message = "the derivatives did not converge, so they cannot be trusted";
            let advice = "allow more iterations, or measure them by simulation";
            self.solution.warn([Warning::new(WarningCode::NotConverged, message).advising(advice)]);
        }
    }
}
