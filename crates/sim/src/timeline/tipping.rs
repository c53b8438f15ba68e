//! Whether a network may tip somewhere on its timeline, by pilot runs of a few of its stages.

use lossnet_model::{Network, Observer, Schedule};

use crate::Options;
use crate::own::chosen::Chosen;
use crate::run::plan::Plan;
use crate::warmup::pilot::PilotRun;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tipping {
    /// Whether congestion lingers in some stage.
    pub(crate) is_near: bool,
    /// Whether there are two regimes where the network should forget its past: before a single pass, or in a cycle's
    /// lightest stage.
    pub(crate) rests_in_two_regimes: bool,
}

impl Tipping {
    /// It tries that network, the heaviest stage, and one between.
    pub(super) fn of(schedule: &Schedule, own: &Chosen, options: &Options, observer: &dyn Observer) -> Self {
        let pressure = |network: &Network| network.total_load() / (network.circuits() as f64).max(1.0);
        let mut stages =
            Vec::from_iter(schedule.stages.iter().map(|stage| (pressure(&stage.network), &stage.network)));
        stages.sort_by(|a, b| a.0.total_cmp(&b.0));
        stages.dedup_by_key(|stage| stage.0);
        let resting =
            if schedule.repeat { stages[0] } else { (pressure(&schedule.before), &schedule.before) };
        let mut tried = vec![resting, stages[stages.len() / 2], stages[stages.len() - 1]];
        tried.dedup_by_key(|stage| stage.0);
        let options = Options::default().seed(options.seed).holding(options.holding);
        // A stage with no load cannot tip, and one in which callers pile up is not in doubt.
        let pilot_run = |(_, network): &(f64, &Network)| {
            let plan = Plan::with_own(network, own, &options, false);
            plan.map_or(PilotRun::default(), |plan| PilotRun::new(&plan, &|_| observer.cancelled()))
        };
        let runs = Vec::from_iter(tried.iter().map(pilot_run));
        Self {
            is_near: runs.iter().any(PilotRun::is_near_tipping),
            rests_in_two_regimes: runs[0].mixing.regimes() > 1,
        }
    }
}
