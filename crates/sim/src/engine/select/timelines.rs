//! Which engine follows a timeline.

use lossnet_model::capabilities::Needs;

use crate::engine::Chooser;
use crate::engine::event::{self, EventLayout};
use crate::engine::follower::{Conditions, Follower};
use crate::engine::lanes::LANES;
use crate::engine::lanes::following::{self, TimelineLayout};
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use crate::{Engine, Error, Holding, capabilities};

/// With fewer calls than this for each event of the lanes, the calendar is the faster engine.
const LEAST_CALLS_PER_EVENT: f64 = 0.25;

/// The engine that follows a timeline, with what its streams share.
pub(crate) enum Following {
    Calendar(EventLayout),
    Lanes(TimelineLayout),
}

impl Following {
    /// With the reason. A pass of all the lanes costs about as much as one on the calendar, so the run's length is no
    /// part of it.
    pub(crate) fn new(conditions: &Conditions, needs: Needs, asked: Engine) -> Result<(Self, String), Error> {
        asked.capabilities().check(needs).map_err(Error::Invalid)?;
        let in_lanes = || {
            capabilities::LANES.check(needs)?;
            TimelineLayout::new(conditions).ok_or_else(|| {
                "the lanes take links of at most 32,766 circuits, loads to match, and no class that reserves more than \
                 links whose own reservations differ"
                    .to_owned()
            })
        };
        let reason = match asked {
            Engine::Lanes => {
                return Ok((Self::Lanes(in_lanes().map_err(Error::Invalid)?), "it was asked for".into()));
            }
            Engine::Calendar | Engine::Uniformised => "it was asked for".into(),
            Engine::Auto => match in_lanes() {
                Ok(layout) if layout.envelope.calls_per_event() >= LEAST_CALLS_PER_EVENT => {
                    return Ok((Self::Lanes(layout), "a timeline needs many replications".into()));
                }
                Ok(_) => "the load is too light for the lanes".into(),
                Err(reason) => reason,
            },
        };
        Ok((Self::Calendar(EventLayout::new(&conditions.envelope, false).map_err(Error::Invalid)?), reason))
    }

    pub(crate) fn engine(&self) -> Engine {
        match self {
            Self::Calendar(_) => Engine::Calendar,
            Self::Lanes(_) => Engine::Lanes,
        }
    }

    /// The copies of the network in each stream.
    pub(crate) fn replicas(&self) -> usize {
        match self {
            Self::Calendar(_) => 1,
            Self::Lanes(_) => LANES,
        }
    }

    /// The calls that it simulates in a few seconds.
    pub(crate) fn calls_in_seconds(&self) -> f64 {
        match self {
            Self::Calendar(_) => 2e7,
            Self::Lanes(layout) => 4e7 * layout.envelope.calls_per_event(),
        }
    }

    /// The memory for one stream's calls in progress.
    pub(crate) fn stream_bytes(&self, conditions: &Conditions) -> f64 {
        match self {
            Self::Calendar(_) => super::calendar_bytes(&conditions.envelope),
            Self::Lanes(layout) => layout.envelope.stream_bytes,
        }
    }

    /// Starts it on an empty network. A remembered alternative is guessed as for the conditions at `first`.
    pub(crate) fn start<'a>(
        &'a self,
        (conditions, first): (&'a Conditions, usize),
        (holding, own): (Holding, &Chosen),
        random: &mut RandomStreams,
    ) -> Box<dyn Follower<'a> + 'a> {
        match self {
            Self::Calendar(layout) => {
                let chooser = Chooser::new(&conditions.each[first], &mut random.routing);
                event::follow(conditions, layout, (holding, own), chooser, random)
            }
            Self::Lanes(layout) => following::start((conditions, first), layout, random),
        }
    }
}
