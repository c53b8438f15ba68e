//! What makes the parts of a network valid.

use foldhash::{HashSet, HashSetExt};

use super::{Builder, Routes};
use crate::bounds::{Check, check_circuits, check_load, check_prices, check_target, require};
use crate::words::{excerpt, is_control};
use crate::{Class, ClassId, Demand, DemandId, Invalid, Item, Link, LinkId, NodeId, Retry, Spectrum, limits};

fn check_name(name: &str) -> Check {
    require(!name.is_empty(), || "a name is empty".into())?;
    require(name.chars().count() <= limits::NAME, || {
        format!("the name `{}` is longer than the limit of {} characters", excerpt(name), limits::NAME)
    })?;
    require(!name.chars().any(is_control), || {
        format!("the name `{}` holds a control character", excerpt(name))
    })
}

fn check_positive(what: &str, value: Option<f64>) -> Check {
    let value = value.unwrap_or(1.0);
    require(value.is_finite() && value > 0.0, || format!("{what} is {value}; give a finite number above 0"))
}

fn check_spectrum(spectrum: &Spectrum, nodes: usize) -> Check {
    require(spectrum.converters.iter().all(|node| node.index() < nodes), || {
        "a converter is not a node of this network".into()
    })?;
    require(spectrum.guard <= limits::SLOTS, || {
        format!("guard is {}; the limit is {} slots", spectrum.guard, limits::SLOTS)
    })?;
    spectrum.formats.iter().zip(1..).try_for_each(|(format, number)| {
        check_positive("the rate that it is for", format.call_rate)
            .and(check_positive("rate", Some(format.rate)))
            .and(check_positive("reach", format.reach))
            .map_err(|cause| format!("format {number}: {cause}"))
    })
}

fn check_class(class: &Class, spectrum: Option<&Spectrum>) -> Check {
    check_positive("rate", class.rate)?;
    require(class.rate.is_none() || spectrum.is_some(), || {
        "`rate` is for optical networks; add `spectrum`, or give only a `bandwidth`".into()
    })?;
    let has_formats = spectrum.is_some_and(|spectrum| !spectrum.formats.is_empty());
    require(!class.elastic || has_formats && class.rate.is_some(), || {
        "its rate gives no width without `formats` under `spectrum`; add those, or give a `bandwidth`".into()
    })?;
    check_circuits("reservation", class.reservation)?;
    check_name(&class.name)?;
    class.target.map_or(Ok(()), check_target)?;
    class.retry.map_or(Ok(()), Retry::check)?;
    require(class.bandwidth > 0, || "bandwidth is 0; give a whole number of circuits, 1 or more".into())?;
    check_circuits("bandwidth", class.bandwidth)?;
    let (shortest, longest) = limits::HOLDING_TIME;
    require((shortest..=longest).contains(&class.holding_time), || {
        format!("holding_time is {:?}; give a number from {shortest:e} to {longest:e}", class.holding_time)
    })
}

impl Builder {
    pub(super) fn check(&self) -> Result<(), Invalid> {
        self.check_whole().map_err(|cause| Invalid::new(Item::Network, cause))?;
        self.spectrum
            .iter()
            .try_for_each(|spectrum| check_spectrum(spectrum, self.nodes.len()))
            .map_err(|cause| Invalid::new(Item::Spectrum, format!("spectrum: {cause}")))?;
        let mut names = HashSet::new();
        for (index, class) in self.classes.iter().enumerate() {
            check_class(class, self.spectrum.as_ref())
                .and(require(names.insert(&class.name), || "it is defined twice".into()))
                .map_err(|cause| {
                    Invalid::new(
                        Item::Class(ClassId::new(index)),
                        format!("class {}: {cause}", excerpt(&class.name)),
                    )
                })?;
        }
        let named = self.links.iter().filter(|link| link.name.is_some()).count();
        let (mut names, mut unnamed) =
            (HashSet::with_capacity(named), HashSet::with_capacity(self.links.len() - named));
        for (index, link) in self.links.iter().enumerate() {
            self.check_link(link, &mut names, &mut unnamed).map_err(|cause| {
                let title = self.title(&link.name, link.ends, index);
                Invalid::new(Item::Link(LinkId::new(index)), format!("link {title}: {cause}"))
            })?;
        }
        let mut is_taken = vec![false; self.links.len()];
        for (index, (demand, routes)) in self.demands.iter().zip(&self.routes).enumerate() {
            self.check_demand(demand, routes, &mut is_taken)
                .map_err(|cause| self.demand_fault(DemandId::new(index), cause))?;
        }
        Ok(())
    }

