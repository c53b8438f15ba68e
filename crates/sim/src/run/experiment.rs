//! A running network that can be copied, advanced and watched, for methods that steer a simulation.

use lossnet_model::{LinkId, Network};

use super::plan::Plan;
use crate::engine::{Simulator, Tally};
use crate::rng::RandomStreams;
use crate::{Engine, Error, Options};

/// A network made ready for an engine. Its [`State`]s share it.
///
/// ```
/// use lossnet_model::LinkId;
/// use lossnet_sim::{RandomStreams, Experiment, Options, Tally};
///
/// let network = lossnet_scenario::Scenario::parse("complete: {nodes: 2, capacity: 10, load: 6}", "")?.build()?;
/// let (experiment, link) = (Experiment::new(&network, &Options::default())?, LinkId::new(0));
/// let (mut random, mut tally) = (RandomStreams::new(1, 0), Tally::new(&network));
/// let mut state = experiment.empty(&mut random);
/// assert!(state.advance_until(10_000, &mut random, &mut tally, |state| state.idle(link) == 0));
///
/// // A second future, from the moment that the link filled.
/// let mut copy = state.clone();
/// copy.advance(100, &mut RandomStreams::new(1, 1), &mut tally);
/// assert_eq!(state.idle(link), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Experiment<'a>(Plan<'a>);

impl<'a> Experiment<'a> {
    /// Of the options, only the engine and the holding times matter.
    pub fn new(network: &'a Network, options: &Options) -> Result<Self, Error> {
        if options.engine == Engine::Lanes {
            return Err(Error::Invalid(
                "an experiment follows one network, and the lanes engine runs many".into(),
            ));
        }
        let options = Options::default().engine(options.engine).holding(options.holding).streams(1);
        Plan::new(network, &options, false).map(Self)
    }

    /// The network with no call in progress.
    pub fn empty(&self, random: &mut RandomStreams) -> State<'_> {
        State(self.0.simulator(random))
    }
}

/// The calls in progress. It holds no random numbers and no counts. Copying it costs O(calls + links + demands).
///
/// Under the calendar engine a call's end is drawn when it begins, so copies share those ends.
pub struct State<'a>(Box<dyn Simulator<'a> + 'a>);

impl Clone for State<'_> {
    fn clone(&self) -> Self {
        Self(self.0.boxed_clone())
    }
}

impl State<'_> {
    /// A link's idle circuits.
    pub fn idle(&self, link: LinkId) -> u32 {
        self.0.idle(link)
    }

    /// Offers this many calls, and adds them to `tally`, which must be of the same network.
    pub fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        self.0.offer(calls, random, tally);
    }

    /// Offers calls until `stop` holds after one, or `most` have come, and says whether it held. Under the
    /// uniformised engine each call costs O(demands) this way.
    pub fn advance_until(
        &mut self,
        most: u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
        mut stop: impl FnMut(&Self) -> bool,
    ) -> bool {
        (0..most).any(|_| {
            self.advance(1, random, tally);
            stop(self)
        })
    }
}
