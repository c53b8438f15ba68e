//! The choice among a pair's two-link routes, as a minimum and a maximum over two rows of cells.

use lossnet_model::Ranking;

use super::layout::MeshLayout;
use super::unit::Unit;

/// The cells that are read at once.
pub(super) const COLUMNS: usize = 16;

/// The rows of the links that leave one node, and of those that enter another.
pub(super) struct Sides<'a> {
    pub(super) idle: [&'a [[i16; COLUMNS]]; 2],
    pub(super) reservations: [&'a [[i16; COLUMNS]]; 2],
    /// The bits that number a column.
    pub(super) bits: u32,
}

impl Sides<'_> {
    /// The most spare of any route, from 0 to `ceiling`, and the first column with it.
    #[inline(always)]
    pub(super) fn best(&self, ceiling: u16) -> (u16, u16) {
        let [leaving, entering] = [0, 1].map(|side| {
            let links = self.idle[side].as_flattened().iter().zip(self.reservations[side].as_flattened());
            links.map(|(&idle, &reservation)| (idle as u16).saturating_sub(reservation as u16))
        });
        let spare = leaving.zip(entering).map(|(first, second)| first.min(second).min(ceiling));
        let key = spare
            .zip(0u32..)
            .map(|(spare, column)| u32::from(spare) << 16 | (0xffff - column))
            .fold(0, u32::max);
        ((key >> 16) as u16, !key as u16)
    }
}

impl MeshLayout {
    /// The middle node of the alternative that the policy chooses for the demand with these cells, unless the call is blocked.
    #[inline(always)]
    pub(super) fn choose(
        &self,
        unit: impl Unit,
        cells: &[i16],
        own: [u16; 2],
        levels: &[u32],
    ) -> Option<u16> {
        let [first, second] = [own[0] - self.shape.column(own[0]), own[1] - self.shape.column(own[1])];
        let (reservations, rows) = (&self.reservations[..], self.reservation_rows);
        let sides = Sides {
            idle: [self.row(cells, first), self.row(cells, second)],
            reservations: [self.row(reservations, first & rows), self.row(reservations, second & rows)],
            bits: self.shape.bits,
        };
        let ceiling = match self.ranking {
            Ranking::BySpare => u16::MAX,
            Ranking::InOrder => 1,
            Ranking::ByLevel => {
                let (spare, _) = unit.best(&sides, u16::MAX);
                levels.iter().copied().filter(|&level| level <= spare.into()).fold(1, u32::max) as u16
            }
        };
        let (spare, via) = unit.best(&sides, ceiling);
        (spare > 0).then_some(via)
    }

    #[inline(always)]
    fn row<'c>(&self, table: &'c [i16], start: u16) -> &'c [[i16; COLUMNS]] {
        table[usize::from(start)..usize::from(start) + usize::from(self.width)].as_chunks().0
    }
}