    fn check_whole(&self) -> Check {
        for (what, count, most) in [
            ("nodes", self.nodes.len(), limits::NODES),
            ("links", self.links.len(), limits::LINKS),
            ("demands", self.demands.len(), limits::DEMANDS),
            ("classes", self.classes.len(), limits::CLASSES),
        ] {
            require(count <= most, || format!("the network has {count} {what}; the limit is {most}"))?;
        }
        require(!self.links.is_empty(), || "the network has no links; add `links` or `complete`".into())?;
        require(!self.demands.is_empty(), || {
            "the network has no demands; add `demands`, or `load` on links".into()
        })?;
        self.name.iter().chain(&self.nodes).try_for_each(|name| check_name(name))
    }

    fn check_identity(&self, name: &Option<String>, ends: Option<(NodeId, NodeId)>) -> Check {
        require(name.is_some() || ends.is_some(), || "it needs `from` and `to`, a `name`, or both".into())?;
        name.as_deref().map_or(Ok(()), check_name)?;
        let Some((from, to)) = ends else { return Ok(()) };
        require(from.max(to).index() < self.nodes.len(), || "an end is not a node of this network".into())?;
        require(from != to, || "both ends are the same node".into())
    }

    fn check_link<'a>(
        &self,
        link: &'a Link,
        names: &mut HashSet<&'a str>,
        unnamed: &mut HashSet<(NodeId, NodeId)>,
    ) -> Check {
        self.check_identity(&link.name, link.ends)?;
        require((1..=limits::LINK_FIBRES).contains(&link.fibres), || {
            format!("fibres is {}; give 1 up to the limit of {}", link.fibres, limits::LINK_FIBRES)
        })?;
        check_circuits("capacity", link.capacity)?;
        check_circuits("reservation", link.reservation.unwrap_or(0))?;
        check_prices(link.prices.as_deref().unwrap_or_default())?;
        let cost = link.cost.unwrap_or(1.0);
        require((0.0..=limits::COST).contains(&cost), || {
            format!("cost is {cost:e}; give a number from 0 to {:e}", limits::COST)
        })?;
        let length = link.length.unwrap_or(0.0);
        require(length.is_finite() && length >= 0.0, || {
            format!("length is {length}; give a finite number, 0 or more")
        })?;
        let mut formats = self.spectrum.iter().flat_map(|spectrum| &spectrum.formats);
        require(link.length.is_some() || formats.all(|format| format.reach.is_none()), || {
            "it needs a `length`, because the formats have a `reach`".into()
        })?;
        match (&link.name, link.ends) {
            (Some(name), _) => require(names.insert(name), || "duplicate link: another has this name".into()),
            (None, Some((from, to))) => {
                require(unnamed.insert((from, to)) && (link.directed || unnamed.insert((to, from))), || {
                    "duplicate link; give parallel links a `name`, or one-way links `directed: true`".into()
                })
            }
            (None, None) => Ok(()),
        }
    }

    /// `is_taken` is false for every link, and is left so unless there is a fault.
    fn check_demand(&self, demand: &Demand, routes: &Routes, is_taken: &mut [bool]) -> Check {
        self.check_identity(&demand.name, demand.ends)?;
        check_load(demand.base_load)?;
        demand.arrivals.check()?;
        require(demand.class.index() < self.classes.len().max(1), || {
            "its class is not of this network".into()
        })?;
        let Routes::Listed(routes) = routes else { return Ok(()) };
        for (route, number) in routes.iter().zip(1..) {
            require(!route.is_empty(), || format!("route {number} has no links"))?;
            require(route.iter().all(|link| link.index() < self.links.len()), || {
                format!("route {number} uses a link that is not of this network")
            })?;
            if let Some(id) = route.iter().find(|link| std::mem::replace(&mut is_taken[link.index()], true)) {
                let link = &self.links[id.index()];
                return Err(format!(
                    "route {number} uses link {} twice",
                    self.title(&link.name, link.ends, id.index())
                ));
            }
            route.iter().for_each(|link| is_taken[link.index()] = false);
        }
        Ok(())
    }

    pub(super) fn demand_fault(&self, id: DemandId, cause: String) -> Invalid {
        let demand = &self.demands[id.index()];
        Invalid::new(
            Item::Demand(id),
            format!("demand {}: {cause}", self.title(&demand.name, demand.ends, id.index())),
        )
    }

    fn title(&self, name: &Option<String>, ends: Option<(NodeId, NodeId)>, index: usize) -> String {
        let node = |id: NodeId| self.nodes.get(id.index()).map_or("?", String::as_str);
        match (name, ends) {
            (Some(name), _) => excerpt(name),
            (None, Some((from, to))) => crate::words::pair(node(from), node(to)),
            (None, None) => format!("number {}", index + 1),
        }
    }
}
