//! The slots that some routes offer, as intersections and unions of their links' idle slots.
//!
//! Where each link appears once, its parts are independent, and the spread of the whole is exact under Birman's
//! assumptions. So links that routes share are factored out: (a ∩ b) ∪ (a ∩ c) is written a ∩ (b ∪ c).

use std::collections::BTreeSet;

use lossnet_model::{LinkId, Network};

use super::hypergeometric::{common, extended, given, restricted};

type Route = BTreeSet<LinkId>;

/// Parts refer to earlier ones by position.
#[derive(Clone, Copy)]
enum Part {
    Link(LinkId),
    Both([usize; 2]),
    Either([usize; 2]),
}

pub(super) struct Formula {
    /// The whole is last.
    parts: Vec<Part>,
    /// The slots that all its links have.
    slots: usize,
}

/// A set's complement has the reversed spread, and a union is the complement of what the complements share.
fn reversed(values: &[f64]) -> Vec<f64> {
    values.iter().rev().copied().collect()
}

impl Formula {
    /// For the slots that are idle along any of these routes, of which there is at least one.
    pub(super) fn new(network: &Network, routes: &[Vec<LinkId>]) -> Self {
        let slots =
            routes.iter().flatten().map(|&link| network.link(link).capacity).min().unwrap_or(0) as usize;
        let mut formula = Self { parts: Vec::new(), slots };
        formula.add(routes.iter().map(|route| route.iter().copied().collect()).collect());
        formula
    }

