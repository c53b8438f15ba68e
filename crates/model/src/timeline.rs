//! Changes to a network's loads and capacities over time.

use foldhash::HashSet;

use crate::bounds::{Check, require};
use crate::{DemandId, LinkId, limits};

/// What happens to a network from time 0 to an end. Times are in the unit of holding times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timeline {
    /// When it ends.
    pub end: f64,
    /// Whether it is a cycle. If not, it is followed once, from the steady state before any change.
    pub repeat: bool,
    /// The length of the periods that results are given for. Without it, a period runs from one change to the next.
    pub step: Option<f64>,
    /// Each change with its time. Until the first, the network has its own loads and capacities, in every cycle.
    pub changes: Vec<(f64, Change)>,
}

/// One change. It holds until the next one to the same thing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// Every load is this many times the network's own.
    Loads(f64),
    /// One demand's load is multiplied by this too.
    Load(DemandId, f64),
    /// A link has this many circuits. Calls drawn at random are cut off until the rest fit.
    Capacity(LinkId, u32),
}

impl Timeline {
    /// One pass to this end, in which nothing changes yet.
    pub fn new(end: f64) -> Self {
        Self { end, repeat: false, step: None, changes: Vec::new() }
    }

    /// This timeline with one more change.
    #[must_use]
    pub fn at(mut self, time: f64, change: Change) -> Self {
        self.changes.push((time, change));
        self
    }

    /// This timeline as a cycle.
    #[must_use]
    pub fn repeating(self) -> Self {
        Self { repeat: true, ..self }
    }

    /// Whether it changes any link's capacity.
    pub fn changes_capacities(&self) -> bool {
        self.changes.iter().any(|(_, change)| matches!(change, Change::Capacity(..)))
    }

    /// Its changes in order, those of one time together.
    pub(crate) fn moments(&self) -> impl Iterator<Item = &[(f64, Change)]> {
        self.changes.chunk_by(|a, b| a.0 == b.0)
    }

    pub(crate) fn check(&self) -> Check {
        let (shortest, longest) = limits::HOLDING_TIME;
        for (key, time) in [("end", Some(self.end)), ("step", self.step)] {
            require(time.is_none_or(|time| (shortest..=longest).contains(&time)), || {
                format!("{key} is {}; give a time from {shortest:e} to {longest:e}", time.unwrap_or(0.0))
            })?;
        }
        let periods = self.step.map_or(0.0, |step| (self.end / step).floor());
        require(periods <= limits::PERIODS as f64, || {
            format!("its step makes {periods} periods; the limit is {}", limits::PERIODS)
        })?;
        let times = HashSet::from_iter(self.changes.iter().map(|(time, _)| time.to_bits())).len();
        require(times <= limits::PERIODS, || {
            format!("it has changes at {times} times; the limit is {}", limits::PERIODS)
        })
    }
}

impl Change {
    /// What it changes, as a key.
    pub(crate) fn target(self) -> (Option<DemandId>, Option<LinkId>) {
        match self {
            Self::Loads(_) => (None, None),
            Self::Load(demand, _) => (Some(demand), None),
            Self::Capacity(link, _) => (None, Some(link)),
        }
    }
}

/// A valid timeline in order of time, as a network keeps it.
#[derive(Debug)]
pub(crate) struct Course {
    pub(crate) timeline: Timeline,
    /// By demand, the most that its load is ever multiplied by: 1 or more.
    pub(crate) peaks: Vec<f64>,
}
