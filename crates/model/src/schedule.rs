//! A timeline, laid out as the steady networks that it passes through.

use std::ops::Range;
use std::sync::Arc;

use crate::{Change, DemandId, LinkId, Network, Timeline, machine};

/// Times this near each other, as a share of the timeline, differ only by rounding.
const SAME_TIME: f64 = 1e-12;
/// About what a stage's own copy of a demand or link takes.
const BYTES_OF_A_PART: f64 = 150.0;

/// A link's change of capacity.
#[derive(Clone, Copy, Debug)]
pub struct Resize {
    /// Which link.
    pub link: LinkId,
    /// Its circuits before.
    pub from: u32,
    /// And after.
    pub to: u32,
}

/// A stretch of time in which nothing changes.
#[derive(Clone, Debug)]
pub struct Stage {
    /// When it starts.
    pub start: f64,
    /// How long it lasts.
    pub length: f64,
    /// The period that it is in.
    pub period: usize,
    /// The loads and capacities in force. It has no timeline.
    pub network: Network,
    /// The changes of capacity as it starts, in the order of the links.
    pub resized: Vec<Resize>,
}

/// A stretch of time that results are given for.
#[derive(Clone, Debug)]
pub struct Period {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// Which stages it has.
    pub stages: Range<usize>,
}

/// The stages and periods of a timeline.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// When it ends.
    pub end: f64,
    /// Whether it is a cycle.
    pub repeat: bool,
    /// The network just before time 0: its own, or in a cycle that of the last stage.
    pub before: Network,
    /// A steady network with each demand's mean load, and its own capacities.
    pub mean: Network,
    /// In order.
    pub stages: Vec<Stage>,
    /// In order.
    pub periods: Vec<Period>,
}

impl Schedule {
    /// The steady network whose load must be carried in the long run: the one before a single pass, or a cycle's mean
    /// load on the most circuits that its links ever have.
    pub fn lasting(&self) -> Network {
        if self.repeat { self.over(0..self.stages.len()) } else { self.before.clone() }
    }

    /// A steady network with the mean loads of some stages, and the most circuits that they give each link.
    pub fn over(&self, stages: Range<usize>) -> Network {
        let mut over = self.mean.clone();
        for (demand, id) in Arc::make_mut(&mut over.demands).iter_mut().zip(self.mean.demand_ids()) {
            demand.base_load = self.mean_load(stages.clone(), id);
        }
        for (link, id) in Arc::make_mut(&mut over.links).iter_mut().zip(self.mean.link_ids()) {
            link.capacity = self.stages[stages.clone()]
                .iter()
                .map(|stage| stage.network.link(id).capacity)
                .fold(0, u32::max);
        }
        over
    }

    /// A steady network to start from: the one before time 0. For a cycle that is only a guess, so where callers
    /// could pile up it has no load.
    pub fn start(&self) -> Network {
        let can_pile_up = self.before.demand_ids().any(|demand| self.before.traffic(demand).can_pile_up());
        Network {
            load_factor: if self.repeat && can_pile_up { 0.0 } else { self.before.load_factor },
            ..self.before.clone()
        }
    }

    /// The erlangs that a demand offers on average in some stages.
    pub fn mean_load(&self, stages: Range<usize>, demand: DemandId) -> f64 {
        mean(&self.stages[stages], |network| network.load(demand))
    }
}

/// The mean over time. It is exactly the value of stages that all agree.
fn mean(stages: &[Stage], value: impl Fn(&Network) -> f64) -> f64 {
    let (first, length) = (value(&stages[0].network), stages.iter().map(|stage| stage.length).sum::<f64>());
    let excess = stages.iter().map(|stage| (value(&stage.network) - first) * stage.length).sum::<f64>();
    (first + excess / length).max(0.0)
}

impl Network {
    /// Lays out its timeline, unless that would not fit in memory. O(stages × size).
    #[doc(hidden)]
    pub fn schedule(&self, timeline: &Timeline) -> Result<Schedule, String> {
        let starts = starts(timeline);
        let size = (self.demands().len() + self.links().len()) as f64;
        machine::check_memory(BYTES_OF_A_PART * size * starts.len() as f64)?;
        let (own, mut changes) =
            (self.without_timeline().with_prices_held(), timeline.changes.iter().peekable());
        let (mut network, mut stages, mut periods) = (own.clone(), Vec::new(), Vec::<Period>::new());
        let ends = starts.iter().skip(1).map(|next| next.0).chain([timeline.end]);
        for (&(start, opens_period), end) in starts.iter().zip(ends) {
            let now = start + SAME_TIME * timeline.end;
            while let Some((_, change)) = changes.next_if(|(time, _)| *time <= now) {
                network.undergo(*change, &own);
            }
            let first = periods
                .pop_if(|_| !opens_period)
                .map_or((start, stages.len()), |open| (open.start, open.stages.start));
            periods.push(Period { start: first.0, end, stages: first.1..stages.len() + 1 });
            let (length, period) = (end - start, periods.len() - 1);
            stages.push(Stage { start, length, period, network: network.clone(), resized: Vec::new() });
        }
        let before = if timeline.repeat { network } else { own.clone() };
        let mut earlier = before.clone();
        for stage in &mut stages {
            stage.resized = earlier.resized_to(&stage.network);
            earlier = stage.network.clone();
        }
        let mut mean_network = Self { load_factor: 1.0, ..own };
        for (demand, id) in Arc::make_mut(&mut mean_network.demands).iter_mut().zip(self.demand_ids()) {
            demand.base_load = mean(&stages, |network| network.load(id));
        }
        Ok(Schedule {
            end: timeline.end,
            repeat: timeline.repeat,
            before,
            mean: mean_network,
            stages,
            periods,
        })
    }

    /// The changes that give its links the capacities of another's.
    #[doc(hidden)]
    pub fn resized_to(&self, other: &Self) -> Vec<Resize> {
        let resize = |link| Resize { link, from: self.link(link).capacity, to: other.link(link).capacity };
        self.link_ids().map(resize).filter(|resize| resize.from != resize.to).collect()
    }

    fn undergo(&mut self, change: Change, own: &Self) {
        match change {
            Change::Loads(factor) => self.load_factor = own.load_factor * factor,
            Change::Load(id, factor) => {
                Arc::make_mut(&mut self.demands)[id.index()].base_load = own.demand(id).base_load * factor;
            }
            Change::Capacity(id, circuits) => Arc::make_mut(&mut self.links)[id.index()].capacity = circuits,
        }
    }
}

/// When each stage starts, and whether a period does.
fn starts(timeline: &Timeline) -> Vec<(f64, bool)> {
    let nearly = SAME_TIME * timeline.end;
    let step = timeline.step.unwrap_or(timeline.end);
    // Fifteen digits make three tenths 0.3, as a person would write it.
    let tidy = |time: f64| format!("{time:.14e}").parse().unwrap_or(time);
    let steps =
        (0..).map(|count| tidy(f64::from(count) * step)).take_while(|&time| time < timeline.end - nearly);
    let changes = timeline.moments().map(|moment| (moment[0].0, timeline.step.is_none()));
    let mut starts = Vec::from_iter(steps.map(|time| (time, true)).chain(changes));
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.dedup_by(|later, earlier| {
        let is_same = later.0 - earlier.0 <= nearly;
        earlier.1 |= is_same && later.1;
        is_same
    });
    starts
}
