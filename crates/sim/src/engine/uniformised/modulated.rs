//! The uniformised chain for traffic that retries, or whose rate depends on its calls.
//!
//! As for plain traffic, events fall on pools at constant rates. A demand's pool has a *span*. Its direct calls lie along
//! that from the bottom, and its present rate of first attempts from the top, so one comparison each tells a departure and
//! an arrival. When the two meet, the spans grow before the next event is drawn.
//!
//! Retries are not uniformised, since short delays would waste nearly all events. They come between the others, after a
//! geometric number of those that is drawn again whenever their rate changes.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};
use pulp::{Simd, WithSimd};
use rand::RngExt;

use super::events::BLOCK;
use super::orbit::Orbit;
use super::router::Router;
use super::spans::{ONE, Spans};
use crate::engine::direct_link;
use crate::engine::pool_size::HEADROOM;
use crate::engine::{Simulator, Step, Tally};
use crate::rng::{RandomStreams, xoshiro};

/// What the inner loop needs of one demand, in a cache line. The first four are in units of [`ONE`].
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Pool {
    span: i64,
    /// A point below this ends one of its direct calls, and one from the threshold on is a first attempt.
    calls: i64,
    threshold: i64,
    /// The rise in their rate for each call in progress.
    slope: i64,
    offered: u64,
    bandwidth: i32,
    /// The two cells that hold the direct link's count, and their value when it has no circuit for this class.
    cells: [u32; 2],
    floor: i32,
}

impl Pool {
    #[inline(always)]
    fn is_outgrown(&self) -> bool {
        self.calls > self.threshold.min(self.span)
    }
}

/// The point that a word picks in a span.
#[inline(always)]
fn point(word: u64, span: i64) -> i64 {
    ((u128::from(word.swap_bytes()) * u128::from(span as u64)) >> 64) as i64
}

#[derive(Clone)]
pub(super) struct Modulated<'a, R: Router> {
    network: &'a Network,
    router: R,
    first_spans: &'a Arc<Spans>,
    spans: Arc<Spans>,
    pools: Vec<Pool>,
    /// Idle circuits plus each link's floor. One more at the end is always 0, for demands without a direct link.
    cells: Vec<i32>,
    /// By class, the calls that are not on their demand's direct link.
    listed: Vec<Vec<(R::Call, DemandId)>>,
    orbit: Orbit,
    headroom: f64,
    outgrown: bool,
    until_tick: u64,
}

impl<'a, R: Router> Modulated<'a, R> {
    pub(super) fn new(network: &'a Network, spans: &'a Arc<Spans>, router: R) -> Self {
        let mut cells = vec![0; router.cells() + 1];
        for link in network.link_ids() {
            let (places, floor) = router.place(link);
            places.iter().for_each(|&cell| cells[cell as usize] = network.link(link).capacity as i32 + floor);
        }
        let pool = |demand| {
            let (class, traffic) = (network.class_of(demand), network.traffic(demand));
            let link = direct_link(network, demand).map(|link| router.place(link));
            let (cells, floor) = link.unwrap_or(([router.cells() as u32; 2], 0));
            let [base, slope] = [traffic.base, traffic.slope].map(|rate| (rate * ONE).round() as i64);
            let (bandwidth, floor) = (class.bandwidth as i32, floor + class.reservation as i32);
            Pool { span: 0, calls: 0, threshold: -base, slope, offered: 0, bandwidth, cells, floor }
        };
        Self {
            network,
            first_spans: spans,
            spans: spans.clone(),
            pools: network.demand_ids().map(pool).collect(),
            cells,
            listed: vec![Vec::new(); network.classes().len()],
            orbit: Orbit::new(network),
            router,
            headroom: HEADROOM,
            outgrown: true,
            until_tick: spans.tick,
        }
    }

    /// Gives every pool room for its present state, and at least its span in `least`.
    fn resize(&mut self, least: Arc<Spans>) {
        let direct = self.pools.iter().map(|pool| (pool.calls, pool.span - pool.threshold));
        let listed = self.listed.iter().map(|calls| ((calls.len() as i64) << 32, 0));
        let grown = least.grown(self.network, &Vec::from_iter(direct.chain(listed)), self.headroom);
        self.headroom += if grown.is_some() { 0.1 } else { 0.0 };
        self.spans = grown.map_or(least, Arc::new);
        for (pool, &span) in self.pools.iter_mut().zip(&self.spans.lengths) {
            (pool.threshold, pool.span) = (pool.threshold + span - pool.span, span);
        }
        self.orbit.set_pace(self.spans.rate);
        self.outgrown = false;
    }

