//! What stands for a user's own method, whose figures come from elsewhere.

use lossnet_model::Network;

use super::definition::Definition;
use crate::{Error, Method, Options, Solution, capabilities};

pub(super) const METHOD: Definition = Definition {
    // It goes by the user's name for it.
    title: "",
    subject: "",
    approximate: true,
    options: &[],
    capabilities: &capabilities::OWN_METHOD,
    solve: |_, options, _, _| {
        Err(Error::Invalid(format!(
            "`{}` is no built-in method, so lossnet cannot solve by it",
            options.method
        )))
    },
    follow: None,
    differentiate: None,
};

impl Solution {
    /// The solution in which each demand has this blocking. It says nothing of the links.
    #[doc(hidden)]
    pub fn predicted(network: &Network, method: Method, blocking: &[f64]) -> Self {
        Self::new(network, &Options::default().method(method), blocking, std::iter::empty())
    }
}
