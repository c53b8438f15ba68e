//! The choice among a pair's two-link routes, as a minimum and a maximum over two rows of cells.

use lossnet_model::{LinkId, Network, Ranking};

use super::shape::Shape;
use super::sides::{COLUMNS, Keys, Part, Sides};
use super::unit::Unit;

/// A cell in each of two rows, and the parts that a row has.
type Rows = ([u16; 2], usize);

/// What a search needs beside the cells.
pub(super) struct Search {
    shape: Shape,
    ranking: Ranking,
    levels: Vec<u32>,
    /// Whether routes are ranked by spare, and all links reserve alike.
    is_plain: bool,
    /// What all links reserve, if that is alike. Otherwise 0, and each cell's own.
    common: u16,
    reservations: Vec<u16>,
    keys: Keys,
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
        Self {
            shape,
            ranking,
            levels: network.levels().to_vec(),
            is_plain: network.shape().ranks_by_spare() && reservations.is_empty(),
            common,
            reservations,
            keys: Keys::new(shape, network.nodes().len()),
        }
    }

    /// The middle node of the alternative that the policy chooses for the demand with these cells, unless the call is blocked.
    #[inline(always)]
    pub(super) fn choose(&self, unit: impl Unit, cells: &[i16], own: [u16; 2]) -> Option<u16> {
        // The commonest cases are compiled by themselves, the smaller meshes without a loop.
        let plain = match self.keys.inverted.len() {
            _ if !self.is_plain => None,
            1 => self.choose_plainly(unit, cells, (own, 1)),
            2 => self.choose_plainly(unit, cells, (own, 2)),
            3 => self.choose_plainly(unit, cells, (own, 3)),
            parts => self.choose_plainly(unit, cells, (own, parts)),
        };
        let (spare, via) = match plain {
            Some(best) => best,
            None => self.choose_anyhow(unit, cells, own),
        };
        (spare > self.common).then_some(via)
    }

    #[inline(always)]
    fn choose_plainly(&self, unit: impl Unit, cells: &[i16], rows: Rows) -> Option<(u16, u16)> {
        let sides = Sides { idle: self.rows(bytemuck::cast_slice(cells), rows), reservations: None };
        self.best_by_keys(unit, sides, u16::MAX)
    }

    /// The same with its spare, under any ranking and reservations.
    #[inline(always)]
    fn choose_anyhow(&self, unit: impl Unit, cells: &[i16], own: [u16; 2]) -> (u16, u16) {
        let rows = (own, self.keys.inverted.len());
        let reservations = (!self.reservations.is_empty()).then(|| self.rows(&self.reservations, rows));
        let sides = Sides { idle: self.rows(bytemuck::cast_slice(cells), rows), reservations };
        let ceiling = match self.ranking {
            Ranking::BySpare => i16::MAX as u32,
            Ranking::InOrder => 1,
            Ranking::ByLevel => {
                let spare = self.best(unit, sides, u16::MAX).0.saturating_sub(self.common);
                self.levels.iter().copied().filter(|&level| level <= spare.into()).fold(1, u32::max)
            }
        };
        self.best(unit, sides, ceiling as u16 + self.common)
    }

    #[inline(always)]
    fn rows<'c>(&self, table: &'c [u16], (own, parts): Rows) -> [&'c [Part]; 2] {
        [&self.row(table, own[0])[..parts], &self.row(table, own[1])[..parts]]
    }

    /// The table from a cell's row on.
    #[inline(always)]
    fn row<'c>(&self, table: &'c [u16], cell: u16) -> &'c [Part] {
        &table.as_chunks().0[usize::from(cell - self.shape.column(cell)) / COLUMNS..]
    }

    /// The most spare of any route, up to `ceiling` and before the common reservation, and the first column with it.
    #[inline(always)]
    fn best(&self, unit: impl Unit, sides: Sides<'_>, ceiling: u16) -> (u16, u16) {
        match self.best_by_keys(unit, sides, ceiling) {
            None => sides.best(ceiling),
            Some(best) => best,
        }
    }

    /// The same, if vector instructions can tell.
    #[inline(always)]
    fn best_by_keys(&self, unit: impl Unit, sides: Sides<'_>, ceiling: u16) -> Option<(u16, u16)> {
        let key = unit.greatest_key(&self.keys, sides, ceiling)?;
        Some((key >> self.shape.bits, self.shape.column(!key)))
            .filter(|&(spare, _)| spare < self.keys.most[0])
    }
}
