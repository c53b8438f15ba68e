//! A network with a timeline: checking it, and the most that it asks of the network.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::bounds::{Check, check_circuits, require};
use crate::timeline::Course;
use crate::{Change, DemandId, Invalid, Item, Network, Timeline, Warning, WarningCode};

impl Network {
    /// Its timeline, if it has one.
    pub fn timeline(&self) -> Option<&Timeline> {
        self.course.as_ref().map(|course| &course.timeline)
    }

    /// This network with its own loads and capacities at all times.
    pub fn without_timeline(&self) -> Self {
        Self { course: None, ..self.clone() }
    }

    /// This network with a timeline, in place of any other.
    pub fn with_timeline(&self, mut timeline: Timeline) -> Result<Self, Invalid> {
        timeline.check().map_err(|cause| Invalid::new(Item::Timeline, format!("timeline: {cause}")))?;
        let mut seen = HashSet::default();
        for (index, (time, change)) in timeline.changes.iter_mut().enumerate() {
            // This turns −0 into 0.
            *time += 0.0;
            let is_new = seen.insert((time.to_bits(), change.target()));
            self.check_change(*time, *change, timeline.end)
                .and(require(is_new, || "an earlier change at that time is to the same thing".into()))
                .map_err(|cause| {
                    Invalid::new(Item::Change(index), format!("the change at {time}: {cause}"))
                })?;
        }
        timeline.changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let peaks = peaks(&timeline, self.demands().len());
        Self { course: Some(Arc::new(Course { timeline, peaks })), ..self.clone() }.checked()
    }

    fn check_change(&self, time: f64, change: Change, end: f64) -> Check {
        require((0.0..end).contains(&time), || {
            format!("give a time from 0 up to the timeline's end, {end}")
        })?;
        let (demand, link) = change.target();
        require(
            demand.is_none_or(|id| id.index() < self.demands().len())
                && link.is_none_or(|id| id.index() < self.links().len()),
            || "the network has no such demand or link".into(),
        )?;
        match change {
            Change::Loads(factor) | Change::Load(_, factor) => {
                require(factor.is_finite() && factor >= 0.0, || {
                    format!("load_factor is {factor}; give a finite number, 0 or more")
                })
            }
            Change::Capacity(link, circuits) => {
                check_circuits("capacity", circuits).and(self.check_slots(link, circuits))
            }
        }
    }

    /// The most that a demand's load is ever multiplied by: 1 without a timeline.
    pub(crate) fn peak(&self, demand: DemandId) -> f64 {
        self.course.as_ref().map_or(1.0, |course| course.peaks[demand.index()])
    }

    /// A steady network in which each demand has the most load that it ever has, and each link the most circuits.
    #[doc(hidden)]
    pub fn envelope(&self) -> Self {
        let mut most = self.without_timeline();
        let Some(timeline) = self.timeline() else { return most };
        most = most.with_prices_held();
        for (demand, id) in Arc::make_mut(&mut most.demands).iter_mut().zip(self.demand_ids()) {
            demand.base_load *= self.peak(id);
        }
        for (_, change) in &timeline.changes {
            if let &Change::Capacity(link, circuits) = change
                && circuits > most.link(link).capacity
            {
                Arc::make_mut(&mut most.links)[link.index()].capacity = circuits;
            }
        }
        most
    }

    /// Whether a change is back to the network's own value.
    fn is_own(&self, change: Change) -> bool {
        match change {
            Change::Loads(factor) | Change::Load(_, factor) => factor == 1.0,
            Change::Capacity(link, circuits) => circuits == self.link(link).capacity,
        }
    }

    /// Says that a cycle goes back to the network's own values, where its author may have meant its last ones to hold on.
    pub(crate) fn restarts_cycle(&self) -> Option<Warning> {
        let mut targets = HashMap::default();
        for &(time, change) in &self.timeline().filter(|timeline| timeline.repeat)?.changes {
            targets.entry(change.target()).or_insert((time, change)).1 = change;
        }
        let message = "each cycle starts from the scenario's own loads and capacities, and not from those that the last \
                       one ended with";
        let is_reset = |&(first, last): &(f64, Change)| first > 0.0 && !self.is_own(last);
        let advice = "a change `at: 0` says what a cycle starts with";
        targets.values().any(is_reset).then(|| Warning::new(WarningCode::Assumed, message).advising(advice))
    }
}

/// O(times × the demands with changes of their own).
fn peaks(timeline: &Timeline, demands: usize) -> Vec<f64> {
    let (mut common, mut common_peak) = (1.0, 1.0f64);
    // For each demand that has had a change: its factor, and its peak.
    let mut own = HashMap::<DemandId, (f64, f64)>::default();
    for moment in timeline.moments() {
        for (_, change) in moment {
            match *change {
                Change::Loads(factor) => common = factor,
                Change::Load(demand, factor) => own.entry(demand).or_insert((1.0, common_peak)).0 = factor,
                Change::Capacity(..) => {}
            }
        }
        common_peak = common_peak.max(common);
        own.values_mut().for_each(|(factor, peak)| *peak = peak.max(common * *factor));
    }
    (0..demands).map(|index| own.get(&DemandId::new(index)).map_or(common_peak, |own| own.1)).collect()
}
