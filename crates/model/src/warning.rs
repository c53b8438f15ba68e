//! What a user should know about a result, in a form that programs can act on.

use std::fmt;

use serde::{Deserialize, Serialize};

crate::named_enum! {
    /// The kinds of warning. Their words are stable; the wording of a message is not.
    WarningCode, "warning code" {
        /// It was stored as text alone, by the first release.
        #[default]
        Unclassified = "unclassified",
        /// Something was assumed, or left unused, in reading the input.
        Assumed = "assumed",
        /// Some demands can never be carried.
        NeverCarried = "never-carried",
        /// No route uses some links.
        UnusedLinks = "unused-links",

        /// The run was interrupted, or ran out of time.
        Partial = "partial",
        /// The run reached its limit on calls before the precision asked for, or with only a rough figure.
        PrecisionMissed = "precision-missed",
        /// Splitting ended before some rare blocking was resolved.
        Unresolved = "unresolved",
        /// No call was blocked.
        NothingBlocked = "nothing-blocked",
        /// The network has two regimes, and the run saw too few changes between them.
        Bistable = "bistable",
        /// Congestion comes in long spells, or sets in abruptly, near this load.
        NearTipping = "near-tipping",
        /// The batches are correlated.
        CorrelatedBatches = "correlated-batches",
        /// The run covers few holding times.
        ShortRun = "short-run",
        /// The warm-up ended before the network had settled.
        Unsettled = "unsettled",
        /// The holding times, or the gaps between calls, have infinite variance.
        InfiniteVariance = "infinite-variance",
        /// Callers who always retry pile up, or seem to.
        PilingUp = "piling-up",

        /// The solver did not converge.
        NotConverged = "not-converged",
        /// Blocking is smaller than the tolerance can resolve.
        BelowTolerance = "below-tolerance",
        /// The equations have several solutions.
        SeveralFixedPoints = "several-fixed-points",
        /// The search for a further solution did not converge.
        SearchIncomplete = "search-incomplete",
        /// The approximation is far off at this load, or likely to be.
        CriticalLoad = "critical-load",
        /// Routes that share links were treated as independent.
        SharedLinks = "shared-links",
        /// Links take one departure rate for classes with different holding times.
        CommonDepartureRate = "common-departure-rate",
        /// The paper's algorithm does not cover this network.
        AlgorithmReplaced = "algorithm-replaced",
        /// The method was not validated on networks like this one.
        Unvalidated = "unvalidated",
        /// The solver assumed exponential holding times where others were asked for.
        HoldingTimes = "holding-times",
        /// The solver approximates retries or arrivals that are not Poisson.
        TrafficApproximated = "traffic-approximated",
        /// The exact chain's waiting callers were cut off where they seem rare, with no proof that they are.
        CutOff = "cut-off",
        /// The approximation for an optical network models another assignment rule.
        OtherAssignment = "other-assignment",
        /// The figures are for an optical network with neither continuity nor contiguity.
        WithoutContinuity = "without-continuity",

        /// A stored job was damaged, or spoiled by a fault since corrected, and was run again.
        Recomputed = "recomputed",

        /// A method was scored on only some of the benchmark's points.
        PointsLeftOut = "points-left-out",

        /// A tuned rule is worse than the given one for some demand, or at another load.
        WorseElsewhere = "worse-elsewhere",
    }
}

/// Something to know before relying on a result. `Display` words it for the command line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind.
    pub code: WarningCode,
    /// What is the matter.
    pub message: String,
    /// What to do about it, if anything helps.
    pub remedy: Option<Remedy>,
    /// Whether the result itself answers the doubt. Such a warning is listed, but is not shown to people.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub settled: bool,
}

/// What to do about a warning. Each front end completes the advice with its own name for the option.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remedy {
    /// The advice, which leads up to the option if there is one.
    pub advice: String,
    /// The key of an option to set.
    pub option: Option<String>,
    /// The value to set it to, if one is meant.
    pub value: Option<String>,
}

impl Warning {
    /// Whether it is about the scenario, and not about how a result was found.
    #[doc(hidden)]
    pub fn is_about_the_input(&self) -> bool {
        matches!(self.code, WarningCode::Assumed | WarningCode::NeverCarried | WarningCode::UnusedLinks)
    }

    /// A warning without a remedy.
    pub fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), remedy: None, settled: false }
    }

    /// This warning with advice that names no option.
    #[must_use]
    pub fn advising(self, advice: &str) -> Self {
        Self { remedy: Some(Remedy { advice: advice.into(), option: None, value: None }), ..self }
    }

    /// This warning with advice that ends in an option, and perhaps its value.
    #[must_use]
    pub fn advising_option(self, advice: &str, option: &str, value: Option<&str>) -> Self {
        let remedy =
            Remedy { advice: advice.into(), option: Some(option.into()), value: value.map(String::from) };
        Self { remedy: Some(remedy), ..self }
    }

    /// This warning as part of a result whose options its remedy does not fit.
    #[must_use]
    #[doc(hidden)]
    pub fn without_remedy(self) -> Self {
        Self { remedy: None, ..self }
    }

    /// This warning as said of one part of a larger result. An empty subject adds nothing.
    #[must_use]
    pub fn about(self, subject: &str) -> Self {
        if subject.is_empty() {
            self
        } else {
            Self { message: format!("{subject}: {}", self.message), ..self }
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        let Some(Remedy { advice, option, value }) = &self.remedy else { return Ok(()) };
        write!(f, "; {advice}")?;
        let Some(flag) = option.as_ref().map(|option| option.replace('_', "-")) else { return Ok(()) };
        match value {
            Some(value) => write!(f, " `--{flag} {value}`"),
            None => write!(f, " `--{flag}`"),
        }
    }
}

/// A result with warnings, which it holds both as text and typed. [`warned!`](crate::warned!) implements it.
#[doc(hidden)]
pub trait Warned: Sized {
    /// Both lists. The second is empty in a result stored by the first release.
    fn lists(&self) -> (&[String], &[Warning]);

    /// Replaces both lists.
    fn set_warnings(&mut self, warnings: Vec<Warning>);

    /// Its warnings, however they were stored.
    fn all_warnings(&self) -> Vec<Warning> {
        match self.lists() {
            (texts, []) => texts.iter().map(|text| Warning::new(WarningCode::Unclassified, text)).collect(),
            (_, typed) => typed.to_vec(),
        }
    }

    /// The texts of those that are not settled.
    fn open_warnings(&self) -> Vec<String> {
        let (texts, typed) = self.lists();
        let is_open = |&place: &usize| typed.get(place).is_none_or(|warning| !warning.settled);
        (0..texts.len()).filter(is_open).map(|place| texts[place].clone()).collect()
    }

    /// Adds warnings after those it has.
    fn warn(&mut self, more: impl IntoIterator<Item = Warning>) {
        self.set_warnings(self.all_warnings().into_iter().chain(more).collect());
    }

    /// This result with more warnings.
    fn warned(mut self, more: impl IntoIterator<Item = Warning>) -> Self {
        self.warn(more);
        self
    }
}

/// Implements [`Warned`] for a struct with the fields `warnings` and `typed_warnings`.
#[doc(hidden)]
#[macro_export]
macro_rules! warned {
    ($result:ty) => {
        impl $crate::Warned for $result {
            fn lists(&self) -> (&[String], &[$crate::Warning]) {
                (&self.warnings, &self.typed_warnings)
            }

            fn set_warnings(&mut self, warnings: Vec<$crate::Warning>) {
                self.warnings = warnings.iter().map(ToString::to_string).collect();
                self.typed_warnings = warnings;
            }
        }
    };
}
