//! Equation 4 for routes that share links, exactly.
//!
//! A route is chosen at a grade if it has that grade, every earlier route a lower one and every later
//! route no higher. So each route has a bar that it must stay under, and one link under that bar is
//! enough to *stop* it. Links are independent, so [`super::passes`] can find the chance that all are stopped,
//! conditional on each link. The cost is exponential in the routes but linear in the links, and nothing is
//! subtracted from 1.

use lossnet_model::DemandId;
use pulp::Simd;

use super::Offers;
use super::levels::{Levels, Line};
use super::passes::CELLS;
use crate::reduced_load::equations::LANES;
use crate::reduced_load::overlap::Segment;

/// A point on a segment's scale of idle circuits: a grade, or the one after it, with or without reservation.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) primary: bool,
    pub(super) next_grade: bool,
}

/// A stretch of a segment's scale, between two cuts.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// The cuts at its two ends, where it has them.
    pub(super) from: Option<Cut>,
    pub(super) to: Option<Cut>,
    /// The routes that it puts under their bars.
    stops: usize,
}

/// One segment's values by grade, as part of an alternative (index 0) and of the primary (index 1).
pub(super) type ByRole = [Vec<f64>; 2];

/// One segment's cells, except those that are ruled out.
pub(super) type Cells = [Option<Cell>; CELLS];

impl Offers<'_> {
    /// Offers a demand to every route that competes for its calls, and returns its blocking.
    /// `overflow` is the share of the load for which they compete.
    #[inline(always)]
    pub(super) fn offer_to_shared<S: Simd>(
        &mut self,
        simd: S,
        demand: DemandId,
        segments: &[Segment],
        (load, overflow): (f64, f64),
    ) -> f64 {
        let network = self.equations.network;
        let (count, first) = (network.usable_routes(demand), usize::from(network.shape().prefers_primary()));
        let blocking = self.none_fits(simd, segments, count).0;
        if load == 0.0 {
            return blocking;
        }
        let grades = self.grades(demand, first, load * overflow);
        let lower = self.lower(segments, &grades, first);
        let padded = lower[0][0].len();
        let mut rises: Vec<ByRole> = vec![[vec![0.0; padded], vec![0.0; padded]]; segments.len()];

        let mut chances = vec![Line::default(); segments.len() * CELLS];
        for chosen in first..count {
            let (blocks, cells) = self.plan_choice(demand, segments, chosen, (&grades, load * overflow));
            for grade in (0..blocks).map(|block| block * LANES) {
                fill(simd, &mut chances, &cells, &lower, grade);
                self.passes.run(simd, &mut chances);
                // By how much the chance of being chosen rises at each cut of the route's own segments.
                for index in (0..segments.len()).filter(|&index| segments[index].routes >> chosen & 1 == 1) {
                    let mut under = Levels::all(simd, 0.0);
                    for (cell, &given) in cells[index].iter().zip(&chances[index * CELLS..]) {
                        if let Some(Cell { from: Some(cut), .. }) = cell {
                            let (given, entries) =
                                (Levels::of(simd, given), &mut rises[index][usize::from(cut.primary)]);
                            (given - under).add_to(entries, grade + usize::from(cut.next_grade));
                            under = given;
                        }
                    }
                }
            }
        }
        for (segment, rises) in segments.iter().zip(&rises) {
            for (primary, rises) in [false, true].into_iter().zip(rises) {
                for (&spare, &rise) in grades.iter().zip(rises).filter(|(_, rise)| **rise != 0.0) {
                    self.add(&segment.links, primary, spare, load * rise);
                }
            }
        }
        blocking
    }

    /// The spare that a route must stay under at a grade; `None` beyond the last.
    #[inline(always)]
    pub(super) fn bar(&self, (grades, first): (&[u32], usize), primary: bool, grade: usize) -> Option<u32> {
        // A primary that takes whatever fits has just one bar, its bandwidth.
        if primary && first == 1 { Some(self.bandwidth) } else { grades.get(grade).copied() }
    }

    /// By segment, the chance of being under each bar.
    #[inline(always)]
    pub(super) fn lower(&self, segments: &[Segment], grades: &[u32], first: usize) -> Vec<ByRole> {
        let padded = grades.len().next_multiple_of(LANES) + 1;
        let by_role = |segment: &Segment| {
            [false, true].map(|primary| {
                let used = if primary { segment.routes & 1 == 1 } else { segment.routes > 1 };
                let lower = |grade| {
                    let bar = self.bar((grades, first), primary, grade).filter(|_| used);
                    bar.map_or(1.0, |spare| self.short_of(&segment.links, primary, spare))
                };
                (0..padded).map(lower).collect()
            })
        };
        segments.iter().map(by_role).collect()
    }

    /// Plans the passes for the event that `chosen` is taken. Returns how many vectors of grades it can reach when
    /// `load` is offered, and each segment's cells.
    #[inline(always)]
    pub(super) fn plan_choice(
        &mut self,
        demand: DemandId,
        segments: &[Segment],
        chosen: usize,
        (grades, load): (&[u32], f64),
    ) -> (usize, Vec<Cells>) {
        let network = self.equations.network;
        let reach = self.reach(&network.route(demand, chosen), chosen == 0, load);
        let blocks = grades.partition_point(|&spare| spare <= reach).div_ceil(LANES);
        if blocks == 0 {
            return (0, Vec::new());
        }
        let cells: Vec<_> = segments.iter().map(|segment| cells(segment.routes, chosen)).collect();
        let stops: Vec<_> = cells.iter().map(|own| own.map(|cell| cell.map(|cell| cell.stops))).collect();
        self.passes.plan(network.usable_routes(demand), &stops);
        (blocks, cells)
    }

    /// The chance that no route fits. Then, by segment, that chance given that it is too full for the primary, too
    /// full only for alternatives, or neither.
    #[inline(always)]
    pub(super) fn none_fits(
        &mut self,
        simd: impl Simd,
        segments: &[Segment],
        count: usize,
    ) -> (f64, Vec<Line>) {
        let stops = |&Segment { routes, .. }: &Segment| {
            [(routes & 1 == 1).then_some(routes), Some(routes & !1), Some(0), None]
        };
        self.passes.plan(count, &segments.iter().map(stops).collect::<Vec<_>>());
        let chances = |Segment { routes, links }: &Segment| {
            let full = if routes & 1 == 1 { self.short_of(links, true, self.bandwidth) } else { 0.0 };
            let reserved = self.short_of(links, false, self.bandwidth).max(full);
            [full, reserved - full, 1.0 - reserved, 0.0].map(|chance| Line([chance; LANES]))
        };
        let mut chances: Vec<_> = segments.iter().flat_map(chances).collect();
        (self.passes.run(simd, &mut chances).last(), chances)
    }
}

