//! Engine selection: the one place that says which engine runs, and why.
//!
//! It first chooses one for a single network at a time. Once a pilot run has shown how long the run will be,
//! [`long_runs`] may move it to the lanes.

use std::sync::Arc;

use lossnet_model::Network;
use lossnet_model::capabilities::{Feature, Needs};

use super::cost::Pace;
use super::event::{self, EventLayout};
use super::lanes::{self, LANES, LaneLayout};
use super::uniformised::{self, PoolLayout, Spans};
use super::{Chooser, Simulator};
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use crate::{Engine, Error, Holding, capabilities};

pub(crate) mod long_runs;
pub(crate) mod timelines;

/// Beyond this many events for each call, most of them idle, the calendar is the faster engine.
const MOST_EVENTS_PER_CALL: f64 = 25.0;
/// Beyond this many, a run would seem never to end, so it is refused even if it was asked for.
const MOST_EVENTS_IF_ASKED: f64 = 1e6;
/// The cost of a call in uniformised events: on the jump chain, on the calendar, and for each link of its route past
/// the first half.
const JUMP_CHAIN_COST: f64 = 10.0;
const CALENDAR_COST: f64 = 20.0;
const HOP_COST: f64 = 4.0;
/// No call costs less than its arrival and its end.
const LEAST_COST: f64 = 2.0;
/// The bytes for a call in progress: on the calendar, and in a uniformised list.
const CALENDAR_BYTES: f64 = 32.0;
const LISTED_BYTES: f64 = 8.0;

/// The engine that runs, with what its streams share.
pub(crate) enum Selected {
    Event(EventLayout),
    Uniformised(PoolLayout),
    /// The uniformised engine for traffic that is not plain.
    Modulated(Arc<Spans>),
    Lanes(LaneLayout),
}

impl Selected {
    /// For one network at a time, with the reason. If the lanes are `asked` for, this is what their pilot run uses.
    pub(crate) fn new(
        network: &Network,
        needs: Needs,
        asked: Engine,
        paired: bool,
    ) -> Result<(Self, String), Error> {
        asked.capabilities().check(needs).map_err(Error::Invalid)?;
        let is_optical = needs.has(Feature::Slots);
        let chain = match asked {
            Engine::Calendar => Err("it was asked for".into()),
            Engine::Auto | Engine::Uniformised | Engine::Lanes => capabilities::UNIFORMISED.check(needs),
        };
        let (most_events, reason) = match asked {
            Engine::Uniformised => (MOST_EVENTS_IF_ASKED, "it was asked for"),
            Engine::Auto | Engine::Calendar | Engine::Lanes => {
                (MOST_EVENTS_PER_CALL, "it is faster than the calendar here")
            }
        };
        let pooled = || match needs.has_any(Feature::REAL_TRAFFIC) {
            true => Spans::new(network).map(|spans| (spans.events_per_call(), Self::Modulated(spans.into()))),
            false => PoolLayout::new(network, paired)
                .map(|layout| (layout.events_per_call(), Self::Uniformised(layout))),
        };
        let counted =
            (chain.is_ok() && !is_optical && !needs.has_any(Feature::OWN_RULES)).then(pooled).flatten();
        if let Some((_, selected)) = counted.filter(|(events_per_call, _)| *events_per_call <= most_events) {
            return Ok((selected, reason.into()));
        }
        let layout = EventLayout::new(network, chain.is_ok() && is_optical).map_err(Error::Invalid)?;
        let reason = match chain {
            _ if layout.has_jump_chain => return Ok((Self::Event(layout), reason.into())),
            Err(_) if asked == Engine::Auto => format!("the faster engines do not support {}", unmet(needs)),
            Err(reason) => reason,
            Ok(()) if is_optical => {
                "in an optical network the uniformised engine needs one holding time, and from 0.001 to a million \
                 erlangs".into()
            }
            Ok(()) if needs.has_any(Feature::OWN_RULES) => "the faster engines do not support a rule of your own".into(),
            Ok(()) => "the load is too light or too heavy for the uniformised engine".into(),
        };
        match asked {
            Engine::Uniformised => Err(Error::Invalid(format!("{reason}; use the calendar engine"))),
            Engine::Auto | Engine::Calendar | Engine::Lanes => Ok((Self::Event(layout), reason)),
        }
    }

