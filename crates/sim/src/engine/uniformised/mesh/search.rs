//! The choice among a pair's two-link routes, as a minimum and a maximum over two rows of cells.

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
