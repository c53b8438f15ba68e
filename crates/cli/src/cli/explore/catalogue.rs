//! The scenarios that the page may choose among. They are all read at the start, and no request names a file.

use std::path::Path;

use lossnet_model::words::excerpt;
use lossnet_model::{Assignment, Network, Policy};
use lossnet_scenario::{Overrides, Scenario};
use lossnet_study::{Case, Error, explore, open_scenario};
use serde_json::{Value, json};

pub(super) struct Entry {
    /// What a command line calls it.
    pub(super) name: String,
    /// With any flags that the page has no control for.
    pub(super) scenario: Scenario,
    /// Whether there were none, so that its name stands for it.
    pub(super) is_as_named: bool,
    /// The flags that the page has controls for.
    pub(super) start: Overrides,
    /// With all the flags.
    pub(super) case: Case,
}

impl Entry {
    fn new(name: String, scenario: Scenario, mut flags: Overrides) -> Result<Self, Error> {
        let case = Case::new(scenario.clone().with(&flags))?;
        explore::check(case.network())?;
        let mut start = Overrides::default();
        (start.load_factor, start.policy) = (flags.load_factor.take(), flags.policy.take());
        (start.reservation, start.assignment) = (flags.reservation.take(), flags.assignment.take());
        Ok(Self {
            name,
            is_as_named: flags == Overrides::default(),
            scenario: scenario.with(&flags),
            start,
            case,
        })
    }
}

/// The one that was named comes first.
pub(super) struct Catalogue(Vec<Entry>);

impl Catalogue {
    pub(super) fn new(file: &Path, flags: Overrides) -> Result<Self, Error> {
        let named = Entry::new(file.display().to_string(), open_scenario(file)?, flags)?;
        let examples = lossnet_examples::names().into_iter().filter(|name| *name != named.name);
        let examples = Vec::from_iter(examples.filter_map(|name| {
            let scenario = Scenario::parse(lossnet_examples::text(name)?, name).ok()?;
            // A file of that name would be what a command ran.
            let entry = Entry::new(name.into(), scenario, Overrides::default()).ok()?;
            Some(Entry { is_as_named: !Path::new(name).is_file(), ..entry })
        }));
        Ok(Self([named].into_iter().chain(examples).collect()))
    }

    pub(super) fn entry(&self, name: &str) -> Result<&Entry, Error> {
        let found = self.0.iter().find(|entry| entry.name == name);
        found
            .ok_or_else(|| Error::Invalid(format!("`{}` is not among the scenarios on offer", excerpt(name))))
    }

    /// What the page's controls offer for a scenario, by default the first, and where they start.
    pub(super) fn describe(&self, name: Option<String>) -> Result<Value, Error> {
        let entry = name.map_or(Ok(&self.0[0]), |name| self.entry(&name))?;
        let network = entry.case.network();
        let link = |id| {
            let (label, own) = (network.link_label(id), network.link(id));
            let capacity = own.capacity / own.fibres;
            json!({"title": label.title(), "ends": [label.from, label.to], "capacity": capacity})
        };
        let demand = |id| {
            let (label, primary) = (network.demand_label(id), network.routes(id).next());
            let (hops, link) = primary.map_or((0, None), |route| (route.len(), Some(route[0].index())));
            // What it asks of the network, by which the page picks among demands.
            let weight = network.demand(id).base_load * hops as f64;
            json!({"title": label.title(), "ends": [label.from, label.to], "weight": weight, "link": link})
        };
        Ok(json!({
            "scenarios": Value::from_iter(self.0.iter().map(|entry| entry.name.as_str())),
            "policies": policies(network),
            "assignments": assignments(network),
            "links": Value::from_iter(network.link_ids().map(link)),
            "demands": Value::from_iter(network.demand_ids().map(demand)),
            "load_factor": network.load_factor(),
            "variant": {
                "scenario": entry.name, "policy": network.policy(), "reservation": network.reservation(),
                "assignment": network.assignment(), "capacities": {},
            },
        }))
    }
}

fn policies(network: &Network) -> Vec<Policy> {
    let suits = |policy: &Policy| {
        network.with_policy(*policy).is_ok()
            && (*policy != Policy::LowestSlot || network.spectrum().is_some())
    };
    Policy::ALL.iter().copied().filter(suits).collect()
}

fn assignments(network: &Network) -> Vec<Assignment> {
    let suits = |assignment: &Assignment| {
        network.spectrum().is_some() && network.with_assignment(*assignment).is_ok()
    };
    Assignment::ALL.iter().copied().filter(suits).collect()
}
