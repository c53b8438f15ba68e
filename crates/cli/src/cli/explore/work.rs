//! The work behind the page: one curve and one trace at a time, each on a thread that sends lines of JSON.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lossnet_model::{DemandId, LinkId, Observer};
use lossnet_report::explore::{Scene, trace};
use lossnet_study::explore::{Exploration, Focus, Grid, Live};
use lossnet_study::{Case, Error};
use serde_json::{Map, Value, json};
use tokio::sync::mpsc::{self, Receiver, Sender};

use super::catalogue::Catalogue;
use super::view::{Variant, View};

/// The curves that are kept, so that going back to one costs nothing.
const KEPT_CURVES: usize = 6;
/// The time from one frame to the next, but for the first answers.
const FRAME_TIME: Duration = Duration::from_millis(80);
const FIRST_ANSWERS: u32 = 3;
/// A trace that has been left running stops after this long.
const LONGEST_TRACE: Duration = Duration::from_secs(600);
/// The lines that may wait for a slow client.
const WAITING_LINES: usize = 4;

pub(super) struct Work {
    pub(super) catalogue: Catalogue,
    pool: rayon::ThreadPool,
    /// The one that was used last comes last.
    curves: Mutex<Vec<(Variant, Exploration)>>,
    /// By scenario.
    steering: Mutex<HashMap<String, Steering>>,
    /// The number of the latest request of each kind.
    latest_frames: AtomicU64,
    latest_trace: AtomicU64,
}

/// What a trace follows: the load factor that was asked for last, and the curve's grid.
#[derive(Clone, Copy, Default)]
struct Steering {
    load_factor: f64,
    grid: Option<Grid>,
}

/// One request. Its work is cancelled when its client goes away, or a later request of its kind comes.
struct Stream<'a> {
    number: u64,
    latest: &'a AtomicU64,
    lines: &'a Sender<String>,
}

impl Observer for Stream<'_> {
    fn cancelled(&self) -> bool {
        self.latest.load(Relaxed) != self.number || self.lines.is_closed()
    }
}

impl Stream<'_> {
    /// Says false if the client is too far behind to take it.
    fn offer(&self, line: &Value) -> bool {
        self.lines.try_send(format!("{line}\n")).is_ok()
    }
}

type Parts = Map<String, Value>;

