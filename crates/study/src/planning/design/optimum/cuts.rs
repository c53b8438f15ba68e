//! The circuits that no routing can do without.
//!
//! A *cut* is a set of links that every route of some demands crosses. Those demands do no better than on one link
//! with all the cut's circuits. If their calls are alike and plain, that is the Erlang bound. Otherwise the circuits must at
//! least hold the traffic that is to be carried.

use std::collections::{BTreeMap, BTreeSet};

use lossnet_model::{DemandId, Network, circuits_for};

use crate::planning::exact::are_alike;
use crate::planning::reservations::Reservations;

/// A bound is loosened by this share, so that rounding never makes it too strict.
const ROUNDING: f64 = 1e-9;

/// A demand, and its part in a constraint.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) id: DemandId,
    pub(super) constraint: usize,
    /// Its share of the constraint's load.
    pub(super) weight: f64,
    /// The erlangs that the whole constraint may lose.
    pub(super) most_lost: f64,
}

pub(super) struct Cut<'a> {
    network: &'a Network,
    /// Their positions in a section.
    pub(super) links: Vec<usize>,
    members: Vec<Member>,
}

/// A cut must have `circuits`, without counting the last `reserved` of each link.
pub(super) struct Need {
    pub(super) reserved: u32,
    pub(super) circuits: f64,
}

/// The cuts of a few links from which none can be left out. Their positions are counted from `first`.
pub(super) fn cuts_of<'a>(network: &'a Network, members: &[Member], first: usize) -> Vec<Cut<'a>> {
    let links = 0..network.links().len();
    // A set of links is a bit for each.
    let confined = |set: usize| {
        let crosses = |member: &&Member| {
            network.routes(member.id).all(|route| route.iter().any(|link| set >> link.index() & 1 == 1))
        };
        Vec::from_iter(members.iter().filter(crosses).copied())
    };
    let counts = Vec::from_iter((0..1 << links.len()).map(|set| confined(set).len()));
    let links_of = |set: usize| links.clone().filter(move |link| set >> link & 1 == 1);
    let is_least = |&set: &usize| links_of(set).all(|link| counts[set ^ 1 << link] < counts[set]);
    let cut = |set| Cut {
        network,
        links: links_of(set).map(|link| first + link).collect(),
        members: confined(set),
    };
    (1..counts.len()).filter(is_least).map(cut).collect()
}

impl Cut<'_> {
    /// What each class needs by itself, and together with those that are kept from as many circuits or more.
    pub(super) fn needs(&self, reservations: &Reservations) -> Vec<Need> {
        let class = |member: &Member| self.network.demand(member.id).class;
        let reserved = |class| reservations.of_class(self.network, class);
        let classes = BTreeSet::from_iter(self.members.iter().map(class));
        let levels = BTreeSet::from_iter(classes.iter().map(|&class| reserved(class)));
        let alone = classes.iter().filter(|_| classes.len() > 1).map(|&own| Need {
            reserved: reserved(own),
            circuits: self.circuits(|member| class(member) == own),
        });
        let together = levels.iter().map(|&level| Need {
            reserved: level,
            circuits: self.circuits(|member| reserved(class(member)) >= level),
        });
        alone.chain(together).filter(|need| need.circuits > 0.0).collect()
    }

    fn circuits(&self, is_chosen: impl Fn(&Member) -> bool) -> f64 {
        let chosen = || self.members.iter().filter(|member| is_chosen(member));
        // By constraint, in circuits: what is offered, and the most that may be lost.
        let (mut traffic, mut bandwidth) = (BTreeMap::<_, (f64, f64)>::new(), 0.0);
        for member in chosen() {
            bandwidth = f64::from(self.network.class_of(member.id).bandwidth);
            // The share of a load that is never carried is at most this many times its blocking.
            let worth = self.network.traffic(member.id).loss_per_block().max(1.0);
            let (offered, lost) = traffic.entry(member.constraint).or_default();
            *offered += self.network.load(member.id) * bandwidth;
            *lost = lost.max(member.most_lost * bandwidth * (1.0 + ROUNDING) * worth);
        }
        let offered: f64 = traffic.values().map(|own| own.0).sum();
        let lost: f64 = traffic.values().map(|own| own.0.min(own.1)).sum();
        match are_alike(self.network, chosen().map(|member| member.id)) && self.network.has_plain_traffic() {
            true => circuits_for(offered / bandwidth, lost / offered)
                .map_or(f64::INFINITY, |calls| bandwidth * f64::from(calls)),
            false => offered - lost,
        }
    }
}
