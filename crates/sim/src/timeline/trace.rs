//! One network that runs on while someone changes its load.

use lossnet_model::capabilities::NEEDS_STEADY_STATE;
use lossnet_model::{Network, Observer, machine};

use crate::engine::Tally;
use crate::engine::follower::{Conditions, Follower};
use crate::engine::select::timelines::Following;
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use crate::{Engine, Error, Holding};

/// A network made ready to run at any of some load factors.
pub struct Trace {
    /// The first has the network's own load factor.
    conditions: Conditions,
    following: Following,
}

/// The calls of one stretch of time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Calls {
    /// All of them.
    pub offered: u64,
    /// Those that were blocked.
    pub blocked: u64,
    /// Those that took an alternative route.
    pub rerouted: u64,
}

impl Trace {
    /// Load factors that the network cannot have are left out. So are all but its own if it is priced, since its prices
    /// would have to follow them.
    pub fn new(network: &Network, load_factors: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        if network.timeline().is_some() {
            return Err(Error::Invalid(NEEDS_STEADY_STATE.into()));
        }
        let others = load_factors.into_iter().filter(|_| !network.shape().is_priced());
        let others = others.filter_map(|factor| network.with_load_factor(factor).ok());
        let each = Vec::from_iter([network.clone()].into_iter().chain(others));
        let heaviest = each.iter().max_by(|a, b| a.load_factor().total_cmp(&b.load_factor()));
        let conditions = Conditions { envelope: heaviest.unwrap_or(network).clone(), each };
        let (following, _) = Following::new(&conditions, conditions.envelope.needs(), Engine::Calendar)?;
        machine::check_memory(following.stream_bytes(&conditions)).map_err(Error::Invalid)?;
        Ok(Self { conditions, following })
    }

    /// The network with no call in progress, at its own load factor.
    pub fn start(&self, seed: u64) -> Running<'_> {
        let mut random = RandomStreams::new(seed, 0);
        let mut follower = self.following.start(
            (&self.conditions, 0),
            (Holding::Exponential, &Chosen::default()),
            &mut random,
        );
        follower.set_loads(0, &mut random);
        Running { each: &self.conditions.each, follower, random }
    }
}

/// The calls in progress in a [`Trace`].
pub struct Running<'a> {
    each: &'a [Network],
    follower: Box<dyn Follower<'a> + 'a>,
    random: RandomStreams,
}

impl Running<'_> {
    /// Goes on at another load factor, with the calls in progress. It says false, and changes nothing, if the trace was not
    /// made for that one.
    pub fn set_load_factor(&mut self, load_factor: f64) -> bool {
        let position = self.each.iter().position(|network| network.load_factor() == load_factor);
        position.map(|position| self.follower.set_loads(position, &mut self.random)).is_some()
    }

    /// Lets this much time pass.
    pub fn run_for(&mut self, time: f64, observer: &dyn Observer) -> Result<Calls, Error> {
        let mut tally = Tally::new(&self.each[0]);
        self.follower.run_for(time, &mut self.random, &mut tally, &|| observer.cancelled());
        let [offered, blocked, rerouted] =
            [tally.offered, tally.blocked, tally.rerouted].map(|counts| counts.iter().sum());
        if observer.cancelled() { Err(Error::Interrupted) } else { Ok(Calls { offered, blocked, rerouted }) }
    }
}
