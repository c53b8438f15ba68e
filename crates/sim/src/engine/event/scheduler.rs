//! All that the event engine knows of time: what happens next.

use lossnet_model::DemandId;

use super::carrier::Carrier;
use crate::engine::Tally;
use crate::rng::RandomStreams;

/// The calls in progress, each with the `H` that it holds on its links.
pub(super) trait Scheduler<H>: Clone + Send {
    /// Whether its arrivals are Poisson, and so find the network as it is on average. If not, it has inspections.
    const IS_POISSON: bool;

    /// Moves on to the next arrival, and gives `release` what each call that ends before it held.
    ///
    /// `None` is an *inspection*: nothing changes, but it is a fair moment at which to look at the network.
    fn next_arrival(&mut self, random: &mut RandomStreams, release: impl FnMut(&H)) -> Option<DemandId>;

    /// Takes in the call that has just arrived, and returns how many calls' worth of traffic it is: 1 on average.
    /// A blocked one holds nothing, but uses the same random numbers, so that other rules see the same calls.
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32;

    /// Offers a carrier the call that has just arrived.
    #[inline(always)]
    fn offer_one(
        &mut self,
        carrier: &mut impl Carrier<Held = H>,
        demand: DemandId,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) {
        tally.offered[demand.index()] += 1;
        let held = carrier.carry(demand, &mut random.routing, tally);
        tally.surplus[demand.index()] += self.enter(demand, held, random);
    }

    /// Offers it so many more, and returns how many. They are fewer only if an inspection came.
    #[inline(always)]
    fn offer_to(
        &mut self,
        carrier: &mut impl Carrier<Held = H>,
        calls: u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> u64 {
        for done in 0..calls {
            let Some(demand) = self.next_arrival(
                random,
                #[inline(always)]
                |held| carrier.release(held),
            ) else {
                return done;
            };
            self.offer_one(carrier, demand, random, tally);
        }
        calls
    }

    /// Takes in a call that began some time ago.
    fn enter_in_progress(&mut self, demand: DemandId, held: H, random: &mut RandomStreams);

    fn begin_step(&mut self) {}

    /// Forgets the random numbers that it has drawn ahead.
    fn restart(&mut self) {}

    /// The arrivals that were to be expected since the step began. Their actual count, which it is told, is fixed, so it would show
    /// nothing of how thick the traffic was. Only Poisson arrivals have such an expectation.
    fn expected_arrivals(&self, _drawn: u64) -> f64 {
        0.0
    }

    /// See [`crate::engine::Simulator::waiting`].
    fn waiting(&self) -> &[u32] {
        &[]
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H>;
}
