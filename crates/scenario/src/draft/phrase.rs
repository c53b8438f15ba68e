//! Headers of measurements, such as `Carried minutes per day`. People word these in too many ways to list, so they are
//! read word by word, in any order. One word that is not known leaves the header unread.

use super::unit::{CCS, ERLANGS, FILLERS, Quantity, Unit, is_among, words};
use crate::time::{DAY, HOUR, MINUTE, TimeUnit, seconds_in};

const CALLS: &str = "calls attempts callattempts seizures bids";
const ARRIVALS: &str =
    "arrivals admissions patients customers requests jobs visits visitors users sessions vehicles cars";
const ONE_ARRIVAL: &str = "arrival admission patient customer request job visit session";
const TRAFFIC: &str = "traffic load demand usage intensity";
const CARRIED: &str = "carried answered completed handled connected successful";
const HOLDING: &str = "duration holding hold handle handling talk stay los alos aht mht acd billsec service";
const CIRCUITS: &str = "circuits trunks channels lines beds servers agents";
const NEUTRAL: &str = "call bed length count the for use billed paid voice expected lambda λ mu μ";

/// What such a header gives.
#[derive(Debug, PartialEq)]
pub(super) enum Phrase {
    Traffic {
        unit: Unit,
        is_carried: bool,
        /// Whether, like `Offered`, it counts calls only where a holding time stands beside it.
        may_be_erlangs: bool,
    },
    Holding(Unit),
}

/// A header's words, apart from those of its units of time.
#[derive(Default)]
struct Parts {
    words: Vec<String>,
    unit: TimeUnit,
    /// The seconds in the period that it names.
    per: Option<f64>,
    /// Whether it says `per call` or the like.
    is_per_call: bool,
}

impl Parts {
    fn of(text: &str) -> Option<Self> {
        let words = words(&text.replace(':', ""));
        let words = Vec::from_iter(
            words.iter().map(String::as_str).filter(|word| !is_among(word, "working business")),
        );
        let (mut parts, mut rest) = (Self::default(), &words[..]);
        while let [word, after @ ..] = rest {
            rest = after;
            match (*word, after) {
                ("busy" | "peak", ["hour", after @ ..]) => {
                    (parts.per, rest) = (parts.per.or(Some(HOUR)), after)
                }
                ("per" | "a" | "an", [unit, after @ ..]) if let Some(per) = seconds_in(unit) => {
                    (parts.per, rest) = (Some(per), after)
                }
                ("per", [one, after @ ..]) if *one == "call" || is_among(one, ONE_ARRIVAL) => {
                    (parts.is_per_call, rest) = (true, after)
                }
                ("per", ["interval" | "period", after @ ..]) => rest = after,
                ("per", ["server" | "agent", after @ ..]) if words.contains(&"service") => rest = after,
                ("per", ["busy" | "peak", ..]) => {}
                ("per", [number, ..]) if number.parse::<u16>().is_ok() => {}
                ("1", ["per", ..]) => {}
                (number, [unit, after @ ..]) if let Ok(number @ 1..) = number.parse::<u16>() => {
                    (parts.per, rest) = (Some(f64::from(number) * seconds_in(unit)?), after)
                }
                _ => parts.add(word),
            }
        }
        Some(parts)
    }

    fn add(&mut self, word: &str) {
        let (meant, period) = match word {
            "bh" | "hourly" => ("", "hour"),
            "daily" => ("", "day"),
            "weekly" => ("", "week"),
            "monthly" => ("", "month"),
            "yearly" | "annual" => ("", "year"),
            "bhca" | "cph" => ("calls", "hour"),
            "cps" => ("calls", "second"),
            "mou" => ("usage", ""),
            // As in `Calls (day)`.
            _ if seconds_in(word).is_some()
                && self.per.is_none()
                && self.says(CALLS)
                && !self.says(HOLDING) =>
            {
                ("", word)
            }
            _ if let Some(unit) = TimeUnit::named(word) => return self.unit = unit,
            _ => (word, ""),
        };
        if word == "mou" {
            self.unit = TimeUnit::Of(MINUTE);
        }
        self.per = seconds_in(period).or(self.per);
        self.words.extend((!meant.is_empty()).then(|| meant.into()));
    }

