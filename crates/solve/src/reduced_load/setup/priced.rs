//! Equation 4 under prices, for routes of one or two links that share none.
//!
//! A route's cost is the sum of its links' independent prices. Costs are sorted into fine *grades*, and a call takes the
//! earliest route of the lowest grade. Whether a cost is under the call's worth is decided exactly, and so is blocking.

use lossnet_model::{DemandId, LinkId};

use super::Offers;

/// The bits of a cost that decide its grade, after the leading one. Costs within 0.4% of each other may count as a tie.
const GRADE_BITS: u32 = 8;
/// A link's rarest states, which have this chance together, are left out of the other links' rates. They count in
/// blocking.
const NEGLIGIBLE: f64 = 1e-13;

/// The leading bits of a float rise as it does.
#[inline(always)]
fn grade(cost: f64) -> usize {
    (cost.to_bits() >> (f64::MANTISSA_DIGITS - 1 - GRADE_BITS)) as usize
}

/// A state of a link in which a call fits.
#[derive(Clone, Copy)]
struct Level {
    idle: u32,
    price: f64,
    chance: f64,
}

/// A link of a route as a call finds it. A route of one link has a second that is always free.
struct Hop {
    link: Option<LinkId>,
    /// The chance that the call does not fit.
    fails: f64,
    /// Up to the first that the link never reaches, so that it can learn its rate there.
    levels: Vec<Level>,
    /// Those that are not negligible.
    likely: Vec<Level>,
}

impl Hop {
    fn free() -> Self {
        let levels = vec![Level { idle: 0, price: 0.0, chance: 1.0 }];
        Self { link: None, fails: 0.0, likely: levels.clone(), levels }
    }
}

/// The chance that a route does not fit, or costs `worth` or more. Only positive terms are summed.
fn refusal([first, second]: &[Hop; 2], worth: f64) -> f64 {
    let mut dearest = second.levels.clone();
    dearest.sort_by(|a, b| b.price.total_cmp(&a.price));
    let mut tails = vec![second.fails];
    dearest.iter().for_each(|level| tails.push(tails[tails.len() - 1] + level.chance));
    let refused =
        |own: &Level| own.chance * tails[dearest.partition_point(|other| own.price + other.price >= worth)];
    (first.fails + first.levels.iter().map(refused).sum::<f64>()).min(1.0)
}

impl Offers<'_> {
    fn hop(&self, link: LinkId, primary: bool) -> Hop {
        let (network, row) = (self.equations.network, self.equations.rows[link.index()]);
        let needed = self.idle_for(row, primary, self.bandwidth);
        let reach = (self.links.summary[link.index()].reach.max(needed) + self.bandwidth).min(row.capacity);
        let level = |idle| Level {
            idle,
            price: network.price(link, idle, self.bandwidth) as f64,
            chance: self.links.below(row, idle + 1) - self.links.below(row, idle),
        };
        let levels: Vec<_> = (needed..=reach).map(level).collect();
        let is_likely = |level: &&Level| level.chance * levels.len() as f64 > NEGLIGIBLE;
        let likely = levels.iter().filter(is_likely).copied().collect();
        Hop { link: Some(link), fails: self.links.below(row, needed), levels, likely }
    }

    /// Offers `load` to a demand's routes, and returns its blocking. O(routes × circuits²).
    pub(super) fn offer_by_price(&mut self, demand: DemandId, load: f64) -> f64 {
        let (network, worth) = (self.equations.network, self.equations.network.worth(demand) as f64);
        let hops = |(position, route): (usize, lossnet_model::Route<'_>)| {
            [0, 1].map(|hop| route.get(hop).map_or_else(Hop::free, |&link| self.hop(link, position == 0)))
        };
        let routes: Vec<_> = network.routes(demand).enumerate().map(hops).collect();
        let refusals: Vec<_> = routes.iter().map(|route| refusal(route, worth)).collect();
        if load > 0.0 {
            self.share_by_price((&routes, &refusals), worth, load);
        }
        refusals.iter().product()
    }

    fn share_by_price(&mut self, (routes, refusals): (&[[Hop; 2]], &[f64]), worth: f64, load: f64) {
        // Grade 0 is that of no cost, and the last that of a refusal.
        let prices = routes.iter().flatten().flat_map(|hop| &hop.levels).map(|level| level.price);
        let lowest = grade(prices.filter(|&price| price > 0.0).fold(worth, f64::min)) - 1;
        let refused = grade(worth) - lowest + 1;
        let grade_of = |cost: f64| if cost < worth { grade(cost).saturating_sub(lowest) } else { refused };

        // By route and grade, the chance of that grade or a higher one.
        let width = refused + 1;
        let mut tails = vec![0.0; routes.len() * width];
        for (([first, second], tail), &refusal) in
            routes.iter().zip(tails.chunks_exact_mut(width)).zip(refusals)
        {
            for own in &first.likely {
                second
                    .likely
                    .iter()
                    .for_each(|other| tail[grade_of(own.price + other.price)] += own.chance * other.chance);
            }
            tail[refused] = refusal;
            (0..refused).rev().for_each(|grade| tail[grade] += tail[grade + 1]);
        }
        // A route wins at a grade if the earlier ones are all higher, and the later ones no lower.
        let mut later = vec![1.0; tails.len()];
        for index in (0..tails.len() - width).rev() {
            later[index] = later[index + width] * tails[index + width];
        }
        let mut earlier = vec![load; refused];
        for ((route, wins), tail) in
            routes.iter().zip(later.chunks_exact_mut(width)).zip(tails.chunks_exact(width))
        {
            for ((wins, earlier), higher) in wins.iter_mut().zip(&mut earlier).zip(&tail[1..]) {
                *wins *= *earlier;
                *earlier *= higher;
            }
            wins[refused] = 0.0;
            for (hop, other) in [(&route[0], &route[1]), (&route[1], &route[0])] {
                let (Some(link), mut before) = (hop.link, 0.0) else { continue };
                for own in &hop.levels {
                    let each = other
                        .likely
                        .iter()
                        .map(|other| other.chance * wins[grade_of(own.price + other.price)]);
                    let rate: f64 = each.sum();
                    self.steps[self.equations.rate_index(link, self.class, own.idle as usize)] +=
                        rate - before;
                    before = rate;
                }
            }
        }
    }
}
