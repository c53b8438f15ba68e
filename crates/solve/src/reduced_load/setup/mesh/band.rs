//! A few levels of every link's distribution, by node.

use lossnet_model::machine;
use rayon::prelude::*;

use crate::reduced_load::equations::{Equations, LANES};
use crate::reduced_load::mesh_layout::MeshLayout;
use crate::reduced_load::occupancy::Occupancy;

/// A band's levels, and the one above them.
pub(super) const LEVELS: usize = LANES + 1;
/// The levels, counted from the band's first, that are listed again by themselves: its first, its last and the one above.
const SINGLE: [usize; 3] = [0, LANES - 1, LANES];
/// How many columns ahead a link's distribution is fetched.
const AHEAD: usize = 12;

pub(super) struct Band<'a> {
    pub(super) layout: &'a MeshLayout,
    pub(super) is_lowest: bool,
    table: &'a [f64],
}

/// By column, a node's links' chances of less spare than at some levels. A link that does not exist has none.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) all: &'a [[f64; LEVELS]],
    pub(super) first: &'a [[f64; LANES]],
    pub(super) last: &'a [[f64; LANES]],
    pub(super) above: &'a [[f64; LANES]],
}

impl<'a> Band<'a> {
    /// The band that starts `lowest` levels above the one at which a class just fits.
    pub(super) fn new(
        layout: &'a MeshLayout,
        (equations, links): (&Equations<'_>, &Occupancy),
        (class, lowest): (usize, usize),
        table: &'a mut Vec<f64>,
    ) -> Self {
        let (width, prospects) = (layout.width, &links.prospects[class * equations.rows.len()..]);
        table.resize(layout.links.len() * (LEVELS + SINGLE.len()), 0.0);
        let rows = table.par_chunks_mut(width * (LEVELS + SINGLE.len())).zip(layout.links.par_chunks(width));
        rows.for_each(|(row, own)| {
            let (all, single) = row.split_at_mut(width * LEVELS);
            for (column, (levels, link)) in all.as_chunks_mut().0.iter_mut().zip(own).enumerate() {
                if let Some(Some(later)) = own.get(column + AHEAD) {
                    [0, LANES].into_iter().for_each(|level| {
                        machine::prefetch(
                            &links.below,
                            prospects[later.index()].below as usize + lowest + level,
                        )
                    });
                }
                let reaching =
                    link.map(|link| prospects[link.index()]).filter(|link| link.levels as usize > lowest);
                *levels = [1.0; LEVELS];
                if let Some(link) = reaching {
                    levels.copy_from_slice(&links.below[link.below as usize + lowest..][..LEVELS]);
                }
                for (list, level) in SINGLE.into_iter().enumerate() {
                    single[list * width + column] = levels[level];
                }
            }
        });
        Self { layout, is_lowest: lowest == 0, table }
    }

    /// The links that leave one node, and those that enter another.
    #[inline(always)]
    pub(super) fn sides(&self, from: usize, to: usize) -> [Row<'a>; 2] {
        [self.row(from), self.row(self.layout.entering + to)]
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row<'a> {
        let width = self.layout.width;
        let (all, single) = self.table[row * width * (LEVELS + SINGLE.len())..].split_at(width * LEVELS);
        let list = |list: usize| single[list * width..][..width].as_chunks().0;
        Row { all: all.as_chunks().0, first: list(0), last: list(1), above: list(2) }
    }
}
