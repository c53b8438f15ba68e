//! Users' own code in a simulation: routing rules, slot assignments and sources of calls.

use lossnet_model::capabilities::{Feature, Needs};
use lossnet_model::{Assignment, Network, Policy};

use crate::Error;
use chosen::{Chosen, Named};
use traits::{AnyAssignment, AnyRule, AnySource, CallSource, RoutingRule, SlotAssignment};

pub(crate) mod call;
pub(crate) mod chosen;
mod probe;
pub(crate) mod traits;

/// Your own code for a simulation or a contrast, each part with the name that results call it by.
///
/// Every stream of a run starts from its own clone of each part. So keep large data behind an `Arc`, and share nothing
/// that changes.
#[derive(Clone, Default)]
pub struct Own {
    rules: Vec<Named<dyn AnyRule>>,
    assignments: Vec<Named<dyn AnyAssignment>>,
    source: Option<Named<dyn AnySource>>,
}

impl std::fmt::Debug for Own {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names =
            self.rules.iter().map(|own| &own.name).chain(self.assignments.iter().map(|own| &own.name));
        f.debug_list().entries(names.chain(self.source.iter().map(|own| &own.name))).finish()
    }
}

impl Own {
    /// Adds a routing rule. It replaces the policy in a simulation, and runs beside the policies in a contrast.
    #[must_use]
    pub fn routing(mut self, name: &str, rule: impl RoutingRule + Clone + 'static) -> Self {
        self.rules.push(Named::new(name, Box::new(rule)));
        self
    }

    /// Adds a slot assignment, which is used in the same way.
    #[must_use]
    pub fn assignment(mut self, name: &str, assignment: impl SlotAssignment + Clone + 'static) -> Self {
        self.assignments.push(Named::new(name, Box::new(assignment)));
        self
    }

    /// Takes all calls from this source. The scenario's loads are then not used, and results give estimates of the
    /// source's.
    #[must_use]
    pub fn source(self, name: &str, source: impl CallSource + Clone + 'static) -> Self {
        Self { source: Some(Named::new(name, Box::new(source))), ..self }
    }

    /// A network with the loads that the source offers, if there is one.
    #[doc(hidden)]
    pub fn offering(&self, network: &Network) -> Result<Network, Error> {
        self.source.as_ref().map_or_else(|| Ok(network.clone()), |source| probe::loaded(network, source))
    }

    /// The one rule and assignment of a simulation, and the network that they run on.
    pub(crate) fn only(&self, network: &Network) -> Result<(Network, Chosen), Error> {
        if self.rules.len() > 1 || self.assignments.len() > 1 {
            return Err(Error::Invalid(
                "a simulation takes one rule and one assignment; a contrast takes several".into(),
            ));
        }
        let (network, chosen) = self.choose(network, self.rules.first(), self.assignments.first())?;
        Ok((self.offering(&network)?, chosen))
    }

    /// Each routing rule with each reservation and assignment: the built-in ones given, and after them these.
    pub(crate) fn variants(
        &self,
        network: &Network,
        rules: &[(Policy, u32)],
        assignments: &[Assignment],
    ) -> Result<Vec<(Network, Chosen)>, Error> {
        let network = &self.offering(network)?;
        let reservations = rules.iter().filter(|rule| rule.0 == rules[0].0);
        let own_rules =
            self.rules.iter().flat_map(|own| reservations.clone().map(move |&rule| (rule, Some(own))));
        let mut built_in = Vec::from_iter(assignments.iter().copied().map(Some));
        if built_in.is_empty() {
            // A network of circuits is made optical for all, so that only the rule differs.
            built_in.push(
                (!self.assignments.is_empty() && network.spectrum().is_none())
                    .then_some(Assignment::FirstFit),
            );
        }
        let mut variants = Vec::new();
        for ((policy, reservation), rule) in rules.iter().map(|&rule| (rule, None)).chain(own_rules) {
            let routed = network.with_policy(policy).and_then(|own| own.with_reservation(reservation))?;
            for &assignment in &built_in {
                let placed = assignment.map_or_else(|| Ok(routed.clone()), |own| routed.with_assignment(own));
                variants.push(self.choose(&placed?, rule, None)?);
            }
            for assignment in &self.assignments {
                variants.push(self.choose(&routed, rule, Some(assignment))?);
            }
        }
        Ok(variants)
    }

    /// The network gets built-in rules that stand in for these, as in filling it at the start: any route may be
    /// taken, and any place.
    fn choose(
        &self,
        network: &Network,
        rule: Option<&Named<dyn AnyRule>>,
        assignment: Option<&Named<dyn AnyAssignment>>,
    ) -> Result<(Network, Chosen), Error> {
        let mut network = network.clone();
        if rule.is_some() {
            network = network.with_policy(Policy::Sequential)?;
        }
        if assignment.is_some() {
            network = network.with_assignment(Assignment::FirstFit)?;
        }
        // Runs that are paired need one engine, so each has the needs of all.
        let needs = Needs::default()
            .with(Feature::OwnRouting, !self.rules.is_empty())
            .with(Feature::OwnAssignment, !self.assignments.is_empty())
            .with(Feature::OwnSource, self.source.is_some());
        let (rule, assignment, source) = (rule.cloned(), assignment.cloned(), self.source.clone());
        Ok((network, Chosen { rule, assignment, source, needs, fault: Default::default() }))
    }
}
