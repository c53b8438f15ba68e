//! Optical links, on which a call needs the same adjacent slots all along its route.

crate::named_enum! {
    /// Which slots a call takes, of those that are idle on every link of its route.
    Assignment, "assignment" {
        /// The lowest run of adjacent slots that is wide enough.
        #[default]
        FirstFit = "first-fit",
        /// Any such run, each as likely as the others.
        RandomFit = "random-fit",
        /// The start of the narrowest gap that is wide enough; the lowest, of equal gaps.
        BestFit = "best-fit",
        /// Any idle slots on each link, adjacent or not: the same network with neither continuity nor contiguity.
        NoContinuity = "no-continuity",
    }
}

/// Where on its route a call's adjacent slots lie. Like [`crate::Shape`], it is matched exhaustively.
#[derive(Clone, Copy, Debug)]
pub enum Fit {
    /// As low as they can.
    First,
    /// Anywhere.
    Random,
    /// At the start of the narrowest gap.
    Best,
}

impl Assignment {
    /// All that engines and methods know of it; `None` if a call's slots need not line up.
    #[inline]
    #[doc(hidden)]
    pub fn fit(self) -> Option<Fit> {
        match self {
            Self::FirstFit => Some(Fit::First),
            Self::RandomFit => Some(Fit::Random),
            Self::BestFit => Some(Fit::Best),
            Self::NoContinuity => None,
        }
    }

    /// The first slots that a call of this width may take, all equally likely, given which slots are idle on its
    /// whole route. This states the rule, and the simulator's masks are tested against it.
    #[doc(hidden)]
    pub fn places(self, idle: &[bool], width: usize) -> Vec<usize> {
        let mut next = 0;
        let runs = idle.chunk_by(|a, b| a == b).map(|run| {
            next += run.len();
            next - run.len()..next
        });
        let mut gaps = runs.filter(|run| idle[run.start] && run.len() >= width);
        match self.fit() {
            Some(Fit::Random) => gaps.flat_map(|gap| gap.start..=gap.end - width).collect(),
            Some(Fit::Best) => Vec::from_iter(gaps.min_by_key(|gap| gap.len()).map(|gap| gap.start)),
            Some(Fit::First) | None => Vec::from_iter(gaps.next().map(|gap| gap.start)),
        }
    }
}

/// A modulation format.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Format {
    /// The rate that one slot carries.
    pub rate: f64,
    /// The longest route that it can be used on, if there is a limit.
    pub reach: Option<f64>,
}

impl Format {
    /// A format with the given properties.
    pub fn new(rate: f64, reach: Option<f64>) -> Self {
        Self { rate, reach }
    }
}

/// How calls use the slots of an optical network. A link's capacity is then its slots, counted from the same end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// Which slots a call takes.
    pub assignment: Assignment,
    /// The slots added to every call.
    pub guard: u32,
    /// A route takes the first of these that reaches. If there are some and none does, it cannot be used.
    pub formats: Vec<Format>,
}
