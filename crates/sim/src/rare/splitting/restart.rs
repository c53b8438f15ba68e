//! One stream of splitting, by the method called RESTART.
//!
//! A *trial* is one run of the network. On rising a level it is split in two, and the copy lives until it falls
//! below that level again. Each trial counts with the weight 2^−level, which makes every mean unbiased. Only the
//! main trials, one for each lane, never die. The lanes take the youngest waiting trial first, so few wait.

use lossnet_model::machine;

use super::forcing::Forcing;
use super::importance::{Findings, ImportanceFunction};
use crate::engine::lanes::particles::Particles;
use crate::engine::lanes::{Headroom, HeadroomReader, LANES};
use crate::rng::RandomStreams;

/// A trial's level falls only once its state is more than this many levels lower. Without that slack, most copies
/// would die at their first step.
const SLACK: i32 = 1;
/// The most levels that it rises at one reading, which bounds the copies of one state.
const MOST_RISE: i32 = 6;
/// The gauges' bins are followed at one reading in this many; those between would add little. The common values that the
/// importance passes over need still fewer.
const FOLLOWED: [u64; 2] = [4, 32];
/// The steps between looks at the gate.
const STEPS_BETWEEN_GATES: u64 = 16;

#[derive(Clone, Copy)]
struct Particle {
    level: i32,
    /// It dies below this level. That of a main trial is 0.
    birth: i32,
    /// For a main trial: its number, and the readings that it has left in this batch.
    main: usize,
    readings_left: u64,
    /// Whether it has had this reading's draw of a forced call.
    has_drawn: bool,
}

/// Trials that wait for a lane, all in one state: a parent, and the copies that it left in rising.
struct Retrials {
    state: Vec<i16>,
    parent: Particle,
    /// The level that it rose from. Half the copies were born at the last level, a quarter at the one before, and
    /// so on.
    risen_from: i32,
    copies: u32,
}

impl Retrials {
    /// Takes out the youngest copy.
    fn take_copy(&mut self) -> Option<Particle> {
        let birth = self.risen_from + 1 + self.copies.checked_ilog2()? as i32;
        self.copies -= 1;
        Some(Particle { birth, ..self.parent })
    }
}

pub(super) struct Trials<'a> {
    particles: Box<dyn Particles<'a> + 'a>,
    random: RandomStreams,
    /// The events between readings, on average.
    events: usize,
    forcing: Forcing,
    /// Its headrooms are those of all the gauges.
    reader: HeadroomReader,
    demands: usize,
    /// By main trial: its level between batches, and the state to which it returns on reaching a border.
    levels: [i32; LANES],
    homes: Vec<Vec<i16>>,
    /// Lists for states, to be used again.
    unused: Vec<Vec<i16>>,
    /// How many times all the lanes have been advanced and read.
    pub(super) steps: u64,
}

impl<'a> Trials<'a> {
    /// The lanes' states become the main trials, and their homes.
    pub(super) fn new(
        particles: Box<dyn Particles<'a> + 'a>,
        random: RandomStreams,
        (events, forcing): (usize, Forcing),
        importance: &ImportanceFunction,
    ) -> Self {
        let mut reader = particles.reader(&importance.room_values);
        reader.headrooms.resize(importance.tails.len(), Headroom::default());
        let mut trials = Self {
            particles,
            random,
            events,
            forcing,
            reader,
            demands: importance.tails.len() - usize::from(importance.border.is_some()),
            levels: [0; LANES],
            homes: Vec::new(),
            unused: Vec::new(),
            steps: 0,
        };
        trials.homes = (0..LANES).map(|lane| trials.stored(lane)).collect();
        trials
    }

    fn stored(&mut self, lane: usize) -> Vec<i16> {
        let mut state = self.unused.pop().unwrap_or_default();
        self.particles.store(lane, &mut state);
        state
    }

    /// Advances every lane to its next reading.
    #[inline(always)]
    fn step(&mut self, importance: &ImportanceFunction) {
        let events = self.forcing.events(self.events, &mut self.random.traffic);
        self.particles.step(events, &mut self.random, Some(&mut self.reader));
        if let (Some(border), [last]) = (importance.border, &mut self.reader.headrooms[self.demands..]) {
            last.headroom = self.particles.diverted().map(|diverted| border.distance(diverted));
        }
        self.steps += 1;
    }

    /// The level of each lane's state.
    #[inline(always)]
    fn levels_now(&self, importance: &ImportanceFunction) -> [i32; LANES] {
        let mut levels = importance.levels(&self.reader.headrooms);
        self.forcing.hold(&*self.particles, &mut levels);
        levels
    }

    /// Draws a lane's forced call. If it is a copy's, that takes the lane, and the trial waits.
    fn force(&mut self, lane: usize, trial: &mut Particle, waiting: &mut Vec<Retrials>) {
        if std::mem::take(&mut trial.has_drawn) {
            return;
        }
        let Some(arrival) = self.forcing.draw(&mut self.random.traffic) else { return };
        if arrival.birth > 0 {
            let parent = Particle { has_drawn: true, ..*trial };
            waiting.push(Retrials { state: self.stored(lane), parent, risen_from: trial.level, copies: 0 });
            trial.birth = trial.level + arrival.birth;
        }
        trial.level += arrival.rise;
        self.particles.offer_to(lane, arrival.demand, &mut self.random);
    }

    fn is_at_border(&self, lane: usize) -> bool {
        self.reader.headrooms.get(self.demands).is_some_and(|border| border.headroom[lane] == 0)
    }