/// A step changes a curve only as it ends, so one that panicked has left it whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Work {
    pub(super) fn new(catalogue: Catalogue) -> Result<Self, Error> {
        // The server keeps one thread of the pool that it is called in, so the work has another as large.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        Ok(Self {
            catalogue,
            pool: pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?,
            curves: Mutex::default(),
            steering: Mutex::default(),
            latest_frames: AtomicU64::default(),
            latest_trace: AtomicU64::default(),
        })
    }

    fn steer<T>(&self, view: &View, with: impl FnOnce(&mut Steering) -> T) -> T {
        with(lock(&self.steering).entry(view.variant.scenario.clone()).or_default())
    }

    /// The parts of the page as they become known, or change.
    pub(super) fn frames(self: &Arc<Self>, view: View) -> Result<Receiver<String>, Error> {
        self.steer(&view, |steering| steering.load_factor = view.load_factor);
        self.start(|work| &work.latest_frames, move |work, stream| work.refine(&view, stream))
    }

    /// The figure of a running network, again and again.
    pub(super) fn trace(self: &Arc<Self>, view: View) -> Result<Receiver<String>, Error> {
        self.steer(&view, |steering| steering.load_factor = view.load_factor);
        self.start(|work| &work.latest_trace, move |work, stream| work.run_live(&view, stream))
    }

    /// Starts a request's thread. Its last line has `ended`, which is `done`, `replaced`, or `failed` with a `cause`.
    fn start(
        self: &Arc<Self>,
        latest: fn(&Self) -> &AtomicU64,
        task: impl FnOnce(&Self, &Stream<'_>) -> Result<Parts, Error> + Send + 'static,
    ) -> Result<Receiver<String>, Error> {
        let (work, number) = (self.clone(), latest(self).fetch_add(1, Relaxed) + 1);
        let (lines, receiver) = mpsc::channel(WAITING_LINES);
        let thread = std::thread::Builder::new().spawn(move || {
            let last = match task(&work, &Stream { number, latest: latest(&work), lines: &lines }) {
                Ok(parts) => json!({"parts": parts, "ended": "done"}),
                Err(Error::Interrupted) => json!({"ended": "replaced"}),
                Err(error) => json!({"ended": "failed", "cause": error.to_string()}),
            };
            // A client that has gone needs no last line.
            let _ = lines.blocking_send(format!("{last}\n"));
        });
        thread.map(|_| receiver).map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))
    }

    /// Makes a variant's curve the last of those kept.
    fn bring_up(&self, curves: &mut Vec<(Variant, Exploration)>, variant: &Variant) -> Result<(), Error> {
        let curve = match curves.iter().position(|(known, _)| known == variant) {
            Some(position) => curves.remove(position),
            None => {
                let alike = curves.iter().filter(|(known, _)| known.scenario == variant.scenario);
                let grid = alike.filter_map(|(_, curve)| curve.grid()).next();
                (
                    variant.clone(),
                    Exploration::new(Case::new(variant.scenario(&self.catalogue, None)?)?, grid)?,
                )
            }
        };
        curves.push(curve);
        curves.drain(..curves.len().saturating_sub(KEPT_CURVES));
        Ok(())
    }

    /// Works on a view until nothing is left to do, and returns the parts that are still to be sent.
    fn refine(&self, view: &View, stream: &Stream<'_>) -> Result<Parts, Error> {
        let mut curves = lock(&self.curves);
        if stream.cancelled() {
            return Err(Error::Interrupted);
        }
        let pinned = view.pinned.as_ref().filter(|pinned| **pinned != view.variant);
        pinned
            .into_iter()
            .chain([&view.variant])
            .try_for_each(|variant| self.bring_up(&mut curves, variant))?;
        let ((_, own), earlier) = curves.split_last_mut().expect("it has just been brought up");
        let mut other = earlier.last_mut().filter(|_| pinned.is_some()).map(|(_, curve)| curve);

        let focus = Focus { load_factor: view.load_factor, link: view.link.map(LinkId::new) };
        let (mut sent, mut drawn) = (Parts::new(), Instant::now());
        let (mut steps, mut is_finished) = (0, false);
        loop {
            if steps < FIRST_ANSWERS || drawn.elapsed() > FRAME_TIME || is_finished {
                self.steer(view, |steering| steering.grid = own.grid().or(steering.grid));
                let mut parts = self.parts(view, focus, own, other.as_deref())?;
                parts.retain(|name, part| sent.get(name) != Some(part));
                if is_finished {
                    return Ok(parts);
                }
                if !parts.is_empty() && stream.offer(&json!({"parts": parts})) {
                    sent.extend(parts);
                }
                drawn = Instant::now();
            }
            let step = |curve: &mut Exploration, focus| self.pool.install(|| curve.step(focus, stream));
            // Only the curve of a pinned variant is shown, so its focus is on that.
            let of_pinned = |curve: &mut Exploration| {
                let load_factor = curve.grid().map_or(focus.load_factor, |grid| grid.to);
                step(curve, Focus { load_factor, link: None })
            };
            is_finished = !(step(own, focus)? || other.as_deref_mut().map_or(Ok(false), of_pinned)?);
            steps += 1;
        }
    }

    fn parts(
        &self,
        view: &View,
        focus: Focus,
        own: &Exploration,
        other: Option<&Exploration>,
    ) -> Result<Parts, Error> {
        let entry = self.catalogue.entry(&view.variant.scenario)?;
        let words = view.pinned.as_ref().map(|pinned| pinned.words(entry));
        let scene = Scene {
            exploration: own,
            pinned: words.as_deref().map(|words| (other.unwrap_or(own), words)),
            focus,
            demand: view.demand.map(DemandId::new),
            error_of: view.error_of,
        };
        let loads = own
            .range()
            .zip(own.grid())
            .map(|([from, to], grid)| json!({"from": from, "to": to, "notch": grid.notch()}));
        let commands = view.variant.commands(entry, own, focus.load_factor).map(Value::from);
        let more = [("loads", loads), ("commands", commands)].into_iter();
        Ok(scene
            .parts()
            .into_iter()
            .chain(more.filter_map(|(name, part)| Some((name.into(), part?))))
            .collect())
    }

    fn run_live(&self, view: &View, stream: &Stream<'_>) -> Result<Parts, Error> {
        let case = Case::new(view.variant.scenario(&self.catalogue, Some(view.load_factor))?)?;
        let (started, mut shown) = (Instant::now(), Instant::now());
        let grid = || self.steer(view, |steering| steering.grid);
        let look = |live: &Live| {
            stream.offer(&json!({"parts": {"trace": trace(live)}}));
            std::thread::sleep(FRAME_TIME.saturating_sub(shown.elapsed()));
            shown = Instant::now();
            (started.elapsed() < LONGEST_TRACE).then(|| self.steer(view, |steering| steering.load_factor))
        };
        Live::run(case.network(), grid, stream, look).map(|()| Parts::new())
    }
}