    fn push(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    fn add(&mut self, mut routes: BTreeSet<Route>) -> usize {
        // A route that has all the links of another adds no slot.
        let all = routes.clone();
        routes.retain(|route| !all.iter().any(|other| other != route && other.is_subset(route)));
        let uses = |link: &&LinkId| routes.iter().filter(|route| route.contains(link)).count();
        let link = *routes.iter().flatten().max_by_key(uses).expect("a route has links");
        if uses(&&link) == routes.len() {
            let own = self.push(Part::Link(link));
            let rest: BTreeSet<_> = routes.iter().map(|route| route - &Route::from([link])).collect();
            if rest.contains(&Route::new()) {
                return own;
            }
            let rest = self.add(rest);
            return self.push(Part::Both([own, rest]));
        }
        // The routes that are joined to that link through shared ones, or if those are all, just the routes on it.
        let mut joined = Route::from([link]);
        while let Some(route) =
            routes.iter().find(|route| !route.is_disjoint(&joined) && !route.is_subset(&joined))
        {
            joined.extend(route);
        }
        if routes.iter().all(|route| route.is_subset(&joined)) {
            joined = Route::from([link]);
        }
        let (near, others) = routes.into_iter().partition(|route| !route.is_disjoint(&joined));
        let halves = [self.add(near), self.add(others)];
        self.push(Part::Either(halves))
    }

    fn links(&self) -> impl Iterator<Item = LinkId> {
        self.parts.iter().filter_map(|part| if let Part::Link(link) = part { Some(*link) } else { None })
    }

    /// Whether some link appears twice, and so is taken for two independent ones.
    pub(super) fn repeats_a_link(&self) -> bool {
        self.links().collect::<BTreeSet<_>>().len() < self.links().count()
    }

    /// About how many numbers it takes to evaluate.
    pub(super) fn work(&self) -> usize {
        self.parts.len() * (1 + self.slots).pow(2)
    }

    /// The spread of each part, from those of the links' idle slots.
    #[inline(always)]
    pub(super) fn spreads(&self, of_link: impl Fn(LinkId) -> Vec<f64>) -> Vec<Vec<f64>> {
        let mut spreads: Vec<Vec<f64>> = Vec::with_capacity(self.parts.len());
        for &part in &self.parts {
            spreads.push(match part {
                Part::Link(link) => restricted(of_link(link), self.slots),
                Part::Both([a, b]) => common(&spreads[a], &spreads[b]),
                Part::Either([a, b]) => reversed(&common(&reversed(&spreads[a]), &reversed(&spreads[b]))),
            });
        }
        spreads
    }

    /// From a value for each size of the whole: for each appearance of a link, its mean at each number of idle
    /// slots there.
    #[inline(always)]
    pub(super) fn means(
        &self,
        network: &Network,
        spreads: &[Vec<f64>],
        values: Vec<f64>,
    ) -> Vec<(LinkId, Vec<f64>)> {
        let (mut waiting, mut found) = (vec![(self.parts.len() - 1, values)], Vec::new());
        while let Some((position, values)) = waiting.pop() {
            match self.parts[position] {
                Part::Link(link) => {
                    found.push((link, extended(values, network.link(link).capacity as usize)))
                }
                Part::Both([a, b]) => {
                    waiting.push((a, given(&spreads[b], &values)));
                    waiting.push((b, given(&spreads[a], &values)));
                }
                Part::Either([a, b]) => {
                    for (own, other) in [(a, b), (b, a)] {
                        waiting.push((own, reversed(&given(&reversed(&spreads[other]), &reversed(&values)))));
                    }
                }
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use lossnet_scenario::Scenario;

    use super::*;

    /// Lists every pattern of idle slots on four links, and compares the mean of a function of the usable ones.
    fn agrees_with_every_pattern(slots: [u32; 4], routes: &[&[usize]]) {
        let links = (0..4).map(|k| format!("- {{name: l{k}, capacity: {}, load: 1}}\n", slots[k]));
        let network = Scenario::parse(&format!("links:\n{}", links.collect::<String>()), "test")
            .unwrap()
            .build()
            .unwrap();
        let listed: Vec<_> =
            routes.iter().map(|route| route.iter().copied().map(LinkId::new).collect()).collect();
        let formula = Formula::new(&network, &listed);
        assert!(!formula.repeats_a_link());

        let spread = |link: usize| {
            let weights = (0..=slots[link]).map(|idle| f64::from(1 + (idle + link as u32).pow(2) % 5));
            Vec::from_iter(weights.clone().map(|weight| weight / weights.clone().sum::<f64>()))
        };
        let value = |usable: usize| 1.0 / (1 + usable) as f64;
        let ways = |link: usize, idle: u32| {
            (0..1u32 << slots[link]).filter(|mask| mask.count_ones() == idle).count() as f64
        };
        let mut sums = slots.map(|slots| vec![0.0; slots as usize + 1]);
        for pattern in 0..1u32 << 16 {
            let masks = [0, 1, 2, 3].map(|link| pattern >> (4 * link) & 15);
            if (0..4).all(|link| masks[link] >> slots[link] == 0) {
                let idle = masks.map(u32::count_ones);
                let chance: f64 =
                    (0..4).map(|link| spread(link)[idle[link] as usize] / ways(link, idle[link])).product();
                let along = |route: &&[usize]| route.iter().fold(15, |common, &link| common & masks[link]);
                let usable = routes.iter().map(along).fold(0, |any, mask| any | mask).count_ones();
                (0..4).for_each(|link| sums[link][idle[link] as usize] += chance * value(usable as usize));
            }
        }
        let spreads = formula.spreads(|link| spread(link.index()));
        for (link, means) in formula.means(&network, &spreads, (0..=formula.slots).map(value).collect()) {
            for ((mean, sum), chance) in means.iter().zip(&sums[link.index()]).zip(spread(link.index())) {
                assert!((mean - sum / chance).abs() < 1e-12, "{routes:?}: {mean} for {}", sum / chance);
            }
        }
    }

    #[test]
    fn a_formula_is_exact_for_a_route_of_unequal_links_and_for_routes_that_factor() {
        agrees_with_every_pattern([4, 2, 3, 4], &[&[0, 1, 2, 3]]);
        agrees_with_every_pattern([3; 4], &[&[0, 1], &[0, 2], &[3]]);
        agrees_with_every_pattern([3; 4], &[&[0, 1, 3], &[3, 2], &[2, 3, 0]]);
    }
}
