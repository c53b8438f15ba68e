//! Where a mesh keeps its links.
//!
//! The cells are a table with a row for each node, laid out as a [grid](super::super::grid) is. A link's word has the number of
//! the first of its two cells.

/// The rows and columns of the table.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The bits that number a column. Rows are that far apart.
    pub(super) bits: u32,
    /// Where the table by entered node starts.
    pub(super) entering: u16,
}

impl Shape {
    #[inline(always)]
    pub(super) fn column(self, cell: u16) -> u16 {
        cell & ((1 << self.bits) - 1)
    }

    /// The other cell of a link, from that in the row of the node that it leaves.
    #[inline(always)]
    pub(super) fn mirror(self, cell: u16) -> u16 {
        (self.column(cell) << self.bits | cell >> self.bits).wrapping_add(self.entering)
    }

    /// The two cells of the link between two nodes.
    #[inline(always)]
    pub(super) fn hop(self, from: u16, to: u16) -> [u16; 2] {
        let (cell, mirror) = (from << self.bits | to, (to << self.bits | from) + self.entering);
        [cell.min(mirror), cell.max(mirror)]
    }
}
