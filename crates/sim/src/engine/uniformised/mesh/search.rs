//! The choice among a pair's two-link routes, as a minimum and a maximum over two rows of cells.

use lossnet_model::{LinkId, Network, Ranking};

use super::shape::Shape;
use super::unit::Unit;

/// The cells that are read at once.
pub(super) const COLUMNS: usize = 16;
pub(super) type Part = [u16; COLUMNS];

/// What a search needs beside the cells.
pub(super) struct Search {
    shape: Shape,
    ranking: Ranking,
    levels: Vec<u32>,
    /// What all links reserve, if that is alike. Otherwise 0, and each cell's own.
    common: u16,
    reservations: Vec<u16>,
    /// The columns that it reads, each as it ends a *key*: inverted, below a route's spare.
    pub(super) inverted: Vec<Part>,
    /// The most spare that a key has room for, and what one more adds to it.
    pub(super) most: Part,
    pub(super) unit: Part,
}

/// The rows of the links that leave one node, and of those that enter another.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub(super) idle: [&'a [Part]; 2],
    pub(super) reservations: Option<[&'a [Part]; 2]>,
}

impl Search {
    /// For so many cells, given each link's two.
    pub(super) fn new(
        network: &Network,
        ranking: Ranking,
        (shape, cells): (Shape, usize),
        links: &[[u16; 2]],
    ) -> Self {
        let reserved = |link| network.reservation_on(link).min(i16::MAX as u32) as u16;
        let (mut common, mut reservations) = (reserved(LinkId::new(0)), Vec::new());
        if network.link_ids().any(|link| reserved(link) != common) {
            (common, reservations) = (0, vec![0; cells]);
            for (link, own) in network.link_ids().zip(links) {
                own.iter().for_each(|&cell| reservations[usize::from(cell)] = reserved(link));
            }
        }
        let part =
            |part: usize| std::array::from_fn(|column| shape.column(!(part * COLUMNS + column) as u16));
        Self {
            shape,
            ranking,
            levels: network.levels().to_vec(),
            common,
            reservations,
            inverted: (0..network.nodes().len().div_ceil(COLUMNS)).map(part).collect(),
            most: [u16::MAX >> shape.bits; _],
            unit: [1 << shape.bits; _],
        }
    }

    /// The middle node of the alternative that the policy chooses for the demand with these cells, unless the call is blocked.
    #[inline(always)]
    pub(super) fn choose(&self, unit: impl Unit, cells: &[i16], own: [u16; 2]) -> Option<u16> {
        let mut sides = Sides { idle: self.rows(bytemuck::cast_slice(cells), own), reservations: None };
        // The commonest case is compiled by itself.
        let (spare, via) = if let (Ranking::BySpare, []) = (self.ranking, &self.reservations[..]) {
            self.best(unit, sides, u16::MAX)
        } else {
            sides.reservations = (!self.reservations.is_empty()).then(|| self.rows(&self.reservations, own));
            let ceiling = match self.ranking {
                Ranking::BySpare => i16::MAX as u32,
                Ranking::InOrder => 1,
                Ranking::ByLevel => {
                    let spare = self.best(unit, sides, u16::MAX).0.saturating_sub(self.common);
                    self.levels.iter().copied().filter(|&level| level <= spare.into()).fold(1, u32::max)
                }
            };
            self.best(unit, sides, ceiling as u16 + self.common)
        };
        (spare > self.common).then_some(via)
    }

    #[inline(always)]
    fn rows<'c>(&self, table: &'c [u16], own: [u16; 2]) -> [&'c [Part]; 2] {
        let row = |cell: u16| {
            &table.as_chunks().0[usize::from(cell - self.shape.column(cell)) / COLUMNS..]
                [..self.inverted.len()]
        };
        [row(own[0]), row(own[1])]
    }

    /// The most spare of any route, up to `ceiling` and before the common reservation, and the first column with it.
    #[inline(always)]
    fn best(&self, unit: impl Unit, sides: Sides<'_>, ceiling: u16) -> (u16, u16) {
        match unit
            .greatest_key(self, sides, ceiling)
            .map(|key| (key >> self.shape.bits, self.shape.column(!key)))
        {
            Some(best @ (spare, _)) if spare < self.most[0] => best,
            _ => sides.best(ceiling),
        }
    }
}

impl Sides<'_> {
    /// [`Search::best`], with room for any spare.
    #[inline(never)]
    fn best(self, ceiling: u16) -> (u16, u16) {
        let [first, second] = self.idle.map(<[Part]>::as_flattened);
        let Some([first_reserved, second_reserved]) = self.reservations else {
            return first_greatest(
                first.iter().zip(second).map(|(first, second)| *first.min(second)),
                ceiling,
            );
        };
        let spare = |(idle, reserved): (&u16, &u16)| idle.saturating_sub(*reserved);
        let first = first.iter().zip(first_reserved.as_flattened()).map(spare);
        let second = second.iter().zip(second_reserved.as_flattened()).map(spare);
        first_greatest(first.zip(second).map(|(first, second)| first.min(second)), ceiling)
    }
}

/// The greatest of some numbers, counting no more than `ceiling`, and its first place.
#[inline(always)]
fn first_greatest(numbers: impl Iterator<Item = u16>, ceiling: u16) -> (u16, u16) {
    let keys =
        numbers.zip(0u32..).map(|(number, place)| u32::from(number.min(ceiling)) << 16 | (0xffff - place));
    let key = keys.fold(0, u32::max);
    ((key >> 16) as u16, !key as u16)
}
