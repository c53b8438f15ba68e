//! Pairs of nodes as small numbers, which makes a table of a million pairs small and quick.

use foldhash::HashMap;

use crate::source::Text;

/// Numbers names as they come.
#[derive(Default)]
pub(super) struct Numbering(HashMap<Text, u32>);

impl Numbering {
    pub(super) fn number(&mut self, name: &Text) -> u32 {
        let next = self.0.len() as u32;
        self.0.get(name).copied().unwrap_or_else(|| *self.0.entry(name.clone()).or_insert(next))
    }

    /// Unless it is `directed`, a pair is the same both ways round.
    pub(super) fn pair(&mut self, (from, to): &(Text, Text), directed: bool) -> (u32, u32) {
        let (from, to) = (self.number(from), self.number(to));
        if directed { (from, to) } else { (from.min(to), from.max(to)) }
    }

    pub(super) fn has(&self, name: &Text) -> bool {
        self.0.contains_key(name)
    }
}
