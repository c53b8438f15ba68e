//! The circuits or slots that a call takes on a route.

use crate::spectrum::ROUNDING;
use crate::{Assignment, DemandId, Format, LinkId, Network, Spectrum};

impl Network {
    /// How calls use its slots, if it is an optical network.
    #[inline]
    pub fn spectrum(&self) -> Option<&Spectrum> {
        self.spectrum.as_deref()
    }

    /// Its assignment rule, if it is an optical network.
    pub fn assignment(&self) -> Option<Assignment> {
        self.spectrum().map(|spectrum| spectrum.assignment)
    }

    /// Whether a call needs the same adjacent slots on every link of its route.
    pub fn needs_continuity(&self) -> bool {
        self.assignment().and_then(Assignment::fit).is_some()
    }

    /// The circuits or slots that a call takes on each link of a route; `None` if no format reaches that far.
    #[inline]
    pub fn width(&self, demand: DemandId, route: &[LinkId]) -> Option<u32> {
        match self.spectrum() {
            None => Some(self.class_of(demand).bandwidth),
            Some(spectrum) => self.slots_for(spectrum, demand, route),
        }
    }

    fn slots_for(&self, spectrum: &Spectrum, demand: DemandId, route: &[LinkId]) -> Option<u32> {
        let (class, formats) = (self.class_of(demand), &spectrum.formats);
        let length: f64 = route.iter().filter_map(|&link| self.link(link).length).sum();
        let reaches = |format: &&Format| {
            format.serves(class) && format.reach.is_none_or(|reach| length <= reach * (1.0 + ROUNDING))
        };
        let slots = match (formats.iter().find(reaches), class.rate.filter(|_| class.elastic)) {
            (None, _) if !formats.is_empty() => return None,
            (Some(format), Some(rate)) => format.slots_for(rate),
            _ => class.bandwidth,
        };
        Some(slots.saturating_add(spectrum.guard))
    }

    /// A call's width on the first of its routes that can be used.
    #[doc(hidden)]
    pub fn usual_width(&self, demand: DemandId) -> Option<u32> {
        self.routes(demand).take(self.usable_routes(demand)).find_map(|route| self.width(demand, &route))
    }

    /// The slots that a call must leave idle on all the links of a route together: the largest reservation there.
    #[doc(hidden)]
    pub fn slots_held_back(&self, demand: DemandId, route: &[LinkId], primary: bool) -> u32 {
        let on = |&link| self.class_of(demand).held_back(self.reservation_on(link), primary);
        route.iter().map(on).max().unwrap_or(0)
    }

    /// By class, what one erlang counts for in blocking by rate: its rate, or if no class has one, its bandwidth.
    /// `None` if only some have one.
    #[doc(hidden)]
    pub fn class_rates(&self) -> Option<Vec<f64>> {
        let has_rates = self.classes().iter().any(|class| class.rate.is_some());
        self.classes()
            .iter()
            .map(|class| class.rate.or((!has_rates).then_some(class.bandwidth.into())))
            .collect()
    }
}
