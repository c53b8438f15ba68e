//! The units that headers, titles and keys state.

use crate::time::{HOUR, MINUTE, TimeUnit};

/// Words that qualify a header or a unit without changing its meaning.
pub(super) const FILLERS: &str = "in of no num number total offered busy hour bh average avg mean link";
/// Units that lossnet cannot convert without being told how.
const FOREIGN: &str = "bps kbps mbps gbps tbps bit bits kbit mbit gbit tbit kb mb gb tb bytes packets pps \
                       hz mhz ghz thz percent minutes mou e3 t3 ds3 stm1 stm oc3 oc kerl";

/// Hundreds of call-seconds in an hour.
pub(super) const CCS: Unit = Unit::Known { name: "CCS (36 to the erlang)", scale: 1.0 / 36.0 };
pub(super) const ERLANGS: Unit = Unit::Known { name: "erlangs", scale: 1.0 };

/// What a value measures.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dimension {
    Circuits,
    Traffic,
    Length,
    Time,
    None,
}

/// What is counted over a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// They crowd into a busy hour.
    Calls,
    /// Of patients, customers or jobs, which are taken to come at a steady rate. For a holding time, their services.
    Arrivals,
    /// The time of all calls together: the traffic volume.
    Volume(TimeUnit),
    /// The mean time from one arrival to the next, which needs no period.
    Gap(TimeUnit),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Unit {
    Unstated,
    /// So many of the field's own unit: erlangs, circuits or kilometres.
    Known {
        name: &'static str,
        scale: f64,
    },
    Time(TimeUnit),
    /// An amount in a period of so many seconds, if that is stated.
    Flow {
        of: Quantity,
        per: Option<f64>,
    },
    /// A unit of some other kind, such as a bit rate.
    Foreign(String),
    /// Text in the place of a unit.
    Unknown(String),
}

/// The words of a text, in lower case.
pub(crate) fn words(text: &str) -> Vec<String> {
    let spelled = text.to_lowercase().replace('/', " per ").replace('%', " percent ");
    spelled.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

impl Unit {
    pub(super) fn spelled(dimension: Dimension, word: &str) -> Option<Self> {
        let known = |name, scale| Some(Self::Known { name, scale });
        let calls = |per| Some(Self::Flow { of: Quantity::Calls, per });
        let circuits = dimension == Dimension::Circuits;
        match word {
            "e1" | "e1s" if circuits => known("E1 (30 circuits)", 30.0),
            "t1" | "t1s" | "ds1" | "ds1s" if circuits => known("T1 (24 circuits)", 24.0),
            _ if circuits => is_among(
                word,
                "circuits trunks channels lines slots wavelengths lambdas timeslots ds0 beds servers agents",
            )
            .then_some(Self::Known { name: "circuits", scale: 1.0 }),
            _ if dimension == Dimension::Traffic => match word.strip_prefix("calls").unwrap_or(word) {
                "e" | "erl" | "erlang" | "erlangs" => Some(ERLANGS),
                "merl" => known("millierlangs", 1e-3),
                "ccs" => Some(CCS),
                "" => calls(None),
                "perhour" | "perhr" | "perh" | "anhour" | "bhca" | "cph" => calls(Some(HOUR)),
                "perminute" | "permin" => calls(Some(MINUTE)),
                "persecond" | "persec" | "pers" | "cps" => calls(Some(1.0)),
                _ => None,
            },
            "km" | "kilometres" | "kilometers" if dimension == Dimension::Length => known("km", 1.0),
            "m" | "metres" | "meters" if dimension == Dimension::Length => known("metres", 1e-3),
            "mi" | "mile" | "miles" if dimension == Dimension::Length => known("miles", 1.609344),
            _ if dimension == Dimension::Time => TimeUnit::named(word).map(Self::Time),
            _ => None,
        }
    }

    /// The unit that some words spell, with or without their fillers.
    pub(super) fn known(dimension: Dimension, words: &[String]) -> Option<Self> {
        let essential: String =
            words.iter().filter(|word| !is_among(word, FILLERS)).map(String::as_str).collect();
        [words.concat(), essential]
            .iter()
            .filter(|word| !word.is_empty())
            .find_map(|word| Self::spelled(dimension, word))
    }

    /// The unit that a text states, such as that in a header's brackets.
    pub(crate) fn of(dimension: Dimension, text: &str) -> Self {
        let words = words(text);
        let hints = |word: &String| {
            is_among(word, FOREIGN)
                || [dimension, Dimension::Circuits, Dimension::Traffic]
                    .iter()
                    .any(|&dimension| word.len() > 1 && Self::spelled(dimension, word).is_some())
        };
        match Self::known(dimension, &words) {
            Some(unit) => unit,
            None if words.iter().all(|word| is_among(word, FILLERS)) => Self::Unstated,
            None if words.iter().any(hints) => Self::Foreign(text.trim().into()),
            None => Self::Unknown(text.trim().into()),
        }
    }

    /// The unit that a title, comment or free-form key mentions, and whether it says so outright: by itself,
    /// in brackets, or after "in" or "unit".
    pub(crate) fn mentioned(dimension: Dimension, text: &str) -> Option<(Self, bool)> {
        let marked = words(&text.replace(['(', '['], " in "));
        marked.iter().enumerate().find_map(|(position, word)| {
            let unit = match Self::spelled(dimension, word) {
                Some(unit @ Self::Known { scale, .. }) if scale != 1.0 && word.len() > 1 => unit,
                _ if is_among(word, FOREIGN) => Self::Foreign(word.clone()),
                _ => return None,
            };
            Some((
                unit,
                marked.len() == 1 || position > 0 && is_among(&marked[position - 1], "in unit units"),
            ))
        })
    }

    /// Whether it is just the field's own unit.
    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Self::Unstated | Self::Known { scale: 1.0, .. })
    }
}
