//! Where the calendar's calls come from.

use std::sync::Arc;

use lossnet_model::{DemandId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use crate::rng::alias::Alias;

/// What a source does next.
pub(super) enum Signal {
    /// A call of this demand comes.
    Call(DemandId),
    /// It is a fair moment at which to look at the network.
    Inspection,
}

/// A source of calls. It is told what becomes of them, since that may change what comes next.
pub(super) trait Source: Clone + Send {
    /// What it must be told of a call that ends.
    type Tag: Copy + Send;

    /// Whether its calls are Poisson, and so find the network as it is on average. If not, it must signal inspections.
    const IS_POISSON: bool;

    /// The time of its next signal, as things stand.
    fn next_time(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> f64;

    /// Gives that signal, now that its time has come.
    fn signal(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> Signal;

    /// The holding time of the call that it has just signalled, if it decides that too.
    fn duration(&self) -> Option<f64> {
        None
    }

    fn carried(&mut self, demand: DemandId, now: f64, rng: &mut Pcg64Dxsm) -> Self::Tag;

    fn blocked(&mut self, _demand: DemandId, _now: f64, _rng: &mut Pcg64Dxsm) {}

    fn ended(&mut self, _call: Self::Tag, _now: f64, _rng: &mut Pcg64Dxsm) {}

    /// Counts time from `now`.
    fn rewind(&mut self, now: f64);

    /// See [`crate::engine::Simulator::waiting`].
    fn waiting(&self) -> &[u32] {
        &[]
    }
}

/// Every demand's Poisson stream, merged into one. O(1) a call.
#[derive(Clone)]
pub(super) struct Poisson {
    demands: Arc<Alias>,
    mean_gap: f64,
    /// The next call, drawn at the last one so that the processor need not wait for it.
    next: Option<(f64, DemandId)>,
}

impl Poisson {
    pub(super) fn new(network: &Network) -> Self {
        let rates: Vec<_> = network.demand_ids().map(|demand| network.arrival_rate(demand)).collect();
        Self { mean_gap: rates.iter().sum::<f64>().recip(), next: None, demands: Alias::new(&rates).into() }
    }

    #[inline(always)]
    fn upcoming(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> (f64, DemandId) {
        *self.next.get_or_insert_with(
            #[inline(always)]
            || {
                (
                    now + rng.sample::<f64, _>(Exp1) * self.mean_gap,
                    DemandId::new(self.demands.pick(rng.random()) as usize),
                )
            },
        )
    }
}

impl Source for Poisson {
    type Tag = ();

    const IS_POISSON: bool = true;

    #[inline(always)]
    fn next_time(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> f64 {
        self.upcoming(now, rng).0
    }

    #[inline(always)]
    fn signal(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> Signal {
        let (_, demand) = self.upcoming(now, rng);
        self.next = None;
        self.upcoming(now, rng);
        Signal::Call(demand)
    }

    #[inline(always)]
    fn carried(&mut self, _: DemandId, _: f64, _: &mut Pcg64Dxsm) {}

    fn rewind(&mut self, now: f64) {
        self.next = self.next.map(|(time, demand)| (time - now, demand));
    }
}
