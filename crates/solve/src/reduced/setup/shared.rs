//! Equation 4 for routes that share links, exactly.
//!
//! A route is chosen at a grade if it has that grade, every earlier route a lower one and every later
//! route no higher. So each route has a bar that it must stay under, and one link under that bar is
//! enough. Links are independent, so a pass over them can carry the distribution of the set of routes
//! already under their bars. A second pass, backwards, gives the same chance conditional on each link.
//! The cost is exponential in the routes but linear in the links, and nothing is subtracted from 1.

use lossnet_model::{DemandId, Policy};

use super::Offers;
use crate::reduced::equations::LANES;
use crate::reduced::overlap::Segment;

type Lanes = [f64; LANES];

/// A point on a segment's scale of idle circuits: a grade, or the one after it, with or without reservation.
#[derive(Clone, Copy)]
struct Cut {
    primary: bool,
    next_grade: bool,
}

/// A stretch of a segment's scale, between two cuts.
#[derive(Clone, Copy)]
struct Cell {
    /// The cut at its lower end, if it has one.
    from: Option<Cut>,
    chance: Lanes,
    /// The routes that it puts under their bars.
    stops: usize,
}

/// One segment's values by grade, as part of an alternative (index 0) and of the primary (index 1).
type ByRole = [Vec<f64>; 2];

#[inline(always)]
fn add_product(sum: &mut Lanes, a: &Lanes, b: &Lanes) {
    let (a, b, mut result) = (*a, *b, *sum);
    for lane in 0..LANES {
        result[lane] += a[lane] * b[lane];
    }
    *sum = result;
}