    /// The name that users know it by.
    pub(crate) fn engine(&self) -> Engine {
        match self {
            Self::Event(layout) if !layout.has_jump_chain => Engine::Calendar,
            Self::Event(_) | Self::Uniformised(_) | Self::Modulated(_) => Engine::Uniformised,
            Self::Lanes(_) => Engine::Lanes,
        }
    }

    pub(crate) fn has_lanes_with_lists(&self) -> bool {
        matches!(self, Self::Lanes(layout) if layout.has_lists)
    }

    /// Whether it is the uniformised engine's faster form.
    fn has_mesh_kernel(&self) -> bool {
        matches!(self, Self::Uniformised(layout) if layout.has_mesh_kernel())
    }

    /// The copies of the network in each stream.
    pub(crate) fn replicas(&self) -> usize {
        match self {
            Self::Event(_) | Self::Uniformised(_) | Self::Modulated(_) => 1,
            Self::Lanes(_) => LANES,
        }
    }

    /// Roughly the cost of a call in uniformised events, given the mean number of links on a primary route.
    pub(crate) fn events_per_call(&self, hops: impl FnOnce() -> f64) -> f64 {
        let with_hops = |events: f64| events.max(HOP_COST * hops() - LEAST_COST).max(LEAST_COST);
        match self {
            Self::Uniformised(layout) => with_hops(layout.events_per_call()),
            Self::Modulated(spans) => with_hops(spans.events_per_call()),
            Self::Event(layout) if layout.has_jump_chain => JUMP_CHAIN_COST,
            Self::Event(_) | Self::Lanes(_) => CALENDAR_COST,
        }
    }

    /// About how long a call takes an ordinary core.
    pub(crate) fn seconds_per_call(&self, pace: &Pace) -> f64 {
        match self {
            Self::Event(layout) => pace.event(layout.has_jump_chain),
            Self::Uniformised(layout) => pace.uniformised(layout.events_per_call()),
            Self::Modulated(spans) => pace.uniformised(spans.events_per_call()),
            Self::Lanes(layout) => pace.lanes(layout.calls_per_event()),
        }
    }

    /// The calls that it simulates in a few seconds.
    pub(crate) fn calls_in_seconds(&self) -> u64 {
        match self {
            Self::Event(_) => 40_000_000,
            Self::Uniformised(_) | Self::Modulated(_) => 400_000_000,
            Self::Lanes(_) => 1_000_000_000,
        }
    }

    /// The memory for one stream's calls in progress.
    pub(crate) fn stream_bytes(&self, network: &Network) -> f64 {
        let calls = most_calls(network);
        match self {
            // The jump chain keeps blocked calls too.
            Self::Event(layout) if layout.has_jump_chain => layout.held_bytes() * network.total_load(),
            Self::Event(_) => calendar_bytes(network),
            Self::Uniformised(_) => LISTED_BYTES * calls,
            Self::Modulated(_) => 1.5 * LISTED_BYTES * calls,
            Self::Lanes(layout) => layout.stream_bytes,
        }
    }

    /// Starts it on an empty network.
    pub(crate) fn start<'a>(
        &'a self,
        network: &'a Network,
        (holding, own): (Holding, &Chosen),
        random: &mut RandomStreams,
    ) -> Box<dyn Simulator<'a> + 'a> {
        let mut chooser = || Chooser::new(network, &mut random.routing);
        match self {
            Self::Event(layout) => event::start(network, layout, (holding, own), chooser(), random),
            Self::Uniformised(layout) => uniformised::start(network, layout, chooser()),
            Self::Modulated(spans) => uniformised::start_modulated(network, spans, chooser()),
            Self::Lanes(layout) => lanes::start(network, layout, random),
        }
    }
}

/// Twice the mean is as many calls in progress as there will ever be.
fn most_calls(network: &Network) -> f64 {
    (network.circuits() as f64).min(2.0 * network.total_load())
}

fn calendar_bytes(network: &Network) -> f64 {
    CALENDAR_BYTES * most_calls(network)
}

/// The first need that the uniformised engine does not meet, in words.
fn unmet(needs: Needs) -> &'static str {
    let is_unmet =
        |&feature: &Feature| !capabilities::UNIFORMISED.meets(Needs::default().with(feature, true));
    needs.features().find(is_unmet).map_or("", Feature::words)
}
