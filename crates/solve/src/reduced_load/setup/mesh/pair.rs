//! One demand's overflow, offered to its two-link routes at the levels of one band.

use lossnet_model::DemandId;
use pulp::Simd;

use super::super::levels::{Levels, Line};
use super::super::short::FLOOR;
use super::band::{Band, Row};
use crate::reduced_load::equations::LANES;

/// Routes that all reach a band's last level less often than this are not worth testing for whether one surely does.
const SELDOM: f64 = 0.02;
/// The lines of columns whose bits fill a word.
const WORD: usize = 64 / LANES;

pub(super) struct Pair {
    pub(super) demand: DemandId,
    pub(super) from: usize,
    pub(super) to: usize,
    /// What its primary does not take, and the share of that which matters to none of the links.
    pub(super) load: f64,
    pub(super) negligible: f64,
    /// After the lowest band, the chance that no alternative fits.
    pub(super) blocked: f64,
    /// Whether some route may reach the next band.
    pub(super) is_open: bool,
}

/// Working tables, which are reused from pair to pair.
#[derive(Default)]
pub(super) struct Scratch {
    /// The middle nodes of the routes that reach the band.
    middles: Vec<usize>,
    /// By route, the chance that no later one has more spare.
    unbeaten: Vec<Line>,
}

/// The chance that a route has less spare than some level, from its links' chances.
#[inline(always)]
fn short<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> Levels<S> {
    let (a, b) = (Levels::read(simd, a, 0), Levels::read(simd, b, 0));
    a + b * (Levels::all(simd, 1.0) - a)
}

impl Pair {
    /// Adds its steps to the `rises` of the links that leave one end and enter the other, and says whether it had any.
    #[inline(always)]
    pub(super) fn offer<S: Simd>(
        &mut self,
        simd: S,
        band: &Band<'_>,
        rises: [&mut [Line]; 2],
        scratch: &mut Scratch,
    ) -> bool {
        let sides @ [near, far] = band.sides(self.from, self.to);
        if band.is_lowest {
            let each = near.first.iter().zip(far.first);
            self.blocked = each
                .fold(
                    Levels::all(simd, 1.0),
                    #[inline(always)]
                    |all, (a, b)| all * short(simd, a, b),
                )
                .1
                .0
                .into_iter()
                .product();
        }
        if self.load == 0.0 || self.negligible >= 1.0 {
            self.is_open = false;
            return false;
        }
        let reaching = most_reaching(simd, sides);
        self.is_open = reaching > self.negligible;
        if reaching > SELDOM && most_winning(simd, sides) <= self.negligible {
            return false;
        }
        let Scratch { middles, unbeaten } = scratch;
        unbeaten.resize(near.all.len(), Line::default());
        if band.is_lowest {
            self.add_steps(simd, sides, 0..band.layout.nodes(), unbeaten, rises);
            return true;
        }
        middles.clear();
        let (one, first) = (Levels::all(simd, 1.0), near.first.chunks(WORD).zip(far.first.chunks(WORD)));
        for (word, (near, far)) in first.enumerate() {
            let mut bits = 0;
            for (part, (a, b)) in near.iter().zip(far).enumerate() {
                let reaching = (one - Levels::read(simd, a, 0)) * (one - Levels::read(simd, b, 0));
                bits |= u64::from(reaching.above(self.negligible)) << (part * LANES);
            }
            while bits != 0 {
                middles.push(word * WORD * LANES + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        self.add_steps(simd, sides, middles.iter().copied(), unbeaten, rises);
        true
    }

    /// Equations 9 to 11, for the routes through these nodes.
    #[inline(always)]
    fn add_steps<S: Simd>(
        &self,
        simd: S,
        [near, far]: [Row<'_>; 2],
        middles: impl DoubleEndedIterator<Item = usize> + Clone,
        unbeaten: &mut [Line],
        [leaving, entering]: [&mut [Line]; 2],
    ) {
        let width = near.all.len();
        let (near, far, unbeaten) = (near.all, &far.all[..width], &mut unbeaten[..width]);
        let (leaving, entering) = (&mut leaving[..width], &mut entering[..width]);
        let (one, floor) = (Levels::all(simd, 1.0), Levels::all(simd, FLOOR));
        // Backwards: no later route may have more spare, so their factors are taken one level up.
        let mut later = one;
        for middle in middles.clone().rev() {
            unbeaten[middle] = later.1;
            later = (later * short(simd, &near[middle][1..], &far[middle][1..])).max(floor);
        }
        // Forwards: every earlier route must have less.
        let (mut earlier, floor) = (Levels::all(simd, self.load), Levels::all(simd, FLOOR * self.load));
        for middle in middles {
            let (a, b) = (Levels::read(simd, &near[middle], 0), Levels::read(simd, &far[middle], 0));
            let wins = earlier * Levels::of(simd, unbeaten[middle]);
            let rise = wins - wins.preceded_by(0.0);
            (rise * (one - b)).add_to(&mut leaving[middle].0, 0);
            (rise * (one - a)).add_to(&mut entering[middle].0, 0);
            earlier = (earlier * (a + b * (one - a))).max(floor);
        }
    }
}

/// The greatest chance that any one route reaches a band's last level.
#[inline(always)]
fn most_reaching<S: Simd>(simd: S, [near, far]: [Row<'_>; 2]) -> f64 {
    let (one, mut most) = (Levels::all(simd, 1.0), Levels::all(simd, 0.0));
    for (a, b) in near.last.iter().zip(far.last) {
        most = most.max((one - Levels::read(simd, a, 0)) * (one - Levels::read(simd, b, 0)));
    }
    most.1.0.into_iter().fold(0.0, f64::max)
}

/// A bound on the chance that any one route wins in a band, which it does only if no other is above it.
#[inline(always)]
fn most_winning<S: Simd>(simd: S, [near, far]: [Row<'_>; 2]) -> f64 {
    let (one, floor) = (Levels::all(simd, 1.0), Levels::all(simd, FLOOR));
    // The chances that all of every eighth route are not above it, and all but the likeliest.
    let (mut all, mut all_but_one) = (one, floor);
    for (a, b) in near.above.iter().zip(far.above) {
        let short = short(simd, a, b);
        (all, all_but_one) = ((all * short).max(floor), (all_but_one * short).max(all));
    }
    let (Line(alls), Line(buts)) = (all.1, all_but_one.1);
    let join = |(all, all_but_one): (f64, f64), lane: usize| {
        (all * alls[lane], (all_but_one * alls[lane]).max(all * buts[lane]))
    };
    (0..LANES).fold((1.0, 0.0), join).1
}