    fn says(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_among(word, list))
    }

    fn is_understood(&self) -> bool {
        const OTHERS: &str = "e erl erlang erlangs ccs rate time volume occupied inter interarrival between";
        let lists = [CALLS, ARRIVALS, ONE_ARRIVAL, TRAFFIC, CARRIED, HOLDING, NEUTRAL, FILLERS, OTHERS];
        let is_occupancy = |word| is_among(word, CIRCUITS) && self.says("busy occupied");
        self.words.iter().all(|word| lists.iter().any(|list| is_among(word, list)) || is_occupancy(word))
    }

    /// Whether it is the time that one call takes, and not that of all calls.
    fn is_holding(&self) -> bool {
        let is_timed = self.unit != TimeUnit::Unstated || self.says("time");
        let is_mean = self.says("mean average avg aht mht acd alos");
        let is_total = self.says("total") || self.per.is_some_and(|per| per >= DAY);
        match self.says(HOLDING) && (is_timed || !self.says("service")) {
            true => is_mean || self.is_per_call || !is_total,
            false => is_timed && (self.is_per_call || is_mean && self.per.is_none() && !self.says(TRAFFIC)),
        }
    }

    /// Whether it is the time of all calls. A bare `Hour` or `Days` is not, and neither is `Arrival time`.
    fn is_volume(&self, text: &str) -> bool {
        let is_bare = is_among(text.trim().to_lowercase().as_str(), "minutes mins seconds secs");
        let is_summed = self.says("total") || self.per.is_some();
        match self.unit {
            TimeUnit::Unstated => {
                is_summed && (self.says("time") || self.says(HOLDING) && !self.says("service"))
            }
            _ if self.says("time") => is_summed,
            _ => {
                is_bare
                    || is_summed
                    || [TRAFFIC, CARRIED, "call bed patient billed paid voice offered volume erlang"]
                        .iter()
                        .any(|list| self.says(list))
            }
        }
    }
}

pub(super) fn read(text: &str) -> Option<Phrase> {
    // A bare `E` is more likely a node than erlangs.
    let parts = Parts::of(text).filter(|parts| parts.is_understood() && parts.words != ["e"])?;
    let (per, is_carried) = (parts.per, parts.says(CARRIED) || parts.says(CIRCUITS));
    let flow = |of| Unit::Flow { of, per };
    let is_long = per.is_some_and(|per| per >= DAY);
    let is_rate = parts.says("rate");
    let (unit, may_be_erlangs) = if parts.says("service") && is_rate {
        return Some(Phrase::Holding(flow(Quantity::Arrivals)));
    } else if parts.says("inter interarrival between") {
        (flow(Quantity::Gap(parts.unit)), false)
    } else if parts.is_holding() {
        return Some(Phrase::Holding(Unit::Time(parts.unit)));
    } else if parts.is_volume(text) {
        (flow(Quantity::Volume(parts.unit)), false)
    } else if parts.unit != TimeUnit::Unstated || parts.says("time service") || parts.is_per_call {
        return None;
    } else if parts.says("ccs") {
        (if is_long { flow(Quantity::Volume(TimeUnit::Of(100.0))) } else { CCS }, false)
    } else if parts.says("e erl erlang erlangs") || parts.says(CIRCUITS) {
        // A day's erlangs may be their mean, or their sum over its hours.
        ((!is_long).then_some(ERLANGS)?, false)
    } else if is_rate && is_carried {
        // That is a share of the calls.
        return None;
    } else if parts.says(ARRIVALS) && (per.is_some() || parts.says("arrivals admissions"))
        || is_rate && parts.says(ONE_ARRIVAL)
    {
        (flow(Quantity::Arrivals), is_rate && per.is_none())
    } else if parts.says(CALLS) || parts.says("call") && parts.says("rate volume") {
        (flow(Quantity::Calls), is_rate && per.is_none())
    } else if is_long {
        return None;
    } else if parts.says(TRAFFIC) && !is_rate {
        (Unit::Unstated, false)
    } else {
        (parts.says("offered carried volume").then(|| flow(Quantity::Calls))?, true)
    };
    Some(Phrase::Traffic { unit, is_carried, may_be_erlangs })
}