/// Writes each cell's chance at the grades from `grade`.
#[inline(always)]
pub(super) fn fill(simd: impl Simd, chances: &mut [Line], cells: &[Cells], lower: &[ByRole], grade: usize) {
    for (index, cell) in cells.as_flattened().iter().enumerate() {
        if let Some(cell) = cell {
            chances[index] = cell.chance(simd, &lower[index / CELLS], grade).1;
        }
    }
}

impl Cut {
    /// A segment's values at this cut, for the grades from `grade`.
    #[inline(always)]
    pub(super) fn read<S: Simd>(self, simd: S, values: &ByRole, grade: usize) -> Levels<S> {
        Levels::read(simd, &values[usize::from(self.primary)], grade + usize::from(self.next_grade))
    }
}

impl Cell {
    /// Its chance at each of the grades from `grade`.
    #[inline(always)]
    fn chance<S: Simd>(&self, simd: S, lower: &ByRole, grade: usize) -> Levels<S> {
        let mut ends = [Levels::all(simd, 0.0), Levels::all(simd, 1.0)];
        for (end, cut) in ends.iter_mut().zip([self.from, self.to]) {
            if let Some(cut) = cut {
                *end = cut.read(simd, lower, grade);
            }
        }
        (ends[1] - ends[0]).max(Levels::all(simd, 0.0))
    }
}

/// The cells of a segment on `routes`, for the event that `chosen` is taken at some grade.
/// Cells in which `chosen` would fall short of that grade are left out.
fn cells(routes: usize, chosen: usize) -> Cells {
    let (earlier, alternatives) = (routes & ((1 << chosen) - 1), routes & !1);
    let cut = |primary, next_grade| Cut { primary, next_grade };
    // In rising order: each cut, and the routes whose bar it is.
    let cuts = match chosen {
        0 => [(cut(true, false), 0), (cut(true, true), routes & 1), (cut(false, true), alternatives)],
        _ => [
            (cut(true, false), routes & 1),
            (cut(false, false), earlier & !1),
            (cut(false, true), routes & !earlier),
        ],
    };
    let floor = (routes >> chosen & 1 == 1).then_some(usize::from(chosen > 0));
    let (mut cells, mut from, mut stops) = ([None; CELLS], None, routes);
    for (index, (cut, bars)) in
        cuts.into_iter().enumerate().filter(|&(index, (_, bars))| bars != 0 || floor == Some(index))
    {
        cells[index] = floor.is_none_or(|floor| index > floor).then_some(Cell { from, to: Some(cut), stops });
        from = Some(cut);
        stops &= !bars;
    }
    cells[CELLS - 1] = Some(Cell { from, to: None, stops });
    cells
}
