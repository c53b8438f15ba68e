//! The names of the methods: those that are built in, and users' own.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Mutex;

use lossnet_model::settings::Form;
use lossnet_model::words::{excerpt, unknown, visible};
use serde::{Deserialize, Serialize};

/// A user's name for a method heads a column, so it has at most this many characters.
const LONGEST_NAME: usize = 60;

/// The ways to compute blocking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "&'static str", try_from = "String")]
#[non_exhaustive]
pub enum Method {
    /// The paper's approximation, in which links are independent; in an optical network, Birman's form of it.
    #[default]
    ReducedLoad,
    /// Reduced load averaged over how busy each node is. This is lossnet's own, not the paper's.
    NodeConditioned,
    /// The network's Markov chain, if it is small, or for fixed routing its product form.
    Exact,
    /// For an optical network: reduced load as if a call could take any slots on each link.
    WithoutContinuity,
    /// For a timeline: reduced load, as if the network were in the steady state of its present loads at all times.
    SteadyPeriods,
    /// In a comparison, a sweep or the benchmark: a user's own table or code.
    Own(OwnName),
}

/// What a user calls their own method. [`Method::name`] gives it as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OwnName(&'static str);

impl Method {
    /// Every method that is built in.
    pub const ALL: &'static [Self] = &[
        Self::ReducedLoad,
        Self::NodeConditioned,
        Self::Exact,
        Self::WithoutContinuity,
        Self::SteadyPeriods,
    ];

    const WORDS: [&'static str; Self::ALL.len()] = {
        let (mut words, mut index) = ([""; Self::ALL.len()], 0);
        while index < words.len() {
            words[index] = Self::ALL[index].name();
            index += 1;
        }
        words
    };

    /// The word that stands for it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ReducedLoad => "reduced-load",
            Self::NodeConditioned => "node-conditioned",
            Self::Exact => "exact",
            Self::WithoutContinuity => "without-continuity",
            Self::SteadyPeriods => "steady-periods",
            Self::Own(OwnName(name)) => name,
        }
    }

    /// A user's method of this name. Each distinct name is kept until the program ends, so that a method stays `Copy`.
    #[doc(hidden)]
    pub fn own(name: &str) -> Result<Self, String> {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let name = visible(name.trim());
        if name.is_empty() || name.chars().count() > LONGEST_NAME {
            return Err(format!(
                "`{}` cannot name a method; give 1 to {LONGEST_NAME} characters",
                excerpt(&name)
            ));
        }
        if name.parse::<Self>().is_ok() {
            return Err(format!("`{name}` is the name of a built-in method; give yours another"));
        }
        let mut names = NAMES.lock().expect("no holder panics");
        let kept = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
        names.insert(kept);
        Ok(Self::Own(OwnName(kept)))
    }

    /// Whether it is a user's own.
    pub fn is_own(self) -> bool {
        matches!(self, Self::Own(_))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the name of a built-in method.
impl FromStr for Method {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|method| method.name() == word);
        found.ok_or_else(|| unknown("method", word, &Self::WORDS))
    }
}

lossnet_model::single_value!(Method, Form::Word(&Method::WORDS), str::parse);

impl From<Method> for &'static str {
    fn from(method: Method) -> Self {
        method.name()
    }
}

/// Reads the method of a result, which may be a user's own.
impl TryFrom<String> for Method {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        word.parse().or_else(|_| Self::own(&word))
    }
}
