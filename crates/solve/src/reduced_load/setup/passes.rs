//! The chance that independent segments together *stop* every route, and the same given each one's cell.
//!
//! Each segment falls in one of a few cells, and each cell stops some routes. A pass over the segments carries
//! the distribution of the set of routes stopped so far. A second pass, backwards, gives the chance of stopping
//! the rest. Only the sets that can occur, and can still grow to all routes, are followed.

use pulp::Simd;

use super::levels::{Levels, Line};

pub(super) const CELLS: usize = 4;

/// A set of routes before a segment, and the set after it, by their numbers.
#[derive(Clone, Copy)]
struct Move {
    from: u32,
    to: u32,
}

#[derive(Default)]
pub(super) struct Passes {
    moves: Vec<Move>,
    /// By segment and cell, where its moves end.
    ends: Vec<usize>,
    /// The sets, segment after segment, and the number that each was last given.
    sets: Vec<usize>,
    numbers: Vec<u32>,
    /// By number: the chance of coming to that set, and of going on from it to all routes.
    before: Vec<Line>,
    after: Vec<Line>,
    /// The derivatives of those two along some direction.
    moved: [Vec<Line>; 2],
}

impl Passes {
    /// Lists the moves, given by segment the routes that each cell stops, unless that cell is ruled out.
    pub(super) fn plan(&mut self, routes: usize, stops: &[[Option<usize>; CELLS]]) {
        let Self { moves, ends, sets, numbers, .. } = self;
        moves.clear();
        ends.clear();
        sets.clear();
        sets.push(0);
        numbers.clear();
        numbers.resize(1 << routes, 0);
        let mut current = 0..1;
        for (index, cells) in stops.iter().enumerate() {
            let still_stoppable =
                stops[index + 1..].iter().flatten().flatten().fold(0, |all, stops| all | stops);
            for stops in cells {
                for from in if stops.is_some() { current.clone() } else { 0..0 } {
                    let set = sets[from] | stops.unwrap_or(0);
                    if set | still_stoppable == numbers.len() - 1 {
                        if (numbers[set] as usize) < current.end {
                            numbers[set] = sets.len() as u32;
                            sets.push(set);
                        }
                        moves.push(Move { from: from as u32, to: numbers[set] });
                    }
                }
                ends.push(moves.len());
            }
            current = current.end..sets.len();
        }
        // The last set is to be that of all routes, even if nothing leads there.
        if current.is_empty() {
            sets.push(numbers.len() - 1);
        }
    }

    #[inline(always)]
    fn moves<'m>(moves: &'m [Move], ends: &[usize], cell: usize) -> &'m [Move] {
        &moves[cell.checked_sub(1).map_or(0, |earlier| ends[earlier])..ends[cell]]
    }

    /// Takes each cell's chance, by segment and cell, and replaces it with the chance that every route is
    /// stopped, given that cell. Returns that chance, given nothing.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, simd: S, cells: &mut [Line]) -> Levels<S> {
        let Self { moves, ends, sets, before, after, .. } = self;
        for (table, certain) in [(&mut *before, 0), (&mut *after, sets.len() - 1)] {
            table.clear();
            table.resize(sets.len(), Line::default());
            table[certain] = Levels::all(simd, 1.0).1;
        }
        let (before, after) = (&mut before[..], &mut after[..]);
        for (cell, &chance) in cells.iter().enumerate() {
            for &Move { from, to } in Self::moves(moves, ends, cell) {
                let arriving = Levels::of(simd, before[from as usize]) * Levels::of(simd, chance);
                before[to as usize] = (Levels::of(simd, before[to as usize]) + arriving).1;
            }
        }
        for (cell, chance) in cells.iter_mut().enumerate().rev() {
            let mut given = Levels::all(simd, 0.0);
            for &Move { from, to } in Self::moves(moves, ends, cell) {
                let onward = Levels::of(simd, after[to as usize]);
                after[from as usize] =
                    (Levels::of(simd, after[from as usize]) + onward * Levels::of(simd, *chance)).1;
                given = given + Levels::of(simd, before[from as usize]) * onward;
            }
            *chance = given.1;
        }
        Levels::of(simd, after[0])
    }

    /// After [`Self::run`] on these `chances`: takes a direction in which they might move, and replaces it with the
    /// derivative along it of what that run gave for each cell.
    #[inline(always)]
    pub(super) fn differentiate<S: Simd>(&mut self, simd: S, chances: &[Line], direction: &mut [Line]) {
        let Self { moves, ends, before, after, moved, .. } = self;
        for table in &mut *moved {
            table.clear();
            table.resize(before.len(), Line::default());
        }
        let ([moved_before, moved_after], of) = (
            moved,
            #[inline(always)]
            |line| Levels::of(simd, line),
        );
        for (cell, (&chance, &along)) in chances.iter().zip(&*direction).enumerate() {
            for &Move { from, to } in Self::moves(moves, ends, cell) {
                let arriving =
                    of(moved_before[from as usize]) * of(chance) + of(before[from as usize]) * of(along);
                moved_before[to as usize] = (of(moved_before[to as usize]) + arriving).1;
            }
        }
        for (cell, (&chance, along)) in chances.iter().zip(direction).enumerate().rev() {
            let mut given = Levels::all(simd, 0.0);
            for &Move { from, to } in Self::moves(moves, ends, cell) {
                let (from, onward, moved_onward) =
                    (from as usize, of(after[to as usize]), of(moved_after[to as usize]));
                moved_after[from] =
                    (of(moved_after[from]) + moved_onward * of(chance) + onward * of(*along)).1;
                given = given + of(moved_before[from]) * onward + of(before[from]) * moved_onward;
            }
            *along = given.1;
        }
    }
}
