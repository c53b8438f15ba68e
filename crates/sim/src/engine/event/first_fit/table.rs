//! What the kernel reads at every call, in a table that needs neither a multiplication nor a check to look anything up.
//!
//! It has the shifts for each width of call, and then the idle slots of each link.

use lossnet_model::{LinkId, Network};

use super::super::mask::SURE_WIDTH;
use super::windows::{Shifts, Windows};

/// Where an entry's bytes start.
pub(super) type Key = u16;

/// Any key leaves room for the largest entry.
const BYTES: usize = Key::MAX as usize + size_of::<Shifts>();
/// A link with no slots, in the place of the shifts for a width of 0.
pub(super) const NO_LINK: Key = 0;
const FIRST_LINK: usize = (width_key(SURE_WIDTH + 1) as usize).next_multiple_of(size_of::<Windows<4>>());

pub(super) const fn width_key(width: u32) -> Key {
    width as Key * size_of::<Shifts>() as Key
}

#[inline(always)]
pub(super) fn width(key: Key) -> u32 {
    (key / width_key(1)).into()
}

pub(super) fn most_links(pairs: usize) -> usize {
    (usize::from(Key::MAX) - FIRST_LINK) / (pairs * size_of::<Windows<1>>())
}

pub(super) fn link_key(link: LinkId, pairs: usize) -> Key {
    (FIRST_LINK + link.index() * pairs * size_of::<Windows<1>>()) as Key
}

#[derive(Clone)]
pub(super) struct Table<const PAIRS: usize>(Box<[u8; BYTES]>);

impl<const PAIRS: usize> Table<PAIRS> {
    /// For an empty network.
    pub(super) fn new(network: &Network) -> Self {
        let mut table = Self(Box::new([0; BYTES]));
        for width in 1..=SURE_WIDTH {
            table.0[width_key(width).into()..width_key(width + 1).into()]
                .copy_from_slice(bytemuck::bytes_of(&Shifts::new(width)));
        }
        for link in network.link_ids() {
            table.set(link_key(link, PAIRS), Windows::below(network.link(link).capacity));
        }
        table
    }

    /// The link with this key, by its number.
    #[inline(always)]
    pub(super) fn link_index(key: Key) -> usize {
        (usize::from(key) - FIRST_LINK) / size_of::<Windows<PAIRS>>()
    }

    #[inline(always)]
    pub(super) fn shifts(&self, width: Key) -> Shifts {
        bytemuck::pod_read_unaligned(&self.0[width.into()..][..size_of::<Shifts>()])
    }

    #[inline(always)]
    fn get(&self, link: Key) -> Windows<PAIRS> {
        Windows::read(&self.0[link.into()..][..size_of::<Windows<PAIRS>>()])
    }

    #[inline(always)]
    fn set(&mut self, link: Key, slots: Windows<PAIRS>) {
        slots.write(&mut self.0[link.into()..][..size_of::<Windows<PAIRS>>()]);
    }

    /// The slots that are idle on all these links.
    #[inline(always)]
    pub(super) fn common<const N: usize>(&self, links: &[Key; N]) -> Windows<PAIRS> {
        let mut common = self.get(links[0]);
        for &link in &links[1..] {
            common = common.and(self.get(link));
        }
        common
    }

    /// The fewest slots that are idle on any of them.
    #[inline(always)]
    pub(super) fn least<const N: usize>(&self, links: &[Key; N]) -> u32 {
        let mut least = u32::MAX;
        for &link in links {
            least = least.min(self.get(link).count());
        }
        least
    }

    /// Takes or frees some slots on each. All are read before any is written, so a repeated link changes once.
    #[inline(always)]
    pub(super) fn flip<const N: usize>(&mut self, &links: &[Key; N], slots: Windows<PAIRS>) {
        let mut flipped = [slots; N];
        for hop in 0..N {
            flipped[hop] = self.get(links[hop]).xor(slots);
        }
        for hop in 0..N {
            self.set(links[hop], flipped[hop]);
        }
    }
}