    /// Runs to the next tick, or `calls`, or until a pool is outgrown. Returns the attempts made, and whether it ticked.
    #[inline(always)]
    fn run<const ROUTE_ALL: bool>(
        &mut self,
        simd: impl Simd,
        calls: u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> (u64, bool) {
        let (mut words, mut picks, mut attempts) = ([0; BLOCK], [0; BLOCK], 0);
        let (mut next, mut end) = (0, 0);
        while attempts < calls && !self.outgrown {
            let before_retry = self.orbit.events_before_retry(&mut random.traffic);
            if before_retry == 0 {
                self.retry::<ROUTE_ALL>(simd, random, tally);
                attempts += 1;
                continue;
            }
            // A tick shows the network as the next event finds it, since those come at a constant rate.
            if self.until_tick == 0 {
                return (attempts, true);
            }
            // An event is at most one attempt, so this many cannot overshoot.
            let most = self.until_tick.min(calls - attempts);
            if next == end {
                (next, end) = (0, most.min(BLOCK as u64) as usize);
                random.traffic_blocks.fill(&mut words[..end.next_multiple_of(xoshiro::WIDTH)]);
                words[..end]
                    .iter()
                    .zip(&mut picks)
                    .for_each(|(&word, pick)| *pick = self.spans.alias.pick(word));
            }
            let stop = next + most.min(before_retry).min((end - next) as u64) as usize;
            let applied = self.apply::<ROUTE_ALL>(
                simd,
                (&picks[next..stop], &words[next..stop]),
                &mut attempts,
                random,
                tally,
            );
            next += applied;
            self.until_tick -= applied as u64;
            self.orbit.pass(applied as u64);
        }
        (attempts, false)
    }

    /// Applies events until they end, a pool is outgrown or a caller begins to wait. Returns how many it applied.
    #[inline(always)]
    fn apply<const ROUTE_ALL: bool>(
        &mut self,
        simd: impl Simd,
        (picks, words): (&[u32], &[u64]),
        attempts: &mut u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> usize {
        let (mut events, demands) = (picks.iter().zip(words), self.pools.len());
        while let Some((pick, word)) = self.apply_direct::<ROUTE_ALL>(&mut events, attempts) {
            match pick.checked_sub(demands) {
                Some(class) => self.end_listed(class, (point(word, self.spans.lengths[pick]) >> 32) as usize),
                None => self.route(simd, DemandId::new(pick), random, tally),
            }
            if self.outgrown || self.orbit.has_changed() {
                break;
            }
        }
        picks.len() - events.len()
    }

    /// The inner loop. It returns the first event that needs more than a count, unless a pool is outgrown before that.
    #[inline(always)]
    fn apply_direct<'e, const ROUTE_ALL: bool>(
        &mut self,
        events: &mut impl Iterator<Item = (&'e u32, &'e u64)>,
        attempts: &mut u64,
    ) -> Option<(usize, u64)> {
        let (pools, cells) = (&mut self.pools[..], &mut self.cells[..]);
        for (&pick, &word) in events {
            let Some(pool) = pools.get_mut(pick as usize) else { return Some((pick as usize, word)) };
            let point = point(word, pool.span);
            // Each is −1 if it holds, and else 0.
            let (arrives, ends) = ((pool.threshold - 1 - point) >> 63, (point - pool.calls) >> 63);
            pool.offered += arrives as u64 & 1;
            *attempts += arrives as u64 & 1;
            let (change, [cell, mirror]) = (ends - arrives, pool.cells.map(|cell| cell as usize));
            let value = cells[cell] - change as i32 * pool.bandwidth;
            if (value - pool.floor) & (arrives as i32) < 0 || (ROUTE_ALL && arrives < 0) {
                return Some((pick as usize, word));
            }
            pool.calls += change << 32;
            pool.threshold -= change * pool.slope;
            (cells[cell], cells[mirror]) = (value, value);
            if pool.is_outgrown() {
                self.outgrown = true;
                break;
            }
        }
        None
    }

    /// Moves a demand's rate by this many calls in progress.
    #[inline(always)]
    fn follow(&mut self, demand: DemandId, calls: i64) {
        let pool = &mut self.pools[demand.index()];
        pool.threshold -= calls * pool.slope;
        self.outgrown |= pool.is_outgrown();
    }

    #[inline(always)]
    fn end_listed(&mut self, class: usize, slot: usize) {
        if slot < self.listed[class].len() {
            let (call, demand) = self.listed[class].swap_remove(slot);
            self.router.shift(&mut self.cells, call, self.pools[demand.index()].bandwidth);
            self.follow(demand, -1);
        }
    }

    #[inline(always)]
    fn retry<const ROUTE_ALL: bool>(
        &mut self,
        simd: impl Simd,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) {
        let demand = self.orbit.take(&mut random.traffic);
        if self.network.demand(demand).arrivals.sources().is_some() {
            self.follow(demand, -1);
        }
        let pool = &mut self.pools[demand.index()];
        pool.offered += 1;
        match !ROUTE_ALL && self.cells[pool.cells[0] as usize] - pool.bandwidth >= pool.floor {
            true => self.set_up(demand, None),
            false => self.route(simd, demand, random, tally),
        }
    }

    /// Routes an attempt that did not simply take its direct link.
    #[inline(always)]
    fn route(&mut self, simd: impl Simd, demand: DemandId, random: &mut RandomStreams, tally: &mut Tally) {
        let bandwidth = self.pools[demand.index()].bandwidth;
        let Some(call) = self.router.choose(simd, &self.cells, demand, bandwidth, &mut random.routing) else {
            tally.blocked[demand.index()] += 1;
            let retry = self.network.class_of(demand).retry;
            if retry.is_some_and(|retry| random.traffic.random::<f64>() < retry.probability) {
                self.orbit.add(demand, self.network.demand(demand).class);
                self.follow(demand, self.network.demand(demand).arrivals.sources().is_some().into());
            }
            return;
        };
        if R::is_alternative(call) {
            tally.rerouted[demand.index()] += 1;
            self.router.visit_links(call, |link| tally.rerouted_by_link[link.index()] += 1);
        }
        self.set_up(demand, Some(call));
    }

    /// `None` stands for a call on the demand's direct link.
    #[inline(always)]
    fn set_up(&mut self, demand: DemandId, call: Option<R::Call>) {
        let pool = &mut self.pools[demand.index()];
        let has_link = pool.cells[0] as usize != self.cells.len() - 1;
        match call.filter(|&call| R::is_alternative(call) || !has_link) {
            Some(call) => {
                let class = self.network.demand(demand).class.index();
                self.router.shift(&mut self.cells, call, -pool.bandwidth);
                self.listed[class].push((call, demand));
                self.outgrown |=
                    (self.listed[class].len() as i64) << 32 > self.spans.lengths[self.pools.len() + class];
            }
            None => {
                let value = self.cells[pool.cells[0] as usize] - pool.bandwidth;
                pool.cells.iter().for_each(|&cell| self.cells[cell as usize] = value);
                pool.calls += 1 << 32;
            }
        }
        self.follow(demand, 1);
    }
}

/// [`Modulated::run`], for compiling once for each set of vector instructions.
struct Dispatched<'r, 'a, R: Router>(&'r mut Modulated<'a, R>, u64, &'r mut RandomStreams, &'r mut Tally);

impl<R: Router> WithSimd for Dispatched<'_, '_, R> {
    type Output = (u64, bool);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(engine, calls, random, tally) = self;
        match engine.network.shape().prefers_primary() {
            true => engine.run::<false>(simd, calls, random, tally),
            false => engine.run::<true>(simd, calls, random, tally),
        }
    }
}

