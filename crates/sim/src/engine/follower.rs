//! The interface behind which an engine follows a timeline.

use lossnet_model::{Network, Resize};

use super::Tally;
use crate::rng::RandomStreams;

/// One or more replicas of a network whose loads and capacities change. It is made for some steady networks, its
/// *conditions*, and for their envelope. It starts empty, with the envelope's capacities.
pub(crate) trait Follower<'a>: Send {
    fn boxed_clone(&self) -> Box<dyn Follower<'a> + 'a>;

    /// Takes the loads of the conditions at this position.
    fn set_loads(&mut self, position: usize, random: &mut RandomStreams);

    /// Changes a link's capacity, and returns how many calls that cut off in all the replicas.
    fn resize(&mut self, resize: Resize, random: &mut RandomStreams) -> u64;

    /// Lets this much time pass, unless it is `halted`. It asks that every few milliseconds.
    fn run_for(
        &mut self,
        time: f64,
        random: &mut RandomStreams,
        tally: &mut Tally,
        halted: &dyn Fn() -> bool,
    );

    /// Adds each link's idle circuits in all the replicas.
    fn add_idle(&self, idle: &mut [f64]);

    /// See [`super::Simulator::waiting`].
    fn waiting(&self) -> &[u32] {
        &[]
    }
}

/// The steady networks that a follower passes through.
pub(crate) struct Conditions {
    pub(crate) each: Vec<Network>,
    /// It has the most load and circuits that any of them has.
    pub(crate) envelope: Network,
}
