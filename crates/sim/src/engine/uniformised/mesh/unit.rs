//! The two routines of the mesh kernel that gain from vector instructions.

use super::super::events::BLOCK;
use super::events::{Block, Draw, EventTable};
use super::sides::{Keys, Sides};

/// The events in a vector.
pub(super) const EVENTS: usize = 8;

/// Room for the bucket of each event of a block, and its place there.
pub(super) type Picks = [[[u32; EVENTS]; 2]; BLOCK / EVENTS];

/// A set of instructions that this processor has.
pub(super) trait Unit: Copy {
    /// See [`EventTable::draw`]. Returns the arrivals among the events.
    fn draw(self, table: &EventTable, draw: Draw<'_>, picks: &mut Picks, block: &mut Block) -> u64;

    /// Of the routes' [keys](Keys), with spare up to `ceiling`, if it has the instructions for that.
    fn greatest_key(self, keys: &Keys, sides: Sides<'_>, ceiling: u16) -> Option<u16>;
}

impl Unit for pulp::Scalar {
    #[inline(never)]
    fn draw(self, table: &EventTable, draw: Draw<'_>, _: &mut Picks, block: &mut Block) -> u64 {
        table.draw(draw, block);
        block.arrivals(draw.halves.len())
    }

    #[inline(always)]
    fn greatest_key(self, _: &Keys, _: Sides<'_>, _: u16) -> Option<u16> {
        None
    }
}
