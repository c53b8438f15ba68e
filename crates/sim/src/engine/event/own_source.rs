//! A user's source of calls, with inspections among them.

use lossnet_model::{DemandId, Network};
use rand_pcg::Pcg64Dxsm;

use super::source::{Signal, Source};
use crate::own::call::Random;
use crate::own::chosen::{Fault, Named};
use crate::own::traits::{AnySource, Arrival};

#[derive(Clone)]
pub(super) struct OwnSource<'a> {
    network: &'a Network,
    source: Named<dyn AnySource>,
    fault: Fault,
    /// The call that is drawn, and when it comes.
    next: (Arrival, f64),
    /// The holding time of the call before that, if it has its own.
    duration: Option<f64>,
    /// The mean time between inspections, and the time of the next.
    interval: f64,
    inspection: f64,
}

impl<'a> OwnSource<'a> {
    pub(super) fn new(
        network: &'a Network,
        (source, fault): (Named<dyn AnySource>, Fault),
        interval: f64,
        rng: &mut Pcg64Dxsm,
    ) -> Self {
        let (next, inspection) =
            ((Arrival::new(DemandId::new(0), 0.0), 0.0), interval * Random(rng).exponential());
        let mut own = Self { network, source, fault, next, duration: None, interval, inspection };
        own.draw(0.0, rng);
        own
    }

    /// A faulty call is replaced by the one before, which keeps the network sound until the run is stopped.
    #[inline(always)]
    fn draw(&mut self, now: f64, rng: &mut Pcg64Dxsm) {
        let call = self.source.code.next_call(&mut Random(rng)).check(self.network).unwrap_or_else(|cause| {
            self.fault.get_or_init(|| format!("the source `{}` gave {cause}", self.source.name));
            self.next.0
        });
        self.next = (call, now + call.gap);
    }
}

impl Source for OwnSource<'_> {
    type Tag = ();

    const IS_POISSON: bool = false;

    #[inline(always)]
    fn next_time(&mut self, _: f64, _: &mut Pcg64Dxsm) -> f64 {
        self.next.1.min(self.inspection)
    }

    #[inline(always)]
    fn signal(&mut self, now: f64, rng: &mut Pcg64Dxsm) -> Signal {
        let (call, time) = self.next;
        if self.inspection < time {
            self.inspection = now + self.interval * Random(rng).exponential();
            return Signal::Inspection;
        }
        self.duration = call.duration;
        self.draw(now, rng);
        Signal::Call(call.demand)
    }

    #[inline(always)]
    fn duration(&self) -> Option<f64> {
        self.duration
    }

    #[inline(always)]
    fn carried(&mut self, _: DemandId, _: f64, _: &mut Pcg64Dxsm) {}

    fn rewind(&mut self, now: f64) {
        self.next.1 -= now;
        self.inspection -= now;
    }
}