impl<'a, R: Router + 'a> Simulator<'a> for Modulated<'a, R> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        if self.outgrown {
            self.resize(self.spans.clone());
        }
        // Retries alone could make a step of any length.
        let (calls, ticks) =
            machine::narrow_unit().dispatch(Dispatched(self, calls.min(self.spans.tick), random, tally));
        for (offered, pool) in tally.offered.iter_mut().zip(&mut self.pools) {
            *offered += std::mem::take(&mut pool.offered);
        }
        if !ticks {
            return Step { calls, tick: None };
        }
        self.until_tick = self.spans.tick;
        Step { calls, tick: Some(self.until_tick as f64 / self.spans.rate) }
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        self.set_up(demand, Some(self.router.call(demand, position)));
    }

    fn restart(&mut self) {
        self.headroom = HEADROOM;
        self.resize(self.first_spans.clone());
        self.until_tick = self.spans.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        let ([cell, _], floor) = self.router.place(link);
        (self.cells[cell as usize] - floor) as u32
    }

    fn waiting(&self) -> &[u32] {
        self.orbit.by_demand()
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut held = vec![0; self.cells.len()];
        for (demand, pool) in self.network.demand_ids().zip(&self.pools).filter(|(_, pool)| pool.calls > 0) {
            self.router.shift(
                &mut held,
                self.router.call(demand, 0),
                (pool.calls >> 32) as i32 * pool.bandwidth,
            );
        }
        for &(call, demand) in self.listed.iter().flatten() {
            self.router.shift(&mut held, call, self.pools[demand.index()].bandwidth);
        }
        self.network.link_ids().map(|link| held[self.router.place(link).0[0] as usize] as u32).collect()
    }
}
