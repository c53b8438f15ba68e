//! What every method states about itself.

use lossnet_model::capabilities::Capabilities;
use lossnet_model::{Network, Observer, Schedule};

use crate::reduced_load::warm_start::WarmStart;
use crate::{Error, Options, Slopes, Solution};

/// Solves a network. It may start from the last solution, and leave its own in its place.
type Solve = fn(&Network, &Options, &mut Option<WarmStart>, &dyn Observer) -> Result<Solution, Error>;

/// Solves a network that has a timeline, given the schedule of that.
type Follow = fn(&Network, &Schedule, &Options, &dyn Observer) -> Result<Solution, Error>;

/// Solves a network, and differentiates its lost traffic.
type Differentiate = fn(&Network, &Options, &dyn Observer) -> Result<Slopes, Error>;

pub(crate) struct Definition {
    /// Its name at the head of a column or in a legend.
    pub(super) title: &'static str,
    /// Its name as the subject of a sentence.
    pub(super) subject: &'static str,
    /// Whether it approximates the network, and so has a critical region to look for.
    pub(super) approximate: bool,
    /// The options that it takes, of those that only some methods do.
    pub(super) options: &'static [&'static str],
    /// It is refused any network that needs more.
    pub(crate) capabilities: &'static Capabilities,
    /// It also refuses the networks that are too large for it, and warns of its own limits.
    pub(crate) solve: Solve,
    /// A method without this must not declare timelines.
    pub(crate) follow: Option<Follow>,
    pub(crate) differentiate: Option<Differentiate>,
}
