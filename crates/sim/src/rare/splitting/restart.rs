//! One stream of splitting, by the method called RESTART.
//!
//! A *trial* is one run of the network. On rising a level it is split in two, and the copy lives until it falls
//! below that level again. Each trial counts with the weight 2^−level, which makes every mean unbiased. Only the
//! main trials, one for each lane, never die. The lanes take the youngest waiting trial first, so few wait.

use lossnet_model::machine;

use super::forcing::Forcing;
use super::importance::{Findings, Gauges};
use crate::engine::lanes::particles::Particles;
use crate::engine::lanes::{LANES, Lookout, Outlook};
use crate::rng::Dice;

/// A trial's level falls only once its state is more than this many levels lower. Without that slack, most copies
/// would die at their first step.
const SLACK: i32 = 1;
/// The most levels that it rises at one reading, which bounds the copies of one state.
const MOST_RISE: i32 = 6;
/// The gauges' bins are followed at one reading in this many; those between would add little.
const FOLLOWED: u64 = 4;
/// The steps between looks at the gate.
const STEPS_BETWEEN_GATES: u64 = 16;

#[derive(Clone, Copy)]
struct Trial {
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
struct Brood {
    state: Vec<i16>,
    parent: Trial,
    /// The level that it rose from. Half the copies were born at the last level, a quarter at the one before, and
    /// so on.
    risen_from: i32,
    copies: u32,
}

impl Brood {
    /// Takes out the youngest copy.
    fn take_copy(&mut self) -> Option<Trial> {
        let birth = self.risen_from + 1 + self.copies.checked_ilog2()? as i32;
        self.copies -= 1;
        Some(Trial { birth, ..self.parent })
    }
}

pub(super) struct Trials<'a> {
    particles: Box<dyn Particles<'a> + 'a>,
    dice: Dice,
    /// The strikes between readings, on average.
    strikes: usize,
    forcing: Forcing,
    /// Its outlooks are those of all the gauges.
    lookout: Lookout,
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
        dice: Dice,
        (strikes, forcing): (usize, Forcing),
        gauges: &Gauges,
    ) -> Self {
        let mut lookout = particles.lookout(&gauges.worths);
        lookout.outlooks.resize(gauges.tails.len(), Outlook::default());
        let mut trials = Self {
            particles,
            dice,
            strikes,
            forcing,
            lookout,
            demands: gauges.tails.len() - usize::from(gauges.border.is_some()),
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
    fn step(&mut self, gauges: &Gauges) {
        let strikes = self.forcing.strikes(self.strikes, &mut self.dice.traffic);
        self.particles.step(strikes, &mut self.dice, Some(&mut self.lookout));
        if let (Some(border), [last]) = (gauges.border, &mut self.lookout.outlooks[self.demands..]) {
            last.headroom = self.particles.diverted().map(|diverted| border.distance(diverted));
        }
        self.steps += 1;
    }

    /// The level of each lane's state.
    #[inline(always)]
    fn levels_now(&self, gauges: &Gauges) -> [i32; LANES] {
        let mut levels = gauges.levels(&self.lookout.outlooks);
        self.forcing.hold(&*self.particles, &mut levels);
        levels
    }

    /// Draws a lane's forced call. If it is a copy's, that takes the lane, and the trial waits.
    fn force(&mut self, lane: usize, trial: &mut Trial, waiting: &mut Vec<Brood>) {
        if std::mem::take(&mut trial.has_drawn) {
            return;
        }
        let Some(arrival) = self.forcing.draw(&mut self.dice.traffic) else { return };
        if arrival.birth > 0 {
            let parent = Trial { has_drawn: true, ..*trial };
            waiting.push(Brood { state: self.stored(lane), parent, risen_from: trial.level, copies: 0 });
            trial.birth = trial.level + arrival.birth;
        }
        trial.level += arrival.rise;
        self.particles.offer_to(lane, arrival.demand, &mut self.dice);
    }

    fn is_at_border(&self, lane: usize) -> bool {
        self.lookout.outlooks.get(self.demands).is_some_and(|border| border.headroom[lane] == 0)
    }

    /// Runs the main trials alone, and returns their levels. `None` if the gate closed.
    fn settle(
        &mut self,
        readings: u64,
        gauges: &Gauges,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<[i32; LANES]> {
        let mut levels = self.levels;
        for _ in 0..readings {
            for (lane, level) in levels.iter_mut().enumerate().filter(|_| !self.forcing.is_empty()) {
                if let Some(own) = self.forcing.draw(&mut self.dice.traffic).filter(|call| call.birth == 0) {
                    *level += own.rise;
                    self.particles.offer_to(lane, own.demand, &mut self.dice);
                }
            }
            self.step(gauges);
            for (lane, now) in self.levels_now(gauges).into_iter().enumerate() {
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
        gauges: &Gauges,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<Findings> {
        let levels = self.settle(settling, gauges, halted)?;
        let mains = std::array::from_fn(|main| {
            Some(Trial { level: levels[main], birth: 0, main, readings_left: readings, has_drawn: false })
        });
        machine::vectorised(
            #[inline(always)]
            || self.run(mains, gauges, halted),
        )
    }

    #[inline(always)]
    fn run(
        &mut self,
        mut running: [Option<Trial>; LANES],
        gauges: &Gauges,
        halted: &dyn Fn(u64) -> bool,
    ) -> Option<Findings> {
        let (mut findings, mut waiting, mut finished) =
            (gauges.no_findings(), Vec::<Brood>::new(), Vec::new());
        let mut skipped = [0.0; LANES];
        while running.iter().any(Option::is_some) {
            if !self.forcing.is_empty() {
                for (lane, trial) in running.iter_mut().enumerate() {
                    trial.iter_mut().for_each(|trial| self.force(lane, trial, &mut waiting));
                }
            }
            self.step(gauges);
            // A reading counts before the trial is split or dies of it.
            let weights = running
                .map(|trial| trial.map_or(0.0, |trial| f64::from_bits((1023 - trial.level as u64) << 52)));
            gauges.score(&self.lookout.outlooks, &weights, &mut findings);
            if self.steps.is_multiple_of(FOLLOWED) {
                skipped.iter_mut().zip(weights).for_each(|(own, weight)| *own = FOLLOWED as f64 * weight);
                gauges.follow(&self.lookout.outlooks, &skipped, &mut findings);
            }
            for (lane, (trial, now)) in running.iter_mut().zip(self.levels_now(gauges)).enumerate() {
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
        mut trial: Trial,
        now: i32,
        waiting: &mut Vec<Brood>,
    ) -> Option<Trial> {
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
        let mut brood = Brood { state: self.stored(lane), parent: trial, risen_from: before, copies };
        let youngest = brood.take_copy();
        waiting.push(brood);
        youngest
    }

    /// Gives an idle lane the youngest trial that waits.
    #[inline(always)]
    fn resume(
        &mut self,
        lane: usize,
        waiting: &mut Vec<Brood>,
        finished: &mut Vec<(Trial, Vec<i16>)>,
    ) -> Option<Trial> {
        loop {
            let brood = waiting.last_mut()?;
            if let Some(copy) = brood.take_copy() {
                self.particles.restore(lane, &brood.state);
                return Some(copy);
            }
            let Brood { state, parent, .. } = waiting.pop()?;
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