    /// Runs the main trials alone, and returns their levels. `None` if the gate closed.
    fn settle(
        &mut self,
        readings: u64,
        importance: &ImportanceFunction,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<[i32; LANES]> {
        let mut levels = self.levels;
        for _ in 0..readings {
            for (lane, level) in levels.iter_mut().enumerate().filter(|_| !self.forcing.is_empty()) {
                if let Some(own) = self.forcing.draw(&mut self.random.traffic).filter(|call| call.birth == 0)
                {
                    *level += own.rise;
                    self.particles.offer_to(lane, own.demand, &mut self.random);
                }
            }
            self.step(importance);
            for (lane, now) in self.levels_now(importance).into_iter().enumerate() {
                levels[lane] = next_level(levels[lane], now);
                if self.is_at_border(lane) {
                    self.particles.restore(lane, &self.homes[lane]);
                    levels[lane] = 0;
                }
            }
            if self.steps.is_multiple_of(STEPS_BETWEEN_GATES) && halted(self.steps) {
                return None;
            }
        }
        Some(levels)
    }

    /// Lets the main trials settle, and then runs each for `readings`, with all the copies that they leave on
    /// the way to their ends. `halted` is told the steps so far, and `None` means that it said to stop.
    pub(super) fn batch(
        &mut self,
        [settling, readings]: [u64; 2],
        importance: &ImportanceFunction,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<Findings> {
        self.reader.read_only(&importance.active);
        let levels = self.settle(settling, importance, halted)?;
        let mains = std::array::from_fn(|main| {
            Some(Particle { level: levels[main], birth: 0, main, readings_left: readings, has_drawn: false })
        });
        machine::vectorised(
            machine::vector_unit(),
            #[inline(always)]
            || self.run(mains, importance, halted),
        )
    }

    #[inline(always)]
    fn run(
        &mut self,
        mut running: [Option<Particle>; LANES],
        importance: &ImportanceFunction,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<Findings> {
        let (mut findings, mut waiting, mut finished) =
            (importance.no_findings(), Vec::<Retrials>::new(), Vec::new());
        while running.iter().any(Option::is_some) {
            if !self.forcing.is_empty() {
                for (lane, trial) in running.iter_mut().enumerate() {
                    trial.iter_mut().for_each(|trial| self.force(lane, trial, &mut waiting));
                }
            }
            self.step(importance);
            // A reading counts before the trial is split or dies of it.
            let weights = running
                .map(|trial| trial.map_or(0.0, |trial| f64::from_bits((1023 - trial.level as u64) << 52)));
            importance.score(&self.reader.headrooms, &weights, &mut findings);
            let standing_for = |readings: u64| weights.map(|weight| readings as f64 * weight);
            if self.steps.is_multiple_of(FOLLOWED[0]) {
                importance.follow::<false>(&self.reader.headrooms, &standing_for(FOLLOWED[0]), &mut findings);
            }
            if self.steps.is_multiple_of(FOLLOWED[1]) && importance.passes_over() {
                importance.follow::<true>(&self.reader.headrooms, &standing_for(FOLLOWED[1]), &mut findings);
            }
            for (lane, (trial, now)) in running.iter_mut().zip(self.levels_now(importance)).enumerate() {
                *trial = trial.and_then(|trial| self.carry_on(lane, trial, now, &mut waiting));
                if let Some(main) = trial.take_if(|trial| trial.birth == 0 && trial.readings_left == 0) {
                    finished.push((main, self.stored(lane)));
                }
            }
            for (lane, trial) in running.iter_mut().enumerate().filter(|(_, trial)| trial.is_none()) {
                *trial = self.resume(lane, &mut waiting, &mut finished);
            }
            if self.steps.is_multiple_of(STEPS_BETWEEN_GATES) && halted(self.steps) {
                return None;
            }
        }
        for (trial, state) in finished {
            self.particles.restore(trial.main, &state);
            self.levels[trial.main] = trial.level;
            self.unused.push(state);
        }
        Some(findings)
    }

    /// What goes on in a lane whose state is `now` at this level: its trial, that one's youngest copy, or nothing.
    #[inline(always)]
    fn carry_on(
        &mut self,
        lane: usize,
        mut trial: Particle,
        now: i32,
        waiting: &mut Vec<Retrials>,
    ) -> Option<Particle> {
        let before = trial.level;
        trial.level = next_level(before, now);
        trial.readings_left -= u64::from(trial.birth == 0);
        if self.is_at_border(lane) {
            trial.level = 0;
            if trial.birth == 0 {
                self.particles.restore(lane, &self.homes[trial.main]);
            }
        }
        if trial.level <= before {
            return (trial.level >= trial.birth).then_some(trial);
        }
        let copies = (1 << (trial.level - before)) - 1;
        let mut retrials = Retrials { state: self.stored(lane), parent: trial, risen_from: before, copies };
        let youngest = retrials.take_copy();
        waiting.push(retrials);
        youngest
    }

    /// Gives an idle lane the youngest trial that waits.
    #[inline(always)]
    fn resume(
        &mut self,
        lane: usize,
        waiting: &mut Vec<Retrials>,
        finished: &mut Vec<(Particle, Vec<i16>)>,
    ) -> Option<Particle> {
        loop {
            let retrials = waiting.last_mut()?;
            if let Some(copy) = retrials.take_copy() {
                self.particles.restore(lane, &retrials.state);
                return Some(copy);
            }
            let Retrials { state, parent, .. } = waiting.pop()?;
            if parent.birth == 0 && parent.readings_left == 0 {
                finished.push((parent, state));
                continue;
            }
            self.particles.restore(lane, &state);
            self.unused.push(state);
            return Some(parent);
        }
    }
}

/// The level of a trial that was at `level`, and whose state is `now` at this one.
#[inline(always)]
fn next_level(level: i32, now: i32) -> i32 {
    level.clamp(now, now + SLACK).clamp(0, level + MOST_RISE)
}