impl Offers<'_> {
    /// Offers a demand to every route that competes for its calls, and returns its blocking.
    #[inline(always)]
    pub(super) fn offer_to_shared(&mut self, demand: DemandId, segments: &[Segment], load: f64) -> f64 {
        let network = self.equations.network;
        let (count, first) =
            (network.usable_routes(demand), usize::from(network.policy() != Policy::MostAvailable));
        let blocking = self.none_fits(segments, count);
        if load == 0.0 {
            return blocking;
        }
        let grades = self.grades(demand, first);
        let padded = grades.len().next_multiple_of(LANES) + 1;
        let lower_by_role = |segment: &Segment| {
            [false, true].map(|primary| {
                // A primary that takes whatever fits has just one bar, its bandwidth.
                let spare = |grade: usize| {
                    if primary && first == 1 { Some(self.bandwidth) } else { grades.get(grade).copied() }
                };
                let used = if primary { segment.routes & 1 == 1 } else { segment.routes > 1 };
                (0..padded)
                    .map(|grade| {
                        spare(grade)
                            .filter(|_| used)
                            .map_or(1.0, |spare| self.short_of(&segment.links, primary, spare))
                    })
                    .collect()
            })
        };
        let lower: Vec<ByRole> = segments.iter().map(lower_by_role).collect();
        let mut rises: Vec<ByRole> = vec![[vec![0.0; padded], vec![0.0; padded]]; segments.len()];

        let mut passes = Passes::new(segments.len(), count);
        for chosen in first..count {
            let reach = self.reach(&network.route(demand, chosen), chosen == 0);
            for grade in (0..grades.len()).step_by(LANES).take_while(|&grade| grades[grade] <= reach) {
                passes.cells.clear();
                passes.cells.extend(
                    segments
                        .iter()
                        .zip(&lower)
                        .map(|(segment, lower)| cells(segment.routes, chosen, lower, grade)),
                );
                passes.run(
                    |index| segments[index].routes >> chosen & 1 == 1,
                    |index, cut, rise| {
                        let entries = &mut rises[index][usize::from(cut.primary)]
                            [grade + usize::from(cut.next_grade)..];
                        entries.iter_mut().zip(rise).for_each(|(entry, rise)| *entry += rise);
                    },
                );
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

    fn none_fits(&self, segments: &[Segment], count: usize) -> f64 {
        let mut chances = vec![0.0; 1 << count];
        chances[0] = 1.0;
        for Segment { routes, links } in segments {
            let full = if routes & 1 == 1 { self.short_of(links, true, self.bandwidth) } else { 0.0 };
            let reserved = self.short_of(links, false, self.bandwidth).max(full);
            // Downwards, so that each set hands on only what it held before this segment.
            for stopped in (0..chances.len()).rev() {
                let chance = std::mem::take(&mut chances[stopped]);
                chances[stopped | routes] += chance * full;
                chances[stopped | routes & !1] += chance * (reserved - full);
                chances[stopped] += chance * (1.0 - reserved);
            }
        }
        chances[chances.len() - 1]
    }
}

/// The cells of a segment on `routes`, for the event that `chosen` is taken at the grades from `grade`.
/// Cells in which `chosen` would fall short of that grade are left out.
#[inline(always)]
fn cells(routes: usize, chosen: usize, lower: &ByRole, grade: usize) -> [Option<Cell>; 4] {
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
    let (mut cells, mut from, mut under, mut stops) = ([None; 4], None, [0.0; LANES], routes);
    for (index, (cut, bars)) in
        cuts.into_iter().enumerate().filter(|&(index, (_, bars))| bars != 0 || floor == Some(index))
    {
        let up_to: Lanes = std::array::from_fn(|lane| {
            lower[usize::from(cut.primary)][grade + usize::from(cut.next_grade) + lane]
        });
        let chance = std::array::from_fn(|lane| (up_to[lane] - under[lane]).max(0.0));
        cells[index] = floor.is_none_or(|floor| index > floor).then_some(Cell { from, chance, stops });
        (from, under, stops) = (Some(cut), up_to, stops & !bars);
    }
    cells[3] = Some(Cell { from, chance: under.map(|under| 1.0 - under), stops });
    cells
}

/// The forward and backward passes over the segments.
struct Passes {
    sets: usize,
    cells: Vec<[Option<Cell>; 4]>,
    /// By segment and set: the chance that the segments before it stop just that set of routes, and
    /// whether they can.
    before: Vec<Lanes>,
    possible: Vec<bool>,
    /// By set: the chance that the segments after the current one stop all other routes.
    after: [Vec<Lanes>; 2],
}

impl Passes {
    fn new(segments: usize, routes: usize) -> Self {
        let (sets, zeros) = (1 << routes, |count| vec![[0.0; LANES]; count]);
        let entries = (segments + 1) * sets;
        Self {
            sets,
            cells: Vec::new(),
            before: zeros(entries),
            possible: vec![false; entries],
            after: [zeros(sets), zeros(sets)],
        }
    }

    /// For each segment that is `wanted`, reports by how much the event's chance rises at each of its cuts.
    #[inline(always)]
    fn run(&mut self, wanted: impl Fn(usize) -> bool, mut report: impl FnMut(usize, Cut, Lanes)) {
        let sets = self.sets;
        self.possible.fill(false);
        (self.before[0], self.possible[0]) = ([1.0; LANES], true);
        for (index, cells) in self.cells.iter().enumerate() {
            for set in 0..sets {
                let here = index * sets + set;
                for cell in cells.iter().flatten().take(if self.possible[here] { 4 } else { 0 }) {
                    let (next, chance) = ((index + 1) * sets + (set | cell.stops), self.before[here]);
                    if !std::mem::replace(&mut self.possible[next], true) {
                        self.before[next] = [0.0; LANES];
                    }
                    add_product(&mut self.before[next], &chance, &cell.chance);
                }
            }
        }
        let [after, sooner] = &mut self.after;
        after.fill([0.0; LANES]);
        after[sets - 1] = [1.0; LANES];
        for (index, cells) in self.cells.iter().enumerate().rev() {
            let mut given = [[0.0; LANES]; 4];
            for set in (0..sets).filter(|set| self.possible[index * sets + set]) {
                sooner[set] = [0.0; LANES];
                for (cell, given) in cells.iter().zip(&mut given) {
                    if let Some(cell) = cell {
                        add_product(&mut sooner[set], &cell.chance, &after[set | cell.stops]);
                        add_product(given, &self.before[index * sets + set], &after[set | cell.stops]);
                    }
                }
            }
            let mut under = [0.0; LANES];
            for (cell, given) in cells.iter().zip(given).filter(|_| wanted(index)) {
                if let Some(Cell { from: Some(cut), .. }) = cell {
                    report(index, *cut, std::array::from_fn(|lane| given[lane] - under[lane]));
                    under = given;
                }
            }
            std::mem::swap(after, sooner);
        }
    }
}
