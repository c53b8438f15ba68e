//! A pair's two-link routes, as two rows of cells.

use super::shape::Shape;

/// The cells that are read at once.
pub(super) const COLUMNS: usize = 16;
pub(super) type Part = [u16; COLUMNS];

/// What makes a route's *key*: its spare, above its column inverted. The greatest key is that of the first best route.
pub(super) struct Keys {
    /// The columns that are read, inverted.
    pub(super) inverted: Vec<Part>,
    /// The most spare that a key has room for, and what one more adds to it.
    pub(super) most: Part,
    pub(super) unit: Part,
}

impl Keys {
    pub(super) fn new(shape: Shape, nodes: usize) -> Self {
        let part =
            |part: usize| std::array::from_fn(|column| shape.column(!(part * COLUMNS + column) as u16));
        Self {
            inverted: (0..nodes.div_ceil(COLUMNS)).map(part).collect(),
            most: [u16::MAX >> shape.bits; _],
            unit: [1 << shape.bits; _],
        }
    }
}

/// The rows of the links that leave one node, and of those that enter another.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub(super) idle: [&'a [Part]; 2],
    pub(super) reservations: Option<[&'a [Part]; 2]>,
}

impl Sides<'_> {
    /// The most spare of any route, up to `ceiling`, and the first column with it.
    #[inline(never)]
    pub(super) fn best(self, ceiling: u16) -> (u16, u16) {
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
