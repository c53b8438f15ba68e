//! One stream of replications of a timeline.

use rand::RngExt;

use super::plan::TimelinePlan;
use super::record::{Batch, Log};
use crate::engine::Tally;
use crate::engine::follower::Follower;
use crate::rng::RandomStreams;

/// The links are read at this many evenly spaced moments of a pass, the first of them drawn at random.
const READINGS: f64 = 8.0;

type Halted<'h> = &'h dyn Fn() -> bool;

pub(super) struct Stream<'a> {
    plan: &'a TimelinePlan<'a>,
    /// The network just before time 0. If each pass starts afresh, it stays empty.
    resting: Box<dyn Follower<'a> + 'a>,
    driver: Driver<'a>,
    pub(super) log: Log,
}

/// What takes a network through time.
struct Driver<'a> {
    plan: &'a TimelinePlan<'a>,
    random: RandomStreams,
    tally: Tally,
}

impl<'a> Stream<'a> {
    pub(super) fn warmed(plan: &'a TimelinePlan<'a>, number: u32, halted: Halted<'_>) -> Self {
        let (mut random, schedule) = (RandomStreams::new(plan.options.seed, number), &plan.schedule);
        let before = schedule.stages.len();
        let mut resting =
            plan.following.start((&plan.conditions, before), (plan.options.holding, plan.own), &mut random);
        resting.set_loads(before, &mut random);
        for resize in plan.conditions.envelope.resized_to(&schedule.before) {
            resting.resize(resize, &mut random);
        }
        let driver =
            Driver { plan, random, tally: Tally::of_replicas(plan.network, plan.following.replicas()) };
        let mut stream = Self { plan, resting, driver, log: Log::default() };
        if schedule.repeat {
            stream.run_batch((plan.warmup / schedule.end).ceil() as u64, halted);
            let batches = std::mem::take(&mut stream.log).batches;
            let whole = batches
                .iter()
                .flat_map(|batch| &batch.calls[schedule.periods.len() * plan.network.demands().len()..]);
            stream.log.warmup_calls = whole.map(|[offered, _]| offered).sum();
        } else if !plan.tipping.rests_in_two_regimes {
            stream.log.warmup_calls = stream.driver.rest(&mut *stream.resting, plan.warmup, halted);
        }
        stream.log.backlogs.push(plan.backlog.of(stream.resting.waiting()));
        stream
    }

    /// Adds a batch of this many passes, unless it is halted first.
    pub(super) fn run_batch(&mut self, passes: u64, halted: Halted<'_>) {
        let (plan, driver) = (self.plan, &mut self.driver);
        let mut batch = driver.empty_batch();
        for _ in 0..passes {
            if plan.schedule.repeat {
                driver.pass(&mut *self.resting, &mut batch, halted);
                plan.backlog.watch(self.resting.waiting());
            } else {
                let mut afresh = plan.tipping.rests_in_two_regimes.then(|| self.resting.boxed_clone());
                let resting = afresh.as_mut().unwrap_or(&mut self.resting);
                self.log.warmup_calls += driver.rest(&mut **resting, plan.spacing, halted);
                driver.pass(&mut *resting.boxed_clone(), &mut batch, halted);
            }
            if halted() {
                return;
            }
        }
        driver.close(&mut batch);
        self.log.batches.push(batch);
        self.log.backlogs.push(plan.backlog.of(self.resting.waiting()));
    }
}

impl Driver<'_> {
    fn empty_batch(&self) -> Batch {
        let (network, periods) = (self.plan.network, self.plan.schedule.periods.len());
        let (demands, links) = (network.demands().len(), network.links().len());
        Batch {
            replications: 0,
            calls: vec![[0; 2]; (periods + 1) * demands],
            cut_off: vec![0; periods],
            fragmented: 0,
            rerouted: vec![0; demands],
            rerouted_by_link: vec![0; links],
            busy: vec![0.0; links],
            circuits: vec![0.0; links],
        }
    }

    /// Lets time pass unmeasured, and returns the calls that came.
    fn rest(&mut self, network: &mut dyn Follower<'_>, time: f64, halted: Halted<'_>) -> u64 {
        network.run_for(time, &mut self.random, &mut self.tally, halted);
        self.plan.backlog.watch(network.waiting());
        let tally = &mut self.tally;
        let calls = tally.offered.iter().sum();
        [&mut tally.offered, &mut tally.blocked, &mut tally.rerouted, &mut tally.rerouted_by_link]
            .into_iter()
            .for_each(|counts| counts.fill(0));
        tally.fragmented = 0;
        calls
    }

    /// Follows the timeline once.
    fn pass(&mut self, network: &mut dyn Follower<'_>, batch: &mut Batch, halted: Halted<'_>) {
        let Self { plan, random, tally } = self;
        let (interval, replicas) = (plan.schedule.end / READINGS, plan.following.replicas());
        let (mut until_reading, mut idle) =
            (interval * random.traffic.random::<f64>(), vec![0.0; batch.busy.len()]);
        for (position, stage) in plan.schedule.stages.iter().enumerate() {
            batch.cut_off[stage.period] +=
                stage.resized.iter().map(|&resize| network.resize(resize, random)).sum::<u64>();
            network.set_loads(position, random);
            let mut left = stage.length;
            while until_reading < left {
                network.run_for(until_reading, random, tally, halted);
                (left, until_reading) = (left - until_reading, interval);
                network.add_idle(&mut idle);
                for ((busy, circuits), link) in
                    batch.busy.iter_mut().zip(&mut batch.circuits).zip(stage.network.links())
                {
                    let all = f64::from(link.capacity) * replicas as f64;
                    (*busy, *circuits) = (*busy + all, *circuits + all);
                }
            }
            network.run_for(left, random, tally, halted);
            until_reading -= left;
            let row = &mut batch.calls[stage.period * tally.offered.len()..];
            for ((sums, offered), blocked) in row.iter_mut().zip(&mut tally.offered).zip(&mut tally.blocked) {
                *sums = [sums[0] + std::mem::take(offered), sums[1] + std::mem::take(blocked)];
            }
        }
        batch.busy.iter_mut().zip(idle).for_each(|(busy, idle)| *busy -= idle);
        let sums =
            batch.rerouted.iter_mut().chain(&mut batch.rerouted_by_link).chain([&mut batch.fragmented]);
        let counts =
            tally.rerouted.iter_mut().chain(&mut tally.rerouted_by_link).chain([&mut tally.fragmented]);
        sums.zip(counts).for_each(|(sum, count)| *sum += std::mem::take(count));
        batch.replications += replicas as u64;
    }

    /// Fills in the row of the whole timeline.
    fn close(&self, batch: &mut Batch) {
        let demands = batch.rerouted.len();
        let (periods, whole) = batch.calls.split_at_mut(batch.cut_off.len() * demands);
        for (index, [offered, blocked]) in periods.iter().enumerate() {
            let sums = &mut whole[index % demands];
            *sums = [sums[0] + offered, sums[1] + blocked];
        }
    }
}
