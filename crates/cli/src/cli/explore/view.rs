//! What the page asks to see, and the commands that give the same.

use std::collections::BTreeMap;
use std::ffi::OsString;

use lossnet_model::{Assignment, Policy};
use lossnet_scenario::{Overrides, Scenario};
use lossnet_solve::Method;
use lossnet_study::Error;
use lossnet_study::explore::Exploration;
use serde::Deserialize;

use super::catalogue::{Catalogue, Entry};
use crate::cli::output::command_line;

/// The name under which the page offers its scenario.
const DOWNLOAD: &str = "explored.yaml";

/// A scenario with the changes that make another curve.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Variant {
    pub(super) scenario: String,
    policy: Policy,
    reservation: u32,
    assignment: Option<Assignment>,
    /// By a link's position, its circuits, or the slots on each of its fibres.
    #[serde(default)]
    capacities: BTreeMap<usize, u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct View {
    pub(super) variant: Variant,
    pub(super) pinned: Option<Variant>,
    pub(super) load_factor: f64,
    pub(super) demand: Option<usize>,
    pub(super) link: Option<usize>,
    pub(super) error_of: Option<Method>,
}

impl View {
    /// Refuses a view of what the scenario does not have.
    pub(super) fn checked(self, catalogue: &Catalogue) -> Result<Self, Error> {
        let network = catalogue.entry(&self.variant.scenario)?.case.network();
        let variants = || [&self.variant].into_iter().chain(&self.pinned);
        let links = || variants().flat_map(|variant| variant.capacities.keys()).chain(&self.link);
        let rules = [
            (self.load_factor > 0.0, "the load factor must be above 0"),
            (links().all(|&link| link < network.links().len()), "there is no such link"),
            (self.demand.is_none_or(|demand| demand < network.demands().len()), "there is no such demand"),
            (
                variants().all(|own| own.scenario == self.variant.scenario),
                "the pinned curve is of another scenario",
            ),
        ];
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(self), |(_, cause)| Err(Error::Invalid(cause.into())))
    }
}

impl Variant {
    /// The flags that turn an entry's scenario into this, but for the capacities.
    fn overrides(&self, entry: &Entry) -> Overrides {
        let (mut overrides, network) = (entry.start.clone(), entry.case.network());
        overrides.policy = Some(self.policy).filter(|&own| own != network.policy()).or(overrides.policy);
        overrides.reservation =
            Some(self.reservation).filter(|&own| own != network.reservation()).or(overrides.reservation);
        overrides.assignment =
            self.assignment.filter(|&own| Some(own) != network.assignment()).or(overrides.assignment);
        overrides
    }

    /// Its scenario, at this load factor or else the entry's.
    pub(super) fn scenario(
        &self,
        catalogue: &Catalogue,
        load_factor: Option<f64>,
    ) -> Result<Scenario, Error> {
        let entry = catalogue.entry(&self.scenario)?;
        let mut overrides = self.overrides(entry);
        overrides.load_factor = load_factor.or(overrides.load_factor);
        let scenario = entry.scenario.clone().with(&overrides);
        if self.capacities.is_empty() {
            return Ok(scenario);
        }
        let mut capacities =
            Vec::from_iter(entry.case.network().links().iter().map(|link| link.capacity / link.fibres));
        self.capacities.iter().for_each(|(&link, &capacity)| capacities[link] = capacity);
        Ok(scenario.with_capacities(&capacities))
    }

    /// How it routes, and what it has changed.
    pub(super) fn words(&self, entry: &Entry) -> String {
        let network = entry.case.network();
        let changed = self.capacities.iter().map(|(&link, &capacity)| {
            let title = network.link_label(lossnet_model::LinkId::new(link)).title();
            if capacity == 0 { format!("{title} failed") } else { format!("{title} at {capacity}") }
        });
        let rules = [format!("{} routing", self.policy), format!("reservation {}", self.reservation)];
        let slots = self.assignment.map(|assignment| assignment.to_string());
        lossnet_model::words::some_of(rules.into_iter().chain(slots).chain(changed), 8)
    }

    /// The command that repeats the figures at a load factor, once there are some, and one that sweeps the same loads.
    pub(super) fn commands(
        &self,
        entry: &Entry,
        exploration: &Exploration,
        load_factor: f64,
    ) -> Option<String> {
        let (settings, overrides) = (&exploration.at(load_factor)?.ok()?.settings, self.overrides(entry));
        let is_as_named = entry.is_as_named && self.capacities.is_empty();
        let rules = [
            ("--policy", overrides.policy.map(|policy| policy.to_string())),
            ("--reservation", overrides.reservation.map(|circuits| circuits.to_string())),
            ("--assignment", overrides.assignment.map(|assignment| assignment.to_string())),
        ];
        let line = |command: &str, flags: &[(&str, Option<String>)]| {
            let flags = rules.iter().filter(|_| is_as_named).chain(flags);
            let flags = flags.filter_map(|(flag, value)| Some([*flag, value.as_deref()?])).flatten();
            let words = ["lossnet", command, if is_as_named { &entry.name } else { DOWNLOAD }];
            command_line(&Vec::from_iter(words.into_iter().chain(flags).map(OsString::from)))
        };
        let methods = Vec::from_iter(settings.methods.iter().map(|method| method.name()));
        let is_partial = !methods.is_empty() && settings.methods != exploration.methods();
        let flags = [
            ("--load-factor", Some(load_factor.to_string())),
            ("--calls", settings.simulation.calls.map(|calls| format!("{calls:e}"))),
            ("--method", is_partial.then(|| methods.join(","))),
        ];
        let loads = exploration
            .range()
            .zip(exploration.grid())
            .map(|([from, to], grid)| format!("{from}:{to}:{}", grid.step));
        let lines = [
            (!is_as_named).then(|| format!("# First download the scenario, as {DOWNLOAD}.")),
            Some(line(if methods.is_empty() { "simulate" } else { "compare" }, &flags)),
            Some("# The whole curve, in runs of other lengths:".into()),
            Some(line("sweep", &[("--load", loads)])),
        ];
        Some(Vec::from_iter(lines.into_iter().flatten()).join("\n"))
    }
}
